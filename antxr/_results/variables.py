"""Every variable's name, units, long name and description."""

from typing import Any, NamedTuple

import numpy as np

from .._physics.flags import REASONS, Flag


class Meaning(NamedTuple):
    units: str | None
    long_name: str
    description: str


_TABLE: dict[str, tuple[str | None, str, str]] = {
    # Inputs
    "half_length": ("m", "half-length", "L, from the centre to the tip"),
    "length": ("m", "length", "L, from the conducting plane to the tip"),
    "radius": ("m", "wire radius", "a, of the metal"),
    "gap": ("m", "feed gap", "between a dipole's arms, or between a monopole and its plane"),
    "angle": ("degree", "angle to the field", "between the wire and the anisotropy axis"),
    "sheath": ("m", "sheath thickness", "of a vacuum layer around the wire"),
    "shunt_capacitance": ("F", "shunt capacitance", "in parallel with the antenna"),
    "epsilon": ("1", "permittivity across the field", "relative; Stix's S"),
    "eta": ("1", "permittivity along the field", "relative; Stix's P"),
    "mu": ("1", "anisotropy parameter", "sqrt(abs(epsilon/eta))"),
    "electron_density": ("m-3", "electron density", "electrons in unit volume"),
    "magnetic_field": ("T", "magnetic field", "magnitude of the static field"),
    "collision_frequency": ("s-1", "electron collision frequency", "nu in U = 1 + i*nu/omega"),
    "ion_collision_frequency": ("s-1", "ion collision frequency", "the same for every ion"),
    "n_segments": ("1", "number of segments", "N, on each conductor"),
    "segmentation": (None, "segmentation", "uniform, graded or cubic(MAX, MIN)"),
    "voltage": ("V", "voltage", "a rod's potential, or the voltage across the feed gap"),
    "n_samples": ("1", "number of samples", "M, along the antenna"),
    "frequency": ("Hz", "frequency", "omega/(2*pi)"),
    # Results
    "impedance": ("ohm", "impedance", "Z at the terminals, with any shunt capacitance"),
    "impedance_theory": (
        "ohm",
        "closed-form impedance",
        "thin-wire formula: Shirokov (2018) eq. 19 for a rod, otherwise Balmain (1964)",
    ),
    "r_z_real": (
        "1",
        "departure of Re Z from the closed form",
        "Re(Z - Z_th)/Re(Z_th), NaN where Re(Z_th) is 0; not the solver's error",
    ),
    "r_z_imag": (
        "1",
        "departure of Im Z from the closed form",
        "Im(Z - Z_th)/Im(Z_th), NaN where Im(Z_th) is 0; not the solver's error",
    ),
    "discretization_error": (
        "1",
        "discretization error",
        "abs(Z(N) - Z(N/2))/abs(Z(N)); a fine graded mesh stands in where N/2 gives no coarser one",
    ),
    "electrical_length": (
        "1",
        "electrical length",
        "(omega/c)*L*sqrt(max(abs(epsilon) + abs(g), abs(q))), with "
        "q = epsilon*cos(angle)^2 + eta*sin(angle)^2; the model needs it well under 1",
    ),
    "quality_flag": (
        None,
        "quality flag",
        ". ".join(f"{flag.name}: {reason}" for flag, reason in REASONS.items()),
    ),
    "charge": ("C", "charge", "Q on the rod, the monopole or the dipole's upper arm"),
    "r_phi_real": (
        "1",
        "residual of the real potential",
        "rms of Re(potential - applied) over the samples on conductors, over abs(applied)",
    ),
    "r_phi_imag": (
        "1",
        "residual of the imaginary potential",
        "rms of Im(potential - applied) over the samples on conductors, over abs(applied)",
    ),
    "condition_number": ("1", "condition number", "of the full moment matrix, in the 2-norm"),
    "sigma": ("C m-2", "surface charge density", "sampled along the wire; 0 in the feed gap"),
    "sigma_theory": ("C m-2", "closed-form surface charge density", "Shirokov (2018) eq. 16"),
    "potential": ("V", "potential", "made by the computed charge"),
    "current": ("A", "current", "along the wire, without the shunt's; a rod is fed at z = -L"),
    "segment_sigma": (
        "C m-2",
        "surface charge density of a segment",
        "on the rod, the monopole or the dipole's upper arm (the lower arm is its mirror image, "
        "with opposite sign); padded with NaN",
    ),
    "segment_edge": (
        "m",
        "position of a segment's edge",
        "segment i lies between edges i and i + 1; padded with NaN",
    ),
    "z": ("m", "position along the wire", "from the centre, or from a monopole's plane"),
    "z_norm": ("1", "relative position along the wire", "z/L"),
    # Plasma
    "g": ("1", "gyrotropic permittivity", "off-diagonal element of the tensor; minus Stix's D"),
    "plasma_frequency": ("Hz", "plasma frequency", "of the electrons"),
    "gyro_frequency": ("Hz", "gyrofrequency", "of the electrons"),
    "upper_hybrid_frequency": (
        "Hz",
        "upper-hybrid frequency",
        "sqrt(plasma_frequency^2 + gyro_frequency^2)",
    ),
    "lower_hybrid_frequency": (
        "Hz",
        "lower-hybrid frequency",
        "highest zero of the collisionless epsilon below gyro_frequency; 0 with no ions or field",
    ),
    "resonance_cone_angle": (
        "degree",
        "resonance-cone angle",
        "from the field: atan(sqrt(-Re(epsilon)/Re(eta))); NaN where there is no cone",
    ),
    # Ionospheres
    "time": (None, "time", "UTC"),
    "altitude": ("m", "altitude", "above the ground"),
    "latitude": ("degrees_north", "latitude", "geodetic"),
    "longitude": ("degrees_east", "longitude", "geographic"),
    "magnetic_dip": ("degree", "magnetic dip", "of the field below the horizontal"),
    "electron_temperature": ("K", "electron temperature", "not used by the cold-plasma model"),
    "ion_temperature": ("K", "ion temperature", "not used by the cold-plasma model"),
    "neutral_temperature": ("K", "neutral temperature", "not used by the cold-plasma model"),
    "neutral_density": ("m-3", "neutral density", "molecules and atoms in unit volume"),
    # Measurements, comparisons and fits
    "sweep": ("1", "sweep", "its number in the file"),
    "impedance_magnitude": ("ohm", "impedance magnitude", "abs(Z)"),
    "impedance_uncertainty": (
        "ohm",
        "impedance uncertainty",
        "one standard deviation of abs(Z), or of each of Re Z and Im Z",
    ),
    "impedance_model": ("ohm", "model impedance", "at the measured frequencies"),
    "impedance_measured": ("ohm", "measured impedance", "as read"),
    "impedance_magnitude_measured": ("ohm", "measured impedance magnitude", "as read"),
    "residual": ("ohm", "residual", "model minus measurement: of Z, or of abs(Z) without a phase"),
    "relative_residual": ("1", "relative residual", "residual over the measured abs(Z)"),
    "rms_residual": ("ohm", "rms residual", "of abs(residual), over frequency"),
    "rms_relative_residual": ("1", "rms relative residual", "of abs(relative_residual)"),
    "median_relative_residual": ("1", "median relative residual", "of abs(relative_residual)"),
    "reduced_chi_square": (
        "1",
        "reduced chi-square",
        "sum of squared residuals over impedance_uncertainty, for each degree of freedom",
    ),
    "n_points": ("1", "points compared", "frequencies with both a model and a measured value"),
    "parameter": (None, "fitted parameter", "its name"),
    "other_parameter": (None, "other fitted parameter", "its name"),
    "correlation": ("1", "correlation", "between the errors of two fitted parameters"),
    "converged": (None, "converged", "whether least squares reached a minimum"),
    "determined": (None, "determined", "whether the data fix this parameter"),
    "describes_data": (None, "model describes the data", "whether the residuals look like noise"),
    # Combined runs
    "run": (None, "run", "the catalogue entry's name or id"),
    "antenna": (None, "antenna", "its type"),
    "medium": (None, "medium", "its type"),
    "method": (None, "method", "its type"),
    "caveat": (None, "caveat", "whether the run is synthetic, or rests on assumed dimensions"),
}
VARIABLES = {name: Meaning(*row) for name, row in _TABLE.items()}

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
