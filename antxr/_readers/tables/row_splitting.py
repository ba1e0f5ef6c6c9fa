"""Splits text into rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ..hints import Reading
from .cell_numbers import SPREADSHEET_ERROR, is_missing, is_value
from .cell_times import STAMP

SPACES = " "  # Spaces part the cells, but a date and the time of day after it are one cell.
ALL_SPACES = "  "  # Spaces part those two as well.
_COMMENT = re.compile(rf"(?!{SPREADSHEET_ERROR})(#+|!+|%+|//)\s*")
_TRAILING_COMMENT = re.compile(rf"\s+(?:(?!{SPREADSHEET_ERROR})#|!|//)[^\"]*$")
_CELL = r"\([^()]*\)(?!\S)|[^\s(\[]*[(\[][^()\[\]]*[)\]](?!\S)|\S+"
_UNIT = r"(?:\s+(?:\([^()]*\)|\[[^\[\]]*\])(?<![\d°ij]\))(?!\S))?"
_WORDS = {
    SPACES: re.compile(rf'"([^"]*)"|({STAMP}|(?:{_CELL}){_UNIT})'),
    ALL_SPACES: re.compile(rf'"([^"]*)"|((?:{_CELL}){_UNIT})'),
}
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_NAMES = {"\\t": "\t", "tab": "\t", "space": SPACES}


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the empty ones at the end
    text: str
    is_comment: bool = False

    @property
    def is_data(self) -> bool:
        if self.is_comment:
            return False
        n_values = len(list(islice(filter(is_value, self.cells), 2)))
        # A first sweep may be empty, with nothing but its frequencies.
        others = [cell for cell in self.cells if not is_value(cell)] if n_values == 1 else []
        return n_values >= 2 or (bool(others) and all(cell and is_missing(cell) for cell in others))


def is_spaces(delimiter: str) -> bool:
    return delimiter in _WORDS


def delimiters(reading: Reading, lines: list[str]) -> list[str]:
    """The delimiters that give rows of numbers, the likeliest first. A `sep=` line is blanked."""
    given = reading.hints.get("delimiter")
    given = _NAMES.get(given, given) if isinstance(given, str) else given
    if directive := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        given, lines[0] = given or directive[1], ""
    if given is None:
        found = _likely(lines if len(lines) < 600 else lines[:400] + lines[-200:])
    elif not isinstance(given, str) or len(given) != 1 or given in '"\r\n':
        raise reading.error(f"delimiter = {given!r} must be one character, or ' ' for spaces.")
    else:
        found = [given]
    if SPACES in found and any(re.search(STAMP, line) for line in lines[:600]):
        found.insert(found.index(SPACES) + 1, ALL_SPACES)
    return found


def _likely(lines: list[str]) -> list[str]:
    present = [each for each in _DELIMITERS if each == SPACES or any(each in x for x in lines)]
    data = {each: [row for row in split_rows(lines, each) if row.is_data] for each in present}
    most = max(map(len, data.values()))
    found = [each for each in data if 2 * len(data[each]) > most - 1]

    def clean(delimiter: str) -> int:
        return sum(all(map(is_value, filter(None, row.cells[:20]))) for row in data[delimiter])

    # Commas can also be the decimal marks of numbers that spaces separate, and tabs mere spaces.
    if found[0] in (",", "\t") and clean(SPACES) > 2 * clean(found[0]):
        return [SPACES, *(each for each in found if each != SPACES)]
    return found


def split_rows(lines: Iterable[str], delimiter: str, first: int = 1) -> Iterator[Row]:
    """The rows that are not blank. `first` is the first line's number."""
    for number, line in enumerate(lines, start=first):
        marked = is_comment(line.lstrip(' \t"'))
        if not marked and ("#" in line or "!" in line or "//" in line):
            line = _TRAILING_COMMENT.sub("", line)
        if cells := trimmed(split(line, delimiter)):
            yield Row(number, cells, line.strip(), marked)


def split(line: str, delimiter: str) -> list[str]:
    if is_spaces(delimiter):
        if len(line) > 10**5 or not any(mark in line for mark in '"([:'):
            return line.split()
        return [quoted or bare for quoted, bare in _WORDS[delimiter].findall(line)]
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    elif delimiter in ",;" and any(mark in line for mark in "([{"):
        # The comma of S(1,1) parts nothing.
        cells = re.split(rf"{delimiter}(?![^()\[\]{{}}]{{0,80}}[)\]}}])", line)
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def uncommented(text: str) -> str:
    marker = _COMMENT.match(text)
    return text[marker.end() :] if marker else text


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
