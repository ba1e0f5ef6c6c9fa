"""STL, OBJ and PLY files give exactly their own faces, or are refused with the cause."""

import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from structures import solved

import antxr as ax

CAD = Path(__file__).with_name("cad")
U_SHAPE = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
# A concave face of area 7, a triangle of area 0.5 and a square of area 1.
POINTS = [(x, y, 0) for x, y in U_SHAPE] + [(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1), (0, 0, 2)]
FACES = [list(range(8)), [8, 9, 12], [8, 9, 10, 11]]
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"


def area(surface):
    a, b, c = surface.vertices[surface.faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def read(folder, name, data):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return ax.Surface.read(folder / name, "m")


def obj(points=POINTS, faces=FACES, index=lambda n: n + 1):
    lines = [f"v {x} {y} {z}" for x, y, z in points]
    return "\n".join(lines + ["f " + " ".join(str(index(n)) for n in f) for f in faces]) + "\n"


def ply(order, points=POINTS, faces=FACES):
    """With colours, an element before the vertices, and a property after each face's list."""
    name = {"": "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = (
        f"ply\nformat {name} 1.0\ncomment from C:\\cad\\\nelement camera 1\nproperty float zoom\n"
        f"element vertex {len(points)}\nproperty uchar red\n"
        "property double x\nproperty double y\nproperty double z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nproperty short flags\n"
        "end_header\n"
    )
    rows = [("f", [1.5]), *(("B3d", [7, *each]) for each in points)]
    rows += [(f"B{len(each)}ih", [len(each), *each, 9]) for each in faces]
    if order:
        return header.encode() + b"".join(struct.pack(order + code, *row) for code, row in rows)
    return (header + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()


def text_stl(faces=FACES):
    loops = ["".join("vertex {} {} {}\n".format(*POINTS[n]) for n in face) for face in faces]
    facets = [f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops]
    return "".join(f"solid part\n{facet}endsolid part\n" for facet in facets)


def binary_stl(stated, found=2):
    records = (struct.pack("<12fH", 0, 0, 0, 0, 0, z, 1, 0, z, 0, 1, z, 0) for z in range(found))
    return b"solid".ljust(80) + struct.pack("<I", stated) + b"".join(records)


SPELLINGS = {
    "plain.obj": obj(),
    "relative.obj": obj(index=lambda n: n - len(POINTS)),
    "textured.obj": "mtllib a.mtl\nvt 0 0\nvn 0 0 1\n" + obj(index=lambda n: f"{n + 1}/1/1"),
    "normals.obj": obj(index=lambda n: f"{n + 1}//1"),
    "continued.obj": obj().replace(" 5 ", " \\\n 5 "),
    "tabs.obj": obj().replace(" ", "\t").replace("\n", " # a note\r\n  "),
    "titled.obj": "3D export\n-----\n" + obj(),
    "old-mac.obj": obj().replace("\n", "\r"),
    "marked.obj": obj().encode("utf-8-sig"),
    "wide.obj": obj().encode("utf-16"),
    "coloured.obj": obj([(x, y, f"{z} 0.5 0.5 0.5") for x, y, z in POINTS]),
    "text.ply": ply(""),
    "windows.ply": ply("").replace(b"\n", b"\r\n"),
    "little.ply": ply("<"),
    "big.ply": ply(">"),
    "solids.stl": text_stl(),
    "capitals.stl": text_stl().upper(),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_files_own_faces(name, tmp_path):
    surface = read(tmp_path, name, SPELLINGS[name])
    assert len(surface.faces) == 9
    assert_allclose(area(surface), 8.5)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(4, 40), st.sampled_from(["obj", "ply"]))
def test_a_jagged_face_in_any_plane_keeps_its_area(tmp_path_factory, seed, count, kind):
    rng = np.random.default_rng(seed)
    radii, turns = rng.uniform(0.1, 1, count), 2 * np.pi * np.arange(count) / count
    flat = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), 0 * turns])
    points = (Rotation.from_rotvec(rng.normal(size=3)).apply(flat) + rng.normal(size=3)).tolist()
    faces = [list(range(count))[:: rng.choice([-1, 1])]]
    data = obj(points, faces) if kind == "obj" else ply("<", points, faces)
    surface = read(tmp_path_factory.mktemp("cad"), f"a.{kind}", data)
    assert_allclose(area(surface), radii @ np.roll(radii, 1) * np.sin(turns[1]) / 2)


