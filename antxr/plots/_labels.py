"""Names, units and values as they are written on plots."""

from typing import Any

import numpy as np
import xarray as xr

SYMBOLS = {
    "epsilon": "ε",
    "eta": "η",
    "mu": "μ",
    "n_segments": "N",
    "impedance": "Z",
    "impedance_theory": "closed-form Z",
    "sigma": "σ",
    "potential": "Φ",
    "current": "I",
    "z": "z",
    "z_norm": "z/L",
}
_UNITS = {
    "ohm": "Ω",
    "degree": "°",
    "m-3": "m⁻³",
    "s-1": "s⁻¹",
    "C m-2": "C/m²",
    "1": "",
    "degrees_north": "°N",
    "degrees_east": "°E",
}
_PREFIXES = {-5: "f", -4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
_TAKES_PREFIX = ("Hz", "Ω", "m", "F", "T", "V", "A", "C", "C/m²")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The plotting libraries would read these as HTML, mathematics or format fields.
_LOOKALIKES = str.maketrans({"<": "‹", ">": "›", "$": "﹩", "{": "(", "}": ")", "\\": "∖"})


def plain(text: object) -> str:
    """Text from a user or a file, safe to show on a plot."""
    return " ".join(str(text).translate(_LOOKALIKES).split())


def unit_of(array: xr.DataArray) -> str:
    unit = str(array.attrs.get("units", ""))
    return _UNITS.get(unit, plain(unit))


def name_of(array: xr.DataArray) -> str:
    name, long_name = str(array.name), plain(array.attrs.get("long_name", array.name))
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
    return (
        f"{10.0**exponent:g}"
        if -2 <= exponent <= 3
        else "10" + str(exponent).translate(_SUPERSCRIPTS)
    )


def value_text(value: Any, unit: str = "") -> str:
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[ms]")).removesuffix(".000").replace("T", " ")
    if not isinstance(value, int | float | complex | np.number):
        return plain(value)
    divisor, unit = prefixed(float(np.abs(value)), unit)
    number = f"{(value if np.imag(value) else np.real(value)) / divisor:.4g}".replace("j", "i")
    return f"{number.replace('e+', 'e')}{'' if unit in ('', '°') else ' '}{unit}".removeprefix("+")


def point_text(coordinate: xr.DataArray) -> str:
    """Such as "η = -100" or "angle = 45°"."""
    value = np.asarray(coordinate.values).ravel()[0]
    text = value_text(value, unit_of(coordinate))
    name = str(coordinate.name)
    return (
        text
        if isinstance(value, str)
        else f"{SYMBOLS.get(name, plain(name.replace('_', ' ')))} = {text}"
    )


def estimate_text(value: xr.DataArray, std: xr.DataArray) -> str:
    """Such as "(1.1996 ± 0.0003)×10¹¹ m⁻³", to two figures of the uncertainty."""
    middle, spread = float(value), float(std)
    if not (np.isfinite(middle) and 0 < spread < np.inf):
        return f"{value_text(middle, unit_of(value))} ± {spread:g}"
    size = max(abs(middle), spread)
    divisor, unit = prefixed(size, unit_of(value))
    exponent = int(np.log10(size / divisor))
    power = f"×{power_of_ten(exponent)}" if exponent > 3 else ""
    divisor *= 10.0**exponent if power else 1
    digits = int(np.clip(1 - np.floor(np.log10(spread / divisor)), 0, 8))
    return f"({middle / divisor:.{digits}f} ± {spread / divisor:.{digits}f}){power} {unit}"


def convention_text(ds: xr.Dataset | xr.DataArray) -> str:
    if isinstance(ds, xr.Dataset) and not any(each.dtype.kind == "c" for each in ds.values()):
        return ""
    written = {"exp(-i*omega*t)": "exp(−iωt)", "exp(+j*omega*t)": "exp(+jωt)"}
    return written.get(str(ds.attrs.get("time_convention")), "")
