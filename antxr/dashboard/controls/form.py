"""A view's controls. Their values are all text, so that an address can hold them."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._inputs.description import Description
from ..._parameters.table import PARAMETERS, Control
from .block import Action, Element, box, element

Values = dict[str, str]
Options = Mapping[str, str] | Sequence[str]
"""Values, or values by their labels."""

FORMS = {"Re and Im": "real-imag", "Size and phase": "magnitude-phase"}
SCALES = {"Log": "log", "Linear": "linear"}
_MAX_LENGTH = 300
_VALUE = "{}"


class FieldError(InputError):
    """Wrong input, with the control that it came from."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key

    def __reduce__(self) -> tuple[Any, ...]:
        return FieldError, (self.key, str(self))


@dataclass
class Field:
    """One control and its value. Calling it gives its Element."""

    key: str
    kind: str
    label: str
    default: str
    on_change: Callable[[str], None]
    options: dict[str, str] = field(default_factory=dict)
    limits: tuple[int, int] = (0, _MAX_LENGTH)
    """The range of a slider's value, or of a text's length."""
    hint: str = ""
    error: str = ""

    def __post_init__(self) -> None:
        self.value = self.default

    def set(self, text: str) -> None:
        """Sets the value, unless the control does not offer it: an address can hold anything."""
        if self.kind == "slider":
            with suppress(ValueError):
                self.value = str(min(max(int(text), self.limits[0]), self.limits[1]))
        elif self.kind == "text":
            self.value = text[: self.limits[1]]
        elif text in self.options.values():
            self.value = text

    def enter(self, text: Any) -> None:
        """Sets the value as the visitor does, so that a change is acted on."""
        before = self.value
        self.set(str(text))
        if self.value != before:
            self.on_change(self.key)

    def __call__(self) -> Element:
        name = f"field-{re.sub(r'[^a-z0-9_]', '-', self.key)}"
        if self.kind == "buttons":
            return switch(name, self.options, self.value, self.enter)
        label, on = self.label, (self.key, self.enter)
        if self.kind == "choice":
            control = select(self.options, self.value, on)
        elif self.kind == "slider":
            label, (low, high) = label.replace(_VALUE, self.value), self.limits
            control = element("input", on=on, type="range", min=low, max=high, value=self.value)
        else:
            invalid = "true" if self.error else None
            control = text_box(
                self.value, on, self.limits[1], placeholder=self.hint, aria_invalid=invalid
            )
        return box("field", element("label", label, control, class_=name))

    def message(self) -> Element:
        return box("wrong", self.error)


class Form:
    """The fields of one view, by their keys in its address."""

    def __init__(self, on_change: Callable[[str], None]) -> None:
        self.fields: dict[str, Field] = {}
        self._on_change = on_change

    def text(self, key: str, label: str, default: str = "", hint: str = "") -> Field:
        return self._add(key, "text", label, default, hint=hint)

    def choice(self, key: str, label: str, options: Options, default: str | None = None) -> Field:
        """A menu. The first option is the default, unless one is named."""
        return self._choice(key, "choice", label, options, default)

    def buttons(self, key: str, options: Options) -> Field:
        return self._choice(key, "buttons", "", options, None)

    def degrees(self, key: str, label: str, most: int, default: int) -> Field:
        return self.slider(key, f"{label}: {_VALUE}°", most, default)

    def slider(self, key: str, label: str, most: int, default: int) -> Field:
        """A whole number from 0 to `most`. It is shown in place of any {} in the label."""
        return self._add(key, "slider", label, str(default), limits=(0, most))

    def hidden(self, key: str, default: str = "", length: int = _MAX_LENGTH) -> Field:
        """A field for state that belongs in the address, and has no one control."""
        return self._add(key, "text", "", default, limits=(0, length))

    def _choice(
        self, key: str, kind: str, label: str, options: Options, default: str | None
    ) -> Field:
        labelled = _labelled(options)
        first = next(iter(labelled.values()), "")
        return self._add(key, kind, label, first if default is None else default, options=labelled)

    def _add(self, key: str, kind: str, label: str, default: str, **details: Any) -> Field:
        self.fields[key] = Field(key, kind, label, default, self._on_change, **details)
        return self.fields[key]

    def __getitem__(self, key: str) -> str:
        return self.fields[key].value.strip()

    def values(self) -> Values:
        return {key: self[key] for key in self.fields}

    def defaults(self) -> Values:
        return {key: each.default for key, each in self.fields.items()}

    def changes(self) -> Values:
        """The values that differ from their defaults."""
        return {key: self[key] for key, each in self.fields.items() if self[key] != each.default}

    def update(self, values: Mapping[str, str]) -> None:
        """Sets values without acting on them, for changes that the view makes itself."""
        for key in values.keys() & self.fields.keys():
            self.fields[key].set(values[key])

    def report(self, error: Exception | None) -> None:
        """Puts the message beside the control that it names first, if it names one."""
        text, owner = str(error or ""), None
        if isinstance(error, FieldError):
            owner = self.fields.get(error.key)
        elif match := re.match(r"(\w+) (?:=|is|has|repeats|reaches|must)", text):
            owner = self.fields.get(match[1].removeprefix("half_"))
        for each in self.fields.values():
            each.error = text if each is owner else ""


def controls_of(kind: type[Description]) -> dict[str, Control]:
    """The text boxes that the table of parameters gives to a description, by name."""
    return {name: each for name in kind.parameter_names() if (each := PARAMETERS[name].control)}


def _labelled(options: Options) -> dict[str, str]:
    return dict(options) if isinstance(options, Mapping) else {each: each for each in options}


def line(*fields: Field) -> Element:
    """Sets controls side by side, with their messages below."""
    return element("div", box("line", *fields), [each.message for each in fields])


def text_box(
    value: str, on: tuple[str, Action], length: int = _MAX_LENGTH, **attributes: Any
) -> Element:
    return element(
        "input", on=on, type="text", value=value, maxlength=length, spellcheck="false", **attributes
    )


def select(options: Options, value: str, on: tuple[str, Action], **attributes: Any) -> Element:
    items = [element("option", label, value=each) for label, each in _labelled(options).items()]
    return element("select", items, on=on, value=value, **attributes)


def switch(name: str, options: Options, value: str, action: Action) -> Element:
    """A row of buttons, of which one is pressed."""
    buttons = [
        element(
            "button",
            label,
            on=(f"{name} {each}", lambda _, each=each: action(each)),  # type: ignore[misc]
            aria_pressed=str(each == value).lower(),
        )
        for label, each in _labelled(options).items()
    ]
    return box(f"switch {name}", buttons)
