"""Converts text, pint or astropy quantities, and `units` attributes to SI.

Inside antxr every number is a plain float in SI, so units are dealt with once, on the way in. pint
does the conversion. It is slow to start, and so is imported only for an uncommon unit.
"""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from ._errors import InputError

_NUMBER = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|inf\b|nan\b)"
_NUMBER_AND_UNIT = re.compile(rf"({_NUMBER})\s*(.*)", re.DOTALL)
# A unit may hold only names with small whole powers. Given more, pint would work out any
# arithmetic in the text, however long that took.
_FACTOR = r"(?:1|[^\W\d]+|%)(?:\*\*-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:[*/]| ){_FACTOR})*")
_SUPERSCRIPTS = str.maketrans("⁻−¹²³", "--123")
# pint lacks these spellings, or takes them for something else. Its own gauss, for example, is
# the Gaussian unit, which it will not convert to tesla.
_SPELLINGS = {
    "G": "si_gauss",
    "gauss": "si_gauss",
    "Gauss": "si_gauss",
    "mG": "millisi_gauss",
    "gamma": "nT",
    "degrees_north": "degree",
    "degrees_east": "degree",
}
# The factors of the commonest units, by their SI unit. They spare most calls the third of a
# second that starting pint takes.
EVERYDAY = {
    "m": {"mm": 1e-3, "cm": 1e-2, "km": 1e3},
    "Hz": {"kHz": 1e3, "MHz": 1e6},
    "m-3": {"cm^-3": 1e6, "m^-3": 1.0},
    "T": {"nT": 1e-9},
    "F": {"pF": 1e-12},
}


@lru_cache(maxsize=1)
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("si_gauss = 1e-4 tesla")
    registry.define("@alias ohm = Ohm = Ohms")
    return registry


def _in_pint_spelling(unit: str) -> str:
    """Rewrites a unit such as "cm-3", "cm⁻³" or "el/cm^3" in pint's syntax."""
    text = unit.strip().translate(_SUPERSCRIPTS).replace("°", "degree")
    text = re.sub(r"^(?:ions|electrons|particles|el)\b\s*", "", text)
    text = re.sub(r"[{}()]", "", text) if "/" not in text else text
    text = re.sub(r"\s*(\*\*|[*/^])\s*", r"\1", text).replace("^", "**")
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"**\1", re.sub(r"^#?/", "1/", text))
    return _SPELLINGS.get(text, text) or "1"


@lru_cache(maxsize=256)
def factor(unit: str, target: str) -> float | None:
    """Returns the number by which a value in `unit` is multiplied to be in `target`.

    It is None if `unit` is unknown, measures another kind of quantity, or has an offset as °C has.
    The radian counts as a dimension, so that rad/s is never taken for Hz.
    """
    if unit == target:
        return 1.0
    if unit in EVERYDAY.get(target, ()):
        return EVERYDAY[target][unit]
    texts = [_in_pint_spelling(text) for text in (unit, target)]
    if len(unit) > 60 or not _UNIT.fullmatch(texts[0]):
        return None
    registry = _registry()
    try:
        (size, kind), (target_size, target_kind) = (
            registry.get_root_units(registry.parse_units(text)) for text in texts
        )
        has_offset = registry.Quantity(0.0, texts[0]).to_root_units().magnitude != 0
    except Exception:  # pint raises many unrelated types for text that it cannot parse
        return None
    if kind != target_kind or has_offset:
        return None
    # pint's arithmetic can leave a rounding error in a round factor such as 1e6.
    exact = size / target_size
    rounded = float(f"{exact:.6g}")
    return rounded if abs(rounded / exact - 1) < 1e-14 else exact


def convert(name: str, values: Any, unit: str, target: str) -> Any:
    """Converts `values` from `unit` to `target`. The error for a wrong unit calls them `name`."""
    scale = factor(unit, target)
    if scale is None:
        wanted = "no unit" if target == "1" else f"a unit of the same kind as {target}"
        raise InputError(f"{name} is given in {unit!r}, but takes {wanted}.")
    return rescale(values, scale)


def rescale(values: Any, scale: float) -> Any:
    """Multiplies by a unit's factor, so that a round number stays round."""
    if scale == 1:
        return values
    # Dividing by 1000 rounds correctly, where multiplying by 0.001 does not.
    return values * scale if scale > 1 else values / float(f"{1 / scale:.15g}")


def from_text(name: str, text: str, target: str) -> complex | float:
    """Reads text such as "100 kHz", "5e4 cm^-3" or "1+0.05j" as a number in the unit `target`.

    A bare number is taken to be in `target` already. An error calls the value `name`.
    """
    stripped = text.strip().replace("−", "-")
    try:
        number = complex(re.sub(r"\s*([+-])\s*", r"\1", re.sub(r"(?<=\d)i$", "j", stripped)))
        return number if number.imag else number.real
    except ValueError:
        match = _NUMBER_AND_UNIT.fullmatch(stripped)
    if match is None or re.match(r"[\d,.](?!/)", match[2]):
        example = "1.5" if target == "1" else f"1.5 {target}"
        raise InputError(
            f"{name} = {text!r} is not a number. Write it like {example!r}, with a decimal point."
        )
    return float(f"{convert(f'{name} = {text!r}', float(match[1]), match[2], target):.15g}")


def split_quantity(value: Any) -> tuple[np.ndarray, str] | None:
    """Splits a pint or astropy quantity into numbers and a unit. Anything else gives None."""
    if hasattr(type(value), "magnitude") and hasattr(type(value), "units"):
        return np.asanyarray(value.magnitude), format(value.units, "D").replace("dimensionless", "")
    if hasattr(type(value), "unit") and hasattr(type(value), "value") and value.unit is not None:
        return np.asanyarray(value.value), str(value.unit)
    return None
