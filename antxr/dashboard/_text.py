"""Panes of text. Everything is escaped, as names, notes and files' contents pass through here."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import panel as pn

_LOOKS = {
    "note": "color: #555; font-size: 12px",
    "error": "color: #A33400; font-size: 12px; font-weight: 600",
    "heading": "font-weight: 700; font-size: 13px; color: #1F3A56; margin-top: 4px",
}
_CELL = "padding: 2px 14px 2px 0; vertical-align: top; text-align: left; white-space: pre-wrap"


class Text(pn.pane.HTML):
    """Hidden while it is empty."""

    def __init__(self, text: str = "", look: str = "note", **options: Any) -> None:
        defaults = {"sizing_mode": "stretch_width", "margin": (0, 5), "css_classes": [look]}
        super().__init__(disable_math=True, **(defaults | options))
        self._look = _LOOKS[look]
        self.say(text)

    def say(self, text: str) -> None:
        style = f"{self._look}; white-space: pre-wrap; overflow-wrap: anywhere"
        self._show(f'<div style="{style}">{escape(text)}</div>' if text else "")

    def tabulate(self, rows: Iterable[Sequence[Any]]) -> None:
        """The first cell of each row is its heading."""
        lines = [
            f'<tr><th style="{_CELL}">{escape(str(first))}</th>'
            + "".join(
                f'<td style="{_CELL}; overflow-wrap: anywhere">{escape(str(cell))}</td>'
                for cell in rest
            )
            + "</tr>"
            for first, *rest in rows
        ]
        self._show(f'<table style="font-size: 12px">{"".join(lines)}</table>' if lines else "")

    def _show(self, html: str) -> None:
        self.param.update(object=html, visible=bool(html))
