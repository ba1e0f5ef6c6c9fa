"""Flown antennas, by name."""

import tomllib
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, unknown_name
from .._inputs.antennas import Antenna, Origin
from .._solve.models import ANTENNAS
from .antenna_table import antenna_from_table
from .shipped import FOLDER, shipped


@dataclass(frozen=True)
class Typical:
    """A case to start from, in which most points are unflagged. All of it is assumed."""

    place: str
    band: tuple[str, ...]
    electron_temperature: str
    plasma: dict[str, Any]
    """Arguments of `ColdPlasma`."""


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
    typical: Typical | None = None
    note: str = ""
    """Where the model fails for this antenna."""


def presets() -> dict[str, Preset]:
    """The antennas that `preset` knows, each with its source."""
    result = {}
    for name, path in shipped("antennas").items():
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        table |= {key: tuple(table.pop(key, ())) for key in ("assumed", "band")}
        if typical := table.get("typical"):
            table["typical"] = Typical(**typical | {"band": tuple(typical["band"])})
        result[name] = Preset(**table)
    return result


def preset(name: str, **overrides: Any) -> Antenna:
    """A flown antenna. `overrides` are arguments of its class, such as `angle` or `sheath`.

    Results name the preset and its source, and mark each dimension that is assumed.

    >>> preset("delta-probe", angle=45).length
    1.2
    """
    entry = _entry(name)
    kind = ANTENNAS[entry.antenna["type"]]
    for key in overrides:
        if key not in kind.parameter_names():
            raise unknown_name(f"parameter of a {kind.kind}", key, kind.parameter_names())
    changed = [key for key in entry.antenna if key in overrides]
    source = entry.source + (f"; {', '.join(changed)} set by the user" if changed else "")
    assumed = tuple(key for key in entry.assumed if key not in overrides)
    origin = Origin(name, source, assumed)
    return antenna_from_table(entry.antenna | overrides, FOLDER / "antennas", origin)


def typical_table(name: str) -> dict[str, Any]:
    """The recipe of a preset's typical case."""
    entry = _entry(name)
    if entry.typical is None:
        raise InputError(f"The preset {name} has no typical case. {entry.note}".strip())
    start, stop = entry.typical.band
    return {
        "title": f"{entry.title} in {entry.typical.place} (plasma and band assumed)",
        **({"summary": entry.note} if entry.note else {}),
        "outputs": "impedance",
        "frequency": {"start": start, "stop": stop, "num": 500},
        "antenna": {"preset": name},
        "medium": {"type": "cold_plasma", **entry.typical.plasma},
    }


def _entry(name: str) -> Preset:
    known = presets()
    if not isinstance(name, str) or name not in known:
        raise unknown_name("preset", name, known)
    return known[name]
