"""Comparisons and fits: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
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
}
