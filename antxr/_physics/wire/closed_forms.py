"""Thin-wire formulas. Charges are in units of 4π ε0 L times the conductor's potential."""

import numpy as np

from .direct import Wires
from .shapes import ROD, Shape


def total_charge(shape: Shape, wires: Wires) -> np.ndarray:
    """The charge on z > 0: the paper's (18) for a rod, and Balmain's (1964) formula for an arm."""
    return wires.kappa / _logarithm(shape, wires)


def rod_line_charge(wires: Wires, z: np.ndarray) -> np.ndarray:
    """A rod's line charge by the paper's (16), over (point, sample), for z in units of L."""
    kappa, logarithm = wires.kappa[:, None], _logarithm(ROD, wires)[:, None]
    end_effect = np.log1p(-(z**2))
    charge = kappa / (logarithm + end_effect)
    real = wires.equivalent_radius.imag == 0
    charge[real] = (kappa / logarithm)[real] * (1 - end_effect / logarithm[real])
    return charge


def _logarithm(shape: Shape, wires: Wires) -> np.ndarray:
    """2 ln(2L/b) for a rod and 2 (ln(L/b) − 1) for an arm, with a coaxial sheath in series."""
    constant = np.log(2) if shape.is_rod else -1.0
    layer = wires.sheath_radius - wires.metal_radius
    if wires.leakage.any():
        # Over ε_s, where the coaxial capacitance of one conductor is shape.charge/(2 ln(s/a)).
        layer = layer / (1 + 2j * layer * wires.leakage / shape.charge)
    return 2 * (constant - wires.equivalent_radius + wires.kappa * layer)
