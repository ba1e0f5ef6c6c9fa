"""Controls made from a Dataset's own variables and dimensions."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from antxr import plots

from ...plots._drawing.labels import plain, unit_of, value_text
from ...plots._lines import main_variable
from .block import element
from .form import Form, Values, line

_PREFIX = "at."
_AUTOMATIC, _ALL = "", "all"
_MOST_LINES = 8
_MOST_OPTIONS = 500


class Selectors:
    """The Catalog view's menus for the variable, the kind of plot and each dimension."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._made_for: Any = None
        self._wanted: Values = {}
        self._variable = form.choice("variable", "Variable", {"(what suits it)": _AUTOMATIC})
        self._kind = form.choice(
            "plot", "Plot", {"(what suits it)": _AUTOMATIC} | {kind: kind for kind in plots.KINDS}
        )
        self._dimensions: list[Any] = []
        self.controls = [line(self._variable, self._kind), element("div", lambda: self._dimensions)]

    def restore(self, query: Mapping[str, str]) -> None:
        """Keeps the address's choices until the controls for them exist."""
        self._wanted = {
            key: text for key, text in query.items() if key == "variable" or key.startswith(_PREFIX)
        }

    def fit_to(self, ds: xr.Dataset, identity: Any) -> None:
        """Makes the menus anew if the Dataset, known by `identity`, or its variable has changed."""
        form = self._form
        if identity != self._made_for:
            names = [str(name) for name, each in ds.items() if each.dtype.kind in "biufc"]
            self._variable.options = {"(what suits it)": _AUTOMATIC} | dict(
                zip(names, names, strict=True)
            )
            self._variable.value = _AUTOMATIC
            self._variable.set(self._wanted.get("variable", _AUTOMATIC))
        sizes = ds[main_variable(ds, self._variable.value or None)].sizes
        dims = {_PREFIX + str(dim): str(dim) for dim, size in sizes.items() if size > 1}
        if identity != self._made_for or dims.keys() != {
            key for key in form.fields if key.startswith(_PREFIX)
        }:
            for key in [key for key in form.fields if key.startswith(_PREFIX)]:
                del form.fields[key]
            whole = _kept_whole({dim: sizes[dim] for dim in dims.values()})
            self._dimensions = [
                line(form.choice(key, plain(dim), _options(ds[dim]), _ALL if dim in whole else "0"))
                for key, dim in dims.items()
            ]
            form.update(self._wanted)
        self._made_for, self._wanted = identity, {}

    def chosen(self) -> dict[str, int]:
        """The index that is chosen along each dimension that is not shown whole."""
        values = self._form.values()
        return {
            key.removeprefix(_PREFIX): int(text)
            for key, text in values.items()
            if key.startswith(_PREFIX) and text != _ALL
        }

    def plot(self, ds: xr.Dataset) -> Any:
        variable, kind = self._variable.value, self._kind.value
        options = (
            {"variable": variable} if variable and kind in (_AUTOMATIC, "lines", "map") else {}
        )
        return plots.plot(ds, kind or None, height=None, **options)


def _kept_whole(sizes: dict[str, int]) -> list[str]:
    """The dimensions that one plot can show: its axis, and as many lines as are legible."""
    if len(sizes) <= 2 and "run" not in sizes:
        return list(sizes)
    axis = next(
        (dim for dim in ("z", "z_norm", "frequency") if dim in sizes),
        max(sizes, key=sizes.__getitem__),
    )
    lines = ["run"] if "run" in sizes and axis != "run" else []
    for dim in sorted(sizes.keys() - {axis, "run"}, key=sizes.__getitem__):
        if prod(sizes[each] for each in (*lines, dim)) <= _MOST_LINES:
            lines.append(dim)
    return [axis, *lines]


def _options(coordinate: xr.DataArray) -> dict[str, str]:
    indices = np.unique(np.linspace(0, coordinate.size - 1, _MOST_OPTIONS).round().astype(int))
    values, unit = coordinate.to_numpy(), unit_of(coordinate)
    options = {f"all {coordinate.size}": _ALL}
    for index in indices.tolist():
        text = value_text(values[index], unit)
        options[f"{text} (no. {index})" if text in options else text] = str(index)
    return options
