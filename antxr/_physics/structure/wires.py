"""The potentials that the wires make on the wires, and the series term of their sheaths.

These are computed exactly at each point. They are in 1/m, for charges in 4π ε0 volt-metres.
"""

import numpy as np

from ..medium.tensor import EquivalentMedium, complex_log, equivalent_medium
from ..wire.fast import solver_for
from ..wire.galerkin import GalerkinKernel
from .kernel import Direction, field_frame, log_anisotropy
from .mesh import Mesh
from .shapes import Piece


def medium_along(
    piece: Piece, direction: Direction, epsilon: np.ndarray, eta: np.ndarray
) -> EquivalentMedium:
    """Returns the isotropic medium that is equivalent for a wire at this piece's angle."""
    x, y, z = field_frame(*direction) @ piece.frame[2]
    return equivalent_medium(epsilon, eta, np.degrees(np.arctan2(np.hypot(x, y), z)))


def wire_matrices(
    mesh: Mesh, direction: Direction, epsilon: np.ndarray, eta: np.ndarray, sheath: np.ndarray
) -> np.ndarray:
    """Returns the potentials on the sheath's surface, with shape (point, segment, segment).

    Within a line it is A(b)/κ, where A is the straight antenna's exterior kernel, b the equivalent
    radius and κ the equivalent permittivity. Between lines it is 1/R from the source's axis,
    averaged over the observer's surface and made symmetric. `epsilon`, `eta` and `sheath` (m) have
    one value for each point.
    """
    matrices = np.zeros((len(sheath), mesh.n_wire, mesh.n_wire), dtype=complex)
    stops = np.cumsum([len(line.metal) for line in mesh.lines]).tolist()
    blocks = [slice(start, stop) for start, stop in zip([0, *stops], stops, strict=False)]
    if len(blocks) > 1:
        from .compiled import segment_sums

        w, turn = log_anisotropy(epsilon, eta), field_frame(*direction).T
        for thickness in np.unique(sheath):
            chosen = np.flatnonzero(sheath == thickness)
            points, weights = mesh.wire_points(thickness)
            for block in blocks:
                ends, others = mesh.segment_ends[block] @ turn, np.delete(points, block, 1) @ turn
                sums = segment_sums(w[chosen], ends, others, weights)
                matrices[chosen, block, : block.start] = sums[..., : block.start]
                matrices[chosen, block, block.stop :] = sums[..., block.start :]
        matrices = matrices + matrices.transpose(0, 2, 1)
        matrices *= (0.5 / (epsilon * np.exp(w / 2)))[:, None, None]
    for line, block in zip(mesh.lines, blocks, strict=True):
        medium = medium_along(line.piece, direction, epsilon, eta)
        radius = medium.radius_scale * ((line.piece.radius + sheath) / line.length)
        own = solver_for(GalerkinKernel(line.mesh)).kernel_matrix(complex_log(radius), 0)
        if len(line.metal) < line.mesh.size:
            own = own[:, line.metal[:, None], line.metal]
        matrices[:, block, block] = own * (1 / (medium.kappa * line.length))[:, None, None]
    return matrices


def sheath_layers(mesh: Mesh, sheath: np.ndarray) -> np.ndarray:
    """Returns the potential drop across a sheath of vacuum, as (thickness, segment, segment).

    It is the vacuum matrix on the wire's surface, less that on the sheath's outer surface.
    """
    thickness = np.append(0.0, sheath)
    vacuum = np.ones(len(thickness))
    matrices = wire_matrices(mesh, (0.0, 0.0), vacuum, vacuum, thickness).real
    return (matrices[0] - matrices[1:]) * (sheath > 0)[:, None, None]
