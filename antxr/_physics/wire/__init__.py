"""A straight antenna in a cold medium, by the method of moments.

`points` flattens a block of inputs into a list of wires, each with its equivalent radius b.
`shapes` and `mesh` cut the half at z ≥ 0 into segments. A kernel, `collocation` or `galerkin`
(which uses `exterior_kernel`), gives the matrix of potentials, and `direct` solves it for the
segments' charges. `fast` gives the same results sooner, by interpolating over b with `tiles` and
`collocation_series`. `solution` gathers the impedance, its error estimate, `closed_forms`,
`distributions` and the flags. `field` maps the potential around a solved wire.
"""
