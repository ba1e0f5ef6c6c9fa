"""A structure's mesh: the segments of its wires, and then the panels of its bodies."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..wire.mesh import conductor_edges
from .basis import Basis
from .bodies_mesh import basis_of
from .geometry import Geometry
from .kernel import Direction
from .lines import BY_LENGTH, Line, counts_by_length, lines_of
from .triangles import areas

# Field directions within this many degrees share a mesh, as their shadows overlap.
_DIRECTION_STEP = 5
_GAUSS, _GAUSS_WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


@dataclass(frozen=True)
class Mesh:
    """The settings of a mesh, from which everything else is made when it is first needed.

    A *body* is all of one conductor's surface that is not wire. The *unknowns* that a solve keeps
    are each segment's charge, and then each body's total charge. The *elements* that a result
    shows are the segments, and then the triangles. Lengths are in metres.
    """

    geometry: Geometry
    n_segments: int
    segmentation: str
    n_panels: int
    shadow: Direction | None = None
    """The field direction whose shadows are refined. None keeps one mesh for every direction."""
    is_halved: bool = False
    """Whether this is the second mesh, against which the error is estimated."""
    terminals: tuple[int, ...] = ()
    """The conductors that ports name. Only the segmentation by length needs them."""

    def facing(self, direction: Direction) -> "Mesh":
        """Returns this mesh for a field in that direction."""
        steps = np.rint(np.nan_to_num(direction, posinf=0, neginf=0) / _DIRECTION_STEP)
        shadow = tuple((_DIRECTION_STEP * steps % 360).tolist())
        return self if self.shadow in (None, shadow) else replace(self, shadow=shadow)

    @property
    def exists(self) -> bool:
        """Whether the segmentation exists at this number of segments, as a cubic one may not."""
        edges = conductor_edges(self.n_segments, self.segmentation)
        return edges is not None or not self.geometry.pieces

    @cached_property
    def halved(self) -> "Mesh":
        """The error estimate's mesh: half as fine, with other quadrature and interpolation."""
        half = replace(self, n_segments=self.n_segments // 2, is_halved=True)
        # By symmetry a lone wire's two segments are one, and would agree perfectly with it.
        if self.n_segments > 2 and half.exists:
            return half
        return replace(half, n_segments=max(32, self.n_segments + 1), segmentation="graded")

    @cached_property
    def segment_counts(self) -> np.ndarray:
        """The number of segments on each straight piece of wire."""
        if self.segmentation != BY_LENGTH:
            return np.full(len(self.geometry.pieces), self.n_segments)
        if self.is_halved:
            return counts_by_length(self.geometry, 2 * self.n_segments, self.terminals) // 2
        return counts_by_length(self.geometry, self.n_segments, self.terminals)

    @cached_property
    def lines(self) -> list[Line]:
        if not self.exists:
            return []
        return lines_of(self.geometry, self.segment_counts, self.segmentation)

    @cached_property
    def segment_ends(self) -> np.ndarray:
        """An array with shape (segment, end, xyz)."""
        return np.concatenate([np.empty((0, 2, 3)), *(line.ends for line in self.lines)])

    @cached_property
    def segment_radii(self) -> np.ndarray:
        return self._by_segment(np.array([line.piece.radius for line in self.lines]))

    @property
    def n_wire(self) -> int:
        """The number of segments on all the wires."""
        return len(self.segment_ends)

    @cached_property
    def basis(self) -> Basis:
        """The basis functions of the charge on the bodies."""
        return basis_of(self.geometry, self.n_panels, self.shadow, self.is_halved)

    @property
    def panels(self) -> np.ndarray:
        """The elements that are triangles, as records of type `basis.TRIANGLE`."""
        return self.basis.elements

    @cached_property
    def bodies(self) -> np.ndarray:
        """The conductors that have a body."""
        return np.unique(self.panels["conductor"])

    @cached_property
    def body_members(self) -> np.ndarray:
        """An array with shape (basis function, body), which is 1 where the one is on the other."""
        return (self.basis.conductors[:, None] == self.bodies).astype(float)

    @cached_property
    def body_areas(self) -> np.ndarray:
        """The area in the medium of each body of simple parts. Both sides of a sheet count."""
        return self.panels["wet_area"] @ (self.panels["conductor"][:, None] == self.bodies)

    @cached_property
    def unknown_conductors(self) -> np.ndarray:
        """The conductor of each unknown."""
        return np.concatenate([*(line.conductors for line in self.lines), self.bodies])

    @property
    def n_elements(self) -> int:
        return self.n_wire + len(self.panels)

    @cached_property
    def element_corners(self) -> np.ndarray:
        """An array with shape (element, corner, xyz), in which a segment's third corner is NaN."""
        padded = np.pad(self.segment_ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        return np.concatenate([padded, self.panels["corners"]])

    @property
    def element_radii(self) -> np.ndarray:
        return np.pad(self.segment_radii, (0, len(self.panels)))

    @property
    def element_conductors(self) -> np.ndarray:
        return np.concatenate([self.unknown_conductors[: self.n_wire], self.panels["conductor"]])

    @cached_property
    def element_areas(self) -> np.ndarray:
        lengths = np.empty(0)
        for line in self.lines:
            lengths = np.append(lengths, line.length * line.mesh.lengths[line.metal])
        return np.append(2 * np.pi * self.segment_radii * lengths, areas(self.panels["corners"]))

    def wire_points(self, sheath: float) -> tuple[np.ndarray, np.ndarray]:
        """Returns a quadrature rule on the outer surface of a sheath of this thickness.

        It has rings of points at Gauss's three nodes along each segment.

        Returns:
            The points, with shape (point, segment, xyz), and weights that add up to 1.
        """
        axis, outwards, weights = self._wire_rule
        return axis + outwards * (self.segment_radii + sheath)[:, None], weights

    @cached_property
    def _wire_rule(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        around = 3 if self.is_halved else 4
        # Each ring is turned from the last, and none has a point in the plane of a square bend.
        turns = 2 * np.pi / around * (np.arange(around) + (np.arange(3)[:, None] + 0.5) / 3).ravel()
        circle = np.column_stack([np.cos(turns), np.sin(turns)])
        frames = self._by_segment(np.array([line.piece.frame[:2] for line in self.lines]))
        outwards = np.einsum("pa,sax->psx", circle, frames.reshape(-1, 2, 3))
        starts, ends = self.segment_ends.transpose(1, 0, 2)
        axis = starts + np.repeat(_GAUSS, around)[:, None, None] * (ends - starts)
        return axis, outwards, np.repeat(_GAUSS_WEIGHTS / around, around)

    def _by_segment(self, by_line: np.ndarray) -> np.ndarray:
        return np.repeat(by_line, [len(line.metal) for line in self.lines], axis=0)
