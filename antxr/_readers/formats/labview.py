"""LabVIEW's measurement file (.lvm), in which each segment of rows has a header of its own."""

from itertools import zip_longest

from ..hints import Reading
from ..tables.header_search import Header
from ..tables.row_splitting import Row, split_rows
from ..tables.table import Table

SIGNATURE = "LabVIEW Measurement"


def labview_table(reading: Reading, lines: list[str]) -> Table:
    """The rows of all the segments, which must have the same channels and units."""
    delimiter = "," if lines[0].startswith(f"{SIGNATURE},") else "\t"
    notes, rows, stated, headings = list[Row](), list[Row](), dict[str, list[str]](), list[str]()
    for row in split_rows(lines, delimiter):
        if row.cells[0] == "X_Value":
            pairs = zip_longest(row.cells, ["", *stated.get("Y_Unit_Label", [])], fillvalue="")
            own = [f"{name} ({unit})" if unit else name for name, unit in pairs]
            if own != (headings := headings or own):
                raise reading.error(
                    f"line {row.line} starts a segment of other channels. Split it."
                )
        elif headings and not row.cells[0].lstrip("*")[:1].isalpha():
            rows.append(row)
        else:
            stated[row.cells[0]] = row.cells[1:]
            notes += [] if headings else [row._replace(is_comment=True)]
    if not headings:
        raise reading.error("no row of channel names, starting X_Value, was found. Is it whole?")
    if stated.get("Decimal_Separator") == [","]:
        reading.hints.setdefault("decimal", ",")
    table = Table(
        reading, notes + rows, Header(headings, [], len(notes), 0), delimiter, lambda _: 0
    )
    # X_Value is the abscissa, and no reactance. LabVIEW calls it a time unless told otherwise.
    dimension, unit = ((stated.get(key) or [""])[0] for key in ("X_Dimension", "X_Unit_Label"))
    title = f"{dimension.replace('Time', '') or 'abscissa'} ({unit})"
    for index in (index for index, heading in enumerate(headings) if heading == "X_Value"):
        table.columns[index] = table.columns[index]._replace(titles=(title,))
    return table
