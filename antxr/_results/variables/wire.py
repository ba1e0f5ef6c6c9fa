"""The results of `solve`: units, long name and description."""

from ..._physics.flags import REASONS

ROWS: dict[str, tuple[str | None, str, str]] = {
    "impedance": ("ohm", "impedance", "Z at the terminals, with any shunt capacitance"),
    "impedance_theory": (
        "ohm",
        "closed-form impedance",
        "thin-wire formula: Shirokov (2018) eq. 19 for a rod, otherwise Balmain (1964); "
        "it is cold and ignores gap, so it is off by about the share of the length in the gap",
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
        "abs(Z(N) - Z(N/2))/abs(Z(N)); a fine graded mesh stands in where N/2 gives no coarser "
        "one; for a structure or in a warm plasma, the largest such change of any impedance or "
        "effective length; in a warm plasma, plus half the change on doubling the grid's step",
    ),
    "resistance_error": (
        "1",
        "discretization error of the resistance",
        "as discretization_error, but of Re Z and relative to Re Z, or to 1e-9 of abs(Z) if that "
        "is more; for a structure, the largest over its ports",
    ),
    "noise_error": (
        "1",
        "discretization error of the noise",
        "as resistance_error, but of voltage_noise",
    ),
    "electrical_length": (
        "1",
        "electrical length",
        "(omega/c)*L*sqrt(max(abs(epsilon) + abs(g), abs(q))), with "
        "q = epsilon*cos(angle)^2 + eta*sin(angle)^2; L is half a structure's span; "
        "the model needs it well under 1",
    ),
    "quality_flag": (
        None,
        "quality flag",
        ". ".join(f"{flag.name}: {reason}" for flag, reason in REASONS.items()),
    ),
    "power": (
        "W",
        "power",
        "Re(V*conj(I))/2 at the terminals; V is a peak value",
    ),
    "effective_length": (
        "m",
        "effective length",
        "integral of the current along the antenna, over the current at the terminals",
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
    "n_samples": ("1", "number of samples", "M, along the antenna"),
    "z": ("m", "position along the wire", "from the centre, or from a monopole's plane"),
    "z_norm": ("1", "relative position along the wire", "z/L"),
}
