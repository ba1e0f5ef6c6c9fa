"""Turns a labelled array into lines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from .arguments import MAX_POINTS
from .description import Look
from .labels import plain, point_text
from .style import COLOURS, INK, colours

MAX_LINES = 24
USUAL_ABSCISSAE = ("z", "z_norm", "frequency")
"""The dimensions that a variable is drawn against by default, the likeliest first."""
PARTS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "real": np.real,
    "imag": np.imag,
    "magnitude": np.abs,
    "phase": lambda values: np.angle(values, deg=True),
}
PART_NAMES = {"real": "Re {}", "imag": "Im {}", "magnitude": "|{}|", "phase": "phase of {}"}


@dataclass(frozen=True)
class Series:
    """One line or set of dots, in true values."""

    x: np.ndarray
    y: np.ndarray
    label: str = ""
    colour: str = COLOURS[0]
    style: str = "solid"
    """Either dots, or a line's dash: solid, dashed or dotted."""
    flags: np.ndarray | None = None
    spread: np.ndarray | None = None
    """Half the length of each error bar. One that is not finite has no ends."""
    reasons: np.ndarray | None = None
    """Why each point is in doubt. Such points are drawn as open circles."""
    sets_range: bool = True
    is_thin: bool = False
    marker: str = "circle"

    @property
    def is_dots(self) -> bool:
        return self.style == "dots" or np.isfinite(self.y).sum() == 1

    @property
    def look(self) -> Look:
        if not self.is_dots:
            return Look(self.colour, 0.9 if self.is_thin else 2, self.style)
        size = (3.5 if len(self.x) > 60 else 6.5) * (0.55 if self.is_thin else 1)
        if self.reasons is None:
            return Look(self.colour, size, marker=self.marker)
        # Larger, so that it shows around a dot in the same place.
        return Look(self.colour, size + 2.5, fill="white")

    def where(self, kept: np.ndarray) -> "Series":
        columns = {name: getattr(self, name) for name in ("x", "y", "flags", "spread", "reasons")}
        return replace(
            self, **{key: each[kept] for key, each in columns.items() if each is not None}
        )

    def part(self, part: str) -> "Series":
        return replace(self, y=PARTS[part](self.y))


def points_over(ds: xr.Dataset, name: str, along: str) -> Iterator[tuple[str, xr.Dataset]]:
    """Each point of the variable's other dimensions, with its label."""
    own = ds[along].dims[-1:]
    if not set(own) <= set(ds[name].dims):
        raise InputError(f"{name} does not run over {along}, so it cannot be drawn against it.")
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
    """The `points_over` combined runs. One that repeats along the others' dimensions comes once."""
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
    """The variable against `along`, in order. A combined run's label holds its caveats."""
    points = list(points_over(ds, name, along))
    flag_dims = set(ds["quality_flag"].dims) if "quality_flag" in ds else {"(none)"}
    flagged = set(ds[along].dims[-1:]) <= flag_dims <= set(ds[name].dims)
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
        is_noted = "caveat" in point.coords and not point["caveat"].ndim
        full = noted(
            ", ".join(filter(None, [label, text])), point["caveat"].item() if is_noted else ""
        )
        flags = (
            np.nan_to_num(np.broadcast_to(point["quality_flag"].to_numpy(), x.shape))[order]
            if flagged
            else None
        )
        look: dict[str, Any] = {"colour": colour, "flags": flags}
        if "run" in ds.coords and "method" in point.coords and np.all(point["method"] == ""):
            look["style"] = "dots"  # a measurement among models
        result.append(Series(x[order], y[order], plain(full), **look | style))
    return result


def noted(label: str, caveat: str) -> str:
    """The label with a caveat, such as that its data are synthetic, in brackets."""
    short = str(caveat).replace("synthetic data", "synthetic").replace("_", " ")
    return f"{label} ({short})" if short else label


def as_closed_form(series: list[Series], label: str = "closed form") -> list[Series]:
    """Restyles the series as thin dark dashes, which show on a line that agrees with them."""
    return [
        replace(
            each,
            label="" if index else label,
            colour=INK,
            style="dashed",
            flags=None,
            sets_range=False,
            is_thin=True,
        )
        for index, each in enumerate(series)
    ]
