"""The potential around a solved structure."""

from typing import NamedTuple

import numpy as np

from ..memory import batches
from .kernel import Direction, field_frame, log_anisotropy
from .mesh import Line, Mesh
from .ports import UNIT_CAPACITANCE
from .triangles import encloses


class SolvedStructure(NamedTuple):
    """A structure with its charges in one medium, in SI."""

    mesh: Mesh
    direction: Direction
    epsilon: complex
    eta: complex
    sheath: float
    charges: np.ndarray
    """The charge on each element of the mesh."""
    voltages: np.ndarray
    """The potential of each conductor."""


def potential_around(solved: SolvedStructure, points: np.ndarray) -> np.ndarray:
    """Returns the potential, V, at points with shape (point, xyz) in the structure's axes.

    Inside a conductor it is the conductor's own. Outside it is the sum over all the charges.
    """
    mesh, moved = solved.mesh, points.copy()
    # Within a wire's sheath: from the wire's potential to that at the edge, as in a coaxial line.
    share, metal = np.zeros(len(points)), np.zeros(len(points), dtype=complex)
    for line in mesh.lines:
        within, distance, conductors, edge = _within_sheath(line, solved.sheath, points)
        radius, outer = line.piece.radius, line.piece.radius + solved.sheath
        rise = np.log(outer / np.maximum(distance, radius)) / max(np.log(outer / radius), 1e-300)
        share[within] = np.where(distance <= radius, 1, rise)
        moved[within], metal[within] = edge, solved.voltages[conductors]
    for conductor in mesh.bodies:
        inside = encloses(mesh.panels["corners"][mesh.panels["conductor"] == conductor], points)
        share[inside], metal[inside] = 1, solved.voltages[conductor]
    potential, outside = share * metal, share < 1
    potential[outside] += (1 - share[outside]) * _from_charges(solved, moved[outside])
    return potential


def _within_sheath(line: Line, sheath: float, points: np.ndarray) -> tuple[np.ndarray, ...]:
    """Finds the points that lie in one line's wires or their sheath.

    Returns:
        The indices of those points, and for each its distance from the axis, the conductor that it
        surrounds, and the point on the sheath's edge that lies straight out from it.
    """
    piece, local = line.piece, line.piece.local(points)
    ends = np.sort(piece.local(line.ends)[..., 2], axis=1)
    order = np.argsort(ends[:, 0])
    segment = order[np.searchsorted(ends[order, 0], local[:, 2], side="right") - 1]
    distance, outer = np.hypot(local[:, 0], local[:, 1]), piece.radius + sheath
    alongside = (ends[segment, 0] <= local[:, 2]) & (local[:, 2] <= ends[segment, 1])
    within = np.flatnonzero(alongside & (distance <= outer))
    stretch = outer / np.maximum(distance[within], piece.radius) - 1
    edge = points[within] + stretch[:, None] * local[within, :2] @ piece.frame[:2]
    return within, distance[within], line.conductors[segment[within]], edge


def _from_charges(solved: SolvedStructure, points: np.ndarray) -> np.ndarray:
    """Sums charge × mean(1/R)/(4π ε0 ε e^{w/2}) over the elements, at each point."""
    from .compiled import panel_sums, segment_sums

    mesh, turn = solved.mesh, field_frame(*solved.direction).T
    w = log_anisotropy(np.array([solved.epsilon]), np.array([solved.eta]))
    ends, corners = mesh.segment_ends @ turn, mesh.panels["corners"] @ turn
    total = np.empty(len(points), dtype=complex)
    for batch in batches(len(points), mesh.n_elements):
        observers, whole = points[None, batch] @ turn, np.ones(1)
        of_segments = segment_sums(w, ends, observers, whole)[0]
        means = np.vstack([of_segments, panel_sums(w[0], corners, observers, whole)])
        total[batch] = solved.charges @ means
    return total / (UNIT_CAPACITANCE * solved.epsilon * np.exp(w / 2))
