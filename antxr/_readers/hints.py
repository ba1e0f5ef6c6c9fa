"""What a user may tell a reader, and what the reader assumed where nobody did."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from .._errors import InputError, MissingHintError, unknown_name
from .._io.files import PathLike, checksum, existing_file
from .._results.provenance import global_attributes

_FORMAT_HINTS = ("columns", "delimiter", "decimal", "encoding", "sheet", "missing")
_PLACE_HINTS = ("time_unit", "time_format", "altitude_unit", "synthetic")


@dataclass
class Reading:
    """One file being read."""

    path: Path
    hints: dict[str, Any]
    assumptions: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, path: PathLike, hints: Mapping[str, Any], own_hints: Iterable[str]) -> Self:
        known = (*own_hints, *_FORMAT_HINTS, *_PLACE_HINTS)
        for name in hints:
            if name not in known:
                raise unknown_name("hint", name, known)
        return cls(existing_file(path), {k: v for k, v in hints.items() if v is not None})

    def choice(self, hint: str, choices: Iterable[str]) -> str | None:
        value, allowed = self.hints.get(hint), list(choices)
        if value is not None and value not in allowed:
            raise unknown_name(f"value of {hint}", value, allowed)
        return value

    def assume(self, *assumptions: str) -> None:
        self.assumptions += [each for each in assumptions if each not in self.assumptions]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path.name}: {problem}")

    def needs(self, hint: str, problem: str, choices: Iterable[str] = ()) -> MissingHintError:
        options = tuple(choices)
        listed = " or ".join(map(repr, options))
        advice = f" Pass {hint}={listed}." if options and hint != "columns" else ""
        return MissingHintError(f"{self.path.name}: {problem}{advice}", hint, options)

    def attributes(self, kind: str, summary: str, comments: str) -> dict[str, Any]:
        """The Dataset's provenance. `comments` is the text that the file carries."""
        name = self.path.name
        synthetic = self.hints.get("synthetic", "synthetic" in f"{name} {comments}".lower())
        title = f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name
        result = global_attributes(kind, title, summary, f"read_{kind}")
        result |= {"source_file": name, "source_sha256": checksum(self.path)}
        optional = {
            "assumptions": "\n".join(self.assumptions),
            "hints": ", ".join(f"{key}={value!r}" for key, value in self.hints.items()),
            "source_comments": comments.strip()[:4000],
            "synthetic": "true" if synthetic else "",
        }
        return result | {key: text for key, text in optional.items() if text}