def test_a_face_with_a_bridge_to_its_hole_keeps_the_hole(tmp_path):
    ring = [(0, 0), (3, 0), (3, 3), (0, 3), (1, 1), (1, 2), (2, 2), (2, 1)]
    data = obj([(x, y, 0) for x, y in ring], [[0, 1, 2, 3, 0, 4, 5, 6, 7, 4]])
    assert_allclose(area(read(tmp_path, "a.obj", data)), 8)


def test_a_wire_over_a_notch_sees_the_notch():
    sheet = ax.Surface.read(CAD / "concave_face.obj", "m")
    assert_allclose(area(sheet), 0.07)
    wire = ax.Wire([(0.15, 0.2, 0.005), (0.15, 0.2, 0.3)], 0.001)
    read, drawn = (
        solved(ax.Structure({"wire": wire, "body": body}, {"feed": ("wire", "body")}))
        for body in (sheet, ax.Plate([(x / 10, y / 10, 0) for x, y in U_SHAPE]))
    )
    assert_allclose(read.impedance, drawn.impedance, rtol=0.003)


def test_relative_indices_count_from_their_own_place():
    surface = ax.Surface.read(CAD / "relative_indices.obj", "m")
    assert (len(surface.faces), surface.repairs) == (24, ())
    assert_allclose(np.ptp(surface.vertices, axis=0), [0.3, 0.1, 0.1])


@pytest.mark.parametrize("data", [binary_stl(0), binary_stl(2) + b"\0\0\n"], ids=["0", "padded"])
def test_a_binary_stl_may_lack_its_count_or_be_padded(data, tmp_path):
    assert_allclose(area(read(tmp_path, "a.stl", data)), 1)


def test_what_is_left_out_or_in_doubt_is_told(tmp_path):
    bow_tie = [(0, 0, 5), (2e-2, 1e-2, 5), (2e-2, 0, 5), (0, 2e-2, 5)]
    data = obj(POINTS + bow_tie, [*FACES, [13, 14, 15, 16]]) + "l 1 13\n"
    with pytest.warns(ax.ValidityWarning, match="1 small faces that cross.* 1 lines") as caught:
        read(tmp_path, "a.obj", data)
    assert [each.filename for each in caught] == [__file__]


REFUSED = {
    "beyond.obj": (TRIANGLE + "f 1 2 3\nf 1 2 4\n", "face 2 names a vertex"),
    "before.obj": (TRIANGLE + "f -1 -2 -4\n", "face 1 names a vertex"),
    "zero.obj": (TRIANGLE + "f 0 1 2\n", "face 1 names a vertex"),
    "words.obj": (TRIANGLE + "f 1 2 x\n", "line 4 has a face"),
    "commas.obj": ("v 0,5 0 0\n", "line 1 .* decimal points"),
    "broken-line.obj": (obj().replace(" 5 ", "\n5 "), "line 15 starts with '5'"),
    "spline.obj": (obj() + "surf 0 1 0 1 1 2 3 4\n", "free-form"),
    "crossed.obj": (obj(faces=[[0, 2, 1, 6]]), "face 1 crosses itself"),
    "bow-tie.obj": (obj(faces=[[8, 10, 9, 11]]), "face 1 crosses itself"),
    "short.ply": (ply("")[:-12], "ends before the 3 of 'face'"),
    "short-binary.ply": (ply("<")[:-1], "ends before the 3 of 'face'"),
    "long.ply": (ply("").replace(b"face 3", b"face 2"), "more than its header"),
    "long-binary.ply": (ply(">").replace(b"face 3", b"face 2"), "more than its header"),
    "cloud.ply": (ply("", faces=[]), "no faces"),
    "short.stl": (text_stl().removesuffix("endsolid part\n"), "cut short"),
    "fewer.stl": (binary_stl(3), "states 3 triangles, but it holds 2"),
    "more.stl": (binary_stl(1), "states 1 triangles, but it holds 2"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_that_cannot_be_read_whole_is_refused(name, tmp_path):
    data, message = REFUSED[name]
    with pytest.raises(ax.InputError, match=f"{name} .*{message}"):
        read(tmp_path, name, data)
