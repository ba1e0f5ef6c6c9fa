"""One antenna on one mesh in a warm plasma at many points: the cold model's results, and noise."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..constants import BOLTZMANN
from ..estimates import NEGLIGIBLE_RESISTANCE, impedance_errors
from ..memory import remembered
from ..wire.direct import DirectSolver, Wires
from ..wire.distributions import distributions, effective_length
from ..wire.galerkin import GalerkinKernel
from ..wire.mesh import Mesh
from ..wire.points import Points
from ..wire.shapes import Shape
from ..wire.solution import halved_mesh
from . import segments
from .grids import Grid, stretches_for
from .kernel import Wire, kernel_spectrum
from .plasma import Plasma
from .scales import Scales, smallest_scales

Results = dict[str, np.ndarray]

# The grid's error falls as the square of its step, so it is a third of the change from twice that
# step. Half of the change is reported, as in Roache's (1994) grid convergence index.
_GRID_SAFETY = 0.5
# Two grids can agree by chance on a loss that comes from a few cells. This times the square of the
# step is the usual error of such a loss, and is added to the estimates of resistance and noise.
_LEAST_LOSS_ERROR = 0.3


@dataclass(frozen=True)
class WarmWires(Wires):
    spectrum: np.ndarray
    """From `kernel_spectrum`, over (point, part, node of p)."""


@dataclass(frozen=True)
class WarmSolver(DirectSolver):
    """The cold solver, with its medium replaced by a kernel's spectrum on this grid."""

    kernel: GalerkinKernel
    grid: Grid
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
        return segments.sampled_potential(self.mesh, self.grid, kernel, charges, z)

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
            self._tables[parity] = segments.pair_integrals(self.mesh, parity, self.grid, count)
        return self._tables[parity]


def terminal_results(
    shape: Shape, mesh: Mesh, points: Points, plasma: Plasma, step: float
) -> Results:
    """`impedance` and `voltage_noise` over the points, none of which is cold or singular."""

    def on_grid(some: Points, their_plasma: Plasma, grid: Grid) -> Results:
        return _solved(shape, mesh, _with_spectrum(mesh, some, their_plasma, grid), grid, None)

    return _on_their_grids(on_grid, shape, points, plasma, step)


def moment_results(
    shape: Shape, mesh: Mesh, points: Points, plasma: Plasma, step: float, n_samples: int | None
) -> Results:
    """`terminal_results`, their error estimates, and with `n_samples` the distributions.

    An error is the change on halving the mesh, plus half of that on then doubling the grid's step.
    The two are measured apart, so that they cannot cancel.
    """

    def on_grid(some: Points, their_plasma: Plasma, grid: Grid) -> Results:
        fine = _with_spectrum(mesh, some, their_plasma, grid)
        results = _solved(shape, mesh, fine, grid, n_samples)
        on_halved_mesh = _solved(shape, halved_mesh(mesh), fine, grid, None)
        doubled = grid._replace(step=2 * step)
        coarse = _with_spectrum(mesh, some, their_plasma, doubled)
        on_coarse_grid = _solved(shape, halved_mesh(mesh), coarse, doubled, None)
        errors = _errors(results, on_halved_mesh, on_coarse_grid, their_plasma)
        for name in ("resistance_error", "noise_error"):
            errors[name] += _LEAST_LOSS_ERROR * step**2
        return results | errors

    return _on_their_grids(on_grid, shape, points, plasma, step)


def _on_their_grids(
    solve: Callable[[Points, Plasma, Grid], Results],
    shape: Shape,
    points: Points,
    plasma: Plasma,
    step: float,
) -> Results:
    """Solves each point on a grid that resolves its plasma's longest waves."""
    stretches = stretches_for(_scales(points, plasma).along_wire)
    if shape.is_rod:
        # A rod's net charge excites the resonance cone right down to k = 0.
        stretches += plasma.gyro > 0
    results: Results = {}
    for count in np.unique(stretches).tolist():
        chosen = stretches == count
        if chosen.all():
            return solve(points, plasma, Grid(step, count))
        for name, values in solve(points.at(chosen), plasma.at(chosen), Grid(step, count)).items():
            if name not in results:
                results[name] = np.empty((len(chosen), *values.shape[1:]), values.dtype)
            results[name][chosen] = values
    return results


def _scales(points: Points, plasma: Plasma) -> Scales:
    inputs = points.inputs
    return smallest_scales(plasma, inputs.flat(inputs.epsilon), inputs.flat(inputs.eta))


def _errors(
    results: Results, on_halved_mesh: Results, on_coarse_grid: Results, plasma: Plasma
) -> Results:
    def changes(name: str) -> tuple[np.ndarray, np.ndarray]:
        of_mesh = results[name] - on_halved_mesh[name]
        return of_mesh, _GRID_SAFETY * (on_halved_mesh[name] - on_coarse_grid[name])

    negligible_resistance = NEGLIGIBLE_RESISTANCE * np.abs(results["impedance"])
    negligible_noise = 4 * BOLTZMANN * plasma.hottest.temperature * negligible_resistance
    noise = np.maximum(results["voltage_noise"], negligible_noise)
    errors = impedance_errors(results["impedance"], *changes("impedance"))
    if "effective_length" in results:
        # A sheath or a shunt can hide from Z an error in where the charge lies.
        of_length = np.abs(changes("effective_length") / results["effective_length"]).sum(axis=0)
        errors["discretization_error"] = np.maximum(errors["discretization_error"], of_length)
    return errors | {"noise_error": np.abs(changes("voltage_noise")).sum(axis=0) / noise}


def _with_spectrum(mesh: Mesh, points: Points, plasma: Plasma, grid: Grid) -> Points:
    inputs = points.inputs
    folded = np.abs(inputs.angle) % 180
    wire = Wire(
        angle=inputs.flat(np.minimum(folded, 180 - folded)),
        radius=np.exp(points.wires.sheath_radius),
        along_field=_scales(points, plasma).along_field,
    )
    spectrum = kernel_spectrum(plasma, wire, grid, mesh.lengths.min())
    return replace(points, wires=WarmWires(**vars(points.wires), spectrum=spectrum))


def _solved(shape: Shape, mesh: Mesh, points: Points, grid: Grid, n_samples: int | None) -> Results:
    """The noise is V² = 4 k_B Σ T R, over the parts R of the resistance that each loss gives.

    This is Nyquist's (1928) theorem, applied to each wave vector at its own temperature.
    """
    assert isinstance(points.wires, WarmWires)
    solver = WarmSolver(GalerkinKernel(mesh), grid)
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
    if not shape.is_rod:
        results["effective_length"] = effective_length(shape, mesh, points, charges)
    if n_samples is None:
        return results
    return results | distributions(shape, solver, points, charges, n_samples)


@remembered
def _vacuum_matrix(kernel: GalerkinKernel, log_radius: complex, parity: int) -> np.ndarray:
    return kernel.matrix(np.array([log_radius]), parity)


def _spectrum_of(wires: Wires) -> np.ndarray:
    assert isinstance(wires, WarmWires)
    return wires.spectrum
