"""Draws for files.

`figure` lays a Drawing out at a journal's size, and `panel` draws each of its panels. For a
HoloViews object, `composition` first finds the Drawing attached to antxr's own plots, and hands
everything else to `holoviews_backend`. Only those two import HoloViews.
"""
