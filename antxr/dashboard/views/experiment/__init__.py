"""The Experiment view, with the controls that only it has.

`source` reads the measurement, and `settings` sets the controls that go with it. `instrument`
calibrates it, `roles` says what to fit, and `fitting` runs the fit. `view` draws the outcome.
"""
