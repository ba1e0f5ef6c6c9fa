"""Every variable's name, units, long name and description: one table, a module to a subject."""

from typing import Any, NamedTuple

import numpy as np

from ..._physics.flags import Flag
from . import analysis, catalog, inputs, measurement, plasma, wire


class Meaning(NamedTuple):
    units: str | None
    long_name: str
    description: str


_ROWS = inputs.ROWS | wire.ROWS | plasma.ROWS | measurement.ROWS | analysis.ROWS | catalog.ROWS
VARIABLES = {name: Meaning(*row) for name, row in _ROWS.items()}
INPUT_NAMES = tuple(name for name in inputs.ROWS if name != "n_samples")
"""What can be swept."""
DERIVED_COORDINATES = ("epsilon", "eta", "mu")

ION_PREFIX = "ion_fraction_"
_CF_STANDARD_NAMES = ("time", "altitude", "latitude", "longitude")


def meaning(name: str) -> Meaning:
    """From the table; ion fractions and standard deviations follow a pattern."""
    if name.startswith(ION_PREFIX):
        return Meaning("1", f"fraction of {ion_of(name)} ions", "over the electron density")
    if name.endswith("_std"):
        of = VARIABLES[name.removesuffix("_std")]
        return Meaning(of.units, f"uncertainty of {of.long_name}", "one standard deviation")
    return VARIABLES[name]


def attributes(name: str) -> dict[str, Any]:
    units, long_name, description = meaning(name)
    result: dict[str, Any] = {"long_name": long_name, "description": description}
    if units is not None:
        result["units"] = units
    if name in _CF_STANDARD_NAMES:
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
