"""Pictures of structures, and pages in a browser."""

import holoviews as hv
import numpy as np
import pytest
from browser import CHROMIUM, Tab, chromium
from drawn import axes_of, layers, line, words
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots
from antxr.plots._structure import structure

_SHAPES = """() => {
  const drawn = [...Bokeh.documents[0].all_models].find((each) => each.data?.xs)
  return ["xs", "ys"].map((key) => Array.from(drawn.data[key], (row) => Array.from(row)))
}"""


@pytest.fixture(scope="module")
def solved():
    """Probes along x and z on a box, in a hyperbolic medium with the field in the xz plane."""
    conductors = {
        "a": ax.Wire([(0.12, 0, 0), (1, 0, 0)], 2e-3),
        "b": ax.Wire([(0, 0, 0.32), (0, 0, 1)], 2e-3),
        "bus": ax.Box((0.2, 0.4, 0.6)),
    }
    antenna = ax.Structure(conductors, {"a": ("a", "bus"), "b": ("b", "bus")}, angle=20)
    return ax.solve(
        antenna, ax.Medium(1, -3 + 0.3j), [1e5, 2e5], method=ax.Galerkin(6, n_panels=60)
    )


def test_what_suits_a_structure(solved):
    assert len(axes_of(plots.plot(solved))) == 4
    assert axes_of(plots.plot(solved.sel(port="a")))[0].get_ylabel().startswith("resistance")
    assert not axes_of(plots.plot(solved.isel(frequency=0)))[0].axison
    with pytest.raises(ax.InputError, match="runs over frequency"):
        plots.structure(solved)
    with pytest.raises(ax.InputError, match="Unknown port"):
        plots.structure(solved.isel(frequency=0), port="c")


def test_self_and_mutual_impedance(solved):
    plot, matrix = plots.ports(solved, form="real-imag"), solved.impedance_matrix
    for label, pair in {"port a": "aa", "port b": "bb", "ports a and b": "ab"}.items():
        real, imaginary = (each["value"] for each in layers(plot, hv.Curve, label))
        assert_allclose(real + 1j * imaginary, matrix.sel(driven_port=pair[0], open_port=pair[1]))
    (real, _) = layers(
        plots.ports(solved.sel(driven_port="b", open_port="a"), form="real-imag"),
        hv.Curve,
        "ports b and a",
    )
    assert_allclose(real["value"], matrix[:, 1, 0].real)


def test_the_driven_probe_has_the_colour_of_its_charge(solved):
    point = solved.isel(frequency=0)
    for port, other in ("ab", "ba"):
        scene = structure.__wrapped__(point, port=port).panels[0].scene
        names = np.array([tip.split(":")[0] for tip in scene.tips])
        assert scene.shades[names == port].min() > np.median(scene.shades[names == other])
    (field,) = [each.end - each.start for each in scene.arrows if each.text == "B"]
    assert_allclose(
        field / np.linalg.norm(field), [np.sin(np.pi / 9), 0, np.cos(np.pi / 9)], atol=1e-12
    )


def test_effective_axes_against_the_physical_ones(solved):
    point = solved.isel(frequency=0).copy(deep=True)
    tilted = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6), 0])
    point["effective_length"].loc["a"] = np.exp(2j) * (0.5 * tilted + [0, 0, 0.1j])
    figure = plots.matplotlib_figure(plots.effective_axes(point))
    assert_allclose(line(figure.axes[1], "a: "), [[30], [90]])
    assert "a: 0.5 m, tilted 30.0°" in words(figure)


@pytest.mark.parametrize(("plane", "half_sides"), [("xz", [0.1, 0.3]), ("yz", [0.2, 0.3])])
def test_the_body_is_drawn_where_the_plane_cuts_it(solved, plane, half_sides):
    point = solved.isel(frequency=0)
    grid = plots.potential_grid(point, plane=plane, offset=0.05, n_points=60, port="b")
    (axes,) = axes_of(plots.potential_map(point, grid))
    assert (axes.get_xlabel(), axes.get_ylabel()) == (f"{plane[0]} (m)", "z (m)")
    section = axes.lines[1].get_xydata()
    section = section[np.isfinite(section[:, 0])]
    assert_allclose(np.abs(section / half_sides).max(axis=1), 1, rtol=1e-4)


def test_an_oblique_map_holds_the_potential_of_its_points(solved):
    point = solved.isel(frequency=0).sel(port="a")
    grid = plots.potential_grid(point, plane=[1, -1, 0], offset=0.3, n_points=6)
    (mesh,) = layers(plots.potential_map(point, grid, part="real"), hv.QuadMesh)
    across, up = (np.mean(mesh.data[key][at : at + 2]) for key, at in (("x", 4), ("y", 1)))
    x, y = np.array([across + 0.3, across - 0.3]) / np.sqrt(2)
    assert mesh.data["value"][1, 4] == pytest.approx(
        ax.potential_map(point, x, up, y=y).real.item()
    )


def test_the_cone_is_drawn_about_the_field(solved):
    point = solved.isel(frequency=0)
    (axes,) = axes_of(plots.potential_map(point, plots.potential_grid(point, n_points=20)))
    x, z = line(axes, "cone")
    headings = np.degrees(np.arctan2(x[1::3] - x[::3], z[1::3] - z[::3]))
    assert_allclose(np.sort(headings), [-130, -10, 50, 170])


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_saved_page_turns_with_the_mouse_and_needs_no_network(solved, tmp_path):
    point = solved.isel(frequency=0)
    plots.save(plots.structure(point, view=(10, 0)), tmp_path / "a.html")
    with chromium() as browser:
        tab = Tab(browser)
        tab.page.set_content((tmp_path / "a.html").read_text())
        tab.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        # The second drag begins slowly, which Bokeh takes for a press.
        for pause_ms, view in ((0, (-30, 20)), (600, (-70, 40))):
            tab.page.mouse.move(400, 200)
            tab.page.mouse.down()
            tab.page.wait_for_timeout(pause_ms)
            for step in ((410, 205), (480, 240)):
                tab.page.mouse.move(*step)
            tab.page.mouse.up()
            tab.page.mouse.move(420, 300)
            turned = np.moveaxis(tab.page.evaluate(_SHAPES), 0, -1)
            paths = axes_of(plots.structure(point, view=view))[0].collections[0].get_paths()
            expected = np.array([each.vertices[:3] for each in paths])
            assert_allclose(np.sort(turned, axis=0), np.sort(expected, axis=0), atol=1e-5)
        assert not tab.faults
