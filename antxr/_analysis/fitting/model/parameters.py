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
from ..constants import FINITE_STEP

INSTRUMENT = tuple(name for name in Instrument.parameter_names() if name not in NOISE_ONLY)
FREE = (
    *("electron_density", "collision_frequency", "magnetic_field", *WARM_ONLY),
    *("sheath", "sheath_resistance", "shunt_capacitance", "angle", "azimuth"),
    *(*INSTRUMENT, "background"),
)
FACTORS = ("gain", "gain_slope", "phase_offset", "background", "background_slope")
"""The parts of the circuit that cannot move a resonance."""
# Where zero is a value like any other, a parameter is determined if its error is below this.
_WIDEST_STD = {"angle": 15.0, "azimuth": 15.0, "phase_offset": 15.0, "gain_slope": 0.25}
_TURN = 2 * np.pi


class Unknown(NamedTuple):
    """A parameter, with the maps between its value in SI and its coordinate."""

    name: str
    value: Callable[[np.ndarray], np.ndarray]
    coordinate: Callable[[np.ndarray], np.ndarray]
    bounds: tuple[float, float]
    scan: tuple[float, float] = (0, 0)
    is_held: bool = False

    @property
    def places_resonances(self) -> bool:
        return self.name in ("electron_density", "magnetic_field", "cable_length")

    @property
    def reach(self) -> float:
        """How far along the coordinate the antenna's response is roughly linear."""
        return 0.1 if self.places_resonances else 1.0

    def prior_distance(self, coordinate: Any, centre: float, std: float) -> tuple[Any, Any]:
        """The value's distance from that at `centre`, in `std`; and the slope of that distance."""
        step = np.where(coordinate + FINITE_STEP > self.bounds[1], -FINITE_STEP, FINITE_STEP)
        value = self.value(coordinate)
        slope = (self.value(coordinate + step) - value) / step
        return (value - self.value(np.array(centre))) / std, slope / std

    def std(self, coordinate: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """The value's error, by a secant: that stays finite where the angle's slope does not."""
        reach = np.clip(spread, 1e-9, 1.0)
        low, high = (np.clip(coordinate + sign * reach, *self.bounds) for sign in (-1, 1))
        return spread * np.abs(self.value(high) - self.value(low)) / (high - low)

    def is_determined(self, value: np.ndarray, std: np.ndarray) -> np.ndarray:
        """Whether its 95 % interval excludes zero; for an angle or a slope, is narrow."""
        return std < _WIDEST_STD.get(self.name, value / 2)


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
        return Unknown(name, np.exp, _floored_log, (low - 10, high + 10), (low, high))
    if name == "angle" and "azimuth" not in start:
        return Unknown(name, _angle, sine_squared, (0, 1), (0, 1))
    if name in ("electron_temperature", "halo_temperature"):
        return temperature(name)
    if name == "halo_fraction":
        return _from_zero(name, 0.01, 0, 0.5)
    if name == "background":
        # It is scaled by the level at which it would match the noise in the middle of the band.
        scale = level / (np.sqrt(band.prod()) / GAIN_FREQUENCY) ** start["background_slope"]
        return _from_zero(name, scale / 100, scale, 1e6 * scale)
    around, turn, log = np.array([-1, 1]), np.radians(given), _floored_log(np.array(given))
    plain: dict[str, Any] = {
        "angle": (np.degrees, _polar_angle, (0, np.pi), (0, np.pi)),
        "azimuth": (np.degrees, np.radians, turn + _TURN * around, turn + _TURN / 6 * around),
        "phase_offset": (np.degrees, np.radians, turn + _TURN * around),
        "gain": (np.exp, np.log, (-80, 80)),
        "gain_slope": (np.asarray, np.asarray, given + 6 * around, given + around),
        "velocity_factor": (np.asarray, np.asarray, (min(0.05, given), 1), (0.5, 1)),
        "cable_impedance": (np.exp, np.log, log + 5 * around, log + around),
    }
    if name in plain:
        return Unknown(name, *plain[name])

    length, radius = size
    capacitance, omega = VACUUM_PERMITTIVITY * length, _TURN * band
    highest, lowest = 1 / (omega * capacitance)
    if name == "sheath_resistance":
        return _resistance(highest, min(lowest / 100, given))
    scale, scanned, most = {
        "collision_frequency": (0.02 * band[0], 3 * band[1], 1e4 * band[1]),
        "sheath": (radius, max(length / 10, radius), max(length, 2 * radius)),
        "shunt_capacitance": (capacitance / 10, 10 * capacitance, 1e-6),
        "series_resistance": (lowest / 100, lowest / 3, 1e3 * highest),
        "series_inductance": np.array([0.01, 0.1, 1e3]) * lowest / omega[1],
        "cable_length": (length / 100, SPEED_OF_LIGHT / band[1], 100 * SPEED_OF_LIGHT / band[1]),
    }[name]
    return _from_zero(name, scale, max(scanned, given), max(most, 2 * given))


def temperature(name: str) -> Unknown:
    # A WarmPlasma takes a number of 100 K or less for a mistake.
    return Unknown(name, np.exp, _floored_log, (np.log(101), np.log(1e9)))


def held(name: str, fixed: Mapping[str, float], std: float) -> Unknown:
    """A held parameter, whose coordinate counts standard deviations from its value."""
    centre, everywhere = fixed[name], (-np.inf, np.inf)
    linear = Unknown(name, lambda u: centre + std * u, np.zeros_like, everywhere, is_held=True)
    if name != "angle" or "azimuth" in fixed:
        return linear
    # A wire sees only sin²θ, whose slope vanishes at 0° and 90° where its error does not.
    middle = sine_squared(centre)
    change = max(sine_squared(centre + np.linspace(-std, std, 9)) - middle, key=abs)
    return linear._replace(value=lambda u: np.where(u == 0, centre, _angle(middle + change * u)))


def _from_zero(name: str, scale: float, scanned: float, most: float) -> Unknown:
    """A coordinate that is linear below a scale, so that it can be zero, and logarithmic above."""

    def coordinate(value: np.ndarray) -> np.ndarray:
        return np.log1p(value / scale)

    ends = coordinate(np.array([scanned, most]))
    return Unknown(name, lambda u: scale * np.expm1(u), coordinate, (0, ends[1]), (0, ends[0]))


def _resistance(scale: float, least: float) -> Unknown:
    """A resistance moves as a conductance, so that an insulating sheath lies at a bound."""
    conductance = _from_zero("sheath_resistance", 1 / scale, 1 / least, 1e3 / least)
    return conductance._replace(
        value=lambda u: 1 / conductance.value(u),
        coordinate=lambda value: conductance.coordinate(1 / value),
        bounds=(1e-6, conductance.bounds[1]),
    )


def _floored_log(value: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(value, 1e-300))


def _angle(sine_squared: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsin(np.sqrt(np.clip(sine_squared, 0, 1))))


def _polar_angle(angle: np.ndarray) -> np.ndarray:
    return np.arccos(np.cos(np.radians(angle)))
