"""A recipe's [medium]."""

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

_PLACE = ("time", "latitude", "longitude", "altitude", "f107", "ap")
_PLASMA = (*WarmPlasma.parameter_names(), "ions")
_SOURCES = {"profile": ("path", "hints", "warm"), "ionosphere": (*_PLACE, "warm")}


@dataclass(frozen=True)
class MediumTable:
    """An ionosphere takes the time and place that the table leaves out from `along`."""

    table: dict[str, Any]
    folder: Path
    along: xr.Dataset | None = None

    @cached_property
    def kind(self) -> str:
        if "type" not in self.table:
            check_keys(
                "[medium]", self.table, ("type", *field_names(MEDIA.values()), *_PLACE, "path")
            )
        return type_of("medium", dict(self.table), [*MEDIA, *_SOURCES])

    @cached_property
    def is_warm(self) -> bool:
        """A profile's plasma is warm with `warm = true`, or if the table gives it a temperature."""
        thermal = [name for name in WARM_ONLY if name in self.table]
        if self.kind in MEDIA:
            is_warm = self.kind == WarmPlasma.kind
        elif not isinstance(is_warm := self.table.get("warm", bool(thermal)), bool):
            raise InputError(f"warm = {is_warm!r:.60} must be true or false, without quotes.")
        if thermal and not is_warm:
            raise InputError(
                f'{thermal[0]} stands under a cold [medium]. Make its type "warm_plasma"; or, for '
                "the floating sheath's temperature alone, move it under [sheath]."
            )
        return is_warm

    @cached_property
    def profiles(self) -> list[xr.Dataset]:
        """Those that the plasma comes from, if any."""
        if self.kind in MEDIA:
            return []
        check_keys("[medium]", self._arguments, _PLASMA + _SOURCES[self.kind])
        if self.kind == "profile":
            return [read_profile(path, **hints) for path, hints in self._files]
        if self.along is not None and not set(_PLACE[:4]) <= self.table.keys():
            require("[medium]", self.table, ["f107"])
            return [ionosphere_along(self.along, **expanded_values(self._place))]
        require("[medium]", self.table, _PLACE[:-1])
        return [ionosphere(**expanded_values(self._place))]

    @cached_property
    def medium(self) -> Medium | ColdPlasma:
        plasma = WarmPlasma if self.is_warm else ColdPlasma
        if self.kind in MEDIA:
            return description("medium", MEDIA[self.kind], self._arguments)
        return plasma.from_profile(self.profiles, **expanded_values(self._arguments))

    def profiles_source(self) -> str:
        if self.kind == "ionosphere":
            return call_source("ax.ionosphere", self._place)
        reads = (f"ax.read_profile({str(path)!r}, **{hints!r})" for path, hints in self._files)
        return f"[{', '.join(reads)}]"

    def source(self, profiles: str | None = None) -> str:
        """`profiles` is the name under which a script holds them already."""
        if self.kind in MEDIA:
            return call_source(f"ax.{MEDIA[self.kind].__name__}", self._arguments)
        given = profiles or self.profiles_source()
        plasma = WarmPlasma if self.is_warm else ColdPlasma
        return call_source(f"ax.{plasma.__name__}.from_profile", self._arguments, given)

    @property
    def _arguments(self) -> dict[str, Any]:
        others = ("type", *_SOURCES.get(self.kind, ()))
        return {key: value for key, value in self.table.items() if key not in others}

    @property
    def _place(self) -> dict[str, Any]:
        return {key: self.table[key] for key in _PLACE if key in self.table}

    @property
    def _files(self) -> list[tuple[Path, dict[str, Any]]]:
        require("[medium]", self.table, ["path"])
        paths, hints = self.table["path"], self.table.get("hints", {})
        paths = paths if isinstance(paths, list) else [paths]
        hints = hints if isinstance(hints, list) else [hints] * len(paths)
        if len(hints) != len(paths) or not all(isinstance(each, dict) for each in hints):
            raise InputError("hints must be one table, or a list with a table for each path.")
        return [(file_at(self.folder, path), each) for path, each in zip(paths, hints, strict=True)]
