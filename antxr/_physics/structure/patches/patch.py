"""A patch: all of a conductor's exposed surface in one box of space, with one unknown charge.

Since the boxes do not overlap, neither do the patches. The moment matrix therefore stays well
conditioned where triangles would make it singular: on the two faces of a thin panel, or where
parts coincide. Its fragments are sorted by the side of the box that they face, and each such
group acts through one *facet*, a parallelogram with the group's centroid and second moments.

A panel's two faces carry very different charges beside another conductor, so a patch can also be
cut into its faces.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..basis import GAUSS_RULE, GAUSS_WEIGHTS
from ..compiled import panel_sums
from ..triangles import areas, spread_over
from .exposure import Skin
from .fragments import Fragments

# A box is turned only if that makes its area this much smaller.
_BETTER_BOX = 0.9
# A group with less than this share of a patch gets no facet.
_LEAST_SHARE = 0.02
# A patch is part of a panel if two opposite facets carry more than this share of it.
_PANEL_SHARE = 0.75
# The points on a patch's true surface at which its own potential is sampled.
_SAMPLES = 24
# The direction that each group of fragments faces, in the axes of its box.
_OUTWARDS = np.array([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)])
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


class Facets(NamedTuple):
    """Parallelograms, each of which is centre + s·u + t·v for s and t from −1 to 1."""

    centres: np.ndarray
    half_sides: np.ndarray
    """The vectors u and v, with shape (facet, 2, xyz). u × v points outwards."""
    axes: np.ndarray
    """The axis of its patch's box that u and v each run along, with shape (facet, 2)."""
    shares: np.ndarray
    """The share of its patch's charge that each carries."""
    sides: np.ndarray
    """The side of its patch's box that each faces: 2 × axis upwards, and 2 × axis + 1 downwards."""

    def at(self, places: np.ndarray) -> np.ndarray:
        """Returns the points at some pairs (s, t), with shape (facet, pair, xyz)."""
        return self.centres[:, None] + places @ self.half_sides

    @property
    def corners(self) -> np.ndarray:
        return self.at(_CORNERS)


