"""A focus: something slender or small, towards which the mesh of a nearby body is graded."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

# A shadow is taken to be this wide, for each unit of its distance.
_SHADOW = 0.1
_SIDE_PER_DISTANCE = 12.0


class Focus(NamedTuple):
    """A wire or a small body, as a line with a radius. Lengths are in metres."""

    start: np.ndarray
    end: np.ndarray
    radius: float
    reach: float
    """The distance beyond which the charge that it induces is spread out."""
    field: np.ndarray
    """A unit vector, along which it casts a thin shadow of charge where |η| ≫ |ε|; or zeros."""

    def distance(self, points: np.ndarray) -> np.ndarray:
        """Returns distances with lengths along the field shrunk, so that its shadow is near."""
        shrink = np.eye(3) - (1 - _SHADOW) * np.outer(self.field, self.field)
        span, offsets = (self.end - self.start) @ shrink, (points - self.start) @ shrink
        along = (offsets @ span / max(span @ span, 1e-300)).clip(0, 1)
        offsets -= along[..., None] * span
        return np.maximum(np.sqrt(np.einsum("...x,...x", offsets, offsets)), self.radius)

    def potential(self, points: np.ndarray) -> np.ndarray:
        """Returns the mean of 1/R over its line, in vacuum and softened by its radius, 1/m."""
        length = max(float(np.linalg.norm(self.end - self.start)), 1e-6 * self.radius)
        squares = [((points - end) ** 2).sum(axis=-1) for end in (self.start, self.end)]
        total = np.sqrt(np.add(squares, self.radius**2 / 4)).sum(axis=0)
        return 2 / length * np.arctanh(length / total)

    @property
    def self_energy(self) -> float:
        """Roughly the mean of 1/R between two of its own points, 1/m."""
        return float(self.potential((self.start + self.end) / 2))


def distances(foci: Sequence[Focus], points: np.ndarray) -> np.ndarray:
    """Returns `Focus.distance` with shape (focus, point)."""
    return np.array([focus.distance(points) for focus in foci])


def side_per_distance(reach: np.ndarray | float, distance: np.ndarray | float) -> Any:
    """Returns a panel's side over its distance from a focus, times √(number of cells)."""
    return _SIDE_PER_DISTANCE * (1 + reach / distance) ** 0.25
