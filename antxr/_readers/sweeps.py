"""Sorts a measurement's rows into sweeps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from .._sweep.grid import place_variable, variable
from .hints import Reading

MAX_GRID = 20_000_000


def gridded(
    reading: Reading,
    frequency: np.ndarray,
    values: Mapping[str, np.ndarray],
    labels: Mapping[str, np.ndarray],
) -> xr.Dataset:
    """Over frequency, and over time, altitude or sweep if the rows hold several sweeps."""
    if np.any(frequency < 0):
        raise reading.error(f"it has the negative frequency {np.nanmin(frequency):g} Hz.")
    kept = frequency > 0
    if not kept.any():
        raise reading.error("it has no positive frequency.")
    if not kept.all():
        reading.assume(f"{np.count_nonzero(~kept)} rows with no frequency, or zero, are left out")
    rows = pd.DataFrame(
        {name: each[kept] for name, each in labels.items()}, index=range(kept.sum())
    )
    rows = rows.dropna(axis="columns", how="all")
    frequencies, column = np.unique(frequency[kept], return_inverse=True)
    sweep = _sweep_numbers(reading, frequencies, column, rows)

    groups = rows.groupby(sweep)
    # The mean of equal numbers can differ from them in the last place.
    places = groups.mean().where(groups.nunique() > 1, groups.first())
    n_sweeps = int(sweep.max()) + 1
    if n_sweeps * len(frequencies) > MAX_GRID:
        raise reading.error(
            f"its {n_sweeps:,} sweeps have {len(frequencies):,} different frequencies, which makes "
            f"over {MAX_GRID:,} points. Round the frequencies, or split the file."
        )
    distinct = [name for name in places if places[name].is_unique and places[name].notna().all()]
    dim = next((name for name in ("time", "altitude", "sweep") if name in distinct), "sweep")
    if dim not in distinct:
        places = places.reindex(range(n_sweeps)).assign(sweep=range(n_sweeps))
    if dim != "sweep" or n_sweeps == 1:
        places = places.drop(columns="sweep", errors="ignore")

    coords = {name: place_variable(name, [dim], places[name].to_numpy()) for name in places}
    ds = xr.Dataset(
        coords=coords | {"frequency": variable("frequency", ["frequency"], frequencies)}
    )
    for name, each in values.items():
        grid = np.full(
            (n_sweeps, len(frequencies)), np.nan * (1 + 1j if each.dtype.kind == "c" else 1)
        )
        grid[sweep, column] = each[kept]
        ds[name] = variable(name, [dim, "frequency"], grid)
    return ds.sortby(dim) if n_sweeps > 1 else ds.squeeze(dim)


def _sweep_numbers(
    reading: Reading, frequencies: np.ndarray, column: np.ndarray, rows: pd.DataFrame
) -> np.ndarray:
    """Each row's sweep, counted from 0."""
    keys = [
        name for name in ("sweep", "time", "altitude") if name in rows and rows[name].nunique() > 1
    ]
    for name in keys:
        # A label that changes with each row is the time of a point, not of a sweep.
        if name != "sweep" and 2 * rows[name].nunique() > len(rows) and len(frequencies) > 1:
            continue
        label = pd.factorize(rows[name])[0]
        if (label < 0).any():
            raise reading.error(
                f"{np.count_nonzero(label < 0)} rows have no {name}. Fill it in on every row."
            )
        if not pd.Index(label * len(frequencies) + column).has_duplicates:
            return label
    if len(frequencies) == len(column):
        return np.zeros(len(column), dtype=int)

    sweep, seen = np.zeros(len(column), dtype=int), set[int]()
    for row, each in enumerate(column.tolist()):
        if each in seen:
            sweep[row], seen = 1, set()
        seen.add(each)
    repeated = frequencies[column[np.argmax(sweep)]]
    sweep = np.cumsum(sweep)
    lengths = np.bincount(sweep)
    # A flight can end in mid-sweep; without labels, a short sweep is more likely a repeated row.
    if np.any((lengths[:-1] if keys else lengths) < (0.9 if keys else 1) * len(frequencies)):
        raise reading.needs(
            "columns",
            f"the frequency {repeated:g} Hz is repeated. Remove the repeat; or, if these are "
            "several sweeps, name the column that tells them apart with columns={'sweep': ...}.",
        )
    note = "; its time and place are the means over its rows" if keys else ""
    reading.assume(f"a new sweep starts where the frequencies repeat{note}")
    return sweep
