"""An antenna as lines in a plane: where the plane cuts it, and its outline behind."""

from typing import NamedTuple

import numpy as np


class Plane(NamedTuple):
    axes: np.ndarray
    """Rows: the unit vectors rightwards, upwards, and along the normal."""
    offset: float
    """Along the normal, from the origin."""

    def seen(self, points: np.ndarray) -> np.ndarray:
        """Each point's distances across the plane, up it, and from it."""
        return points @ self.axes.T - [0, 0, self.offset]


def cut(triangles: np.ndarray, tolerance: float) -> np.ndarray:
    """Where triangles, as `Plane.seen` gives them, meet the plane: over (segment, end, xy)."""
    # A corner that lies in the plane counts as above it, and then as below it.
    pieces = []
    for shift in (tolerance, -tolerance):
        start = triangles + np.array([0, 0, shift])
        end = np.roll(start, -1, axis=1)
        crosses = (start[..., 2] > 0) != (end[..., 2] > 0)
        start, end = start[crosses], end[crosses]
        share = start[:, 2:] / (start[:, 2:] - end[:, 2:])
        pieces.append((start + share * (end - start))[:, :2].reshape(-1, 2, 2))
    flat = triangles[(np.abs(triangles[..., 2]) < tolerance).all(axis=1)]
    return np.concatenate([*pieces, silhouette(flat, tolerance)])


def silhouette(triangles: np.ndarray, tolerance: float) -> np.ndarray:
    """The outline seen along the normal: the edges whose triangles all lie to one side."""
    start, end, apex = (np.roll(triangles, -turn, axis=1).reshape(-1, 3) for turn in range(3))
    keys = np.rint(np.stack([start, end], axis=1) / tolerance).astype(np.int64)
    difference = keys[:, 1] - keys[:, 0]
    is_reversed = difference[np.arange(len(keys)), (difference != 0).argmax(axis=1)] < 0
    keys[is_reversed] = keys[is_reversed, ::-1]
    along, out = (end - start) * np.where(is_reversed, -1, 1)[:, None], apex - start
    area = along[:, 0] * out[:, 1] - along[:, 1] * out[:, 0]
    side = np.sign(area) * (np.abs(area) > tolerance * np.linalg.norm(along, axis=1))
    _, first, edge = np.unique(keys.reshape(-1, 6), axis=0, return_index=True, return_inverse=True)
    kept = first[np.bincount(edge.ravel(), side, len(first)) != 0]
    return np.stack([start[kept, :2], end[kept, :2]], axis=1)


def as_line(segments: np.ndarray) -> dict[str, np.ndarray]:
    """The columns of one line, broken between the segments."""
    broken = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
    return dict(zip("xy", broken.reshape(-1, 2).T, strict=True))
