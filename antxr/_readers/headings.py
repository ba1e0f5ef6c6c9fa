"""Tells what a column holds, and in what unit, from a heading such as "Frequency (MHz)"."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .. import _units as units


class Role(NamedTuple):
    """A quantity that a reader looks for. Names are patterns, matched in lower case."""

    unit: str
    names: str
    names_with_unit: str = ""
    """Those that mean this only beside a unit of the right kind, as in "Z (deg)"."""
    hint: str = ""
    """The hint that gives its unit."""
    choices: tuple[str, ...] = ()


Roles = Mapping[str, Role]

PLACE_ROLES = {
    "time": Role(
        "s",
        "time|epoch|utc|date|datetime|timestamp|timeutc",
        "t|ut",
        "time_unit",
        ("s", "ms", "min", "h"),
    ),
    "altitude": Role("m", "alt|altitude|height", "h", "altitude_unit", ("km", "m")),
    "latitude": Role("degree", "lat|glat|latitude"),
    "longitude": Role("degree", "lon|glon|longitude"),
}

_BRACKETED = re.compile(r"(.*?)\s*[(\[{<]\s*(?:in\s+)?([^()\[\]]*?)\s*[)\]}>]")
_SEPARATOR = re.compile(r"\s+in\s+|\s*[_/,:]\s*|\s+")
# Headings come in any letter case. Of each of these, only one reading is ever meant.
_SPELLINGS = {
    "Hz": "hz|hertz",
    "kHz": "khz",
    "MHz": "mhz",
    "GHz": "ghz",
    "ohm": "ohms?|ω",
    "kohm": "k ?(ohms?|ω)",
    "degree": "deg|degs|degrees?|°|degrees?_?(north|east|n|e)",
    "radian": "rad|radians?",
    "km": "km",
    "m": "m",
    "s": "s|secs?",
    "ms": "ms",
    "1/s": r"s\^?-1|1?/s",
    "nT": "nt",
    "tesla": "t",
    "K": "k",
    "eV": "ev",
    "cm^-3": r"(1?/|per_?)?cm\^?-?3|(1?/|per_?)?cc",
    "m^-3": r"(1?/|per_?)?m\^?-?3",
    "percent": "%|percent|pct",
}
# Milli or mega? Only the letter case could tell, and here it does not.
_UNCLEAR = ("mHz", "mohm", "mohms", "MOHM", "MOHMS", "mω")


def unit_factor(unit: str, target: str) -> float | None:
    """What turns a heading's unit into `target`; None if that is not clear."""
    text = unicodedata.normalize("NFKC", unit).replace("−", "-").strip()
    if text in _UNCLEAR:
        return None
    for spelling, pattern in _SPELLINGS.items():
        if re.fullmatch(pattern, text.lower()):
            text = spelling
            break
    if (text, target) == ("eV", "K"):
        return 11604.518121550082
    if (text, target) == ("Hz", "s-1"):
        return 1.0
    return units.factor(text, target)


def is_unit(text: str) -> bool:
    bare = text.strip("()[] ").lower()
    return any(re.fullmatch(pattern, bare) for pattern in _SPELLINGS.values())


def key(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[^\w|+∠]|_", "", unicodedata.normalize("NFKC", name).lower())


def splits(heading: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to read a heading as (name, unit, whether the unit stood in brackets)."""
    heading = heading.strip()[:200]
    if match := _BRACKETED.fullmatch(heading):
        yield match[1], match[2], True
    for match in _SEPARATOR.finditer(heading):
        yield heading[: match.start()], heading[match.end() :], False


def unit_in(heading: str, role: Role) -> str | None:
    """The unit that a heading states, even a wrong one if it stands in brackets."""
    for _, unit, bracketed in splits(heading):
        if unit in _UNCLEAR or (unit and unit_factor(unit, role.unit) is not None):
            return unit
        if bracketed and unit and not re.fullmatch(role.names, key(heading)):
            return None if unit in ("-", "1") else unit
    return None


def role_of(heading: str, roles: Roles) -> str | None:
    for name, role in roles.items():
        if re.fullmatch(role.names, key(heading)):
            return name
    readings = [(key(name), unit, bracketed) for name, unit, bracketed in splits(heading)]
    for text, unit, _ in readings:
        for name, role in roles.items():
            named = text and re.fullmatch(f"{role.names}|{role.names_with_unit}", text)
            if named and unit and (unit in _UNCLEAR or unit_factor(unit, role.unit) is not None):
                return name
    for text, _, bracketed in readings:
        for name, role in roles.items():
            if bracketed and re.fullmatch(role.names, text):
                return name
    return None
