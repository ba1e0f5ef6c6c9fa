import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from bokeh.models import Plot, Span
from drawn import axes_of, layers
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots
from antxr.plots._drawing.axes import Axis
from antxr.plots._drawing.labels import estimate_text


def test_spectrum_marks_the_frequencies_and_bands(spectrum):
    plot = plots.spectrum(spectrum)
    marks = ("gyro_frequency", "plasma_frequency", "upper_hybrid_frequency")
    expected = [spectrum[name] / 1e6 for name in marks]
    assert_allclose([each.get_xdata()[0] for each in axes_of(plot)[0].lines[-3:]], expected)
    rules = hv.render(next(iter(plot))).select({"type": Span})
    assert_allclose(sorted(each.location for each in rules), expected)
    assert_allclose(layers(plot, hv.VSpans)[0].array(), [[1, 1.5], [2.5, 3.5]])
    assert_allclose(layers(plot, hv.Curve, "Galerkin")[0]["value"], spectrum.impedance.real)


def test_a_log_axis_holds_zero_and_both_signs():
    values = np.array([-1e5, -3, 0, 20, 4e4])
    axis = Axis.of("X", "Ω", values, "log")
    positions = axis.position(values)
    assert np.all(np.diff(positions) > 0)
    assert_allclose([axis.value(each) for each in positions], values)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (3.21e-18, 4.2e-19, "(3.21 ± 0.42)×10⁻¹⁸"),
        (0.047, 0.03, "(0.047 ± 0.030)"),
        (2e11, 3e9, "(2.000 ± 0.030)×10¹¹"),
    ],
)
def test_an_estimate_shows_two_figures_of_its_error(value, error, text):
    assert estimate_text(xr.DataArray(value), xr.DataArray(error)).strip() == text


def test_a_map_keeps_uneven_spacing():
    antenna = ax.Dipole(1, 1e-3, angle=[0, 50, 60, 90])
    ds = ax.solve(antenna, ax.Medium(1, -3), [1e5, 2e5], outputs="impedance")
    (mesh,) = layers(plots.parameter_map(ds), hv.QuadMesh)
    assert_allclose(mesh.data["y"], [-25, 25, 55, 75, 105])


def test_titles_stay_text_and_keep_their_caveats(spectrum, tmp_path):
    ds = spectrum.assign_attrs(title=r"<script>alert(7)</script> $\frac$ {x}", synthetic="true")
    for name in ("a.html", "a.svg"):
        plots.save(plots.plot(ds), tmp_path / name)
        text = (tmp_path / name).read_text()
        assert "<script>alert(7)" not in text
        assert "synthetic" in text


def test_a_plot_can_fill_its_container(spectrum):
    for plot in (
        plots.spectrum(spectrum, height=None),
        plots.lines(spectrum, "electrical_length", height=None),
    ):
        assert {each.sizing_mode for each in hv.render(plot).select({"type": Plot})} == {
            "stretch_both"
        }


@pytest.mark.parametrize(
    "options", [{"theory": "no"}, {"form": [1]}, {"cursor": "high"}, {"height": "tall"}, {"a": 1}]
)
def test_a_wrong_option_is_named(spectrum, options):
    with pytest.raises(ax.InputError, match=str(*options).replace("cursor", "high")):
        plots.plot(spectrum, **options)


def test_too_many_lines_are_refused():
    with pytest.raises(ax.InputError, match="Select first"):
        plots.spectrum(ax.Recipe.read("vlf-dipole").solve())


def test_a_plot_redrawn_in_place_is_as_if_drawn_anew():
    def plot(density, band):
        plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=2e4)
        ds = ax.solve(ax.preset("delta-probe", angle=45), plasma, band, outputs="impedance")
        return plots.spectrum(ds, cursor=band[9])

    def state(model):
        figures = sorted(model.select({"type": Plot}), key=lambda each: each.left[0].axis_label)
        return [
            (
                [(span.start, span.end) for span in (each.x_range, each.y_range)],
                each.left[0].ticker.ticks,
                each.left[0].major_label_overrides,
                [str(drawn.data_source.data) for drawn in each.renderers],
                sorted(rule.location for rule in each.select({"type": Span}) if rule.visible),
                [item.visible for item in each.legend[0].items],
            )
            for each in figures
        ]

    # The first has no flagged point, no hyperbolic band and no resonance.
    frames = hv.streams.Pipe(data=plot(1e11, np.linspace(3.4e6, 9e7, 400)))
    reused = hv.renderer("bokeh").get_plot(hv.DynamicMap(lambda data: data, streams=[frames]))
    second = plot(3e11, np.linspace(5e5, 8e6, 300))
    frames.send(second)
    assert state(reused.state) == state(hv.render(second))


def test_a_measurement_among_runs_is_drawn_once(tmp_path):
    catalog = ax.Catalog(tmp_path)
    catalog.add(ax.Recipe.read("rocket-probe").solve(), "model")
    catalog.add(ax.examples()["synthetic-spectrum"], "data")
    resistance = next(iter(plots.plot(catalog[["model", "data"]])))
    labels = [each.label for each in resistance if each.label.startswith(("model", "data"))]
    assert labels == [*(f"model, angle = {a}°" for a in (0, 45, 90)), "data (synthetic)"]
    assert "data (synthetic)" in [each.label for each in layers(resistance, hv.Scatter)]


def test_dates_and_single_points_can_be_drawn(spectrum, tmp_path):
    times = np.array(["2024-01-02T10", "2024-01-02T11"], dtype="datetime64[ns]")
    flight = xr.Dataset({"electron_density": ("time", [1e10, 3e10])}, {"time": times})
    for name, plot in {
        "a": plots.profile(flight),
        "b": plots.plot(spectrum.isel(frequency=0)),
    }.items():
        for figure in hv.render(plot).select({"type": Plot}):
            assert figure.x_range.start < figure.x_range.end
        plots.save(plot, tmp_path / f"{name}.png")
