"""Parts, what is refused, unions and CAD files."""

import pickle
import struct
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from awkward_models import box
from numpy.testing import assert_allclose
from structures import VACUUM, alone, cubesat, solved

import antxr as ax

BUS = ax.Box((0.1, 0.1, 0.3))
PROBE = cubesat().conductors["probe"]
SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
DENSE = ax.Medium(300)
"""Where a thin sheath's impedance, and so the wetted area, decides the result."""


def surface(mesh):
    return ax.Surface(mesh.vertices, mesh.faces)


def subdivided(mesh, times):
    return subdivided(mesh.subdivide(), times - 1) if times else mesh


def fed(*bus, **options):
    return replace(cubesat(**options), conductors={"probe": PROBE, "bus": list(bus)})


def assert_alike(one, other, medium=VACUUM, n_panels=300):
    first, second = (
        solved(each, medium, n_segments=16, n_panels=n_panels) for each in (one, other)
    )
    allowed = max(first.discretization_error, second.discretization_error)
    assert abs(first.impedance / second.impedance - 1) < allowed < 0.02
    return first


def test_structures_are_values():
    same = ax.Structure(
        {"probe": [ax.Wire([("57.5 mm", 0, -0.0), (1.25, 0, 0)], 0.0075)], "bus": BUS},
        {"feed": ["probe", "bus"]},
        angle=50,
        azimuth=20,
    )
    assert same == cubesat() == pickle.loads(pickle.dumps(same))
    assert hash(same) == hash(cubesat())
    assert same != cubesat(angle=51)
    assert same != fed(ax.Box((0.1, 0.1, 0.2)))
    assert same != replace(same, ports={"feed": ("bus", "probe")})
    with pytest.raises(TypeError):
        same.conductors["more"] = BUS


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ax.Wire([(0, 0, 0)], 0.01), "two points"),
        (lambda: ax.Wire([(0, 0, 0), (0, 0, 1), (0, 0, 1)], 0.01), "repeats the point"),
        (lambda: ax.Wire([(0, 0), (0, 1)], 0.01), r"each \(x, y, z\)"),
        (lambda: ax.Wire([(0, 0, 0), (0, 0, 1)], 7.5), "Bare numbers are metres"),
        (lambda: ax.Wire([(0, 0, 0), (0, 0, np.nan)], 0.01), "finite"),
        (lambda: ax.Sphere([1, 2]), "does not sweep"),
        (lambda: ax.Sphere("1 kg"), "Sphere's radius.*'kg'"),
        (lambda: ax.Sphere(None), "Sphere's radius"),
        (lambda: ax.Box((1, 0, 1)), "positive"),
        (lambda: ax.Cylinder((0, 0, 0), (0, 0, 0), 1), "Give it a length"),
        (lambda: ax.Plate([*SQUARE[:3], (0, 1, 0.1)]), "one plane"),
        (lambda: ax.Plate([(0, 0, 0), (2, 1, 0), (2, 0, 0), (0, 2, 0)]), "in order"),
        (lambda: ax.Plate([(0, 0, 0), (1, 0, 0), (2, 0, 0)]), "no area"),
        (lambda: ax.Surface(SQUARE, [(1, 2, 4)]), "numbered from 0 to 3"),
        (lambda: ax.Surface(SQUARE, [(0, 1, 2, 3)]), "three whole numbers"),
        (lambda: ax.Surface(SQUARE, [(0, 1, 1)]), "has none"),
        (lambda: ax.Surface(SQUARE, np.zeros((500_001, 3), int)), "limit of 500,000"),
        (lambda: ax.Structure([BUS], {"feed": ("bus", None)}), "must be a dict"),
        (lambda: ax.Structure({"bus": 3}, {"feed": ("bus", None)}), "must be a part"),
        (lambda: ax.Structure({"bus": BUS}, {}), "ports"),
        (lambda: ax.Structure({"bus": BUS}, {"feed": ("buss", None)}), "'feed'.*mean 'bus'"),
        (lambda: ax.Structure({"bus": BUS}, {"feed": ("bus", "bus")}), "to itself"),
        (lambda: alone(*(ax.Sphere(1, (n, 0, 0)) for n in range(501))), "limit of 500"),
        (lambda: solved(cubesat(), n_panels=6000), "6,032 elements.*limit of 6,000"),
        (lambda: ax.solve(cubesat(), VACUUM, 1e6, method=ax.Collocation()), "one straight wire"),
        (lambda: ax.closed_form(cubesat(), VACUUM, 1e6), "no closed form"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(ax.InputError, match=message):
        make()


def test_a_loop_of_ports_is_refused_by_name():
    balls = {name: ax.Sphere(0.1, (n, 0, 0)) for n, name in enumerate("abcd")}
    tree = {"p": ("a", "b"), "aside": ("d", "a"), "q": ("c", None), "r": ("b", None)}
    ax.Structure(balls, tree)
    with pytest.raises(ax.InputError, match="ports 'p', 'q', 'r' and 's' form a loop"):
        ax.Structure(balls, tree | {"s": ("c", "a")})


@pytest.mark.parametrize(
    ("one", "other", "message"),
    [
        (ax.Wire([(0.05, 0, 0), (1, 0, 0)], 0.001), BUS, "wire of 'a' touches .* box of 'b'"),
        (ax.Wire([(0.055, 0, -1), (0.055, 0, 1)], 0.01), BUS, "touches"),
        (ax.Wire([(0, 0, 0), (0, 0, 0.1)], 0.001), BUS, "wire of 'a' lies inside the box of 'b'"),
        (ax.Wire([(0, 0, 0), (0, 0, 0.1)], 0.001), surface(box((1, 1, 1))), "inside the surface"),
        (ax.Wire([(0.3, 0.3, -1), (0.3, 0.4, 1)], 1e-4), ax.Plate(SQUARE), "crosses the plate"),
        (ax.Wire([(0.6, 0, 0.8), (1.2, 0, 1.6)], 1e-3), ax.Sphere(1), "touches"),
        (ax.Wire([(-1, 0, 0), (1, 0, 0)], 1e-3), ax.Wire([(0, -1, 0), (0, 2, 0)], 1e-3), "crosses"),
        (ax.Wire([(0, 0, 0), (1, 0, 0)], 1e-3), ax.Wire([(0, 0, 0), (-1, 0, 0)], 1e-3), "touches"),
        (ax.Box((0.1, 0.1, 0.1), (0, 0, 0.2)), BUS, "touches"),
        (ax.Sphere(1, (1.2, 1.6, 0)), ax.Sphere(1), "touches"),
        (ax.Sphere(2), BUS, "box of 'b' lies inside the sphere of 'a'"),
        (ax.Plate(np.add(SQUARE, (0.5, 0.5, 0))), ax.Plate(SQUARE), "touches"),
    ],
)
def test_conductors_that_meet_are_refused_by_name(one, other, message):
    with pytest.raises(ax.InputError, match=message):
        ax.Structure({"a": one, "b": other}, {"feed": ("a", "b")})


def test_a_narrow_gap_is_not_a_contact():
    wire = ax.Wire([(0.05001, 0, 0), (1, 0, 0)], 0.0075)
    ax.Structure({"a": wire, "b": BUS}, {"feed": ("a", "b")})


def test_a_doubled_wire_is_refused():
    wire = ax.Wire([(0, 0, 0), (0, 0, 1)], 0.001)
    with pytest.raises(ax.InputError, match=r"\(part 1\) runs along .* \(part 2\)"):
        alone(wire, ax.Wire([(0, 0, 0.5), (0, 0, 2)], 0.001))
    with pytest.raises(ax.InputError, match="runs along itself"):
        alone(ax.Wire([(0, 0, 0), (0, 0, 1), (0, 0, 0.5)], 0.001))


@pytest.mark.parametrize(
    "parts",
    [
        [ax.Box((0.1, 0.1, 0.2), (0, 0, -0.05)), ax.Box((0.1, 0.1, 0.2), (0, 0, 0.05))],
        [ax.Box((0.1, 0.1, 0.2), (0, 0, -0.05)), ax.Box((0.1, 0.1, 0.1), (0, 0, 0.1))],
        [BUS, BUS],
        [BUS, ax.Sphere(0.03), ax.Wire([(0, 0, -0.1), (0, 0, 0.1)], 0.001)],
        [BUS, ax.Plate([(0, 0, 0.15), (0.05, 0, 0.15), (0, 0.05, 0.15)])],
    ],
    ids=["overlapping", "abutting", "twice", "buried", "lying on it"],
)
def test_parts_of_one_conductor_unite(parts):
    assert_alike(fed(*parts, sheath=0.001), cubesat(sheath=0.001), DENSE)


def test_a_boom_through_its_body_is_two_booms():
    through = ax.Wire([(0, -0.5, 0), (0, 0.8, 0)], 0.005)
    halves = [ax.Wire([(0, y, 0), (0, tip, 0)], 0.005) for y, tip in ((-0.05, -0.5), (0.05, 0.8))]
    first = assert_alike(fed(BUS, through), fed(BUS, *halves))
    assert abs(first.impedance) < 0.9 * 16_459


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj", "ply"])
@pytest.mark.slow
def test_cad_files_in_millimetres(kind, tmp_path):
    path, data = tmp_path / f"bus.{kind[:3].upper()}", box((100, 100, 300)).export(file_type=kind)
    if kind == "stl":
        data = b"solid, as some programs begin a binary file".ljust(80) + data[80:]
    path.write_bytes(
        data.replace("solid ", "solid Gehäuse", 1).encode("latin-1")
        if isinstance(data, str)
        else data
    )
    read = ax.Surface.read(path, "mm")
    assert read.repairs == ()
    assert_allclose(solved(fed(read), n_segments=16).impedance, 16_459j, rtol=0.003)


def test_faults_are_repaired_and_told():
    mesh = subdivided(box((0.1, 0.1, 0.3)), 1)
    faces = np.vstack([mesh.faces[:5, ::-1], mesh.faces[5:], mesh.faces[7:9], [(0, 0, 1)]])
    with pytest.warns(ax.ValidityWarning, match="1 empty .* 2 doubled .* 5 flipped"):
        faulty = ax.Surface(mesh.vertices, faces)
    assert ax.Surface(faulty.vertices, faulty.faces) == faulty
    ds = assert_alike(fed(faulty), cubesat())
    assert "the surface of 'bus': 1 empty triangles dropped" in ds.attrs["surface_changes"]


@pytest.mark.slow
def test_a_leaky_shell_and_a_wall_within_do_not_add_wetted_area():
    leaky = subdivided(box((0.1, 0.1, 0.3)), 3)
    leaky.update_faces(np.arange(len(leaky.faces)) != 5)
    walled = box((0.1, 0.1, 0.2), (0, 0, -0.05)) + box((0.1, 0.1, 0.1), (0, 0, 0.1))
    for mesh in (leaky, walled):
        assert_alike(fed(surface(mesh), sheath=0.001), cubesat(sheath=0.001), DENSE)


def test_both_sides_of_an_open_shell_are_wet():
    sheet = surface(subdivided(trimesh.Trimesh(SQUARE, [(0, 1, 2), (0, 2, 3)]), 5))
    ds = solved(alone(sheet, sheath=1e-3), ax.Medium(1e9), n_panels=100)
    assert_allclose(ds.impedance, 1j * 1e-3 / (2e6 * np.pi * 8.8541878188e-12 * 2), rtol=0.003)


def test_the_solids_of_an_assembly_may_overlap():
    assembly = surface(box((0.1, 0.1, 0.3)) + box((0.002, 0.6, 0.2), (0, 0.34, 0)))
    assert assembly.repairs == ()
    assert_alike(fed(assembly), fed(BUS, ax.Box((0.002, 0.6, 0.2), (0, 0.34, 0))))


@pytest.mark.slow
def test_a_hundred_thousand_slivers(tmp_path):
    subdivided(trimesh.creation.cylinder(50, 600, sections=128), 4).export(tmp_path / "rocket.stl")
    rocket = ax.Surface.read(tmp_path / "rocket.stl", "mm")
    assert len(rocket.faces) > 100_000
    ds = assert_alike(fed(rocket), fed(ax.Cylinder((0, 0, -0.3), (0, 0, 0.3), 0.05)), n_panels=500)
    assert ds.attrs["surface_mesh"] == "patches"
    ax.save(ds, tmp_path / "rocket.nc")
    assert ax.load(tmp_path / "rocket.nc").attrs["geometry"] == ds.attrs["geometry"]


def test_a_plate_whose_teeth_simplifying_would_lose_is_refused():
    teeth = [(x + dx, y, 0) for x in np.arange(60) / 60 for dx, y in [(0, 0), (1e-4, 1), (2e-4, 0)]]
    comb = ax.Plate([*teeth, (1, -0.2, 0), (0, -0.2, 0)])
    with pytest.raises(ax.InputError, match="'body' loses a feature"):
        solved(alone(comb), n_panels=40)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.step", b"ISO-10303-21;", "not an STL, OBJ or PLY"),
        ("a.stl", b"", "a.stl"),
        ("a.stl", box((1, 1, 1)).export(file_type="stl")[:-20], "a.stl"),
        ("a.stl", box((1, 1, 1)).export(file_type="stl_ascii").encode()[:-300], "a.stl"),
        ("a.stl", bytes(80) + struct.pack("<I12fH", 1, *[np.nan] * 12, 0), "finite"),
        ("a.ply", b"not a mesh", "a.ply"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\n", "a.obj"),
        ("a.ply", b"ply\nformat ascii 1.0\nelement face 900000\n", "limit of 500,000"),
    ],
    ids=range(8),
)
def test_broken_files_are_refused(name, data, message, tmp_path):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ax.InputError, match=message):
        ax.Surface.read(tmp_path / name, "mm")
