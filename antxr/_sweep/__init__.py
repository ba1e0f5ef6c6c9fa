"""Runs a calculation over every combination of its parameters. There is no physics here.

`grid` lays the parameters out along named dimensions. A calculation is a list of stages, and
`schedule` runs them in turn, once `capacity` has found that the result fits in memory. A stage runs
either at once, a bounded block at a time (`blocks`), or as Dask tasks (`lazy`). `progress` draws
the bar.
"""
