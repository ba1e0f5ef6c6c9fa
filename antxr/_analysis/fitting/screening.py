"""Recognises saturated, dropped and empty sweeps before any model is tried."""

from enum import IntFlag

import numpy as np

from .noise import MEDIAN_SIZE, runs
from .spectrum import Spectrum

_SHORTEST_PLATEAU = 3


class Damage(IntFlag):
    empty = 1
    dropped = 2
    saturated = 4
    missing_input = 8


def clipped_points(spectrum: Spectrum) -> np.ndarray:
    """Those on a ceiling that the magnitude hits for several points in a row."""
    nothing = np.zeros(len(spectrum), bool)
    if spectrum.channels[0] != "magnitude" or len(spectrum) < 2 * _SHORTEST_PLATEAU:
        return nothing
    height = np.log(spectrum.values[0]).round(9)
    levels, counts = np.unique(height, return_counts=True)
    # Interference may lie above the ceiling of an earlier stage.
    above = len(height) - np.cumsum(counts)
    for ceiling in levels[(counts >= _SHORTEST_PLATEAU) & (above <= 0.05 * len(height))]:
        resolution = np.diff(levels).min(initial=np.inf)
        for run in runs(height == ceiling):
            length, drop = (
                run.stop - run.start,
                ceiling - height[max(run.start - 1, 0) : run.stop + 1].min(),
            )
            # A broad peak that is rounded to whole counts is flat too, but falls by one count.
            if length >= _SHORTEST_PLATEAU and (drop > 4 * resolution or length > len(height) / 4):
                return height >= ceiling
    return nothing


def is_constant(spectrum: Spectrum) -> bool:
    """A phase alone is constant for any capacitor."""
    values = spectrum.values[0]
    return spectrum.channels[0] != "phase" and np.ptp(values) <= 1e-9 * np.abs(values).max()


def is_flat(spectrum: Spectrum) -> bool:
    """Whether the magnitude holds only noise, over a band in which a capacitor's would double."""
    if spectrum.channels[0] != "magnitude" or spectrum.frequency[-1] < 2 * spectrum.frequency[0]:
        return False
    height = np.log(spectrum.values[0])
    noise = np.median(np.abs(np.diff(height))) / (MEDIAN_SIZE * np.sqrt(2))
    return len(height) >= 20 and np.ptp(np.quantile(height, [0.1, 0.9])) < 4 * noise
