"""Several results in one Dataset, along `run`."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.door import to_convention
from .._results.provenance import caveats, global_attributes, is_synthetic
from .._results.variables import attributes
from .._sweep.capacity import require_memory


def combined(datasets: list[xr.Dataset], labels: list[str]) -> xr.Dataset:
    """On the union of their grids, with NaN where a run has no value."""
    parts = [to_convention(ds, "physics") for ds in datasets]
    if any("impedance_magnitude" in ds for ds in parts):
        parts = [_with_magnitude(ds) for ds in parts]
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
    if any(map(is_synthetic, parts)):
        result.attrs["synthetic"] = "true"
    if assumed := {
        ds.attrs["assumed_dimensions"] for ds in parts if "assumed_dimensions" in ds.attrs
    }:
        result.attrs["assumed_dimensions"] = ", ".join(sorted(assumed))
    return result


def _with_magnitude(ds: xr.Dataset) -> xr.Dataset:
    """So that a model can lie beside a measurement that has no phase."""
    if "impedance" not in ds:
        return ds
    magnitude = abs(ds["impedance"]).assign_attrs(attributes("impedance_magnitude"))
    return ds.assign(impedance_magnitude=magnitude)


def _with_dimensions(ds: xr.Dataset, dims: list[Any]) -> xr.Dataset:
    ds = ds.expand_dims([dim for dim in dims if dim in ds.coords and not ds[dim].ndim])
    for dim in dims:
        if dim in ds.variables and dim not in ds.dims:
            raise InputError(
                f"One entry sweeps {dim}, and another derives it. Open them one by one."
            )
    return ds.assign_coords({dim: ds[dim].to_numpy() for dim in ds.dims if dim not in ds.coords})
