"""The dashboard. `serve` runs it; `page` is one browser session, for `panel serve` scripts."""

from ._page import page
from ._server import serve

__all__ = ["page", "serve"]
