"""What the views of one browser session share."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

import antxr as ax


@dataclass
class Session:
    catalog: ax.Catalog
    writable: bool
    render: Callable[[], None]
    """Brings the page and its address up to date."""
    convention: str = "physics"
    loaded: asyncio.Event = field(default_factory=asyncio.Event)
    """Set once the browser can take changes. The first plot is made while it gets there."""
    geometry: Any = None
    """That of the Structure view, once it has been opened."""

    def shown(self, ds: xr.Dataset) -> xr.Dataset:
        """In the chosen time convention. A file that states none is left as it is."""
        known = str(ds.attrs.get("time_convention")).startswith("exp(")
        return ax.to_convention(ds, self.convention) if known else ds
