"""The controls for a medium, and the table of a recipe that they make."""

from collections.abc import Mapping
from typing import Any

from ..._inputs.ions import ATOMIC_WEIGHTS
from .block import heading, note, when
from .form import Form, Values, line
from .typed_values import number, one, typed

_MEDIA = {"Plasma": "cold_plasma", "Ionosphere": "ionosphere", "ε, η or μ": "tensor"}
_IONS = {ion: {ion: 1} for ion in ATOMIC_WEIGHTS} | {
    "half O+, half H+": {"O+": 0.5, "H+": 0.5},
    "none": {},
}
_PLASMA = ("electron_density", "magnetic_field", "collision_frequency")
_PLACE = ("latitude", "longitude", "altitude")
_UNSTATED: dict[str, dict[str, Any]] = {
    "cold_plasma": {"collision_frequency": 0},
    "ionosphere": dict.fromkeys(("time", *_PLACE), ""),
    "tensor": {"epsilon": 1, "eta": 1},
}


def medium_controls(form: Form) -> list[Any]:
    kinds = {
        "cold_plasma": [
            line(
                form.text("electron_density", "Density", "1e5 cm^-3"),
                form.text("magnetic_field", "Magnetic field", "50000 nT"),
            ),
            line(
                form.text("collision_frequency", "Collisions (s⁻¹)", "2e4"),
                form.choice("ions", "Ions", list(_IONS), "O+"),
            ),
        ],
        "ionosphere": [
            line(
                form.text("time", "Time (UTC)", "2020-03-20T12:00"),
                form.text("altitude", "Altitude", "300 km"),
            ),
            line(
                form.text("latitude", "Latitude (°N)", "65"),
                form.text("longitude", "Longitude (°E)", "19"),
                form.text("f107", "F10.7", "70"),
            ),
            note("A model. Assumed: all ions O+, and electrons at the neutral temperature."),
        ],
        "tensor": [
            line(
                form.text("epsilon", "ε, across", "1"),
                form.text("eta", "η, along", "-100"),
                form.text("mu", "or μ", hint="√|ε/η|"),
            ),
            note("Loss is a positive imaginary part, as in 1+0.05j. μ, if given, replaces η."),
        ],
    }
    return [
        heading("Medium"),
        line(form.buttons("medium", _MEDIA)),
        when(lambda: True, lambda: kinds[form["medium"]]),
    ]


def medium_table(values: Values) -> dict[str, Any]:
    kind = values["medium"]
    if kind == "ionosphere":
        place = {key: one(values, key) for key in _PLACE if values[key]}
        time = {"time": values["time"]} if values["time"] else {}
        return {"type": kind, **time, **place, "f107": number(values, "f107")}
    if kind == "tensor":
        keys = ("epsilon", "mu" if values["mu"] else "eta")
        return {"type": kind, **{key: one(values, key) for key in keys if values[key]}}
    # Never the kind as it was given: a profile would name a file.
    plasma = {key: one(values, key) for key in _PLASMA}
    return {"type": "cold_plasma", **plasma, "ions": _IONS[values["ions"]]}


def medium_values(table: Mapping[str, Any]) -> Values:
    """A shipped medium, as it would be typed."""
    given = _UNSTATED[table["type"]] | dict(table)
    ions = given.pop("ions", _IONS["O+"])
    return {key: typed(value) for key, value in given.items()} | {
        "medium": table["type"],
        "ions": next(name for name, shares in _IONS.items() if shares == ions),
    }
