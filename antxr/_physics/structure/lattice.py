"""Weights that interpolate a function of the anisotropy w from its values at fixed nodes.

Every passive medium has its w in the strip |Im w| ≤ π/2, inside which the bodies' response is
analytic. The nodes lie in two rows: on the real axis, where elliptic media are, and just inside the
upper edge, where hyperbolic ones are. A value depends only on its own w, never on the other points
asked for, and is continuous in w.

Polynomials would oscillate between two such rows, so the weights come from kriging, also called
Gaussian-process interpolation. That needs a covariance, which says how smooth the function is.
For functions that are analytic in a strip |Im w| < a, the natural one is the strip's Szegő kernel,

    K(w, w′) ∝ 1/cosh(π (w − conj w′)/4a).

It is the reproducing kernel of the analytic functions that are square-integrable along the strip's
edges (its Hardy space). Among all linear rules on the same nodes, kriging with it therefore has the
least worst-case error for such functions.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

# Beyond this |Re w| the nodes spread out, as the function flattens.
_SPREAD = 2.0
# The function is smoother on the real axis, whose nodes are this many steps apart.
_AXIS_STEPS = 2.5
# The values of Im w between which one stencil fades into the next.
_LEAVING_AXIS, _NEARING_EDGE = (0.45, 0.7), (1.15, 1.35)
# The function is modelled as a sum of parts. These are how far beyond the edge each part stays
# analytic, and its variance: the nearer a part's singularities, the smaller it is.
_MARGINS, _VARIANCES = np.array([0.15, 0.6, 2.5, 10]), np.array([1e-5, 1e-3, 1e-1, 10])


@dataclass(frozen=True)
class Lattice:
    """The two rows of nodes. Each point is interpolated from a stencil of the nearest ones."""

    step: float
    """The distance between the nodes of the upper row, near Re w = 0."""
    depth: float
    """How far that row lies below the edge, where quadrature would meet the resonance cones."""

    def weights(self, w: np.ndarray) -> tuple[list[complex], np.ndarray]:
        """Returns the nodes that points with Im w ≥ 0 need, and the weights (point, node)."""
        columns: dict[complex, np.ndarray] = {}
        for nodes, points, shares in self._stencils(w):
            right = np.column_stack([_covariance(w[points], np.array(nodes)), np.ones(len(points))])
            for node, weight in zip(
                nodes, (right @ _kriging_inverse(nodes)).T * shares, strict=False
            ):
                columns.setdefault(node, np.zeros(len(w), dtype=complex))[points] += weight
        return list(columns), np.column_stack(list(columns.values()))

    def _stencils(self, w: np.ndarray) -> Iterator[tuple[tuple, np.ndarray, np.ndarray]]:
        """Yields the nodes of each stencil, the indices of the points that use it, and its shares.

        A point blends neighbouring stencils with shares that add up to 1, which avoids any jump.
        """
        if len(isotropic := np.flatnonzero(w == 0)):
            yield (0j,), isotropic, np.ones(len(isotropic))
        off_axis, at_edge = _smoothstep(w.imag, *_LEAVING_AXIS), _smoothstep(w.imag, *_NEARING_EDGE)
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
        """Returns the nodes of the real axis within `reach` of the one numbered `centre`."""
        indices = np.arange(centre - reach, centre + reach + 1)
        return tuple((self._position(_AXIS_STEPS * indices) + 0j).tolist())

    def _on_edge(self, centre: int, reach: int = 1) -> tuple[complex, ...]:
        """Returns the nodes of the upper row within `reach` of the one numbered `centre`."""
        # Half a step keeps the nodes off ε = −η, whose cone is along a face in a field at 45°.
        indices = np.arange(centre - reach, centre + reach + 1) + 0.5
        return tuple((self._position(indices) + 1j * (np.pi / 2 - self.depth)).tolist())

    def _between(self, centre: int) -> tuple[complex, ...]:
        """Returns a stencil from both rows, for the lossy media between them."""
        return self._on_edge(centre, 2) + self._on_axis(round((centre + 0.5) / _AXIS_STEPS), 1)

    def _position(self, index: np.ndarray) -> np.ndarray:
        """Returns Re w at a number of steps from zero."""
        return _SPREAD * np.sinh(index * self.step / _SPREAD)


def _smoothstep(value: np.ndarray, start: float, end: float) -> np.ndarray:
    """Rises smoothly from 0 at `start` to 1 at `end`."""
    t = ((value - start) / (end - start)).clip(0, 1)
    return t * t * (3 - 2 * t)


def _covariance(w: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Returns a sum of Szegő kernels of strips wider than π/2, with shape (point, node)."""
    apart = (w[:, None] - nodes.conj())[..., None]
    return 1 / np.cosh(apart * (np.pi / 4 / (np.pi / 2 + _MARGINS))) @ _VARIANCES


@lru_cache(maxsize=1024)
def _kriging_inverse(nodes: tuple[complex, ...]) -> np.ndarray:
    """Inverts the matrix of ordinary kriging on these nodes.

    Its last row and column are the constraint that the weights add up to 1.
    """
    system = np.pad(_covariance(np.array(nodes), np.array(nodes)), (0, 1), constant_values=1)
    system[-1, -1] = 0
    return np.linalg.inv(system)
