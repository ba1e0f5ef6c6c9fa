"""Prints messages, tables and descriptions of Datasets."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._results.admission import admit
from .._results.provenance import caveats
from .._results.validity import flag_summary

_CONTROL_CHARACTERS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_SHOWN_ATTRIBUTES = (
    "antxr_kind",
    "antenna",
    "antenna_preset",
    "antenna_source",
    "medium",
    "method",
    "time_convention",
    "source_file",
    "assumptions",
    "date_created",
    "antxr_version",
    "warning",
    "verdict",
)


def say(text: str, *, error: bool = False) -> None:
    """Prints a line, without control codes: text from a file must not command the terminal."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(
        _CONTROL_CHARACTERS.sub(" ", text).encode(encoding, "replace").decode(encoding),
        file=stream,
        flush=True,
    )


def say_table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = [list(headings), *([" ".join(str(cell).split()) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    say("\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines))


def say_flags(ds: xr.Dataset) -> None:
    """Warns of the Dataset's flagged points, and repeats any warning that it carries."""
    for doubt in filter(None, (ds.attrs.get("warning"), flag_summary(ds))):
        say(f"Warning: {doubt}", error=True)


def say_assumptions(ds: xr.Dataset) -> None:
    for assumption in ds.attrs.get("assumptions", "").splitlines():
        say(f"Assumed: {assumption}", error=True)


def say_title(ds: xr.Dataset) -> None:
    """Prints the Dataset's title, with its caveats in brackets."""
    say(" ".join([str(ds.attrs.get("title", "")), *(f"({note})" for note in caveats(ds))]))


def describe(ds: xr.Dataset) -> None:
    """Prints what `antxr info` shows: attributes, coordinates, variables and flags."""
    ds = admit(ds, convention=None, si=False)
    say_title(ds)
    for key in _SHOWN_ATTRIBUTES:
        if key in ds.attrs:
            say(f"  {key.removeprefix('antxr_')}: " + str(ds.attrs[key]).replace("\n", "\n    "))
    for heading, variables in (("coordinate", ds.coords), ("variable", ds.data_vars)):
        say("")
        rows = (
            (
                name,
                _shape(each),
                _values(each),
                each.attrs.get("units", ""),
                each.attrs.get("long_name", ""),
            )
            for name, each in variables.items()
        )
        say_table([heading, "over", "values", "units", "meaning"], rows)
    if "quality_flag" in ds:
        say("\n" + (flag_summary(ds) or "No point is flagged."))


def _shape(array: xr.DataArray) -> str:
    return ", ".join(map(str, array.dims))


def _values(array: xr.DataArray) -> str:
    if array.ndim > 1 and array.size > 1:
        return " × ".join(map(str, array.shape))
    values = array.to_numpy().ravel()
    if len(values) <= 3:
        return ", ".join(map(_text, values))
    return f"{_text(values[0])} … {_text(values[-1])} ({len(values)})"


def _text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, np.inexact) else str(value)
