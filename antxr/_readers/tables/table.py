"""A table of text or of a workbook. Clean blocks of a long file go straight to pandas."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import chain, islice
from typing import Any, Self

import numpy as np

from ..._io.text import TextFile
from ..columns.labels import BLOCK, MAX_SETTINGS
from ..hints import Reading, listed
from ..source import N_SAMPLED, STATEMENTS, Column, Content, Form
from . import cell_numbers as cells
from .cell_times import is_time, states_layout, times
from .cell_units import Suffixes
from .data_rows import Body
from .header_search import WITHIN_ROWS, Header, Score, find_header
from .pandas_blocks import clean_columns
from .row_splitting import Row, delimiters, is_spaces, split_rows, uncommented
from .transposed import transposed

Blocks = Callable[[], Iterator[tuple[int, str]]]  # text, with the number of each block's first line
_Batch = tuple[dict[int, Sequence[str]], Sequence[int]]  # cells or numbers by column, and lines
_HEAD_LINES, _SHORT_HEAD_LINES = WITHIN_ROWS + 100, 150
_MAX_LINE = 50_000
_LARGE_BLOCK, _SMALL_BLOCK = 2**21, 2**15
_PARSERS = {"real": cells.number, "complex": cells.complex_or_real, "vector": cells.vector_length}


class Table:
    """The `Source` of a table: its first `rows` are split at once, and the rest as it is read."""

    def __init__(
        self, reading: Reading, rows: list[Row], header: Header, delimiter: str, score: Score
    ) -> None:
        self.reading, self.headings, self.delimiter = reading, header.headings, delimiter
        notes = rows[: header.end - len(header.rows)]
        if numeric := [row.line for row in notes if row.is_data]:
            what = f"{len(numeric)} lines with numbers above the table are titles"
            reading.assume(f"{what}, and are left out: line {listed(numeric)}")
        self._body = Body(reading, header, delimiter, score, notes)
        self.counters = dict[str, np.ndarray]()
        self._rest: Blocks = lambda: iter(())
        self.rows = self._body.data(rows[header.end :])
        if not self.rows:
            raise reading.error("there are no rows of numbers below the header.")
        self._suffixes, self._statements = dict[int, Suffixes](), dict[str, dict[str, None]]()

    @classmethod
    def of_rows(cls, reading: Reading, rows: list[Row], score: Score) -> Self:
        header = find_header(rows, "\t", score)
        if (not header or header.score < 2) and (upright := transposed(reading, rows, score)):
            rows, header = upright, find_header(upright, "\t", score)
        if header is None:
            raise _no_numbers(reading, (row.text for row in rows))
        return cls(reading, rows, header, "\t", score)

    @classmethod
    def of_text(cls, reading: Reading, file: TextFile, score: Score) -> Self:
        head = _head(reading, file)
        best: tuple[list[Row], Header, str] | None = None
        for delimiter in delimiters(reading, head):
            rows = list(split_rows(head, delimiter))
            header = find_header(rows, delimiter, score)
            if header and (best is None or header.score >= best[1].score + 1):
                best = rows, header, delimiter
            if best and best[1].score >= 2 and not is_spaces(delimiter):
                break
        if best and best[1].score < 2 and transposed(reading, best[0][:200], score):
            whole = list(split_rows(file.lines(), best[2]))
            return cls.of_rows(reading, transposed(reading, whole, score) or whole, score)
        if best is None:
            raise _no_numbers(reading, head)
        table = cls(reading, *best, score)
        table._rest = lambda: _blocks_after(file, len(head))
        return table

    @cached_property
    def columns(self) -> list[Column]:
        result = []
        for index, heading in enumerate(self.headings):
            filled = (cell for cell in _cells(self.rows, index) if not cells.is_missing(cell))
            sample = list(islice(filled, 100))
            holds, title = self._holds(sample[:40]), heading
            if holds in ("real", "text") and (suffixes := Suffixes.of(heading, sample)):
                holds, self._suffixes[index] = "real", suffixes
                title = heading if suffixes.is_in_heading else f"{heading} ({suffixes.unit})"
            result.append(Column(heading, (title,), holds))
        return result

    def _holds(self, sample: list[str]) -> Content:
        if any(map(cells.is_complex, sample)) and not all(map(is_time, sample)):
            return "complex"
        if any(map(is_time, sample)):
            return "time"
        if not sample:
            return "real" if next(self._rest(), None) else "nothing"
        return "real" if any(map(cells.is_value, sample)) else "text"

    @property
    def comments(self) -> str:
        return "\n".join(uncommented(row.text) for row in self._body.notes)

    def statement(self, name: str) -> str:
        return "\n".join(self._statements.get(name, ()))

    def sample(self, column: int) -> np.ndarray:
        first = _cells(self.rows[:N_SAMPLED], column)
        return np.array([cells.number(cell, ".") for cell in first], dtype=float)

    def axes_of(self, column: int) -> set[int]:
        return set()

    def companions(self, columns: Iterable[int], vectors: Iterable[int]) -> set[int]:
        return set(range(len(self.headings)))

    def read(self, forms: Mapping[int, Form]) -> dict[int, np.ndarray]:
        wanted = [i for i, form in forms.items() if form != "label" or self._has_few_values(i)]
        parsers = {column: self._parser_for(column, forms[column]) for column in wanted}
        stating = {i: x.lower() for i, x in enumerate(self.headings) if x.lower() in STATEMENTS}
        numeric = [column for column, parser in parsers.items() if parser in ("real", "label")]
        textual = [column for column in parsers | stating if column not in numeric]
        strict = [column for column, parser in parsers.items() if parser in ("real", "suffixed")]
        decimal = cells.decimal_mark(self.reading, self._doubtful(strict), self.delimiter)
        parts: dict[int, list[np.ndarray]] = {column: [] for column in parsers}
        n_rows, starts = 0, list[int]()
        for batch, lines in self._batches(numeric, textual, decimal):
            for index in stating.keys() & textual:
                self._statements.setdefault(stating[index], {}).update(dict.fromkeys(batch[index]))
            for column, parser in parsers.items():
                parts[column].append(self._parsed(column, parser, batch[column], lines, decimal))
            starts += [n_rows + bisect_left(lines, x) for x in self._body.starts[len(starts) :]]
            n_rows += len(batch[wanted[0]])
        self._body.report()
        if starts:
            self.counters[BLOCK] = np.searchsorted(starts, np.arange(n_rows), side="right")
        result = {column: self._joined(column, parts.pop(column)) for column in parsers}
        for column in strict:
            rows = chain(self.rows, (x for _, y in self._rest() for x in self._numeric_rows(y)))
            cells.check_thousands(self.reading, result[column], _cells(rows, column), decimal)
        return result

    def _has_few_values(self, column: int) -> bool:
        return len(set(_cells(self.rows[: 2 * N_SAMPLED], column))) <= MAX_SETTINGS

    def _numeric_rows(self, block: str) -> Iterator[Row]:
        return (row for row in split_rows(block.split("\n"), self.delimiter) if row.is_data)

    def _parser_for(self, column: int, form: Form) -> str:
        holds, heading = self.columns[column].holds, self.headings[column]
        if form == "label":
            return "text" if holds == "text" or column in self._suffixes else form
        if form == "text" or column in self._suffixes:
            return form if form == "text" else "suffixed"
        if form == "time" and (holds == "text" or states_layout(self.reading, heading)):
            return form
        if form == "vector" and {x[:1] for x in _cells(self.rows[:40], column)} & set("{[("):
            return form
        return holds if holds in ("time", "complex") else "real"

    def _parsed(
        self, column: int, parser: str, given: Sequence[str], lines: Sequence[int], decimal: str
    ) -> np.ndarray:
        if isinstance(given, np.ndarray):
            return given
        if parser == "text":
            return np.char.strip(np.array(given, dtype=str))
        if parser == "label":
            return np.array([cells.number(cell, decimal) for cell in given], dtype=float)
        if parser == "time":
            return times(self.reading, self.headings[column], given, lines)
        parse = self._suffixes[column].number if parser == "suffixed" else _PARSERS[parser]
        return cells.numbers(self.reading, self.headings[column], given, lines, decimal, parse)

    def _joined(self, column: int, parts: list[np.ndarray]) -> np.ndarray:
        if len({part.dtype.kind for part in parts}) > 1:
            kinds = [part.dtype for part in parts if not np.isnat(part).all()]
            if len(set(kinds)) > 1:
                raise self.reading.error(f"{self.headings[column]!r} mixes dates and clock times.")
            parts = [part.view(kinds[0]) for part in parts]
        return np.concatenate(parts)

    def _doubtful(self, columns: list[int]) -> Iterator[list[str]]:
        """The cells from which the decimal mark is told: the first rows', then any with commas."""
        yield [Suffixes.without(cell) for column in columns for cell in _cells(self.rows, column)]
        for _, block in self._rest():
            if "," in block and (self.delimiter != "," or '"' in block):
                rows = list(self._numeric_rows(block))
                yield [cell for column in columns for cell in _cells(rows, column)]

    def _batches(self, numeric: list[int], textual: list[int], decimal: str) -> Iterator[_Batch]:
        """All the rows, a batch at a time. A block that pandas cannot take is split by hand."""

        def of(rows: list[Row]) -> _Batch:
            texts = {column: list(_cells(rows, column)) for column in (*numeric, *textual)}
            return dict(texts), [row.line for row in rows]

        def clean(block: str) -> dict[int, Any] | None:
            width = len(self.headings)
            return clean_columns(block, self.delimiter, decimal, width, numeric, textual)

        def of_text(first: int, block: str, columns: dict[int, Any] | None) -> Iterator[_Batch]:
            if columns and not self._body.title:
                yield columns, range(first, first + len(block))
            elif len(block) > _SMALL_BLOCK and len(parts := _parts(first, block)) > 1:
                for start, part in parts:
                    yield from of_text(start, part, clean(part))
            elif rows := self._body.data(split_rows(block.split("\n"), self.delimiter, first)):
                yield of(rows)

        yield of(self.rows)
        blocks = self._rest()
        with ThreadPoolExecutor(2) as pool:  # pandas parses without the GIL.
            while some := dict(islice(blocks, 4)):
                for first, columns in zip(some, pool.map(clean, some.values()), strict=True):
                    yield from of_text(first, some[first], columns)


