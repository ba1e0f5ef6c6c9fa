"""A view's controls. Their values are all text, so that an address can hold them."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import panel as pn

from .._errors import InputError
from ._text import Text

Values = dict[str, str]

_MAX_LENGTH = 300
_COMPACT = """
label, .bk-slider-title { font-size: 12px; margin-bottom: 0; }
.bk-input { font-size: 13px; min-height: 27px !important; height: 27px !important; }
.bk-input { padding-top: 0 !important; padding-bottom: 0 !important; padding-left: 6px !important; }
.bk-btn { font-size: 12px; padding: 3px 8px; }
"""
LOOK: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (1, 5), "stylesheets": [_COMPACT]}


class FieldError(InputError):
    """Wrong input, with the control that it came from."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Field:
    def __init__(self, widget: Any, default: str) -> None:
        self.widget, self.default = widget, default
        self.message = Text(look="error")
        self.set(default)

    def get(self) -> str:
        value = self.widget.value
        return (
            ",".join(value) if isinstance(value, list) else str(value if value is not None else "")
        )

    def set(self, text: str) -> None:
        """A value that the control does not offer is ignored: an address can hold anything."""
        widget = self.widget
        if isinstance(widget, pn.widgets.IntSlider):
            with suppress(ValueError):
                widget.value = min(max(int(text), widget.start), widget.end)
        elif isinstance(widget, pn.widgets.CheckBoxGroup):
            widget.value = [each for each in text.split(",") if each in widget.values]
        elif isinstance(widget, pn.widgets.TextInput):
            widget.value = text[:_MAX_LENGTH]
        elif text in widget.values:
            widget.value = text


class Form:
    def __init__(self, on_change: Callable[[str], None]) -> None:
        self.fields: dict[str, Field] = {}
        self.message = Text(look="error")
        self._on_change, self._is_quiet = on_change, False

    def text(self, key: str, label: str, default: str = "", hint: str = "") -> Field:
        return self._add(
            key,
            default,
            pn.widgets.TextInput,
            label=label,
            placeholder=hint,
            max_length=_MAX_LENGTH,
        )

    def choice(
        self,
        key: str,
        label: str,
        options: Mapping[str, str] | Sequence[str],
        default: str | None = None,
    ) -> Field:
        """`options` are values, or values by their labels. The first is the default."""
        return self._add(
            key,
            _first(options) if default is None else default,
            pn.widgets.Select,
            label=label,
            options=options,
        )

    def buttons(self, key: str, options: Mapping[str, str]) -> Field:
        return self._add(
            key,
            _first(options),
            pn.widgets.RadioButtonGroup,
            options=options,
            color="primary",
            variant="outline",
        )

    def ticks(self, key: str, options: Mapping[str, str], default: str) -> Field:
        return self._add(key, default, pn.widgets.CheckBoxGroup, options=options)

    def slider(self, key: str, label: str, start: int, end: int, default: int) -> Field:
        return self._add(key, str(default), pn.widgets.IntSlider, label=label, start=start, end=end)

    def hidden(self, key: str) -> Field:
        """State that belongs in the address, and has no control of its own."""
        return self._add(key, "", pn.widgets.TextInput)

    def _add(self, key: str, default: str, kind: Any, **options: Any) -> Field:
        field = Field(
            kind(css_classes=[f"field-{re.sub(r'[^a-z0-9_]', '-', key)}"], **LOOK, **options),
            default,
        )
        field.widget.param.watch(lambda _: self._is_quiet or self._on_change(key), "value")
        self.fields[key] = field
        return field

    def values(self) -> Values:
        return {key: field.get().strip() for key, field in self.fields.items()}

    def defaults(self) -> Values:
        return {key: field.default for key, field in self.fields.items()}

    def changes(self) -> Values:
        """The values that differ from their defaults."""
        return {
            key: text for key, text in self.values().items() if text != self.fields[key].default
        }

    def update(self, values: Mapping[str, str]) -> None:
        with self.quietly():
            for key in values.keys() & self.fields.keys():
                self.fields[key].set(values[key])

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For changes that the view makes itself."""
        was_quiet, self._is_quiet = self._is_quiet, True
        try:
            yield
        finally:
            self._is_quiet = was_quiet

    def report(self, error: Exception | None) -> None:
        """Puts the message beside the control that it names first, or else above the plots."""
        text, owner = str(error or ""), None
        if isinstance(error, FieldError):
            owner = self.fields.get(error.key)
        elif match := re.match(r"(\w+) (?:=|is|has|repeats|reaches|must)", text):
            owner = self.fields.get(match[1].removeprefix("half_"))
        for field in self.fields.values():
            field.message.say(text if field is owner else "")
        self.message.say(
            ""
            if not error
            else text
            if owner is None
            else "The plots show the last good input. See the message beside the control."
        )


def _first(options: Mapping[str, str] | Sequence[str]) -> str:
    return next(iter(options.values() if isinstance(options, Mapping) else options), "")


def line(*fields: Field) -> pn.Column:
    """Controls side by side, with their messages below."""
    row = pn.Row(*(field.widget for field in fields), sizing_mode="stretch_width")
    return stack(row, *(field.message for field in fields))


def stack(*parts: Any, **options: Any) -> pn.Column:
    return pn.Column(*parts, sizing_mode="stretch_width", **options)


def heading(text: str) -> Text:
    return Text(text, look="heading")


def button(label: str, action: Callable[[], Any], **options: Any) -> pn.widgets.Button:
    widget = pn.widgets.Button(label=label, **(LOOK | {"sizing_mode": None} | options))
    widget.on_click(lambda _: action())
    return widget
