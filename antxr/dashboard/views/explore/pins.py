"""Pinned curves, each kept as the values of the controls that made it."""

from collections.abc import Mapping
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

from ...controls.form import Form, Values

MAX_PINS = 4
_DISPLAY = ("quantity", "form", "scale", "lower", "at")
_LONGEST_LABEL = 50


class Pins:
    """The newest few pins of a view with this form."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self.inputs: list[Values] = []

    def add(self, values: Values) -> None:
        defaults = self._form.defaults()
        pin = values | {key: defaults[key] for key in _DISPLAY}
        if pin not in self.inputs:
            self.inputs = [*self.inputs, pin][-MAX_PINS:]

    def restore(self, query: Mapping[str, str]) -> None:
        texts = (query.get(f"pin{index}") for index in range(MAX_PINS))
        self.inputs = [self._read(text) for text in texts if text is not None]

    def _read(self, text: str) -> Values:
        """Reads a pin from an address, through copies of the controls, which check its values."""
        form = Form(lambda _: None)
        form.fields = {key: replace(each) for key, each in self._form.fields.items()}
        form.update(dict(parse_qsl(text, keep_blank_values=True)))
        return form.values()

    def address(self) -> Values:
        defaults = self._form.defaults()
        return {
            f"pin{index}": urlencode(_differences(pin, defaults))
            for index, pin in enumerate(self.inputs)
        }


def _differences(pin: Values, others: Values) -> Values:
    return {key: text for key, text in pin.items() if text != others[key] and key not in _DISPLAY}


def pin_label(number: int, pin: Values, current: Values) -> str:
    """Says how the pinned curve differs from the present one.

    A difference is stated whole or not at all, since part of a number would be another number.
    """
    changes = [
        f"{key.replace('_', ' ')} {text or 'none'}"
        for key, text in _differences(pin, current).items()
    ]
    stated = changes[:2]
    while len(stated) > 1 and len(", ".join(stated)) > _LONGEST_LABEL:
        stated.pop()
    if len(stated) < len(changes):
        stated.append("…")
    return f"pin {number}: {', '.join(stated)}" if stated else f"pin {number}"
