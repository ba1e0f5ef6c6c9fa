"""Every variable's name, units, long name and description: one table, a module to a subject.

The rows of the inputs come from the table of parameters.
"""

from typing import Any

import numpy as np

from ..._parameters.table import PARAMETERS, Meaning
from ..._physics.flags import Flag
from . import analysis, catalog, measurement, plasma, structure, wire

VARIABLES = {name: record.meaning for name, record in PARAMETERS.items()}
for _subject in (wire, structure, plasma, measurement, analysis, catalog):
    VARIABLES |= {name: Meaning(*row) for name, row in _subject.ROWS.items()}
INPUT_NAMES = tuple(PARAMETERS)
"""What can be swept."""
DERIVED_COORDINATES = ("epsilon", "eta", "mu")

ION_PREFIX = "ion_fraction_"
PLACES = ("time", "altitude", "latitude", "longitude")
"""Where and when. These are CF's standard names too."""
_FIRST_RELEASE_NAMES = """
altitude angle antenna caveat charge collision_frequency condition_number converged correlation
current describes_data determined discretization_error electrical_length electron_density
electron_temperature epsilon eta frequency g gap gyro_frequency half_length impedance
impedance_magnitude impedance_magnitude_measured impedance_measured impedance_model impedance_theory
impedance_uncertainty ion_collision_frequency ion_temperature latitude length longitude
lower_hybrid_frequency magnetic_dip magnetic_field median_relative_residual medium method mu
n_points n_samples n_segments neutral_density neutral_temperature other_parameter parameter
plasma_frequency potential quality_flag r_phi_imag r_phi_real r_z_imag r_z_real radius
reduced_chi_square relative_residual residual resonance_cone_angle rms_relative_residual
rms_residual run segment_edge segment_sigma segmentation sheath shunt_capacitance sigma sigma_theory
sweep time upper_hybrid_frequency voltage z z_norm
"""
UNRESERVED = frozenset(VARIABLES) - set(_FIRST_RELEASE_NAMES.split())
"""A user's label may have any name that came after the first release, or programs would break."""
_ERRORS = {
    "_std": ("uncertainty of {}", "one standard deviation"),
    "_systematic": (
        "systematic uncertainty of {}",
        "one standard deviation, from the held parameters' uncertainty and the model's own error",
    ),
}


def is_known(name: str) -> bool:
    stems = (name, *(name.removesuffix(suffix) for suffix in _ERRORS))
    return name.startswith(ION_PREFIX) or any(stem in VARIABLES for stem in stems)


def is_namesake(name: Any, label: Any) -> bool:
    """Whether this coordinate is a user's own, and only shares its name with one in the table."""
    return name in UNRESERVED and label.attrs.get("description") != VARIABLES[name].description


def meaning(name: str) -> Meaning:
    """A variable's row in the table. Ion fractions and standard deviations follow a pattern."""
    if name.startswith(ION_PREFIX):
        return Meaning("1", f"fraction of {ion_of(name)} ions", "over the electron density")
    for suffix, (long_name, description) in _ERRORS.items():
        if name.endswith(suffix) and name not in VARIABLES:
            of = VARIABLES[name.removesuffix(suffix)]
            return Meaning(of.units, long_name.format(of.long_name), description)
    return VARIABLES[name]


def attributes(name: str) -> dict[str, Any]:
    units, long_name, description = meaning(name)
    result: dict[str, Any] = {"long_name": long_name, "description": description}
    if units is not None:
        result["units"] = units
    if name in PLACES:
        result["standard_name"] = name
    if name == "altitude":
        result["positive"] = "up"
    if units == "K":
        result["units_metadata"] = "temperature: on_scale"
    if name == "quality_flag":
        result["flag_masks"] = np.array(list(Flag), dtype=np.int16)
        result["flag_meanings"] = " ".join(str(flag.name) for flag in Flag)
    return result


def ion_variable(ion: str) -> str:
    """The name under which an ion's fraction is recorded: "O+" is ion_fraction_O."""
    if ion[0].isdigit():
        return f"{ION_PREFIX}mass_{ion.replace('.', 'p')}"
    return ION_PREFIX + ion.removesuffix("+")


def ion_of(variable: str) -> str:
    """The inverse of `ion_variable`."""
    name = variable.removeprefix(ION_PREFIX)
    if name.startswith("mass_"):
        return name.removeprefix("mass_").replace("p", ".")
    return name if name == "cluster" else name + "+"
