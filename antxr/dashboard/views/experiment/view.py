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
from ....plots._drawing.quantities import MEASURED, SPECTRA, is_noise
from ...controls.block import box, button, heading, note, section, when
from ...controls.findings import findings
from ...controls.form import FORMS, FieldError, Values, line
from ...controls.geometry import Geometry
from ...controls.medium import is_warm, medium_controls, warm_controls
from ...controls.picture import Picture, Region
from ...controls.results import Shown
from ...controls.wire import Wires, sheath_controls, wire_tables
from ...server.session import Session
from ...server.tasks import FIT_CALL, compare_call, compared
from ..base import StoppedError, View
from .fitting import Fitting, sweep_number
from .instrument import Calibration, instrument_controls, instrument_tables
from .roles import Roles, fit_table
from .settings import BroughtSettings
from .source import Source, measurements

MAX_FREQUENCIES = 20_000
_MODES = {"Fit": "yes", "Compare, as typed": "no"}
_OPENING = {"fitted": "yes", "form": "magnitude-phase"}
_STRUCTURE = "structure"
_COMPARED = (*MEASURED, "impedance_model", "voltage_noise_model")
_CUT_SHORT = "# The page's fit was stopped. This one goes on to the last sweep.\n"


class Experiment(View):
    key, title = "experiment", "Experiment"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form, options = self.form, measurements(session.catalog)
        self._source = Source(self, "source", "", options, "synthetic-spectrum")
        self._calibration = Calibration(self, options)
        self._wires = Wires(form, {"A structure of wires and bodies": _STRUCTURE})
        self._geometry = geometry = Geometry(form, self.refresh, self.ask)
        self._brought = BroughtSettings(form)
        self._fitting = Fitting(self)
        self._findings: list[Any] = []
        self._sizes: dict[str, int] = {}
        """The measurement's dimensions, but for frequency."""
        self._place = ""
        self._notices: list[str] = []
        self._on_the_page: Any = None
        self._was_example = True
        self._is_new_source = self._is_noise = self._is_calibrated = False

        def is_structure() -> bool:
            return form["antenna"] == _STRUCTURE

        self.controls = [
            heading("Measurement"),
            self._source.controls,
            when(lambda: len(self._sizes) == 1 and self._count > 1, self._fitting.controls),
            self._calibration.controls,
            instrument_controls(form),
            Roles(form, self.refresh).controls,
            self._wires.controls,
            when(
                is_structure,
                geometry.chooser,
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
            note(lambda: f"of {self._count:,}, at {self._place}. Click another below."),
        )
        modes = (
            form.buttons("fitted", _MODES),
            when(lambda: not self._is_noise, form.buttons("form", FORMS)),
            self._fitting.resume_button,
        )
        self._flight = Picture("flight", share=1.1, least=250, when=lambda: self._count > 1)
        self._comparison = Picture("comparison", rows=(3, 2), least=300)
        beside = self.pane(box("scroll", lambda: self._findings), share=1.55)
        self.body = [
            self.block(
                box("bar", modes, when(lambda: self._count > 1, sweep)),
                box("note notice", lambda: " ".join(filter(None, self._notices))),
                box("wrong", self._calibration_warning),
            ),
            Region(Region(self._flight, self._comparison, share=5), beside, across=True),
        ]

    @property
    def _count(self) -> int:
        return prod(self._sizes.values())

    def _calibration_warning(self) -> str:
        if self._is_calibrated and self.form["calibration"] != "none":
            return "This measurement was calibrated already, and is now calibrated a second time."
        return ""

    def restore(self, query: Mapping[str, str]) -> None:
        # An address that sets up a model asks for a fit only if it says so.
        is_case = query.keys() & self.form.fields.keys()
        super().restore({"fitted": "no", **query} if is_case else _OPENING)
        for source in (self._source, *self._calibration.sources.values()):
            source.restore(query)
        self._brought.forget()
        self._notices = []
        self._is_new_source = False
        self._was_example = self.form["source"] in ax.examples()

    def address(self) -> Values:
        return super().address() | {"fitted": self.form["fitted"]}

    def uploads(self) -> list[str]:
        surfaces = self._geometry.surfaces() if self.form["antenna"] == _STRUCTURE else []
        names = [self._source.upload_name, *self._calibration.uploads(), *surfaces]
        return [name for name in names if name]

    def react(self, key: str) -> None:
        self._notices = []
        if key == "antenna":
            self._wires.take_preset(with_case=False)
            self._brought.for_antenna(self._is_noise)
        elif key == "source":
            self._leave_measurement()

    def _leave_measurement(self) -> None:
        """Drops what belonged to the last measurement, now that another is chosen."""
        name = self.form["source"]
        # Standards that were chosen while an example was shown were meant for what comes next.
        notice = "" if self._was_example else self._calibration.turn_off()
        self._was_example = name in ax.examples()
        self._is_new_source = not self._was_example
        self.form.update({"fitted": "yes", "sweep": "", "first": "", "last": ""})
        if self._was_example:
            self._brought.for_example(name)
        else:
            self._notices = [notice]

    def _set_up_for(self, measurement: xr.Dataset) -> None:
        self._is_new_source = False
        self._notices.append(self._brought.for_measurement(measurement))
        if self._is_calibrated or self._is_noise:
            self._notices.append(self._calibration.turn_off())
        self.results.inputs = self.form.values()

    def _take_button(self) -> Any:
        def take() -> None:
            self._geometry.copy(self.session.geometry)
            self.refresh()

        return self.session.geometry and button("Take the Structure view's", take)

    def _recipe(self, values: Values) -> ax.Recipe:
        is_structure = values["antenna"] == _STRUCTURE
        table = self._geometry.tables(values) if is_structure else wire_tables(values)
        table |= instrument_tables(values)
        port = {"port": self._geometry.port()} if is_structure else {}
        table["fit"] = (fit_table(values) if values["fitted"] == "yes" else {}) | port
        return ax.Recipe(table, self._geometry.folder)

    async def draw(self, values: Values) -> None:
        self._expect(values)
        as_read = await self._read()
        values = self.results.inputs  # with any settings that a new measurement has brought
        recipe = self._recipe(values)
        calibration = self._calibration.identity
        if values["calibration"] == "vacuum":
            calibration = [calibration, recipe, self._geometry.files]
        identity = self._source.identity, calibration
        measurement, calibrating = await self._calibration.applied(as_read.ds, identity, recipe)
        if values["fitted"] == "no":
            index = _index(self._chosen_sweep(values) or 0, self._sizes)
            recipe = _at_sweep(recipe, measurement.isel(index))
        python = as_read.python.removesuffix("ds = measurement\n")
        python += f"recipe = ax.Recipe({pformat(recipe.table, sort_dicts=False)})\n{calibrating}"
        if calibrating:
            calibrated = Shown(measurement, f"{python}ds = measurement\n", drawn=SPECTRA)
            self.offer({"Calibrated measurement": calibrated})

        inputs = identity, recipe, self._geometry.files
        start = Shown(measurement, python, recipe.to_toml(), _COMPARED)
        if values["fitted"] == "yes":
            await self._draw_fit(start, recipe, inputs, values)
        else:
            await self._draw_comparison(start, recipe, inputs, values)

    def _expect(self, values: Values) -> None:
        names = ["Comparison"]
        if values["fitted"] == "yes":
            names = ["Fit", "Fit of this sweep"] if self._count > 1 else ["Fit"]
        if values["calibration"] != "none":
            names.append("Calibrated measurement")
        self.results.expect(*names, "Measurement")

    async def _read(self) -> Shown:
        """Reads the measurement, offers it at once, and sets the page up for it if it is new."""
        options = await self.work(partial(measurements, self.session.catalog))
        self._source.offer(options)
        for source in self._calibration.sources.values():
            source.offer({"(choose)": ""} | options)
        self.check_current()
        read = await self._source.read()
        self.check_current()
        self._sizes = {str(dim): size for dim, size in read.sizes.items() if dim != "frequency"}
        self._is_noise, self._is_calibrated = is_noise(read), "calibration" in read.attrs
        if self._is_new_source:
            self._set_up_for(read)
        self._expect(self.results.inputs)
        opening, reading = self._source.python()
        python = f"import antxr as ax\n\n{opening}measurement = {reading}\nds = measurement\n"
        as_read = Shown(read, python, drawn=SPECTRA)
        self.offer({"Measurement": as_read})
        if read.sizes.get("frequency", 1) > MAX_FREQUENCIES:
            raise FieldError("source", f"This page's limit is {MAX_FREQUENCIES:,} frequencies.")

        # Until the model is there, the page shows this measurement, and the sweep that is chosen.
        number = self._chosen_sweep(self.results.inputs) or 0
        index = _index(number, self._sizes)
        self._place = _place(read, index)
        if self._source.identity != self._on_the_page:
            self._on_the_page = self._source.identity
            self._draw_unfitted(read, number)
        return as_read

    def _chosen_sweep(self, values: Values) -> int | None:
        """The index of the sweep that is open, over all of them; None if the page is to choose."""
        number = sweep_number(values, "sweep", self._count) if self._sizes else None
        return None if number is None else number - 1

    async def _draw_fit(self, start: Shown, recipe: ax.Recipe, inputs: Any, values: Values) -> None:
        selection = self._fitting.selection(self._sizes, values)
        measurement = start.ds.isel(selection)
        first = next((each.start for each in selection.values()), 0)
        sizes = {dim: measurement.sizes[dim] for dim in self._sizes}
        chosen = self._chosen_sweep(values)
        is_awaited = self._count > 1 and not self.has_finished("fit", (inputs, selection))
        if is_awaited and not (self._flight.is_current or self._fitting.is_cut_short):
            self._draw_unfitted(start.ds, chosen)
        try:
            fit = await self._fitting.fit((inputs, selection), measurement, recipe)
        except StoppedError:
            self.form.fields["fitted"].enter("no")
            self._notices = ["The fit was stopped."]
            if recipe.table["fit"]["shared"] and self._count > 1:
                self._notices.append(
                    "With a shared parameter, no sweep is finished before all are."
                )
            raise
        if chosen is None or not 0 <= chosen - first < prod(sizes.values()):
            chosen = first + int(fit["trusted"].transpose(*sizes).to_numpy().argmax())
            self.adjust({"sweep": str(chosen + 1)})
        index = _index(chosen - first, sizes)
        self._draw_flight(fit, index, first)
        self._draw_sweep(measurement, fit.isel(index), values, fit)
        self._place = _place(fit, index)

        call = _selecting(selection) + (_CUT_SHORT if self._fitting.is_cut_short else "") + FIT_CALL
        result = start.then(call, fit, per_sweep=self._count > 1)
        self.offer({"Fit": result})
        if self._count > 1:
            one = result.then(f"ds = ds.isel({index!r})\n", fit.isel(index), per_sweep=False)
            self.offer({"Fit of this sweep": one})

    async def _draw_comparison(
        self, start: Shown, recipe: ax.Recipe, inputs: Any, values: Values
    ) -> None:
        chosen = self._chosen_sweep(values) or 0
        self.adjust({"sweep": str(chosen + 1)})
        index = _index(chosen, self._sizes)
        sweep = start.ds.isel(index)
        job = partial(compared, sweep, recipe)
        if values["antenna"] == _STRUCTURE or is_warm(values):
            result = await self.work_apart("model", (inputs, index), job)
        else:
            result = await self.work(job)
        self._draw_flight(start.ds, index)
        self._draw_sweep(start.ds, result, values)
        call = _selecting(index) + compare_call(sweep, recipe)
        self.offer({"Comparison": start.then(call, result)})

    def _draw_unfitted(self, measurement: xr.Dataset, chosen: int | None) -> None:
        """Shows the chosen sweep, and any flight, as they were measured."""
        index = _index(chosen or 0, self._sizes)
        self._draw_flight(measurement, index)
        sweep = self.session.shown(measurement.isel(index))
        self._comparison.draw(plots.spectrum(sweep, form=self.form["form"], height=None))
        self._findings = findings(measurement)

    def _draw_sweep(
        self, measured: xr.Dataset, sweep: xr.Dataset, values: Values, fit: xr.Dataset | None = None
    ) -> None:
        shown = self.session.shown(sweep)
        self._comparison.draw(plots.comparison(shown, form=values["form"], height=None))
        self._findings = findings(measured, sweep, fit)

    def _draw_flight(self, ds: xr.Dataset, index: dict[str, int], first: int = 0) -> None:
        """Draws these sweeps, which begin with the measurement's sweep at the index `first`."""

        def open_sweep(clicked: int) -> None:
            self.form.fields["sweep"].enter(first + clicked + 1)
            self.session.render()

        if len(index) != 1 or ds.sizes[next(iter(index))] == 1:
            self._flight.empty()
            return
        (selected,) = index.values()
        options: dict[str, Any] = {"selected": selected, "on_click": open_sweep, "height": None}
        draw = partial(plots.spectrogram, columns=2) if is_noise(ds) else plots.flight
        self._flight.draw(draw(self.session.shown(ds), **options))


def _selecting(selection: Mapping[str, Any]) -> str:
    return f"measurement = measurement.isel({selection!r})\n" if selection else ""


def _place(ds: xr.Dataset, index: dict[str, int]) -> str:
    return ", ".join(point_text(ds[dim][at]) for dim, at in index.items())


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
