"""A user's HoloViews options and elements, on a Matplotlib Axes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib import ticker

from ..._errors import InputError
from .._drawing.description import Panel
from .._drawing.labels import WITH_SYMBOLS
from .panel import FONT_SIZE, FONT_SIZES, MARKERS, POINTS_PER_PIXEL, set_scale

# These concern only the mouse, the window or a live update, so a file loses nothing without them.
_INTERACTIVE = (
    *("tools", "active_tools", "default_tools", "toolbar", "merge_tools", "autohide_toolbar"),
    *("responsive", "sizing_mode", "min_", "max_", "framewise", "axiswise", "shared_", "lod"),
    *("hover_", "selection_", "nonselection_", "muted_", "click_policy", "sync_legends"),
)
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
    "right": "center right",
    "bottom_right": "lower right",
    "bottom_left": "lower left",
    "left": "center left",
    "top": "upper center",
    "bottom": "lower center",
    "best": "best",
    "inner": "best",
}


def options_of(part: Any) -> dict[str, Any]:
    """Those that bear on a file. Matplotlib's own come last, and win."""
    options: dict[str, Any] = {}
    for backend in ("bokeh", "matplotlib"):
        if part.id is not None and backend in hv.Store.loaded_backends():
            given = part.opts.get(backend=backend, defaults=False).kwargs
            options |= given | (
                {"hooks": [*options.get("hooks", ()), *given["hooks"]]} if "hooks" in given else {}
            )
    return {key: value for key, value in options.items() if not key.startswith(_INTERACTIVE)}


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
    """Takes fontsize and fontscale out of the options."""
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


def _place_legend(place: str, axes: Any) -> None:
    refuse({f"legend_position={place!r}": None} if place not in _LEGEND_PLACES else {}, axes)
    (axes.get_legend() or axes.legend(fontsize=FONT_SIZE)).set_loc(_LEGEND_PLACES[place])


def _per_axis(which: str) -> dict[str, Callable[[Any, Any], object]]:
    def axis(axes: Any) -> Any:
        return getattr(axes, f"{which}axis")

    def place(side: str | None, axes: Any) -> None:
        if side in ("top", "right", "bottom", "left"):
            axis(axes).set_ticks_position(side)
            axis(axes).set_label_position(side)
        else:
            axis(axes).set_visible(False)

    def write(form: Any, axes: Any) -> None:
        refuse({} if isinstance(form, str) else {f"{which}formatter": None}, axes)
        axis(axes).set_major_formatter(ticker.FormatStrFormatter(form))

    def count(ticks: Any, axes: Any) -> None:
        refuse({} if isinstance(ticks, int) else {f"{which}ticks": None}, axes)
        axis(axes).set_major_locator(ticker.MaxNLocator(ticks) if ticks else ticker.NullLocator())
        axis(axes).set_major_formatter(ticker.ScalarFormatter())

    return {
        f"{which}axis": place,
        f"{which}formatter": write,
        f"{which}ticks": count,
        f"{which}rotation": lambda angle, axes: axes.tick_params(which, labelrotation=angle),
        f"invert_{which}axis": lambda is_on, axes: (
            is_on and axis(axes).set_inverted(not axis(axes).get_inverted())
        ),
    }


def _shape(aspect: Any, axes: Any) -> None:
    if aspect == "equal":
        axes.set_aspect("equal")
    else:
        axes.set_box_aspect(1 if aspect == "square" else 1 / aspect)


AXES_OPTIONS: dict[str, Callable[[Any, Any], object]] = {
    **_per_axis("x"),
    **_per_axis("y"),
    "aspect": _shape,
    "data_aspect": lambda ratio, axes: axes.set_aspect(ratio),
    "bgcolor": lambda colour, axes: axes.set_facecolor(colour),
    "show_frame": lambda is_on, axes: axes.spines[["top", "right"]].set_visible(is_on),
    "legend_cols": lambda count, axes: axes.legend(ncols=count or 1, fontsize=FONT_SIZE),
    "legend_position": _place_legend,
    "padding": lambda share, axes: axes.margins(*np.ravel(share)[:2]),
}
FRAME_OPTIONS = {
    *AXES_OPTIONS,
    *("title", "xlabel", "ylabel", "xlim", "ylim", "logx", "logy", "show_grid", "show_legend"),
    *(
        "width",
        "height",
        "frame_width",
        "frame_height",
        "hooks",
        "invert_axes",
        "show_title",
        "fontsize",
        "fontscale",
    ),
}


def draw_with_holoviews(
    elements: Sequence[tuple[Any, str, Mapping[str, Any]]], panel: Panel, axes: Any
) -> None:
    """Elements with their labels and options. What the panel states of its axes is kept."""
    import holoviews.plotting.mpl  # noqa: F401

    styled = [
        element.clone(id=None, label=label).opts(
            backend="matplotlib", **_translated(element, options)
        )
        for element, label, options in elements
    ]
    frame = {"logx": panel.x.is_log, "logy": panel.y.is_log, "title": "", "show_legend": False}
    figure = axes.figure
    size, aspect = figure.get_size_inches(), axes.get_aspect()
    first = figure.axes[0].xaxis.label, figure.axes[0].yaxis.label
    labels, sizes = [each.get_text() for each in first], [each.get_fontsize() for each in first]
    overlay = hv.Overlay(styled).opts(
        backend="matplotlib", show_grid=panel.grid, show_frame=True, **frame
    )
    try:
        hv.renderer("matplotlib").get_plot(overlay, fig=figure, axis=axes)
    except Exception as error:  # HoloViews raises many unrelated types
        kinds = ", ".join(dict.fromkeys(type(each).__name__ for each in styled))
        raise InputError(
            f"Matplotlib cannot draw this {kinds} ({error}). Save it as .html."
        ) from error
    # HoloViews resizes the figure, and relabels its first Axes with each annotation.
    figure.set_size_inches(size)
    axes.set_aspect(aspect)
    if axes is not figure.axes[0]:
        figure.axes[0].set_xlabel(labels[0], fontsize=sizes[0])
        figure.axes[0].set_ylabel(labels[1], fontsize=sizes[1])
    for which, scale, axis in (("x", panel.x, axes.xaxis), ("y", panel.y, axes.yaxis)):
        if scale.limits != (None, None) or scale.ticks:
            set_scale(axes, which, scale)
        axis.set_label_text(WITH_SYMBOLS.get(scale.label, scale.label) or axis.get_label_text())
    named = axes.get_legend_handles_labels()[1]
    for _, label, options in elements:
        if label and label not in named:
            axes.fill([], [], label=label, color=options.get("color"), alpha=options.get("alpha"))


def _translated(element: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    if type(element) not in hv.Store.registry["matplotlib"]:
        raise InputError(f"Matplotlib cannot draw a {type(element).__name__}. Save it as .html.")
    groups = hv.Store.options("matplotlib")[type(element).__name__].groups
    allowed = {name for group in groups.values() for name in group.allowed_keywords.values}
    result, unknown = {"show_legend": True} if "show_legend" in allowed else {}, {}
    for key, value in options.items():
        name = _RENAMED.get(key, key)
        if name not in allowed:
            name = "color" if name == "edgecolor" else name + "s" if name + "s" in allowed else name
        if name in allowed:
            result[name] = _CONVERTED.get(key, lambda same: same)(value)
        elif key not in ("line_cap", "line_join"):
            unknown[key] = value
    refuse(unknown, element)
    return result
