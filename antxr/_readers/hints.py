"""What a user may tell a reader, and what the reader assumed where nobody did."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, MissingHintError, unknown_name
from .._io.files import PathLike, checksum, existing_file
from .._results.provenance import global_attributes, mark_synthetic

_COMMON_HINTS = {"columns", "delimiter", "decimal", "encoding", "sheet", "time_format"}
_COMMON_HINTS |= {"missing", "factor", "synthetic"}
# Instruments and archives write such values as -1e31 and 9.91e37 for "no data".
_FILL_SIZE = 1e30
_CHECKSUM_AHEAD = range(2**20, 2**26)
_NOT_SYNTHETIC = re.compile(r"\b(?:not|non)[ -]synthetic|synthetic\W+(?:false|no)\b")


class Reading:
    """One file being read: its path, the user's hints, and what has been assumed so far."""

    def __init__(self, path: PathLike, hints: Mapping[str, Any], own_hints: Iterable[str]) -> None:
        known = sorted({*own_hints, *_COMMON_HINTS} - {""})
        if unknown := [name for name in hints if name not in known]:
            raise unknown_name("hint", unknown[0], known)
        self.path, self.assumptions = existing_file(path), list[str]()
        self.hints = {name: value for name, value in hints.items() if value is not None}
        self._checksum: Callable[[], str] = partial(checksum, self.path)
        # It is computed while the header is parsed. A huge file waits, so that refusal is quick.
        if self.path.stat().st_size in _CHECKSUM_AHEAD:
            pool = ThreadPoolExecutor(1)
            self._checksum = pool.submit(self._checksum).result
            pool.shutdown(wait=False)

    def choice(self, hint: str, choices: Iterable[str]) -> str | None:
        value, allowed = self.hints.get(hint), list(choices)
        if value is not None and str(value) not in allowed:
            raise unknown_name(f"value of {hint}", value, allowed)
        return None if value is None else str(value)

    def missing(self) -> tuple[list[float], set[str]]:
        """The numbers and the words, in lower case, that stand for no data."""
        numbers, words = [], set()
        for each in np.ravel(np.array(self.hints.get("missing", []), dtype=object)):
            try:
                numbers.append(float(each))
            except (TypeError, ValueError):
                if not isinstance(each, str):
                    raise InputError(
                        "missing must be a number, a word, or a list of them."
                    ) from None
                words.add(each.strip().lower())
        return numbers, words

    def column_numbers(self) -> list[int]:
        """The numbers by which `columns=` gives columns."""
        given = self.hints.get("columns")
        if isinstance(given, Mapping):
            return [int(x) for x in map(str, given.values()) if re.fullmatch(r"\d{1,6}", x)]
        return [i for i, role in enumerate(given) if role] if isinstance(given, Sequence) else []

    def assume(self, *assumptions: str) -> None:
        self.assumptions += [each for each in assumptions if each not in self.assumptions]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path.name}: {problem}")

    def needs(self, hint: str, problem: str, choices: Iterable[str] = ()) -> MissingHintError:
        """The error that asks for a hint."""
        options = tuple(choices)
        offered = " or ".join(map(repr, options))
        advice = f" Pass {hint}={offered}." if options and hint != "columns" else ""
        return MissingHintError(f"{self.path.name}: {problem}{advice}", hint, options)

    @contextmanager
    def within_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise self.error("it does not fit in the memory that is free. Split it.") from None

    def labelled(self, ds: xr.Dataset, kind: str, summary: str, comments: str) -> xr.Dataset:
        """The Dataset with its provenance. `comments` is the text that the file carries."""
        name = self.path.name
        synthetic = self.is_synthetic(f"{name}\n{comments}")
        title = f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name
        ds.attrs = global_attributes(kind, title, summary, f"read_{kind}")
        ds.attrs |= {"source_file": name, "source_sha256": self._checksum()}
        optional = {
            "assumptions": "\n".join(self.assumptions),
            "hints": ", ".join(f"{key}={value!r}" for key, value in self.hints.items()),
            "source_comments": comments.strip()[:4000],
        }
        ds.attrs |= {key: text for key, text in optional.items() if text}
        return mark_synthetic(ds) if synthetic else ds

    def is_synthetic(self, text: str) -> bool:
        if "synthetic" in self.hints:
            return str(self.hints["synthetic"]).lower() not in ("false", "no", "0", "")
        return "synthetic" in _NOT_SYNTHETIC.sub("", text.lower())


def without_fill(reading: Reading, name: str, values: np.ndarray) -> np.ndarray:
    """Sets to NaN, in place, the huge values and those that `missing=` names."""
    fill = np.zeros(values.shape, dtype=bool)
    for part in (values.real, values.imag) if values.dtype.kind == "c" else (values,):
        fill |= (part >= _FILL_SIZE) | (part <= -_FILL_SIZE)
        for number in reading.missing()[0]:
            # A binary file may hold it in single precision.
            fill |= (part == number) | (part == np.float32(np.clip(number, -1e38, 1e38)))
    if count := np.count_nonzero(fill):
        reading.assume(f"{name}: {count} fill values are missing")
        values[fill] = np.nan
    return values


def listed(items: Sequence[object], limit: int = 10) -> str:
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(str, items[:limit])) + more
