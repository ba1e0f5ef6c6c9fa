"""A flat list of problems: what the solver is given at each point, and what follows directly."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..constants import SPEED_OF_LIGHT, VACUUM_PERMITTIVITY
from ..medium.tensor import complex_log, equivalent_medium, oblique_image_term
from .direct import Wires
from .shapes import Shape


class Inputs(NamedTuple):
    """A block's parameters as arrays that broadcast together, in SI and degrees."""

    length: np.ndarray
    radius: np.ndarray
    angle: np.ndarray
    sheath: np.ndarray
    shunt_capacitance: np.ndarray
    epsilon: np.ndarray
    eta: np.ndarray
    g: np.ndarray
    frequency: np.ndarray
    voltage: np.ndarray
    sheath_resistance: np.ndarray = np.array(np.inf)

    def flat(self, values: np.ndarray) -> np.ndarray:
        """These values at every point of the inputs, as a flat list."""
        return np.broadcast_to(values, np.broadcast(*self).shape).reshape(-1)


@dataclass(frozen=True)
class Points:
    """The antenna and the medium at each point of a flat list.

    Where `singular` is set, `wires` holds a harmless stand-in whose results mean nothing.
    """

    inputs: Inputs
    wires: Wires
    singular: np.ndarray
    electrical_length: np.ndarray
    length: np.ndarray
    radius: np.ndarray
    omega: np.ndarray
    shunt_capacitance: np.ndarray
    voltage: np.ndarray

    @classmethod
    def of(cls, inputs: Inputs) -> Self:
        flat, omega = inputs.flat, 2 * np.pi * inputs.frequency
        medium = equivalent_medium(inputs.epsilon, inputs.eta, inputs.angle)
        missing = np.isnan(inputs.sheath) | np.isnan(inputs.sheath_resistance)
        sheath = np.where(missing, 0.0, inputs.sheath)
        resistance = np.where(missing, np.inf, inputs.sheath_resistance)
        with np.errstate(all="ignore"):
            leakage = 1 / (4 * np.pi * VACUUM_PERMITTIVITY * inputs.length * resistance * omega)
        sheath_radius = np.log((inputs.radius + sheath) / inputs.length)
        scale = np.where(medium.singular, 1.0, medium.radius_scale)
        wires = Wires(
            kappa=flat(np.where(medium.singular, 1.0, medium.kappa)),
            equivalent_radius=flat(complex_log(scale) + sheath_radius),
            metal_radius=flat(np.log(inputs.radius / inputs.length)),
            sheath_radius=flat(sheath_radius),
            leakage=flat(leakage),
        )
        index = np.sqrt(np.maximum(np.abs(inputs.epsilon) + np.abs(inputs.g), np.abs(medium.q)))
        return cls(
            inputs=inputs,
            wires=wires,
            singular=flat(medium.singular | missing),
            electrical_length=flat(omega * (inputs.length / SPEED_OF_LIGHT) * index),
            length=flat(inputs.length),
            radius=flat(inputs.radius),
            omega=flat(omega),
            shunt_capacitance=flat(inputs.shunt_capacitance),
            voltage=flat(inputs.voltage),
        )

    def at(self, index: np.ndarray) -> Self:
        """The chosen points."""
        return self.of(Inputs._make(self.inputs.flat(each)[index] for each in self.inputs))

    def charge_unit(self, shape: Shape) -> np.ndarray:
        """The solver's unit of charge, in coulombs for each volt of drive."""
        return 4 * np.pi * VACUUM_PERMITTIVITY * shape.potential * self.length

    def capacitance(self, shape: Shape, total_charge: np.ndarray) -> np.ndarray:
        """The complex capacitance Q/V at the terminals in farads, the shunt's included."""
        return shape.charge * self.charge_unit(shape) * total_charge + self.shunt_capacitance

    def impedance(self, shape: Shape, total_charge: np.ndarray) -> np.ndarray:
        """The impedance Z = iV/(ωQ) in ohms, from the charge on z > 0 in the solver's unit."""
        return 1j / (self.omega * self.capacitance(shape, total_charge))

    def plane_error(self) -> np.ndarray:
        """δ: a monopole over a real plane has about 1 − δ times the impedance of half a dipole."""
        term = oblique_image_term(self.inputs.epsilon, self.inputs.eta, self.inputs.angle)
        return self.inputs.flat(term) / (-self.wires.equivalent_radius - 1)
