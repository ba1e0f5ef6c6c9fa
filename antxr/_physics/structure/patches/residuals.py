"""Estimates, from a solve in vacuum, how much each possible cut of a patch would lower the error.

Galerkin's error is the energy of the residual potential. A cut adds one mode of charge, and so
removes (that mode's residual potential)² over (that mode's own energy).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..basis import FACET_RULE, patch_sums
from ..focus import Focus
from .patch import Patch, all_facets

# No cut makes a patch narrower than about this share of its length, except into a panel's faces.
_NARROWEST = 0.04
# The centre of a facet shows how the potential curves, and has no weight in its mean.
_PLACES, _PLACE_WEIGHTS = np.vstack([FACET_RULE, (0, 0)]), np.array([1, 1, 1, 1, 0]) / 4
# The mean of 1/R over a square and itself, times its side.
_SQUARE_ENERGY = 2.97


class Gains(NamedTuple):
    """What a cut across each axis of each patch would do. Both have the shape (patch, axis)."""

    sizes: np.ndarray
    """How much it would lower the relative error."""
    slopes: np.ndarray
    """+1 or −1 if the charge gathers at the upper or the lower end, and 0 if at neither or both."""


class _Sampled:
    """Patches, and the points on their facets at which potentials are sampled."""

    def __init__(self, patches: list[Patch]) -> None:
        self.patches = patches
        self.facets, self.owners = all_facets(patches)
        self.starts = np.searchsorted(self.owners, np.arange(len(patches)))
        self.points = self.facets.at(_PLACES)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Averages values with shape (facet, point, ...) over each patch."""
        on_facets = np.einsum("fp...,p,f->f...", values, _PLACE_WEIGHTS, self.facets.shares)
        return np.add.reduceat(on_facets, self.starts)

    def potentials(self, points: np.ndarray) -> np.ndarray:
        """Returns those of a unit charge on each patch, at points (facet, point, xyz), 1/m."""
        observers, facets = points.reshape(1, -1, 3), self.facets
        sums = patch_sums(0j, facets.corners, facets.shares, self.starts, observers, np.ones(1))
        return sums.T.reshape(*points.shape[:2], -1)


def gains_of(meshes: Sequence[list[Patch]], foci: Sequence[Sequence[Focus]]) -> list[Gains]:
    """Returns the gains on each body, given the patches and the foci of each."""
    bodies = [_Sampled(mesh) for mesh in meshes]
    sources = _Sampled([patch for mesh in meshes for patch in mesh])
    on_bodies = [sources.potentials(body.points) for body in bodies]
    matrix = np.vstack([body.mean(each) for body, each in zip(bodies, on_bodies, strict=True)])
    numbers = np.repeat(np.arange(len(meshes)), [len(mesh) for mesh in meshes])
    voltages, charges = _unit_modes(matrix, numbers)

    result = []
    for number, (body, on_body) in enumerate(zip(bodies, on_bodies, strict=True)):
        own = np.flatnonzero(numbers == number)
        of_modes = on_body @ charges - voltages[number]
        of_foci = _beside_foci(body, on_body[..., own[0] : own[-1] + 1], foci[number])
        result.append(_gains(body, np.concatenate([of_modes, of_foci], axis=-1), charges[own]))
    return result


def _unit_modes(matrix: np.ndarray, bodies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the bodies' voltages and the patches' charges, for independent modes of unit energy.

    Any drive is a sum of these, so its relative error is at most the sum of theirs. Two plates
    have a mode that fills the gap between them, and one that raises both against infinity.
    `bodies` holds the body of each patch.
    """
    member = (bodies[:, None] == np.unique(bodies)).astype(float)
    at_one_volt = np.linalg.solve(matrix, member)
    capacitance = member.T @ at_one_volt
    energies, modes = np.linalg.eigh((capacitance + capacitance.T) / 2)
    voltages = modes * np.copysign(np.abs(energies) ** -0.5, modes.sum(axis=0))
    return voltages, at_one_volt @ voltages


def _beside_foci(body: _Sampled, of_patches: np.ndarray, foci: Sequence[Focus]) -> np.ndarray:
    """Returns the residuals of a body that is grounded beside a charge on each focus in turn."""
    applied = np.empty((*body.points.shape[:2], len(foci)))
    for index, focus in enumerate(foci):
        applied[..., index] = focus.potential(body.points) / np.sqrt(len(foci) * focus.self_energy)
    return of_patches @ np.linalg.solve(body.mean(of_patches), -body.mean(applied)) + applied


def _gains(body: _Sampled, residuals: np.ndarray, charges: np.ndarray) -> Gains:
    """Returns the gains that residuals with the shape (facet, point, mode) imply.

    The first of the modes are the bodies' own, in which the patches have these `charges`.
    """
    facets, owners, points = body.facets, body.owners, body.points
    frames = np.array([patch.frame for patch in body.patches])
    extents = np.array([patch.extents for patch in body.patches])
    longest = extents.max(axis=1, keepdims=True)
    places = (points - body.mean(points)[owners, None]) @ frames[owners].transpose(0, 2, 1)
    spreads = np.sqrt(body.mean(places**2)) + 1e-6 * longest
    linear = body.mean(places[..., None] * residuals[:, :, None]) / spreads[..., None]
    bends = (residuals[:, [0, 2]] + residuals[:, [1, 3]]) / 2 - residuals[:, 4:]
    quadratic = np.zeros_like(extents)
    squares = 0.2 * facets.shares[:, None] * (bends**2).sum(axis=2)
    np.add.at(quadratic, (owners[:, None], facets.axes), squares)
    sloping = (linear**2).sum(axis=2)

    # A mode's energy is about 1/length. Along a thin rod, it has a logarithm in it.
    others = np.maximum(np.roll(extents, 1, axis=1), np.roll(extents, 2, axis=1))
    lengths = longest / (1 + np.log(np.maximum(extents / others, 1)))
    sizes = (sloping + quadratic + 1e-30) * lengths * (extents > _NARROWEST * longest)
    # Charge wants to go where its own potential is too low.
    own = linear[..., : charges.shape[1]]
    is_one_sided = (own**2).sum(axis=2) > 0.5 * (sloping + quadratic)
    slopes = -np.sign((own * charges[:, None]).sum(axis=2)) * is_one_sided

    for index, patch in enumerate(body.patches):
        if (axis := patch.thickness_axis) is not None:
            faces = body.starts[index] + np.flatnonzero(patch.facets.sides // 2 == axis)
            sizes[index, axis] = _gain_of_faces(body, faces, residuals)
            slopes[index, axis] = 0
    return Gains(sizes, slopes)


def _gain_of_faces(body: _Sampled, faces: np.ndarray, residuals: np.ndarray) -> float:
    """Moving charge from one face of a panel to the other charges a capacitor, which is cheap."""
    thickness = np.linalg.norm(np.subtract(*body.facets.centres[faces]))
    sides = 2 * np.linalg.norm(body.facets.half_sides[faces], axis=2)
    area = sides.prod(axis=1).min()
    capacitance = area / (4 * np.pi * thickness) + np.sqrt(area) / (2 * _SQUARE_ENERGY)
    across = _PLACE_WEIGHTS @ np.subtract(*residuals[faces])
    return float(capacitance * across @ across)
