"""Reading a surface from a CAD file, and mending its usual faults."""

import re
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError, MissingFileError
from .._physics.structure.triangles import Triangles, united

MAX_TRIANGLES = 500_000
MAX_FILE_BYTES = 150_000_000
_FORMATS = ("stl", "obj", "ply")
# Of the surface's size. CAD files hold single precision.
_SAME_VERTEX = 1e-7


def read_triangles(path: str | PathLike[str]) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and faces, as the file has them."""
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"{path!r:.60} is not a file's path.")
    file = Path(path).expanduser()
    kind = file.suffix.lower().removeprefix(".")
    if not file.is_file():
        raise MissingFileError(f"There is no file {file}.")
    if kind not in _FORMATS:
        raise InputError(f"{file.name} is not an STL, OBJ or PLY file. Export it as one of those.")
    if file.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{file.name} is above the limit of {MAX_FILE_BYTES // 10**6} MB. Export it coarser."
        )
    data = file.read_bytes()
    n_binary = int.from_bytes(data[80:84], "little")
    if kind == "stl" and len(data) == 84 + 50 * n_binary:
        _refuse_too_many(n_binary)
    elif kind == "ply":
        stated = re.search(rb"element face (\d{1,18})", data[:10_000])
        _refuse_too_many(int(stated[1]) if stated else 0)
    else:
        _refuse_too_many(data.count(b"endfacet" if kind == "stl" else b"\nf "))
        # Only names and comments can be other than ASCII, in an encoding that nothing states.
        data = data.decode("ascii", "ignore").encode()
    import trimesh

    try:
        # From bytes, so that a file cannot have other files opened for it.
        mesh = trimesh.load_mesh(BytesIO(data), kind, process=False, skip_materials=True)
        vertices, faces = np.array(mesh.vertices, dtype=float), np.array(mesh.faces)
    except Exception as error:  # trimesh raises many unrelated types for a broken file
        raise InputError(f"{file.name} cannot be read as {kind.upper()}: {error}") from None
    if not len(faces):
        raise InputError(f"{file.name} holds no triangles. Is it whole, and is it {kind.upper()}?")
    return vertices, faces


def repaired(vertices: np.ndarray, faces: Any) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Vertices, faces and what was changed. A repaired surface passes through unchanged."""
    faces = _checked_faces(faces, len(vertices))
    import trimesh

    mesh = trimesh.Trimesh(vertices, faces, process=False)
    tolerance = _SAME_VERTEX * np.ptp(vertices[faces].reshape(-1, 3), axis=0).max()
    if tolerance:
        mesh.merge_vertices(digits_vertex=int(np.ceil(-np.log10(tolerance))))
    repairs = []
    for fault, sound in (
        ("empty", lambda: mesh.nondegenerate_faces(height=1e-3 * tolerance)),
        ("doubled", mesh.unique_faces),
    ):
        kept = sound()
        if not kept.any():
            raise InputError("A Surface needs a triangle with an area, and this one has none.")
        if count := np.count_nonzero(~kept):
            mesh.update_faces(kept)
            repairs.append(f"{count:,} {fault} triangles dropped")
    mesh.remove_unreferenced_vertices()

    surface = Triangles(np.array(mesh.vertices), np.array(mesh.faces))
    oriented = surface.oriented()
    if count := np.count_nonzero((oriented.faces != surface.faces).any(axis=1)):
        repairs.append(f"{count:,} flipped triangles turned")
    solids = oriented.components() if oriented.is_closed else []
    if len(solids) > 1 and len((whole := united(solids)).components()) < len(solids):
        repairs.append(f"{len(solids):,} solids united")
        *again, _ = repaired(whole.vertices, whole.faces)
        oriented = Triangles(*again)
    return oriented.vertices, oriented.faces, tuple(repairs)


def _checked_faces(given: Any, n_vertices: int) -> np.ndarray:
    try:
        faces = np.array(given)
    except ValueError:
        faces = np.empty(0)
    if faces.ndim != 2 or faces.shape[1] != 3 or not len(faces) or faces.dtype.kind not in "iu":
        raise InputError("A Surface's faces must be a list of triangles, each three whole numbers.")
    _refuse_too_many(len(faces))
    if faces.min() < 0 or faces.max() >= n_vertices:
        raise InputError(
            f"A Surface's faces name vertices from {faces.min()} to {faces.max()}, but its "
            f"vertices are numbered from 0 to {n_vertices - 1}."
        )
    return faces.astype(np.int64)


def _refuse_too_many(count: int) -> None:
    if count > MAX_TRIANGLES:
        raise InputError(
            f"A Surface of {count:,} triangles is above the limit of {MAX_TRIANGLES:,}. "
            "Export it coarser."
        )
