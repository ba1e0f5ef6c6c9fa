"""A file of named arrays, seen as a table whose columns broadcast together."""

import re
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._sweep.capacity import require_memory
from ..columns.labels import MAX_SETTINGS, label_name
from ..headings.known_names import MEASUREMENT, PLACES, subject_of
from ..headings.recognition import Roles, recognised
from ..hints import Reading
from ..source import N_SAMPLED, Column, Content, Form
from ..tables.cell_times import times
from .fill_and_scale import missing_values, unpacked

MAX_VALUES = 20_000_000
_BYTES_PER_VALUE = 24  # as it is read, in SI, and its share of the result
_LONG_NAMES = ("standard_name", "long_name", "fieldnam", "lablaxis", "description")
_MAX_LISTED_COLUMNS = 12
_COMPLEX_QUANTITIES = {role: MEASUREMENT[role] for role in ("impedance", "admittance", "s11")}
_PARTS = {role: spec for role, spec in MEASUREMENT.items() if subject_of(role) or role == "phase"}


class Axis(NamedTuple):
    """One dimension of an array. Where it has no name, it is paired with others by its size."""

    size: int
    name: str = ""
    is_record: bool = False

    def matches(self, other: "Axis") -> bool:
        if self.name and other.name:
            return (self.name, self.size) == (other.name, other.size)
        return (self.size, self.is_record) == (other.size, other.is_record)

    def __str__(self) -> str:
        return f"{self.name or ('records' if self.is_record else 'values')} ({self.size})"


Axes = tuple[Axis, ...]


class Array(NamedTuple):
    """A variable of a file, whose values are read only when they are needed."""

    name: str  # with its groups before it, as in Data/ne
    axes: Axes
    holds: Content
    attrs: Mapping[str, Any]
    values: Callable[[], np.ndarray]  # as stored; masked where they were never written
    coordinates: tuple[str, ...] = ()  # the variables that the file declares to index it
    to_dates: Callable[[np.ndarray], np.ndarray] | None = None  # for a time stored as a number
    matrix: int | None = None  # the index of the matrix of which it is one column

    @property
    def shape(self) -> list[int]:
        return [axis.size for axis in self.axes]


def content_of(dtype: Any) -> Content:
    kinds: dict[str, Content] = {"c": "complex", "M": "time", **dict.fromkeys("iufb", "real")}
    return kinds.get(np.dtype(dtype).kind, "text")


def text_of(value: Any) -> str:
    items = np.ravel(value)[:100].tolist()
    texts = (x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in items)
    return " ".join(text.strip(" \0") for text in texts)


def unnamed_axes(shape: Iterable[int]) -> Axes:
    """The axes in a format that does not name them, without those of one element."""
    return tuple(Axis(size) for size in shape if size != 1)


def _with_slices(reading: Reading, arrays: list[Array]) -> list[Array]:
    """Adds "NAME column 0" and so on: the slices of an array across its shortest axis.

    They are listed if `columns=` names them, or if nothing in the file says what that axis is and
    they may be a table's columns or a complex number's parts.
    """
    given, numbers = reading.hints.get("columns", {}), reading.column_numbers()
    known = {array.axes[0] for array in arrays if len(array.axes) == 1}
    known |= {x for a in arrays for x in a.axes if x.is_record or x.name in ("sweep", *PLACES)}
    result = list(arrays)
    for index, array in enumerate(arrays):
        if len(array.axes) < 2 or array.holds == "text":
            continue
        if parts := _labelled_parts(array, arrays):
            result[index] = parts[0]
            result.append(parts[1])
            continue
        width = min((size for size in array.shape if size > 1), default=1)
        shortest = [i for i, size in enumerate(array.shape) if size == width] or [0]
        bare = [i for i in shortest if not any(map(array.axes[i].matches, known))]
        across = (bare or shortest)[-1]
        if len(arrays) == 1 and len(numbers) > 1 and 0 in numbers:  # 0 cannot be the whole matrix.
            return [matrix_column(array, i, across, None) for i in range(min(width, 10_000))]
        own_name = re.escape(array.name.rpartition("/")[2])
        wanted = set(map(int, re.findall(rf"{own_name} column (\d{{1,9}})", str(given))))
        is_table = array.axes == unnamed_axes(array.shape[:2]) and width <= _MAX_LISTED_COLUMNS
        is_pair = width == 2 and array.holds == "real" and _is_one_of(_COMPLEX_QUANTITIES, array)
        if bare and (is_table or is_pair):
            wanted.update(range(width))
        result += [matrix_column(array, i, across, index) for i in sorted(wanted) if i < width]
    return result


