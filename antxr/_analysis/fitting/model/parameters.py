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
    "electron_density",
    "collision_frequency",
    "magnetic_field",
    *WARM_ONLY,
    "sheath",
    "sheath_resistance",
    "shunt_capacitance",
    "angle",
    "azimuth",
    *INSTRUMENT,
    "background",
)
FACTORS = ("gain", "gain_slope", "phase_offset", "background", "background_slope")
"""The parts of the circuit that cannot move a resonance."""
# Where zero is a value like any other, a parameter is determined if its error is below this.
_WIDEST_STD = {"angle": 15.0, "azimuth": 15.0, "phase_offset": 15.0, "gain_slope": 0.25}
_TURN = 2 * np.pi


class Unknown(NamedTuple):
    name: str
    value: Callable[[np.ndarray], np.ndarray]
    """From the coordinate, in SI."""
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

    def prior_distance(
        self, coordinate: Any, centre: float, std: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """From `centre` in standard deviations of the value, and its slope along the coordinate."""
        step = np.where(coordinate + FINITE_STEP > self.bounds[1], -FINITE_STEP, FINITE_STEP)
        value = self.value(coordinate)
        slope = (self.value(coordinate + step) - value) / step
        return (value - self.value(np.array(centre))) / std, slope / std

    def std(self, coordinate: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """By the secant over ±1σ, which stays finite where the angle's derivative does not."""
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
    """The scan covers what could leave a mark on this band, wherever the start lies.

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
    if name == "angle":
        return Unknown(name, np.degrees, _polar_angle, (0, np.pi), (0, np.pi))
    if name in ("azimuth", "phase_offset"):
        middle = np.radians(given)
        around = middle + np.array([-1, 1, -1 / 6, 1 / 6]) * _TURN
        return Unknown(
            name,
            np.degrees,
            np.radians,
            tuple(around[:2]),
            tuple(around[2:]) if name == "azimuth" else (0, 0),
        )
    if name == "gain":
        return Unknown(name, np.exp, np.log, (-80, 80))
    if name in ("electron_temperature", "halo_temperature"):
        return temperature(name)
    if name == "halo_fraction":
        return _from_zero(name, 0.01, 0, 0.5)
    if name == "background":
        # It is scaled by the level at which it would match the noise in the middle of the band.
        middle = np.sqrt(band.prod()) / GAIN_FREQUENCY
        scale = level / middle ** start["background_slope"]
        return _from_zero(name, scale / 100, scale, 1e6 * scale)
    if name == "gain_slope":
        return Unknown(name, np.asarray, np.asarray, (given - 6, given + 6), (given - 1, given + 1))
    if name == "velocity_factor":
        return Unknown(name, np.asarray, np.asarray, (min(0.05, given), 1), (0.5, 1))
    if name == "cable_impedance":
        middle = np.log(given)
        return Unknown(name, np.exp, np.log, (middle - 5, middle + 5), (middle - 1, middle + 1))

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
    if name != "angle" or "azimuth" in fixed:
        return Unknown(name, lambda u: centre + std * u, np.zeros_like, everywhere, is_held=True)
    # A wire sees only sin²θ, whose slope vanishes at 0° and 90° where its error does not.
    middle = sine_squared(centre)
    change = max(sine_squared(centre + np.linspace(-std, std, 9)) - middle, key=abs)
    return Unknown(
        name,
        lambda u: np.where(u == 0, centre, _angle(middle + change * u)),
        np.zeros_like,
        everywhere,
        is_held=True,
    )


def _from_zero(name: str, scale: float, scanned: float, most: float) -> Unknown:
    """Linear below a scale, so that it can be zero, and logarithmic above it."""

    def coordinate(value: np.ndarray) -> np.ndarray:
        return np.log1p(value / scale)

    ends = coordinate(np.array([scanned, most]))
    return Unknown(name, lambda u: scale * np.expm1(u), coordinate, (0, ends[1]), (0, ends[0]))


def _resistance(scale: float, least: float) -> Unknown:
    """Moved as a conductance, so that a sheath that hardly conducts lies at a bound."""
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
