"""Static figures, saved pages, and what users add to a plot before they save it."""

import subprocess
import sys

import holoviews as hv
import hvplot
import numpy as np
import pytest
import xarray as xr
from drawn import axes_of, line, words
from matplotlib.image import imread
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots
from antxr.plots._matplotlib.composition import composed


@pytest.fixture
def curve():
    ds = xr.Dataset({"height": ("step", np.arange(20.0) ** 2)}, {"step": np.arange(20.0)})
    return plots.lines(ds, scale="linear")


@pytest.mark.parametrize(("size", "width", "columns"), [("single", 85, 1), ("double", 170, 2)])
def test_a_figure_fits_its_column(spectrum, size, width, columns):
    figure = plots.matplotlib_figure(plots.spectrum(spectrum), size=size)
    figure.draw_without_rendering()
    assert figure.get_figwidth() * 25.4 == pytest.approx(width)
    assert figure.axes[0].get_gridspec().ncols == columns
    parts = [*figure.texts, *figure.legends, *figure.axes]
    boxes = [each.get_tightbbox() for each in parts]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for at, one in enumerate(boxes) for other in boxes[:at])


def test_panels_are_lettered_and_fixed_parameters_stated(spectrum):
    figure = plots.matplotlib_figure(plots.spectrum(spectrum), size=("120 mm", "9 cm"))
    assert_allclose(figure.get_size_inches() * 25.4, [120, 90])
    texts = [[text.get_text() for text in each.texts] for each in figure.axes]
    assert [each[-1] for each in texts] == ["(a)", "(b)"]
    assert r"$f_\mathrm{ce}$" in texts[0]
    for stated in ("radius = 7.5 mm", "electron density = 10¹¹ m⁻³", "50 µT", "N = 32"):
        assert stated in words(figure)


@pytest.mark.slow
def test_no_pdf_has_type_3_fonts(spectrum, tmp_path):
    plot = plots.spectrum(spectrum)
    plots.save(plot, tmp_path / "saved.pdf")
    figure = plots.matplotlib_figure(plot)
    figure.savefig(tmp_path / "own.pdf")
    for path in tmp_path.iterdir():
        assert b"/FontFile2" in path.read_bytes()
        assert b"/Type3" not in path.read_bytes()


