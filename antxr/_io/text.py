"""Text files, however they were saved."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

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
    file = TextFile.of(path, encoding)
    return Text(list(file.lines()), file.assumptions)


@dataclass
class TextFile:
    """Read a block at a time, so that a large file is never in memory whole."""

    path: Path
    encoding: str
    is_guessed: bool = False

    @classmethod
    def of(cls, path: Path, encoding: str | None = None) -> Self:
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
        return ["the text is not UTF-8, and was read as Windows-1252 (encoding=)"] * self.is_guessed

    def _check(self) -> None:
        if self.encoding == "utf-8" and self._is_plain_utf_8():
            blocks: Iterable[str] = ()
        else:
            blocks = self.blocks()
        if any("\0" in block for block in blocks):
            raise InputError(
                f"{self.path.name} is a binary file of a kind that antxr does not read."
            )
        if not any(block.strip() for block in self.blocks()):
            raise InputError(f"{self.path.name} is empty.")

    def _is_plain_utf_8(self) -> bool:
        """Without decoding what is ASCII, as nearly all of a table is."""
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
        """Whole lines, ended by line feeds but for the file's last."""
        errors = "replace" if self.is_guessed else "strict"
        with self.path.open(encoding=self.encoding, errors=errors, newline="\n") as file:
            rest: list[str] = []
            while more := file.read(n_characters):
                end = more.rfind("\n") + 1 or more.rstrip("\r").rfind("\r") + 1
                if end:
                    yield _tidied("".join([*rest, more[:end]]))
                    rest = []
                rest.append(more[end:])
            yield _tidied("".join(rest).rstrip("\x1a\0"))

    def lines(self) -> Iterator[str]:
        for block in self.blocks():
            yield from block.removesuffix("\n").split("\n") if block else ()


def _tidied(text: str) -> str:
    text = text.replace("\ufeff", "")
    if "\r" in text:
        text = re.sub(r"\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
    return text.replace("\r", "\n")


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0::2], data[1::2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return "utf-8"
