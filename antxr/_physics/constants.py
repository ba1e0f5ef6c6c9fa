"""CODATA 2022 values, written out so that results do not change with the SciPy installed."""

VACUUM_PERMITTIVITY = 8.8541878188e-12  # F/m
SPEED_OF_LIGHT = 299_792_458.0  # m/s
ELEMENTARY_CHARGE = 1.602176634e-19  # C
ELECTRON_MASS = 9.1093837139e-31  # kg
ATOMIC_MASS = 1.66053906892e-27  # kg
KELVIN_PER_VOLT = ELEMENTARY_CHARGE / 1.380649e-23  # e over Boltzmann's constant

COMPLEX_NAN = complex("nan+nanj")
