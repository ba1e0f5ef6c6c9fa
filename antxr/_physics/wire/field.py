"""The potential around the wire."""

from typing import NamedTuple

import numpy as np

from ..constants import VACUUM_PERMITTIVITY
from ..medium.tensor import passive_root
from .shapes import Shape

Position = tuple[np.ndarray, np.ndarray, np.ndarray]


class Wire(NamedTuple):
    """A solved antenna, in SI. `edges` and `line_charge` are the rod's, or the upper arm's."""

    shape: Shape
    edges: np.ndarray
    line_charge: np.ndarray
    radius: float
    sheath: float
    sheath_permittivity: complex
    angle: float
    voltage: complex
    epsilon: complex
    eta: complex


def potential_around(wire: Wire, position: Position) -> np.ndarray:
    """The potential in volts at (x, y, z), for a wire `angle` degrees from z (the field) to x."""
    edges, line_charge = wire.edges, wire.line_charge
    if not wire.shape.is_rod:
        edges = np.concatenate([-edges[::-1], edges])
        line_charge = np.concatenate([-line_charge[::-1], [0], line_charge])
    x, y, z = position
    sine, cosine = np.sin(np.radians(wire.angle)), np.cos(np.radians(wire.angle))
    along, across = x * sine + z * cosine, x * cosine - z * sine
    distance, outer = np.hypot(across, y), wire.radius + wire.sheath

    # Within the sheath: the potential at its edge, plus the coaxial rise through the layer.
    within = (distance < outer) & (np.abs(along) <= edges[-1])
    across, y = np.where(within, outer, across), np.where(within, 0.0, y)
    moved = (along * sine + across * cosine, y, along * cosine - across * sine)
    potential = line_charge_potential(edges, line_charge, wire.epsilon, wire.eta, wire.angle, moved)
    local_charge = within * line_charge[np.searchsorted(edges[1:-1], along)]
    rise = np.log(outer / np.maximum(distance, wire.radius)) / (2 * np.pi * VACUUM_PERMITTIVITY)
    potential = potential + local_charge * rise / wire.sheath_permittivity

    in_metal = (distance <= wire.radius) & (local_charge != 0)
    sign = 1 if wire.shape.is_rod else np.sign(along)
    potential = np.where(in_metal, sign * wire.shape.potential * wire.voltage, potential)
    return potential if wire.shape.two_sided else np.where(along < 0, 0, potential)


def line_charge_potential(
    edges: np.ndarray,
    line_charge: np.ndarray,
    epsilon: complex,
    eta: complex,
    angle: float,
    position: Position,
) -> np.ndarray:
    """The potential in volts of charged segments on a line `angle` degrees from z towards x.

    The line passes through the origin, and z is along the field. A point charge gives Q/(4π ε0 √ε
    R) with R = √(η ρ² + ε z²). Along a segment of length h the integral of 1/R is (2/√q) atanh(√q
    h/(R₁ + R₂)), the difference of two asinh.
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
            # A point exactly on the cones of both ends would be singular.
            span = np.where(previous + following == 0, 1e-12 * (end - start), previous + following)
            ratio = np.asarray(root_q * (end - start) / span)
            # Without loss the ratio lies on the branch cut; this is the side that loss selects.
            ratio.imag[ratio.imag == 0] = np.copysign(0.0, -np.real(q))
            total += charge * np.arctanh(ratio)
        previous = following
    return total / (2 * np.pi * VACUUM_PERMITTIVITY * passive_root(epsilon) * root_q)
