"""hvPlot's explorer, with a menu for a complex variable's part and limits on what it draws."""

from math import prod
from operator import attrgetter
from typing import Any

import hvplot
import numpy as np
import param
import xarray as xr
from hvplot.ui import KINDS, hvGridExplorer

from ..._errors import InputError
from .._drawing.labels import plain
from .._drawing.series import MAX_LINES, PARTS
from .._drawing.thinning import every_nth, thinning_text
from .._explorer import parts_and_code

# These send a browser one array, or a summary. Every other kind sends a shape for each point.
_COMPACT_KINDS = ("line", "step", "area", "image", "hist", "box", "hexbin")
_MOST_SHAPES = 250_000
_MOST_BARS_OR_LABELS = 5_000
# hvPlot has no public way to add a menu or to refuse a plot, so these private names are used.
_PRIVATE_METHODS = ("_populate", "_toggle_controls", "_plot")
_PRIVATE_STATE = ("_data", "_controls", "_alert")


class VariableExplorer(hvGridExplorer):
    """Explores one part of one variable at a time, so that each has its own label and unit."""

    groupby: Any
    part: Any = param.Selector(
        objects=list(PARTS), doc="The part of a complex variable that is drawn."
    )

    def __init__(self, variable: xr.DataArray, x: str, steps: dict[str, int], title: str) -> None:
        selection = every_nth(steps) | {dim: 0 for dim, n in variable.sizes.items() if n == 1}
        self._parts, self._source = parts_and_code(variable, selection)
        self._is_complex = variable.dtype.kind == "c"
        if not self._is_complex:
            self._parts["real"].attrs["long_name"] = variable.attrs.get("long_name", variable.name)
        others = [dim for dim in self._parts["real"].dims if dim != x]
        title = " · ".join(filter(None, [title, plain(thinning_text(steps))]))
        try:
            attrgetter(*_PRIVATE_METHODS)(hvGridExplorer)
            super().__init__(self._parts["real"], kind="line", x=x, groupby=others, title=title)
            attrgetter(*_PRIVATE_STATE)(self)
        except AttributeError as error:
            if error.name not in (*_PRIVATE_METHODS, *_PRIVATE_STATE):
                raise
            raise InputError(
                f"plots.explorer needs {error.name}, which the explorer of hvPlot "
                f"{hvplot.__version__} no longer has. Install hvplot 0.13, or use "
                "ax.to_real(variable).hvplot."
            ) from error

    def _populate(self) -> None:
        """Offers the dimensions for each role. hvPlot's own method needs at least two."""
        dims = list(self._data.dims)
        for role in ("x", "y", "by", "groupby"):
            self.param[role].objects = dims
        self.param.y_multi.precedence = -1  # hidden, as the part is the only value to draw
        self.y = next((dim for dim in dims if dim != self.x), self.x)

    @param.depends("y", "part")
    def ylim(self) -> tuple[float, float] | None:
        """The range of the vertical axis's slider. hvPlot's own method fails on text."""
        values = self._parts[self.y if self.kind in KINDS["2d"] else self.part].to_numpy()
        known = values[np.isfinite(values)] if values.dtype.kind in "iuf" else ()
        return (np.min(known), np.max(known)) if len(known) else None

    def _toggle_controls(self, event: Any = None) -> None:
        super()._toggle_controls(event)
        if self._is_complex:
            self._controls.parameters = ["part", *self._controls.parameters]

    def plot_code(self, var_name: str | None = None) -> str:
        """The Python that makes the picture from the Dataset `ds`."""
        return super().plot_code(var_name or f"{self._source}[{self.part!r}]")

    def settings(self) -> dict[str, Any]:
        """The arguments of the hvPlot call that makes the picture."""
        return {key: value for key, value in super().settings().items() if key != "part"}

    def _plot(self) -> None:
        self._data = self._parts[self.part]
        axes = [self.x, self.y] if self.kind in KINDS["2d"] else [self.x]
        if self.x is not None and self.kind not in KINDS["stats"]:
            # A dimension with no role would be strung into one zigzag line.
            rest = [dim for dim in self._data.dims if dim not in (*axes, *self.by)]
            if set(rest) != set(self.groupby):
                self.groupby = rest  # which plots again
                return
        if refusal := self._refusal():
            self._alert.param.update(object=refusal, visible=True)
            return
        super()._plot()

    def _refusal(self) -> str:
        """Why the present choices are too much to draw; empty if they are not."""
        sizes = self._data.sizes
        if (n_lines := prod(sizes[dim] for dim in self.by)) > MAX_LINES:
            return (
                f"This asks for {n_lines:,} lines, and one plot holds {MAX_LINES}. Take a "
                "dimension out of By, or select part of it first with ds.sel."
            )
        n_points = prod(size for dim, size in sizes.items() if dim not in self.groupby)
        is_lettered = self.kind in ("bar", "barh", "labels", "heatmap")
        most = _MOST_BARS_OR_LABELS if is_lettered else _MOST_SHAPES
        if self.kind not in _COMPACT_KINDS and n_points > most:
            return (
                f"This asks for {n_points:,} marks, and a {self.kind} plot holds {most:,}. Choose "
                "line or image, or select part of the data first with ds.sel."
            )
        return ""
