"""The results of structures: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
    "impedance_matrix": (
        "ohm",
        "impedance matrix",
        "the voltage at open_port for unit current into driven_port, with all other ports open",
    ),
}
