"""The sheath of a wire that floats in a flowing plasma, without photoemission, bias or a wake."""

from typing import NamedTuple

import numpy as np

from ..constants import ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY


class FloatingSheath(NamedTuple):
    thickness: np.ndarray
    conductance: np.ndarray
    """From the wire to the plasma, in siemens for each metre of wire."""
    potential: np.ndarray
    debye_length: np.ndarray


def floating_wire(
    radius: np.ndarray,
    density: np.ndarray,
    temperature: np.ndarray,
    ion_mass: np.ndarray,
    speed: np.ndarray,
) -> FloatingSheath:
    """The sheath of a wire that collects as many ions as electrons.

    The ions' current is limited by their orbital motion, I = 2a e n v a metre, with v their speed
    at the wire (Mott-Smith and Langmuir 1926). The conductance is the slope of both currents
    against the potential. All is in SI, with the electrons' temperature in volts. Without plasma
    there is no sheath.
    """
    with np.errstate(all="ignore"):
        screening = debye_length(density, temperature)
        depth = floating_depth(temperature, ion_mass, speed)
        ion_speed = np.sqrt(speed**2 + 2 * ELEMENTARY_CHARGE * temperature * depth / ion_mass)
        current = 2 * radius * ELEMENTARY_CHARGE * density * ion_speed
        conductance = current * (1 / temperature + ELEMENTARY_CHARGE / (ion_mass * ion_speed**2))
        vacuum = density == 0
        return FloatingSheath(
            thickness=np.where(vacuum, 0.0, sheath_thickness(radius, screening, depth)),
            conductance=np.where(vacuum, 0.0, conductance),
            potential=np.where(density > 0, -depth * temperature, np.nan),
            debye_length=np.where(vacuum, np.inf, screening),
        )


def debye_length(density: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """λ_D = √(ε0 T/(n e)), with T in volts."""
    return np.sqrt(VACUUM_PERMITTIVITY * temperature / (ELEMENTARY_CHARGE * density))


def floating_depth(temperature: np.ndarray, ion_mass: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """χ = −V/T at which the currents balance: π √(eT/(2πm)) e^−χ = √(u² + 2eTχ/M).

    NaN where the flow brings more ions than there are electrons to repel.
    """
    # Imported here to keep SciPy out of the cost of importing antxr.
    from scipy.special import wrightomega

    # With y = Mv²/(eT) = Mu²/(eT) + 2χ, the balance is y + ln y = ln(πM/(2m)) + Mu²/(eT).
    masses = np.log(np.pi * ion_mass / (2 * ELECTRON_MASS))
    y = wrightomega(masses + ion_mass * speed**2 / (ELEMENTARY_CHARGE * temperature))
    depth = (masses - np.log(y)) / 2
    return np.where(depth > 0, depth, np.nan)


def sheath_thickness(radius: np.ndarray, screening: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """The sheath's thickness s − a in metres, for a wire at the potential −χT.

        2s² ln(s/a) − s² + a² = 4λ_D² (χ − 1 + e^−χ)/(1 − e^−χ)²

    `screening` is λ_D and `depth` is χ. The solution is in Lambert's W function.
    """
    from scipy.special import lambertw

    repelled = -np.expm1(-depth)
    right = (2 * screening / radius) ** 2 * (depth - repelled) / repelled**2
    # With x = s²/a², this is x (ln x − 1) = right − 1.
    return radius * np.expm1((1 + lambertw((right - 1) / np.e).real) / 2)
