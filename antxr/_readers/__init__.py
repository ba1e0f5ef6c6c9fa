"""Readers of other programs' files: `read_measurement` and `read_profile`.

`formats` turns bytes into named arrays, or into text that `tables` splits into columns. Either is
a `source.Source`. `headings` tells each column's quantity and unit, and `columns` converts the
wanted ones to SI. `measurement` and `profile` lay them out as a Dataset. A `hints.Reading` goes
along all the way, with the user's hints and a list of all that was assumed.

A *role* is a quantity that a reader looks for, such as the reactance. A *measure* is the unit,
factor and scale that a heading states. A *label* is a column that only tells readings apart.
"""
