"""The medium around an antenna.

`plasma` gives a cold plasma's permittivity tensor and characteristic frequencies, with a collision
frequency that `collisions` can estimate. `tensor` reduces any uniaxial tensor, as a tilted wire
sees it, to two complex numbers for the solvers. `sheath` estimates the layer around a floating
wire.
"""
