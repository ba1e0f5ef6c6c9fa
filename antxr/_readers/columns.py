"""Matches a file's columns to the quantities that a reader wants, and puts them in SI."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError, MissingHintError, unknown_name
from .._io.files import existing_file
from .._io.netcdf.library import is_netcdf
from .._io.text import read_text
from .._units import rescale
from .arrays import CDF_SIGNATURES, Arrays, cdf_arrays, netcdf_arrays
from .headings import Roles, key, role_of, splits, unit_factor, unit_in
from .hints import Reading
from .rows import sheet_rows, text_rows
from .table import Table

MAX_TEXT_BYTES = 50 * 10**6
MAX_BINARY_BYTES = 2 * 10**9
# Instruments and archives write such values as -1e31 and 9.91e37 for "no data".
_FILL_SIZE = 1e30

Source = Table | Arrays


def text_lines(reading: Reading) -> list[str] | None:
    """None for a workbook, a CDF file or a netCDF file."""
    start = _signature(reading)
    if start in (*CDF_SIGNATURES, b"PK\x03\x04") or is_netcdf(reading.path):
        return None
    if start == b"\xd0\xcf\x11\xe0":
        raise reading.error("this is an old Excel file. Save it as xlsx or CSV.")
    text = read_text(existing_file(reading.path, MAX_TEXT_BYTES), reading.hints.get("encoding"))
    reading.assume(*text.assumptions)
    return text.lines


def _signature(reading: Reading) -> bytes:
    with reading.path.open("rb") as file:
        return file.read(4)


def open_source(reading: Reading, lines: list[str] | None, roles: Roles) -> Source:
    score = partial(_score, roles, _hinted(reading, roles).values())
    if lines is not None:
        return Table.of(reading, *text_rows(reading, lines), score)
    existing_file(reading.path, MAX_BINARY_BYTES)
    if is_netcdf(reading.path):
        return netcdf_arrays(reading)
    if _signature(reading) in CDF_SIGNATURES:
        return cdf_arrays(reading)
    return Table.of(reading, sheet_rows(reading), "\t", score)


def _score(roles: Roles, named: Iterable[Any], headings: list[str]) -> float:
    found = {role_of(heading, roles) for heading in headings[:100]} - {None}
    return len(found) + sum(
        bool(_called(name, headings)) for name in named if isinstance(name, str)
    )


def _called(name: str, headings: list[str]) -> list[int]:
    """The columns of this name: by the whole heading, or failing that, less strictly."""
    for names_of, wanted in (
        (lambda heading: [heading], name),
        (lambda heading: [part for part, _, bracketed in splits(heading) if bracketed], name),
        (lambda heading: [key(heading), *(key(part) for part, _, _ in splits(heading))], key(name)),
    ):
        if found := [
            i for i, heading in enumerate(headings) if wanted and wanted in names_of(heading)
        ]:
            return found
    return []


def _hinted(reading: Reading, roles: Roles) -> dict[str, Any]:
    """`columns=` as {role: a column's name or number, or None to leave the role out}."""
    given = reading.hints.get("columns", {})
    if isinstance(given, Sequence) and not isinstance(given, str):
        given = {role: index for index, role in enumerate(given) if role}
    if not isinstance(given, Mapping):
        raise InputError(
            f"columns = {given!r:.60} must map what is wanted to a column's name or number, or "
            "list what each column holds."
        )
    result = {}
    for name, column in given.items():
        role = name if name in roles else role_of(str(name), roles)
        if role is None:
            raise unknown_name("quantity in columns", name, roles)
        result[role] = column
    return result


class Columns:
    def __init__(self, source: Source, roles: Roles) -> None:
        self.source, self.roles, self.reading = source, roles, source.reading
        self.headings = source.headings
        hinted = _hinted(self.reading, roles)
        self.named = {role: self._index(name) for role, name in hinted.items() if name is not None}
        self.found: dict[str, list[int]] = {role: [index] for role, index in self.named.items()}
        for index, heading in enumerate(self.headings):
            role = role_of(heading, roles)
            if role and role not in hinted and index not in self.named.values():
                self.found.setdefault(role, []).append(index)

    def _index(self, name: Any) -> int:
        if type(name) is int and 0 <= name < len(self.headings):
            return name
        found = _called(name, self.headings) if isinstance(name, str) else []
        if len(found) != 1:
            count = "several columns are" if found else "no column is"
            raise self.needs(f"{count} called {name!r}.")
        return found[0]

    def needs(self, problem: str, example: str = "") -> MissingHintError:
        listed = ", ".join(f"{heading!r:.50}" for heading in self.headings[:40])
        advice = f"Name the columns, or give their numbers from 0, with columns={example}."
        return self.reading.needs("columns", f"{problem} It has: {listed}. {advice}", self.headings)

    def index(self, role: str) -> int:
        first, *others = self.found[role]
        if others:
            raise self.needs(f"several columns could be the {role}.", f"{{{role!r}: ...}}")
        return first

    def heading(self, role: str) -> str:
        return self.headings[self.index(role)]

    def read(self, wanted: Iterable[str], optional: Iterable[str]) -> dict[str, np.ndarray]:
        """As they stand in the file, with a row for each value of the wanted columns."""
        indices = {role: self.index(role) for role in wanted}
        companions = self.source.companions(indices.values())
        for role in optional:
            if role not in self.named:
                self.found[role] = [i for i in self.found.get(role, ()) if i in companions]
            if self.found[role]:
                indices[role] = self.index(role)
        values = self.source.read(indices.values())
        return {role: self._without_fill(role, values[index]) for role, index in indices.items()}

    def _without_fill(self, role: str, values: np.ndarray) -> np.ndarray:
        if values.dtype.kind == "M":
            if role != "time":
                raise self.needs(f"{self.heading(role)!r} holds dates, not the {role}.")
            return values
        try:
            stated = np.array(self.reading.hints.get("missing", []), dtype=float)
        except (TypeError, ValueError):
            raise InputError("missing must be the number, or numbers, that mean no data.") from None
        fill = (np.abs(values) >= _FILL_SIZE) | np.isin(values, stated)
        if count := np.count_nonzero(fill):
            self.reading.assume(f"{self.heading(role)}: {count} fill values are missing")
        return np.where(fill, np.nan, values)

    def unit(self, role: str) -> str | None:
        """As the heading states it."""
        return unit_in(self.heading(role), self.roles[role])

    def in_si(self, role: str, values: np.ndarray, default: str | None = None) -> np.ndarray:
        """`default` is the unit to assume; without one, a column that states none needs a hint."""
        if values.dtype.kind == "M":
            return values
        spec, heading, stated = self.roles[role], self.heading(role), self.unit(role)
        scale = None if stated is None else unit_factor(stated, spec.unit)
        hinted = self.reading.hints.get(spec.hint)
        if hinted is not None:
            hinted_scale = unit_factor(str(hinted), spec.unit)
            if hinted_scale is None:
                raise unknown_name(f"value of {spec.hint}", hinted, spec.choices)
            if scale not in (None, hinted_scale):
                raise self.reading.error(
                    f"{heading!r} states its unit, and {spec.hint}={hinted!r} contradicts it. "
                    "Leave out the hint, or mend the file."
                )
            scale = hinted_scale
        elif stated is None and default is not None:
            self.reading.assume(f"{heading!r} states no unit, and is in {default}")
            scale = unit_factor(default, spec.unit)
        if scale is None:
            problem = (
                "states no unit" if stated is None else f"is not clearly in a unit like {spec.unit}"
            )
            if not spec.hint:
                raise self.needs(f"{heading!r} {problem}.", f"{{{role!r}: None}}")
            raise self.reading.needs(spec.hint, f"{heading!r} {problem}.", spec.choices)
        return rescale(values, scale)

    def places(self, values: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Time, altitude, latitude and longitude, as far as they were read."""
        defaults = {"time": None, "altitude": None, "latitude": "degrees", "longitude": "degrees"}
        if "%" in str(self.reading.hints.get("time_format", "")):
            defaults["time"] = "s"
        return {
            role: self.in_si(role, values[role], default)
            for role, default in defaults.items()
            if role in values
        }
