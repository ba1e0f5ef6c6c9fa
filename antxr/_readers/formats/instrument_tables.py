"""Instruments' own layouts of a table: the 4294A analyser's, LabVIEW's .lvm, and LabOne's CSV."""

import re
from collections.abc import Iterable
from itertools import zip_longest

from ..hints import Reading
from ..tables.header_search import Header, Score
from ..tables.row_splitting import SPACES, Row, split_rows
from ..tables.table import Table
from ..tables.transposed import transposed

_PARAMETER = re.compile(r'"?MEASURE\sPARAMETER:\s*([^"]*)', re.IGNORECASE)
_TRACE = re.compile(r'"?TRACE: *[AB]\b', re.IGNORECASE)
_UNITS = {"ohm": "z r x rs rp", "S": "y g b", "F": "cs cp", "H": "ls lp", "": "d q"}
_HEADINGS = {
    name: f"{name.capitalize()} ({unit})".removesuffix(" ()")
    for unit, names in _UNITS.items()
    for name in names.split()
} | {"impedance": "|Z| (ohm)", "z": "|Z| (ohm)", "admittance": "|Y| (S)", "y": "|Y| (S)"}
LABVIEW_SIGNATURE = "LabVIEW Measurement"
LABONE_HEADER = re.compile(r'"?chunk"?([;,\t])\W*timestamp\W+size\W+fieldname')
_LABONE_UNITS = {"frequency": " (Hz)", "phasez": " (rad)"}


def trace_headings(lines: Iterable[str]) -> list[str] | None:
    """The headings of a 4294A's traces A and B; None unless the file says what they hold."""
    stated = next((found[1] for line in lines if (found := _PARAMETER.match(line.strip()))), "")
    words = [word for word in re.findall("[a-zθ]+", stated.lower()) if word != "mag"]
    if words[1:2] in (["phase"], ["theta"], ["θ"]) and words[0] in _HEADINGS:
        unit = f" ({words[2]})" if words[2:] else ""
        return [_HEADINGS[words[0]], f"phase{unit}"]
    if words[:1] in (["impedance"], ["admittance"]) and words[1:3] == ["real", "imag"]:
        words = ["r", "x"] if words[0] == "impedance" else ["g", "b"]
    known = len(words) == 2 and all(word in _HEADINGS for word in words)
    return [_HEADINGS[word] for word in words] if known else None


def traces_table(reading: Reading, lines: list[str], headings: list[str], score: Score) -> Table:
    """A 4294A's two traces, which stand one below the other, as columns side by side."""
    notes, traces, column = list[Row](), list[list[Row]](), 1
    for row in split_rows(lines, SPACES):
        if _TRACE.match(row.text):
            traces.append([])
        elif traces and row.is_data and len(row.cells) > column:
            traces[-1].append(row._replace(cells=[row.cells[0], row.cells[column]]))
        elif traces and "Data Trace Real" in row.cells:
            column = row.cells.index("Data Trace Real")
        elif not traces:
            notes.append(row._replace(cells=[row.text], is_comment=True))
    frequencies = [[row.cells[0] for row in trace] for trace in traces]
    if len(traces) not in (1, 2) or frequencies[0] != frequencies[-1]:
        raise reading.error("its traces A and B do not have the same frequencies. Is it whole?")
    if len(traces) == 1:
        is_second = any(re.match(r'"?TRACE: *B', line, re.IGNORECASE) for line in lines)
        headings = [headings[is_second]]
    names = ["Frequency (Hz)", *headings]
    reading.assume(f"by its MEASURE PARAMETER, the traces are {' and '.join(headings)}")
    rows = [
        pair[0]._replace(cells=[pair[0].cells[0], *(row.cells[1] for row in pair)])
        for pair in zip(*traces, strict=True)
    ]
    return Table.of_rows(reading, [*notes, Row(0, names, "\t".join(names)), *rows], score)


def labview_table(reading: Reading, lines: list[str]) -> Table:
    """The rows of all of LabVIEW's segments, which must have the same channels and units."""
    delimiter = "," if lines[0].startswith(f"{LABVIEW_SIGNATURE},") else "\t"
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


def labone_table(reading: Reading, lines: list[str], delimiter: str, score: Score) -> Table:
    """Zurich Instruments' sweeps, in which each row holds one field of one chunk, in SI."""
    rows = [row for row in split_rows(lines, delimiter) if row.cells[3:4] != ["fieldname"]]
    for row in (row for row in rows if len(row.cells) > 3 and not row.is_comment):
        row.cells[:4] = [row.cells[3] + _LABONE_UNITS.get(row.cells[3], "")]
    return Table.of_rows(reading, transposed(reading, rows, lambda _: 2) or [], score)
