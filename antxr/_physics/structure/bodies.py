"""Eliminates the charges on the bodies' panels, which leaves a small matrix (a Schur complement).

Charges are in units of 4π ε0 ε e^{w/2} volt-metres, in which the kernel is `kernel`'s 1/R.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..memory import remembered
from .kernel import Direction, field_frame
from .mesh import Mesh


class Rows(NamedTuple):
    """Where each quantity lies among the rows that `reduction` returns."""

    potentials: slice
    """The potential of each segment and body, without what the wires make on one another."""
    isolated: int
    """The potential of each body from its own charge, with nothing else there."""
    moment: slice
    """The dipole moment of the bodies' charge, in the structure's axes."""
    charges: slice
    """The charge on each basis function of the bodies, if that was asked for."""

    @classmethod
    def of(cls, mesh: Mesh) -> "Rows":
        n = len(mesh.unknown_conductors)
        return cls(slice(n), n, slice(n + 1, n + 4), slice(n + 4, None))


def reduction(
    mesh: Mesh, direction: Direction, w: complex, sheaths: Sequence[float], with_charges: bool
) -> np.ndarray:
    """Solves for what a unit charge on each unknown gives, while each body is at one potential.

    Let A be the matrix among the panels, B that between them and the segments, and U the one that
    marks each body's panels. With C = UᵀA⁻¹U and T = UᵀA⁻¹B, charges q on the segments and totals
    Q on the bodies put the bodies at V = C⁻¹(Q + Tq), with A⁻¹(UV − Bq) on their panels.

    Args:
        mesh: The mesh, whose unknowns are the segments' charges and the bodies' totals.
        direction: The field's angle and azimuth, degrees.
        w: The medium's anisotropy, as `kernel` defines it.
        sheaths: The thicknesses of the wires' sheath to solve for, m.
        with_charges: Whether to include the rows of the panels' charges.

    Returns:
        An array with shape (sheath, row, unknown), whose rows `Rows` names.
    """
    turn = field_frame(*direction).T
    matrix, member = mesh.basis.matrix(w, turn), mesh.body_members
    couplings = [mesh.basis.potentials(w, turn, *mesh.wire_points(each)) for each in sheaths]

    n_bodies, n_wire, rows = len(mesh.bodies), mesh.n_wire, Rows.of(mesh)
    solved = np.linalg.solve(matrix, np.hstack([member, *couplings]))
    at_one_volt = solved[:, :n_bodies]
    elastance = np.linalg.inv(member.T @ at_one_volt)
    isolated = np.append(
        np.zeros(n_wire), elastance if n_bodies == 1 else _isolated_elastances(matrix, member)
    )
    centres, result = mesh.basis.centres, []
    for index, coupling in enumerate(couplings):
        induced = solved[:, n_bodies + index * n_wire :][:, :n_wire]
        of_bodies = elastance @ np.hstack([member.T @ induced, np.eye(n_bodies)])
        charges = at_one_volt @ of_bodies
        charges[:, :n_wire] -= induced
        whole = np.vstack([coupling.T @ charges, of_bodies, isolated, centres.T @ charges, charges])
        result.append(whole if with_charges else whole[: rows.charges.start])
    return np.array(result, dtype=complex)


@remembered
def vacuum_capacitances(mesh: Mesh) -> np.ndarray:
    """Returns two rows of each body's capacitance in vacuum, over 4π ε0, in metres.

    The first is for the body by itself, and the second with all the other bodies grounded.
    """
    columns = reduction(mesh, (0.0, 0.0), 0j, [0.0], with_charges=False)[0, :, mesh.n_wire :].real
    isolated = Rows.of(mesh).isolated
    elastance = columns[mesh.n_wire : isolated]
    return np.array([1 / columns[isolated], np.linalg.inv(elastance).diagonal()])


def _isolated_elastances(matrix: np.ndarray, member: np.ndarray) -> list[complex]:
    """Returns the inverse capacitance of each body, with the other bodies taken away."""
    own = [np.flatnonzero(column) for column in member.T]
    return [1 / np.linalg.solve(matrix[np.ix_(n, n)], np.ones(len(n))).sum() for n in own]
