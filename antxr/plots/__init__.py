"""Plots of antxr's Datasets, as HoloViews objects: they show in notebooks and in Panel.

`plot` chooses a view from the Dataset's dimensions, and `save` writes any of them as PNG, PDF,
SVG or HTML. Each function draws a line for every point of the dimensions that it does not plot
against, so select first with `ds.sel`.
"""

from ._along_wire import distributions, segments
from ._auto import KINDS, plot
from ._errors import errors
from ._experiment import comparison, profile
from ._files import save
from ._generic import lines
from ._maps import parameter_map, potential_grid, potential_map
from ._spectrum import spectrum

__all__ = [
    "KINDS",
    "comparison",
    "distributions",
    "errors",
    "lines",
    "parameter_map",
    "plot",
    "potential_grid",
    "potential_map",
    "profile",
    "save",
    "segments",
    "spectrum",
]
