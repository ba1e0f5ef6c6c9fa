"""Interpolates the thermal noise of an unmagnetised plasma without collisions from a table.

At a fixed Debye length and f/f_pe, Z ∝ 1/f_pe and T ∝ n. So the noise, which goes as T Z, is
proportional to √n, and one table over f/f_pe, the Debye length and the halo serves every density.
The interpolation is multilinear, and a node is solved when it is first needed.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ..instrument import channel_means
from ..medium.plasma import density_at, plasma_frequency

TABULATED = ("electron_density", "electron_temperature", "halo_fraction", "halo_temperature")
"""The parameters along which one table serves."""
SCALE_BREAKING = (
    *("magnetic_field", "collision_frequency", "ion_collision_frequency"),
    *("cable_length", "series_resistance", "series_inductance"),
)
"""Each of these brings a frequency of its own, so a table needs them all to be zero."""

# These steps in ln(T/n), ln(1 + halo fraction/1 %) and ln(halo T/core T) are good to 1 or 2 %.
_STEPS, _SMALL_HALO = (0.3, 0.4, 0.3), 0.01
# The frequencies, as ln(f/f_pe), crowd around the plasma line and reach three decades out.
_LOG_RATIOS = 0.02 * np.sinh(np.linspace(-6.6, 6.6, 121))
_FREQUENCY = 1e5
_DENSITY = density_at(np.array(_FREQUENCY))

Block = dict[str, np.ndarray]
Solver = Callable[[Block, np.ndarray], np.ndarray]


def interpolated_noise(solve: Solver, kind: str, block: Block, frequency: np.ndarray) -> np.ndarray:
    """The logarithms of what `solve` gives, averaged over each of the receiver's channels.

    Args:
        solve: Takes a block and frequencies. It gives the noise in V²/Hz and the share of a
            background that reaches the receiver, with the shape (trial, 2, frequency).
        kind: The kind of antenna, which with the other parameters identifies the table.
        block: Every parameter as a column over the trials. Only the `TABULATED` ones may vary.
        frequency: The channels' centres, in Hz.
    """
    others = {name: each for name, each in block.items() if name not in TABULATED}
    given = {"halo_temperature": block["electron_temperature"]} | block
    density, core, fraction, halo = np.broadcast_arrays(*(given[name] for name in TABULATED))
    scale = density / _DENSITY
    places = [np.log(core / scale), np.log1p(fraction / _SMALL_HALO), np.log(halo / core)]
    steps = np.nan_to_num(np.hstack(places), posinf=0, neginf=0) / _STEPS
    corners = np.floor(steps)[:, None] + list(product((0, 1), repeat=3))
    weights = (1 - np.abs(steps[:, None] - corners)).prod(axis=2)

    table = _table(kind, *sorted((name, each.item()) for name, each in others.items()))
    keys = list(map(tuple, corners.reshape(-1, 3).tolist()))
    for key in set(keys) - table.keys():
        table[key] = _node(solve, others, np.multiply(key, _STEPS))
    nodes = np.array([table[key] for key in keys]).reshape(*weights.shape, -1)
    spectra = (weights[:, None] @ nodes).reshape(len(weights), 2, -1)

    log_ratio = np.log(frequency / plasma_frequency(density))
    position = np.interp(log_ratio, _LOG_RATIOS, np.arange(len(_LOG_RATIOS)))
    below = np.minimum(position.astype(int), len(_LOG_RATIOS) - 2)[:, None]
    low, high = (np.take_along_axis(spectra, below + step, axis=2) for step in (0, 1))
    result = low + (position[:, None] - below) * (high - low)
    result[:, 0] += np.log(scale) / 2
    return result


def _node(solve: Solver, others: Block, place: np.ndarray) -> np.ndarray:
    core, fraction = np.exp(place[0]), min(_SMALL_HALO * np.expm1(place[1]), 1.0)
    own = np.reshape([_DENSITY, core, fraction, core * np.exp(place[2])], (-1, 1, 1))
    frequency = _FREQUENCY * np.exp(_LOG_RATIOS)
    parts = solve(dict(zip(TABULATED, own, strict=True)) | others, frequency)[0]
    if width := others["channel_width"].item():
        parts = channel_means(frequency, parts, frequency, width)
    return np.log(parts.clip(min=1e-300))


@lru_cache(maxsize=16)
def _table(*inputs: Any) -> dict[tuple[float, ...], np.ndarray]:
    """The nodes solved so far for these inputs. A process keeps them from one sweep to the next."""
    return {}
