"""One record for each parameter, from which the rest of antxr learns of it.

`table` holds the records. Each names one of the `rules` for its values, and, if a fit can free it,
one of the `coordinates` in which the fit moves it.
"""
