"""Turns a table that has a row for each quantity into one with a column for each."""

from itertools import zip_longest

from ..hints import Reading
from .cell_numbers import is_missing, is_value
from .header_search import Score
from .row_splitting import Row


def transposed(reading: Reading, rows: list[Row], score: Score) -> list[Row] | None:
    """The rows of the upright table, or None unless its rows start with the quantities' names.

    Where the names come again, a further block of points starts.
    """
    notes, blocks = list[Row](), [dict[str, list[str]]()]
    for row in rows:
        name, *cells = row.cells
        if cells and not is_value(cells[0]) and not is_missing(cells[0]):
            name = f"{name} ({cells.pop(0).strip('()[]')})"  # A unit has a cell of its own.
        has_numbers = any(is_value(cell) or cell.lower() == "nan" for cell in cells[:20])
        if row.is_comment or is_value(name) or not has_numbers:
            notes.append(row._replace(cells=[row.text], is_comment=True))
            continue
        if name in blocks[-1]:
            blocks.append({})
        blocks[-1][name] = cells
    names = list(blocks[0])
    if score(names) < 2 or any(list(block) != names for block in blocks):
        return None
    reading.assume("the table is transposed: each row holds one quantity")
    # Each block gets its own header, which sets it apart from the one before.
    table = (x for block in blocks for x in (names, *zip_longest(*block.values(), fillvalue="")))
    return notes + [Row(line, list(cells), "\t".join(cells)) for line, cells in enumerate(table, 1)]
