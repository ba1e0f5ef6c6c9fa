"""A recipe's or a preset's [antenna]."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._inputs.antennas import Antenna, Origin
from .._solve.models import ANTENNAS
from .tables import call_source, check_keys, description, field_names, type_of


def antenna_from_table(
    table: Mapping[str, Any], folder: Path = Path(), origin: Origin | None = None
) -> Antenna:
    """The table's file names start from `folder`."""
    table = dict(table)
    check_keys("[antenna]", table, {"type", "preset", *field_names(ANTENNAS.values())})
    kind = ANTENNAS[type_of("antenna", table, ANTENNAS)]
    return description("antenna", kind, table, origin=origin)


def antenna_source(table: Mapping[str, Any], folder: Path) -> str:
    table = dict(table)
    return call_source(f"ax.{ANTENNAS[table.pop('type')].__name__}", table)
