"""A place on the page for a plot."""

from typing import Any

import holoviews as hv
import panel as pn
from bokeh.models import Toolbar


class Picture(pn.pane.Bokeh):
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
            with pn.io.unlocked():
                self._frames.send(plot)
        else:
            frames = hv.streams.Pipe(data=plot)
            live = hv.DynamicMap(lambda data: data, streams=[frames])
            model = hv.renderer("bokeh").get_plot(live).state
            for toolbar in model.select({"type": Toolbar}):
                toolbar.logo = None
            self._outline, self._frames, self.object = outline, frames, model
        self.visible = True


def _outline(part: Any) -> Any:
    """All but the numbers, of one layer or panel."""
    options = dict(part.opts.get(backend="bokeh", defaults=False).kwargs)
    for name in options.keys() & {"xticks", "yticks", "hooks"}:
        options[name] = None
    return type(part), part.label, options
