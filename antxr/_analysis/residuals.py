"""What comparisons and fits share: the measured values, the residuals and their summaries."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.parameters import checked
from .._results.door import admit, to_convention
from .._results.variables import attributes

_CARRIED = ("source_file", "source_sha256", "assumptions", "synthetic")
_PLACES = ("frequency", "time", "altitude", "latitude", "longitude")


def spectra(name: str, ds: xr.Dataset) -> xr.Dataset:
    """In the physics convention, with `frequency` a dimension in hertz."""
    ds = admit(ds, name, convention=None, si=False)
    if "impedance" not in ds and "impedance_magnitude" not in ds:
        raise InputError(f"{name} holds neither impedance nor impedance_magnitude.")
    if "frequency" not in ds.coords or ds["frequency"].dims not in ((), ("frequency",)):
        raise InputError(f"{name} must run over a dimension called frequency.")
    ds = ds if "frequency" in ds.dims else ds.expand_dims("frequency")
    frequency = checked("frequency", ds["frequency"]).to_numpy()
    ds = ds.assign_coords(frequency=("frequency", frequency, attributes("frequency")))
    return to_convention(ds, "physics") if "impedance" in ds else ds


def measured_values(measurement: xr.Dataset) -> xr.Dataset:
    """`value`, complex or a magnitude, and any `uncertainty`, with only their own labels."""
    ds = spectra("measurement", measurement)
    value = (
        ds["impedance"].astype(complex)
        if "impedance" in ds
        else ds["impedance_magnitude"].astype(float)
    )
    result = xr.Dataset({"value": value.where(np.isfinite(value) & (value != 0))})
    if "impedance_uncertainty" in ds:
        result["uncertainty"] = ds["impedance_uncertainty"].broadcast_like(value).astype(float)
        if (result["uncertainty"] <= 0).any():
            raise InputError(
                "impedance_uncertainty holds a value that is not positive. Mend it, or drop the "
                "variable with drop_vars."
            )
    # A model that stands in for a measurement brings its inputs, which are not the fit's.
    inputs = [name for name in result.coords if name not in result.dims and name not in _PLACES]
    return result.drop_vars(inputs).transpose(..., "frequency").load()


def measurement_attributes(measurement: xr.Dataset) -> dict[str, Any]:
    carried = {key: measurement.attrs[key] for key in _CARRIED if key in measurement.attrs}
    computed = measurement.attrs.get("antxr_kind") in ("run", "fit")
    return carried | ({"synthetic": "true"} if computed else {})


def residuals(model: xr.DataArray, measured: xr.Dataset, n_fitted: int = 0) -> xr.Dataset:
    """Model minus measurement, on the same grid. Summaries are over the points that both have."""
    value = measured["value"]
    has_phase = value.dtype.kind == "c"
    residual = ((model if has_phase else abs(model)) - value).transpose(..., "frequency")
    size = abs(residual)
    relative = size / abs(value)
    count = size.count("frequency")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # for empty sweeps
        result = {
            "impedance_measured" if has_phase else "impedance_magnitude_measured": value,
            "residual": residual,
            "relative_residual": residual * (1 / abs(value)),
            "rms_residual": np.sqrt((size**2).mean("frequency")),
            "rms_relative_residual": np.sqrt((relative**2).mean("frequency")),
            "median_relative_residual": relative.median("frequency"),
            "n_points": count,
        }
    if "uncertainty" in measured:
        squares = (size / measured["uncertainty"]) ** 2
        freedom = squares.count("frequency") * (2 if has_phase else 1) - n_fitted
        result["impedance_uncertainty"] = measured["uncertainty"]
        result["reduced_chi_square"] = squares.sum("frequency") / freedom.where(freedom > 0)
    return described(result)


def described(variables: dict[str, Any]) -> xr.Dataset:
    """A Dataset whose variables have their attributes from the table, and no others."""
    ds = xr.Dataset(variables)
    for name in variables:
        ds[name].attrs = attributes(name)
    return ds
