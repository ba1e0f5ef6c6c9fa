"""A warm plasma at each point of a flat list: Maxwellian electron populations, and cold ions."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ..constants import ELECTRON_MASS, ELEMENTARY_CHARGE, KELVIN_PER_VOLT
from ..medium import plasma as cold

# K. A cold population beside a warm one is given this temperature, which keeps ζ finite.
_COLDEST = 1e-12


class Population(NamedTuple):
    """One Maxwellian of electrons."""

    speed: np.ndarray
    """The thermal speed v = √(2 k_B T/m), in L/s."""
    screening: np.ndarray
    """(L/λ_D)², with the Debye length of this population alone. It is 0 without electrons."""
    temperature: np.ndarray
    """In K."""


class Plasma(NamedTuple):
    """Arrays of one shape. Frequencies are in rad/s, and L is the unit of length."""

    omega: np.ndarray
    gyro: np.ndarray
    collisions: np.ndarray
    ions_across: np.ndarray
    """The ions' susceptibility χ⊥, which is complex."""
    ions_along: np.ndarray
    populations: tuple[Population, ...]

    @classmethod
    def of(
        cls,
        *,
        length: np.ndarray,
        frequency: np.ndarray,
        density: np.ndarray,
        field: np.ndarray,
        collisions: np.ndarray,
        electrons: Sequence[tuple[np.ndarray, np.ndarray]],
        ions: Sequence[cold.Ion],
        ion_collisions: np.ndarray,
    ) -> Self:
        """Builds it from SI arrays that broadcast.

        `electrons` holds each population's share of the density, and its temperature in K. A
        population that has no share at any point is left out.
        """
        plasma_squared = (2 * np.pi * cold.plasma_frequency(density)) ** 2
        populations = []
        for share, temperature in electrons:
            if np.any(share != 0):
                kelvin = np.maximum(np.where(share == 0, 0.0, temperature), _COLDEST)
                speed = _thermal_speed(kelvin) / length
                populations.append(Population(speed, 2 * share * plasma_squared / speed**2, kelvin))
        return cls(
            2 * np.pi * frequency,
            2 * np.pi * cold.gyro_frequency(field),
            collisions,
            *cold.ion_susceptibility(frequency, density, field, ions, ion_collisions),
            tuple(populations),
        )

    def mapped(self, function: Callable[[np.ndarray], Any]) -> Self:
        """The plasma with a function applied to each of its arrays."""
        populations = tuple(Population._make(map(function, each)) for each in self.populations)
        arrays = {name: function(getattr(self, name)) for name in self._fields[:-1]}
        return self._replace(**arrays, populations=populations)

    def at(self, index: np.ndarray | slice | int) -> Self:
        """The chosen points."""
        return self.mapped(lambda values: values[index])

    def in_units_of(self, length: float) -> Self:
        """The same plasma, with this multiple of L as its unit of length."""
        populations = tuple(
            Population(each.speed / length, each.screening * length**2, each.temperature)
            for each in self.populations
        )
        return self._replace(populations=populations)

    @property
    def response_inputs(self) -> tuple[np.ndarray, ...]:
        """All that the electrons' response H depends on, which the density is not among."""
        return self.omega, self.gyro, self.collisions, *(each.speed for each in self.populations)

    @property
    def screening(self) -> np.ndarray:
        """(L/λ_D)² of all the electrons together."""
        return np.sum([each.screening for each in self.populations], axis=0)

    @property
    def coldest(self) -> Population:
        """At each point, the coldest of the populations that have electrons."""
        return self._first_by(lambda each: each.temperature)

    @property
    def hottest(self) -> Population:
        """At each point, the hottest of the populations that have electrons."""
        return self._first_by(lambda each: -each.temperature)

    @property
    def is_warm(self) -> np.ndarray:
        """Marks the points that have electrons with a temperature."""
        hottest = self.hottest
        return (hottest.screening > 0) & (hottest.temperature > _COLDEST)

    def _first_by(self, rank: Callable[[Population], np.ndarray]) -> Population:
        if len(self.populations) == 1:
            return self.populations[0]
        ranks = [np.where(each.screening > 0, rank(each), np.inf) for each in self.populations]
        first = np.argmin(ranks, axis=0)
        return Population._make(
            np.choose(first, np.array(self.populations)[:, n]) for n in range(3)
        )


def _thermal_speed(temperature: np.ndarray) -> np.ndarray:
    return np.sqrt(2 * ELEMENTARY_CHARGE / ELECTRON_MASS * temperature / KELVIN_PER_VOLT)
