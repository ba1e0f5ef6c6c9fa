"""Units as headings spell them: in any letter case, and often without the symbols."""

import re
from functools import lru_cache
from math import pi

from ... import _units as units
from ..._physics.constants import KELVIN_PER_VOLT

COUNTS = "counts"  # the kind of an uncalibrated reading
POWER_DENSITY, AMPLITUDE_DENSITY = "V2 Hz-1", "V/√Hz"  # the two kinds of unit of noise
_VOLTS = "(?:v|volts?)(?: ?rms)?"
_PREFIXES = {
    "f|femto": 1e-15,
    "p|pico|п": 1e-12,
    "n|nano|н": 1e-9,
    "u|μ|micro|мк": 1e-6,
    "m|milli|м": 1e-3,
    "c|centi": 1e-2,
    "k|kilo?|к": 1e3,
    "m|mega?|м": 1e6,
    "g|giga|г": 1e9,
}
# Each kind's names, and the least and greatest prefix that it is ever given.
_PREFIXED = {
    POWER_DENSITY: (rf"{_VOLTS}\^?2(?:rms)?(?: ?/ ?hz| per hz|[ *.]?hz\^?-1)", 1e-15, 1e9),
    AMPLITUDE_DENSITY: (rf"{_VOLTS}(?:[ *]?/ ?| per )√hz", 1e-15, 1e9),
    "Hz": ("hz|hertz|cps|c/s|гц", 1e3, 1e9),
    "ohm": ("ohms?|ω|omega|ом", 1e-3, 1e9),
    "S": (r"s|siemens|mhos?|℧", 1e-12, 1e-3),
    "F": ("f|farads?|ф", 1e-15, 1e-3),
    "H": ("h|henry|henrys|henries", 1e-12, 1e-3),
    "T": ("t|teslas?|тл", 1e-12, 1e-3),
    "s": ("s|secs?|seconds?", 1e-9, 1e-3),
    "m": ("m|meters?|metres?|м", 1e-3, 1e3),
}
_PER = r"(?:(?:1|#|n|e-?|el|elec|electrons?|ions?|particles?|number|no\.?)? ?(?:/|per)? ?)"
# Each kind's spellings that take no prefix, with their sizes.
_WHOLE = {
    "Hz": {r"s\^?-1|1?/s": 1.0, r"rad(?:ians?)?(?: ?/ ?| per | )s(?:ec)?(?:\^?-1)?": 1 / (2 * pi)},
    "s-1": {r"s(?:ec)?\^?-1|(?:1|#)?/s(?:ec)?|per ?s(?:ec|econd)?|hz": 1.0, "khz": 1e3, "mhz": 1e6},
    "S": {r"1?/(?:ohms?|ω)|(?:ohms?|ω)\^?-1": 1.0},
    "T": {"g|gauss": 1e-4, "mg|milligauss": 1e-7, "gammas?|γ": 1e-9},
    "s": {"mins?|minutes?": 60.0, "h|hrs?|hours?": 3600.0, "days?": 86400.0},
    "degree": {
        "degs?\\.?|degrees?|°|grad|град|(?:deg|degrees?|°) ?(?:north|east|n|e)": 1.0,
        "rads?|radians?": 180 / pi,
        "mrad": 0.18 / pi,
    },
    "K": {"k|kelvins?|(?:deg|°) ?k": 1.0, "ev": KELVIN_PER_VOLT, "kev": 1e3 * KELVIN_PER_VOLT},
    "m-3": {
        rf"{_PER}(?:(?:cm|см)\^?-?3|cc|cubic centimet(?:er|re)s?)": 1e6,
        rf"{_PER}(?:[mм]\^?-?3|cubic met(?:er|re)s?)": 1.0,
    },
    "1": {"%|percent|per cent|pct": 1e-2, "‰|per ?mille?": 1e-3, "frac|fraction|ratio|u": 1.0},
    COUNTS: {
        r"(?:adc |raw )?(?:counts?|cnts?|cts)|adc|adu|dn|lsb|a\.? ?u\.?|1"
        r"|arb(?:itrary|\.)?(?: ?u(?:nits?|\.)?)?|uncalibrated": 1.0
    },
}
KINDS = tuple(dict.fromkeys([*_PREFIXED, *_WHOLE]))
# Milli or mega? Only the letter case could tell, and here it does not.
_UNCLEAR = {"mHz": "Hz", **dict.fromkeys(("mohm", "mohms", "MOHM", "MOHMS", "mω"), "ohm")}


@lru_cache(maxsize=4096)
def spelled_sizes(unit: str, kind: str) -> tuple[float, ...]:
    """The unit's size in SI: (1000,) for kHz as Hz, () for ohm as Hz, and two sizes for mHz."""
    if _UNCLEAR.get(unit) == kind:
        return (1e6, 1e-3)
    text = re.sub(r"/\((.*)\)", r"/\1", unit.lower())
    for pattern, size in _WHOLE.get(kind, {}).items():
        if re.fullmatch(pattern, text):
            return (size,)
    names, least, greatest = _PREFIXED.get(kind, ("(?!)", 1, 1))
    if re.fullmatch(names, text):
        return (1.0,)
    gap = "[ -]?" if kind in ("ohm", "Hz", POWER_DENSITY, AMPLITUDE_DENSITY) else ""
    found = [
        size**2 if kind == POWER_DENSITY else size
        for prefix, size in _PREFIXES.items()
        if least <= size <= greatest and re.fullmatch(f"(?:{prefix}){gap}(?:{names})", text)
    ]
    # Letter case tells milli from mega, but "MV/√HZ" is merely written in capitals.
    is_mega = unit[:1].isupper() and "HZ" not in unit
    return (found[is_mega],) if len(found) == 2 else tuple(found)


def sizes(unit: str, kind: str) -> tuple[float, ...]:
    """As `spelled_sizes`, but a rare unit is looked up in pint, which is slow to load."""
    if is_unit(unit) or kind in (COUNTS, "1", AMPLITUDE_DENSITY) or len(unit) < 2:
        return spelled_sizes(unit, kind)
    size = units.factor(unit, kind)
    # pint drops brackets, and would take "R(Ω)" for ronna-ohms.
    return () if size is None or re.search(r"\w[({]", unit) else (size,)


def is_unit(text: str) -> bool:
    return any(spelled_sizes(text, kind) for kind in KINDS)
