"""Gives an antenna its floating sheath, as the [sheath] table of a recipe asks.

The electron temperature is the table's own, or else that of the warm plasma or of its profile.
"""

from dataclasses import replace
from typing import Any

from .._errors import InputError
from .._inputs.antennas import Antenna
from .._solve.floating_sheath import floating_sheath
from .medium_table import MediumTable
from .tables import call_source, check_keys, expanded_values

_TEMPERATURE = "electron_temperature"
DERIVED = ("sheath", "sheath_resistance")
"""The parameters of the antenna that the floating sheath sets."""


def sheathed(antenna: Antenna, table: dict[str, Any], medium: MediumTable) -> tuple[Antenna, str]:
    """Returns the antenna with its sheath, and the warning of `floating_sheath`, or else ""."""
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
    """Writes Python statements that define `antenna`, with its sheath, and `plasma`.

    The argument `antenna` is the expression for the antenna without a sheath.
    """
    if _TEMPERATURE in table or medium.is_warm:
        lines = [f"plasma = {medium.source()}"]
        arguments = ["bare", "plasma"]
    else:
        lines = [f"profile = {medium.profiles_source()}", f"plasma = {medium.source('profile')}"]
        arguments = ["bare", "plasma", "profile"]
    lines += [
        f"bare = {antenna}",
        "found = " + call_source("ax.floating_sheath", table, *arguments),
        f"antenna = replace(bare, {', '.join(f'{name}=found.{name}' for name in DERIVED)})",
    ]
    return "".join(f"{line}\n" for line in lines)
