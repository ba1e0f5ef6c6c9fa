"""What a plot shows, in terms that belong to no plotting library.

HoloViews draws it for notebooks and pages, and Matplotlib for files, so a file costs no import of
HoloViews, Panel or Bokeh. Numbers here are positions on an axis; sizes are in CSS pixels.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from .scene import Scene


@dataclass(frozen=True)
class Scale:
    """An axis or a colour bar."""

    label: str = ""
    limits: tuple[Any, Any] = (None, None)
    is_log: bool = False
    ticks: tuple[tuple[float, str], ...] = ()
    threshold: float | None = None
    """Set for a signed logarithm, which is linear below it. Positions are then not values."""
    palette: str = "viridis"


@dataclass(frozen=True)
class Look:
    """The colour, size and style of a layer."""

    colour: str = "black"
    size: float = 2
    """A line's width, or a marker's."""
    dash: str = "solid"
    alpha: float = 1
    marker: str = "circle"
    fill: str | None = None
    """The colour inside a marker, if it differs from its outline."""


@dataclass(frozen=True)
class Layer:
    """Marks of one kind and one look, as a table of columns.

    A line or dots have x and y; segments and hatched boxes x, y, x1 and y1; upright bands x and
    x1; upright rules x. A mesh has the edges x and y, and shade over (y, x). Any other columns are
    for the tooltip, whose lines are `tips`.
    """

    kind: Literal["line", "dots", "segments", "hatch", "bands", "rules", "mesh"]
    columns: Mapping[str, np.ndarray]
    look: Look = Look()
    label: str = ""
    tips: Sequence[tuple[str, str]] = ()

    @property
    def is_empty(self) -> bool:
        """An empty layer is kept, so that a live plot can fill it without being rebuilt."""
        return not len(self.columns["x"])


@dataclass(frozen=True)
class Panel:
    """One pair of axes, with its layers from the back to the front."""

    layers: Sequence[Layer] = ()
    x: Scale = Scale()
    y: Scale = Scale()
    colours: Scale | None = None
    height: int | None = None
    """None fills the container."""
    title: str = ""
    colour_bar: bool = True
    legend: bool = True
    grid: bool = True
    equal_scales: bool = False
    frequencies: Mapping[str, float] = field(default_factory=dict)
    """The positions of the frequencies that are marked along the top, by their subscripts."""
    scene: Scene | None = None
    on_click: Callable[[float, float], None] | None = None
    font_sizes: Mapping[str, float] = field(default_factory=dict)
    """The sizes in points that a user has set."""
    after_drawing: Callable[[Any], None] | None = None
    """Called with the Matplotlib Axes, to draw what a user has added or changed."""


@dataclass(frozen=True)
class Drawing:
    """A whole figure. `width` is in pixels, where a user has set it."""

    panels: Sequence[Panel]
    title: str = ""
    note: str = ""
    """The fixed parameters, for a file: it has no controls or code beside it to state them."""
    columns: int = 2
    width: int | None = None
