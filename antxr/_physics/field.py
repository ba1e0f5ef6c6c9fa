"""The potential around the wire."""

import numpy as np

from .constants import VACUUM_PERMITTIVITY
from .medium import passive_root


def line_charge_potential(
    edges: np.ndarray,
    line_charge: np.ndarray,
    epsilon: complex,
    eta: complex,
    angle: float,
    position: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> np.ndarray:
    """Of segments on a line through the origin, `angle` degrees from z towards x; z is the field.

    A point charge gives Q/(4π ε0 √ε R) with R = √(η ρ² + ε z²). Along a segment of length h the
    integral of 1/R is (2/√q) atanh(√q h/(R₁ + R₂)), the difference of two asinh.
    """
    x, y, z = position
    sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    q = epsilon * cosine**2 + eta * sine**2
    root_q = passive_root(q)

    def distance(along: float) -> np.ndarray:
        return passive_root(
            eta * ((x - along * sine) ** 2 + y**2) + epsilon * (z - along * cosine) ** 2
        )

    total = np.zeros(np.broadcast_shapes(x.shape, y.shape, z.shape), dtype=complex)
    previous = distance(edges[0])
    for start, end, charge in zip(edges[:-1], edges[1:], line_charge, strict=True):
        following = distance(end)
        if charge:
            ratio = np.asarray(root_q * (end - start) / (previous + following))
            # Without loss the ratio lies on the branch cut; this is the side that loss selects.
            ratio.imag[ratio.imag == 0] = np.copysign(0.0, -np.real(q))
            total += charge * np.arctanh(ratio)
        previous = following
    return total / (2 * np.pi * VACUUM_PERMITTIVITY * passive_root(epsilon) * root_q)
