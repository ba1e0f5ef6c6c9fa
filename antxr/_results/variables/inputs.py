"""The inputs of `solve`: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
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
}
