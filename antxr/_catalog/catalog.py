"""`Catalog`: adds, finds, opens and removes the results in a plain folder of antxr's files."""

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
from .solved import SolverCall
from .terms import criterion
from .verify import problem_with

_LOCK_NAME = ".antxr-lock"
_LOCK_SECONDS = 600
# A draft that is a week old was left by a process that died, and is deleted.
_ABANDONED_SECONDS = 7 * 86_400
# An id may be shortened to this many characters.
_SHORTEST_ID = 6


class Catalog:
    """A folder of runs, measurements and fits that many people and processes can use at once.

    The netCDF files in it, and in its subfolders, hold everything: copy them in, delete them or
    move the folder as you like. An entry's id comes from its contents, so it is the same in every
    catalog.

    `catalog[key]` opens an entry, and `catalog[[key, ...]]` combines several. `len`, `in` and
    iteration, which gives the ids, work as for a dictionary.

    Args:
        folder: The catalog's folder. If it does not exist, the first `add` makes it.

    Raises:
        InputError: If `folder` is a file, or is not a path.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> import antxr as ax
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -100), [5e4, 2e5])
        >>> with TemporaryDirectory() as folder:
        ...     catalog = ax.Catalog(folder)
        ...     key = catalog.add(ds, name="whistler")
        ...     len(catalog), catalog["whistler"].equals(ds)
        (1, True)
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
        """Opens an entry by its id, its name or the start of its id, or combines a list of them."""
        return self.combine(key) if isinstance(key, list | tuple | pd.Series) else self.open(key)

    def open(self, key: str, *, chunks: Chunks = None) -> xr.Dataset:
        """Opens one entry.

        Args:
            key: The entry's id, its name, or at least the first six characters of its id.
            chunks: As for `load`: "auto", a size, or sizes by dimension leave the values on disk as
                Dask arrays. None reads them all.

        Returns:
            The Dataset as it was added.

        Raises:
            InputError: If `key` fits several entries, or none. For none it is also a `KeyError`.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(ax.examples()["synthetic-spectrum"])
            ...     catalog.open(key[:6]).antxr_kind
            'measurement'
        """
        ds = load(self.path(key), chunks=chunks)
        ds.attrs = {k: v for k, v in ds.attrs.items() if not str(k).startswith(LABEL_PREFIX)}
        return ds

    def path(self, key: str) -> Path:
        """Finds the file that holds an entry.

        Args:
            key: The entry's id, its name, or at least the first six characters of its id.

        Returns:
            The file's absolute path.

        Raises:
            InputError: If `key` fits several entries, or none. For none it is also a `KeyError`.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(ax.examples()["synthetic-spectrum"], name="Probe 1")
            ...     catalog.path("Probe 1").name == f"probe-1_{key}.nc"
            True
        """
        return self.folder / self._entry(key)["file"]

    def combine(self, keys: Iterable[str]) -> xr.Dataset:
        """Joins several entries in one Dataset, along a new dimension `run`.

        Args:
            keys: The entries' ids or names. The start of an id will do.

        Returns:
            A Dataset on the union of the entries' grids, with NaN where a run has no value. It is
            in SI, with time dependence exp(−iωt). `run` holds the names, or else the ids.

        Raises:
            InputError: If there is no key, a key does not name one entry, the entries disagree in
                their units or dimensions, or the union would not fit in memory.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> dipole = ax.Dipole(10, "1 mm")
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     for name, band in {"low": [1e4, 2e4], "high": [2e4, 4e4]}.items():
            ...         key = catalog.add(ax.solve(dipole, ax.Medium(), band), name)
            ...     dict(catalog.combine(["low", "high"]).impedance.sizes)
            {'run': 2, 'frequency': 3}
        """
        entries = {entry["id"]: entry for entry in map(self._entry, keys)}
        if not entries:
            raise InputError("Name at least one entry to combine.")
        names = [next(iter(entry["names"]), key) for key, entry in entries.items()]
        labels = names if len(set(names)) == len(names) else list(entries)
        return combined([self.open(key) for key in entries], labels)

    def search(self, **terms: Any) -> pd.DataFrame:
        """Finds the entries that match every term. It opens no file that the index knows.

        Args:
            **terms: Any of the following. With none, every entry matches.

                - `kind`, `antenna`, `medium`, `method`: a type, such as "run", "dipole" or
                    "warm_plasma". A list matches any of its types.
                - `tag`: one tag, or a list of tags that must all be there.
                - `text`: words to find in the name, title, tags or note, in any letter case.
                - `name`, `id`, `synthetic`: the exact value.
                - `date`: when the result was made, as "2026", "2026-03-20", or a pair.
                - Any parameter, such as `frequency` or `electron_temperature`: a number in SI, or
                    text with a unit. One value matches the entries whose range covers it, and a
                    pair (low, high) those whose range overlaps it. None is an open end. A complex
                    parameter goes by its real part.

        Returns:
            A table with a row for each entry, newest first. Its columns give the id, name, types,
            dimensions, date, file, frequency range in Hz, tags and note.

        Raises:
            InputError: If a term is unknown, or its value is of the wrong kind.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> dipole = ax.Dipole(10, "1 mm")
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     for name, eta in {"whistler": -100, "isotropic": 1}.items():
            ...         key = catalog.add(ax.solve(dipole, ax.Medium(1, eta), [5e4, 2e5]), name)
            ...     list(catalog.search(frequency="100 kHz", eta=(None, 0))["name"])
            ['whistler']
        """
        tests = [criterion(term, value) for term, value in terms.items() if value is not None]
        found = list(self._entries().values())
        for test in tests:
            found = list(filter(test, found))
        return table_of(found)

    def problems(self) -> dict[str, str]:
        """Lists the netCDF files that are left out because they are damaged or not antxr's.

        Returns:
            The reason for each such file, by its path within the folder.

        Examples:
            >>> from pathlib import Path
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> with TemporaryDirectory() as folder:
            ...     Path(folder, "cut.nc").touch()
            ...     ax.Catalog(folder).problems()
            {'cut.nc': 'cut.nc is empty or truncated. Copy it again from its source.'}
        """
        return {
            each["file"]: each["problem"] for each in self._index.entries() if "problem" in each
        }

    def find(self, recipe: Recipe) -> str | None:
        """Looks for an entry that is the solver's unedited output for a recipe.

        An entry that `antxr run` added is known to be unedited. Any other with the same inputs may
        have been changed, so the recipe is solved and compared with it.

        Args:
            recipe: The recipe whose result is wanted.

        Returns:
            The entry's id, or None if there is no such entry.

        Raises:
            InputError: If the recipe is not a valid call of `solve`.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> recipe = ax.Recipe.read("paper-fig3")
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(recipe.solve(warn=False))
            ...     catalog.find(recipe) == key
            True
        """
        call = SolverCall(recipe.arguments())
        candidates = [
            each for each in self._entries().values() if each.get("inputs") == call.fingerprint
        ]
        # Those that are known to be unedited come first, since they need no solving.
        for entry in sorted(candidates, key=lambda each: "solved" not in each):
            path = self.folder / entry["file"]
            if problem_with(path, entry, rerun=False):
                continue
            with load_any_size(path) as ds:
                if call.has_the_inputs_of(ds) and ("solved" in entry or call.reproduces(ds)):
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
        """Stores a result or a measurement.

        The same result again makes no second copy. It only gains the new name, tags and note.

        Args:
            ds_or_path: A Dataset, a file that antxr wrote, or an instrument's file that
                `read_measurement` can read without hints. A file is copied, not moved.
            name: A name by which to open the entry, of up to 200 characters.
            tags: One tag or several to search by, each of up to 200 characters.
            note: Any text to keep with the entry, of up to 20,000 characters.
            replace: Whether to remove another entry that already has this name.

        Returns:
            The entry's id: 16 hexadecimal digits of the checksum of its contents.

        Raises:
            InputError: If the source cannot be read or saved, a label is empty or too long, or
                other data has the name and `replace` is false.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), 1e5)
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     catalog.add(ds, "vacuum") == catalog.add(ds, tags=["vlf"])
            ...     catalog.search()[["name", "tags"]].values.tolist()
            True
            [['vacuum', ['vlf']]]
        """
        return self._add(ds_or_path, Labels.given(name, tags, note), replace)

    def _add(
        self, source: xr.Dataset | PathLike, labels: Labels, replace: bool, solved: bool = False
    ) -> str:
        """Does the work of `add`. `solved` marks the result as the solver's unedited output."""
        name = next(iter(labels.names), None)
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = self.folder / f".{token_hex(8)}.partial"
        try:
            checksum = _write_draft(source, draft)
            key = checksum[:ID_LENGTH]
            with self._locked():
                entries = self._entries()
                holders_of_name = [
                    other
                    for other, each in entries.items()
                    if other != key and name in each["names"]
                ]
                if holders_of_name and not replace:
                    raise InputError(
                        f"The name {name!r} belongs to different data ({holders_of_name[0]}). "
                        "Choose another, or pass replace=True (--replace) to remove that entry."
                    )
                known = entries.get(key)
                merged = Labels.of(known) | labels if known else labels
                path = self.folder / (known["file"] if known else _file_name(name, key))
                was_solved = known is not None and "solved" in known
                # The new copy also replaces an old one that has been damaged.
                if (
                    not known
                    or merged != Labels.of(known)
                    or (solved and not was_solved)
                    or problem_with(path, known, rerun=False)
                ):
                    write_labels(draft, merged, checksum, solved or was_solved)
                    with replacing(path, overwrite=True) as partial:
                        draft.replace(partial)
                for other in holders_of_name:
                    self._delete(other)
        finally:
            draft.unlink(missing_ok=True)
        return key

    def remove(self, key: str) -> None:
        """Deletes an entry's file, and any copies of it in the folder.

        Args:
            key: The entry's id, its name, or at least the first six characters of its id.

        Raises:
            InputError: If `key` fits several entries, or none. For none it is also a `KeyError`.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(ax.examples()["synthetic-spectrum"], name="probe")
            ...     catalog.remove("probe")
            ...     key in catalog
            False
        """
        found = self._entry(key)["id"]
        with self._locked():
            self._delete(found)

    def verify(self, *, rerun: bool = False) -> pd.DataFrame:
        """Checks every file against the checksum that it had when it was added.

        A file that cannot be read or solved raises no error. It gets a row, as any failure does.

        Args:
            rerun: Whether also to solve each run and fit again, and compare the values to a
                relative 1e-6. An imported `Surface` that version 0.2.0 solved had another mesh, so
                it is held only to its error estimates.

        Returns:
            A table of `id`, `name`, `file` and `problem`, with a row for each file that fails. It
            is empty if all are sound.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), 1e5))
            ...     catalog.verify(rerun=True).empty
            True
        """
        rows = [
            (each.get("id"), next(iter(each.get("names", ())), None), each["file"], problem)
            for each in self._index.entries()
            if (problem := problem_with(self.folder / each["file"], each, rerun))
        ]
        return pd.DataFrame(rows, columns=["id", "name", "file", "problem"])

    def to_intake(self, path: PathLike | None = None, *, overwrite: bool = False) -> Path:
        """Writes a YAML catalog through which the intake package can open the entries.

        Its paths are relative, so it can be moved together with the folder.

        Args:
            path: The file to write. By default it is intake.yaml in the catalog's folder, which is
                always replaced.
            overwrite: Whether to replace a file that is already at `path`.

        Returns:
            The absolute path of the YAML file.

        Raises:
            InputError: If the file exists and may not be replaced, its folder is missing, or an
                entry's path has a character that intake would take for a pattern.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(ax.examples()["synthetic-spectrum"], name="probe")
            ...     "probe:" in catalog.to_intake().read_text()
            True
        """
        target = as_path(path or self.folder / "intake.yaml").absolute()
        folder = Path(os.path.relpath(self.folder.resolve(), target.parent.resolve()))
        with replacing(target, overwrite or path is None) as partial:
            partial.write_text(
                intake_text(list(self._entries().values()), folder), encoding="ascii"
            )
        return target

    def _entries(self) -> dict[str, Entry]:
        """Returns the sound entries by id. Copies of a result are one, with the labels of all."""
        result: dict[str, Entry] = {}
        for entry in self._index.entries():
            if "problem" in entry:
                continue
            if first := result.get(entry["id"]):
                labels = Labels.of(first) | Labels.of(entry)
                entry = first | {key: list(texts) for key, texts in vars(labels).items()}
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
        """Keeps other writers out. The system frees the lock of a process that dies."""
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
    """Adds a result that comes straight from the solver, marked so that `find` can trust it."""
    return catalog._add(source, Labels.given(name, tags, None), replace=False, solved=True)


def _matches(entries: dict[str, Entry], key: object) -> list[str]:
    """Returns the ids that `key` could mean: as a whole id, else as a name, else as a prefix."""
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
    """Makes a file name that any file system accepts. The exact name is kept inside the file."""
    readable = "-".join(re.findall("[a-z0-9]+", (name or "").lower()))[:40]
    return f"{readable}_{key}.nc".lstrip("_")
