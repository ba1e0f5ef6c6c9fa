"""The direct solve for the bodies: their triangles are eliminated, which leaves a small matrix.

Charges are in units of 4π ε0 ε e^{w/2} volt-metres, in which the kernel is `kernel`'s 1/R.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..memory import remembered
from .kernel import Direction, field_frame
from .mesh import Mesh


class Rows(NamedTuple):
    """The parts of a reduction, whose columns are the mesh's unknowns."""

    potentials: slice
    """Of each segment and body, but for what the wires make on one another."""
    alone: int
    """Of each body from its own charge, with nothing else there."""
    moment: slice
    """The dipole moment of the bodies' charge, in the structure's axes."""
    charges: slice
    """Of each triangle, if they were asked for."""

    @classmethod
    def of(cls, mesh: Mesh) -> "Rows":
        n = len(mesh.unknown_conductors)
        return cls(slice(n), n, slice(n + 1, n + 4), slice(n + 4, None))


def reduction(
    mesh: Mesh, direction: Direction, w: complex, sheaths: Sequence[float], with_charges: bool
) -> np.ndarray:
    """What unit charge on each unknown gives while each body is at one potential: `Rows`.

    Over (sheath, row, unknown). With A among the triangles, B between them and the segments, and
    U marking each body, C = UᵀA⁻¹U and T = UᵀA⁻¹B. The bodies' potentials are then C⁻¹(Q + Tq).
    """
    turn = field_frame(*direction).T
    matrix, member = mesh.basis.matrix(w, turn), mesh.body_members
    couplings = [mesh.basis.potentials(w, turn, *mesh.wire_points(each)) for each in sheaths]

    n_bodies, n_wire, rows = len(mesh.bodies), mesh.n_wire, Rows.of(mesh)
    solved = np.linalg.solve(matrix, np.hstack([member, *couplings]))
    at_one_volt = solved[:, :n_bodies]
    elastance = np.linalg.inv(member.T @ at_one_volt)
    alone = np.append(np.zeros(n_wire), elastance if n_bodies == 1 else _alone(matrix, member))
    centres, result = mesh.basis.centres, []
    for index, coupling in enumerate(couplings):
        induced = solved[:, n_bodies + index * n_wire :][:, :n_wire]
        of_bodies = elastance @ np.hstack([member.T @ induced, np.eye(n_bodies)])
        charges = at_one_volt @ of_bodies
        charges[:, :n_wire] -= induced
        whole = np.vstack([coupling.T @ charges, of_bodies, alone, centres.T @ charges, charges])
        result.append(whole if with_charges else whole[: rows.charges.start])
    return np.array(result, dtype=complex)


@remembered
def vacuum_capacitances(mesh: Mesh) -> np.ndarray:
    """Of each body with nothing else there, over 4π ε0."""
    rows = reduction(mesh, (0.0, 0.0), 0j, [0.0], with_charges=False)[0]
    return 1 / rows[Rows.of(mesh).alone, mesh.n_wire :].real


def _alone(matrix: np.ndarray, member: np.ndarray) -> list[complex]:
    own = [np.flatnonzero(column) for column in member.T]
    return [1 / np.linalg.solve(matrix[np.ix_(n, n)], np.ones(len(n))).sum() for n in own]
