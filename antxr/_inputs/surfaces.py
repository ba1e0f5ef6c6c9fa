"""Reads a surface from a CAD file, checks it against the file's own faces, and mends its faults."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError, MissingFileError
from .._physics.structure.polygons import area_vectors, fans, triangulated
from .._physics.structure.triangles import Triangles, normals
from .cad_formats import Polygons, parse_obj, parse_ply, parse_stl, stated_faces

MAX_TRIANGLES = 500_000
MAX_FILE_BYTES = 150_000_000
_PARSERS = {"stl": parse_stl, "obj": parse_obj, "ply": parse_ply}
# Vertices within this share of the surface's size are one. CAD files hold single precision.
_SAME_VERTEX = 1e-7
# Faces that cross themselves are refused if they put more than this share of the area in doubt.
_DOUBTFUL_AREA = 1e-3


def read_triangles(path: str | PathLike[str]) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Returns a file's vertices, triangles that tile its faces, and notes on what does not fit."""
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"{path!r:.60} is not a file's path.")
    file = Path(path).expanduser()
    kind = file.suffix.lower().removeprefix(".")
    if not file.is_file():
        raise MissingFileError(f"There is no file {file}.")
    if kind not in _PARSERS:
        raise InputError(f"{file.name} is not an STL, OBJ or PLY file. Export it as one of those.")
    if file.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{file.name} is above the limit of {MAX_FILE_BYTES // 10**6} MB. Export it coarser."
        )
    data = file.read_bytes()
    _refuse_too_many(stated_faces(data, kind))
    try:
        polygons = _PARSERS[kind](data)
        faces, notes = _tiled(polygons)
    except (ValueError, OverflowError, TypeError, IndexError) as error:
        raise InputError(f"{file.name} cannot be read as {kind.upper()}: {error}.") from None
    return polygons.vertices, faces, notes


def _tiled(polygons: Polygons) -> tuple[np.ndarray, tuple[str, ...]]:
    """Cuts each face into triangles, whose area must add up to the face's own."""
    vertices, indices, counts, n_lines = polygons
    starts = np.cumsum(counts) - counts
    if not (counts >= 3).any():
        raise ValueError("it holds no faces")
    if len(wrong := np.flatnonzero((indices < 0) | (indices >= len(vertices)))):
        face = np.searchsorted(starts, wrong[0], side="right")
        raise ValueError(f"face {face:,} names a vertex that is not among its {len(vertices):,}")
    if not np.isfinite(vertices).all():
        raise ValueError("its vertices must be finite")

    triangles, owners, stated = [], [], np.zeros((len(counts), 3))
    for count in np.unique(counts[counts >= 3]).tolist():
        faces = np.flatnonzero(counts == count)
        rings = indices[starts[faces, None] + np.arange(count)]
        stated[faces], fan = area_vectors(vertices[rings]), rings[:, fans(count)]
        turning = normals(vertices[fan].reshape(-1, 3, 3)).reshape(len(faces), -1, 3)
        # A fan tiles a polygon unless one of its triangles is wound backwards.
        folds = ((turning * stated[faces, None]).sum(axis=2) < 0).any(axis=1)
        triangles.append(fan[~folds].reshape(-1, 3))
        owners.append(np.repeat(faces[~folds], count - 2))
        for face, ring in zip(faces[folds], rings[folds], strict=True):
            triangles.append(ring[triangulated(vertices[ring])])
            owners.append(np.full(len(triangles[-1]), face))
    tiles, owner = np.concatenate(triangles), np.concatenate(owners)

    notes = []
    if n_crossed := _count_crossed(normals(vertices[tiles]) / 2, owner, stated):
        notes.append(f"{n_crossed:,} small faces that cross themselves filled in")
    if n_lines := n_lines + int((counts < 3).sum()):
        notes.append(f"{n_lines:,} lines without area left out (give any that conduct as Wires)")
    return tiles[np.argsort(owner, kind="stable")], tuple(notes)


def _count_crossed(tiles: np.ndarray, owner: np.ndarray, stated: np.ndarray) -> int:
    """Counts the faces whose triangles do not have their area, and refuses any that matter.

    Args:
        tiles: The vector area of each triangle.
        owner: The face that each triangle belongs to.
        stated: The vector area of each face. A warped face is compared in its mean plane.
    """
    own = np.linalg.norm(stated, axis=1)
    true = np.linalg.norm(tiles, axis=1)
    has_plane = own > 1e-9 * np.bincount(owner, true, len(own))
    projected = np.abs((tiles * stated[owner]).sum(axis=1)) / np.maximum(own[owner], 1e-300)
    found = np.bincount(owner, np.where(has_plane[owner], projected, true), len(own))
    misfit = np.abs(found - own)
    if misfit.sum() > _DOUBTFUL_AREA * true.sum():
        face = misfit.argmax()
        raise ValueError(
            f"the edge of face {face + 1:,} crosses itself: it encloses an area of "
            f"{own[face]:.3g}, but its triangles cover {found[face]:.3g}. Export it as triangles"
        )
    return int((misfit > 1e-3 * own + 1e-12 * true.sum()).sum())


def repaired(vertices: np.ndarray, faces: Any) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Returns vertices, faces and what was changed. A repaired surface passes through unchanged."""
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
