"""The machinery of `fit`: a posterior over the parameters that allows for the model's own error.

`model` says what an instrument would read for trial parameters, and how likely a sweep then is.
`inference` finds the posterior's minima, and turns them into errors and a verdict. `run` lays a
call out as a flight of sweeps, passes over it, and builds the Dataset. Each imports only from those
before it. `constants` holds the numbers that tune the statistics and the search.
"""
