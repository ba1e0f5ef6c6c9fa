"""Experiment: a measurement, the model over it, and a fit."""

from collections.abc import Iterator
from functools import partial
from math import prod
from pprint import pformat
from typing import Any

import numpy as np
import panel as pn
import xarray as xr

import antxr as ax
from antxr import plots

from ..plots._labels import estimate_text, point_text
from ._entries import whole
from ._explore import FORMS
from ._form import FieldError, Values, button, heading, stack
from ._picture import Picture
from ._session import Session
from ._setup import Setup, tables
from ._share import Shown
from ._source import Source
from ._text import Text
from ._view import View

MAX_FREQUENCIES = 20_000
MAX_FITTED_SWEEPS = 500
_FREE = {
    "electron density": "electron_density",
    "collision frequency": "collision_frequency",
    "magnetic field": "magnetic_field",
    "sheath": "sheath",
    "shunt capacitance": "shunt_capacitance",
    "angle": "angle",
}
_SETUP, _METHOD = "recipe.antenna(), recipe.medium()", "method=recipe.method()"
_DISPLAY = ("form", "sweep", "fitted")


class Experiment(View):
    key, title = "experiment", "Experiment"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        self._source = Source(session, form, self._forget_fit)
        self._setup = Setup(form, density="1e5 cm^-3", collisions="2e4", sheath="0.005")
        self._fit: tuple[Any, xr.Dataset] | None = None
        form.hidden("fitted")
        self.controls = [*self._source.controls, *self._setup.controls, self._setup.method]

        free = form.ticks("free", _FREE, "electron_density,collision_frequency,sheath")
        free.widget.inline = True
        sweep = form.text("sweep", "", "1")
        self._sweep_label = Text(align="center")
        self._sweep = pn.Row(
            stack(sweep.widget, max_width=70), self._sweep_label, sizing_mode="stretch_width"
        )
        self._comparison = Picture("comparison", 300)
        self._spectrogram, self._profile = Picture("spectrogram", 230), Picture("profile", 230)
        self._many = pn.Row(
            self._spectrogram, self._profile, sizing_mode="stretch_width", visible=False
        )
        self._values, self._verdict, self._reading = (
            Text(css_classes=["fit-values"]),
            Text(),
            Text(css_classes=["reading"]),
        )
        fit = button("Fit", self._start_fit, color="primary", width=70)
        self.body = [
            pn.Row(
                fit,
                Text("Free:", width=35, sizing_mode=None, align="center"),
                stack(free.widget, align="center"),
                stack(form.buttons("form", FORMS).widget, max_width=210),
                sizing_mode="stretch_width",
            ),
            free.message,
            self._many,
            self._sweep,
            sweep.message,
            self._comparison,
            pn.Row(
                stack(heading("Result"), self._values, self._verdict),
                stack(heading("How the file was read"), self._reading),
                sizing_mode="stretch_width",
            ),
        ]

    def react(self, key: str) -> None:
        if key == "antenna":
            self._setup.take_preset(with_band=False)
        if key not in _DISPLAY:
            self.form.update({"fitted": "", **({"sweep": "1"} if key == "source" else {})})

    def _forget_fit(self) -> None:
        self.form.update({"fitted": ""})
        self.refresh()

    def _start_fit(self) -> None:
        self.form.update({"fitted": "yes"})
        self.refresh()

    async def draw(self, values: Values) -> None:
        self._setup.show(values)
        self._source.list_again()
        try:
            measurement = await self.work(partial(self._source.read, values["source"]))
        except ax.MissingHintError as error:
            raise self._source.ask_for(error) from None
        if measurement.sizes.get("frequency", 1) > MAX_FREQUENCIES:
            raise FieldError(
                "source", f"This page's limit is {MAX_FREQUENCIES:,} frequencies. Use antxr fit."
            )
        sweeps = {dim: size for dim, size in measurement.sizes.items() if dim != "frequency"}
        count = prod(sweeps.values())
        index = (
            dict(
                zip(
                    sweeps,
                    np.unravel_index(whole(values, "sweep", 1, count) - 1, tuple(sweeps.values())),
                    strict=True,
                )
            )
            if sweeps
            else {}
        )
        recipe = ax.Recipe(tables(values))
        python = f"import antxr as ax\n\nmeasurement = {self._source.python(values['source'])}\n"
        setup = f"{python}recipe = ax.Recipe({pformat(recipe.table, sort_dicts=False)})\n"

        if values["fitted"]:
            free = [name for name in values["free"].split(",") if name]
            result = await self._fitted(measurement, recipe, free, count)
            call = f"ax.fit(measurement, {_SETUP}, free={free!r}, {_METHOD})"
            one_sweep = result.isel(index)
        else:
            result = one_sweep = await self.work(
                partial(_compared, recipe, measurement.isel(index))
            )
            chosen = f".isel({ {dim: int(at) for dim, at in index.items()}!r})" if index else ""
            setup += f"model = ax.solve({_SETUP}, measurement.frequency, {_METHOD}, "
            setup += "outputs='impedance')\n"
            call = f"ax.compare(model, measurement{chosen})"

        self._comparison.draw(
            plots.comparison(self.session.shown(one_sweep), form=values["form"], height=250)
        )
        self._draw_many(measurement, result, count, index)
        self._values.tabulate(_result_rows(one_sweep))
        self._verdict.say(
            result.attrs.get("verdict", "")
            if values["fitted"]
            else "The model is drawn at the values on the left. Press Fit to adjust the free ones."
        )
        self._reading.tabulate(_reading_rows(measurement))
        self.share.offer(
            {
                "Fit" if values["fitted"] else "Comparison": Shown(
                    result, f"{setup}ds = {call}\n", recipe.to_toml()
                ),
                "Measurement": Shown(measurement, f"{python}ds = measurement\n"),
            }
        )

    async def _fitted(
        self, measurement: xr.Dataset, recipe: ax.Recipe, free: list[str], count: int
    ) -> xr.Dataset:
        if not free:
            raise FieldError("free", "Tick at least one parameter to fit.")
        if count > MAX_FITTED_SWEEPS:
            raise FieldError(
                "free",
                f"This page fits up to {MAX_FITTED_SWEEPS} sweeps. For more, use antxr fit.",
            )
        key = (recipe.to_toml(), free)
        if self._fit is None or self._fit[0][0] is not measurement or self._fit[0][1] != key:
            result = await self.work(
                lambda: ax.fit(
                    measurement,
                    recipe.antenna(),
                    recipe.medium(),
                    free=free,
                    method=recipe.method(),
                    progress=self.progress,
                    warn=False,
                )
            )
            self._fit = (measurement, key), result
        return self._fit[1]

    def _draw_many(
        self, measurement: xr.Dataset, result: xr.Dataset, count: int, index: dict[Any, Any]
    ) -> None:
        self._many.visible = self._sweep.visible = count > 1
        if count > 1:
            places = ", ".join(point_text(measurement[dim][at]) for dim, at in index.items())
            self._sweep_label.say(f"of {count} sweeps is shown below: {places}")
            self._spectrogram.draw(plots.parameter_map(measurement, height=230))
            self._profile.visible = False
            if "free" in result.attrs:
                self._profile.draw(
                    plots.profile(result, result.attrs["free"].split()[:1], height=230)
                )


