"""Reads any HoloViews object back into a Drawing, with whatever a user has added or changed.

What antxr made is recognised by its hook, and keeps antxr's look. The rest is drawn by HoloViews'
own Matplotlib backend. An option that neither can draw is an error.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib import colormaps

from .._errors import InputError
from ._bokeh import Finish
from ._drawing import Drawing, Layer, Look, Panel, Scale
from ._holoviews import LAYOUT_FONTS, TURNED_MARKERS, element_of
from ._matplotlib_panel import DASHES, MARKERS
from ._options import (
    AXES_OPTIONS,
    FRAME_OPTIONS,
    draw_with_holoviews,
    font_sizes,
    options_of,
    refuse,
)
from ._panel import turned
from ._series import MAX_LINES
from ._style import COLOURS

_KINDS: dict[type, Any] = {
    hv.Curve: "line",
    hv.Scatter: "dots",
    hv.Segments: "segments",
    hv.VLines: "rules",
    hv.VSpans: "bands",
    hv.Rectangles: "hatch",
    hv.QuadMesh: "mesh",
    hv.Image: "mesh",
}
_PLACES = {"line": "xy", "dots": "xy", "rules": "x", "bands": ("x", "x1")}
_LOOK = {
    "color": "colour",
    "alpha": "alpha",
    "line_width": "size",
    "size": "size",
    "line_dash": "dash",
    "marker": "marker",
}
_COLOUR_OPTIONS = ("cmap", "clim", "clabel", "colorbar")


def require_holoviews(plot: Any) -> Any:
    if not isinstance(plot, hv.core.Dimensioned):
        hint = " Pass plots.plot(ds)." if type(plot).__name__ == "Dataset" else ""
        raise InputError(f"plot must be a HoloViews object, not {type(plot).__name__}.{hint}")
    return plot


def finishes(plot: Any) -> list[Finish]:
    hooks = (hook for each in plot.traverse() for hook in options_of(each).get("hooks", ()))
    return list(dict.fromkeys(hook for hook in hooks if isinstance(hook, Finish)))


def as_drawing(plot: Any) -> Drawing:
    plot = _still(require_holoviews(plot))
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
        width = width or sum(widths[:columns])  # type: ignore[arg-type]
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
    elements = _elements(part)
    finish = next(iter(finishes(part)), None)
    made = finish.panel if finish else Panel(grid=False)
    # As in HoloViews, the first layer to set one of the frame's options wins, after the overlay.
    options: dict[str, Any] = {}
    for each in reversed(elements):
        options |= {key: value for key, value in options_of(each).items() if key in FRAME_OPTIONS}
    options.pop("show_legend", None)
    for each in part.traverse(specs=[hv.core.CompositeOverlay])[::-1]:
        options |= options_of(each)
    if any(
        not isinstance(hook, Finish)
        for each in part.traverse()
        for hook in options_of(each).get("hooks", ())
    ):
        refuse({"hooks": None}, part)
    options.pop("hooks", None)
    title = options.pop("title", name) * bool(options.pop("show_title", True))
    # What is as antxr set it is in the description already.
    options = {
        key: value
        for key, value in options.items()
        if not finish or repr(value) != repr(finish.options.get(key))
    }

    layers, foreign, colours, has_bar = [], [], made.colours, made.colour_bar
    spare = [each for each in COLOURS if each not in {layer.look.colour for layer in made.layers}]
    for element in elements:
        own = {
            key: value
            for key, value in options_of(element).items()
            if key not in FRAME_OPTIONS or key == "show_legend"
        }
        label = element.label if own.pop("show_legend", True) else ""
        if finish and (layer := _layer(element, own, made, (spare or COLOURS)[0])):
            layers.append(replace(layer, label=label))
            spare = [each for each in spare if each != layer.look.colour]
            if layer.kind == "mesh" and colours:
                colours = replace(
                    colours, palette=own["cmap"], limits=own["clim"], label=own["clabel"]
                )
                has_bar = own["colorbar"]
        else:
            foreign.append((element, label, own))
    if made.scene:
        refuse({key: None for key in ("xlim", "ylim") if key in options}, part)
    x, y = (_scale(which, getattr(made, which), options, bool(foreign)) for which in "xy")
    width = options.pop("width", None) or (options.pop("frame_width", 0) or -80) + 80
    height = options.pop("height", None) or (options.pop("frame_height", 0) or -80) + 80
    panel = replace(made, layers=layers, x=x, y=y, colours=colours, colour_bar=has_bar, title=title)
    panel = replace(
        panel,
        height=height or made.height,
        legend=options.pop("show_legend", True),
        font_sizes=font_sizes(options, part),
        grid=options.pop("show_grid", made.grid),
    )
    if not foreign and all(
        each.kind in ("line", "dots", "segments") or each.is_empty for each in layers
    ):
        panel = (
            turned(replace(panel, frequencies={})) if options.pop("invert_axes", False) else panel
        )
    additions: list[Any] = []
    if foreign:
        additions.append(partial(draw_with_holoviews, foreign, panel))
    additions += [
        partial(AXES_OPTIONS[key], options.pop(key)) for key in AXES_OPTIONS if key in options
    ]
    refuse(options, part)
    return replace(panel, additions=additions), width or None


def _elements(part: Any) -> list[Any]:
    if isinstance(part, hv.NdOverlay):
        return [
            each.relabel(each.label or _key_text(part.kdims, key))
            for key, inner in part.items()
            for each in _elements(inner)
        ]
    return (
        [part]
        if isinstance(part, hv.Element)
        else [each for inner in part for each in _elements(inner)]
    )


def _scale(which: str, made: Scale, options: dict[str, Any], has_foreign: bool) -> Scale:
    scale = replace(
        made,
        label=options.pop(f"{which}label", made.label),
        is_log=options.pop(f"log{which}", made.is_log),
        limits=tuple(
            None if end != end else end for end in options.pop(f"{which}lim", made.limits)
        ),
    )
    if isinstance(options.get(f"{which}ticks"), list | tuple | np.ndarray):
        ticks = options.pop(f"{which}ticks")
        scale = replace(
            scale,
            ticks=tuple(each if isinstance(each, tuple) else (each, f"{each:g}") for each in ticks),
        )
    # HoloViews draws at positions, which are not the values on a signed logarithm.
    return replace(scale, threshold=None) if has_foreign or scale.is_log else scale


def _layer(element: Any, options: dict[str, Any], made: Panel, spare_colour: str) -> Layer | None:
    """None unless a Layer can say all that the element and its options do."""
    kind = _KINDS.get(type(element))
    names = [each.name for each in element.dimensions()]
    if kind is None or (kind == "hatch" and "reason" not in names):
        return None
    if kind == "mesh":
        is_ours = names[2:] == ["shade", "value"] and made.colours
        is_plain = set(options) == set(_COLOUR_OPTIONS) and isinstance(options["cmap"], str)
        return (
            _mesh(element, made) if is_ours and is_plain and options["cmap"] in colormaps else None
        )
    places = _PLACES.get(kind, ("x", "y", "x1", "y1"))
    columns = {key: element.dimension_values(at) for at, key in enumerate(places)}
    if any(each.dtype.kind not in "iufM" for each in columns.values()):
        return None
    if kind == "hatch":
        return next(
            (replace(each, columns=columns) for each in made.layers if each.kind == kind), None
        )
    look = Look(spare_colour, 4 if kind == "dots" else 2, alpha=0.5 if kind == "bands" else 1)
    look = replace(look, **{field: options[key] for key, field in _LOOK.items() if key in options})
    if pointer := next(
        (
            name
            for name, angle in TURNED_MARKERS.items()
            if repr(options.get("angle")) == repr(angle)
        ),
        None,
    ):
        look = replace(look, marker=pointer)
    fill = "none" if repr(options.get("fill_alpha")) == "0" else options.get("fill_color")
    look = replace(look, fill=fill)
    texts, numbers = (look.colour, look.dash, look.marker, fill or ""), (look.size, look.alpha)
    if not all(isinstance(each, str) for each in texts) or not all(
        isinstance(each, int | float) for each in numbers
    ):
        return None
    if look.dash not in DASHES or look.marker not in MARKERS or look.colour in names:
        return None
    layer = Layer(kind, columns, look)
    # Every option must be one that this layer would be given.
    given = element_of(
        replace(layer, columns={key: each[:0] for key, each in columns.items()}), made
    )[1]
    return (
        layer
        if all(repr(given.get(key)) == repr(value) for key, value in options.items())
        else None
    )


def _mesh(element: Any, made: Panel) -> Layer:
    shade = element.dimension_values("shade", flat=False)
    if isinstance(element, hv.QuadMesh):
        edges = [element.interface.coords(element, key, edges=True, ordered=True) for key in "xy"]
    else:
        left, bottom, right, top = element.bounds.lbrt()
        sides = ((made.x, left, right, shade.shape[1]), (made.y, bottom, top, shade.shape[0]))
        edges = [
            (np.geomspace if scale.is_log else np.linspace)(start, end, count + 1)
            for scale, start, end, count in sides
        ]
    return Layer("mesh", {"x": edges[0], "y": edges[1], "shade": shade})


def _key_text(dimensions: Any, key: Any) -> str:
    values = key if isinstance(key, tuple) else (key,)
    return ", ".join(
        each.pprint_value_string(value) for each, value in zip(dimensions, values, strict=True)
    )
