"""A grid over the coordinates in which several runs differ, and the placing of values on it."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._sweep.capacity import require_memory

# Two values within this share of each other are one, as 0.1 * 3 and 0.3 are.
_ROUNDING = 1e-12
_MISSING: dict[str, Any] = {
    "c": complex(np.nan, np.nan),
    "f": np.nan,
    "O": np.nan,
    "M": np.datetime64("NaT"),
    "m": np.timedelta64("NaT"),
    "U": "",
    "b": False,
}


class RunGrid:
    """The union of the runs' values of some coordinates, and the place of each run on it.

    Each run holds each of these coordinates as one value, or as a dimension of its own.

    Attributes:
        axes: Each coordinate's values, in ascending order.
        filled: Over all the axes, whether any run lies there.
    """

    def __init__(self, runs: dict[str, xr.Dataset], names: Sequence[str]) -> None:
        self.runs = runs
        self.axes: dict[str, np.ndarray] = {}
        self._places: dict[str, dict[str, np.ndarray]] = {label: {} for label in runs}
        for name in names:
            self._add_axis(name)
        shape = [len(values) for values in self.axes.values()]
        require_memory(prod(shape) * 64, "A grid over all these values", "Name fewer in by.")
        owners = np.full(shape, -1)
        for number, (label, places) in enumerate(self._places.items()):
            region = np.ix_(*places.values())
            if np.any(owners[region] >= 0):
                raise self._overlap(label, owners, region)
            owners[region] = number
        self.filled = xr.Variable(list(self.axes), owners >= 0)

    def _add_axis(self, name: str) -> None:
        own = {label: np.atleast_1d(ds[name].to_numpy()) for label, ds in self.runs.items()}
        if len({values.dtype.kind in "OU" for values in own.values()}) > 1:
            raise InputError(f"{name} is text in some entries and not in others.")
        for label, values in own.items():
            if pd.isna(values).any() or len(set(values.tolist())) < len(values):
                raise InputError(f"{label!r} has a missing or repeated value of {name}.")
        ordered = np.unique(np.concatenate(list(own.values())))
        is_new = np.array([True, *(not same(*pair) for pair in pairwise(ordered))])
        self.axes[name] = ordered[is_new]
        place_of_ordered = np.cumsum(is_new) - 1
        for label, values in own.items():
            self._places[label][name] = place_of_ordered[np.searchsorted(ordered, values)]

    def _overlap(self, label: str, owners: np.ndarray, region: tuple[np.ndarray, ...]) -> Exception:
        shared = np.full(owners.shape, False)
        shared[region] = owners[region] >= 0
        place = tuple(np.argwhere(shared)[0])
        point = zip(self.axes.items(), place, strict=True)
        words = ", ".join(f"{name} = {values[index]}" for (name, values), index in point)
        return SharedPointError(list(self.runs)[owners[place]], label, words)

    def gathered(self, name: str, over: Sequence[str]) -> xr.Variable | None:
        """Returns a variable of all the runs over these axes, and over its own dimensions.

        It is NaN where no run has a value, and padded with NaN along a dimension such as `segment`
        that is shorter in some. It is None if two runs have different values for one place.
        """
        held = {
            label: ds.variables[name] for label, ds in self.runs.items() if name in ds.variables
        }
        own: dict[Any, int] = {}
        for each in held.values():
            own |= {dim: max(size, own.get(dim, 0)) for dim, size in each.sizes.items()}
        axes = {dim: len(self.axes[dim]) for dim in self.axes if dim in over or dim in own}
        own = {dim: size for dim, size in own.items() if dim not in axes}
        shape = [*axes.values(), *own.values()]
        dtype = np.result_type(*(each.to_numpy() for each in held.values()))
        require_memory(
            3 * prod(shape) * dtype.itemsize, f"{name} on this grid", "Combine fewer entries."
        )
        result = np.zeros(shape, dtype)
        is_set = np.full(shape, False)
        for label, each in held.items():
            places = [self._places[label][dim] for dim in axes]
            sizes = dict(zip(axes, map(len, places), strict=True)) | own | dict(each.sizes)
            region: Any = (*np.ix_(*places), *(slice(sizes[dim]) for dim in own))
            values = each.set_dims(sizes).to_numpy()
            if not np.all(same(result[region], values) | ~is_set[region]):
                return None
            result[region] = values
            is_set[region] = True
        if not is_set.all() and name != "quality_flag":
            if dtype.kind not in _MISSING:
                result = result.astype(float)
            result[~is_set] = _MISSING[result.dtype.kind]
        return xr.Variable([*axes, *own], result, next(iter(held.values())).attrs)


class SharedPointError(InputError):
    """Two runs lie at one point of a grid."""

    def __init__(self, first: str, second: str, point: str) -> None:
        super().__init__(first, second, point)
        self.first, self.second, self.point = first, second, point


def same(first: Any, second: Any) -> np.ndarray:
    """Tells where two arrays agree, to within rounding. Two missing values agree."""
    first, second = np.asarray(first), np.asarray(second)
    if first.dtype.kind in "iufc" and second.dtype.kind in "iufc":
        return np.isclose(first, second, rtol=_ROUNDING, atol=0, equal_nan=True)
    return (first == second) | (pd.isna(first) & pd.isna(second))
