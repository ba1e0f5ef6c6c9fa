"""Splits a complex variable into real ones, for tools that cannot take complex numbers."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError

_LONG_NAMES = {
    "real": "real part of {}",
    "imag": "imaginary part of {}",
    "magnitude": "magnitude of {}",
    "phase": "phase of {}",
}
_KEPT_ATTRIBUTES = ("synthetic", "time_convention")


def to_real(variable: xr.DataArray) -> xr.Dataset:
    """The real part, imaginary part, magnitude and phase of one variable, ready for hvPlot.

    The result has only the dimensions of that variable, so a plot of it is not repeated over the
    dimensions of the others. Index it by name, as in `parts["real"]`: `parts.real` is xarray's own
    property. A variable that is backed by Dask stays lazy.

    Plotting libraries need a real or text label for each point, so two kinds of dimension are
    relabelled. A complex one, such as `eta`, becomes real if it has no imaginary part, and
    otherwise text such as "2+0.1j". One with no coordinate, such as `segment`, is numbered from 0.

    Args:
        variable: One variable of a Dataset, such as `ds.impedance`. It may be real.

    Returns:
        A Dataset of `real`, `imag` and `magnitude` in the variable's units, and `phase` in degrees
        from −180 to 180. The signs are those of the variable's own time convention.

    Raises:
        InputError: If `variable` is not a DataArray of numbers, or has a coordinate with the name
            of a part.

    Examples:
        >>> import xarray as xr
        >>> z = xr.DataArray([3 + 4j, -2j], dims="step", name="impedance", attrs={"units": "ohm"})
        >>> parts = to_real(z)
        >>> parts["magnitude"].values.tolist(), parts["phase"].values.round(1).tolist()
        ([5.0, 2.0], [53.1, -90.0])
        >>> parts["imag"].long_name, parts["imag"].units
        ('imaginary part of impedance', 'ohm')
    """
    if not isinstance(variable, xr.DataArray):
        hint = " Pick one variable, as in ds.impedance." if isinstance(variable, xr.Dataset) else ""
        raise InputError(f"to_real needs an xarray.DataArray, not {type(variable).__name__}.{hint}")
    if variable.dtype.kind not in "biufc":
        raise InputError(
            f"{variable.name or 'This variable'} holds no numbers, so it has no parts."
        )
    for name in _LONG_NAMES.keys() & {*variable.coords, *variable.dims}:
        raise InputError(
            f"A coordinate is named {name!r}, as one of the parts is. Rename it first."
        )
    values = variable.variable if variable.dtype.kind in "fc" else variable.variable.astype(float)
    # A missing value may be stored as NaN + 0j, whose imaginary part is no number either.
    imaginary = values.imag.where(values.notnull())
    parts: dict[str, Any] = {
        "real": values.real,
        "imag": imaginary,
        "magnitude": abs(values),
        "phase": np.degrees(np.arctan2(imaginary, values.real)),
    }
    kept = {key: variable.attrs[key] for key in _KEPT_ATTRIBUTES if key in variable.attrs}
    return xr.Dataset(
        {
            part: (values.dims, each.data, kept | _labels(variable, part))
            for part, each in parts.items()
        },
        with_plottable_dimensions(variable).coords,
        kept,
    )


def _labels(variable: xr.DataArray, part: str) -> dict[str, str]:
    name = variable.attrs.get("long_name") or str(variable.name or "value").replace("_", " ")
    labels = {"long_name": _LONG_NAMES[part].format(name)}
    if unit := "degree" if part == "phase" else variable.attrs.get("units"):
        labels["units"] = unit
    if part in ("imag", "phase"):
        labels["odd_in_time"] = "true"
    return labels


def with_plottable_dimensions(variable: xr.DataArray) -> xr.DataArray:
    """Gives each dimension a coordinate of real numbers, times or text, as `to_real` describes.

    These come last among the coordinates, since hvPlot takes the last one for its x axis.
    """
    labels = {}
    for dim in variable.dims:
        coordinate = variable[dim].variable
        values = coordinate.to_numpy()
        if values.dtype.kind == "c":
            values = _as_text(values) if values.imag.any() else values.real
        # HoloViews would write a unit of "1" after each value in a legend.
        attrs = {
            key: each
            for key, each in coordinate.attrs.items()
            if (key, str(each)) != ("units", "1")
        }
        labels[dim] = (dim, values, attrs)
    stacked = [dim for dim in variable.dims if len(variable.get_index(dim).names) > 1]
    if stacked:
        return with_plottable_dimensions(variable.reset_index(stacked))
    return variable.drop_vars(list(labels), errors="ignore").assign_coords(labels)


def _as_text(values: np.ndarray) -> np.ndarray:
    """Writes numbers to six figures, or in full where six would not tell them apart."""
    texts = [f"{each:g}" if each.imag else f"{each.real:g}" for each in values.tolist()]
    if len(set(texts)) < len(set(values.tolist())):
        texts = [str(each).strip("()") for each in values.tolist()]
    return np.array(texts)
