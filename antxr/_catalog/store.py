"""Finds the entries in a catalog's folder, and changes them so that no writer can harm another.

A file that others can see is never written to. Its successor is made as a hidden draft and renamed
over it, by a writer that holds the folder's lock.
"""

import os
import re
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from .._errors import InputError, MissingEntryError, unknown_name
from .._io.drafts import draft_beside
from .._io.files import PathLike, existing_file, put_in_place
from .._io.netcdf.library import attributes_of, reading
from .._io.netcdf.load import check_format, kind_of_file
from .._io.netcdf.save import save
from .._readers.measurement import read_measurement
from .contents import (
    CHECKSUM,
    Identity,
    credits_of,
    decoded_attributes,
    identities,
    identity_with,
)
from .entries import Entry
from .index import Index
from .labels import SOLVED, Labels, write_labels
from .verify import problem_with

_LOCK_NAME = ".antxr-lock"
_LOCK_SECONDS = 600
# An id may be shortened to this many characters.
_SHORTEST_ID = 6
# The coarsest file systems keep a file's time to this many nanoseconds.
_CLOCK_STEP = 2 * 10**9


class Store:
    """The files of one catalog."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.index = Index(folder)

    def entries(self, with_quality: bool = False) -> dict[str, Entry]:
        """Returns the sound entries by id. Copies of a result are one, with the labels of all.

        `with_quality` is as for `Index.entries`.
        """
        result: dict[str, Entry] = {}
        for entry in self.index.entries(with_quality):
            if "problem" in entry:
                continue
            if first := result.get(entry["id"]):
                entry = first | (Labels.of(first) | Labels.of(entry)).as_lists()
            result[entry["id"]] = entry
        return result

    def entry(self, key: object, entries: dict[str, Entry] | None = None) -> Entry:
        """Returns the one entry that `key` means, among `entries` or else among all."""
        if entries is None:
            entries = self.entries()
        found = matches(entries, key)
        if len(found) > 1:
            raise InputError(f"{key!r} could be any of {', '.join(found)}. Give one of these ids.")
        if not found:
            names = [name for each in entries.values() for name in each["names"]]
            advice = str(unknown_name("entry", key, names)).partition(" Choose from")[0]
            raise MissingEntryError(f"{advice} Search {self.folder} to see what it holds.")
        return entries[found[0]]

    def add(
        self, source: xr.Dataset | PathLike, labels: Labels, take_name: bool, solved: bool = False
    ) -> str:
        """Stores a result, and returns its id.

        Args:
            source: What the user gave to `Catalog.add`.
            labels: The labels that the user gave. Those that the source carries are added to them.
            take_name: Whether to remove another entry that has the given name.
            solved: Whether to mark the result as the solver's unedited output.
        """
        self.folder.mkdir(parents=True, exist_ok=True)
        with draft_beside(self.folder / "entry") as draft:
            _write_draft(source, draft)
            with reading(draft) as file:
                attrs = decoded_attributes(file)
                possible = _possible_identities(file, attrs)
            # The labels in a file that was edited since are those of another result.
            is_unedited = possible[0].checksum == attrs.get(CHECKSUM)
            carried = Labels.in_attributes(attrs) if is_unedited else Labels()
            with self._locked():
                entries = self.entries()
                identity = next((each for each in possible if each.id in entries), possible[0])
                known = entries.pop(identity.id, None)
                rivals = _holders(entries, labels.names)
                if rivals and not take_name:
                    raise _name_is_taken(
                        rivals, "Choose another, or pass replace=True (--replace) to remove that"
                    )
                others = {key: each for key, each in entries.items() if key not in rivals}
                labels |= _without_taken_names(carried, others)
                marks = {SOLVED: identity.checksum} if solved else {}
                if known:
                    self._merge(known, draft, labels, identity, credits_of(attrs) | marks)
                else:
                    write_labels(draft, labels, identity, marks)
                    put_in_place(draft, self.folder / file_name(labels, identity.id), True)
                for key in rivals:
                    self._delete(key)
        return identity.id

    def _merge(
        self, known: Entry, draft: Path, labels: Labels, identity: Identity, attrs: dict[str, Any]
    ) -> None:
        """Gives an entry the labels and attributes of the same result, which was added again."""
        path = self.folder / known["file"]
        merged = Labels.of(known) | labels
        with reading(path) as file:
            present = decoded_attributes(file)
        if problem_with(path, known, rerun=False):
            # The new copy replaces one that has been damaged.
            marks = {SOLVED: identity.checksum} if "solved" in known else {}
            write_labels(draft, merged, identity, credits_of(present) | marks | attrs)
            _replace(path, draft)
        elif merged != Labels.of(known) or repr(present | attrs) != repr(present):
            self._rewrite(known, merged, attrs)

    def relabel(self, key: object, changes: dict[str, tuple[str, ...]]) -> None:
        """Replaces some of an entry's labels, in its file and in any copies of it."""
        found = self.entry(key)["id"]
        with self._locked():
            entries = self.entries()
            known = entries.pop(self.entry(found, entries)["id"])
            if rivals := _holders(entries, changes.get("names", ())):
                raise _name_is_taken(rivals, "Choose another, or first change the name of that")
            labels = replace(Labels.of(known), **changes)
            for copy in self._copies(found):
                if Labels.of(copy) != labels:
                    self._rewrite(copy, labels)

    def remove(self, key: object) -> None:
        found = self.entry(key)["id"]
        with self._locked():
            self._delete(found)

    def _rewrite(
        self, entry: Entry, labels: Labels, attrs: Mapping[str, Any] | None = None
    ) -> None:
        path = self.folder / entry["file"]
        with draft_beside(path) as draft:
            shutil.copyfile(path, draft)
            write_labels(draft, labels, _recorded_identity(draft, entry["checksum"]), attrs)
            _replace(path, draft)

    def _delete(self, key: str) -> None:
        for copy in self._copies(key):
            (self.folder / copy["file"]).unlink(missing_ok=True)

    def _copies(self, key: str) -> list[Entry]:
        return [entry for entry in self.index.entries() if entry.get("id") == key]

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keeps other writers out. The system frees the lock of a process that dies."""
        from filelock import FileLock

        with FileLock(self.folder / _LOCK_NAME, timeout=_LOCK_SECONDS, mode=0o666):
            yield


def matches(entries: dict[str, Entry], key: object) -> list[str]:
    """Returns the ids that `key` could mean: as a whole id, else as a name, else as a prefix."""
    if not isinstance(key, str):
        return []
    if key in entries:
        return [key]
    named = [each for each, entry in entries.items() if key in entry["names"]]
    return named or [each for each in entries if len(key) >= _SHORTEST_ID and each.startswith(key)]


def file_name(labels: Labels, key: str) -> str:
    """Makes a file name that any file system accepts. The exact name is kept inside the file."""
    name = next(iter(labels.names), "")
    readable = "-".join(re.findall("[a-z0-9]+", name.lower()))[:40]
    return f"{readable}_{key}.nc".lstrip("_")


def carried_labels(path: Path) -> Labels:
    """Returns the labels that one of antxr's files would bring into a catalog."""
    with reading(path) as file:
        attrs = attributes_of(file)
        if CHECKSUM in attrs and identity_with(file, attrs[CHECKSUM]):
            return Labels.in_attributes(attrs)
    return Labels()