def _head(reading: Reading, file: TextFile) -> list[str]:
    """The lines among which the header is."""
    head, n_characters = list[str](), 0
    for line in islice(file.lines(), _HEAD_LINES):
        if len(line) > _MAX_LINE:
            problem = f"line {len(head) + 1} has over {_MAX_LINE:,} characters."
            raise reading.error(f"{problem} If the table is transposed, give each point a row.")
        head.append(line)
        if (n_characters := n_characters + len(line)) > _LARGE_BLOCK:
            break
    # With no word further down, no header is there either.
    rest = "\n".join(head[_SHORT_HEAD_LINES // 2 :])
    return head if re.search(r"[^\d\s.,;:eETZ+-]|\n[\s,;]*\n", rest) else head[:_SHORT_HEAD_LINES]


def _parts(first: int, block: str) -> list[tuple[int, str]]:
    """Splits a block into about ten, of which most may be clean where the whole is not."""
    lines = block.split("\n")
    step = len(lines) // 10 + 1
    return [(first + i, "\n".join(lines[i : i + step])) for i in range(0, len(lines), step)]


def _cells(rows: Iterable[Row], column: int) -> Iterator[str]:
    return (row.cells[column] if column < len(row.cells) else "" for row in rows)


def _blocks_after(file: TextFile, n_lines: int) -> Iterator[tuple[int, str]]:
    first = 1
    for block in file.blocks(_LARGE_BLOCK):
        # Three times as quick as str.count.
        count = int(np.count_nonzero(np.frombuffer(block.encode(), np.uint8) == ord("\n")))
        if first <= n_lines:
            rest = block.split("\n", n_lines + 1 - first)[n_lines + 1 - first :]
            block = "".join(rest)
        if block:
            yield max(first, n_lines + 1), block
        first += count


def _no_numbers(reading: Reading, lines: Iterable[str]) -> Exception:
    example = next((line for line in lines if re.match(r'\s*"?[+-]?\.?\d', line)), None)
    if example is None:
        return reading.error("no rows of numbers were found. Is it a table, and is it whole?")
    problem = f"no rows of numbers were found: {example.strip()!r:.80} is not two or more plain"
    return reading.error(f"{problem} numbers. A table has its units in the header.")
