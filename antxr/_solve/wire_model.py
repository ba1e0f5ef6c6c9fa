"""The model of a rod, a dipole or a monopole."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.antennas import StraightAntenna
from .._physics.constants import COMPLEX_NAN
from .._physics.wire import closed_forms
from .._physics.wire.fast import solver_for
from .._physics.wire.field import Wire, potential_around
from .._physics.wire.mesh import Mesh, conductor_edges
from .._physics.wire.points import Inputs, Points
from .._physics.wire.solution import KERNELS, halved_mesh, solve_points
from .._sweep.blocks import Arrays, Output, Stage
from .._sweep.grid import Sweep, variable
from .model import Fidelity, Model, Size

_REAL, _COMPLEX = Output(float), Output(complex)
_ESTIMATES = {"discretization_error": _REAL, "resistance_error": _REAL}
_MESH = ("n_segments", "segmentation")
_COARSE_MESH = {"n_segments": np.array(8), "segmentation": np.array("graded")}


class WireModel(Model[StraightAntenna]):
    """A straight antenna in a cold medium. Its rough fidelity is the closed form."""

    is_axisymmetric = True

    def defaults(self, sweep: Sweep) -> dict[str, xr.Variable]:
        if self.antenna.shape.is_rod or "gap" in sweep.variables:
            return {}
        radius_dims = map(str, sweep.variables["radius"].dims)
        return {"gap": variable("gap", radius_dims, np.asarray(self.antenna.feed_gap()))}

    def stage(self, sweep: Sweep, tensor: tuple[str, ...], n_samples: int | None) -> Stage:
        shape, length_name = self.antenna.shape, self.antenna.length_name
        outputs = {
            "impedance": _COMPLEX,
            "impedance_theory": _COMPLEX,
            "r_z_real": _REAL,
            "r_z_imag": _REAL,
            **(_ESTIMATES if self.method.kind == "galerkin" else {}),
            "electrical_length": _REAL,
            "quality_flag": Output(np.int16),
        }
        most_segments = int(np.max(self.method.n_segments))
        if n_samples is not None:
            along_z = Output(complex, {self._z_dimension(sweep): n_samples})
            outputs |= {
                "power": _REAL,
                **({} if shape.is_rod else {"effective_length": _COMPLEX}),
                "charge": _COMPLEX,
                "r_phi_real": _REAL,
                "r_phi_imag": _REAL,
                "condition_number": _REAL,
                "sigma": along_z,
                **({"sigma_theory": along_z} if shape.is_rod else {}),
                "potential": along_z,
                "current": along_z,
                "segment_sigma": Output(complex, {"segment": most_segments}),
                "segment_edge": Output(float, {"edge": most_segments + 1}),
            }
        given = [name for name in self.antenna.parameter_names() if name in sweep.variables]
        return Stage(
            partial(self._solve_block, n_samples),
            (*given, *tensor, *_MESH, "voltage", "frequency"),
            outputs,
            constant_in_block=_MESH if shape.is_rod else (*_MESH, "gap", length_name),
            # Fewer points of a large matrix at a time, so that progress is still reported.
            block_points=min(Stage.block_points, 2**28 // most_segments**2),
        )

    def coordinates(self, sweep: Sweep, n_samples: int | None) -> dict[str, xr.Variable]:
        if n_samples is None:
            return {}
        length, dim = sweep.variables[self.antenna.length_name], self._z_dimension(sweep)
        z_norm = self.antenna.shape.samples(n_samples)
        z = np.multiply.outer(length.values, z_norm)
        return {
            "z": variable("z", (*map(str, length.dims), dim), z),
            "z_norm": variable("z_norm", [dim], z_norm),
        }

    def impedance(self, block: Arrays, fidelity: Fidelity, port: int = 0) -> np.ndarray:
        if fidelity == "rough":
            return self.closed_form(block)
        coarse = fidelity == "coarse"
        settings = block | _COARSE_MESH if coarse else block
        mesh = self.mesh(settings)
        kernel = KERNELS["galerkin" if coarse else self.method.kind]
        solver = solver_for(kernel(halved_mesh(mesh) if fidelity == "halved" else mesh))
        return self._impedance(block, solver.total_charge)

    def closed_form(self, block: Arrays) -> np.ndarray:
        return self._impedance(block, partial(closed_forms.total_charge, self.antenna.shape))

    def size(self, values: Mapping[str, Any]) -> Size:
        return Size(values[self.antenna.length_name], values["radius"])

    def require_mesh(self, values: Mapping[str, Any]) -> None:
        n_segments, segmentation = (values[name] for name in _MESH)
        if conductor_edges(n_segments, segmentation) is None:
            raise InputError(
                f"The segmentation {segmentation} does not exist at n_segments = {n_segments}."
            )

    def potential(
        self, point: xr.Dataset, position: tuple[np.ndarray, ...], axes: str
    ) -> np.ndarray:
        radius, names = point["radius"].item(), ("sheath", "angle", "voltage", "epsilon", "eta")
        block = {str(name): np.atleast_1d(each.values) for name, each in point.coords.items()}
        solver = solver_for(KERNELS[self.method.kind](self.mesh(block)))
        wire = Wire(
            shape=self.antenna.shape,
            sheath_permittivity=solver.sheath_permittivity(self.points(block).wires).item(),
            edges=point["segment_edge"].to_numpy(),
            line_charge=2 * np.pi * radius * point["segment_sigma"].to_numpy(),
            radius=radius,
            **{name: point[name].item() for name in names},
        )
        x, y, z = position
        return potential_around(wire, (x, y, z))

    def mesh(self, block: Arrays) -> Mesh:
        """The one mesh that all the block's points share."""
        shape, length = self.antenna.shape, block[self.antenna.length_name]
        gap = 0.0 if shape.is_rod else (block["gap"] / length).item()
        return shape.mesh(block["n_segments"].item(), block["segmentation"].item(), gap)

    def points(self, block: Arrays) -> Points:
        """The block as a flat list of problems."""
        values = {"g": np.zeros(()), **block, "length": block[self.antenna.length_name]}
        return Points.of(
            Inputs(**{name: values[name] for name in Inputs._fields if name in values})
        )

    def _solve_block(self, n_samples: int | None, block: Arrays) -> Arrays:
        shape, method = self.antenna.shape, self.method.kind
        return solve_points(shape, method, self.mesh(block), self.points(block), n_samples)

    def _z_dimension(self, sweep: Sweep) -> str:
        return "z_norm" if sweep.variables[self.antenna.length_name].ndim else "z"

    def _impedance(self, block: Arrays, total_charge: Any) -> np.ndarray:
        with np.errstate(all="ignore"):
            points = self.points(block)
            impedance = points.impedance(self.antenna.shape, total_charge(points.wires))
        grid = np.broadcast_shapes(*(values.shape for values in block.values()))
        return np.where(points.singular, COMPLEX_NAN, impedance).reshape(grid)
