"""The exact shapes of parts: how far a point is from each, and a first grid of triangles on it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .triangles import Triangles, areas, encloses, welded


class Shape(ABC):
    """A solid or a sheet. Lengths are in metres, and points have the shape (point, xyz)."""

    @abstractmethod
    def distance(self, points: np.ndarray) -> np.ndarray:
        """Returns the distance of each point from its surface, which may be negative inside."""

    def contains(self, points: np.ndarray) -> np.ndarray:
        return self.distance(points) < 0

    @abstractmethod
    def grid(self, cells: float) -> Triangles:
        """Returns about this many cells of two triangles each, graded towards its edges."""

    def between(self, ends: np.ndarray) -> np.ndarray:
        """Returns the surface's point midway between each pair on it, given as (pair, end, xyz)."""
        return ends.mean(axis=1)

    @cached_property
    def outline(self) -> np.ndarray:
        """Lines on its surface, as (line, end, xyz), that another shape must cross to enter it."""
        grid = self.grid(400)
        return grid.vertices[grid.edges]

    @property
    @abstractmethod
    def bounds(self) -> np.ndarray:
        """The lowest and the highest corner of a box around it."""

    @property
    def size(self) -> float:
        """The length of the diagonal of `bounds`."""
        return float(np.linalg.norm(self.bounds[1] - self.bounds[0]))

    @property
    def core(self) -> tuple[np.ndarray, np.ndarray, float]:
        """A line's two ends and a radius about it: the shape as a distant surface sees it."""
        centre = self.bounds.mean(axis=0)
        return centre, centre, self.size / 2

    @cached_property
    def area(self) -> float:
        return float(areas(self.grid(6).corners).sum())


@dataclass(frozen=True, eq=False)
class Ball(Shape):
    """The shape of a `Sphere`. Its grid is that of a cube, projected onto it."""

    centre: np.ndarray
    radius: float

    def distance(self, points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points - self.centre, axis=1) - self.radius

    def grid(self, cells: float) -> Triangles:
        steps = np.tan(np.linspace(-1, 1, max(2, round(np.sqrt(cells / 6))) + 1) * np.pi / 4)
        cube = _box_grid([steps] * 3)
        return Triangles(self._onto(cube.vertices), cube.faces)

    def between(self, ends: np.ndarray) -> np.ndarray:
        return self._onto(ends.mean(axis=1) - self.centre)

    def _onto(self, directions: np.ndarray) -> np.ndarray:
        return self.centre + self.radius * directions / np.linalg.norm(directions, axis=1)[:, None]

    @property
    def bounds(self) -> np.ndarray:
        return np.array([self.centre - self.radius, self.centre + self.radius])

    @property
    def core(self) -> tuple[np.ndarray, np.ndarray, float]:
        return self.centre, self.centre, self.radius

    @cached_property
    def area(self) -> float:
        return 4 * np.pi * self.radius**2


@dataclass(frozen=True, eq=False)
class Block(Shape):
    """The shape of a `Box`."""

    centre: np.ndarray
    half_sides: np.ndarray

    def distance(self, points: np.ndarray) -> np.ndarray:
        return _distance_past(np.abs(points - self.centre) - self.half_sides)

    def grid(self, cells: float) -> Triangles:
        shares = _shares(self.half_sides)
        counts = shares * np.sqrt(cells / (2 * shares @ np.roll(shares, 1)))
        box = _box_grid(
            [half * _graded(n) for half, n in zip(self.half_sides, counts, strict=True)]
        )
        return Triangles(self.centre + box.vertices, box.faces)

    @property
    def bounds(self) -> np.ndarray:
        return np.array([self.centre - self.half_sides, self.centre + self.half_sides])


