"""A structure's mesh as a result sees it: its limits, its coordinates and what it changed."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.parts import Surface
from .._inputs.structure import Structure, label_of
from .._physics.structure.geometry import Geometry
from .._physics.structure.mesh import Mesh, casts_shadows, coverings
from .._physics.structure.shapes import Shell
from .._physics.structure.simplify import departure
from .._sweep.capacity import require_memory
from .._sweep.grid import variable

DEFAULT_PANELS = 500
MAX_ELEMENTS = 6000
DIRECTION = ("angle", "azimuth")
MESH_SETTINGS = ("n_segments", "segmentation", "n_panels")
# Of a surface's size. Past this a boom or a panel has been lost, which no error estimate can see.
_LARGEST_DEPARTURE = 0.04
_BYTES_PER_ENTRY = 48


def mesh_of(structure: Structure, values: Mapping[str, Any]) -> Mesh:
    """With one value of each setting. It faces the field if that has one direction."""
    settings = {"n_panels": DEFAULT_PANELS, **values}
    n_segments, segmentation, n_panels = (np.asarray(settings[n]).item() for n in MESH_SETTINGS)
    shadow = (0.0, 0.0) if casts_shadows(structure.geometry) else None
    mesh = Mesh(structure.geometry, int(n_segments), str(segmentation), int(n_panels), shadow)
    angle, azimuth = (np.unique(settings.get(name, 0.0)) for name in DIRECTION)
    return mesh.facing((angle[0], azimuth[0])) if len(angle) == len(azimuth) == 1 else mesh


def checked_mesh(mesh: Mesh) -> Mesh:
    """The mesh, or an `InputError` if it is too large, or is too coarse for a surface."""
    geometry, n_wire = mesh.geometry, require_size(mesh)
    # Each body has a least number of triangles, and a union makes more.
    _refuse_above_limit(mesh, n_wire, len(mesh.panels), slack=1.25)
    n_elements = n_wire + len(mesh.panels)
    require_memory(
        _BYTES_PER_ENTRY * n_elements**2,
        f"A mesh of {n_elements:,} elements",
        "Lower n_panels or n_segments.",
    )
    for number, moved in _departures(geometry, mesh.n_panels).items():
        if moved > _LARGEST_DEPARTURE * geometry.shapes[number].size:
            raise InputError(
                f"With n_panels = {mesh.n_panels}, {geometry.labels[number]} loses a feature that "
                f"stands {moved:.2g} m out of it. Raise n_panels, or give its slender parts as "
                "Wires and Cylinders."
            )
    return mesh


def require_size(mesh: Mesh) -> int:
    """The number of segments, or an `InputError` before anything is meshed."""
    n_wire = len(mesh.geometry.pieces) * mesh.n_segments
    _refuse_above_limit(mesh, n_wire, mesh.n_panels * bool(mesh.geometry.bodies))
    return n_wire


def _refuse_above_limit(mesh: Mesh, n_wire: int, n_panels: int, slack: float = 1) -> None:
    if n_wire + n_panels > slack * MAX_ELEMENTS:
        raise InputError(
            f"This structure needs {n_wire + n_panels:,} elements ({n_panels:,} triangles, and "
            f"{mesh.n_segments} segments on each of {len(mesh.geometry.pieces)} straight pieces), "
            f"above the limit of {MAX_ELEMENTS:,}. Use a lower n_panels or n_segments."
        )


def surface_changes(structure: Structure, n_panels: int) -> str:
    """In words: how imported surfaces were repaired and simplified."""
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
    """How far meshing moves each shape that was given as triangles."""
    shells = {n: each for n, each in enumerate(geometry.shapes) if type(each) is Shell}
    meshes = coverings(geometry, n_panels) if shells else {}
    return {number: departure(shell.triangles, meshes[number]) for number, shell in shells.items()}


def element_coordinates(
    sizes: dict[str, int], meshes: list[Mesh], conductors: np.ndarray
) -> dict[str, xr.Variable]:
    """Over the dimensions that the mesh changes along, padded to the largest."""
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
