"""Checks the keys of a recipe's tables, and turns a table into an object or into Python source.

In these functions `place` and `section` name the table, for error messages.
"""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from .._errors import InputError, unknown_name
from .._inputs.description import Description
from .ranges import as_python, expanded


def check_keys(place: str, table: Mapping[str, Any], known: Iterable[str]) -> None:
    for key in table:
        if key not in known:
            raise unknown_name(f"key in {place}", key, sorted(known))


def require(place: str, table: Mapping[str, Any], keys: Iterable[str]) -> None:
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"{place} lacks {' and '.join(missing)}.")


def take(table: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """Removes these keys from the table, and returns those that it had with their values."""
    return {key: table.pop(key) for key in keys if key in table}


def field_names(kinds: Iterable[type]) -> list[str]:
    """Returns the arguments of these dataclasses that a recipe may give."""
    return [
        each.name for kind in kinds for each in fields(kind) if each.init and each.name != "origin"
    ]


def type_of(section: str, table: dict[str, Any], known: Iterable[str]) -> str:
    """Removes the table's `type` and returns it. It must be one of those `known`."""
    if "type" not in table:
        raise InputError(f"[{section}] lacks type. Choose from: {', '.join(known)}.")
    kind = table.pop("type")
    if not isinstance(kind, str) or kind not in known:
        raise unknown_name(f"type of {section}", kind, known)
    return kind


def description(section: str, kind: type[Description], table: dict[str, Any], **made: Any) -> Any:
    """Makes an antenna, medium, method or instrument of the class `kind` from its table.

    `made` are further arguments, which the table does not hold as plain values.
    """
    of_type = "" if kind.kind == section else f" of type {kind.kind}"
    check_keys(f"[{section}]{of_type}", table, field_names([kind]))
    require(f"[{section}]", table | made, required_names(kind))
    return kind(**expanded_values(table), **made)


def expanded_values(table: dict[str, Any]) -> dict[str, Any]:
    """Returns the table with each range replaced by its values."""
    return {
        key: value if key in ("ions", "time") else expanded(key, value)
        for key, value in table.items()
    }


def call_source(function: str, table: dict[str, Any], *leading: str) -> str:
    """Writes a Python call, with the expressions `leading` and then the table as keywords."""

    def source(key: str, value: Any) -> str:
        if key == "time":
            return repr([str(each) for each in value] if isinstance(value, list) else str(value))
        return repr(value) if key == "ions" else as_python(key, value)

    keywords = (f"{key}={source(key, value)}" for key, value in table.items())
    return f"{function}({', '.join([*leading, *keywords])})"


def file_at(folder: Path, path: Any) -> Path:
    if not isinstance(path, str):
        raise InputError(f"path = {path!r:.60} must be a file's name in quotes.")
    return folder / Path(path).expanduser()


def required_names(kind: type) -> list[str]:
    return [each.name for each in fields(kind) if each.init and each.default is MISSING]
