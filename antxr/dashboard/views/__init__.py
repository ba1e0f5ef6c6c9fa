"""The views, one for each button of the header.

Each is a `base.View`. It lays out its controls and pictures when it is made, and its `draw`
computes
and shows what the controls' values ask for. `base` calls that at each change, keeps the last good
plot when the input is wrong, and drops work that a later change has made unwanted.
"""
