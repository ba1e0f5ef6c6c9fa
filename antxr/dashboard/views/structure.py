"""Structure: wires and bodies in three dimensions, edited in a table."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import antxr as ax
from antxr import plots

from ..._solve.structure_view import major_axis, view_of
from ...plots._drawing.labels import typeset, value_text
from ...plots._holoviews import as_holoviews
from ...plots._structure import see_through
from ..controls.block import box, button, grid, heading, note, when
from ..controls.examples import case_values
from ..controls.flags import flags_line
from ..controls.form import FORMS, SCALES, Values, line
from ..controls.geometry import Geometry, shipped_cases
from ..controls.medium import medium_controls
from ..controls.picture import Picture, Region
from ..controls.potential import GRID, potential_around
from ..controls.results import Shown
from ..controls.typed_values import in_si, one, typed
from ..controls.wire import band_controls, band_table, frequency_text, sheath_controls, sheath_note
from ..server.session import Session
from ..server.sketch import Sketch, sketch
from ..server.tasks import SolvedPoint, solve_point, solve_sweep
from .base import StoppedError, View

MAX_FREQUENCIES = 500
_FREQUENCIES = 200
_ANGLES = {"start": 0, "stop": 180, "step": 1}
_SWEEPS = {"Over frequency": "frequency", "over the field's angle": "angle"}
_LOWER = {"Impedance": "impedance", "Self and mutual": "ports", "Axes and potential": "point"}
_SWEEP = "Sweep"
_POINT = "At one frequency"
_CHARGE = "Surface charge"
_AROUND = "Potential around it"


class StructureView(View):
    key, title = "structure", "Structure"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        self._geometry = session.geometry = geometry = Geometry(form, self.refresh, self.ask)
        self._remarks: list[Any] = []
        self._sheath = ""
        self._numbers: Any = None
        self._lower = "impedance"
        self.controls = [
            heading("Structure"),
            geometry.chooser,
            note(geometry.note),
            when(lambda: geometry.is_edited, button("Undo all changes", self._undo)),
            line(form.degrees("angle", "Field from +z", 180, 0), geometry.direction),
            sheath_controls(form),
            note(lambda: self._sheath),
            line(form.text("shunt_capacitance", "Shunt capacitance, across every port", "0 pF")),
            medium_controls(form),
            heading("Sweep"),
            line(form.buttons("over", _SWEEPS)),
            when(
                lambda: form["over"] == "frequency",
                band_controls(form, _FREQUENCIES, MAX_FREQUENCIES),
            ),
            geometry.mesh,
        ]
        lower = box(
            "bar",
            form.buttons("lower", _LOWER),
            geometry.port_control,
            form.text("at", "At", "0.8 MHz"),
            when(
                lambda: form["lower"] != "point",
                box("bar", form.buttons("form", FORMS), form.buttons("scale", SCALES)),
            ),
            when(lambda: form["lower"] == "point", form.buttons("plane", ["xz", "yz", "xy"])),
        )
        self._body = Picture("structure")
        self._spectrum = Picture("spectrum", least=240, when=lambda: self._lower == "impedance")
        self._ports = Picture("ports", share=1.9, least=380, when=lambda: self._lower == "ports")
        self._axes, self._potential = Picture("axes", share=1.6), Picture("potential")
        editor = self.pane(box("scroll", geometry.editor, lambda: self._numbers), share=1.1)
        self.body = [
            Region(self._body, editor, share=1.15, least=230, across=True),
            self.block(lower),
            self._spectrum,
            self._ports,
            Region(
                self._axes,
                self._potential,
                least=240,
                across=True,
                when=lambda: self._lower == "point",
            ),
            self.block(lambda: self._remarks),
        ]

    def _start(self) -> Values:
        """The value of every control, as the chosen shipped structure has it."""
        name = self.form["structure"]
        return self.form.defaults() | _start_values(shipped_cases()[name]) | {"structure": name}

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        self.form.update(self._start() | dict(query))

    def address(self) -> Values:
        start = self._start() | {"structure": ""}
        return {key: text for key, text in self.form.values().items() if text != start[key]}

    def uploads(self) -> list[str]:
        return self._geometry.surfaces()

    def own_work(self) -> list[str]:
        return ["your structure"] if self._geometry.is_edited else []

    def react(self, key: str) -> None:
        if key == "structure":
            self.form.update(self._start())

    def _undo(self) -> None:
        self._geometry.reset()
        self.refresh()

    def _choose(self, frequency: float) -> None:
        if frequency > 0:
            self.form.update({"at": frequency_text(frequency)})
            self.refresh()

    def _recipe(self, values: Values, **more: Any) -> ax.Recipe:
        table = {"frequency": one(values, "at", "frequency"), **self._geometry.tables(values)}
        return ax.Recipe(table | more, self._geometry.folder)

    def _shown(self, recipe: ax.Recipe, ds: xr.Dataset, python: str, *drawn: str) -> Shown:
        return Shown(ds, self._geometry.for_visitor(python), recipe.to_toml(), drawn)

    async def draw(self, values: Values) -> None:
        if values["lower"] == "point":
            self.results.expect(_POINT, _CHARGE, _AROUND)
        else:
            self.results.expect(_SWEEP, _POINT, _CHARGE)
        recipe, port = self._recipe(values, outputs="all"), self._geometry.port()
        inputs = recipe, self._geometry.files
        try:
            point = await self.work_apart("point", inputs, partial(solve_point, recipe))
        except ax.InputError as error:
            if self._geometry.is_edited and not isinstance(error, StoppedError):
                await self._draw_refused(recipe)
            raise
        # Off the server's thread, as it takes seconds for a large surface. The plots reuse it.
        outline = await self.work(partial(view_of, point.ds))
        shown = self.session.shown(point.ds)
        titled = shown.assign_attrs(title="Drag to turn")
        self._body.draw(plots.structure(titled, port=port, height=None))
        self._numbers = _numbers(shown, outline.physical_axes)
        self._sheath = sheath_note(shown, values)
        self._remarks = _remarks(point.ds)
        solved = self._shown(recipe, point.ds, point.python, "impedance", "effective_length")
        charge = solved._replace(drawn=("element_sigma", "element_corners"))
        self.offer({_POINT: solved, _CHARGE: charge})
        await self.show_so_far()

        if values["lower"] == "point":
            await self._draw_point(solved, {"plane": values["plane"], "port": port}, inputs)
        else:
            await self._draw_sweep(values, point, port)
        self._lower = values["lower"]

    async def _draw_refused(self, recipe: ax.Recipe) -> None:
        """Draws the parts as they lie, so that the visitor can see which to move, and where."""
        inputs = recipe.table["antenna"]["conductors"], self._geometry.files
        with suppress(ax.InputError):  # a part that is wrong in itself has been named already
            parts = await self.work_apart("sketch", inputs, partial(sketch, recipe), "Drawing")
            self._body.draw(as_holoviews(see_through(parts.shape, "Not solved. Drag to turn")))
            self._numbers = _extents(parts)
            self._remarks, self._sheath = [], ""

    async def _draw_point(self, point: Shown, where: dict[str, Any], inputs: Any) -> None:
        """Draws the effective axes, and the potential on a plane for a port."""
        job = partial(plots.potential_grid, point.ds, **GRID, **where)
        potential = await self.work_apart("map", (inputs, where), job, "Mapping")
        shown = self.session.shown(point.ds)
        self._axes.draw(
            plots.effective_axes(shown.assign_attrs(title="Effective axes"), height=None)
        )
        titled = shown.assign_attrs(title="Potential")
        self._potential.draw(
            plots.potential_map(titled, potential, port=where["port"], height=None)
        )
        self.offer({_AROUND: potential_around(point, potential, **where)})

    async def _draw_sweep(self, values: Values, point: SolvedPoint, port: str) -> None:
        recipe = self._recipe(values, outputs="impedance")
        options: dict[str, Any] = {"form": values["form"], "scale": values["scale"], "height": None}
        if values["over"] == "angle":
            recipe.table["antenna"]["angle"] = _ANGLES
        else:
            recipe.table["frequency"] = band_table(values, MAX_FREQUENCIES)
        inputs, job = (recipe, self._geometry.files), partial(solve_sweep, recipe)
        ds, python = await self.work_apart("sweep", inputs, job, reports=True)
        self._remarks = _remarks(ds)
        shown = self.session.shown(ds)
        drawn = "impedance_matrix" if values["lower"] == "ports" else "impedance"
        self.offer({_SWEEP: self._shown(recipe, ds, python, drawn)})
        if values["lower"] == "ports":
            self._ports.draw(plots.ports(shown, **options))
            return
        if values["over"] == "angle":
            own = shown.sel(driven_port=[port], open_port=[port])
            self._spectrum.draw(plots.ports(own, **options))
            return
        others = {}
        if port in point.monopoles:
            kept = {key: recipe.table[key] for key in ("frequency", "medium", "outputs")}
            monopole = ax.Recipe(kept | {"antenna": point.monopoles[port]})
            with suppress(ax.InputError):  # a probe too stout to be a Monopole is still a structure
                others["Monopole on a plane"] = plain = await self.solve("monopole", monopole)
                self.offer({"Monopole": Shown.of(monopole, plain, "impedance")})
        self._spectrum.draw(
            plots.spectrum(
                _of_port(shown, port),
                others=others,
                cursor=in_si("frequency", values["at"]),
                on_click=self._choose,
                **options,
            )
        )


def _remarks(ds: xr.Dataset) -> list[Any]:
    return [note(ds.attrs.get("surface_changes")), flags_line(ds)]


def _extents(parts: Sketch) -> Any:
    """A table of how far each part reaches along each axis."""
    rows = [
        (name, *(typeset(f"{low:.4g} to {high:.4g}") for low, high in extent.T))
        for name, extent in zip(parts.shape.conductors, parts.extents, strict=True)
    ]
    return box("numbers extents", grid(("Extent (m)", "x", "y", "z"), rows))


def _of_port(ds: xr.Dataset, port: str) -> xr.Dataset:
    return ds.sel(port=port) if "port" in ds.dims else ds


def _start_values(case: dict[str, Any]) -> Values:
    values, band = case_values(case), case.get("frequency")
    if band is None:  # a preset with no typical plasma, which is shown in vacuum
        return values | {"start": "1 kHz", "stop": "1 MHz", "at": "10 kHz", "lower": "point"}
    if not isinstance(band, dict):
        return values | {"at": typed(band), "over": "angle", "lower": "ports"}
    return values | {"num": str(_FREQUENCIES)}


def _tilt(length: np.ndarray, physical: np.ndarray) -> str:
    """The angle between the effective length's long axis and the physical axis."""
    major = major_axis(length)
    across = np.linalg.norm(np.cross(major, physical))
    return f"{np.degrees(np.arctan2(across, abs(major @ physical))):.1f}°"


def _numbers(ds: xr.Dataset, physical_axes: dict[str, np.ndarray]) -> Any:
    """A table of each port's impedance and effective length at one frequency."""
    rows = []
    for port in np.atleast_1d(ds["port"]).tolist():
        own = _of_port(ds, port)
        impedance, length = own["impedance"].item(), own["effective_length"].to_numpy()
        rows.append(
            (
                port,
                f"{impedance.real:.5g}",
                f"{impedance.imag:.5g}",
                f"{np.linalg.norm(length):.4g}",
                _tilt(length, physical_axes[port]) if port in physical_axes else "",
            )
        )
    at = value_text(ds["frequency"].item(), "Hz")
    headings = (f"At {at}", "Re Z (Ω)", "Im Z (Ω)", "Effective length (m)", "Off its own axis")
    error = f"The mesh's error is about {100 * float(ds['discretization_error']):.2g} %."
    return box("numbers", grid(headings, rows), note(error), flags_line(ds, "ports"))
