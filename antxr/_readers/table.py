"""Finds the header and the data among a file's rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from . import cells
from .headings import is_unit
from .hints import Reading
from .rows import Row, split, uncommented

Score = Callable[[list[str]], float]
"""How much a row looks like the header that is wanted."""

_HEADER_WITHIN_ROWS = 2000


@dataclass
class Table:
    reading: Reading
    headings: list[str]
    rows: list[Row]
    comments: str
    delimiter: str | None

    @classmethod
    def of(cls, reading: Reading, rows: list[Row], delimiter: str | None, score: Score) -> Self:
        start = rows[:_HEADER_WITHIN_ROWS]
        widths = Counter(len(row.cells) for row in start if row.is_data)
        if not widths:
            raise reading.error("no rows of numbers were found. Is it a table, and is it whole?")
        width = max(widths, key=lambda each: (widths[each], each))
        found = _header(start, width, delimiter, score)
        if found is None:
            first = next(i for i, row in enumerate(rows) if row.is_data and len(row.cells) == width)
            headings, header_rows = [f"column {index}" for index in range(max(widths))], []
        else:
            first, headings = found[0] + 1, found[1]
            header_rows = [rows[first - 1].cells]
            if first < len(rows) and (units := _units(rows[first], headings, delimiter)):
                pairs = zip(headings, units, strict=True)
                headings = [
                    f"{name.removesuffix(f' ({unit})')} ({unit})" if unit else name
                    for name, unit in pairs
                ]
                header_rows.append(rows[first].cells)
                first += 1
        notes = rows[: max(0, first - len(header_rows))]
        if skipped := sum(row.is_data for row in notes):
            reading.assume(f"{skipped} lines with numbers above the table are titles")
        table = cls(reading, headings, [], "", delimiter)
        for row in rows[first:]:
            if row.cells not in header_rows:
                (notes if row.is_comment or table._is_note(row, score) else table.rows).append(row)
        table.comments = "\n".join(uncommented(row.text) for row in notes[:200])
        table._check_widths()
        return table

    def _is_note(self, row: Row, score: Score) -> bool:
        """Whether a row below the header is text, such as END, and not data."""
        if re.match(r"[+\-−]?\.?\d", row.cells[0]):
            return False
        if any(re.match(r"[+\-−]?\.?\d", cell) for cell in row.cells):
            return self.delimiter is None and len(row.cells) != len(self.headings)
        if len(row.cells) > 1 and score(row.cells) >= 2:
            raise self.reading.error(
                f"line {row.line} starts a second table, with other columns. Split the file."
            )
        return True

    def _check_widths(self) -> None:
        if not self.rows:
            raise self.reading.error("there are no rows of numbers below the header.")
        for row in self.rows:
            short = self.delimiter is None and len(row.cells) < len(self.headings)
            if short or len(row.cells) > len(self.headings):
                advice = (
                    "Write nan for a missing value."
                    if short
                    else "If commas are both delimiters and decimal marks, save it with semicolons."
                )
                raise self.reading.error(
                    f"line {row.line} has {len(row.cells)} cells, but the table has "
                    f"{len(self.headings)} columns. {advice}"
                )

    def text(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def read(self, columns: Iterable[int]) -> dict[int, np.ndarray]:
        texts = {column: self.text(column) for column in columns}
        lines = [row.line for row in self.rows]
        is_time = {column: any(map(cells.is_date, text[:20])) for column, text in texts.items()}
        numeric = (cell for column, text in texts.items() if not is_time[column] for cell in text)
        decimal = cells.decimal_mark(self.reading, numeric, self.delimiter)
        return {
            column: cells.dates(self.reading, self.headings[column], text, lines)
            if is_time[column]
            else cells.numbers(self.reading, self.headings[column], text, lines, decimal)
            for column, text in texts.items()
        }

    def constant(self, name: str) -> str:
        """The distinct texts in a column of this name, such as time_convention."""
        found = [index for index, heading in enumerate(self.headings) if heading.lower() == name]
        return "\n".join(dict.fromkeys(self.text(found[0]))) if found else ""

    def companions(self, columns: Iterable[int]) -> set[int]:
        return set(range(len(self.headings)))


def _header(
    rows: list[Row], width: int, delimiter: str | None, score: Score
) -> tuple[int, list[str]] | None:
    """The index of the header's row, and its headings."""
    candidates = {
        index: headings
        for index, row in enumerate(rows)
        if not row.is_data and (headings := _as_headings(row, width, delimiter))
    }
    scores = {index: score(headings) for index, headings in candidates.items()}
    best = max(scores, key=scores.__getitem__, default=-1)
    after = best if best >= 0 and scores[best] else -1
    data = (
        i
        for i, row in enumerate(rows)
        if i > after and row.is_data and (after >= 0 or len(row.cells) == width)
    )
    first_data = next(data, 0)
    above = [
        index for index in candidates if index < first_data and not _is_units(candidates[index])
    ]
    # A comment may describe the columns, but a header that is no comment names them.
    plain = [index for index in above if not rows[index].is_comment and index >= after]
    if after >= 0 and best in plain:
        plain = [index for index in plain if scores[index] == scores[best]]
    chosen = plain or [index for index in above if scores[index] == scores[best]]
    return (chosen[-1], candidates[chosen[-1]]) if chosen else None


def _readings(row: Row, delimiter: str | None) -> list[list[str]]:
    """The ways to split a row of words."""
    text = uncommented(row.text) if row.is_comment else row.text
    if delimiter is None:
        return [split(text, None), re.split(r"\s{2,}|\t", text), re.split(r"\s*[,;]\s*", text)]
    # A lone # may be the heading of a column of row numbers.
    first = uncommented(row.cells[0]) if row.is_comment else row.cells[0]
    return [[first, *row.cells[1:]], row.cells[1:] if row.is_comment and not first else []]


def _as_headings(row: Row, width: int, delimiter: str | None) -> list[str] | None:
    readings = _readings(row, delimiter)
    exact = [words for words in readings if len(words) == width]
    # Empty cells make rows short, and decimal commas make them long: `Table` reports those.
    for words in exact or (readings[:1] if delimiter and len(readings[0]) > 1 else []):
        if not any(map(cells.is_value, words)) and any(map(str.isalpha, "".join(words))):
            return words
    return None


def _is_units(words: list[str]) -> bool:
    return sum(map(is_unit, words)) > len([word for word in words if word]) / 2


def _units(row: Row, headings: list[str], delimiter: str | None) -> list[str] | None:
    """The units in a row below the header, if that is what it holds."""
    if any(map(cells.is_value, row.cells)):
        return None
    for words in _readings(row, delimiter):
        fits = len(words) == len(headings) or (delimiter and 0 < len(words) < len(headings))
        if fits and any(map(is_unit, words)):
            return [word.strip("()[] -") and word.strip("()[] ") for word in words] + [""] * (
                len(headings) - len(words)
            )
    return None
