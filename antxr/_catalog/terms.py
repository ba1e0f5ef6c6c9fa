"""Turns each term of a search into a function that tests an entry."""

import re
from collections.abc import Callable, Iterable, Set
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .. import _units as units
from .._errors import InputError, unknown_name
from .._inputs.ions import ATOMIC_WEIGHTS
from .._inputs.media import MEDIA
from .._inputs.methods import METHODS
from .._inputs.parameters import TEMPERATURES, checked
from .._recipes.shipped import shipped
from .._results.variables import ion_variable, meaning
from .._solve.models import ANTENNAS
from .entries import PARAMETERS, Entry, range_of

Test = Callable[[Entry], bool]

KINDS = ("run", "measurement", "fit", "comparison", "profile", "sheath", "dataset")
_TRUTHS = ("synthetic", "flagged", "trusted")
_FREE_TEXTS = ("text", "name", "tag", "tags")
_OTHER_TERMS = (*_FREE_TEXTS, "id", "date", *_TRUTHS)
# A comma in the value of one of these cannot be a decimal comma, or part of a label.
_COMMA_SEPARATED = ("kind", "antenna", "medium", "method", "segmentation", "id", "n_segments")
_NAMES_FOR_FLAGGED = ("quality_flag", "flag", "flags")
# A range is widened by this share, so that 0.3 MHz finds a sweep that ends a rounding error
# short of it, or was stored as float32.
_SLACK = 2e-7


def criterion(term: str, value: Any) -> Test:
    """Returns the test for one term of `Catalog.search`, or refuses the term or its value."""
    if isinstance(value, Set):
        tests = [criterion(term, each) for each in value]
        return lambda entry: any(test(entry) for test in tests)
    choices = {
        "kind": KINDS,
        "antenna": [*ANTENNAS, *shipped("antennas")],
        "medium": MEDIA,
        "method": METHODS,
    }
    parameters = (*PARAMETERS, *map(ion_variable, ATOMIC_WEIGHTS))
    if term in choices:
        wanted = {_choice(term, text, choices[term]) for text in _texts(term, value)}
        return lambda entry: (
            entry[term] in wanted or (term == "antenna" and entry["preset"] in wanted)
        )
    if term in ("tag", "tags", "name"):
        labels = set(_texts(term, value))
        key = "names" if term == "name" else "tags"
        return lambda entry: labels <= set(entry[key])
    if term == "id":
        ids = _texts(term, value)
        return lambda entry: entry["id"] in ids
    if term == "text":
        words = " ".join(_texts(term, value)).casefold().split()
        return lambda entry: _has_words(entry, words)
    if term in _TRUTHS:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{term} = {value!r:.60} must be True or False.")
        return lambda entry: entry[term] == value
    if term in _NAMES_FOR_FLAGGED:
        raise InputError(
            f"Unknown search term {term!r}. Use flagged=True for the entries in which any point "
            "has a quality flag, and flagged=False for the others."
        )
    if term == "date":
        first, last = (
            None if end is None else end.strftime("%Y-%m-%dT%H:%M:%SZ")
            for end in _period(term, value)
        )
        # ISO dates sort as text, and all of them lie between "0" and "9".
        return lambda entry: (first or "0") <= entry["date"] <= (last or "9")
    if term == "segmentation":
        names = _texts(term, value)
        return lambda entry: any(
            each.replace(" ", "").startswith(name.replace(" ", ""))
            for each in entry["segmentations"].split(";")
            for name in names
        )
    if term not in parameters:
        raise unknown_name("search term", term, [*choices, *_OTHER_TERMS, *parameters])
    low, high = _interval(term, value)

    def overlaps(entry: Entry) -> bool:
        least, greatest = range_of(entry, term)
        return least <= high and greatest >= low

    return overlaps


def term_value(term: str, text: str) -> Any:
    """Reads a term's value as typed.

    LOW..HIGH is a pair, of which either end may be left out. {A,B} is a set, whose braces may be
    left out where a comma can mean nothing else.
    """
    is_braced = text.startswith("{") and text.endswith("}") and "," in text
    if is_braced or term in _COMMA_SEPARATED:
        # The comma in a segmentation such as cubic(1.5, 0.5) separates nothing.
        members = re.split(r",(?![^(]*\))", text[1:-1] if is_braced else text)
        if len(members) > 1:
            return {_one_value(term, member.strip()) for member in members}
    return _one_value(term, text)


def _one_value(term: str, text: str) -> Any:
    if term in _TRUTHS:
        return {"true": True, "false": False}.get(text.lower(), text)
    if ".." in text and term not in _FREE_TEXTS:
        return tuple(end.strip() or None for end in text.split("..", 1))
    return text


def _choice(term: str, text: str, known: Iterable[str]) -> str:
    """Returns the known name that the text means, whatever its letter case and underscores."""
    for name in known:
        if name.replace("_", "") == text.lower().replace("_", ""):
            return name
    raise unknown_name(term, text, known)


def _texts(term: str, value: Any) -> list[str]:
    texts = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{term} = {value!r:.60} must be text, or a list of texts.")
    return texts


def _has_words(entry: Entry, words: list[str]) -> bool:
    fields = (entry[key] for key in ("id", "title", "preset", "source_file"))
    text = "\n".join([*fields, *entry["names"], *entry["tags"], *entry["notes"]]).casefold()
    return all(word in text for word in words)


def _ends(term: str, value: Any) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise InputError(
            f"{term} = {value!r:.60} must be one value, a pair (low, high), or a set {{a, b, c}}."
        )
    return value[0], value[1]


def _interval(term: str, value: Any) -> tuple[float, float]:
    """Returns the ends of a parameter's term in SI. An open end is infinite."""
    if term == "time" and not any(isinstance(end, Real) for end in _ends(term, value)):
        first, last = _period(term, value)
        return first.timestamp() if first else -np.inf, last.timestamp() if last else np.inf
    ends = zip(_ends(term, value), (-np.inf, np.inf), strict=True)
    low, high = (open_end if end is None else _number(term, end) for end, open_end in ends)
    if low > high:
        raise InputError(f"{term} = {value!r} runs backwards. Give (low, high).")
    return low - _SLACK * abs(low), high + _SLACK * abs(high)


def _number(term: str, value: Any) -> float:
    unit = meaning(term).units or "s"
    if term in TEMPERATURES and not isinstance(value, Real):
        value = np.asarray(checked(term, value)).item()  # it may be in electronvolts
    elif isinstance(value, str):
        value = units.from_text(term, value, unit)
    elif quantity := units.split_quantity(value):
        value = float(units.convert(term, *quantity, unit))
    if not isinstance(value, Real) or isinstance(value, bool) or value != value:
        raise InputError(f"{term} = {value!r:.60} must be a real number, or text with a unit.")
    return float(value)


def _period(term: str, value: Any) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
    """Returns the first and last moment in UTC. A year, month or day stands for the whole of it."""

    def moment(end: Any, is_last: bool) -> pd.Timestamp | None:
        if end is None:
            return None
        text = str(end)
        try:
            if re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
                return pd.Period(text).end_time if is_last else pd.Period(text).start_time
            return pd.to_datetime(text, format="ISO8601", utc=True).tz_localize(None)
        except ValueError:
            raise InputError(
                f"{term} = {end!r:.60} must be like '2026', '2026-03' or '2026-03-20'."
            ) from None

    first, last = _ends(term, value)
    return moment(first, False), moment(last, True)
