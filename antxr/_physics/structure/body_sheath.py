"""A body's sheath, which is one capacitor in series with it, and where that does not hold.

Capacitances are over 4π ε0, in metres.
"""

import numpy as np

from .bodies import vacuum_capacitances
from .bodies_mesh import wetting_of
from .mesh import Mesh


def layer_capacitances(mesh: Mesh, sheath: np.ndarray) -> np.ndarray:
    """Returns S/(4πd) + C_v with shape (thickness, body), which is exact for a sphere.

    S is the area that the plasma wets, d the thickness, and C_v the body's capacitance in vacuum.
    """
    wet = np.tile(mesh.body_areas, (len(sheath), 1))
    for index, conductor in enumerate(mesh.bodies.tolist()):
        if (wetting := wetting_of(mesh.geometry, conductor)) is None:
            continue
        if conductor in mesh.geometry.imported:
            wet[:, index] = wetting.area
        wet[:, index] *= wetting.share(sheath)
    with np.errstate(divide="ignore"):
        return wet / (4 * np.pi * sheath[:, None]) + vacuum_capacitances(mesh)[0]


def crowding_error(
    mesh: Mesh, epsilon: np.ndarray, eta: np.ndarray, sheath: np.ndarray
) -> np.ndarray:
    """Estimates at each point the relative error that the sheaths in gaps between bodies cause.

    One capacitor spreads a body's current over its whole sheath, but in a narrow gap it all
    crosses a small part. Between plates w apart, two sheaths then raise the impedance by
    2(ε − 1)d/w of itself, of which the model gives half. A dense plasma spreads the current again,
    unless the two sheaths meet.
    """
    if len(mesh.bodies) < 2 or not sheath.any():
        return np.zeros(len(sheath))
    alone, among_others = vacuum_capacitances(mesh)
    layers = layer_capacitances(mesh, sheath)
    across_gaps = among_others - alone
    # This is 2d/w, weighted by the share of the body's charge that lies in gaps.
    filled = 4 * across_gaps / layers * across_gaps / among_others
    contrast = np.maximum(np.abs(epsilon - 1), np.abs(eta - 1))[:, None]
    spreading = 1 + np.minimum(np.abs(epsilon), np.abs(eta))[:, None] * alone / layers
    return (filled / 2 * contrast / np.where(filled < 1, spreading**2, 1)).max(axis=1)
