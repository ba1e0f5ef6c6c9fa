"""Makes a medium, or its Python source, from the [medium] table of a recipe.

The table's `type` is either one of the media, whose arguments it then holds, or a source of
profiles: "profile" for files, or "ionosphere" for the model.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from .._errors import InputError
from .._inputs.media import MEDIA, WARM_ONLY, ColdPlasma, Medium, WarmPlasma
from .._ionosphere.along import ionosphere_along
from .._ionosphere.ionosphere import ionosphere
from .._readers.profile import read_profile
from .tables import (
    call_source,
    check_keys,
    description,
    expanded_values,
    field_names,
    file_at,
    require,
    type_of,
)

_TIME_AND_PLACE = ("time", "latitude", "longitude", "altitude")
_IONOSPHERE_KEYS = (*_TIME_AND_PLACE, "f107", "ap")
_PLASMA_KEYS = (*WarmPlasma.parameter_names(), "ions")
# Each source of profiles has these keys of its own, beside those of the plasma.
_SOURCES = {"profile": ("path", "hints", "warm"), "ionosphere": (*_IONOSPHERE_KEYS, "warm")}


@dataclass(frozen=True)
class MediumTable:
    """A [medium] table, whose profiles are read or computed once, when they are first needed.

    Attributes:
        table: The table's keys and values.
        folder: The folder to which its file names are relative.
        along: A measurement, from which an ionosphere takes any time or place that the table lacks.
    """

    table: dict[str, Any]
    folder: Path
    along: xr.Dataset | None = None

    @cached_property
    def kind(self) -> str:
        if "type" not in self.table:
            check_keys(
                "[medium]",
                self.table,
                ("type", *field_names(MEDIA.values()), *_IONOSPHERE_KEYS, "path"),
            )
        return type_of("medium", dict(self.table), [*MEDIA, *_SOURCES])

    @cached_property
    def is_warm(self) -> bool:
        """Whether the plasma is warm. A profile's is, with `warm = true` or a thermal parameter."""
        thermal = [name for name in WARM_ONLY if name in self.table]
        if self.kind in MEDIA:
            is_warm = self.kind == WarmPlasma.kind
        else:
            is_warm = self.table.get("warm", bool(thermal))
            if not isinstance(is_warm, bool):
                raise InputError(f"warm = {is_warm!r:.60} must be true or false, without quotes.")
        if thermal and not is_warm:
            raise InputError(
                f'{thermal[0]} stands under a cold [medium]. Make its type "warm_plasma"; or, for '
                "the floating sheath's temperature alone, move it under [sheath]."
            )
        return is_warm

    @cached_property
    def profiles(self) -> list[xr.Dataset]:
        """The profiles from which the plasma comes; none if the table gives it directly."""
        if self.kind in MEDIA:
            return []
        check_keys("[medium]", self._medium_arguments, _PLASMA_KEYS + _SOURCES[self.kind])
        if self.kind == "profile":
            return [read_profile(path, **hints) for path, hints in self._files]
        if self.along is not None and not set(_TIME_AND_PLACE) <= self.table.keys():
            require("[medium]", self.table, ["f107"])
            return [ionosphere_along(self.along, **expanded_values(self._ionosphere_arguments))]
        require("[medium]", self.table, (*_TIME_AND_PLACE, "f107"))
        return [ionosphere(**expanded_values(self._ionosphere_arguments))]

    @cached_property
    def medium(self) -> Medium | ColdPlasma:
        plasma = WarmPlasma if self.is_warm else ColdPlasma
        if self.kind in MEDIA:
            return description("medium", MEDIA[self.kind], self._medium_arguments)
        return plasma.from_profile(self.profiles, **expanded_values(self._medium_arguments))

    def profiles_source(self) -> str:
        """Writes the Python expression that reads or computes the profiles."""
        if self.kind == "ionosphere":
            return call_source("ax.ionosphere", self._ionosphere_arguments)
        reads = (f"ax.read_profile({str(path)!r}, **{hints!r})" for path, hints in self._files)
        return f"[{', '.join(reads)}]"

    def source(self, profiles: str | None = None) -> str:
        """Writes the Python expression for the medium.

        `profiles` names a variable in which the script already holds the profiles, if it does.
        """
        if self.kind in MEDIA:
            return call_source(f"ax.{MEDIA[self.kind].__name__}", self._medium_arguments)
        given = profiles or self.profiles_source()
        plasma = WarmPlasma if self.is_warm else ColdPlasma
        return call_source(f"ax.{plasma.__name__}.from_profile", self._medium_arguments, given)

    @property
    def _medium_arguments(self) -> dict[str, Any]:
        others = ("type", *_SOURCES.get(self.kind, ()))
        return {key: value for key, value in self.table.items() if key not in others}

    @property
    def _ionosphere_arguments(self) -> dict[str, Any]:
        return {key: self.table[key] for key in _IONOSPHERE_KEYS if key in self.table}

    @property
    def _files(self) -> list[tuple[Path, dict[str, Any]]]:
        require("[medium]", self.table, ["path"])
        paths, hints = self.table["path"], self.table.get("hints", {})
        paths = paths if isinstance(paths, list) else [paths]
        hints = hints if isinstance(hints, list) else [hints] * len(paths)
        if len(hints) != len(paths) or not all(isinstance(each, dict) for each in hints):
            raise InputError("hints must be one table, or a list with a table for each path.")
        return [(file_at(self.folder, path), each) for path, each in zip(paths, hints, strict=True)]
