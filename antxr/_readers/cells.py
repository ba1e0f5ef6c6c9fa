"""Numbers and dates from the text of a table's cells."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .hints import Reading

_MISSING = {
    "",
    "nan",
    "+nan",
    "-nan",
    "na",
    "n/a",
    "#n/a",
    "null",
    "none",
    "-",
    "--",
    "---",
    "–",
    "—",
    "nat",
}
_SIGNS = str.maketrans("−–dD", "--ee")
_SPACERS = re.compile("(?<=\\d)[ '’\u00a0\u2009\u202f](?=\\d{3}(?!\\d))")
_PLAIN = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(
    r"\d{1,4}(?:[-/.]\d{1,2}[-/.]|[- ][A-Za-z]{3,9}[- ])\d{2,4}(?:[T ].*)?|\d{1,2}:\d\d.*"
)
_ISO_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d.*")


def number(cell: str, decimal: str) -> float | None:
    """NaN for an empty cell; None for text that is not a number."""
    if cell.lower() in _MISSING:
        return np.nan
    text = _SPACERS.sub("", cell.translate(_SIGNS))
    if _GROUPED[decimal].fullmatch(text):
        text = text.replace("," if decimal == "." else ".", "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def is_value(cell: str) -> bool:
    """Whether it is a number or a date, in any spelling."""
    if not any(map(str.isdigit, cell[:3])):
        return False
    return number(cell, ".") is not None or number(cell, ",") is not None or is_date(cell)


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def decimal_mark(reading: Reading, cells: Iterable[str], delimiter: str | None) -> str:
    """The mark that decides whether 1,234 and 1.234 are above or below two."""
    if hinted := reading.choice("decimal", ".,"):
        return hinted
    cells = list(cells)
    text = "\n".join(cells)
    if "," not in text and not re.search(r"\.\d{3}\.\d{3}", text):
        return "."
    evidence, unclear, plain = set(), [], False
    for cell in cells:
        if _EITHER_WAY.fullmatch(cell):
            unclear.append(cell)
        elif grouping := [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(cell)]:
            evidence.update(grouping)
        elif number(cell, ".") is not None:
            evidence.update(set(cell) & set(".,"))
            plain |= cell.lstrip("+-").isdigit()
    if len(evidence) == 1:
        return evidence.pop()
    if not unclear:
        return "."
    only_commas = not evidence and all("," in cell for cell in unclear)
    if only_commas and delimiter == ";" and not plain:
        reading.assume("commas are decimal marks, as is usual beside semicolons (decimal=)")
        return ","
    raise reading.needs("decimal", f"{unclear[0]!r} could hold decimals or thousands.", ".,")


def numbers(
    reading: Reading, heading: str, cells: Sequence[str], lines: Sequence[int], decimal: str
) -> np.ndarray:
    if decimal == "." and re.fullmatch(r"[0-9eE.+\-]*", "".join(cells)):
        try:
            return np.array([cell or "nan" for cell in cells], dtype=float)
        except ValueError:
            pass  # the slow way finds the line
    values = [number(cell, decimal) for cell in cells]
    if None in values:
        row = values.index(None)
        raise reading.error(
            f"line {lines[row]} has {cells[row]!r:.40} under {heading!r}, which is not a number. "
            "Mend it, or leave the cell empty."
        )
    return np.array(values, dtype=float)


def dates(reading: Reading, heading: str, cells: Sequence[str], lines: Sequence[int]) -> np.ndarray:
    """In UTC. Without a hint only year-first dates are read, as 01/02/2024 is two days."""
    given = pd.Series([None if cell.lower() in _MISSING else cell for cell in cells], dtype=object)
    layout = reading.hints.get("time_format")
    if layout is None:
        for cell, line in zip(given, lines, strict=True):
            if cell is not None and not _ISO_DATE.fullmatch(cell):
                problem = (
                    f"line {line} has the time {cell!r:.40}, which does not start year-month-day."
                )
                layouts = ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%H:%M:%S"]
                raise reading.needs("time_format", problem, layouts)
    try:
        times = pd.to_datetime(given, format=layout or "ISO8601", utc=True, errors="coerce")
    except (ValueError, TypeError, re.error) as error:
        raise reading.error(f"time_format = {layout!r} is not a strptime format: {error}") from None
    for row in np.flatnonzero(times.isna() & given.notna())[:1]:
        problem = (
            f"line {lines[row]} has {cells[row]!r:.40} under {heading!r}, which is not a time."
        )
        raise reading.needs("time_format", f"{problem} Pass its layout as time_format=.")
    reading.assume("times without a zone are UTC")
    values = times.dt.tz_localize(None).to_numpy().astype("datetime64[us]")
    if layout and not re.search("%[yY]", layout):
        reading.assume(
            "times have no year, and are given as seconds from its start, or from midnight"
        )
        return (values - np.datetime64("1900-01-01")) / np.timedelta64(1, "s")
    return values
