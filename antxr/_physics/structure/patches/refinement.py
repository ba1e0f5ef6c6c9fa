"""Divides a conductor's exposed surface into a given number of patches.

About half of them come from a rule of size: patches are equal, but smaller near a wire and in its
shadow. That serves every medium. The rest come from adaptive refinement: the conductor is solved
in vacuum, and the patches whose residual potential holds the most energy are cut. That finds the
rims, corners and tips where charge gathers, and spends nothing on detail that holds none.
"""

import heapq
from collections.abc import Sequence
from itertools import count as counter

import numpy as np

from ..basis import FACET, FACET_RULE, patch_sums
from ..focus import Focus, distances, side_per_distance
from .exposure import Skin
from .patch import Facets, Patch

# The share of the patches that the rule of size makes, and the adaptive rounds that follow.
_BY_SIZE, _ROUNDS = 0.45, 4
# No cut makes a patch narrower than about this share of its length.
_NARROWEST = 0.04
# A patch whose charge gathers at one end is cut this far from that end.
_GRADING = 0.28
# A patch's distance from a focus is measured from at most this many of its points.
_MOST_POINTS = 100
# The gains are those of one more cut, and all later cuts add about as much again. This factor
# covers the errors that scripts/check_surfaces.py finds against random walks.
_ERROR_PER_GAIN = 2.5
# The centre of a facet shows how the potential curves, and has no weight in its mean.
_PLACES, _PLACE_WEIGHTS = np.vstack([FACET_RULE, (0, 0)]), np.array([1, 1, 1, 1, 0]) / 4


def facets_of(skin: Skin, count: int, foci: Sequence[Focus]) -> np.ndarray:
    """Divides a skin into `count` patches, and returns their facets as records of type `FACET`."""
    patches = _divided_by_size(skin, round(_BY_SIZE * count), foci)
    for target in np.geomspace(len(patches), count, _ROUNDS + 1)[1:]:
        gains, slopes = _gains(patches, foci)
        patches = _refined(patches, round(target) - len(patches), gains, slopes)
    facets, owners = _all_facets(patches)
    result = np.zeros(len(owners), FACET)
    result["corners"], result["share"], result["patch"] = facets.corners, facets.shares, owners
    result["wet_area"] = np.array([each.wet_area() for each in patches])[owners] * facets.shares
    result["self_energy_ratio"] = np.array([each.self_energy_ratio() for each in patches])[owners]
    result["vacuum_error"] = _ERROR_PER_GAIN * gains.sum()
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


def _refined(
    patches: list[Patch], n_cuts: int, gains: np.ndarray, slopes: np.ndarray
) -> list[Patch]:
    """Cuts the `n_cuts` patches that lower the error most, each across its best axis."""
    ranked = np.argsort(-np.round(np.log(gains.max(axis=1)), 4), kind="stable")
    chosen, result = set(ranked[:n_cuts].tolist()), []
    for index, patch in enumerate(patches):
        if index in chosen:
            axis = _first_largest(gains[index])
            result += patch.cut(axis, 0.5 + (0.5 - _GRADING) * slopes[index, axis])
        else:
            result.append(patch)
    return result


def _gains(patches: list[Patch], foci: Sequence[Focus]) -> tuple[np.ndarray, np.ndarray]:
    """Estimates how much a cut across each axis of each patch would lower the relative error.

    Galerkin's error is the energy of the residual. A cut adds one mode of charge, whose energy is
    about 1/length, and so removes (that mode's residual potential)² × length.

    Returns:
        The gains, with shape (patch, axis). With the same shape, +1 or −1 if the charge gathers at
        the upper or the lower end of that axis, and 0 if at neither or both.
    """
    facets, owners = _all_facets(patches)
    starts, points = np.searchsorted(owners, np.arange(len(patches))), facets.at(_PLACES)

    def mean(values: np.ndarray) -> np.ndarray:
        """Averages values with shape (facet, point, ...) over each patch."""
        on_facets = np.einsum("fp...,p,f->f...", values, _PLACE_WEIGHTS, facets.shares)
        return np.add.reduceat(on_facets, starts)

    observers = points.reshape(1, -1, 3)
    of_patches = patch_sums(0j, facets.corners, facets.shares, starts, observers, np.ones(1))
    of_patches = of_patches.T.reshape(*points.shape[:2], -1)
    # The conductor is raised to 1 V by itself, and then grounded beside a charge on each focus.
    applied = np.stack([-np.ones(points.shape[:2]), *(f.potential(points) for f in foci)], axis=-1)
    charges = np.linalg.solve(mean(of_patches), -mean(applied))
    energies = [abs(charges[:, 0].sum()), *(len(foci) * focus.self_energy for focus in foci)]
    residuals = (of_patches @ charges + applied) / np.sqrt(energies)

    frames = np.array([patch.frame for patch in patches])
    extents = np.array([patch.extents for patch in patches])
    places = (points - mean(points)[owners, None]) @ frames[owners].transpose(0, 2, 1)
    spreads = np.sqrt(mean(places**2)) + 1e-6 * extents.max(axis=1, keepdims=True)
    linear = mean(places[..., None] * residuals[:, :, None]) / spreads[..., None]
    bends = (residuals[:, [0, 2]] + residuals[:, [1, 3]]) / 2 - residuals[:, 4:]
    quadratic = np.zeros_like(extents)
    squares = 0.2 * facets.shares[:, None] * (bends**2).sum(axis=2)
    np.add.at(quadratic, (owners[:, None], facets.axes), squares)
    sloping = (linear**2).sum(axis=2)

    # Along a thin rod, a mode's energy has a logarithm in it.
    others = np.maximum(np.roll(extents, 1, axis=1), np.roll(extents, 2, axis=1))
    longest = extents.max(axis=1, keepdims=True)
    lengths = longest / (1 + np.log(np.maximum(extents / others, 1)))
    gains = (sloping + quadratic + 1e-30) * lengths * (extents > _NARROWEST * longest)
    # Charge wants to go where its own potential is too low, and the foci draw negative charge.
    return gains, -np.sign(linear[..., 0]) * (linear[..., 0] ** 2 > 0.5 * (sloping + quadratic))


def _all_facets(patches: list[Patch]) -> tuple[Facets, np.ndarray]:
    """Returns the facets of one patch after another, and the index of each one's patch."""
    parts = [patch.facets for patch in patches]
    owners = np.repeat(np.arange(len(parts)), [len(part.shares) for part in parts])
    return Facets(*map(np.concatenate, zip(*parts, strict=True))), owners


def _first_largest(values: np.ndarray) -> int:
    """Returns the index of the largest, or of the first that only rounding sets below it."""
    return int((values >= (1 - 1e-4) * values.max()).argmax())
