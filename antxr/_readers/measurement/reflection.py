"""The impedance that a reflection coefficient stands for."""

import re
from collections.abc import Iterable

import numpy as np

from ..._units import from_text
from ..columns.conversion import Converter, Unit
from ..headings.factors_and_scales import Measure
from ..headings.known_names import subject_of
from ..headings.parsing import stated_unit
from ..headings.unit_spellings import spelled_sizes
from ..hints import Reading

_NUMBER = r"(?<![\d.])(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_MENTION = re.compile(
    r"(\bz_?[0o]\b|\bz_?ref\b|reference|(?:ref\w*|system|port)[ _.]*imp\w*\.?|(?:normali[sz]ed|"
    rf"referred|referenced) to)(?: ?[(\[]?(ohms?|Ω)[)\]]?)?(?: is)?[\s=:,;\"]{{1,6}}{_NUMBER}"
    r" ?(k?(?:ohms?|Ω))?",
    re.IGNORECASE,
)
_OHMS = r"(?:ohms?|[ΩΩ])(?![^\W_])"
_ANY_RESISTANCE = re.compile(
    rf"{_NUMBER}[ _-]?(k|kilo)?{_OHMS}|(k?){_OHMS}[)\]\s=:,;\"]{{1,6}}{_NUMBER}", re.IGNORECASE
)
_REFERENCE_LIKE = re.compile(r"(?i)z_?0|z_?ref|(?:ref|char|port).*(?:imp|ohm|Ω)")


def s11_size(converter: Converter, role: str) -> np.ndarray:
    """|S11| from a column of it, of return loss or of the standing-wave ratio."""
    columns, reading = converter.columns, converter.reading
    text, unit = columns.heading(role), converter.unit(role)
    if role == "vswr":
        ratio = converter.converted(role, unit)
        if np.any(ratio < 1):
            raise reading.error(f"{text!r} has the ratio {np.nanmin(ratio):g}, which is below 1.")
        return (ratio - 1) / (ratio + 1)
    raw = columns.raw[role] * columns.parse(role).sign
    hinted = reading.choice("s11_unit", ["dB", "linear"])
    stated = "dB" if unit.measure.scale == "dB" or role == "return_loss" else None
    stated = stated or ("linear" if unit.measure != Measure() or "lin" in text.lower() else None)
    if hinted and stated and hinted != stated:
        raise reading.error(f"s11_unit={hinted!r} contradicts {text!r}. Leave out the hint.")
    if not hinted and not stated:
        if np.any((raw < 0) | (raw > 1.5)):
            problem = f"{text!r} states no unit, and is not from 0 to 1."
            raise reading.needs("s11_unit", problem, ["dB", "linear"])
        reading.assume(f"{text!r} is linear, not in dB (s11_unit=)")
    in_decibels = "dB" in (hinted, stated)
    if not in_decibels and np.any(raw < 0) and not unit.measure.scale:
        raise reading.error(f"{text!r} is negative, so it is not linear. Try s11_unit='dB'.")
    size = converter.converted(role, Unit(Measure(scale="dB"), "1", 1.0) if in_decibels else unit)
    known = size[np.isfinite(size)]
    typical = np.median(known) if known.size else 1
    if role == "return_loss" and typical < 1:
        reading.assume(f"{text!r} is negative, so it is S11 in dB rather than a loss")
    elif role == "return_loss":
        return 1 / size
    elif in_decibels and (typical > 1.02 or (np.all(known > 1) and np.any(known > 1.01))):
        problem = f"{text!r} is above 0 dB, as a return loss is and a passive S11 is not."
        raise columns.needs(problem, "return_loss")
    return size


def from_s11(converter: Converter, s11: np.ndarray) -> np.ndarray:
    """Z = Z₀ (1 + S)/(1 − S)."""
    return (1 + s11) / (1 - s11) * _reference(converter)


def _reference(converter: Converter) -> np.ndarray | float:
    """Z₀ in ohms: from a column, the hint or a comment. It is 50 if nothing suggests another."""
    columns, reading = converter.columns, converter.reading
    hinted = hinted_reference(reading)
    if "reference_impedance" in columns.raw:
        text = columns.heading("reference_impedance")
        values = converter.value("reference_impedance", "ohm")
        if np.isfinite(values).sum() == 1:
            values = values[np.isfinite(values)]
        is_split = "reference_reactance" in columns.raw
        imaginary = columns.take("reference_reactance") if is_split else values.imag
        if np.any(values.real <= 0) or np.any(abs(imaginary) > 0):
            raise reading.error(f"the reference {text!r} must be real and positive. Export Z.")
        if hinted is not None and np.any(abs(values / hinted - 1) > 1e-6):
            raise reading.error(f"reference_impedance= contradicts {text!r}. Leave out the hint.")
        return values
    if hinted is not None:
        return hinted
    for index in sorted(columns.unused - columns.parsed.keys()):
        text = columns.headings[index]
        ohms = set(columns.source.sample(index) if spelled_sizes(stated_unit(text), "ohm") else ())
        if _REFERENCE_LIKE.search(text) or (len(ohms) == 1 and ohms != {50}):
            advice = "Pass its value as reference_impedance=, or name it in columns=."
            raise reading.needs("reference_impedance", f"{text!r} may be the reference. {advice}")
    own = (columns.all[i].remarks for i, x in columns.parsed.items() if subject_of(x.role) == "S11")
    in_headings = {each.reference for each in columns.parsed.values() if each.reference}
    return reference_in_notes(reading, "\n".join([columns.source.comments, *own]), in_headings)


def hinted_reference(reading: Reading) -> float | None:
    if (given := reading.hints.get("reference_impedance")) is None:
        return None
    value = from_text("reference_impedance", str(given), "ohm")
    if isinstance(value, complex) or not 0 < value < np.inf:
        raise reading.error(f"reference_impedance = {given!r} must be positive and finite.")
    return value


def reference_in_notes(reading: Reading, text: str, in_headings: Iterable[float] = ()) -> float:
    """The reference that the notes plainly state, or else 50 ohm. Raises if they leave doubt."""
    stated, is_firm = set(in_headings), True
    for name, before, number, after in _MENTION.findall(text):
        stated.add(_in_ohms(number, after))
        is_firm &= bool(before or after or "imp" in name.lower())
    if len(stated) == 1 and (is_firm or stated == {50}) and 0 < min(stated) < np.inf:
        reading.assume(f"S11 is referred to {min(stated):g} ohm, as the file says")
        return stated.pop()
    # Any other resistance that the file mentions may be the reference, in unfamiliar words.
    stated |= {_in_ohms(a or b, k or kilo) for a, k, kilo, b in _ANY_RESISTANCE.findall(text)}
    if stated - {50}:
        choices = [f"{value:g}" for value in [*sorted(stated - {50}, reverse=True)[:10], 50]]
        problem = "its comments mention a resistance that may be the reference of S11."
        raise reading.needs("reference_impedance", problem, choices)
    reading.assume("S11 is referred to 50 ohm (reference_impedance=)")
    return 50.0


def _in_ohms(number: str, unit: str) -> float:
    return float(number.replace(",", ".")) * (1e3 if unit[:1] in ("k", "K") else 1)
