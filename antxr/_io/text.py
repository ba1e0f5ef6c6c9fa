"""Text files, however they were saved."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text(NamedTuple):
    lines: list[str]
    assumptions: list[str]


def read_text(path: Path, encoding: str | None = None) -> Text:
    """The file's lines, without byte-order marks or line ends."""
    data, assumptions = path.read_bytes(), []
    try:
        text = data.decode(encoding or _marked_encoding(data))
    except (LookupError, TypeError):
        raise InputError(f"encoding = {encoding!r} is unknown. Try 'utf-8' or 'cp1251'.") from None
    except UnicodeDecodeError as error:
        if encoding or error.encoding != "utf-8":
            raise InputError(
                f"{path.name} is not valid {error.encoding}: {error.reason}."
            ) from None
        # Numbers read the same in every code page, and a garbled unit is refused later.
        text = data.decode("cp1252", errors="replace")
        assumptions.append("the text is not UTF-8, and was read as Windows-1252 (encoding=)")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path.name} is a binary file of a kind that antxr does not read.")
    if not text.strip():
        raise InputError(f"{path.name} is empty.")
    return Text(re.split(r"\r*\n|\r", text), assumptions)


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return "utf-8"
