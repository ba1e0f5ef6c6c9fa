"""What comparisons and fits share: the model as it would be read, and the residuals."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from .._physics.instrument import channel_means, noise_reading, reading
from .._results.variables import attributes
from .measured import NOISE, is_uncalibrated, quantities


def as_read(impedance: xr.DataArray, instrument: dict[str, xr.Variable]) -> xr.DataArray:
    values = {name: each if each.ndim else each.values for name, each in instrument.items()}
    with np.errstate(all="ignore"):
        read = reading(
            impedance.variable, impedance["frequency"].variable.to_base_variable(), values
        )
    return xr.DataArray(
        read.transpose(..., "frequency"), {"frequency": impedance["frequency"].variable}
    )


def noise_as_read(model: xr.Dataset, instrument: dict[str, xr.Variable]) -> xr.DataArray:
    """A warm result's noise through the instrument, at the result's own frequencies."""
    values = {name: each if each.ndim else each.values for name, each in instrument.items()}
    frequency = model["frequency"].variable.to_base_variable()
    impedance, shunt = (model[name].variable for name in ("impedance", "shunt_capacitance"))
    with np.errstate(all="ignore"):
        read = noise_reading(model[NOISE].variable, impedance, frequency, shunt, values)
    return xr.DataArray(read.transpose(..., "frequency"))


def in_channels(
    spectrum: xr.DataArray, known: np.ndarray, wanted: np.ndarray, width: float
) -> xr.DataArray:
    """The mean over each channel of a spectrum whose last dimension has the frequencies `known`."""
    order = np.argsort(known)
    means = channel_means(known[order], spectrum.to_numpy()[..., order], wanted, width)
    return xr.DataArray(means, dims=spectrum.dims)


def residuals(
    model: xr.DataArray, measured: xr.Dataset, n_fitted: int = 0, outlier: Any = False
) -> xr.Dataset:
    """Model minus measurement, on the same grid. Summaries are over the points that both have.

    `model` is the complex impedance as read, or the noise as read if noise was measured.
    A fit's outliers have residuals too, but are left out of the summaries.
    """
    name = quantities(measured)[0]
    value = measured[name]
    if name == "impedance_phase":
        residual = (np.degrees(np.arctan2(model.imag, model.real)) - value + 180) % 360 - 180
        relative = np.radians(residual)
    elif name == NOISE:
        residual = model - value
        relative = residual / value
    else:
        parts = {"impedance": model, "resistance": model.real, "reactance": model.imag}
        residual = (abs(model) if name == "impedance_magnitude" else parts[name]) - value
        relative = residual * (1 / abs(value if name.startswith("impedance") else model))
    residual, relative = (each.transpose(..., "frequency") for each in (residual, relative))
    size, share = (abs(each).where(np.logical_not(outlier)) for each in (residual, relative))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # for empty sweeps
        result = {
            f"{NOISE if name == NOISE else 'impedance'}_model": model,
            **{f"{each}_measured": measured[each] for each in quantities(measured)},
            "residual": residual,
            "relative_residual": relative,
            "rms_residual": np.sqrt((size**2).mean("frequency")),
            "rms_relative_residual": np.sqrt((share**2).mean("frequency")),
            "median_relative_residual": share.median("frequency"),
            "n_points": residual.count("frequency"),
        }
    units = dict.fromkeys((f"{name}_measured", "residual", "rms_residual"), value.attrs["units"])
    if "uncertainty" in measured:
        result["impedance_uncertainty"] = stated = measured["uncertainty"]
        units["impedance_uncertainty"] = stated.attrs["units"]
        # A phase whose uncertainty is in ohms is that of a point in the complex plane.
        error = size if stated.attrs["units"] == value.attrs["units"] else share * abs(model)
        squares = (error / stated) ** 2
        freedom = squares.count("frequency") * (2 if name == "impedance" else 1) - n_fitted
        result["reduced_chi_square"] = squares.sum("frequency") / freedom.where(freedom > 0)
    ds = described(result)
    for each, unit in (
        units | ({"impedance_model": "1"} if is_uncalibrated(measured) else {})
    ).items():
        ds[each].attrs["units"] = unit
    if name in ("impedance_phase", "reactance"):
        for each in ("residual", "relative_residual"):
            ds[each].attrs["odd_in_time"] = "true"
    return ds


def described(variables: dict[str, Any]) -> xr.Dataset:
    """A Dataset whose variables have their attributes from the table, and no others."""
    ds = xr.Dataset(variables)
    for name in variables:
        ds[name].attrs = attributes(name)
    return ds
