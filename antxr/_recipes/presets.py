"""Flown antennas, by name."""

import tomllib
from dataclasses import dataclass
from typing import Any

from .._errors import unknown_name
from .._inputs.antennas import Antenna, Origin
from .._solve.models import ANTENNAS
from .shipped import shipped


@dataclass(frozen=True)
class Preset:
    """What is known of one antenna."""

    title: str
    source: str
    antenna: dict[str, Any]
    """Its type and dimensions, as in a recipe."""
    assumed: tuple[str, ...]
    """The dimensions that the source does not give."""
    band: tuple[str, ...]
    """The instrument's lowest and highest frequency, if the source gives them."""


def presets() -> dict[str, Preset]:
    """The antennas that `preset` knows, each with its source."""
    result = {}
    for name, path in shipped("antennas").items():
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        table |= {key: tuple(table.pop(key, ())) for key in ("assumed", "band")}
        result[name] = Preset(**table)
    return result


def preset(name: str, **overrides: Any) -> Antenna:
    """A flown antenna. `overrides` are arguments of its class, such as `angle` or `sheath`.

    Results name the preset and its source, and mark each dimension that is assumed.

    >>> preset("delta-probe", angle=45).length
    1.2
    """
    known = presets()
    if not isinstance(name, str) or name not in known:
        raise unknown_name("preset", name, known)
    entry = known[name]
    dimensions = dict(entry.antenna)
    kind = ANTENNAS[dimensions.pop("type")]
    for key in overrides:
        if key not in kind.parameter_names():
            raise unknown_name(f"parameter of a {kind.kind}", key, kind.parameter_names())
    changed = [key for key in dimensions if key in overrides]
    source = entry.source + (f"; {', '.join(changed)} set by the user" if changed else "")
    assumed = tuple(key for key in entry.assumed if key not in overrides)
    return kind(**(dimensions | overrides), origin=Origin(name, source, assumed))
