"""Puts the parameters of a description on a measurement's own sweeps."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.description import Description
from .._inputs.media import ColdPlasma
from .._results.admission import users_labels
from .._results.variables import PLACES
from .matching import by_preference, located, same_labels
from .measured import SETTINGS, sweep_sizes

Described = TypeVar("Described", bound=Description)


def on_sweeps(description: Described, measured: xr.Dataset, notes: list[str]) -> Described:
    """Puts a description's DataArrays along the sweeps. Measured settings replace its numbers.

    `notes` gains what was taken from the measurement, or left in it.
    """
    changes: dict[str, Any] = {}
    for name in description.parameter_names():
        value = getattr(description, name)
        recorded = name in measured.coords and "frequency" not in measured[name].dims
        if isinstance(value, xr.DataArray):
            changes[name] = along_sweeps(name, value, measured)
            if recorded and not same_labels(name, changes[name].variable, measured[name].variable):
                notes.append(f"{name} is as it was given, and not the measurement's own.")
        elif recorded and (name in SETTINGS or name in {*measured.dims} - users_labels(measured)):
            changes[name] = xr.DataArray(measured[name].variable.to_base_variable())
            notes.append(f"{name} is the measurement's own.")
    if isinstance(description, ColdPlasma):
        changes["ions"] = {
            ion: along_sweeps(ion, each, measured) if isinstance(each, xr.DataArray) else each
            for ion, each in description.ions.items()
        }
    return replace(description, **changes) if changes else description


def along_sweeps(name: str, array: xr.DataArray, measured: xr.Dataset) -> xr.DataArray:
    """Interpolated linearly over time, altitude, latitude and longitude; NaN beyond its ends.

    A dimension that the measurement knows nothing of is left as it is.
    """
    sizes = sweep_sizes(measured)
    labels = {
        str(key): each.variable
        for key, each in measured.coords.items()
        if "frequency" not in each.dims
    }
    keys = {dim: _common_label(name, array, str(dim), sizes, labels) for dim in array.dims}
    moved = {dim: key for dim, key in keys.items() if key}
    if not moved:
        return array.drop_vars([key for key in array.coords if key in measured.coords])
    values = array.drop_vars(array.coords).rename({dim: f"own {dim}" for dim in moved}).variable
    for dim, key in moved.items():
        below, above, share = located(key, array[key].variable, labels[key], name)
        if key not in PLACES:
            share = share.where(share == 0)
        if share.isnull().all():
            known = array[key].to_numpy()
            raise InputError(
                f"{name} is given for {key} = {min(known)} to {max(known)}, where the measurement "
                f"has no sweep. Check the units attribute of both."
            )
        low, high = (values.isel({f"own {dim}": each}) for each in (below, above))
        with np.errstate(invalid="ignore"):
            change = (high - low + 180) % 360 - 180 if name == "azimuth" else high - low
            values = low + share * change.where(low != high, 0)
    return xr.DataArray(
        values.transpose(*(dim for dim in sizes if dim in values.dims), ...), attrs=array.attrs
    )


def _common_label(
    name: str,
    array: xr.DataArray,
    dim: str,
    sizes: Mapping[str, int],
    labels: Mapping[str, xr.Variable],
) -> str | None:
    """The coordinate by which to follow this dimension; None if it goes point by point."""
    common = [
        str(key) for key, each in array.coords.items() if each.dims == (dim,) and key in labels
    ]
    common = by_preference(dim, common)
    if array.sizes[dim] == sizes.get(dim) and (
        not common or same_labels(common[0], array[common[0]].variable, labels[common[0]])
    ):
        return None
    if dim in sizes and not common:
        raise InputError(
            f"{name} has {array.sizes[dim]} values along {dim}, and the measurement {sizes[dim]}. "
            f"Give it a {dim} coordinate, by which it can be interpolated."
        )
    return common[0] if common else None
