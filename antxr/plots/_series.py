"""Turns a labelled array into lines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.provenance import caveats
from ._labels import plain, point_text
from ._style import COLOURS, GREY, colours

MAX_LINES = 24
MAX_POINTS = 2_000_000
PARTS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "real": np.real,
    "imag": np.imag,
    "magnitude": np.abs,
    "phase": lambda values: np.angle(values, deg=True),
}
PART_NAMES = {"real": "Re {}", "imag": "Im {}", "magnitude": "|{}|", "phase": "phase of {}"}


@dataclass(frozen=True)
class Series:
    x: np.ndarray
    y: np.ndarray
    label: str = ""
    colour: str = COLOURS[0]
    style: str = "solid"
    """Either solid, dashed or dots."""
    flags: np.ndarray | None = None
    spread: np.ndarray | None = None
    in_legend: bool = True

    def part(self, part: str) -> "Series":
        return replace(self, y=PARTS[part](self.y))


def points_over(ds: xr.Dataset, name: str, along: str) -> Iterator[tuple[str, xr.Dataset]]:
    """Each point of the variable's other dimensions, with its label."""
    own = ds[along].dims[-1:]
    others = {dim: size for dim, size in ds[name].sizes.items() if dim not in own}
    if prod(others.values()) > MAX_LINES or ds[name].size > MAX_POINTS:
        dim = max(others or ds[name].sizes, key=ds.sizes.__getitem__)
        raise InputError(
            f"{name} over {dict(ds[name].sizes)} is too much for one plot, which holds {MAX_LINES} "
            f"lines and {MAX_POINTS:,} points. Select first, as with ds.isel({dim}=0), or "
            f"--select {dim}=VALUE in the shell."
        )
    if "run" in others:
        yield from _points_of_runs(ds, name, along)
        return
    for index in np.ndindex(*others.values()):
        point = ds.isel(dict(zip(others, index, strict=True))) if others else ds
        shown = [(dim, at) for dim, at in zip(others, index, strict=True) if others[dim] > 1]
        yield (
            ", ".join(
                point_text(point[dim]) if dim in point.coords else f"{plain(dim)} {at}"
                for dim, at in shown
            ),
            point,
        )


def _points_of_runs(ds: xr.Dataset, name: str, along: str) -> Iterator[tuple[str, xr.Dataset]]:
    """A combined run is repeated along the other runs' dimensions, and is drawn only once."""
    for index in range(ds.sizes["run"]):
        run = ds.isel(run=index)
        values = run[name].variable
        repeated = {
            dim: 0
            for dim in values.dims
            if dim not in ds[along].dims and values.isel({dim: 0}).broadcast_equals(values)
        }
        for text, point in points_over(run.isel(repeated), name, along):
            yield ", ".join(filter(None, [point_text(run["run"]), text])), point


def series_of(ds: xr.Dataset, name: str, along: str, label: str = "", **style: Any) -> list[Series]:
    """The variable against `along`, in order. Caveats go into the labels of a named series."""
    points = list(points_over(ds, name, along))
    flagged = "quality_flag" in ds and set(ds["quality_flag"].dims) == set(ds[name].dims)
    result: list[Series] = []
    for colour, (text, point) in zip(colours(len(points)), points, strict=False):
        x = np.atleast_1d(point[along].to_numpy())
        y = np.broadcast_to(point[name].to_numpy(), x.shape)
        order = np.argsort(x, kind="stable") if x.dtype.kind in "iufM" else np.arange(len(x))
        if "run" in ds.coords:
            # Combined runs are padded to each other's grids, which would break their lines.
            order = order[np.isfinite(y[order])]
            if not len(order) and result:
                continue
        notes = (
            str(point["caveat"].item())
            if "caveat" in point.coords and not point["caveat"].ndim
            else "; ".join(caveats(ds)) * bool(label)
        )
        full = ", ".join(filter(None, [label, text])) + (f" ({notes})" if notes else "")
        flags = (
            np.nan_to_num(np.atleast_1d(point["quality_flag"].to_numpy()))[order]
            if flagged
            else None
        )
        look: dict[str, Any] = {"colour": colour, "flags": flags}
        if "run" in ds.coords and "method" in point.coords and np.all(point["method"] == ""):
            look["style"] = "dots"  # a measurement among models
        result.append(Series(x[order], y[order], plain(full), **look | style))
    return result


def closed_form_series(ds: xr.Dataset, name: str, along: str) -> list[Series]:
    """Dashed, in the colours of the lines that they go with, and once in the legend."""
    series = series_of(ds, name, along, style="dashed", flags=None)
    return [
        replace(
            each,
            label="closed form",
            in_legend=not index,
            colour=each.colour if series[1:] else GREY,
        )
        for index, each in enumerate(series)
    ]
