"""The Structure view without a browser, with its numbers checked against `solve`."""

import json

import numpy as np
import pytest
from browser import MARKUP
from dashboard_cases import COARSE, box_stl
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots
from antxr.dashboard.controls.geometry import MAX_SURFACES, shipped_cases
from antxr.dashboard.controls.parts_table import antenna_table, rows_of, shipped_rows

BAND = np.linspace(4e6, 10.3e6, 6)
PLASMA = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
SHEATH = {"sheath": 0.02, "sheath_resistance": 5e3}
BUS = ax.Box((0.1, 0.1, 0.3))
FEED = {"feed": ("probe", "bus")}


def solved(conductors, ports, frequency=BAND, angle=50, azimuth=20, **options):
    structure = ax.Structure(conductors, ports, angle=angle, azimuth=azimuth, **SHEATH)
    return ax.solve(structure, PLASMA, frequency, method=ax.Galerkin(8, n_panels=100), **options)


def probe(tip=1.25):
    return ax.Wire([(0.0575, 0, 0), (tip, 0, 0)], 0.0075)


@pytest.mark.slow
def test_a_probe_on_a_body(visit):
    cubesat = {"probe": probe(), "bus": BUS}, FEED
    page = visit(**COARSE)
    page.draws("spectrum", solved(*cubesat).impedance.imag)
    tilt = np.degrees(np.arccos(np.sin(np.radians(50)) * np.cos(np.radians(20))))
    monopole = ax.Monopole(1.1925, 0.0075, angle=tilt, **SHEATH)
    page.draws("spectrum", ax.solve(monopole, PLASMA, BAND).impedance.imag)

    page.type(at="5 MHz", azimuth=70).press("Axes and potential", "xy")
    point = solved(*cubesat, 5e6, azimuth=70)
    page.sees(f"{point.impedance.imag.item():.5g}", "numbers")
    page.sees(f"{np.linalg.norm(point.effective_length):.4g}", "numbers")
    page.draws("potential", abs(plots.potential_grid(point, n_points=110, plane="xy")))
    x, y, z = point.effective_length.real.values
    (polar,) = next(values for label, values in page.series("axes") if label.startswith("feed"))
    assert polar == pytest.approx(np.degrees(np.arctan2(np.hypot(x, y), z)), abs=0.1)
    assert_allclose(page.netcdf().element_sigma, point.element_sigma)
    table = page.type(which="Surface charge").csv().drop_duplicates("element")
    assert_allclose(table["element_sigma_magnitude (C m-2)"], abs(point.element_sigma).squeeze())


@pytest.mark.slow
def test_editing_parts_and_ports(visit):
    page = visit(**COARSE).send("part 0 2", "0 0 0; 1 0 0")
    page.sees("wire of 'probe'", "status")
    page.send("part 0 2", "0.0575 0 0; 80 cm 0 0").press("Add a part")
    name = MARKUP[-11:]
    for column, text in enumerate([name, "sphere", "0 1 0", "5 cm"]):
        page.send(f"part 2 {column}", text)
    page.press("Add a port").send("port 1 2", "").type(port="port 2")
    conductors = {"probe": probe(0.8), "bus": BUS, name: ax.Sphere(0.05, (0, 1, 0))}
    ds = solved(conductors, FEED | {"port 2": (name, None)})
    page.draws("spectrum", ds.impedance.sel(port="port 2").imag)
    mutual = ds.impedance_matrix.sel(driven_port="feed", open_port="port 2").imag
    visit(**page.press("Self and mutual").page.address()).draws("ports", mutual)

    assert len(json.loads(page.press("remove port 1").page.address()["ports"])) == 1
    assert "parts" not in page.press("Undo all changes").page.address()


@pytest.mark.slow
def test_an_uploaded_surface_is_all_that_can_be_saved(visit, visits, in_tmp):
    (in_tmp / "my bus.stl").write_bytes(box_stl((200, 100, 100), (-50, 0, 0)))
    page = visit(**COARSE).settle().press("remove part 1")
    page.upload("surface", "junk.stl", b"no triangles").sees("records no unit", "status")
    assert page.is_disabled("Save to catalog")
    page.send("part 1 3", "mm").sees("junk.stl", "status")
    assert "antxr-" not in page.text("status")

    page.press("remove part 1").upload(
        "surface", "my bus.stl", (in_tmp / "my bus.stl").read_bytes()
    )
    visits.held["solve_sweep"] = 0
    page.send("part 1 3", "mm").until_held()
    assert page.is_disabled("Save to catalog")
    page.press("Stop").sees("Stopped.", "status")
    assert page.is_disabled("Save to catalog")
    assert list(page.plots()) == ["structure"]

    visits.held.clear()
    expected = solved(
        {"probe": probe(), "bus": ax.Surface.read("my bus.stl", "mm")}, FEED
    ).impedance
    page.press("Linear").draws("spectrum", expected.imag)
    assert_allclose(ax.rerun(page.netcdf()).impedance, expected)
    assert "Surface.read('my bus.stl'" in page.code()
    assert_allclose(page.run_script().impedance, expected)
    page.sees("but not my bus.stl", "share")


