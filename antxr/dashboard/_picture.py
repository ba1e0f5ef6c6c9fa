"""A place on the page for a plot."""

from contextlib import nullcontext
from typing import Any

import holoviews as hv
import panel as pn
from bokeh.layouts import gridplot
from bokeh.models import Plot, Toolbar

_TOOLBAR_HEIGHT = 200


class Picture(pn.Column):
    """It keeps its height while it is empty or being replaced.

    A plot with the same layers as the last only sends its numbers, which is several times quicker.
    """

    def __init__(self, name: str, min_height: int, **options: Any) -> None:
        defaults = {
            "sizing_mode": "stretch_width",
            "margin": (0, 5),
            "css_classes": [f"plot-{name}"],
        }
        super().__init__(min_height=min_height, **(defaults | options))
        self._outline: list[Any] | None = None
        self._frames = hv.streams.Pipe()

    def draw(self, plot: Any) -> None:
        outline = plot.traverse(_outline)
        if outline == self._outline:
            # Frozen, or Bokeh lists all of the page's models again for each new axis ticker.
            page = pn.state.curdoc
            with pn.io.unlocked(), page.models.freeze() if page else nullcontext():
                self._frames.send(plot)
        else:
            frames = hv.streams.Pipe(data=plot)
            live = hv.DynamicMap(lambda data: data, streams=[frames])
            model = hv.renderer("bokeh").get_plot(live).state
            if isinstance(model, Plot):
                # Beside a bare figure, Bokeh 3.9 never lays out the axes of a nested grid.
                tools: Any = "right" if (self.min_height or 0) >= _TOOLBAR_HEIGHT else None
                model = gridplot([[model]], sizing_mode=model.sizing_mode, toolbar_location=tools)
            for toolbar in model.select({"type": Toolbar}):
                toolbar.logo = None
            self._outline, self._frames = outline, frames
            self.objects = [pn.pane.Bokeh(model, sizing_mode="stretch_width", margin=0)]
        self.visible = True


def _outline(part: Any) -> Any:
    """All but the numbers, of one layer or panel."""
    options = dict(part.opts.get(backend="bokeh", defaults=False).kwargs)
    for name in options.keys() & {"xlim", "ylim", "xticks", "yticks", "hooks"}:
        options[name] = None
    return type(part), part.label, options
