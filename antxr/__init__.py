"""Impedance of antennas in magnetised plasma, by the method of moments, as xarray Datasets.

SI units, with time dependence exp(−iωt). Start with `solve`. Plots are in `antxr.plots`.
"""

from ._datasets.antennas import Dipole, Monopole, Rod
from ._datasets.convention import to_convention
from ._datasets.media import ColdPlasma, Medium
from ._datasets.methods import Collocation, Galerkin
from ._datasets.potential_map import potential_map
from ._datasets.rerun import rerun
from ._datasets.solve import solve
from ._errors import InputError, ValidityWarning
from ._io.netcdf_load import load
from ._io.netcdf_save import save
from ._version import __version__
