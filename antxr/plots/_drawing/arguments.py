"""Checks the Datasets and the names that a plot is given."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._results.admission import admit, flattened

MAX_POINTS = 2_000_000


def entered(ds: Any, name: str = "ds", convention: str | None = None) -> xr.Dataset:
    """The Dataset as every plot takes it: checked by `admit`, unstacked, with durations in seconds.

    It keeps its own time convention, unless `convention` names one.
    """
    ds = admit(ds, name, convention=convention)
    if empty := [str(dim) for dim, size in ds.sizes.items() if not size and dim in ds.coords]:
        raise InputError(f"{name} has no points along {empty[0]}, so there is nothing to plot.")
    flat, stacked = flattened(ds)
    indexes: list[Any] = [ds.indexes[dim] for dim in stacked]
    is_grid = all(each.is_unique and prod(each.levshape) <= MAX_POINTS for each in indexes)
    ds = ds.unstack() if stacked and is_grid else flat
    durations = {
        key: (each.dims, each.values / np.timedelta64(1, "s"), each.attrs | {"units": "s"})
        for key, each in ds.coords.items()
        if each.dtype.kind == "m"
    }
    return ds.assign_coords(durations)


def labelled(results: xr.Dataset | Mapping[str, xr.Dataset], name: str) -> dict[str, xr.Dataset]:
    """One Dataset, or several by their labels, each checked by `admit`."""
    if isinstance(results, xr.Dataset) or not isinstance(results, Mapping) or not results:
        return {"": entered(results, name)}
    return {str(label): entered(ds, f"{name}[{label!r}]") for label, ds in results.items()}


def listed(names: str | Sequence[str], argument: str) -> list[str]:
    """A list of names. The shell gives one name, or several with commas, as text."""
    names = names.split(",") if isinstance(names, str) else names
    if not isinstance(names, Sequence | np.ndarray) or not len(names):
        raise InputError(f"{argument} = {names!r} must give at least one name.")
    return [str(each).strip() for each in names]


def one_point(ds: xr.Dataset, name: str, own: tuple[str, ...], what: str) -> xr.Dataset:
    """Drops the variable's dimensions other than `own`, which must have one point each."""
    swept = {str(dim): size for dim, size in ds[name].sizes.items() if dim not in own}
    if many := [dim for dim, size in swept.items() if size > 1]:
        raise InputError(
            f"{what} needs one solved point, but this Dataset runs over {', '.join(many)}. Pick "
            f"one, as with ds.isel({many[0]}=0), or --select {many[0]}=VALUE in the shell."
        )
    return ds.squeeze(list(swept))
