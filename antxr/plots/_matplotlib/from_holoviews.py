"""Reads any HoloViews object back into a Drawing, with whatever a user has added or changed.

What antxr made is recognised by its hook, and keeps antxr's look. The rest is drawn by HoloViews'
own Matplotlib backend. An option that neither can draw is an error.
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
from .._drawing.style import COLOURS
from .._holoviews.elements import LAYOUT_FONTS
from .._holoviews.finish import Finish
from .layers import layer_of
from .options import (
    AXES_OPTIONS,
    FRAME_OPTIONS,
    draw_with_holoviews,
    font_sizes,
    options_of,
    refuse,
)

_AROUND_FRAME = 80


def require_holoviews(plot: Any) -> Any:
    if not isinstance(plot, hv.core.Dimensioned):
        hint = " Pass plots.plot(ds)." if type(plot).__name__ == "Dataset" else ""
        raise InputError(f"plot must be a HoloViews object, not {type(plot).__name__}.{hint}")
    return plot


def _hooks(plot: Any) -> list[Any]:
    return [hook for each in plot.traverse() for hook in options_of(each).get("hooks", ())]


def finishes(plot: Any) -> list[Finish]:
    return list(dict.fromkeys(hook for hook in _hooks(plot) if isinstance(hook, Finish)))


def as_drawing(plot: Any) -> Drawing:
    plot = _still(require_holoviews(plot))
    drawing = _drawing(plot)
    # A user's own title does not take the label off synthetic data.
    titles = [each.drawing.title for each in finishes(plot)]
    if "synthetic" in "".join(titles) and "synthetic" not in drawing.title.lower():
        return replace(drawing, note=f"Synthetic data. {drawing.note}")
    return drawing


def _drawing(plot: Any) -> Drawing:
    is_one = isinstance(plot, hv.Element | hv.core.CompositeOverlay)
    parts = [("", plot)] if is_one else _parts(plot)
    if not 0 < len(parts) <= MAX_LINES:
        raise InputError(f"A figure holds from 1 to {MAX_LINES} panels, and this has {len(parts)}.")
    read = [_panel(part, name) for name, part in parts]
    panels, ours = [panel for panel, _ in read], finishes(plot)
    title = own_title = _together([each.drawing.title for each in ours])
    note = _together([each.drawing.note for each in ours])
    widths = [width for _, width in read]
    if is_one:
        (panel,) = panels
        if not ours or panel.title != ours[0].options["title"]:
            title = panel.title
        return Drawing([replace(panel, title="")], title, note, 1, widths[0])
    options = options_of(plot)
    columns = min(getattr(plot, "_max_cols", 4), len(panels))
    # A panel that once stood alone would repeat its title.
    titles = {each.options["title"] for each in ours if len(each.drawing.panels) == 1}
    panels = [replace(each, title="") if each.title in titles else each for each in panels]
    if options.get("fontsize") == LAYOUT_FONTS:
        del options["fontsize"]
    fonts = font_sizes(options, plot)
    panels = [replace(each, font_sizes=fonts | dict(each.font_sizes)) for each in panels]
    title, width = options.pop("title", plot.label or title), options.pop("width", None)
    refuse(options, plot)
    if all(widths[:columns]):
        width = width or sum(filter(None, widths[:columns]))
    title = title if title.replace("<br>", " ") != own_title else own_title
    return Drawing(panels, title.replace("<br>", "\n"), note, columns, width)


def _together(texts: list[str]) -> str:
    """A line for each that is not part of another."""
    kept = (text for text in texts if not any(text in other != text for other in texts))
    return "\n".join(dict.fromkeys(kept))


def _still(plot: Any) -> Any:
    """A live plot as it stands."""
    if isinstance(plot, hv.DynamicMap):
        if plot.unbounded:
            raise InputError("This DynamicMap has no frame yet. Pick one, as in plot[value].")
        return plot[plot._initial_key()] if plot.last is None else plot.last
    return plot


def _parts(plot: Any) -> list[tuple[str, Any]]:
    """A container's panels, each named by its key."""
    plot = _still(plot)
    if isinstance(plot, hv.Element | hv.core.CompositeOverlay):
        return [("", plot)]
    if isinstance(plot, hv.Layout | hv.AdjointLayout):
        return [part for each in plot.values() for part in _parts(each)]
    return [
        (", ".join(filter(None, [_key_text(plot.kdims, key), name])), part)
        for key, each in plot.items()
        for name, part in _parts(each)
    ]


