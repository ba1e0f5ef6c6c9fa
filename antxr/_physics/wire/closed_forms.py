"""Thin-wire formulas, in the units of `DirectSolver`."""

import numpy as np

from .direct import Wires
from .shapes import Shape


def total_charge(shape: Shape, wires: Wires) -> np.ndarray:
    """On z > 0: the paper's (18) for a rod, and Balmain's (1964) formula for an arm."""
    return wires.kappa / _logarithm(wires, np.log(2) if shape.is_rod else -1.0)


def rod_line_charge(wires: Wires, z: np.ndarray) -> np.ndarray:
    """(16) over (point, sample), for z in units of L."""
    kappa, logarithm = wires.kappa[:, None], _logarithm(wires, np.log(2))[:, None]
    end_effect = np.log1p(-(z**2))
    charge = kappa / (logarithm + end_effect)
    real = wires.equivalent_radius.imag == 0
    charge[real] = (kappa / logarithm)[real] * (1 - end_effect / logarithm[real])
    return charge


def _logarithm(wires: Wires, constant: float) -> np.ndarray:
    """2 (ln(L/b) + constant), with the sheath's coaxial capacitance in series."""
    sheath = wires.kappa * (wires.sheath_radius - wires.metal_radius)
    return 2 * (constant - wires.equivalent_radius + sheath)
