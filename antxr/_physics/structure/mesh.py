"""A structure's elements: the segments of its wires, and then the triangles of its bodies."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..memory import remembered
from ..wire.mesh import Mesh as WireMesh
from ..wire.mesh import conductor_edges
from .geometry import Geometry
from .kernel import Direction, field_frame
from .panels import Focus, covering, outer_panels
from .shapes import Piece
from .triangles import Triangles, areas

_FEWEST_PANELS = 24
# Degrees. Directions this close share a mesh, as their shadows overlap.
_DIRECTION_STEP = 5
_PANEL = np.dtype([("corners", float, (3, 3)), ("wet_area", float), ("conductor", int)])
_GAUSS, _GAUSS_WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


@dataclass(frozen=True)
class LineMesh(WireMesh):
    """For the straight wire's kernel: any edges from 0 to 1, with no mirror image."""

    given_edges: tuple[float, ...] = ()

    @cached_property
    def edges(self) -> np.ndarray:
        return np.array(self.given_edges)


class Line(NamedTuple):
    """Pieces of one radius on one straight line, such as the two arms of a dipole."""

    piece: Piece
    """The one of the shortest wire, whose axis and radius they all share."""
    length: float
    mesh: LineMesh
    metal: np.ndarray
    """The segments of `mesh` that are not gaps."""
    ends: np.ndarray
    """Of those segments, over (segment, end, xyz)."""
    conductors: np.ndarray


