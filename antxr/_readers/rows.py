"""Splits text, or a spreadsheet, into rows of cells."""

import csv
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time
from typing import Any, NamedTuple

from .._sweep.capacity import size_text
from .cells import is_value
from .hints import Reading

MAX_UNPACKED_BYTES = 100 * 10**6
MAX_CELLS = 10**7
_COMMENT = re.compile(r"(?!#N/A)(#+|!+|%+|//)\s*")
_TRAILING_COMMENT = re.compile(r"\s+(?:#(?!N/A)|!|//)[^\"]*$")
_WORD = re.compile(r'"([^"]*)"|(\d{4}-\d\d-\d\d \d\d:\S+|\S+(?:\s+[(\[][^)\]]*[)\]])?)')
_DELIMITERS = ("\t", ";", "|", ",")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without the empty ones at the end."""
    text: str
    is_comment: bool = False

    @property
    def is_data(self) -> bool:
        return not self.is_comment and sum(map(is_value, self.cells)) >= 2


def text_rows(reading: Reading, lines: list[str]) -> tuple[list[Row], str | None]:
    """The rows that are not blank, and the delimiter: None stands for spaces."""
    delimiter = reading.hints.get("delimiter")
    if directive := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        delimiter, lines = delimiter or directive[1], ["", *lines[1:]]
    if delimiter is None:
        delimiter = _delimiter(lines if len(lines) < 600 else lines[:400] + lines[-200:])
    elif not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n':
        raise reading.error(f"delimiter = {delimiter!r} must be one character, or ' ' for spaces.")
    delimiter = None if delimiter == " " else delimiter
    return list(_rows(lines, delimiter)), delimiter


def _delimiter(lines: list[str]) -> str | None:
    data = {
        each: [row for row in _rows(lines, each) if row.is_data] for each in (*_DELIMITERS, None)
    }
    most = max(map(len, data.values()))
    found = next(each for each in data if 2 * len(data[each]) > most - 1)

    def clean(delimiter: str | None) -> int:
        return sum(all(map(is_value, filter(None, row.cells))) for row in data[delimiter])

    # Commas can also be the decimal marks of numbers that spaces separate, and tabs mere spaces.
    return None if found in (",", "\t") and clean(None) > 2 * clean(found) else found


def _rows(lines: list[str], delimiter: str | None) -> Iterator[Row]:
    for number, line in enumerate(lines, start=1):
        marker = _COMMENT.match(line.lstrip(' \t"'))
        if not marker and ("#" in line or "!" in line or "//" in line):
            line = _TRAILING_COMMENT.sub("", line)
        cells = _trimmed(split(line, delimiter))
        if cells:
            yield Row(number, cells, line.strip(), bool(marker))


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        if not any(mark in line for mark in '"([:'):
            return line.split()
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def uncommented(text: str) -> str:
    marker = _COMMENT.match(text)
    return text[marker.end() :] if marker else text


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def sheet_rows(reading: Reading) -> list[Row]:
    """Of the workbook's one sheet of numbers, or of the sheet that is named."""
    sheets = _sheets(reading)
    with_data = [name for name, rows in sheets.items() if any(row.is_data for row in rows)]
    name = reading.choice("sheet", sheets)
    if name is None and len(with_data) > 1:
        raise reading.needs("sheet", "several sheets hold numbers.", with_data)
    return sheets[name or with_data[0]] if name or with_data else []


def _sheets(reading: Reading) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(reading.path) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
        if unpacked <= MAX_UNPACKED_BYTES:
            # Its warnings are about styles and extensions, never about values.
            with warnings.catch_warnings(action="ignore"), reading.path.open("rb") as file:
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
                return {sheet.title: list(_sheet_rows(sheet)) for sheet in book.worksheets}
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise reading.error(f"it cannot be read as an xlsx workbook ({error}).") from error
    raise reading.error(
        f"it unpacks to {size_text(unpacked)}, above the limit of "
        f"{size_text(MAX_UNPACKED_BYTES)}. Save it as CSV, or split it."
    )


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state them wrongly, which would cut the table short
    n_cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if (n_cells := n_cells + len(values) + 1) > MAX_CELLS:
            raise ValueError(f"it has over {MAX_CELLS:,} cells")
        if cells := _trimmed([_cell_text(value) for value in values]):
            yield Row(number, cells, "\t".join(cells), bool(_COMMENT.match(cells[0])))


def _cell_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    # The exponent keeps 1.234 from ever being taken for thousands.
    return (
        f"{value:.17e}"
        if isinstance(value, float)
        else str(value if value is not None else "").strip()
    )
