"""The parameters that a fit can free, and the well-scaled coordinates in which it moves them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from .._physics.constants import VACUUM_PERMITTIVITY
from .._physics.medium.plasma import density_at, field_at
from .._solve.model import Size

FREE = (
    "electron_density",
    "collision_frequency",
    "magnetic_field",
    "sheath",
    "shunt_capacitance",
    "angle",
)
_WIDEST_ANGLE_STD = 15.0


class Unknown(NamedTuple):
    name: str
    value: Callable[[np.ndarray], np.ndarray]
    """From the coordinate, in SI."""
    coordinate: Callable[[np.ndarray], np.ndarray]
    bounds: tuple[float, float]
    scan: tuple[float, float]

    def std(self, coordinate: float, spread: float) -> float:
        """By the secant over ±1σ, which stays finite where the angle's derivative does not."""
        if not 0 < spread < np.inf:
            return spread
        ends = np.clip(coordinate + min(spread, 1.0) * np.array([-1.0, 1.0]), *self.bounds)
        step = ends[1] - ends[0]
        return float(spread * np.ptp(self.value(ends)) / step) if step else 0.0

    def is_determined(self, value: float, std: float) -> bool:
        """Whether its 95 % interval excludes zero; for the angle, whether it is narrow."""
        return std < _WIDEST_ANGLE_STD if self.name == "angle" else 2 * std < value


def unknown(name: str, start: Mapping[str, float], frequency: np.ndarray, size: Size) -> Unknown:
    """The scan covers what could leave a mark on this band, wherever the start lies."""
    band = np.array([frequency.min(), frequency.max()])
    if name in ("electron_density", "magnetic_field"):
        at = density_at if name == "electron_density" else field_at
        low, high = np.log(at(band * [1 / 4, 4]))
        if start[name] > 0:
            low, high = min(low, np.log(start[name] / 40)), max(high, np.log(start[name] * 40))
        return Unknown(name, np.exp, _floored_log, (low - 10, high + 10), (low, high))
    if name == "angle":
        return Unknown(name, _angle, lambda angle: np.sin(np.radians(angle)) ** 2, (0, 1), (0, 1))
    # The rest can be zero: they are linear below a scale, and logarithmic above it.
    length, radius = size
    scale, scanned, most = {
        "collision_frequency": (0.02 * band[0], 3 * band[1], 1e4 * band[1]),
        "sheath": (radius, max(length / 10, radius), max(length, 2 * radius)),
        "shunt_capacitance": (
            VACUUM_PERMITTIVITY * length / 10,
            10 * VACUUM_PERMITTIVITY * length,
            1e-6,
        ),
    }[name]
    most = max(most, 2 * start[name])

    def coordinate(value: np.ndarray) -> np.ndarray:
        return np.log1p(value / scale)

    ends = coordinate(np.array([max(scanned, start[name]), most]))
    return Unknown(name, lambda u: scale * np.expm1(u), coordinate, (0, ends[1]), (0, ends[0]))


def _floored_log(value: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(value, 1e-300))


def _angle(sine_squared: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsin(np.sqrt(sine_squared)))
