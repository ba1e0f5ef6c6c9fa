"""Tells what a column holds. A heading is recognised only if every part of it is accounted for."""

import re
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from .factors_and_scales import LOST, Measure
from .parsing import Heading, Marking, readings_of
from .unit_spellings import is_unit, sizes

# What may change the meaning of the numbers, if it is left over in a name.
_ARITHMETIC = re.compile(
    r"[*^%√‰π]|/ ?\d|\d ?/|\d ?(?:σ|sigma)|(?<![a-z])(?:db\w*|log\d*|lg|ln|sqrt|squared?|variance"
    r"|norm\w*|inver\w+|conj\w*|neg|negat\w+|minus|\d+e[+-]?\d+|x ?10+|kilo|mega|milli|thousands?"
    r"|millions?|scaled|(?<=.)z0|per ?cent)(?![a-z])",
    re.IGNORECASE,
)


class Role(NamedTuple):
    """A quantity that a reader looks for. Names are patterns, matched against a heading's key."""

    kinds: tuple[str, ...]  # of the units that it may have; it is converted to the first that suits
    names: str
    other_names: str = ""  # These give way to a column that has one of `names`.
    names_with_unit: str = ""  # These count only beside a unit of the right kind, as in "Z (deg)".
    hint: str = ""  # the hint that gives its unit
    choices: tuple[str, ...] = ()  # usual values of that hint
    in_db: bool = False  # whether it may be in decibels

    def suits(self, measure: Measure) -> bool:
        if measure.scale == "dB" and not self.in_db:
            return False
        return measure.unit in ("", "1", LOST) or any(sizes(measure.unit, x) for x in self.kinds)


Roles = Mapping[str, Role]
MISFIT = 99  # the rank of a heading whose unit does not suit its name
_pattern = cache(re.compile)


def recognised(heading: str, roles: Roles, hints: Container[str] = ()) -> Heading | None:
    """The heading parsed as one of the roles, or None. `hints` are the names of those given."""
    bare = misfit = None
    # One look at all the names together spares most readings a look at each role's.
    any_name = _pattern("|".join(names for spec in roles.values() for names in spec[1:4]))
    for each in (each for each in readings_of(heading) if any_name.fullmatch(each.key)):
        name = each.key
        for role, spec in roles.items():
            if (rank := _rank(name, each.measure, spec, hints)) is None:
                continue
            found = replace(each, role=role, rank=each.rank + rank + bool(each.measure.scale))
            # A reading with a unit comes first: "time (s)" is not "times".
            if spec.suits(each.measure) and each.measure.unit:
                return found
            if spec.suits(each.measure):
                bare = bare or found
            # "z (m)" is no impedance, but "Frequency (furlongs)" is a frequency in a wrong unit.
            elif each.marking == Marking.BRACKETS and (name[2:] or not each.measure.is_understood):
                misfit = misfit or replace(found, rank=MISFIT)
    return bare or misfit


def _rank(name: str, measure: Measure, spec: Role, hints: Container[str]) -> int | None:
    """How well a name suits a role, from 0 for the best; None if it does not."""
    if name and _pattern(spec.names).fullmatch(name):
        return 0
    if name and _pattern(spec.other_names).fullmatch(name):
        return 1
    if spec.names_with_unit and _pattern(spec.names_with_unit).fullmatch(name):
        if measure.unit not in ("", "1", LOST):
            # Alone, "MHz" and "counts" say what a column is, but "ohm" does not.
            is_clear = name or not sizes(measure.unit, "ohm")
            return 2 * (not name) if is_clear and spec.suits(measure) else None
        return 2 if name and spec.hint in hints and spec.suits(measure) else None
    return None


def described(heading: str, spec: Role) -> Heading:
    """Parses a heading whose role is known already, so that its name need not be."""
    readings = [each for each in readings_of(heading) if each.marking > Marking.GLUED]
    bare = [each for each in readings if each.measure.unit in ("", "1")]
    with_unit = [each for each in readings if each not in bare]
    suitable = [each for each in with_unit if spec.suits(each.measure)]
    # The "s" of "col_s" and the "min" of "f_min" are no units of another kind.
    words = {x.measure.unit for x in with_unit if not re.fullmatch(".|min|raw", x.measure.unit)}
    units = {word for word in words if is_unit(word)}
    stated = [x for x in with_unit if x.marking == Marking.BRACKETS or x.measure.unit in units]
    best = min(suitable or stated or bare or readings, key=lambda each: len(each.key))
    odd = _ARITHMETIC.search(re.sub(r"(?i)v\(.*\)/i\(.*\)", "", best.name))
    return replace(best, unexplained=odd[0] if odd else best.unexplained)
