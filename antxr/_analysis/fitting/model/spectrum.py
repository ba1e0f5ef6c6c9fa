"""One measured sweep, and its distance from a model."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..constants import ROUGHNESS_REACH

# The residual where the model is singular: far, but finite.
_FAR = 10.0
_PROJECTIONS = {"magnitude": np.real, "phase": np.imag, "resistance": np.real, "reactance": np.imag}
_PARTS, _ODD = ("resistance", "reactance"), ("phase", "reactance")


@dataclass(frozen=True)
class Spectrum:
    """The points that have a value, by rising frequency.

    `values` and `uncertainty` run over (channel, point). A channel is a magnitude (of an impedance,
    or a noise power), a phase in radians, a resistance or a reactance. An uncertainty that is not
    stated is NaN.
    """

    frequency: np.ndarray
    channels: tuple[str, ...]
    values: np.ndarray
    uncertainty: np.ndarray
    phase_error_is_angle: bool = False
    roughness: Any = None
    """See `with_roughness`."""

    def __len__(self) -> int:
        return len(self.frequency)

    def __getitem__(self, points: np.ndarray) -> Self:
        return replace(
            self,
            frequency=self.frequency[points],
            values=self.values[..., points],
            uncertainty=self.uncertainty[..., points],
            roughness=None if self.roughness is None else self.roughness[..., points],
        )

    def with_roughness(self) -> Self:
        """With the variance of each stretch that is far more jagged than the rest of the sweep.

        Such a stretch holds structure that the frequency step does not resolve, as a comb of sheath
        waves is. The measure is a running median of fourth differences, which neither a single
        resonance nor a spike raises. It is zero for a resistance or a reactance.
        """
        variance = np.zeros(self.values.shape)
        if len(self) > 4 * ROUGHNESS_REACH and not self.has_parts:
            own = np.unwrap(self.residuals(np.ones(len(self)), np.ones(len(self))))
            # White noise of unit size gives fourth differences with a median size of 5.64.
            sizes = np.pad(
                np.abs(np.diff(own, 4)) / 5.64, [(0, 0), (ROUGHNESS_REACH + 2,) * 2], "reflect"
            )
            local = np.median(sliding_window_view(sizes, 2 * ROUGHNESS_REACH + 1, axis=1), axis=2)
            variance = (local**2 - (2.5 * np.median(local, axis=1, keepdims=True)) ** 2).clip(min=0)
        return replace(self, roughness=variance)

    def thinned(self, most: int) -> Self:
        if len(self) <= most:
            return self
        return self[np.linspace(0, len(self) - 1, most).round().astype(int)]

    @property
    def has_sign(self) -> bool:
        """Whether the time convention matters."""
        return any(each in _ODD for each in self.channels)

    @property
    def has_parts(self) -> bool:
        """Whether a residual is a difference in ohms, which only the model's abs(Z) can scale."""
        return any(each in _PARTS for each in self.channels)

    def conjugated(self) -> Self:
        signs = np.array([[-1 if each in _ODD else 1] for each in self.channels])
        return replace(self, values=signs * self.values)

    def level(self, reading: np.ndarray) -> np.ndarray:
        """The magnitude at each point, shaped as `reading`: as measured, or else the model's."""
        if self.channels[0] == "magnitude":
            return np.broadcast_to(self.values[0], reading.shape)
        size = np.abs(reading)
        return np.where((size > 0) & (size < np.inf), size, 1.0)

    def residuals(self, reading: np.ndarray, level: np.ndarray) -> np.ndarray:
        """Model minus measurement as shares of the magnitude, over (..., channel, point)."""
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

    def changes(self, relative: np.ndarray, scaled_reading: np.ndarray) -> np.ndarray:
        """How the residuals follow small relative changes of a reading, over (..., channel, point).

        `scaled_reading` is the reading over its `level`.
        """
        columns = [
            _PROJECTIONS[channel](relative * scaled_reading if channel in _PARTS else relative)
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
            model = np.abs(_PROJECTIONS[channel](reading))
            ratio = np.quantile(measured, 0.9) / np.quantile(model, 0.9, axis=-1)
        return np.nan_to_num(np.log(ratio), posinf=0, neginf=0)

    def phase_offset(self, reading: np.ndarray) -> np.ndarray:
        """For each trial, the offset in radians that brings it to the measurement's phase."""
        if "phase" not in self.channels:
            return np.zeros(reading.shape[:-1])
        phase = self.values[self.channels.index("phase")]
        return np.angle(np.nansum(reading / np.abs(reading) * np.exp(-1j * phase), axis=-1))