def _labelled_parts(array: Array, arrays: list[Array]) -> list[Array]:
    """The array's two halves, if their labels are a pair such as real and imag, or R and X."""
    if _is_one_of(_PARTS, array) and not _is_one_of(_COMPLEX_QUANTITIES, array):
        return []  # It is one part already.
    for labels in (each for each in arrays if each.holds == "text" and each.shape == [2]):
        for across in _positions(labels.axes, array.axes) or ():
            parts = []
            for index, label in enumerate(map(text_of, np.ravel(labels.values()))):
                part = matrix_column(array, index, across, None)
                attrs = {key.lower(): x for key, x in part.attrs.items()} | {"long_name": label}
                if recognised(label, {"phase": MEASUREMENT["phase"]}):
                    attrs["units"] = ""  # The array's unit is that of the magnitude.
                parts.append(part._replace(name=f"{array.name} {label}", attrs=attrs))
            if all(_is_one_of(_PARTS, part) for part in parts):
                return parts
    return []


def _is_one_of(roles: Roles, array: Array) -> bool:
    return any(recognised(title, roles) for title in _column(array).titles)


def matrix_column(array: Array, column: int, across: int, matrix: int | None) -> Array:
    return array._replace(
        name=f"{array.name} column {column}",
        axes=array.axes[:across] + array.axes[across + 1 :],
        attrs={key: x for key, x in array.attrs.items() if key.lower() not in _LONG_NAMES},
        values=lambda: array.values().reshape(array.shape).take([column], across),
        matrix=matrix,
    )


