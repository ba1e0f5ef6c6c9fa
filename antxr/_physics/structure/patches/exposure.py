"""Finds the part of a conductor's surface that can carry charge, by casting rays from it.

Charge sits only where field lines can end, which is on surfaces that face open space or another
conductor. The share of the sky that a fragment sees (its ambient occlusion) serves as a first
guess at its charge density. That guess only spreads a patch's charge within the patch.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..focus import Focus, distances
from ..triangles import frames_of, normals
from .fragments import Fragments, joined
from .rays import COINCIDENT, Obstacles

# The rays from each side of a fragment.
_RAYS = 16
# These are shares of the conductor's size.
_LARGEST_FRAGMENT, _SMALLEST_FRAGMENT = 1 / 24.7, 1e-4
# Slivers are cut less finely once there are this many fragments.
_ENOUGH_FRAGMENTS = 200_000
# A side that faces another conductor counts as seeing at least this share of the sky.
_FACING = 0.25


class Skin(NamedTuple):
    """The exposed fragments of one conductor. Their labels index the other arrays."""

    fragments: Fragments
    frames: np.ndarray
    """Rows of unit vectors for each: along a side of its triangle, across it, and outwards."""
    exposures: np.ndarray
    """The share of the sky that each sees, added over its two sides."""


def exposed_skin(corners: np.ndarray, foci: Sequence[Focus], targets: np.ndarray) -> Skin:
    """Cuts a conductor's triangles into fragments, and keeps those that are exposed.

    Args:
        corners: All its triangles, with shape (triangle, corner, xyz), m.
        foci: The slender things near it, towards which the fragments get smaller.
        targets: Points on the other conductors, with shape (point, xyz), m. The walls of a
            cavity are exposed if they see one.
    """
    size = float(np.linalg.norm(np.ptp(corners, axis=(0, 1))))
    # The largest triangles come first, so that each patch can align itself with its first.
    doubled_areas = np.round(np.linalg.norm(normals(corners), axis=1) / size**2, 15)
    order = np.argsort(-doubled_areas.astype(np.float32), kind="stable")
    corners = corners[order[: np.count_nonzero(doubled_areas)]]
    fragments = _small_fragments(corners, size, foci)
    triangles, polygon = fragments.triangles()
    obstacles = Obstacles(triangles, fragments.labels[polygon], COINCIDENT * size)
    frames = frames_of(corners)[fragments.labels]
    # Rays are faster when each starts close to the last.
    places = np.unique(polygon[obstacles.order], return_index=True)[1]
    nearby, sky = np.argsort(places), np.empty((2, len(frames)))
    sky[:, nearby] = _sky_shares(fragments.subset(nearby), frames[nearby], obstacles, size)
    for target in targets:
        _expose_to(target, sky, fragments, frames, obstacles)

    frames[sky[0] < 0.1 * sky[1]] *= -1
    kept = np.flatnonzero(sky.any(axis=0))
    fragments = fragments.subset(kept)._replace(labels=np.arange(len(kept)))
    return Skin(fragments, frames[kept], sky.sum(axis=0)[kept])


def _small_fragments(corners: np.ndarray, size: float, foci: Sequence[Focus]) -> Fragments:
    """Halves the triangles until each part is small enough to have one exposure."""
    fragments, done = Fragments.of_triangles(corners), []
    while len(fragments.labels):
        spans, centres = fragments.diameters(), fragments.centres()
        crowding = max(1, 2 * len(spans) / _ENOUGH_FRAGMENTS)
        allowed = np.full(len(spans), _LARGEST_FRAGMENT * size * crowding)
        if foci:
            nearest = distances(foci, centres).min(axis=0)
            allowed = np.minimum(allowed, np.maximum(nearest, _SMALLEST_FRAGMENT * size))
        too_large = np.linalg.norm(spans, axis=1) > 1.000137 * allowed
        done.append(fragments.subset(np.flatnonzero(~too_large)))
        fragments, spans = fragments.subset(np.flatnonzero(too_large)), spans[too_large]
        if too_large.any():
            along = (fragments.points * fragments.by_point(spans)).sum(axis=1)
            ends = [each.reduceat(along, fragments.starts[:-1]) for each in (np.fmin, np.fmax)]
            # The odd share keeps most cuts off the corners, and the others go exactly through one.
            heights = along - fragments.by_point(0.4987 * ends[0] + 0.5013 * ends[1])
            heights[np.abs(heights) < 1e-7 * fragments.by_point(ends[1] - ends[0])] = 0
            fragments = joined(list(fragments.cut(heights)))
    fragments = joined(done)
    return fragments.subset(np.argsort(fragments.labels, kind="stable"))


def _sky_shares(
    fragments: Fragments, frames: np.ndarray, obstacles: Obstacles, size: float
) -> np.ndarray:
    """Returns the share of rays that escape from the front and the back: (side, fragment).

    The rays start from points spread over the fragment, in directions weighted by their cosine.
    """
    centres, counts = fragments.centres(), np.diff(fragments.starts)
    escaped = np.zeros((2, len(centres)))
    for ray in range(_RAYS):
        height = (ray + 0.5) / _RAYS
        turn = np.sqrt(1 - height) * np.exp(1j * np.pi * (1 + 5**0.5) * (ray + 0.3))
        spans = size * np.array([turn.real, turn.imag, np.sqrt(height)]) @ frames
        corner = fragments.points[fragments.starts[:-1] + ray % counts]
        starts = centres + 0.9 * np.sqrt((7 * ray % _RAYS + 0.5) / _RAYS) * (corner - centres)
        for side, sign in enumerate((1, -1)):
            escaped[side] += obstacles.are_clear(starts, sign * spans, fragments.labels)
    return escaped / _RAYS


def _expose_to(
    target: np.ndarray,
    sky: np.ndarray,
    fragments: Fragments,
    frames: np.ndarray,
    obstacles: Obstacles,
) -> None:
    """Raises `sky`, in place, for the sides that see a point on another conductor."""
    centres = fragments.centres()
    side = (((target - centres) * frames[:, 2]).sum(axis=1) < 0).astype(int)
    dim = np.flatnonzero(sky[side, np.arange(len(side))] < _FACING)
    seen = dim[obstacles.are_clear(centres[dim], target - centres[dim], fragments.labels[dim])]
    sky[side[seen], seen] = _FACING
