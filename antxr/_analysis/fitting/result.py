"""Lays a fit's rows out as a Dataset."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..._inputs.instrument import Instrument
from ..._sweep.grid import Sweep
from ..residuals import as_read, described, residuals
from .estimate import Estimate
from .flight import Flight
from .verdict import Verdict

JUDGED = ("resonance_in_band", "trusted", "reason", "outlier")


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
    columns = {name: records[name] for name in ("converged", "describes_data")}
    columns |= {"resonance_in_band": in_band, "trusted": judged.trusted, "reason": judged.reason}
    outlier = _along(records["outlier"][:, points], sizes, "frequency")
    return described(
        {name: _along(each, sizes) for name, each in columns.items()} | {"outlier": outlier}
    )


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
    read = as_read(best["impedance"], settings)
    summaries = residuals(read, measured, n_free, values["outlier"].variable)
    return result.assign(values).assign({name: each.variable for name, each in summaries.items()})


def _along(rows: np.ndarray, sizes: dict[str, int], *own: str) -> xr.Variable:
    return xr.Variable([*sizes, *own], rows.reshape([*sizes.values(), *rows.shape[1:]]).copy())
