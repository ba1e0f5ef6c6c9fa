"""A shipped recipe, as it would be typed into the controls."""

from typing import Any

import antxr as ax

from ..._recipes.shipped import shipped
from .form import Values
from .medium import medium_values
from .typed_values import typed

_UNSTATED = {"angle": 0, "sheath": 0}
_RENAMED = {"half_length": "length", "preset": "antenna", "scale": "spacing"}
_LABORATORY = {
    "calibration": "standards",
    **{name: f"synthetic-lab-{name}" for name in ("open", "short", "load")},
    "free": "electron_density,collision_frequency,sheath,shunt_capacitance",
}


def preset_values(name: str) -> Values:
    """The controls' values for a preset that has a recipe of its own name; empty for any other."""
    return example_values(name) if name in ax.presets() else {}


def example_values(name: str) -> Values:
    """The controls' values from which the fit of a shipped example starts."""
    if name in shipped("recipes"):
        return case_values(ax.Recipe.read(shipped("recipes")[name]).table)
    return _LABORATORY if name == "synthetic-lab-probe" else {}


def case_values(table: dict[str, Any]) -> Values:
    """The controls' values that stand for a recipe's table."""
    antenna, band, fit = table["antenna"], table.get("frequency"), table.get("fit", {})
    if "preset" in antenna:
        antenna = ax.presets()[antenna["preset"]].antenna | antenna
    is_structure = "conductors" in antenna
    given = _UNSTATED | {"antenna": antenna["type"]} | antenna | table.get("instrument", {})
    given |= band if isinstance(band, dict) else {}
    if "sheath" in table:
        given |= {"sheath_from": "temperature"} | table["sheath"]
    for key, value in table.get("method", {}).items():
        given["n_pieces" if is_structure and key == "n_segments" else key] = value
    shape = ("conductors", "ports")
    values = {_RENAMED.get(key, key): typed(given[key]) for key in given if key not in shape}
    if fit:
        values |= {role: ",".join(fit.get(role, ())) for role in ("free", "shared")}
        values |= dict(zip(("fit_from", "fit_to"), map(typed, fit.get("band", ())), strict=False))
        known = fit.get("uncertainty", {})
        values["uncertainty"] = "; ".join(f"{name}={typed(known[name])}" for name in known)
    return values | medium_values(table.get("medium", {"type": "tensor"}))
