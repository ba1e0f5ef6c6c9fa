"""The physics, on plain arrays: SI units, time dependence exp(−iωt), no xarray and no files.

`medium` turns a plasma into its permittivities and its sheath. One of three solvers then finds the
charge: `wire` for a straight antenna in a cold medium, `warm` for one in a warm plasma, and
`structure` for wires and bodies. `instrument` turns their results into what a receiver reads, and
`flags` holds the limits beyond which a point is marked.

Numbers in brackets are equations of E. A. Shirokov (2018). A straight antenna's meshes and kernels
measure lengths in units of L, the distance from the centre to the tip, and take the wire's
equivalent radius b as `log_radius` = ln(b/L).
"""
