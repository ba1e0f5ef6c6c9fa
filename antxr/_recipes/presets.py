"""Presets: the antennas of real missions by name, read from catalogs/antennas."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

from .._errors import InputError, unknown_name
from .._inputs.antennas import Antenna, Origin
from .._solve.models import ANTENNAS
from .antenna_table import antenna_from_table
from .shipped import FOLDER, shipped


@dataclass(frozen=True)
class Typical:
    """A plasma and a band to start from, in which most points are unflagged. All are assumed."""

    place: str
    band: tuple[str, ...]
    electron_temperature: str
    plasma: dict[str, Any]
    """The arguments of its `ColdPlasma`."""
    warm: bool = False
    """Whether only a `WarmPlasma` describes the case."""


@dataclass(frozen=True)
class Preset:
    """What is known of one antenna, and the source from which it is known."""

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
    holds_before: int | None = None
    """The year in which the antenna changed, if it did."""


def presets() -> dict[str, Preset]:
    """Lists the antennas that `preset` knows.

    Returns:
        A record for each name. It has the `title`, the `source`, the `antenna` as a recipe's table
        with lengths in metres, the dimensions that are `assumed`, the instrument's `band`, a
        `typical` plasma, a `note` on where the model fails, and the year that it `holds_before`.

    Examples:
        >>> presets()["delta-probe"].antenna["type"]
        'monopole'
    """
    result = {}
    for name, path in shipped("antennas").items():
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        table |= {key: tuple(table.pop(key, ())) for key in ("assumed", "band")}
        if typical := table.get("typical"):
            table["typical"] = Typical(**typical | {"band": tuple(typical["band"])})
        result[name] = Preset(**table)
    return result


def preset(name: str, **overrides: Any) -> Antenna:
    """Makes the antenna of a real mission, by name.

    Results name the preset and its source, and mark each dimension that is assumed.

    Args:
        name: One of the names that `presets` lists, such as "delta-probe".
        **overrides: Parameters of the antenna's class to set or change, in that class's units, such
            as `angle` in degrees or `sheath` in metres.

    Returns:
        A `Dipole`, `Monopole` or `Structure`.

    Raises:
        InputError: If the name or a parameter is unknown, or a value is out of range.

    Examples:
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


def outdated_preset(attrs: Mapping[str, Any], measurement: xr.Dataset) -> list[str]:
    """A warning, if a model with these attributes has a preset that ended before the measurement.

    A user who has set its length is taken to know.
    """
    name, time = attrs.get("antenna_preset"), measurement.coords.get("time")
    if not name or time is None or time.dtype.kind != "M":
        return []
    entry = presets().get(name)
    set_by_user = str(attrs.get("antenna_source")).removeprefix(entry.source if entry else "")
    if not entry or not entry.holds_before or "length" in set_by_user:
        return []
    if not (time.dt.year >= entry.holds_before).any():
        return []
    return [f"The measurement is from {entry.holds_before} or later. Preset {name}: {entry.note}"]


def typical_table(name: str) -> dict[str, Any]:
    """Returns the tables of a recipe for the preset in its typical plasma and band."""
    entry = _entry(name)
    if entry.typical is None:
        raise InputError(f"The preset {name} has no typical case. {entry.note}".strip())
    start, stop = entry.typical.band
    medium = {"type": "cold_plasma"}
    if entry.typical.warm:
        medium = {"type": "warm_plasma", "electron_temperature": entry.typical.electron_temperature}
    return {
        "title": f"{entry.title} in {entry.typical.place} (plasma and band assumed)",
        **({"summary": entry.note} if entry.note else {}),
        "outputs": "impedance",
        "frequency": {"start": start, "stop": stop, "num": 500},
        "antenna": {"preset": name},
        "medium": medium | entry.typical.plasma,
    }


def _entry(name: str) -> Preset:
    known = presets()
    if not isinstance(name, str) or name not in known:
        raise unknown_name("preset", name, known)
    return known[name]
