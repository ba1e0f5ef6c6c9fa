"""Splits a HoloViews object into the panels of a static figure.

Each of antxr's plots carries its description in a hook (`Finish`), and is drawn from that. What a
user has added, changed or made without antxr goes to HoloViews' own Matplotlib back end, on the
same Axes. An option that neither can draw is an error.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from ..._errors import InputError
from .._drawing.description import Drawing, Panel, Scale
from .._drawing.graphs import turned
from .._drawing.series import MAX_LINES
from .._holoviews.elements import LAYOUT_FONTS, element_options
from .._holoviews.finish import Finish
from .holoviews_backend import FRAME_OPTIONS, draw_with_holoviews, font_sizes, options_of, refuse

# Pixels for the ticks and labels, between a plot's frame and its outer edge.
_AROUND_FRAME = 80
_COLOUR_OPTIONS = {"cmap": "palette", "clim": "limits", "clabel": "label"}
_ONE_PANEL = hv.Element | hv.core.CompositeOverlay


def require_holoviews(plot: Any) -> Any:
    if not isinstance(plot, hv.core.Dimensioned):
        hint = " Pass plots.plot(ds)." if type(plot).__name__ == "Dataset" else ""
        raise InputError(f"plot must be a HoloViews object, not {type(plot).__name__}.{hint}")
    return plot


def _hooks(plot: Any) -> list[Any]:
    return [hook for each in plot.traverse() for hook in options_of(each).get("hooks", ())]


def attached(plot: Any) -> list[Finish]:
    """The hooks that hold the descriptions of antxr's own panels within the plot."""
    return list(dict.fromkeys(hook for hook in _hooks(plot) if isinstance(hook, Finish)))


def composed(plot: Any) -> Drawing:
    """The panels, title and note of a figure that shows this HoloViews object."""
    plot = _current_frame(require_holoviews(plot))
    parts, ours = _named_parts(plot), attached(plot)
    if not 0 < len(parts) <= MAX_LINES:
        raise InputError(f"A figure holds from 1 to {MAX_LINES} panels, and this has {len(parts)}.")
    panels, widths = zip(*(_panel_and_width(part, name) for name, part in parts), strict=True)
    title = _distinct_lines([each.drawing.title for each in ours])
    note = _distinct_lines([each.drawing.note for each in ours])
    if isinstance(plot, _ONE_PANEL):
        is_retitled = not ours or panels[0].title != ours[0].options["title"]
        heading = panels[0].title if is_retitled else title
        drawing = Drawing([replace(panels[0], title="")], heading, note, 1, widths[0])
    else:
        drawing = _laid_out(plot, Drawing(panels, title, note), widths)
    # A user's own title does not take the label off synthetic data.
    if "synthetic" in title and "synthetic" not in drawing.title.lower():
        return replace(drawing, note=f"Synthetic data. {note}")
    return drawing


def _laid_out(layout: Any, drawing: Drawing, widths: tuple[int | None, ...]) -> Drawing:
    """Applies a layout's own columns, title, fonts and width to the drawing of its panels."""
    options = options_of(layout)
    columns = min(getattr(layout, "_max_cols", 4), len(drawing.panels))
    if options.get("fontsize") == LAYOUT_FONTS:
        del options["fontsize"]
    fonts = font_sizes(options, layout)
    # A panel that once stood alone would repeat the title of the whole figure.
    repeated = {each.options["title"] for each in attached(layout) if len(each.drawing.panels) == 1}
    panels = [
        replace(
            each,
            title="" if each.title in repeated else each.title,
            font_sizes=fonts | dict(each.font_sizes),
        )
        for each in drawing.panels
    ]
    title, width = options.pop("title", layout.label or drawing.title), options.pop("width", None)
    refuse(options, layout)
    if all(widths[:columns]):
        width = width or sum(filter(None, widths[:columns]))
    if title.replace("<br>", " ") == drawing.title:
        title = drawing.title
    return Drawing(panels, title.replace("<br>", "\n"), drawing.note, columns, width)


def _distinct_lines(texts: list[str]) -> str:
    """Joins the texts, one to a line, leaving out any that is part of another."""
    kept = (text for text in texts if not any(text in other != text for other in texts))
    return "\n".join(dict.fromkeys(kept))


def _current_frame(plot: Any) -> Any:
    """What a live plot shows now. Any other plot is returned as it is."""
    if isinstance(plot, hv.DynamicMap):
        if plot.unbounded:
            raise InputError("This DynamicMap has no frame yet. Pick one, as in plot[value].")
        return plot[plot._initial_key()] if plot.last is None else plot.last
    return plot


def _named_parts(plot: Any) -> list[tuple[str, Any]]:
    """The panels within a container, each named by its key."""
    plot = _current_frame(plot)
    if isinstance(plot, _ONE_PANEL):
        return [("", plot)]
    if isinstance(plot, hv.Layout | hv.AdjointLayout):
        return [part for each in plot.values() for part in _named_parts(each)]
    return [
        (", ".join(filter(None, [_key_text(plot.kdims, key), name])), part)
        for key, each in plot.items()
        for name, part in _named_parts(each)
    ]


