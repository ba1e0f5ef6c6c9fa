"""Predicts an instrument's reading from the parameters, in two steps.

The antenna's response needs a solve, and is smooth in the parameters. The circuit after it is
cheap, and makes the sharpest resonances. So a fit linearizes the first, and keeps the second exact.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...._inputs.instrument import NOISE_ONLY
from ...._physics.constants import VACUUM_PERMITTIVITY
from ...._physics.instrument import GAIN_FREQUENCY, noise_reading, reading
from ...._physics.warm.noise_table import TABULATED, interpolated_noise
from ...._solve.model import Fidelity, Model, Size
from ...._sweep.blocks import Arrays, Stage
from ..constants import CHANNEL_SAMPLES
from .observables import IMPEDANCE, VOLTAGE_NOISE
from .parameters import FACTORS, INSTRUMENT

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Prediction:
    """The reading of one port's impedance.

    A response has the shape (trial, component, point). Here its one component is the antenna's
    impedance in ohms without the shunt.
    """

    model: Model
    tensor: Stage
    port: int
    constant_in_block: tuple[str, ...]
    size: Size
    gap_over_radius: float | None
    """It is set where the gap was left out, and so follows the radius."""

    observable = IMPEDANCE

    @property
    def circuit(self) -> tuple[str, ...]:
        """The parameters that need no solve. The shunts of other ports act through the antenna."""
        return INSTRUMENT if len(self.model.ports) > 1 else (*INSTRUMENT, "shunt_capacitance")

    def response(self, values: Values, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        """Solves for the response. Each of the values is one number, or one for each trial."""
        block = self._block(values, (*self.circuit, *NOISE_ONLY))
        return self._solved({"shunt_capacitance": np.zeros((1, 1))} | block, frequency, fidelity)

    def reading(
        self, response: np.ndarray, values: Values, frequency: np.ndarray, error: Any = 0.0
    ) -> np.ndarray:
        """The reading at each point, with the plasma's part of Z multiplied by 1 + `error`."""
        impedance = response[..., 0, :]
        impedance = impedance + error * (impedance - self._coaxial(values["sheath"], frequency))
        shunt = 2j * np.pi * frequency * values["shunt_capacitance"]
        return reading(impedance / (1 - shunt * impedance), frequency, values)

    def inverted(self, response: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Marks where Z exceeds its vacuum value, so that 1/Z is the nearer to being linear."""
        return np.abs(response) > np.abs(self._coaxial(self.size.length, frequency))

    def scale(self, response: np.ndarray, values: Values, frequency: np.ndarray) -> Any:
        """The size against which a response's error counts: that of Z or of its plasma's part."""
        plasma = response - self._coaxial(values["sheath"], frequency)
        return np.maximum(np.abs(response), np.abs(plasma))

    def _coaxial(self, thickness: Any, frequency: np.ndarray) -> np.ndarray:
        """The impedance of a vacuum layer around the wire: i ln(1 + t/a)/(2π ε0 L ω)."""
        per_length = np.log1p(thickness / self.size.radius) / (2 * np.pi * VACUUM_PERMITTIVITY)
        return 1j * per_length / (self.size.length * 2 * np.pi * frequency)

    def _block(self, values: Values, left_out: Iterable[str]) -> Arrays:
        own = {name: each for name, each in values.items() if name not in left_out}
        if self.gap_over_radius:
            own["gap"] = self.gap_over_radius * values["radius"]
        return _columns(own)

    def _solved(self, block: Arrays, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        def solve(group: Arrays) -> np.ndarray:
            group = group | {"frequency": frequency[None, :]}
            return self._components(group | self.tensor.function(group), fidelity)

        return _in_groups(solve, block, self.constant_in_block)

    def _components(self, block: Arrays, fidelity: Fidelity) -> np.ndarray:
        shunt = 2j * np.pi * block["frequency"] * block["shunt_capacitance"]
        return 1 / (1 / self.model.impedance(block, fidelity, self.port) + shunt)[:, None]


@dataclass(frozen=True)
class NoisePrediction(Prediction):
    """The reading of a noise receiver: (gain · x^a)² · (N + background · x^b · D + floor).

    Here x is f/1 MHz, N the plasma's noise at the receiver in V²/Hz, and D the share of the
    background that reaches it. The response holds ln N and ln D, averaged over each channel.
    """

    tabulated: bool = False

    observable = VOLTAGE_NOISE
    circuit = FACTORS

    def response(self, values: Values, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        block = self._block(values, self.circuit)
        if self.tabulated:
            # A table has no field, so the angle does not matter.
            block["angle"], solve = np.zeros((1, 1)), partial(self._solved, fidelity="coarse")
            table = partial(interpolated_noise, solve, self.model.antenna.kind, frequency=frequency)
            return _in_groups(table, block, block.keys() - {*TABULATED})
        width = block["channel_width"].max()
        count = (2 if fidelity == "rough" else CHANNEL_SAMPLES) if width else 1
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * width
        parts = self._solved(block, np.outer(frequency, 1 + offsets).ravel(), fidelity)
        return np.log(parts.reshape(*parts.shape[:2], -1, count).mean(axis=-1))

    def reading(
        self, response: np.ndarray, values: Values, frequency: np.ndarray, error: Any = 0.0
    ) -> np.ndarray:
        """The reading at each point. The antenna has no smooth `error` of its own."""
        ratio, (noise, share) = frequency / GAIN_FREQUENCY, np.moveaxis(np.exp(response), -2, 0)
        background = values["background"] * ratio ** values["background_slope"] * share
        gain = values["gain"] * ratio ** values["gain_slope"]
        return gain**2 * (noise + background + values["noise_floor"])

    def inverted(self, response: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Marks no point, since a logarithm is as linear as its reciprocal's."""
        return np.zeros(response.shape, bool)

    def scale(self, response: np.ndarray, values: Values, frequency: np.ndarray) -> Any:
        """The error of a logarithm is relative already."""
        return 1.0

    def _components(self, block: Arrays, fidelity: Fidelity) -> np.ndarray:
        impedance, noise = self.model.spectra(block, fidelity)
        antenna = (impedance, block["frequency"], block["shunt_capacitance"])
        ideal = block | {"gain": 1, "gain_slope": 0, "background": 0, "background_slope": 0}
        ideal["noise_floor"] = 0
        share = noise_reading(0, *antenna, ideal | {"background": 1})
        return np.stack([noise_reading(noise, *antenna, ideal), share], axis=1)


def _columns(values: Values) -> Arrays:
    """The values as columns over the trials, of length one where all trials agree."""
    columns = {name: np.asarray(value).reshape(-1, 1) for name, value in values.items()}
    return {n: c[:1] if len(c) == 1 or (c == c[0]).all() else c for n, c in columns.items()}


def _in_groups(solve: Callable[[Arrays], Any], block: Arrays, names: Iterable[str]) -> np.ndarray:
    """Solves the trials in groups, within which each of the named parameters has one value."""
    if not (varied := [block[name] for name in names if len(block.get(name, ())) > 1]):
        return solve(block)
    group = np.unique(np.hstack(varied), axis=0, return_inverse=True)[1].ravel()
    results = dict[int, np.ndarray]()
    for rows in map(np.flatnonzero, group == np.unique(group)[:, None]):
        found = solve(_columns({n: c[rows] if len(c) > 1 else c for n, c in block.items()}))
        results |= {row: found[place % len(found)] for place, row in enumerate(rows.tolist())}
    return np.array([results[row] for row in range(len(group))])
