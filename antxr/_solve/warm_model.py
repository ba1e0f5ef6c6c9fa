"""The model of a rod, a dipole or a monopole in a warm plasma."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.antennas import StraightAntenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import WARM_DEFAULT, Galerkin, Method
from .._physics import flags
from .._physics.constants import KELVIN_PER_VOLT
from .._physics.warm import grids
from .._physics.warm.plasma import Plasma
from .._physics.warm.solution import moment_results, terminal_results
from .._physics.wire.mesh import Mesh
from .._physics.wire.points import Inputs, Points
from .._physics.wire.solution import completed_results, halved_mesh, mesh_results
from .._results.variables import ION_PREFIX
from .._sweep.blocks import Arrays, Output, Stage
from .._sweep.capacity import require_memory, size_text
from .._sweep.grid import Sweep
from .medium_stages import electrons_of, ions_of
from .model import Fidelity
from .wire_model import WireModel

MAX_TABLE_BYTES = 2 * 10**9
_COARSE_MESH = {"n_segments": np.array(24), "segmentation": np.array("quadratic")}
_COARSE_STEP = 0.2
_PLASMA = (
    *("electron_density", "magnetic_field", "collision_frequency", "ion_collision_frequency"),
    *("electron_temperature", "halo_fraction", "halo_temperature"),
)
# Enough for several angles of one spectrum to share their work, and few enough to report progress.
_BLOCK_POINTS = 4096


@dataclass(frozen=True)
class WarmModel(WireModel):
    """A straight antenna in a warm plasma.

    Points without a temperature, or without electrons, are left to the cold model.
    """

    is_warm = True

    def __post_init__(self) -> None:
        if self.method.kind != "galerkin":
            raise InputError(
                "Collocation cannot solve a WarmPlasma: it takes the potential on the wire's axis "
                "from the cold medium's Green function. Leave the method out, or use Galerkin."
            )

    @classmethod
    def default_method(cls, antenna: StraightAntenna, medium: Medium | ColdPlasma) -> Method:
        given = medium.parameters()
        halo = np.any(given["halo_fraction"]) and np.any(given.get("halo_temperature", 0))
        return WARM_DEFAULT if halo or np.any(given["electron_temperature"]) else Galerkin()

    def stage(self, sweep: Sweep, tensor: tuple[str, ...], n_samples: int | None) -> Stage:
        self._require_room(sweep)
        cold = super().stage(sweep, tensor, n_samples)
        plasma = [name for name in sweep.variables if name.startswith((*_PLASMA, ION_PREFIX))]
        return replace(
            cold,
            function=partial(self._solve_warm_block, n_samples),
            inputs=(*cold.inputs, *plasma),
            outputs={**cold.outputs, "voltage_noise": Output(float), "noise_error": Output(float)},
            block_points=min(cold.block_points, _BLOCK_POINTS),
        )

    def impedance(self, block: Arrays, fidelity: Fidelity, port: int = 0) -> np.ndarray:
        return self.closed_form(block) if fidelity == "rough" else self.spectra(block, fidelity)[0]

    def spectra(self, block: Arrays, fidelity: Fidelity) -> tuple[np.ndarray, np.ndarray]:
        mesh, step = self.mesh(block), grids.step_for(block["n_segments"].item())
        if fidelity == "halved":
            mesh, step = halved_mesh(mesh), 2 * step
        elif fidelity != "full":
            mesh, step = self.mesh(block | _COARSE_MESH), _COARSE_STEP
        points, plasma = self._flattened(block)
        warm = partial(terminal_results, self.antenna.shape, mesh, step=step)
        results = self._warm_or_cold(mesh, points, plasma, warm, None)
        grid = np.broadcast_shapes(*(values.shape for values in block.values()))
        impedance, noise = (
            np.where(points.singular, np.nan, results[name]).reshape(grid)
            for name in ("impedance", "voltage_noise")
        )
        return impedance, noise

    def potential(
        self, point: xr.Dataset, position: tuple[np.ndarray, ...], axes: str
    ) -> np.ndarray:
        raise InputError(
            "potential_map cannot map a warm plasma yet: the warm kernel gives the potential only "
            "on the antenna, which is the result's `potential`. For the resonance cones, solve the "
            "same point with a ColdPlasma and map that."
        )

    def _solve_warm_block(self, n_samples: int | None, block: Arrays) -> Arrays:
        shape, mesh = self.antenna.shape, self.mesh(block)
        points, plasma = self._flattened(block)
        step = grids.step_for(mesh.n_segments)
        warm = partial(moment_results, shape, mesh, step=step, n_samples=n_samples)
        results = self._warm_or_cold(mesh, points, plasma, warm, n_samples) if mesh.exists else {}
        results = completed_results(shape, "galerkin", mesh, points, results)
        is_driven_hard = plasma.is_warm & ~points.singular & _is_nonlinear(points.voltage, plasma)
        results["quality_flag"][is_driven_hard] |= np.int16(flags.Flag.nonlinear)
        return results

    def _warm_or_cold(
        self,
        mesh: Mesh,
        points: Points,
        plasma: Plasma,
        solve_warm: Callable[[Points, Plasma], Arrays],
        n_samples: int | None,
    ) -> Arrays:
        """The results over all the points, each from the model that suits it."""
        is_warm = plasma.is_warm & ~points.singular
        with np.errstate(all="ignore"):
            if is_warm.all():
                return solve_warm(points, plasma)
            results = mesh_results(self.antenna.shape, "galerkin", mesh, points, n_samples)
            results["voltage_noise"] = np.zeros(len(is_warm))
            results["noise_error"] = np.zeros(len(is_warm))
            if is_warm.any():
                for name, values in solve_warm(points.at(is_warm), plasma.at(is_warm)).items():
                    if name in results:
                        results[name][is_warm] = values
        return results

    def _flattened(self, block: Arrays) -> tuple[Points, Plasma]:
        """Both over every point of the block. A point whose plasma is missing is singular."""
        grid = np.broadcast_shapes(*(values.shape for values in block.values()))
        points = self.points(block | {"voltage": np.broadcast_to(block["voltage"], grid)})
        inputs: Inputs = points.inputs
        with np.errstate(all="ignore"):
            plasma = Plasma.of(
                length=inputs.length,
                frequency=inputs.frequency,
                density=block["electron_density"],
                field=block["magnetic_field"],
                collisions=block["collision_frequency"],
                electrons=electrons_of(block),
                ions=ions_of(block),
                ion_collisions=block["ion_collision_frequency"],
            )
        plasma = plasma.mapped(inputs.flat)
        missing = np.isnan(plasma.screening)
        return replace(points, singular=points.singular | missing), plasma

    def _require_room(self, sweep: Sweep) -> None:
        """Refuses a mesh whose tables are too large, before any of them is made."""
        values = {name: each.values for name, each in sweep.variables.items()}
        n_segments = int(values["n_segments"].max())
        radius = values["radius"].min() / values[self.antenna.length_name].max()
        n_bytes = grids.table_bytes(n_segments, radius, bool(np.any(values["magnetic_field"])))
        what = f"A warm plasma's wavenumber grid for n_segments = {n_segments}"
        advice = "Use fewer segments: 128 are enough for about 0.1 %."
        if n_bytes > MAX_TABLE_BYTES:
            raise InputError(
                f"{what} needs {size_text(n_bytes)} of memory, above the limit of "
                f"{size_text(MAX_TABLE_BYTES)}. {advice}"
            )
        require_memory(n_bytes, what, advice)


def _is_nonlinear(voltage: np.ndarray, plasma: Plasma) -> np.ndarray:
    """Marks a drive that would move the sheath's edge and heat the electrons.

    The default of 1 V only sets the scale of a linear result, so it is never marked.
    """
    thermal_volts = plasma.coldest.temperature / KELVIN_PER_VOLT
    return np.abs(voltage) > np.maximum(
        flags.NONLINEAR_VOLTS, flags.NONLINEAR_RATIO * thermal_volts
    )
