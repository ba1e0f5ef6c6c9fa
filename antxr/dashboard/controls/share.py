"""The share menu: download, save to the catalog, and copy what reproduces the result."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import panel as pn
import xarray as xr

import antxr as ax

from ..server.session import Session
from .block import Element, box, button, element, heading, note
from .form import select, text_box

Send = Callable[[str, bytes], None]
_CODE = {"toml": "Recipe", "python": "Python"}


class Shown(NamedTuple):
    """A result on the page, and the texts that reproduce it."""

    ds: xr.Dataset
    python: str
    toml: str = ""
    export: Mapping[str, Any] | None = None
    """Options for its CSV file."""
    file: Path | None = None
    """A file to download as it is, in place of `ds`."""

    @classmethod
    def of(cls, recipe: ax.Recipe, ds: xr.Dataset) -> "Shown":
        return cls(ds, recipe.to_python(), recipe.to_toml())


class Share:
    """The Share menu of one view."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._results: dict[str, Shown] = {}
        self._which = self._name = self._message = self._error = ""

    def offer(self, results: Mapping[str, Shown]) -> None:
        """Replaces all the results that can be shared."""
        if results.get(self._which) is not self._results.get(self._which):
            self._message = self._error = ""
        if list(results) != list(self._results):
            self._which = next(iter(results), "")
        self._results = dict(results)

    @property
    def results(self) -> Mapping[str, Shown]:
        return self._results

    def renew(self, results: Mapping[str, Shown]) -> None:
        """Replaces the results of these names, and keeps the others."""
        self.offer(self._results | dict(results))

    def menu(self, send: Send) -> list[Element]:
        content = (
            self._content(send) if self._results else note("There is no result to share here.")
        )
        return [
            element("button", "Share ▾", popovertarget="share"),
            element("div", content, id="share", popover=True, class_="share"),
        ]

    def _content(self, send: Send) -> list[Any]:
        shown, is_locked = self._results[self._which], not self._session.writable
        which = select(list(self._results), self._which, ("which", self._choose))
        name = text_box(
            self._name,
            ("name", self._rename),
            200,
            placeholder="the catalog is read-only" if is_locked else "name in the catalog",
            disabled=is_locked,
        )
        downloads = [
            button(f"Download {label}", self._later(self._download, suffix, send))
            for suffix, label in (("nc", "netCDF"), ("csv", "CSV"))
        ]
        save = button("Save to catalog", self._later(self._save), disabled=is_locked)
        return [
            heading("Share"),
            note("The page's address restores this view, but for uploaded files."),
            box("line", box("share-which", which), downloads),
            box("line", box("share-name", name), save),
            note(self._message),
            box("wrong", self._error),
            [code_box(key, title, getattr(shown, key)) for key, title in _CODE.items()],
        ]

    def _choose(self, which: str) -> None:
        if which in self._results:
            self._which, self._message, self._error = which, "", ""

    def _rename(self, name: str) -> None:
        self._name = str(name)[:200]

    def _later(self, action: Callable[..., Any], *arguments: Any) -> Callable[[], None]:
        """A button's action, which runs on the chosen result and shows any error in the menu."""

        async def run() -> None:
            self._message = self._error = ""
            try:
                await action(self._results[self._which], *arguments)
            except (ax.InputError, OSError) as error:
                self._error = str(error)
            self._session.render()

        return partial(pn.state.execute, run)

    async def _download(self, shown: Shown, suffix: str, send: Send) -> None:
        def contents() -> bytes:
            if suffix == "nc" and shown.file:
                return shown.file.read_bytes()
            with TemporaryDirectory() as folder:
                path, ds = Path(folder) / f"result.{suffix}", self._session.shown(shown.ds)
                if suffix == "nc":
                    ax.save(ds, path)
                else:
                    ax.export(ds, path, **shown.export or _along_the_wire(ds))
                return path.read_bytes()

        send(f"antxr.{suffix}", await asyncio.to_thread(contents))

    async def _save(self, shown: Shown) -> None:
        if not self._session.writable:
            raise ax.InputError("This catalog is read-only.")
        ds, name = self._session.shown(shown.ds), self._name.strip() or None
        key = await asyncio.to_thread(self._session.catalog.add, ds, name)
        self._message = f"Saved to the catalog as {key}."


def _along_the_wire(ds: xr.Dataset) -> dict[str, Any]:
    """The options that export one point's distributions, which are what its picture shows."""
    along = [str(name) for name in ds if "z" in ds[name].dims]
    return {"variables": along} if along and ds[along[0]].ndim == 1 else {}


def code_box(key: str, title: str, text: str) -> Element | None:
    """Text to read and copy, under its title; None if there is no text."""
    copy = element("button", "Copy", data_copy=f".code-{key}")
    area = element("textarea", class_=f"code-{key}", readonly=True, value=text)
    return element("div", box("bar", heading(title), copy), area) if text else None
