"""What spectra, comparisons, maps and error plots show."""

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from drawn import axes_of, layers, line, words
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots

BAND = np.linspace(1e6, 5e6, 41)
PHYSICS = {"time_convention": "exp(-i*omega*t)"}
# 5 kΩ in parallel with 20 pF.
IMPEDANCE = 1 / (1 / 5e3 - 2j * np.pi * BAND * 20e-12)
PARTS = {
    "impedance_magnitude": ("|Z|", np.abs(IMPEDANCE)),
    "impedance_phase": ("phase of Z", np.angle(IMPEDANCE, deg=True)),
    "resistance": ("resistance Re Z", IMPEDANCE.real),
    "reactance": ("reactance Im Z", IMPEDANCE.imag),
}


def over_band(attrs=PHYSICS, **variables):
    arrays = {name: ("frequency", values) for name, values in variables.items()}
    return xr.Dataset(arrays, {"frequency": BAND}, attrs)


def values(plot, label):
    """The true values of each panel's layer with that label."""
    return [each["value"] for each in layers(plot, hv.Element, label)]


def test_units_and_flags_are_admitted(spectrum):
    edited = spectrum.assign(
        impedance=(spectrum.impedance / 1e3).assign_attrs(units="kohm"),
        quality_flag=spectrum.quality_flag * 0 + 8.5,
    ).assign_coords(frequency=("frequency", [1.0, 2, 3, 4], {"units": "MHz"}))
    plot = plots.spectrum(edited)
    assert_allclose(values(plot, "Galerkin")[0], spectrum.impedance.real)
    assert_allclose(layers(plot, hv.Curve, "Galerkin")[0]["at"], spectrum.frequency)
    assert layers(plot, hv.Curve, "flagged")[0]["reason"][0].startswith("blended")


def test_an_unknown_convention_is_said_or_refused():
    bare = over_band({}, impedance=IMPEDANCE)
    assert "time convention unknown" in words(plots.matplotlib_figure(plots.plot(bare)))
    for options in ({"quantity": "capacitance"}, {"others": {"a": over_band(impedance=IMPEDANCE)}}):
        with pytest.raises(ax.InputError, match="time_convention"):
            plots.spectrum(bare, **options)
    with pytest.raises(ax.InputError, match="not complex"):
        plots.plot(abs(bare))


@pytest.mark.parametrize("convention", ["physics", "engineering"])
def test_admittance_and_capacitance(convention):
    ds = ax.to_convention(over_band(impedance=IMPEDANCE), convention)
    sign = -1 if convention == "physics" else 1
    admittance = values(plots.spectrum(ds, quantity="admittance"), "measured")
    assert_allclose(admittance, [np.full(41, 2e-4), sign * 2 * np.pi * BAND * 20e-12])
    capacitance = values(plots.spectrum(ds, quantity="capacitance"), "measured")
    assert_allclose(capacitance, np.outer([20, 2e-4], np.ones(41)))


def test_a_magnitude_gives_an_equivalent_capacitance():
    ds = over_band(impedance_magnitude=1 / (2 * np.pi * BAND * 7e-12))
    assert_allclose(values(plots.spectrum(ds, quantity="capacitance"), "measured"), 7)
    with pytest.raises(ax.InputError, match="resistance alone"):
        plots.spectrum(over_band(resistance=BAND), quantity="capacitance")


def test_effective_length():
    ds = ax.solve(ax.Dipole(10, 1e-4), ax.Medium(), [1e4, 1e5], n_samples=10)
    plot = plots.plot(ds, quantity="effective_length", form="magnitude-phase")
    assert_allclose(layers(plot, hv.Curve, "")[0]["value"], abs(ds.effective_length))


