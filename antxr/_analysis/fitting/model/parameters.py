"""The parameters that a fit can free, and the well-scaled coordinates in which it moves them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...._inputs.antennas import Antenna
from ...._inputs.instrument import NOISE_ONLY, Instrument
from ...._inputs.media import WARM_ONLY, ColdPlasma, Medium
from ...._physics.constants import SPEED_OF_LIGHT, VACUUM_PERMITTIVITY
from ...._physics.instrument import GAIN_FREQUENCY
from ...._physics.medium.plasma import density_at, field_at
from ...._physics.medium.tensor import sine_squared
from ...._solve.model import Size
from ..constants import FINITE_STEP, WIDEST_ANGLE_ERROR, WIDEST_RANGE, WIDEST_SLOPE_ERROR

INSTRUMENT = tuple(name for name in Instrument.parameter_names() if name not in NOISE_ONLY)
FREE = (
    *("electron_density", "collision_frequency", "magnetic_field", *WARM_ONLY),
    *("sheath", "sheath_resistance", "shunt_capacitance", "angle", "azimuth"),
    *(*INSTRUMENT, "background"),
)
FACTORS = ("gain", "gain_slope", "phase_offset", "background", "background_slope")
"""The parts of the circuit that cannot move a resonance."""
_EVERYWHERE = (-np.inf, np.inf)


class Unknown(NamedTuple):
    """A parameter, with the maps between its value in SI and its coordinate."""

    name: str
    value: Callable[[np.ndarray], np.ndarray]
    coordinate: Callable[[np.ndarray], np.ndarray]
    bounds: tuple[float, float]
    scan: tuple[float, float] = (0, 0)
    is_held: bool = False

    def prior_distance(self, coordinate: Any, centre: float, std: float) -> tuple[Any, Any]:
        """The value's distance from that at `centre`, in `std`; and the slope of that distance."""
        step = np.where(coordinate + FINITE_STEP > self.bounds[1], -FINITE_STEP, FINITE_STEP)
        value = self.value(coordinate)
        slope = (self.value(coordinate + step) - value) / step
        return (value - self.value(np.array(centre))) / std, slope / std

    def std(self, coordinate: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """The value's error, by a secant: that stays finite where the angle's slope does not."""
        reach = np.clip(spread, FINITE_STEP, 1.0)
        low, high = (np.clip(coordinate + sign * reach, *self.bounds) for sign in (-1, 1))
        return spread * np.abs(self.value(high) - self.value(low)) / (high - low)

    def is_determined(self, value: np.ndarray, std: np.ndarray) -> np.ndarray:
        """Whether its 95 % interval excludes zero; for an angle or a slope, is narrow."""
        widest = dict.fromkeys(("angle", "azimuth", "phase_offset"), WIDEST_ANGLE_ERROR)
        return std < (widest | {"gain_slope": WIDEST_SLOPE_ERROR}).get(self.name, value / 2)


def fittable(antenna: Antenna, medium: Medium | ColdPlasma, is_noise: bool = False) -> list[str]:
    """The names that can be free or shared."""
    own = {*antenna.parameter_names(), *medium.parameter_names(), *INSTRUMENT}
    if is_noise:
        own = (own - {"phase_offset"}) | {"background"}
    return [name for name in FREE if name in own]


def unknown(
    name: str, start: Mapping[str, float], frequency: np.ndarray, size: Size, level: float
) -> Unknown:
    """Describes one parameter. Its scan covers what could mark this band, wherever the start lies.

    `level` is the typical reading without the gain.
    """
    band, given = np.array([frequency.min(), frequency.max()]), start.get(name, np.inf)
    if name in ("electron_density", "magnetic_field"):
        at = density_at if name == "electron_density" else field_at
        low, high = np.log(at(band * [1 / 4, 4]))
        if given > 0:
            low, high = min(low, np.log(given / 40)), max(high, np.log(given * 40))
        beyond = np.log(WIDEST_RANGE)
        return Unknown(name, np.exp, _floored_log, (low - beyond, high + beyond), (low, high))
    if name == "angle" and "azimuth" not in start:
        return Unknown(name, _angle, sine_squared, (0, 1), (0, 1))
    if name in ("electron_temperature", "halo_temperature"):
        # A WarmPlasma takes a number of 100 K or less for a mistake.
        return Unknown(name, np.exp, _floored_log, (np.log(101), np.log(1e9)))
    if name == "halo_fraction":
        return _from_zero(name, 0, 0.01, 0.5)
    if name == "background":
        # It is scanned up to the level at which it would match the noise in the middle of the band.
        middle = np.sqrt(band.prod()) / GAIN_FREQUENCY
        return _from_zero(name, level / middle ** start["background_slope"])
    around = np.array([-1, 1])
    plain: dict[str, Any] = {
        "angle": (np.degrees, lambda x: np.arccos(np.cos(np.radians(x))), (0, np.pi), (0, np.pi)),
        "azimuth": (np.degrees, np.radians, _EVERYWHERE, np.radians(given) + around),
        "phase_offset": (np.degrees, np.radians, _EVERYWHERE),
        "gain": (np.exp, np.log, _EVERYWHERE),
        "gain_slope": (np.asarray, np.asarray, _EVERYWHERE, given + around),
        "velocity_factor": (np.asarray, np.asarray, (min(0.05, given), 1), (0.5, 1)),
        "cable_impedance": (np.exp, np.log, _EVERYWHERE, _floored_log(np.array(given)) + around),
    }
    if name in plain:
        return Unknown(name, *plain[name])

    length, radius = size
    capacitance, omega = VACUUM_PERMITTIVITY * length, 2 * np.pi * band
    highest, lowest = 1 / (omega * capacitance)
    if name == "sheath_resistance":
        return _resistance(highest, min(lowest / 100, given))
    if name == "sheath":
        scanned = max(length / 10, radius, given)
        return _from_zero(name, scanned, radius, max(length, 2 * scanned))
    if name == "collision_frequency":
        return _from_zero(name, max(3 * band[1], given), 0.02 * band[0])
    # A part of the circuit is scanned up to where it begins to hide the antenna.
    scanned = {
        "shunt_capacitance": 10 * capacitance,
        "series_resistance": lowest / 10,
        "series_inductance": lowest / 10 / omega[1],
        "cable_length": SPEED_OF_LIGHT / band[1],
    }[name]
    return _from_zero(name, max(scanned, given))


def held(name: str, fixed: Mapping[str, float], std: float) -> Unknown:
    """A held parameter, whose coordinate counts standard deviations from its value."""
    centre = fixed[name]
    linear = Unknown(name, lambda u: centre + std * u, np.zeros_like, _EVERYWHERE, is_held=True)
    if name != "angle" or "azimuth" in fixed:
        return linear
    # A wire sees only sin²θ, whose slope vanishes at 0° and 90° where its error does not.
    middle = sine_squared(centre)
    change = max(sine_squared(centre + np.linspace(-std, std, 9)) - middle, key=abs)
    return linear._replace(value=lambda u: np.where(u == 0, centre, _angle(middle + change * u)))


def _from_zero(name: str, scanned: float, scale: float = 0, most: float = 0) -> Unknown:
    """A coordinate that is linear below a scale, so that it can be zero, and logarithmic above."""
    scale, most = scale or scanned / 100, most or scanned * WIDEST_RANGE

    def coordinate(value: np.ndarray) -> np.ndarray:
        return np.log1p(value / scale)

    ends = coordinate(np.array([scanned, most]))
    return Unknown(name, lambda u: scale * np.expm1(u), coordinate, (0, ends[1]), (0, ends[0]))


def _resistance(scale: float, least: float) -> Unknown:
    """A resistance moves as a conductance, so that an insulating sheath lies at a bound."""
    conductance = _from_zero("sheath_resistance", 1 / least, 1 / scale)
    return conductance._replace(
        value=lambda u: 1 / conductance.value(u),
        coordinate=lambda value: conductance.coordinate(1 / value),
        bounds=(1 / WIDEST_RANGE, conductance.bounds[1]),
    )


def _floored_log(value: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(value, 1e-300))


def _angle(sine_squared: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsin(np.sqrt(np.clip(sine_squared, 0, 1))))
