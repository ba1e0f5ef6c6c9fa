"""Draws lines, their error bars and their flags in one panel."""

from collections.abc import Callable, Sequence
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from .._results.validity import flag_reasons
from ._axes import Axis
from ._series import Series
from ._style import HEIGHT, framed, styled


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
    bars = [_error_bars(each, x, y) for each in series if each.spread is not None]
    layers = [*(behind(y, positions) if behind else ()), *bars]
    # Crosses would hide the colour of a line, and dots would hide the crosses.
    lines, crosses = [_line(each, x, y) for each in series], _flagged(series, x, y)
    layers += lines + crosses if any(each.style == "dots" for each in series) else crosses + lines
    options = x.options("x") | y.options("y", positions)
    # Stated, as HoloViews does not find a live layout's ranges again.
    reach = [each.dimension_values(end) for each in bars for end in ("y", "y1")]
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
