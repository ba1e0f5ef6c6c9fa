"""Makes an antenna, or its Python source, from the [antenna] table of a recipe or a preset."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._inputs.antennas import Antenna, Origin
from .._inputs.parts import PARTS, Part, Surface
from .._inputs.structure import Structure
from .._solve.models import ANTENNAS
from .tables import (
    call_source,
    check_keys,
    description,
    field_names,
    file_at,
    require,
    required_names,
    type_of,
)


def antenna_from_table(
    table: Mapping[str, Any], folder: Path = Path(), origin: Origin | None = None
) -> Antenna:
    """Makes the antenna. Its file names are relative to `folder`, and `origin` names its preset."""
    table = dict(table)
    check_keys("[antenna]", table, {"type", "preset", *field_names(ANTENNAS.values())})
    kind = ANTENNAS[type_of("antenna", table, ANTENNAS)]
    if kind is not Structure:
        return description("antenna", kind, table, origin=origin)
    conductors = {
        name: [_part(f"antenna.conductors.{name}", part, folder) for part in parts]
        for name, parts in _take_conductors(table).items()
    }
    ports = _take_ports(table)
    return description("antenna", kind, table, conductors=conductors, ports=ports, origin=origin)


def antenna_source(table: Mapping[str, Any], folder: Path) -> str:
    """Writes the Python expression for a table that `antenna_from_table` accepts."""
    table = dict(table)
    kind = ANTENNAS[table.pop("type")]
    if kind is not Structure:
        return call_source(f"ax.{kind.__name__}", table)
    conductors = "".join(
        f"        {name!r}: [{', '.join(_part_source(part, folder) for part in parts)}],\n"
        for name, parts in _take_conductors(table).items()
    )
    ports = repr(_take_ports(table))
    return call_source("ax.Structure", table, f"{{\n{conductors}    }}", ports)


def _take_table(table: dict[str, Any], key: str, example: str) -> Mapping[str, Any]:
    require("[antenna]", table, [key])
    if not isinstance(found := table.pop(key), Mapping):
        raise InputError(f"{key} must be a table by name, as in {key}.{example}.")
    return found


def _take_conductors(table: dict[str, Any]) -> dict[str, list[Any]]:
    """Removes the conductors from the table, and returns each one's list of parts."""
    found = _take_table(table, "conductors", 'bus = { type = "box", size = [1, 1, 1] }')
    return {name: parts if isinstance(parts, list) else [parts] for name, parts in found.items()}


def _take_ports(table: dict[str, Any]) -> dict[str, Any]:
    """Removes the ports from the table, and returns each one's pair of conductors.

    TOML has no None, so a port against infinity is written with only one name.
    """
    found = _take_table(table, "ports", 'feed = ["probe", "bus"]')
    lists = {
        name: ends if isinstance(ends, list | tuple) else [ends] for name, ends in found.items()
    }
    return {name: (*ends, None) if len(ends) == 1 else tuple(ends) for name, ends in lists.items()}


def _part(section: str, table: Any, folder: Path) -> Part:
    if not isinstance(table, Mapping):
        raise InputError(f"{section} must be a table with a type, or a list of such tables.")
    table = dict(table)
    kind = PARTS[type_of(section, table, PARTS)]
    if kind is Surface and table.keys() - set(field_names([Surface])):
        check_keys(f"[{section}], a surface from a file", table, ("path", "unit"))
        require(f"[{section}]", table, ("path", "unit"))
        return Surface.read(file_at(folder, table["path"]), table["unit"])
    check_keys(f"[{section}] of type {kind.kind}", table, field_names([kind]))
    require(f"[{section}]", table, required_names(kind))
    return kind(**table)


def _part_source(table: Mapping[str, Any], folder: Path) -> str:
    if "path" in table:
        return f"ax.Surface.read({str(file_at(folder, table['path']))!r}, {table['unit']!r})"
    keywords = (f"{key}={value!r}" for key, value in table.items() if key != "type")
    return f"ax.{PARTS[table['type']].__name__}({', '.join(keywords)})"
