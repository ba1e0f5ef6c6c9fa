"""Names, units and values as they are written on plots."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._parameters.table import PARAMETERS

SYMBOLS = {name: each.symbol for name, each in PARAMETERS.items() if each.symbol} | {
    "impedance": "Z",
    "impedance_theory": "closed-form Z",
    "impedance_matrix": "Z",
    "sigma": "σ",
    "potential": "Φ",
    "current": "I",
    "z": "z",
    "z_norm": "z/L",
}
# A browser's canvas has no subscripts, so these labels have their symbols only in a file.
POTENTIAL_RESIDUAL, FROM_CLOSED_FORM = "potential residual", "distance from closed form"
WITH_SYMBOLS = {
    POTENTIAL_RESIDUAL: rf"{POTENTIAL_RESIDUAL} $r_\Phi$",
    FROM_CLOSED_FORM: f"{FROM_CLOSED_FORM} $|r_Z|$",
}
_UNITS = {
    "ohm": "Ω",
    "degree": "°",
    "m-3": "m⁻³",
    "s-1": "s⁻¹",
    "C m-2": "C/m²",
    "V2 Hz-1": "V²/Hz",
    "1": "",
    "degrees_north": "°N",
    "degrees_east": "°E",
}
_PREFIXES = {-5: "f", -4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
_TAKES_PREFIX = ("Hz", "Ω", "m", "F", "T", "V", "A", "C", "C/m²", "S", "H", "W")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The plotting libraries would read these as HTML, mathematics or format fields.
_LOOKALIKES = str.maketrans({"<": "‹", ">": "›", "$": "﹩", "{": "(", "}": ")", "\\": "∖"})


def plain(text: object) -> str:
    """Text from a user or a file, safe to show on a plot."""
    return " ".join(str(text).translate(_LOOKALIKES).split())


def unit_of(array: xr.DataArray) -> str:
    return unit_text(str(array.attrs.get("units", "")))


def unit_text(unit: str) -> str:
    return _UNITS.get(unit, plain(unit))


def name_of(array: xr.DataArray) -> str:
    name, long_name = str(array.name), plain(array.attrs.get("long_name", ""))
    long_name = long_name or plain(name.replace("_", " "))
    if name in ("epsilon", "eta", "mu", "n_segments", "z_norm"):
        return f"{long_name} {SYMBOLS[name]}"
    return "z" if name == "z" and "wire" in long_name else long_name


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """A divisor that brings `size` between 1 and 1000, and the unit that goes with it."""
    if unit not in _TAKES_PREFIX or not 0 < size < np.inf:
        return 1.0, unit
    step = int(np.clip(np.log10(size) // 3, -5, 1 if unit == "m" else 3))
    return 1000.0**step, _PREFIXES[step] + unit


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def tick_texts(values: Sequence[float]) -> list[str]:
    """Labels for a logarithmic axis's ticks: all as decimals, or all as powers of ten."""
    if all(not each or 0.00999 < abs(each) < 1001 for each in values):
        return [typeset(f"{each:g}") for each in values]
    return [typeset(re.sub(r"\.?0*e", "e", f"{each:.2e}")) if each else "0" for each in values]


def typeset(number: str) -> str:
    """Writes a number as print does: "-1.2e11" becomes "−1.2×10¹¹"."""
    number = re.sub(r"e([+-]?\d+)", lambda found: "×" + power_of_ten(int(found[1])), number)
    return re.sub(r"(?<![\d.])1×", "", number).replace("-", "−")


def value_text(value: Any, unit: str = "") -> str:
    """A value with its prefixed unit, to four figures, such as "7.5 mm"."""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[ms]")).removesuffix(".000").replace("T", " ")
    if not isinstance(value, int | float | complex | np.number):
        return plain(value)
    divisor, unit = prefixed(float(np.abs(value)), unit)
    number = f"{(value if np.imag(value) else np.real(value)) / divisor:.4g}".replace("j", "i")
    return f"{number.replace('e+', 'e')}{'' if unit in ('', '°') else ' '}{unit}".removeprefix("+")


def point_text(coordinate: xr.DataArray) -> str:
    """A coordinate's name and value, such as "η = −100" or "angle = 45°"."""
    value = np.asarray(coordinate.values).ravel()[0]
    text = value_text(value, unit_of(coordinate))
    name = str(coordinate.name)
    if isinstance(value, str):
        return {"segmentation": f"{text} segments", "port": f"port {text}"}.get(name, text)
    words = SYMBOLS.get(name) or plain(name.replace("_", " "))
    return f"{words} = {typeset(text) if isinstance(value, np.number) else text}"


def estimate_text(value: xr.DataArray, std: xr.DataArray) -> str:
    """A value to two figures of its error, such as "(1.19960 ± 0.00031)×10¹¹ m⁻³"."""
    middle, spread = float(value), float(std)
    if not (np.isfinite(middle) and 0 < spread < np.inf):
        return f"{value_text(middle, unit_of(value))} ± {spread:g}"
    size = max(abs(middle), spread)
    divisor, unit = prefixed(size, unit_of(value))
    exponent = int(np.floor(np.log10(size / divisor)))
    power = f"×{power_of_ten(exponent)}" if abs(exponent) > 3 else ""
    divisor *= 10.0**exponent if power else 1
    digits = int(np.clip(1 - np.floor(np.log10(spread / divisor)), 0, 8))
    return f"({middle / divisor:.{digits}f} ± {spread / divisor:.{digits}f}){power} {unit}"
