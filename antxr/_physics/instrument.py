"""What lies between an antenna's terminals and an instrument's reading."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .constants import SPEED_OF_LIGHT

GAIN_FREQUENCY = 1e6


def reading(impedance: Any, frequency: Any, instrument: Mapping[str, Any]) -> Any:
    """Through the series elements, the cable and the gain, in that order."""
    omega = 2 * np.pi * frequency
    load = impedance + (
        instrument["series_resistance"] - 1j * omega * instrument["series_inductance"]
    )
    if np.any(instrument["cable_length"]):
        delay = instrument["cable_length"] / (instrument["velocity_factor"] * SPEED_OF_LIGHT)
        load = through_line(load, omega * delay, instrument["cable_impedance"])
    gain = instrument["gain"] * (frequency / GAIN_FREQUENCY) ** instrument["gain_slope"]
    # An instrument shows its phase for exp(+jωt).
    return load * (gain * np.exp(-1j * np.radians(instrument["phase_offset"])))


def through_line(load: Any, phase: Any, characteristic: Any) -> Any:
    """Z₀ (Z cos βl − i Z₀ sin βl)/(Z₀ cos βl − i Z sin βl), for a lossless line."""
    cosine, sine = np.cos(phase), np.sin(phase)
    return (load * cosine - 1j * characteristic * sine) / (
        cosine - 1j * sine / characteristic * load
    )


def behind_standards(measured: Any, open_admittance: Any, short: Any, load: Any) -> Any:
    """Z over the load's: (m − short)(open − load)/((load − short)(open − m)).

    Any linear circuit maps impedance by a Möbius transformation, which keeps this cross-ratio.
    """
    towards_open = (1 - load * open_admittance) / (1 - measured * open_admittance)
    return (measured - short) / (load - short) * towards_open
