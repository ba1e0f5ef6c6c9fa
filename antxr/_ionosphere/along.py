"""Evaluates the model ionosphere at each sweep of a measured flight."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.admission import admit, in_si
from .._results.variables import PLACES
from .ionosphere import ALTITUDES, ionosphere

# Each place and time costs a run of PyIRI, and the models vary slowly between sweeps. So at most
# this many sweeps are computed, and the others are interpolated linearly between them.
_MOST_PLACES = 300


def ionosphere_along(measurement: xr.Dataset, **given: Any) -> xr.Dataset:
    """Calls `ionosphere` with the arguments `given`, and the measurement's time and place.

    The result runs along the measurement's sweeps. A sweep that has no place, or lies beyond the
    model's heights, gets NaN.
    """
    ds = admit(measurement, "measurement", convention=None, si=False)
    recorded: dict[str, Any] = {}
    for name in PLACES:
        if name not in given:
            if name not in ds.variables or (name == "time" and ds[name].dtype.kind != "M"):
                lacks = "dates" if name == "time" else name
                raise InputError(f"[medium] lacks {name}, and the measurement has no {lacks}.")
            recorded[name] = in_si(name, ds[name].variable.to_base_variable())
    dims = {dim for each in recorded.values() for dim in each.dims}
    if not dims:
        return ionosphere(**given | {name: each.values[()] for name, each in recorded.items()})
    if len(dims) > 1 or any(np.ndim(given.get(name, 0)) for name in PLACES):
        raise InputError(
            "Along a flight, give one value of time, latitude, longitude or altitude, or leave "
            "it to the measurement, whose sweeps must run along one dimension."
        )
    (dim,) = dims
    track = xr.Dataset(
        {
            name: ("row", each.set_dims({dim: ds.sizes[dim]}).values)
            for name, each in recorded.items()
        }
    )
    usable = np.all([each.notnull() for each in track.values()], axis=0)
    if "altitude" in track:
        heights = track["altitude"].to_numpy()
        usable &= (heights >= ALTITUDES[0]) & (heights <= ALTITUDES[1])
    rows = np.flatnonzero(usable)
    if not len(rows):
        raise InputError("No sweep lies from 20 to 2000 km, the heights of the model ionosphere.")
    if set(recorded) != {"altitude"}:
        rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_PLACES).round().astype(int))]
    places: dict[str, Any] = {name: track[name][rows] for name in recorded}
    model = ionosphere(**given, **places)
    every = np.arange(len(usable))
    values = {
        name: (dim, np.where(usable, np.interp(every, rows, each), np.nan), each.attrs)
        for name, each in model.data_vars.items()
    }
    labels = {dim: ds[dim].variable} if dim in ds.coords else {}
    return xr.Dataset(values, labels, model.attrs)