@dataclass(frozen=True, eq=False)
class Drum(Shape):
    """The shape of a `Cylinder`."""

    start: np.ndarray
    end: np.ndarray
    radius: float

    @cached_property
    def length(self) -> float:
        return float(np.linalg.norm(self.end - self.start))

    @cached_property
    def frame(self) -> np.ndarray:
        """Rows of unit vectors: two across it, and then its axis."""
        return frame_about((self.end - self.start) / self.length)

    def local(self, points: np.ndarray) -> np.ndarray:
        """Returns points in the axes of `frame`, measured from the cylinder's middle."""
        return (points - (self.start + self.end) / 2) @ self.frame.T

    def _placed(self, local: np.ndarray) -> np.ndarray:
        """Undoes `local`."""
        return (self.start + self.end) / 2 + local @ self.frame

    def distance(self, points: np.ndarray) -> np.ndarray:
        x, y, z = self.local(points).T
        return _distance_past(
            np.column_stack([np.hypot(x, y) - self.radius, np.abs(z) - self.length / 2])
        )

    def grid(self, cells: float) -> Triangles:
        across, along = _shares(np.array([2 * self.radius, self.length]))
        scale = np.sqrt(cells / (2.5 * across * (along + 0.8 * across)))
        around = max(6, 2 * round(1.25 * across * scale))
        rings = max(1, round(0.4 * across * scale))
        radii = self.radius * _graded(2 * rings)[rings:-1]
        heights = self.length / 2 * _graded(cells / around - 2 * rings + 1)
        radius = np.concatenate([radii, np.full(len(heights), self.radius), radii[::-1]])
        z = np.pad(heights, rings, mode="edge")
        turn = np.exp(2j * np.pi * (np.arange(around + 1) % around) / around)[:, None] * radius
        points = np.stack(np.broadcast_arrays(turn.real, turn.imag, z), axis=-1)
        local = welded(_cells(points))
        return Triangles(self._placed(local.vertices), local.faces)

    def between(self, ends: np.ndarray) -> np.ndarray:
        local = self.local(ends)
        middle, radii = local.mean(axis=1), np.hypot(local[..., 0], local[..., 1])
        # The rings of the flat ends are rounded too, or the rim would leave them behind.
        curved = radii.min(axis=1) > self.radius / 2
        wanted = radii[curved].mean(axis=1)
        middle[curved, :2] *= (wanted / np.hypot(*middle[curved, :2].T))[:, None]
        return self._placed(middle)

    @cached_property
    def outline(self) -> np.ndarray:
        turn = self.radius * np.exp(2j * np.pi * np.arange(48) / 48)
        ring = np.column_stack([turn.real, turn.imag]) @ self.frame[:2]
        lines = [(self.start + ring, self.end + ring), (self.start[None], self.end[None])]
        for end in (self.start, self.end):
            lines.append((end + ring, end + np.roll(ring, 1, axis=0)))
        return np.concatenate([np.stack(line, axis=1) for line in lines])

    @cached_property
    def bounds(self) -> np.ndarray:
        reach = self.radius * np.hypot(*self.frame[:2])
        ends = np.array([self.start, self.end])
        return np.array([ends.min(axis=0) - reach, ends.max(axis=0) + reach])

    @property
    def core(self) -> tuple[np.ndarray, np.ndarray, float]:
        return self.start, self.end, self.radius

    @cached_property
    def area(self) -> float:
        return 2 * np.pi * self.radius * (self.radius + self.length)


@dataclass(frozen=True, eq=False)
class Piece(Drum):
    """A straight piece of wire."""

    wire_length: float
    """The length of the whole wire that it belongs to."""


@dataclass(frozen=True, eq=False)
class Shell(Shape):
    """A surface that is given as triangles, such as a polygonal `Plate`."""

    vertices: np.ndarray
    faces: np.ndarray

    @cached_property
    def triangles(self) -> Triangles:
        return Triangles(self.vertices, self.faces)

    def distance(self, points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points - self.triangles.nearest(points), axis=1)

    def contains(self, points: np.ndarray) -> np.ndarray:
        return encloses(self.triangles.corners, points)

    def grid(self, cells: float) -> Triangles:
        return self.triangles

    @cached_property
    def bounds(self) -> np.ndarray:
        return np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])


@dataclass(frozen=True, eq=False)
class ImportedSurface(Shell):
    """Triangles from a user or a CAD file, which may overlap, leak or have any shape."""


@dataclass(frozen=True, eq=False)
class Quadrilateral(Shell):
    """A flat and convex `Plate` with four corners, which can have a regular grid."""

    def grid(self, cells: float) -> Triangles:
        a, b, c, d = self.vertices
        shares = _shares(np.linalg.norm([b - a + c - d, d - a + c - b], axis=1))
        u, v = ((1 + _graded(n)) / 2 for n in shares * np.sqrt(cells / shares.prod()))
        u, v = u[:, None, None], v[None, :, None]
        return welded(_cells((1 - v) * (a + u * (b - a)) + v * (d + u * (c - d))))


def frame_about(axis: np.ndarray) -> np.ndarray:
    """Returns right-handed rows of unit vectors, of which the last is the unit vector `axis`."""
    first = np.eye(3)[np.argmin(np.round(np.abs(axis), 9))]
    first = first - (first @ axis) * axis
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(axis, first), axis])


def _distance_past(excess: np.ndarray) -> np.ndarray:
    """Returns the signed distance from a box, from how far a point is past its faces."""
    return np.linalg.norm(np.maximum(excess, 0), axis=1) + np.minimum(excess.max(axis=1), 0)


def _shares(lengths: np.ndarray) -> np.ndarray:
    """Shares the cells among sides. Charge varies slowly along a long one, so it gets few more."""
    return (lengths / lengths.max()) ** 0.35


def _graded(count: float) -> np.ndarray:
    """Returns edges from −1 to 1 that close in on both ends, where the charge is singular."""
    count = max(1, round(count))
    uniform = np.arange(-count, count + 1, 2) / count
    return np.sign(uniform) * (1 - (1 - np.abs(uniform)) ** 3.5)


def _cells(points: np.ndarray) -> np.ndarray:
    """Cuts each cell of a grid of points in two, along diagonals that keep its symmetries."""
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    rows, columns = (np.arange(n) < n / 2 for n in a.shape[:2])
    turned = (rows[:, None] != columns)[..., None]
    a, b, c, d = (np.where(turned, *pair) for pair in ((b, a), (c, b), (d, c), (a, d)))
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def _box_grid(steps: list[np.ndarray]) -> Triangles:
    """Returns the closed surface of a box, given the grid's coordinates along x, y and z."""
    faces = []
    for axis in range(3):
        u, v = np.meshgrid(steps[(axis + 1) % 3], steps[(axis + 2) % 3], indexing="ij")
        for level, order in ((steps[axis][0], -1), (steps[axis][-1], 1)):
            points = np.roll(np.stack([np.full_like(u, level), u, v], axis=-1), axis, axis=-1)
            faces.append(_cells(points)[:, ::order])
    return welded(np.concatenate(faces))
