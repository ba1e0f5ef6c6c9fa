"""The Free plot view's choices and its hvPlot calls, without a browser."""

from itertools import permutations

import holoviews as hv
import hvplot.xarray  # noqa: F401
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax
from antxr.dashboard.controls.form import Form
from antxr.dashboard.views.free_plot.call import PlotCall
from antxr.dashboard.views.free_plot.roles import DimensionRoles


def call_for(ds, **query):
    form = Form(lambda _: None)
    roles = DimensionRoles(form)
    form.update(query)
    roles.ask_for(query)
    return PlotCall(ds, roles.choices(ds))


def values_of(plot):
    return [each.dimension_values(each.vdims[0]) for each in plot.traverse(specs=[hv.Element])]


@pytest.mark.parametrize("kind", ["lines", "map"])
def test_any_dimension_takes_any_role_and_the_code_makes_the_same_picture(study, kind):
    dims = ("epsilon", "eta", "segmentation")  # complex, unordered, and text
    for x, colour, panels in list(permutations(dims))[::2]:
        roles = {"x": x, "colour": colour, "panels": panels, "at.n_segments": "2"}
        call = call_for(study, part="imag", **roles, **{"as": kind})
        drawn = np.concatenate(values_of(call.plot()))
        assert_allclose(np.sort(drawn), np.sort(study.impedance.sel(n_segments=7).imag, axis=None))
        assert hv.render(call.plot())
        assert study.eta.long_name == "permittivity along the field"
        *statements, picture = call.python().splitlines()
        exec("\n".join(statements), names := {"ax": ax, "ds": study})
        assert_allclose(np.concatenate(values_of(eval(picture, names))), drawn)


@pytest.mark.slow
def test_a_million_points_are_reduced_and_keep_their_peak():
    impedance = np.ones(10**6, complex)
    impedance[123_457] = 500
    ds = xr.Dataset(
        {"impedance": ("frequency", impedance)}, {"frequency": np.arange(1.0, 10**6 + 1)}
    )
    call = call_for(ds)
    (drawn,) = values_of(call.plot())
    assert len(drawn) < 2000
    assert drawn.max() == 500
    assert "reduced" in call.remarks()

    grid = xr.Dataset({"size": (("a", "b", "c"), np.ones((100, 100, 100)))})
    for kind, most in {"lines": 24 * 9 * 100, "map": 40_000}.items():
        call = call_for(grid, x="a", colour="b", panels="c", **{"as": kind})
        assert sum(map(len, values_of(call.plot()))) <= most
        assert "one point in 12 along c" in call.remarks()


def test_what_is_left_out_or_impossible_is_said(spectrum):
    n_negative = int((spectrum.impedance.imag < 0).sum())
    assert (
        f"leaves out {n_negative} values" in call_for(spectrum, part="imag", scale="log").remarks()
    )
    with pytest.raises(ax.InputError, match="two dimensions"):
        call_for(spectrum, **{"as": "map"})
    with pytest.raises(ax.InputError, match="single values"):
        call_for(spectrum.isel(frequency=0))
    assert "x='frequency'" in call_for(spectrum, variable="none", x="none", panels="x").python()


def test_frequencies_are_in_mhz_and_decades_on_a_logarithm(spectrum):
    call = call_for(spectrum)
    assert_allclose(call.plot().dimension_values("frequency"), [1, 2, 3, 4])
    assert "xlabel='frequency (MHz)'" in call.python()

    medium = ax.Medium([1, 4], mu=[0.01, 0.1, 1, 10, 100])
    ds = ax.solve(ax.Rod(10, 1e-3), medium, [1e4, 2e4], method=ax.Collocation(3), n_samples=3)
    assert hv.render(call_for(ds, x="mu").plot()).x_scale.__class__.__name__ == "LogScale"
    call = call_for(ds, x="mu", colour="frequency", **{"as": "map"})
    *statements, picture = call.python().splitlines()
    exec("\n".join(statements), names := {"ax": ax, "ds": ds})
    for plot in (call.plot(), eval(picture, names)):
        figure = hv.render(plot)
        assert (figure.x_range.start, figure.x_range.end) == pytest.approx((-2.5, 2.5))
        assert figure.xaxis[0].major_label_overrides[2] == "100"
        assert figure.yaxis[0].axis_label == "frequency (kHz)"
    assert ds.frequency.units == "Hz"


@pytest.mark.slow
def test_the_shortcuts_the_sliders_and_an_entry(visit, catalog):
    counts, etas = [4, 6, 8, 10, 15, 20, 25, 30, 40, 50], [-100, -10, -1, 1, 10, 100]
    method = ax.Collocation(counts, ["uniform", "graded"])
    rod = ax.solve(ax.Rod(10, 1e-3), ax.Medium([1, 2], etas), 1e5, method=method, n_samples=200)
    entry = rod.isel(n_segments=[0, 1], epsilon=0, segmentation=0)
    key = catalog.add(entry)
    page = visit(view="free").press("σ(z)")
    sigma = rod.sigma.sel(n_segments=20, segmentation="uniform")
    page.draws("free", sigma.sel(epsilon=1, eta=-10).real, "real")
    page.send("at.epsilon", "1").press("Im").draws(
        "free", sigma.sel(epsilon=2, eta=-10).imag, "imag"
    )
    page.sees("ε = 2, N = 20, uniform segments", "caption")
    page.press("Map").draws("free", sigma.sel(epsilon=2).imag, "imag")

    errors = rod.r_phi_real.sel(epsilon=2, segmentation="graded")
    page.press("Error of Φ̃").draws("free", errors.sel(eta=10), "real")
    page.type(x="eta", colour="n_segments").press("Log")
    assert "logy=True" in page.code("hvplot")
    for each in (page, visit(**page.page.address())):
        each.draws("free", errors.sel(n_segments=8), "real")

    page.type(source=key).settle().type(variable="impedance_theory", panels="n_segments")
    page.draws("free", entry.impedance_theory.broadcast_like(entry.impedance)[:, 0].imag, "imag")
