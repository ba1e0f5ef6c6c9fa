"""The controls for a medium, and the table of a recipe that they make."""

from collections.abc import Mapping
from typing import Any

from ..._inputs.ions import ATOMIC_WEIGHTS
from ..._inputs.media import WARM_ONLY, ColdPlasma, Medium, WarmPlasma
from .block import element, heading, note, when
from .form import FieldError, Form, Values, controls_of, line
from .typed_values import number, one, typed

_MEDIA = {"Plasma": "cold_plasma", "Ionosphere": "ionosphere", "ε, η or μ": "tensor"}
_IONS = {ion: {ion: 1} for ion in ATOMIC_WEIGHTS} | {
    "half O+, half H+": {"O+": 0.5, "H+": 0.5},
    "none": {},
}
_PLASMA = controls_of(ColdPlasma)
_THERMAL = {name: each for name, each in controls_of(WarmPlasma).items() if name in WARM_ONLY}
_PLACE = ("latitude", "longitude", "altitude")
_UNSTATED: dict[str, dict[str, Any]] = {
    "cold_plasma": {"collision_frequency": 0},
    "ionosphere": dict.fromkeys(("time", *_PLACE), ""),
    "tensor": {"epsilon": 1, "eta": 1},
}


def is_warm(values: Values) -> bool:
    """Whether the controls ask for a warm plasma. A view with no such control never does."""
    return values.get("electrons") == "warm" and values["medium"] != "tensor"


def warm_controls(form: Form) -> Any:
    """Cold or warm electrons. A field that `sheath_controls` has made already is shown again."""
    choice = line(form.buttons("electrons", {"Cold electrons": "cold", "Warm electrons": "warm"}))
    thermal = line(*(form.fields.get(key) or form.text(key, *box) for key, box in _THERMAL.items()))
    return when(
        lambda: form["medium"] != "tensor", choice, when(lambda: is_warm(form.values()), thermal)
    )


def medium_controls(form: Form) -> list[Any]:
    plasma = [form.text(key, *box) for key, box in _PLASMA.items()]
    kinds = {
        "cold_plasma": [
            line(*plasma[:2]),
            line(*plasma[2:], form.choice("ions", "Ions", list(_IONS), "O+")),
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
            note("A model. Assumed: all ions O+, and collisions at the neutral temperature."),
        ],
        "tensor": [
            line(*(form.text(key, *box) for key, box in controls_of(Medium).items())),
            note("Loss is a positive imaginary part, as in 1+0.05j. μ, if given, replaces η."),
        ],
    }
    return [
        heading("Medium"),
        line(form.buttons("medium", _MEDIA)),
        element("div", lambda: kinds[form["medium"]]),
    ]


def medium_table(values: Values) -> dict[str, Any]:
    """The [medium] of a recipe."""
    kind, thermal = values["medium"], _thermal_table(values)
    if kind == "ionosphere":
        place = {key: one(values, key) for key in _PLACE if values[key]}
        time = {"time": values["time"]} if values["time"] else {}
        return {"type": kind, **time, **place, "f107": number(values, "f107"), **thermal}
    if kind == "tensor":
        keys = ("epsilon", "mu" if values["mu"] else "eta")
        return {"type": kind, **{key: one(values, key) for key in keys if values[key]}}
    # Never the kind as it was given: a profile would name a file.
    plasma = {key: one(values, key) for key in _PLASMA}
    kind = "warm_plasma" if thermal else "cold_plasma"
    return {"type": kind, **plasma, **thermal, "ions": _IONS[values["ions"]]}


def _thermal_table(values: Values) -> dict[str, Any]:
    if not is_warm(values):
        return {}
    # The temperature is needed, and any other parameter is left out while its box is untouched.
    changed = [key for key, box in _THERMAL.items() if values[key] != box.text]
    table = {key: one(values, key) for key in ("electron_temperature", *changed)}
    if table.get("halo_fraction") and "halo_temperature" not in table:
        raise FieldError("halo_temperature", "Give the halo's temperature, such as 60 eV.")
    return table


def medium_values(table: Mapping[str, Any]) -> Values:
    """A shipped medium, as it would be typed."""
    electrons = "warm" if table["type"] == "warm_plasma" else "cold"
    kind = table["type"].replace("warm", "cold")  # one button stands for both
    optional = {key: box.text for key, box in _THERMAL.items() if key != "electron_temperature"}
    given = optional | _UNSTATED[kind] | dict(table)
    ions = given.pop("ions", _IONS["O+"])
    return {key: typed(value) for key, value in given.items()} | {
        "medium": kind,
        "electrons": electrons,
        "ions": next(name for name, shares in _IONS.items() if shares == ions),
    }
