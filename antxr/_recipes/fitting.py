"""A recipe as the start of a fit, with the changes made to it in the shell."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import xarray as xr

from .._errors import InputError
from .._inputs.media import ColdPlasma, WarmPlasma
from .._inputs.profiles import profile_variable
from .recipe import Recipe

# It stands for a value that the fit or the data replace.
_PLACEHOLDERS = {"electron_density": 1e10, "magnetic_field": 5e-5}


def changed_recipe(source: str | None, changes: Mapping[str, Any]) -> Recipe:
    """`changes` holds tables. A medium of another type replaces the recipe's whole."""
    if source is None and not changes:
        raise InputError(
            "Give a recipe with the antenna and the medium, or describe them with --set."
        )
    empty = {"antenna": {}, "medium": {"type": "cold_plasma"}}
    base = Recipe.read(source) if source else Recipe(empty)
    table = dict(base.table)
    for key, new in changes.items():
        old = table.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            replaced = key == "medium" and new.get("type", old.get("type")) != old.get("type")
            new = new if replaced else old | new
        table[key] = new
    return Recipe(table, base.folder)


def descriptions_for(
    recipe: Recipe,
    measurement: xr.Dataset,
    profile: xr.Dataset | None,
    fitted: Collection[str],
    stated: Collection[str],
) -> dict[str, Any]:
    """The antenna, medium, instrument and method. A profile gives all it holds, but the `stated`.

    The medium may leave out a density or a field that is fitted, measured or in the profile.
    """
    known = {*fitted, *measurement.coords, *(profile or ())}
    medium = recipe.table["medium"]
    if isinstance(medium, dict) and medium.get("type") in (ColdPlasma.kind, WarmPlasma.kind):
        lacking = {name: value for name, value in _PLACEHOLDERS.items() if name in known}
        recipe = replace(recipe, table=recipe.table | {"medium": lacking | medium})
    found: dict[str, Any] = {
        "antenna": recipe.antenna(measurement),
        "medium": recipe.medium(measurement),
    }
    if profile is not None:
        given = {
            key: [name for name in each.parameter_names() if name in profile and name not in stated]
            for key, each in found.items()
        }
        if not any(given.values()):
            raise InputError(
                "The profile holds no parameter of this antenna or medium that is not set."
            )
        for key, names in given.items():
            found[key] = replace(
                found[key], **{name: profile_variable(profile, name, None) for name in names}
            )
    return found | {"instrument": recipe.instrument(), "method": recipe.method()}
