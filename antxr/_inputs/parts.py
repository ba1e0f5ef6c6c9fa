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
from .._physics.structure.polygons import polygon, polygon_fault
from .._physics.structure.shapes import Ball, Block, Drum, ImportedSurface, Piece, Shape
from .parameters import checked
from .surfaces import read_triangles, repaired

MAX_POINTS = 500
# The range of lengths, in metres.
_SMALLEST, _LARGEST = 1e-9, 1e7


@dataclass(frozen=True, eq=False)
class Part:
    """One piece of a conductor. Parts are frozen, and equal if their dimensions are."""

    kind: ClassVar[str]
    """The value of `type` that names it in a recipe."""

    def table(self) -> dict[str, Any]:
        """Describes the part as a recipe does.

        Returns:
            Its `type`, and each of its arguments as plain numbers in metres.

        >>> Sphere("5 cm").table()
        {'type': 'sphere', 'radius': 0.05, 'center': [0.0, 0.0, 0.0]}
        """
        names = [each.name for each in fields(self) if each.init]
        return {"type": self.kind} | {
            name: np.asarray(getattr(self, name)).tolist() for name in names
        }

    @cached_property
    def text(self) -> str:
        """The part's `table` as JSON."""
        return json.dumps(self.table(), separators=(",", ":"))

    @cached_property
    def checksum(self) -> str:
        return sha256(self.text.encode()).hexdigest()

    def shapes(self) -> list[Shape]:
        """Gives the geometry that the solver meshes.

        Returns:
            One shape for a body, or one for each straight piece of a wire.

        >>> len(Wire([(0, 0, 0), (0, 0, 1), (0, 1, 1)], "1 mm").shapes())
        2
        """
        return self._exact_shapes()

    def _exact_shapes(self) -> list[Shape]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self.checksum == other.checksum if isinstance(other, Part) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.checksum)

    def _store(self, name: str, *shape: int, positive: bool = False) -> np.ndarray:
        """Checks one field, stores it as a float or as tuples of floats, and returns it in metres.

        A first size of −1 in `shape` allows any number of points.
        """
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

    Args:
        points: Two or more points (x, y, z) on its axis, m.
        radius: Its radius, m.

    Raises:
        InputError: If a value is no length, a point is repeated, there are over 500 points, or the
            wire is shorter than its diameter.

    >>> Wire([(0, 0, "5 cm"), (0, 0, 1)], "1 mm")
    Wire(points=((0.0, 0.0, 0.05), (0.0, 0.0, 1.0)), radius=0.001)
    """

    kind = "wire"

    points: Any
    radius: Any

    def __post_init__(self) -> None:
        points, radius = self._store("points", -1, 3), self._store("radius", positive=True)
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

    def _exact_shapes(self) -> list[Shape]:
        points = np.array(self.points)
        length = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
        return [Piece(start, end, self.radius, length) for start, end in pairwise(points)]


@dataclass(frozen=True, eq=False)
class Sphere(Part):
    """A solid sphere.

    Args:
        radius: Its radius, m.
        center: Its centre (x, y, z), m.

    Raises:
        InputError: If a value is no length, or the radius is not positive.

    >>> Sphere("4 cm", (0, 0, 1))
    Sphere(radius=0.04, center=(0.0, 0.0, 1.0))
    """

    kind = "sphere"

    radius: Any
    center: Any = (0, 0, 0)

    def __post_init__(self) -> None:
        self._store("radius", positive=True)
        self._store("center", 3)

    def _exact_shapes(self) -> list[Shape]:
        return [Ball(np.array(self.center), self.radius)]


@dataclass(frozen=True, eq=False)
class Box(Part):
    """A solid box whose edges run along x, y and z.

    Args:
        size: The full lengths of its edges along x, y and z, m.
        center: Its centre (x, y, z), m.

    Raises:
        InputError: If a value is no length, or an edge is not positive.

    >>> Box(("10 cm", "10 cm", "30 cm"))
    Box(size=(0.1, 0.1, 0.3), center=(0.0, 0.0, 0.0))
    """

    kind = "box"

    size: Any
    center: Any = (0, 0, 0)

    def __post_init__(self) -> None:
        self._store("size", 3, positive=True)
        self._store("center", 3)

    def _exact_shapes(self) -> list[Shape]:
        return [Block(np.array(self.center), np.array(self.size) / 2)]


@dataclass(frozen=True, eq=False)
class Cylinder(Part):
    """A solid cylinder with flat ends.

    Args:
        start: The centre (x, y, z) of one end, m.
        end: The centre of the other end, m.
        radius: Its radius, m.

    Raises:
        InputError: If a value is no length, the ends coincide, or the radius is not positive.

    >>> Cylinder((0, 0, 0), (0, 0, 2), "15 cm")
    Cylinder(start=(0.0, 0.0, 0.0), end=(0.0, 0.0, 2.0), radius=0.15)
    """

    kind = "cylinder"

    start: Any
    end: Any
    radius: Any

    def __post_init__(self) -> None:
        self._store("radius", positive=True)
        if np.linalg.norm(self._store("end", 3) - self._store("start", 3)) < _SMALLEST:
            raise InputError(f"A Cylinder starts and ends at {self.start}. Give it a length.")

    def _exact_shapes(self) -> list[Shape]:
        return [Drum(np.array(self.start), np.array(self.end), self.radius)]


@dataclass(frozen=True, eq=False)
class Plate(Part):
    """A flat polygon without thickness, which may be concave.

    Args:
        corners: From 3 to 500 points (x, y, z), in order round its edge, m.

    Raises:
        InputError: If a value is no length, or the corners repeat, leave one plane, enclose no area
            or make an edge that crosses itself.

    >>> Plate([(0, 0, 0), (1, 0, 0), (0, "50 cm", 0)])
    Plate(corners=((0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 0.5, 0.0)))
    """

    kind = "plate"

    corners: Any

    def __post_init__(self) -> None:
        if fault := polygon_fault(self._store("corners", -1, 3)):
            raise InputError(f"A Plate's corners {fault}: {self.corners!r:.200}.")

    def _exact_shapes(self) -> list[Shape]:
        return [polygon(np.array(self.corners))]


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Part):
    """Any body as triangles, which may overlap, leave holes or form sheets without thickness.

    All of it is at one potential, even parts that do not touch. Doubled and empty triangles are
    dropped and flipped ones turned, with a `ValidityWarning`; `repairs` lists what was changed.
    The solver groups the triangles into patches by itself, so they need no particular size.

    Args:
        vertices: The points, with shape (vertex, xyz), m.
        faces: Up to 500,000 triangles, each as three indices into `vertices`, from 0.

    Raises:
        InputError: If a vertex is not finite, a face names no vertex, there are too many faces, or
            none has an area.

    >>> Surface([(0, 0, 0), (2, 0, 0), (0, 1, 0), (0, 0, 1)], [(0, 1, 2), (0, 3, 1)])
    <Surface of 2 triangles, 2 × 1 × 1 m>
    """

    kind = "surface"

    vertices: Any
    faces: Any
    repairs: tuple[str, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        self._store_triangles(self.vertices, self.faces, (), stacklevel=4)

    def _store_triangles(
        self, vertices: Any, faces: Any, notes: tuple[str, ...], stacklevel: int
    ) -> None:
        """Repairs and stores the triangles, and warns of the repairs and of a file's `notes`."""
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
        """Reads a CAD file, and checks that the triangles have the area of the file's own faces.

        Args:
            path: An STL, OBJ or PLY file of at most 150 MB, in text or binary. Its faces may be any
                polygons, concave ones included.
            unit: The unit of its coordinates, such as "mm" or "inch". These formats record none.

        Returns:
            The surface, in metres. Its `repairs` also tell of any lines that were left out.

        Raises:
            MissingFileError: If there is no such file.
            InputError: If the unit is no length, or the file is of another kind, too large, cut
                short or has faces that cannot be read.

        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "panel.obj")
        ...     _ = path.write_text("v 0 0 0\\nv 300 0 0\\nv 300 100 0\\nv 0 100 0\\nf 1 2 3 4")
        ...     Surface.read(path, "mm")
        <Surface of 2 triangles, 0.3 × 0.1 × 0 m>
        """
        if not isinstance(unit, str) or (scale := units.factor(unit, "m")) is None:
            raise InputError(f"unit = {unit!r:.60} must be a unit of length, such as 'mm'.")
        vertices, faces, notes = read_triangles(path)
        # This bypasses __init__, so that one warning tells of the file's faults and the repairs.
        surface = object.__new__(cls)
        surface._store_triangles(units.rescale(vertices, scale), faces, notes, stacklevel=3)
        return surface

    def _exact_shapes(self) -> list[Shape]:
        return [ImportedSurface(self.vertices, self.faces)]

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
    """Converts lengths to a checked array in metres. Messages about them start with `label`."""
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
    """Converts every length in nested lists to a number of metres."""
    if quantity := units.split_quantity(given):
        return units.convert("x", *quantity, "m")
    if type(given) is float or (isinstance(given, np.ndarray) and given.dtype.kind in "iuf"):
        return given
    if isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim):
        return [_numbers(item) for item in given]
    return checked("x", given)


def _tuples(values: Any) -> Any:
    return tuple(map(_tuples, values)) if isinstance(values, list) else values
