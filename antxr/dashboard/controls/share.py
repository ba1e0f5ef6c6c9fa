"""The share menu: download, save to the catalog, and copy what reproduces the result."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import panel as pn
import xarray as xr

import antxr as ax

from ..server.session import Session
from .block import Element, box, button, element, heading, note
from .form import select, text_box
from .messages import for_the_page
from .results import Results, Shown

_CODE = {"toml": "Recipe", "python": "Python"}
_FORMATS = {"nc": "netCDF", "csv": "CSV"}


class Share:
    """The Share menu of one view. It keeps no result, and reads the view's each time."""

    def __init__(self, session: Session, results: Results) -> None:
        self._session, self._results = session, results
        self._which = self._name = ""
        self._outcome = Outcome(session)
        self._last: tuple[Shown | None, str, Shown | None] = None, "", None

    def menu(self, uploads: list[str]) -> list[Element]:
        """The button and its menu. `uploads` names the files that the address cannot hold."""
        promise = "The page's address restores this view."
        if uploads:
            promise = f"The page's address holds the settings, but not {' or '.join(uploads)}."
        content = [heading("Share"), note(promise), self._content()]
        return [
            element("button", "Share ▾", popovertarget="share"),
            element("div", content, id="share", popover=True, class_="share"),
        ]

    @property
    def which(self) -> str:
        """The name of the chosen result."""
        names = self._results.names
        return self._which if self._which in names else next(iter(names), "")

    def chosen(self) -> Shown | None:
        """The chosen result as it is handed out; None while it is missing."""
        shown, convention = self._results.get(self.which), self._session.convention
        if shown is not self._last[0] or convention != self._last[1]:
            self._last = shown, convention, shown and shown.in_convention(convention)
            self._outcome.clear()
        return self._last[2]

    def _content(self) -> Any:
        if not self._results.names:
            return note(self._results.why_missing or "There is no result to share here.")
        shown, is_locked = self.chosen(), not self._session.writable
        which = select(self._results.names, self.which, ("which", self._choose))
        name = text_box(
            self._name,
            ("saved name", self._rename),
            200,
            placeholder="the catalog is read-only" if is_locked else "name in the catalog",
            disabled=is_locked,
        )
        downloads = [
            self._button(f"Download {label}", partial(self._download, suffix), not shown)
            for suffix, label in _FORMATS.items()
        ]
        save = self._button("Save to catalog", self._save, is_locked or not shown)
        holds = shown.description() if shown else f"Not available. {self._results.why_missing}"
        return [
            box("line", box("share-which", which), downloads),
            box("note share-holds", holds),
            box("line", box("share-name", name), save),
            self._outcome,
            [code_box(key, title, getattr(shown, key, "")) for key, title in _CODE.items()],
        ]

    def _button(self, label: str, action: Callable[[Shown], Any], is_disabled: bool) -> Element:
        def press() -> None:
            # The inputs may have changed since the button was drawn.
            if shown := self.chosen():
                self._outcome.run(partial(action, shown))

        return button(label, press, disabled=is_disabled)

    def _choose(self, which: str) -> None:
        self._which = str(which)

    def _rename(self, name: str) -> None:
        self._name = str(name)[:200]

    async def _download(self, suffix: str, shown: Shown) -> str:
        stem = "-".join(["antxr", *re.findall("[a-z0-9]+", self.which.lower())])
        name = f"{shown.file.stem if shown.file else stem}.{suffix}"
        self._session.send_file(name, await asyncio.to_thread(file_contents, shown, suffix))
        return ""

    async def _save(self, shown: Shown) -> str:
        which, name = self.which, self._name.strip() or None
        key = await asyncio.to_thread(self._session.catalog.add, shown.ds, name)
        return f"Saved to the catalog as {name or key}: {which}, {shown.description()}"


class Outcome:
    """Runs a button's action, and shows what it has to say or why it failed."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._message = self._error = ""

    def __call__(self) -> list[Element]:
        return [box("note outcome", self._message), box("wrong", self._error)]

    def clear(self) -> None:
        self._message = self._error = ""

    def run(self, action: Callable[[], Awaitable[str]]) -> None:
        async def run() -> None:
            try:
                self._message = await action()
            except ax.InputError as error:
                self._error = for_the_page(str(error), self._session.catalog.folder)
            except OSError as error:
                self._error = f"The server could not write the file: {error.strerror}."
            self._session.render()

        self.clear()
        pn.state.execute(run)


def file_contents(shown: Shown, suffix: str) -> bytes:
    """The result as a netCDF file, for the suffix "nc", or else as a CSV table."""
    if suffix == "nc" and shown.file:
        return shown.file.read_bytes()
    with TemporaryDirectory(prefix="antxr-") as folder:
        path = Path(folder) / f"result.{suffix}"
        if suffix == "nc":
            ax.save(shown.ds, path)
        elif shown.per_sweep:
            ax.export(shown.ds, path, per_sweep=True)
        else:
            ds, variables = _table(shown)
            ax.export(ds, path, variables=variables)
        return path.read_bytes()


def _table(shown: Shown) -> tuple[xr.Dataset, list[str] | None]:
    """The Dataset and the variables of a table with a row for each point that is drawn.

    A complex variable that is drawn gains columns for its size and its phase.
    """
    ds = shown.ds.reset_coords([name for name in shown.drawn if _is_label(shown.ds, name)])
    drawn = [name for name in shown.drawn if name in ds.data_vars]
    if not drawn:
        return ds, None
    for name in [name for name in drawn if ds[name].dtype.kind == "c"]:
        parts = ax.to_real(ds[name])
        for part in ("magnitude", "phase"):
            ds[f"{name}_{part}"] = parts[part].variable
    dims = set(ds[drawn].dims)
    others = [str(name) for name, each in ds.items() if set(each.dims) <= dims]
    return ds, [*drawn, *others]


def _is_label(ds: xr.Dataset, name: str) -> bool:
    return name in ds.coords and name not in ds.dims


def code_box(key: str, title: str, text: str) -> Element | None:
    """Text to read and copy, under its title; None if there is no text."""
    copy = element("button", "Copy", data_copy=f".code-{key}")
    area = element("textarea", class_=f"code-{key}", readonly=True, value=text)
    return element("div", box("bar", heading(title), copy), area) if text else None
