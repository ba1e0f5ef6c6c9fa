"""The variables that only a structure's result has, each with units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
    "impedance_matrix": (
        "ohm",
        "impedance matrix",
        "the voltage at open_port for unit current into driven_port, with all other ports open",
    ),
    "capacitance_matrix": (
        "F",
        "capacitance matrix",
        "Maxwell's: the charge on conductor with other_conductor at 1 V and the rest at 0; "
        "sheaths are included, and shunts are not",
    ),
    "element_sigma": (
        "C m-2",
        "surface charge density of an element",
        "with voltage across this port and the others open; a sheet's two sides are added; "
        "padded with NaN",
    ),
    "element_corners": (
        "m",
        "position of an element's corner",
        "a triangle's three corners, or the two ends of a wire's segment and NaN",
    ),
    "element_radius": ("m", "radius of an element", "of a wire's segment; 0 for a triangle"),
    "element_area": ("m2", "area of an element", "times element_sigma, it is the element's charge"),
    "element_conductor": (None, "conductor of an element", "its name"),
    "port": (None, "port", "its name; the other ports are open"),
    "driven_port": (None, "driven port", "its name"),
    "open_port": (None, "open port", "its name"),
    "conductor": (None, "conductor", "its name"),
    "other_conductor": (None, "other conductor", "its name"),
    "axis": (None, "axis", "x, y or z, of the structure's own axes"),
}
