"""From a sweep's model to values, errors and a verdict.

`scan` and `search` find the minima with cheap models. `descent` refines them with the full one,
taking the steps of `optimizer`. `posterior` sums them up, and `records` keeps one row a sweep.
`shared` and `response` find what all sweeps have in common. `hardware` and `causes` test what was
held. `estimate` gives values and errors in SI, and `verdict` says which sweeps can be trusted.
"""
