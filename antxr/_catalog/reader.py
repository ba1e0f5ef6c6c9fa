"""The half of `Catalog` that finds and opens entries, and changes none."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from .._errors import InputError
from .._io.files import PathLike, as_path
from .._io.netcdf.load import load, load_any_size
from .._recipes.recipe import Recipe
from .._sweep.lazy import Chunks
from .combine import combined
from .combine_by import combined_by
from .contents import LABEL_PREFIX
from .corrections import corrections_since
from .entries import Entry
from .listing import table_of
from .solved import SolverCall
from .store import Store, matches
from .terms import criterion
from .verify import problem_with

Keys: TypeAlias = str | Iterable[str] | pd.DataFrame


class CatalogReader:
    """Finds and opens the entries in a folder."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = as_path(folder).absolute()
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{folder} is a file, and a catalog is a folder.")
        self._store = Store(self.folder)

    def __repr__(self) -> str:
        return f"Catalog({str(self.folder)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.folder,)

    def __len__(self) -> int:
        return len(self._store.entries())

    def __iter__(self) -> Iterator[str]:
        return iter(self._store.entries())

    def __contains__(self, key: object) -> bool:
        return bool(matches(self._store.entries(), key))

    def __getitem__(self, key: str | list[str] | pd.DataFrame) -> xr.Dataset:
        """Opens an entry by its id, its name or the start of its id, or combines a list of them."""
        if isinstance(key, list | tuple | pd.Series | pd.DataFrame):
            return self.combine(key)
        return self.open(key)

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
        return _without_labels(load(self.path(key), chunks=chunks))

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
        return self.folder / self._store.entry(key)["file"]

    def combine(self, keys: Keys, *, by: str | Iterable[str] | None = None) -> xr.Dataset:
        """Joins several entries in one Dataset, over their parameters or along a dimension `run`.

        Args:
            keys: The entries' ids or names, or the table that `search` returned.
            by: The parameters in which the entries differ. Each becomes a dimension, with its
                values in ascending order. A label such as `time` or `altitude` will also do, and
                so will `antenna`, `medium` or `method`.

        Returns:
            A Dataset in SI, with time dependence exp(−iωt), and NaN where no entry has a value.
            With `by`, it is what one `solve` over those lists gives. Without, it lies on the union
            of the entries' grids, and `run` holds their names, or else their ids.

        Raises:
            InputError: If there is no key, a key does not name one entry, the entries disagree in
                their units or dimensions, or the result would not fit in memory. With `by`, also
                if two entries are at one point, or they differ in an input that is not named.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> dipole = ax.Dipole(10, "1 mm")
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     for name, eta in {"whistler": -100, "isotropic": 1}.items():
            ...         key = catalog.add(ax.solve(dipole, ax.Medium(1, eta), [1e4, 2e4]), name)
            ...     catalog.combine(["whistler", "isotropic"]).impedance.dims
            ...     catalog.combine(catalog.search(), by="eta").impedance.dims
            ('run', 'frequency')
            ('eta', 'frequency')
        """
        entries = self._chosen(keys, "combine")
        labels = [next(iter(entry["names"]), entry["id"]) for entry in entries]
        if len(set(labels)) < len(labels):
            labels = [entry["id"] for entry in entries]
        datasets = [_without_labels(load(self.folder / entry["file"])) for entry in entries]
        if by is None:
            return combined(datasets, labels)
        return combined_by(dict(zip(labels, datasets, strict=True)), by)

    def search(self, **terms: Any) -> pd.DataFrame:
        """Finds the entries that match every term. It opens no file that the index knows.

        Args:
            **terms: Any of the following. With none, every entry matches. A set, such as
                `n_segments={10, 50}`, matches any of its values.

                - `kind`, `antenna`, `medium`, `method`: a type, such as "run", "dipole" or
                    "warm_plasma". A list matches any of its types.
                - `tag`: one tag, or a list of tags that must all be there.
                - `text`: words to find in the name, title, tags or note, in any letter case.
                - `name`, `id`, `synthetic`: the exact value.
                - `flagged`: whether any point has a quality flag.
                - `trusted`: whether a fit has a trusted sweep. Only a fit matches either value.
                - `date`: when the result was made, as "2026", "2026-03-20", or a pair.
                - Any parameter, such as `frequency` or `electron_temperature`: a number in SI, or
                    text with a unit. One value matches the entries whose range covers it, and a
                    pair (low, high) those whose range overlaps it. None is an open end. A complex
                    parameter goes by its real part.

        Returns:
            A table with a row for each entry, newest first. Its columns give the id, name, types,
            dimensions, date, file, frequency range in Hz, tags and note. `name` is the first of the
            entry's `names`.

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
        terms = {term: value for term, value in terms.items() if value is not None}
        tests = [criterion(term, value) for term, value in terms.items()]
        with_quality = "flagged" in terms or "trusted" in terms
        found = list(self._store.entries(with_quality).values())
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
            each["file"]: each["problem"]
            for each in self._store.index.entries()
            if "problem" in each
        }

    def find(self, recipe: Recipe) -> str | None:
        """Looks for an entry that is the solver's unedited output for a recipe.

        An entry that `antxr run` added is known to be unedited. Any other with the same inputs may
        have been changed, so the recipe is solved and compared with it. So is one of a kind that
        a later release has corrected.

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
            each
            for each in self._store.entries().values()
            if each.get("inputs") == call.fingerprint
        ]
        # Those that are known to be unedited come first, since they need no solving.
        for entry in sorted(candidates, key=lambda each: "solved" not in each):
            path = self.folder / entry["file"]
            if problem_with(path, entry, rerun=False):
                continue
            with load_any_size(path) as ds:
                is_current = "solved" in entry and not corrections_since(ds)
                if call.has_the_inputs_of(ds) and (is_current or call.reproduces(ds)):
                    return entry["id"]
        return None

    def _chosen(self, keys: Keys, verb: str) -> list[Entry]:
        """Returns the entries that the keys mean, in their order and each once."""
        if isinstance(keys, pd.DataFrame):
            if "id" not in keys:
                raise InputError("This table has no id column. Pass the table that search gives.")
            keys = keys["id"]
        elif isinstance(keys, str) or not isinstance(keys, Iterable):
            keys = [keys]
        entries = self._store.entries()
        chosen = [self._store.entry(key, entries) for key in keys]
        if not chosen:
            raise InputError(f"Name at least one entry to {verb}.")
        return list({entry["id"]: entry for entry in chosen}.values())


def _without_labels(ds: xr.Dataset) -> xr.Dataset:
    ds.attrs = {k: v for k, v in ds.attrs.items() if not str(k).startswith(LABEL_PREFIX)}
    return ds
