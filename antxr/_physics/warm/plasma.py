"""A warm plasma at each point of a flat list: Maxwellian core and halo electrons, and cold ions."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ..constants import ELECTRON_MASS, ELEMENTARY_CHARGE, KELVIN_PER_VOLT
from ..medium import plasma as cold

# K. A cold population beside a warm one is given this temperature, which keeps ζ finite.
_COLDEST = 1e-12


class Plasma(NamedTuple):
    """Arrays of one shape. Frequencies are in rad/s, speeds in L/s and temperatures in K.

    The fields that the electrons' response depends on come first, so that sorting the points puts
    those that share it side by side.
    """

    omega: np.ndarray
    gyro: np.ndarray
    collisions: np.ndarray
    core_speed: np.ndarray
    """The thermal speed v = √(2 k_B T/m)."""
    halo_speed: np.ndarray
    core_screening: np.ndarray
    """(L/λ_D)², with the Debye length of this population alone."""
    halo_screening: np.ndarray
    core_temperature: np.ndarray
    halo_temperature: np.ndarray
    ions_across: np.ndarray
    """The ions' susceptibility χ⊥, which is complex."""
    ions_along: np.ndarray

    @classmethod
    def of(
        cls,
        *,
        length: np.ndarray,
        frequency: np.ndarray,
        density: np.ndarray,
        field: np.ndarray,
        collisions: np.ndarray,
        temperature: np.ndarray,
        halo_fraction: np.ndarray,
        halo_temperature: np.ndarray,
        ions: Sequence[cold.Ion],
        ion_collisions: np.ndarray,
    ) -> Self:
        """Builds it from SI arrays that broadcast. `density` is of the core and the halo."""
        core, halo = (np.maximum(each, _COLDEST) for each in (temperature, halo_temperature))
        core_speed, halo_speed = _thermal_speed(core) / length, _thermal_speed(halo) / length
        twice_squared = 2 * (2 * np.pi * cold.plasma_frequency(density)) ** 2
        return cls(
            2 * np.pi * frequency,
            2 * np.pi * cold.gyro_frequency(field),
            collisions,
            core_speed,
            halo_speed,
            (1 - halo_fraction) * twice_squared / core_speed**2,
            halo_fraction * twice_squared / halo_speed**2,
            core,
            halo,
            *cold.ion_susceptibility(frequency, density, field, ions, ion_collisions),
        )

    def at(self, index: np.ndarray | slice | int) -> Self:
        """The chosen points."""
        return type(self)(*(values[index] for values in self))

    @property
    def populations(self) -> list["Population"]:
        """The core, and the halo if any point has one."""
        core = Population(self.core_speed, self.core_screening, self.core_temperature)
        halo = Population(self.halo_speed, self.halo_screening, self.halo_temperature)
        return [core, halo] if np.count_nonzero(self.halo_screening) else [core]

    @property
    def is_warm(self) -> np.ndarray:
        """Marks the points whose electrons have a temperature."""
        core = (self.core_screening > 0) & (self.core_temperature > _COLDEST)
        return core | ((self.halo_screening > 0) & (self.halo_temperature > _COLDEST))


class Population(NamedTuple):
    """One Maxwellian of electrons, in the units of `Plasma`."""

    speed: np.ndarray
    screening: np.ndarray
    temperature: np.ndarray


def _thermal_speed(temperature: np.ndarray) -> np.ndarray:
    return np.sqrt(2 * ELEMENTARY_CHARGE / ELECTRON_MASS * temperature / KELVIN_PER_VOLT)
