"""Reads text files in whatever encoding and with whatever line ends they were saved."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from .._errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text(NamedTuple):
    """A file's lines, and what had to be assumed about its encoding."""

    lines: list[str]
    assumptions: list[str]


def read_text(path: Path, encoding: str | None = None) -> Text:
    """Reads all of a file's lines, without byte-order marks or line ends."""
    file = TextFile.of(path, encoding)
    return Text(list(file.lines()), file.assumptions)


@dataclass
class TextFile:
    """A text file that is read a block at a time, so that it is never in memory whole."""

    path: Path
    encoding: str
    is_guessed: bool = False

    @classmethod
    def of(cls, path: Path, encoding: str | None = None) -> Self:
        """Finds the encoding, unless it is given, and refuses a file that is binary or empty.

        A file with no sign of UTF-16 or UTF-32 is tried as UTF-8, and then as Windows-1252.
        """
        with path.open("rb") as binary:
            file = cls(path, encoding or _marked_encoding(binary.read(400)))
        try:
            file._check()
        except (LookupError, TypeError):
            raise InputError(
                f"encoding = {encoding!r} is unknown. Try 'utf-8' or 'cp1251'."
            ) from None
        except UnicodeError as error:
            if encoding or file.encoding != "utf-8":
                reason = getattr(error, "reason", error)
                raise InputError(f"{path.name} is not valid {file.encoding}: {reason}.") from None
            # Numbers read the same in every code page, and a garbled unit is refused later.
            file = cls(path, "cp1252", is_guessed=True)
            file._check()
        return file

    @property
    def assumptions(self) -> list[str]:
        if self.is_guessed:
            return ["the text is not UTF-8, and was read as Windows-1252 (encoding=)"]
        return []

    def _check(self) -> None:
        is_plain = self.encoding == "utf-8" and self._is_plain_utf_8()
        if not is_plain and any("\0" in block for block in self.blocks()):
            raise InputError(
                f"{self.path.name} is a binary file of a kind that antxr does not read."
            )
        if not any(block.strip() for block in self.blocks()):
            raise InputError(f"{self.path.name} is empty.")

    def _is_plain_utf_8(self) -> bool:
        """Tells whether the file is free of NUL bytes. Invalid UTF-8 raises `UnicodeError`.

        It is quick because it skips the decoding of ASCII, which nearly all of a table is.
        """
        decoder = codecs.getincrementaldecoder("utf-8")()
        with self.path.open("rb") as file:
            while data := file.read(2**17):
                if b"\0" in data:
                    return False
                if not data.isascii() or decoder.getstate()[0]:
                    decoder.decode(data)
        decoder.decode(b"", final=True)
        return True

    def blocks(self, n_characters: int = 2**17) -> Iterator[str]:
        """Yields the text in blocks of whole lines. Every line end becomes a line feed."""
        errors = "replace" if self.is_guessed else "strict"
        with self.path.open(encoding=self.encoding, errors=errors, newline="\n") as file:
            rest: list[str] = []
            while more := file.read(n_characters):
                # A carriage return at the very end may be half of a CR LF, so it ends no block.
                end = more.rfind("\n") + 1 or more.rstrip("\r").rfind("\r") + 1
                if end:
                    yield _tidied("".join([*rest, more[:end]]))
                    rest = []
                rest.append(more[end:])
            # DOS ends a file with Ctrl-Z, and some loggers pad it with NULs.
            yield _tidied("".join(rest).rstrip("\x1a\0"))

    def lines(self) -> Iterator[str]:
        for block in self.blocks():
            if block:
                yield from block.removesuffix("\n").split("\n")


def _tidied(text: str) -> str:
    text = text.replace("\ufeff", "")
    if "\r" in text:
        text = re.sub(r"\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
    return text.replace("\r", "\n")


def _marked_encoding(data: bytes) -> str:
    """Tells the encoding from a byte-order mark, or from the NULs of UTF-16. Else it is UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0::2], data[1::2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return "utf-8"
