"""Numbers from the text of a table's cells."""

import cmath
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from ..hints import Reading
from .cell_times import is_time

Cells = Sequence[str]
Parser = Callable[[str, str], complex | None]
_MISSING = {"", "nan", "+nan", "-nan", "na", "n/a", "null", "none", "nat", *"-–—", "--", "---"}
SPREADSHEET_ERROR = (
    r"#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!|SPILL!|CALC!|NV|WERT!|ZAHL!|BEZUG!|ДЕЛ/0!|Н/Д"
    r"|ЗНАЧ!)"
)
# Windows programs write 1.#QNAN and -1.#IND, and Fortran fills a field that is too narrow with *.
_FAILED = re.compile(rf"{SPREADSHEET_ERROR}|Err:\d+|-?1[.,]#[A-Z]+\d*|-?nan\(\w+\)|\*{{2,}}")
_SIGNS = str.maketrans("−–dD－．", "--ee-.")
_SPACERS = re.compile("(?<=\\d)[ '’\u00a0\u2009\u202f](?=\\d{3}(?!\\d))")
_PLAIN = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_REAL = r"(?:[\d.,]+(?:[eEdD][+-]?\d+)?|nan|inf)"
_IMAGINARY = rf"(?:({_REAL})\*?[ij]m?|[ij]\*?({_REAL}))"
_CARTESIAN = re.compile(rf"(?i)(?:([+-]?{_REAL})(?=[+-]))?([+-]{{0,2}}){_IMAGINARY}")
_PAIR = re.compile(rf"([+-]?{_REAL}?)(dB)?(?:[,;]|(∠|<))([+-]?{_REAL})(°|deg|\ufffd|Â°)?")
_VECTOR = re.compile(r"[{\[(]([^;, ]+)[;, ] ?([^;, ]+)[;, ] ?([^;, ]+)[)\]}]")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(_FAILED.fullmatch(cell))


