"""The basis functions of the bodies' charge, and the potentials that they make.

A body made of simple parts has one unknown charge on each triangle. A conductor with an imported
surface has one on each patch, which spreads it over a few parallelograms: see `patches`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..memory import batches

TRIANGLE = np.dtype([("corners", float, (3, 3)), ("wet_area", float), ("conductor", int)])
FACET = np.dtype(
    [
        ("corners", float, (4, 3)),
        ("conductor", int),
        ("patch", int),
        ("share", float),
        ("self_energy_ratio", float),
        ("vacuum_error", float),
    ]
)
"""Facets are in the order of their patches, and each carries a `share` of its patch's charge.

`self_energy_ratio` corrects the patch's own potential for what its facets leave out.
`vacuum_error` is the estimated relative error of the whole conductor's mesh in vacuum.
"""

# Both quadrature rules are exact for quadratics, and have equal weights.
_TRIANGLE_RULE = (1 + 3 * np.eye(3)) / 6
FACET_RULE = np.sqrt(2 / 3) * np.array([(-1, 0), (1, 0), (0, -1), (0, 1)])
"""Points on a parallelogram, in coordinates that run from −1 to 1 along its sides."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
GAUSS_RULE = np.stack(np.meshgrid(_NODES, _NODES), axis=-1).reshape(-1, 2)
"""A finer rule in the same coordinates, with the weights `GAUSS_WEIGHTS`."""
GAUSS_WEIGHTS = np.outer(_WEIGHTS, _WEIGHTS).ravel() / 4


@dataclass(frozen=True, eq=False)
class Basis:
    """The triangles, and then the patches. A result shows each facet as two more triangles."""

    triangles: np.ndarray
    facets: np.ndarray

    @cached_property
    def _first_facets(self) -> np.ndarray:
        """The index of the first facet of each patch."""
        return np.flatnonzero(np.diff(self.facets["patch"], prepend=-1))

    @cached_property
    def conductors(self) -> np.ndarray:
        """The conductor of each basis function."""
        of_patches = self.facets["conductor"][self._first_facets]
        return np.concatenate([self.triangles["conductor"], of_patches])

    @cached_property
    def centres(self) -> np.ndarray:
        """The centre of charge of each basis function, m."""
        of_patches = self._by_patch(self.facets["corners"].mean(axis=1))
        return np.concatenate([self.triangles["corners"].mean(axis=1), of_patches])

    @cached_property
    def elements(self) -> np.ndarray:
        """All the triangles that a result shows, as records of type `TRIANGLE`."""
        halves = np.zeros(2 * len(self.facets), TRIANGLE)
        halves["corners"] = self.facets["corners"][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)
        halves["conductor"] = np.repeat(self.facets["conductor"], 2)
        return np.concatenate([self.triangles, halves])

    def on_elements(self, charges: np.ndarray) -> np.ndarray:
        """Spreads charges, whose last axis runs over the basis functions, over `elements`."""
        n = len(self.triangles)
        on_facets = charges[..., n + self.facets["patch"]] * self.facets["share"]
        return np.concatenate([charges[..., :n], np.repeat(on_facets / 2, 2, axis=-1)], axis=-1)

    def potentials(
        self, w: complex, turn: np.ndarray, points: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """Returns the mean of 1/R over each basis function, summed over each observer's points.

        Args:
            w: The medium's anisotropy, as `kernel` defines it.
            turn: The matrix that takes a row of coordinates into axes with z along the field.
            points: The observers' points, with shape (point, observer, xyz), m.
            weights: The weight of each point.

        Returns:
            An array with shape (basis function, observer) in 1/m, which is real if w is.
        """
        from .compiled import panel_sums

        sums = panel_sums(w, self.triangles["corners"] @ turn, points @ turn, weights)
        if len(self.facets):
            corners, shares = self.facets["corners"] @ turn, self.facets["share"]
            of_patches = patch_sums(w, corners, shares, self._first_facets, points @ turn, weights)
            sums = np.vstack([sums, of_patches])
        return sums

    def matrix(self, w: complex, turn: np.ndarray) -> np.ndarray:
        """Returns Galerkin's matrix: the mean of 1/R between each two basis functions, 1/m.

        The source is integrated exactly and the observer by quadrature. The two orders of each
        pair are averaged, which makes the matrix symmetric. The arguments are as in `potentials`.
        """
        points = (_TRIANGLE_RULE @ self.triangles["corners"]).transpose(1, 0, 2)
        half = self.potentials(w, turn, points, np.full(3, 1 / 6))
        if len(self.facets):
            a, b, c, d = self.facets["corners"].transpose(1, 0, 2)
            rule, weights = FACET_RULE, np.full(4, 1 / 4)
            # Across a narrow gap two bodies' potentials nearly cancel, and leave a finer pattern.
            if np.ptp(self.facets["conductor"]):
                rule, weights = GAUSS_RULE, GAUSS_WEIGHTS
            points = (a + c + np.tensordot(rule, [b - a, d - a], 1)) / 2
            on_facets = self.potentials(w, turn, points, weights / 2)
            half = np.hstack([half, self._by_patch(on_facets.T).T])
            patches = np.arange(len(self.triangles), len(half))
            half[patches, patches] *= self.facets["self_energy_ratio"][self._first_facets]
        return half + half.T

    def _by_patch(self, by_facet: np.ndarray) -> np.ndarray:
        """Averages the rows of each patch's facets, by their shares of its charge."""
        return np.add.reduceat(by_facet * self.facets["share"][:, None], self._first_facets)


def patch_sums(
    w: complex,
    corners: np.ndarray,
    shares: np.ndarray,
    first_facets: np.ndarray,
    points: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    """Returns `compiled.panel_sums` of facets, averaged over each patch: (patch, observer).

    `shares` are the facets' shares of their patch's charge, and `first_facets` holds the index at
    which each patch starts. A few patches are done at a time, which bounds the memory.
    """
    from .compiled import panel_sums

    result = np.empty((len(first_facets), points.shape[1]), dtype=complex if w.imag else float)
    stops = np.append(first_facets[1:], len(corners))
    for batch in batches(len(first_facets), points.shape[1]):
        own = slice(first_facets[batch][0], stops[batch][-1])
        sums = shares[own, None] * panel_sums(w, corners[own], points, weights)
        result[batch] = np.add.reduceat(sums, first_facets[batch] - own.start)
    return result
