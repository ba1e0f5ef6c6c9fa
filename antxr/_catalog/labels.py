"""An entry's names, tags and notes, and the writing of them and of its credits into its file."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from .._errors import InputError
from .._io.netcdf import attributes as netcdf_attributes
from .._io.netcdf.library import LOCK, attributes_of, open_file
from .contents import CHECKSUM, HASHED_CREDITS, LABEL_PREFIX, Identity

SOLVED = LABEL_PREFIX + "solved"
"""This attribute repeats the checksum, in a file that came straight from the solver."""
_KINDS = ("names", "tags", "notes")
_MAX_LABEL = 200
_MAX_NOTE = 20_000

Texts = str | Iterable[str] | None


@dataclass(frozen=True)
class Labels:
    """The names, tags and notes of an entry. They are kept in its file, as JSON in attributes."""

    names: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def given(cls, name: str | None, tags: Texts, note: str | None) -> Self:
        """Checks the labels as a user gave them to `add`."""
        names = [] if name is None else [name]
        return cls(
            checked_texts("name", names, _MAX_LABEL),
            checked_texts("tag", tags, _MAX_LABEL),
            checked_texts("note", [note] if note else [], _MAX_NOTE),
        )

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> Self:
        return cls(*(tuple(entry[kind]) for kind in _KINDS))

    @classmethod
    def in_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        lists = (json.loads(attrs.get(LABEL_PREFIX + kind, "[]")) for kind in _KINDS)
        return cls(*(tuple(map(str, texts)) for texts in lists))

    def as_lists(self) -> dict[str, list[str]]:
        return {kind: list(getattr(self, kind)) for kind in _KINDS}

    def __or__(self, other: Self) -> Self:
        """Joins two sets of labels, in order and without repeats."""
        joined = (getattr(self, kind) + getattr(other, kind) for kind in _KINDS)
        return type(self)(*(tuple(dict.fromkeys(texts)) for texts in joined))


def replacements(name: Texts, tags: Texts, note: str | None) -> dict[str, tuple[str, ...]]:
    """Checks the labels as a user gave them to `label`, and returns those that are to change."""
    result = {}
    for what, given, limit in (
        ("name", name, _MAX_LABEL),
        ("tag", tags, _MAX_LABEL),
        ("note", note, _MAX_NOTE),
    ):
        if isinstance(given, str) and not given:
            result[f"{what}s"] = checked_texts(what, [], limit)
        elif given is not None:
            result[f"{what}s"] = checked_texts(what, given, limit)
    return result


def checked_texts(what: str, given: Texts, limit: int) -> tuple[str, ...]:
    """Returns one text or several without repeats, and refuses any that is blank or too long."""
    if given is None:
        return ()
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    texts = [given] if is_one else list(given)
    for text in texts:
        if not isinstance(text, str) or not text.strip() or len(text) > limit:
            raise InputError(f"The {what} {text!r:.60} must be text of 1 to {limit:,} characters.")
    return tuple(dict.fromkeys(map(str, texts)))


def write_labels(
    path: Path, labels: Labels, identity: Identity, others: Mapping[str, Any] | None = None
) -> None:
    """Writes the labels, the checksum and any `others` as the file's global attributes.

    The file is changed in place, so it must be one that nobody else can see yet.
    """
    attrs = {LABEL_PREFIX + kind: _json(texts) for kind, texts in labels.as_lists().items()}
    attrs[CHECKSUM] = identity.checksum
    if identity.hashed_credits:
        attrs[HASHED_CREDITS] = json.dumps(identity.hashed_credits)
    with LOCK, open_file(path, "a") as file:
        file.setncatts(netcdf_attributes.changed(attributes_of(file), {**attrs, **(others or {})}))


def _json(texts: list[str]) -> str:
    text = json.dumps(texts, ensure_ascii=False)
    # Only a lone surrogate, as from a badly encoded file name, has to be escaped.
    return text.encode(errors="backslashreplace").decode()
