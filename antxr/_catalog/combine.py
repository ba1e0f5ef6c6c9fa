"""Joins several results in one Dataset, along a dimension `run`."""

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
from .contents import OWN_TITLE

_LONGEST_TITLE = 60
_IMPEDANCE_PARTS: dict[str, Any] = {
    "impedance_magnitude": np.abs,
    "impedance_phase": partial(np.angle, deg=True),
    "resistance": np.real,
    "reactance": np.imag,
}


def combined(datasets: list[xr.Dataset], labels: list[str]) -> xr.Dataset:
    """Joins the Datasets on the union of their grids, with NaN where a run has no value.

    `labels` has a name for each Dataset, and becomes the coordinate `run`.
    """
    runs = comparable(datasets)
    dims = list(dict.fromkeys(dim for ds in runs for dim in ds.dims))
    runs = [_with_dimensions(ds, dims) for ds in runs]
    _require_memory_for_union(runs, dims)
    return _with_provenance(_concatenated(runs, dims), runs, labels)


def comparable(datasets: list[xr.Dataset]) -> list[xr.Dataset]:
    """Returns the Datasets in SI and in one time convention, or refuses those that cannot be."""
    runs = [all_in_si(admit(ds)) for ds in datasets]
    if any(flattened(ds)[1] for ds in runs):
        raise InputError("A stacked entry cannot be combined. Open it, and unstack it.")
    measured_parts = [name for name in _IMPEDANCE_PARTS if any(name in ds for ds in runs)]
    runs = [_with_parts(ds, measured_parts) for ds in runs]
    _require_one_unit(runs)
    return runs


def caveat_attributes(runs: list[xr.Dataset]) -> dict[str, str]:
    """Returns the caveats that hold for the whole if they hold for any one run."""
    result = {"synthetic": "true"} if any(map(is_synthetic, runs)) else {}
    for key, separator in (("assumed_dimensions", ", "), ("warning", " ")):
        if texts := {str(ds.attrs[key]) for ds in runs if key in ds.attrs}:
            result[key] = separator.join(sorted(texts))
    return result


def _require_memory_for_union(runs: list[xr.Dataset], dims: list[Any]) -> None:
    union_sizes = {
        dim: len(set().union(*(ds[dim].to_numpy().tolist() for ds in runs if dim in ds.dims)))
        for dim in dims
    }
    n_values = {
        name: prod(union_sizes[dim] for dim in each.dims)
        for ds in runs
        for name, each in ds.variables.items()
    }
    require_memory(
        32 * len(runs) * sum(n_values.values()),
        "The union of these grids",
        "Combine runs on the same grid, or fewer.",
    )


def _concatenated(runs: list[xr.Dataset], dims: list[Any]) -> xr.Dataset:
    """Joins the runs. An input gains the dimension `run` only if it differs between them."""
    inputs = {name for ds in runs for name in ds.coords if name not in dims}
    try:
        result = xr.concat(
            [ds.reset_coords() for ds in runs],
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
        first = result[name].isel(run=0, drop=True)
        if first.broadcast_equals(result[name]):
            result[name] = first
    result = result.set_coords(inputs)
    if "quality_flag" in result:
        result["quality_flag"] = result["quality_flag"].fillna(0).astype(np.int16)
    return result


def _with_provenance(result: xr.Dataset, runs: list[xr.Dataset], labels: list[str]) -> xr.Dataset:
    """Says what each run is: in attributes where all agree, and otherwise along `run`."""
    # What only some runs say of themselves is not true of the whole.
    result.attrs = {k: v for k, v in result.attrs.items() if all(k in ds.attrs for ds in runs)}
    coords: dict[str, Any] = {"run": labels}
    for key in ("antenna", "medium", "method"):
        if key not in result.attrs and any(key in ds.attrs for ds in runs):
            coords[key] = [str(ds.attrs.get(key, "")) for ds in runs]
    if any(map(caveats, runs)):
        coords["caveat"] = ["; ".join(caveats(ds)) for ds in runs]
    result = result.assign_coords(
        {name: ("run", values, attributes(name)) for name, values in coords.items()}
    )
    summary = "Entries of a catalog along run; NaN where a run has no value."
    title = ", ".join(labels)
    if len(title) > _LONGEST_TITLE:
        title = f"{result.attrs.get('title', 'Entries of a catalog')} ({len(labels)} entries)"
    result.attrs |= global_attributes("dataset", title, summary, "Catalog.combine")
    if any(map(is_computed, runs)):
        result.attrs["computed"] = "true"
    # The title is no longer a study's, so none has to be kept beside it.
    result.attrs.pop(OWN_TITLE, None)
    return result.assign_attrs(caveat_attributes(runs))


def _with_parts(ds: xr.Dataset, names: list[str]) -> xr.Dataset:
    """Adds the named parts of a complex impedance, to lie beside a measurement of only those."""
    if "impedance" not in ds:
        return ds
    whole = ds["impedance"]
    return ds.assign(
        {n: (whole.dims, _IMPEDANCE_PARTS[n](whole.data), attributes(n)) for n in names}
    )


def _require_one_unit(runs: list[xr.Dataset]) -> None:
    seen: dict[Any, str] = {}
    for ds in runs:
        for name, each in ds.variables.items():
            if (unit := each.attrs.get("units")) and seen.setdefault(name, unit) != unit:
                raise InputError(
                    f"One entry's {name} has units {seen[name]!r} and another's {unit!r}, so they "
                    "cannot share one variable. Open them one by one."
                )


def _with_dimensions(ds: xr.Dataset, dims: list[Any]) -> xr.Dataset:
    """Makes a value that this run holds fixed, and another run sweeps, into a sweep of one."""
    ds = ds.expand_dims([dim for dim in dims if dim in ds.coords and not ds[dim].ndim])
    for dim in dims:
        if dim in ds.variables and dim not in ds.dims:
            raise InputError(
                f"One entry sweeps {dim}, and another derives it. Open them one by one."
            )
    return ds.assign_coords({dim: ds[dim].to_numpy() for dim in ds.dims if dim not in ds.coords})
