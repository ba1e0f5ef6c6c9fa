"""Cells that carry a unit, as in "1.5 MHz", or an SI prefix, as in "2.2k"."""

import re
from math import isnan
from typing import NamedTuple, Self

from ..._units import rescale
from ..headings.factors_and_scales import plain_text
from ..headings.parsing import stated_unit
from ..headings.unit_spellings import KINDS, spelled_sizes
from .cell_numbers import number

_SUFFIXED = re.compile(r"([+\-−]?[\d.,]+(?:[eE][+-]?\d+)?)( ?)(?![eEdD][+-]?\d)([^\d\s.,].{0,12})")
_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3}
_PREFIXES |= {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_TAKE_PREFIXES = ("Hz", "ohm", "S", "F", "H", "degree")


class Suffixes(NamedTuple):
    """Reads a column whose cells end in a unit or a prefix, and gives them all in one unit."""

    unit: str  # that the numbers are returned in; empty for cells that have only prefixes
    kind: str = ""
    is_in_heading: bool = True

    @classmethod
    def of(cls, heading: str, sample: list[str]) -> Self | None:
        """The column's suffixes; None unless its cells have some, and all are of one kind."""
        found = [match for cell in sample if (match := _SUFFIXED.fullmatch(cell))]
        suffixes, stated = [plain_text(match[3]) for match in found], stated_unit(heading)
        if not found:
            return None
        # Under "height", 5m is five metres.
        takes_prefixes = any(spelled_sizes(stated, kind) == (1,) for kind in _TAKE_PREFIXES)
        are_prefixes = set(suffixes) <= _PREFIXES.keys() and not any(match[2] for match in found)
        if are_prefixes and (takes_prefixes or not (stated or set(suffixes) & set("mKG"))):
            return cls("")
        unit = stated or suffixes[0]
        for kind in KINDS:
            if all(len(spelled_sizes(each, kind)) == 1 for each in (unit, *suffixes)):
                return cls(unit, kind, bool(stated))
        return None

    @staticmethod
    def without(cell: str) -> str:
        return found[1] if cell[-1:].isalpha() and (found := _SUFFIXED.fullmatch(cell)) else cell

    def number(self, cell: str, decimal: str) -> float | None:
        found = _SUFFIXED.fullmatch(cell)
        value = number(found[1] if found else cell, decimal)
        if not found or value is None:
            # Among "1 kHz" and "2 MHz", a bare 5 is in no known unit.
            return value if self.is_in_heading or not value or isnan(value) else None
        suffix = plain_text(found[3])
        if not self.unit:
            return rescale(value, _PREFIXES[suffix]) if suffix in _PREFIXES else None
        sizes = spelled_sizes(suffix, self.kind)
        own = spelled_sizes(self.unit, self.kind)[0]
        return rescale(value, float(f"{sizes[0] / own:.15g}")) if len(sizes) == 1 else None
