"""`Catalog`: a plain folder of antxr's files."""

import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from typing import Any

import pandas as pd
import xarray as xr

from .._errors import InputError, MissingEntryError, unknown_name
from .._io.files import PathLike, as_path, existing_file, replacing
from .._io.netcdf.library import attributes_of, reading
from .._io.netcdf.load import check_format, kind_of_file, load, load_any_size
from .._io.netcdf.save import save
from .._readers.measurement import read_measurement
from .._recipes.recipe import Recipe
from .._sweep.lazy import Chunks
from .combine import combined
from .contents import ID_LENGTH, LABEL_PREFIX, content_checksum
from .entries import Entry, Labels, write_labels
from .index import Index
from .listing import intake_text, table_of
from .solved import Call
from .terms import criterion
from .verify import problem_with

_LOCK_NAME = ".antxr-lock"
_LOCK_SECONDS = 600
_ABANDONED_SECONDS = 7 * 86_400
_SHORTEST_ID = 6


class Catalog:
    """A folder of runs, measurements and fits that many people and processes can use at once.

    The netCDF files in it, and in its subfolders, are the whole truth: copy them in, delete them
    or move the folder as you like. The folder is made by the first `add`. An entry's id comes from
    its contents, so it is the same in every catalog.
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = as_path(folder).absolute()
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{folder} is a file, and a catalog is a folder.")
        self._index = Index(self.folder)

    def __repr__(self) -> str:
        return f"Catalog({str(self.folder)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.folder,)

    def __len__(self) -> int:
        return len(self._entries())

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __contains__(self, key: object) -> bool:
        return bool(_matches(self._entries(), key))

    def __getitem__(self, key: str | list[str]) -> xr.Dataset:
        """An entry, by id, name or the start of its id; or a list of them, combined."""
        return self.combine(key) if isinstance(key, list | tuple | pd.Series) else self.open(key)

    def open(self, key: str, *, chunks: Chunks = None) -> xr.Dataset:
        """The Dataset as it was added. `chunks` is as for `load`."""
        ds = load(self.path(key), chunks=chunks)
        ds.attrs = {k: v for k, v in ds.attrs.items() if not str(k).startswith(LABEL_PREFIX)}
        return ds

    def path(self, key: str) -> Path:
        """Of an entry's file."""
        return self.folder / self._entry(key)["file"]

    def combine(self, keys: Iterable[str]) -> xr.Dataset:
        """Entries along a `run` dimension, on the union of their grids, in exp(−iωt)."""
        entries = {entry["id"]: entry for entry in map(self._entry, keys)}
        if not entries:
            raise InputError("Name at least one entry to combine.")
        names = [next(iter(entry["names"]), key) for key, entry in entries.items()]
        labels = names if len(set(names)) == len(names) else list(entries)
        return combined([self.open(key) for key in entries], labels)

    def search(self, **terms: Any) -> pd.DataFrame:
        """The entries that match every term, one a row. It opens no file that the index knows.

        Terms:
            kind, antenna, medium, method: Such as "run" or "dipole"; a list matches any of them.
            tag: One, or a list that must all be there.
            text: Words to find in the name, title, tags or note, in any letter case.
            name, id, synthetic: Exactly.
            date: When it was made: "2026", "2026-03-20", or a pair.
            Any parameter: A value matches entries whose range covers it, and a pair matches those
                whose range overlaps it. None is an open end. Text may carry a unit. Complex
                parameters go by their real part.
        """
        tests = [criterion(term, value) for term, value in terms.items() if value is not None]
        found = list(self._entries().values())
        for test in tests:
            found = list(filter(test, found))
        return table_of(found)

    def problems(self) -> dict[str, str]:
        """The files that are left out because they are damaged or not antxr's, with the reasons."""
        return {
            each["file"]: each["problem"] for each in self._index.entries() if "problem" in each
        }

    def find(self, recipe: Recipe) -> str | None:
        """The id of an entry that is the solver's untouched output for this recipe, if any.

        One that `antxr run` added is known to be. Any other with the same inputs may have been
        edited, so the recipe is solved and compared with it.
        """
        call = Call(recipe.arguments())
        alike = [
            each for each in self._entries().values() if each.get("inputs") == call.fingerprint
        ]
        for entry in sorted(alike, key=lambda each: "solved" not in each):
            path = self.folder / entry["file"]
            if not problem_with(path, entry, rerun=False):
                with load_any_size(path) as ds:
                    if call.has_the_inputs_of(ds) and ("solved" in entry or call.gives(ds)):
                        return entry["id"]
        return None

    def add(
        self,
        ds_or_path: xr.Dataset | PathLike,
        name: str | None = None,
        tags: str | Iterable[str] | None = None,
        note: str | None = None,
        *,
        replace: bool = False,
    ) -> str:
        """Store a Dataset, an antxr file or an instrument's file, and return its id.

        The same result again makes no second copy; it only gains the new name, tags and note. A
        name that other data has is refused, unless `replace=True` removes that entry.
        """
        return self._add(ds_or_path, Labels.given(name, tags, note), replace)

    def _add(
        self, source: xr.Dataset | PathLike, labels: Labels, replace: bool, solved: bool = False
    ) -> str:
        name = next(iter(labels.names), None)
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = self.folder / f".{token_hex(8)}.partial"
        try:
            checksum = _write_draft(source, draft)
            key = checksum[:ID_LENGTH]
            with self._locked():
                entries = self._entries()
                rivals = [
                    other
                    for other, each in entries.items()
                    if other != key and name in each["names"]
                ]
                if rivals and not replace:
                    raise InputError(
                        f"The name {name!r} belongs to different data ({rivals[0]}). Choose "
                        "another, or pass replace=True (--replace) to remove that entry."
                    )
                known = entries.get(key)
                merged = Labels.of(known) | labels if known else labels
                path = self.folder / (known["file"] if known else _file_name(name, key))
                # The new copy also mends an old one that has rotted.
                if (
                    not known
                    or merged != Labels.of(known)
                    or (solved and "solved" not in known)
                    or problem_with(path, known, rerun=False)
                ):
                    write_labels(draft, merged, checksum, solved or "solved" in (known or ()))
                    with replacing(path, overwrite=True) as partial:
                        draft.replace(partial)
                for other in rivals:
                    self._delete(other)
        finally:
            draft.unlink(missing_ok=True)
        return key

    def remove(self, key: str) -> None:
        """Delete one entry's file."""
        found = self._entry(key)["id"]
        with self._locked():
            self._delete(found)

    def verify(self, *, rerun: bool = False) -> pd.DataFrame:
        """A row for each file that fails; empty if all are sound.

        It reads every file against its checksum. With `rerun`, it also solves each run and fit
        again, and compares to 1e-6.
        """
        rows = [
            (each.get("id"), next(iter(each.get("names", ())), None), each["file"], problem)
            for each in self._index.entries()
            if (problem := problem_with(self.folder / each["file"], each, rerun))
        ]
        return pd.DataFrame(rows, columns=["id", "name", "file", "problem"])

    def to_intake(self, path: PathLike | None = None, *, overwrite: bool = False) -> Path:
        """Write an intake catalog with relative paths; by default, intake.yaml in the folder."""
        target = as_path(path or self.folder / "intake.yaml").absolute()
        folder = Path(os.path.relpath(self.folder.resolve(), target.parent.resolve()))
        with replacing(target, overwrite or path is None) as partial:
            partial.write_text(
                intake_text(list(self._entries().values()), folder), encoding="ascii"
            )
        return target

    def _entries(self) -> dict[str, Entry]:
        """By id. Copies of one result are one entry, with the labels of all."""
        result: dict[str, Entry] = {}
        for entry in self._index.entries():
            if "problem" not in entry:
                if first := result.get(entry["id"]):
                    entry = first | {
                        key: list(each)
                        for key, each in vars(Labels.of(first) | Labels.of(entry)).items()
                    }
                result[entry["id"]] = entry
        return result

    def _entry(self, key: object) -> Entry:
        entries = self._entries()
        found = _matches(entries, key)
        if len(found) > 1:
            raise InputError(f"{key!r} could be any of {', '.join(found)}. Give one of these ids.")
        if not found:
            names = [name for each in entries.values() for name in each["names"]]
            advice = str(unknown_name("entry", key, names)).partition(" Choose from")[0]
            raise MissingEntryError(f"{advice} Search {self.folder} to see what it holds.")
        return entries[found[0]]

    def _delete(self, key: str) -> None:
        for entry in self._index.entries():
            if entry.get("id") == key:
                (self.folder / entry["file"]).unlink(missing_ok=True)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Against other writers. The system frees the lock of a process that dies."""
        from filelock import FileLock

        with FileLock(self.folder / _LOCK_NAME, timeout=_LOCK_SECONDS, mode=0o666):
            for draft in self.folder.glob(".*.partial"):
                with suppress(OSError):
                    if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                        draft.unlink()
            yield


def add_solved(
    catalog: Catalog, source: xr.Dataset | PathLike, name: str | None, tags: Iterable[str] | None
) -> str:
    """`Catalog.add` for what comes straight from the solver, so that `find` need not check it."""
    return catalog._add(source, Labels.given(name, tags, None), replace=False, solved=True)


def _matches(entries: dict[str, Entry], key: object) -> list[str]:
    if not isinstance(key, str):
        return []
    if key in entries:
        return [key]
    named = [each for each, entry in entries.items() if key in entry["names"]]
    return named or [each for each in entries if len(key) >= _SHORTEST_ID and each.startswith(key)]


def _write_draft(source: xr.Dataset | PathLike, draft: Path) -> str:
    """Writes the result to a hidden file in the folder, and returns its checksum."""
    if isinstance(source, xr.Dataset | xr.DataArray):
        save(source, draft)  # type: ignore[arg-type]
    elif kind_of_file(path := existing_file(source)):
        with reading(path) as file:
            check_format(path, attributes_of(file))
        shutil.copyfile(path, draft)
    else:
        save(read_measurement(path), draft)
    with reading(draft) as file:
        return content_checksum(file)


def _file_name(name: str | None, key: str) -> str:
    """Safe on any file system, whatever the name: the name itself is kept inside the file."""
    readable = "-".join(re.findall("[a-z0-9]+", (name or "").lower()))[:40]
    return f"{readable}_{key}.nc".lstrip("_")
