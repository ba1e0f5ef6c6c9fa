"""Lays a profile's rows out along time, altitude or both."""

import numpy as np
import pandas as pd
import xarray as xr

from ..._sweep.capacity import require_memory
from ..._sweep.grid import variable
from ..columns.labels import BLOCK, coordinate, is_setting
from ..columns.matching import Columns
from ..measurement.sweep_grid import MAX_GRID, has_two_legs, is_distinct, n_reversals
from ..measurement.sweep_numbers import Named, flat


def along_places(columns: Columns, places: Named, prefer_time: bool, values: Named) -> xr.Dataset:
    """The Dataset. Unless `prefer_time`, an altitude that does not repeat is its dimension."""
    reading = columns.reading
    places = places | {k: x for k, x in columns.labels.items() if k != BLOCK and is_setting(x)}
    shape = np.broadcast_shapes(*(each.shape for each in (*places.values(), *values.values())))
    n_bytes = 8 * int(np.prod(shape)) * (2 * len(places) + len(values) + 1)
    require_memory(n_bytes, reading.path.name, "Split it.")
    places, values = ({name: flat(x, shape) for name, x in d.items()} for d in (places, values))
    order = ("time", "altitude") if prefer_time else ("altitude", "time")
    known: list[str] = [name for name in order if name in places and pd.notna(places[name]).any()]
    if not known:
        raise columns.needs("no altitude and no time was recognised.", "altitude", "time")
    if not any(_can_index(places[name]) for name in known):
        places, values = _without_copies(columns, places, values)
    dim = next((name for name in known if _can_index(places[name])), None)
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


def _can_index(values: np.ndarray) -> bool:
    return is_distinct(values[~pd.isna(values)])


def _dataset(dim: str, places: Named, values: Named, rows: np.ndarray | slice) -> xr.Dataset:
    coords = {name: coordinate(name, (dim,), each[rows]) for name, each in places.items()}
    return xr.Dataset({name: variable(name, [dim], x[rows]) for name, x in values.items()}, coords)


def _without_copies(columns: Columns, places: Named, values: Named) -> tuple[Named, Named]:
    copies = np.ones(len(next(iter(values.values()))) - 1, dtype=bool)
    for each in (*places.values(), *values.values()):
        copies &= (each[1:] == each[:-1]) | (pd.isna(each[1:]) & pd.isna(each[:-1]))
    if not copies.any():
        return places, values
    columns.reading.assume(f"{copies.sum()} rows repeat the row before them, and are left out")
    kept = np.append(True, ~copies)
    return {k: v[kept] for k, v in places.items()}, {k: v[kept] for k, v in values.items()}


def _of_repeats(columns: Columns, places: Named, known: list[str], values: Named) -> xr.Dataset:
    """Lays out repeating altitudes: a profile at each of several times, or a flight's legs."""
    if len(known) == 2 and (ds := _over_time_and_altitude(places, values)) is not None:
        return ds
    labels = [name for name in places if name in columns.labels]
    is_labelled = not pd.DataFrame({x: places[x] for x in (*known, *labels)}).duplicated().any()
    if is_labelled or ("altitude" in known and n_reversals(places["altitude"])):
        place = "altitude" if "altitude" in known else "time"
        columns.reading.assume(f"the {place}s repeat, so the rows lie along sweep, in their order")
        numbers = np.arange(len(places[place]))
        return _dataset("sweep", {**places, "sweep": numbers}, values, slice(None))
    index = pd.Index(places[known[0]]).dropna()
    problem = f"the {known[0]} {index[index.duplicated()][0]} is repeated, with other values."
    raise columns.reading.error(f"{problem} Give each row its own time, or split the file.")


def _over_time_and_altitude(places: Named, values: Named) -> xr.Dataset | None:
    """The grid over both; None unless the rows fill half of it, each at a point of its own."""
    dims = ("time", "altitude")
    (row, times), (column, altitudes) = (pd.factorize(places[dim], sort=True) for dim in dims)
    shape, cell = (len(times), len(altitudes)), row * len(altitudes) + column
    is_dense = shape[0] * shape[1] <= min(2 * len(cell), MAX_GRID) and min(shape) > 1
    if not is_dense or min(row.min(), column.min()) < 0 or not is_distinct(cell):
        return None

    def grid(each: np.ndarray) -> np.ndarray:
        return pd.Series(each, cell).reindex(range(shape[0] * shape[1])).to_numpy().reshape(shape)

    coords = {k: coordinate(k, dims, grid(x)) for k, x in places.items() if k not in dims}
    coords["time"] = coordinate("time", ("time",), times)
    coords["altitude"] = coordinate("altitude", ("altitude",), altitudes)
    return xr.Dataset({name: variable(name, dims, grid(x)) for name, x in values.items()}, coords)
