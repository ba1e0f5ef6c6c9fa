"""The one place where a Dataset enters: its units, time convention, flags and origin are settled.

Users slice, edit and rebuild Datasets, so nothing past this door may assume more than it returns.
"""

from typing import Any

import xarray as xr

from .. import _units as units
from .._errors import InputError, unknown_name
from .convention import converted, depends_on_convention
from .provenance import TIME_CONVENTIONS, is_synthetic
from .variables import PLACES, is_known, meaning

# An uncalibrated magnitude has no unit, and a phase's residual and uncertainty are angles.
_BESIDE_OHMS = {"1": "1", "counts": "1", "degree": "degree"}
_ALWAYS_OHMS = ("impedance", "impedance_theory", "impedance_matrix", "resistance", "reactance")


def admit(
    ds: Any, name: str = "ds", *, convention: str | None = "physics", si: bool = True
) -> xr.Dataset:
    """A shallow copy that means what antxr's table says, or an `InputError`.

    Args:
        name: Of the argument, for messages.
        convention: To convert to. An unknown one is refused if any variable depends on it. None
            leaves the signs as they are, and asks nothing.
        si: Whether to convert the table's variables to its units. A variable without `units` is
            taken to be in them. Places (time, altitude) keep theirs: `in_si` converts one.
    """
    if not isinstance(ds, xr.Dataset):
        hint = " Call .to_dataset() on it." if isinstance(ds, xr.DataArray) else ""
        raise InputError(f"{name} must be an xarray.Dataset, not {type(ds).__name__}.{hint}")
    ds = _in_si(ds) if si else ds.copy()
    if convention and depends_on_convention(ds):
        ds = converted(ds, convention)
    elif convention:
        ds.attrs["time_convention"] = TIME_CONVENTIONS[convention]
    if is_synthetic(ds):
        ds.attrs["synthetic"] = "true"
    return ds


def to_convention(ds: xr.Dataset, convention: str) -> xr.Dataset:
    """The Dataset in the "physics" convention, exp(−iωt), or the "engineering" one, exp(+jωt).

    If the convention changes, every complex variable and coordinate is conjugated, and a phase or
    a reactance changes sign. The `time_convention` attribute is set. Instruments use the
    engineering convention.
    """
    if not isinstance(convention, str) or convention not in TIME_CONVENTIONS:
        raise unknown_name("convention", convention, TIME_CONVENTIONS)
    return admit(ds, convention=convention, si=False)


def in_si(name: str, variable: xr.Variable) -> xr.Variable:
    """In the table's units; the variable itself if it is in them, or is not in the table."""
    target = meaning(name).units if is_known(name) else None
    if name == "time" and variable.dtype.kind in "iuf":
        target = "s"
    unit = str(variable.attrs.get("units", target))
    if target is None or unit == target or variable.dtype.kind not in "iufc":
        return variable
    if target == "ohm" and name not in _ALWAYS_OHMS:
        target = _BESIDE_OHMS.get(unit, target)
        unit = _BESIDE_OHMS.get(unit, unit)
    values = units.convert(name, variable.data, unit, target)
    return xr.Variable(variable.dims, values, variable.attrs | {"units": target})


def _in_si(ds: xr.Dataset) -> xr.Dataset:
    changed = {
        name: settled
        for name, each in ds.variables.items()
        if name not in PLACES and (settled := in_si(str(name), each)) is not each
    }
    result = ds.assign_coords({name: changed[name] for name in ds.coords if name in changed})
    return result.assign({name: changed[name] for name in ds.data_vars if name in changed}).copy()
