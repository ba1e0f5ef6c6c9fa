"""Files from visitors."""

import base64
import re
import weakref
from collections.abc import Callable
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from typing import Any

from ..._errors import InputError
from .block import Element, box, element

# In base64 this stays under the 20 MB message limit of a plain `panel serve`.
MAX_BYTES = 14 * 10**6


def folder_for(owner: object) -> Path:
    """A temporary folder, which lasts as long as its owner."""
    folder = Path(mkdtemp(prefix="antxr-"))
    weakref.finalize(owner, rmtree, folder, ignore_errors=True)
    return folder


class UploadedFile:
    """A visitor's file, on disk under a safe name for as long as this object lives."""

    def __init__(self, file: dict[str, Any]) -> None:
        data = base64.b64decode(file["data"]) if file["size"] else b""
        if max(file["size"], len(data)) > MAX_BYTES:
            raise InputError(
                f"This file is {file['size'] / 1e6:.1f} MB, and the limit for an upload is "
                f"{MAX_BYTES / 1e6:g} MB. Use antxr in the shell, or in Python."
            )
        name = re.sub(r"[^\w. ()+-]", "_", str(file["name"]))[-60:].lstrip(". ") or "upload"
        self.path = folder_for(self) / name
        self.path.write_bytes(data)


class Upload:
    """A button that holds the last file chosen with it. Calling it gives its Element."""

    def __init__(self, name: str, label: str, on_file: Callable[[], None]) -> None:
        self._name, self._label, self._on_file = name, label, on_file
        self.file: UploadedFile | None = None
        self._error = ""

    def __call__(self) -> Element:
        on = (f"upload {self._name}", self._receive)
        chooser = element("input", on=on, type="file", data_limit=MAX_BYTES)
        label = element(
            "label",
            self._label,
            chooser,
            class_=f"upload upload-{self._name}",
            title=f"Up to {MAX_BYTES / 1e6:g} MB",
        )
        return box("field", label)

    def message(self) -> Element:
        return box("wrong", self._error)

    def _receive(self, file: dict[str, Any]) -> None:
        try:
            self.file, self._error = UploadedFile(file), ""
        except InputError as error:
            self._error = str(error)
        else:
            self._on_file()
