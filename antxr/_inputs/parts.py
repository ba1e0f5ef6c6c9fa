"""The shapes that a structure's conductors are made of. Lengths are metres, or text with a unit."""

import json
import warnings
from dataclasses import dataclass, field, fields
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from os import PathLike
from typing import Any, ClassVar, Self

import numpy as np

from .. import _units as units
from .._errors import InputError, ValidityWarning
from .._physics.structure import shapes
from .._physics.structure.polygons import polygon, polygon_fault
from .parameters import checked
from .surfaces import read_triangles, repaired

MAX_POINTS = 500
_SMALLEST, _LARGEST = 1e-9, 1e7


@dataclass(frozen=True, eq=False)
class Part:
    kind: ClassVar[str]
    """Its `type` in a recipe."""

    def table(self) -> dict[str, Any]:
        """As a recipe gives it, in metres."""
        names = [each.name for each in fields(self) if each.init]
        return {"type": self.kind} | {
            name: np.asarray(getattr(self, name)).tolist() for name in names
        }

    @cached_property
    def text(self) -> str:
        """`table` as JSON."""
        return json.dumps(self.table(), separators=(",", ":"))

    @cached_property
    def checksum(self) -> str:
        return sha256(self.text.encode()).hexdigest()

    def shapes(self) -> list[shapes.Shape]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self.checksum == other.checksum if isinstance(other, Part) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.checksum)

    def _settle(self, name: str, *shape: int, positive: bool = False) -> np.ndarray:
        """Checks one field, and stores it as a float or as tuples of floats. −1 is any length."""
        label, given = f"A {type(self).__name__}'s {name}", getattr(self, name)
        values = _metres(label, given, shape)
        if positive and (values < _SMALLEST).any():
            raise InputError(f"{label} = {given!r:.60} must be positive: at least {_SMALLEST} m.")
        if shape[:1] == (-1,) and len(values) > MAX_POINTS:
            raise InputError(f"{label} are {len(values):,}, above the limit of {MAX_POINTS}.")
        object.__setattr__(self, name, _tuples(values.tolist()))
        return values


@dataclass(frozen=True, eq=False)
class Wire(Part):
    """A thin wire: straight between two points, or bent at each inner one.

    >>> Wire([(0, 0, "5 cm"), (0, 0, 1)], "1 mm")
    Wire(points=((0.0, 0.0, 0.05), (0.0, 0.0, 1.0)), radius=0.001)
    """

    kind = "wire"

    points: Any
    radius: Any

    def __post_init__(self) -> None:
        points, radius = self._settle("points", -1, 3), self._settle("radius", positive=True)
        if len(points) < 2:
            raise InputError("A Wire needs at least two points.")
        lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
        if lengths.min() <= 1e-9 * lengths.sum():
            raise InputError(f"A Wire repeats the point {self.points[lengths.argmin()]}.")
        if 2 * radius >= lengths.sum():
            raise InputError(
                f"A Wire of radius {radius:g} m is only {lengths.sum():g} m long. Bare numbers "
                "are metres; for a stout shape, use a Cylinder."
            )

    def shapes(self) -> list[shapes.Shape]:
        points = np.array(self.points)
        length = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
        return [shapes.Piece(start, end, self.radius, length) for start, end in pairwise(points)]


@dataclass(frozen=True, eq=False)
class Sphere(Part):
    """A solid sphere."""

    kind = "sphere"

    radius: Any
    center: Any = (0, 0, 0)

    def __post_init__(self) -> None:
        self._settle("radius", positive=True)
        self._settle("center", 3)

    def shapes(self) -> list[shapes.Shape]:
        return [shapes.Ball(np.array(self.center), self.radius)]


@dataclass(frozen=True, eq=False)
class Box(Part):
    """A solid box, whose edges run along x, y and z and have the three lengths in `size`."""

    kind = "box"

    size: Any
    center: Any = (0, 0, 0)

    def __post_init__(self) -> None:
        self._settle("size", 3, positive=True)
        self._settle("center", 3)

    def shapes(self) -> list[shapes.Shape]:
        return [shapes.Block(np.array(self.center), np.array(self.size) / 2)]


@dataclass(frozen=True, eq=False)
class Cylinder(Part):
    """A solid cylinder, between the centres of its two flat ends."""

    kind = "cylinder"

    start: Any
    end: Any
    radius: Any

    def __post_init__(self) -> None:
        self._settle("radius", positive=True)
        if np.linalg.norm(self._settle("end", 3) - self._settle("start", 3)) < _SMALLEST:
            raise InputError(f"A Cylinder starts and ends at {self.start}. Give it a length.")

    def shapes(self) -> list[shapes.Shape]:
        return [shapes.Drum(np.array(self.start), np.array(self.end), self.radius)]


