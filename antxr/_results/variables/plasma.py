"""What follows from the plasma, and its sheath: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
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
    "debye_length": ("m", "Debye length", "of the electrons: sqrt(epsilon_0*k*T/(n*e^2))"),
    "voltage_noise": (
        "V2 Hz-1",
        "voltage noise",
        "one-sided spectral density at the open terminals, shunt included",
    ),
    "voltage_noise_model": ("V2 Hz-1", "model voltage noise", "as the instrument would read it"),
    "voltage_noise_measured": ("V2 Hz-1", "measured voltage noise", "as read"),
    "floating_potential": (
        "V",
        "floating potential",
        "of a wire against the plasma, where it collects as many ions as electrons",
    ),
    "speed": ("m s-1", "flow speed", "of the plasma across the wire"),
}
