"""Comparisons and fits: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
    "impedance_model": ("ohm", "model impedance", "as the instrument would read it"),
    "impedance_measured": ("ohm", "measured impedance", "as read"),
    "impedance_magnitude_measured": ("ohm", "measured impedance magnitude", "as read"),
    "impedance_phase_measured": ("degree", "measured impedance phase", "as read"),
    "resistance_measured": ("ohm", "measured resistance", "as read"),
    "reactance_measured": ("ohm", "measured reactance", "as read"),
    "residual": ("ohm", "residual", "model minus measurement, of the first measured quantity"),
    "relative_residual": (
        "1",
        "relative residual",
        "residual over abs(Z): the measured one, or else the model's; of a phase, in radians",
    ),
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
    "converged": (None, "converged", "whether the fit reached a minimum"),
    "determined": (None, "determined", "whether the data fix this parameter"),
    "describes_data": (
        None,
        "model describes the data",
        "whether the uncorrected model leaves only noise",
    ),
    "model_error": ("1", "model error", "rms size of the smooth correction that the data needed"),
    "model_correction": (
        "1",
        "smooth correction of the model",
        "the factor by which the fit corrects the model's reading",
    ),
    "response": (
        "1",
        "instrument's response",
        "a factor on the reading that all sweeps share; its geometric mean is 1",
    ),
    "outlier": (None, "outlier", "whether the fit set this point aside"),
    "resonance_in_band": (
        None,
        "resonance in the band",
        "whether the fitted upper-hybrid frequency was measured",
    ),
    "trusted": (
        None,
        "trusted",
        "undamaged and converged, with its resonance in the band and the density within 5 %",
    ),
    "reason": (None, "why not trusted", "empty for a trusted sweep"),
}
