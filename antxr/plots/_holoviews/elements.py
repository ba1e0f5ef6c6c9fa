"""Makes a Drawing into HoloViews objects, styled for Bokeh."""

from textwrap import fill, wrap
from typing import Any

import holoviews as hv
import numpy as np

from .._drawing.axes import log_ticks
from .._drawing.description import Drawing, Layer, Panel, Scale
from .._drawing.labels import tick_texts
from .finish import Finish, with_room_for_labels

if not getattr(hv.extension, "_loaded", False):
    hv.extension("bokeh", logo=False)

LAYOUT_FONTS = {"title": "10pt"}
_FONTS = {"title": "10pt", "labels": "9pt", "ticks": "8pt"}
_TURNED_MARKERS = {"right": -90, "left": 90}
_ELEMENTS = {
    "line": (hv.Curve, ["x"]),
    "dots": (hv.Scatter, ["x"]),
    "segments": (hv.Segments, ["x", "y", "x1", "y1"]),
    "hatch": (hv.Rectangles, ["x", "y", "x1", "y1"]),
    "bands": (hv.VSpans, ["x", "x1"]),
    "rules": (hv.VLines, ["x"]),
}
# Above this many cells a mesh is sent as an image, which a browser draws far more quickly.
_MOST_CELLS, _IMAGE_SIDE = 10_000, 1200


def as_holoviews(drawing: Drawing) -> Any:
    """An Overlay, or a Layout of them. Each panel keeps its own axes, as their scales differ."""
    if len(drawing.panels) == 1:
        (panel,) = drawing.panels
        # A canvas cuts off a title that is too long for it.
        is_narrow = panel.equal_scales or panel.scene
        return _overlay(panel, drawing, fill(drawing.title, 39 if is_narrow else 90))
    overlays = [_overlay(panel, drawing, panel.title) for panel in drawing.panels]
    fills = drawing.panels[0].height is None
    return (
        hv.Layout(overlays)
        .cols(drawing.columns)
        .opts(
            backend="bokeh",
            title="<br>".join(wrap(drawing.title, 110, break_on_hyphens=False)),
            fontsize=LAYOUT_FONTS,
            sizing_mode="stretch_both" if fills else "stretch_width",
            shared_axes=False,
            toolbar="right",
        )
    )


def _overlay(panel: Panel, drawing: Drawing, title: str) -> Any:
    frame = {
        "title": title,
        "responsive": True,
        **({} if panel.height is None else {"height": panel.height}),
        "toolbar": "right",
        "fontsize": _FONTS,
        "show_grid": panel.grid,
        **_axis_options("x", panel.x),
        **_axis_options("y", panel.y),
        "ylim": with_room_for_labels(panel),
    }
    legend = {
        "show_legend": panel.legend and any(each.label for each in panel.layers),
        "legend_position": "top",
    }
    elements = [_element(layer, panel) for layer in panel.layers]
    made = [(type(each), each.data) for each in elements]
    frame["hooks"] = [Finish(panel, drawing, frame | legend, made)]
    # The first layer has the frame too, since `plot * curve` keeps only the layers' options.
    # Without framewise, HoloViews keeps the ranges of a live plot's first frame.
    for index, (element, layer) in enumerate(zip(elements, panel.layers, strict=True)):
        options = element_options(layer, panel) | (frame if index == 0 else {})
        if layer.tips:
            options["hover_tooltips"] = list(layer.tips)
        element.opts(backend="bokeh", framewise=True, **options)
    return hv.Overlay(elements).opts(backend="bokeh", framewise=True, **frame, **legend)


def _axis_options(which: str, scale: Scale) -> dict[str, Any]:
    # The limits are stated, as HoloViews does not find a live layout's ranges again.
    options = {
        f"{which}label": scale.label,
        f"log{which}": scale.is_log,
        f"{which}lim": scale.limits,
    }
    ticks = list(scale.ticks)
    if scale.is_log and scale.limits[1] < 300 * scale.limits[0]:
        # Over so few decades, Bokeh's own are evenly spaced in value, and run into each other.
        at = log_ticks(*scale.limits)
        ticks = list(zip(at, tick_texts(at), strict=True))
    return options | ({f"{which}ticks": ticks} if ticks else {})


def _element(layer: Layer, panel: Panel) -> Any:
    if layer.kind == "mesh":
        return _mesh(layer, panel)
    kind, keys = _ELEMENTS[layer.kind]
    others = [key for key in layer.columns if key not in keys]
    return kind(dict(layer.columns), keys, others, label=layer.label, datatype=["dictionary"])


def element_options(layer: Layer, panel: Panel) -> dict[str, Any]:
    """The Bokeh options that give a layer's element its look."""
    look = layer.look
    options: dict[str, Any] = {"color": look.colour, "alpha": look.alpha}
    stroke = {"line_width": look.size, "line_dash": look.dash}
    match layer.kind:
        case "line":
            cap = "round" if look.dash == "solid" else "butt"
            return options | stroke | {"line_cap": cap, "line_join": "round"}
        case "dots":
            options |= {"size": look.size, "marker": look.marker}
            if look.marker in _TURNED_MARKERS:
                options |= {"marker": "triangle", "angle": _TURNED_MARKERS[look.marker]}
            if look.fill:
                options |= {"fill_alpha": 0} if look.fill == "none" else {"fill_color": look.fill}
            return options
        case "segments":
            return options | stroke
        case "rules":
            return options | stroke | {"show_legend": True}
        case "hatch":
            return {"fill_alpha": 0, "line_alpha": 0}
        case "bands":
            return options | {"line_alpha": 0, "show_legend": True}
    colours = panel.colours or Scale()
    options = {"cmap": colours.palette, "clim": colours.limits, "clabel": colours.label}
    return options | {"colorbar": panel.colour_bar}


def _mesh(layer: Layer, panel: Panel) -> Any:
    """A QuadMesh, or an Image where there are too many cells to draw one by one."""
    x, y, shade, value = (layer.columns[key] for key in ("x", "y", "shade", "value"))
    if shade.size <= _MOST_CELLS or "M" in (x.dtype.kind, y.dtype.kind):
        return hv.QuadMesh((x, y, shade, value), ["x", "y"], ["shade", "value"])
    columns, rows = _pixels(x, panel.x.is_log), _pixels(y, panel.y.is_log)
    image = np.dstack([each[np.ix_(rows[::-1], columns)] for each in (shade, value)])
    return hv.Image(image, ["x", "y"], ["shade", "value"], bounds=(x[0], y[0], x[-1], y[-1]))


def _pixels(edges: np.ndarray, is_log: bool) -> np.ndarray:
    """The cell under each pixel. Bokeh spreads an image evenly over the screen, on any axis."""
    edges = np.log(edges) if is_log else edges
    if np.allclose(np.diff(edges), edges[1] - edges[0], rtol=1e-3, atol=0):
        return np.arange(len(edges) - 1)
    count = max(_IMAGE_SIDE, len(edges))
    centres = edges[0] + (np.arange(count) + 0.5) * (edges[-1] - edges[0]) / count
    return np.searchsorted(edges, centres) - 1
