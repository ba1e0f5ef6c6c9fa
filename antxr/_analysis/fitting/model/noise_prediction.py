"""The reading of a thermal noise receiver, and a table that makes it cheap."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ...._physics.instrument import GAIN_FREQUENCY, channel_means, noise_reading
from ...._physics.medium.plasma import density_at, plasma_frequency
from ...._solve.model import Fidelity
from ...._sweep.blocks import Arrays
from ..constants import CHANNEL_SAMPLES, TABLE_STEPS
from .prediction import Prediction, Values

TABULATED = ("electron_density", "electron_temperature", "halo_fraction", "halo_temperature")
"""The parameters along which one table serves."""
SCALE_BREAKING = (
    *("magnetic_field", "collision_frequency", "ion_collision_frequency"),
    *("cable_length", "series_resistance", "series_inductance"),
)
"""Each brings a frequency of its own, so a table needs them all to be zero."""
NOISE_CIRCUIT = ("gain", "gain_slope", "phase_offset", "background", "background_slope")
# A table's frequencies, as ln(f/f_pe), crowd around the plasma line and reach three decades out.
_LOG_RATIOS = 0.02 * np.sinh(np.linspace(-6.6, 6.6, 121))
_TABLE_FREQUENCY = 1e5
_TABLE_DENSITY = density_at(np.array(_TABLE_FREQUENCY))
_SMALL_HALO = 0.01


@dataclass(frozen=True)
class NoisePrediction(Prediction):
    """reading = (gain · (f/1 MHz)^a)² · (N + background · (f/1 MHz)^b · D), in V²/Hz.

    The response's two components are ln N and ln D, both averaged over each channel. N is the
    plasma's noise at the receiver, and D the share of the background that reaches it.
    """

    tabulated: bool = False

    gain_power = 2
    is_noise = True

    @property
    def circuit(self) -> tuple[str, ...]:
        return NOISE_CIRCUIT

    def response(self, values: Values, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        block = self.block({name: values[name] for name in values.keys() - set(self.circuit)})
        if self.tabulated:
            return self._interpolated(block, frequency)
        count = (
            (CHANNEL_SAMPLES if fidelity != "rough" else 2) if block["channel_width"].any() else 1
        )
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * block["channel_width"].max()
        parts = self._solved(block, np.outer(frequency, 1 + offsets).ravel(), fidelity)
        return np.log(parts.reshape(*parts.shape[:2], -1, count).mean(axis=-1))

    def inverted(self, response: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        return np.zeros(response.shape, bool)

    def reading(
        self, response: np.ndarray, values: Values, frequency: np.ndarray, error: Any = 0.0
    ) -> np.ndarray:
        """Over (..., point). The antenna has no smooth `error` of its own."""
        ratio, (noise, share) = frequency / GAIN_FREQUENCY, np.moveaxis(np.exp(response), -2, 0)
        background = values["background"] * ratio ** values["background_slope"] * share
        return (values["gain"] * ratio ** values["gain_slope"]) ** 2 * (noise + background)

    def disagreement(
        self, best: np.ndarray, others: list[np.ndarray], values: Values, frequency: np.ndarray
    ) -> np.ndarray:
        return np.nan_to_num(np.abs(others[0] - best)[:, 0], nan=1.0)

    def _solved(self, block: Arrays, frequency: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        """N and D at these very frequencies, over (trial, component, point)."""
        for name in self.constant_in_block:
            if len(block.get(name, ())) > 1:
                return self._by_value(
                    name, block, lambda some: self._solved(some, frequency, fidelity)
                )
        block = block | {"frequency": frequency[None, :]}
        impedance, noise = self.model.spectra(block | self.tensor.function(block), fidelity)
        ideal = block | {"gain": 1, "gain_slope": 0, "background_slope": 0}
        parts = [
            noise_reading(
                own, impedance, frequency, block["shunt_capacitance"], ideal | {"background": other}
            )
            for own, other in ((noise, 0), (0, 1))
        ]
        return np.stack(parts, axis=1)

    def _interpolated(self, block: Arrays, frequency: np.ndarray) -> np.ndarray:
        """From a table over f/f_pe, the Debye length, and the halo's fraction and temperature.

        At a fixed Debye length and f/f_pe, Z ∝ 1/f_pe and T ∝ n. So N ∝ T Z ∝ √n, and D is the
        same. The interpolation is multilinear, and a node is solved when it is first needed.
        """
        # Without a field the angle does not matter.
        others = {name: each for name, each in block.items() if name not in TABULATED}
        others["angle"] = np.zeros((1, 1))
        for name, column in others.items():
            if len(column) > 1:
                return self._by_value(name, block, lambda some: self._interpolated(some, frequency))
        given = {"halo_temperature": block["electron_temperature"]} | block
        density, core, fraction, halo = np.broadcast_arrays(*(given[name] for name in TABULATED))
        scale = density / _TABLE_DENSITY
        places = np.hstack(
            [np.log(core / scale), np.log1p(fraction / _SMALL_HALO), np.log(halo / core)]
        )
        places = np.nan_to_num(places, posinf=0, neginf=0) / TABLE_STEPS
        corners = np.floor(places)[:, None] + list(product((0, 1), repeat=3))
        weights = (1 - np.abs(places[:, None] - corners)).prod(axis=2)

        table = _table(
            self.model.antenna.kind, *sorted((name, each.item()) for name, each in others.items())
        )
        keys = list(map(tuple, corners.reshape(-1, 3).tolist()))
        for key in set(keys) - table.keys():
            table[key] = self._node(others, np.multiply(key, TABLE_STEPS))
        nodes = np.array([table[key] for key in keys]).reshape(*weights.shape, -1)
        spectra = (weights[:, None] @ nodes).reshape(len(weights), 2, -1)

        position = np.interp(
            np.log(frequency / plasma_frequency(density)), _LOG_RATIOS, np.arange(len(_LOG_RATIOS))
        )
        below = np.minimum(position.astype(int), len(_LOG_RATIOS) - 2)[:, None]
        low, high = (np.take_along_axis(spectra, below + step, axis=2) for step in (0, 1))
        result = low + (position[:, None] - below) * (high - low)
        result[:, 0] += np.log(scale) / 2
        return result

    def _node(self, others: Arrays, place: np.ndarray) -> np.ndarray:
        core, fraction = np.exp(place[0]), min(_SMALL_HALO * np.expm1(place[1]), 1.0)
        own = (_TABLE_DENSITY, core, fraction, core * np.exp(place[2]))
        block = self.block(dict(zip(TABULATED, own, strict=True)) | others)
        frequency = _TABLE_FREQUENCY * np.exp(_LOG_RATIOS)
        parts = self._solved(block, frequency, "coarse")[0]
        if width := block["channel_width"].item():
            parts = channel_means(frequency, parts, frequency, width)
        return np.log(parts.clip(min=1e-300))


@lru_cache(maxsize=16)
def _table(*inputs: Any) -> dict[tuple[float, ...], np.ndarray]:
    """The nodes solved so far for these inputs. A process keeps them from one sweep to the next."""
    return {}
