"""A structure's mesh as a result sees it: its choice, its limits and its coordinates."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.methods import Galerkin, Method
from .._inputs.parts import Surface
from .._inputs.structure import Structure, label_of
from .._physics.structure.bodies_mesh import casts_shadows, coverings
from .._physics.structure.geometry import Geometry
from .._physics.structure.lines import BY_LENGTH, counts_by_length
from .._physics.structure.mesh import Mesh
from .._physics.structure.shapes import Shell
from .._physics.structure.simplify import departure
from .._sweep.capacity import require_memory
from .._sweep.grid import variable

DEFAULT_PANELS = 500
MAX_ELEMENTS = 6000
DIRECTION = ("angle", "azimuth")
MESH_SETTINGS = ("n_segments", "segmentation", "n_panels")
# A mesh that is chosen by length has at most this many segments, which leaves room to refine it.
_SEGMENTS_BY_LENGTH = 4000
# A plate that moves by this share of its size has lost a feature, which no error estimate can see.
_LARGEST_DEPARTURE = 0.04
# For each pair of elements, and for each pair of patches while they are refined.
_BYTES_PER_ENTRY, _BYTES_PER_PATCH_ENTRY = 48, 150


def affordable_method(structure: Structure, method: Method) -> Method:
    """Returns the method, with segments by length if its default ones would pass the limit."""
    geometry, default, given = structure.geometry, Galerkin(), method.parameters()
    n_panels = int(np.max(given.get("n_panels", DEFAULT_PANELS))) if geometry.bodies else 0
    has_default_segments = all(
        np.array_equal(given[name], value) for name, value in default.parameters().items()
    )
    most = int(default.parameters()["n_segments"])
    if not has_default_segments or len(geometry.pieces) * most + n_panels <= MAX_ELEMENTS:
        return method
    allowed, terminals = min(_SEGMENTS_BY_LENGTH, MAX_ELEMENTS - n_panels), _terminals(structure)
    # Where the panels leave too little room, fewer segments would only hide the true cause.
    for n_segments in range(most, 7, -2):
        if counts_by_length(geometry, n_segments, terminals).sum() <= allowed:
            return replace(method, n_segments=n_segments, segmentation=BY_LENGTH)
    return method


def mesh_of(structure: Structure, values: Mapping[str, Any]) -> Mesh:
    """Returns the mesh for one value of each setting, facing the field if it has one direction."""
    settings = {"n_panels": DEFAULT_PANELS, **values}
    n_segments, segmentation, n_panels = (np.asarray(settings[n]).item() for n in MESH_SETTINGS)
    mesh = Mesh(
        structure.geometry,
        int(n_segments),
        str(segmentation),
        int(n_panels),
        shadow=(0.0, 0.0) if casts_shadows(structure.geometry) else None,
        terminals=_terminals(structure) if segmentation == BY_LENGTH else (),
    )
    angle, azimuth = (np.unique(settings.get(name, 0.0)) for name in DIRECTION)
    return mesh.facing((angle[0], azimuth[0])) if len(angle) == len(azimuth) == 1 else mesh


def _terminals(structure: Structure) -> tuple[int, ...]:
    named = {name for ends in structure.ports.values() for name in ends}
    return tuple(number for number, name in enumerate(structure.conductors) if name in named)


def checked_mesh(mesh: Mesh) -> Mesh:
    """Returns the mesh, or raises `InputError` if it is too large, or too coarse for a plate."""
    geometry = mesh.geometry
    require_size(mesh)
    # Each body has a least number of triangles, and a union makes more.
    _refuse_above_limit(mesh, len(mesh.basis.conductors), slack=1.25)
    _require_room(mesh.n_wire + len(mesh.basis.conductors), _BYTES_PER_ENTRY)
    for number, moved in _departures(geometry, mesh.n_panels).items():
        if moved > _LARGEST_DEPARTURE * geometry.shapes[number].size:
            raise InputError(
                f"With n_panels = {mesh.n_panels}, {geometry.labels[number]} loses a feature that "
                f"stands {moved:.2g} m out of it. Raise n_panels, or give it as a Surface."
            )
    return mesh


def require_size(mesh: Mesh) -> None:
    """Raises `InputError`, before anything is meshed, if the settings alone pass a limit."""
    _refuse_above_limit(mesh, mesh.n_panels if mesh.geometry.bodies else 0)
    if mesh.geometry.imported:
        _require_room(mesh.n_panels, _BYTES_PER_PATCH_ENTRY)


def _require_room(n_elements: int, bytes_per_entry: int) -> None:
    what = f"A mesh of {n_elements:,} elements"
    require_memory(bytes_per_entry * n_elements**2, what, "Lower n_panels or n_segments.")


def _refuse_above_limit(mesh: Mesh, n_panels: int, slack: float = 1) -> None:
    counts = mesh.segment_counts
    if counts.sum() + n_panels > slack * MAX_ELEMENTS:
        advice = "Use a lower n_panels or n_segments"
        if len(counts) > 1 and mesh.segmentation != BY_LENGTH:
            advice += f", or segmentation={BY_LENGTH!r}"
        raise InputError(
            f"This structure needs {counts.sum() + n_panels:,} elements ({n_panels:,} panels, and "
            f"{counts.sum():,} segments on {len(counts)} straight pieces), above the limit of "
            f"{MAX_ELEMENTS:,}. {advice}."
        )


def surface_changes(structure: Structure, n_panels: int) -> str:
    """Tells in words how imported surfaces were repaired, and how plates were simplified."""
    geometry = structure.geometry
    changes = [
        f"In {label_of(name, parts, index)}: {'; '.join(part.repairs)}."
        for name, parts in structure.conductors.items()
        for index, part in enumerate(parts)
        if isinstance(part, Surface) and part.repairs
    ]
    changes += [
        f"With n_panels = {n_panels}, {geometry.labels[number]} is simplified, which moves it by "
        f"up to about {moved:.2g} m."
        for number, moved in _departures(geometry, n_panels).items()
        if moved > 1e-6 * geometry.shapes[number].size
    ]
    return " ".join(changes)


@lru_cache(maxsize=16)
def _departures(geometry: Geometry, n_panels: int) -> dict[int, float]:
    """Returns how far meshing moves each polygonal plate, by the number of its shape."""
    plates = {n: each for n, each in enumerate(geometry.shapes) if type(each) is Shell}
    meshes = coverings(geometry, n_panels) if plates else {}
    return {n: departure(plates[n].triangles, meshes[n]) for n in meshes if n in plates}


def element_coordinates(
    sizes: dict[str, int], meshes: list[Mesh], conductors: np.ndarray
) -> dict[str, xr.Variable]:
    """Returns the coordinates that record the meshes, padded to the one with most elements.

    Args:
        sizes: The dimensions that the mesh changes along.
        meshes: The mesh at each place along them, with the last dimension varying fastest.
        conductors: The conductors' names.
    """
    most = max(mesh.n_elements for mesh in meshes)
    require_memory(
        len(meshes) * most * (88 + conductors.itemsize),
        f"Recording {len(meshes):,} meshes",
        "Ask for outputs='impedance'.",
    )

    def padded(name: str, arrays: list[np.ndarray], *own: str) -> xr.Variable:
        blank = "" if arrays[0].dtype.kind == "U" else np.nan
        values = np.full((len(meshes), most, *arrays[0].shape[1:]), blank, arrays[0].dtype)
        for row, array in zip(values, arrays, strict=True):
            row[: len(array)] = array
        values = values.reshape(*sizes.values(), *values.shape[1:])
        return variable(name, [*sizes, "element", *own], values)

    columns: dict[str, tuple] = {
        "element_corners": ([mesh.element_corners for mesh in meshes], "corner", "axis"),
        "element_radius": ([mesh.element_radii for mesh in meshes],),
        "element_area": ([mesh.element_areas for mesh in meshes],),
        "element_conductor": ([conductors[mesh.element_conductors] for mesh in meshes],),
    }
    return {name: padded(name, *column) for name, column in columns.items()}
