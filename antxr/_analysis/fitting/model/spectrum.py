"""One measured sweep, and its distance from a model."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.ndimage import median_filter

from ..constants import ROUGHNESS_WINDOW

# The residual where the model is singular is far, but finite.
_FAR = 10.0
_PROJECTIONS = {"magnitude": np.real, "phase": np.imag, "resistance": np.real, "reactance": np.imag}
_PARTS = ("resistance", "reactance")


@dataclass(frozen=True)
class Spectrum:
    """The measured points, by rising frequency.

    `values` and `uncertainty` have the shape (channel, point), after an axis of sweeps in a flight.
    A channel is a magnitude (of an impedance, or a noise power), a phase in radians, a resistance
    or a reactance. An uncertainty that is not stated is NaN.
    """

    frequency: np.ndarray
    channels: tuple[str, ...]
    values: np.ndarray
    uncertainty: np.ndarray
    phase_error_is_angle: bool = False
    roughness: Any = None

    def __len__(self) -> int:
        return len(self.frequency)

    def __getitem__(self, points: np.ndarray) -> Self:
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        chosen: dict[str, Any] = {name: each[..., points] for name, each in arrays.items()}
        return replace(self, **chosen)

    def sweeps(self, rows: Any) -> Self:
        return replace(self, values=self.values[rows], uncertainty=self.uncertainty[rows])

    def divided(self, factor: np.ndarray) -> Self:
        """One sweep, whose first channel is a magnitude, without a real factor at each point."""
        values = self.values.copy()
        values[0] /= factor
        # A phase's uncertainty is in ohms here, so it is divided too.
        return replace(self, values=values, uncertainty=self.uncertainty / factor)

    def thinned(self, most: int) -> Self:
        return self[np.linspace(0, len(self) - 1, min(most, len(self))).round().astype(int)]

    def with_roughness(self) -> Self:
        """Adds the variance of each stretch that is far more jagged than the rest of the sweep.

        Such a stretch holds structure that the frequency step does not resolve, as a comb of sheath
        waves is. The measure is a running median of fourth differences, which neither a single
        resonance nor a spike raises. For white noise of unit size that median is 5.64.
        """
        if len(self) < 2 * ROUGHNESS_WINDOW or self.has_parts:
            return replace(self, roughness=np.zeros(self.values.shape))
        own = np.unwrap(self.residuals(np.ones(len(self)), np.ones(len(self))))
        sizes = np.pad(np.abs(np.diff(own, 4)) / 5.64, [(0, 0), (2, 2)], "reflect")
        local = median_filter(sizes, (1, ROUGHNESS_WINDOW), mode="mirror")
        usual = 2.5 * np.median(local, axis=1, keepdims=True)
        return replace(self, roughness=(local**2 - usual**2).clip(min=0))

    @property
    def has_parts(self) -> bool:
        """Whether a residual is a difference in ohms, which only the model's abs(Z) can scale."""
        return any(each in _PARTS for each in self.channels)

    def level(self, reading: np.ndarray) -> np.ndarray:
        """The magnitude at each point, shaped as `reading`: as measured, or else the model's."""
        if self.channels[0] == "magnitude":
            return np.broadcast_to(self.values[0], reading.shape)
        size = np.abs(reading)
        return np.where((size > 0) & (size < np.inf), size, 1.0)

    def stated(self, level: np.ndarray) -> np.ndarray:
        """The stated uncertainty in the residuals' units, with the shape (..., channel, point)."""
        return self.uncertainty / (1.0 if self.phase_error_is_angle else level[..., None, :])

    def residuals(self, reading: np.ndarray, level: np.ndarray) -> np.ndarray:
        """Model minus measurement as shares of the magnitude, shaped (..., channel, point)."""
        result = np.empty((*reading.shape[:-1], *self.values.shape))
        for index, (channel, value) in enumerate(zip(self.channels, self.values, strict=True)):
            if channel == "magnitude":
                result[..., index, :] = np.log(np.abs(reading) / value)
            elif channel == "phase":
                result[..., index, :] = np.angle(reading * np.exp(-1j * value))
            else:
                result[..., index, :] = (_PROJECTIONS[channel](reading) - value) / level
        result[~np.isfinite(result)] = _FAR
        return result

    def changes(self, relative: np.ndarray, reading_over_level: np.ndarray) -> np.ndarray:
        """How the residuals follow a small `relative` change of the reading, shaped as they are."""
        columns = [
            _PROJECTIONS[channel](relative * reading_over_level if channel in _PARTS else relative)
            for channel in self.channels
        ]
        result = np.stack(columns, axis=-2)
        result[~np.isfinite(result)] = 0
        return result

    def log_gain(self, reading: np.ndarray, quantile: float = 0.5) -> np.ndarray:
        """For each trial, the logarithm of the factor that brings it to the measurement's size.

        A magnitude then lies under the trial's at this `quantile` of the points.
        """
        channel, measured = self.channels[0], np.abs(self.values[0])
        if channel == "phase":
            return np.zeros(reading.shape[:-1])
        if channel == "magnitude":
            ratio = np.sort(measured / np.abs(reading))[..., int(quantile * len(self))]
        else:
            # The small values of a resistance or a reactance are mostly noise.
            ratio = upper_decile(measured) / upper_decile(_PROJECTIONS[channel](reading))
        return np.nan_to_num(np.log(ratio), posinf=0, neginf=0)


def upper_decile(values: np.ndarray) -> np.ndarray:
    """The size of a sweep's largest values, without its spikes."""
    return np.quantile(np.abs(values), 0.9, axis=-1)
