"""When and where each row was taken, and the magnetic field there."""

import re

import numpy as np
import pandas as pd

from ..._errors import MissingHintError
from ..headings.factors_and_scales import plain_text
from ..headings.known_names import CALENDAR, COMPONENTS, TIME_OF_DAY, UNIX_TIME
from .conversion import Converter
from .matching import Columns

_DAY = 86400.0
_CLOCK = {"hour": 3600.0, "minute": 60.0, "second": 1.0}
_ZONES = {"JST": 9, "MSK": 3, "CET": 1, "CEST": 2}
_ZONE = re.compile(r"(?<![A-Za-z])(?:(?:UTC?|GMT) ?([+-]\d\d?)(?::(\d\d))?|(JST|MSK|CES?T))\b")


def name_calendar(columns: Columns) -> None:
    """Takes "MM" after the hour for the minute, and a day with no month for the day of year."""
    found = columns.found
    if "time_unit" in columns.reading.hints and not columns.has("time"):
        columns.recast("date", "time")
    minutes = [index for index in found.get("month", ()) if index - 1 in found.get("hour", ())]
    if minutes and not columns.has("minute") and "month" not in columns.named:
        found["minute"] = minutes
        found["month"] = [index for index in found["month"] if index not in minutes]
    if columns.has("year") and not columns.has("month") and not columns.has("day_of_year"):
        columns.recast("day", "day_of_year")


def places(converter: Converter) -> tuple[dict[str, np.ndarray], bool]:
    """The time, altitude, latitude and longitude that were read, and whether time is preferred.

    It is preferred as the dimension if its column is named, or plainly called a time.
    """
    columns = converter.columns
    plain = [role for role in ("time", "date") if role in columns.raw]
    is_preferred = any(role in columns.named or not columns.parse(role).rank for role in plain)
    result = {"time": _time(converter)}
    # A profile cannot do without its place.
    is_needed = result["time"] is None and "frequency" not in columns.roles
    altitude = (
        converter.value if is_needed and "altitude" in columns.raw else converter.value_if_plain
    )
    result["altitude"] = altitude("altitude")
    result |= {
        role: converter.value_if_plain(role, "degrees") for role in ("latitude", "longitude")
    }
    return {role: values for role, values in result.items() if values is not None}, is_preferred


def field_strength(converter: Converter, is_required: bool = False) -> np.ndarray | None:
    """The field's magnitude in teslas, if all three of its components were read."""
    if not COMPONENTS.keys() <= converter.columns.raw.keys():
        return None
    names = ", ".join(repr(converter.columns.heading(role)) for role in COMPONENTS)
    parts = list(map(converter.value if is_required else converter.optional, COMPONENTS))
    if any(part is None for part in parts):
        return None
    converter.reading.assume(f"the magnetic field is the length of the vector {names}")
    return np.sqrt(sum(np.square(part) for part in parts if part is not None))


def _time(converter: Converter) -> np.ndarray | None:
    """Each row's date and time, or seconds where the file has no date."""
    columns = converter.columns
    raw, time = columns.raw, columns.raw.get("time")
    if time is not None and time.dtype.kind == "M":
        return _in_utc(columns, columns.take("time"))
    layout = str(columns.reading.hints.get("time_format", ""))
    alone = "time" in columns.named and "date" not in columns.named and "%d" not in layout
    parts, seconds = [role for role in _CLOCK if role in raw], None
    if time is None and parts and parts[0] != "minute":  # Alone, "min" is more likely a minimum.
        seconds = np.asarray(sum(columns.take(role) * _CLOCK[role] for role in parts))
    elif time is not None:
        is_clock = time.dtype.kind == "m" or re.fullmatch(TIME_OF_DAY, columns.parse("time").key)
        seconds = _seconds(converter)
        if seconds is None or seconds.dtype.kind == "M" or not is_clock:
            return seconds
    # A count of seconds that runs for days is no time of day.
    of_a_day = seconds is None or not np.any((seconds < 0) | (seconds >= 2 * _DAY))
    has_date = "date" in raw or bool(CALENDAR.keys() & raw.keys())
    days = _valid_days(columns) if has_date and of_a_day and not alone else None
    if seconds is None:
        return days
    if of_a_day and (days is None or np.all(days == days.flat[0])):
        seconds = _across_midnight(columns, seconds)
    if days is None or days.dtype.kind != "M":
        return seconds if days is None else days + seconds
    dates = days + _duration(seconds)
    return dates if time is None else _in_utc(columns, dates)


