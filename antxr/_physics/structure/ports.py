"""One structure in one field direction at many points: its matrix, and what its ports show."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..constants import COMPLEX_NAN, VACUUM_PERMITTIVITY
from .bodies import vacuum_capacitances
from .kernel import Direction, log_anisotropy
from .mesh import Mesh
from .responses import DirectBodies, Responses
from .wires import sheath_layers, wire_matrices

COULOMB = 4 * np.pi * VACUUM_PERMITTIVITY
"""The matrix's unit of capacitance, in farads for each metre."""


@dataclass(frozen=True)
class Points:
    """Flat arrays, in SI."""

    epsilon: np.ndarray
    eta: np.ndarray
    omega: np.ndarray
    sheath: np.ndarray
    sheath_resistance: np.ndarray
    shunt_capacitance: np.ndarray

    def __len__(self) -> int:
        return len(self.omega)

    def __getitem__(self, index: slice | np.ndarray) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))


class Solved(NamedTuple):
    """Over the points, in SI. A port's are for ±1 C at its terminals, with the others open."""

    impedance_matrix: np.ndarray
    effective_length: np.ndarray
    """Over (point, port, xyz)."""
    capacitance_matrix: np.ndarray
    element_charges: np.ndarray
    """Over (point, port, element); the triangles' only if `bodies` has them."""


def solve_ports(bodies: DirectBodies, incidence: np.ndarray, points: Points) -> Solved:
    """Z = (i/ω) Pᵀ(C + C_shunt PPᵀ)⁻¹P, where P, the `incidence`, is over (conductor, port)."""
    mesh, w = bodies.mesh, log_anisotropy(points.epsilon, points.eta)
    responses = bodies.responses(w, points.sheath) if len(mesh.bodies) else None
    matrices = _matrices(mesh, bodies.direction, responses, incidence[:, 0], points)
    member = (mesh.unknown_conductors[:, None] == np.arange(len(incidence))).astype(float)
    at_one_volt = COULOMB * _solve(matrices, member)
    capacitance = member.T @ at_one_volt
    shunts = points.shunt_capacitance[:, None, None] * (incidence @ incidence.T)
    voltages = _solve(capacitance + shunts, incidence)
    impedance = (1j / points.omega)[:, None, None] * (incidence.T @ voltages)

    unknowns = at_one_volt @ voltages
    charges = unknowns[:, : mesh.n_wire]
    moment = mesh.segment_ends.mean(axis=1).T @ charges
    charges = charges.transpose(0, 2, 1)
    if responses:
        moment += responses.applied(responses.rows.moment, unknowns)
        if bodies.with_charges:
            on_bodies = responses.applied(responses.rows.charges, unknowns).transpose(0, 2, 1)
            charges = np.concatenate([charges, mesh.basis.on_elements(on_bodies)], axis=2)
    return Solved(impedance, moment.transpose(0, 2, 1), capacitance, charges)


def _matrices(
    mesh: Mesh,
    direction: Direction,
    responses: Responses | None,
    first_port: np.ndarray,
    points: Points,
) -> np.ndarray:
    """Potentials from unit charges, over (point, unknown, unknown)."""
    n_wire, size = mesh.n_wire, len(mesh.unknown_conductors)
    matrices, alone = np.zeros((len(points), size, size), dtype=complex), np.empty((len(points), 0))
    if responses:
        factor = 1 / (points.epsilon * np.exp(responses.w / 2))
        matrices, alone = responses.potentials()
        matrices, alone = matrices * factor[:, None, None], alone[:, n_wire:] * factor[:, None]
    matrices[:, :n_wire, :n_wire] += wire_matrices(
        mesh, direction, points.epsilon, points.eta, points.sheath
    )
    if not points.sheath.any():
        return matrices

    sheaths, which = np.unique(points.sheath, return_inverse=True)
    layers = sheath_layers(mesh, sheaths)
    in_vacuum = vacuum_capacitances(mesh) if responses else np.empty(0)
    with np.errstate(divide="ignore"):
        coats = mesh.body_areas / (4 * np.pi * sheaths[:, None]) + in_vacuum
    permittivity = np.ones(len(points), dtype=complex)
    if np.isfinite(points.sheath_resistance).any():
        capacitance = COULOMB * _sheath_capacitance(mesh, first_port, layers, coats)[which]
        permittivity.imag = 1 / (points.omega * points.sheath_resistance * capacitance)
    matrices[:, :n_wire, :n_wire] += layers[which] * (1 / permittivity)[:, None, None]
    # A body's sheath is in series with it: (1/ε_s − C_v/C_m)/(ε0 S/d + C_v).
    own = np.arange(n_wire, size)
    matrices[:, own, own] += (1 / permittivity[:, None] - in_vacuum * alone) * (1 / coats[which])
    return matrices


def _sheath_capacitance(
    mesh: Mesh, port: np.ndarray, layers: np.ndarray, coats: np.ndarray
) -> np.ndarray:
    """Of the sheath alone of a port's first conductor, for each thickness; infinite for none.

    The second conductor is at the opposite potential, as a dipole's other arm is.
    """
    signs = port[mesh.unknown_conductors[: mesh.n_wire]]
    used = np.flatnonzero(signs)
    charges = _solve(layers[:, used[:, None], used], signs[used, None]).real[..., 0]
    total = charges @ (signs[used] > 0) + coats[:, port[mesh.bodies] > 0].sum(axis=1)
    return np.where(total > 0, total, np.inf)


def _solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A singular matrix spoils only its own point."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        solved = np.full((len(matrices), *right.shape), COMPLEX_NAN)
        for index, matrix in enumerate(matrices):
            with suppress(np.linalg.LinAlgError):
                solved[index] = np.linalg.solve(matrix, right)
        return solved
