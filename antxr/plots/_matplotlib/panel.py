"""Draws one panel on a Matplotlib Axes."""

from typing import Any

import numpy as np
from matplotlib import colormaps, dates, ticker
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from .._drawing.axes import from_signed_log, log_ticks, spread_out
from .._drawing.description import Layer, Look, Panel, Scale
from .._drawing.labels import WITH_SYMBOLS, tick_texts
from .._drawing.scene import Scene, eye_axes, projected
from .._drawing.style import GREY

FONT_SIZE = 8
FONT_SIZES = {"title": FONT_SIZE + 1} | dict.fromkeys(
    ("legend", "xlabel", "ylabel", "xticks", "yticks"), FONT_SIZE
)
POINTS_PER_PIXEL = 0.6
MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "x": "x",
    "cross": "+",
    "star": "*",
    "triangle": "^",
    "inverted_triangle": "v",
    "right": ">",
    "left": "<",
}
# In points, whatever the line's width, so that the dashes of coinciding lines coincide too.
DASHES = {"solid": (), "dashed": (4, 2.2), "dotted": (1, 1.6), "dashdot": (5, 1.6, 1, 1.6)}
_MOST_VECTOR_POINTS = 20_000


def draw_panel(axes: Any, panel: Panel, width: float) -> None:
    """Draws the layers, axes and marks of a panel that is `width` inches wide."""
    axes.tick_params(length=3, width=0.6)
    axes.tick_params(which="minor", length=1.6, width=0.5)
    axes.spines[:].set_linewidth(0.6)
    for order, layer in enumerate(panel.layers):
        if not layer.is_empty:
            # A label that starts with an underscore would be left out of the legend.
            label = (
                layer.label.replace("_", "\u200b_", 1) if layer.label[:1] == "_" else layer.label
            )
            _draw_layer(axes, layer, panel, zorder=1.6 + order / 1000).set_label(label)
    _set_scale(axes, "x", panel.x)
    _set_scale(axes, "y", panel.y)
    if panel.scene:
        _draw_scene(axes, panel.scene, panel.colours)
    if panel.equal_scales:
        axes.set_aspect("equal")
    if panel.colours and panel.colour_bar:
        _draw_colour_scale(axes, panel.colours, 0.6 if panel.scene else 1)
    places = spread_out(panel.frequencies, panel.x, 0.26 / (width - 0.6))
    for subscript, place in places.items():
        axes.axvline(
            panel.frequencies[subscript], color=GREY, linewidth=0.6, linestyle=":", zorder=1.55
        )
        axes.annotate(
            rf"$f_\mathrm{{{subscript}}}$",
            (place, 1),
            (0, 4),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha="center",
            fontsize=FONT_SIZE,
        )
    if panel.after_drawing:
        panel.after_drawing(axes)
    if panel.grid:
        axes.grid(color="#E4E4E4", linewidth=0.5)
        axes.set_axisbelow(True)
    sizes = FONT_SIZES | dict(panel.font_sizes)
    for which, axis in zip("xy", (axes.xaxis, axes.yaxis), strict=True):
        axis.label.set_fontsize(sizes[f"{which}label"])
        axis.set_tick_params(labelsize=sizes[f"{which}ticks"])


def _values(positions: Any, scale: Scale) -> Any:
    """Turns positions back into values, so that a user adds to the Axes in its own unit."""
    return positions if scale.threshold is None else from_signed_log(positions, scale.threshold)


def _stroke(look: Look) -> dict[str, Any]:
    width = POINTS_PER_PIXEL * look.size
    dashes = [each / width for each in DASHES[look.dash]]
    style = (0, dashes) if dashes else "solid"
    return {"color": look.colour, "alpha": look.alpha, "linewidth": width, "linestyle": style}


def _draw_layer(axes: Any, layer: Layer, panel: Panel, **common: Any) -> Any:
    look = layer.look
    at = {
        key: _values(layer.columns[key], getattr(panel, key[0]))
        for key in ("x", "y", "x1", "y1")
        if key in layer.columns
    }
    if layer.kind in ("dots", "segments"):
        common["rasterized"] = len(at["x"]) > _MOST_VECTOR_POINTS
    match layer.kind:
        case "line":
            style = _stroke(look) | {"solid_capstyle": "round", "snap": False}
            return axes.plot(at["x"], at["y"], **style, **common)[0]
        case "dots":
            style = {"color": look.colour, "alpha": look.alpha, "mfc": look.fill or look.colour}
            style |= {
                "marker": MARKERS[look.marker],
                "ms": POINTS_PER_PIXEL * look.size,
                "mew": 0.6,
            }
            return axes.plot(at["x"], at["y"], ls="none", **style, **common)[0]
        case "segments":
            x, y = (np.stack([at[key], at[f"{key}1"], at[key]], axis=1) for key in "xy")
            (y if y.dtype.kind == "f" else x)[:, 2] = np.nan
            return axes.plot(
                x.ravel(), y.ravel(), solid_capstyle="butt", **_stroke(look), **common
            )[0]
        case "rules":
            return [axes.axvline(x, **_stroke(look), **common) for x in at["x"]][-1]
        case "bands":
            style = {"facecolor": look.colour, "alpha": look.alpha, "linewidth": 0}
            spans = zip(at["x"], at["x1"], strict=True)
            return [axes.axvspan(start, end, **style, zorder=0.4) for start, end in spans][-1]
        case "hatch":
            x, x1 = axes.convert_xunits(at["x"]), axes.convert_xunits(at["x1"])
            y, y1 = axes.convert_yunits(at["y"]), axes.convert_yunits(at["y1"])
            boxes = np.array([[x, x1, x1, x], [y, y, y1, y1]]).T
            colour = to_rgba(look.colour, look.alpha)
            outline = Path.make_compound_path_from_polys(boxes)
            hatched = PathPatch(outline, fill=False, lw=0, edgecolor=colour, hatch="////", **common)
            return axes.add_artist(hatched)
    colours = panel.colours or Scale()
    # Rasterized, or a PDF holds every cell as a shape.
    return axes.pcolormesh(
        at["x"],
        at["y"],
        layer.columns["shade"],
        cmap=colours.palette,
        norm=Normalize(*colours.limits),
        rasterized=True,
    )


