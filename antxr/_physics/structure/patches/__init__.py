"""Meshes a conductor that has an imported surface, whatever the state of its triangles.

Nothing is simplified, and no topology is needed: parts may overlap, leak or have no thickness.
`fragments` cuts the triangles into small convex polygons. `exposure` casts rays from them, to
drop those that the rest of the conductor hides. `patch` holds all the fragments in one box of
space, which share one unknown charge, and replaces them by a few parallelograms with the same
moments. `refinement` cuts the patches wherever the `residuals` of a solve in vacuum show that it
matters most. `slots` casts the same `rays` to find the area that a sheath leaves wet.

The package uses numba, so it is imported only when a surface is first meshed.
"""
