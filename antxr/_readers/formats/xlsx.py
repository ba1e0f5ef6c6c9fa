"""The rows of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time
from typing import Any

from ..hints import Reading
from ..tables.row_splitting import Row, is_comment, trimmed
from .decompression import check_unpacked
from .named_arrays import damage_named

MAX_BYTES, MAX_CELLS = 100 * 10**6, 10**7


def sheet_rows(reading: Reading) -> list[Row]:
    """The rows of the workbook's one sheet of numbers, or of the sheet that `sheet=` names."""
    import openpyxl

    # openpyxl's warnings are about styles and extensions, never about values.
    with damage_named(reading, "xlsx workbook"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(reading.path) as archive:
            check_unpacked(reading, sum(item.file_size for item in archive.infolist()), MAX_BYTES)
        with reading.path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {sheet.title: list(_rows(reading, sheet)) for sheet in book.worksheets}
    with_data = [name for name, rows in sheets.items() if any(row.is_data for row in rows)]
    name = reading.choice("sheet", sheets)
    if name is None and len(with_data) > 1:
        raise reading.needs("sheet", "several sheets hold numbers.", with_data)
    return sheets[name or with_data[0]] if name or with_data else []


def _rows(reading: Reading, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state them wrongly, which would cut the table short
    n_cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if (n_cells := n_cells + len(values) + 1) > MAX_CELLS:
            raise reading.error(f"it has over {MAX_CELLS:,} cells. Split it.")
        if cells := trimmed([_cell_text(value) for value in values]):
            yield Row(number, cells, "\t".join(cells), is_comment(cells[0]))


def _cell_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    # The exponent keeps 1.234 from ever being taken for thousands.
    text = f"{value:.17e}" if isinstance(value, float) else str(value).strip()
    return "" if value is None else text
