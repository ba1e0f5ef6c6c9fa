"""Measurements, profiles and ionospheres: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
    "time": (None, "time", "UTC"),
    "altitude": ("m", "altitude", "above the ground"),
    "latitude": ("degrees_north", "latitude", "geodetic"),
    "longitude": ("degrees_east", "longitude", "geographic"),
    "magnetic_dip": ("degree", "magnetic dip", "of the field below the horizontal"),
    "ion_temperature": ("K", "ion temperature", "not used by the cold-plasma model"),
    "neutral_temperature": ("K", "neutral temperature", "not used by the cold-plasma model"),
    "neutral_density": ("m-3", "neutral density", "molecules and atoms in unit volume"),
    "sweep": ("1", "sweep", "its number in the file"),
    "impedance_magnitude": (
        "ohm",
        "impedance magnitude",
        "abs(Z); with units 1, it is not calibrated",
    ),
    "impedance_phase": ("degree", "impedance phase", "arg(Z), in the Dataset's time_convention"),
    "resistance": ("ohm", "resistance", "Re(Z)"),
    "reactance": ("ohm", "reactance", "Im(Z), in the Dataset's time_convention"),
    "impedance_uncertainty": (
        "ohm",
        "impedance uncertainty",
        "one standard deviation of what was measured; for a complex Z, of each of its parts",
    ),
}
