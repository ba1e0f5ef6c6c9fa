"""What a picture of a structure needs, without solving it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.methods import Galerkin
from .._inputs.structure import Structure, recorded_geometry
from .._physics.structure.kernel import field_frame
from .structure_mesh import DIRECTION, MESH_SETTINGS, affordable_method, checked_mesh, mesh_of


class StructureView(NamedTuple):
    """The elements of a structure, and the directions that a picture marks. Lengths are metres."""

    corners: np.ndarray
    """An array with shape (element, corner, xyz). A segment's third corner is NaN."""
    radius: np.ndarray
    """The radius of each segment, and 0 for a triangle."""
    conductor: np.ndarray
    """Each element's place in `conductors`."""
    conductors: tuple[str, ...]
    ports: Mapping[str, Any]
    field: np.ndarray | None
    """A unit vector along the magnetic field, or None if its direction is swept or unknown."""
    physical_axes: dict[str, np.ndarray]
    """A unit vector for each port that has one, as `physical_axes` gives them."""


def view_of(source: Structure | xr.Dataset) -> StructureView:
    """Returns the elements that a result holds, in the order of `element_sigma`.

    A result that holds none, or a bare `Structure`, is meshed for the purpose.
    """
    if isinstance(source, Structure):
        structure, values = source, source.parameters()
    else:
        structure = Structure(*recorded_geometry(str(source.attrs.get("geometry"))))
        values = {str(name): each.values for name, each in source.coords.items()}
    names = tuple(structure.conductors)
    if isinstance(source, xr.Dataset) and _holds_one_mesh(source):
        ds = source[["element_corners", "element_radius", "element_conductor"]]
        ds = ds.squeeze([dim for dim in ds["element_radius"].dims if dim != "element"])
        ds = ds.isel(element=np.isfinite(ds["element_radius"].values))
        corners = ds["element_corners"].sel(axis=["x", "y", "z"])
        elements = (
            corners.transpose("element", "corner", "axis").values,
            ds["element_radius"].values,
            np.array([names.index(name) for name in ds["element_conductor"].values.tolist()]),
        )
    else:
        single = {
            n: values[n] for n in (*MESH_SETTINGS, *DIRECTION) if np.size(values.get(n, ())) == 1
        }
        default = affordable_method(structure, Galerkin()).parameters()
        mesh = checked_mesh(mesh_of(structure, default | single))
        if not mesh.exists:
            raise InputError("This point has no mesh to show: see its quality_flag.")
        elements = mesh.element_corners, mesh.element_radii, mesh.element_conductors
    angles = [np.unique(values.get(name, np.nan)) for name in DIRECTION]
    known = all(len(each) == 1 and np.isfinite(each[0]) for each in angles)
    field = field_frame(angles[0][0], angles[1][0])[2] if known else None
    return StructureView(*elements, names, structure.ports, field, physical_axes(structure))


def physical_axes(structure: Structure) -> dict[str, np.ndarray]:
    """Returns the direction in which each port's antenna points, to compare with its effective one.

    It runs from the middle of the second conductor to that of the first; but a wire against a body,
    or against infinity, points from its foot to its tip.
    """
    geometry, names, axes = structure.geometry, list(structure.conductors), {}

    def middle(name: str) -> np.ndarray:
        owners = zip(geometry.shapes, geometry.conductors, strict=True)
        own = [shape for shape, conductor in owners if names[conductor] == name]
        centres, areas = [each.bounds.mean(axis=0) for each in own], [each.area for each in own]
        return np.average(centres, axis=0, weights=areas)

    bodies = {names[geometry.conductors[number]] for number in geometry.bodies}
    for port, (plus, minus) in structure.ports.items():
        if plus not in bodies and (minus is None or minus in bodies):
            pieces = [piece for conductor, piece in geometry.pieces if names[conductor] == plus]
            foot, tip = pieces[0].start, pieces[-1].end
            span = tip - foot
            if minus is not None and span @ (foot + tip - 2 * middle(minus)) < 0:
                span = -span
        else:
            span = np.zeros(3) if minus is None else middle(plus) - middle(minus)
        if (length := np.linalg.norm(span)) > 1e-9 * geometry.half_span:
            axes[port] = span / length
    return axes


def _holds_one_mesh(ds: xr.Dataset) -> bool:
    if not {"element_corners", "element_radius", "element_conductor"} <= set(ds.variables):
        return False
    sizes = ds["element_corners"].sizes
    whole = sizes.get("corner") == sizes.get("axis") == 3
    return whole and ds["element_corners"].size == 9 * sizes.get("element", 0)


def major_axis(length: np.ndarray) -> np.ndarray:
    """Returns the semi-major axis of the ellipse that a complex effective length traces."""
    return (length * np.exp(-0.5j * np.angle(length @ length))).real
