"""Draws for notebooks and pages. Importing it loads HoloViews and Bokeh.

`elements` makes each layer of a Drawing into a HoloViews element. `finish` is the hook that adds
what HoloViews has no option for, and that keeps the Drawing attached for `save`. `scene` draws the
3-D pictures. `explorer` is apart from these: it is hvPlot's explorer, and alone imports hvPlot.
"""

from .elements import as_holoviews

__all__ = ["as_holoviews"]
