"""Checks one parameter, given as a number, text, quantity, list or DataArray, and puts it in SI."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .. import _units as units
from .._errors import InputError, unknown_name
from .._parameters.rules import FINITE, LATITUDE, NOT_NEGATIVE
from .._parameters.table import PARAMETERS
from .._physics.constants import KELVIN_PER_VOLT
from .._physics.wire.mesh import SEGMENTATIONS, cubic_lengths
from .._results.variables import ION_PREFIX, meaning

MAX_RANGE = 20_000_000
# No ionosphere is colder than this in K, so a lower bare number is one in eV that lost its unit.
COLDEST = 100
TEMPERATURES = tuple(name for name, each in PARAMETERS.items() if each.meaning.units == "K")
LOST_ELECTRONVOLTS = (
    f"is in kelvin, and must be above {COLDEST}. For electronvolts, write '0.1 eV', or give a "
    "DataArray the attribute units='eV'"
)

Parameter = Any
"""A number, text with a unit, a quantity, a list or 1-D array of those, or a DataArray."""


# These are checked as parameters are, though `solve` does not sweep them.
_OTHER_RULES = {
    **dict.fromkeys(("plasma_frequency", "gyro_frequency", "speed"), NOT_NEGATIVE),
    **dict.fromkeys(("altitude", "longitude", "x", "y", "z"), FINITE),
    "latitude": LATITUDE,
}
_RULES = {name: each.rule for name, each in PARAMETERS.items()} | _OTHER_RULES


def checked(name: str, value: Parameter) -> Any:
    """The parameter in SI, as a Python scalar, a read-only 1-D array or a DataArray.

    `name` decides its unit and its range. A value that breaks either raises `InputError`.
    """
    result = _checked_in_si(name, value)
    if name not in TEMPERATURES:
        return result
    kelvin = np.asarray(result)
    if not (low := (kelvin > 0) & (kelvin <= COLDEST)).any():
        return result
    if not _has_unit(value):
        _refuse(name, kelvin, low, LOST_ELECTRONVOLTS)
    # So low a temperature keeps its unit, or it would be refused when it is next checked.
    if not isinstance(result, xr.DataArray):
        result = xr.DataArray(kelvin, dims=[name] * kelvin.ndim)
    return result.assign_attrs(units="K")


def _has_unit(value: Parameter) -> bool:
    if isinstance(value, xr.DataArray):
        return "units" in value.attrs or _has_unit(value.data)
    if isinstance(value, str):
        return value.strip()[-1].isalpha()
    # The items of a list are checked one by one, so any that lacked a unit has been refused.
    is_list = isinstance(value, Sequence) and not set(map(type, value)) <= {int, float, complex}
    return is_list or units.split_quantity(value) is not None


def _checked_in_si(name: str, value: Parameter) -> Any:
    if isinstance(value, xr.DataArray):
        return _checked_data_array(name, value)
    values = _values(name, value)
    if values.ndim > 1:
        raise InputError(
            f"{name} has shape {values.shape}. Give a flat list, or an xarray.DataArray whose "
            "dimensions have names."
        )
    values = _validated(name, values, may_be_missing=False)
    if values.ndim == 0:
        return values.item()
    _refuse_repeats(name, values)
    values.flags.writeable = False
    return values


def _checked_data_array(name: str, array: xr.DataArray) -> xr.DataArray:
    data = array.data if units.split_quantity(array.data) else array.to_numpy()
    values = _values(name, data)
    if name != "segmentation" and "units" in array.attrs and not units.split_quantity(data):
        values = _in_si(name, partial(units.convert, name, values, str(array.attrs["units"])))
    values = _validated(name, values, may_be_missing=True)
    values.flags.writeable = False
    kept = {
        key: array.attrs[key] for key in ("source", "comment", "synthetic") if key in array.attrs
    }
    return xr.DataArray(values, coords=array.coords, dims=array.dims, attrs=kept)


def _in_si(name: str, in_unit: Callable[[str], Any]) -> np.ndarray:
    """The value in SI, from a function that gives it in a unit. A temperature may be in eV or V."""
    unit = "m" if name in ("x", "y") else meaning(name).units or "1"
    try:
        return np.asarray(in_unit(unit))
    except InputError:
        for energy in ("eV", "V") if unit == "K" else ():
            with suppress(InputError):
                return np.asarray(in_unit(energy) * KELVIN_PER_VOLT)
        raise


def _values(name: str, value: Any) -> np.ndarray:
    """A new array of the value's numbers in SI, or of its text for a segmentation."""
    if isinstance(value, range):
        refuse_long_range(name, max(0, -((value.start - value.stop) // value.step)))
        return np.arange(value.start, value.stop, value.step, dtype=float)
    if name == "segmentation":
        return np.array(value, dtype=object).astype(str)
    if isinstance(value, str):
        return _in_si(name, partial(units.from_text, name, value))
    if quantity := units.split_quantity(value):
        return _in_si(name, partial(units.convert, name, _values(name, quantity[0]), quantity[1]))
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, _values(name, value.data))
    if isinstance(value, Sequence) and not set(map(type, value)) <= {int, float, complex}:
        items = [np.asarray(checked(name, item)) for item in value]
        if any(item.ndim for item in items):
            raise InputError(f"{name} is a list of lists. Give a flat list, or a DataArray.")
        return np.array(items)
    values = np.asarray(float(value) if type(value) is int and abs(value) < 1e308 else value)
    if values.dtype.kind in "OU" and values.ndim == 1 and values.size:
        return np.array([_values(name, item) for item in values.tolist()])
    if values.dtype.kind not in "iufc":
        raise InputError(
            f"{name} = {value!r:.60} is not a number, text with a unit, or a list of those."
        )
    return values.astype(complex if values.dtype.kind == "c" else float)


def refuse_long_range(name: str, length: int) -> None:
    """Raises `InputError` for a range with too many values, before it is expanded."""
    if length > MAX_RANGE:
        raise InputError(
            f"{name} is a range of {length:,} values, above the limit of {MAX_RANGE:,}. "
            "Take a coarser step, or split the run."
        )


def _validated(name: str, values: np.ndarray, may_be_missing: bool) -> np.ndarray:
    if values.size == 0:
        raise InputError(f"{name} is an empty sweep. Give at least one value.")
    rule = NOT_NEGATIVE if name.startswith(ION_PREFIX) else _RULES[name]
    if rule is None:
        for segmentation in np.unique(values).tolist():
            _check_segmentation(str(segmentation))
        return values
    if values.dtype.kind == "c" and not rule.may_be_complex:
        _refuse(name, values, values.imag != 0, "must be real")
        values = values.real.copy()
    wrong = ~rule.holds(values)
    if may_be_missing and rule.may_be_missing:
        wrong &= ~np.isnan(values)
    _refuse(name, values, wrong, rule.demand)
    return values.astype(np.int64) if rule.is_whole else values


def _refuse(name: str, values: np.ndarray, wrong: np.ndarray, demand: str) -> None:
    if wrong.any():
        raise InputError(f"{name} = {values[wrong].flat[0]:.10g}, but it {demand}.")


def _check_segmentation(segmentation: str) -> None:
    if segmentation in SEGMENTATIONS:
        return
    lengths = cubic_lengths(segmentation)
    if lengths is None:
        raise unknown_name("segmentation", segmentation, [*SEGMENTATIONS, "cubic(MAX, MIN)"])
    if not all(1e-6 <= length < np.inf for length in lengths):
        raise InputError(
            f"segmentation = {segmentation!r}: MAX and MIN are lengths in units of a uniform "
            "segment, finite and at least 1e-6, as in 'cubic(1.5, 0.5)'."
        )


def _refuse_repeats(name: str, values: np.ndarray) -> None:
    if values.dtype.kind == "f" and np.all(values[1:] > values[:-1]):
        return
    # Sorting complex numbers is slow, and either part alone usually tells them apart.
    for key in (values.real, values.imag, values) if values.dtype.kind == "c" else (values,):
        ordered = np.sort(key)
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        if not len(repeated):
            return
    raise InputError(
        f"{name} repeats the value {repeated[0].item()!r}. A list labels a dimension, so give each "
        "value once; to repeat values, use an xarray.DataArray with a dimension of its own."
    )
