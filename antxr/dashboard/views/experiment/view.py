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

from ....plots._drawing.labels import point_text
from ....plots._drawing.quantities import is_noise
from ...controls.block import box, button, heading, note, section, when
from ...controls.examples import example_values, preset_values
from ...controls.form import FORMS, FieldError, Values, line
from ...controls.geometry import Geometry
from ...controls.medium import is_warm, medium_controls, warm_controls
from ...controls.picture import Picture, Region
from ...controls.share import Shown
from ...controls.typed_values import whole
from ...controls.wire import Wires, sheath_controls, wire_tables
from ...server.session import Session
from ...server.tasks import FIT_CALL, compare_call, compared, fitted
from ..base import StoppedError, View
from .findings import findings
from .instrument import Calibration, instrument_controls, instrument_tables
from .roles import Roles, fit_table
from .source import Source, measurements

MAX_FREQUENCIES = 20_000
MAX_FITTED_SWEEPS = 2000
_MODES = {"Fit": "yes", "Compare, as typed": "no"}
_OPENING = {"fitted": "yes", "form": "magnitude-phase"}
_STRUCTURE = "structure"
_WIND, _WIND_FILES = "wind-tnr", "wi_h1_wav"


class Experiment(View):
    key, title = "experiment", "Experiment"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form, options = self.form, measurements(session.catalog)
        self._source = Source(self, "source", "", options, "synthetic-spectrum")
        self._calibration = Calibration(self, options)
        self._wires = Wires(form, {"A structure of wires and bodies": _STRUCTURE})
        self._geometry = geometry = Geometry(form, self.refresh)
        self._findings: list[Any] = []
        self._count, self._place = 1, ""
        self._shown: Any = None
        self._is_new_source = self._is_noise = False

        def is_structure() -> bool:
            return form["antenna"] == _STRUCTURE

        self.controls = [
            heading("Measurement"),
            self._source.controls,
            self._calibration.controls,
            instrument_controls(form),
            Roles(form, self.refresh).controls,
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
            warm_controls(form),
            when(
                lambda: form["medium"] == "ionosphere",
                note("What you leave empty is taken from each sweep's own time and place."),
            ),
            section("Mesh", "", lambda: geometry.mesh if is_structure() else self._wires.method),
        ]
        sweep = box(
            "bar",
            form.text("sweep", "Sweep", "1"),
            note(lambda: f"of {self._count}, at {self._place}. Click another below."),
        )
        modes = (
            form.buttons("fitted", _MODES),
            when(lambda: not self._is_noise, form.buttons("form", FORMS)),
        )
        self._flight = Picture("flight", share=1.1, least=250, when=lambda: self._count > 1)
        self._comparison = Picture("comparison", rows=(3, 2), least=300)
        beside = self.pane(box("scroll", lambda: self._findings), share=1.55)
        self.body = [
            self.block(box("bar", modes, when(lambda: self._count > 1, sweep))),
            Region(Region(self._flight, self._comparison, share=5), beside, across=True),
        ]
        form.update(_OPENING)

    def restore(self, query: Mapping[str, str]) -> None:
        # An address that sets up a model asks for a fit only if it says so.
        if query.keys() & self.form.fields.keys():
            super().restore(self.form.defaults() | {"fitted": "no", **query})

    def address(self) -> Values:
        return super().address() | {"fitted": self.form["fitted"]}

    def react(self, key: str) -> None:
        form = self.form
        if key == "antenna":
            self._wires.take_preset(with_case=False)
            form.update(preset_values(form[key]))
        elif key == "structure":
            self._geometry.reset()
        elif key == "source":
            if (name := form[key]) in ax.examples():
                form.update(
                    form.defaults() | example_values(name) | {key: name, "form": form["form"]}
                )
            elif form["open"] in ax.examples():  # which calibrates no other measurement
                form.update({"calibration": "none", "open": "", "short": "", "load": ""})
            form.update({"fitted": "yes", "sweep": ""})
            self._is_new_source = True

    def _set_up_for(self, measurement: xr.Dataset) -> Values:
        """Noise needs a warm plasma. Wind's own files also bring that spacecraft's recipe."""
        if is_noise(measurement):
            name = str(measurement.attrs.get("source_file", "")).lower()
            if name.startswith(_WIND_FILES) and self.form["antenna"] != _WIND:
                kept = {key: self.form[key] for key in ("source", "fitted", "form", "sweep")}
                self.form.update(self.form.defaults() | preset_values(_WIND) | kept)
            self.form.update({"electrons": "warm"})
        return self.form.values()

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
        self._is_noise = is_noise(read)
        if self._is_new_source:
            self._is_new_source = False
            values = self._set_up_for(read)
        recipe = self._recipe(values)
        inputs = identity, self._calibration.identity, recipe, self._geometry.files
        measurement, calibrating = await self._calibration.applied(read, inputs, recipe)
        sizes = {str(dim): size for dim, size in measurement.sizes.items() if dim != "frequency"}
        count = prod(sizes.values())
        number = whole(values, "sweep", 1, count) - 1 if sizes and values["sweep"] else 0
        index = _index(number, sizes)

        if identity != self._shown:
            # So that another measurement's result does not stand there meanwhile.
            self._shown, self._findings = identity, findings(measurement)
            self._comparison.empty()
            self._draw_flight(measurement, index)

        if is_fit := values["fitted"] == "yes":
            result = await self._fit(inputs, measurement, recipe, count)
            if not values["sweep"]:
                number = int(result["trusted"].transpose(*sizes).to_numpy().argmax())
                index = _index(number, sizes)
            sweep, call = result.isel(index), FIT_CALL
        else:
            recipe = _at_sweep(recipe, measurement.isel(index))
            job = partial(compared, measurement.isel(index), recipe)
            is_long = values["antenna"] == _STRUCTURE or is_warm(values)
            result = sweep = await (
                self.work_apart("model", (inputs, index), job) if is_long else self.work(job)
            )
            selecting = f"measurement = measurement.isel({index!r})\n" if index else ""
            call = selecting + compare_call(measurement, recipe)

        if not self.form["sweep"]:
            self.form.update({"sweep": str(number + 1)})
        shown = self.session.shown(sweep)
        self._comparison.draw(plots.comparison(shown, form=values["form"], height=None))
        self._draw_flight(result if is_fit else measurement, index)
        self._findings = findings(measurement, sweep, result if is_fit else None)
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

    async def _fit(
        self, inputs: Any, measurement: xr.Dataset, recipe: ax.Recipe, count: int
    ) -> xr.Dataset:
        if count > MAX_FITTED_SWEEPS:
            raise ax.InputError(
                f"This page fits up to {MAX_FITTED_SWEEPS:,} sweeps. For more, use antxr fit."
            )
        try:
            job = partial(fitted, measurement, recipe)
            return await self.work_apart("fit", inputs, job, "Fitting", reports=True)
        except StoppedError:
            self.form.fields["fitted"].enter("no")
            raise

    def _draw_flight(self, ds: xr.Dataset, index: dict[str, int]) -> None:
        self._count = prod(ds.sizes[dim] for dim in index)
        self._place = ", ".join(point_text(ds[dim][at]) for dim, at in index.items())
        if len(index) == 1 and self._count > 1:
            options: dict[str, Any] = {"on_click": self._open_sweep, "height": None}
            (selected,) = index.values()
            draw = partial(plots.spectrogram, columns=2) if is_noise(ds) else plots.flight
            self._flight.draw(draw(self.session.shown(ds), selected=selected, **options))
        else:
            self._flight.empty()


def _index(number: int, sizes: dict[str, int]) -> dict[str, int]:
    """The index along each dimension of the sweep with this number."""
    return dict(zip(sizes, map(int, np.unravel_index(number, [*sizes.values()])), strict=True))


def _at_sweep(recipe: ax.Recipe, sweep: xr.Dataset) -> ax.Recipe:
    """The recipe with the sweep's own angle and field, which a fit would take by itself."""
    recipe = ax.Recipe(recipe.table, recipe.folder)
    antenna, medium = recipe.table["antenna"], recipe.table["medium"]
    tables = {name: antenna for name in ("angle", "azimuth") if name in antenna}
    if medium["type"] != "tensor":
        tables["magnetic_field"] = medium
    for name, table in tables.items():
        if name in sweep.coords and np.isfinite(sweep[name]):
            table[name] = float(sweep[name])
    return recipe
