"""Carries a call of `fit` through.

`setup` checks the call and lays it out as a flight. `passes` goes over the sweeps until any shared
parameters settle, by way of `runner`, which works here or on Dask and writes to a `checkpoint`.
`result` builds the Dataset.
"""
