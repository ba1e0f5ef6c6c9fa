"""Finishes a Bokeh figure with what HoloViews has no option for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import CustomJS, FixedTicker, Node, Quad
from bokeh.models.annotations import ColorBar, Label, Span

from .._drawing.axes import spread_out
from .._drawing.description import Drawing, Layer, Panel
from .._drawing.style import GREY, INK
from .scene import SceneView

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
    "orientation": "horizontal",
    "click_policy": "mute",
    "title_text_font_style": "normal",
    "title_text_font_size": "9pt",
    # It wraps within the figure, whatever that one's width is.
    "stylesheets": [
        ".bk-grid {display: flex; flex-wrap: wrap; row-gap: 0 !important;"
        " max-width: calc(100cqw - 85px)}"
    ],
}
_COLOUR_BAR = {
    "title_text_font_style": "normal",
    "title_text_font_size": "9pt",
    "title_standoff": 8,
    "width": 12,
}
_HATCH = {
    "hatch_pattern": "/",
    "hatch_color": "white",
    "hatch_scale": 12,
    "hatch_weight": 0.7,
    "hatch_alpha": 0.7,
}
_LABEL_ROOM, _LABEL_WIDTH, _USUAL_WIDTH = 0.12, 26, 400
# A metre is as long across as up: a map narrows, and then the range with room to spare widens.
_EQUAL_SCALES = """
// At first the ranges hold the limits, which a user may have set; a new frame's are in the tags.
const {x_range, y_range} = figure
figure.box ??= [x_range.start, x_range.end, y_range.start, y_range.end]
if ((figure.frame ??= figure.tags[1]) != figure.tags[1]) [figure.box, figure.frame] = figure.tags
const [x0, x1, y0, y1] = figure.box
const [width, height] = [figure.inner_width, figure.inner_height]
if (!(width > 0 && height > 0)) return
if (figure.left[0].visible) {
  const fitting = Math.round(figure.outer_width - width + height * (x1 - x0) / (y1 - y0))
  figure.setv({max_width: Math.max(fitting, 380)}, {sync: false})
}
// A scene keeps some pixels free for the labels of its arrows.
const [across, up] = figure.left[0].visible ? [width, height] : [width - 70, height - 44]
const step = Math.max((x1 - x0) / Math.max(across, 1), (y1 - y0) / Math.max(up, 1)) / 2
for (const [range, middle, size] of [
  [x_range, (x0 + x1) / 2, width], [y_range, (y0 + y1) / 2, height]
]) {
  const [start, end] = [middle - step * size, middle + step * size]
  range.setv({start, end, reset_start: start, reset_end: end}, {sync: false})
}
"""


@dataclass(frozen=True, eq=False)
class Finish:
    """A HoloViews hook. It runs again with each frame of a live plot, and updates what it made.

    It also keeps the description attached to the plot: `save` draws from `panel`, and compares
    `options` with the plot's own to find what a user has changed.
    """

    panel: Panel
    drawing: Drawing
    options: Mapping[str, Any]
    made: Sequence[tuple[type, Any]]
    """For each of the panel's layers, the type and data of the element that was made from it."""

    def layer_of(self, element: Any) -> Layer | None:
        """The layer whose data the element still holds, or None if it holds other data."""
        for layer, (kind, data) in zip(self.panel.layers, self.made, strict=True):
            if _is_same_data(data, element.data) and type(element) is kind:
                return layer
        return None

    def __call__(self, plot: Any, _: Any) -> None:
        figure = plot.state
        if not hasattr(figure, "_extras"):
            figure._extras = _Extras(figure, self.panel)
        figure._extras.show(figure, self.panel)
        apply_style(figure)
        if self.panel.colours:
            _set_colour_ticks(figure, dict(self.panel.colours.ticks))


