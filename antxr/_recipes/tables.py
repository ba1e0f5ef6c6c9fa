"""What all of a recipe's tables share: checking keys, and making a description or its source."""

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
    return {key: table.pop(key) for key in keys if key in table}


def field_names(kinds: Iterable[type]) -> list[str]:
    return [
        each.name for kind in kinds for each in fields(kind) if each.init and each.name != "origin"
    ]


def type_of(section: str, table: dict[str, Any], known: Iterable[str]) -> str:
    if "type" not in table:
        raise InputError(f"[{section}] lacks type. Choose from: {', '.join(known)}.")
    kind = table.pop("type")
    if not isinstance(kind, str) or kind not in known:
        raise unknown_name(f"type of {section}", kind, known)
    return kind


def description(section: str, kind: type[Description], table: dict[str, Any], **made: Any) -> Any:
    """`made` are arguments that the table does not hold as plain values."""
    of_type = "" if kind.kind == section else f" of type {kind.kind}"
    check_keys(f"[{section}]{of_type}", table, field_names([kind]))
    require(f"[{section}]", table | made, required_names(kind))
    return kind(**expanded_values(table), **made)


def expanded_values(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value if key in ("ions", "time") else expanded(key, value)
        for key, value in table.items()
    }


def call_source(function: str, table: dict[str, Any], *leading: str) -> str:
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
