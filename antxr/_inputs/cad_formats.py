"""Parses STL, OBJ and PLY files into their own polygons, with every face accounted for.

General mesh libraries cut each polygon into a fan, which fills a concave one, and skip what they
do not understand. Here a file is either read whole or refused, with a `ValueError` that says why.
"""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

_PADDING = b"\0\r\n\x1a "
_STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_PLY_TYPES = {
    name: code
    for names, code in {
        "char int8": "b",
        "uchar uint8": "B",
        "short int16": "h",
        "ushort uint16": "H",
        "int int32": "i",
        "uint uint32": "I",
        "int64": "q",
        "uint64": "Q",
        "float16": "e",
        "float float32": "f",
        "double float64": "d",
    }.items()
    for name in names.split()
}
_PLY_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class Polygons(NamedTuple):
    """What a file holds, in its own unit of length."""

    vertices: np.ndarray
    """The points, with shape (vertex, xyz)."""
    indices: np.ndarray
    """The vertices of one face after another, numbered from 0."""
    counts: np.ndarray
    """How many vertices each face has."""
    n_lines: int = 0
    """How many of its elements are lines or curves, which have no area."""


def stated_faces(data: bytes, kind: str) -> int:
    """Returns about how many faces a file has, without parsing it."""
    if kind == "ply":
        stated = re.search(rb"element\s+face\s+(\d{1,18})", data[:100_000])
        return int(stated[1]) if stated else 0
    if kind == "obj":
        return data.count(b"\nf ")
    return (len(data) - 84) // 50 if _is_binary_stl(data) else data.count(b"endfacet")


def parse_stl(data: bytes) -> Polygons:
    """Reads binary STL, or text STL with any number of solids."""
    if _is_binary_stl(data):
        stated, found = int.from_bytes(data[80:84], "little"), (len(data) - 84) // 50
        # Some programs leave the count at zero, and some pad the file's end.
        if stated > found or (0 < stated < found and data[84 + 50 * stated :].strip(_PADDING)):
            raise ValueError(f"its header states {stated:,} triangles, but it holds {found:,}")
        corners = np.frombuffer(data, _STL_RECORD, stated or found, 84)["corners"]
        vertices, counts = corners.reshape(-1, 3).astype(float), [3] * len(corners)
    else:
        points, counts, n_closed, last = [], [], 0, "endsolid"
        for number, (last, *words) in _statements(_text(data).lower()):
            if last == "vertex":
                points.append(_point(number, words))
            elif last == "endloop":
                counts.append(len(points) - n_closed)
                n_closed = len(points)
            elif last not in ("solid", "facet", "outer", "endfacet", "endsolid", "end", "color"):
                raise ValueError(f"line {number} starts with the unknown word {last!r:.30}")
        if last not in ("endsolid", "end") or n_closed < len(points):
            raise ValueError("it does not end with 'endsolid', so it has been cut short")
        vertices = np.reshape(points, (-1, 3))
    return Polygons(vertices, np.arange(len(vertices)), np.array(counts, dtype=int))


def parse_obj(data: bytes) -> Polygons:
    """Reads Wavefront OBJ. A negative index counts back from the last vertex before its face."""
    points: list[list[float]] = []
    indices, counts, n_lines = [], [], 0
    for number, (keyword, *words) in _statements(_text(data).lower()):
        if keyword == "v":
            points.append(_point(number, words))
        elif keyword in ("f", "fo"):
            try:
                face = [int(word.partition("/")[0]) for word in words]
            except ValueError:
                raise ValueError(f"line {number} has a face that is not whole numbers") from None
            indices += [index + len(points) if index < 0 else index - 1 for index in face]
            counts.append(len(face))
        elif keyword in ("l", "curv"):
            n_lines += 1
        elif keyword in ("surf", "call"):
            what = "a free-form surface" if keyword == "surf" else "a call of another file"
            raise ValueError(f"line {number} has {what}. Export the whole model as polygons")
        elif re.fullmatch(r"[-+]?\.?\d[-+\d./e]*|\W*[vf][-+\W\d]*", keyword):
            # Other statements are skipped, but this is a damaged vertex or face.
            raise ValueError(f"line {number} starts with {keyword!r:.30}, which is no keyword")
    vertices = np.reshape(points, (-1, 3))
    return Polygons(vertices, np.array(indices, dtype=int), np.array(counts, dtype=int), n_lines)


