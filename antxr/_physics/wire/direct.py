"""The direct solve: each point's matrix is built and factorised. Fast paths are tested on it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from ..constants import COMPLEX_NAN
from ..memory import batches
from .mesh import Mesh


class Kernel(Protocol):
    """A method's integral operator on one mesh, in a medium with κ = 1."""

    @property
    def mesh(self) -> Mesh: ...

    @property
    def analytic_below(self) -> float:
        """The matrix is an analytic function of ln(b/L) while the real part is below this."""

    @property
    def unknown_scale(self) -> np.ndarray:
        """A segment's charge over the method's own unknown. It affects the condition number."""

    def matrix(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        """Segment potentials from unit segment charges, over (point, segment, segment)."""

    def potential(self, log_radius: np.ndarray, charges: np.ndarray, z: np.ndarray) -> np.ndarray:
        """The potential of these charges and their images, over (point, sample), for z ≥ 0."""


@dataclass(frozen=True)
class Wires:
    """One wire in one medium at each point of a flat list. Radii are given as ln(radius/L)."""

    kappa: np.ndarray
    equivalent_radius: np.ndarray
    """b, taken at the sheath's edge."""
    metal_radius: np.ndarray
    sheath_radius: np.ndarray
    leakage: np.ndarray
    """1/(ωR) for one conductor's sheath, in units of 4π ε0 L."""

    def __len__(self) -> int:
        return len(self.kappa)

    def __getitem__(self, index: slice | np.ndarray) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    @property
    def sheathed(self) -> np.ndarray:
        return self.sheath_radius != self.metal_radius

    @property
    def conducting(self) -> np.ndarray:
        """A sheath of no thickness has infinite capacitance, which shorts its resistance."""
        return self.sheathed & (self.leakage != 0)


@dataclass(frozen=True)
class DirectSolver:
    """Solves A q = 1 for the segments' charges q, with the conductor at unit potential.

    Charges are in units of 4π ε0 L times the conductor's potential. `parity` is 1 where the half at
    z < 0 carries the same charge, and −1 where it carries the opposite.
    """

    kernel: Kernel

    @property
    def mesh(self) -> Mesh:
        return self.kernel.mesh

    def kernel_matrix(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        return self.kernel.matrix(log_radius, parity)

    def kernel_potential(
        self, log_radius: np.ndarray, charges: np.ndarray, z: np.ndarray
    ) -> np.ndarray:
        return self.kernel.potential(log_radius, charges, z)

    def medium_matrix(self, wires: Wires, parity: int, factor: np.ndarray) -> np.ndarray:
        """The medium's part of the matrix, A(b)/κ, times a factor at each point."""
        matrix = self.kernel_matrix(wires.equivalent_radius, parity)
        matrix *= (factor / wires.kappa)[:, None, None]
        return matrix

    def medium_potential(self, wires: Wires, charges: np.ndarray, z: np.ndarray) -> np.ndarray:
        """The medium's part of `potential`."""
        return self.kernel_potential(wires.equivalent_radius, charges / wires.kappa[:, None], z)

    def system(self, wires: Wires, parity: int) -> tuple[np.ndarray, np.ndarray]:
        """The matrix ε_s A over (point, segment, segment), and the sheath's permittivity ε_s.

        For a sheath from a to s, A = A(b)/κ + [A(a) − A(s)]/ε_s. With ε_s multiplied out, a sheath
        that conducts costs no further pass over the matrices.
        """
        if not wires.sheathed.any():
            return self.medium_matrix(wires, parity, np.ones(len(wires))), np.ones(len(wires))
        layers, which = self._layers(wires, parity)
        if parity == self.mesh.parity:
            permittivity = self._permittivity(wires, layers, which)
        else:
            permittivity = self.sheath_permittivity(wires)
        matrix = self.medium_matrix(wires, parity, permittivity)
        matrix += layers if len(layers) == 1 else layers[which]
        return matrix, permittivity

    def sheath_permittivity(self, wires: Wires) -> np.ndarray:
        """ε_s = 1 + i/(ωR C_s), where C_s is one conductor's capacitance from A(a) − A(s) alone."""
        if not wires.conducting.any():
            return np.ones(len(wires))
        return self._batched(
            wires, lambda some: self._permittivity(some, *self._layers(some, self.mesh.parity))
        )

    def _permittivity(self, wires: Wires, layers: np.ndarray, which: np.ndarray) -> np.ndarray:
        if not wires.conducting.any():
            return np.ones(len(wires))
        needed, halves = np.unique(which[wires.conducting]), 2 if self.mesh.half_gap is None else 1
        capacitance = np.zeros(len(layers))
        capacitance[needed] = halves * _solve(layers.real[needed]).real.sum(axis=-1)
        # Rounding can leave nothing of a very thin layer, and its capacitance is then infinite.
        return 1 + 1j * (wires.leakage / np.where(capacitance > 0, capacitance, np.inf)[which])

    def _layers(self, wires: Wires, parity: int) -> tuple[np.ndarray, np.ndarray]:
        """A(a) − A(s) in vacuum for each distinct sheath, and which of them each point has."""
        radii, which = np.unique(wires.metal_radius + 1j * wires.sheath_radius, return_inverse=True)
        layers = self._in_vacuum(radii.real, parity) - self._in_vacuum(radii.imag, parity)
        return layers, which

    def _in_vacuum(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        shared = np.all(log_radius == log_radius[0])
        return self.kernel_matrix((log_radius[:1] if shared else log_radius) + 0j, parity)

    def charges(self, wires: Wires) -> np.ndarray:
        """The charges that solve the paper's (26), over (point, segment)."""

        def of_batch(some: Wires) -> np.ndarray:
            matrix, permittivity = self.system(some, self.mesh.parity)
            return _solve(matrix) * permittivity[:, None]

        return self._batched(wires, of_batch)

    def total_charge(self, wires: Wires) -> np.ndarray:
        """The charge on the half at z > 0, at each point."""
        return self._batched(wires, lambda some: self.charges(some).sum(axis=-1))

    def potential(self, wires: Wires, charges: np.ndarray, z: np.ndarray) -> np.ndarray:
        """The potential of these charges over (point, sample), in units of the conductor's."""
        result = self.medium_potential(wires, charges, z)
        if wires.sheathed.any():
            screened = charges / self.sheath_permittivity(wires)[:, None]
            result += self.kernel_potential(wires.metal_radius + 0j, screened, z)
            result -= self.kernel_potential(wires.sheath_radius + 0j, screened, z)
        return result

    def condition_number(self, wires: Wires, parities: tuple[int, ...]) -> np.ndarray:
        """The full matrix's condition number in the 2-norm, at each point.

        Its singular values are those of its even and its odd part together.
        """

        def of_batch(some: Wires) -> np.ndarray:
            values = np.hstack([self._singular_values(some, parity) for parity in parities])
            return values.max(axis=1) / values.min(axis=1)

        return self._batched(wires, of_batch)

    def _singular_values(self, wires: Wires, parity: int) -> np.ndarray:
        matrix = self.system(wires, parity)[0] * self.kernel.unknown_scale
        if self.mesh.splits_a_segment and parity < 0:
            matrix = matrix[:, 1:, 1:]
        elif self.mesh.splits_a_segment:
            # The middle segment is its own image, and was counted twice.
            matrix[:, 0, :] /= np.sqrt(2)
            matrix[:, :, 0] /= np.sqrt(2)
        return np.linalg.svd(np.nan_to_num(matrix, copy=False), compute_uv=False)

    def batches(self, count: int) -> Iterator[slice]:
        """Slices of the points, few enough at a time that their matrices stay small."""
        return batches(count, self.mesh.size**2)

    def _batched(self, wires: Wires, work: Callable[[Wires], np.ndarray]) -> np.ndarray:
        return np.concatenate([work(wires[part]) for part in self.batches(len(wires))])


def _solve(matrices: np.ndarray) -> np.ndarray:
    """Solves A q = 1. A singular matrix spoils only its own point."""
    ones = np.ones(matrices.shape[-1])
    try:
        return np.linalg.solve(matrices, ones)
    except np.linalg.LinAlgError:
        charges = np.full(matrices.shape[:-1], COMPLEX_NAN)
        for index, matrix in enumerate(matrices):
            with suppress(np.linalg.LinAlgError):
                charges[index] = np.linalg.solve(matrix, ones)
        return charges
