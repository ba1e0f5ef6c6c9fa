"""Draws a catalog's combined runs against the parameters that tell them apart."""

from inspect import unwrap
from math import prod
from typing import Any

import pandas as pd
import xarray as xr

from .._inputs.media import Medium
from .._results.variables import DERIVED_COORDINATES, INPUT_NAMES, ION_PREFIX, PLACES
from ._drawing.description import Drawing
from ._drawing.series import MAX_LINES
from ._lines import lines


def parameters_of_runs(ds: xr.Dataset) -> list[str]:
    """The fewest coordinates that tell the runs apart, or none if two runs agree in all.

    The first is the best abscissa: the number that takes the most values.
    """
    if ds.sizes.get("run", 0) < 2:
        return []
    ions = [str(name) for name in ds.coords if str(name).startswith(ION_PREFIX)]
    names = [*PLACES, *INPUT_NAMES, *ions, "antenna", "medium", "method"]
    if ds.attrs.get("medium") != Medium.kind:
        names = [name for name in names if name not in DERIVED_COORDINATES]
    along_run = [name for name in names if name in ds.coords and ds[name].dims == ("run",)]
    table = pd.DataFrame({name: ds[name].to_numpy() for name in along_run}).dropna(axis="columns")
    if table.empty or table.duplicated().any():
        return []
    # What follows from several others, as η may from ε and μ, has the most values. It goes first.
    ranked = dict.fromkeys([*_likely_to_follow(ds), *reversed(names)])
    for name in sorted((n for n in ranked if n in table), key=lambda n: -table[n].nunique()):
        rest = table.drop(columns=name)
        if not rest.empty and not rest.duplicated().any():
            table = rest
    return sorted(table, key=lambda name: (ds[name].dtype.kind in "OUT", -table[name].nunique()))


def _likely_to_follow(ds: xr.Dataset) -> list[str]:
    """The coordinates that `solve` may have derived. A given μ yields exactly this η."""
    if all(name in ds.coords for name in DERIVED_COORDINATES):
        epsilon, eta, mu = (ds[name].variable for name in DERIVED_COORDINATES)
        if (eta == -epsilon / mu**2).all():
            return ["gap", "eta", "mu"]
    return ["gap", "mu", "eta"]


def over_parameter(ds: xr.Dataset, name: str) -> xr.Dataset:
    """The runs along the one parameter that tells them apart, in place of `run`."""
    # The Dataset's own attributes hold the caveats of all its runs.
    return ds.swap_dims(run=name).drop_vars(["run", "caveat"], errors="ignore")


def lines_of_runs(ds: xr.Dataset, name: str, parameters: list[str], **options: Any) -> Drawing:
    """Draws one value of each run against the first parameter, with a line for each of the rest.

    If that makes too many lines, each run is a dot.
    """
    x, *others = parameters
    n_lines = prod(len(set(ds[each].to_numpy().tolist())) for each in others)
    if not others:
        ds = over_parameter(ds, x)
    elif n_lines <= MAX_LINES:
        ds = ds.drop_vars(["run", "caveat"], errors="ignore")
        ds = ds.drop_dims([dim for dim in ds.dims if dim not in ds[name].dims])
        ds = ds.set_index(run=parameters).unstack("run")
    return unwrap(lines)(ds, x=x, **options)
