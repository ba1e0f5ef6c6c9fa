"""A call of `solve`, written as TOML."""

import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any, Self

import tomli_w
import xarray as xr

from .._errors import InputError, MissingFileError, unknown_name
from .._inputs.antennas import Antenna
from .._inputs.description import Description
from .._inputs.media import MEDIA, ColdPlasma, Medium
from .._inputs.methods import METHODS, Method
from .._io.files import PathLike, existing_file
from .._io.text import read_text
from .._ionosphere.ionosphere import ionosphere
from .._readers.profile import read_profile
from .._solve.models import ANTENNAS
from .._solve.solve import solve_quietly, warn_of_flags
from .._sweep.blocks import Progress
from .._sweep.lazy import Chunks
from .presets import preset
from .ranges import as_python, expanded
from .shipped import shipped

MAX_BYTES = 10**6
_OPTIONS = ("frequency", "voltage", "n_samples", "outputs")
_TEXTS = ("title", "summary")
_PLACE = ("time", "latitude", "longitude", "altitude", "f107", "ap")
_PLASMA = (*ColdPlasma.parameter_names(), "ions")


@dataclass(frozen=True)
class Recipe:
    """A call of `solve` as data: `table` is the TOML, and its file names start from `folder`.

    >>> Recipe.read("paper-fig3").table["antenna"]["type"]
    'rod'
    """

    table: dict[str, Any]
    folder: Path = Path()

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", deepcopy(self.table))
        _check_keys("the recipe", self.table, (*_TEXTS, *_OPTIONS, "antenna", "medium", "method"))
        _require("The recipe", self.table, ("antenna", "medium"))
        for key in _TEXTS:
            if not isinstance(self.table.get(key, ""), str):
                raise InputError(f"{key} must be text in quotes.")

    @staticmethod
    def shipped() -> list[str]:
        """The names of the recipes that come with antxr."""
        return list(shipped("recipes"))

    @classmethod
    def read(cls, source: PathLike) -> Self:
        """From a file, or from a shipped recipe's name."""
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

    def antenna(self) -> Antenna:
        table = self._section("antenna")
        if "preset" in table:
            name, kind = table.pop("preset"), table.pop("type", None)
            antenna = preset(name, **_values(table))
            if kind not in (None, antenna.kind):
                raise InputError(f"The preset {name} is a {antenna.kind}. Leave out type.")
            return antenna
        _check_keys("[antenna]", table, {"type", "preset", *_names(ANTENNAS.values())})
        return _description("antenna", ANTENNAS[_kind("antenna", table, ANTENNAS)], table)

    def medium(self) -> Medium | ColdPlasma:
        table = self._section("medium")
        if "type" not in table:
            _check_keys("[medium]", table, ("type", *_names(MEDIA.values()), *_PLACE, "path"))
        kind = _kind("medium", table, [*MEDIA, "profile", "ionosphere"])
        if kind in MEDIA:
            return _description("medium", MEDIA[kind], table)
        if kind == "profile":
            _check_keys("[medium]", table, ("path", "hints", *_PLASMA))
            profile = [read_profile(path, **hints) for path, hints in self._profile_files(table)]
        else:
            _check_keys("[medium]", table, (*_PLACE, *_PLASMA))
            _require("[medium]", table, _PLACE[:-1])
            profile = [ionosphere(**_values(_take(table, _PLACE)))]
        return ColdPlasma.from_profile(profile, **_values(table))

    def method(self) -> Method:
        table = {"type": "galerkin"} | self._section("method")
        return _description("method", METHODS[_kind("method", table, METHODS)], table)

    def arguments(self) -> dict[str, Any]:
        """Those of `solve`."""
        _require("The recipe", self.table, ["frequency"])
        options = {key: self.table[key] for key in _OPTIONS if key in self.table}
        swept = _values(_take(options, ("frequency", "voltage")))
        descriptions = {"antenna": self.antenna(), "medium": self.medium(), "method": self.method()}
        return descriptions | swept | options

    def solve(
        self, *, chunks: Chunks = None, progress: Progress | bool | None = None, warn: bool = True
    ) -> xr.Dataset:
        """The result, with the recipe in its attributes. `warn=False` leaves the flags to you."""
        ds = solve_quietly(**self.arguments(), chunks=chunks, progress=progress)
        ds.attrs |= {key: self.table[key] for key in _TEXTS if key in self.table}
        ds.attrs["recipe"] = self.to_toml()
        if warn and chunks is None:
            warn_of_flags(ds)
        return ds

    def to_toml(self) -> str:
        return tomli_w.dumps(self.table)

    def to_python(self) -> str:
        """A script that leaves the same result in `ds`."""
        antenna, medium = self._section("antenna"), self._section("medium")
        kind = medium.pop("type")
        if kind in MEDIA:
            made = _call(f"ax.{MEDIA[kind].__name__}", medium)
        elif kind == "ionosphere":
            place = _call("ax.ionosphere", _take(medium, _PLACE))
            made = _call("ax.ColdPlasma.from_profile", medium, place)
        else:
            files = self._profile_files(medium)
            reads = (f"ax.read_profile({str(path)!r}, **{hints!r})" for path, hints in files)
            made = _call("ax.ColdPlasma.from_profile", medium, f"[{', '.join(reads)}]")
        antenna.pop("type", None)
        if "preset" in antenna:
            wire = _call("ax.preset", antenna, repr(antenna.pop("preset")))
        else:
            wire = _call(f"ax.{type(self.antenna()).__name__}", antenna)
        method = {key: value for key, value in self._section("method").items() if key != "type"}
        parts = [wire, made, "method=" + _call(f"ax.{type(self.method()).__name__}", method)]
        parts += [
            f"{key}={as_python(key, self.table[key])}" for key in _OPTIONS if key in self.table
        ]
        call = "".join(f"    {part},\n" for part in parts)
        imports = "import numpy as np\n" * ("np." in call) + "import antxr as ax\n"
        return f"{imports}\nds = ax.solve(\n{call})\n"

    def _section(self, name: str) -> dict[str, Any]:
        table = self.table.get(name, {})
        if not isinstance(table, Mapping):
            raise InputError(f"{name} must be a table: a line [{name}], and its keys below.")
        for key in table.keys() & {*_OPTIONS, *_TEXTS}:
            raise InputError(f"{key} stands under [{name}]. Move it above the first table.")
        return dict(table)

    def _profile_files(self, table: dict[str, Any]) -> list[tuple[Path, dict[str, Any]]]:
        """Takes `path` and `hints` out of the table."""
        _require("[medium]", table, ["path"])
        paths, hints = table.pop("path"), table.pop("hints", {})
        paths = paths if isinstance(paths, list) else [paths]
        hints = hints if isinstance(hints, list) else [hints] * len(paths)
        if not all(isinstance(path, str) for path in paths):
            raise InputError("path must be a file's name in quotes, or a list of them.")
        if len(hints) != len(paths) or not all(isinstance(each, dict) for each in hints):
            raise InputError("hints must be one table, or a list with a table for each path.")
        files = [self.folder / Path(path).expanduser() for path in paths]
        return list(zip(files, hints, strict=True))


