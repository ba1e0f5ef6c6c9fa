"""What the views of one browser session share."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

import antxr as ax


@dataclass
class Session:
    """The state of one visitor's page that no single view owns."""

    catalog: ax.Catalog
    writable: bool
    render: Callable[[], None]
    """Brings the page and its address up to date."""
    convention: str = "physics"
    loaded: asyncio.Event = field(default_factory=asyncio.Event)
    """Set once the browser can take changes. The first plot is made while it gets there."""
    geometry: Any = None
    """The Structure view's geometry, once that view has been opened."""
    results: dict[str, Any] = field(default_factory=dict)
    """What each view showed when the visitor left it, by labels such as "Explore: Map"."""
    latest: str = ""
    """The label of the first result of the view that the visitor left last."""

    def keep_results(self, view: str, results: Mapping[str, Any]) -> None:
        """Replaces that view's earlier results."""
        own = {f"{view}: {name}": each for name, each in results.items()}
        others = {key: each for key, each in self.results.items() if not key.startswith(f"{view}:")}
        self.results, self.latest = own | others, next(iter(own), self.latest)

    def shown(self, ds: xr.Dataset) -> xr.Dataset:
        """The Dataset in the chosen time convention. One that states none is left as it is."""
        known = str(ds.attrs.get("time_convention")).startswith("exp(")
        return ax.to_convention(ds, self.convention) if known else ds
