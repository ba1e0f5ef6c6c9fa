"""Finds how much of a conductor's surface the plasma wets, as its sheath fills the slots.

A sheath of thickness d fills every slot that is under 2d wide, and its edge then spans the slot's
mouth. The mouth's area is found by rays: if every point of the walls sends out one, in a direction
weighted by its cosine, the share that leaves the slot is the mouth's area over the walls'. This is
the reciprocity of view factors, as in the transfer of heat by radiation.

A *wall* is a surface that has another straight in front of it. A ray is buried if it starts or
ends on a wall of a filled slot, and ends within 2d of its own surface's plane. So a corner of 90°
or more buries nothing.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..triangles import areas, frames_of, spread_over
from .rays import COINCIDENT, Obstacles

# These give the area of a stack of fins to about 1 %.
_POINTS = 2**16
# The rays that look along a slot for a way out.
_ALONG_SLOT = 8
# Steps of an additive recurrence that covers the square evenly.
_HEIGHT_STEP, _TURN_STEP = 0.4142135624, 0.7320508076


class Wetting(NamedTuple):
    """Equal parts of a surface that are in the medium if there is no sheath."""

    burials: np.ndarray
    """The thickness of sheath that buries each, in rising order, m. It is infinite for most."""
    area: float
    """Their area together, m²."""

    def share(self, sheath: np.ndarray) -> np.ndarray:
        """Returns the share of the area that is still wet under sheaths of these thicknesses."""
        return 1 - np.searchsorted(self.burials, sheath) / len(self.burials)


def wetting(corners: np.ndarray, targets: np.ndarray) -> Wetting:
    """Samples both sides of a conductor's triangles.

    Args:
        corners: The triangles, with shape (triangle, corner, xyz), m.
        targets: Points on other conductors, m. A cavity from which one is seen holds plasma.
    """
    size = float(np.linalg.norm(np.ptp(corners, axis=(0, 1))))
    corners = corners[areas(corners) > 1e-15 * size**2]
    weights, frames = areas(corners), frames_of(corners)
    obstacles = Obstacles(corners, np.arange(len(corners)), COINCIDENT * size)
    points, owners = spread_over(corners, weights / weights.sum(), _POINTS)
    steps = np.arange(_POINTS) + 0.5
    height = steps * _HEIGHT_STEP % 1
    turn = np.sqrt(1 - height) * np.exp(2j * np.pi * steps * _TURN_STEP)
    local = np.column_stack([turn.real, turn.imag, np.sqrt(height)])
    directions = np.einsum("pa,pax->px", local, frames[owners])

    def distances(starts: np.ndarray, unit: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, ...]:
        shares, struck = obstacles.first_hits(starts, size * unit, own)
        return size * shares, struck

    burials = []
    for side in (1, -1):
        normals = side * frames[owners, 2]
        lengths, struck = distances(points, side * directions, owners)
        burials.append(lengths[np.isinf(lengths)])
        # A point that a coinciding triangle covers is stopped at once, and is not counted.
        stopped = np.flatnonzero(np.isfinite(lengths) & (lengths > 0))
        gaps = distances(points[stopped], normals[stopped], owners[stopped])[0]
        # Where nothing lies straight ahead, this is a point in open space.
        middles = points[stopped] + np.minimum(gaps, 4 * size)[:, None] / 2 * normals[stopped]
        is_wet = _has_way_out(obstacles, middles, size * frames[owners[stopped], :2], targets)
        wet, gaps = stopped[is_wet], gaps[is_wet]

        rays = side * directions[wet] * lengths[wet, None]
        facing = frames[struck[wet], 2]
        facing *= -np.sign((facing * rays).sum(axis=1, keepdims=True))
        far_gaps = distances(points[wet] + rays, facing, struck[wet])[0]
        rises = lengths[wet] * local[wet, 2]
        burials.append(np.maximum(rises, np.minimum(gaps, far_gaps)) / 2)
    result = np.sort(np.concatenate(burials))
    return Wetting(result, weights.sum() * len(result) / _POINTS)


def _has_way_out(
    obstacles: Obstacles, middles: np.ndarray, planes: np.ndarray, targets: np.ndarray
) -> np.ndarray:
    """Tells the middle of a slot from the inside of a solid, by looking along its plane."""
    turns = 2 * np.pi * np.arange(_ALONG_SLOT) / _ALONG_SLOT
    along_slot = (np.array([np.cos(turn), np.sin(turn)]) @ planes for turn in turns)
    is_open = np.zeros(len(middles), dtype=bool)
    for spans in chain(along_slot, (target - middles for target in targets)):
        closed = np.flatnonzero(~is_open)
        is_open[closed] = obstacles.are_clear(middles[closed], spans[closed], np.zeros_like(closed))
    return is_open