def _panel(part: Any, name: str) -> tuple[Panel, int | None]:
    """And its width, if the user has set one."""
    ours = finishes(part)
    if len({_units(each.panel) for each in ours}) > 1:
        raise InputError(
            "These overlaid plots are on different scales, so one would be misread. Draw them "
            "in one call, as with spectrum(ds, others=...), or side by side with +."
        )
    made = ours[0].panel if ours else Panel(grid=False)
    options = _frame_options(part)
    title = options.pop("title", name) * bool(options.pop("show_title", True))
    # What is as antxr set it is in the description already.
    as_made = {key: repr(value) for key, value in ours[0].options.items()} if ours else {}
    options = {key: value for key, value in options.items() if repr(value) != as_made.get(key)}
    if made.scene:
        refuse({key: None for key in ("xlim", "ylim") if key in options}, part)

    panel, foreign = _with_layers(made, _elements(part), bool(ours))
    width, height = (_outer_size(side, options) for side in ("width", "height"))
    panel = replace(
        panel,
        x=_scale("x", made.x, options, bool(foreign)),
        y=_scale("y", made.y, options, bool(foreign)),
        title=title,
        height=height or made.height,
        legend=options.pop("show_legend", True),
        font_sizes=font_sizes(options, part),
        grid=options.pop("show_grid", made.grid),
    )
    kinds = {each.kind for each in panel.layers if not each.is_empty}
    if not foreign and kinds <= {"line", "dots", "segments"} and options.pop("invert_axes", False):
        panel = turned(replace(panel, frequencies={}))
    additions: list[Any] = [partial(draw_with_holoviews, foreign, panel)] * bool(foreign)
    additions += [
        partial(apply, options.pop(key)) for key, apply in AXES_OPTIONS.items() if key in options
    ]
    refuse(options, part)
    return replace(panel, additions=additions), width


def _units(panel: Panel) -> tuple[Any, ...]:
    return tuple((each.label.partition(" (")[2], each.threshold) for each in (panel.x, panel.y))


def _frame_options(part: Any) -> dict[str, Any]:
    """As in HoloViews, the overlay's own win, and then those of the first layer to set them."""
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


def _with_layers(made: Panel, elements: list[Any], is_ours: bool) -> tuple[Panel, list[Any]]:
    """And the elements that no Layer can stand for, each with its label and options."""
    panel, foreign = replace(made, layers=[]), []
    for element in elements:
        options = options_of(element)
        label = element.label if options.get("show_legend", True) else ""
        options = {key: value for key, value in options.items() if key not in FRAME_OPTIONS}
        used = {each.look.colour for each in (*made.layers, *panel.layers)}
        colour = next((each for each in COLOURS if each not in used), COLOURS[0])
        if not is_ours or not (layer := layer_of(element, options, made, colour)):
            foreign.append((element, label, options))
            continue
        panel = replace(panel, layers=[*panel.layers, replace(layer, label=label)])
        if layer.kind == "mesh" and made.colours:
            bar = {
                "palette": options["cmap"],
                "limits": options["clim"],
                "label": options["clabel"],
            }
            panel = replace(
                panel, colours=replace(made.colours, **bar), colour_bar=options["colorbar"]
            )
    return panel, foreign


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


def _scale(which: str, made: Scale, options: dict[str, Any], has_foreign: bool) -> Scale:
    low, high = (None if pd.isna(end) else end for end in options.pop(f"{which}lim", made.limits))
    scale = replace(
        made,
        label=options.pop(f"{which}label", made.label),
        is_log=options.pop(f"log{which}", made.is_log),
        limits=(low, high),
    )
    if isinstance(options.get(f"{which}ticks"), list | tuple | np.ndarray):
        ticks = options.pop(f"{which}ticks")
        scale = replace(
            scale,
            ticks=tuple(each if isinstance(each, tuple) else (each, f"{each:g}") for each in ticks),
        )
    # HoloViews draws at positions, which are not the values on a signed logarithm.
    return replace(scale, threshold=None) if has_foreign or scale.is_log else scale


def _key_text(dimensions: Any, key: Any) -> str:
    values = key if isinstance(key, tuple) else (key,)
    return ", ".join(
        each.pprint_value_string(value) for each, value in zip(dimensions, values, strict=True)
    )
