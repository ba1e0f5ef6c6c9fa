"""Solves for the charge on wires and bodies in three dimensions, by Galerkin's method.

A `geometry` holds exact `shapes`, which `contact` has checked. A `mesh` divides its wires into
segments (`lines`) and its bodies into panels (`bodies_mesh`): graded triangles for simple parts
(`panels`), and `patches` for imported surfaces. `kernel` states the potential of a point charge,
`compiled` averages it over segments and panels, and `basis` and `wires` assemble the matrices.
`bodies` eliminates the panels' charges for one medium, and `responses` interpolates what is left
between the media of a `lattice`. `ports` adds each `body_sheath` and gives the impedances,
`solution` adds the error estimates and the flags, and `field` gives the potential around the
result. Lengths are in metres.
"""
