"""Fewer triangles for an imported surface."""

from functools import lru_cache

import numpy as np

from .shapes import Shell
from .triangles import Triangles, areas

_FEWEST = 24
_MOST_CHECKED = 4000


@lru_cache(maxsize=32)
def simplified(shell: Shell, count: int) -> Triangles:
    """By collapsing the edges that move it least (Garland and Heckbert 1997)."""
    count = max(count, _FEWEST)
    if len(shell.faces) <= count:
        return shell.triangles
    from fast_simplification import simplify

    # The library's thresholds are absolute, so it is given one size.
    centre, size = shell.bounds.mean(axis=0), shell.size
    vertices, faces = simplify((shell.vertices - centre) / size, shell.faces, target_count=count)
    mesh = Triangles(centre + size * vertices.astype(float), faces.astype(int))
    _, first = np.unique(np.sort(mesh.faces, axis=1), axis=0, return_index=True)
    first = np.sort(first)
    return mesh.subset(first[areas(mesh.corners[first]) > 1e-12 * size**2])


def departure(shell: Shell, mesh: Triangles) -> float:
    """How far the given vertices lie from the mesh, at most: the outermost, and a sample."""
    vertices = shell.vertices
    chosen = [vertices.argmin(axis=0), vertices.argmax(axis=0)]
    chosen.append(np.arange(0, len(vertices), len(vertices) // _MOST_CHECKED + 1))
    points = vertices[np.concatenate(chosen)]
    return float(np.linalg.norm(points - mesh.nearest(points), axis=1).max())
