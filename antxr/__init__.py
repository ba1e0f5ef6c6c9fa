"""Impedance of antennas in magnetised plasma, by the method of moments, as xarray Datasets.

SI units, with time dependence exp(−iωt). Start with `solve`. Plots are in `antxr.plots`.
"""

from ._analysis.compare import compare
from ._analysis.fit import fit
from ._catalog.catalog import Catalog
from ._datasets.antennas import Dipole, Monopole, Rod
from ._datasets.closed_form import closed_form
from ._datasets.convention import to_convention
from ._datasets.ionosphere import ionosphere
from ._datasets.media import ColdPlasma, Medium
from ._datasets.methods import Collocation, Galerkin
from ._datasets.potential_map import potential_map
from ._datasets.rerun import rerun
from ._datasets.solve import solve
from ._datasets.validity import flag_summary
from ._errors import InputError, MissingHintError, ValidityWarning
from ._io.export import export
from ._io.netcdf_load import load
from ._io.netcdf_save import save
from ._io.presets import preset, presets
from ._io.readers.measurement import read_measurement
from ._io.readers.profile import read_profile
from ._io.recipe import Recipe
from ._io.shipped import examples
from ._version import __version__

__all__ = [
    "Catalog",
    "ColdPlasma",
    "Collocation",
    "Dipole",
    "Galerkin",
    "InputError",
    "Medium",
    "MissingHintError",
    "Monopole",
    "Recipe",
    "Rod",
    "ValidityWarning",
    "__version__",
    "closed_form",
    "compare",
    "examples",
    "export",
    "fit",
    "flag_summary",
    "ionosphere",
    "load",
    "potential_map",
    "preset",
    "presets",
    "read_measurement",
    "read_profile",
    "rerun",
    "save",
    "solve",
    "to_convention",
]
