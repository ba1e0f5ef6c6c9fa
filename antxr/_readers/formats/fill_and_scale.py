"""How binary formats mark a value as missing or packed, by the ISTP and the CF conventions."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..hints import Reading

FILL_NAMES = ("fillval", "_fillvalue", "fill_value", "missing_value", "storage_fill")
"""Attributes, in lower case. A format's module lists its own pad or fill under the last."""
_UNKNOWN_PACKING = ("scale", "scaling", "slope", "offset", "intercept")


def _numbers(attrs: Mapping[str, Any], *names: str) -> list[np.ndarray]:
    """The numbers under these attributes, whose names may be in any letter case."""
    result = []
    for value in (as_complex(np.ravel(x)) for name, x in attrs.items() if name.lower() in names):
        with suppress(ValueError, TypeError):  # Some writers give a number as text.
            result.append(value if value.dtype.kind in "iufc" else value.astype(float))
    return [each for each in result if each.size]


def is_complex_pair(dtype: np.dtype) -> bool:
    """Whether it is a compound type of a real and an imaginary part."""
    names = " ".join(dtype.names or ()).lower()
    return names in ("r i", "re im", "real imag", "real imaginary")


def as_complex(data: np.ndarray) -> np.ndarray:
    """Complex numbers from a compound type of two parts. Any other array is returned as it is."""
    if not is_complex_pair(data.dtype):
        return data
    real, imaginary = (data[name] for name in data.dtype.names or ())
    result = real.astype(np.result_type(real, np.complex64))
    result.imag = imaginary
    return result


def missing_values(
    reading: Reading, name: str, stored: np.ndarray, attrs: Mapping[str, Any], is_time: bool
) -> np.ndarray:
    """True where a stored value is masked as never written, is a fill value, or is out of range."""
    data, missing = np.ma.getdata(stored), np.array(np.ma.getmaskarray(stored))
    parts = (data.real, data.imag) if data.dtype.kind == "c" else (data,)
    for fill in (each for found in _numbers(attrs, *FILL_NAMES) for each in found):
        if data.dtype.kind == "u" and -(2 ** (8 * data.itemsize - 1)) <= fill.real < 0:
            fill = fill.astype(int).astype(data.dtype)  # as its writer stored it
        # A real fill value may stand in either part, but one part of a true value may be zero.
        for part in parts if fill and not fill.imag else (data,):
            missing |= part == _at_precision(fill if fill.imag else fill.real, part)
    outside = np.logical_or.reduce([_out_of_range(part, attrs, len(parts) > 1) for part in parts])
    if is_time and _is_stale(parts[0][~missing], outside[~missing]):
        reading.assume(f"{name}: its VALIDMIN or VALIDMAX excludes sound times, and is ignored")
    else:
        missing |= outside
    if count := np.count_nonzero(missing):
        reading.assume(f"{name}: {count} fill, unwritten or out-of-range values are missing")
    return missing


def _is_stale(times: np.ndarray, outside: np.ndarray) -> bool:
    """Whether a mission has outlived the range of dates that its files' template allows.

    It has if half the times are outside, or if those outside carry on from the rest.
    """
    count = np.count_nonzero(outside)
    if not count or 2 * count >= len(times):
        return bool(count)
    is_near = times[-1] - times[-2] <= times[-2] - times[0]
    return bool(not outside[0] and np.all(times[1:] > times[:-1]) and (count > 1 or is_near))


def _at_precision(number: Any, data: np.ndarray) -> Any:
    """Rounds an attribute as the data are. In single precision, 9999.9 is another number."""
    return number.astype(data.dtype) if data.dtype.kind in "fc" else number


def _out_of_range(data: np.ndarray, attrs: Mapping[str, Any], is_part: bool) -> np.ndarray:
    ranges = _numbers(attrs, "valid_range")
    lower = _numbers(attrs, "validmin", "valid_min") + [each[:1] for each in ranges]
    upper = _numbers(attrs, "validmax", "valid_max") + [each[1:] for each in ranges]
    # A lower limit of zero on complex data can only mean its magnitude.
    lower = [limit for limit in lower if not is_part or np.all(limit.real < 0)]
    outside = np.zeros(data.shape, dtype=bool)
    for limits, is_beyond in ((lower, np.less), (upper, np.greater)):
        for limit in (each.real for each in limits if each.size in (1, *data.shape[-1:])):
            # Limits in floating point on packed integers are meant for the unpacked values.
            is_unpacked = limit.dtype.kind == "f" and data.dtype.kind in "iu"
            values = _unpacked(data.astype(float), attrs) if is_unpacked else data
            outside |= is_beyond(values, _at_precision(limit.squeeze(), values))
    return outside


def _unpacked(values: np.ndarray, attrs: Mapping[str, Any]) -> np.ndarray:
    for scale in _numbers(attrs, "scale_factor")[:1]:
        values = values * float(scale[0].real)
    for offset in _numbers(attrs, "add_offset")[:1]:
        values = values + float(offset[0].real) * (1 + 1j if values.dtype.kind == "c" else 1)
    return values


def unpacked(reading: Reading, name: str, data: np.ndarray, attrs: Mapping[str, Any]) -> np.ndarray:
    """The stored values × scale_factor + add_offset, in double precision."""
    if _numbers(attrs, "scale_factor", "add_offset"):
        reading.assume(f"{name}: its scale_factor and add_offset are applied")
    for key in _UNKNOWN_PACKING:
        if any(each[0] not in (0, 1) for each in _numbers(attrs, key)):
            reading.assume(f"{name}: its attribute {key} follows no convention, and is not applied")
    values = np.require(np.ma.getdata(data), complex if data.dtype.kind == "c" else float, "W")
    return np.asarray(_unpacked(values, attrs))
