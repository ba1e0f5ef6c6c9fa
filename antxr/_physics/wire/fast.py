"""The solver that sweeps use: the direct one, with its smooth parts interpolated over media."""

from dataclasses import dataclass

import numpy as np

from .collocation import CollocationKernel
from .collocation_series import LARGEST_TABLE, series_potential
from .direct import DirectSolver, Kernel, Wires
from .galerkin import GalerkinKernel
from .tiles import interpolate

# Above this many unknowns, a tile's two dozen matrices are too dear for a single point.
_MOST_UNKNOWNS = 128


def solver_for(kernel: Kernel) -> DirectSolver:
    """The quickest solver for this kernel's mesh."""
    return FastSolver(kernel) if kernel.mesh.size <= _MOST_UNKNOWNS else DirectSolver(kernel)


@dataclass(frozen=True)
class FastSolver(DirectSolver):
    """Interpolates the matrix over w = ln(b/L); or, for a bare wire, the charge itself."""

    def kernel_matrix(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        if isinstance(self.kernel, GalerkinKernel):
            return self.kernel.symmetric(interpolate(_Triangle(self.kernel, parity), log_radius))
        return interpolate(_Matrix(self.kernel, parity), log_radius)

    def kernel_potential(
        self, log_radius: np.ndarray, charges: np.ndarray, z: np.ndarray
    ) -> np.ndarray:
        if (
            not isinstance(self.kernel, CollocationKernel)
            or self.mesh.size * len(z) > LARGEST_TABLE
        ):
            return super().kernel_potential(log_radius, charges, z)
        result = series_potential(self.mesh, log_radius, charges, z)
        if (rough := self._is_ill_conditioned(log_radius)).any():
            result[rough] = super().kernel_potential(log_radius[rough], charges[rough], z)
        return result

    def total_charge(self, wires: Wires) -> np.ndarray:
        by_matrix = wires.sheathed | self._is_ill_conditioned(wires.equivalent_radius)
        if not by_matrix.any():
            return wires.kappa / interpolate(_Elastance(self.kernel), wires.equivalent_radius)
        charge = np.empty(len(wires), dtype=complex)
        charge[by_matrix] = super().total_charge(wires[by_matrix])
        if not by_matrix.all():
            charge[~by_matrix] = self.total_charge(wires[~by_matrix])
        return charge

    def _is_ill_conditioned(self, log_radius: np.ndarray) -> np.ndarray:
        """Marks where collocation's segments are shorter than |b|, so that rounding decides."""
        return log_radius.real > self.kernel.analytic_below


@dataclass(frozen=True)
class _OfKernel:
    """A function of w = ln(b/L) that `tiles.interpolate` can tabulate, and that keys its cache."""

    kernel: Kernel

    @property
    def analytic_below(self) -> float:
        return self.kernel.analytic_below


@dataclass(frozen=True)
class _Matrix(_OfKernel):
    """The kernel's whole matrix."""

    parity: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.kernel.mesh.size,) * 2

    def __call__(self, w: np.ndarray) -> np.ndarray:
        return self.kernel.matrix(w, self.parity)


@dataclass(frozen=True)
class _Triangle(_OfKernel):
    """The lower triangle of Galerkin's matrix, which is symmetric."""

    kernel: GalerkinKernel
    parity: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.kernel.n_pairs,)

    def __call__(self, w: np.ndarray) -> np.ndarray:
        return self.kernel.triangle(w, self.parity)


@dataclass(frozen=True)
class _Elastance(_OfKernel):
    """One over the charge of a bare wire at κ = 1: nearly linear in w while the wire is thin."""

    @property
    def shape(self) -> tuple[int, ...]:
        return ()

    def __call__(self, w: np.ndarray) -> np.ndarray:
        bare = Wires(np.ones_like(w), w, w.real, w.real, np.zeros(len(w)))
        return 1 / DirectSolver(self.kernel).total_charge(bare)
