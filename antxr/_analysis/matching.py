"""Finds the values of one coordinate among those of another, whatever their units."""

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._results.admission import in_si
from .._results.variables import is_namesake

# Two values are the same within this relative difference. It is wide enough for a float32 to
# match the float64 from which it was rounded.
_TOLERANCE = 2e-7


def neighbours(known: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the indices and weights that interpolate linearly from `known` to `wanted`.

    A function y over `known` has the value y[below] + share · (y[above] − y[below]) at `wanted`.

    Args:
        known: One-dimensional, in any order. NaNs are ignored.
        wanted: One-dimensional, in the same unit.

    Returns:
        `below`, `above` and `share`, each with the shape of `wanted`. The share is exactly 0 at a
        known value, and NaN beyond the known range.
    """
    order = np.argsort(known, kind="stable")[: np.count_nonzero(~np.isnan(known)) or 1]
    known = known[order]
    above = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    below = (above - 1).clip(min=0)
    nearest = np.where(np.abs(known[below] - wanted) < np.abs(known[above] - wanted), below, above)
    # Seconds since 1970 are large numbers that lie close together, so the tolerance is also held
    # to a quarter of the smallest step.
    step = np.diff(np.unique(known)).min(initial=np.inf)
    same = np.abs(known[nearest] - wanted) <= np.minimum(_TOLERANCE * np.abs(wanted), step / 4)
    between = ~same & (wanted > known[0]) & (wanted < known[-1])
    below, above = np.where(between, below, nearest), np.where(between, above, nearest)
    with np.errstate(all="ignore"):
        share = (wanted - known[below]) / (known[above] - known[below])
    return order[below], order[above], np.where(between, share, np.where(same, 0.0, np.nan))


def on_one_scale(
    name: str, first: xr.Variable, second: xr.Variable
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the values of two coordinates called `name`, in a form that can be compared.

    Numbers become floats in one unit, and dates seconds from one origin. Text is left as it is.
    """
    if not (is_namesake(name, first) and first.attrs.get("units") == second.attrs.get("units")):
        first, second = (in_si(name, each.to_base_variable()) for each in (first, second))
    one, other = np.asarray(first.values), np.asarray(second.values)
    kinds = {one.dtype.kind, other.dtype.kind}
    if kinds == {"M"}:
        origin = pd.DatetimeIndex(one.ravel()).min().to_datetime64()
        return (one - origin) / np.timedelta64(1, "s"), (other - origin) / np.timedelta64(1, "s")
    if "M" in kinds:
        raise InputError(f"One {name} holds dates and the other does not. Convert one of them.")
    if kinds <= set("iufm"):
        one, other = (
            each / np.timedelta64(1, "s") if each.dtype.kind == "m" else each.astype(float)
            for each in (one, other)
        )
    return one, other


def by_preference(dim: str, labels: list[str]) -> list[str]:
    """Sorts the coordinates along `dim`, with the best one to match sweeps by first.

    The dimension's own comes first, then time, then altitude. Row numbers (`sweep`) come last,
    since those of two files agree only by chance.
    """
    order = ["time", "altitude"] if dim == "sweep" else [dim, "time", "altitude"]
    return sorted(labels, key=lambda name: (name == "sweep", [*order, name].index(name)))


def same_labels(name: str, first: xr.Variable, second: xr.Variable) -> bool:
    """Tells whether two coordinates have the same dimensions, and agree at every point."""
    if dict(first.sizes) != dict(second.sizes):
        return False
    try:
        one, other = on_one_scale(name, first, second.transpose(*first.dims))
    except InputError:
        return False
    if not one.dtype.kind == other.dtype.kind == "f":
        return np.array_equal(one, other)
    tolerance = 1e-12 if name == "time" else _TOLERANCE
    return np.allclose(one, other, rtol=tolerance, atol=0, equal_nan=True)


def located(
    name: str, known: xr.Variable, wanted: xr.Variable, owner: str
) -> tuple[xr.Variable, xr.Variable, xr.Variable]:
    """Returns what `neighbours` does, for two coordinates and over the dimensions of `wanted`.

    Labels that are not numbers must match exactly. An error calls the holder of `known` `owner`.
    """
    labels, asked = on_one_scale(name, known, wanted)
    if pd.Index(labels).dropna().has_duplicates:
        raise InputError(
            f"{owner} repeats a value of {name}, so it cannot be matched to the measurement's. "
            f"Select one leg, or give it along the measurement's own sweeps."
        )
    if labels.dtype.kind == asked.dtype.kind == "f":
        found = neighbours(labels, asked.ravel())
    else:
        rows = pd.Index(labels).get_indexer(pd.Index(asked.ravel()))
        found = rows, rows, np.where(rows < 0, np.nan, 0.0)
    below, above, share = (xr.Variable(wanted.dims, each.reshape(asked.shape)) for each in found)
    return below, above, share
