"""What a fit assumes: the parameters, the prediction and the likelihood.

A `flight` holds the measured sweeps, and `screening` sets the damaged ones aside. Each other sweep
becomes a `spectrum` and a `sweep_model`. That maps the coordinates of `parameters` to a reading,
through `prediction` and the smooth errors. `likelihood` scores what is left. `observables` says how
an impedance and a noise spectrum differ.
"""