@dataclass(frozen=True)
class Mesh:
    """The unknowns that a solve keeps are each segment's charge, and then each body's total.

    A body is all the triangles of one conductor.
    """

    geometry: Geometry
    n_segments: int
    segmentation: str
    n_panels: int
    shadow: Direction | None = None
    """That of the field whose shadows are refined. None keeps one mesh for every direction."""
    is_rival: bool = False

    def facing(self, direction: Direction) -> "Mesh":
        """This mesh for a field in that direction."""
        steps = np.rint(np.nan_to_num(direction, posinf=0, neginf=0) / _DIRECTION_STEP)
        shadow = tuple((_DIRECTION_STEP * steps % 360).tolist())
        return self if self.shadow in (None, shadow) else replace(self, shadow=shadow)

    @property
    def exists(self) -> bool:
        edges = conductor_edges(self.n_segments, self.segmentation)
        return edges is not None or not self.geometry.pieces

    @cached_property
    def rival(self) -> "Mesh":
        """That of the error estimate: half as fine, with other quadrature and interpolation."""
        half = replace(self, n_segments=self.n_segments // 2, is_rival=True)
        # By symmetry a lone wire's two segments are one, and would agree perfectly with it.
        if self.n_segments > 2 and half.exists:
            return half
        return replace(half, n_segments=max(32, self.n_segments + 1), segmentation="graded")

    @cached_property
    def lines(self) -> list[Line]:
        groups: list[list[tuple[int, Piece]]] = []
        for conductor, piece in self.geometry.pieces:
            group = next((each for each in groups if _in_line(each[0][1], piece)), None)
            if group is None:
                groups.append(group := [])
            group.append((conductor, piece))
        edges = conductor_edges(self.n_segments, self.segmentation)
        return [] if edges is None else [_line(group, (edges + 1) / 2) for group in groups]

    @cached_property
    def segment_ends(self) -> np.ndarray:
        return np.concatenate([np.empty((0, 2, 3)), *(line.ends for line in self.lines)])

    @cached_property
    def segment_radii(self) -> np.ndarray:
        return self._by_segment(np.array([line.piece.radius for line in self.lines]))

    @property
    def n_wire(self) -> int:
        return len(self.segment_ends)

    @cached_property
    def panels(self) -> np.ndarray:
        return _panels(self.geometry, self.n_panels, self.shadow, self.is_rival)

    @cached_property
    def bodies(self) -> np.ndarray:
        """The conductors that have one."""
        return np.unique(self.panels["conductor"])

    @cached_property
    def panel_bodies(self) -> np.ndarray:
        """Over (triangle, body): 1 where it belongs."""
        return (self.panels["conductor"][:, None] == self.bodies).astype(float)

    @cached_property
    def body_areas(self) -> np.ndarray:
        """Both sides of a sheet count."""
        return self.panels["wet_area"] @ self.panel_bodies

    @cached_property
    def unknown_conductors(self) -> np.ndarray:
        return np.concatenate([*(line.conductors for line in self.lines), self.bodies])

    @property
    def n_elements(self) -> int:
        return self.n_wire + len(self.panels)

    @cached_property
    def element_corners(self) -> np.ndarray:
        """A segment's third is NaN."""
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
        """Quadrature on the sheath's surface: points over (point, segment, xyz), and weights."""
        axis, outwards, weights = self._wire_rule
        return axis + outwards * (self.segment_radii + sheath)[:, None], weights

    @cached_property
    def _wire_rule(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        around = 3 if self.is_rival else 4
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


def _in_line(first: Piece, other: Piece) -> bool:
    aside = np.hypot(*first.local(np.array([other.start, other.end]))[:, :2].T)
    return bool(abs(other.radius / first.radius - 1) < 1e-9 and aside.max() < 1e-3 * first.radius)


def _line(pieces: list[tuple[int, Piece]], fractions: np.ndarray) -> Line:
    first, count = pieces[0][1], len(fractions) - 1
    spans = sorted(
        (*np.sort((np.array([piece.start, piece.end]) - first.start) @ first.frame[2]), conductor)
        for conductor, piece in pieces
    )
    length = spans[-1][1] - spans[0][0]
    edges, metal = [spans[0][0]], []
    for start, end, _ in spans:
        if start - edges[-1] > 1e-9 * length:
            edges.append(start)
        metal.append(len(edges) - 1 + np.arange(count))
        edges.extend(edges[-1] + (end - edges[-1]) * fractions[1:])
    along, kept = np.array(edges), np.concatenate(metal)
    points = first.start + along[:, None] * first.frame[2]
    return Line(
        piece=min((piece for _, piece in pieces), key=lambda piece: piece.wire_length),
        length=length,
        mesh=LineMesh(len(along) - 1, "given", None, tuple((along - along[0]) / length)),
        metal=kept,
        ends=np.stack([points[kept], points[kept + 1]], axis=1),
        conductors=np.repeat([conductor for *_, conductor in spans], count),
    )


def coverings(
    geometry: Geometry, n_panels: int, shadow: Direction | None = None, is_rival: bool = False
) -> dict[int, Triangles]:
    """Of each shape that is not wire, by its number."""
    # A small body's capacitance matters as much as a large one's, so size counts for little.
    weights = np.array([geometry.shapes[number].area for number in geometry.bodies]) ** 0.25
    result = {}
    for number, weight in zip(geometry.bodies, weights, strict=True):
        shape, foci = geometry.shapes[number], _foci(geometry, number, shadow)
        count = max(_FEWEST_PANELS, n_panels * weight / weights.sum())
        result[number] = mesh = covering(shape, count, foci)
        if is_rival:
            half = covering(shape, len(mesh) / 2, foci)
            # Where there is no coarser mesh, only a finer one can show the error.
            coarser = len(half) < 0.7 * len(mesh)
            result[number] = half if coarser else covering(shape, 3 * len(mesh), foci)
    return result


def casts_shadows(geometry: Geometry) -> bool:
    return any(_foci(geometry, number, None) for number in geometry.bodies)


def _foci(geometry: Geometry, number: int, shadow: Direction | None) -> list[Focus]:
    """Every wire, and the bodies of other conductors that are much thinner than this one."""
    body, own = geometry.shapes[number], geometry.conductors[number]
    field = np.zeros(3) if shadow is None else field_frame(*shadow)[2]
    foci = [Focus(*piece.core, piece.wire_length, field) for _, piece in geometry.pieces]
    for other in geometry.bodies:
        shape = geometry.shapes[other]
        if geometry.conductors[other] != own and shape.core[2] < body.core[2] / 3:
            foci.append(Focus(*shape.core, shape.size, field))
    return foci


@remembered
def _panels(
    geometry: Geometry, n_panels: int, shadow: Direction | None, is_rival: bool
) -> np.ndarray:
    meshes, result = coverings(geometry, n_panels, shadow, is_rival), [np.empty(0, _PANEL)]
    for conductor in range(geometry.n_conductors):
        if own := [number for number in meshes if geometry.conductors[number] == conductor]:
            corners, wet_areas = outer_panels(
                [geometry.shapes[n] for n in own], [meshes[n] for n in own]
            )
            result.append(np.empty(len(corners), _PANEL))
            result[-1]["corners"], result[-1]["wet_area"] = corners, wet_areas
            result[-1]["conductor"] = conductor
    return np.concatenate(result)
