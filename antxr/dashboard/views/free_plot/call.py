"""One hvPlot call, made from a visitor's choices: the picture, and the Python that makes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr

import antxr as ax

from ....plots._drawing.axes import Axis, log_ticks
from ....plots._drawing.labels import SYMBOLS, name_of, plain, tick_texts, unit_of, with_unit
from ....plots._drawing.series import MAX_LINES
from ....plots._drawing.style import colours
from ....plots._drawing.thinning import every_nth, strides, thinning_text
from ....plots._explorer import parts_and_code
from ....plots._lines import part_label

MAX_PANELS = 9
_MOST_LINE_POINTS, _MOST_CELLS = 2_000_000, 40_000
# Above this many points, hvPlot keeps those that preserve each line's shape, by the method of the
# largest triangle in three buckets. That is quicker to send than every point, and keeps the peaks.
_MOST_SENT = 30_000
_MOST_TEXT_LABELS = 200
_FEW_VALUES = 4


@dataclass(frozen=True)
class Choices:
    """What to draw. `colour` is the dimension that tells lines apart, or a map's vertical axis."""

    variable: str
    part: str
    is_map: bool
    scale: str
    """Of the values: "log", "linear", or "auto" for a logarithm where they span decades."""
    x: str
    colour: str
    panels: str
    sliders: Mapping[str, int]
    """The index that is shown along each remaining dimension."""


