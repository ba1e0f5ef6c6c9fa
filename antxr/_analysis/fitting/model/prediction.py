"""From parameters to an instrument's reading, in two steps.

The antenna's response needs a solve, and is smooth in the parameters. The circuit after it is
cheap, and makes the sharpest resonances. So a fit linearizes the first, and keeps the second exact.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._inputs.instrument import NOISE_ONLY
from ...._physics.constants import VACUUM_PERMITTIVITY
from ...._physics.instrument import reading
from ...._solve.model import Fidelity, Model, Size
from ...._sweep.blocks import Arrays, Stage
from .parameters import INSTRUMENT

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Prediction:
    """The reading of one port's impedance.

    A response runs over (trial, component, point). Here its one component is the antenna's
    impedance in ohms without the shunt.
    """

    model: Model
    tensor: Stage
    port: int
    constant_in_block: tuple[str, ...]
    size: Size
    gap_over_radius: float | None
    """Where the gap was left out, and so follows the radius."""
    is_warm: bool

    gain_power = 1
    is_noise = False

    @property
    def circuit(self) -> tuple[str, ...]:
        """The parameters that need no solve. The shunts of other ports act through the antenna."""
        return INSTRUMENT if len(self.model.ports) > 1 else (*INSTRUMENT, "shunt_capacitance")

    def response(self, values: Values, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        """Each value is one number, or one for each trial."""
        own = {
            name: each for name, each in values.items() if name not in (*self.circuit, *NOISE_ONLY)
        }
        block = self.block({"shunt_capacitance": 0.0, **own})
        admittance = 1 / self._impedance(block, frequency, fidelity)
        return 1 / (admittance + 2j * np.pi * frequency * block["shunt_capacitance"])[:, None]

    def inverted(self, response: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Where the admittance is nearer to linear in the parameters than the impedance is.

        Each passes smoothly through its own zeros, so the smaller is taken, on the scale of the
        antenna's reactance in vacuum.
        """
        return np.abs(response) > np.abs(self._coaxial(self.size.length, frequency))

    def reading(
        self, response: np.ndarray, values: Values, frequency: np.ndarray, error: Any = 0.0
    ) -> np.ndarray:
        """Over (..., point), with the plasma's part of the impedance multiplied by 1 + `error`."""
        impedance = response[..., 0, :]
        impedance = impedance + error * (impedance - self._coaxial(values["sheath"], frequency))
        shunt = 2j * np.pi * frequency * values["shunt_capacitance"]
        return reading(impedance / (1 - shunt * impedance), frequency, values)

    def disagreement(
        self, best: np.ndarray, others: list[np.ndarray], values: Values, frequency: np.ndarray
    ) -> np.ndarray:
        """How far the halved and the coarse mesh lie from the `best`, over (trial, point).

        It is a share of the impedance or of the plasma's part of it, whichever is larger, so that
        it stays small at the series resonance. The coarse mesh's distance counts for a quarter.
        """
        full, halved, coarse = (each[:, 0] for each in (best, *others))
        scale = np.maximum(np.abs(full), np.abs(full - self._coaxial(values["sheath"], frequency)))
        gap = np.maximum(np.abs(halved - full), np.abs(coarse - full) / 4) / scale
        return np.where(np.isfinite(gap), gap, 1.0)

    def block(self, values: Values) -> Arrays:
        """The values as columns over the trials, of length one where all trials agree."""
        if self.gap_over_radius:
            values = {**values, "gap": self.gap_over_radius * values["radius"]}
        columns = {name: np.asarray(value).reshape(-1, 1) for name, value in values.items()}
        return {
            name: each[:1] if len(each) == 1 or (each == each[0]).all() else each
            for name, each in columns.items()
        }

    def _coaxial(self, thickness: Any, frequency: np.ndarray) -> np.ndarray:
        """The impedance of a vacuum layer around the wire: i ln(1 + t/a)/(2π ε0 L ω)."""
        length, radius = self.size
        elastance = np.log1p(thickness / radius) / (2 * np.pi * VACUUM_PERMITTIVITY * length)
        return 1j * elastance / (2 * np.pi * frequency)

    def _impedance(self, block: Arrays, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        for name in self.constant_in_block:
            if len(block.get(name, ())) > 1:
                return self._by_value(
                    name, block, lambda some: self._impedance(some, frequency, fidelity)
                )
        block = block | {"frequency": frequency[None, :]}
        return self.model.impedance(block | self.tensor.function(block), fidelity, self.port)

    def _by_value(
        self, name: str, block: Arrays, solve: Callable[[Arrays], np.ndarray]
    ) -> np.ndarray:
        """Solves the trials in groups that each have one value of this parameter."""
        column, results = block[name][:, 0], dict[int, np.ndarray]()
        for rows in map(np.flatnonzero, column == np.unique(column)[:, None]):
            found = solve(
                self.block(
                    {key: each[rows] if len(each) > 1 else each for key, each in block.items()}
                )
            )
            results |= zip(
                rows.tolist(), np.broadcast_to(found, (len(rows), *found.shape[1:])), strict=True
            )
        return np.array([results[row] for row in range(len(column))])
