"""The coordinates in which a fit moves parameters. A step of one is a large change in any."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._physics.constants import VACUUM_PERMITTIVITY
from .._physics.instrument import GAIN_FREQUENCY
from .._physics.medium.tensor import sine_squared

WIDEST_RANGE = 1e6
"""A parameter may pass the end of its scan by this factor, which only keeps the numbers finite."""
AROUND = np.array([-1, 1])
"""Added to a start's coordinate, this gives a scan of one step to either side."""


@dataclass(frozen=True)
class Coordinate:
    """The maps between a parameter's value in SI and its coordinate, and the coordinate's range."""

    value: Callable[[np.ndarray], np.ndarray]
    coordinate: Callable[[np.ndarray], np.ndarray]
    bounds: tuple[float, float] = (-np.inf, np.inf)
    scan: Any = (0, 0)
    """The range that the global search tries. It covers whatever could mark the measured band."""
    widest_error: float | None = None
    """For a parameter that may well be zero: the largest σ with which it counts as determined."""


class Scales(NamedTuple):
    """What is typical of one fit, in SI. The size of a coordinate's steps follows from these."""

    band: np.ndarray
    """The lowest and the highest frequency."""
    length: float
    radius: float
    level: float
    """The typical reading, without the gain."""
    starts: Mapping[str, float]

    @property
    def capacitance(self) -> float:
        """The order of the antenna's capacitance in vacuum."""
        return VACUUM_PERMITTIVITY * self.length

    @property
    def reactance(self) -> np.ndarray:
        """That capacitance's reactance at the two ends of the band."""
        return 1 / (2 * np.pi * self.band * self.capacitance)


def floored_log(value: Any) -> np.ndarray:
    return np.log(np.maximum(value, 1e-300))


LOGARITHM = Coordinate(np.exp, floored_log)
# A WarmPlasma takes a number of 100 K or less for a mistake.
TEMPERATURE = replace(LOGARITHM, bounds=(np.log(101), np.log(1e9)))
LINEAR = Coordinate(np.asarray, np.asarray)
# An angle is determined if ±2σ spans under 60°.
RADIANS = Coordinate(np.degrees, np.radians, widest_error=15.0)
POLAR_ANGLE = replace(
    RADIANS,
    coordinate=lambda degrees: np.arccos(np.cos(np.radians(degrees))),
    bounds=(0, np.pi),
    scan=(0, np.pi),
)
SINE_SQUARED = replace(
    RADIANS,
    value=lambda square: np.degrees(np.arcsin(np.sqrt(np.clip(square, 0, 1)))),
    coordinate=sine_squared,
    bounds=(0, 1),
    scan=(0, 1),
)
"""All that an antenna which is symmetric about its axis sees of its angle to the field."""


def from_zero(scanned: float, scale: float = 0, most: float = 0) -> Coordinate:
    """A coordinate that is linear below `scale`, so that it can be zero, and logarithmic above.

    The value is scanned from zero to `scanned`, and may reach `most`.
    """
    scale = scale or scanned / 100

    def coordinate(value: np.ndarray) -> np.ndarray:
        return np.log1p(value / scale)

    ends = coordinate(np.array([scanned, most or scanned * WIDEST_RANGE]))
    return Coordinate(lambda u: scale * np.expm1(u), coordinate, (0, ends[1]), (0, ends[0]))


def resonant(at_frequency: Callable[[Any], Any], scales: Scales, start: float) -> Coordinate:
    """The logarithm of a value that sets a resonance, which is scanned far past the band's ends."""
    low, high = np.log(at_frequency(scales.band * [1 / 4, 4]))
    if start > 0:
        low, high = min(low, np.log(start / 40)), max(high, np.log(start * 40))
    beyond = np.log(WIDEST_RANGE)
    return replace(LOGARITHM, bounds=(low - beyond, high + beyond), scan=(low, high))


def thickness(scales: Scales, start: float) -> Coordinate:
    """A layer around the wire, whose effect is logarithmic once it is thicker than the radius."""
    scanned = max(scales.length / 10, scales.radius, start)
    return from_zero(scanned, scales.radius, max(scales.length, 2 * scanned))


def conductance(scales: Scales, start: float) -> Coordinate:
    """A resistance moves as a conductance, so that an insulator lies at a bound."""
    highest, lowest = scales.reactance
    inverse = from_zero(1 / min(lowest / 100, start), 1 / highest)
    return replace(
        inverse,
        value=lambda u: 1 / inverse.value(u),
        coordinate=lambda value: inverse.coordinate(1 / value),
        bounds=(1 / WIDEST_RANGE, inverse.bounds[1]),
    )


def added_noise(scales: Scales, start: float) -> Coordinate:
    """It is scanned up to the level at which it would match the noise in the middle of the band."""
    middle = np.sqrt(scales.band.prod()) / GAIN_FREQUENCY
    return from_zero(scales.level / middle ** scales.starts["background_slope"])
