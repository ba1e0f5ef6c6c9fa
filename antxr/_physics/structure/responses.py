"""Gives the bodies' `reduction` at many points: solved at each, or interpolated between media."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..memory import remembered
from .bodies import Rows, reduction
from .kernel import Direction
from .lattice import Lattice
from .mesh import Mesh

# Past this many segments times elements, a table's dozens of nodes would take gigabytes.
_LARGEST_NODE = 250_000
# The settings of the `Lattice` for a mesh of 500 panels.
_STEP, _DEPTH = 0.25, 0.08
# The sheath is interpolated by parabolas in the logarithm of the thinnest wire's outer radius.
# Each parabola spans this much of that logarithm.
_SHEATH_SPAN = 0.7


class _Term(NamedTuple):
    """One solved medium, and its weight at the points that use it."""

    points: np.ndarray
    weights: np.ndarray
    """An array with shape (point, sheath)."""
    reductions: np.ndarray
    """An array with shape (sheath, unknown, row)."""


@dataclass(frozen=True)
class Responses:
    """The reduction at each point, as a weighted sum of solved ones.

    It is real for real w, so its value at Im w < 0 is the conjugate of that at conj w.
    """

    w: np.ndarray
    rows: Rows
    terms: list[_Term]

    def potentials(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns the rows `potentials`, which are symmetric, and `isolated`, at each point."""
        n = self.rows.isolated
        tables = np.concatenate([term.reductions[..., : n + 1] for term in self.terms])
        weights, start = np.zeros((len(self.w), len(tables)), dtype=complex), 0
        for points, shares, reductions in self.terms:
            weights[points, start : start + len(reductions)] = shares
            start += len(reductions)
        weights /= _scale(self.w.real + 1j * np.abs(self.w.imag))[:, None]
        total = self._mirrored((weights @ tables.reshape(len(tables), -1)).reshape(-1, n, n + 1))
        return total[..., :n], total[..., n]

    def applied(self, rows: slice, charges: np.ndarray) -> np.ndarray:
        """Multiplies some rows by each point's charges, given as (point, unknown, column)."""
        charges = self._mirrored(charges.copy()).transpose(0, 2, 1)
        n_rows = self.terms[0].reductions[..., rows].shape[-1]
        total = np.zeros((*charges.shape[:2], n_rows), dtype=complex)
        for points, weights, reductions in self.terms:
            right = reductions.reshape(-1, reductions.shape[-1])[:, rows]
            left = (weights[:, None, :, None] * charges[points, :, None]).reshape(-1, len(right))
            total[points] += (left @ right).reshape(len(points), -1, n_rows)
        return self._mirrored(total).transpose(0, 2, 1)

    def _mirrored(self, values: np.ndarray) -> np.ndarray:
        """Conjugates, in place, the values of the points with Im w < 0."""
        lower = self.w.imag < 0
        values[lower] = values[lower].conj()
        return values


@dataclass(frozen=True)
class DirectBodies:
    """Solves once for each distinct medium and sheath. It is the reference for interpolation."""

    mesh: Mesh
    direction: Direction
    with_charges: bool

    def responses(self, w: np.ndarray, sheath: np.ndarray) -> Responses:
        """Returns the reduction at each point's anisotropy w and sheath thickness, m."""
        upper = w.real + 1j * np.abs(w.imag)
        # Only the wires' sheath enters the reduction.
        sheath = sheath if self.mesh.n_wire else np.zeros_like(sheath)
        return Responses(w, Rows.of(self.mesh), self._terms(upper, sheath))

    def _terms(self, w: np.ndarray, sheath: np.ndarray) -> list[_Term]:
        terms = []
        for node, thickness in dict.fromkeys(zip(w.tolist(), sheath.tolist(), strict=True)):
            points = np.flatnonzero((w == node) & (sheath == thickness))
            reductions = _scaled_reduction(
                self.mesh, self.direction, node, (thickness,), self.with_charges
            )
            terms.append(_Term(points, np.ones((len(points), 1)), reductions))
        return terms


@dataclass(frozen=True)
class InterpolatedBodies(DirectBodies):
    """Solves only at the nodes of a `Lattice`, and at three sheaths around each point's own."""

    held: dict = field(default_factory=dict, compare=False)
    """The nodes in use, which the shared cache may be too small for."""

    @property
    def lattice(self) -> Lattice:
        """The nodes, which are closer on a finer mesh, so that more panels lessen every error."""
        coarseness = np.sqrt((1000 if self.mesh.is_halved else 500) / max(self.mesh.n_panels, 200))
        return Lattice(_STEP * coarseness, _DEPTH * coarseness)

    def _terms(self, w: np.ndarray, sheath: np.ndarray) -> list[_Term]:
        radius = self.mesh.segment_radii.min(initial=np.inf)
        span = _SHEATH_SPAN * (1.4 if self.mesh.is_halved else 1)
        place = np.log1p(sheath / radius) / span
        intervals, terms = np.ceil(place), []
        for interval in np.unique(intervals).tolist():
            chosen = np.flatnonzero(intervals == interval)
            sheaths, parabola = (0.0,), np.ones((len(chosen), 1))
            if interval:
                sheaths = tuple(radius * np.expm1(span * (interval - np.array([0, 0.5, 1]))))
                t = interval - place[chosen, None]
                parabola = np.hstack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)])
            nodes, weights = self.lattice.weights(w[chosen])
            # With one sheath, its parabola is summed once for each node and not for each point.
            shared = tuple(parabola[0].tolist()) if np.ptp(place[chosen]) == 0 else None
            for node, column in zip(nodes, weights.T, strict=True):
                used = np.flatnonzero(column)
                shares = column[used, None] * (1 if shared else parabola[used])
                terms.append(_Term(chosen[used], shares, self._node(node, sheaths, shared)))
        return terms

    def _node(
        self, w: complex, sheaths: tuple[float, ...], shares: tuple[float, ...] | None
    ) -> np.ndarray:
        """Returns one node's reduction for each sheath, or their sum if `shares` weights them."""
        if (key := (w, sheaths, shares)) not in self.held:
            node = _scaled_reduction(self.mesh, self.direction, w, sheaths, self.with_charges)
            if shares:
                summed = np.array(shares) @ node.reshape(len(node), -1).view(float)
                node = summed.view(complex).reshape(1, *node.shape[1:])
            self.held[key] = node
        return self.held[key]


def is_interpolated(mesh: Mesh) -> bool:
    """Returns whether a mesh is small enough for tables. Its halved mesh gets the same answer."""
    n_wire = int(mesh.segment_counts.sum()) * (2 if mesh.is_halved else 1)
    return n_wire * (n_wire + mesh.n_panels) <= _LARGEST_NODE


def bodies_for(mesh: Mesh, direction: Direction, with_charges: bool) -> DirectBodies:
    """Returns the faster way to get the reduction that fits in memory."""
    kind = InterpolatedBodies if is_interpolated(mesh) else DirectBodies
    return kind(mesh, direction, with_charges)


def _scale(w: np.ndarray | complex) -> np.ndarray:
    """Returns the factor that takes out the potentials' decay towards both ends of the strip."""
    return np.cosh(w / 2)


@remembered
def _scaled_reduction(
    mesh: Mesh, direction: Direction, w: complex, sheaths: tuple[float, ...], with_charges: bool
) -> np.ndarray:
    """Returns the reduction as (sheath, unknown, row), with its potentials times `_scale`."""
    reductions = reduction(mesh, direction, w, sheaths, with_charges)
    reductions[:, : Rows.of(mesh).moment.start] *= _scale(w)
    return reductions.transpose(0, 2, 1).copy()
