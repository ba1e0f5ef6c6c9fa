"""Experiment: a measurement, the model over it, and a fit."""

from collections.abc import Mapping
from functools import partial
from math import prod
from pprint import pformat
from typing import Any

import numpy as np
import xarray as xr

import antxr as ax
from antxr import plots

from .._recipes.shipped import shipped
from ..plots._labels import point_text
from ._block import box, button, heading, note, when
from ._cases import case_values
from ._entries import whole
from ._explore import FORMS
from ._findings import Findings, fit_table
from ._form import FieldError, Values, line
from ._geometry import Geometry
from ._instrument import Calibration, instrument_controls, instrument_tables
from ._jobs import COMPARE_CALL, FIT_CALL, compared, fitted
from ._medium import medium_controls
from ._picture import Picture, Region
from ._session import Session
from ._setup import Wires, sheath_controls, wire_tables
from ._share import Shown
from ._source import Source, measurements
from ._view import StoppedError, View

MAX_FREQUENCIES = 20_000
MAX_FITTED_SWEEPS = 2000
_MODES = {"Fit": "yes", "Compare, as typed": "no"}
_OPENING = {"fitted": "yes", "form": "magnitude-phase"}
_STRUCTURE = "structure"


class Experiment(View):
    key, title = "experiment", "Experiment"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form, options = self.form, measurements(session.catalog)
        self._source = Source(self, "source", "", options, "synthetic-spectrum")
        self._calibration = Calibration(self, options)
        self._wires = Wires(form, {"A structure of wires and bodies": _STRUCTURE})
        self._geometry = geometry = Geometry(form, self.refresh)
        self._findings = Findings(form, self.refresh)
        self._count, self._place = 1, ""

        def is_structure() -> bool:
            return form["antenna"] == _STRUCTURE

        self.controls = [
            heading("Measurement"),
            self._source.controls,
            self._calibration.controls,
            instrument_controls(form),
            self._wires.controls,
            when(
                is_structure,
                line(geometry.choice),
                note(geometry.note),
                box("bar", self._take_button, geometry.port_control),
                line(geometry.direction),
            ),
            line(
                form.degrees("angle", "Angle to the field", 180, 45),
                form.text("shunt_capacitance", "Shunt capacitance", "0 pF"),
            ),
            sheath_controls(form, "0.005"),
            medium_controls(form),
            when(
                lambda: form["medium"] == "ionosphere",
                note("What you leave empty is taken from each sweep's own time and place."),
            ),
            lambda: geometry.mesh if is_structure() else self._wires.method,
        ]
        sweep = box(
            "bar",
            form.text("sweep", "Sweep", "1"),
            note(lambda: f"of {self._count}, at {self._place}. Click another above."),
        )
        self._flight = Picture("flight", share=4, least=230, when=lambda: self._count > 1)
        self._comparison = Picture("comparison", rows=(3, 2), share=5, least=300)
        pictures = Region(
            self.block(box("bar", form.buttons("fitted", _MODES), form.buttons("form", FORMS))),
            self._flight,
            self.block(when(lambda: self._count > 1, sweep)),
            self._comparison,
            share=5,
        )
        self.body = [
            Region(pictures, self.pane(self._findings.elements, share=2), least=600, across=True)
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        # An address that sets up a model asks for a fit only if it says so.
        has_setup = query.keys() & self.form.fields.keys()
        super().restore({"fitted": "no", **query} if has_setup else _OPENING)

    def address(self) -> Values:
        return super().address() | {"fitted": self.form["fitted"]}

    def react(self, key: str) -> None:
        form = self.form
        if key == "antenna":
            self._wires.take_preset(with_case=False)
        elif key == "structure":
            self._geometry.reset()
        elif key == "source":
            if (name := form[key]) in shipped("recipes") and name in ax.examples():
                case = case_values(ax.Recipe.read(shipped("recipes")[name]).table)
                form.update(form.defaults() | case | {key: name, "form": form["form"]})
            self._calibration.suit(name)
            form.update({"fitted": "yes", "sweep": "1"})

    def _take_button(self) -> Any:
        def take() -> None:
            self._geometry.copy(self.session.geometry)
            self.refresh()

        return self.session.geometry and button("Take the Structure view's", take)

    def _open_sweep(self, index: int) -> None:
        self.form.fields["sweep"].enter(index + 1)
        self.session.render()

    def _recipe(self, values: Values) -> ax.Recipe:
        is_structure = values["antenna"] == _STRUCTURE
        table = self._geometry.tables(values) if is_structure else wire_tables(values)
        table |= instrument_tables(values)
        port = {"port": self._geometry.port()} if is_structure else {}
        table["fit"] = (fit_table(values) if values["fitted"] == "yes" else {}) | port
        return ax.Recipe(table, self._geometry.folder)

    async def draw(self, values: Values) -> None:
        options = await self.work(partial(measurements, self.session.catalog))
        self._source.offer(options)
        for source in self._calibration.sources.values():
            source.offer({"(choose)": ""} | options)
        identity, reading = self._source.identity, self._source.python()
        read = await self._source.read()
        if read.sizes.get("frequency", 1) > MAX_FREQUENCIES:
            raise FieldError(
                "source", f"This page's limit is {MAX_FREQUENCIES:,} frequencies. Use antxr fit."
            )
        recipe = self._recipe(values)
        inputs = identity, self._calibration.identity, recipe, self._geometry.files
        measurement, calibrating = await self._calibration.applied(read, inputs, recipe)
        sizes = {str(dim): size for dim, size in measurement.sizes.items() if dim != "frequency"}
        count = prod(sizes.values())
        number = whole(values, "sweep", 1, count) - 1 if sizes else 0
        index = dict(zip(sizes, map(int, np.unravel_index(number, [*sizes.values()])), strict=True))

        if is_fit := values["fitted"] == "yes":
            result = await self.kept("fit", inputs, partial(self._fit, measurement, recipe, count))
            sweep, call = result.isel(index), FIT_CALL
            verdict = result.attrs.get("verdict", "")
        else:
            recipe = _at_sweep(recipe, measurement.isel(index))
            job = partial(compared, measurement.isel(index), recipe)
            is_long = values["antenna"] == _STRUCTURE
            result = sweep = await (self.work_apart("Solving", job) if is_long else self.work(job))
            call = f"measurement = measurement.isel({index!r})\n" * bool(index) + COMPARE_CALL
            verdict = "The model has the values on the left. Fit adjusts the free and shared ones."

        shown = self.session.shown
        self._comparison.draw(plots.comparison(shown(sweep), form=values["form"], height=None))
        if count > 1:
            self._draw_flight(shown(result if is_fit else measurement), sizes, number)
        self._count = count
        self._place = ", ".join(point_text(measurement[dim][at]) for dim, at in index.items())
        self._findings.show(sweep, verdict, measurement)
        python = f"import antxr as ax\n\nmeasurement = {reading}\n"
        python += f"recipe = ax.Recipe({pformat(recipe.table, sort_dicts=False)})\n{calibrating}"
        per_sweep = {"per_sweep": True} if is_fit and count > 1 else None
        self.share.offer(
            {
                "Fit" if is_fit else "Comparison": Shown(
                    result, python + call, recipe.to_toml(), per_sweep
                ),
                "Measurement": Shown(measurement, f"{python}ds = measurement\n"),
            }
        )

    async def _fit(self, measurement: xr.Dataset, recipe: ax.Recipe, count: int) -> xr.Dataset:
        if count > MAX_FITTED_SWEEPS:
            raise ax.InputError(
                f"This page fits up to {MAX_FITTED_SWEEPS:,} sweeps. For more, use antxr fit."
            )
        try:
            return await self.work_apart("Fitting", partial(fitted, measurement, recipe), True)
        except StoppedError:
            self.form.fields["fitted"].enter("no")
            raise

    def _draw_flight(self, ds: xr.Dataset, sizes: dict[str, int], number: int) -> None:
        if len(sizes) > 1:
            self._flight.clear()
        else:
            picture = plots.flight(ds, on_click=self._open_sweep, selected=number, height=None)
            self._flight.draw(picture)


def _at_sweep(recipe: ax.Recipe, sweep: xr.Dataset) -> ax.Recipe:
    """With the sweep's own angle and field, which a fit takes by itself."""
    recipe = ax.Recipe(recipe.table, recipe.folder)
    antenna, medium = recipe.table["antenna"], recipe.table["medium"]
    tables = {name: antenna for name in ("angle", "azimuth") if name in antenna}
    if medium["type"] != "tensor":
        tables["magnetic_field"] = medium
    for name, table in tables.items():
        if name in sweep.coords and np.isfinite(sweep[name]):
            table[name] = float(sweep[name])
    return recipe
