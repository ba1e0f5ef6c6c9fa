"""The description of a plot, in terms that belong to no plotting library.

`arguments` checks the Dataset that a plot is given. `quantities` and `sweeps` take from it what is
to be shown, and `series` turns that into lines. `graphs` puts the lines into panels, on the scales
that `axes` chooses, with the words of `labels` and `captions`. The outcome is a `Drawing`, which
`description` defines. `scene` and `outline` describe an antenna in three dimensions and in a plane.
"""
