"""Reads a HoloViews element as a Layer, where one can say all that it and its options do."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib import colormaps

from .._drawing.description import Layer, Look, Panel
from .._holoviews.elements import TURNED_MARKERS, element_of
from .panel import DASHES, MARKERS

_CORNERS = ("x", "y", "x1", "y1")
_KINDS: dict[type, tuple[Any, tuple[str, ...]]] = {
    hv.Curve: ("line", ("x", "y")),
    hv.Scatter: ("dots", ("x", "y")),
    hv.VLines: ("rules", ("x",)),
    hv.VSpans: ("bands", ("x", "x1")),
    hv.Segments: ("segments", _CORNERS),
    hv.Rectangles: ("hatch", _CORNERS),
}
_FIELDS = {
    "color": "colour",
    "fill_color": "fill",
    "alpha": "alpha",
    "line_width": "size",
    "size": "size",
    "line_dash": "dash",
    "marker": "marker",
}
_POINTERS = {angle: name for name, angle in TURNED_MARKERS.items()}


def layer_of(element: Any, options: Mapping[str, Any], made: Panel, colour: str) -> Layer | None:
    """`made` is the panel as antxr described it, and `colour` is for an element that has none."""
    if isinstance(element, hv.QuadMesh | hv.Image):
        return _mesh(element, options, made)
    # An option may also be an expression over the data, or a list.
    if not all(isinstance(each, str | int | float) for each in options.values()):
        return None
    names = [each.name for each in element.dimensions()]

    if type(element) not in _KINDS or options.get("color") in names:
        return None
    kind, places = _KINDS[type(element)]
    columns = {key: element.dimension_values(at) for at, key in enumerate(places)}
    look = _look(kind, options, colour)
    if kind == "hatch":
        look = next((each.look for each in made.layers if each.kind == kind), None)
    if look is None or any(each.dtype.kind not in "iufM" for each in columns.values()):
        return None
    # Each option must be one that this layer would be given.
    empty = Layer(kind, {key: each[:0] for key, each in columns.items()}, look)
    is_covered = options.items() <= element_of(empty, made)[1].items()
    return replace(empty, columns=columns) if is_covered else None


def _look(kind: str, options: Mapping[str, Any], colour: str) -> Look | None:
    usual = Look(colour, 4 if kind == "dots" else 2, alpha=0.5 if kind == "bands" else 1)
    given = {field: options[key] for key, field in _FIELDS.items() if key in options}
    if options.get("angle") in _POINTERS:
        given["marker"] = _POINTERS[options["angle"]]
    if options.get("fill_alpha") == 0:
        given["fill"] = "none"
    look = replace(usual, **given)
    has_numbers = not any(isinstance(each, str) for each in (look.size, look.alpha))
    return look if has_numbers and look.dash in DASHES and look.marker in MARKERS else None


def _mesh(element: Any, options: Mapping[str, Any], made: Panel) -> Layer | None:
    is_ours = made.colours and [each.name for each in element.vdims] == ["shade", "value"]
    is_plain = set(options) == {"cmap", "clim", "clabel", "colorbar"}
    if not (is_ours and is_plain and str(options["cmap"]) in colormaps):
        return None
    shade = element.dimension_values("shade", flat=False)
    if isinstance(element, hv.QuadMesh):
        x, y = (element.interface.coords(element, key, edges=True, ordered=True) for key in "xy")
    else:
        left, bottom, right, top = element.bounds.lbrt()
        x = (np.geomspace if made.x.is_log else np.linspace)(left, right, shade.shape[1] + 1)
        y = (np.geomspace if made.y.is_log else np.linspace)(bottom, top, shade.shape[0] + 1)
    return Layer("mesh", {"x": x, "y": y, "shade": shade})
