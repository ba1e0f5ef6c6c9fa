"""Lays a profile's rows out along time, altitude or both."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from ..._sweep.capacity import require_memory
from ..._sweep.grid import place_variable, variable
from ..columns.matching import Columns
from ..measurement.sweep_grid import MAX_GRID, flat, has_two_legs, is_distinct, turns

Rows = Mapping[str, np.ndarray]


def along_places(columns: Columns, places: Rows, time_leads: bool, values: Rows) -> xr.Dataset:
    """Unless `time_leads`, an altitude that does not repeat is the dimension."""
    reading = columns.reading
    shape = np.broadcast_shapes(*(each.shape for each in (*places.values(), *values.values())))
    n_bytes = 8 * int(np.prod(shape)) * (2 * len(places) + len(values) + 1)
    require_memory(n_bytes, reading.path.name, "Split it.")
    places, values = ({name: flat(x, shape) for name, x in d.items()} for d in (places, values))
    known: list[str] = [name for name in ("time", "altitude") if name in places]
    known = [name for name in known if not pd.isna(places[name]).all()]
    if not known:
        raise columns.needs("no altitude and no time was recognised.", "altitude", "time")
    if not time_leads:
        known.reverse()
    dim = _dimension(places, known)
    if dim is None:
        places, values = _without_copies(columns, places, values)
        dim = _dimension(places, known)
    if dim is None:
        return _of_repeats(columns, places, known, values)
    missing = pd.isna(places[dim])
    if missing.any():
        reading.assume(f"{missing.sum()} rows with no {dim} are left out")
    rows: np.ndarray | slice = slice(None)
    if missing.any() or np.any(places[dim][1:] < places[dim][:-1]):
        rows = np.argsort(places[dim])[: np.count_nonzero(~missing)]
        if dim == "altitude" and has_two_legs(places[dim][~missing]):
            reading.assume("the altitudes rise and fall, and both legs are sorted together")
    return _dataset(dim, places, values, rows)


def _dimension(places: Rows, known: list[str]) -> str | None:
    return next((name for name in known if is_distinct(places[name][~pd.isna(places[name])])), None)


def _dataset(dim: str, places: Rows, values: Rows, rows: np.ndarray | slice) -> xr.Dataset:
    return xr.Dataset(
        {name: variable(name, [dim], each[rows]) for name, each in values.items()},
        {name: place_variable(name, [dim], each[rows]) for name, each in places.items()},
    )


def _without_copies(columns: Columns, places: Rows, values: Rows) -> tuple[Rows, Rows]:
    copies = np.ones(len(next(iter(values.values()))) - 1, dtype=bool)
    for each in (*places.values(), *values.values()):
        copies &= (each[1:] == each[:-1]) | (pd.isna(each[1:]) & pd.isna(each[:-1]))
    if not copies.any():
        return places, values
    columns.reading.assume(f"{copies.sum()} rows repeat the row before them, and are left out")
    kept = np.append(True, ~copies)
    return {k: v[kept] for k, v in places.items()}, {k: v[kept] for k, v in values.items()}


def _of_repeats(columns: Columns, places: Rows, known: list[str], values: Rows) -> xr.Dataset:
    """A profile at each of several times, or the legs of a flight."""
    if len(known) == 2 and (ds := _over_time_and_altitude(places, values)) is not None:
        return ds
    if "altitude" in known and turns(places["altitude"]):
        columns.reading.assume("the altitudes repeat, so the rows lie along sweep, in their order")
        numbers = np.arange(len(places["altitude"]))
        return _dataset("sweep", {**places, "sweep": numbers}, values, slice(None))
    index = pd.Index(places[known[0]]).dropna()
    raise columns.reading.error(
        f"the {known[0]} {index[index.duplicated()][0]} is repeated, with other values. A profile "
        "needs one row for each altitude or time: add a column of times, or split the file."
    )


def _over_time_and_altitude(places: Rows, values: Rows) -> xr.Dataset | None:
    """None unless the rows fill at least half of such a grid, each a point of its own."""
    dims = ("time", "altitude")
    (row, times), (column, altitudes) = (pd.factorize(places[dim], sort=True) for dim in dims)
    shape, cell = (len(times), len(altitudes)), row * len(altitudes) + column
    is_dense = shape[0] * shape[1] <= min(2 * len(cell), MAX_GRID) and min(shape) > 1
    if not is_dense or min(row.min(), column.min()) < 0 or not is_distinct(cell):
        return None

    def grid(each: np.ndarray) -> np.ndarray:
        result = np.full(shape[0] * shape[1], np.nan)
        result[cell] = each
        return result.reshape(shape)

    coords = {
        name: place_variable(name, dims, grid(x)) for name, x in places.items() if name not in dims
    }
    coords |= {
        dim: place_variable(dim, [dim], x) for dim, x in zip(dims, (times, altitudes), strict=True)
    }
    return xr.Dataset({name: variable(name, dims, grid(x)) for name, x in values.items()}, coords)
