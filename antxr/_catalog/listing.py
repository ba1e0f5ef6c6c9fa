"""Presents a catalog's entries as a pandas table, or as the YAML of an intake catalog."""

from pathlib import Path

import pandas as pd

from .._errors import InputError
from .entries import Entry, range_of

_COPIED_COLUMNS = (
    "kind",
    "title",
    "antenna",
    "medium",
    "method",
    "dimensions",
    "synthetic",
    "assumed",
    "date",
    "file",
)


def table_of(entries: list[Entry]) -> pd.DataFrame:
    """Makes the table that `Catalog.search` returns, with the newest entry first."""
    entries = sorted(entries, key=lambda entry: entry["date"], reverse=True)
    band = [range_of(entry, "frequency") for entry in entries]
    return pd.DataFrame(
        {
            "id": [entry["id"] for entry in entries],
            "name": [next(iter(entry["names"]), "") for entry in entries],
            **{key: [entry[key] for entry in entries] for key in _COPIED_COLUMNS},
            "frequency_min": [low for low, _ in band],
            "frequency_max": [high for _, high in band],
            "tags": [list(entry["tags"]) for entry in entries],
            "note": ["\n".join(entry["notes"]) for entry in entries],
            "names": [list(entry["names"]) for entry in entries],
        }
    )


def intake_text(entries: list[Entry], folder: Path) -> str:
    """Makes the YAML, in which each source has its entry's name, or else its id.

    `folder` is the catalog's folder, relative to that of the YAML file.
    """
    import yaml

    sources = {}
    for entry in entries:
        name = next(iter(entry["names"]), entry["id"])
        # intake expands {{ }} and {% %} in arguments, and {field} and * in paths.
        file = (folder / entry["file"]).as_posix()
        if any(character in file for character in "{}*?["):
            raise InputError(
                f"intake would take {file!r} for a pattern. Rename it without {{}}*?[."
            )
        sources[entry["id"] if name in sources else name] = {
            "driver": "netcdf",
            "description": entry["title"],
            "args": {
                "urlpath": "{{ CATALOG_DIR }}/" + file,
                "xarray_kwargs": {"engine": "netcdf4", "auto_complex": True},
            },
            "metadata": {key: entry[key] for key in ("id", "kind", "synthetic", "assumed")},
        }
    return yaml.safe_dump({"metadata": {"version": 1}, "sources": sources}, sort_keys=False)