def _set_scale(axes: Any, which: str, scale: Scale) -> None:
    axis = getattr(axes, f"{which}axis")
    axis.set_label_text(WITH_SYMBOLS.get(scale.label, scale.label))
    if scale.threshold is not None:
        getattr(axes, f"set_{which}scale")("asinh", linear_width=scale.threshold / 5)
    elif scale.is_log:
        getattr(axes, f"set_{which}scale")("log")
        axis.set_major_locator(_LogTicks())
        axis.set_major_formatter(_LogTexts())
        axis.set_minor_formatter(ticker.NullFormatter())
    elif isinstance(scale.limits[0], np.datetime64):
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        axis.set_major_locator(locator)
        axis.set_major_formatter(dates.ConciseDateFormatter(locator))
        axis.get_offset_text().set_fontsize(FONT_SIZE)
    elif isinstance(formatter := axis.get_major_formatter(), ticker.ScalarFormatter):
        formatter.set_useOffset(False)
        axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
    if scale.ticks:
        at, texts = zip(*scale.ticks, strict=True)
        axis.set_ticks(_values(np.array(at), scale), texts)
        axis.set_minor_locator(ticker.NullLocator())
    if any(end is not None for end in scale.limits):
        limits = [None if end is None else _values(end, scale) for end in scale.limits]
        getattr(axes, f"set_{which}lim")(limits)


class _LogTicks(ticker.LogLocator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = sorted((vmin, vmax))
        return log_ticks(low, high) if 0 < low < high else []


class _LogTexts(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_texts([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_texts(values)


def add_colour_bar(axes: Any, shades: Any, label: str, share: float = 1) -> Any:
    """Puts a bar for these shades beside the Axes, over this share of their height."""
    # Inside the Axes' own box, so that it keeps the height of a map with equal scales.
    beside = axes.inset_axes([1.03, (1 - share) / 2, 0.035, share])
    bar = axes.figure.colorbar(shades, cax=beside)
    bar.set_label(label, fontsize=FONT_SIZE)
    bar.outline.set_linewidth(0.6)
    beside.tick_params(labelsize=FONT_SIZE, length=2, width=0.6)
    return bar


def _draw_colour_scale(axes: Any, colours: Scale, share: float) -> None:
    shades = ScalarMappable(Normalize(*colours.limits), colours.palette)
    bar = add_colour_bar(axes, shades, colours.label, share)
    low, high = colours.limits
    if ticks := {at: text for at, text in colours.ticks if low <= at <= high}:
        bar.set_ticks(list(ticks), labels=list(ticks.values()))


def _draw_scene(axes: Any, scene: Scene, colours: Scale | None) -> None:
    palette = colormaps[colours.palette if colours else "viridis"](np.linspace(0, 1, 256))
    view = projected(scene, palette[:, :3])
    # A triangle is outlined in its own colour, or pale seams show around it.
    widths = POINTS_PER_PIXEL * np.maximum(scene.widths[view.order], 0.5)
    shapes = {"facecolors": view.colours, "edgecolors": view.colours, "linewidths": widths}
    axes.add_collection(PolyCollection(list(view.outlines), joinstyle="round", **shapes))
    eye = eye_axes(scene.view)[:2]
    for arrow in scene.arrows:
        start, end = eye @ arrow.start, eye @ arrow.end
        heading = (end - start) / (np.linalg.norm(end - start) or 1)
        axes.plot(*np.transpose([start, end]), **_stroke(Look(arrow.colour, 1.8, arrow.dash)))
        turn = np.degrees(np.arctan2(heading[1], heading[0])) - 90
        axes.plot(*end, marker=(3, 0, turn), ms=6, mew=0, color=arrow.colour)
        style = {"ha": "center", "va": "center", "color": arrow.colour, "fontsize": FONT_SIZE + 1}
        offset = heading * (9 + 2.5 * (len(arrow.text) - 1) * abs(heading[0]))
        axes.annotate(arrow.text, end, offset, textcoords="offset points", **style)
    # Closer than in a browser, where it needs room to turn.
    points = scene.points() @ eye.T
    margin = 0.07 * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    axes.set(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
