"""Draws for notebooks and pages. Importing it loads HoloViews and Bokeh."""

from .elements import as_holoviews

__all__ = ["as_holoviews"]