class Patch:
    """Fragments of a skin, and the box around them.

    Args:
        skin: The conductor's whole exposed surface.
        fragments: This patch's part of it.
        frame: Rows of unit vectors that the box follows, unless others fit clearly better.
    """

    def __init__(self, skin: Skin, fragments: Fragments, frame: np.ndarray) -> None:
        self.skin, self.fragments = skin, fragments
        self.exposures = skin.exposures[fragments.labels]
        # Moments about a point of the patch itself lose no digits.
        self.origin = fragments.points[0]
        offsets = fragments._replace(points=fragments.points - self.origin)
        whole = offsets.moments(self.exposures, np.zeros_like(fragments.labels), 1)
        principal_axes = np.linalg.eigh(_mean_and_covariance(whole)[1][0])[1].T
        # An eigenvector's sign is left to rounding, and would change the order of the patches.
        principal_axes *= np.copysign(1, principal_axes @ [0.4563, 0.5817, 0.6734])[:, None]
        frames = np.array([frame, skin.frames[fragments.labels[0]], principal_axes])
        places = frames.reshape(9, 3) @ offsets.points.T
        low, high = places.min(axis=1).reshape(3, 3), places.max(axis=1).reshape(3, 3)
        box_areas = ((high - low) * (high - low)[:, [1, 2, 0]]).sum(axis=1)
        best = (box_areas / _BETTER_BOX ** np.arange(3)).argmin()
        self.frame, self.low, self.extents = frames[best], low[best], (high - low)[best]

    def cut(self, axis: int, share: float) -> list["Patch"]:
        """Returns the two patches on either side of a plane, `share` of the way along an axis.

        Across a panel's thickness it returns the two faces, which no plane parts if it is curved.
        """
        heights = (self.fragments.points - self.origin) @ self.frame[axis]
        heights -= self.low[axis] + share * self.extents[axis]
        heights[np.abs(heights) < 1e-6 * self.extents[axis]] = 0
        if axis == self.thickness_axis:
            facing = self.fragments.by_point(self._sides)
            heights[facing == 2 * axis] = 1
            heights[facing == 2 * axis + 1] = -1
        return [Patch(self.skin, part, self.frame) for part in self.fragments.cut(heights)]

    @cached_property
    def thickness_axis(self) -> int | None:
        """The axis along which it has two faces, if it is part of a panel."""
        axis = int(self.extents.argmin())
        shares = self.facets.shares[self.facets.sides // 2 == axis]
        return axis if len(shares) == 2 and shares.sum() > _PANEL_SHARE else None

    @cached_property
    def _sides(self) -> np.ndarray:
        """The side of the box that each fragment faces, numbered as in `Facets`."""
        normals = self.skin.frames[self.fragments.labels, 2] @ self.frame.T
        # The unequal factors settle a normal at 45°, which rounding would otherwise decide.
        facing = (np.abs(normals) * [1, 1.001, 1.002]).argmax(axis=1)
        return 2 * facing + (normals[np.arange(len(facing)), facing] < 0)

    @cached_property
    def facets(self) -> Facets:
        """The patches' parallelograms, from a pivoted Cholesky factor of each covariance."""
        local = self.fragments._replace(points=(self.fragments.points - self.origin) @ self.frame.T)
        moments = local.moments(self.exposures, self._sides, 6)
        weights = moments[:, 0, 0]
        kept = np.flatnonzero(weights > _LEAST_SHARE * weights.sum())
        centres, covariances = _mean_and_covariance(moments[kept])
        covariances += (1e-7 * self.extents.max()) ** 2 * np.eye(3)

        rows, outwards = np.arange(len(kept)), _OUTWARDS[kept]
        # A facet faces as its fragments do, unless they lie behind each other, as cooling fins do.
        preferences = np.where(outwards, 0.4, [1.002, 1.001, 1])
        sides, axes = [], []
        for _ in range(2):
            axis = (covariances.diagonal(axis1=1, axis2=2) * preferences).argmax(axis=1)
            side = covariances[rows, axis] / np.sqrt(covariances[rows, axis, axis])[:, None]
            covariances -= side[:, :, None] * side[:, None, :]
            sides.append(np.sqrt(3) * side @ self.frame)
            axes.append(axis)
        sides[1][np.linalg.det(np.stack([*sides, outwards @ self.frame], axis=1)) < 0] *= -1
        shares = weights[kept] / weights[kept].sum()
        centres = self.origin + centres @ self.frame
        return Facets(centres, np.stack(sides, 1), np.stack(axes, 1), shares, kept)

    def self_energy_ratio(self) -> float:
        """Returns the electrostatic energy in vacuum of its true surface over that of its facets.

        The ratio is 1 for a flat rectangle, and well above 1 for a grid or a truss, whose charge
        is crowded onto thin bars. With t and f for the two unit charges, the difference of the
        energies is ⟨t + f, t − f⟩, whose quadrature error vanishes as the facets become exact.
        """
        triangles, polygon = self.fragments.triangles()
        charges = areas(triangles) * self.exposures[polygon]
        facets = self.facets
        # A side without a facet is missing from the patch's potential on its neighbours, and so
        # must be missing here. Across a narrow gap the two nearly cancel.
        kept = (charges > 1e-9 * charges.sum()) & np.isin(self._sides[polygon], facets.sides)
        triangles, charges = triangles[kept], charges[kept] / charges[kept].sum()
        points = np.vstack([spread_over(triangles, charges, _SAMPLES)[0], *facets.at(GAUSS_RULE)])[
            None
        ]
        true, modelled = (
            shares @ panel_sums(0j, corners, points, np.ones(1))
            for shares, corners in ((charges, triangles), (facets.shares, facets.corners))
        )
        on_facets = np.outer(facets.shares, GAUSS_WEIGHTS).ravel()
        difference = true - modelled
        excess = difference[:_SAMPLES].mean() + on_facets @ difference[_SAMPLES:]
        return 1 + excess / (on_facets @ modelled[_SAMPLES:])


def all_facets(patches: list[Patch]) -> tuple[Facets, np.ndarray]:
    """Returns the facets of one patch after another, and the index of each one's patch."""
    parts = [patch.facets for patch in patches]
    owners = np.repeat(np.arange(len(parts)), [len(part.shares) for part in parts])
    return Facets(*map(np.concatenate, zip(*parts, strict=True))), owners


def _mean_and_covariance(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scaled = moments / np.maximum(moments[:, :1, :1], 1e-300)
    means = scaled[:, 0, 1:]
    return means, scaled[:, 1:, 1:] - means[:, :, None] * means[:, None, :]
