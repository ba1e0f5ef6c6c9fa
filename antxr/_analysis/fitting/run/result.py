"""Lays a fit's rows out as a Dataset."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...._inputs.instrument import Instrument
from ...._results.variables import meaning
from ...._sweep.grid import Sweep
from ...measured import NOISE
from ...residuals import as_read, described, residuals
from ..constants import RESPONSE_SCALE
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


def response_of(flight: Flight, order: np.ndarray) -> xr.Dataset:
    """The shared response, in the measurement's `order`. If none was found it is 1, with no σ."""
    factor, std = np.ones(len(order)), np.full(len(order), np.nan)
    if flight.response:
        factor = np.exp(flight.response.logarithm)
        std = factor * np.sqrt(np.diag(flight.response.covariance).clip(min=0))
    columns = {"response": factor, "response_std": std}
    return described({name: ("frequency", each[order]) for name, each in columns.items()})


def priors_in_words(flight: Flight, stated: Mapping[str, Any]) -> str:
    """Each fitted parameter's prior. `stated` holds the standard deviations that the user gave."""
    words = {}
    for name in flight.fitted:
        unknown, unit = flight.unknowns[name], f" {meaning(name).units}".removesuffix(" 1")
        starts = flight.inputs[name]
        centre = f"{starts[0]:.4g}{unit}" if (starts == starts[0]).all() else "each sweep's start"
        prior = unknown.default_prior
        if name in stated and np.ndim(stated[name]):
            words[name] = f"normal about {centre}, with a sigma for each sweep"
        elif name in stated:
            words[name] = f"normal about {centre}, sigma {stated[name]}"
        elif prior is None:
            low, high = np.sort(unknown.value(np.array(unknown.bounds, float)))
            words[name] = f"broad, from {low:.2g} to {high:.2g}{unit}"
        elif prior.is_logarithmic:
            words[name] = f"log-normal about {centre}, sigma {prior.std:g}"
        else:
            words[name] = f"normal about {centre}, sigma {prior.std:g}{unit}"
    if flight.shares_response:
        words["response"] = f"log-normal about 1 at each frequency, sigma {RESPONSE_SCALE:g}"
    return "; ".join(f"{name}: {text}" for name, text in words.items())


def checks(
    flight: Flight,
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
    if (observable := flight.prediction.observable).is_averaged:
        spectra[observable.model_variable] = records["averaged"]
        spectra["model_correction"] = correction.real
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
    if "response" in values.data_vars:
        read = read.copy(data=(read.variable * values["response"].variable).data)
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