@contextmanager
def damage_named(reading: Reading, kind: str) -> Iterator[None]:
    """Turns a library's failure into an `InputError`, which speaks of damage only if it is sure."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The libraries pass on whatever their parsers raise.
        problem = f"this {kind} could not be read ({error}). It may be damaged, or use a feature"
        problem += " that antxr does not support."
        if isinstance(error, EOFError | struct.error) or "truncated" in str(error):
            problem = f"this {kind} is truncated or damaged ({error}). Copy it again."
        raise reading.error(problem) from error


class Arrays:
    """The `Source` of a binary file. `attrs` are the file's global attributes."""

    def __init__(self, reading: Reading, arrays: list[Array], attrs: Mapping[str, Any]) -> None:
        self.reading, self.attrs, self.counters = reading, attrs, dict[str, np.ndarray]()
        with damage_named(reading, "file"):
            self.arrays = _with_slices(reading, arrays)

    @cached_property
    def columns(self) -> list[Column]:
        if not self.arrays:
            raise self.reading.error("it holds no arrays of numbers.")
        return [_column(array) for array in self.arrays]

    @property
    def comments(self) -> str:
        return "\n".join(f"{key}: {text_of(value)}" for key, value in self.attrs.items())

    def statement(self, name: str) -> str:
        owners = [self.attrs] if name in self.attrs else [array.attrs for array in self.arrays]
        return "\n".join(dict.fromkeys(text_of(each[name]) for each in owners if name in each))

    def sample(self, column: int) -> np.ndarray:
        array = self.arrays[column]
        is_usable = array.holds == "real" and prod(array.shape) <= MAX_VALUES
        with damage_named(self.reading, "file"):
            return np.ravel(np.array(array.values() if is_usable else [], float))[:N_SAMPLED]

    def axes_of(self, column: int) -> set[int]:
        array = self.arrays[column]
        names = {*array.coordinates, *(axis.name for axis in array.axes)}
        return {index for index, each in enumerate(self.arrays) if each.name in names} - {column}

    def companions(self, columns: Iterable[int], vectors: Iterable[int]) -> set[int]:
        vectors = set(vectors)
        axes = [self._axes(index, index in vectors) for index in range(len(self.arrays))]
        frame = max((axes[column] for column in columns), key=len)
        return {index for index, each in enumerate(axes) if _positions(each, frame) is not None}

    def _axes(self, column: int, is_vector: bool) -> Axes:
        axes, components = self.arrays[column].axes, self._components(column) if is_vector else None
        return tuple(axis for index, axis in enumerate(axes) if index != components)

    def _components(self, column: int) -> int | None:
        """Finds a vector's components: an axis of three that is no time, place or frequency."""
        roles = PLACES | {"frequency": MEASUREMENT["frequency"]}
        triples = [(x.axes[0], _column(x)) for x in self.arrays if x.shape == [3]]
        indexed = [own for own, x in triples if x.holds == "time" or recognised(x.titles[0], roles)]
        for index, axis in reversed(list(enumerate(self.arrays[column].axes))):
            is_indexed = axis in indexed if axis.name else any(map(axis.matches, indexed))
            if axis.size == 3 and not axis.is_record and not is_indexed:
                return index
        return None

    def read(self, forms: Mapping[int, Form]) -> dict[int, np.ndarray]:
        spare = [column for column, form in forms.items() if form == "label"]
        forms = {column: form for column, form in forms.items() if form != "label"}
        axes = {column: self._axes(column, form == "vector") for column, form in forms.items()}
        widest = max(axes, key=lambda column: len(axes[column]))
        frame = axes[widest]
        positions = {column: self._pair_axes(column, widest, axes) for column in forms}
        first = next(iter(positions.values()))
        labelled = {*first, *(each[0] for each in positions.values() if len(each) == 1)}
        free = [axis for i, axis in enumerate(frame) if i not in labelled and not axis.name]
        if len(set(free)) < len(free):
            problem = f"{self.arrays[widest].name} has two equal axes along which nothing runs, as"
            raise self.reading.error(f"{problem} a network's matrix has. Save one port's element.")
        for array in (self.arrays[column] for column in forms):
            if not (count := prod(array.shape)) or array.holds == "nothing":
                raise self.reading.error(f"{array.name} has no records: the file holds none of it.")
            if count > MAX_VALUES:
                problem = f"{array.name} has {count:,} values, above the limit of {MAX_VALUES:,}."
                raise self.reading.error(f"{problem} Split it.")
        n_values = sum(prod(self.arrays[column].shape) for column in forms)
        require_memory(_BYTES_PER_VALUE * n_values, self.reading.path.name, "Split it.")
        # The axis of the first column, the frequency, goes last: each sweep is then a row.
        rows = {i: _as_rows(self._values(i, forms[i]), positions[i], frame, first) for i in forms}
        assumed = list(self.reading.assumptions)
        for column in spare:
            own = self.arrays[column].axes
            position = _positions(own, frame) or []
            is_of_frequencies = position == first and len(frame) > 1
            if len(own) == 1 and sum(map(own[0].matches, frame)) == 1 and not is_of_frequencies:
                with suppress(InputError):
                    label = self._values(column, "label")
                    if len(frame) > 1 or len(np.unique(label[:100])) <= MAX_SETTINGS:
                        rows[column] = _as_rows(label, position, frame, first)
                        labelled.update(position if len(np.unique(label)) == len(label) else ())
        self.reading.assumptions = assumed  # Most of those columns will not be used.
        # Several axes become one of sweeps, so an axis that nothing labels needs its own count.
        for i in set(range(len(frame))) - labelled if len(frame) > 2 else ():
            name = label_name(frame[i].name or f"axis {i}")
            self.counters[name] = _as_rows(np.arange(frame[i].size), [i], frame, first)
        return rows

    def _pair_axes(self, column: int, widest: int, axes: dict[int, Axes]) -> list[int]:
        """Where a column's axes are among those of the data. Raises if that is unclear."""
        own, frame = axes[column], axes[widest]
        name, other = self.arrays[column].name, self.arrays[widest].name
        if (positions := _positions(own, frame)) is None:
            spans = " and ".join(" × ".join(map(str, each)) for each in (own, frame))
            problem = f"{name} and {other} run along different dimensions: {spans}. Name matching"
            headings = [each.heading for each in self.columns]
            raise self.reading.needs("columns", f"{problem} variables with columns=.", headings)
        if len(own) == 1 and not own[0].name and sum(map(own[0].matches, frame)) > 1:
            problem = f"{other} has two axes of {own[0].size}, and nothing says along which {name}"
            raise self.reading.error(f"{problem} runs. Save it with named dimensions.")
        return positions

    def _values(self, column: int, form: Form) -> np.ndarray:
        array, reading = self.arrays[column], self.reading
        with damage_named(reading, "file"):
            if form == "text" or (form in ("time", "label") and array.holds == "text"):
                cells = [text_of(each) for each in np.ma.getdata(array.values()).ravel()]
                lines = range(1, len(cells) + 1)
                parsed = times(reading, array.name, cells, lines) if form == "time" else cells
                return np.reshape(parsed, array.shape)
            values = decoded(reading, array, is_time=form == "time")
        if form == "vector" and (components := self._components(column)) is not None:
            reading.assume(f"the magnetic field is the length of the vector {array.name}")
            return np.asarray(np.linalg.norm(values, axis=components))
        return values


