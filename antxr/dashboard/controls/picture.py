"""Places on the page for plots, which share the height of the window."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from typing import Any

import holoviews as hv
import panel as pn
from bokeh.layouts import gridplot
from bokeh.models import BasicTicker, GridPlot, Plot, Toolbar
from bokeh.models.widgets import Div

from ...plots._holoviews.finish import apply_style

# Options that a live plot can change in place.
_LIVE = {"xlim", "ylim", "clim", "xticks", "yticks", "title", "hooks"}


class Region(pn.Column):
    """Parts that are shown `when` a condition holds, with a `share` of the room that is left.

    In a window too low for its `least` height, the page scrolls.
    """

    def __init__(
        self,
        *parts: Any,
        share: float = 1,
        least: int = 0,
        across: bool = False,
        when: Callable[[], Any] = lambda: True,
        name: str = "",
    ) -> None:
        styles = {
            "flex": f"{share} 1 0",
            "flex-direction": "row" if across else "column",
            "min-height": f"{least}px",
            "min-width": "0",
        }
        super().__init__(*parts, sizing_mode="stretch_both", margin=0, styles=styles)
        self.css_classes = [name] if name else []
        self._when = when

    def render(self) -> None:
        self.visible = bool(self._when())
        for part in self.objects if self.visible else ():
            part.render()


class Picture(Region):
    """The place of one plot. A plot with the same layers as the last sends only its numbers."""

    def __init__(
        self,
        name: str,
        rows: Sequence[int] = (),
        has_tools: bool = True,
        **options: Any,
    ) -> None:
        """`rows` are the shares of the height, for a plot with that many rows of panels."""
        super().__init__(name=f"plot-{name}", **options)
        self._rows, self._has_tools = rows, has_tools
        self._outline: list[Any] | None = None
        self._frames: Any = None
        self._panes: list[Any] = []
        self.is_current = False
        """Whether it has been drawn since the view's inputs last changed."""
        self.is_faded = False

    @property
    def is_empty(self) -> bool:
        return not self._panes

    def draw(self, plot: Any) -> None:
        """Draws one of antxr's plots, which was made with height=None to fill its place."""
        self.is_current, self.is_faded = True, False
        outline = plot.traverse(_outline)
        if outline == self._outline:
            # Frozen, or Bokeh lists all of the page's models again for each new axis ticker.
            page = pn.state.curdoc
            with pn.io.unlocked(), page.models.freeze() if page else nullcontext():
                self._frames.send(plot)
            return
        frames = hv.streams.Pipe(data=plot)
        live = hv.DynamicMap(lambda data: data, streams=[frames])
        self._place(hv.renderer("bokeh").get_plot(live).state)
        self._outline, self._frames = outline, frames

    def draw_anew(self, plot: Any) -> None:
        """Draws a plot that antxr did not make. It states no limits, so no figure can be reused."""
        self.is_current, self.is_faded = True, False
        model = hv.render(plot, backend="bokeh")
        figures: list[Any] = (
            [each[0] for each in model.children] if isinstance(model, GridPlot) else [model]
        )
        for figure in figures:
            apply_style(figure)
        # Small multiples have the same lines, so the first one's legend serves them all.
        for legend in (legend for figure in figures[1:] for legend in figure.legend):
            legend.visible = False
        self._outline = None
        self._place(model)

    def _place(self, model: Any) -> None:
        self._panes = [pn.pane.Bokeh(self._fitted(model), sizing_mode="stretch_both", margin=0)]

    def _fitted(self, model: Any) -> Any:
        """Makes a Bokeh figure or grid fill its place on the page."""
        if isinstance(model, Plot):
            # Beside a bare figure, Bokeh 3.9 never lays out the axes of a nested grid.
            model = gridplot([[model]], sizing_mode="stretch_both", toolbar_location="right")
        for part in model.references():
            if isinstance(part, Plot):
                part.sizing_mode = "stretch_both"
            elif isinstance(part, Toolbar):
                part.logo = None
            elif isinstance(part, Div):
                part.update(styles={"white-space": "normal"}, margin=(2, 5), width=None)
                part.sizing_mode = "stretch_width"
            elif isinstance(part, GridPlot):
                part.toolbar_location = "right" if self._has_tools else None
                part.sizing_mode = "stretch_both"
                if len({child[2] for child in part.children}) > 2:
                    _thin_out_ticks(child[0] for child in part.children)
                if len({child[1] for child in part.children}) == len(self._rows):
                    part.update(rows=[f"{share}fr" for share in self._rows])
        return model

    def empty(self) -> None:
        self._outline, self._panes = None, []

    def render(self) -> None:
        self.visible = bool(self._when())
        if (opacity := "0.45" if self.is_faded else "1") != self.styles.get("opacity", "1"):
            self.styles = self.styles | {"opacity": opacity}
        if self.objects != self._panes:
            self.objects = list(self._panes)


def _thin_out_ticks(figures: Iterable[Any]) -> None:
    """Asks for fewer ticks, since Bokeh's usual number would overlap in a narrow panel."""
    for ticker in (axis.ticker for figure in figures for axis in figure.below):
        if isinstance(ticker, BasicTicker):
            ticker.desired_num_ticks = 3


def _outline(part: Any) -> Any:
    """Everything about a layer or a panel but its numbers."""
    options = part.opts.get(backend="bokeh", defaults=False).kwargs
    fixed = {name: None if name in _LIVE else value for name, value in options.items()}
    return type(part), part.label, fixed
