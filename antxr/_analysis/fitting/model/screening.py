"""Recognises saturated, dropped and empty sweeps before any model is tried."""

import warnings
from enum import IntFlag

import numpy as np
import xarray as xr

from ...measured import NOISE
from ..constants import OVERLOAD, SHORTEST_PLATEAU
from .spectrum import Spectrum


class Damage(IntFlag):
    empty = 1
    dropped = 2
    saturated = 4
    missing_input = 8
    not_reached = 16


def with_overload(measured: xr.Dataset) -> xr.Dataset:
    """Adds `overloaded`, for noise sweeps that lie wholly far above all the others."""
    noise = measured.get(NOISE, xr.zeros_like(measured["frequency"]))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # for empty sweeps
        overloaded = noise.min("frequency") > OVERLOAD * noise.median()
    return measured.assign(overloaded=overloaded.broadcast_like(measured["zeros"]))


def screened(data: Spectrum, measured: xr.Dataset, n_fitted: int) -> tuple[np.ndarray, ...]:
    """The points to fit and those on a ceiling, shaped (sweep, point), and each sweep's `Damage`.

    No point is kept in a sweep that cannot be fitted.
    """
    zeros, overloaded = (measured[name].to_numpy().ravel() for name in ("zeros", "overloaded"))
    stated, channel = np.isfinite(data.uncertainty[:, 0]), data.channels[0]
    kept = np.isfinite(data.values).all(axis=1) & (stated | ~stated.any(axis=1, keepdims=True))
    clipped, damage = np.zeros_like(kept), np.zeros(len(kept), np.uint8)
    typical = np.median(np.abs(data.values[:, 0][kept])) if kept.any() else 0
    fewest, is_impedance = n_fitted // len(data.channels) + 1, NOISE not in measured
    for row, points in enumerate(kept):
        values, frequency = data.values[row, 0, points], data.frequency[points]
        if overloaded[row]:
            damage[row] = Damage.saturated
        elif len(values) < fewest:
            damage[row] = Damage.dropped if len(values) or zeros[row] else Damage.empty
        elif channel != "phase" and _is_stuck(values, frequency, is_impedance, channel):
            is_high = np.median(np.abs(values)) >= typical > 0
            damage[row] = Damage.saturated if is_high else Damage.dropped
        elif channel == "magnitude" and len(values) >= 2 * SHORTEST_PLATEAU:
            clipped[row, points] = _on_ceiling(np.log(values).round(9))
    kept &= ~clipped & (damage == 0)[:, None]
    kept[kept.sum(axis=1) < np.maximum(fewest, clipped.sum(axis=1) / 4)] = False
    damage[clipped.any(axis=1)] = Damage.saturated
    return kept, clipped, damage


def _on_ceiling(height: np.ndarray) -> np.ndarray:
    """Marks the points on a ceiling that the magnitude's logarithm hits several times in a row."""
    levels, counts = np.unique(height, return_counts=True)
    # Interference may lie above the ceiling of an earlier stage.
    above, resolution = len(height) - np.cumsum(counts), np.diff(levels).min(initial=np.inf)
    for ceiling in levels[(counts >= SHORTEST_PLATEAU) & (above <= 0.05 * len(height))]:
        edges = np.flatnonzero(np.diff(height == ceiling, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            length, drop = stop - start, ceiling - height[max(start - 1, 0) : stop + 1].min()
            # A broad peak that is rounded to whole counts is flat too, but falls by one count.
            if length >= SHORTEST_PLATEAU and (drop > 4 * resolution or length > len(height) / 4):
                return height >= ceiling
    return np.zeros(len(height), bool)


def _is_stuck(values: np.ndarray, frequency: np.ndarray, is_impedance: bool, channel: str) -> bool:
    """Whether the reading is one value, or scatters about one where a capacitor's would halve."""
    is_wide = len(values) >= 20 and frequency[-1] >= 2 * frequency[0]
    if is_impedance and channel == "magnitude" and is_wide:
        # For white noise the central 80 % span 2.7 times the median step.
        height = np.log(values)
        if np.ptp(np.quantile(height, [0.1, 0.9])) < 4 * np.median(np.abs(np.diff(height))):
            return True
    return len(values) > 1 and np.ptp(values) <= 1e-9 * np.abs(values).max()