@pytest.mark.parametrize("name", PARTS)
def test_a_part_alone_is_drawn_with_its_model(name):
    label, part = PARTS[name]
    model = over_band(PHYSICS | {"antxr_kind": "run"}, impedance=IMPEDANCE)
    theirs = ax.to_convention(over_band(**{name: part}), "engineering")
    plot = plots.spectrum(model, others={"probe": theirs})
    assert_allclose(values(plot, "probe"), [part])
    compared = over_band(impedance_model=IMPEDANCE, **{f"{name}_measured": part / 1.02})
    upper, lower = axes_of(plots.plot(compared))
    assert upper.get_ylabel().startswith(label)
    assert_allclose(line(upper, "model")[1] / line(upper, "measured")[1], 1.02)
    scale = {"impedance_phase": 100, "impedance_magnitude": part / 1.02}.get(name, abs(IMPEDANCE))
    assert_allclose(lower.lines[0].get_ydata(), 100 * (part - part / 1.02) / scale)


def test_counts_never_share_an_axis_with_ohms():
    counts = over_band(impedance_magnitude=BAND)
    counts.impedance_magnitude.attrs["units"] = "1"
    labels = [
        each.get_ylabel()
        for each in axes_of(plots.spectrum(over_band(impedance=IMPEDANCE), others={"raw": counts}))
    ]
    assert [each.split(" (")[0] for each in labels] == ["|Z|", "|Z|, uncalibrated", "phase of Z"]
    with pytest.raises(ax.InputError, match="uncalibrated"):
        plots.spectrum(counts, quantity="admittance")


def test_real_and_imaginary_parts_share_a_unit():
    axes = axes_of(plots.spectrum(over_band(impedance=BAND * (1e-5 + 1e-2j)), scale="linear"))
    assert [each.get_ylabel()[-4:] for each in axes] == ["(kΩ)", "(kΩ)"]


def test_spikes_do_not_set_the_range():
    spike = np.where(np.arange(41) == 20, 1e4, 1)
    ds = over_band(
        PHYSICS | {"antxr_kind": "run"}, impedance=IMPEDANCE, impedance_theory=IMPEDANCE * spike
    )
    assert axes_of(plots.spectrum(ds, scale="linear"))[0].get_ylim()[1] < 5
    noise = 1 + 0.01 * np.sin(np.arange(41))
    ds = over_band(
        impedance_model=IMPEDANCE,
        impedance_magnitude_measured=abs(IMPEDANCE) * noise / spike,
        outlier=spike > 1,
    )
    upper, lower = axes_of(plots.comparison(ds))
    assert upper.get_yscale() == "log"
    assert upper.get_ylim()[0] > 1e3
    assert 1 < lower.get_ylim()[1] < 2
    for axes in (upper, lower):
        assert_allclose(line(axes, "off the scale")[0], [3])
    assert "set aside" in layers(plots.comparison(ds), hv.Scatter, "outlier")[0]["reason"][0]


def test_a_run_of_flags_is_one_stroke_behind_its_line():
    flags = np.zeros(41, int)
    flags[[3, 4, 5, 20]] = 16
    plot = plots.spectrum(over_band(impedance=IMPEDANCE, quality_flag=flags))
    halo, curve = layers(next(iter(plot)), hv.Curve)
    assert (halo.label, curve.label) == ("flagged", "measured")
    assert_allclose(
        np.where(np.isnan(halo["y"]), 0, halo["at"]), [*BAND[[3, 4, 5, 5]], 0, *BAND[[20, 20]], 0]
    )


def test_flagged_regions_of_a_map_are_hatched():
    flags = [[0, 4, 4, 16], [0, 0, 0, 0], [16, 0, 0, 0]]
    ds = xr.Dataset({"a": (("y", "x"), np.ones((3, 4))), "quality_flag": (("y", "x"), flags)})
    (boxes,) = layers(plots.parameter_map(ds, "a"), hv.Rectangles)
    assert_allclose(
        boxes.array()[:, :4].astype(float) + 0.5, [[1, 0, 3, 1], [3, 0, 4, 1], [0, 2, 1, 3]]
    )
    assert [each[:5] for each in boxes["reason"]] == ["thick", "not_q", "not_q"]


