"""Turns a labelled array into lines, and lines into one panel."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
import xarray as xr

from .._datasets.provenance import caveats
from .._datasets.validity import flag_reasons
from .._errors import InputError
from ._axes import Axis
from ._labels import plain, point_text
from ._style import COLOURS, GREY, HEIGHT, colours, framed, styled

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


def panel(
    series: Sequence[Series],
    x: Axis,
    name: str,
    unit: str,
    *,
    scale: str = "auto",
    legend: bool = True,
    behind: Callable[[Axis, np.ndarray], Sequence[Any]] | None = None,
    height: int = HEIGHT,
    legend_columns: int = 3,
) -> Any:
    """`behind` makes annotations, from the y axis and the positions plotted on it."""
    values = np.concatenate([each.y.astype(float) for each in series])
    # Over many decades a signed axis looks the same, and a live plot can then cross zero in place.
    is_wide = np.fmax.reduce(values, initial=0) > 1000 * np.fmin.reduce(values, initial=np.inf)
    y = Axis.of(name, unit, values, scale, signed=is_wide and unit == "Ω")
    positions = y.position(values)
    layers = [
        *(behind(y, positions) if behind else ()),
        *(_error_bars(each, x, y) for each in series if each.spread is not None),
    ]
    # Crosses would hide the colour of a line, and dots would hide the crosses.
    lines, crosses = [_line(each, x, y) for each in series], _flagged(series, x, y)
    layers += lines + crosses if any(each.style == "dots" for each in series) else crosses + lines
    options = x.options("x") | y.options("y", positions)
    # Stated, as HoloViews does not find a live layout's ranges again.
    reach = [
        y.position(each.y + sign * each.spread)
        for each in series
        if each.spread is not None
        for sign in (-1, 1)
    ]
    options["xlim"] = x.limits(np.concatenate([x.position(each.x) for each in series]), 0.02)
    options["ylim"] = y.limits(np.concatenate([positions, *reach]), 0.07)
    legend = legend and any(each.label for each in layers)
    options |= {"legend_position": "top", "legend_cols": legend_columns, "legend_opts": _LEGEND}
    return framed(
        layers,
        height,
        show_legend=legend,
        show_grid=True,
        gridstyle={"grid_line_alpha": 0.5},
        **options,
    )


_LEGEND = {
    "border_line_alpha": 0,
    "padding": 0,
    "margin": 2,
    "spacing": 7,
    "glyph_width": 16,
    "glyph_height": 12,
    "label_height": 12,
    "label_text_font_size": "9pt",
    "location": "top_left",
}


def _table(x: Axis, y: Axis, x_values: np.ndarray, y_values: np.ndarray) -> dict[str, np.ndarray]:
    """Positions to draw at, and the true values for the tooltip."""
    at = x.position(x_values)
    return {
        "x": at,
        "y": y.position(y_values),
        "at": x_values if x_values.dtype.kind in "iufM" else at,
        "value": y_values.astype(float),
    }


def _element(kind: str, table: dict[str, np.ndarray], label: str) -> Any:
    """Without hvplot's own sizes and styles, as the panel sets those."""
    drawn = pd.DataFrame(table).hvplot(
        "x", "y", kind=kind, hover_cols=list(table)[2:], sort_date=False
    )
    return drawn.opts.clear().relabel(label)


def _tooltips(x: Axis, y: Axis) -> list[tuple[str, str]]:
    def shown(axis: Axis, column: str) -> tuple[str, str]:
        return axis.name, f"@{column} {axis.unit}"

    return [shown(y, "value")] if x.unit == "UTC" else [shown(x, "at"), shown(y, "value")]


def _line(series: Series, x: Axis, y: Axis) -> Any:
    table = _table(x, y, series.x, series.y)
    tips = [*([("", series.label.replace("@", "＠"))] if series.label else []), *_tooltips(x, y)]
    look = {"color": series.colour, "show_legend": series.in_legend, "hover_tooltips": tips}
    label = series.label if series.in_legend else ""
    if series.style == "dots" or np.isfinite(table["y"]).sum() == 1:
        dots = _element("scatter", table, label)
        return styled(dots, size=4 if len(series.x) > 60 else 6, **look)
    curve = _element("line", table, label)
    return styled(
        curve, line_dash=series.style, line_width=2 if series.style == "solid" else 1.3, **look
    )


def _error_bars(series: Series, x: Axis, y: Axis) -> Any:
    spread = np.where(np.isfinite(np.asarray(series.spread)), np.asarray(series.spread), np.nan)
    at, low = x.position(series.x), series.y - spread
    ends = (
        y.position(np.where(low > 0, low, np.nan) if y.is_log else low),
        y.position(series.y + spread),
    )
    bars = hv.Segments((at, ends[0], at, ends[1]), ["x", "y", "x1", "y1"])
    return styled(bars, color=series.colour)


def _flagged(series: Sequence[Series], x: Axis, y: Axis) -> list[Any]:
    """Crosses on the points beyond a limit of the model, with the reason on hover."""
    marked = [
        (each, each.flags, each.flags != 0)
        for each in series
        if each.flags is not None and each.flags.any()
    ]
    if not marked:
        return []
    table = _table(
        x,
        y,
        np.concatenate([each.x[where] for each, _, where in marked]),
        np.concatenate([each.y[where] for each, _, where in marked]),
    )
    flags = np.concatenate([flags[where] for _, flags, where in marked]).astype(int).tolist()
    reasons = {flag: flag_reasons(flag) for flag in set(flags)}
    if not np.isfinite(table["y"]).any():
        return []
    table["reason"] = np.array([reasons[flag] for flag in flags], dtype=object)
    crosses = _element("scatter", table, "flagged")
    tips = [("flagged", "@reason")]
    return [styled(crosses, marker="x", size=8, color="black", alpha=0.5, hover_tooltips=tips)]
