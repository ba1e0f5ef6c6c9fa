"""A recipe's [sheath]: the floating sheath, from its own temperature or else the medium's."""

from dataclasses import replace
from typing import Any

from .._errors import InputError
from .._inputs.antennas import Antenna
from .._solve.floating_sheath import floating_sheath
from .medium_table import MediumTable
from .tables import call_source, check_keys, expanded_values

_TEMPERATURE = "electron_temperature"
DERIVED = ("sheath", "sheath_resistance")


def sheathed(antenna: Antenna, table: dict[str, Any], medium: MediumTable) -> tuple[Antenna, str]:
    """The antenna with its sheath, and the warning that `floating_sheath` would give, if any."""
    check_keys("[sheath]", table, (_TEMPERATURE, "speed"))
    arguments = expanded_values(table)
    if _TEMPERATURE not in table and not medium.is_warm:
        if not any(_TEMPERATURE in each for each in medium.profiles):
            raise InputError(
                f"[sheath] lacks {_TEMPERATURE}, and the medium has no profile that holds it. "
                f'Give it, as in {_TEMPERATURE} = "0.1 eV".'
            )
        arguments[_TEMPERATURE] = medium.profiles
    plasma: Any = medium.medium
    found = floating_sheath(antenna, plasma, **arguments, warn=False)
    derived: dict[str, Any] = {name: found[name] for name in DERIVED}
    return replace(antenna, **derived), found.attrs.get("warning", "")


def sheath_source(antenna: str, table: dict[str, Any], medium: MediumTable) -> str:
    """Statements that leave `antenna` and `plasma`."""
    profile = [] if _TEMPERATURE in table or medium.is_warm else ["profile"]
    lines = [
        *(f"{name} = {medium.profiles_source()}" for name in profile),
        f"plasma = {medium.source(*profile)}",
        f"bare = {antenna}",
        "found = " + call_source("ax.floating_sheath", table, "bare", "plasma", *profile),
        f"antenna = replace(bare, {', '.join(f'{name}=found.{name}' for name in DERIVED)})",
    ]
    return "".join(f"{line}\n" for line in lines)
