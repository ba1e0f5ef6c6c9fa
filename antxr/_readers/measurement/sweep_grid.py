"""Sorts a measurement's rows into sweeps."""

import numpy as np
import pandas as pd
import xarray as xr

from ..._results.variables import is_known
from ..._sweep.capacity import require_memory
from ..._sweep.grid import variable
from ..columns.labels import coordinate
from ..hints import Reading
from .sweep_numbers import (
    Named,
    Points,
    Refusal,
    flat,
    is_distinct,
    selected,
    sweep_numbers,
    without_joins,
)

MAX_GRID = 20_000_000
_CIRCULAR = ("azimuth", "longitude")


def gridded(
    reading: Reading, points: Points, refusal: Refusal, prefer_time: bool = True
) -> xr.Dataset:
    """A Dataset over frequency, and over time, altitude or sweep if there are several sweeps.

    The arrays have a row for each point, or broadcast to a row for each sweep. Unless
    `prefer_time`, an altitude that does not repeat is the dimension.
    """
    frequency, values, labels = points
    if np.any(frequency < 0):
        advice = "If it stands for no data, pass it as missing=."
        raise reading.error(f"it has the negative frequency {np.nanmin(frequency):g} Hz. {advice}")
    if not np.any(frequency > 0):
        raise reading.error("it has no positive frequency.")
    labels = {name: each for name, each in labels.items() if not np.all(pd.isna(each))}
    shape = np.broadcast_shapes(*(each.shape for each in (frequency, *values.values())))
    if len(shape) == 2 and np.array_equal(frequency[1:], frequency[:-1], equal_nan=True):
        frequency = frequency[:1]
    is_grid = len(shape) == 2 and len(frequency) == 1 and is_distinct(frequency[frequency > 0])
    is_positive = frequency[0] > 0 if is_grid else flat(frequency, shape) > 0
    kept = slice(None) if is_positive.all() else np.flatnonzero(is_positive)
    if count := np.count_nonzero(~is_positive):
        reading.assume(f"{count} rows with no frequency, or zero, are left out")
    if not is_grid:
        labels = {"sweep": np.arange(shape[0])[:, None], **labels} if len(shape) == 2 else labels
        points = selected(frequency, values, labels, shape, kept)
        return _dataset(reading, *_from_rows(reading, points, refusal), prefer_time)
    if np.any(np.diff(frequency[0, kept]) < 0):
        kept = np.flatnonzero(is_positive)[np.argsort(frequency[0, kept])]
    grids = {name: flat(each, shape).reshape(shape)[:, kept] for name, each in values.items()}
    of_sweeps: Named = {}
    for name, each in labels.items():
        sweep = np.arange(shape[0]).repeat(each.shape[1])
        of_sweeps |= _of_sweeps({name: flat(each, (shape[0], each.shape[1]))}, sweep)
    return _dataset(reading, frequency[0, kept], grids, of_sweeps, prefer_time)


def _from_rows(reading: Reading, points: Points, refusal: Refusal) -> Points:
    """The distinct frequencies, the values over (sweep, frequency), and each sweep's labels."""
    frequency, values, labels = points
    rises = bool(np.all(frequency[1:] > frequency[:-1]))
    if rises and not labels:
        return frequency, {name: each[None] for name, each in values.items()}, {}
    require_memory(48 * len(frequency), reading.path.name, "Split it.")
    frequency, values, labels = without_joins(reading, frequency, values, labels)
    if rises:
        column, frequencies = np.arange(len(frequency)), frequency
    else:
        column, frequencies = pd.factorize(frequency, sort=True, size_hint=1000)
    sweep = sweep_numbers(reading, frequencies, column, labels, refusal)
    shape = (int(sweep.max()) + 1, len(frequencies))
    if shape[0] * shape[1] > MAX_GRID:
        problem = f"its {shape[0]:,} sweeps have {shape[1]:,} different frequencies, which makes"
        raise reading.error(f"{problem} over {MAX_GRID:,} points. Round them, or split the file.")
    column += sweep * shape[1]
    is_ordered = len(column) == shape[0] * shape[1] and np.all(column[1:] > column[:-1])
    grids = {}
    for name, each in values.items():
        if not is_ordered:
            grid = np.full(shape[0] * shape[1], np.nan * (1 + 1j if each.dtype.kind == "c" else 1))
            grid[column] = each
        grids[name] = (each if is_ordered else grid).reshape(shape)
    del column
    return frequencies, grids, _of_sweeps(labels, sweep)


def _of_sweeps(labels: Named, sweep: np.ndarray) -> Named:
    """One value for each sweep. Within a sweep, a place is averaged, and a label must not vary."""
    result = {}
    for name, values in labels.items():
        # A label may stand on just one row of its sweep.
        given = slice(None) if is_known(name) else pd.notna(values) & (values != "")
        one = np.empty(sweep.max() + 1, dtype=values.dtype)
        one[sweep] = values
        one[sweep[given]] = values[given]
        if np.array_equal(one[sweep[given]], values[given], equal_nan=is_known(name)):
            result[name] = one
        elif is_known(name):
            result[name] = _mean(name, values, sweep)
    return result


def _mean(name: str, values: np.ndarray, sweep: np.ndarray) -> np.ndarray:
    first = pd.Series(values).groupby(sweep).first().to_numpy()
    # Offsets from the first: the mean of equal numbers can differ from them in the last place.
    offsets = values - first[sweep]
    if name in _CIRCULAR:
        offsets = (offsets + 180) % 360 - 180
    return first + pd.Series(offsets).groupby(sweep).mean().to_numpy()


def _dataset(
    reading: Reading, frequencies: np.ndarray, grids: Named, places: Named, prefer_time: bool
) -> xr.Dataset:
    n_sweeps, places = len(next(iter(grids.values()))), dict(places)
    distinct = [name for name, each in places.items() if is_distinct(each)]
    dim = next((name for name in ("time", "altitude", "sweep") if name in distinct), "sweep")
    if not prefer_time and "altitude" in distinct:
        dim = "altitude"
    numbers = places.pop("sweep") if "sweep" in distinct else np.arange(n_sweeps)
    places.pop("sweep", None)
    if dim == "altitude" and has_two_legs(places[dim][np.argsort(numbers)]):
        reading.assume("the altitudes rise and fall: the coordinate sweep keeps the file's order")
        places["sweep"] = numbers
    elif dim == "sweep" and n_sweeps > 1:
        places["sweep"] = numbers
    order: np.ndarray | slice = slice(None)
    if n_sweeps > 1 and np.any(places[dim][1:] < places[dim][:-1]):
        order = np.argsort(places[dim])
    coords = {name: coordinate(name, (dim,), each[order]) for name, each in places.items()}
    data = {name: variable(name, [dim, "frequency"], grid[order]) for name, grid in grids.items()}
    ds = xr.Dataset(data, coords | {"frequency": variable("frequency", ["frequency"], frequencies)})
    return ds if n_sweeps > 1 else ds.squeeze(dim)


def n_reversals(altitude: np.ndarray) -> int:
    """How often the altitude changes from rising to falling, or back."""
    steps = np.sign(np.diff(altitude[np.isfinite(altitude)]))
    return int(np.count_nonzero(np.diff(steps[steps != 0])))


def has_two_legs(altitude: np.ndarray) -> bool:
    return n_reversals(altitude) == 1 and altitude[1] > altitude[0]