def _holders(entries: dict[str, Entry], names: tuple[str, ...]) -> dict[str, str]:
    """Returns the ids of the entries that have any of these names, each with that name."""
    return {key: name for name in names for key, each in entries.items() if name in each["names"]}


def _name_is_taken(rivals: dict[str, str], advice: str) -> InputError:
    key, name = next(iter(rivals.items()))
    return InputError(f"The name {name!r} belongs to different data ({key}). {advice} entry.")


def _without_taken_names(carried: Labels, others: dict[str, Entry]) -> Labels:
    """Returns the labels that came in a file, and warns of each name that they cannot keep."""
    taken = [name for name in carried.names if _holders(others, (name,))]
    for name in taken:
        warnings.warn(
            f"The file's name {name!r} belongs to different data in this catalog, so it is left "
            "off. Give the entry another with label.",
            stacklevel=4,
        )
    return replace(carried, names=tuple(name for name in carried.names if name not in taken))


def _write_draft(source: xr.Dataset | PathLike, draft: Path) -> None:
    if isinstance(source, xr.Dataset | xr.DataArray):
        save(source, draft)  # type: ignore[arg-type]
    elif kind_of_file(path := existing_file(source)):
        with reading(path) as file:
            check_format(path, attributes_of(file))
        shutil.copyfile(path, draft)
    else:
        save(read_measurement(path), draft)


def _possible_identities(file: Any, attrs: dict[str, Any]) -> list[Identity]:
    """Returns the identities under which a catalog may hold a result. A new entry gets the first.

    That is the one which the file records, if it still holds, and else that of the contents alone.
    """
    others: list[Identity] = []
    for each in identities(file):
        if each.checksum == attrs.get(CHECKSUM):
            return [each, *others]
        others.append(each)
    return sorted(others, key=lambda each: len(each.hashed_credits))


def _recorded_identity(path: Path, checksum: str) -> Identity:
    """Returns an entry's identity. A damaged file keeps its checksum, and so still fails it."""
    with reading(path) as file:
        found = identity_with(file, checksum) if credits_of(attributes_of(file)) else None
    return found or Identity(checksum, {})


def _replace(path: Path, draft: Path) -> None:
    """Puts the draft in the file's place, with a time by which the index can tell them apart."""
    old = path.stat().st_mtime_ns
    if draft.stat().st_mtime_ns <= old:
        os.utime(draft, ns=(old + _CLOCK_STEP, old + _CLOCK_STEP))
    put_in_place(draft, path, overwrite=True)
