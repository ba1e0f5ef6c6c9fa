"""Solves one structure in one field direction at many points, for what its ports show."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..constants import COMPLEX_NAN, VACUUM_PERMITTIVITY
from .bodies import vacuum_capacitances
from .body_sheath import layer_capacitances
from .kernel import Direction, log_anisotropy
from .mesh import Mesh
from .responses import DirectBodies, Responses
from .wires import sheath_layers, wire_matrices

UNIT_CAPACITANCE = 4 * np.pi * VACUUM_PERMITTIVITY
"""4π ε0, in F/m: the factor that takes the matrices' capacitances from metres to farads."""


@dataclass(frozen=True)
class Points:
    """The inputs that vary from point to point, as flat arrays in SI."""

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
    """Results in SI, with the points first. Each port has ±1 C in turn, with the others open."""

    impedance_matrix: np.ndarray
    effective_length: np.ndarray
    """An array with shape (point, port, xyz)."""
    capacitance_matrix: np.ndarray
    element_charges: np.ndarray
    """An array with shape (point, port, element). It has the triangles only if asked for."""


def solve_ports(bodies: DirectBodies, incidence: np.ndarray, points: Points) -> Solved:
    """Solves for Maxwell's capacitance matrix C, and for Z = (i/ω) Pᵀ(C + C_shunt PPᵀ)⁻¹P.

    Args:
        bodies: The mesh and the field direction, with the means to eliminate the panels.
        incidence: P, with shape (conductor, port): +1 and −1 at each port's two conductors.
        points: The medium, the frequency and the sheath at each point.
    """
    mesh, w = bodies.mesh, log_anisotropy(points.epsilon, points.eta)
    responses = bodies.responses(w, points.sheath) if len(mesh.bodies) else None
    matrices = _matrices(mesh, bodies.direction, responses, incidence[:, 0], points)
    member = (mesh.unknown_conductors[:, None] == np.arange(len(incidence))).astype(float)
    at_one_volt = UNIT_CAPACITANCE * solve_each(matrices, member)
    capacitance = member.T @ at_one_volt
    shunts = points.shunt_capacitance[:, None, None] * (incidence @ incidence.T)
    voltages = solve_each(capacitance + shunts, incidence)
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
    """Returns the potentials from unit charges, times 4π ε0: (point, unknown, unknown), 1/m.

    They are the sum of the bodies' response, the wires' own terms, and the sheaths in series.
    `first_port` is the first column of the incidence, whose sheath has the given resistance.
    """
    n_wire, size = mesh.n_wire, len(mesh.unknown_conductors)
    matrices, isolated = (
        np.zeros((len(points), size, size), dtype=complex),
        np.empty((len(points), 0)),
    )
    if responses:
        factor = 1 / (points.epsilon * np.exp(responses.w / 2))
        matrices, isolated = responses.potentials()
        matrices, isolated = (
            matrices * factor[:, None, None],
            isolated[:, n_wire:] * factor[:, None],
        )
    matrices[:, :n_wire, :n_wire] += wire_matrices(
        mesh, direction, points.epsilon, points.eta, points.sheath
    )
    if not points.sheath.any():
        return matrices

    sheaths, which = np.unique(points.sheath, return_inverse=True)
    layers = sheath_layers(mesh, sheaths)
    in_vacuum, body_layers = np.empty(0), np.empty((len(sheaths), 0))
    if responses:
        in_vacuum, body_layers = vacuum_capacitances(mesh)[0], layer_capacitances(mesh, sheaths)
    permittivity = np.ones(len(points), dtype=complex)
    if np.isfinite(points.sheath_resistance).any():
        capacitance = (
            UNIT_CAPACITANCE * _sheath_capacitance(mesh, first_port, layers, body_layers)[which]
        )
        permittivity.imag = 1 / (points.omega * points.sheath_resistance * capacitance)
    matrices[:, :n_wire, :n_wire] += layers[which] * (1 / permittivity)[:, None, None]
    # A body's sheath is in series with it: (1/ε_s − C_v/C_m)/(ε0 S/d + C_v).
    own = np.arange(n_wire, size)
    matrices[:, own, own] += (1 / permittivity[:, None] - in_vacuum * isolated) * (
        1 / body_layers[which]
    )
    return matrices


def _sheath_capacitance(
    mesh: Mesh, port: np.ndarray, layers: np.ndarray, body_layers: np.ndarray
) -> np.ndarray:
    """Returns the capacitance across the sheath of a port's first conductor, over 4π ε0.

    There is one value for each thickness, which is infinite for none. The second conductor is at
    the opposite potential, as a dipole's other arm is.
    """
    signs = port[mesh.unknown_conductors[: mesh.n_wire]]
    used = np.flatnonzero(signs)
    charges = solve_each(layers[:, used[:, None], used], signs[used, None]).real[..., 0]
    total = charges @ (signs[used] > 0) + body_layers[:, port[mesh.bodies] > 0].sum(axis=1)
    return np.where(total > 0, total, np.inf)


def solve_each(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solves a stack of linear systems. A singular matrix gives NaN at its own point only."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        solved = np.full((len(matrices), *right.shape), COMPLEX_NAN)
        for index, matrix in enumerate(matrices):
            with suppress(np.linalg.LinAlgError):
                solved[index] = np.linalg.solve(matrix, right)
        return solved
