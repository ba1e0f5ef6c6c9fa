"""What a heading says of its numbers: a factor, a scale and a unit, as in "10^5 cm^-3"."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from ..._units import rescale
from .unit_spellings import COUNTS, is_unit

LOST = "?"  # a unit whose symbol did not survive a change of encoding
_NUMBER = r"\d+(?:\.\d*)?"
POWER = rf"(?:{_NUMBER} ?[x*] ?)?10\^[+-]?\d\d?|(?:{_NUMBER})?[eE][+-]?\d\d?"
FACTOR = rf"(?:{POWER}|{_NUMBER})(?![\d.^])"
TENS = rf"(?:{POWER}|10+|0\.0*1)(?![\d.^])"
LOGARITHM = r"log ?_?10|lg|ln|log"
_NO_UNIT = r"|-+|none|n/?a|unitless|dimensionless|no units?|lin|linear"
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
# The square root of hertz, spelled as sqrt(Hz), rtHz, Hz^0.5 or Hz^(-1/2).
_HALF = r"\^?\(?(-)?(?:1[/⁄]\^?2|0?\.5)(?:(?<=\(.{3})\)|(?<=\(.{4})\))?"
_ROOT_HERTZ = re.compile(rf"(?:sqrt|root|rt|√)[ _-]?(?:[({{](hz)[)}}]|(hz))|(hz){_HALF}", re.I)
_SYMBOLS = str.maketrans(
    dict.fromkeys("−–—‐", "-")
    | dict.fromkeys("′’‘`´", "'")
    | dict.fromkeys('″"”“', "''")
    | dict.fromkeys("º˚", "°")
    | {"×": " x ", "·": "*", "⋅": "*", "\ufffd": LOST, "$": "", "\\": "", "∡": "∠"}
)


def plain_text(text: str) -> str:
    """The text with signs, primes and powers in one spelling: cm⁻³ becomes cm^-3."""
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode()  # UTF-8 that was once opened as Windows text
    text = re.sub("[⁰¹²³⁴-⁹⁻]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)
    text = unicodedata.normalize("NFKC", text.translate(_SUPERSCRIPTS).translate(_SYMBOLS))
    text = re.sub(r"\*\*|![UEA](?=-?\d)", "^", text).replace("!N", "")  # IDL's superscripts
    text = re.sub(r"([_^])\{(.*?)\}|(\^)\(([+-]?\d+)\)", r"\1\2\3\4", text)
    text = _ROOT_HERTZ.sub(lambda m: f"{'/' if m[4] else ''}√{m[1] or m[2] or m[3]}", text)
    text = re.sub(r"\((\w*V)\)(?=\^2)", r"\1", text)
    return " ".join(text.split())


@dataclass(frozen=True)
class Measure:
    """What a heading says of its numbers. Under "log10(10^5 cm^-3)", 2 means 10² × 10⁵ cm⁻³."""

    unit: str = ""
    factor: float = 1.0
    scale: str = ""  # "dB", "log10", "ln", or "log" where the base is not stated
    unclear_factor: float = 1.0  # one that may or may not have been applied, as in "R x1000"
    sign: int = 1  # inside the scale, as in log10(-X)
    origin: str = ""  # of a time, as in "seconds since launch"

    def joined(self, other: Self) -> Self | None:
        """Combines two parts of a heading; None if they conflict or their order matters."""
        units = {each.unit.lower() for each in (self, other)} - {""}
        scales = {self.scale, other.scale} - {""}
        factored = [each for each in (self, other) if each.factor * each.unclear_factor != 1]
        if len(units) > 1 and not all(re.match("deg|°", unit) for unit in units):
            return None
        if len(scales) > 1 or len(factored) > 1:
            return None
        if scales and any(not (each.scale or each.unit) for each in factored):
            return None
        return replace(
            self,
            unit=self.unit or other.unit,
            factor=self.factor * other.factor,
            scale=self.scale or other.scale,
            unclear_factor=self.unclear_factor * other.unclear_factor,
            origin=self.origin or other.origin,
        )

    @property
    def is_understood(self) -> bool:
        return self.unit in ("", LOST) or is_unit(self.unit)

    def linear(self, values: np.ndarray, is_power: bool = False) -> np.ndarray:
        """The listed numbers in the unit. A power has 10 dB to a decade, and an amplitude 20."""
        with np.errstate(over="ignore"):
            if self.scale == "ln":
                values = np.exp(values)
            elif self.scale == "dB":
                values = 10 ** (values / (10 if is_power else 20))
            elif self.scale:
                values = 10**values
        return rescale(values if self.sign > 0 else -values, self.factor)


def factor_of(text: str) -> float:
    """The value of a factor such as 2.5x10^-3. It is NaN for zero, which is no factor."""
    text = re.sub(r"^(?=[eE])", "1", re.sub(r" ?[xX*]? ?10\^", "e", text))
    return float(text) or np.nan


def measure_of(text: str) -> Measure:
    """Splits text such as "10^3 ohm" into factor and scale. Whatever is left is the unit."""
    text = re.sub(r"^(?:in units of|units? of|units?:|in) ", "", text.strip(), flags=re.IGNORECASE)
    match = partial(re.fullmatch, string=text, flags=re.IGNORECASE)
    if match(_NO_UNIT):
        return Measure()
    if found := match(r"(\w+) (?:since|after|from) (.+)"):
        return Measure(found[1], origin=found[2])
    if found := match(r"db ?(m|[μum]?v|fs)?|decibels?"):
        return Measure(COUNTS if found[1] else "", scale="dB")
    if found := match(rf"db[ *-]*[(\[]?(?:re[lf]?\.? (?:to )?)?({FACTOR})? ?([^()\[\]]+)[)\]]?"):
        return Measure(found[2], factor_of(found[1] or "1"), "dB")
    if found := match(rf"({LOGARITHM})(?![a-z]) ?(?:of )?[(\[]?(.*?)[)\]]?"):
        inner = measure_of(found[2])
        scale = found[1].lower() if found[1].lower() in ("ln", "log") else "log10"
        return Measure(text) if inner.scale else replace(inner, scale=scale)
    if match("10+"):
        return Measure(unclear_factor=float(text))
    if found := match(rf"[x*]? ?({TENS})(?: ?[x*])? ?(.*)"):
        return Measure(found[2], factor_of(found[1]))
    if found := match(rf"(.+?) ?(?: x|\*) ?({POWER})"):
        return Measure(found[1], factor_of(found[2]))
    if found := match(rf"(.*?) ?(?: x|\*|/) ?({FACTOR})"):
        return Measure(found[1], unclear_factor=factor_of(found[2]))
    return Measure(text)
