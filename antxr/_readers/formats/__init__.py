"""From a file's bytes to arrays or cells.

`detection` tells the format, and calls its module. Binary formats give `named_arrays`, whose
values pass through `fill_and_scale`. Instruments' own layouts of text give a table. Touchstone and
CITI hold a `network`, from which one port's impedance is taken.
"""
