"""Flat convex polygons that are cut from a surface's triangles, and their moments."""

from typing import NamedTuple

import numpy as np

from ...jit import compiled


class Fragments(NamedTuple):
    """Convex polygons with any number of corners. Lengths are in metres."""

    points: np.ndarray
    """The corners of one polygon after another, with shape (point, xyz)."""
    starts: np.ndarray
    """The index in `points` at which each polygon starts, and then the number of points."""
    labels: np.ndarray
    """A whole number for each polygon, which the parts cut from it inherit."""

    @classmethod
    def of_triangles(cls, corners: np.ndarray) -> "Fragments":
        """Labels triangles, with shape (triangle, corner, xyz), by their order."""
        count = len(corners)
        return cls(corners.reshape(-1, 3).copy(), 3 * np.arange(count + 1), np.arange(count))

    def by_point(self, values: np.ndarray) -> np.ndarray:
        """Repeats each polygon's value for every one of its corners."""
        return np.repeat(values, np.diff(self.starts), axis=0)

    def centres(self) -> np.ndarray:
        """Returns the mean of each polygon's corners."""
        return np.add.reduceat(self.points, self.starts[:-1]) / np.diff(self.starts)[:, None]

    def subset(self, chosen: np.ndarray) -> "Fragments":
        """Returns the polygons at the indices `chosen`, in that order."""
        counts = np.diff(self.starts)[chosen]
        starts = np.append(0, np.cumsum(counts))
        rows = np.arange(starts[-1]) + np.repeat(self.starts[chosen] - starts[:-1], counts)
        return Fragments(self.points[rows], starts, self.labels[chosen])

    def cut(self, heights: np.ndarray) -> tuple["Fragments", "Fragments"]:
        """Returns the parts below and above a plane, given each point's height over it.

        Each polygon may have a plane of its own. One that lies in its plane counts as below.
        """
        return (
            Fragments(*_below(*self, heights, True)),
            Fragments(*_below(*self, -heights, False)),
        )

    def triangles(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns triangles that tile the polygons, and the index of each one's polygon."""
        polygon = np.repeat(np.arange(len(self.labels)), np.diff(self.starts) - 2)
        second = np.arange(len(polygon)) + 2 * polygon + 1
        return self.points[np.column_stack([self.starts[polygon], second, second + 1])], polygon

    def diameters(self) -> np.ndarray:
        """Returns the vector between the two corners of each polygon that are farthest apart."""
        return _diameters(self.points, self.starts)

    def moments(self, densities: np.ndarray, groups: np.ndarray, n_groups: int) -> np.ndarray:
        """Integrates density × p pᵀ, where p = (1, x, y, z), over each group of polygons.

        Args:
            densities: The weight per unit area of each polygon.
            groups: The group that each polygon belongs to, from 0.
            n_groups: How many groups there are.

        Returns:
            The total weight and the first and second moments, with shape (group, 4, 4).
        """
        return _moments(self.points, self.starts, densities, groups, n_groups)


def joined(parts: list[Fragments]) -> Fragments:
    """Returns all the polygons of several sets as one set."""
    counts = np.concatenate([np.diff(part.starts) for part in parts])
    return Fragments(
        np.concatenate([part.points for part in parts]),
        np.append(0, np.cumsum(counts)),
        np.concatenate([part.labels for part in parts]),
    )


@compiled("Tuple((f8[:, ::1], i8[::1], i8[::1]))(f8[:, ::1], i8[::1], i8[::1], f8[::1], b1)")
def _below(
    points: np.ndarray, starts: np.ndarray, labels: np.ndarray, heights: np.ndarray, keep_flat: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Clips each polygon to heights of at most zero (Sutherland and Hodgman 1974)."""
    # A convex polygon gains one corner at most, but rounding can make a sliver cross more often.
    kept = np.empty((2 * len(points), 3))
    kept_starts, kept_labels = np.zeros(len(starts), np.int64), np.empty(len(labels), np.int64)
    n_points = n_polygons = 0
    for polygon in range(len(labels)):
        first, stop = starts[polygon], starts[polygon + 1]
        any_below = any_above = False
        for i in range(first, stop):
            any_below |= heights[i] < 0
            any_above |= heights[i] > 0
        if not any_below and (any_above or not keep_flat):
            continue
        for i in range(first, stop):
            j = i + 1 if i + 1 < stop else first
            if heights[i] <= 0:
                for axis in range(3):
                    kept[n_points, axis] = points[i, axis]
                n_points += 1
            if heights[i] * heights[j] < 0:
                t = heights[i] / (heights[i] - heights[j])
                for axis in range(3):
                    kept[n_points, axis] = (1 - t) * points[i, axis] + t * points[j, axis]
                n_points += 1
        kept_labels[n_polygons] = labels[polygon]
        n_polygons += 1
        kept_starts[n_polygons] = n_points
    return kept[:n_points].copy(), kept_starts[: n_polygons + 1], kept_labels[:n_polygons]


@compiled("f8[:, ::1](f8[:, ::1], i8[::1])")
def _diameters(points: np.ndarray, starts: np.ndarray) -> np.ndarray:
    result = np.zeros((len(starts) - 1, 3))
    for polygon in range(len(result)):
        longest = 0.0
        for i in range(starts[polygon], starts[polygon + 1]):
            for j in range(starts[polygon], i):
                square = 0.0
                for axis in range(3):
                    square += (points[i, axis] - points[j, axis]) ** 2
                # The margin lets the first of two equal diagonals win, whatever the rounding.
                if square > longest * (1 + 1e-6):
                    longest = square
                    for axis in range(3):
                        result[polygon, axis] = points[i, axis] - points[j, axis]
    return result


@compiled("f8[:, :, ::1](f8[:, ::1], i8[::1], f8[::1], i8[::1], i8)")
def _moments(
    points: np.ndarray, starts: np.ndarray, densities: np.ndarray, groups: np.ndarray, n_groups: int
) -> np.ndarray:
    """Over a triangle, ∫ p pᵀ = (area/12)(Σ pₖpₖᵀ + Σ pₖ Σ pₖᵀ), summed over its corners k."""
    result, p = np.zeros((n_groups, 4, 4)), np.ones((3, 4))
    for polygon in range(len(groups)):
        for second in range(starts[polygon] + 1, starts[polygon + 1] - 1):
            for axis in range(3):
                p[0, axis + 1] = points[starts[polygon], axis]
                p[1, axis + 1] = points[second, axis]
                p[2, axis + 1] = points[second + 1, axis]
            square = 0.0
            for i, j in ((1, 2), (2, 3), (3, 1)):
                cross = (p[1, i] - p[0, i]) * (p[2, j] - p[0, j])
                square += (cross - (p[1, j] - p[0, j]) * (p[2, i] - p[0, i])) ** 2
            weight = densities[polygon] * np.sqrt(square) / 24
            for i in range(4):
                for j in range(4):
                    own = p[0, i] * p[0, j] + p[1, i] * p[1, j] + p[2, i] * p[2, j]
                    sums = (p[0, i] + p[1, i] + p[2, i]) * (p[0, j] + p[1, j] + p[2, j])
                    result[groups[polygon], i, j] += weight * (own + sums)
    return result
