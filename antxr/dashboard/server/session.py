"""What the views of one browser session share."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

import antxr as ax

from ..._results.convention import known_convention


@dataclass
class Session:
    """The state of one visitor's page that no single view owns."""

    catalog: ax.Catalog
    writable: bool
    is_local: bool
    """Whether the visitor is on the server's own machine, where its paths mean something."""
    render: Callable[[], None]
    """Brings the page and its address up to date."""
    send_file: Callable[[str, bytes], None]
    """Has the browser download a file of this name and contents."""
    view_titled: Callable[[str], Any]
    """The view with this title, which is made if need be; None if there is no such view."""
    convention: str = "physics"
    loaded: asyncio.Event = field(default_factory=asyncio.Event)
    """Set once the browser can take changes. The first plot is made while it gets there."""
    geometry: Any = None
    """The Structure view's geometry, once that view has been opened."""
    views: dict[str, Any] = field(default_factory=dict)
    """The views that have been opened, by their keys."""
    previous: Any = None
    """The view that the visitor left last."""

    def shown(self, ds: xr.Dataset) -> xr.Dataset:
        """The Dataset in the chosen time convention. One that states none is left as it is."""
        return ax.to_convention(ds, self.convention) if known_convention(ds) else ds

    def catalog_python(self) -> str:
        """The statement with which a script opens the catalog, as `catalog`."""
        if self.is_local:
            return f"catalog = ax.Catalog({str(self.catalog.folder)!r})\n"
        return (
            "# First download each entry into this folder: in Catalog, Share, The whole entry.\n"
            "catalog = ax.Catalog('.')\n"
        )
