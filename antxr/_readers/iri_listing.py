"""The listing that the International Reference Ionosphere prints."""

import re

from .cells import is_value
from .hints import Reading
from .rows import Row, uncommented
from .table import Table

_HEADER = re.compile(r"km\s+Ne/cm-3\s", re.IGNORECASE)
_CELL = re.compile(r"-?[\d.,*]+")


def iri_table(reading: Reading, lines: list[str]) -> Table | None:
    """None if the lines are not an IRI listing."""
    header = next(
        (i for i, line in enumerate(lines) if _HEADER.match(uncommented(line.strip()))), None
    )
    if header is None:
        return None
    _, *names = uncommented(lines[header].strip()).split()
    comments = "\n".join(uncommented(line.strip()) for line in lines[:header])
    rows = [
        Row(number, _CELL.findall(line), line.rstrip())
        for number, line in enumerate(lines[header + 1 :], start=header + 2)
        if re.match(r"\s*\d", line)
    ]
    whole = [row for row in rows if len(row.cells) == len(names) + 1]
    if not whole:
        raise reading.error(f"no row of this IRI listing has the header's {len(names) + 1} values.")
    ends = [match.end() for match in _CELL.finditer(whole[0].text)]
    rows = [
        row if len(row.cells) == len(ends) else _by_position(reading, row, ends) for row in rows
    ]
    for row in rows:
        # Fortran prints stars where a number does not fit.
        row.cells[1:] = [
            "" if re.fullmatch(r"-1([.,]0*)?|\*+", cell) else cell for cell in row.cells[1:]
        ]
    reading.assume("an IRI listing: -1 is missing, and heights are the rows', not the header's")
    return Table(reading, ["altitude (km)", *names], rows, comments, None)


def _by_position(reading: Reading, row: Row, ends: list[int]) -> Row:
    """Columns have fixed widths, and a full one, such as 1000 per mille, touches the last."""
    cells = [row.text[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]
    if len(row.text) != ends[-1] or not all(is_value(cell) or "*" in cell for cell in cells):
        raise reading.error(f"line {row.line} does not have the listing's {len(ends)} values.")
    return row._replace(cells=cells)
