"""The one place where a Dataset enters: its units, time convention, flags and origin are settled.

Users slice, edit and rebuild Datasets, so no caller may assume more than `admit` returns.
"""

from typing import Any

import pandas as pd
import xarray as xr

from .. import _units as units
from .._errors import InputError, unknown_name
from .convention import converted, depends_on_convention, known_convention, with_variables
from .edited_flags import may_be_edited, settled_flags
from .provenance import TIME_CONVENTIONS, is_synthetic
from .variables import PLACES, is_known, is_namesake, meaning
from .variables.structure import ROWS as STRUCTURE_ROWS

# An uncalibrated magnitude has no unit, and a residual has the unit of the phase or noise measured.
_BESIDE_OHMS = {"1": "1", "counts": "1", "degree": "degree", "V2 Hz-1": "V2 Hz-1"}
_ALWAYS_OHMS = ("impedance", "impedance_theory", "impedance_matrix", "resistance", "reactance")


def admit(
    ds: Any, name: str = "ds", *, convention: str | None = "physics", si: bool = True
) -> xr.Dataset:
    """A shallow copy that means what antxr's table says, or an `InputError`.

    Args:
        name: Of the argument, for messages.
        convention: To convert to. An unknown one is refused if a data variable depends on it. None
            leaves the signs as they are, and asks nothing.
        si: Whether to convert the table's variables to its units. A variable without `units` is
            taken to be in them. Places (time, altitude) keep theirs: `in_si` converts those.
    """
    if not isinstance(ds, xr.Dataset):
        hint = " Call .to_dataset() on it." if isinstance(ds, xr.DataArray) else ""
        raise InputError(f"{name} must be an xarray.Dataset, not {type(ds).__name__}.{hint}")
    ds = all_in_si(ds, PLACES) if si else ds.copy()
    if "quality_flag" in ds.data_vars and may_be_edited(ds.variables["quality_flag"]):
        ds["quality_flag"] = settled_flags(ds)
    if convention and (known_convention(ds) or depends_on_convention(ds.data_vars)):
        ds = converted(ds, convention)
    elif convention and not depends_on_convention(ds.coords):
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


def require_complex(ds: xr.Dataset, name: str = "ds") -> None:
    """abs(ds) and ds.real keep the name `impedance`, for what is one no longer."""
    if "impedance" in ds and ds["impedance"].dtype.kind != "c":
        raise InputError(
            f"The impedance in {name} is not complex, so it may be a magnitude or one part. Rename "
            "it to impedance_magnitude, resistance or reactance; or use astype(complex)."
        )


def flattened(ds: xr.Dataset) -> tuple[xr.Dataset, dict[str, list[str]]]:
    """With each stacked dimension's levels as plain coordinates, and how to stack them again."""
    stacked = {
        str(dim): list(map(str, index.names))
        for dim in ds.dims
        if isinstance(index := ds.indexes.get(dim), pd.MultiIndex)
    }
    return (ds.reset_index(list(stacked)) if stacked else ds), stacked


def users_labels(ds: xr.Dataset) -> set[str]:
    """The coordinates that only share a name with the table, and so mean what their owner meant."""
    inputs = str(ds.attrs.get("optional_inputs", "")).split()
    if "geometry_checksum" in ds.attrs:
        inputs += ["azimuth", "n_panels", *STRUCTURE_ROWS]
    return {str(name) for name in ds.coords if is_namesake(name, ds.variables[name])} - {*inputs}


def in_si(name: str, variable: xr.Variable) -> xr.Variable:
    """In the table's units; the variable itself if it is in them, or is not in the table."""
    target = meaning(name).units if is_known(name) else None
    if name == "time" and variable.dtype.kind in "iuf":
        target = "s"
    if target is None or variable.dtype.kind not in "iufc" or variable.attrs.get("units") == target:
        return variable
    unit = str(variable.attrs.get("units", target))
    if target == "ohm" and name not in _ALWAYS_OHMS:
        target = _BESIDE_OHMS.get(unit, target)
        unit = _BESIDE_OHMS.get(unit, unit)
    values = units.convert(name, variable.data, unit, target)
    return xr.Variable(variable.dims, values, variable.attrs | {"units": target})


def all_in_si(ds: xr.Dataset, kept: tuple[str, ...] = ()) -> xr.Dataset:
    """A shallow copy with every variable of the table in its units, but for those `kept`."""
    flat, stacked = flattened(ds)
    kept = (*kept, *users_labels(flat))
    changed = {
        name: settled
        for name, each in flat.variables.items()
        if name not in kept and (settled := in_si(str(name), each)) is not each
    }
    if not changed:
        return ds.copy()
    result = with_variables(flat, changed)
    return result.set_index(stacked) if stacked else result
