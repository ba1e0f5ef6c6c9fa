"""Matches a file's columns to the quantities that a reader wants."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._errors import InputError, MissingHintError, unknown_name
from ..headings.factors_and_scales import Measure
from ..headings.known_names import PORTS, REFINEMENTS, subject_of
from ..headings.parsing import Heading, bare_name, key, names_in
from ..headings.recognition import MISFIT, Roles, described, recognised
from ..hints import Reading, listed, without_fill
from ..source import STATEMENTS, Column, Form, Source
from .labels import BLOCK, is_setting, label_name

_FORMS: dict[str, Form] = {"time": "time", "date": "time", "magnetic_field": "vector"}
_FORMS |= dict.fromkeys(PORTS, "text")
# A real column under one of these names is a magnitude.
_WHOLES = {"impedance": "magnitude", "s11": "s11_magnitude", "admittance": "admittance_magnitude"}


def header_score(reading: Reading, roles: Roles, headings: list[str]) -> float:
    """How much a row of words looks like the header that is wanted."""
    found = [recognised(heading, roles) for heading in headings[:100]]
    # A row of units is no header, though "MHz" alone may head a column.
    weights = {each.role: 1 if each.key else 0.25 for each in found if each}
    named = [name for name in _hinted(reading, roles).values() if isinstance(name, str)]
    return sum(weights.values()) + sum(bool(_called(name, headings)) for name in named)


def _called(name: str, headings: list[str]) -> list[int]:
    """The columns that a user may mean by this name. An exact match hides all looser ones."""
    bare = [bare_name(heading) for heading in headings]
    own = [each.rpartition("/")[2] for each in bare]
    for texts in (headings, bare, own):
        if name and name in texts:
            return [index for index, text in enumerate(texts) if text == name]
    found = [index for index, text in enumerate(headings) if key(name) in names_in(text) - {""}]
    return found or [index for index, text in enumerate(own) if key(text) == key(name) != ""]


def _hinted(reading: Reading, roles: Roles) -> dict[str, Any]:
    """`columns=` as {role: a column's name or number, or None to leave the role out}."""
    given = reading.hints.get("columns", {})
    if isinstance(given, Sequence) and not isinstance(given, str):
        given = {role: index for index, role in enumerate(given) if role}
    if not isinstance(given, Mapping):
        problem = f"columns = {given!r:.60} must map what is wanted to a column's name or number"
        raise InputError(f"{problem}, or list what each column holds.")
    result = {}
    for name, column in given.items():
        known = None if name in roles else recognised(str(name), roles)
        if name not in roles and known is None:
            raise unknown_name("quantity in columns", name, roles)
        # The shell has no None.
        left_out = isinstance(column, str) and column.lower() in ("", "none")
        result[str(known.role if known else name)] = None if left_out else column
    return result


class Columns:
    """Tells which column of a file holds which quantity, or role, and reads those that are wanted.

    For each role, `found` lists the columns that may hold it, `named` has the user's choice, and
    `raw` its numbers once they are read. `parsed` has the heading of each recognised column.
    """

    def __init__(self, source: Source, roles: Roles) -> None:
        self.source, self.roles, self.reading = source, roles, source.reading
        self.all = source.columns
        self.headings = [column.heading for column in self.all]
        self.parsed = {i: x for i, x in enumerate(map(self._recognised, self.all)) if x}
        self.named, self.raw = dict[str, int](), dict[str, np.ndarray]()
        self.labels = dict[str, np.ndarray]()
        self.unused = {i for i, column in enumerate(self.all) if column.holds != "text"}
        hinted = _hinted(self.reading, roles)
        for role, name in hinted.items():
            if name is not None:
                self._name(role, self._index(role, name))
        self.left_out = {role for role, name in hinted.items() if name is None}
        if "phase" in self.left_out:
            self.left_out |= {"impedance_phase", "angle_or_phase"}
        self.found = {role: [index] for role, index in self.named.items()}
        for index, heading in self.parsed.items():
            role = self._role_by_content(str(heading.role), index)
            taken = role in self.named or index in self.named.values()
            if not taken and not {role, heading.role} & self.left_out:
                self.found.setdefault(role, []).append(index)

    @property
    def comments(self) -> str:
        """The file's notes, and any caveat that its columns state. Use it after `read`."""
        marks = self.source.statement("synthetic").lower().split()
        marked = "synthetic" if {"true", "1", "yes"} & set(marks) else ""
        caveat, text = self.source.statement("caveat") or marked, self.source.comments
        return text if caveat in text else f"{text}\n{caveat}"

    def _recognised(self, column: Column) -> Heading | None:
        own, *others = (recognised(text, self.roles, self.reading.hints) for text in column.titles)
        longer = next((each for each in others if each and each.rank != MISFIT), None)
        # A long name may say more than the short one: that X is -Im(Z), or Ne a logarithm.
        if own and longer and longer.role == own.role and (longer.sign < 0 or longer.measure.scale):
            own = replace(longer, rank=own.rank)
        found = own or (longer and replace(longer, rank=longer.rank + 4))
        return found and replace(
            found, rank=min(found.rank + (8 if column.is_nested else 0), MISFIT)
        )

    def _role_by_content(self, role: str, index: int) -> str:
        if self.all[index].holds == "complex":
            return next((whole for whole, size in _WHOLES.items() if role == size), role)
        if role in _WHOLES and index not in self.named.values():
            self.parsed[index] = replace(self.parsed[index], rank=self.parsed[index].rank + 1)
        return _WHOLES.get(role, role)

    def _index(self, role: str, name: Any) -> int:
        found = _called(name, self.headings) if isinstance(name, str) else []
        if not found and re.fullmatch(r"\d{1,6}", str(name)) and int(name) < len(self.headings):
            return int(name)
        if not found:
            raise self.needs(f"no column is called {name!r}.", role)
        if len(found) > 1:
            raise self.needs(f"several columns are called {name!r}: {self._list(found)}.", role)
        return found[0]

    def _name(self, role: str, index: int) -> None:
        """Gives a role the column that the user named, unless its heading contradicts that."""
        own, text = self.parsed.get(index), self.headings[index]
        if own and own.role in REFINEMENTS.get(role, ()) and own.rank != MISFIT:
            self.reading.assume(f"{text!r}, named as the {role}, is the {own.role}, as it says")
            role = str(own.role)
        subjects = {subject_of(role), subject_of(own.role if own else None)}
        if own and None not in subjects and len(subjects) > 1 and len(own.key) > 1:
            raise self.needs(f"{text!r} holds the {own.role}, not the {role}.", str(own.role))
        if subject_of(role) and re.search(r"s([1-9])(?!\1)[1-9]", key(text)):
            raise self.reading.error(f"{text!r} is a transmission, which gives no impedance.")
        if own is None or own.role != role:
            spec = self.roles[role]
            fits = own and own.measure.unit and spec.suits(own.measure)
            self.parsed[index] = own if own and fits else described(self.all[index].titles[0], spec)
        self.named[self._role_by_content(role, index)] = index

    def needs(self, problem: str, role: str, *more: str, mend: str = "") -> MissingHintError:
        """The error that asks for these roles' columns; or, with `mend`, to mend or omit them."""
        example = ", ".join(f"{each!r}: {None if mend else '...'}" for each in (role, *more))
        advice = "Name the columns, or give their numbers from 0,"
        advice = f"{mend}; or, if it is not needed, read the rest" if mend else advice
        has = self._list(range(len(self.headings)))
        message = f"{problem} It has: {has}. {advice} with columns={{{example}}}."
        error = self.reading.needs("columns", message, self.headings)
        error.roles = (role, *more)
        return error

    def _list(self, indices: Iterable[int], limit: int = 40) -> str:
        return listed([f"{self.headings[index]!r:.80}" for index in indices], limit)

    def best(self, role: str) -> list[int]:
        """The columns whose headings name this role most plainly. Usually there is one."""
        found = self.found.get(role, [])
        rank = min((self.parsed[index].rank for index in found), default=0)
        return [index for index in found if self.parsed[index].rank == rank]

    def has(self, role: str) -> bool:
        return bool(self.found.get(role))

    def is_misfit(self, role: str) -> bool:
        return self.parsed[self.best(role)[0]].rank >= MISFIT

    def index(self, role: str) -> int:
        if len(found := self.best(role)) > 1:
            raise self.needs(f"several columns could be the {role}: {self._list(found)}.", role)
        return found[0]

    def heading(self, role: str) -> str:
        return self.headings[self.index(role)]

    def parse(self, role: str) -> Heading:
        return self.parsed[self.index(role)]

    def measure(self, role: str) -> Measure:
        return self.parse(role).measure

    def state_unit(self, role: str, unit: str) -> None:
        """Gives a bare column the unit that its numbers or its format show it to have."""
        heading = self.parse(role)
        if not heading.measure.unit and self.roles[role].hint not in self.reading.hints:
            self.reading.assume(f"{self.heading(role)!r} states no unit, and is in {unit}")
            measure = replace(heading.measure, unit=unit)
            self.parsed[self.index(role)] = replace(heading, measure=measure)

    def recast(self, old: str, new: str) -> None:
        """Gives one role's column to another role."""
        for table in (self.found, self.named, self.raw):
            if old in table:
                table[new] = table.pop(old)  # type: ignore[assignment]

    def keep_along(self, main: Iterable[str]) -> None:
        """Forgets columns that run along other axes than the `main` roles, such as other times."""
        indices = [self.index(role) for role in main]
        companions = self.source.companions(indices, self.found.get("magnetic_field", ()))
        axes = self.source.axes_of(indices[0]) - set(self.named.values())
        for index in axes:
            self._adopt(index)
        for role, found in self.found.items():
            if role not in self.named and not set(found) & set(indices):
                kept = [index for index in found if index in companions]
                self.found[role] = [index for index in kept if index in axes] or kept

    def _adopt(self, index: int) -> None:
        """Takes a coordinate of the data for the time or frequency, if its contents suit."""
        role = "time" if self.all[index].holds == "time" else "frequency"
        if index in self.parsed or role in (*self.named, *self.left_out) or role not in self.roles:
            return
        heading = described(self.all[index].titles[0], self.roles[role])
        is_hertz = heading.measure.unit and self.roles[role].suits(heading.measure)
        if role == "time" or is_hertz or "freq" in heading.key:
            self.parsed[index] = replace(heading, role=role)
            self.found.setdefault(role, []).append(index)

    def read(self, wanted: Iterable[str], optional: Iterable[str], extra: Iterable[str]) -> None:
        """Reads the columns of these roles into `raw`, in the file's units, and any labels.

        A `wanted` role must have one column. An `optional` one may have none. An `extra` one is
        passed over if it has several.
        """
        indices = {role: self.index(role) for role in wanted}
        optional = list(optional)
        for role in (*optional, *extra):
            found = self.best(role)
            if not found or (self.all[found[0]].holds == "nothing" and role not in self.named):
                continue
            is_plain = role in self.named or (role in optional and not self.parsed[found[0]].rank)
            is_readable = self.all[found[0]].holds != "text" or role in ("date", *PORTS)
            if is_plain or (len(found) == 1 and is_readable):
                indices[role] = self.index(role)
        forms = {index: _FORMS.get(role, "number") for role, index in indices.items()}
        if "sweep" in indices and self.all[indices["sweep"]].holds == "text":
            forms[indices["sweep"]] = "text"
        taken = (*self.parsed, *forms, *(i for i, x in enumerate(self.headings) if x in STATEMENTS))
        spare = [
            i for i, x in enumerate(self.all) if i not in taken and x.holds in ("real", "text")
        ]
        values = self.source.read(forms | dict.fromkeys(spare, "label"))
        self.labels = {label_name(self.headings[i]): values[i] for i in spare if i in values}
        self.labels |= self.source.counters
        for role, index in indices.items():
            shared = list(indices.values()).count(index) > 1
            self.raw[role] = self._checked(role, values[index].copy() if shared else values[index])

    def _checked(self, role: str, values: np.ndarray) -> np.ndarray:
        kind = values.dtype.kind
        if kind in "Mm" and role not in ("time", "date", "sweep"):
            raise self.needs(f"{self.heading(role)!r} holds dates, not the {role}.", role)
        if kind == "c" and role not in (*_WHOLES, "reference_impedance"):
            raise self.needs(f"{self.heading(role)!r} is complex, unlike the {role}.", "impedance")
        return without_fill(self.reading, self.heading(role), values) if kind in "fc" else values

    def take(self, role: str) -> np.ndarray:
        """Hands over a role's numbers, and strikes its column from the list of unused ones."""
        self.unused.discard(self.index(role))
        return self.raw.pop(role)

    def parts_of(self, index: int) -> set[int]:
        return {i for i, column in enumerate(self.all) if column.matrix == index}

    def keep_rows(self, rows: np.ndarray) -> None:
        """Keeps only these rows of all that was read. `rows` is a mask along one axis."""
        axis = int(np.argmax(rows.shape))
        for arrays in (self.raw, self.labels):
            varying = {name: each for name, each in arrays.items() if each.shape[axis] > 1}
            arrays |= {name: each.compress(rows.ravel(), axis) for name, each in varying.items()}

    def finish(self, ds: xr.Dataset) -> xr.Dataset:
        """Drops the labels that tell nothing, and notes the others and the unused columns."""
        for name in sorted(self.labels.keys() & ds.coords.keys()):
            values = ds[name].to_numpy()
            # Readings that have no time or place of their own have only their labels.
            is_needed = "sweep" in ds.dims and pd.Series(values.ravel()).nunique() > 1
            if name != BLOCK and (is_needed or is_setting(values)):
                self.reading.assume(f"the readings differ in {name}, which is kept as a coordinate")
            else:
                ds = ds.drop_vars(name)
        unused = {i for i in self.unused if self.all[i].holds != "nothing"}
        unused = {i for i in unused if i in self.parsed or label_name(self.headings[i]) not in ds}
        for whole in {column.matrix for column in self.all if column.matrix is not None}:
            parts = self.parts_of(whole)
            unused -= parts if parts <= unused else {whole}
        if unused:
            self.reading.assume(f"these columns are not used: {self._list(sorted(unused), 500)}")
        return ds