def test_a_large_map_keeps_each_value_in_its_place():
    x, y = np.geomspace(1, 1e3, 150), np.arange(100.0) ** 1.2
    ds = xr.Dataset({"a": (("y", "x"), y[:, None] + 100 * np.log10(x))}, {"x": x, "y": y})
    (mesh,) = axes_of(plots.parameter_map(ds, scale="linear"))[0].collections
    corners = mesh.get_coordinates()
    centre_x, centre_y = np.moveaxis((corners[1:, 1:] + corners[:-1, :-1]) / 2, -1, 0)
    assert_allclose(mesh.get_array(), centre_y + 100 * np.log10(centre_x), atol=1.6)


def test_coinciding_curves_both_show():
    ds = over_band(impedance=IMPEDANCE).expand_dims(case=["same", "twin", "other"])
    ds["impedance"] = ds.impedance * xr.DataArray([1, 1, 3], dims="case")
    same, twin, other = (each.get_linewidth() for each in axes_of(plots.spectrum(ds))[0].lines)
    assert same > 1.5 * twin
    assert twin == other


def test_the_feed_gap_has_no_charge_density():
    ds = ax.solve(ax.Dipole(2, 1e-3, gap=0.2), ax.Medium(), 1e5, n_samples=120)
    z, sigma = axes_of(plots.distributions(ds))[0].lines[-1].get_data()
    assert np.array_equal(np.isnan(sigma), np.abs(z) < 0.1)


def test_convergence_is_the_distance_from_a_fine_mesh():
    def solved(method, radius=1e-3):
        return ax.solve(ax.Rod(10, radius), ax.Medium(), 1e5, method=method, outputs="impedance")

    results = {each.kind: solved(each([4, 8, 16])) for each in (ax.Collocation, ax.Galerkin)}
    (axes,) = axes_of(plots.convergence(results))
    exact = solved(ax.Galerkin(400)).impedance.item()
    assert axes.get_yscale() == "log"
    for label, ds in results.items():
        assert_allclose(line(axes, label)[1], abs(ds.impedance / exact - 1), rtol=0.01)
    with pytest.raises(ax.InputError, match="differ in radius"):
        plots.convergence(results, solved(ax.Galerkin(), 2e-3))


def test_published_values_are_drawn_or_stated():
    row = dict.fromkeys(
        ["experiment", "quantity", "unit", "measured", "computed", "source", "assumed"], "text"
    )
    row |= {
        "measured_low": 1,
        "measured_high": 2,
        "computed_low": 3,
        "computed_high": 5,
        "verdict": "too thick",
    }
    table = pd.DataFrame([row, row | {"measured_low": np.nan, "verdict": "disagrees"}])
    figure = plots.matplotlib_figure(plots.published(table))
    assert [list(each.get_xdata()) for each in figure.axes[0].lines[::2]] == [[1, 2], [3, 5]]
    assert "too thick" in words(figure)
    assert "disagrees" in words(figure)


@pytest.mark.parametrize(
    ("antenna", "error", "is_drawn"),
    [
        (ax.Dipole(2 + 2.975 / 2, 1.6e-3, gap=2.975), 0.42, False),
        (ax.Dipole(2, 1.6e-3, gap=0.15), 0.04, True),
        (ax.Monopole(2, 1.6e-3, gap=0.15), 0.08, False),
    ],
    ids=["Parker Solar Probe", "a narrow gap", "the same gap on one arm"],
)
def test_the_closed_form_of_a_wide_gap_is_drawn_only_on_request(antenna, error, is_drawn):
    ds = ax.solve(antenna, ax.Medium(), [1e5, 2e5], outputs="impedance")
    assert_allclose(abs(ds.impedance_theory / ds.impedance - 1), error, atol=0.005)
    assert "ignores gap" in ds.impedance_theory.description
    assert bool(values(plots.plot(ds), "closed form")) == is_drawn
    assert_allclose(values(plots.plot(ds, theory=True), "closed form")[1], ds.impedance_theory.imag)
    assert not values(plots.plot(ds, theory=False), "closed form")
