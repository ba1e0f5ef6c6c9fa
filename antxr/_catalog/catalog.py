"""`Catalog`: adds, labels, verifies and publishes the results in a folder of antxr's files."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import xarray as xr

from .._io.files import PathLike, as_path, replacing
from .labels import Labels, replacements
from .listing import intake_text
from .publishing import Study, publish
from .reader import CatalogReader, Keys
from .verify import problem_with


class Catalog(CatalogReader):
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

        The same result again makes no second copy. It only gains the new name, tags and note, and
        any new credits, such as `creator_name` or `license`. A file from another catalog brings its
        labels with it. A name of its own that is taken here is left off, with a warning.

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
        return self._store.add(ds_or_path, Labels.given(name, tags, note), replace)

    def label(
        self,
        key: str,
        *,
        name: str | Iterable[str] | None = None,
        tags: str | Iterable[str] | None = None,
        note: str | None = None,
    ) -> None:
        """Replaces an entry's name, tags or note. Its id, its values and its file's path stay.

        Each that is given replaces all that the entry had of that kind, and "" or [] clears it.

        Args:
            key: The entry's id, its name, or at least the first six characters of its id.
            name: The new name, or several.
            tags: The new tag, or several.
            note: The new note.

        Raises:
            InputError: If `key` does not name one entry, a label is blank or too long, or other
                data has the name.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), 1e5)
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(folder)
            ...     key = catalog.add(ds, "vaccum", tags=["draft"])
            ...     catalog.label(key, name="vacuum", tags=[])
            ...     catalog.search()[["name", "tags"]].values.tolist()
            [['vacuum', []]]
        """
        self._store.relabel(key, replacements(name, tags, note))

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
        self._store.remove(key)

    def verify(self, *, rerun: bool = False) -> pd.DataFrame:
        """Checks every file against the checksum that it had when it was added.

        A file that cannot be read or solved raises no error. It gets a row, as any failure does.

        Args:
            rerun: Whether also to solve each run and fit again, and compare the values to a
                relative 1e-6. An entry whose method a later release has changed is held only to
                its error estimates. Beyond them, its row names the release that corrected it.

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
            for each in self._store.index.entries()
            if (problem := problem_with(self.folder / each["file"], each, rerun))
        ]
        return pd.DataFrame(rows, columns=["id", "name", "file", "problem"])

    def publish(
        self,
        keys: Keys,
        path: PathLike,
        *,
        title: str,
        creators: str | Iterable[str],
        license: str,
        doi: str | None = None,
        summary: str | None = None,
        overwrite: bool = False,
    ) -> Path:
        """Writes entries as a study that a data archive can take, and that is itself a catalog.

        It holds the entries with their ids, labels and credits, a manifest as CSV, a README and a
        CITATION.cff. It appears only once it is whole. Nothing is uploaded.

        Args:
            keys: The entries' ids or names, or the table that `search` returned.
            path: The folder to make, or a file that ends in .zip.
            title: The study's title.
            creators: One name or several. Write a person as "Family, Given".
            license: Best an SPDX identifier, such as "CC-BY-4.0"; or else an address or any text.
            doi: The study's DOI, if one has been reserved.
            summary: A paragraph on the study, for the README and the citation.
            overwrite: Whether to replace a .zip, or a folder that holds only what `publish` wrote.

        Returns:
            The absolute path of the folder or the .zip.

        Raises:
            InputError: If a key does not name one entry, an entry fails its checksum, a text is
                blank, `doi` is no DOI, or something is at `path` that may not be replaced.

        Examples:
            >>> from tempfile import TemporaryDirectory
            >>> import antxr as ax
            >>> credits = {"title": "A dipole", "creators": "Our group", "license": "CC-BY-4.0"}
            >>> with TemporaryDirectory() as folder:
            ...     catalog = ax.Catalog(f"{folder}/runs")
            ...     key = catalog.add(ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), 1e5))
            ...     study = catalog.publish([key], f"{folder}/study", **credits)
            ...     ax.Catalog(study)[key].license
            'CC-BY-4.0'
        """
        study = Study.given(title, creators, license, doi, summary)
        return publish(self.folder, self._chosen(keys, "publish"), study, path, overwrite)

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
                intake_text(list(self._store.entries().values()), folder), encoding="ascii"
            )
        return target


def add_solved(
    catalog: Catalog, source: xr.Dataset | PathLike, name: str | None, tags: Iterable[str] | None
) -> str:
    """Adds a result that comes straight from the solver, marked so that `find` can trust it."""
    return catalog._store.add(source, Labels.given(name, tags, None), take_name=False, solved=True)
