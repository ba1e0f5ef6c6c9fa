"""What the tests of the warm plasma share."""

import numpy as np

import antxr as ax
from antxr._physics.medium.plasma import Ion
from antxr._physics.warm.plasma import Plasma

PROBE = ax.Dipole(1.2, 0.0075, angle=45, sheath=0.0116)
IONOSPHERE = ax.WarmPlasma(2e11, 4.6e-5, "0.1 eV", collision_frequency=3e3)
QUICK = ax.Galerkin(16, "quadratic")
KELVIN_PER_VOLT = 11604.51812


def spectrum(antenna, plasma, frequency, method=None):
    return ax.solve(antenna, plasma, frequency, method=method, outputs="impedance")


def points(frequency, density, field, kelvin, *, length=1.0, collisions=0.0, halo=(0, 0), ions=()):
    """The solver's own description of a plasma, over these frequencies."""
    frequency = np.atleast_1d(np.array(frequency, float))
    plasma = Plasma.of(
        length=length,
        frequency=frequency,
        density=density,
        field=field,
        collisions=collisions,
        electrons=[(1 - halo[0], kelvin), halo],
        ions=[Ion(weight, 1 / len(ions)) for weight in ions],
        ion_collisions=collisions,
    )
    return plasma.mapped(lambda each: each * np.ones(len(frequency)))
