"""The README of a published study, for a reader who has never heard of antxr."""

import re
from collections import Counter
from collections.abc import Callable

from ..._results.provenance import TIME_CONVENTIONS
from ..._results.variables import meaning
from ..entries import ranges_of
from .manifest import Published
from .study import Study

NAME = "README.md"
# These start markup or HTML anywhere in a line, or at its beginning.
_MARKUP = re.compile(r"[\\`*_\[\]<>|#~$]|&(?=#?\w+;)|^[-+=]")
_MOST_FILES_NAMED = 12
_SIGNS = {
    TIME_CONVENTIONS["physics"]: (
        "Time dependence is exp(−iωt), as in physics, so a capacitor has Im Z > 0. For the "
        "convention of engineering and of instruments, take the complex conjugate."
    ),
    TIME_CONVENTIONS["engineering"]: (
        "Time dependence is exp(+jωt), as in engineering, so a capacitor has Im Z < 0."
    ),
}
_READING = """\
## Reading the files

The files are netCDF-4, and need no antxr. Each variable has its `units` and a `long_name`, and
every input of a computed result is a coordinate. Where there is a `quality_flag`, a point at which
it is not 0 lies outside the limits of the model; its `description` gives the reasons.

A complex variable is stored with a last dimension `complex`: the real part, then the imaginary
part. With xarray and netCDF4 1.7.1 or later, run this in the folder that holds the files:

```python
import csv

import xarray as xr

with open("manifest.csv", encoding="utf-8", newline="") as file:
    rows = list(csv.DictReader(file))

for row in rows:
    with xr.open_dataset(row["file"], engine="netcdf4", auto_complex=True) as ds:
        print(row["file"], dict(ds.sizes))
        if "impedance" in ds:
            print("    first impedance:", ds["impedance"].values.flat[0])
```

A dimension whose values are not in order has `_index` after its name.

With antxr, the folder is a catalog: `antxr.Catalog(".").search()` lists it, and
`antxr catalog verify .` checks that no value has changed.
"""


def readme_text(study: Study, files: list[Published]) -> str:
    credits = [
        f"- Creators: {_plain('; '.join(study.creators))}",
        f"- Licence: {_plain(study.license)}",
        *([f"- DOI: <https://doi.org/{study.doi}>"] if study.doi else []),
        f"- Written: {study.date[:10]}",
    ]
    summary = [_plain(paragraph) for paragraph in re.split(r"\n\s*\n", study.summary or "")]
    sections = [
        f"# {_plain(study.title)}",
        *filter(None, summary),
        "\n".join(credits),
        "CITATION.cff says how to cite these data.",
        "## What it holds",
        *_contents(files),
        "## Which data are synthetic",
        *_origins(files),
        "## Sign convention",
        _grouped(files, lambda each: _SIGNS.get(each.time_convention, "It is not recorded.")),
        _READING,
    ]
    return "\n\n".join(sections)


def _contents(files: list[Published]) -> list[str]:
    kinds = Counter(_kind(each) for each in files)
    releases = sorted({str(each.attrs.get("antxr_version", "unknown")) for each in files})
    paragraphs = [
        "These files hold results on the impedance of antennas in plasma. They were written by "
        f"antxr {_plain(' and '.join(releases))}, which solves the quasi-static integral equation "
        "for an antenna's charge by the method of moments.",
        "\n".join(f"- {_count(count)}: {_plain(kind)}" for kind, count in kinds.items()),
        "manifest.csv has a row for each file, with its name, tags and note, the range of each "
        "parameter, and the SHA-256 of its bytes. A complex parameter is listed by its real part, "
        "and a date in seconds since 1970. A text that a spreadsheet would run as a formula has an "
        "apostrophe before it.",
    ]
    ends: dict[str, list[float]] = {}
    for each in files:
        for name, pair in ranges_of(each.entry).items():
            ends.setdefault(name, []).extend(pair)
    rows = [
        f"| `{name}` | {_plain(meaning(name).long_name)} | {min(values):.6g} | {max(values):.6g} | "
        f"{meaning(name).units} |"
        for name, values in ends.items()
        if name != "time" and re.fullmatch(r"\w+", name)
    ]
    if rows:
        heading = ["| Parameter | Meaning | Least | Greatest | Unit |", "|---|---|---|---|---|"]
        paragraphs.append("\n".join([*heading, *rows]))
    return paragraphs


def _kind(published: Published) -> str:
    entry = published.entry
    types = [f"{key} {entry[key]}" for key in ("antenna", "medium", "method") if entry[key]]
    return ", ".join([entry["kind"] or "dataset", *types]).replace("_", " ")


def _origins(files: list[Published]) -> list[str]:
    paragraphs = [
        _grouped(files, lambda each: f"{each.origin.capitalize()}."),
        "The manifest's column `origin` says this of each file.",
    ]
    if assumed := [each for each in files if each.entry["assumed"]]:
        paragraphs.append("Some of the antenna's dimensions were assumed, and are not known:")
        paragraphs.append(_grouped(assumed, lambda each: f"{_plain(each.entry['assumed'])}."))
    return paragraphs


def _grouped(files: list[Published], statement: Callable[[Published], str]) -> str:
    """Lists each statement once, with the files that it is true of."""
    groups: dict[str, list[str]] = {}
    for each in files:
        groups.setdefault(statement(each), []).append(f"`{each.file}`")
    lines = []
    for text, names in groups.items():
        which = ", ".join(names) if len(names) <= _MOST_FILES_NAMED else _count(len(names))
        lines.append(f"- {text} ({which})")
    return "\n".join(lines)


def _count(n_files: int) -> str:
    return "1 file" if n_files == 1 else f"{n_files:,} files"


def _plain(text: str) -> str:
    """Escapes a user's text, so that Markdown shows it as it was written."""
    line = " ".join(text.split()).replace("<", "\0")
    return _MARKUP.sub(r"\\\g<0>", line).replace("\0", "&lt;")
