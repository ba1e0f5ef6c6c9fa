"""Lays a fit's rows out as a Dataset."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...._inputs.instrument import Instrument
from ...._sweep.grid import Sweep
from ...measured import NOISE
from ...residuals import as_read, described, residuals
from ..inference.estimate import Estimate
from ..model.flight import Flight

JUDGED = ("resonance_in_band", "trusted", "reason", "outlier", "model_error", "model_correction")


def parameters(flight: Flight, found: Estimate, sizes: dict[str, int]) -> xr.Dataset:
    names = list(flight.fitted)
    values: dict[str, Any] = {"parameter": names, "other_parameter": names}
    tables = {"": found.value, "_std": found.std, "_systematic": found.systematic}
    for index, name in enumerate(names):
        for suffix, table in tables.items():
            column = table[:, index]
            values[name + suffix] = _along(column, sizes) if name in flight.free else column[0]
    values["correlation"] = _along(found.correlation, sizes, "parameter", "other_parameter")
    values["determined"] = _along(found.determined, sizes, "parameter")
    return described(values)


def checks(
    records: np.ndarray,
    reason: np.ndarray,
    in_band: np.ndarray,
    order: np.ndarray,
    sizes: dict[str, int],
) -> xr.Dataset:
    """The variables that judge each sweep. `order` restores the measurement's frequencies."""
    columns = {name: records[name] for name in ("converged", "describes_data", "model_error")}
    columns |= {"resonance_in_band": in_band, "trusted": reason == "", "reason": reason}
    correction = records["correction"].astype(complex)
    spectra = {"outlier": records["outlier"], "model_correction": correction}
    if records["noise_model"].size:
        spectra |= {f"{NOISE}_model": records["noise_model"], "model_correction": correction.real}
    variables = {name: _along(each[:, order], sizes, "frequency") for name, each in spectra.items()}
    return described({name: _along(each, sizes) for name, each in columns.items()} | variables)


def with_values(description: Any, values: xr.Dataset) -> Any:
    own = {name: values[name] for name in description.parameter_names() if name in values}
    return replace(description, **own)


def assembled(
    best: xr.Dataset, measured: xr.Dataset, instrument: Instrument, values: xr.Dataset, n_free: int
) -> xr.Dataset:
    """Adds the fitted `values` and the residuals to `best`, which is the solve at those values."""
    settings = Sweep(with_values(instrument, values).parameters()).variables
    labels = {n: each.variable for n, each in measured.coords.items() if n not in best.variables}
    result = best.assign_coords(settings | labels).drop_vars(values["parameter"].values.tolist())
    result = result.drop_vars(values.data_vars, errors="ignore").assign(values)
    if NOISE in measured:
        frequency = {"frequency": best["frequency"].variable}
        read = xr.DataArray(values[f"{NOISE}_model"].variable, frequency)
    else:
        read = as_read(best["impedance"], settings)
    summaries = residuals(read, measured, n_free, values["outlier"].variable)
    return result.assign({name: each.variable for name, each in summaries.items()})


def flags_of_fitted(ds: xr.Dataset) -> xr.Dataset:
    """Clears the flags of a fit's sweeps that were left out. Any other Dataset stays as it is.

    Such a sweep has no medium, which the solver flags as if it were singular.
    """
    if not {"trusted", "n_points", "quality_flag"} <= ds.variables.keys():
        return ds
    return ds.assign(quality_flag=ds["quality_flag"].where(ds["n_points"] > 0, 0))


def _along(rows: np.ndarray, sizes: dict[str, int], *own: str) -> xr.Variable:
    return xr.Variable([*sizes, *own], rows.reshape([*sizes.values(), *rows.shape[1:]]).copy())
