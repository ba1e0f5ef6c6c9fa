"""One measured sweep, and its distance from a model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .noise import running_median

# The residual where the model is singular: far, but finite.
_FAR = 10.0
_ROUGHNESS_REACH = 7
PARTS = {"resistance": np.real, "reactance": np.imag}
_ODD = ("phase", "reactance")


@dataclass(frozen=True)
class Spectrum:
    """The points that have a value, by rising frequency.

    `values` and `uncertainty` run over (channel, point). A channel is the magnitude, the phase in
    radians, the resistance or the reactance; an uncertainty that is not stated is NaN.
    """

    frequency: np.ndarray
    channels: tuple[str, ...]
    values: np.ndarray
    uncertainty: np.ndarray
    phase_error_is_angle: bool = False
    roughness: np.ndarray | None = None
    """The size of the measurement's own second differences around each point."""

    def __len__(self) -> int:
        return len(self.frequency)

    def __getitem__(self, points: np.ndarray) -> Self:
        return replace(
            self,
            frequency=self.frequency[points],
            values=self.values[:, points],
            uncertainty=self.uncertainty[:, points],
            roughness=None if self.roughness is None else self.roughness[:, points],
        )

    def with_roughness(self) -> Self:
        if len(self) < 3 * _ROUGHNESS_REACH:
            return self
        own = np.unwrap(self.residuals(np.ones((1, len(self)), complex))[0], axis=1)
        sizes = np.pad(np.abs(np.diff(own, 2)), ((0, 0), (1, 1)), "edge")
        return replace(
            self, roughness=np.array([running_median(each, _ROUGHNESS_REACH) for each in sizes])
        )

    def thinned(self, most: int) -> Self:
        if len(self) <= most:
            return self
        return self[np.linspace(0, len(self) - 1, most).round().astype(int)]

    @property
    def has_sign(self) -> bool:
        """Whether the time convention matters."""
        return any(each in _ODD for each in self.channels)

    def conjugated(self) -> Self:
        signs = np.array([[-1 if each in _ODD else 1] for each in self.channels])
        return replace(self, values=signs * self.values)

    def residuals(self, reading: np.ndarray, level: np.ndarray | None = None) -> np.ndarray:
        """Model minus measurement as shares of abs(Z), over (trial, channel, point).

        A part alone does not tell abs(Z), so `level` does. Without it, as in a scan, parts are
        compared on a scale that is logarithmic far from zero.
        """
        result = np.empty((len(reading), *self.values.shape))
        with np.errstate(all="ignore"):
            for index, (channel, value) in enumerate(zip(self.channels, self.values, strict=True)):
                if channel == "magnitude":
                    difference = np.log(np.abs(reading) / value)
                elif channel == "phase":
                    difference = np.angle(reading * np.exp(-1j * value))
                elif level is None:
                    knee = self._knees[index]
                    difference = np.arcsinh(PARTS[channel](reading) / knee)
                    difference -= np.arcsinh(value / knee)
                else:
                    difference = (PARTS[channel](reading) - value) / level
                result[:, index] = difference
        result[~np.isfinite(result)] = _FAR
        return result

    def shares(self, reading: np.ndarray) -> np.ndarray:
        """How much of abs(Z) each channel holds, over (channel, point)."""
        result = np.ones(self.values.shape)
        for index, channel in enumerate(self.channels):
            if channel in PARTS:
                result[index] = np.hypot(PARTS[channel](reading) / np.abs(reading), 1e-3)
        return result

    def stated_noise(self, level: np.ndarray) -> np.ndarray:
        """The uncertainty in the residuals' units."""
        return self.uncertainty if self.phase_error_is_angle else self.uncertainty / level

    def log_gain(self, reading: np.ndarray) -> np.ndarray:
        """For each trial, the logarithm of the factor that brings it to the measurement's size."""
        channel, measured = self.channels[0], np.abs(self.values[0])
        if channel == "phase":
            return np.zeros(len(reading))
        model = np.abs(PARTS.get(channel, np.abs)(reading))
        if channel in PARTS:  # whose small values are mostly noise
            model, measured = (np.quantile(each, [0.9], axis=-1).T for each in (model, measured))
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.median(np.log(measured / model), axis=-1), posinf=0, neginf=0)

    def phase_offset(self, reading: np.ndarray) -> np.ndarray:
        """For each trial, the offset in radians that brings it to the measurement's phase."""
        if "phase" not in self.channels:
            return np.zeros(len(reading))
        phase = self.values[self.channels.index("phase")]
        return np.angle(np.nansum(np.exp(1j * (np.angle(reading) - phase)), axis=-1))

    @cached_property
    def _knees(self) -> np.ndarray:
        size = np.abs(self.values)
        return np.maximum(3 * np.median(size, axis=1), 1e-6 * size.max(axis=1))