def parse_ply(data: bytes) -> Polygons:
    """Reads PLY, as text or in either byte order, with any other elements and properties."""
    end = re.search(rb"^[ \t]*end_header[ \t]*(\r\n|\n)", data, re.MULTILINE)
    if end is None or not data.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"ply"):
        raise ValueError("it has no header from 'ply' to 'end_header'")
    byte_order, elements = _ply_header(_text(data[: end.start()]))
    body, tables = _PlyBody(data[end.end() :], byte_order), {}
    for name, (count, properties) in elements.items():
        try:
            tables[name] = body.table(count, properties)
        except (struct.error, StopIteration):
            raise ValueError(f"it ends before the {count:,} of {name!r} that it states") from None
    if body.has_more():
        raise ValueError("it holds more than its header states")
    if elements.get("tristrips", (0,))[0]:
        raise ValueError("it has triangle strips. Export it with plain faces")
    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    if not {"x", "y", "z"} <= vertex.keys():
        raise ValueError("its vertices have no x, y and z")
    faces = face.get("vertex_indices", face.get("vertex_index", []))
    return Polygons(
        np.array([vertex[name] for name in "xyz"], dtype=float).T.reshape(-1, 3),
        np.array([index for each in faces for index in each], dtype=int),
        np.array([len(each) for each in faces], dtype=int),
        elements.get("edge", (0,))[0],
    )


_Properties = dict[str, list[str]]
"""For each name, `struct`'s code for its value, after that for its length if it is a list."""


def _ply_header(text: str) -> tuple[str, dict[str, tuple[int, _Properties]]]:
    byte_order = ""
    elements: dict[str, tuple[int, _Properties]] = {}
    properties: _Properties = {}
    for number, (keyword, *words) in _statements(text, continued=False):
        try:
            if keyword == "format":
                byte_order = _PLY_BYTE_ORDERS[words[0]]
            elif keyword == "element":
                elements[words[0]] = int(words[1]), (properties := {})
            elif keyword == "property":
                properties[words[-1]] = [_PLY_TYPES[each] for each in words[:-1] if each != "list"]
        except (KeyError, IndexError, ValueError):
            raise ValueError(f"line {number} of its header is not understood") from None
    return byte_order, elements


class _PlyBody:
    """The values after a PLY header, which are taken in order. Text has no byte order."""

    def __init__(self, data: bytes, byte_order: str) -> None:
        self._data, self._byte_order, self._offset = data, byte_order, 0
        self._words = re.finditer(rb"[^\s\x1a]+", b"" if byte_order else data)

    def table(self, count: int, properties: _Properties) -> dict[str, list]:
        columns: dict[str, list] = {name: [] for name in properties}
        for _ in range(count if properties else 0):
            for name, codes in properties.items():
                (value,) = self._take(1, codes[0])
                columns[name].append(self._take(int(value), codes[1]) if codes[1:] else value)
        return columns

    def has_more(self) -> bool:
        if self._byte_order:
            return bool(self._data[self._offset :].strip(_PADDING))
        return next(self._words, None) is not None

    def _take(self, count: int, code: str) -> tuple | list:
        if not self._byte_order:
            convert = float if code in "efd" else int
            return [convert(next(self._words)[0]) for _ in range(count)]
        layout = f"{self._byte_order}{count}{code}"
        values = struct.unpack_from(layout, self._data, self._offset)
        self._offset += struct.calcsize(layout)
        return values


def _is_binary_stl(data: bytes) -> bool:
    """Some binary files start with "solid" too, but no text has the zero bytes of their count."""
    return len(data) >= 84 and b"\0" in data[80:84] and not _is_utf16(data)


def _is_utf16(data: bytes) -> bool:
    return data[:2] in (b"\xff\xfe", b"\xfe\xff")


def _text(data: bytes) -> str:
    """Decodes a text file. Only its names and comments can hold other characters than ASCII."""
    text = data.decode("utf-16" if _is_utf16(data) else "utf-8-sig", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")


def _statements(text: str, continued: bool = True) -> Iterator[tuple[int, list[str]]]:
    """Yields each line's number and words, less comments. A backslash continues a line."""
    words: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0].rstrip()
        words += line.removesuffix("\\").split()
        # A path to a folder can end in a backslash too.
        if words and not (continued and line.endswith("\\") and words[0] != "mtllib"):
            yield number, words
            words = []
    if words:
        yield number, words


def _point(number: int, words: list[str]) -> list[float]:
    """Returns x, y and z. A weight or a colour may follow them."""
    try:
        return [float(words[0]), float(words[1]), float(words[2])]
    except (ValueError, IndexError):
        given = " ".join(words)
        raise ValueError(
            f"line {number} has the vertex {given!r:.60}, not three numbers with decimal points"
        ) from None
