"""The parameters that a fit can free, each in the coordinate that its record gives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._inputs.instrument import NOISE_ONLY, Instrument
from ...._inputs.media import WarmPlasma
from ...._parameters.coordinates import SINE_SQUARED, Coordinate, Scales
from ...._parameters.table import PARAMETERS, Prior
from ...._solve.model import Model
from ..constants import FINITE_STEP

INSTRUMENT = tuple(name for name in Instrument.parameter_names() if name not in NOISE_ONLY)
_PLASMA_FIRST = dict.fromkeys([*WarmPlasma.parameter_names(), *PARAMETERS])
FREE = tuple(name for name in _PLASMA_FIRST if PARAMETERS[name].coordinate)
FACTORS = tuple(name for name, record in PARAMETERS.items() if record.is_factor)
"""The parts of the circuit that cannot move a resonance."""


@dataclass(frozen=True, kw_only=True)
class Unknown(Coordinate):
    """A parameter of one fit, in its coordinate."""

    name: str
    default_prior: Prior | None = None
    is_held: bool = False

    def prior(self, stated_std: Any) -> Prior | None:
        """The Gaussian prior: as the user stated it, or else the record's. None is flat."""
        return self.default_prior if stated_std is None else Prior(stated_std)

    def prior_distance(self, coordinate: Any, centre: Any, prior: Prior) -> tuple[Any, Any]:
        """The distance from `centre` in the prior's σ, and its slope along the coordinate."""

        def measure(at: Any) -> np.ndarray:
            value = self.value(np.asarray(at))
            return np.log(value) if prior.is_logarithmic else value

        step = np.where(coordinate + FINITE_STEP > self.bounds[1], -FINITE_STEP, FINITE_STEP)
        here = measure(coordinate)
        slope = (measure(coordinate + step) - here) / step
        return (here - measure(centre)) / prior.std, slope / prior.std

    def std(self, coordinate: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """The value's error, by a secant: that stays finite where the angle's slope does not."""
        reach = np.clip(spread, FINITE_STEP, 1.0)
        low, high = (np.clip(coordinate + sign * reach, *self.bounds) for sign in (-1, 1))
        return spread * np.abs(self.value(high) - self.value(low)) / (high - low)

    def is_determined(self, value: np.ndarray, std: np.ndarray) -> np.ndarray:
        """Whether its 95 % interval excludes zero; for an angle or a slope, is narrow."""
        return std < (self.widest_error or value / 2)


def unknown(name: str, model: Model, scales: Scales) -> Unknown:
    """A parameter that is free or shared."""
    if name == "angle" and model.is_axisymmetric:
        return Unknown(**vars(SINE_SQUARED), name=name)
    record = PARAMETERS[name]
    coordinate = record.coordinate
    if callable(coordinate):
        coordinate = coordinate(scales, scales.starts.get(name, np.inf))
    return Unknown(**vars(coordinate), name=name, default_prior=record.prior)


def held(name: str, model: Model, fixed: Mapping[str, float], std: float) -> Unknown:
    """A held parameter, whose coordinate counts standard deviations from its value."""
    centre = fixed[name]
    if name != "angle" or not model.is_axisymmetric:
        return Unknown(lambda u: centre + std * u, np.zeros_like, name=name, is_held=True)
    # A wire sees only sin²θ, whose slope vanishes at 0° and 90° where its error does not.
    middle = SINE_SQUARED.coordinate(np.array(centre))
    change = max(SINE_SQUARED.coordinate(centre + np.linspace(-std, std, 9)) - middle, key=abs)

    def angle(u: np.ndarray) -> np.ndarray:
        return np.where(u == 0, centre, SINE_SQUARED.value(middle + change * u))

    return Unknown(angle, np.zeros_like, name=name, is_held=True)
