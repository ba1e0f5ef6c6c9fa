"""Lays a profile's rows out along time, altitude or both."""

import numpy as np
import pandas as pd
import xarray as xr

from ..._sweep.capacity import require_memory
from ..._sweep.grid import variable
from ..columns.labels import BLOCK, coordinate, is_setting
from ..columns.matching import Columns
from ..measurement.sweep_grid import MAX_GRID, has_two_legs, n_reversals
from ..measurement.sweep_numbers import Named, flat, is_distinct


def along_places(columns: Columns, places: Named, prefer_time: bool, values: Named) -> xr.Dataset:
    """The Dataset over time or altitude, whichever does not repeat. `prefer_time` breaks a tie."""
    reading = columns.reading
    labels = {name: x for name, x in columns.labels.items() if name != BLOCK and is_setting(x)}
    arrays = places | labels | values
    shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    require_memory(16 * int(np.prod(shape)) * len(arrays), reading.path.name, "Split it.")
    table = pd.DataFrame({name: flat(each, shape) for name, each in arrays.items()}, copy=False)
    order = ("time", "altitude") if prefer_time else ("altitude", "time")
    known = [name for name in order if name in table and table[name].notna().any()]
    if not known:
        raise columns.needs("no altitude and no time was recognised.", "altitude", "time")
    if not any(is_distinct(table[name].dropna().to_numpy()) for name in known):
        copies = (table.eq(table.shift()) | (table.isna() & table.shift().isna())).all(axis=1)
        if copies.any():
            reading.assume(f"{copies.sum()} rows repeat the row before them, and are left out")
        table = table[~copies]
    for dim in (name for name in known if is_distinct(table[name].dropna().to_numpy())):
        if count := table[dim].isna().sum():
            reading.assume(f"{count} rows with no {dim} are left out")
        table = table.dropna(subset=dim)
        if dim == "altitude" and has_two_legs(table[dim].to_numpy()):
            reading.assume("the altitudes rise and fall, and both legs are sorted together")
        return _dataset(table, [dim], values)
    if len(known) == 2 and _is_grid(table[known]):
        return _dataset(table, ["time", "altitude"], values)
    has_legs = "altitude" in known and n_reversals(table["altitude"].to_numpy())
    if has_legs or not table.duplicated([*known, *labels]).any():
        place = "altitude" if "altitude" in known else "time"
        reading.assume(f"the {place}s repeat, so the rows lie along sweep, in their order")
        return _dataset(table.assign(sweep=np.arange(len(table))), ["sweep"], values)
    first = table[known[0]].dropna()
    problem = f"the {known[0]} {first[first.duplicated()].iloc[0]} is repeated, with other values."
    raise reading.error(f"{problem} Give each row its own time, or split the file.")


def _is_grid(places: pd.DataFrame) -> bool:
    """Whether the rows fill half of a grid of times and altitudes, each at a point of its own."""
    shape = places.nunique()
    is_dense = shape.prod() <= min(2 * len(places), MAX_GRID) and shape.min() > 1
    return bool(is_dense and places.notna().all(axis=None) and not places.duplicated().any())


def _dataset(table: pd.DataFrame, dims: list[str], values: Named) -> xr.Dataset:
    """The table over these of its columns, in order. Those that `values` names are its data."""
    grid = table.set_index(dims).sort_index().to_xarray()
    data = {name: variable(name, dims, grid[name].to_numpy()) for name in values}
    others = {name: grid[name] for name in table.columns if name not in values}
    return xr.Dataset(data, {k: coordinate(k, x.dims, x.to_numpy()) for k, x in others.items()})
