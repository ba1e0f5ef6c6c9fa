"""Impedance of antennas in magnetised plasma, by the method of moments, as xarray Datasets.

Describe an antenna (`Dipole`, `Structure`, …) and a medium (`ColdPlasma`, `WarmPlasma` or
`Medium`), and pass them to `solve`. `save` writes the result as netCDF. `read_measurement` reads a
measured spectrum, and `compare` and `fit` set it against the model. Plots are in `antxr.plots`.

Units are SI, and time dependence is exp(−iωt).
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import InputError, MissingHintError, ValidityWarning
from ._inputs.antennas import Dipole, Monopole, Rod
from ._inputs.instrument import Instrument
from ._inputs.media import ColdPlasma, Medium, WarmPlasma
from ._inputs.methods import Collocation, Galerkin
from ._inputs.parts import Box, Cylinder, Plate, Sphere, Surface, Wire
from ._inputs.structure import Structure
from ._results.admission import to_convention
from ._results.real import to_real
from ._results.validity import flag_summary
from ._solve.closed_form import closed_form
from ._solve.floating_sheath import floating_sheath
from ._solve.potential_map import potential_map
from ._solve.rerun import rerun
from ._solve.solve import solve
from ._version import __version__

if TYPE_CHECKING:
    from ._analysis.calibrate import calibrate
    from ._analysis.compare import compare
    from ._analysis.fit import fit
    from ._catalog.catalog import Catalog
    from ._io.export import export
    from ._io.netcdf.load import load
    from ._io.netcdf.save import save
    from ._ionosphere.ionosphere import ionosphere
    from ._readers.measurement import read_measurement
    from ._readers.profile import read_profile
    from ._recipes.presets import preset, presets
    from ._recipes.published import published_comparisons
    from ._recipes.recipe import Recipe
    from ._recipes.shipped import examples

# These are imported at their first use, so that a script that only solves starts sooner.
_LATER = {
    "calibrate": "_analysis.calibrate",
    "compare": "_analysis.compare",
    "fit": "_analysis.fit",
    "Catalog": "_catalog.catalog",
    "export": "_io.export",
    "load": "_io.netcdf.load",
    "save": "_io.netcdf.save",
    "ionosphere": "_ionosphere.ionosphere",
    "read_measurement": "_readers.measurement",
    "read_profile": "_readers.profile",
    "preset": "_recipes.presets",
    "presets": "_recipes.presets",
    "published_comparisons": "_recipes.published",
    "Recipe": "_recipes.recipe",
    "examples": "_recipes.shipped",
}

__all__ = [
    "Box",
    "Catalog",
    "ColdPlasma",
    "Collocation",
    "Cylinder",
    "Dipole",
    "Galerkin",
    "InputError",
    "Instrument",
    "Medium",
    "MissingHintError",
    "Monopole",
    "Plate",
    "Recipe",
    "Rod",
    "Sphere",
    "Structure",
    "Surface",
    "ValidityWarning",
    "WarmPlasma",
    "Wire",
    "__version__",
    "calibrate",
    "closed_form",
    "compare",
    "examples",
    "export",
    "fit",
    "flag_summary",
    "floating_sheath",
    "ionosphere",
    "load",
    "potential_map",
    "preset",
    "presets",
    "published_comparisons",
    "read_measurement",
    "read_profile",
    "rerun",
    "save",
    "solve",
    "to_convention",
    "to_real",
]


if not TYPE_CHECKING:  # which would then accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'antxr' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f".{_LATER[name]}", __name__), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
