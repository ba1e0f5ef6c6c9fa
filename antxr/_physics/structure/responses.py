"""The bodies' `reduction` at many points: solved at each, or interpolated over w and sheath."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..memory import remembered
from .bodies import Rows, reduction
from .kernel import Direction
from .lattice import Lattice
from .mesh import Mesh

# Segments times elements. Past this, a table's dozens of nodes would take gigabytes.
_LARGEST_NODE = 250_000
_STEP, _DEPTH = 0.25, 0.08
# A parabola in the logarithm of the thinnest wire's outer radius spans this much of it.
_SHEATH_SPAN = 0.7


class _Term(NamedTuple):
    points: np.ndarray
    weights: np.ndarray
    """Over (point, sheath)."""
    reductions: np.ndarray
    """Over (sheath, unknown, row)."""


@dataclass(frozen=True)
class Responses:
    """Each point's reduction, as a weighted sum. It is real for real w, so Im w < 0 is a mirror."""

    w: np.ndarray
    rows: Rows
    terms: list[_Term]

    def potentials(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows `potentials`, which are symmetric, and `alone`, each over the points."""
        n = self.rows.alone
        tables = np.concatenate([term.reductions[..., : n + 1] for term in self.terms])
        weights, start = np.zeros((len(self.w), len(tables)), dtype=complex), 0
        for points, shares, reductions in self.terms:
            weights[points, start : start + len(reductions)] = shares
            start += len(reductions)
        weights /= _scale(self.w.real + 1j * np.abs(self.w.imag))[:, None]
        total = self._mirrored((weights @ tables.reshape(len(tables), -1)).reshape(-1, n, n + 1))
        return total[..., :n], total[..., n]

    def applied(self, rows: slice, charges: np.ndarray) -> np.ndarray:
        """Those rows times each point's charges, which are over (point, unknown, column)."""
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
    """One solve for each distinct medium and sheath: the reference for `InterpolatedBodies`."""

    mesh: Mesh
    direction: Direction
    with_charges: bool

    def responses(self, w: np.ndarray, sheath: np.ndarray) -> Responses:
        upper = w.real + 1j * np.abs(w.imag)
        return Responses(w, Rows.of(self.mesh), self._terms(upper, sheath * bool(self.mesh.n_wire)))

    def _terms(self, w: np.ndarray, sheath: np.ndarray) -> list[_Term]:
        terms = []
        for node, thickness in dict.fromkeys(zip(w.tolist(), sheath.tolist(), strict=True)):
            points = np.flatnonzero((w == node) & (sheath == thickness))
            reductions = _scaled(self.mesh, self.direction, node, (thickness,), self.with_charges)
            terms.append(_Term(points, np.ones((len(points), 1)), reductions))
        return terms


@dataclass(frozen=True)
class InterpolatedBodies(DirectBodies):
    held: dict = field(default_factory=dict, compare=False)
    """The nodes in use, which the shared cache may be too small for."""

    @property
    def lattice(self) -> Lattice:
        """Finer with the mesh, so that more panels lessen every error."""
        coarseness = np.sqrt(500 / max(self.mesh.n_panels, 200) * (1 + self.mesh.is_halved))
        return Lattice(_STEP * coarseness, _DEPTH * coarseness)

    def _terms(self, w: np.ndarray, sheath: np.ndarray) -> list[_Term]:
        radius = self.mesh.segment_radii.min(initial=np.inf)
        span = _SHEATH_SPAN * (1.4 if self.mesh.is_halved else 1)
        place = np.log1p(sheath / radius) / span
        stretches, terms = np.ceil(place), []
        for stretch in np.unique(stretches).tolist():
            chosen = np.flatnonzero(stretches == stretch)
            sheaths, parabola = (0.0,), np.ones((len(chosen), 1))
            if stretch:
                sheaths = tuple(radius * np.expm1(span * (stretch - np.array([0, 0.5, 1]))))
                t = stretch - place[chosen, None]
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
        if (key := (w, sheaths, shares)) not in self.held:
            node = _scaled(self.mesh, self.direction, w, sheaths, self.with_charges)
            if shares:
                summed = np.array(shares) @ node.reshape(len(node), -1).view(float)
                node = summed.view(complex).reshape(1, *node.shape[1:])
            self.held[key] = node
        return self.held[key]


def is_interpolated(mesh: Mesh) -> bool:
    """A mesh and its halved are treated alike."""
    n_wire = int(mesh.segment_counts.sum()) * (2 if mesh.is_halved else 1)
    return n_wire * (n_wire + mesh.n_panels) <= _LARGEST_NODE


def bodies_for(mesh: Mesh, direction: Direction, with_charges: bool) -> DirectBodies:
    kind = InterpolatedBodies if is_interpolated(mesh) else DirectBodies
    return kind(mesh, direction, with_charges)


def _scale(w: np.ndarray | complex) -> np.ndarray:
    """Takes out the potentials' decay towards both ends of the strip."""
    return np.cosh(w / 2)


@remembered
def _scaled(
    mesh: Mesh, direction: Direction, w: complex, sheaths: tuple[float, ...], with_charges: bool
) -> np.ndarray:
    reductions = reduction(mesh, direction, w, sheaths, with_charges)
    reductions[:, : Rows.of(mesh).moment.start] *= _scale(w)
    return reductions.transpose(0, 2, 1).copy()