def _check_keys(place: str, table: Mapping[str, Any], known: Iterable[str]) -> None:
    for key in table:
        if key not in known:
            raise unknown_name(f"key in {place}", key, sorted(known))


def _require(place: str, table: Mapping[str, Any], keys: Iterable[str]) -> None:
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"{place} lacks {' and '.join(missing)}.")


def _take(table: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    return {key: table.pop(key) for key in keys if key in table}


def _names(kinds: Iterable[type[Description]]) -> list[str]:
    return [field.name for kind in kinds for field in fields(kind) if field.name != "origin"]


def _kind(section: str, table: dict[str, Any], known: Iterable[str]) -> str:
    if "type" not in table:
        raise InputError(f"[{section}] lacks type. Choose from: {', '.join(known)}.")
    kind = table.pop("type")
    if not isinstance(kind, str) or kind not in known:
        raise unknown_name(f"type of {section}", kind, known)
    return kind


def _description(section: str, kind: type[Description], table: dict[str, Any]) -> Any:
    _check_keys(f"[{section}] of type {kind.kind}", table, _names([kind]))
    _require(f"[{section}]", table, [each.name for each in fields(kind) if each.default is MISSING])
    return kind(**_values(table))


def _values(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value if key in ("ions", "time") else expanded(key, value)
        for key, value in table.items()
    }


def _call(function: str, table: dict[str, Any], *leading: str) -> str:
    def source(key: str, value: Any) -> str:
        if key == "time":
            return repr([str(each) for each in value] if isinstance(value, list) else str(value))
        return repr(value) if key == "ions" else as_python(key, value)

    keywords = (f"{key}={source(key, value)}" for key, value in table.items())
    return f"{function}({', '.join([*leading, *keywords])})"
