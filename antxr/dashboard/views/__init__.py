"""The views, one for each button of the header.

Each is a `base.View`. It lays out its controls and pictures when it is made. Its `draw` computes
and shows what the controls' values ask for, and offers the results. `base` withdraws those at each
change and calls `draw` again. It keeps the last good plot when the input is wrong, and drops work
that a later change has made unwanted.
"""
