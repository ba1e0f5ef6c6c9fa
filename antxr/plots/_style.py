"""Colours, titles and the frame around each plot."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import holoviews as hv
import hvplot.pandas  # noqa: F401  (adds .hvplot, and makes Bokeh the default)
import xarray as xr
from bokeh.models import Quad

from .._results.provenance import caveats
from ._labels import convention_text, plain

# Okabe and Ito's palette, which stays distinct with any kind of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, SHADE = "#666666", "#F0E442"
HEIGHT = 300
_FONTS = {"title": "10pt", "labels": "9pt", "ticks": "8pt"}


def styled(element: Any, **options: Any) -> Any:
    """Options are Bokeh's; `save` translates them for Matplotlib."""
    # Without it, HoloViews keeps the ranges of a live plot's first frame.
    framewise = {} if isinstance(element, hv.Layout) else {"framewise": True}
    return element.opts(backend="bokeh", **framewise, **options)


def colours(count: int) -> Sequence[str]:
    """Many lines are an ordered sweep, which a sequential scale shows better."""
    if count <= len(COLOURS):
        return COLOURS
    return hv.plotting.util.process_cmap("viridis", round(count * 1.1), provider="matplotlib")


def framed(layers: Sequence[Any], height: int | None, **options: Any) -> Any:
    """One panel, with its size and tools."""
    frame = {"responsive": True, "height": height, "toolbar": "right", "fontsize": _FONTS}
    return styled(hv.Overlay(list(layers)), **{"title": "", "hooks": [finish], **frame, **options})


def finish(plot: Any, _: Any) -> None:
    """A Bokeh hook, for what HoloViews has no option for."""
    # WebGL roughens dashed lines, and is slow on a machine with no graphics card.
    plot.state.output_backend = "canvas"
    plot.state.toolbar.logo = None
    for renderer in plot.state.renderers:
        if isinstance(cells := renderer.glyph, Quad):
            # Outlined in their own colour, or pale seams show between them.
            cells.update(line_color=cells.fill_color, line_alpha=1, line_width=0.7)
    plot.state.axis.axis_label_text_font_style = "normal"
    plot.state.axis.minor_tick_line_color = None


def title_of(*datasets: xr.Dataset) -> str:
    """The first one's title, and what must be said wherever any of them is shown."""
    notes = dict.fromkeys(note for ds in datasets for note in caveats(ds))
    ds = datasets[0]
    parts = [str(ds.attrs.get("title", ""))[:200], *([f"({'; '.join(notes)})"] if notes else [])]
    return plain(" · ".join(filter(None, [" ".join(parts).strip(), convention_text(ds)])))


def figure(panels: Sequence[Any], title: str, columns: int = 2) -> Any:
    """Panels under one title. Each keeps its own axes, as their scales differ."""
    if len(panels) == 1:
        return styled(panels[0], title=fill(title, 100))
    layout = hv.Layout(list(panels)).cols(columns)
    options = {"sizing_mode": "stretch_width", "shared_axes": False, "toolbar": "right"}
    return styled(layout, title=title, fontsize={"title": "10pt"}, **options)
