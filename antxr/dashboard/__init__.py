"""The dashboard. `serve` runs it; `page` is one browser session, for `panel serve` scripts.

A page (`_page`) has a header that chooses one of the `views`. A view builds its sidebar from the
`controls`, whose values are all text, so that the page's address can hold them. At each change the
view turns those values into a recipe, solves it in a thread or in one of the worker processes of
`server`, and draws the result with `antxr.plots`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._page import page
    from ._serve import serve

__all__ = ["page", "serve"]


def __getattr__(name: str) -> Any:
    # On demand, as the worker processes import this package too, and need no Panel.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("._page" if name == "page" else "._serve", __name__), name)