def test_the_figure_is_in_the_units_of_its_labels(spectrum):
    reactance = axes_of(plots.spectrum(spectrum))[1]
    assert reactance.get_yscale() == "asinh"
    assert_allclose(line(reactance, "Galerkin")[1], spectrum.impedance.imag)
    labels = [each.get_text() for each in reactance.get_yticklabels()]
    assert dict(zip(labels, reactance.get_yticks(), strict=True))["−10³"] == pytest.approx(-1e3)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.html", {"dpi": 300}, "dpi"),
        ("a.html", {"size": "single"}, "size"),
        ("a.png", {"size": 85}, "with its unit"),
        ("a.png", {"size": "85"}, "with its unit"),
        ("a.png", {"size": ("85 mm", "40 mm")}, "too little"),
        ("a.png", {"dpi": 0}, "dpi"),
        ("a.png", {"dpi": 2400, "size": "1 m"}, "pixels"),
    ],
)
def test_an_argument_that_cannot_be_honoured_is_refused(spectrum, tmp_path, name, options, cause):
    with pytest.raises(ax.InputError, match=cause):
        plots.save(plots.spectrum(spectrum), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_a_users_options_and_layers_are_drawn(curve):
    mine = hv.Curve(([0, 10], [50, 60]), label="mine").opts(color="red", line_dash="dotted")
    plot = (curve * mine).opts(ylim=(0, 99), xlabel="k", title="Mine", xrotation=45, fontscale=2)
    figure = plots.matplotlib_figure(plot)
    (axes,) = figure.axes
    assert_allclose(line(axes, "mine"), [[0, 10], [50, 60]])
    assert axes.lines[-1].get_color() == "red"
    assert (axes.get_ylim(), axes.get_xlabel(), axes.get_ylabel()) == ((0, 99), "k", "height")
    assert axes.get_xticklabels()[0].get_rotation() == 45
    assert axes.xaxis.label.get_fontsize() == 16
    assert figure.get_suptitle() == "Mine"


def test_a_users_changes_to_our_layers_are_drawn(curve, spectrum):
    (axes,) = axes_of(curve.select(x=(5, 10)).opts(hv.opts.Curve(color="green")))
    assert_allclose(axes.lines[0].get_xdata(), [5, 6, 7, 8, 9])
    assert axes.lines[0].get_color() == "green"
    ds = spectrum.expand_dims(angle_index=[0, 1])
    (axes,) = axes_of(plots.parameter_map(ds).opts(hv.opts.QuadMesh(cmap="magma", clim=(1, 2))))
    assert (axes.collections[0].get_cmap().name, axes.collections[0].get_clim()) == (
        "magma",
        (1, 2),
    )


def test_elements_that_antxr_never_makes_are_drawn(curve, spectrum):
    (axes,) = axes_of(curve * hv.HLine(123).opts(color="red") * hv.Text(3, 200, "here"))
    assert list(axes.lines[-1].get_ydata()) == [123, 123]
    assert [each.get_text() for each in axes.texts] == ["here"]
    assert axes.get_ylabel() == "height"
    bars = hv.Bars([("a", 2), ("b", 5)], "letter", "count")
    frames = hv.HoloMap({power: hv.Curve(np.arange(3) ** power) for power in (1, 2)}, "power")
    figure = plots.matplotlib_figure(
        plots.spectrum(spectrum.assign_attrs(synthetic="true")) + bars + frames
    )
    assert [each.get_height() for each in figure.axes[2].patches] == [2, 5]
    assert [each.get_title("left") for each in figure.axes[3:]] == ["power: 1", "power: 2"]
    assert figure.axes[0].get_xlabel() == "frequency (MHz)"
    assert "synthetic" in words(figure)


@pytest.mark.slow
def test_hvplots_pictures_are_drawn(tmp_path):
    values = np.arange(1.0, 7).reshape(2, 3)
    size = xr.DataArray(values, {"angle": [0, 45], "step": [1, 2, 3]}, name="size")
    draw = hvplot.hvPlot(size.assign_attrs(units="m"))
    (axes,) = axes_of(draw.line(x="step", by="angle", logy=True))
    assert_allclose([each.get_ydata() for each in axes.lines], values)
    assert (axes.get_ylabel(), axes.get_yscale()) == ("size (m)", "log")
    (mesh,) = axes_of(draw.quadmesh(x="step", y="angle"))[0].collections
    assert_allclose(mesh.get_array().reshape(2, 3), values)
    assert mesh.get_alpha() != 0
    assert mesh.colorbar.ax.get_ylabel() == "size (m)"
    assert len(axes_of(draw.line(x="step", col="angle"))) == 2
    for kind in ("line", "scatter", "area", "bar"):
        plots.save(draw(kind=kind, x="step", by="angle"), tmp_path / f"{kind}.png", dpi=30)


def test_our_own_layers_are_drawn_from_their_description(spectrum):
    resistance, _ = plots.spectrum(spectrum)
    (panel,) = composed(resistance * hv.HLine(3)).panels
    (described, _) = plots.spectrum.__wrapped__(spectrum).panels
    assert [each.look for each in panel.layers] == [each.look for each in described.layers]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plot: plot.opts(hooks=[print]), "hooks"),
        (lambda plot: plot.opts(gridstyle={"grid_line_color": "red"}), "gridstyle"),
        (lambda plot: plot.opts(hv.opts.Curve(line_dash_offset=2)), "line_dash_offset"),
        (lambda plot: (plot + plot).opts(tabs=True), "tabs"),
        (lambda plot: plot + hv.Div("text"), "Div"),
        (lambda plot: xr.Dataset(), "plots.plot"),
    ],
)
def test_an_option_that_cannot_be_drawn_is_refused(curve, change, cause):
    with pytest.raises(ax.InputError, match=cause):
        plots.matplotlib_figure(change(curve))


def test_plots_on_different_scales_are_not_overlaid(spectrum):
    kilohms, ohms = (next(iter(plots.spectrum(spectrum, scale=each))) for each in ("linear", "log"))
    with pytest.raises(ax.InputError, match="different scales"):
        plots.matplotlib_figure(kilohms * ohms)


def test_a_new_title_keeps_the_synthetic_label(spectrum):
    plot = plots.spectrum(spectrum.assign_attrs(synthetic="true")).opts(title="Mine")
    assert words(plots.matplotlib_figure(plot)).startswith("Mine Synthetic data.")


@pytest.mark.slow
def test_the_shell_draws_the_same_figure_without_holoviews(spectrum, in_tmp):
    ax.save(spectrum, "a.nc")
    code = (
        "import atexit, sys; from antxr._cli import main;"
        "atexit.register(lambda: print({'holoviews', 'bokeh', 'panel'} & set(sys.modules)));"
        "main('plot a.nc --size single --dpi 100 --option quantity=admittance'.split())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")
    plots.save(plots.spectrum(spectrum, quantity="admittance"), "b.png", size="single", dpi=100)
    assert_allclose(imread("a.png"), imread("b.png"), atol=0.02)
