"""Joins several results over the parameters in which they differ, as one `solve` lays them out.

The named parameters make a `RunGrid`. The other inputs must be the same in every run. What the
medium derives, such as η from ε and μ, runs only over the inputs that it follows from. The results
run over the whole grid.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._inputs.media import MEDIA, Medium
from .._inputs.methods import METHODS
from .._results.provenance import global_attributes, is_computed, release_of
from .._results.variables import DERIVED_COORDINATES, INPUT_NAMES, ION_PREFIX, attributes
from .._solve.medium_stages import medium_stages
from .._solve.models import ANTENNAS
from .._solve.rerun import recorded_descriptions
from .._sweep.grid import Sweep
from .._sweep.schedule import run_stages
from .combine import caveat_attributes, comparable
from .run_grid import RunGrid, SharedPointError, same

MISSING_POINTS = "missing_combinations"
"""This attribute counts the points of the grid at which there was no run."""
_TYPES: dict[str, Any] = {"antenna": ANTENNAS, "medium": MEDIA, "method": METHODS}
# The entries must agree in each of these attributes. An error calls it by the name beside it.
_SHARED_ATTRIBUTES = {
    "antxr_kind": "kind",
    "antenna": "antenna",
    "medium": "medium",
    "method": "method",
    "outputs": "outputs",
    "geometry_checksum": "geometry",
}
_LENGTHS = ("half_length", "length")
_MESH = ("n_segments", "segmentation", "n_panels")

Runs = dict[str, xr.Dataset]


def combined_by(datasets: Runs, by: str | Iterable[str]) -> xr.Dataset:
    """Joins the Datasets, which are given by their labels, over the coordinates named in `by`."""
    by = list(dict.fromkeys([by] if isinstance(by, str) or not isinstance(by, Iterable) else by))
    if not by:
        raise InputError("by must name at least one parameter. Leave it out to combine along run.")
    runs = dict(zip(datasets, comparable(list(datasets.values())), strict=True))
    _require_one_kind(runs, by)
    runs = {label: _with_axes(label, ds, by) for label, ds in runs.items()}
    inputs = _inputs(runs, by)
    _require_same_inputs(runs, by, inputs)
    try:
        grid = RunGrid(runs, by)
    except SharedPointError as error:
        raise _two_at_one_point(runs, error) from None

    variables = {name: _axis(name, grid) for name in by}
    for name in inputs:
        if name not in by:
            variables[name] = _on_fewest_axes(name, grid)
    given = {name: variables[name] for name in inputs}
    variables |= _derived_by_medium(grid, given)
    coordinates = {str(name) for ds in runs.values() for name in ds.coords}
    names = list(dict.fromkeys(str(name) for ds in runs.values() for name in ds.variables))
    for name in names:
        if name in coordinates and name not in variables:
            variables[name] = _on_fewest_axes(name, grid)
        elif name not in variables:
            variables[name] = _on_axes(name, grid, by)

    # `solve` orders the dimensions as its arguments bring them, but puts the frequency last.
    swept = dict.fromkeys([*(dim for each in given.values() for dim in each.dims), *by])
    order = sorted(swept, key=lambda dim: dim == "frequency")
    ordered = {n: variables[n].transpose(*order, ..., missing_dims="ignore") for n in names}
    result = xr.Dataset(ordered, attrs=_attributes(list(runs.values()), grid))
    return result.set_coords(coordinates)


def _require_one_kind(runs: Runs, by: list[str]) -> None:
    (first_label, first), *others = runs.items()
    for key, word in _SHARED_ATTRIBUTES.items():
        for label, ds in others:
            ours, theirs = (str(each.attrs.get(key)) for each in (first, ds))
            if key not in by and ours != theirs:
                advice = f"Name {key} in by" if key in _TYPES else "Leave by out"
                raise InputError(
                    f"The entries differ in {word}: {first_label!r} has {ours:.16}, and {label!r} "
                    f"has {theirs:.16}. {advice}, or combine fewer."
                )


def _with_axes(label: str, ds: xr.Dataset, by: list[str]) -> xr.Dataset:
    """Returns the run with each name in `by` as a coordinate: one value, or its own dimension."""
    for name in by:
        if not isinstance(name, str):
            raise InputError(f"by must hold the names of parameters, and not {name!r:.60}.")
        if name in _TYPES and name in ds.attrs:
            ds = ds.assign_coords({name: ((), ds.attrs[name], attributes(name))})
        if name not in ds.coords:
            known = [str(key) for key, each in ds.coords.items() if each.dims in ((), (key,))]
            raise InputError(f"In {label!r}: {unknown_name('coordinate', name, known)}")
        if ds[name].dims not in ((), (name,)):
            along = ", ".join(map(str, ds[name].dims))
            raise InputError(f"In {label!r}, {name} varies along {along}. Name that in by instead.")
    # Wires of different lengths share their samples only as fractions of the length.
    if set(_LENGTHS) & {*by, *ds.dims} and "z" in ds.dims and "z_norm" in ds.coords:
        ds = ds.swap_dims(z="z_norm")
    return ds


def _inputs(runs: Runs, by: list[str]) -> list[str]:
    """Returns the coordinates that were inputs of the runs, in the order that `solve` has them."""
    held = {str(name) for ds in runs.values() for name in ds.coords}
    types = {key: {ds.attrs.get(key) for ds in runs.values()} for key in _TYPES}
    names: list[str] = []
    for key, known in _TYPES.items():
        for kind in sorted(known.keys() & types[key]):
            names += known[kind].parameter_names()
        if key == "medium":
            names += sorted(name for name in held if name.startswith(ION_PREFIX))
    names += ["voltage", "frequency", *INPUT_NAMES, "n_samples"]
    derived: Sequence[str] = ()
    if types["medium"] == {Medium.kind}:
        derived = _derived_from_epsilon(runs, by)
    elif types["medium"] & set(MEDIA):
        derived = DERIVED_COORDINATES
    for name in by:
        if name in derived:
            raise InputError(
                f"In these entries {name} follows from the medium's other parameters, so it cannot "
                "be a dimension. Leave it out of by; it will be a coordinate."
            )
    return [name for name in dict.fromkeys(names) if name in held and name not in derived]


def _derived_from_epsilon(runs: Runs, by: list[str]) -> tuple[str, ...]:
    """Tells which of η and μ followed from the others in a `Medium`. No run records it."""
    if any(name not in ds.coords for ds in runs.values() for name in DERIVED_COORDINATES):
        return ()
    swept = {*by, *(dim for ds in runs.values() for dim in ds.dims)}
    if "eta" in swept:
        return ("mu",)
    if "mu" in swept:
        return ("eta",)
    if all(ds["eta"].variable.equals(ds["epsilon"].variable) for ds in runs.values()):
        return ("eta", "mu")
    if _difference(runs, "eta") and not _difference(runs, "mu"):
        return ("eta",)
    return ("mu",)


def _require_same_inputs(runs: Runs, by: list[str], inputs: list[str]) -> None:
    """Refuses runs that differ in an input, or in the labels of a dimension, that is not named."""
    fixed = [str(dim) for ds in runs.values() for dim in ds.dims if dim in ds.coords]
    # Inputs may vary along a label such as the altitude, as they do when `solve` gets a profile.
    if all(name in inputs or name in _TYPES for name in by):
        fixed = inputs + fixed
    differences = {}
    for name in dict.fromkeys(fixed):
        holders = {label: ds for label, ds in runs.items() if name in ds.variables}
        if name in by or any(set(by) & set(ds[name].dims) for ds in holders.values()):
            continue
        # One type has parameters that another lacks, as a warm plasma has a temperature.
        if words := _difference(holders if _TYPES.keys() & by else runs, name):
            differences[name] = words
    for name in _consequences(runs, by, list(differences)):
        differences.pop(name, None)
    if differences:
        listed = "; ".join(f"{name} ({words})" for name, words in differences.items())
        if "eta" in differences and "mu" not in by and _difference(runs, "mu"):
            listed += "; mu may stand in for eta"
        raise InputError(
            f"The entries differ in what by does not name: {listed}. Add to by what should be a "
            "dimension, or combine fewer entries."
        )


def _consequences(runs: Runs, by: list[str], differing: list[str]) -> Iterator[str]:
    """Yields the coordinates that differ only because another does."""
    if "radius" in (*by, *differing) and all(map(_has_usual_gap, runs.values())):
        yield "gap"
    if {*_LENGTHS, "n_samples"} & {*differing}:
        yield "z"
    # The fractions add up to 1, so the last follows from the others.
    ions = [name for name in differing if name.startswith(ION_PREFIX)]
    if len(ions) == 1 and any(name.startswith(ION_PREFIX) for name in by):
        yield ions[0]


def _has_usual_gap(ds: xr.Dataset) -> bool:
    kind: Any = ANTENNAS.get(ds.attrs.get("antenna", ""))
    if "gap" not in ds.coords or not hasattr(kind, "feed_gap"):
        return False
    gap_over_radius = kind(1, 1e-3).feed_gap() / 1e-3
    return bool(same(ds["gap"] / ds["radius"], gap_over_radius).all())


def _difference(runs: Runs, name: str) -> str | None:
    """Says how a variable differs between the first run and another, or returns None."""
    (first_label, first), *others = runs.items()
    for label, ds in others:
        if not _have_same(first, ds, name):
            return (
                f"{_in_words(first, name)} in {first_label!r}, {_in_words(ds, name)} in {label!r}"
            )
    return None


def _have_same(first: xr.Dataset, second: xr.Dataset, name: Any) -> bool:
    if name not in first.variables or name not in second.variables:
        return name not in first.variables and name not in second.variables
    ours, theirs = first[name].squeeze(), second[name].squeeze()
    return ours.sizes == theirs.sizes and bool(same(ours, theirs.transpose(*ours.dims)).all())


def _in_words(ds: xr.Dataset, name: str) -> str:
    if name not in ds.variables:
        return "none"
    values = ds[name].to_numpy().ravel()
    if len(values) <= 3:
        return " and ".join(map(str, values))
    return f"{len(values)} values from {values[0]} to {values[-1]}"


def _two_at_one_point(runs: Runs, error: SharedPointError) -> InputError:
    first, second = runs[error.first], runs[error.second]
    names = dict.fromkeys([*first.coords, *first.data_vars, *second.variables])
    differing = [str(name) for name in names if not _have_same(first, second, name)]
    if not differing:
        keys = dict.fromkeys([*first.attrs, *second.attrs]).keys() - {"history", "date_created"}
        differing = sorted(
            f"the attribute {key}"
            for key in keys
            if repr(first.attrs.get(key)) != repr(second.attrs.get(key))
        )
    return InputError(
        f"{error.first!r} and {error.second!r} are both at {error.point}. They differ in "
        f"{', '.join(differing[:6]) or 'no value'}. Leave one out, or name in by a coordinate that "
        "tells them apart."
    )


def _axis(name: str, grid: RunGrid) -> xr.Variable:
    return xr.Variable(name, grid.axes[name], next(iter(grid.runs.values()))[name].attrs)


def _on_axes(name: str, grid: RunGrid, axes: Sequence[str]) -> xr.Variable:
    result = grid.gathered(name, axes)
    if result is None:
        raise InputError(
            f"The entries differ in {name}, though they agree in all that it follows from. Name "
            f"{name} in by, or combine fewer entries."
        )
    return result


def _on_fewest_axes(name: str, grid: RunGrid) -> xr.Variable:
    """Returns a coordinate over the axes that `solve` would give it, or the fewest that hold it."""
    axes = list(grid.axes)
    if any(name not in ds.variables for ds in grid.runs.values()):
        return _on_axes(name, grid, axes)
    follows: Sequence[str] = ()
    if name == "z":
        follows = _LENGTHS
    elif name.startswith("element_"):
        follows = _MESH
    # Where any of several axes would do, the likeliest cause is tried first: a label or an ion's
    # fraction, and for the gap the radius.
    axes.sort(key=lambda axis: axis in INPUT_NAMES)
    if name == "gap":
        axes.sort(key=lambda axis: axis != "radius")
    for count in range(len(axes)):
        for chosen in combinations(axes, count):
            if (result := grid.gathered(name, [*follows, *chosen])) is not None:
                return result
    return _on_axes(name, grid, axes)


def _derived_by_medium(grid: RunGrid, inputs: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    """Returns what the medium derives from the inputs, each over the axes that it follows.

    Where no run lies it is computed, so that a coordinate such as η has no holes.
    """
    first = next(iter(grid.runs.values()))
    computed: dict[str, xr.Variable] = {}
    # An entry that has lost an input has no medium. Its variables are then laid out as any others.
    with suppress(InputError):
        if first.attrs.get("antxr_kind") == "run" and "medium" not in grid.axes:
            computed = _medium_variables(first, inputs)
    result = {}
    for name, whole in computed.items():
        if name in first.variables:
            stored = _on_axes(name, grid, [str(dim) for dim in whole.dims])
            agrees = same(stored, whole.set_dims(stored.sizes)) | stored.isnull().to_numpy()
            result[name] = stored.fillna(whole) if agrees.all() else stored
    return result


def _medium_variables(run: xr.Dataset, inputs: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    medium = recorded_descriptions(run)[1]
    if isinstance(medium, Medium):
        medium = Medium(**{name: 1 for name in DERIVED_COORDINATES if name in inputs})
    needed = [*medium.parameters(), "frequency"]
    sweep = Sweep({name: xr.DataArray(inputs[name].to_base_variable()) for name in needed})
    with np.errstate(all="ignore"):
        run_stages(medium_stages(medium), sweep)
    return {name: each for name, each in sweep.variables.items() if name not in needed}


def _attributes(runs: list[xr.Dataset], grid: RunGrid) -> dict[str, Any]:
    """Returns the attributes that all the runs share, with a history of the combination's own."""
    first, over = runs[0], ", ".join(grid.axes)
    shared = {
        key: value
        for key, value in first.attrs.items()
        if all(key in ds.attrs and repr(ds.attrs[key]) == repr(value) for ds in runs)
    }
    new = global_attributes(
        "dataset",
        f"{len(runs)} entries over {over}",
        "Entries of a catalog; NaN where none has a value.",
        f"Catalog.combine by {over}",
    )
    result = new | shared | caveat_attributes(runs)
    result |= {key: new[key] for key in ("history", "date_created")}
    # A later correction to any run's release applies to the whole.
    oldest = min(runs, key=lambda ds: release_of(ds.attrs))
    result |= {key: oldest.attrs[key] for key in ("antxr_version", "source") if key in oldest.attrs}
    if any(name in _TYPES for name in grid.axes):
        # No one call of `solve` gives these, so the result is no run that could be solved again.
        result["antxr_kind"] = "dataset"
        result = {key: value for key, value in result.items() if key not in grid.axes}
    if result["antxr_kind"] == "dataset" and any(map(is_computed, runs)):
        result["computed"] = "true"
    if n_missing := int((~grid.filled).sum()):
        result[MISSING_POINTS] = n_missing
    return result
