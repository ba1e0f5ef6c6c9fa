"""Lays a fit's rows out as a Dataset."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...._inputs.instrument import Instrument
from ...._sweep.grid import Sweep
from ...measured import NOISE, quantities
from ...residuals import as_read, described, residuals
from ..inference.estimate import Estimate
from ..inference.verdict import Verdict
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
    judged: Verdict,
    in_band: np.ndarray,
    points: np.ndarray,
    sizes: dict[str, int],
) -> xr.Dataset:
    """`points` restores the measurement's order of frequencies."""
    columns = {name: records[name] for name in ("converged", "describes_data", "model_error")}
    columns |= {"resonance_in_band": in_band, "trusted": judged.trusted, "reason": judged.reason}
    variables = {name: _along(each, sizes) for name, each in columns.items()}
    for name, field in (("outlier", "outlier"), ("model_correction", "correction")):
        variables[name] = _along(records[field][:, points], sizes, "frequency")
    if records["noise_model"].size:
        variables[f"{NOISE}_model"] = _along(records["noise_model"][:, points], sizes, "frequency")
    return described(variables)


def with_values(description: Any, values: xr.Dataset) -> Any:
    own = {name: values[name] for name in description.parameter_names() if name in values}
    return replace(description, **own)


def upper_hybrid(best: xr.Dataset, sizes: dict[str, int]) -> np.ndarray:
    """For each sweep. A `Medium` has none."""
    frequency = best.variables.get("upper_hybrid_frequency", xr.Variable((), np.nan))
    return frequency.set_dims(sizes).values.ravel()


def assembled(
    best: xr.Dataset, measured: xr.Dataset, instrument: Instrument, values: xr.Dataset, n_free: int
) -> xr.Dataset:
    """`best`, the solve at the fitted `values`, with those as variables and with the residuals."""
    settings = Sweep(with_values(instrument, values).parameters()).variables
    labels = {
        name: each.variable for name, each in measured.coords.items() if name not in best.variables
    }
    result = best.assign_coords(settings | labels).drop_vars(values["parameter"].values.tolist())
    result = result.drop_vars(values.data_vars, errors="ignore")
    if NOISE in measured:
        read = xr.DataArray(
            values[f"{NOISE}_model"].variable, {"frequency": best["frequency"].variable}
        )
    else:
        read = as_read(best["impedance"], settings)
    summaries = residuals(read, measured, n_free, values["outlier"].variable)
    correction = values["model_correction"]
    shown = _as_relative_residual(correction.variable, read.variable, quantities(measured)[0])
    shown.attrs = correction.attrs | summaries["relative_residual"].attrs | correction.attrs
    return (
        result.assign(values)
        .assign(model_correction=shown)
        .assign({name: each.variable for name, each in summaries.items()})
    )


def _as_relative_residual(ratio: xr.Variable, read: xr.Variable, quantity: str) -> xr.Variable:
    """The relative residual that the model would have if the corrected model had been measured.

    `ratio` is the model's reading over the corrected one.
    """
    ratio = ratio.astype(complex)
    with np.errstate(all="ignore"):
        if quantity in ("resistance", "reactance"):
            change = (1 - 1 / ratio) * read / abs(read)
            return change.real if quantity == "resistance" else change.imag
        if quantity == "impedance_phase":
            return xr.apply_ufunc(np.angle, ratio)
        return ratio - 1 if quantity == "impedance" else abs(ratio) - 1


def _along(rows: np.ndarray, sizes: dict[str, int], *own: str) -> xr.Variable:
    return xr.Variable([*sizes, *own], rows.reshape([*sizes.values(), *rows.shape[1:]]).copy())
