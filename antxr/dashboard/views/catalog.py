"""Catalog: search, open, overlay and download."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

import antxr as ax

from ..._catalog.terms import KINDS, term_value
from ..._solve.models import ANTENNAS
from ..controls.block import Element, box, element, facts, heading, note
from ..controls.form import FieldError, Values, line
from ..controls.picture import Picture
from ..controls.selectors import Selectors
from ..controls.share import Shown
from ..server.session import Session
from .base import View

MAX_BYTES = 500 * 10**6
MAX_OVERLAID = 6
MAX_ROWS = 2000
_WIDTHS = {"name": 21, "kind": 18, "antenna": 16, "dimensions": 27, "tags": 9, "date": 9}
_HIDDEN_ATTRIBUTES = ("Conventions", "keywords", "complex_storage", "geometry")


class CatalogView(View):
    key, title = "catalogue", "Catalog"  # the key is part of released addresses

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        form.hidden("entries")
        self._selectors = Selectors(form)
        self._rows: dict[str, dict[str, str]] = {}
        self._keys: list[str] = []
        self._order, self._is_reversed = "", False
        self._count = self._problems = ""
        self._provenance: list[tuple[str, str]] = []
        self._picture = Picture("entry", least=300)
        anything = {"any": ""}
        self.controls = [
            heading("Search"),
            line(form.text("text", "Words in the name, title, tags or note")),
            line(
                form.choice("kind", "Kind", anything | {kind: kind for kind in KINDS}),
                form.choice("antenna", "Antenna", anything | {kind: kind for kind in ANTENNAS}),
            ),
            line(form.text("terms", "Parameters", hint="frequency=10 kHz; eta=..0")),
            note(lambda: self._count),
            heading("Show"),
            self._selectors.controls,
            note(lambda: self._problems),
        ]
        provenance = box("foot scroll provenance", lambda: facts(self._provenance))
        self.body = [
            self.block(box("entries scroll", self._table)),
            self._picture,
            self.block(heading("Provenance"), provenance),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        self._selectors.restore(query)

    def _table(self) -> Element:
        arrow = " ▾" if self._is_reversed else " ▴"
        headings = [
            element(
                "th",
                name + arrow if name == self._order else name,
                on=(f"sort {name}", partial(self._sort, name)),
                style=f"width: {width}%",
            )
            for name, width in _WIDTHS.items()
        ]
        keys = list(self._rows)
        if self._order:
            keys.sort(key=lambda key: self._rows[key][self._order], reverse=self._is_reversed)
        rows = [
            element(
                "tr",
                [element("td", cell, title=cell) for cell in self._rows[key].values()],
                on=(key, partial(self._select, key)),
                aria_selected=str(key in self._keys).lower(),
            )
            for key in keys
        ]
        head = element("thead", element("tr", headings))
        return element("table", head, element("tbody", rows), class_="grid")

    def _sort(self, name: str, _: str) -> None:
        self._order, self._is_reversed = name, name == self._order and not self._is_reversed

    def _select(self, key: str, how: str) -> None:
        others = [each for each in self._keys if each != key] if how == "add" else []
        self._keys = others if others and key in self._keys else [*others, key]
        self.form.update({"entries": ",".join(self._keys), "plot": ""})
        self.refresh()

    async def draw(self, values: Values) -> None:
        catalog = self.session.catalog
        found, problems = await self.work(lambda: (_search(catalog, values), catalog.problems()))
        keys = [key for key in values["entries"].split(",") if key]
        if not keys and len(found):
            spectra = found[found["name"] == "rocket-probe"]
            keys = [(spectra if len(spectra) else found)["id"].iloc[0]]
        self._keys, self._count = keys, _count_text(len(found))
        self._rows = {row.id: _cells(row) for row in found.head(MAX_ROWS).itertuples()}
        self._problems = "\n".join(f"Left out: {text}" for text in list(problems.values())[:5])
        if not keys:
            return
        whole = await self.kept("entry", keys, partial(open_entries, catalog, keys))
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
        self._provenance = [pair for pair in (*labels, *attributes) if pair[1]]
        python = entry_python(catalog, keys)
        recipe = str(whole.attrs.get("recipe", ""))
        selecting = f"ds = ds.isel({chosen!r})\n" if chosen else ""
        offered = {"As shown": Shown(ds, python + selecting, recipe)}
        if len(keys) == 1:
            file = catalog.path(keys[0])
            offered["The whole entry"] = Shown(whole, python, recipe, file=file)
        self.share.offer(offered)
        try:
            self._picture.draw(self._selectors.plot(self.session.shown(ds)))
        except ax.InputError:
            self._picture.empty()  # or another entry's plot would stand over this one's provenance
            raise


def _cells(row: Any) -> dict[str, str]:
    return {
        "name": row.name or row.title,
        "kind": f"{row.kind} (synthetic)" if row.synthetic else row.kind,
        "antenna": f"{row.antenna} ({row.assumed} assumed)" if row.assumed else row.antenna,
        "dimensions": str(row.dimensions),
        "tags": _cell(row.tags),
        "date": row.date[:10],
    }


def _count_text(count: int) -> str:
    if not count:
        return "Nothing found. Save a result from another view, or run: antxr catalog build FOLDER"
    more = f", of which the newest {MAX_ROWS:,} are listed" if count > MAX_ROWS else ""
    return (
        f"{count:,} found{more}. Click a row to open it; "
        f"Ctrl-click to overlay up to {MAX_OVERLAID}."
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


def entry_python(catalog: ax.Catalog, keys: list[str]) -> str:
    """Statements that open these entries as `ds`."""
    index = keys[0] if len(keys) == 1 else keys
    return f"import antxr as ax\n\nds = ax.Catalog({catalog.folder.name!r})[{index!r}]\n"


def open_entries(catalog: ax.Catalog, keys: list[str]) -> xr.Dataset:
    """Opens one entry, or several combined. Keys are looked up, so none can name another file."""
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
