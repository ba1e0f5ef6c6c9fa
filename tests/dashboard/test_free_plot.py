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
