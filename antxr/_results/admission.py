"""Checks a user's Dataset, and settles its units, time convention, flags and origin.

Users slice, edit and rebuild Datasets, so every function that takes one calls `admit` first, and
assumes no more than that returns. "The table" is that of `variables`, which gives each name its
unit and meaning.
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

# A variable that the table gives in ohms may be in one of these units instead. An uncalibrated
# magnitude has no unit, and a residual has the unit of the phase or noise that was measured.
_ALTERNATIVES_TO_OHMS = {"1": "1", "counts": "1", "degree": "degree", "V2 Hz-1": "V2 Hz-1"}
_ALWAYS_OHMS = ("impedance", "impedance_theory", "impedance_matrix", "resistance", "reactance")


def admit(
    ds: Any, name: str = "ds", *, convention: str | None = "physics", si: bool = True
) -> xr.Dataset:
    """Returns a shallow copy whose variables mean what antxr's table says that they mean.

    Args:
        ds: What the user passed as a Dataset.
        name: The name of the user's argument, by which an error refers to it.
        convention: The time convention to convert to, "physics" or "engineering". None leaves the
            signs as they are, and so does not need to know the Dataset's own.
        si: Whether to convert the table's variables to its units. A variable without `units` is
            taken to be in them. Times and places keep their units; `in_si` converts those.

    Raises:
        InputError: If `ds` is no Dataset, a unit is of the wrong kind, or a variable depends on a
            time convention that the Dataset does not state.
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
    """Converts a Dataset between the time conventions of physics and of engineering.

    antxr computes with exp(−iωt), in which a capacitor's reactance is positive. Instruments use
    exp(+jωt), in which it is negative.

    Args:
        ds: A result, measurement, comparison or fit.
        convention: "physics" for exp(−iωt), or "engineering" for exp(+jωt).

    Returns:
        A copy with its `time_convention` attribute set. If the convention has changed, every
        complex variable and coordinate is conjugated, and a phase or a reactance changes sign.

    Raises:
        InputError: If `convention` is neither of the two, or `ds` does not state its own.

    Examples:
        >>> import antxr as ax
        >>> ds = ax.solve(ax.Dipole(1, "1 mm"), ax.Medium(), "1 MHz")
        >>> ds.impedance.item().imag > 0
        True
        >>> ax.to_convention(ds, "engineering").impedance.item().imag > 0
        False
    """
    if not isinstance(convention, str) or convention not in TIME_CONVENTIONS:
        raise unknown_name("convention", convention, TIME_CONVENTIONS)
    return admit(ds, convention=convention, si=False)


def require_complex(ds: xr.Dataset, name: str = "ds") -> None:
    """Refuses an `impedance` that is real, as abs(ds) or ds.real leaves under that name."""
    if "impedance" in ds and ds["impedance"].dtype.kind != "c":
        raise InputError(
            f"The impedance in {name} is not complex, so it may be a magnitude or one part. Rename "
            "it to impedance_magnitude, resistance or reactance; or use astype(complex)."
        )


def flattened(ds: xr.Dataset) -> tuple[xr.Dataset, dict[str, list[str]]]:
    """Turns each stacked dimension's levels into plain coordinates.

    Returns the Dataset, and the levels by dimension, with which `set_index` stacks them again.
    """
    stacked = {
        str(dim): list(map(str, index.names))
        for dim in ds.dims
        if isinstance(index := ds.indexes.get(dim), pd.MultiIndex)
    }
    return (ds.reset_index(list(stacked)) if stacked else ds), stacked


def users_labels(ds: xr.Dataset) -> set[str]:
    """Returns the user's own coordinates that happen to share a name with one in the table.

    The table's unit and meaning do not apply to them.
    """
    inputs = str(ds.attrs.get("optional_inputs", "")).split()
    if "geometry_checksum" in ds.attrs:
        inputs += ["azimuth", "n_panels", *STRUCTURE_ROWS]
    return {str(name) for name in ds.coords if is_namesake(name, ds.variables[name])} - {*inputs}


def in_si(name: str, variable: xr.Variable) -> xr.Variable:
    """Converts a variable to the table's unit. One that needs no change is itself returned."""
    target = meaning(name).units if is_known(name) else None
    if name == "time" and variable.dtype.kind in "iuf":
        target = "s"
    if target is None or variable.dtype.kind not in "iufc" or variable.attrs.get("units") == target:
        return variable
    unit = str(variable.attrs.get("units", target))
    if target == "ohm" and name not in _ALWAYS_OHMS:
        target = _ALTERNATIVES_TO_OHMS.get(unit, target)
        unit = _ALTERNATIVES_TO_OHMS.get(unit, unit)
    values = units.convert(name, variable.data, unit, target)
    return xr.Variable(variable.dims, values, variable.attrs | {"units": target})


def all_in_si(ds: xr.Dataset, kept: tuple[str, ...] = ()) -> xr.Dataset:
    """Returns a shallow copy with the table's variables in its units, but for those `kept`."""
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
