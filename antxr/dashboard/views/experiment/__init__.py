"""The Experiment view, with the controls that only it has.

`source` reads the measurement, `instrument` calibrates it, and `roles` says what to fit. `view`
fits
or compares and draws the outcome, and `findings` puts it into words.
"""
