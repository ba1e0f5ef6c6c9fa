"""Puts lines, their error bars and their flags into panels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._results.validity import flag_reasons
from .axes import Axis
from .description import Layer, Look, Panel
from .series import Series
from .style import GREY, INK, PALE

# An endless error bar stops this factor beyond a logarithmic axis.
_FAR = 1e3
# Pixels added to a line for each later one that hides it.
_WIDER = 2.4
_SWAPPED = {"x": "y", "y": "x", "x1": "y1", "y1": "x1"}
_TURNED = {"triangle": "right", "inverted_triangle": "left"}


class Graph(NamedTuple):
    """The series that share one panel, with the name and unit of their values."""

    name: str
    unit: str
    series: Sequence[Series]
    scale: str = "auto"
    family: str = ""
    """Graphs of one family and unit, such as a real and an imaginary part, share its prefix."""
    is_scattered: bool = False
    """Whether a few far points may be left beyond the range, as of residuals."""


def panels(graphs: Sequence[Graph], x: Axis, height: int | None, **options: Any) -> list[Panel]:
    """A panel for each graph, all against the axis `x`."""
    axes = value_axes(graphs)
    widths = _widths(graphs, axes)
    return [
        replace(_panel(graph, x, y, widths), height=checked_height(height), **options)
        for graph, y in zip(graphs, axes, strict=True)
    ]


def checked_height(height: int | None) -> int | None:
    if height is not None and not (isinstance(height, int | np.integer) and 0 < height <= 10_000):
        raise InputError(f"height = {height!r} must be from 1 to 10,000 pixels, or None to fill.")
    return height


def turned(panel: Panel) -> Panel:
    """The panel with its axes exchanged."""
    layers = [
        replace(
            each,
            columns={_SWAPPED.get(key, key): column for key, column in each.columns.items()},
            look=replace(each.look, marker=_TURNED.get(each.look.marker, each.look.marker)),
        )
        for each in panel.layers
    ]
    click = panel.on_click
    on_click = (lambda x, y: click(y, x)) if click else None
    return replace(panel, layers=layers, x=panel.y, y=panel.x, on_click=on_click)


def range_values(graph: Graph) -> np.ndarray:
    """The values that set a graph's vertical range."""
    leading, others = (
        np.concatenate([[], *(each.y for each in graph.series if each.sets_range == sets)])
        for sets in (True, False)
    )
    leading, others = leading[np.isfinite(leading)], others[np.isfinite(others)]
    if not leading.size:
        return others
    if graph.is_scattered:
        sizes = np.abs(leading)
        return np.array([-1, 1]) * sizes[sizes <= 4 * np.quantile(sizes, 0.9)].max()
    # The rest widen it only as far as they stay near.
    low, high = leading.min(), leading.max()
    reach = max((high - low) / 2, 0.1 * np.abs(leading).max())
    floor = max(low - reach, low / 3) if low > 0 else low - min(reach, 2 * abs(low))
    return np.concatenate([leading, others[(others >= floor) & (others <= high + reach)]])


def value_axes(graphs: Sequence[Graph]) -> list[Axis]:
    """The vertical axis of each graph."""
    values = [range_values(graph) for graph in graphs]
    axes = []
    for graph, each in zip(graphs, values, strict=True):
        # Over many decades a signed axis looks the same, and a live plot can cross zero in place.
        is_wide = each.max(initial=0) > 1000 * each.min(initial=np.inf)
        signed = is_wide and graph.unit == "Ω" and "|" not in graph.name
        axes.append(Axis.of(graph.name, graph.unit, each, graph.scale, signed))
    for key in {(graph.family, graph.unit) for graph in graphs if graph.family}:
        members = [at for at, graph in enumerate(graphs) if (graph.family, graph.unit) == key]
        is_linear = all(axes[at].is_linear for at in members)
        together = np.concatenate([values[at] for at in members]) if is_linear else np.ones(1)
        for at in members:
            axes[at] = axes[at].in_unit_of(Axis.of("", key[1], together, "linear"))
    return axes


