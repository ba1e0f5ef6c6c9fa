"""The two signs of time."""

import xarray as xr

from .._errors import InputError
from .provenance import TIME_CONVENTIONS

_ODD = ("impedance_phase", "reactance")


def is_odd(name: object, variable: xr.Variable) -> bool:
    """Whether a real variable changes sign with the convention, as a phase or a reactance does.

    One whose name does not say so, such as a phase's residual, has `odd_in_time = "true"`.
    """
    stem = str(name).removesuffix("_measured").removesuffix("_model")
    return stem in _ODD or variable.attrs.get("odd_in_time") == "true"


def depends_on_convention(ds: xr.Dataset) -> bool:
    return any(each.dtype.kind == "c" or is_odd(name, each) for name, each in ds.variables.items())


def convention_of(ds: xr.Dataset) -> str:
    """Which of "physics" and "engineering" the Dataset is in, by its own word or its variables'."""
    key = "time_convention"
    owners = [ds] if key in ds.attrs else ds.variables.values()
    labels = {str(each.attrs[key]) for each in owners if key in each.attrs}
    for name, known in TIME_CONVENTIONS.items():
        if labels == {known}:
            return name
    said = " and ".join(map(repr, sorted(labels))) or "missing"
    raise InputError(
        f"The Dataset's time_convention attribute is {said}, so the sign of its imaginary parts "
        f"is unknown. Set it to {' or '.join(map(repr, TIME_CONVENTIONS.values()))}, as in "
        "ds.assign_attrs(time_convention=...). ds[['impedance']] keeps a result's attributes, "
        "where ds.impedance.to_dataset() loses them."
    )


def converted(ds: xr.Dataset, convention: str) -> xr.Dataset:
    """A shallow copy in that convention."""
    changed = {}
    if convention_of(ds) != convention:
        for name, each in ds.variables.items():
            if each.dtype.kind == "c":
                changed[name] = (each.dims, each.data.conj(), each.attrs)
            elif is_odd(name, each):
                changed[name] = (each.dims, -each.data, each.attrs)
    result = ds.assign_coords({name: changed[name] for name in ds.coords if name in changed})
    result = result.assign({name: changed[name] for name in ds.data_vars if name in changed}).copy()
    for each in result.variables.values():
        if "time_convention" in each.attrs:
            each.attrs["time_convention"] = TIME_CONVENTIONS[convention]
    return result.assign_attrs(time_convention=TIME_CONVENTIONS[convention])
