"""Weights that interpolate a function of w, analytic on |Im w| < π/2, from fixed nodes.

The nodes lie in two rows: on the real axis, where elliptic media are, and just inside the upper
edge, where hyperbolic ones are. A value depends only on its own w, never on the other points asked
for, and is continuous in w.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

# Beyond this |Re w| the nodes spread out, as the function flattens.
_SPREAD = 2.0
_AXIS_STEPS = 2.5
# The heights between which one stencil fades into the next.
_LEAVING_AXIS, _NEARING_EDGE = (0.45, 0.7), (1.15, 1.35)
# How far past the edge the function's parts have their poles, and how large each part is.
_POLES, _SIZES = np.array([0.15, 0.6, 2.5, 10]), np.array([1e-5, 1e-3, 1e-1, 10])


@dataclass(frozen=True)
class Lattice:
    step: float
    """Between the upper row's nodes."""
    depth: float
    """Of that row below the edge, where the quadrature would meet the kernel's singularities."""

    def weights(self, w: np.ndarray) -> tuple[list[complex], np.ndarray]:
        """The nodes that these points need, and the weights over (point, node), for Im w ≥ 0."""
        columns: dict[complex, np.ndarray] = {}
        for nodes, points, shares in self._stencils(w):
            right = np.column_stack([_covariance(w[points], np.array(nodes)), np.ones(len(points))])
            for node, weight in zip(nodes, (right @ _inverse(nodes)).T * shares, strict=False):
                columns.setdefault(node, np.zeros(len(w), dtype=complex))[points] += weight
        return list(columns), np.column_stack(list(columns.values()))

    def _stencils(self, w: np.ndarray) -> Iterator[tuple[tuple, np.ndarray, np.ndarray]]:
        """Each with the points that use it, and its share in them."""
        if len(isotropic := np.flatnonzero(w == 0)):
            yield (0j,), isotropic, np.ones(len(isotropic))
        off_axis, at_edge = _fade(w.imag, *_LEAVING_AXIS), _fade(w.imag, *_NEARING_EDGE)
        place = _SPREAD * np.arcsinh(w.real / _SPREAD) / self.step
        for stencil, index, share in (
            (self._on_axis, place / _AXIS_STEPS, (1 - off_axis) * (w != 0)),
            (self._between, place - 0.5, off_axis - at_edge),
            (self._on_edge, place - 0.5, at_edge),
        ):
            below = np.floor(index[share > 0]).astype(int)
            for centre in np.union1d(below, below + 1).tolist():
                shares = share * (1 - np.abs(index - centre))
                if len(points := np.flatnonzero(shares > 0)):
                    yield stencil(centre), points, shares[points]

    def _on_axis(self, centre: int, reach: int = 2) -> tuple[complex, ...]:
        indices = np.arange(centre - reach, centre + reach + 1)
        return tuple((self._position(_AXIS_STEPS * indices) + 0j).tolist())

    def _on_edge(self, centre: int, reach: int = 1) -> tuple[complex, ...]:
        # Half a step keeps the nodes off ε = −η, whose cone is along a face in a field at 45°.
        indices = np.arange(centre - reach, centre + reach + 1) + 0.5
        return tuple((self._position(indices) + 1j * (np.pi / 2 - self.depth)).tolist())

    def _between(self, centre: int) -> tuple[complex, ...]:
        return self._on_edge(centre, 2) + self._on_axis(round((centre + 0.5) / _AXIS_STEPS), 1)

    def _position(self, index: np.ndarray) -> np.ndarray:
        return _SPREAD * np.sinh(index * self.step / _SPREAD)


def _fade(value: np.ndarray, start: float, end: float) -> np.ndarray:
    t = ((value - start) / (end - start)).clip(0, 1)
    return t * t * (3 - 2 * t)


def _covariance(w: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """A sum of Szegő kernels of strips a little wider than the function's own."""
    apart = (w[:, None] - nodes.conj())[..., None]
    return 1 / np.cosh(apart * (np.pi / 4 / (np.pi / 2 + _POLES))) @ _SIZES


@lru_cache(maxsize=1024)
def _inverse(nodes: tuple[complex, ...]) -> np.ndarray:
    """Of the system whose weights keep a constant and have the least worst error (kriging)."""
    system = np.pad(_covariance(np.array(nodes), np.array(nodes)), (0, 1), constant_values=1)
    system[-1, -1] = 0
    return np.linalg.inv(system)
