"""The page's tie to the browser: its address, Back and Forward, and a lost connection."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import parse_qsl

import param
from panel.custom import JSComponent


class Navigation(JSComponent):
    """Writes the address, and calls `on_return` with the query that Back or Forward leads to.

    Panel's own Location adds a step to the history at every write, and never hears of Back.
    """

    search = param.String(doc="The address from its question mark on.")

    _esm = Path(__file__).with_name("navigation.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar[list[Any]] = [
        "dialog { border: 2px solid #a33400; border-radius: 6px; font: 14px system-ui; "
        "max-width: 420px; white-space: normal; } dialog::backdrop { background: #fffa; }"
    ]

    def __init__(self, on_return: Callable[[dict[str, str]], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._on_return = on_return

    def _handle_msg(self, data: Any) -> None:
        # So that the address is written again even if the page ends up as it was.
        self.search = ""
        self._on_return(dict(parse_qsl(str(data).removeprefix("?"), keep_blank_values=True)))
