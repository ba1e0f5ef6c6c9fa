"""The manifest of a published study: a CSV table with a row for each of its netCDF files."""

import csv
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._io.csv_table import LineFeedFile, as_text
from ..._results.variables import meaning
from ..entries import Entry, ranges_of

NAME = "manifest.csv"


class Published(NamedTuple):
    """One file of a study."""

    file: str
    entry: Entry
    attrs: dict[str, Any]
    sha256: str

    @property
    def origin(self) -> str:
        """Says in words whether the file's values were measured or made."""
        kind = self.entry["kind"]
        if kind in ("run", "sheath"):
            return "synthetic: computed by antxr"
        if kind in ("fit", "comparison"):
            data = "synthetic data" if self.entry["synthetic"] else "measured data"
            return f"{data}, with a model that antxr computed"
        if kind == "measurement":
            return "synthetic: made, not measured" if self.entry["synthetic"] else "measured"
        is_computed = self.attrs.get("computed") == "true" or self.entry["segmentations"]
        if is_computed or self.entry["synthetic"]:
            return "synthetic, wholly or in part"
        return "not recorded: see the file's attributes"

    @property
    def time_convention(self) -> str:
        return str(self.attrs.get("time_convention", "unknown"))


def write_manifest(files: list[Published], path: Path) -> None:
    rows = [_described(each) for each in files]
    ranges = [_ranges(each.entry) for each in files]
    headings = [*rows[0], *dict.fromkeys(heading for each in ranges for heading in each)]
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.DictWriter(LineFeedFile(file), headings, lineterminator="\r\n")
        writer.writerow({heading: as_text(heading) for heading in headings})
        writer.writerows(row | numbers for row, numbers in zip(rows, ranges, strict=True))


def listed_files(folder: Path) -> set[str]:
    """Returns the files that the folder's manifest lists, or none if it has no readable one."""
    try:
        with (folder / NAME).open(encoding="utf-8", newline="") as file:
            return {row["file"] for row in csv.DictReader(file)}
    except (OSError, ValueError, KeyError, csv.Error):
        return set()


def _described(published: Published) -> dict[str, Any]:
    entry = published.entry
    texts = {
        "file": published.file,
        "id": entry["id"],
        "name": "; ".join(entry["names"]),
        "tags": "; ".join(entry["tags"]),
        "note": "\n".join(entry["notes"]),
        "kind": entry["kind"],
        "origin": published.origin,
        "assumed_dimensions": entry["assumed"],
        **{key: entry[key] for key in ("antenna", "medium", "method", "dimensions")},
        "segmentation": entry["segmentations"].replace(";", "; "),
        "time_convention": published.time_convention,
        "antxr_version": str(published.attrs.get("antxr_version", "")),
        "sha256": published.sha256,
    }
    return {heading: as_text(text) for heading, text in texts.items()}


def _ranges(entry: Entry) -> dict[str, Any]:
    """Returns the least and the greatest real part of each parameter, by its column's heading."""
    result: dict[str, Any] = {}
    for name, ends in ranges_of(entry).items():
        unit = "s" if name == "time" else meaning(name).units
        suffix = "" if unit in (None, "1") else f" ({unit})"
        for end, value in zip(("min", "max"), ends, strict=True):
            result[f"{name}_{end}{suffix}"] = value if np.isfinite(value) else as_text(str(value))
    return result
