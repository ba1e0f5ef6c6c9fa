"""Gathers a plasma's parameters from profiles, on one grid."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .. import _units as units
from .._errors import InputError, unknown_name
from .._results.admission import admit, in_si
from .._results.provenance import is_synthetic
from .._results.variables import ION_PREFIX, ion_of
from .ions import ATOMIC_WEIGHTS, SUM_TOLERANCE


def plasma_arguments(
    profile: xr.Dataset | Sequence[xr.Dataset],
    overrides: dict[str, Any],
    names: list[str],
    required: list[str],
) -> dict[str, Any]:
    """The arguments of a plasma, by their `names`. The first profile that holds one gives it."""
    arguments: dict[str, Any] = {}
    for each in reversed(_admitted(profile)):
        arguments |= {name: _sourced(each, name) for name in names if name in each}
        if ions := _ion_fractions(each):
            arguments["ions"] = ions
    for name, value in overrides.items():
        if name not in (*names, "ions"):
            raise unknown_name("argument of this plasma", name, [*names, "ions"])
        if isinstance(value, xr.Dataset):
            value = admit(value, name, convention=None)
            found = _ion_fractions(value) if name == "ions" else value.get(name)
            if found is None or (name == "ions" and not found):
                raise InputError(f"The profile given for {name} does not hold {name}.")
            value = found if name == "ions" else _sourced(value, name)
        arguments[name] = value
    for name in required:
        if name not in arguments:
            raise InputError(
                f"The profile holds no {name}. Pass {name}= as a value or as another profile."
            )

    ions = arguments.pop("ions", None)
    along_a_grid = [
        value
        for value in (arguments["electron_density"], *arguments.values())
        if isinstance(value, xr.DataArray) and value.ndim
    ]
    if along_a_grid:
        grid = along_a_grid[0]
        arguments = {name: _regridded(value, grid) for name, value in arguments.items()}
        if isinstance(ions, Mapping):
            ions = {ion: _regridded(fraction, grid) for ion, fraction in ions.items()}
    return arguments | {"ions": ions}


def _sourced(profile: xr.Dataset, name: str) -> xr.DataArray:
    """The variable, carrying where it came from and what was assumed into the result."""
    notes = {
        "source": profile.attrs.get("source_file") or profile.attrs.get("source"),
        "comment": profile.attrs.get("assumptions") if name == "electron_density" else None,
        "synthetic": profile.attrs.get("synthetic"),
    }
    variable = profile[name]
    return variable.assign_attrs(
        {key: text for key, text in notes.items() if text} | variable.attrs
    )


def _ion_fractions(profile: xr.Dataset) -> dict[str, xr.DataArray]:
    """The profile's fractions by ion. A row that does not add up to 1 counts as missing."""
    fractions = {
        ion_of(str(name)): profile[name] for name in profile if str(name).startswith(ION_PREFIX)
    }
    if not fractions:
        return {}
    # An ion that a row leaves out is absent if the others make up the whole.
    total: Any = sum(fraction.fillna(0) for fraction in fractions.values())
    whole = abs(total - 1) <= SUM_TOLERANCE
    fractions = {ion: fraction.fillna(0).where(whole) for ion, fraction in fractions.items()}
    if is_synthetic(profile):
        fractions = {ion: each.assign_attrs(synthetic="true") for ion, each in fractions.items()}
    if "cluster" in fractions:
        fractions["cluster"].attrs["comment"] = f"mass assumed to be {ATOMIC_WEIGHTS['cluster']} u"
    return fractions


def _regridded(value: Any, grid: xr.DataArray) -> Any:
    """A DataArray interpolated linearly onto `grid`'s coordinates; any other value as it is."""
    if not isinstance(value, xr.DataArray) or value is grid:
        return value
    if "sweep" in value.dims and "altitude" in value.coords and "altitude" in grid.coords:
        # Rows' numbers pair two profiles only if those rows are at the same heights.
        own, other = (in_si("altitude", each["altitude"].variable) for each in (value, grid))
        if not own.equals(other):
            raise InputError(
                f"The profile of {value.name} passes some altitudes twice, so it cannot be put on "
                "another's altitudes. Select one leg, with swap_dims(sweep='altitude'); or give "
                "both profiles times."
            )
    shared = [dim for dim in value.dims if dim in value.indexes and dim in grid.indexes]
    # A trajectory's altitude is a coordinate along time, and a height profile can follow it.
    followed = [dim for dim in value.dims if dim not in grid.dims and dim in grid.coords]
    for dim in (*shared, *followed):
        target = grid[dim]
        if value[dim].variable.equals(target.variable) and _unit(value[dim]) == _unit(target):
            continue
        value = value.reset_coords(drop=True).sortby(dim)
        known, wanted = _positions(value[dim], target), _positions(target, target)
        if np.any(np.diff(known) == 0):
            raise InputError(f"{value.name} repeats a value of {dim}, so it cannot be regridded.")
        along: Any = partial(np.interp, wanted, known, left=np.nan, right=np.nan)
        interpolated = np.apply_along_axis(along, -1, value.transpose(..., dim).to_numpy())
        others = [other for other in value.dims if other != dim]
        coords = {name: value[name] for name in others if name in value.coords}
        value = xr.DataArray(
            interpolated,
            coords | dict(target.coords),
            (*others, *target.dims),
            name=value.name,
            attrs=value.attrs,
        )
    return value


def _unit(coordinate: xr.DataArray) -> str | None:
    return coordinate.attrs.get("units", "m" if coordinate.name == "altitude" else None)


def _positions(coordinate: xr.DataArray, target: xr.DataArray) -> np.ndarray:
    """A coordinate's values as plain numbers, in the target's unit or in seconds from its start."""
    values = coordinate.to_numpy()
    if (values.dtype.kind == "M") != (target.dtype.kind == "M"):
        raise InputError(f"One profile's {target.name} holds dates and the other's holds numbers.")
    if values.dtype.kind == "M":
        return (values - target.to_numpy().flat[0]) / np.timedelta64(1, "s")
    unit, target_unit = _unit(coordinate), _unit(target)
    if unit and target_unit:
        return units.convert(str(target.name), values.astype(float), unit, target_unit)
    return values.astype(float)


def profile_variable(profile: Any, name: str, grid: Any) -> xr.DataArray:
    """A variable from the first profile that holds it, on `grid`'s coordinates if any."""
    for each in _admitted(profile):
        if name in each:
            found = _sourced(each, name)
            return _regridded(found, grid) if isinstance(grid, xr.DataArray) else found
    raise InputError(f"The profile holds no {name}. Give it as a value.")


def _admitted(profile: Any) -> list[xr.Dataset]:
    profiles = list(profile) if isinstance(profile, list | tuple) else [profile]
    if not all(isinstance(each, xr.Dataset) for each in profiles):
        raise InputError("profile must be a Dataset from read_profile or ionosphere, or a list.")
    return [admit(each, "profile", convention=None) for each in profiles]
