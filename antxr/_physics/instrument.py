"""What lies between an antenna's terminals and an instrument's reading."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .constants import SPEED_OF_LIGHT

GAIN_FREQUENCY = 1e6


def reading(impedance: Any, frequency: Any, instrument: Mapping[str, Any]) -> Any:
    """The impedance that an instrument reads: through the series elements, the cable and the gain.

    `instrument` holds the parameters of `antxr.Instrument` in SI. All arrays broadcast together.
    """
    load = _with_series_elements(impedance, frequency, instrument)
    if np.any(instrument["cable_length"]):
        phase = _cable_phase(frequency, instrument)
        load = through_line(load, phase, instrument["cable_impedance"])
    # An instrument shows its phase for exp(+jωt).
    turn = np.exp(-1j * np.radians(instrument["phase_offset"]))
    return load * (_gain(frequency, instrument) * turn)


def noise_reading(
    noise: Any, impedance: Any, frequency: Any, shunt: Any, instrument: Mapping[str, Any]
) -> Any:
    """The noise that a receiver reads at these frequencies, in V²/Hz, before any channel average.

    `noise` and `impedance` are those at the terminals, with the `shunt` capacitance. The background
    arises at the antenna, so the shunt divides it too, by Z with it over Z without: 1 + iωCZ. A
    source of impedance Z′ leaves V/(cos βl − i (Z′/Z₀) sin βl) at the open end of a cable.
    The receiver's own floor is added there, before the gain.
    """
    background = (frequency / GAIN_FREQUENCY) ** instrument["background_slope"]
    divider = abs(1 + 2j * np.pi * frequency * shunt * impedance) ** 2
    total = noise + instrument["background"] * background * divider
    if np.any(instrument["cable_length"]):
        source = _with_series_elements(impedance, frequency, instrument)
        phase, ratio = _cable_phase(frequency, instrument), source / instrument["cable_impedance"]
        total = total / abs(np.cos(phase) - 1j * ratio * np.sin(phase)) ** 2
    return (total + instrument["noise_floor"]) * _gain(frequency, instrument) ** 2


def channel_means(
    known: np.ndarray, values: np.ndarray, centre: np.ndarray, width: float
) -> np.ndarray:
    """The mean of a spectrum over each channel, from f(1 − width/2) to f(1 + width/2).

    The spectrum is linear between the increasing frequencies `known`, along the last axis of
    `values`. A channel is cut short at the spectrum's ends, and is NaN if it meets a NaN.
    """
    low, high = (centre * (1 + side * width / 2) for side in (-1, 1))
    ends = np.clip([low, high], known[0], known[-1])
    # With the channels' ends among the nodes, each channel is a run of whole trapezoids.
    nodes = np.union1d(known, ends)
    above = np.searchsorted(known, nodes).clip(min=1)
    share = (nodes - known[above - 1]) / (known[above] - known[above - 1])
    left, right = values[..., above - 1], values[..., above]
    at_nodes = np.where(share == 1, right, left + share * (right - left))
    areas = (at_nodes[..., 1:] + at_nodes[..., :-1]) * (np.diff(nodes) / 2)
    areas = np.concatenate([areas, np.zeros_like(areas[..., :1])], axis=-1)
    sums = np.add.reduceat(areas, np.searchsorted(nodes, ends).T.ravel(), axis=-1)[..., ::2]
    return sums / np.where(ends[1] > ends[0], ends[1] - ends[0], np.nan)


def _with_series_elements(impedance: Any, frequency: Any, instrument: Mapping[str, Any]) -> Any:
    reactance = 2 * np.pi * frequency * instrument["series_inductance"]
    return impedance + (instrument["series_resistance"] - 1j * reactance)


def _cable_phase(frequency: Any, instrument: Mapping[str, Any]) -> Any:
    """βl, in radians."""
    delay = instrument["cable_length"] / (instrument["velocity_factor"] * SPEED_OF_LIGHT)
    return 2 * np.pi * frequency * delay


def _gain(frequency: Any, instrument: Mapping[str, Any]) -> Any:
    return instrument["gain"] * (frequency / GAIN_FREQUENCY) ** instrument["gain_slope"]


def through_line(load: Any, phase: Any, characteristic: Any) -> Any:
    """The impedance seen through a lossless line of electrical length βl = `phase`, in radians.

    Z′ = Z₀ (Z cos βl − i Z₀ sin βl)/(Z₀ cos βl − i Z sin βl)
    """
    cosine, sine = np.cos(phase), np.sin(phase)
    return (load * cosine - 1j * characteristic * sine) / (
        cosine - 1j * sine / characteristic * load
    )


def behind_standards(measured: Any, open_admittance: Any, short: Any, load: Any) -> Any:
    """The open-short-load correction: the antenna's impedance over that of the load standard.

        Z/Z_load = (m − short)(open − load)/((load − short)(open − m))

    Here m and the three standards are as read. Any linear circuit maps impedance by a Möbius
    transformation, which keeps this cross-ratio. The open is passed as an admittance, which may be
    0.
    """
    towards_open = (1 - load * open_admittance) / (1 - measured * open_admittance)
    return (measured - short) / (load - short) * towards_open
