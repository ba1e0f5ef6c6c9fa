"""The rows of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time
from typing import Any

from ..._sweep.capacity import size_text
from ..hints import Reading
from ..tables.row_splitting import Row, is_comment, trimmed

MAX_UNPACKED_BYTES = 100 * 10**6
MAX_CELLS = 10**7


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
    except MemoryError:
        raise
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
        if cells := trimmed([_cell_text(value) for value in values]):
            yield Row(number, cells, "\t".join(cells), is_comment(cells[0]))


def _cell_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    # The exponent keeps 1.234 from ever being taken for thousands.
    return (
        f"{value:.17e}"
        if isinstance(value, float)
        else str(value if value is not None else "").strip()
    )
