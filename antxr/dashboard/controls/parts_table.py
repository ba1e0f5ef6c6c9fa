"""A structure's parts and ports as rows of text, and as the tables of a recipe."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

from ..._errors import InputError, unknown_name
from ..._inputs.parts import PARTS

Rows = list[list[str]]
"""A part is [conductor, shape, place, size], and a port is [name, plus, minus]."""


class Shape(NamedTuple):
    """How a kind of part is typed: its arguments for the points and the size, and their hints."""

    place: tuple[str, ...]
    """The arguments that its points fill."""
    size: str
    hints: tuple[str, str]


SHAPES = {
    "wire": Shape(("points",), "radius", ("x y z; x y z; …", "radius")),
    "sphere": Shape(("center",), "radius", ("centre: x y z", "radius")),
    "box": Shape(("center",), "size", ("centre: x y z", "edges: x y z")),
    "cylinder": Shape(("start", "end"), "radius", ("ends: x y z; x y z", "radius")),
    "plate": Shape(("corners",), "", ("corners: x y z; x y z; …", "")),
    "surface": Shape((), "", ("the uploaded file", "its unit: mm")),
}
_LISTS = ("points", "corners")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LENGTH = re.compile(rf"({_NUMBER})(?:\s*([^\W\d]+))?(?:[\s,]+|$)")


def rows_of(text: str, width: int, most: int) -> Rows:
    """Reads rows from the JSON in an address, which can hold anything. Damaged JSON gives none."""
    with suppress(ValueError, RecursionError):
        rows = json.loads(text)
        if isinstance(rows, list) and len(rows) <= most and all(_is_row(r, width) for r in rows):
            return rows
    return []


def _is_row(row: Any, width: int) -> bool:
    return isinstance(row, list) and len(row) == width and all(isinstance(c, str) for c in row)


def shipped_rows(antenna: dict[str, Any]) -> tuple[Rows, Rows]:
    """The parts and the ports of a recipe's [antenna]."""
    parts = [
        _part_row(name, part)
        for name, given in antenna["conductors"].items()
        for part in (given if isinstance(given, list) else [given])
    ]
    ports = [
        [name, *(ends if isinstance(ends, list) else [ends]), ""][:3]
        for name, ends in antenna["ports"].items()
    ]
    return parts, ports


def _part_row(conductor: str, part: dict[str, Any]) -> list[str]:
    def text(lengths: Any) -> str:
        items = lengths if isinstance(lengths, list) else [lengths]
        return " ".join(each if isinstance(each, str) else f"{each:.12g}" for each in items)

    shape = SHAPES[part["type"]]
    points = [part.get(name, [0, 0, 0]) for name in shape.place]
    points = points[0] if shape.place[0] in _LISTS else points
    return [conductor, part["type"], "; ".join(map(text, points)), text(part.get(shape.size, []))]


def antenna_table(parts: Rows, ports: Rows, files: Collection[str]) -> dict[str, Any]:
    """The rows as a recipe's [antenna]. A row can name no file but the uploaded `files`."""
    if not parts or not ports:
        raise InputError("A structure needs at least one part and one port.")
    conductors: dict[str, list[Any]] = {}
    for number, (conductor, *cells) in enumerate(parts, 1):
        try:
            conductors.setdefault(conductor, []).append(_part_table(cells, files))
        except InputError as error:
            raise InputError(f"Part {number}: {error}") from None
    ends = {name: [plus, minus] if minus else [plus] for name, plus, minus in ports}
    if len(ends) < len(ports):
        raise InputError("Two ports have the same name.")
    return {"type": "structure", "conductors": conductors, "ports": ends}


def _part_table(cells: list[str], files: Collection[str]) -> dict[str, Any]:
    kind, place, size = cells
    if kind not in SHAPES:
        raise unknown_name("shape", kind, SHAPES)
    if kind == "surface":
        if place not in files:
            raise InputError(f"Upload the surface {place!r}. An upload lasts only for its session.")
        if not size:
            raise InputError(f"{place} records no unit of length. Give it as the size: mm, say.")
        return {"type": kind, "path": place, "unit": size}
    shape = SHAPES[kind]
    points: list[Any] = [_lengths(point) for point in place.split(";") if point.strip()]
    points = [points] if shape.place[0] in _LISTS else points
    if len(points) != len(shape.place):
        raise InputError(f"A {kind} needs its {shape.hints[0]}.")
    table = dict(zip(shape.place, points, strict=True))
    if shape.size:
        lengths = _lengths(size)
        table[shape.size] = lengths[0] if len(lengths) == 1 else lengths
    PARTS[kind](**table)  # so that a refusal names the row
    return {"type": kind, **table}


def _lengths(text: str) -> list[float | str]:
    text = text.strip().replace("−", "-")
    if _LENGTH.sub("", text):
        raise InputError(f"Write {text!r} as lengths with spaces between, as in 0 5 cm 1.2.")
    return [f"{number} {unit}" if unit else float(number) for number, unit in _LENGTH.findall(text)]
