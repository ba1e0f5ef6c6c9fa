"""Converts between the time conventions exp(−iωt), of physics, and exp(+jωt), of engineering.

A complex amplitude in one is the conjugate of that in the other. So an imaginary part or a phase,
which is odd under time reversal, changes sign.
"""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from .._errors import InputError
from .provenance import TIME_CONVENTIONS
from .variables import is_namesake

_ODD_IN_TIME = ("impedance_phase", "reactance")


def is_odd(name: object, variable: xr.Variable, is_users_label: bool = False) -> bool:
    """Tells whether a real variable changes sign with the convention, as a reactance does.

    One whose name does not say so, such as a phase's residual, has `odd_in_time = "true"`.
    """
    stem = str(name).removesuffix("_measured").removesuffix("_model")
    return (stem in _ODD_IN_TIME and not is_users_label) or variable.attrs.get(
        "odd_in_time"
    ) == "true"


def depends_on_convention(arrays: Mapping[Any, Any]) -> bool:
    return any(each.dtype.kind == "c" or is_odd(name, each) for name, each in arrays.items())


def _stated_conventions(ds: xr.Dataset) -> set[str]:
    key = "time_convention"
    owners = [ds] if key in ds.attrs else ds.variables.values()
    return {str(each.attrs[key]) for each in owners if key in each.attrs}


def known_convention(ds: xr.Dataset) -> str | None:
    """Returns "physics" or "engineering", as the Dataset states or else all its variables do.

    It is None if nothing is stated, or the statements disagree.
    """
    labels = _stated_conventions(ds)
    return next((name for name, known in TIME_CONVENTIONS.items() if labels == {known}), None)


def convention_of(ds: xr.Dataset) -> str:
    """Returns the Dataset's convention, and refuses a Dataset that does not state one."""
    if name := known_convention(ds):
        return name
    said = " and ".join(map(repr, sorted(_stated_conventions(ds)))) or "missing"
    raise InputError(
        f"The Dataset's time_convention attribute is {said}, so the sign of its imaginary parts "
        f"is unknown. Set it to {' or '.join(map(repr, TIME_CONVENTIONS.values()))}, as in "
        "ds.assign_attrs(time_convention=...). ds[['impedance']] keeps a result's attributes, "
        "where ds.impedance.to_dataset() loses them."
    )


def converted(ds: xr.Dataset, convention: str) -> xr.Dataset:
    """Returns a shallow copy in the given convention, "physics" or "engineering"."""
    changed = {}
    if convention_of(ds) != convention:
        for name, each in ds.variables.items():
            if each.dtype.kind == "c":
                changed[name] = (each.dims, each.data.conj(), each.attrs)
            elif is_odd(name, each, name in ds.coords and is_namesake(name, each)):
                changed[name] = (each.dims, -each.data, each.attrs)
    result = with_variables(ds, changed)
    for each in result.variables.values():
        if "time_convention" in each.attrs:
            each.attrs["time_convention"] = TIME_CONVENTIONS[convention]
    return result.assign_attrs(time_convention=TIME_CONVENTIONS[convention])


def with_variables(ds: xr.Dataset, changed: Mapping[Any, Any]) -> xr.Dataset:
    """Returns a shallow copy in which these coordinates and data variables are replaced."""
    result = ds.assign_coords({name: changed[name] for name in ds.coords if name in changed})
    return result.assign({name: changed[name] for name in ds.data_vars if name in changed}).copy()
