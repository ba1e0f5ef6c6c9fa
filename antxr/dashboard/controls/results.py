"""A view's one state: its inputs, and the results that came from exactly those."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

import antxr as ax

from ..._results.convention import known_convention
from ...plots._drawing.captions import title_of
from ...plots._drawing.labels import plain
from .form import Values


class Shown(NamedTuple):
    """A result on the page, and the texts that reproduce it."""

    ds: xr.Dataset
    python: str
    """A script that leaves the result in `ds`."""
    toml: str = ""
    drawn: tuple[str, ...] = ()
    """The variables that its plot shows. They decide the rows of its CSV file."""
    per_sweep: bool = False
    """Whether its CSV file has a row for each sweep."""
    file: Path | None = None
    """The catalog's file that holds it. It is then handed out as it is stored."""

    @classmethod
    def of(cls, recipe: ax.Recipe, ds: xr.Dataset, *drawn: str) -> "Shown":
        return cls(ds, recipe.to_python(), recipe.to_toml(), drawn)

    def then(self, statements: str, ds: xr.Dataset, **changes: Any) -> "Shown":
        """The result `ds`, which these further statements make from this one."""
        return self._replace(ds=ds, python=self.python + statements, **changes)

    def in_convention(self, convention: str) -> "Shown":
        """The result with the signs that the page draws, and the texts that say so."""
        if self.file or known_convention(self.ds) in (None, convention):
            return self
        statement = f"ds = ax.to_convention(ds, {convention!r})\n"
        toml = self.toml and f"# For the signs on the page, follow it with: {statement}{self.toml}"
        return self.then(statement, ax.to_convention(self.ds, convention), toml=toml)

    def description(self) -> str:
        """Its title, its source and its size, by which a visitor can tell what it is."""
        ds = self.ds
        title, source = title_of(ds), plain(ds.attrs.get("source_file", ""))
        drawn = [name for name in self.drawn if name in ds.variables]
        sizes = ds[drawn].sizes if drawn else ds.sizes
        parts = [
            title,
            f"from {source}" if source and source not in title else "",
            " × ".join(f"{dim} ({size:,})" for dim, size in sizes.items()),
            "as it is stored" if self.file else "",
        ]
        return " · ".join(filter(None, parts))


class Results:
    """What a view has worked out from its present inputs. Any change of them empties it."""

    def __init__(self) -> None:
        self.inputs: Values = {}
        self.names: list[str] = []
        """Those that these inputs ask for, ready or not, with the main one first."""
        self.why_missing = ""
        self._ready: dict[str, Shown] = {}

    def withdraw(self, why: str) -> None:
        self._ready = {}
        self.why_missing = why

    def expect(self, *names: str) -> None:
        """Names the results to come, so that a menu keeps its choice while they arrive."""
        self.names = list(names)

    def add(self, results: Mapping[str, Shown]) -> None:
        self._ready |= results
        self.names += [name for name in results if name not in self.names]

    def get(self, name: str) -> Shown | None:
        return self._ready.get(name)

    def __getitem__(self, name: str) -> Shown:
        return self._ready[name]
