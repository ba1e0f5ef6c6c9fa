"""The Catalog view: its search, its list, and the plot and provenance of the selection."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

import antxr as ax

from ...._catalog.terms import KINDS, term_value
from ...._solve.models import ANTENNAS
from ...controls.block import box, facts, heading, note, when
from ...controls.findings import saved_findings
from ...controls.form import FieldError, Values, line
from ...controls.messages import for_the_page
from ...controls.picture import Picture, Region
from ...controls.results import Shown
from ...server.session import Session
from ..base import View
from .curation import Labels, Publishing
from .entry_list import ALL, MOST_PICKED, EntryList, rows_of
from .opening import MAX_OVERLAID, Opened, combined, differing_inputs, ids_of, one_entry, overlaid
from .overlay import at_nearest, undrawn_runs
from .selectors import Selectors

_HIDDEN_ATTRIBUTES = ("Conventions", "keywords", "complex_storage", "geometry")
_SEARCH = ("text", "kind", "antenna")
_AS_SHOWN = "As shown"
_ID_AND_COMMA = 17


class CatalogView(View):
    key, title = "catalogue", "Catalog"  # the key is part of released addresses

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        form.hidden("entries", length=_ID_AND_COMMA * MOST_PICKED)
        self._selectors = Selectors(form)
        self._list = EntryList(self._select)
        self._labels = Labels(session, self.refresh)
        self._problems = self._remarks = ""
        self._provenance: list[tuple[str, str]] = []
        self._findings: list[Any] = []
        self._picture = Picture("entry", share=3)
        self._by = form.text("by", "By these parameters")
        anything = {"any": ""}
        self.controls = [
            heading("Search"),
            line(form.text("text", "Words in the name, title, tags or note")),
            line(
                form.choice("kind", "Kind", anything | {kind: kind for kind in KINDS}),
                form.choice("antenna", "Antenna", anything | {kind: kind for kind in ANTENNAS}),
            ),
            line(form.text("terms", "Parameters", hint="frequency=10 kHz; eta=..0")),
            heading("Show"),
            when(
                lambda: len(self._list.selected) > 1,
                line(form.buttons("join", {"Overlay": "overlay", "Combine": "combine"})),
                when(lambda: form["join"] == "combine", line(self._by)),
            ),
            self._selectors.controls,
            self._labels.controls,
            Publishing(session, lambda: self._list.selected).controls,
            note(lambda: self._problems),
        ]
        fit = self.pane(box("scroll", lambda: self._findings), 1.2, lambda: self._findings)
        provenance = box("foot scroll provenance", lambda: facts(self._provenance))
        self.body = [
            self.block(self._list.controls),
            self.block(box("wrong undrawn", lambda: self._remarks)),
            Region(self._picture, fit, least=280, across=True),
            self.block(when(lambda: self._provenance, heading("Provenance"), provenance)),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        self._selectors.restore(query)
        self._list.selected = []

    def address(self) -> Values:
        # The entry that opened by itself is named too, as a later visit may find a newer one.
        return {"entries": ",".join(self._list.selected)} | super().address()

    def _select(self, entries: str) -> None:
        self.form.update({"entries": entries, "plot": ""})
        self.refresh()

    async def draw(self, values: Values) -> None:
        self.results.expect(_AS_SHOWN)
        catalog = self.session.catalog
        found = await self.work(partial(_search, catalog, values))
        rows = await self.work(partial(rows_of, catalog, found))
        keys = await self.work(partial(_selection, catalog, found, values["entries"]))
        problems = list((await self.work(catalog.problems)).values())[:5]
        self.check_current()
        self._problems = "\n".join(f"Left out: {for_the_page(each)}" for each in problems)
        self._list.show(rows, keys)
        try:
            await self._draw_selection(keys, values)
        except ax.InputError:
            self._picture.empty()  # or another entry's plot would stand below this selection
            raise

    async def _draw_selection(self, keys: list[str], values: Values) -> None:
        catalog = self.session.catalog
        rows = await self.work(partial(catalog.search, id=keys)) if keys else pd.DataFrame()
        self._labels.show(rows.iloc[0].to_dict() if len(rows) == len(keys) == 1 else None)
        self._provenance, self._findings, self._remarks = [], [], ""
        if not keys:
            advice = "Change the search." if len(catalog) else "Save a result from another view."
            raise ax.InputError(f"Nothing was found. {advice}")
        is_overlay = len(keys) > 1 and values["join"] == "overlay"
        opened = await self._opened(keys, is_overlay, rows)
        self.check_current()
        self._provenance = _provenance(rows, opened.ds)
        python = f"import antxr as ax\n\n{self.session.catalog_python()}{opened.python}"
        whole = Shown(opened.ds, python, str(opened.ds.attrs.get("recipe", "")))
        if len(keys) == 1:
            self.offer({"The whole entry": whole._replace(file=catalog.path(keys[0]))})
        else:
            self.offer({"The whole selection": whole})

        selectors = self._selectors
        selectors.fit_to(whole.ds, opened.python, is_overlay)
        chosen = selectors.chosen()
        if is_overlay:
            shown = at_nearest(whole, selectors.main_variables(whole.ds), chosen)
        elif chosen:
            shown = whole.then(f"ds = ds.isel({chosen!r})\n", whole.ds.isel(chosen))
        else:
            shown = whole
        if len(keys) == 1 and {"trusted", "reason", "parameter"} <= shown.ds.variables.keys():
            self._findings = saved_findings(shown.ds)
        plot, drawn = selectors.plot(self.session.shown(shown.ds))
        self._picture.draw(plot)
        if is_overlay:
            sentences = [*opened.left_out, *undrawn_runs(shown.ds, drawn)]
            self._remarks = "\n".join(map(for_the_page, sentences))
        self.offer({_AS_SHOWN: shown._replace(drawn=tuple(drawn))})

    async def _opened(self, keys: list[str], is_overlay: bool, rows: pd.DataFrame) -> Opened:
        catalog = self.session.catalog
        if len(keys) == 1:
            return await self.kept("entry", keys, partial(one_entry, catalog, keys[0]))
        # A run is labelled with its entry's name, which can change.
        inputs = keys, rows["name"].tolist()
        if is_overlay:
            return await self.kept("entry", inputs, partial(overlaid, catalog, keys))
        (differing,) = await self.work(partial(differing_inputs, catalog, [keys]))
        self._by.hint = ", ".join(differing)
        by = self.form["by"].replace(",", " ").split() or list(differing)
        job = partial(combined, catalog, keys, by)
        return await self.work_apart("combined", (inputs, by), job, "Combining")


def _selection(catalog: ax.Catalog, found: pd.DataFrame, entries: str) -> list[str]:
    """The ids of the entries to open. With none chosen, the first that was found is opened."""
    if entries == ALL or (found.empty and len(catalog)):
        return found["id"].tolist()
    if keys := [key for key in entries.split(",") if key]:
        return ids_of(catalog, keys)
    spectra = found[found["name"] == "rocket-probe"]
    return (spectra if len(spectra) else found)["id"].tolist()[:1]


def _provenance(rows: pd.DataFrame, ds: xr.Dataset) -> list[tuple[str, str]]:
    def text(value: Any) -> str:
        return ", ".join(value) if isinstance(value, list) else str(value)

    pairs = [
        (key, "; ".join(filter(None, rows[key].map(text))))
        for key in ("id", "name", "tags", "note", "file")
    ]
    if len(rows) > MAX_OVERLAID:
        pairs = [("entries", f"{len(rows):,}, whose ids are in Share's Python")]
    pairs += [(key, str(each)) for key, each in ds.attrs.items() if key not in _HIDDEN_ATTRIBUTES]
    return [(key, value[:2000]) for key, value in pairs if value]


def _search(catalog: ax.Catalog, values: Values) -> pd.DataFrame:
    terms: dict[str, Any] = {key: values[key] for key in _SEARCH if values[key]}
    try:
        for text in filter(str.strip, values["terms"].split(";")):
            name, separator, value = (part.strip() for part in text.partition("="))
            if not separator or name == "self":
                raise ax.InputError(f"Write {text.strip()!r} as NAME=VALUE, or NAME=LOW..HIGH.")
            terms[name] = term_value(name, value)
        return catalog.search(**terms)
    except ax.InputError as error:
        raise FieldError("terms", str(error)) from None
