"""A file chooser that checks the size in the browser.

Panel's own sends any file, and one over its message limit drops the connection without a word.
"""

import base64
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import param
from panel.custom import JSComponent

import antxr as ax

# In base64 this stays under the 20 MB message limit of a plain `panel serve`.
MAX_BYTES = 14 * 10**6


class Upload(JSComponent):
    limit = param.Integer(default=MAX_BYTES)
    file = param.Dict(default={}, doc="Its name, its size, and its data if it is within the limit.")

    _esm = """
    export function render({ model }) {
      const input = document.createElement("input")
      input.type = "file"
      input.style = "font-size: 12px; width: 100%"
      input.ariaLabel = "Upload a measurement"
      input.onchange = () => {
        const [file] = input.files
        if (!file) return
        const send = (data) => {
          model.file = { name: file.name, size: file.size, data, sent: Date.now() }
          input.value = ""
        }
        if (file.size > model.limit) return send("")
        const reader = new FileReader()
        reader.onload = () => send(reader.result.split(",").pop())
        reader.readAsDataURL(file)
      }
      return input
    }
    """


class UploadedFile:
    """On disk under a safe name, for as long as this object lives."""

    def __init__(self, file: dict) -> None:
        data = base64.b64decode(file["data"]) if file["size"] else b""
        if max(file["size"], len(data)) > MAX_BYTES:
            raise ax.InputError(
                f"This file is {file['size'] / 1e6:.1f} MB, and the limit for an upload is "
                f"{MAX_BYTES / 1e6:g} MB. Add it in the shell, with antxr catalog add."
            )
        self._folder = TemporaryDirectory(prefix="antxr-")
        name = re.sub(r"[^\w. ()+-]", "_", str(file["name"]))[-60:].lstrip(". ") or "upload"
        self.path = Path(self._folder.name) / name
        self.path.write_bytes(data)