def decoded(reading: Reading, array: Array, is_time: bool = False) -> np.ndarray:
    """The array's numbers or dates, unpacked, with NaN or NaT where they are missing."""
    stored = array.values().reshape(array.shape)
    if stored.dtype.kind == "M":
        return stored
    if stored.dtype.kind not in "iufbc":
        raise reading.error(f"{array.name} does not hold numbers.")
    with np.errstate(all="ignore"):
        missing = missing_values(reading, array.name, stored, array.attrs, is_time)
        if array.to_dates is None:
            values = unpacked(reading, array.name, stored, array.attrs)
            values[missing] = np.nan
            return values
        dates = array.to_dates(np.ma.getdata(stored)[~missing])
    values = np.full(stored.shape, "NaT", dates.dtype)
    values[~missing] = dates
    return values


def _positions(axes: Axes, frame: Axes) -> list[int] | None:
    """The position of each axis among those of `frame`, or None if one is not among them."""
    positions: list[int] = []
    for axis in axes:
        free = [i for i, other in enumerate(frame) if i not in positions and axis.matches(other)]
        if not free:
            return None
        positions.append(min(free, key=lambda index: frame[index].name != axis.name))
    return positions


def _as_rows(values: np.ndarray, positions: list[int], frame: Axes, first: list[int]) -> np.ndarray:
    """The values as a table, with one row for each sweep and one column for each frequency.

    `positions` are those of their axes in `frame`, and `first` those of the frequency's. Values
    that all sweeps share have one row, and those that hold for a whole sweep have one column.
    """
    inner = first[-1:]
    outer = [index for index in range(len(frame)) if index not in inner]
    values = values.transpose(
        [positions.index(index) for index in outer + inner if index in positions]
    )
    width = frame[inner[0]].size if set(inner) & set(positions) else 1
    if not outer:
        return values.reshape(width)
    if set(outer) & set(positions) and not set(outer) <= set(positions):
        shape = [frame[index].size if index in positions else 1 for index in outer]
        full = [frame[index].size for index in outer]
        values = np.broadcast_to(values.reshape([*shape, width]), [*full, width]).copy()
    return values.reshape(-1, width)


def _column(array: Array) -> Column:
    attrs = {name.lower(): value for name, value in array.attrs.items()}
    unit = next((text for name in ("units", "unit") if (text := text_of(attrs.get(name, "")))), "")
    unit = unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
    suffix = f" ({unit})" if unit and array.holds != "time" else ""
    group, _, own = array.name.rpartition("/")
    names = [own, *(text_of(attrs[name]) for name in _LONG_NAMES if name in attrs)]
    # A group may be the quantity, and its members the parts, as in Z/real.
    names += [f"{group.rpartition('/')[2]} {own}"] if group else []
    titles = tuple(name + suffix for name in names)
    remarks = "\n".join(f"{key}: {text_of(value)}" for key, value in array.attrs.items())
    return Column(array.name + suffix, titles, array.holds, bool(group), array.matrix, remarks)
