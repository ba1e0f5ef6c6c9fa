"""Catalog: search, open, overlay and download."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import xarray as xr

import antxr as ax

from .._catalog.terms import KINDS, term_value
from ._form import LOOK, FieldError, Values, heading, line, stack
from ._picture import Picture
from ._selectors import Selectors
from ._session import Session
from ._share import Shown
from ._text import Text
from ._view import View

MAX_BYTES = 500 * 10**6
MAX_OVERLAID = 6
MAX_ROWS = 2000
_COLUMNS = {
    "name": "18%",
    "kind": "18%",
    "antenna": "17%",
    "dimensions": "23%",
    "tags": "13%",
    "date": "10%",
}
_TABLE_HEIGHT = 215
_TABLE_STYLE = """
.tabulator, .tabulator * { font-size: 12px !important; }
.tabulator-row { min-height: 0 !important; }
.tabulator-cell, .tabulator-col-content { padding: 4px !important; }
"""
_HIDDEN_ATTRIBUTES = ("Conventions", "keywords", "complex_storage")


class CatalogView(View):
    key, title = "catalogue", "Catalog"  # the key is part of released addresses

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        form.hidden("entries")
        self._selectors = Selectors(form)
        self._ids: list[str] = []
        self._opened: tuple[list[str], xr.Dataset] | None = None
        self._is_listing = False
        self._table: Any = None
        self._table_place = stack(height=_TABLE_HEIGHT)
        self._count, self._problems = Text(), Text()
        self._picture, self._provenance = Picture("entry", 300), Text(css_classes=["provenance"])
        self._file = pn.widgets.FileDownload(
            label="Download the whole entry",
            filename="entry.nc",
            callback=self._whole_file,
            visible=False,
            **LOOK,
        )
        anything = {"any": ""}
        self.controls = [
            heading("Search"),
            line(form.text("text", "Words in the name, title, tags or note")),
            line(
                form.choice("kind", "Kind", anything | {kind: kind for kind in KINDS}),
                form.choice(
                    "antenna",
                    "Antenna",
                    anything | {kind: kind for kind in ("dipole", "monopole", "rod")},
                ),
            ),
            line(form.text("terms", "Parameters", hint="frequency=10 kHz; eta=..0")),
            self._count,
            heading("Show"),
            self._selectors.panel,
            self._file,
            self._problems,
        ]
        self.body = [
            self._table_place,
            self._picture,
            stack(heading("Provenance"), self._provenance),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        self._selectors.restore(query)

    def _select(self, event: Any) -> None:
        if not self._is_listing and event.new:
            self.form.update({"entries": ",".join(self._ids[row] for row in event.new), "plot": ""})
            self.refresh()

    def _whole_file(self) -> str | None:
        return str(self.session.catalog.path(self._opened[0][0])) if self._opened else None

    async def draw(self, values: Values) -> None:
        catalog = self.session.catalog
        found, problems = await self.work(lambda: (_search(catalog, values), catalog.problems()))
        keys = [key for key in values["entries"].split(",") if key]
        if not keys and len(found):
            spectra = found[found["name"] == "rocket-probe"]
            keys = [(spectra if len(spectra) else found)["id"].iloc[0]]
        self._list(found, keys)
        self._problems.say("\n".join(f"Left out: {text}" for text in list(problems.values())[:5]))
        if not keys:
            return
        if self._opened is None or self._opened[0] != keys:
            self._opened = keys, await self.work(partial(_open, catalog, keys))
        whole = self._opened[1]
        self._selectors.fit_to(whole, keys)
        chosen = self._selectors.chosen()
        ds = whole.isel(chosen)

        rows = await self.work(partial(catalog.search, id=keys))
        labels = [
            (key, "; ".join(filter(None, rows[key].map(_cell))))
            for key in ("id", "name", "tags", "note", "file")
        ]
        attributes = [
            (key, str(value)[:2000])
            for key, value in whole.attrs.items()
            if key not in _HIDDEN_ATTRIBUTES
        ]
        self._provenance.tabulate(pair for pair in (*labels, *attributes) if pair[1])
        self._file.visible = len(keys) == 1
        index = keys[0] if len(keys) == 1 else keys
        python = f"import antxr as ax\n\nds = ax.Catalog({catalog.folder.name!r})[{index!r}]" + (
            f".isel({chosen!r})" if chosen else ""
        )
        self.share.offer({"Entry": Shown(ds, python + "\n", str(whole.attrs.get("recipe", "")))})
        self._picture.draw(self._selectors.plot(self.session.shown(ds)))

    def _list(self, found: pd.DataFrame, keys: list[str]) -> None:
        shown = found.head(MAX_ROWS)
        table = shown.assign(
            name=[name or title for name, title in zip(shown["name"], shown["title"], strict=True)],
            kind=[
                kind + " (synthetic)" * made
                for kind, made in zip(shown["kind"], shown["synthetic"], strict=True)
            ],
            antenna=[
                kind + f" ({what} assumed)" * bool(what)
                for kind, what in zip(shown["antenna"], shown["assumed"], strict=True)
            ],
            tags=shown["tags"].map(_cell),
            date=[date[:10] for date in shown["date"]],
        )[list(_COLUMNS)].astype(object)
        ids = shown["id"].tolist()
        selection = [ids.index(key) for key in keys if key in ids]
        if ids == self._ids and self._table is not None and table.equals(self._table.value):
            self._is_listing = True
            try:
                self._table.selection = selection
            finally:
                self._is_listing = False
        else:
            # A new widget, as Tabulator loses rows that arrive while it is first drawn.
            self._ids, self._table = ids, _tabulator(table, selection)
            self._table_place.objects = [self._table]
            self._table.param.watch(self._select, "selection")
        if len(found):
            more = f", of which the newest {MAX_ROWS:,} are listed" * (len(found) > MAX_ROWS)
            self._count.say(
                f"{len(found):,} found{more}. Click a row to open it; "
                f"Ctrl-click to overlay up to {MAX_OVERLAID}."
            )
        else:
            self._count.say(
                "Nothing found. Save a result from another view, or run: antxr catalog build FOLDER"
            )


def _tabulator(table: pd.DataFrame, selection: list[int]) -> pn.widgets.Tabulator:
    return pn.widgets.Tabulator(
        table,
        selection=selection,
        formatters=dict.fromkeys(_COLUMNS, "plaintext"),
        widths=_COLUMNS,
        disabled=True,
        show_index=False,
        selectable=True,
        pagination=None,
        row_height=26,
        height=_TABLE_HEIGHT,
        layout="fit_columns",
        sizing_mode="stretch_width",
        margin=(0, 5),
        css_classes=["entries"],
        stylesheets=[_TABLE_STYLE],
    )


def _cell(value: Any) -> str:
    return ", ".join(value) if isinstance(value, list) else str(value)


def _search(catalog: ax.Catalog, values: Values) -> pd.DataFrame:
    terms: dict[str, Any] = {key: values[key] for key in ("text", "kind", "antenna") if values[key]}
    try:
        for text in filter(str.strip, values["terms"].split(";")):
            name, separator, value = (part.strip() for part in text.partition("="))
            if not separator or name == "self":
                raise ax.InputError(f"Write {text.strip()!r} as NAME=VALUE, or NAME=LOW..HIGH.")
            terms[name] = term_value(name, value)
        return catalog.search(**terms)
    except ax.InputError as error:
        raise FieldError("terms", str(error)) from None


def _open(catalog: ax.Catalog, keys: list[str]) -> xr.Dataset:
    """Keys are looked up among the entries, so none can name another file."""
    if len(keys) > MAX_OVERLAID:
        raise ax.InputError(f"Overlay at most {MAX_OVERLAID} entries.")
    if not all(key in catalog for key in keys):
        raise ax.InputError("This catalog has no such entry. It may have been removed.")
    if (size := sum(catalog.path(key).stat().st_size for key in keys)) > MAX_BYTES:
        raise ax.InputError(
            f"This is {size / 1e6:,.0f} MB, and this page opens up to {MAX_BYTES / 1e6:g} MB. "
            "Open it in Python, with catalog.open(id, chunks='auto')."
        )
    return catalog[keys[0]] if len(keys) == 1 else catalog.combine(keys)
