"""Finds the header among a table's first rows."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ..headings.factors_and_scales import measure_of, plain_text
from ..headings.parsing import bare_name
from .cell_numbers import is_value
from .row_splitting import SPACES, Row, is_spaces, split, uncommented

Score = Callable[[list[str]], float]  # how much a row looks like the header that is wanted
WITHIN_ROWS = 2000
_LEGEND = re.compile(r"(?i)(?:col(?:umn)?\.? ?)?(\d\d?)[\s:.)=]+(?:- )?(-?[^\W\d].*|\|.*)")


class Header(NamedTuple):
    headings: list[str]
    rows: list[Row]  # the names, and the units below them; none if the table has no header
    end: int  # the index of the first row below it
    score: float


def find_header(rows: list[Row], delimiter: str, score: Score) -> Header | None:
    """The header among these rows; None if there are no rows of numbers."""
    is_data = [row.is_data for row in rows[:WITHIN_ROWS]]
    widths = Counter(len(row.cells) for row, data in zip(rows, is_data, strict=False) if data)
    if not widths:
        return None
    width = max(widths, key=lambda each: (widths[each], each))
    found = _names(rows, is_data, width, delimiter, score)
    legend = _legend(rows[:WITHIN_ROWS], width, score)
    if legend and legend.score > (score(found[1]) if found else 0):
        return legend
    if found is None:
        first = next(i for i, data in enumerate(is_data) if data and len(rows[i].cells) == width)
        return Header([f"column {index}" for index in range(max(widths))], [], first, 0)
    index, headings = found
    if index + 1 < len(rows) and (units := _units(rows[index + 1], headings, delimiter)):
        pairs = zip(headings, (f" ({unit})" if unit else "" for unit in units), strict=True)
        headings = [name.removesuffix(unit) + unit for name, unit in pairs]
        return Header(headings, rows[index : index + 2], index + 2, score(headings))
    return Header(headings, [rows[index]], index + 1, score(headings))


def _legend(rows: list[Row], width: int, score: Score) -> Header | None:
    """Headings from lines such as "1 Height, km" or "Column 2: Ne", perhaps above a row "1 2"."""
    headings: list[str] = []
    for index, row in enumerate(rows):
        if len(headings) == width and row.is_data and len(row.cells) == width:
            is_numbering = row.cells == [str(number + 1) for number in range(width)]
            own = [row] if is_numbering else []
            return Header(headings, own, index + len(own), score(headings))
        if found := _LEGEND.fullmatch(uncommented(row.text)):
            headings = headings if int(found[1]) == len(headings) + 1 else []
            headings += [found[2]] if int(found[1]) == len(headings) + 1 else []
    return None


def _names(
    rows: list[Row], is_data: list[bool], width: int, delimiter: str, score: Score
) -> tuple[int, list[str]] | None:
    """The index of the header's row, and its headings."""
    texts = (index for index, data in enumerate(is_data) if not data)
    candidates = {i: words for i in texts if (words := as_headings(rows[i], width, delimiter))}
    scores = {index: score(headings) for index, headings in candidates.items()}
    for index in list(candidates):
        is_title = len(rows[index].cells) == 1 and not is_spaces(delimiter)
        is_below = scores.get(index - 1, 0) >= 1
        is_below = is_below and bool(_units(rows[index], candidates[index - 1], delimiter))
        is_setting = len(candidates[index]) < width and "=" in rows[index].text
        if (is_title or is_below or is_setting) and scores[index] < 2:
            del candidates[index], scores[index]
    best = max(scores, key=scores.__getitem__, default=-1)
    after = best if best >= 0 and scores[best] >= 1 else -1
    below = (index for index, data in enumerate(is_data) if data and index > after)
    first_data = next((i for i in below if after >= 0 or len(rows[i].cells) == width), 0)
    above = [index for index in candidates if index < first_data]
    not_units = [index for index in above if not is_units(candidates[index]) or scores[index] >= 2]
    above = not_units or [index for index in above if scores[index]]
    best = max(above, key=scores.__getitem__, default=-1)
    # A comment may describe the columns, but a header that is no comment names them.
    plain = [index for index in above if not rows[index].is_comment and index >= after]
    if after >= 0 and best in plain:
        plain = [index for index in plain if scores[index] == scores[best]]
    chosen = plain or [index for index in above if scores[index] == scores[best]]
    return (chosen[-1], candidates[chosen[-1]]) if chosen else None


def _splits(row: Row, delimiter: str) -> list[list[str]]:
    """Each way to split a row into words."""
    text = uncommented(row.text) if row.is_comment else row.text
    unlabelled = re.sub(r"(?i)^(?:columns?|definition|fields|units?|variables)\s*[:=]\s*", "", text)
    if is_spaces(delimiter):
        marks = (r"\s{2,}|\t", r"\s*[,;]\s*", r"(?<=[)\]])\s+(?![(\[])")
        return [split(unlabelled, delimiter), *(re.split(mark, unlabelled) for mark in marks)]
    # A lone # may be the heading of a column of row numbers.
    first = uncommented(row.cells[0]) if row.is_comment else row.cells[0]
    first = first.strip('"') if first.count('"') == 2 else first
    first = first.removeprefix(text.removesuffix(unlabelled)) if unlabelled != text else first
    splits = [[first, *row.cells[1:]], row.cells[1:] if row.is_comment and not first else []]
    # A header written by hand may have spaces where the rows have a delimiter.
    return [*splits, split(first, SPACES)] if len(row.cells) == 1 else splits


def as_headings(row: Row, width: int, delimiter: str) -> list[str] | None:
    readings = _splits(row, delimiter)
    exact = [words for words in readings if len(words) == width]
    # Empty cells make rows short, and decimal commas make them long: `Table` reports those.
    loose = readings[:1] if not is_spaces(delimiter) and len(readings[0]) > 1 else []
    for words in exact or loose:
        if all(map(is_value, words[width:])):  # Some programs end the header with a stray number.
            words = words[:width]
        if not any(map(is_value, words)) and any(map(str.isalpha, "".join(words))):
            return words
    return None


def _states_unit(word: str) -> bool:
    measure = measure_of(_unbracketed(plain_text(word[:80])))
    stated = measure.unit or measure.scale
    return bool(stated and measure.is_understood) or bool(re.search("(?i)hh:mm|yyyy", word))


def is_units(words: list[str]) -> bool:
    # Alone, f, F, H, S and T are more often names.
    count = sum(_states_unit(word) and not re.fullmatch("[fFhHStTgGU]", word) for word in words)
    return count > len([word for word in words if word.strip("-")]) / 2


def _unbracketed(word: str) -> str:
    return word[1:-1].strip() if word[:1] in "([" and not bare_name(word) else word


def _units(row: Row, headings: list[str], delimiter: str) -> list[str] | None:
    """The units in a row below the header, if that is what it holds."""
    # A first unit of % is no comment's mark.
    in_percent = row.cells[0] == "%" and len(row.cells) == len(headings)
    for words in [row.cells] if in_percent else _splits(row, delimiter):
        lacking = len(headings) - len(words)
        fits = not lacking or (not is_spaces(delimiter) and 0 < lacking < len(headings))
        stated = [word for word in words if word != "1"]
        # A remark such as "FREQ UNIT Hz" is no row of units.
        fits = fits and (is_units(words) or not row.is_comment or len(row.cells) == len(words))
        if fits and any(map(_states_unit, stated)) and not any(map(is_value, stated)):
            return [_unbracketed(x) if x.strip("()[] -") else "" for x in words + [""] * lacking]
    return None
