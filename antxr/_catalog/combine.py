"""Several results in one Dataset, along `run`."""

from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.admission import admit, all_in_si, flattened
from .._results.provenance import caveats, global_attributes, is_computed, is_synthetic
from .._results.variables import attributes
from .._sweep.capacity import require_memory

_PARTS: dict[str, Any] = {
    "impedance_magnitude": np.abs,
    "impedance_phase": partial(np.angle, deg=True),
    "resistance": np.real,
    "reactance": np.imag,
}


def combined(datasets: list[xr.Dataset], labels: list[str]) -> xr.Dataset:
    """On the union of their grids, with NaN where a run has no value."""
    parts = [all_in_si(admit(ds)) for ds in datasets]
    if any(flattened(ds)[1] for ds in parts):
        raise InputError("A stacked entry cannot be combined. Open it, and unstack it.")
    wanted = [name for name in _PARTS if any(name in ds for ds in parts)]
    parts = [_with_parts(ds, wanted) for ds in parts]
    _require_one_unit(parts)
    # A value that one run sweeps and another holds fixed is a sweep of one.
    dims = list(dict.fromkeys(dim for ds in parts for dim in ds.dims))
    parts = [_with_dimensions(ds, dims) for ds in parts]
    sizes = {
        dim: len(set().union(*(ds[dim].to_numpy().tolist() for ds in parts if dim in ds.dims)))
        for dim in dims
    }
    largest = {
        name: prod(sizes[dim] for dim in each.dims)
        for ds in parts
        for name, each in ds.variables.items()
    }
    require_memory(
        32 * len(parts) * sum(largest.values()),
        "The union of these grids",
        "Combine runs on the same grid, or fewer.",
    )
    inputs = {name for ds in parts for name in ds.coords if name not in dims}
    try:
        flat = [ds.reset_coords() for ds in parts]
        result = xr.concat(
            flat,
            "run",
            data_vars="all",
            coords="minimal",
            compat="override",
            join="outer",
            combine_attrs="drop_conflicts",
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"These entries cannot share one Dataset: {error}") from error
    for name in inputs:
        if (first := result[name].isel(run=0, drop=True)).broadcast_equals(result[name]):
            result[name] = first
    result = result.set_coords(inputs)
    if "quality_flag" in result:
        result["quality_flag"] = result["quality_flag"].fillna(0).astype(np.int16)

    # What only some runs say of themselves is not true of the whole.
    result.attrs = {k: v for k, v in result.attrs.items() if all(k in ds.attrs for ds in parts)}
    coords: dict[str, Any] = {"run": labels}
    for key in ("antenna", "medium", "method"):
        if key not in result.attrs and any(key in ds.attrs for ds in parts):
            coords[key] = [str(ds.attrs.get(key, "")) for ds in parts]
    if any(map(caveats, parts)):
        coords["caveat"] = ["; ".join(caveats(ds)) for ds in parts]
    result = result.assign_coords(
        {name: ("run", values, attributes(name)) for name, values in coords.items()}
    )
    summary = "Entries of a catalog along run; NaN where a run has no value."
    result.attrs |= global_attributes("dataset", ", ".join(labels), summary, "Catalog.combine")
    if any(map(is_computed, parts)):
        result.attrs["computed"] = "true"
    if any(map(is_synthetic, parts)):
        result.attrs["synthetic"] = "true"
    if assumed := {
        ds.attrs["assumed_dimensions"] for ds in parts if "assumed_dimensions" in ds.attrs
    }:
        result.attrs["assumed_dimensions"] = ", ".join(sorted(assumed))
    return result


def _with_parts(ds: xr.Dataset, names: list[str]) -> xr.Dataset:
    """So that a model can lie beside a measurement of one part of the impedance."""
    if "impedance" not in ds:
        return ds
    whole = ds["impedance"]
    return ds.assign({n: (whole.dims, _PARTS[n](whole.data), attributes(n)) for n in names})


def _require_one_unit(parts: list[xr.Dataset]) -> None:
    seen: dict[Any, str] = {}
    for ds in parts:
        for name, each in ds.variables.items():
            if (unit := each.attrs.get("units")) and seen.setdefault(name, unit) != unit:
                raise InputError(
                    f"One entry's {name} has units {seen[name]!r} and another's {unit!r}, so they "
                    "cannot share one variable. Open them one by one."
                )


def _with_dimensions(ds: xr.Dataset, dims: list[Any]) -> xr.Dataset:
    ds = ds.expand_dims([dim for dim in dims if dim in ds.coords and not ds[dim].ndim])
    for dim in dims:
        if dim in ds.variables and dim not in ds.dims:
            raise InputError(
                f"One entry sweeps {dim}, and another derives it. Open them one by one."
            )
    return ds.assign_coords({dim: ds[dim].to_numpy() for dim in ds.dims if dim not in ds.coords})
