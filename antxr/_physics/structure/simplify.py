"""Fewer triangles for a plate whose outline has more corners than its mesh can afford."""

from functools import lru_cache

import numpy as np

from .shapes import Shell
from .triangles import Triangles, as_manifold, from_manifold

_FEWEST = 24
# Shares of the plate's size. The first only removes corners that lie on a straight side.
_TOLERANCES = (1e-6, *(5e-5 * 1.6 ** np.arange(17)).tolist())
_ANY_DIRECTION = np.array([0.4563, 0.5817, 0.6734])


def simplified(plate: Shell, count: int) -> Triangles:
    """Removes ever larger detail until about `count` triangles are left, if that can be done."""
    mesh, count = plate.triangles, max(count, _FEWEST)
    for step in range(len(_TOLERANCES)):
        if len(mesh) <= 1.05 * count or not len(fewer := without_detail(plate, step)):
            break
        mesh = fewer
    return mesh


@lru_cache(maxsize=64)
def without_detail(plate: Shell, step: int) -> Triangles:
    """Returns the plate without the detail that is smaller than the tolerance at that step."""
    mesh = without_detail(plate, step - 1) if step else plate.triangles
    # The library takes only solids, so the rim is joined to a far point for the while.
    size, rim = np.linalg.norm(np.ptp(mesh.vertices, axis=0)), mesh.rim()
    apex = mesh.vertices[0] + 4 * size * _ANY_DIRECTION
    lid = np.column_stack([rim[:, ::-1], np.full(len(rim), len(mesh.vertices))])
    solid = as_manifold(Triangles(np.vstack([mesh.vertices, apex]), np.vstack([mesh.faces, lid])))
    if solid.is_empty():
        return mesh
    fewer = from_manifold(solid.simplify(_TOLERANCES[step] * plate.size))
    is_apex = np.linalg.norm(fewer.vertices - apex, axis=1) < size
    return fewer.subset(np.flatnonzero(~is_apex[fewer.faces].any(axis=1)))


def departure(given: Triangles, mesh: Triangles) -> float:
    """Returns how far the farthest of the given vertices lies from the mesh, m."""
    return float(np.linalg.norm(given.vertices - mesh.nearest(given.vertices), axis=1).max())
