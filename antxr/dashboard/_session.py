"""What the views of one browser session share."""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr

import antxr as ax


@dataclass
class Session:
    catalog: ax.Catalog
    writable: bool
    write_address: Callable[[], None]
    convention: str = "physics"

    def shown(self, ds: xr.Dataset) -> xr.Dataset:
        """In the chosen time convention. A file that states none is left as it is."""
        known = str(ds.attrs.get("time_convention")).startswith("exp(")
        return ax.to_convention(ds, self.convention) if known else ds
