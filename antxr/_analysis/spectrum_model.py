"""The impedance of one antenna for many trial parameters, on plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inputs.antennas import Antenna
from .._physics.constants import COMPLEX_NAN
from .._physics.wire import closed_forms
from .._physics.wire.fast import solver_for
from .._physics.wire.mesh import Mesh
from .._physics.wire.solution import KERNELS, rival_mesh
from .._solve.medium_stages import points_of
from .._sweep.blocks import Stage
from .unknowns import Unknown

_COARSE_SEGMENTS = 8


@dataclass(frozen=True)
class SpectrumModel:
    """`fixed` holds every input as one value; `unknowns` replace some of them."""

    antenna: Antenna
    tensor: Stage
    method: str
    fixed: Mapping[str, Any]
    unknowns: list[Unknown]

    def closed_form(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Over (trial, frequency), from coordinates over (trial, unknown)."""
        return self._impedance(coordinates, frequency, None, self.method)

    def coarse(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Good to about a per cent, at a small part of the cost."""
        return self._impedance(
            coordinates, frequency, self._mesh(_COARSE_SEGMENTS, "graded"), "galerkin"
        )

    def full(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        return self._impedance(coordinates, frequency, self._full_mesh(), self.method)

    def rival(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """On the mesh that `discretization_error` is estimated against."""
        return self._impedance(coordinates, frequency, rival_mesh(self._full_mesh()), self.method)

    def _full_mesh(self) -> Mesh:
        return self._mesh(self.fixed["n_segments"], self.fixed["segmentation"])

    def _mesh(self, n_segments: int, segmentation: str) -> Mesh:
        gap = self.fixed.get("gap", 0.0) / self.fixed[self.antenna.length_name]
        return self.antenna.shape.mesh(n_segments, segmentation, gap)

    def _impedance(
        self, coordinates: np.ndarray, frequency: np.ndarray, mesh: Mesh | None, method: str
    ) -> np.ndarray:
        block = {name: np.array([[value]]) for name, value in self.fixed.items()}
        block["frequency"] = frequency[None, :]
        for index, each in enumerate(self.unknowns):
            block[each.name] = each.value(coordinates[:, index, None])
        shape = self.antenna.shape
        with np.errstate(all="ignore"):
            points = points_of(block | self.tensor.function(block), self.antenna.length_name)
            if mesh is None:
                charge = closed_forms.total_charge(shape, points.wires)
            else:
                charge = solver_for(KERNELS[method](mesh)).total_charge(points.wires)
            impedance = np.where(points.singular, COMPLEX_NAN, points.impedance(shape, charge))
        return impedance.reshape(len(coordinates), len(frequency))