def _panel_and_width(part: Any, name: str) -> tuple[Panel, int | None]:
    """One panel, and its width in pixels if the user has set one."""
    ours = attached(part)
    if len({_units(each.panel) for each in ours}) > 1:
        raise InputError(
            "These overlaid plots are on different scales, so one would be misread. Draw them "
            "in one call, as with spectrum(ds, others=...), or side by side with +."
        )
    described = ours[0].panel if ours else Panel(grid=False)
    frame = _frame_options(part)
    title = frame.pop("title", name)
    title = title if frame.pop("show_title", True) else ""
    # An option that is still as antxr set it is in the description already.
    as_made = {key: repr(value) for key, value in ours[0].options.items()} if ours else {}
    changed = {key: value for key, value in frame.items() if repr(value) != as_made.get(key)}
    if described.scene:
        refuse({key: None for key in ("xlim", "ylim") if key in changed}, part)

    panel, foreign = _sort_elements(described, _elements(part), ours)
    width, height = (_outer_size(side, changed) for side in ("width", "height"))
    panel = replace(
        panel,
        x=_with_options("x", described.x, changed),
        y=_with_options("y", described.y, changed),
        title=title,
        height=height or described.height,
        legend=changed.pop("show_legend", True),
        font_sizes=font_sizes(changed, part),
        grid=changed.pop("show_grid", described.grid),
    )
    refuse({key: None for key in changed if key not in FRAME_OPTIONS or key == "hooks"}, part)
    if ours and changed.pop("invert_axes", False):
        kinds = {each.kind for each in panel.layers if not each.is_empty}
        if foreign or kinds - {"line", "dots", "segments"}:
            refuse({"invert_axes": None}, part)
        panel = turned(replace(panel, frequencies={}))
    if not (foreign or changed):
        return panel, width
    # HoloViews draws at positions, which are not the values on a signed logarithm.
    panel = replace(panel, x=replace(panel.x, threshold=None), y=replace(panel.y, threshold=None))
    draw = partial(draw_with_holoviews, foreign, changed, panel)
    return replace(panel, after_drawing=draw), width


def _units(panel: Panel) -> tuple[Any, ...]:
    return tuple((each.label.partition(" (")[2], each.threshold) for each in (panel.x, panel.y))


def _frame_options(part: Any) -> dict[str, Any]:
    """The options of a panel as a whole.

    As in HoloViews, the overlay's own win, and then those of the first layer to set them.
    """
    options: dict[str, Any] = {}
    for each in reversed(_elements(part)):
        options |= {key: value for key, value in options_of(each).items() if key in FRAME_OPTIONS}
    options.pop("show_legend", None)
    for each in part.traverse(specs=[hv.core.CompositeOverlay])[::-1]:
        options |= options_of(each)
    if all(isinstance(hook, Finish) for hook in _hooks(part)):
        options.pop("hooks", None)
    else:
        options["hooks"] = None
    return options


def _sort_elements(
    described: Panel, elements: list[Any], ours: list[Finish]
) -> tuple[Panel, list[Any]]:
    """The panel with those of antxr's layers that are unchanged, and all the other elements.

    Each of the others comes with its label and its options.
    """
    panel, foreign = replace(described, layers=[]), []
    for element in elements:
        options = options_of(element)
        label = element.label if options.get("show_legend", True) else ""
        options = {key: value for key, value in options.items() if key not in FRAME_OPTIONS}
        layer = next(filter(None, (each.layer_of(element) for each in ours)), None)
        if described.colours and "shade" in element.vdims:
            # The bar stays antxr's, as only its ticks turn a logarithm's positions into values.
            given = {new: options[old] for old, new in _COLOUR_OPTIONS.items() if old in options}
            panel = replace(
                panel,
                colours=replace(described.colours, **given),
                colour_bar=options.get("colorbar", True),
            )
            options["colorbar"] = False
            is_unchanged = options.keys() == {*_COLOUR_OPTIONS, "colorbar"}
        else:
            is_unchanged = bool(layer and repr(options) == repr(_own_options(layer, described)))
        if layer and is_unchanged:
            panel = replace(panel, layers=[*panel.layers, replace(layer, label=label)])
        elif not layer or not layer.is_empty:
            foreign.append((element, label, options))
    return panel, foreign


def _own_options(layer: Any, panel: Panel) -> dict[str, Any]:
    options = element_options(layer, panel)
    return {key: options[key] for key in sorted(options) if key not in FRAME_OPTIONS}


def _outer_size(side: str, options: dict[str, Any]) -> int | None:
    outer, inner = options.pop(side, None), options.pop(f"frame_{side}", None)
    return inner + _AROUND_FRAME if inner else outer


def _elements(part: Any) -> list[Any]:
    if isinstance(part, hv.NdOverlay):
        return [
            each.relabel(each.label or _key_text(part.kdims, key))
            for key, inner in part.items()
            for each in _elements(inner)
        ]
    if isinstance(part, hv.Element):
        return [part]
    return [each for inner in part for each in _elements(inner)]


def _with_options(which: str, scale: Scale, options: dict[str, Any]) -> Scale:
    """Takes the label, limits, logarithm and listed ticks of the x or y axis out of the options."""
    limits = options.pop(f"{which}lim", scale.limits)
    low, high = (None if pd.isna(end) else end for end in limits)
    scale = replace(
        scale,
        label=options.pop(f"{which}label", scale.label),
        is_log=options.pop(f"log{which}", scale.is_log),
        limits=(low, high),
    )
    if isinstance(options.get(f"{which}ticks"), list | tuple | np.ndarray):
        ticks = options.pop(f"{which}ticks")
        scale = replace(
            scale,
            ticks=tuple(each if isinstance(each, tuple) else (each, f"{each:g}") for each in ticks),
        )
    return replace(scale, threshold=None) if scale.is_log else scale


def _key_text(dimensions: Any, key: Any) -> str:
    values = key if isinstance(key, tuple) else (key,)
    return ", ".join(
        each.pprint_value_string(value) for each, value in zip(dimensions, values, strict=True)
    )
