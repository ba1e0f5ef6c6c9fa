"""A call of `solve`, written as TOML."""

import re
import tomllib
import warnings
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import tomli_w
import xarray as xr

from .._errors import InputError, MissingFileError, ValidityWarning, unknown_name
from .._inputs.antennas import Antenna
from .._inputs.instrument import Instrument
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import METHODS, WARM_DEFAULT, Galerkin, Method
from .._io.files import PathLike, existing_file
from .._io.text import read_text
from .._solve.solve import solve_quietly, warn_of_flags
from .._sweep.blocks import Progress
from .._sweep.lazy import Chunks
from .antenna_table import antenna_from_table, antenna_source
from .medium_table import MediumTable
from .presets import preset
from .ranges import as_python
from .sheath_table import DERIVED, sheath_source, sheathed
from .shipped import shipped
from .tables import call_source, check_keys, description, expanded_values, require, take, type_of

MAX_BYTES = 10**6
_OPTIONS = ("frequency", "voltage", "n_samples", "outputs")
_TEXTS = ("title", "summary")
_TABLES = ("antenna", "medium", "sheath", "method", "instrument", "fit")
_FIT = ("free", "shared", "uncertainty", "port", "band")


@dataclass(frozen=True)
class Recipe:
    """A call of `solve`, and optionally of `fit`, as the tables of a TOML file.

    Args:
        table: The parsed TOML. It needs [antenna] and [medium], and its keys are the names of the
            Python arguments. Values are in SI, or text with a unit.
        folder: Where the relative file names in the table start from.

    Raises:
        InputError: If a key is unknown, or [antenna] or [medium] is missing.

    >>> Recipe.read("paper-fig3").table["antenna"]["type"]
    'rod'
    """

    table: dict[str, Any]
    folder: Path = Path()

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", deepcopy(self.table))
        check_keys("the recipe", self.table, (*_TEXTS, *_OPTIONS, *_TABLES))
        require("The recipe", self.table, ("antenna", "medium"))
        for key in _TEXTS:
            if not isinstance(self.table.get(key, ""), str):
                raise InputError(f"{key} must be text in quotes.")

    @staticmethod
    def shipped() -> list[str]:
        """List the recipes that come with antxr.

        Returns:
            Their names, each of which `Recipe.read` takes.

        >>> "wind-tnr" in Recipe.shipped()
        True
        """
        return list(shipped("recipes"))

    @classmethod
    def read(cls, source: PathLike) -> Self:
        """Read a recipe.

        Args:
            source: A TOML file of up to 1 MB, or the name of a shipped recipe.

        Returns:
            The recipe, whose own file names start from that file's folder.

        Raises:
            MissingFileError: If there is no such file or shipped recipe.
            InputError: If the file is too large, is not valid TOML, or is no recipe.

        >>> Recipe.read("wind-tnr").table["medium"]["type"]
        'warm_plasma'
        """
        known = shipped("recipes")
        name = str(source).removesuffix(".toml")
        if not Path(source).expanduser().is_file():
            if name not in known:
                advice = unknown_name("recipe", name, known)
                raise MissingFileError(f"There is no file {source}. {advice}")
            source = known[name]
        path = existing_file(source, MAX_BYTES)
        text = read_text(path)
        if text.assumptions:
            raise InputError(f"{path.name} is not Unicode text. Save it as UTF-8.")
        try:
            return cls(tomllib.loads("\n".join(text.lines)), path.parent)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f"{path.name} is not valid TOML: {error}. A value with a unit needs straight "
                'quotes, as in radius = "1 mm".'
            ) from None

    def antenna(self, along: xr.Dataset | None = None) -> Antenna:
        """Build the antenna of [antenna], with a floating sheath if [sheath] asks for one.

        Args:
            along: A measurement, as for `medium`. The sheath then follows its sweeps.

        Returns:
            The `Rod`, `Dipole`, `Monopole` or `Structure`.

        Raises:
            InputError: If [antenna], [sheath] or [medium] is invalid.

        >>> Recipe.read("wind-tnr").antenna().kind
        'dipole'
        """
        return self._sheathed(self._medium_table(along))[0]

    def medium(self, along: xr.Dataset | None = None) -> Medium | ColdPlasma:
        """Build the medium of [medium].

        Args:
            along: A measurement, from which a model ionosphere takes the time and the place that
                the recipe leaves out.

        Returns:
            The `Medium`, `ColdPlasma` or `WarmPlasma`.

        Raises:
            InputError: If [medium] is invalid, or its profile cannot be read.

        >>> type(Recipe.read("wind-tnr").medium()).__name__
        'WarmPlasma'
        """
        return self._medium_table(along).medium

    def method(self) -> Method:
        """Build the method of [method].

        Returns:
            The `Galerkin` or `Collocation`. Without that table, it is what `solve` would choose.

        >>> Recipe.read("paper-fig3").method().kind
        'collocation'
        """
        if not self._section("method"):
            return WARM_DEFAULT if self._medium_table().is_warm else Galerkin()
        table = {"type": "galerkin"} | self._section("method")
        return description("method", METHODS[type_of("method", table, METHODS)], table)

    def instrument(self) -> Instrument | None:
        """Build the instrument of [instrument], for `compare` and `fit`.

        Returns:
            The `Instrument`, or None if there is no such table.

        >>> Recipe.read("paper-fig3").instrument() is None
        True
        """
        if "instrument" not in self.table:
            return None
        return description("instrument", Instrument, self._section("instrument"))

    def fit_options(self) -> dict[str, Any]:
        """Check the table [fit].

        Returns:
            The keyword arguments of `fit` that it gives.

        Raises:
            InputError: If a key is unknown, or its value has the wrong type.

        >>> Recipe.read("wind-tnr").fit_options()["band"]
        ['6 kHz', '95 kHz']
        """
        table = deepcopy(self._section("fit"))
        check_keys("[fit]", table, _FIT)
        for key in table.keys() & {"free", "shared"}:
            table[key] = [table[key]] if isinstance(table[key], str) else table[key]
            if not isinstance(table[key], list) or not all(type(n) is str for n in table[key]):
                raise InputError(f'{key} must be a list of names in quotes, as in ["sheath"].')
        if not isinstance(table.get("uncertainty", {}), dict):
            raise InputError('uncertainty must be a table, as in { radius = "0.5 mm" }.')
        return table

    def arguments(self) -> dict[str, Any]:
        """Build all that `solve` needs, without solving.

        Returns:
            The keyword arguments of `solve`.

        >>> "frequency" in Recipe.read("paper-fig3").arguments()
        True
        """
        return self._call()[0]

    def solve(
        self, *, chunks: Chunks = None, progress: Progress | bool | None = None, warn: bool = True
    ) -> xr.Dataset:
        """Solve the recipe.

        Args:
            chunks: As for `antxr.solve`. If given, the result is lazy.
            progress: True for a bar, or a function of (points done, points in all).
            warn: Whether flagged points, or a doubtful floating sheath, give a `ValidityWarning`.

        Returns:
            The Dataset of `antxr.solve`, with the TOML in its attribute `recipe`.

        Raises:
            InputError: If a table is invalid, or the recipe has no frequency.

        >>> "sigma" in Recipe.read("paper-fig3").solve(warn=False)
        True
        """
        arguments, warning = self._call()
        ds = solve_quietly(**arguments, chunks=chunks, progress=progress)
        ds.attrs |= {key: self.table[key] for key in _TEXTS if key in self.table}
        ds.attrs["recipe"] = self.to_toml()
        if warning:
            ds.attrs["warning"] = warning
            if warn:
                warnings.warn(warning, ValidityWarning, stacklevel=2)
        if warn and chunks is None:
            warn_of_flags(ds)
        return ds

    def to_toml(self) -> str:
        """Write the recipe as TOML, without the comments of the file that it came from.

        Returns:
            The text.

        >>> "[antenna]" in Recipe.read("paper-fig3").to_toml()
        True
        """
        return tomli_w.dumps(self.table)

    def to_python(self) -> str:
        """Write the recipe as Python.

        Returns:
            A script that leaves the result of `solve` in `ds`.

        >>> "ds = ax.solve(" in Recipe.read("paper-fig3").to_python()
        True
        """
        self._bare_antenna()  # only checked names may go into a script
        antenna = self._section("antenna")
        if "preset" in antenna:
            antenna.pop("type", None)
            wire = call_source("ax.preset", antenna, repr(antenna.pop("preset")))
        else:
            wire = antenna_source(antenna, self.folder)
        medium, steps = self._medium_table(), ""
        made = medium.source()
        if "sheath" in self.table:
            steps = sheath_source(wire, self._section("sheath"), medium)
            wire, made = "antenna", "plasma"
        method = {key: value for key, value in self._section("method").items() if key != "type"}
        parts = [wire, made]
        if self._section("method"):
            parts.append("method=" + call_source(f"ax.{type(self.method()).__name__}", method))
        parts += [
            f"{key}={as_python(key, self.table[key])}" for key in _OPTIONS if key in self.table
        ]
        call = "".join(f"    {part},\n" for part in parts)
        imports = ["from dataclasses import replace"] if steps else []
        # Python writes the floats that are not finite by these names, which it does not define.
        if names := sorted(set(re.findall(r"\b(?:inf|nan)\b", steps + call))):
            imports.append(f"from math import {', '.join(names)}")
        if "np." in steps + call:
            imports.append("import numpy as np")
        return "\n".join([*imports, "import antxr as ax", "", f"{steps}ds = ax.solve(\n{call})\n"])

    def _call(self) -> tuple[dict[str, Any], str]:
        """The arguments of `solve`, and any warning about the sheath."""
        require("The recipe", self.table, ["frequency"])
        # `solve` uses neither of these two tables, but a misspelling in them is refused.
        self.instrument()
        self.fit_options()
        options = {key: self.table[key] for key in _OPTIONS if key in self.table}
        swept = expanded_values(take(options, ("frequency", "voltage")))
        medium = self._medium_table()
        antenna, warning = self._sheathed(medium)
        descriptions = {"antenna": antenna, "medium": medium.medium, "method": self.method()}
        return descriptions | swept | options, warning

    def _sheathed(self, medium: MediumTable) -> tuple[Antenna, str]:
        if "sheath" not in self.table:
            return self._bare_antenna(), ""
        for name in self._section("antenna").keys() & set(DERIVED):
            raise InputError(f"[antenna] gives {name}, and [sheath] computes it. Leave out one.")
        return sheathed(self._bare_antenna(), self._section("sheath"), medium)

    def _bare_antenna(self) -> Antenna:
        table = self._section("antenna")
        if "preset" not in table:
            return antenna_from_table(table, self.folder)
        name, kind = table.pop("preset"), table.pop("type", None)
        antenna = preset(name, **expanded_values(table))
        if kind not in (None, antenna.kind):
            raise InputError(f"The preset {name} is a {antenna.kind}. Leave out type.")
        return antenna

    def _section(self, name: str) -> dict[str, Any]:
        table = self.table.get(name, {})
        if not isinstance(table, Mapping):
            raise InputError(f"{name} must be a table: a line [{name}], and its keys below.")
        for key in table.keys() & {*_OPTIONS, *_TEXTS}:
            raise InputError(f"{key} stands under [{name}]. Move it above the first table.")
        if name not in ("sheath", "medium") and "electron_temperature" in table:
            raise InputError(
                f"electron_temperature stands under [{name}]. Move it under [sheath], or under a "
                "warm [medium]."
            )
        return dict(table)

    def _medium_table(self, along: xr.Dataset | None = None) -> MediumTable:
        return MediumTable(self._section("medium"), self.folder, along)
