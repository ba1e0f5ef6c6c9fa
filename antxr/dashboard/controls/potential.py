"""The potential on a plane around an antenna, as a result that can be shared."""

from typing import Any

import xarray as xr

from .results import Shown

GRID: dict[str, Any] = {"n_points": 110}


def potential_around(point: Shown, potential: xr.DataArray, **options: Any) -> Shown:
    """The `potential` that `plots.potential_grid` gave for this point, `GRID` and these options."""
    arguments = ", ".join(f"{name}={value!r}" for name, value in (GRID | options).items())
    statements = (
        "from antxr import plots\n\n"
        f"potential = plots.potential_grid(ds, {arguments})\n"
        "ds = potential.to_dataset().assign_attrs(time_convention=potential.time_convention)\n"
    )
    ds = potential.to_dataset().assign_attrs(time_convention=potential.attrs["time_convention"])
    return point.then(statements, ds, toml="", drawn=("potential",))