def _seconds(converter: Converter) -> np.ndarray | None:
    """The time column in seconds, or as dates if it is counted from one."""
    columns = converter.columns
    if columns.raw["time"].dtype.kind == "m":
        return columns.take("time") / np.timedelta64(1, "s")
    heading = columns.parse("time")
    is_unix = bool(re.fullmatch(UNIX_TIME, heading.key))
    hinted = str(columns.reading.hints.get("time_unit", "")).partition(" since ")[2]
    origin = heading.measure.origin or hinted or ("1970-01-01" if is_unix else "")
    in_seconds = is_unix or "sec" in heading.key or "time_format" in columns.reading.hints
    seconds = converter.value_if_plain("time", "s" if in_seconds else None)
    if seconds is None or not re.match(r"\d{4}-\d", origin):
        return seconds
    start = pd.to_datetime(origin, utc=True, errors="coerce")
    if pd.isna(start):
        raise columns.reading.error(f"its times are counted from {origin!r}, which is no date.")
    return start.tz_localize(None).to_datetime64().astype("datetime64[us]") + _duration(seconds)


def _duration(seconds: np.ndarray) -> np.ndarray:
    return np.round(np.where(abs(seconds) < 1e12, seconds, np.nan) * 1e6).astype("timedelta64[us]")


def _valid_days(columns: Columns) -> np.ndarray | None:
    unused = set(columns.unused)
    try:
        return _days(columns)
    except MissingHintError as error:
        if columns.named.keys() & set(error.roles):
            raise
        columns.reading.assume("its dates are left out: one does not exist, or lacks its century")
        columns.unused = unused
        return None


def _days(columns: Columns) -> np.ndarray | None:
    """Each row's date, or its seconds from the start of a year that the file does not name."""
    raw = columns.raw
    if "date" in raw:
        values = columns.take("date")
        if values.dtype.kind == "m":
            return values / np.timedelta64(1, "s")
        if values.dtype.kind == "M":
            return values
        if np.any(values < 1e7):  # It is yyyyddd, and not yyyymmdd.
            return _dates(columns, values // 1000, None, values % 1000)
        return _dates(columns, values // 10**4, values // 100 % 100, values % 100)
    if {"year", "month", "day"} <= raw.keys():
        return _dates(columns, *map(columns.take, ("year", "month", "day")))
    if "day_of_year" not in raw:
        return None
    if "year" in raw:
        return _dates(columns, columns.take("year"), None, columns.take("day_of_year"))
    columns.reading.assume("times have no year, and are given as seconds from its start")
    return (columns.take("day_of_year") - 1) * _DAY


def _dates(
    columns: Columns, year: np.ndarray, month: np.ndarray | None, day: np.ndarray
) -> np.ndarray:
    months = (year - 1970) * 12 + (0 if month is None else month - 1)
    wrong = (year < 1000) | (year > 9999) | (months % 1 > 0) | (day < 1)
    start = np.where(wrong, np.nan, months).astype("timedelta64[M]") + np.datetime64("1970-01")
    dates = start.astype("datetime64[us]") + _duration((day - 1) * _DAY)
    wrong = wrong | (dates >= start + np.timedelta64(12 if month is None else 1, "M"))
    if np.any(wrong) or (month is not None and np.any((month < 1) | (month > 12))):
        roles = [role for role in ("date", "year", "day_of_year", "day") if columns.has(role)]
        problem = "it has a date that does not exist, or a year without its century."
        raise columns.needs(problem, *roles, mend="Mend the date")
    return dates


def _across_midnight(columns: Columns, seconds: np.ndarray) -> np.ndarray:
    """Adds a day wherever a clock that otherwise only rises falls by over half a day."""
    known = np.isfinite(seconds)
    steps = np.diff(seconds[known], prepend=seconds[known][:1])
    midnights = steps < -_DAY / 2
    # Rows may be in order of frequency, each frequency with all the times.
    restarts = seconds[known] == seconds[known][:1]
    if not midnights.any() or np.any((steps < 0) & ~midnights & ~restarts):
        return seconds
    days = np.cumsum(midnights)
    if np.any(restarts & (steps != 0) & ~midnights):
        days = days - np.maximum.accumulate(np.where(restarts, days, 0))
    elif np.any(restarts & midnights):
        return seconds
    columns.reading.assume("its clock passes midnight, and the later times are of the next day")
    seconds = seconds.copy()
    seconds[known] += days * _DAY
    return seconds


def _in_utc(columns: Columns, dates: np.ndarray) -> np.ndarray:
    zone = _ZONE.search(plain_text(columns.heading("time")))
    if zone is None:
        return dates
    hours = _ZONES[zone[3]] if zone[3] else int(zone[1])
    minutes = 60 * hours + int(np.sign(hours)) * int(zone[2] or 0)
    columns.reading.assume(f"times are converted from {zone[0]} to UTC")
    return dates - np.timedelta64(minutes, "m")
