"""The permittivity tensor and characteristic frequencies of a cold, collisional plasma."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..constants import ATOMIC_MASS, ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY

_PLASMA_CONSTANT = ELEMENTARY_CHARGE**2 / (VACUUM_PERMITTIVITY * ELECTRON_MASS)
_GYRO_CONSTANT = ELEMENTARY_CHARGE / ELECTRON_MASS
# Enough for a mix of ions to converge to rounding.
_LOWER_HYBRID_ITERATIONS = 12

_Species = tuple[np.ndarray, np.ndarray, np.ndarray]
"""X = (ω_p/ω)², Y = Ω/ω with the sign of the charge, and U = 1 + iν/ω."""


class Ion(NamedTuple):
    """A singly charged positive ion."""

    atomic_weight: float
    fraction: np.ndarray
    """Its density over the electron density."""

    @property
    def mass_ratio(self) -> float:
        """The electron's mass over the ion's."""
        return ELECTRON_MASS / (self.atomic_weight * ATOMIC_MASS - ELECTRON_MASS)


def permittivity(
    frequency: np.ndarray,
    density: np.ndarray,
    field: np.ndarray,
    collisions: np.ndarray,
    ions: Sequence[Ion],
    ion_collisions: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cold plasma's ε, η and g, which are S, P and −D of Stix's Waves in Plasmas.

        ε = 1 − Σ XU/(U² − Y²)        η = 1 − Σ X/U        g = −Σ XY/(U² − Y²)

    The sums run over the electrons and the ions. The arguments are in SI, and broadcast together.
    """
    omega = 2 * np.pi * frequency
    x, y = _PLASMA_CONSTANT * density / omega**2, _GYRO_CONSTANT * field / omega
    electrons = (x, -y, _collision_factor(collisions, omega))
    return _tensor(1, [electrons, *_ion_species(x, y, ions, ion_collisions, omega)])


def ion_susceptibility(
    frequency: np.ndarray,
    density: np.ndarray,
    field: np.ndarray,
    ions: Sequence[Ion],
    ion_collisions: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The ions' terms of ε and η: χ⊥ and χ∥."""
    omega = 2 * np.pi * frequency
    x, y = _PLASMA_CONSTANT * density / omega**2, _GYRO_CONSTANT * field / omega
    return _tensor(0, _ion_species(x, y, ions, ion_collisions, omega))[:2]


def _ion_species(
    x: np.ndarray, y: np.ndarray, ions: Sequence[Ion], collisions: np.ndarray, omega: np.ndarray
) -> list[_Species]:
    """Each ion's X, Y and U, from the electrons' X and |Y|."""
    u = _collision_factor(collisions, omega)
    return [(x * (ion.fraction * ion.mass_ratio), y * ion.mass_ratio, u) for ion in ions]


def _tensor(vacuum: int, species: list[_Species]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    epsilon, eta = np.full((), vacuum, complex), np.full((), vacuum, complex)
    g = np.zeros((), complex)
    with np.errstate(all="ignore"):
        for x, y, u in species:
            # An absent species has no gyro-resonance.
            resonant = np.where(x == 0, 0.0, x / (u * u - y * y))
            epsilon = epsilon - resonant * u
            eta = eta - x / u
            g = g - resonant * y
    return epsilon, eta, g


def _collision_factor(collisions: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """U = 1 + iν/ω; real without collisions, which spares complex arithmetic."""
    return 1 + 1j * (collisions / omega) if np.any(collisions) else np.ones(())


def plasma_frequency(density: np.ndarray) -> np.ndarray:
    """The electrons' plasma frequency √(n e²/(ε0 m))/2π in Hz, for a density in m⁻³."""
    return np.sqrt(_PLASMA_CONSTANT * density) / (2 * np.pi)


def density_at(frequency: np.ndarray) -> np.ndarray:
    """The electron density whose plasma frequency is `frequency`."""
    return (2 * np.pi * frequency) ** 2 / _PLASMA_CONSTANT


def gyro_frequency(field: np.ndarray) -> np.ndarray:
    """The electrons' gyrofrequency eB/(2πm) in Hz, for a field in T."""
    return _GYRO_CONSTANT * field / (2 * np.pi)


def field_at(frequency: np.ndarray) -> np.ndarray:
    """The field whose electron gyrofrequency is `frequency`."""
    return 2 * np.pi * frequency / _GYRO_CONSTANT


def lower_hybrid_frequency(plasma: np.ndarray, gyro: np.ndarray, ions: Sequence[Ion]) -> np.ndarray:
    """The highest zero of the collisionless ε below the electron gyrofrequency; 0 with no ions.

    With x = (f/gyro)², the ions' sum is replaced by the single pole that has its value and slope,
    which leaves a quadratic. That is exact for one ion, and converges quickly for a mix.
    """
    if not ions:
        return 0 * (plasma + gyro)
    with np.errstate(all="ignore"):
        density = (plasma / gyro) ** 2
        x = np.ones(())
        for _ in range(_LOWER_HYBRID_ITERATIONS if len(ions) > 1 else 1):
            terms = [(ion.fraction * ion.mass_ratio, x - ion.mass_ratio**2) for ion in ions]
            value = sum(strength / distance for strength, distance in terms)
            slope = sum(strength / distance**2 for strength, distance in terms)
            pole, residue = x - value / slope, density * value**2 / slope
            total, product = 1 + pole + density + residue, pole * (1 + density) + residue
            root = 2 * product / (total + np.sqrt(total**2 - 4 * product))
            # Without plasma the root lands on a pole, and the iteration has ended.
            x = np.where(np.isnan(root) & (x < 1), x, root)
        return np.where(gyro == 0, 0.0, gyro * np.sqrt(x))