def number(cell: str, decimal: str) -> float | None:
    """The cell's number. It is NaN for an empty cell, and None for text that is no number."""
    if _PLAIN.fullmatch(cell) and decimal == ".":
        return float(cell)
    if is_missing(cell):
        return np.nan
    text = _SPACERS.sub("", cell.translate(_SIGNS))
    if _GROUPED[decimal].fullmatch(text):
        text = text.replace("," if decimal == "." else ".", "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def complex_number(cell: str, decimal: str) -> complex | None:
    """Parses 3-4j, 3 - j4, (3,-4), 5∠-53° or (14dB,-53°). Anything else gives None."""
    text = cell.replace(" ", "").replace("−", "-").removeprefix("(").removesuffix(")")
    if len(text) > 80:
        return None
    if found := _CARTESIAN.fullmatch(text):
        real, imaginary = number(found[1] or "0", decimal), number(found[3] or found[4], decimal)
        if real is not None and imaginary is not None:
            return complex(real, (-1) ** found[2].count("-") * imaginary)
    elif (found := _PAIR.fullmatch(text)) and text.count(",") < 2:
        first, second = number(found[1] or "?", "."), number(found[4], ".")
        if first is None or second is None or ((found[2] or found[3]) and not found[5]):
            return None
        if not found[5]:
            return complex(first, second)
        if found[2]:
            first = 10 ** min(first / 20, 300)
        return cmath.rect(first, np.radians(second)) if np.isfinite(second) else None
    return None


def is_complex(cell: str) -> bool:
    is_real = number(cell, ".") is not None or number(cell, ",") is not None
    return not is_real and complex_number(cell, ".") is not None


def vector_length(cell: str, decimal: str) -> float | None:
    """The length of a vector written as {x;y;z}, or the cell's plain number."""
    if (found := _VECTOR.fullmatch(cell)) is None:
        return number(cell, decimal)
    parts = [number(part, decimal) for part in found.groups()]
    return None if None in parts else float(np.linalg.norm(np.array(parts, dtype=float)))


def is_value(cell: str) -> bool:
    """Whether it is a number or a time, in any spelling."""
    if not any(map(str.isdigit, cell[:4])):
        return False
    is_real = number(cell, ".") is not None or number(cell, ",") is not None
    return is_real or is_time(cell) or is_complex(cell) or bool(_VECTOR.fullmatch(cell))


def decimal_mark(reading: Reading, batches: Iterable[list[str]], delimiter: str | None) -> str:
    """Whether the point or the comma marks decimals. Raises if only cells like 1,234 tell."""
    if hinted := reading.choice("decimal", ".,"):
        return hinted
    evidence, unclear, plain, doubtful = set(), dict[bool, str](), False, False
    for cells in batches:
        text = "\n".join(cells)
        doubtful |= "," in text or bool(re.search(r"\.\d{3}\.\d{3}", text))
        for cell in cells:
            if _EITHER_WAY.fullmatch(cell):
                unclear.setdefault("," in cell, cell)
            elif marks := [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(cell)]:
                evidence.update(marks)
            elif number(cell, ".") is not None:
                evidence.update(set(cell) & set(".,"))
                plain |= cell.lstrip("+-").isdigit()
        if evidence:
            break
    if doubtful and len(evidence) == 1:
        return evidence.pop()
    if not doubtful or not unclear:
        return "."
    if not evidence and False not in unclear and delimiter == ";" and not plain:
        reading.assume("commas are decimal marks, as is usual beside semicolons (decimal=)")
        return ","
    first = next(iter(unclear.values()))
    raise reading.needs("decimal", f"{first!r} could hold decimals or thousands.", ".,")


def check_thousands(reading: Reading, values: np.ndarray, cells: Iterable[str], mark: str) -> None:
    """Asks for the decimal mark where a column goes from 900 to 1.000, which was read as one."""
    if "decimal" in reading.hints or np.any(values >= 1000):
        return
    low, high = np.minimum(values[1:], values[:-1]), np.maximum(values[1:], values[:-1])
    # Beyond a ratio of √1000, two neighbours are closer if the lesser is read as thousands.
    jumps = np.flatnonzero((low >= 1) & (high > 1000**0.5 * low) & (high == np.round(high)))
    if jumps.size:
        marked = [cell for cell in islice(cells, jumps[0] + 2) if mark in cell]
        is_bare_too = 0 < len(marked) < jumps[0] + 2
        if is_bare_too and all(map(_EITHER_WAY.fullmatch, marked)):
            raise reading.needs("decimal", f"{marked[0]!r} could hold decimals or thousands.", ".,")


def numbers(
    reading: Reading, heading: str, cells: Cells, lines: Sequence[int], decimal: str, parse: Parser
) -> np.ndarray:
    """A column's numbers. `lines` are the cells' line numbers, for messages."""
    if parse is number and decimal == "." and re.fullmatch(r"[0-9eE.+\-]*", "".join(cells)):
        with suppress(ValueError):  # The slow way below finds the line at fault.
            return np.array([cell or "nan" for cell in cells], dtype=float)
    words = reading.missing()[1]
    values = [np.nan if cell.lower() in words else parse(cell, decimal) for cell in cells]
    if None in values:
        row = values.index(None)
        problem = f"line {lines[row]} has {cells[row]!r:.40} under {heading!r}, which is not a "
        problem += "number. Mend it, or leave the cell empty."
        if any(map(str.isdigit, cells[row])):
            raise reading.error(problem)
        raise reading.needs("missing", f"{problem} Or does it stand for no data?", [cells[row]])
    if failed := next((cell for cell in cells if _FAILED.fullmatch(cell)), None):
        reading.assume(f"{heading}: cells that hold {failed} are missing")
    return np.array(values, dtype=complex if parse is complex_or_real else float)


def complex_or_real(cell: str, decimal: str) -> complex | None:
    """Parses a cell of a complex column, in which 300,400 is a pair and no decimal."""
    value = complex_number(cell, decimal)
    return number(cell, decimal) if value is None else value
