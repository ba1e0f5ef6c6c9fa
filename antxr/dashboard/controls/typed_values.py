"""Reads what is typed in a control as a value of a recipe."""

import re
from contextlib import suppress
from typing import Any

from ..._errors import InputError
from ..._inputs.parameters import checked
from .form import FieldError, Values


def one(values: Values, key: str, name: str | None = None) -> Any:
    """A number, or text with its unit, for the parameter `name`; by default that is `key`."""
    return _value(values[key], key, name or key)


def several(values: Values, key: str, n_steps: int = 21) -> Any:
    """One value, a list with commas, or a range LOW..HIGH: of whole numbers for N, else log."""
    text = values[key]
    if ".." in text:
        start, stop = (_value(end, key, key) for end in text.split("..", 1))
        return {"start": start, "stop": stop} | (
            {} if key == "n_segments" else {"num": n_steps, "scale": "log"}
        )
    items = [_value(item, key, key) for item in re.split(r"[,;](?![^(]*\))", text)]
    return items if len(items) > 1 else items[0]


def whole(values: Values, key: str, least: int, most: int) -> int:
    text = values[key]
    if not text.isdecimal() or not least <= int(text) <= most:
        raise FieldError(key, f"Give a whole number from {least} to {most:,}, this page's limit.")
    return int(text)


def number(values: Values, key: str) -> float:
    try:
        return float(values[key])
    except ValueError:
        raise FieldError(key, f"{values[key]!r} is not a number.") from None


def in_si(name: str, value: Any) -> float:
    return float(checked(name, value))


def typed(value: Any) -> str:
    """A recipe's value, as it would be typed. A sweep gives its first value."""
    if isinstance(value, dict):
        return typed(value["start"])
    if isinstance(value, list):
        return typed(value[0])
    return f"{value:g}" if isinstance(value, float) else str(value)


def _value(text: str, key: str, name: str) -> Any:
    text = text.strip()
    try:
        checked(name, text)
    except InputError as error:
        raise FieldError(key, str(error)) from None
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
