"""The listing that the International Reference Ionosphere prints."""

import re
from collections.abc import Iterable
from itertools import pairwise

from ..hints import Reading
from ..tables.cell_numbers import is_value
from ..tables.header_search import Header
from ..tables.row_splitting import SPACES, Row, uncommented
from ..tables.table import Table

_HEADER = re.compile(r"\S*\s*Ne/cm-3\s+Ne/NmF2\s|km\s+Ne/cm-3\s", re.IGNORECASE)
_CELL = re.compile(r"-?[\d.,]+(?:[eEdD][+-]?\d\d)?|\*+|NaN")
# IRI prints -1 for a missing value, and Fortran prints stars where a number does not fit.
_MISSING = re.compile(r"-1([.,]0*)?([eEdD]\+?00)?|-0?[.,]10*[eEdD]\+?01|\*+")
_USUAL_WIDTHS = [6, 8, 7, 6, 6, 6, 4, 4, 4, 4, 4, 4, 4, 6, 4]
_IONS = re.compile(r"ION\s+DENSITIES\s*(\S*)", re.IGNORECASE)
# What the listing runs over, by the word above its first column.
_PLACES = {"km": "altitude (km)", "h": "altitude (km)", "lati": "latitude", "long": "longitude"}
_PLACES |= {"u.t.": "UT (h)", "doy": "doy"}


def is_iri_listing(lines: Iterable[str]) -> bool:
    return any(_HEADER.match(uncommented(line.strip())) for line in lines)


def iri_table(reading: Reading, lines: list[str]) -> Table:
    texts = [uncommented(line.strip()) for line in lines]
    header, *others = (index for index, text in enumerate(texts) if _HEADER.match(text))
    if others:
        raise reading.error(f"line {others[0] + 1} starts a second IRI listing. Split the file.")
    names = _headings(reading, texts[header].split(), texts[header - 1] if header else "")
    notes = [Row(i + 1, [text], text, True) for i, text in enumerate(texts) if text]
    rows = [
        Row(number, _CELL.findall(line), line.rstrip())
        for number, line in enumerate(lines[header + 1 :], start=header + 2)
        if re.match(r"\s*-?\d", line)
    ]
    whole = next((row for row in rows if len(row.cells) == len(names)), None)
    ends = [0, *(match.end() for match in _CELL.finditer(whole.text))] if whole else []
    widths = [end - start for start, end in pairwise(ends)] or _USUAL_WIDTHS
    for row in rows:
        if len(row.cells) != len(names):
            row.cells[:] = _by_position(reading, row, widths, len(names))
        row.cells[1:] = ["nan" if _MISSING.fullmatch(cell) else cell for cell in row.cells[1:]]
    reading.assume("an IRI listing: -1 is missing, and heights are the rows', not the header's")
    above = [note for note in notes if note.line <= header]
    numbered = {row.line for row in rows}
    below = [note for note in notes if note.line > header + 1 and note.line not in numbered]
    found = Header(names, [], len(above), 0)
    return Table(reading, above + sorted(rows + below), found, SPACES, lambda _: 0)


def _headings(reading: Reading, words: list[str], title: str) -> list[str]:
    """The columns' headings. The title above the header gives the abscissa and the ions' unit."""
    start = next(index for index, word in enumerate(words) if word.lower() == "ne/cm-3")
    marks = [word.lower() for word in (*words[:start], *title.split()[:1])]
    place = next((_PLACES[mark] for mark in marks if mark in _PLACES), " ".join(marks))
    if "geom" in marks:
        place = f"geomagnetic {place}"
    names = words[start:]
    if densities := _IONS.search(title):
        unit = densities[1].removeprefix("/")
        if not unit:
            raise reading.error("its ION DENSITIES state no unit. Add it, as in [cm-3]/100.")
        unit = unit if unit[0] in "[(" else re.sub(r"^([^/*]+)", r"[\1]", unit)
        is_ion = re.compile(r".*\+|Clust").fullmatch
        names = [f"{name} {unit}" if is_ion(name) else name for name in names]
    return [place, *names]


def _by_position(reading: Reading, row: Row, widths: list[int], count: int) -> list[str]:
    """Splits a row by fixed widths, since a full column, such as 1000 per mille, has no gap."""
    ends = [len(row.text) - sum(widths[index:]) for index in range(1, len(widths) + 1)]
    cells = [row.text[start:end].strip() for start, end in pairwise([0, *ends])]
    # The widths of the place and the density differ between versions.
    if len(first := _CELL.findall(row.text[: max(0, ends[2])])) == 3:
        cells[:3] = first
    is_aligned = all(row.text[end - 1 : end].strip() for end in ends[2:])
    if len(cells) != count or not is_aligned or not all(is_value(x) or "*" in x for x in cells):
        raise reading.error(f"line {row.line} does not have the listing's {count} values.")
    return cells