def _widths(graphs: Sequence[Graph], axes: Sequence[Axis]) -> dict[tuple[str, str], float]:
    """The pixels by which a line is widened, to show under later ones that coincide with it.

    The keys are the line's colour and style.
    """
    hidden: dict[tuple[str, str], float] = {}
    for graph, y in zip(graphs, axes, strict=True):
        series = [each for each in graph.series if each.sets_range and each.spread is None]
        low, high = y.limits(y.position(range_values(graph)), 0)
        with np.errstate(all="ignore"):
            heights = [y.position(each.y) for each in series]
            if y.is_log:
                heights, low, high = list(map(np.log, heights)), np.log(low), np.log(high)
        for index, each in enumerate(series):
            shares = [
                np.mean(np.abs(level - heights[index]) < 0.01 * (high - low))
                for other, level in zip(series[index + 1 :], heights[index + 1 :], strict=True)
                if other.style in (each.style, "dots" if each.style == "dots" else "solid")
                and len(each.x) > 0
                and np.array_equal(other.x, each.x)
            ]
            # One that is hidden for only part of its length needs less, as it shows elsewhere.
            extra = sum(
                _WIDER if share > 0.9 else _WIDER / 2
                for share in sorted(shares)[-3:]
                if share > 0.6
            )
            key = each.colour, each.style
            hidden[key] = max(hidden.get(key, 0), float(extra))
    return hidden


def _panel(graph: Graph, x: Axis, y: Axis, hidden: dict[tuple[str, str], float]) -> Panel:
    series = graph.series
    limits = y.limits(np.concatenate([y.position(range_values(graph)), _bar_ends(graph, y)]), 0.07)
    layers = [
        *_flag_halos(series, x, y, max(hidden.values(), default=0)),
        *(_error_bars(each, x, y, limits) for each in series if each.spread is not None),
    ]
    for each in series:
        look = each.look
        if extra := hidden.get((each.colour, each.style)):
            look = replace(look, size=look.size + extra, alpha=0.7)
        tips = [*([("", each.label.replace("@", "＠"))] if each.label else []), *_tips(x, y)]
        if each.reasons is not None:
            tips.append(("why", "@reason"))
        layers.append(
            Layer("dots" if each.is_dots else "line", _table(each, x, y), look, each.label, tips)
        )
    if graph.is_scattered or any(each.reasons is not None for each in series):
        layers += _beyond(series, x, y, limits)
    across = x.limits(np.concatenate([x.position(each.x) for each in series]), 0.02)
    return Panel(layers, x.scale(across), y.scale(limits))


def _table(series: Series, x: Axis, y: Axis) -> dict[str, np.ndarray]:
    """Positions to draw at, and the true values for the tooltip."""
    at, level = x.position(series.x), y.position(series.y.astype(float))
    return {
        "x": at,
        "y": np.where(level > 0, level, np.nan) if y.is_log else level,
        "at": series.x if series.x.dtype.kind in "iufM" else at,
        "value": series.y.astype(float),
    } | ({} if series.reasons is None else {"reason": series.reasons})