@dataclass(frozen=True, eq=False)
class Plate(Part):
    """A flat polygon without thickness. Its three or more corners go in order round the edge."""

    kind = "plate"

    corners: Any

    def __post_init__(self) -> None:
        if fault := polygon_fault(self._settle("corners", -1, 3)):
            raise InputError(f"A Plate's corners {fault}: {self.corners!r:.200}.")

    def shapes(self) -> list[shapes.Shape]:
        return [polygon(np.array(self.corners))]


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Part):
    """Any body, closed or open, as triangles.

    Doubled and empty triangles are dropped and flipped ones turned, with a `ValidityWarning`;
    `repairs` lists what was changed. The solver refines or simplifies the triangles by itself.

    Args:
        vertices: Over (vertex, xyz), m.
        faces: Over (triangle, corner): numbers of vertices, from 0.
    """

    kind = "surface"

    vertices: Any
    faces: Any
    repairs: tuple[str, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        self._settle_triangles(self.vertices, self.faces, (), stacklevel=4)

    def _settle_triangles(
        self, vertices: Any, faces: Any, notes: tuple[str, ...], stacklevel: int
    ) -> None:
        given = _metres("A Surface's vertices", vertices, (-1, 3))
        vertices, faces, repairs = repaired(given, faces)
        repairs = notes + repairs
        vertices.flags.writeable = faces.flags.writeable = False
        for name, value in {"vertices": vertices, "faces": faces, "repairs": repairs}.items():
            object.__setattr__(self, name, value)
        if repairs:
            message = f"The surface was repaired: {'; '.join(repairs)}."
            warnings.warn(message, ValidityWarning, stacklevel=stacklevel)

    @classmethod
    def read(cls, path: str | PathLike[str], unit: str) -> Self:
        """From an STL (binary or text), OBJ or PLY file. These record no unit, so give it: "mm"."""
        if not isinstance(unit, str) or (scale := units.factor(unit, "m")) is None:
            raise InputError(f"unit = {unit!r:.60} must be a unit of length, such as 'mm'.")
        vertices, faces, notes = read_triangles(path)
        # This bypasses __init__, so that one warning tells of the file's faults and the repairs.
        surface = object.__new__(cls)
        surface._settle_triangles(units.rescale(vertices, scale), faces, notes, stacklevel=3)
        return surface

    def shapes(self) -> list[shapes.Shape]:
        return [shapes.ImportedSurface(self.vertices, self.faces)]

    def __repr__(self) -> str:
        size = " × ".join(f"{side:.3g}" for side in np.ptp(self.vertices, axis=0))
        return f"<Surface of {len(self.faces):,} triangles, {size} m>"


PARTS: dict[str, type[Part]] = {
    each.kind: each for each in (Wire, Sphere, Box, Cylinder, Plate, Surface)
}
_SHAPES: dict[tuple[int, ...], str] = {
    (): "one length (the geometry does not sweep)",
    (3,): "three lengths, (x, y, z)",
    (-1, 3): "a list of points, each (x, y, z)",
}


def _metres(label: str, given: Any, shape: tuple[int, ...]) -> np.ndarray:
    wrong = InputError(f"{label} = {given!r:.60} must be {_SHAPES[shape]}.")
    try:
        values = np.asarray(_numbers(given), dtype=float) + 0.0  # which turns −0.0 into 0.0
    except InputError as error:
        raise InputError(f"{label}{str(error).removeprefix('x')}") from None
    except (ValueError, RecursionError):
        raise wrong from None
    if values.ndim != len(shape) or values.shape[-1:] != shape[-1:]:
        raise wrong
    if not (np.abs(values) <= _LARGEST).all():
        raise InputError(f"{label} must be finite, and at most {_LARGEST:g} m.")
    return values


def _numbers(given: Any) -> Any:
    if quantity := units.split_quantity(given):
        return units.convert("x", *quantity, "m")
    if type(given) is float or (isinstance(given, np.ndarray) and given.dtype.kind in "iuf"):
        return given
    if isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim):
        return [_numbers(item) for item in given]
    return checked("x", given)


def _tuples(values: Any) -> Any:
    return tuple(map(_tuples, values)) if isinstance(values, list) else values
