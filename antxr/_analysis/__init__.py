"""Sets models against measurements: `calibrate`, `compare` and `fit`.

A measurement enters through `measured`, which gives its values in SI over sweeps and frequency.
`calibrate` removes the instrument from it, and returns another measurement. `compare` takes a model
that is already solved, and `matching` finds the measurement's frequencies, times or altitudes among
the model's. `fit` instead solves the model many times, through the package `fitting`, after `along`
has put each parameter on the measurement's sweeps. Both end in `residuals`, which passes the model
through the instrument and subtracts the measurement.
"""
