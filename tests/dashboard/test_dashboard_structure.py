"""The Structure view in a real browser, with its numbers checked against `solve`."""

import numpy as np
import pytest
import trimesh
from browser import MARKUP
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots

BAND = np.linspace(4e6, 10.3e6, 12)
COARSE = {"view": "structure", "start": "4 MHz", "num": 12, "n_panels": 100, "n_pieces": 8}
PLASMA = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
SHEATH = {"sheath": 0.02, "sheath_resistance": 5e3}
BUS = ax.Box((0.1, 0.1, 0.3))


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    return ax.Catalog(tmp_path_factory.mktemp("served"))


def solved(conductors, ports, frequency=BAND, angle=50, azimuth=20, **options):
    structure = ax.Structure(conductors, ports, angle=angle, azimuth=azimuth, **SHEATH)
    return ax.solve(structure, PLASMA, frequency, method=ax.Galerkin(8, n_panels=100), **options)


def probe(tip=1.25):
    return ax.Wire([(0.0575, 0, 0), (tip, 0, 0)], 0.0075)


def cell(name):
    return f"[data-on='{name}']"


def test_a_probe_on_a_body(tab, address, tmp_path):
    cubesat = {"probe": probe(), "bus": BUS}, {"feed": ("probe", "bus")}
    tab.open(address, **COARSE).draws("spectrum", solved(*cubesat).impedance.imag)
    tilt = np.degrees(np.arccos(np.sin(np.radians(50)) * np.cos(np.radians(20))))
    monopole = ax.Monopole(1.1925, 0.0075, angle=tilt, **SHEATH)
    tab.draws("spectrum", ax.solve(monopole, PLASMA, BAND).impedance.imag)
    tab.until(tab.fits)

    canvas = tab.page.locator(".plot-structure")
    before, place = tab.series("structure", "xs"), canvas.bounding_box()
    tab.page.mouse.move(place["x"] + 150, place["y"] + 150)
    tab.page.mouse.down()
    tab.page.mouse.move(place["x"] + 220, place["y"] + 170, steps=3)
    tab.page.mouse.up()
    tab.until(lambda: tab.series("structure", "xs") != before)

    tab.type("at", "5 MHz")
    tab.page.locator(".field-azimuth input").fill("70")
    tab.press("Axes and potential")
    tab.press("xy")
    point = solved(*cubesat, 5e6, azimuth=70)
    tab.sees(f"{point.impedance.imag.item():.5g}", ".numbers")
    tab.sees(f"{np.linalg.norm(point.effective_length):.4g}", ".numbers")
    potential = abs(plots.potential_grid(point, n_points=110, plane="xy"))
    tab.until(lambda: tab.shows("potential", potential) or tab.shows("potential", potential.T))
    (colours,) = (
        each["value"]
        for each in tab.series("structure", "colour")
        if not each["at"] and len(each["value"]) > 9
    )
    assert len(colours) >= point.sizes["element"]
    assert_allclose(ax.load(tab.download("netCDF", tmp_path)).element_sigma, point.element_sigma)
    x, y, z = point.effective_length.real.values
    (effective, *_) = [each for each in tab.series("axes") if each["at"][:1] not in ([0], [])]
    assert effective["value"][0] == pytest.approx(
        np.degrees(np.arctan2(np.hypot(x, y), z)), abs=0.1
    )


def test_editing_parts_and_ports(tab, address):
    tab.open(address, **COARSE)
    tab.fill(cell("part 0 2"), "0 0 0; 1 0 0")
    tab.sees("the wire of 'probe'", ".wrong")
    tab.fill(cell("part 0 2"), "0.0575 0 0; 80 cm 0 0")
    tab.press("Add a part")
    tab.page.locator(cell("part 2 1")).select_option("sphere")
    name = MARKUP[-11:]
    for column, text in {0: name, 2: "0 1 0", 3: "5 cm"}.items():
        tab.fill(cell(f"part 2 {column}"), text)
    tab.press("Add a port")
    tab.page.locator(cell("port 1 2")).select_option(label="(infinity)")
    conductors = {"probe": probe(0.8), "bus": BUS, name: ax.Sphere(0.05, (0, 1, 0))}
    ds = solved(conductors, {"feed": ("probe", "bus"), "port 2": (name, None)})
    tab.choose("field-port", "port 2")
    tab.draws("spectrum", ds.impedance.sel(port="port 2").imag)
    tab.press("Self and mutual")
    mutual = ds.impedance_matrix.sel(driven_port="feed", open_port="port 2").imag
    tab.draws("ports", mutual)
    tab.page.reload()
    tab.draws("ports", mutual)

    tab.page.locator(cell("remove port 1")).click()
    tab.until(lambda: tab.page.locator(".ports tbody tr").count() == 1)
    tab.press("Undo all changes")
    tab.until(lambda: tab.page.locator(".parts tbody tr").count() == 2)


def test_an_uploaded_surface(tab, address, in_tmp):
    trimesh.creation.box((200, 100, 100)).apply_translation((-50, 0, 0)).export("my bus.stl")
    tab.open(address, **COARSE).page.locator(cell("remove part 1")).click()
    tab.upload("surface", "junk.stl", b"no triangles")
    tab.sees("records no unit", ".wrong")
    tab.fill(cell("part 1 3"), "mm")
    tab.sees("junk.stl", ".wrong")
    tab.page.locator(cell("remove part 1")).click()
    tab.until(lambda: tab.page.locator(".parts tbody tr").count() == 1)
    tab.upload("surface", "my bus.stl", (in_tmp / "my bus.stl").read_bytes())
    tab.fill(cell("part 1 3"), "mm")
    conductors = {"probe": probe(), "bus": ax.Surface.read("my bus.stl", "mm")}
    expected = solved(conductors, {"feed": ("probe", "bus")}).impedance
    tab.draws("spectrum", expected.imag)
    assert_allclose(ax.rerun(ax.load(tab.download("netCDF", in_tmp))).impedance, expected)
    python = tab.page.locator(".code-python").input_value()
    assert "Surface.read('my bus.stl'" in python
    exec(python, script := {})
    assert_allclose(script["ds"].impedance, expected)


def test_a_sweep_over_the_angle_and_stopping_one(tab, address):
    tab.open(address, view="structure", over="angle")
    tab.page.locator("progress[value]").wait_for()
    tab.press("Stop")
    tab.sees("Stopped.", ".wrong")
    assert not tab.series("spectrum")

    tab.choose("field-structure", "resonance-cone")
    tab.sees("Two short dipoles")
    tab.type("n_pieces", "3")
    recipe = ax.Recipe.read("resonance-cone")
    recipe.table["method"] = {"n_segments": 3}
    recipe.table["antenna"]["angle"] = list(range(181))
    ds = recipe.solve()
    mutual = ds.impedance_matrix.sel(driven_port="sender", open_port="receiver")
    tab.draws("ports", mutual.real)
    tab.press("Impedance")
    tab.draws("spectrum", ds.impedance.sel(port="sender").imag)
