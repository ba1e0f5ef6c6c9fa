"""Draws a plot with HoloViews' Matplotlib backend, for print."""

from textwrap import fill
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.patches import Patch

_SAME = (
    "color",
    "alpha",
    "cmap",
    "clim",
    "padding",
    "apply_ranges",
    "show_grid",
    "logx",
    "logy",
    "xlim",
    "ylim",
    "xticks",
    "yticks",
)


def matplotlib_figure(plot: Any) -> Figure:
    """The panels on a grid, under one title and over one legend."""
    panels = list(plot) if isinstance(plot, hv.Layout) else [plot]
    columns = min(2, len(panels))
    rows = -(-len(panels) // columns)
    height = min(3.4, (_options(panels[0]).get("height") or 300) / 80)
    size = (10, 0.8 + height * rows) if columns > 1 else (7, 1 + 1.3 * height)
    figure = Figure(size, layout="constrained")
    handles: dict[str, Any] = {}
    drawn = []
    for index, panel in enumerate(panels):
        axes, options = figure.add_subplot(rows, columns, index + 1), _options(panel)
        restyled = panel.map(_translated, hv.Element).opts(
            backend="matplotlib", title="", show_legend=False, **_shared(options)
        )
        hv.renderer("matplotlib").get_plot(restyled, fig=figure, axis=axes)
        drawn.append((axes, options))
        axes.set_aspect("equal" if options.get("frame_width") else "auto")
        if options.get("show_grid"):
            axes.grid(alpha=0.3)
        _add_colour_bar(figure, axes, panel)
        if options.get("show_legend"):
            handles |= {
                label: handle
                for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
            }
            for band in panel.traverse(specs=[hv.VSpans]):
                handles[band.label] = Patch(
                    **{key: _options(band)[key] for key in ("color", "alpha")}
                )
    # Last, as HoloViews relabels the figure's first axes with each annotation.
    for axes, options in drawn:
        axes.set(xlabel=options.get("xlabel", "x"), ylabel=options.get("ylabel", "y"), title="")
    title = _options(plot).get("title", "")
    figure.suptitle("\n".join(fill(line, 10 * size[0]) for line in title.splitlines()), fontsize=11)
    if handles:
        longest = max(map(len, handles))
        figure.legend(
            handles.values(),
            handles,
            loc="outside lower center",
            ncols=max(1, int(11 * size[0]) // (longest + 8)),
            frameon=False,
            fontsize=9,
        )
    return figure


def _options(element: Any) -> dict[str, Any]:
    return dict(element.opts.get(backend="bokeh", defaults=False).kwargs)


def _shared(options: dict[str, Any]) -> dict[str, Any]:
    return {key: options[key] for key in _SAME if key in options}


def _translated(element: Any) -> Any:
    bokeh = _options(element)
    options = _shared(bokeh) | {"show_legend": bool(element.label)}
    if "line_width" in bokeh:
        options |= {
            "linewidth": 0.75 * bokeh["line_width"],
            "linestyle": bokeh.get("line_dash", "solid"),
        }
    if "size" in bokeh:
        options |= {
            "s": bokeh["size"] ** 2 / 2,
            "marker": bokeh.get("marker", "o").replace("x", "X"),
            "linewidth": 0,
        }
    if isinstance(element, hv.Labels):
        options |= {
            "horizontalalignment": bokeh.get("text_align", "center"),
            "size": 8,
            "color": bokeh.get("text_color", "black"),
        }
    if isinstance(element, hv.VSpans):
        options |= {"linewidth": 0, "edgecolor": None, "facecolor": None}
    return element.clone().opts(backend="matplotlib", **options)


def _add_colour_bar(figure: Figure, axes: Any, panel: Any) -> None:
    meshes = [each for each in axes.collections if isinstance(each, QuadMesh)] + axes.images
    for mesh, element in zip(meshes, panel.traverse(specs=[hv.QuadMesh, hv.Image]), strict=False):
        options = _options(element)
        mesh.set_rasterized(True)  # or a PDF holds every cell as a shape
        bar = figure.colorbar(mesh, ax=axes, label=options.get("clabel", ""))
        if ticks := options.get("colorbar_opts", {}).get("major_label_overrides"):
            low, high = mesh.get_clim()
            ticks = {at: text for at, text in ticks.items() if low <= at <= high}
            bar.set_ticks(list(ticks), labels=list(ticks.values()))
