"""The column beside a fit: each parameter's role and value, the verdict, and the file's reading."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import xarray as xr

from .._analysis.fitting.unknowns import FREE, INSTRUMENT
from ..plots._labels import estimate_text, unit_of, value_text
from ._block import Element, box, element, facts, heading, note, section
from ._form import FieldError, Form, Values, line, select

_ROLES = ("held", "free", "shared")


class Findings:
    """The form's `free` and `shared` list the parameters that have those roles."""

    def __init__(self, form: Form, on_change: Callable[[], None]) -> None:
        self._form, self._on_change = form, on_change
        self._sweep: xr.Dataset | None = None
        self._verdict, self._reading = "", list[tuple[str, str]]()
        free = form.hidden("free", "electron_density,collision_frequency,sheath")
        form.hidden("shared")
        uncertainty = form.text(
            "uncertainty", "Known to within (1σ)", hint="radius=0.5 mm; gain=5 %"
        )
        self.elements = box(
            "scroll",
            heading("Parameters"),
            self._roles,
            free.message,
            line(uncertainty),
            heading("Result"),
            self._result,
            note(lambda: self._verdict),
            heading("How the file was read"),
            lambda: facts(self._reading, "reading"),
        )

    def show(self, sweep: xr.Dataset, verdict: str, measurement: xr.Dataset) -> None:
        self._sweep, self._verdict = sweep, verdict
        self._reading = list(_reading_rows(measurement, sweep))

    def _result(self) -> Element | None:
        if self._sweep is None:
            return None
        return box("fit-values", facts(_result_rows(self._sweep)), *_estimates(self._sweep))

    def _roles(self) -> list[Element]:
        values = self._form.values()
        roles = dict.fromkeys(_offered(values), "held")
        roles |= {name: role for role in _ROLES[1:] for name in _named(values, role)}
        lines = {
            name: element(
                "label",
                _words(name),
                select(_ROLES, role, (f"role {name}", partial(self._assign, name))),
                class_=f"role {role} role-{name}",
            )
            for name, role in roles.items()
        }
        fitted = [f"{_words(name)} {roles[name]}" for name in INSTRUMENT if roles[name] != "held"]
        folded = [lines.pop(name) for name in INSTRUMENT]
        return [
            element("div", *lines.values()),
            section("The instrument's", ", ".join(fitted) or "all held", folded),
        ]

    def _assign(self, name: str, role: str) -> None:
        for key in _ROLES[1:]:
            others = [each for each in _named(self._form.values(), key) if each != name]
            self._form.update({key: ",".join(others + [name] * (role == key))})
        self._on_change()


def _offered(values: Values) -> list[str]:
    return [name for name in FREE if name != "azimuth" or values["antenna"] == "structure"]


def _named(values: Values, role: str) -> list[str]:
    return [name for name in _offered(values) if name in values[role].split(",")]


def fit_table(values: Values) -> dict[str, Any]:
    """A recipe's [fit]."""
    table: dict[str, Any] = {role: _named(values, role) for role in _ROLES[1:]}
    if not any(table.values()):
        raise FieldError("free", "Make at least one parameter free or shared.")
    for text in filter(str.strip, values["uncertainty"].split(";")):
        name, separator, value = (part.strip() for part in text.partition("="))
        if not separator:
            raise FieldError("uncertainty", f"Write {text.strip()!r} as NAME=VALUE.")
        table.setdefault("uncertainty", {})[name.replace(" ", "_")] = value
    return table


def _words(name: str) -> str:
    return name.replace("_", " ")


def _estimates(sweep: xr.Dataset) -> Iterator[Element]:
    for name in sweep["parameter"].to_numpy().tolist() if "parameter" in sweep.dims else ():
        remarks = ["not determined"] * (not sweep["determined"].sel(parameter=name))
        if (systematic := float(sweep.get(f"{name}_systematic", 0))) > 0:
            size = value_text(float(f"{systematic:.2g}"), unit_of(sweep[name]))
            remarks.append(f"and ± {size} systematic")
        value = element("span", estimate_text(sweep[name], sweep[f"{name}_std"]))
        yield box(
            f"estimate value-{name}",
            element("b", _words(name)),
            " ",
            value,
            note(", ".join(remarks)),
        )


def _result_rows(sweep: xr.Dataset) -> Iterator[tuple[str, Any]]:
    if "trusted" in sweep:
        doubt = box("wrong", f"no: {sweep['reason'].item()}")
        yield "trusted", "yes; ± is one standard deviation" if sweep["trusted"] else doubt
    misfit, count = float(sweep["median_relative_residual"]), int(sweep["n_points"])
    yield "misfit", f"{100 * misfit:.3g} %, the median of {count} points"
    if "outlier" in sweep and sweep["outlier"].any():
        yield "outliers", f"{int(sweep['outlier'].sum())} set aside"


def _reading_rows(measurement: xr.Dataset, result: xr.Dataset) -> Iterator[tuple[str, str]]:
    attrs = measurement.attrs
    yield "file", attrs.get("source_file", "") + " (synthetic data)" * ("synthetic" in attrs)
    sizes = " × ".join(f"{size} {dim}" for dim, size in measurement.sizes.items())
    yield "holds", f"{', '.join(map(str, measurement))}, over {sizes}"
    yield "assumed", result.attrs.get("assumptions") or attrs.get("assumptions", "nothing")
    if "calibration" in attrs:
        yield "calibrated", attrs["calibration"]
    if "source_comments" in attrs:
        yield "comments", attrs["source_comments"][:400]
