"""Fewer triangles for an imported surface."""

from functools import lru_cache
from threading import Lock

import numpy as np

from .shapes import Shell
from .triangles import Triangles, areas, as_manifold, from_manifold

_FEWEST = 24
# Of the surface's size. The first only merges triangles that lie in one plane.
_TOLERANCES = (1e-6, *(5e-5 * 1.6 ** np.arange(17)).tolist())
_COLLAPSIBLE = 12
_ANY_DIRECTION = np.array([0.4563, 0.5817, 0.6734])
_MOST_CHECKED = 4000
# The library keeps its mesh in global variables.
_lock = Lock()


@lru_cache(maxsize=32)
def simplified(shell: Shell, count: int) -> Triangles:
    """At most about `count` triangles, if it can be done.

    Detail below a tolerance goes, and the tolerance rises until that is enough. Collapsing the
    cheapest edges keeps a smooth body better, but it eats into rims, and stalls or tears on the
    slivers that CAD programs make: it is taken only where it proves the better.
    """
    steps, count = [shell.triangles], max(count, _FEWEST)
    for step in range(len(_TOLERANCES)):
        if len(steps[-1]) <= 1.05 * count or not len(fewer := without_detail(shell, step)):
            break
        steps.append(fewer)
    start = next((each for each in steps if len(each) < _COLLAPSIBLE * count), steps[-1])
    if start is steps[-1] or not start.is_closed:
        return steps[-1]
    collapsed = _collapsed(start, count)
    if not (0 < len(collapsed) <= 1.05 * count and collapsed.is_closed):
        return steps[-1]
    return min(steps[-1], collapsed, key=lambda mesh: departure(start, mesh))


@lru_cache(maxsize=64)
def without_detail(shell: Shell, step: int) -> Triangles:
    """After that many rises of the tolerance."""
    start = without_detail(shell, step - 1) if step else shell.triangles
    pieces = [_within(each, _TOLERANCES[step] * shell.size) for each in start.components()]
    offsets = np.cumsum([0, *(len(each.vertices) for each in pieces)])
    return Triangles(
        np.concatenate([each.vertices for each in pieces]),
        np.concatenate([each.faces + at for each, at in zip(pieces, offsets, strict=False)]),
    )


def _within(mesh: Triangles, tolerance: float) -> Triangles:
    """The library takes only solids, so any rim is joined to a far point for the while."""
    size, rim = np.linalg.norm(np.ptp(mesh.vertices, axis=0)), mesh.rim()
    apex = mesh.vertices[0] + 4 * size * _ANY_DIRECTION
    lid = np.column_stack([rim[:, ::-1], np.full(len(rim), len(mesh.vertices))])
    solid = as_manifold(Triangles(np.vstack([mesh.vertices, apex]), np.vstack([mesh.faces, lid])))
    if solid.is_empty():
        return mesh
    fewer = from_manifold(solid.simplify(tolerance))
    is_apex = np.linalg.norm(fewer.vertices - apex, axis=1) < size
    return fewer.subset(np.flatnonzero(~is_apex[fewer.faces].any(axis=1)))


def _collapsed(mesh: Triangles, count: int) -> Triangles:
    """By the edges that move it least (Garland and Heckbert 1997)."""
    from fast_simplification import simplify

    # The library's thresholds are absolute, so it is given one size.
    centre, size = mesh.vertices.mean(axis=0), np.linalg.norm(np.ptp(mesh.vertices, axis=0))
    with _lock:
        vertices, faces = simplify(
            (mesh.vertices - centre) / size, mesh.faces.copy(), target_count=count
        )
    mesh = Triangles(centre + size * vertices.astype(float), faces.astype(int))
    # It can leave empty and doubled triangles.
    first = np.sort(np.unique(np.sort(mesh.faces, axis=1), axis=0, return_index=True)[1])
    return mesh.subset(first[areas(mesh.corners[first]) > 1e-12 * size**2])


def departure(given: Triangles, mesh: Triangles) -> float:
    """How far the given vertices lie from the mesh, at most: the outermost, and a sample."""
    vertices = given.vertices
    chosen = [vertices.argmin(axis=0), vertices.argmax(axis=0)]
    chosen.append(np.arange(0, len(vertices), len(vertices) // _MOST_CHECKED + 1))
    points = vertices[np.concatenate(chosen)]
    return float(np.linalg.norm(points - mesh.nearest(points), axis=1).max())