def _compared(recipe: ax.Recipe, measurement: xr.Dataset) -> xr.Dataset:
    frequency = np.atleast_1d(measurement["frequency"].to_numpy())
    table = recipe.table | {
        "title": "Model",
        "frequency": frequency.tolist(),
        "outputs": "impedance",
    }
    return ax.compare(ax.Recipe(table).solve(warn=False), measurement)


def _result_rows(result: xr.Dataset) -> Iterator[tuple[str, ...]]:
    for name in result.attrs.get("free", "").split():
        text = estimate_text(result[name], result[f"{name}_std"])
        yield (
            name.replace("_", " "),
            text + ("" if result["determined"].sel(parameter=name) else ", not determined"),
        )
    if "converged" in result:
        yield "converged", "yes; ± is one standard deviation" if result["converged"] else "no"
    misfit, count = float(result["median_relative_residual"]), int(result["n_points"])
    yield "median misfit", f"{100 * misfit:.3g} % over {count} points"


def _reading_rows(measurement: xr.Dataset) -> Iterator[tuple[str, str]]:
    attrs = measurement.attrs
    yield "file", attrs.get("source_file", "") + " (synthetic data)" * ("synthetic" in attrs)
    sizes = " × ".join(f"{size} {dim}" for dim, size in measurement.sizes.items())
    yield "holds", f"{', '.join(map(str, measurement))}, over {sizes}"
    yield "assumed", attrs.get("assumptions", "nothing")
    if "source_comments" in attrs:
        yield "comments", attrs["source_comments"][:400]
