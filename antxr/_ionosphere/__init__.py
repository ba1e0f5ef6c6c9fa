"""A model ionosphere, for when the plasma around an antenna was not measured.

`ionosphere` takes times and places to three empirical models: PyIRI for the electron density, IGRF
for the magnetic field, and NRLMSIS for the neutral gas, from which the collision frequency follows.
It returns a profile like that of `read_profile`. `along` takes the times and places from the sweeps
of a measured flight. The models' packages are optional, and are imported when called.
"""
