"""The controls that make each parameter held, free or shared, and the [fit] that they make."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...._analysis.fitting.model.parameters import FREE, INSTRUMENT
from ...._analysis.fitting.run.setup import RESPONSE
from ...._inputs.instrument import NOISE_ONLY
from ...._inputs.media import WARM_ONLY
from ...._parameters.table import PARAMETERS
from ...controls.block import Element, box, element, heading, section
from ...controls.form import FieldError, Form, Values, line, select
from ...controls.medium import is_warm
from ...controls.typed_values import one

_ROLES = ("held", "free", "shared")
_BAND = {"fit_from": "Lowest frequency", "fit_to": "Highest frequency"}


class Roles:
    """A menu for each parameter. The form's `free` and `shared` list those with these roles."""

    def __init__(self, form: Form, on_change: Callable[[], None]) -> None:
        self._form, self._on_change = form, on_change
        free = form.hidden("free", "electron_density,collision_frequency,sheath")
        form.hidden("shared")
        known = form.text("uncertainty", "Known to within (1σ)", hint="radius=0.5 mm; gain=5 %")
        band = [form.text(key, label, hint="the file's") for key, label in _BAND.items()]
        folded = section(
            "Band",
            lambda: " to ".join(filter(None, (form[key] for key in _BAND))) or "all",
            line(*band),
        )
        self.controls = [heading("To fit"), self._roles, free.message, folded, line(known)]

    def _roles(self) -> list[Element]:
        values = self._form.values()
        roles = dict.fromkeys(_offered(values), "held")
        roles |= {name: role for role in _ROLES[1:] for name in _named(values, role)}
        lines = {
            name: element(
                "label",
                _label(name),
                select(_roles_of(name), role, (f"role {name}", partial(self._assign, name))),
                class_=f"role {role} role-{name}",
            )
            for name, role in roles.items()
        }
        names = [name for name in (*INSTRUMENT, RESPONSE) if name in roles]
        fitted = [f"{_label(name)} {roles[name]}" for name in names if roles[name] != "held"]
        folded = [lines.pop(name) for name in names]
        return [
            box("roles", *lines.values()),
            section("The instrument's", ", ".join(fitted) or "all held", box("roles", folded)),
        ]

    def _assign(self, name: str, role: str) -> None:
        for key in _ROLES[1:]:
            others = [each for each in _named(self._form.values(), key) if each != name]
            self._form.update({key: ",".join([*others, name] if role == key else others)})
        self._on_change()


def _offered(values: Values) -> list[str]:
    """The parameters that the chosen antenna and plasma have."""
    absent = set() if is_warm(values) else {*WARM_ONLY, *NOISE_ONLY}
    if values["antenna"] != "structure":
        absent.add("azimuth")
    return [name for name in (*FREE, RESPONSE) if name not in absent]


def _roles_of(name: str) -> tuple[str, ...]:
    """A response of each sweep's own could draw any spectrum, so it cannot be free."""
    return ("held", "shared") if name == RESPONSE else _ROLES


def _named(values: Values, role: str) -> list[str]:
    return [name for name in _offered(values) if name in values[role].split(",")]


def fit_table(values: Values) -> dict[str, Any]:
    """The [fit] of a recipe, from the controls' values."""
    table: dict[str, Any] = {role: _named(values, role) for role in _ROLES[1:]}
    if not any(table.values()):
        raise FieldError("free", "Make at least one parameter free or shared.")
    if any(values[key] for key in _BAND):
        for key in (key for key in _BAND if not values[key]):
            raise FieldError(key, "Give both ends of the band to fit, or neither.")
        table["band"] = [one(values, key, "frequency") for key in _BAND]
    for text in filter(str.strip, values["uncertainty"].split(";")):
        name, separator, value = (part.strip() for part in text.partition("="))
        if not separator:
            raise FieldError("uncertainty", f"Write {text.strip()!r} as NAME=VALUE.")
        table.setdefault("uncertainty", {})[name.replace(" ", "_")] = value
    return table


def _label(name: str) -> str:
    if name == RESPONSE:
        return name
    return PARAMETERS[name].short or name.replace("_", " ")
