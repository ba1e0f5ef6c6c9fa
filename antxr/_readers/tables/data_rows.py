"""Tells the rows of numbers below a header from the text among them."""

import re
from collections.abc import Iterable

from ..headings.factors_and_scales import measure_of, plain_text
from ..headings.unit_spellings import COUNTS, spelled_sizes
from ..hints import Reading, listed
from .cell_numbers import is_value
from .header_search import Header, Score, as_headings, is_units
from .row_splitting import Row, is_spaces, uncommented

_MAX_TEXT_LINES = 200_000
_NUMERIC = re.compile(r"[+\-−(]?\.?\d")
_TRACE = re.compile(r"(?i)\b(?:trace|trc|channel|ch)\W{0,3}(?:\d+|[a-z])\b|\b[szy]\d\d\b")
_CONTENT = re.compile(r"(?i)\b(?:phase|magnitude|imag\w*|real|reactance|resistance|admittance)\b")
_UNIT = re.compile(r"(?i)(?:\bin |\bunits?\W+|[(\[])([^\s()\[\],;]++)(?![)\]]? ?[=:])")


class Body:
    """The part of a table below its header. It is given the rows in their order, in batches."""

    def __init__(
        self, reading: Reading, header: Header, delimiter: str, score: Score, notes: list[Row]
    ) -> None:
        self.reading, self.header, self.delimiter, self.score = reading, header, delimiter, score
        self.notes, self.left_out = notes, list[int]()  # the file's text, and its line numbers
        self.title = list[Row]()  # the text since the last row of numbers
        self.starts = list[int]()  # the lines on which numbers resume below such text
        self.first: Row | None = None
        self._preamble = {_plain(row) for row in notes}
        self._header_cells = [row.cells for row in header.rows]

    def data(self, rows: Iterable[Row]) -> list[Row]:
        result = []
        for row in rows:
            if row.cells in self._header_cells:
                self.title.append(row)
            elif row.is_comment or self._is_text(row):
                self._note(row)
            else:
                if self.title and self.first:
                    self._check_same_table(row, self.first)
                    self.starts.append(row.line)
                if self.delimiter == "\t" and len(row.cells) < len(self.header.headings):
                    row = self._with_spaces_as_tabs(row)
                self._check_width(row)
                self.first, self.title = self.first or row, []
                result.append(row)
        return result

    def _with_spaces_as_tabs(self, row: Row) -> Row:
        """Splits a short row at its spaces too, if that gives a number for each column."""
        words = row.text.split()
        fits = len(words) == len(self.header.headings) and all(map(is_value, words))
        return row._replace(cells=words) if fits and not all(map(is_value, row.cells)) else row

    def _note(self, row: Row) -> None:
        if len(self.title) < 100:
            self.title.append(row)
        if len(self.notes) < 200 or "synthetic" in row.text.lower():
            self.notes.append(row)
        if self.first is None:
            self._preamble.add(_plain(row))
        self.left_out.append(row.line)
        if len(self.left_out) > _MAX_TEXT_LINES:
            problem = f"over {_MAX_TEXT_LINES:,} lines below its header are text, from line"
            raise self.reading.error(f"{problem} {self.left_out[0]} on. Split them off.")

    def _is_text(self, row: Row) -> bool:
        """Whether the row is a remark, such as END, and not data."""
        if _NUMERIC.match(row.cells[0]):
            return False
        if any(_NUMERIC.match(cell) for cell in row.cells):
            width = len(self.header.headings)
            if is_spaces(self.delimiter):
                return len(row.cells) != width
            # Such as "Temperature,23" below a table of four columns.
            is_pair = len(row.cells) == 2 < width and row.cells[0][:1].isalpha()
            return is_pair and self.first is not None and is_value(self.first.cells[0])
        return True

    def _check_width(self, row: Row) -> None:
        width = len(self.header.headings)
        short = is_spaces(self.delimiter) and len(row.cells) < width
        if short or len(row.cells) > width:
            advice = "Write nan for a missing value." if short else "Give each column a heading."
            if self.delimiter == "," and re.search(r"\d,\d", row.text) and "." not in row.text:
                advice += " If commas are also decimal marks, save it with semicolons."
            problem = f"line {row.line} has {len(row.cells)} cells, but the table has {width}"
            raise self.reading.error(f"{problem} columns. {advice}")

    def _check_same_table(self, row: Row, first: Row) -> None:
        """Raises if the text above this row starts another table, and not just another sweep."""
        texts = [each for each in self.title if each.cells not in self._header_cells]
        restarts = len(texts) < len(self.title) or row.cells[0] == first.cells[0]
        for text in texts:
            words = as_headings(text, len(row.cells), self.delimiter) or []
            if words == self.header.headings or _plain(text) in self._preamble:
                continue
            units = [unit for unit in _UNIT.findall(text.text) if _is_of_data(unit)]
            needed = 1 if (restarts or units) and not text.is_comment else 2
            is_header = self.score(words) >= needed and (restarts or units or not text.is_comment)
            is_title = restarts and bool(_TRACE.search(text.text) or _CONTENT.search(text.text))
            states_units = (restarts or " in " in text.text) and any(map(self._is_new, units))
            if is_header or is_title or states_units or (words and is_units(words)):
                raise self.reading.error(
                    f"line {text.line}, {text.text!r:.60}, starts a second table, with another "
                    f"header, unit or trace than the block from line {first.line}. Split the file, "
                    "or set the blocks side by side under one header."
                )

    def _is_new(self, unit: str) -> bool:
        """Whether the first block's title and header lack this unit."""
        known = " ".join([*self._preamble, *self.header.headings]).lower()
        return not re.search(rf"(?<![^\W_]){re.escape(unit.lower())}(?!\w)", known)

    def report(self) -> None:
        if self.left_out:
            what = f"{len(self.left_out)} lines of text or comment below the header"
            self.reading.assume(f"{what} are left out: line {listed(self.left_out)}")


def _is_of_data(unit: str) -> bool:
    """Whether a column could be in this unit, unlike the seconds or kelvins of a remark."""
    measure = measure_of(plain_text(unit))
    kinds = ("Hz", "ohm", "F", "degree", "m-3", COUNTS)
    return measure.scale == "dB" or any(spelled_sizes(measure.unit, kind) for kind in kinds)


def _plain(row: Row) -> str:
    """A title without its numbers, so that "Run 2" matches "Run 1". A trace keeps its number."""
    text = uncommented(row.text)
    return text if _TRACE.search(text) else re.sub(r"[\d.]+", "", text)
