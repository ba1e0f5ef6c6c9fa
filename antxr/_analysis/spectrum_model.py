"""The impedance of one antenna for many trial parameters, on plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._solve.model import Fidelity, Model
from .._sweep.blocks import Stage
from .unknowns import Unknown


@dataclass(frozen=True)
class SpectrumModel:
    """`fixed` holds every input as one value; `unknowns` replace some of them."""

    model: Model
    tensor: Stage
    fixed: Mapping[str, Any]
    unknowns: list[Unknown]

    def closed_form(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Over (trial, frequency), from coordinates over (trial, unknown)."""
        return self._impedance(coordinates, frequency, "rough")

    def coarse(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Good to about a per cent, at a small part of the cost."""
        return self._impedance(coordinates, frequency, "coarse")

    def full(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        return self._impedance(coordinates, frequency, "full")

    def rival(self, coordinates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """On the mesh that `discretization_error` is estimated against."""
        return self._impedance(coordinates, frequency, "rival")

    def _impedance(
        self, coordinates: np.ndarray, frequency: np.ndarray, fidelity: Fidelity
    ) -> np.ndarray:
        block = {name: np.array([[value]]) for name, value in self.fixed.items()}
        block["frequency"] = frequency[None, :]
        for index, each in enumerate(self.unknowns):
            block[each.name] = each.value(coordinates[:, index, None])
        with np.errstate(all="ignore"):
            return self.model.impedance(block | self.tensor.function(block), fidelity)
