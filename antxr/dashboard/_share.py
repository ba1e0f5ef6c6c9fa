"""The bar above every view: download, save to the catalog, and copy what reproduces it."""

import asyncio
import io
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import panel as pn
import xarray as xr

import antxr as ax

from ._form import LOOK, button, stack
from ._session import Session
from ._text import Text

# Browsers offer navigator.clipboard only over HTTPS or on localhost.
_COPY = """
const box = document.body.appendChild(document.createElement("textarea"))
box.value = source.value
box.select()
document.execCommand("copy")
box.remove()
"""
_CODE = """
textarea.bk-input { font: 12px monospace; opacity: 1; cursor: text !important; }
textarea.bk-input { color: #222 !important; background: #F6F8FA !important; }
"""
_LINK = ".bk-btn { padding: 0; } .bk-btn a { font-size: 12px; padding: 3px 8px; }"


class Shown(NamedTuple):
    """A result on the page, and the texts that reproduce it."""

    ds: xr.Dataset
    python: str
    toml: str = ""

    @classmethod
    def of(cls, recipe: ax.Recipe, ds: xr.Dataset) -> "Shown":
        return cls(ds, recipe.to_python(), recipe.to_toml())


class Share:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._results: dict[str, Shown] = {}
        fixed = LOOK | {"sizing_mode": None}
        self._which = pn.widgets.Select(options=[], width=150, css_classes=["share-which"], **fixed)
        self._which.param.watch(lambda _: self._show_code(), "value")
        self._name = pn.widgets.TextInput(
            placeholder="name in the catalog",
            width=180,
            max_length=200,
            css_classes=["share-name"],
            **fixed,
        )
        self._message, self._error = Text(), Text(look="error")
        self._code = {
            key: pn.widgets.TextAreaInput(
                label=label,
                rows=12,
                disabled=True,
                max_length=10**6,
                css_classes=[f"code-{key}"],
                **LOOK | {"stylesheets": [_CODE]},
            )
            for key, label in (("toml", "Recipe, for antxr run"), ("python", "Python"))
        }
        self._boxes = {key: stack(box, _copy_button(box)) for key, box in self._code.items()}
        self._reproduce = pn.Row(*self._boxes.values(), visible=False, sizing_mode="stretch_width")

        downloads = [self._download("nc", "netCDF"), self._download("csv", "CSV")]
        save = button(
            "Save to catalog", lambda: pn.state.execute(self._save), disabled=not session.writable
        )
        if not session.writable:
            self._name.param.update(placeholder="the catalog is read-only", disabled=True)
        code = button(
            "Recipe and Python",
            lambda: self._reproduce.param.update(visible=not self._reproduce.visible),
        )
        bar = pn.Row(self._which, *downloads, self._name, save, code, sizing_mode="stretch_width")
        self.panel = stack(bar, self._message, self._error, self._reproduce, margin=(0, 0, 4, 0))

    def offer(self, results: Mapping[str, Shown]) -> None:
        if results.get(self._which.value) is not self._results.get(self._which.value):
            self._message.say("")
        self._results = dict(results)
        if list(results) != self._which.options:
            self._which.param.update(options=list(results), value=next(iter(results), None))
        self._which.visible = len(results) > 1
        self._show_code()

    def renew(self, results: Mapping[str, Shown]) -> None:
        """Replaces these, and keeps the others."""
        self.offer(self._results | dict(results))

    def _show_code(self) -> None:
        if shown := self._results.get(self._which.value):
            for key, box in self._code.items():
                box.value = getattr(shown, key)
                self._boxes[key].visible = bool(box.value)

    def _current(self) -> xr.Dataset:
        if self._which.value not in self._results:
            raise ax.InputError("Nothing is shown yet.")
        return self._session.shown(self._results[self._which.value].ds)

    def _download(self, suffix: str, label: str) -> pn.widgets.FileDownload:
        def write(ds: xr.Dataset) -> io.BytesIO:
            with TemporaryDirectory() as folder:
                path = Path(folder) / f"result.{suffix}"
                if suffix == "nc":
                    ax.save(ds, path)
                else:
                    # A point's picture is its distributions, so that is what its table holds.
                    along = [str(name) for name in ds if "z" in ds[name].dims]
                    ax.export(
                        ds, path, variables=along if along and ds[along[0]].ndim == 1 else None
                    )
                return io.BytesIO(path.read_bytes())

        async def contents() -> io.BytesIO | None:
            try:
                return await asyncio.to_thread(write, self._current())
            except ax.InputError as error:
                self._error.say(str(error))
                return None

        return pn.widgets.FileDownload(
            callback=contents,
            filename=f"antxr.{suffix}",
            label=f"Download {label}",
            css_classes=[f"download-{suffix}"],
            **LOOK | {"sizing_mode": None, "stylesheets": [*LOOK["stylesheets"], _LINK]},
        )

    async def _save(self) -> None:
        self._error.say("")
        try:
            if not self._session.writable:
                raise ax.InputError("This catalog is read-only.")
            name = (self._name.value or "").strip() or None
            key = await asyncio.to_thread(self._session.catalog.add, self._current(), name)
            self._message.say(f"Saved to the catalog as {key}.")
        except (ax.InputError, OSError) as error:
            self._error.say(str(error))


def _copy_button(box: pn.widgets.TextAreaInput) -> pn.widgets.Button:
    copy = pn.widgets.Button(label="Copy", **LOOK | {"sizing_mode": None})
    copy.js_on_click(args={"source": box}, code=_COPY)
    return copy
