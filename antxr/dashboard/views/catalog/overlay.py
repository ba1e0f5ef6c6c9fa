"""Takes from each run of an overlay the values that are nearest to the chosen ones.

The runs lie on the union of their grids, so one index for all would leave some with only NaN.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from ....plots._drawing.labels import plain, point_text
from ...controls.results import Shown


def own_indices(ds: xr.Dataset, names: Sequence[str], dim: str) -> list[np.ndarray | None]:
    """For each run, where along `dim` it has values of these variables.

    It is None for a run that has none at all, or does not depend on this dimension.
    """
    held = [ds[name] for name in names if dim in ds[name].dims]
    result: list[np.ndarray | None] = []
    for run in range(ds.sizes["run"]):
        own = [each.isel(run=run, missing_dims="ignore").variable for each in held]
        is_known = np.zeros(ds.sizes[dim], bool)
        for each in own:
            is_known |= each.notnull().any([other for other in each.dims if other != dim]).values
        is_repeated = all(each.isel({dim: 0}).broadcast_equals(each) for each in own)
        result.append(None if is_repeated else np.flatnonzero(is_known))
    return result


def likeliest_index(ds: xr.Dataset, names: Sequence[str], dim: str) -> int:
    """The index along `dim` at which the runs can best be compared with each other."""
    indices = np.arange(ds.sizes[dim])
    distance = np.zeros(len(indices))
    for own in own_indices(ds, names, dim):
        if own is not None:
            distance += np.abs(indices[:, None] - own).min(axis=1)
    return int(distance.argmin())


def at_nearest(whole: Shown, names: Sequence[str], chosen: Mapping[str, int]) -> Shown:
    """Each run at its own nearest index along each dimension, with those values in its label."""
    ds = whole.ds
    if not chosen:
        return whole
    stated: list[list[str]] = [[] for _ in range(ds.sizes["run"])]
    selection = {}
    for dim, wanted in chosen.items():
        indices = []
        for texts, own in zip(stated, own_indices(ds, names, dim), strict=True):
            indices.append(wanted if own is None else _nearest(ds[dim].to_numpy(), own, wanted))
            if own is not None:
                texts.append(point_text(ds[dim][indices[-1]]))
        selection[dim] = ("run", indices)
    runs = ds["run"].to_numpy().tolist()
    labels = [", ".join([run, *texts]) for run, texts in zip(runs, stated, strict=True)]
    statement = f"ds = ds.isel({selection!r}).assign_coords(run={labels!r})\n"
    return whole.then(statement, ds.isel(selection).assign_coords(run=labels))


def _nearest(values: np.ndarray, own: np.ndarray, wanted: int) -> int:
    if values.dtype.kind in "iufcM":
        return int(own[np.abs(values[own] - values[wanted]).argmin()])
    return wanted if wanted in own else int(own[0])


def undrawn_runs(ds: xr.Dataset, names: Sequence[str]) -> list[str]:
    """A sentence for each run that has no value of any of the variables that are drawn."""
    sentences = []
    for index in range(ds.sizes["run"]):
        run = ds.isel(run=index)
        if not any(run[name].notnull().any() for name in names):
            words = names[0].replace("_", " ")
            sentences.append(f"{plain(run['run'].item())} is not drawn, as it has no {words} here.")
    return sentences
