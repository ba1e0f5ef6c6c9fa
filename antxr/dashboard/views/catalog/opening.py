"""Makes one Dataset of a selection of entries, with the script that does the same."""

from typing import Any, NamedTuple

import xarray as xr

import antxr as ax

from ...._catalog.entries import ranges_of
from ...._catalog.store import matches
from ...._results.variables import DERIVED_COORDINATES, INPUT_NAMES

MAX_BYTES = 500 * 10**6
MAX_OVERLAID = 6
MAX_COMBINED = 1000


class Opened(NamedTuple):
    ds: xr.Dataset
    python: str
    """The statement that makes `ds` from `catalog`."""
    left_out: tuple[str, ...] = ()
    """A sentence for each entry that could not join the others."""


def require_entries(catalog: ax.Catalog, keys: list[str]) -> None:
    """Keys are looked up, so none can name another file. Their size must be within the limit."""
    files = catalog.search(id=keys)["file"]
    if len(files) < len(set(keys)):
        raise ax.InputError("This catalog has no such entry. It may have been removed.")
    if (size := sum((catalog.folder / file).stat().st_size for file in files)) > MAX_BYTES:
        raise ax.InputError(
            f"This is {size / 1e6:,.0f} MB, and this page's limit is {MAX_BYTES / 1e6:g} MB."
        )


def ids_of(catalog: ax.Catalog, keys: list[str]) -> list[str]:
    """An address may also hold an entry's name, or the start of its id."""
    entries = catalog._store.entries()
    ids = []
    for key in keys:
        fitting = matches(entries, key)
        ids.append(fitting[0] if len(fitting) == 1 else key)
    return list(dict.fromkeys(ids))


def one_entry(catalog: ax.Catalog, key: str) -> Opened:
    require_entries(catalog, [key])
    return Opened(catalog[key], f"ds = catalog[{key!r}]\n")


def overlaid(catalog: ax.Catalog, keys: list[str]) -> Opened:
    """The entries along `run`, but for any that cannot share a Dataset with the earlier ones."""
    if len(keys) > MAX_OVERLAID:
        raise ax.InputError(
            f"An overlay holds up to {MAX_OVERLAID} entries. Select fewer, or press Combine."
        )
    require_entries(catalog, keys)
    left_out = []
    try:
        ds, joined = catalog.combine(keys), keys
    except ax.InputError:
        ds, joined = catalog.combine(keys[:1]), keys[:1]
        for key in keys[1:]:
            try:
                ds = catalog.combine([*joined, key])
                joined.append(key)
            except ax.InputError as error:
                name = catalog.search(id=key)["name"].iloc[0] or key
                left_out.append(f"{name} is not drawn. {error}")
    return Opened(ds, f"ds = catalog.combine({joined!r})\n", tuple(left_out))


def combined(catalog: ax.Catalog, keys: list[str], by: list[str]) -> Opened:
    """The entries over the parameters `by`."""
    if len(keys) > MAX_COMBINED:
        raise ax.InputError(f"This page combines up to {MAX_COMBINED:,} entries.")
    require_entries(catalog, keys)
    if not by:
        raise ax.InputError("These entries differ in no parameter. Press Overlay.")
    return Opened(catalog.combine(keys, by=by), f"ds = catalog.combine({keys!r}, by={by!r})\n")


def differing_inputs(catalog: ax.Catalog, groups: list[list[str]]) -> list[dict[str, list[Any]]]:
    """For each group of ids, the inputs in which they differ, as the catalog's index has them.

    An input has a value for each entry: a text, a range, or None.
    """
    entries = catalog._store.entries() if groups else {}
    return [_differing([entries[key] for key in keys if key in entries]) for keys in groups]


def _differing(entries: list[Any]) -> dict[str, list[Any]]:
    ranges = [ranges_of(entry) for entry in entries]
    inputs: dict[str, list[Any]] = {
        name: [each.get(name) for each in ranges] for name in (*INPUT_NAMES, "altitude")
    }
    inputs["segmentation"] = [entry["segmentations"] for entry in entries]
    inputs["method"] = [entry["method"] for entry in entries]
    counts = {name: len(set(values)) for name, values in inputs.items()}
    if any(entry["medium"] != ax.Medium.kind for entry in entries):
        derived = set(DERIVED_COORDINATES)
    else:
        # One of η and μ follows from the other and ε. The one that was given has fewer values.
        derived = {max(("mu", "eta"), key=counts.__getitem__)}
    if counts["gap"] == counts["radius"]:
        derived.add("gap")
    return {name: inputs[name] for name in inputs if counts[name] > 1 and name not in derived}
