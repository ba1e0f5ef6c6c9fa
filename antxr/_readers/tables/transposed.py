"""Turns a table that has a row for each quantity into one with a column for each."""

from itertools import zip_longest

from ..hints import Reading
from .cell_numbers import is_missing, is_value
from .header_search import Score
from .row_splitting import Row

_LABONE_HEADER = ["chunk", "timestamp", "size", "fieldname"]  # Zurich Instruments', in SI


def transposed(reading: Reading, rows: list[Row], score: Score) -> list[Row] | None:
    """The rows of the upright table, or None unless its rows start with the quantities' names.

    Where the names come again, a further block of points starts.
    """
    notes, blocks, line = list[Row](), [dict[str, list[str]]()], 0
    is_labone = any(row.cells[:4] == _LABONE_HEADER for row in rows[:20])
    for row in rows:
        name, *cells = row.cells[3 if is_labone else 0 :] or [""]
        if cells and not is_value(cells[0]) and not is_missing(cells[0]):
            name = f"{name} ({cells.pop(0).strip('()[]')})"  # A unit has a cell of its own.
        if row.is_comment or is_value(name) or not any(map(is_value, cells[:20])):
            notes.append(row._replace(cells=[row.text], is_comment=True))
            continue
        name, line = f"{name} (Hz)" if is_labone and name == "frequency" else name, row.line
        if name in blocks[-1]:
            blocks.append({})
        blocks[-1][name] = cells
    names = list(blocks[0])
    if score(names) < 2 or any(list(block) != names for block in blocks):
        return None
    reading.assume("the table is transposed: each row holds one quantity")
    points = (x for block in blocks for x in zip_longest(*block.values(), fillvalue=""))
    return notes + [Row(line, list(cells), "\t".join(cells)) for cells in (names, *points)]
