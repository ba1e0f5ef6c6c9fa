"""One measured sweep, and its distance from a model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

# The residual where the model is singular: far, but finite.
_FAR = 10.0
# The median size of a standard normal variable.
_MEDIAN_SIZE = 0.6745
_LEAST_NOISE = 1e-3
# Where the gap between two meshes is large, the finer one's error is about this much of it.
_ERROR_OVER_GAP = 0.4


@dataclass(frozen=True)
class Spectrum:
    """The points that have a value, by rising frequency."""

    frequency: np.ndarray
    value: np.ndarray
    uncertainty: np.ndarray | None = None
    weight: np.ndarray | float = 1.0

    @property
    def _n_parts(self) -> int:
        return 2 if self.value.dtype.kind == "c" else 1

    @property
    def n_values(self) -> int:
        return self._n_parts * len(self.value)

    @property
    def variances(self) -> np.ndarray:
        """Of each weighted residual, over that of the noise alone."""
        squared = np.broadcast_to(self.weight**2, self.value.shape)
        return np.tile(squared + (1 - squared) * _ERROR_OVER_GAP**2, self._n_parts)

    def thinned(self, most: int) -> Self:
        """Without its uncertainties: far from the answer, relative errors guide better."""
        rows = np.unique(np.linspace(0, len(self.value) - 1, most).round().astype(int))
        return type(self)(self.frequency[rows], self.value[rows])

    def weighted(self, model: np.ndarray, rival: np.ndarray) -> Self:
        """With the model's own error, the gap between two meshes, added to each point's noise.

        Waves along a sheath make a few points converge slowly, and they would bias the fit.
        """
        with np.errstate(all="ignore"):
            gap = np.nan_to_num(np.abs(rival / model - 1)[0], nan=_FAR, posinf=_FAR)
        # Two meshes can agree at one frequency by chance.
        gap = np.lib.stride_tricks.sliding_window_view(np.pad(gap, 1), 3).max(axis=1)
        if self.uncertainty is None:
            noise = np.median(np.abs(replace(self, weight=1.0).residuals(model))) / _MEDIAN_SIZE
        else:
            noise = self.uncertainty / np.abs(self.value)
        return replace(self, weight=1 / np.hypot(1, gap / np.maximum(noise, _LEAST_NOISE)))

    def residuals(self, model: np.ndarray) -> np.ndarray:
        """Real, over (trial, value): in units of the uncertainty, or else ln(model/measured)."""
        model = model if self._n_parts == 2 else np.abs(model)
        with np.errstate(all="ignore"):
            if self.uncertainty is None:
                ratio, far = model / self.value, _FAR
                parts = [np.log(np.abs(ratio)), np.angle(ratio)]
            else:
                difference = (model - self.value) / self.uncertainty
                far = _FAR * np.max(np.abs(self.value) / self.uncertainty)
                parts = [difference.real, difference.imag]
        finite = np.nan_to_num(parts[: self._n_parts], nan=far, posinf=far, neginf=-far)
        return np.hstack(list(finite * self.weight))