def _joined(tables: Sequence[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {key: np.concatenate([each[key] for each in tables]) for key in tables[0]}


def _tips(x: Axis, y: Axis) -> list[tuple[str, str]]:
    def shown(axis: Axis, column: str) -> tuple[str, str]:
        return axis.name, f"@{column} {axis.unit}"

    return [shown(y, "value")] if x.unit == "UTC" else [shown(x, "at"), shown(y, "value")]


def _bar_ends(graph: Graph, y: Axis) -> np.ndarray:
    """The positions of the error bars' ends that are near enough to be worth the room."""
    barred = [each for each in graph.series if each.spread is not None and each.sets_range]
    ends = [each.y + sign * np.asarray(each.spread) for each in barred for sign in (-1, 1)]
    positions = y.position(np.concatenate([[], *ends]))
    positions = positions[positions > 0] if y.is_log else positions[np.isfinite(positions)]
    if not positions.size:
        return positions
    low, high = y.limits(y.position(range_values(graph)), 0.5)
    usual = np.quantile(positions, [0.2, 0.8], method="nearest")
    return positions[(positions >= min(low, usual[0])) & (positions <= max(high, usual[1]))]


def _error_bars(series: Series, x: Axis, y: Axis, limits: tuple[float, float]) -> Layer:
    """A series' bars. One with no end, or that reaches zero on a logarithm, runs off the panel."""
    low, high = limits
    far = (
        (low / _FAR, high * _FAR) if y.is_log else (low - 5 * (high - low), high + 5 * (high - low))
    )
    series = series.where(np.isfinite(series.y))
    at, spread = x.position(series.x), np.asarray(series.spread)
    ends = [
        np.nan_to_num(y.position(series.y + sign * spread), nan=end).clip(*far)
        for sign, end in zip((-1, 1), far, strict=True)
    ]
    look = Look(series.colour, 1, alpha=0.8 if series.reasons is None else 0.3)
    return Layer("segments", {"x": at, "y": ends[0], "x1": at, "y1": ends[1]}, look)


def _beyond(series: Sequence[Series], x: Axis, y: Axis, limits: tuple[float, float]) -> list[Layer]:
    """Triangles at the edge, which point to the dots that lie outside the range."""
    tables = []
    for each in series:
        reasons = np.full(len(each.x), "", object) if each.reasons is None else each.reasons
        tables.append(_table(replace(each, reasons=reasons), x, y))
    table = _joined(tables)
    level = y.position(table["value"])
    sides = {"triangle": level > limits[1], "inverted_triangle": level < limits[0]}
    edges = y.limits(np.array(limits), -0.02)[::-1]
    layers = []
    for (marker, where), edge in zip(sides.items(), edges, strict=True):
        columns = {key: column[where] for key, column in table.items()}
        is_named = marker == "triangle" or not sides["triangle"].any()
        layers.append(
            Layer(
                "dots",
                columns | {"y": np.full(where.sum(), edge)},
                Look(INK, 7, marker=marker, fill=GREY),
                "off the scale" if is_named else "",
                [*_tips(x, y), ("", "@reason")],
            )
        )
    return layers


def _flag_halos(series: Sequence[Series], x: Axis, y: Axis, wider: float) -> list[Layer]:
    """Grey behind the points that are beyond a limit of the model, with the reason on hover."""
    flagged = [each for each in series if each.flags is not None]
    if not flagged:
        return []
    is_line = all(each.style != "dots" and len(each.x) > 1 for each in flagged)
    tables = []
    for each in flagged:
        flags = np.asarray(each.flags).astype(int) * np.isfinite(each.y)
        reasons = {flag: flag_reasons(flag) for flag in set(flags.tolist())}
        texts = np.array([reasons[flag] for flag in flags.tolist()], dtype=object)
        table, rows = _table(replace(each, reasons=texts), x, y), np.flatnonzero(flags)
        if is_line:
            # Each run ends with its last point again, so that one point is a stroke, then a break.
            ends = np.flatnonzero(np.diff(rows, append=np.inf) > 1)
            rows = np.insert(rows, np.repeat(ends + 1, 2), np.repeat(rows[ends], 2))
        table = {key: column[rows] for key, column in table.items()}
        if is_line:
            breaks = ends + 2 * np.arange(1, len(ends) + 1)
            table["y"][breaks - 1] *= 1 + 1e-4
            table["y"][breaks] = np.nan
        tables.append(table)
    look, tips = Look(PALE, wider + (7 if is_line else 11)), [("flagged", "@reason")]
    return [Layer("line" if is_line else "dots", _joined(tables), look, "flagged", tips)]