def _is_same_data(one: Any, other: Any) -> bool:
    """A copy of an element has a new table of columns, but shares the arrays in it."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(one[key] is other[key] for key in one)
    return one is other


class _Extras:
    """What is added to one figure: frequency marks, a 3-D scene, equal scales and clicks."""

    def __init__(self, figure: Any, panel: Panel) -> None:
        self._marks: dict[str, tuple[Any, Any, Any]] = {}
        self._scene = SceneView(figure) if panel.scene else None
        self._on_click = panel.on_click
        # To Bokeh, a slow click is a press and no tap.
        for name in ("tap", "pressup") if panel.on_click else ():
            figure.on_event(name, lambda event: self._on_click and self._on_click(event.x, event.y))
        if panel.equal_scales or panel.scene:
            equalise = CustomJS(args={"figure": figure}, code=_EQUAL_SCALES)
            for name in ("inner_width", "inner_height", "tags"):
                figure.js_on_change(name, equalise)

    def show(self, figure: Any, panel: Panel) -> None:
        self._on_click = panel.on_click
        if self._scene:
            self._scene.show(figure, panel)
        if panel.equal_scales or panel.scene:
            # The last entry differs in every frame, since HoloViews has just reset the ranges.
            count = figure.tags[1] + 1 if figure.tags else 0
            figure.tags = [[float(end) for end in (*panel.x.limits, *panel.y.limits)], count]
        self._mark_frequencies(figure, panel)

    def _mark_frequencies(self, figure: Any, panel: Panel) -> None:
        for name in panel.frequencies.keys() - self._marks.keys():
            self._marks[name] = _frequency_mark(name)
            figure.center.extend(self._marks[name])
        places = spread_out(panel.frequencies, panel.x, _LABEL_WIDTH / _USUAL_WIDTH)
        scaled = np.log if panel.x.is_log else np.asarray
        for name, (rule, *labels) in self._marks.items():
            for each in (rule, *labels):
                each.visible = name in places
            if name in places:
                at = rule.location = panel.frequencies[name]
                # Moved aside in pixels, so that a label stays by its rule in a zoomed plot.
                share = (scaled(places[name]) - scaled(at)) / np.ptp(scaled(panel.x.limits))
                for label in labels:
                    label.update(x=at, x_offset=round(share * _USUAL_WIDTH) - 4)


def _frequency_mark(subscript: str) -> tuple[Any, Any, Any]:
    """A rule, and above it f with a real subscript."""
    look: dict[str, Any] = {"x": 0, "y": Node(target="frame", symbol="top"), "text_color": INK}
    look |= {"text_baseline": "top", "background_fill_color": "white", "background_fill_alpha": 0.7}
    return (
        Span(dimension="height", line_color=GREY, line_dash="dotted"),
        Label(
            text="f",
            text_font_size="9pt",
            text_font_style="italic",
            text_align="right",
            y_offset=-2,
            **look,
        ),
        Label(text=subscript, text_font_size="7pt", y_offset=-7, **look),
    )


def with_room_for_labels(panel: Panel) -> tuple[Any, Any]:
    """The vertical limits, raised so that no curve reaches the frequencies' labels."""
    low, high = panel.y.limits
    if not panel.frequencies:
        return low, high
    if panel.y.is_log:
        return low, high * (high / low) ** _LABEL_ROOM
    return low, high + _LABEL_ROOM * (high - low)


def apply_style(figure: Any) -> None:
    """Gives any Bokeh figure antxr's grid, lettering and legend."""
    # WebGL roughens dashed lines, and is slow on a machine with no graphics card.
    figure.output_backend = "canvas"
    figure.toolbar.logo = None
    figure.stylesheets = [".bk-Canvas {container-type: inline-size}"]
    figure.grid.grid_line_alpha = 0.5
    figure.axis.axis_label_text_font_style = "normal"
    figure.axis.minor_tick_line_color = None
    for renderer in figure.renderers:
        cells = renderer.glyph
        if isinstance(cells, Quad) and "reason" in renderer.data_source.data:
            cells.update(**_HATCH)
        elif isinstance(cells, Quad):
            # Outlined in their own colour, or pale seams show between them.
            cells.update(line_color=cells.fill_color, line_alpha=1, line_width=0.7)
    for legend in figure.legend:
        legend.update(**_LEGEND)
        for item in legend.items:
            sources = [each.data_source.data for each in item.renderers]
            item.visible = any(np.size(column) for data in sources for column in data.values())
    for bar in _colour_bars(figure):
        bar.update(**_COLOUR_BAR)


def _colour_bars(figure: Any) -> list[Any]:
    return [each for each in figure.right if isinstance(each, ColorBar)]


def _set_colour_ticks(figure: Any, ticks: dict[float, str]) -> None:
    for bar in _colour_bars(figure):
        if ticks:
            if not isinstance(bar.ticker, FixedTicker):
                bar.ticker = FixedTicker()
            bar.ticker.ticks = list(ticks)
            bar.update(major_label_overrides=ticks)
        elif isinstance(bar.ticker, FixedTicker):
            bar.update(ticker="auto", major_label_overrides={})
