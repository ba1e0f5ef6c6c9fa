"""A file of named arrays, seen as a table whose columns broadcast together."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._sweep.capacity import require_memory
from ..headings.known_names import MEASUREMENT, PLACES
from ..headings.recognition import recognised
from ..hints import Reading
from ..source import Column, Content, Form
from ..tables.cell_times import times

MAX_VALUES = 20_000_000
_BYTES_PER_VALUE = 24
"""For each column: as it is read, in SI, and its share of the result."""
_UNIT_NAMES = ("units", "unit")
_LONG_NAMES = ("standard_name", "long_name", "fieldnam", "lablaxis", "description")
_NARROW = 12


class Axis(NamedTuple):
    size: int
    name: str = ""
    """Of the dimension, or of the variable that indexes it. Without one, only the size tells."""
    is_record: bool = False

    def matches(self, other: "Axis") -> bool:
        if self.name and other.name:
            return (self.name, self.size) == (other.name, other.size)
        return (self.size, self.is_record) == (other.size, other.is_record)

    def __str__(self) -> str:
        return f"{self.name or ('records' if self.is_record else 'values')} ({self.size})"


class Array(NamedTuple):
    name: str
    """With its groups before it, as in Data/ne."""
    axes: tuple[Axis, ...]
    holds: Content
    attrs: Mapping[str, Any]
    values: Callable[[], np.ndarray]
    coordinates: tuple[str, ...] = ()
    """The variables that the file declares to index it, beside those that its axes name."""
    whole: int | None = None


def content_of(dtype: Any) -> Content:
    kinds: dict[str, Content] = {"c": "complex", "M": "time", **dict.fromkeys("iufb", "real")}
    return kinds.get(np.dtype(dtype).kind, "text")


def text_of(value: Any) -> str:
    items = np.ravel(value)[:100].tolist()
    texts = (x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in items)
    return " ".join(text.strip(" \0") for text in texts)


def unnamed(
    name: str,
    shape: Iterable[int],
    holds: Content,
    attrs: Mapping[str, Any],
    values: Callable[[], np.ndarray],
) -> Array:
    """An array of a format whose axes have no names, without those of one element."""
    return Array(name, tuple(Axis(size) for size in shape if size != 1), holds, attrs, values)


def with_matrix_columns(arrays: list[Array]) -> list[Array]:
    """A narrow matrix whose columns no vector indexes may be a table, so they can be named."""
    lengths = {array.axes[0].size for array in arrays if len(array.axes) == 1}
    result = list(arrays)
    for whole, array in enumerate(arrays):
        shape = [axis.size for axis in array.axes]
        if (
            len(shape) != 2
            or array.holds == "text"
            or min(shape) in lengths
            or min(shape) > _NARROW
        ):
            continue
        across = int(shape[1] <= shape[0])
        for index in range(shape[across]):

            def values(
                array: Array = array, index: int = index, across: int = across
            ) -> np.ndarray:
                return (
                    array.values().reshape([each.size for each in array.axes]).take(index, across)
                )

            axes = (array.axes[1 - across],)
            result.append(
                Array(
                    f"{array.name} column {index}",
                    axes,
                    array.holds,
                    array.attrs,
                    values,
                    whole=whole,
                )
            )
    return result


@contextmanager
def damage_named(reading: Reading, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        raise reading.error(f"this {kind} file is truncated or damaged ({error}).") from error


@dataclass
class Arrays:
    reading: Reading
    arrays: list[Array]
    attrs: Mapping[str, Any] = field(default_factory=dict)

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

    def axes_of(self, column: int) -> set[int]:
        array = self.arrays[column]
        names = {*array.coordinates, *(axis.name for axis in array.axes)}
        return {index for index, each in enumerate(self.arrays) if each.name in names} - {column}

    def companions(self, columns: Iterable[int], vectors: Iterable[int]) -> set[int]:
        vectors = set(vectors)
        axes = [self._axes(index, index in vectors) for index in range(len(self.arrays))]
        frame = max((axes[column] for column in columns), key=len)
        return {index for index, each in enumerate(axes) if _places(each, frame) is not None}

    def _axes(self, column: int, is_vector: bool) -> tuple[Axis, ...]:
        axes, components = self.arrays[column].axes, self._components(column) if is_vector else None
        return tuple(axis for index, axis in enumerate(axes) if index != components)

    def _components(self, column: int) -> int | None:
        """The axis of three along which no time, place or frequency runs."""
        roles = PLACES | {"frequency": MEASUREMENT["frequency"]}
        indexed = [
            array.axes[0]
            for array, each in zip(self.arrays, self.columns, strict=True)
            if len(array.axes) == 1 and (each.holds == "time" or recognised(each.titles[0], roles))
        ]
        free = [
            index
            for index, axis in enumerate(self.arrays[column].axes)
            if axis.size == 3 and not axis.is_record and not _is_among(axis, indexed)
        ]
        return free[-1] if free else None

    def read(self, forms: Mapping[int, Form]) -> dict[int, np.ndarray]:
        axes = {column: self._axes(column, form == "vector") for column, form in forms.items()}
        widest = max(axes, key=lambda column: len(axes[column]))
        frame = axes[widest]
        places = {
            column: self._placed(column, each, widest, frame) for column, each in axes.items()
        }
        counts = [prod(axis.size for axis in self.arrays[column].axes) for column in forms]
        for column, count in zip(forms, counts, strict=True):
            name = self.arrays[column].name
            if not count or self.arrays[column].holds == "nothing":
                raise self.reading.error(f"{name} has no records: the file holds no data for it.")
            if count > MAX_VALUES:
                raise self.reading.error(
                    f"{name} has {count:,} values, above the limit of {MAX_VALUES:,}. Split it."
                )
        require_memory(_BYTES_PER_VALUE * sum(counts), self.reading.path.name, "Split it.")
        # The axis of the first column, the frequency, goes last: each sweep is then a row.
        inner = next(iter(places.values()))[-1:]
        return {
            column: _as_rows(self._values(column, form), places[column], frame, inner)
            for column, form in forms.items()
        }

    def _placed(
        self, column: int, axes: tuple[Axis, ...], widest: int, frame: tuple[Axis, ...]
    ) -> list[int]:
        names = self.arrays[column].name, self.arrays[widest].name
        places = _places(axes, frame)
        if places is None:
            spans = (" × ".join(map(str, each)) for each in (axes, frame))
            raise self.reading.needs(
                "columns",
                f"{' and '.join(names)} run along different dimensions: {' and '.join(spans)}. "
                "Name matching variables with columns=.",
                [each.heading for each in self.columns],
            )
        if len(axes) == 1 and not axes[0].name and sum(map(axes[0].matches, frame)) > 1:
            raise self.reading.error(
                f"{names[1]} has two axes of {axes[0].size}, and nothing says along which "
                f"{names[0]} runs. Save it with named dimensions, or with one sweep fewer."
            )
        return places

    def _values(self, column: int, form: Form) -> np.ndarray:
        array = self.arrays[column]
        values = array.values().reshape([axis.size for axis in array.axes])
        if form == "text":
            return np.array([text_of(each) for each in values.ravel()]).reshape(values.shape)
        if form == "time" and array.holds == "text":
            cells = [text_of(each) for each in values.ravel()]
            return times(self.reading, array.name, cells, range(1, len(cells) + 1)).reshape(
                values.shape
            )
        if values.dtype.kind not in "iufbcM":
            raise self.reading.error(f"{array.name} does not hold numbers.")
        if values.dtype.kind != "M":
            values = self._valid(array, values)
        if form == "vector" and (components := self._components(column)) is not None:
            self.reading.assume(f"the magnetic field is the length of the vector {array.name}")
            return np.asarray(np.linalg.norm(values, axis=components))
        return values

    def _valid(self, array: Array, values: np.ndarray) -> np.ndarray:
        is_complex = values.dtype.kind == "c"
        invalid = is_invalid(values.real, array.attrs) if not is_complex else np.False_
        values = np.require(values, complex if is_complex else float, "W")
        if count := np.count_nonzero(invalid):
            self.reading.assume(f"{array.name}: {count} fill or out-of-range values are missing")
            values[invalid] = np.nan
        return values


def _is_among(axis: Axis, others: list[Axis]) -> bool:
    return axis in others if axis.name else any(map(axis.matches, others))


def _places(axes: tuple[Axis, ...], frame: tuple[Axis, ...]) -> list[int] | None:
    """Where each axis lies in the frame; None if one does not."""
    places: list[int] = []
    for axis in axes:
        free = [i for i, other in enumerate(frame) if i not in places and axis.matches(other)]
        if not free:
            return None
        places.append(min(free, key=lambda index: frame[index].name != axis.name))
    return places


def _as_rows(
    values: np.ndarray, places: list[int], frame: tuple[Axis, ...], inner: list[int]
) -> np.ndarray:
    """Over (all other axes, the inner one), with 1 where it is constant; flat if it is the only."""
    outer = [index for index in range(len(frame)) if index not in inner]
    values = values.transpose([places.index(index) for index in outer + inner if index in places])
    width = frame[inner[0]].size if set(inner) & set(places) else 1
    if not outer:
        return values.reshape(width)
    if set(outer) & set(places) and not set(outer) <= set(places):
        shape = [frame[index].size if index in places else 1 for index in outer]
        full = [frame[index].size for index in outer]
        values = np.broadcast_to(values.reshape([*shape, width]), [*full, width]).copy()
    return values.reshape(-1, width)


def is_invalid(values: np.ndarray, attrs: Mapping[str, Any]) -> np.ndarray:
    invalid = np.zeros(values.shape, dtype=bool)
    for name, beyond in (("FILLVAL", np.equal), ("VALIDMIN", np.less), ("VALIDMAX", np.greater)):
        limit = np.asarray(attrs.get(name, ""))
        if limit.dtype.kind in "iuf" and limit.size in (1, *values.shape[-1:]):
            # At the data's precision, or a float32 fill value would not equal its float64 label.
            with np.errstate(over="ignore"):
                limit = limit.astype(values.dtype) if values.dtype.kind == "f" else limit
            invalid |= beyond(values, limit.reshape(()) if limit.size == 1 else limit)
    return invalid


def _column(array: Array) -> Column:
    attrs = {name.lower(): value for name, value in array.attrs.items()}
    unit = next((text for name in _UNIT_NAMES if (text := text_of(attrs.get(name, "")))), "")
    unit = unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
    suffix = f" ({unit})" if unit and array.holds != "time" else ""
    group, _, own = array.name.rpartition("/")
    names = [own, *(text_of(attrs[name]) for name in _LONG_NAMES if name in attrs)]
    names = names[:1] if array.whole is not None else names
    # A group may be the quantity, and its members the parts, as in Z/real.
    names += [f"{group.rpartition('/')[2]} {own}"] if group else []
    titles = tuple(name + suffix for name in names)
    return Column(array.name + suffix, titles, array.holds, bool(group), array.whole)
