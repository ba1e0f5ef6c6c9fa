"""From a sweep's model to values, errors and a verdict.

`scan` and `search` find the minima with cheap models. `descent` refines them with the full one,
taking the steps of `optimizer`. `posterior` sums them up, and `records` keeps one row a sweep.
`shared` joins the rows, `hardware` tests what they rest on, and `estimate` gives values in SI.
`causes` diagnoses a misfit, and `verdict` says which sweeps can be trusted.
"""
