"""Divides the conductors' exposed surfaces into given numbers of patches.

Some of them come from a rule of size: patches are equal, but smaller near a wire and in its
shadow. That serves every medium. The rest come from adaptive refinement: these bodies are solved
together in vacuum, and the patches whose residual potential holds the most energy are cut. That
finds the rims, corners, tips and narrow gaps where charge gathers, and spends nothing on detail
that holds none.
"""

import heapq
from collections.abc import Sequence
from itertools import count as counter
from typing import NamedTuple

import numpy as np

from ..basis import FACET
from ..focus import Focus, distances, side_per_distance
from .exposure import Skin
from .patch import Patch, all_facets
from .residuals import Gains, gains_of

# The share of the patches that the rule of size makes, and the adaptive rounds that follow. Between
# bodies the charge can gather anywhere, so more is left to the rounds.
_ALONE, _AMONG_BODIES = (0.45, 4), (0.12, 10)
# A patch whose charge gathers at one end is cut this far from that end.
_GRADING = 0.28
# A patch's distance from a focus is measured from at most this many of its points.
_MOST_POINTS = 100
# The gains are those of one more cut, and all later cuts add about as much again. This factor
# covers the errors that scripts/check_surfaces.py finds against random walks.
_ERROR_PER_GAIN = 2.5


class Body(NamedTuple):
    """A conductor that is to be divided into `n_patches` patches."""

    conductor: int
    skin: Skin
    n_patches: int
    foci: Sequence[Focus]


def facets_of(bodies: Sequence[Body]) -> np.ndarray:
    """Divides the bodies into patches, and returns their facets as records of type `FACET`."""
    by_size, n_rounds = _AMONG_BODIES if len(bodies) > 1 else _ALONE
    meshes = [_divided_by_size(b.skin, round(by_size * b.n_patches), b.foci) for b in bodies]
    foci = [body.foci for body in bodies]
    for rounds_left in range(n_rounds, 0, -1):
        gains = gains_of(meshes, foci)
        for index, (body, patches) in enumerate(zip(bodies, meshes, strict=True)):
            growth = (body.n_patches / len(patches)) ** (1 / rounds_left)
            meshes[index] = _refined(patches, round((growth - 1) * len(patches)), gains[index])

    patches = [patch for mesh in meshes for patch in mesh]
    facets, owners = all_facets(patches)
    of_body = np.repeat(np.arange(len(bodies)), [len(mesh) for mesh in meshes])[owners]
    result = np.zeros(len(owners), FACET)
    result["corners"], result["share"], result["patch"] = facets.corners, facets.shares, owners
    result["conductor"] = np.array([body.conductor for body in bodies])[of_body]
    result["self_energy_ratio"] = np.array([each.self_energy_ratio() for each in patches])[owners]
    result["vacuum_error"] = _ERROR_PER_GAIN * np.array([g.sizes.sum() for g in gains])[of_body]
    return result


def _divided_by_size(skin: Skin, count: int, foci: Sequence[Focus]) -> list[Patch]:
    """Halves the patch that is longest for its distance from the foci, until there are enough."""
    whole = Patch(skin, skin.fragments, np.eye(3))
    size = float(np.linalg.norm(whole.extents))
    order = counter()

    def entry(patch: Patch) -> tuple[float, int, Patch]:
        allowed = 1.5 * size
        if foci:
            points = patch.fragments.points
            nearest = distances(foci, points[:: len(points) // _MOST_POINTS + 1]).min(axis=1)
            reaches = np.minimum([focus.reach for focus in foci], size)
            allowed = min(allowed, (side_per_distance(reaches, nearest) * nearest).min())
        # Rounding, and then the order of arrival, decides between patches that are alike.
        return -round(float(np.log(patch.extents.max() / allowed)), 5), next(order), patch

    queue = [entry(whole)]
    while len(queue) < count:
        patch = heapq.heappop(queue)[2]
        for half in patch.cut(_first_largest(patch.extents), 0.5):
            heapq.heappush(queue, entry(half))
    return [patch for *_, patch in sorted(queue, key=lambda each: each[1])]


def _refined(patches: list[Patch], n_cuts: int, gains: Gains) -> list[Patch]:
    """Cuts the `n_cuts` patches that lower the error most, each across its best axis."""
    ranked = np.argsort(-np.round(np.log(gains.sizes.max(axis=1)), 4), kind="stable")
    chosen, result = set(ranked[:n_cuts].tolist()), []
    for index, patch in enumerate(patches):
        if index in chosen:
            axis = _first_largest(gains.sizes[index])
            result += patch.cut(axis, 0.5 + (0.5 - _GRADING) * gains.slopes[index, axis])
        else:
            result.append(patch)
    return result


def _first_largest(values: np.ndarray) -> int:
    """Returns the index of the largest, or of the first that only rounding sets below it."""
    return int((values >= (1 - 1e-4) * values.max()).argmax())
