"""Dates and times of day from text."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import product

import numpy as np
import pandas as pd

from ..hints import Reading

_DAY = r"(?:\d{1,4}(?:[-/.]\d{1,2}[-/.]|[- /][A-Za-z]{3,9}[- /])\d{1,4}|\d{4}[-/:]\d{3})"
_DAY_LAYOUT = r"(?i:(?:dd|mm|mon|yy|yyyy)[-/.](?:dd|mm|mmm|mon)[-/.](?:dd|yyyy|yy)|yyyy[-/]ddd)"
# A date and a time of day with a space between them, or a heading such as "dd-mm-yyyy hh:mm".
STAMP = rf"(?:{_DAY}|{_DAY_LAYOUT}) +(?:\d\d?|(?i:hh)):\S+(?: [AP]M)?"
_TIME = re.compile(rf"{_DAY}(?:[T _/:-]\d.*| .*|Z)?|\d{{1,2}}:\d\d.*|\d{{8}}T\d{{4}}.*")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)(?:[T _/]+(?=\d))?(.*)")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/: ](\d{3})(?!\d)(?:[T _/:-]+(?=\d))?(.*)")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):((?:[0-5]\d|60)(?:[.,]\d*)?) ?(?:Z|UTC?)?")
_LEAP_SECOND = re.compile(r"(?<=:59:)60(?:\.(\d*))?")
_END_OF_DAY = re.compile(r"[T ]24(?=(?::00){0,2}(?:\.0*)?(?:$|[Z+-]))")
_EMPTY = {"", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_DAY_LAYOUTS = (
    *(mark.join(order) for mark in "/-." for order in (["%d", "%m", "%Y"], ["%m", "%d", "%Y"])),
    *("%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d-%m-%y", "%y-%m-%d", "%y/%m/%d"),
    *("%d %b %Y", "%d-%b-%Y", "%d/%b/%Y", "%d %B %Y", "%d-%b-%y", "%Y-%b-%d", "%Y %b %d", ""),
)
_CLOCK_LAYOUTS = ("%H:%M:%S", "%H:%M:%S.%f", "%H:%M", "%M:%S.%f", "%I:%M:%S %p", "%I:%M %p", "")
_DIRECTIVES = {"yyyy": "%Y", "yy": "%y", "ddd": "%j", "dd": "%d", "mmm": "%b", "mon": "%b"}


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def states_layout(reading: Reading, heading: str) -> bool:
    """Whether cells that look like numbers are times, as 103000 is under "hhmmss"."""
    layout = str(reading.hints.get("time_format", ""))
    return "hhmmss" in heading.lower() or bool(re.fullmatch(r"(?:%[a-zA-Z]){2,}(?:\.%f)?", layout))


def times(reading: Reading, heading: str, cells: Sequence[str], lines: Sequence[int]) -> np.ndarray:
    """Dates in UTC; or, where there is no year, the time since its start or since midnight.

    Without a layout only dates that start with the year are read, as 01/02/2024 is two days.
    """
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    distinct = [cell.strip() for cell in distinct]
    empty = _EMPTY | reading.missing()[1]
    given = [None if cell.lower() in empty else cell for cell in distinct]
    if any(":60" in cell for cell in distinct):
        reading.assume("a leap second is squeezed into the millisecond before it")
        given = [cell and _LEAP_SECOND.sub(r"59.999\1", cell) for cell in given]
    values = _parsed(reading, heading, given)
    for index in np.flatnonzero(np.isnat(values) & np.array([bool(each) for each in given]))[:1]:
        row = int(np.argmax(codes == index))
        choices = _layouts_for([cell for cell in given if cell])
        problem = f"line {lines[row]} has {cells[row]!r:.40} under {heading!r}, which"
        unknown = "is not a time. Mend it, or pass its strptime layout as time_format=."
        cause = "does not start year-month-day." if choices else unknown
        raise reading.needs("time_format", f"{problem} {cause}", choices)
    if values.dtype.kind == "M":
        reading.assume("times without a zone are UTC")
    return values[codes]


def _parsed(reading: Reading, heading: str, cells: list[str | None]) -> np.ndarray:
    first = next(filter(None, cells), "")
    if (hinted := reading.hints.get("time_format")) is not None:
        # The date and the time of day may stand in two columns.
        clock = re.search("%[HI]", str(hinted))
        halves = (hinted[: clock.start()].rstrip(" T_/"), hinted[clock.start() :]) if clock else ()
        for layout in filter(None, (hinted, *halves)):
            if not np.isnat(_by_layout(reading, [first], layout)[0]):
                return _by_layout(reading, cells, layout)
    elif re.fullmatch(r"\d{1,6}(?:\.\d*)?", first):
        padded = (cell and re.sub(r"^\d+", lambda x: x[0].zfill(6), cell) for cell in cells)
        cells = [cell and re.sub(r"^(\d+)(\d\d)(\d\d)", r"\1:\2:\3", cell) for cell in padded]
        first = next(filter(None, cells))
    if _CLOCK.fullmatch(first):
        return _of_day(cells)
    if hinted is None and (day := re.search(_DAY_LAYOUT, heading)) and not first[:4].isdigit():
        layout = re.sub("[a-z]+", lambda word: _DIRECTIVES.get(word[0], "%m"), day[0].lower())
        dates = [cell and cell.partition(" ")[0] for cell in cells]
        clocks = [cell and (cell.partition(" ")[2].strip() or "0:00:00") for cell in cells]
        return _by_layout(reading, dates, layout) + _of_day(clocks)
    if not re.match(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:[^,A-Y]*|$)$|\d{8}T", first):
        cells = [cell and _as_iso(cell) for cell in cells]
    # ISO 8601 lets a day end at 24:00, and pandas does not.
    ends_day = np.array([bool(cell and _END_OF_DAY.search(cell)) for cell in cells], dtype=int)
    cells = [cell and _END_OF_DAY.sub("T00", cell) for cell in cells] if ends_day.any() else cells
    return _by_layout(reading, cells, "ISO8601") + ends_day.astype("timedelta64[D]")


def _of_day(cells: list[str | None]) -> np.ndarray:
    found = (_CLOCK.fullmatch((cell or "").replace(",", ".")) for cell in cells)
    parts = np.array([each.groups() if each else [np.nan] * 3 for each in found], dtype=float)
    return np.round(parts @ [3600, 60, 1] * 1e6).astype("timedelta64[us]")


def _as_iso(cell: str) -> str | None:
    if found := _YEAR_FIRST.fullmatch(cell):
        day = f"{found[1]}-{found[2]:0>2}-{found[3]:0>2}"
    elif found := _DAY_OF_YEAR.fullmatch(cell):
        day = str(np.datetime64(found[1], "D") + np.timedelta64(int(found[2]) - 1, "D"))
    if not found or not day.startswith(found[1]):
        return None
    clock = re.sub(r" ?(?:UTC?|GMT)$|^Z$", "", found.groups()[-1]).replace(",", ".")
    return f"{day}T{clock}" if clock else day


def _by_layout(reading: Reading, cells: Sequence[str | None], layout: str) -> np.ndarray:
    given = pd.Series(cells, dtype=object)
    try:
        parsed = pd.to_datetime(given, format=layout, utc=True, errors="coerce")
        if layout.endswith(".%f"):
            whole = pd.to_datetime(given, format=layout[:-3], utc=True, errors="coerce")
            parsed = parsed.fillna(whole) if parsed.notna().any() else whole
    except (ValueError, TypeError, AttributeError, re.error) as error:
        raise reading.error(f"time_format = {layout!r} is not a strptime format: {error}") from None
    values = parsed.dt.tz_localize(None).to_numpy().astype("datetime64[us]")
    return values if re.search("%[yY]|ISO8601", layout) else values - np.datetime64("1900-01-01")


def _layouts_for(cells: list[str]) -> list[str]:
    """The strptime layouts that read all of these cells."""

    def reads(layout: str, cell: str) -> bool:
        try:
            return bool(datetime.strptime(cell, layout))
        except ValueError:
            return False

    layouts = (" ".join(filter(None, pair)) for pair in product(_DAY_LAYOUTS, _CLOCK_LAYOUTS))
    sample = cells[:: 1 + len(cells) // 200]
    return [layout for layout in layouts if all(reads(layout, cell) for cell in sample)]