def test_a_body_that_encloses_the_probe_is_drawn_with_its_extent(visit):
    page = visit(**COARSE).press("remove part 1").upload("surface", "big.stl", box_stl((3, 4, 5)))
    page.send("part 1 3", "m").sees("'probe'", "status")
    assert list(page.plots()) == ["structure"]
    page.sees("bus, surface−1.5 to 1.5−2 to 2−2.5 to 2.5", "extents")


def test_undone_uploads_do_not_count_against_the_limit(visit):
    page = visit(**COARSE)
    for attempt in range(2):
        for number in range(MAX_SURFACES):
            page.upload("surface", f"{attempt}-{number}.stl", b"")
        assert len(page.page.view.uploads()) == MAX_SURFACES
        assert "The limits are" in page.upload("surface", "more.stl", b"").text()
        assert "The limits are" not in page.press("Undo all changes").text()


def test_a_hand_built_structure_is_discarded_only_when_the_visitor_says_so(visit):
    page = visit(**COARSE).press("Add a part")
    built = page.page.address()
    for action, value in {"structure": "crossed-dipoles", "Reset this view": ""}.items():
        assert "your structure" in page.send(action, value).text("question")
        assert page.press("Cancel").page.address() == built
    page.type(structure="crossed-dipoles").press("Discard it")
    assert page.page.address() == {"view": "structure", "structure": "crossed-dipoles"}


@pytest.mark.slow
def test_a_sweep_over_the_angle(visit):
    page = visit(view="structure").type(structure="resonance-cone", n_pieces=3)
    page.sees("Two short dipoles")
    recipe = ax.Recipe.read("resonance-cone")
    recipe.table["method"] = {"n_segments": 3}
    recipe.table["antenna"]["angle"] = list(range(181))
    ds = recipe.solve()
    page.draws("ports", ds.impedance_matrix.sel(driven_port="sender", open_port="receiver").real)
    page.press("Impedance").draws("spectrum", ds.impedance.sel(port="sender").imag)


def structure(parts, ports, files=()):
    table = {"antenna": antenna_table(parts, ports, files), "medium": {"type": "tensor"}}
    return ax.Recipe(table).antenna()


@pytest.mark.parametrize("name", shipped_cases())
def test_the_table_holds_a_shipped_structure_exactly(name):
    antenna = shipped_cases()[name]["antenna"]
    shipped = ax.Recipe({"antenna": antenna, "medium": {"type": "tensor"}}).antenna()
    rows = shipped_rows(ax.presets()[antenna["preset"]].antenna if "preset" in antenna else antenna)
    assert structure(*rows).geometry_text == shipped.geometry_text


def test_every_shape_can_be_typed():
    parts = [
        ["a", "wire", "0, 0, 2; 0 0 3;1 0 300cm;", "1 mm"],
        ["b", "sphere", "0 0 −1e0", ".1"],
        ["b", "box", "0 0 -1", "10 cm 0.3 1e-1"],
        ["c", "cylinder", "2 0 0; 3 0 0", "0.2"],
        ["d", "plate", "5 0 0; 6 0 0; 6 1 0", ""],
    ]
    assert structure(parts, [["p", "a", ""]]) == ax.Structure(
        {
            "a": ax.Wire([(0, 0, 2), (0, 0, 3), (1, 0, 3)], 0.001),
            "b": [ax.Sphere(0.1, (0, 0, -1)), ax.Box((0.1, 0.3, 0.1), (0, 0, -1))],
            "c": ax.Cylinder((2, 0, 0), (3, 0, 0), 0.2),
            "d": ax.Plate([(5, 0, 0), (6, 0, 0), (6, 1, 0)]),
        },
        {"p": ("a", None)},
    )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["sphere", "0 0 0", "1,5"], "must be one length"),
        (["sphere", "0 0 1-2", "1"], "lengths with spaces between"),
        (["sphere", "0 0 1.2.3", "1"], "lengths with spaces between"),
        (["sphere", "0 0 0; 1 1 1", "1"], "needs its centre"),
        (["sphere", "0 0 0", "1 kg"], "kg"),
        (["cone", "", ""], "Unknown shape"),
        (["surface", "../other.stl", "mm"], "Upload the surface"),
        (["surface", "bus.stl", ""], "no unit"),
    ],
)
def test_a_wrong_row_is_named(cells, message):
    with pytest.raises(ax.InputError, match=f"Part 1: .*{message}"):
        structure([["a", *cells]], [["p", "a", ""]], ["bus.stl"])


@pytest.mark.parametrize("text", ["", "{}", "[[1,2,3]]", '[["a"]]', "[" * 5000])
def test_an_address_with_a_damaged_table_has_no_rows(text):
    assert rows_of(text, 3, 8) == []
