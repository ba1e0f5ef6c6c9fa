"""Every variable's name, units, long name and description: one table, a module to a subject."""

from typing import Any, NamedTuple

import numpy as np

from ..._physics.flags import Flag
from . import analysis, catalog, inputs, measurement, plasma, structure, wire


class Meaning(NamedTuple):
    units: str | None
    long_name: str
    description: str


_SUBJECTS = (inputs, wire, structure, plasma, measurement, analysis, catalog)
_ROWS = {name: row for subject in _SUBJECTS for name, row in subject.ROWS.items()}
VARIABLES = {name: Meaning(*row) for name, row in _ROWS.items()}
INPUT_NAMES = tuple(name for name in inputs.ROWS if name != "n_samples")
"""What can be swept."""
DERIVED_COORDINATES = ("epsilon", "eta", "mu")

ION_PREFIX = "ion_fraction_"
PLACES = ("time", "altitude", "latitude", "longitude")
"""Where and when. These are CF's standard names too."""
UNRESERVED = frozenset(
    (
        *("azimuth", "sheath_resistance", "n_panels", "gain", "gain_slope", "phase_offset"),
        *("series_resistance", "series_inductance", "cable_length", "cable_impedance"),
        *("velocity_factor", "power", "effective_length", *structure.ROWS),
        *("debye_length", "floating_potential", "speed"),
        *("impedance_phase", "resistance", "reactance"),
        *("impedance_phase_measured", "resistance_measured", "reactance_measured"),
        *("outlier", "resonance_in_band", "trusted", "reason"),
        *("model_error", "model_correction"),
        *("voltage_noise", "voltage_noise_model", "voltage_noise_measured"),
        *("halo_fraction", "halo_temperature", "channel_width", "background", "background_slope"),
    )
)
"""A user's label may have one of these names. Each new name joins them, or programs would break."""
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
