"""The two signs of time."""

import xarray as xr

from .._errors import InputError, unknown_name
from .provenance import TIME_CONVENTIONS, require_dataset


def convention_of(ds: xr.Dataset) -> str:
    """Which of "physics" and "engineering" the Dataset is in."""
    label = ds.attrs.get("time_convention")
    for name, known in TIME_CONVENTIONS.items():
        if label == known:
            return name
    raise InputError(
        f"The Dataset's time_convention attribute is {label!r}, so the sign of its imaginary parts "
        f"is unknown. Set it to {' or '.join(map(repr, TIME_CONVENTIONS.values()))}."
    )


def to_convention(ds: xr.Dataset, convention: str) -> xr.Dataset:
    """The Dataset in the "physics" convention, exp(−iωt), or the "engineering" one, exp(+jωt).

    Every complex variable and coordinate is conjugated if the convention changes, and the
    `time_convention` attribute is set. Instruments use the engineering convention.
    """
    require_dataset("ds", ds)
    if convention not in TIME_CONVENTIONS:
        raise unknown_name("convention", convention, TIME_CONVENTIONS)
    if convention_of(ds) == convention:
        return ds.copy()
    conjugates = {
        name: (each.dims, each.data.conj(), each.attrs)
        for name, each in ds.variables.items()
        if each.dtype.kind == "c"
    }
    result = ds.assign_coords({name: conjugates[name] for name in ds.coords if name in conjugates})
    result = result.assign({name: conjugates[name] for name in ds.data_vars if name in conjugates})
    return result.assign_attrs(time_convention=TIME_CONVENTIONS[convention])
