"""One antenna on one mesh in a warm plasma at many points: the cold model's results, and noise."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..constants import BOLTZMANN
from ..medium.tensor import anisotropy
from ..memory import remembered
from ..wire.direct import DirectSolver, Wires
from ..wire.distributions import distributions
from ..wire.galerkin import GalerkinKernel
from ..wire.mesh import Mesh
from ..wire.points import Points
from ..wire.shapes import Shape
from ..wire.solution import halved_mesh
from . import segments
from .kernel import Wire, kernel_spectrum
from .plasma import Plasma

# The grid's error falls as the square of its step, so it is a third of the change from twice that
# step. Half of the change is reported, as in Roache's (1994) grid convergence index.
_GRID_SAFETY = 0.5


@dataclass(frozen=True)
class WarmWires(Wires):
    spectrum: np.ndarray
    """From `kernel_spectrum`, over (point, part, node of p)."""


@dataclass(frozen=True)
class WarmSolver(DirectSolver):
    """The cold solver, with its medium replaced by a kernel's spectrum on a grid with this step."""

    kernel: GalerkinKernel
    step: float
    # A fine mesh's tables are too large for the shared cache.
    _tables: dict[int, np.ndarray] = field(default_factory=dict, compare=False)

    def kernel_matrix(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        """The sheath's vacuum matrices. Those that all points share are made once."""
        if len(log_radius) > 1:
            return super().kernel_matrix(log_radius, parity)
        return _vacuum_matrix(self.kernel, log_radius.item(), parity)

    def medium_matrix(self, wires: Wires, parity: int, factor: np.ndarray) -> np.ndarray:
        spectrum = _spectrum_of(wires)
        table = self._table(parity, spectrum.shape[2])
        scaled = (spectrum[:, 0] - 1j * spectrum[:, 1]) * factor[:, None]
        triangle = np.empty((len(wires), table.shape[1]), complex)
        triangle.real, triangle.imag = np.split(np.vstack([scaled.real, scaled.imag]) @ table, 2)
        return self.kernel.symmetric(triangle)

    def medium_potential(self, wires: Wires, charges: np.ndarray, z: np.ndarray) -> np.ndarray:
        spectrum = _spectrum_of(wires)
        kernel = spectrum[:, 0] - 1j * spectrum[:, 1]
        return segments.sampled_potential(self.mesh, self.step, kernel, charges, z)

    def heated_loss(self, wires: WarmWires, charges: np.ndarray) -> np.ndarray:
        """q† N q, where N is −Im A with each loss weighted by its temperature in K."""

        def of_batch(some: slice) -> np.ndarray:
            table = self._table(self.mesh.parity, wires.spectrum.shape[2])
            matrix = self.kernel.symmetric(wires.spectrum[some, 2] @ table)
            parts = charges[some].view(float).reshape(len(matrix), -1, 2)
            return (parts * (matrix @ parts)).sum(axis=(1, 2))

        return np.concatenate([of_batch(some) for some in self.batches(len(wires))]).clip(min=0)

    def _table(self, parity: int, count: int) -> np.ndarray:
        if parity not in self._tables:
            self._tables[parity] = segments.pair_integrals(self.mesh, parity, self.step, count)
        return self._tables[parity]


def terminal_results(
    shape: Shape, mesh: Mesh, points: Points, plasma: Plasma, step: float
) -> dict[str, np.ndarray]:
    """`impedance` and `voltage_noise` over the points, none of which is cold or singular."""
    points = _with_spectrum(mesh, points, plasma, step)
    return _solved(shape, WarmSolver(GalerkinKernel(mesh), step), points, None)


def moment_results(
    shape: Shape, mesh: Mesh, points: Points, plasma: Plasma, step: float, n_samples: int | None
) -> dict[str, np.ndarray]:
    """`terminal_results`, their `discretization_error`, and with `n_samples` the distributions.

    The error is the change on halving the mesh, plus half of that on then doubling the grid's step.
    The two are measured apart, so that they cannot cancel.
    """
    fine = _with_spectrum(mesh, points, plasma, step)
    results = _solved(shape, WarmSolver(GalerkinKernel(mesh), step), fine, n_samples)
    halved = GalerkinKernel(halved_mesh(mesh))
    on_halved_mesh, on_coarse_grid = (
        points.impedance(shape, WarmSolver(halved, each_step).total_charge(each.wires))
        for each, each_step in (
            (fine, step),
            (_with_spectrum(mesh, points, plasma, 2 * step), 2 * step),
        )
    )
    change = np.abs(results["impedance"] - on_halved_mesh)
    change += _GRID_SAFETY * np.abs(on_halved_mesh - on_coarse_grid)
    return results | {"discretization_error": change / np.abs(results["impedance"])}


def _with_spectrum(mesh: Mesh, points: Points, plasma: Plasma, step: float) -> Points:
    inputs = points.inputs
    folded = np.abs(inputs.angle) % 180
    wire = Wire(
        angle=inputs.flat(np.minimum(folded, 180 - folded)),
        radius=np.exp(points.wires.sheath_radius),
        anisotropy=inputs.flat(anisotropy(inputs.epsilon, inputs.eta)),
    )
    spectrum = kernel_spectrum(plasma, wire, step, mesh.lengths.min())
    return replace(points, wires=WarmWires(**vars(points.wires), spectrum=spectrum))


def _solved(
    shape: Shape, solver: WarmSolver, points: Points, n_samples: int | None
) -> dict[str, np.ndarray]:
    """The noise is V² = 4 k_B Σ T R, over the parts R of the resistance that each loss gives.

    This is Nyquist's (1928) theorem, applied to each wave vector at its own temperature.
    """
    assert isinstance(points.wires, WarmWires)
    charges = solver.charges(points.wires)
    total = charges.sum(axis=1)
    # The sum is −q† Im A q, which only rounding can make negative.
    np.maximum(total.imag, 0, out=total.imag)
    impedance = points.impedance(shape, total)
    conductance = points.omega * shape.charge * points.charge_unit(shape)
    conductance = conductance * solver.heated_loss(points.wires, charges)
    results = {
        "impedance": impedance,
        "voltage_noise": 4 * BOLTZMANN * conductance * np.abs(impedance) ** 2,
    }
    if n_samples is None:
        return results
    return results | distributions(shape, solver, points, charges, n_samples)


@remembered
def _vacuum_matrix(kernel: GalerkinKernel, log_radius: complex, parity: int) -> np.ndarray:
    return kernel.matrix(np.array([log_radius]), parity)


def _spectrum_of(wires: Wires) -> np.ndarray:
    assert isinstance(wires, WarmWires)
    return wires.spectrum
