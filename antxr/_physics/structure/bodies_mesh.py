"""Shares the panels among a structure's bodies, and meshes each conductor as its parts require.

A conductor of boxes, spheres, cylinders and plates is covered with graded triangles (`panels`).
One that has an imported surface is divided into patches (`patches`), with all its other bodies.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..memory import remembered
from .basis import FACET, TRIANGLE, Basis
from .focus import Focus
from .geometry import Geometry
from .kernel import Direction, field_frame
from .panels import covering, outer_panels
from .shapes import Ball, Drum, Piece
from .triangles import Triangles

if TYPE_CHECKING:
    from .patches.exposure import Skin
    from .patches.slots import Wetting

_FEWEST_PANELS = 24
_MOST_TARGETS = 24
# The error of patches falls about as 1/count, so with half as many the change would only equal
# it. With this share, the change covers it.
_HALVED_PATCHES = 0.36
# Enough that a sphere or a cylinder beside an imported surface is within 0.1 % of its true size.
_CELLS_OF_CURVED_PARTS = 6000


def basis_of(geometry: Geometry, n_panels: int, shadow: Direction | None, is_halved: bool) -> Basis:
    """Meshes all the bodies. The arguments are those of a `Mesh`."""
    settings = geometry, n_panels, shadow, is_halved
    return Basis(_triangles(*settings), _facets(*settings))


def coverings(
    geometry: Geometry, n_panels: int, shadow: Direction | None = None, is_halved: bool = False
) -> dict[int, Triangles]:
    """Returns the triangles on each body that is not in patches, by the number of its shape."""
    result = {}
    for number, share in _shares(geometry, n_panels).items():
        if geometry.conductors[number] in geometry.imported:
            continue
        shape, foci = geometry.shapes[number], _foci(geometry, number, shadow)
        result[number] = mesh = covering(shape, max(_FEWEST_PANELS, share), foci)
        if is_halved:
            half = covering(shape, len(mesh) / 2, foci)
            # Where there is no coarser mesh, only a finer one can show the error.
            coarser = len(half) < 0.7 * len(mesh)
            result[number] = half if coarser else covering(shape, 3 * len(mesh), foci)
    return result


def casts_shadows(geometry: Geometry) -> bool:
    """Returns whether the mesh depends on the field's direction, as it does near any focus."""
    return any(_foci(geometry, number, None) for number in geometry.bodies)


def _shares(geometry: Geometry, n_panels: int) -> dict[int, float]:
    # A small body's capacitance matters as much as a large one's, so size counts for little.
    weights = np.array([geometry.shapes[number].area for number in geometry.bodies]) ** 0.25
    return dict(zip(geometry.bodies, n_panels * weights / weights.sum(), strict=True))


def _foci(geometry: Geometry, number: int, shadow: Direction | None) -> list[Focus]:
    """Returns every wire, and other conductors' bodies that are much thinner than this one."""
    body, own = geometry.shapes[number], geometry.conductors[number]
    field = np.zeros(3) if shadow is None else field_frame(*shadow)[2]
    foci = [Focus(*piece.core, piece.wire_length, field) for _, piece in geometry.pieces]
    for other in geometry.bodies:
        shape = geometry.shapes[other]
        if geometry.conductors[other] != own and shape.core[2] < body.core[2] / 3:
            foci.append(Focus(*shape.core, shape.size, field))
    return foci


@remembered
def _triangles(
    geometry: Geometry, n_panels: int, shadow: Direction | None, is_halved: bool
) -> np.ndarray:
    meshes, result = coverings(geometry, n_panels, shadow, is_halved), [np.empty(0, TRIANGLE)]
    for conductor in sorted({geometry.conductors[number] for number in meshes}):
        own = geometry.bodies_of(conductor)
        corners, wet_areas = outer_panels(
            [geometry.shapes[n] for n in own], [meshes[n] for n in own]
        )
        records = np.empty(len(corners), TRIANGLE)
        records["corners"], records["wet_area"] = corners, wet_areas
        records["conductor"] = conductor
        result.append(records)
    return np.concatenate(result)


@remembered
def _facets(
    geometry: Geometry, n_panels: int, shadow: Direction | None, is_halved: bool
) -> np.ndarray:
    if not geometry.imported:
        return np.empty(0, FACET)
    from .patches.refinement import Body, facets_of

    bodies, shares = [], _shares(geometry, n_panels)
    for conductor in geometry.imported:
        count = max(_FEWEST_PANELS, sum(shares[n] for n in geometry.bodies_of(conductor)))
        count = round(count * _HALVED_PATCHES if is_halved else count)
        foci = _foci_of_conductor(geometry, conductor, shadow)
        bodies.append(Body(conductor, skin_of(geometry, conductor), count, foci))
    return facets_of(bodies)


def _foci_of_conductor(geometry: Geometry, conductor: int, shadow: Direction | None) -> list[Focus]:
    largest = max(geometry.bodies_of(conductor), key=lambda n: geometry.shapes[n].core[2])
    return _foci(geometry, largest, shadow)


@lru_cache(maxsize=4)
def skin_of(geometry: Geometry, conductor: int) -> "Skin":
    """Returns the exposed surface of a conductor's bodies, which every mesh of it starts from."""
    from .patches.exposure import exposed_skin

    corners, foci = (
        _all_triangles(geometry, conductor),
        _foci_of_conductor(geometry, conductor, None),
    )
    return exposed_skin(corners, foci, _targets(geometry, conductor, corners))


@lru_cache(maxsize=64)
def wetting_of(geometry: Geometry, conductor: int) -> "Wetting | None":
    """Returns how sheaths bury a conductor's bodies. One simple part has no slot, and gets None."""
    if len(geometry.bodies_of(conductor)) == 1 and conductor not in geometry.imported:
        return None
    from .patches.slots import wetting

    corners = _all_triangles(geometry, conductor)
    return wetting(corners, _targets(geometry, conductor, corners))


def _targets(geometry: Geometry, conductor: int, corners: np.ndarray) -> np.ndarray:
    """Returns a few points on other conductors that may lie in a cavity of these triangles."""
    targets = [np.empty((0, 3))]
    for shape, owner in zip(geometry.shapes, geometry.conductors, strict=True):
        if owner != conductor and isinstance(shape, Piece):
            targets.append(np.linspace(shape.start, shape.end, 9))
        elif owner != conductor:
            targets.append(shape.outline[:: len(shape.outline) // 9 + 1, 0])
    points = np.concatenate(targets)
    is_within = (points >= corners.min(axis=(0, 1))) & (points <= corners.max(axis=(0, 1)))
    within = points[is_within.all(axis=1)]
    return within[:: len(within) // _MOST_TARGETS + 1]


def _all_triangles(geometry: Geometry, conductor: int) -> np.ndarray:
    """Returns the corners of triangles that cover each of a conductor's bodies as a whole."""
    corners = [
        shape.grid(_CELLS_OF_CURVED_PARTS if isinstance(shape, Ball | Drum) else 1).corners
        for shape in (geometry.shapes[number] for number in geometry.bodies_of(conductor))
    ]
    return np.concatenate(corners)
