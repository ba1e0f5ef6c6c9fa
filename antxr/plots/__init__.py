"""Plots of antxr's Datasets, as HoloViews objects: they show in notebooks and in Panel.

`plot` chooses a view from the Dataset's dimensions. `save` writes any of them as PNG, PDF, SVG or
HTML, and `matplotlib_figure` hands one over to be adjusted. Each function draws a line for every
point of the dimensions that it does not plot against, so select first with `ds.sel`. `explorer`
hands one variable to hvPlot, for free exploration.

The modules here each hold the plots of one subject. A plot turns its Dataset into a `Drawing`, a
description that `_drawing` defines and that belongs to no library. `_holoviews` draws that for
pages and notebooks, and leaves it attached to the result. `_matplotlib` draws it for files.
"""

import sys

from ._along_wire import distributions, segments
from ._auto import KINDS, plot
from ._comparison import comparison
from ._convergence import convergence, errors
from ._explorer import explorer
from ._files import matplotlib_figure, save
from ._flight import flight
from ._lines import lines
from ._maps import parameter_map
from ._ports import ports
from ._potential import potential_map
from ._potential_grid import potential_grid
from ._profile import profile
from ._published import published
from ._spectrogram import spectrogram
from ._spectrum import spectrum
from ._structure import effective_axes, structure

# HoloViews is slow to load, so it waits for the first plot; but a notebook needs its scripts from
# the start, and a program's own elements take no options until it has a backend.
if {"holoviews", "IPython"} & sys.modules.keys():
    from . import _holoviews  # noqa: F401

__all__ = [
    "KINDS",
    "comparison",
    "convergence",
    "distributions",
    "effective_axes",
    "errors",
    "explorer",
    "flight",
    "lines",
    "matplotlib_figure",
    "parameter_map",
    "plot",
    "ports",
    "potential_grid",
    "potential_map",
    "profile",
    "published",
    "save",
    "segments",
    "spectrogram",
    "spectrum",
    "structure",
]
