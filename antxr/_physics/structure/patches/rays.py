"""Finds where rays are blocked by triangles, through a hierarchy of bounding boxes."""

import numpy as np

from ...jit import compiled, inlined
from ..elementary import cross, dot, minus, point_at

COINCIDENT = 1e-6
"""Triangles within this share of their body's size coincide, as CAD files hold single precision."""
_LEAF = 3


class Obstacles:
    """Triangles in a balanced binary tree, in which node k has the children 2k and 2k + 1.

    Args:
        corners: The triangles, with shape (triangle, corner, xyz), m.
        ranks: A whole number for each. Where triangles coincide, the lowest rank covers the rest.
        tolerance: The distance within which triangles coincide, m.
    """

    def __init__(self, corners: np.ndarray, ranks: np.ndarray, tolerance: float) -> None:
        depth = int(np.log2(max(len(corners) / _LEAF, 1)))
        # A few triangles are repeated, so that every leaf holds as many.
        size = -(-len(corners) // 2**depth) * 2**depth
        order, centres = np.arange(size) * len(corners) // size, corners.mean(axis=1).T
        for level in range(depth):
            order = order.reshape(2**level, -1)
            places = centres[:, order]
            along = places[np.ptp(places, axis=2).argmax(axis=0), np.arange(len(order))]
            order = np.take_along_axis(order, along.argpartition(along.shape[1] // 2), axis=1)
        self.order = order.ravel()
        """The triangles as the leaves hold them, so that neighbours in it are close in space."""
        corners = corners[self.order]
        leaves = corners.reshape(2**depth, -1, 3)
        levels = [np.stack([leaves.min(axis=1) - tolerance, leaves.max(axis=1) + tolerance], 1)]
        while len(levels[0]) > 1:
            pairs = levels[0].reshape(-1, 4, 3)
            levels.insert(0, np.stack([pairs.min(axis=1), pairs.max(axis=1)], axis=1))
        self._tree = np.concatenate([levels[0], *levels]), corners, ranks[self.order], tolerance

    def are_clear(self, starts: np.ndarray, spans: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """Returns whether each ray gets from its start to its start plus its span.

        Args:
            starts: Points on the triangles, with shape (ray, xyz), m.
            spans: Vectors with the same shape, m.
            ranks: The rank of the triangle that each ray starts on.
        """
        return np.isinf(_hits(*self._tree, starts, spans, ranks, True)[0])

    def first_hits(
        self, starts: np.ndarray, spans: np.ndarray, ranks: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns the share of its span that each ray travels, and the triangle that it strikes.

        The share is infinite for a ray that is clear. The arguments are as in `are_clear`.
        """
        shares, struck = _hits(*self._tree, starts, spans, ranks, False)
        return shares, self.order[struck]


@inlined
def _crosses_box(boxes: np.ndarray, node: int, start: tuple, inverse: tuple, reach: float) -> bool:
    enters, leaves = 0.0, min(reach, 1.0)
    for axis in range(3):
        low = (boxes[node, 0, axis] - start[axis]) * inverse[axis]
        high = (boxes[node, 1, axis] - start[axis]) * inverse[axis]
        enters, leaves = max(enters, min(low, high)), min(leaves, max(low, high))
    return enters <= leaves


@inlined
def _share_to(
    corners: np.ndarray, n: int, start: tuple, span: tuple, tolerance: float, covers: bool
) -> float:
    """The share of a ray's span before triangle n (Möller and Trumbore 1997), or infinity."""
    a = point_at(corners, n, 0)
    first, second = minus(point_at(corners, n, 1), a), minus(point_at(corners, n, 2), a)
    normal, offset = cross(first, second), minus(start, a)
    scale, turned = -1 / dot(span, normal), cross(offset, span)
    u, v = dot(second, turned) * scale, -dot(first, turned) * scale
    if not (u >= -1e-9 and v >= -1e-9 and u + v <= 1 + 1e-9):
        return np.inf
    height = dot(offset, normal)
    if height * height <= tolerance * tolerance * dot(normal, normal):
        return 0.0 if covers else np.inf
    return height * scale if 0 < height * scale < 1 else np.inf


@compiled(
    "Tuple((f8[::1], i8[::1]))"
    "(f8[:, :, ::1], f8[:, :, ::1], i8[::1], f8, f8[:, :], f8[:, :], i8[:], b1)"
)
def _hits(
    boxes: np.ndarray,
    corners: np.ndarray,
    ranks: np.ndarray,
    tolerance: float,
    starts: np.ndarray,
    spans: np.ndarray,
    own_ranks: np.ndarray,
    any_will_do: bool,
) -> tuple[np.ndarray, np.ndarray]:
    n_leaves = len(boxes) // 2
    per_leaf = len(corners) // n_leaves
    shares, struck = np.full(len(starts), np.inf), np.zeros(len(starts), np.int64)
    stack, last_hit = np.empty(64, np.int64), 0
    for ray in range(len(starts)):
        start = starts[ray, 0], starts[ray, 1], starts[ray, 2]
        span = spans[ray, 0], spans[ray, 1], spans[ray, 2]
        inverse = 1 / (span[0] + 1e-300), 1 / (span[1] + 1e-300), 1 / (span[2] + 1e-300)
        # Neighbouring rays are often blocked in the same leaf, so that one is tried first.
        stack[0], stack[1], waiting = 1, n_leaves + last_hit, 2
        while waiting and not (any_will_do and shares[ray] < 1):
            waiting -= 1
            node = stack[waiting]
            if not _crosses_box(boxes, node, start, inverse, shares[ray]):
                continue
            if node < n_leaves:
                stack[waiting], stack[waiting + 1] = 2 * node, 2 * node + 1
                waiting += 2
                continue
            for n in range((node - n_leaves) * per_leaf, (node - n_leaves + 1) * per_leaf):
                share = _share_to(corners, n, start, span, tolerance, ranks[n] < own_ranks[ray])
                if share < shares[ray]:
                    shares[ray], struck[ray] = share, n
                    last_hit = node - n_leaves
    return shares, struck
