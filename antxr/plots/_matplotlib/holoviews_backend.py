"""Hands elements that antxr did not make to HoloViews' own Matplotlib back end.

Users give their options in Bokeh's terms, so those are renamed to Matplotlib's first.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import holoviews as hv
from matplotlib.cm import ScalarMappable

from ..._errors import InputError
from .._drawing.description import Panel, Scale
from .._drawing.labels import WITH_SYMBOLS
from .._drawing.style import COLOURS
from .panel import FONT_SIZE, FONT_SIZES, MARKERS, POINTS_PER_PIXEL, add_colour_bar

# These concern only the mouse, the window or a live update, so a file loses nothing without them.
_INTERACTIVE = (
    *("tools", "active_tools", "default_tools", "toolbar", "merge_tools", "autohide_toolbar"),
    *("responsive", "sizing_mode", "min_", "max_", "framewise", "axiswise", "shared_", "lod"),
    *("hover_", "selection_", "nonselection_", "muted_", "click_policy", "sync_legends"),
    *("batched", "legend_muted", "legend_limit", "autorange"),
)
# Matplotlib has no such options, and draws as these values of them ask. hvPlot sets them.
_AS_MATPLOTLIB = {
    ("bar_width", "0.8"),
    ("line_width", "0"),
    *((key, "'black'") for key in ("box_line_color", "outlier_color", "whisker_color")),
}
_ABOVE_OWN_LAYERS = 2
_RENAMED = {
    "line_width": "linewidth",
    "line_dash": "linestyle",
    "line_color": "edgecolor",
    "fill_color": "facecolor",
    "line_alpha": "alpha",
    "fill_alpha": "alpha",
    "size": "s",
    "text_color": "color",
    "text_font_size": "size",
    "text_align": "horizontalalignment",
    "text_baseline": "verticalalignment",
}
_CONVERTED: dict[str, Callable[[Any], Any]] = {
    "line_width": lambda width: POINTS_PER_PIXEL * width,
    "line_dash": lambda dash: (
        {"dotdash": "dashdot"}.get(dash, dash) if isinstance(dash, str) else (0, tuple(dash))
    ),
    "size": lambda size: (POINTS_PER_PIXEL * size) ** 2,
    "marker": lambda marker: MARKERS.get(marker, marker),
    "text_font_size": lambda size: _points(size),
    "text_baseline": lambda place: {"middle": "center"}.get(place, place),
}
_LEGEND_PLACES = {
    "top_right": "upper right",
    "top_left": "upper left",
    "bottom_right": "lower right",
    "bottom_left": "lower left",
    "best": "best",
    "inner": "best",
}
FRAME_OPTIONS = {
    *("title", "show_title", "show_grid", "show_legend", "show_frame", "bgcolor", "hooks"),
    *("width", "height", "frame_width", "frame_height", "aspect", "data_aspect", "padding"),
    *("fontsize", "fontscale", "legend_cols", "legend_position", "invert_axes", "labelled"),
    *(
        pattern.format(which)
        for pattern in (
            *("{}label", "{}lim", "log{}", "{}ticks", "{}formatter", "{}rotation"),
            *("{}axis", "invert_{}axis"),
        )
        for which in "xy"
    ),
}
"""The options that concern a whole panel, whichever of its elements they were given to."""


def options_of(part: Any) -> dict[str, Any]:
    """The options of one object that bear on a file, by name. Matplotlib's override Bokeh's."""
    options: dict[str, Any] = {}
    for backend in ("bokeh", "matplotlib"):
        if part.id is not None and backend in hv.Store.loaded_backends():
            given = part.opts.get(backend=backend, defaults=False).kwargs
            options |= given | (
                {"hooks": [*options.get("hooks", ()), *given["hooks"]]} if "hooks" in given else {}
            )
    return {key: options[key] for key in sorted(options) if not key.startswith(_INTERACTIVE)}


def refuse(options: Mapping[str, Any], part: Any) -> None:
    if options:
        raise InputError(
            f"A static figure cannot honour the {type(part).__name__}'s option "
            f"{', '.join(options)}. Leave it out and adjust plots.matplotlib_figure(plot) instead, "
            "or save the plot as .html."
        )


def _points(size: Any) -> float:
    text = str(size)
    return float(text.removesuffix("pt").removesuffix("px")) * (0.75 if text.endswith("px") else 1)


def font_sizes(options: dict[str, Any], part: Any) -> dict[str, float]:
    """Takes fontsize and fontscale out of the options, and returns the sizes in points."""
    sizes, scale = options.pop("fontsize", {}), options.pop("fontscale", None)
    if not isinstance(sizes, Mapping):
        sizes = dict.fromkeys(FONT_SIZES, sizes)
    both = {"labels": "label", "ticks": "ticks"}
    sizes = {which + both[key]: sizes[key] for key in both if key in sizes for which in "xy"} | {
        key: size for key, size in sizes.items() if key not in both
    }
    refuse({f"fontsize[{key!r}]": None for key in sizes if key not in FONT_SIZES}, part)
    sizes = FONT_SIZES | sizes if scale else sizes
    return {key: _points(size) * (scale or 1) for key, size in sizes.items()}


def draw_with_holoviews(
    elements: Sequence[tuple[Any, str, Mapping[str, Any]]],
    frame: Mapping[str, Any],
    panel: Panel,
    axes: Any,
) -> None:
    """Has HoloViews draw elements, each with its label and options, on the Axes of a panel.

    `frame` holds the options of the whole panel that its description cannot state.
    """
    import holoviews.plotting.mpl  # noqa: F401

    # HoloViews applies a frame's options only when it has an element to draw.
    elements = elements or [(hv.Curve([]), "", {})]
    styled = [
        element.clone(id=None, label=label).opts(
            backend="matplotlib", **_translated(element, options, bool(panel.layers))
        )
        for element, label, options in elements
    ]
    options: dict[str, Any] = {"title": "", "show_legend": False, "show_frame": True}
    options |= _axis_options("x", panel.x) | _axis_options("y", panel.y) | dict(frame)
    legend = {key: options.pop(key) for key in ("legend_position", "legend_cols") if key in options}
    figure = axes.figure
    size, aspect = figure.get_size_inches(), axes.get_aspect()
    first = figure.axes[0].xaxis.label, figure.axes[0].yaxis.label
    labels, sizes = [each.get_text() for each in first], [each.get_fontsize() for each in first]
    earlier = set(axes.get_children())
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Setting the 'color' property")
            overlay = hv.Overlay(styled).opts(backend="matplotlib", **options)
            hv.renderer("matplotlib").get_plot(overlay, fig=figure, axis=axes)
    except Exception as error:  # HoloViews raises many unrelated types
        kinds = ", ".join(dict.fromkeys(type(each).__name__ for each in styled))
        raise InputError(
            f"Matplotlib cannot draw this {kinds} ({error}). Save it as .html."
        ) from error
    # HoloViews resizes the figure, and relabels its first Axes with each annotation.
    figure.set_size_inches(size)
    if not {"aspect", "data_aspect"} & frame.keys():
        axes.set_aspect(aspect)
    if axes is not figure.axes[0]:
        figure.axes[0].set_xlabel(labels[0], fontsize=sizes[0])
        figure.axes[0].set_ylabel(labels[1], fontsize=sizes[1])
    added = [each for each in axes.get_children() if each not in earlier]
    shaded = [each for each in added if isinstance(each, ScalarMappable) and _has_shades(each)]
    for artist in added:
        if artist not in shaded:
            artist.set_zorder(artist.get_zorder() + _ABOVE_OWN_LAYERS)
    for element, _, style in elements:
        if style.get("colorbar") and shaded:
            dimension = element.vdims[0] if element.vdims else element.kdims[-1]
            add_colour_bar(axes, shaded.pop(0), style.get("clabel", dimension.pprint_label))
    named = axes.get_legend_handles_labels()[1]
    for _, label, style in elements:
        if label and label not in named:
            axes.fill([], [], label=label, color=style.get("color"), alpha=style.get("alpha"))
    if legend and panel.legend and axes.get_legend_handles_labels()[1]:
        _place_legend(axes, legend.get("legend_position", "best"), legend.get("legend_cols"))


def _has_shades(artist: Any) -> bool:
    return artist.get_array() is not None


def _axis_options(which: str, scale: Scale) -> dict[str, Any]:
    """The options with which HoloViews keeps an axis as the panel describes it."""
    options: dict[str, Any] = {f"log{which}": scale.is_log}
    if scale.limits != (None, None):
        options[f"{which}lim"] = scale.limits
    if scale.label:
        options[f"{which}label"] = WITH_SYMBOLS.get(scale.label, scale.label)
    if ticks := list(scale.ticks):
        options[f"{which}ticks"] = ticks
    return options


def _place_legend(axes: Any, place: str, columns: int | None) -> None:
    """A legend beside the frame is left to the figure, which has one for all its panels."""
    if place in _LEGEND_PLACES:
        axes.legend(loc=_LEGEND_PLACES[place], ncols=columns or 1, fontsize=FONT_SIZE)


def _translated(element: Any, options: Mapping[str, Any], is_added: bool) -> dict[str, Any]:
    """The options in Matplotlib's terms. `is_added` says that antxr's layers share the panel."""
    if type(element) not in hv.Store.registry["matplotlib"]:
        raise InputError(f"Matplotlib cannot draw a {type(element).__name__}. Save it as .html.")
    groups = hv.Store.options("matplotlib")[type(element).__name__].groups
    allowed = {name for group in groups.values() for name in group.allowed_keywords.values}
    # HoloViews would put a colour bar at a fixed place, which the figure's layout then leaves.
    fixed = {"show_legend": True, "colorbar": False}
    defaults = {}
    if is_added and not {"color", "line_color", "fill_color"} & options.keys():
        # antxr's own lines take the palette from its other end.
        defaults["color"] = hv.Cycle(list(COLOURS[::-1]))
    result, unknown = {}, {}
    for key, value in options.items():
        if key == "line_alpha" and value == 0 and not isinstance(element, hv.Curve):
            # Matplotlib has one alpha for an outline and its fill, which must stay in sight.
            key = "line_width"
        name = _RENAMED.get(key, key)
        if name == "edgecolor" and name not in allowed:
            name = "color"
        elif name not in allowed:
            name += "s"
        if name in allowed:
            result[name] = _CONVERTED.get(key, lambda same: same)(value)
        elif (key, repr(value)) not in _AS_MATPLOTLIB and key not in ("line_cap", "line_join"):
            unknown[key] = value
    refuse(unknown, element)
    return {key: value for key, value in (defaults | result | fixed).items() if key in allowed}
