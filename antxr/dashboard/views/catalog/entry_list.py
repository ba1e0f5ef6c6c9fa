"""The list of entries that a search has found, a page at a time, for the mouse or the keyboard."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import antxr as ax

from ...._results.variables import meaning
from ....plots._drawing.labels import SYMBOLS, unit_text, value_text
from ...controls.block import Element, box, button, element, note
from .opening import differing_inputs

ALL = "all"
"""This stands in an address for every entry that its search finds."""
MOST_PICKED = 300
_PAGE_ROWS = 100
_MOST_STATED = 4
_WIDTHS = {"name": 22, "kind": 16, "antenna": 15, "dimensions": 29, "tags": 9, "date": 9}

Rows = dict[str, dict[str, str]]
"""The text of each cell, by the entry's id and the column."""


class EntryList:
    """`on_select` is called with the ids of a new selection, joined by commas, or with ALL."""

    def __init__(self, on_select: Callable[[str], None]) -> None:
        self._on_select = on_select
        self._rows: Rows = {}
        self._keys: list[str] = []
        """All the rows' ids, in the order in which they are listed."""
        self.selected: list[str] = []
        self._current = ""
        """The row that was chosen last. Tab leads to it, and a range starts from it."""
        self._order, self._is_reversed = "", False
        self._page = 0
        self._is_tall = False
        self._refusal = ""
        self.controls = [self._table, self._footer]

    def show(self, rows: Rows, selected: list[str]) -> None:
        is_new_list = rows.keys() != self._rows.keys()
        self._rows, self.selected, self._refusal = rows, selected, ""
        self._sort()
        if self._current not in selected or is_new_list:
            listed = [key for key in self._keys if key in selected]
            self._current = self._current if self._current in listed else next(iter(listed), "")
            self._page = self._keys.index(self._current) // _PAGE_ROWS if listed else 0

    def _sort(self) -> None:
        self._keys = list(self._rows)
        if self._order:
            self._keys.sort(
                key=lambda key: _in_natural_order(self._rows[key][self._order]),
                reverse=self._is_reversed,
            )

    def _table(self) -> Element:
        arrow = " ▾" if self._is_reversed else " ▴"
        headings = [
            element(
                "th",
                button(
                    name + arrow if name == self._order else name,
                    partial(self._sort_by, name),
                    f"sort {name}",
                ),
                style=f"width: {width}%",
            )
            for name, width in _WIDTHS.items()
        ]
        keys = self._keys[self._page * _PAGE_ROWS :][:_PAGE_ROWS]
        current = self._current if self._current in keys else next(iter(keys), "")
        selected = set(self.selected)
        rows = [
            element(
                "tr",
                [element("td", cell, title=cell) for cell in self._rows[key].values()],
                on=(key, partial(self._select, key)),
                aria_selected=str(key in selected).lower(),
                tabindex="0" if key == current else "-1",
            )
            for key in keys
        ]
        head = element("thead", element("tr", headings))
        table = element("table", head, element("tbody", rows), class_="grid", role="grid")
        return box("entries scroll tall" if self._is_tall else "entries scroll", table)

    def _footer(self) -> Element:
        count, first = len(self._keys), self._page * _PAGE_ROWS
        last = min(first + _PAGE_ROWS, count)
        pages = [
            button("‹", partial(self._turn, -1), disabled=not first, aria_label="Previous page"),
            f"{first + 1:,} to {last:,}",
            button("›", partial(self._turn, 1), disabled=last == count, aria_label="Next page"),
        ]
        return box(
            "bar list-footer",
            box("bar", pages) if count > _PAGE_ROWS else None,
            button("Shorter list" if self._is_tall else "Taller list", self._resize, "resize"),
            button("Select all", partial(self._on_select, ALL), disabled=not count),
            note(
                f"{count:,} found, {len(self.selected):,} selected. Ctrl-click or Space adds a "
                "row, and Shift a range. ↑ and ↓ move, and Enter opens."
            ),
            self._refusal and box("wrong", self._refusal),
        )

    def _turn(self, step: int) -> None:
        self._page += step

    def _resize(self) -> None:
        self._is_tall = not self._is_tall

    def _sort_by(self, name: str) -> None:
        self._is_reversed = name == self._order and not self._is_reversed
        self._order, self._page = name, 0
        self._sort()

    def _select(self, key: str, how: str) -> None:
        chosen = self.selected
        if how == "range" and self._current in self._rows:
            low, high = sorted(map(self._keys.index, (self._current, key)))
            chosen = list(dict.fromkeys(chosen + self._keys[low : high + 1]))
        elif how != "add":
            chosen = [key]
        elif key not in chosen:
            chosen = [*chosen, key]
        elif len(chosen) > 1:
            chosen = [each for each in chosen if each != key]
        if len(chosen) > MOST_PICKED:
            self._refusal = f"Pick up to {MOST_PICKED} rows. For more, search, and Select all."
            return
        self.selected, self._current = chosen, key
        self._on_select(",".join(chosen))


def _in_natural_order(text: str) -> list[Any]:
    """A key by which "run 2" comes before "run 10"."""
    pieces = re.split(r"(\d+(?:\.\d+)?)", text.casefold())
    return [float(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def rows_of(catalog: ax.Catalog, found: pd.DataFrame) -> Rows:
    """The cells for a search's table. Entries with one title are told apart by their inputs."""
    rows: Rows = {}
    namesakes: dict[str, list[str]] = {}
    for row in found.to_dict("records"):
        kind, antenna, assumed = row["kind"], row["antenna"], row["assumed"]
        rows[row["id"]] = {
            "name": row["name"] or row["title"],
            "kind": f"{kind} (synthetic)" if row["synthetic"] else kind,
            "antenna": f"{antenna} ({assumed} assumed)" if assumed else antenna,
            "dimensions": str(row["dimensions"]),
            "tags": ", ".join(row["tags"]),
            "date": row["date"][:10],
        }
        namesakes.setdefault(rows[row["id"]]["name"], []).append(row["id"])
    groups = [keys for keys in namesakes.values() if len(keys) > 1]
    for keys, inputs in zip(groups, differing_inputs(catalog, groups), strict=True):
        for index, key in enumerate(keys):
            texts = [_input_text(name, values[index]) for name, values in inputs.items()]
            stated = ", ".join([*filter(None, texts)][:_MOST_STATED])
            rows[key]["dimensions"] = " · ".join(filter(None, [stated, rows[key]["dimensions"]]))
    return rows


def _input_text(name: str, value: Any) -> str:
    """Such as "N = 10". It is empty for an input that the entry sweeps, or does not have."""
    if isinstance(value, str):
        return value
    if value is None or value[0] != value[1]:
        return ""
    unit = unit_text(meaning(name).units or "")
    return f"{SYMBOLS.get(name, name.replace('_', ' '))} = {value_text(value[0], unit)}"