class PlotCall:
    """Selects the points when it is made, which may be off the server's thread."""

    def __init__(self, ds: xr.Dataset, choices: Choices) -> None:
        self._choices = choices
        variable = ds[choices.variable]
        self._steps = _thinning(variable, choices)
        self.selection: dict[str, Any] = dict(choices.sliders) | every_nth(self._steps)
        self._part = choices.part if variable.dtype.kind == "c" else "real"
        parts, self._source = parts_and_code(variable, self.selection)
        data = parts[self._part]
        # A line through unordered values would double back, and a map's cells would overlap.
        axes = [choices.x, choices.colour] if choices.is_map else [choices.x]
        self._sorted = [dim for dim in axes if _is_unordered(data[dim])]
        self._data = data.sortby(self._sorted) if self._sorted else data
        # A map's cells need numbers, so text is replaced by positions and returns on the ticks.
        texts = [dim for dim in axes if choices.is_map and _is_text(data[dim])]
        self._numbered = {dim: range(data.sizes[dim]) for dim in texts}
        self._rescaling: list[str] = []
        """The statements that rescale coordinates as `_data` has them."""
        for dim in map(str, data.dims):
            self._take_prefix(dim)
        self._label = with_unit(*part_label(variable, self._part))
        self._is_log = self._part != "phase" and _takes_logarithm(self._data, choices.scale)
        self._options = self._map_options() if choices.is_map else self._line_options()
        self._options = {"xlabel": self._axis_label(choices.x), **self._options, "responsive": True}
        if choices.panels:
            self._options |= {"groupby": choices.panels, "dynamic": False}
            self._data[choices.panels].attrs["long_name"] = self._panel_name

    def _take_prefix(self, dim: str) -> None:
        """Puts a coordinate in the unit that antxr's own plots give it, such as MHz."""
        coordinate = self._data[dim]
        if coordinate.dtype.kind not in "iuf" or not unit_of(coordinate):
            return
        axis = Axis.along(coordinate)
        if axis.divisor != 1:
            attrs = {"long_name": axis.name, "units": axis.prefix + axis.unit}
            self._rescale(dim, coordinate / axis.divisor, f"{{}} / {axis.divisor:g}", attrs)

    def _rescale(self, dim: str, values: Any, python: str, attrs: dict[str, str]) -> None:
        """`python` makes these values from the old ones, which stand in it as {}."""
        self._data = self._data.assign_coords({dim: (dim, values.to_numpy(), attrs)})
        expression = python.format(f"data[{dim!r}].values")
        self._rescaling.append(f"data[{dim!r}] = {dim!r}, {expression}, {attrs!r}\n")

    def _logarithmic_cells(self, which: str, dim: str) -> dict[str, Any]:
        """The options for a map's axis over the logarithm, with the true values on its ticks.

        hvPlot's own logx leaves the cells' edges halfway between the values, and so the first one
        below zero.
        """
        coordinate, label = self._data[dim], self._axis_label(dim)
        ticks = log_ticks(coordinate.min().item(), coordinate.max().item())
        places = np.log10(ticks).round(6).tolist()
        attrs = {"long_name": f"log₁₀ of {label}"}
        self._rescale(dim, np.log10(coordinate), "np.log10({})", attrs)
        texts = tick_texts(ticks)
        return {f"{which}ticks": list(zip(places, texts, strict=True)), f"{which}label": label}

    @property
    def _panel_name(self) -> str:
        """Short, as a small panel would cut the value off the end of its title."""
        return SYMBOLS.get(self._choices.panels) or plain(self._choices.panels.replace("_", " "))

    def remarks(self) -> str:
        """What the picture leaves out."""
        remarks = [f"It shows {thinning_text(self._steps)}."] if self._steps else []
        if self._options.get("downsample"):
            remarks.append("Each line is reduced to the points that keep its shape.")
        if self._is_log and (n_hidden := int((self._data <= 0).sum())):
            remarks.append(f"The logarithmic scale leaves out {n_hidden:,} values of 0 or less.")
        if not self._data.notnull().any():
            remarks.append("There are no values here: move a slider.")
        return " ".join(remarks)

    def _axis_label(self, dim: str) -> str:
        return with_unit(name_of(self._data[dim]), unit_of(self._data[dim]))

    def _positive_limits(self) -> tuple[float, float]:
        """Stated, since Bokeh finds no range for a logarithm of values that reach zero."""
        positive = self._data.where((self._data > 0) & np.isfinite(self._data))
        return float(f"{positive.min().item() / 1.1:.3g}"), float(
            f"{positive.max().item() * 1.1:.3g}"
        )

    def _line_options(self) -> dict[str, Any]:
        choices, data = self._choices, self._data
        along = data[choices.x]
        options: dict[str, Any] = {"x": choices.x, "ylabel": self._label, "grid": True}
        if choices.colour:
            count = data.sizes[choices.colour]
            options |= {
                "by": choices.colour,
                "color": list(colours(count)[:count]),
                "legend": "top",
            }
        if _is_spaced_in_ratios(along):
            options["logx"] = True
        if self._is_log:
            low, high = self._positive_limits()
            options |= {"logy": True, "ylim": (low, high)}
            if high < 300 * low:
                # Over so few decades, Bokeh's own ticks crowd into the top of the axis.
                options["yticks"] = [float(f"{each:.3g}") for each in log_ticks(low, high)]
        if data.size > _MOST_SENT and along.size > 1000 and not _is_text(along):
            options |= {"downsample": True, "dynamic": False}
        return options

    def _map_options(self) -> dict[str, Any]:
        choices = self._choices
        options: dict[str, Any] = {"x": choices.x, "y": choices.colour, "cmap": "viridis"}
        options |= {"ylabel": self._axis_label(choices.colour), "clabel": self._label}
        if self._is_log:
            options |= {"logz": True, "clim": self._positive_limits()}
        for which, dim in (("x", choices.x), ("y", choices.colour)):
            if dim in self._numbered:
                labels = enumerate(map(plain, self._data[dim].to_numpy()))
                options[f"{which}ticks"] = list(labels)[:: 1 + self._data.sizes[dim] // 20]
            elif _is_spaced_in_ratios(self._data[dim]):
                options |= self._logarithmic_cells(which, dim)
        return options

    @property
    def _method(self) -> str:
        if self._choices.is_map:
            return "quadmesh"
        # A line between two labels would suggest values that lie between them.
        return "scatter" if _is_text(self._data[self._choices.x]) else "line"

    @property
    def _columns(self) -> int:
        count = self._data.sizes[self._choices.panels]
        return 2 if count in (2, 4) else 3

    def plot(self) -> Any:
        """The HoloViews object. hvPlot is imported here, as it takes a second to load."""
        import hvplot

        data = self._data.assign_coords(self._numbered)
        plot = getattr(hvplot.hvPlot(data), self._method)(**self._options)
        return plot.layout().cols(self._columns) if self._choices.panels else plot

    def python(self) -> str:
        """Statements that make the same picture from the Dataset `ds`, in a notebook."""
        data = f"{self._source}[{self._part!r}]"
        if self._sorted:
            data += f".sortby({self._sorted!r})"
        if self._numbered:
            data += f".assign_coords({self._numbered!r})"
        options = ", ".join(f"{key}={value!r}" for key, value in self._options.items())
        call = f"data.hvplot.{self._method}({options}, min_height=300)"
        if self._choices.panels:
            naming = f"data[{self._choices.panels!r}].attrs['long_name'] = {self._panel_name!r}"
            call = f"{naming}\n{call}.layout().cols({self._columns})"
        rescaling = "".join(self._rescaling)
        imports = "import numpy as np\n" if "np." in rescaling else ""
        return f"{imports}data = {data}\n{rescaling}{call}\n"


def _thinning(variable: xr.DataArray, choices: Choices) -> dict[str, int]:
    """The steps that bring the lines, the panels and the points within a browser's reach."""
    sizes = {str(dim): n for dim, n in variable.sizes.items() if dim not in choices.sliders}
    limits = {choices.panels: MAX_PANELS}
    if choices.is_map:
        for dim in (choices.x, choices.colour):
            if not variable.get_index(dim).is_unique:
                raise ax.InputError(
                    f"{plain(dim)} has repeated values, so a map over it would hide points. "
                    "Choose lines."
                )
        return strides(sizes, _MOST_CELLS, limits)
    limits[choices.colour] = MAX_LINES
    n_lines = prod(min(sizes[dim], most) for dim, most in limits.items() if dim)
    is_text = _is_text(variable[choices.x])
    limits[choices.x] = _MOST_TEXT_LABELS if is_text else _MOST_LINE_POINTS // n_lines
    return strides(sizes, _MOST_LINE_POINTS, limits)


def _takes_logarithm(values: xr.DataArray, scale: str) -> bool:
    if scale == "auto":
        return bool(0 < 30 * values.min() < values.max())
    return scale == "log" and bool((values > 0).any())


def _is_text(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind not in "iufM"


def _is_unordered(coordinate: xr.DataArray) -> bool:
    return not _is_text(coordinate) and not coordinate.to_index().is_monotonic_increasing


def _is_spaced_in_ratios(coordinate: xr.DataArray) -> bool:
    """Whether it suits a logarithmic axis. A few values do if they span two decades."""
    if coordinate.dtype.kind not in "iuf":
        return False
    is_sparse = coordinate.size <= _FEW_VALUES and 0 < 100 * coordinate.min() <= coordinate.max()
    return bool(is_sparse) or Axis.along(coordinate).is_log
