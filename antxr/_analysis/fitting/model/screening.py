"""Recognises saturated, dropped and empty sweeps before any model is tried."""

from enum import IntFlag

import numpy as np

from ..constants import SHORTEST_PLATEAU
from .spectrum import Spectrum


class Damage(IntFlag):
    empty = 1
    dropped = 2
    saturated = 4
    missing_input = 8


def clipped_points(spectrum: Spectrum) -> np.ndarray:
    """Marks the points on a ceiling that the magnitude hits several times in a row."""
    nothing = np.zeros(len(spectrum), bool)
    if spectrum.channels[0] != "magnitude" or len(spectrum) < 2 * SHORTEST_PLATEAU:
        return nothing
    height = np.log(spectrum.values[0]).round(9)
    levels, counts = np.unique(height, return_counts=True)
    # Interference may lie above the ceiling of an earlier stage.
    above = len(height) - np.cumsum(counts)
    for ceiling in levels[(counts >= SHORTEST_PLATEAU) & (above <= 0.05 * len(height))]:
        resolution = np.diff(levels).min(initial=np.inf)
        edges = np.flatnonzero(np.diff(height == ceiling, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            length, drop = stop - start, ceiling - height[max(start - 1, 0) : stop + 1].min()
            # A broad peak that is rounded to whole counts is flat too, but falls by one count.
            if length >= SHORTEST_PLATEAU and (drop > 4 * resolution or length > len(height) / 4):
                return height >= ceiling
    return nothing


def is_stuck(spectrum: Spectrum, is_noise: bool) -> bool:
    """Whether the reading is one value, or only scatters about one where a capacitor's would halve.

    A phase alone is never called stuck, since any capacitor's is constant.
    """
    values, frequency = spectrum.values[0], spectrum.frequency
    if spectrum.channels[0] == "phase" or len(values) < 2:
        return False
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        return True
    if (
        is_noise
        or spectrum.channels[0] != "magnitude"
        or len(values) < 20
        or frequency[-1] < 2 * frequency[0]
    ):
        return False
    # For white noise the central 80 % span 2.7 times the median step.
    height = np.log(values)
    return bool(np.ptp(np.quantile(height, [0.1, 0.9])) < 4 * np.median(np.abs(np.diff(height))))
