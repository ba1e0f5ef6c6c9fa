"""The dashboard. `serve` runs it; `page` is one browser session, for `panel serve` scripts."""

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
