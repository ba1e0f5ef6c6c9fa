"""Turns the slivers that tile a polygon into well-shaped triangles, with strips along its rim."""

import numpy as np

from .triangles import Triangles, normals

_ROUNDS = 3


def independent_edges(mesh: Triangles, chosen: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """Picks from a mask of chosen edges, by priority, so that no two are on one triangle."""
    # Rounded, so that the order of equal edges does not hang on their last digits.
    rank = np.argsort(np.argsort(np.round(priority / priority.max(), 7), kind="stable")) + 1
    kept, free = np.zeros_like(chosen), chosen.copy()
    while free.any():
        ranks = (rank * free)[mesh.sides]
        best = free.copy()
        best[mesh.sides[ranks < ranks.max(axis=1, keepdims=True)]] = False
        kept |= best
        free[mesh.sides[best[mesh.sides].any(axis=1)]] = False
    return kept


def flipped(mesh: Triangles, fold: float) -> Triangles:
    """Brings a mesh nearer to Delaunay's, by flipping edges that fold less than `fold` degrees."""
    for _ in range(_ROUNDS):
        one, other = mesh.neighbours()
        corners, count = mesh.faces.ravel(), len(mesh.vertices)
        a, b, c = (corners[one - one % 3 + (one + step) % 3] for step in range(3))
        d = corners[other - other % 3 + (other + 2) % 3]
        faces = np.array([[a, b, c], [b, a, d], [c, a, d], [d, b, c]]).transpose(0, 2, 1)
        normal = normals(mesh.vertices[faces.reshape(-1, 3)]).reshape(4, -1, 3)
        sizes = np.linalg.norm(normal, axis=2)
        flat = np.cos(np.radians(fold)) * sizes[::2] * sizes[1::2]
        gentle = ((normal[::2] * normal[1::2]).sum(axis=2) > flat).all(axis=0)
        pa, pb, pc, pd = mesh.vertices[[a, b, c, d]]
        # The two angles that face the edge add up to more than half a turn.
        facing = np.arctan2(sizes[0], ((pa - pc) * (pb - pc)).sum(axis=1))
        facing += np.arctan2(sizes[1], ((pa - pd) * (pb - pd)).sum(axis=1))
        codes = np.minimum(c, d) * count + np.maximum(c, d)
        wanted = gentle & (facing > np.pi + 1e-3) & ~np.isin(codes, mesh.edges @ [count, 1])
        if not wanted.any():
            break
        edges = mesh.sides.ravel()[one]
        chosen, priority = np.zeros(len(mesh.edges), dtype=bool), np.zeros(len(mesh.edges))
        chosen[edges], priority[edges] = wanted, facing
        done = independent_edges(mesh, chosen, priority)[edges]
        result = mesh.faces.copy()
        result[one[done] // 3], result[other[done] // 3] = faces[2:, done]
        mesh = Triangles(mesh.vertices, result)
    return mesh


def with_strips(mesh: Triangles, share: float) -> Triangles:
    """Cuts a strip, of this share of their height, from the triangles along each rim or crease."""
    sharp = mesh.sharp_edges()
    rim_vertices = mesh.edges[sharp]
    # A side from rim to rim needs a vertex between, for the strips along each to end at.
    across = np.isin(mesh.edges, rim_vertices).all(axis=1) & ~sharp
    mesh = mesh.split(across, mesh.vertices[mesh.edges[across]].mean(axis=1))
    on_rim = np.isin(np.arange(len(mesh.vertices)), mesh.edges[mesh.sharp_edges()])
    leaving = on_rim[mesh.edges].sum(axis=1) == 1
    ends = mesh.edges[leaving]
    weights = np.where(on_rim[ends], 1 - share, share)[..., None]
    return mesh.split(leaving, (weights * mesh.vertices[ends]).sum(axis=1))
