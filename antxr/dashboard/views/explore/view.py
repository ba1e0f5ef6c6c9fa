"""The Explore view: its controls, its spectrum, and the point or the maps below that."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import xarray as xr

import antxr as ax
from antxr import plots

from ....plots._drawing.labels import typeset
from ...controls.block import Element, box, button, heading, note, when
from ...controls.examples import preset_values
from ...controls.flags import flags_line
from ...controls.form import FORMS, SCALES, Values, line
from ...controls.medium import is_warm, medium_controls, warm_controls
from ...controls.picture import Picture, Region
from ...controls.potential import GRID, potential_around
from ...controls.results import Shown
from ...controls.typed_values import in_si, one
from ...controls.wire import Wires, band_controls, frequency_text, sheath_controls, sheath_note
from ...server.session import Session
from ..base import View
from .pins import Pins, pin_label
from .quantities import (
    MAX_FREQUENCIES,
    NOISE,
    QUANTITIES,
    map_recipe,
    panels_of,
    spectrum_recipe,
    with_quantity,
)

_LOWER = {
    "At one frequency": "point",
    "Map over angle": "angle",
    "over density": "electron_density",
    "over altitude": "altitude",
}
_ALONG_THE_WIRE = ("sigma", "potential", "current")
_SPECTRUM = "Spectrum"
_COLD = "Cold spectrum"
_POINT = "At one frequency"
_AROUND = "Potential around it"
_MAP = "Map"


class Explore(View):
    key, title = "explore", "Explore"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        self._wires = Wires(form)
        self._pins = Pins(form)
        self._remarks: list[Any] = []
        self._sheath = ""
        self._n_maps = 0
        self.controls = [
            self._wires.controls,
            line(
                form.degrees("angle", "Angle to the field", 90, 45),
                form.text("shunt_capacitance", "Shunt capacitance", "0 pF"),
            ),
            sheath_controls(form),
            note(lambda: self._sheath),
            medium_controls(form),
            warm_controls(form),
            note(self._wires.typical_note),
            heading("Sweep"),
            band_controls(form, 500, MAX_FREQUENCIES),
            self._wires.method,
        ]
        display = box(
            "bar",
            form.buttons("quantity", QUANTITIES),
            when(lambda: form["quantity"] != NOISE, form.buttons("form", FORMS)),
            form.buttons("scale", SCALES),
            self._pin_button,
            button("Clear pins", self._clear_pins),
        )
        at = box(
            "bar",
            form.text("at", "", "0.8 MHz"),
            note("← or click on the spectrum"),
            box("impedance-at", self._impedance_text),
        )
        lower = box(
            "bar", form.buttons("lower", _LOWER), when(lambda: form["lower"] == "point", at)
        )
        self._spectrum, self._wire = Picture("spectrum", least=240), Picture("wire", share=1.5)
        self._potential = Picture("potential")
        self._maps = [Picture("map"), Picture("second-map", when=lambda: self._n_maps > 1)]
        self.body = [
            self.block(display),
            self._spectrum,
            self.block(lower),
            Region(
                self._wire, self._potential, least=220, across=True, when=lambda: not self._n_maps
            ),
            Region(*self._maps, least=220, across=True, when=lambda: self._n_maps),
            self.block(lambda: self._remarks),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        # An address that sets up a case is of a cold plasma, unless it says otherwise.
        is_case = query.keys() & {*self.form.fields, "pin0"}
        super().restore(query if is_case else {"electrons": "warm"})
        self._pins.restore(query)

    def address(self) -> Values:
        return super().address() | {"electrons": self.form["electrons"]} | self._pins.address()

    def react(self, key: str) -> None:
        form = self.form
        if key == "antenna":
            form.update(preset_values(form["antenna"]))
            self._wires.take_preset(with_case=True)
        # Only a warm plasma has noise.
        if key == "quantity" and form[key] == NOISE:
            form.update({"electrons": "warm"})
        elif form["quantity"] == NOISE and not is_warm(form.values()):
            form.update({"quantity": "impedance"})

    def _pin_button(self) -> Element:
        is_missing = self.results.get(_SPECTRUM) is None
        why = f"There is no curve to pin. {self.results.why_missing}" if is_missing else None
        return button("Pin this curve", self._pin, disabled=is_missing, title=why)

    def _pin(self) -> None:
        if self.results.get(_SPECTRUM):
            self._pins.add(self.results.inputs)
            self.refresh()

    def _clear_pins(self) -> None:
        self._pins.inputs = []
        self.refresh()

    def _choose(self, frequency: float) -> None:
        if frequency > 0:
            self.form.update({"lower": "point", "at": frequency_text(frequency)})
            self.refresh()

    def _impedance_text(self) -> str:
        """The impedance at the chosen frequency, once it is solved."""
        if not (point := self.results.get(_POINT)):
            return ""
        impedance, symbol = complex(point.ds["impedance"].item()), "i"
        if self.session.convention == "engineering":
            impedance, symbol = impedance.conjugate(), "j"
        sign = "−" if impedance.imag < 0 else "+"
        real, imaginary = typeset(f"{impedance.real:.5g}"), typeset(f"{abs(impedance.imag):.5g}")
        return f"Z = {real} {sign} {imaginary} {symbol} Ω"

    async def draw(self, values: Values) -> None:
        quantity = values["quantity"]
        has_cold = is_warm(values) and quantity != NOISE
        numbered = list(enumerate(self._pins.inputs, 1))
        pins = {number: pin for number, pin in numbered if quantity != NOISE or is_warm(pin)}
        self.results.expect(
            _SPECTRUM,
            *([_COLD] if has_cold else []),
            *(f"Pin {number}" for number in pins),
            *([_POINT, _AROUND] if values["lower"] == "point" else [_MAP]),
        )
        spectra: dict[str, Shown] = {}
        others: dict[str, xr.Dataset] = {}
        if has_cold:
            spectra[_COLD] = await self._spectrum_of("spectrum", _as_cold(values), values)
            others["cold"] = spectra[_COLD].ds
            if self._spectrum.is_empty:
                # A new visitor sees this while the slower warm plasma is solved.
                self._draw_spectrum(others["cold"], {}, _as_cold(values))
                await self.show_so_far()
        spectra[_SPECTRUM] = await self._spectrum_of("spectrum", values, values)
        for number, pin in pins.items():
            spectra[f"Pin {number}"] = pinned = await self._spectrum_of(
                f"pin {number}", pin, values
            )
            others[pin_label(number, pin, values)] = pinned.ds
        ds = spectra[_SPECTRUM].ds
        at = self._draw_spectrum(ds, others, values)
        self._sheath = sheath_note(ds, values)
        self._remarks = [flags_line(ds)] + [
            note(f"Pin {number} is not drawn, as a cold plasma has no noise.")
            for number, _ in numbered
            if number not in pins
        ]
        self.offer(spectra)

        await self.show_so_far()
        if values["lower"] == "point":
            await self._draw_point(values, at)
        else:
            await self._draw_map(values)

    async def _spectrum_of(self, name: str, inputs: Values, display: Values) -> Shown:
        """The spectrum for these inputs, with the quantity that `display` asks for."""
        recipe = spectrum_recipe(inputs, display["quantity"])
        return with_quantity(recipe, await self._solved(name, recipe), display)

    async def _solved(self, name: str, recipe: ax.Recipe) -> xr.Dataset:
        """A warm plasma is solved in a worker, as it may take seconds, and a cold one here."""
        if "electron_temperature" not in recipe.table["medium"]:
            return await self.solve(name, recipe)
        solve = partial(recipe.solve, warn=False)
        return await self.work_apart(name, recipe, solve, "Solving the warm plasma", reports=True)

    def _draw_spectrum(self, ds: xr.Dataset, others: dict[str, xr.Dataset], values: Values) -> Any:
        """Returns the marked frequency, which moves to the band's middle if it lay outside."""
        at = one(values, "at", "frequency")
        cursor, band = in_si("frequency", at), ds["frequency"].to_numpy()
        if not band.min() <= cursor <= band.max():
            cursor = float(band[len(band) // 2])
            at = frequency_text(cursor)
            self.adjust({"at": at})
        options: dict[str, Any] = {key: values[key] for key in ("quantity", "form", "scale")}
        options |= {"cursor": cursor if values["lower"] == "point" else None}
        options |= {"on_click": self._choose, "height": None}
        self._spectrum.draw(plots.spectrum(self.session.shown(ds), others=others, **options))
        return at

    async def _draw_point(self, values: Values, frequency: Any) -> None:
        point = {"frequency": frequency, "outputs": "all", "n_samples": 400}
        recipe, cold = (
            ax.Recipe(spectrum_recipe(each, "impedance").table | point)
            for each in (values, _as_cold(values))
        )
        ds = await self._solved("point", recipe)
        # The potential around the antenna is known only for a cold plasma.
        around = Shown.of(cold, await self.solve("point", cold))
        potential = await self.work(partial(plots.potential_grid, around.ds, **GRID))
        titles = ("Along the wire", "Around it")
        if is_warm(values):
            titles = ("Along the wire, warm", "Cold plasma only")
        along = self.session.shown(ds).assign_attrs(title=titles[0])
        self._wire.draw(
            plots.distributions(along, _ALONG_THE_WIRE, together=True, columns=3, height=None)
        )
        titled = self.session.shown(around.ds).assign_attrs(title=titles[1])
        self._potential.draw(plots.potential_map(titled, potential, height=None))
        self._n_maps = 0
        self.offer(
            {
                _POINT: Shown.of(recipe, ds, *_ALONG_THE_WIRE),
                _AROUND: potential_around(around, potential),
            }
        )

    async def _draw_map(self, values: Values) -> None:
        """Draws a map below each panel of the spectrum, of what that panel shows."""
        recipe = map_recipe(values)
        ds = await self.work_apart("map", recipe, partial(recipe.solve, warn=False), reports=True)
        result = with_quantity(recipe, ds, values)
        shown = self.session.shown(result.ds).assign_attrs(title="")
        panels = panels_of(values["quantity"], values["form"])
        for picture, (variable, part) in zip(self._maps, panels, strict=False):
            picture.draw(
                plots.parameter_map(shown, variable, part=part, scale=values["scale"], height=None)
            )
        self._n_maps = len(panels)
        self.offer({_MAP: result})


def _as_cold(values: Values) -> Values:
    return values | {"electrons": "cold"}
