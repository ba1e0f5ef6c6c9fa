"""The controls that choose a variable, and give each of its dimensions a role in the picture."""

from collections.abc import Mapping

import xarray as xr

import antxr as ax

from ....plots._drawing.labels import SYMBOLS, name_of, plain, unit_of, value_text
from ....plots._drawing.series import USUAL_ABSCISSAE
from ....plots._lines import abscissa, main_variable
from ...controls.block import Element, box, element, heading, when
from ...controls.form import SCALES, Form, Values, line
from .call import Choices

SLIDER_PREFIX = "at."
_PARTS = {"Size": "magnitude", "Phase": "phase", "Re": "real", "Im": "imag"}
_ROLES = ("x", "colour", "panels")
_NONE = "-"
_FEW_LINES = 8


class DimensionRoles:
    """A dimension is on x, on colour or on the small multiples; any other has a slider."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._wanted: Values = {}
        self._sliders: dict[str, xr.DataArray] = {}
        self._dimensions: set[str] = set()
        self._is_complex = False
        self._roles = {role: form.choice(role, "", []) for role in _ROLES}
        self._roles["x"].label, self._roles["panels"].label = "On x", "Small multiples"
        self._variable = form.choice("variable", "", [])
        self.controls = [
            heading("Variable"),
            line(self._variable),
            when(lambda: self._is_complex, line(form.buttons("part", _PARTS))),
            heading("Picture"),
            line(
                form.buttons("as", {"Lines": "lines", "Map": "map"}),
                form.buttons("scale", {"Auto": "auto"} | SCALES),
            ),
            [line(each) for each in self._roles.values()],
            element("div", lambda: [self._slider(dim) for dim in self._sliders]),
        ]

    def ask_for(self, values: Mapping[str, str]) -> None:
        """Keeps choices, such as an address's, until the Dataset that they name has been opened."""
        self._wanted = {
            key: text
            for key, text in values.items()
            if key in ("variable", *_ROLES) or key.startswith(SLIDER_PREFIX)
        }

    def react(self, key: str) -> None:
        """Takes a dimension from its old role when it is given a new one."""
        for role, field in self._roles.items():
            if key in _ROLES and role != key and field.value == self._form[key] != _NONE:
                field.value = _NONE

    def choices(self, ds: xr.Dataset) -> Choices:
        """Fits the controls to the Dataset, keeping every choice that still applies to it."""
        form, wanted = self._form, self._wanted
        self._wanted = {}
        names = [
            str(name) for name, each in ds.items() if each.dtype.kind in "biufc" and each.size > 1
        ]
        if not names:
            raise ax.InputError("This result holds single values only. Choose another.")
        self._variable.options = {_variable_label(ds[name]): name for name in names}
        name = wanted.get("variable", form["variable"])
        self._variable.value = name = name if name in names else main_variable(ds[names])
        self._is_complex = ds[name].dtype.kind == "c"

        sizes = {str(dim): size for dim, size in ds[name].sizes.items()}
        is_map = form["as"] == "map"
        given = {role: wanted.get(role, form[role]) for role in _ROLES}
        if sizes.keys() != self._dimensions and "colour" not in wanted:
            # That the last variable had nothing on colour says nothing about this one.
            given["colour"] = "" if given["colour"] == _NONE else given["colour"]
        self._dimensions = set(sizes)
        roles = _assigned(given, ds[[name]].squeeze(), name, is_map)
        labelled = {name_of(ds[dim]): dim for dim, size in sizes.items() if size > 1}
        for role, field in self._roles.items():
            is_needed = role == "x" or (role == "colour" and is_map)
            field.options = labelled if is_needed else {"(none)": _NONE} | labelled
            field.value = roles[role] or _NONE
        self._roles["colour"].label = "On y" if is_map else "On colour"

        rest = [dim for dim in sizes if dim not in roles.values()]
        self._sliders = {dim: ds[dim] for dim in rest if sizes[dim] > 1}
        self._fit_sliders(wanted)
        indices = {dim: int(form[SLIDER_PREFIX + dim]) if sizes[dim] > 1 else 0 for dim in rest}
        return Choices(name, form["part"], is_map, form["scale"], **roles, sliders=indices)

    def _fit_sliders(self, wanted: Values) -> None:
        form = self._form
        positions = form.values() | wanted
        for key in [key for key in form.fields if key.startswith(SLIDER_PREFIX)]:
            del form.fields[key]
        for dim, coordinate in self._sliders.items():
            key = SLIDER_PREFIX + dim
            form.slider(key, "", coordinate.size - 1, 0).set(positions.get(key, "0"))

    def _slider(self, dim: str) -> Element:
        field, coordinate = self._form.fields[SLIDER_PREFIX + dim], self._sliders[dim]
        value = value_text(coordinate.to_numpy()[int(field.value)], unit_of(coordinate))
        field.label = f"{SYMBOLS.get(dim, name_of(coordinate))}: {value}"
        return box("line", field)


def _variable_label(variable: xr.DataArray) -> str:
    words, name = name_of(variable), plain(variable.name)
    return words if words == name.replace("_", " ") else f"{words} ({name})"


def _assigned(given: Values, ds: xr.Dataset, name: str, is_map: bool) -> Values:
    """The dimension in each role, or "". Roles that are needed or left open are filled in."""
    sizes = {str(dim): size for dim, size in ds[name].sizes.items()}
    if is_map and len(sizes) < 2:
        raise ax.InputError("A map needs two dimensions, and this variable has one. Choose lines.")
    roles = dict.fromkeys(_ROLES, "")
    for role, dim in given.items():
        if dim in sizes and dim not in roles.values():
            roles[role] = dim

    def take(role: str, spared: tuple[str, ...]) -> None:
        """The likeliest dimension, which is taken from another role if none is left."""
        free = [dim for dim in sizes if dim not in roles.values()]
        free = free or [dim for dim in sizes if dim not in map(roles.get, spared)]
        dim = abscissa(ds.isel(dict.fromkeys(sizes.keys() - free, 0)), name, None, USUAL_ABSCISSAE)
        roles.update({each: "" for each in _ROLES if roles[each] == dim} | {role: dim})

    if not roles["x"]:
        take("x", ())
    if not roles["colour"] and is_map:
        take("colour", ("x",))
    elif not roles["colour"] and given["colour"] != _NONE:
        short = [dim for dim, n in sizes.items() if n <= _FEW_LINES and dim not in roles.values()]
        roles["colour"] = short[0] if short else ""
    return roles
