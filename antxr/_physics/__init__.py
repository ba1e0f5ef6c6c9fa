"""The physics, on plain arrays: SI units, time dependence exp(−iωt), no xarray and no files.

Numbers in brackets are equations of E. A. Shirokov (2018). Meshes and kernels measure lengths in
units of L, the distance from the centre to the tip, and take the wire's equivalent radius b as
`log_radius` = ln(b/L).
"""
