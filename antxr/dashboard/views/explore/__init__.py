"""The Explore view: one antenna's spectrum, what lies behind a point of it, and maps.

`quantities` makes the recipes, and adds the quantity that is drawn to a result. `pins` keeps the
inputs of earlier curves, and `view` solves and draws.
"""
