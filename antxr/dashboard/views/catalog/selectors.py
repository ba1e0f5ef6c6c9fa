"""Controls made from a Dataset's own variables and dimensions."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from antxr import plots

from ....plots._auto import suited_kind
from ....plots._drawing.arguments import entered
from ....plots._drawing.labels import plain, unit_of, value_text
from ....plots._drawing.quantities import IMPEDANCES, MEASURED, NOISE
from ....plots._drawing.series import USUAL_ABSCISSAE
from ....plots._lines import abscissa, main_variable
from ...controls.block import element
from ...controls.form import Form, Values, line
from .overlay import likeliest_index

_PREFIX = "at."
_AUTOMATIC, _ALL = "", "all"
_MOST_LINES = 8
_MOST_OPTIONS = 500
_COMPARED = (*MEASURED, "impedance_model", f"{NOISE}_model")
# What each kind of plot shows, where that is not the main variable.
_DRAWN = {
    "distributions": ("sigma", "potential", "sigma_theory"),
    "errors": ("r_phi_real", "r_phi_imag", "r_z_real", "r_z_imag"),
    "segments": ("segment_edge",),
    "comparison": _COMPARED,
    "flight": _COMPARED,
    "spectrogram": _COMPARED,
    "profile": ("electron_density",),
    "structure": ("element_sigma", "element_corners"),
    "ports": ("impedance_matrix",),
    "axes": ("effective_length",),
}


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
        self._made_for = None
        self._wanted = {
            key: text for key, text in query.items() if key == "variable" or key.startswith(_PREFIX)
        }

    def fit_to(self, ds: xr.Dataset, identity: Any, is_overlay: bool) -> None:
        """Makes the menus anew if the Dataset, known by `identity`, or its variable has changed."""
        form = self._form
        if identity != self._made_for:
            names = [str(name) for name, each in ds.items() if each.dtype.kind in "biufc"]
            self._variable.options = {"(what suits it)": _AUTOMATIC} | dict(
                zip(names, names, strict=True)
            )
            self._variable.value = _AUTOMATIC
            self._variable.set(self._wanted.get("variable", _AUTOMATIC))
        names = self.main_variables(ds)
        dims = {_PREFIX + str(dim): str(dim) for dim, n in ds[names[0]].sizes.items() if n > 1}
        if is_overlay:
            dims.pop(_PREFIX + "run", None)  # the list chooses the runs
        old_keys = {key for key in form.fields if key.startswith(_PREFIX)}
        if identity != self._made_for or dims.keys() != old_keys:
            for key in old_keys:
                del form.fields[key]
            whole = _kept_whole(ds, names[0])
            self._dimensions = []
            for key, dim in dims.items():
                index = likeliest_index(ds, names, dim) if is_overlay and dim not in whole else 0
                default = _ALL if dim in whole else str(index)
                menu = form.choice(key, plain(dim), _options(ds[dim], index), default)
                self._dimensions.append(line(menu))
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

    def main_variables(self, ds: xr.Dataset) -> list[str]:
        """The chosen variable. Unless one is chosen, any part of the impedance counts as it."""
        name = main_variable(ds, self._variable.value or None)
        if name in IMPEDANCES and not self._variable.value:
            return [each for each in IMPEDANCES if each in ds]
        return [name]

    def plot(self, ds: xr.Dataset) -> tuple[Any, list[str]]:
        """The plot, and the names of the variables that it shows."""
        variable, kind = self._variable.value, self._kind.value
        options = {}
        if variable and kind in (_AUTOMATIC, "lines", "map"):
            options["variable"] = variable
        plot = plots.plot(ds, kind or None, height=None, **options)
        names = _DRAWN.get(kind or suited_kind(entered(ds), options), ())
        return plot, [name for name in names if name in ds.variables] or self.main_variables(ds)


def _kept_whole(ds: xr.Dataset, name: str) -> list[str]:
    """The dimensions that one plot can show: its axis, and as many lines as are legible."""
    sizes = {str(dim): size for dim, size in ds[name].sizes.items() if size > 1}
    if (len(sizes) <= 2 and "run" not in ds.dims) or sizes.keys() <= {"run"}:
        return list(sizes)
    axis = abscissa(ds.isel(run=0, missing_dims="ignore"), name, None, USUAL_ABSCISSAE)
    lines = ["run"] if "run" in sizes else []
    for dim in sorted(sizes.keys() - {axis, "run"}, key=sizes.__getitem__):
        if prod(sizes[each] for each in (*lines, dim)) <= _MOST_LINES:
            lines.append(dim)
    return [axis, *lines]


def _options(coordinate: xr.DataArray, default: int) -> dict[str, str]:
    spread = np.linspace(0, coordinate.size - 1, _MOST_OPTIONS).round().astype(int)
    indices = np.union1d(spread, [default])
    values, unit = coordinate.to_numpy(), unit_of(coordinate)
    options = {f"all {coordinate.size}": _ALL}
    for index in indices.tolist():
        text = value_text(values[index], unit)
        options[f"{text} (no. {index})" if text in options else text] = str(index)
    return options
