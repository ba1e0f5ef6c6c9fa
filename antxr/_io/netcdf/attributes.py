"""Encodes attributes that netCDF cannot hold as they are, such as True, None or a one-item list.

Each is written as readable text, and exactly as JSON in the attribute `antxr_python` of the same
variable or file. That JSON also carries the notes that `layout` needs to restore a Dataset.
"""

import json
import re
from collections.abc import Callable, Mapping
from datetime import date, datetime
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from ..._errors import InputError

NOTES = "antxr_python"
# Only a name of this form is written as an attribute. Any other is kept in the JSON alone.
_NAME = re.compile(r"[^\W_][^/\x00-\x1f\x7f]{0,60}(?<! )")
# Readers act on these, so a user's own must not reach the file under the same name.
_RESERVED_NAMES = {
    NOTES,
    "add_offset",
    "calendar",
    "coordinates",
    "dtype",
    "missing_value",
    "scale_factor",
    "CLASS",
    "DIMENSION_LIST",
    "NAME",
    "REFERENCE_LIST",
}
_DECODERS: dict[str, Callable[[Any], Any]] = {
    "tuple": tuple,
    "dict": dict,
    "complex": lambda parts: complex(*parts),
    "bytes": bytes.fromhex,
    "path": Path,
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "numpy": lambda parts: np.array(parts[2], dtype=parts[0]).reshape(parts[1])[()],
}


def encode(attrs: Mapping[Any, Any], notes: dict[str, Any]) -> dict[str, Any]:
    """Returns the attributes to write. `notes` is whatever else `load` must know of their owner."""
    stored, exact = {}, []
    for name, value in attrs.items():
        writable = isinstance(name, str) and _NAME.fullmatch(name) and name not in _RESERVED_NAMES
        if writable:
            stored[name] = value if _is_native(value) else ascii(value)
        if not (writable and _is_native(value)):
            exact.append([to_json(name, name), to_json(value, name)])
    if exact:
        notes = notes | {"attributes": exact}
    if notes:
        stored[NOTES] = json.dumps(notes)
    return stored


def decode(stored: Mapping[str, Any]) -> tuple[dict[Any, Any], dict[str, Any]]:
    """Returns the attributes and the notes that `encode` was given."""
    attrs: dict[str, Any] = {
        name: value.item() if isinstance(value, np.int64 | np.float64) else value
        for name, value in stored.items()
    }
    notes = json.loads(attrs.pop(NOTES, "{}"), object_hook=_from_json)
    for name in notes.get("added", ()):
        attrs.pop(name, None)
    return attrs | dict(notes.get("attributes", ())), notes


def changed(stored: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the attributes to write over the `stored` ones, for `decode` to give `changes`."""
    written = encode(changes, {})
    exact = json.loads(written.pop(NOTES, "{}")).get("attributes", [])
    notes = json.loads(stored.get(NOTES, "{}"))
    exact += [pair for pair in notes.get("attributes", []) if pair[0] not in list(changes)]
    if exact or "attributes" in notes:
        written[NOTES] = json.dumps(notes | {"attributes": exact})
    return written


def _is_native(value: Any) -> bool:
    """Tells whether netCDF gives this value back exactly as it was written."""
    if isinstance(value, str):
        return value != "" and not re.search("[\0\ud800-\udfff]", value)
    if isinstance(value, np.ndarray | np.generic):
        numeric = value.dtype.kind in "iu" or value.dtype in (np.float32, np.float64)
        return numeric and (isinstance(value, np.generic) or (value.ndim == 1 and value.size > 1))
    return type(value) is float or (type(value) is int and abs(value) < 2**63)


def to_json(value: Any, owner: Any) -> Any:
    """Returns the value in JSON's types. Anything but a scalar or a list becomes {type: contents}.

    `owner` is the attribute's name, for the error if the value cannot be kept.
    """
    match value:
        case np.ndarray() | np.generic():
            flat = np.ravel(value)
            items = (flat.astype(np.int64) if flat.dtype.kind in "mM" else flat).tolist()
            return {"numpy": [value.dtype.str, list(value.shape), to_json(items, owner)]}
        case None | bool() | int() | float() | str():
            return value
        case list():
            return [to_json(item, owner) for item in value]
        case tuple():
            return {"tuple": to_json(list(value), owner)}
        case Mapping():
            return {"dict": [to_json(list(pair), owner) for pair in value.items()]}
        case complex():
            return {"complex": [value.real, value.imag]}
        case bytes():
            return {"bytes": value.hex()}
        case PurePath():
            return {"path": str(value)}
        case date():
            return {"datetime" if isinstance(value, datetime) else "date": value.isoformat()}
    raise InputError(
        f"The attribute {owner!r} holds a {type(value).__name__}, which a file cannot keep. "
        "Turn it into text or numbers."
    )


def _from_json(item: dict[str, Any]) -> Any:
    if len(item) == 1 and (kind := next(iter(item))) in _DECODERS:
        return _DECODERS[kind](item[kind])
    return item
