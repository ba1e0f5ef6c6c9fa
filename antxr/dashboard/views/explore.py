"""Explore: one antenna's spectrum, what lies behind a point of it, and maps."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import xarray as xr

import antxr as ax
from antxr import plots

from ..controls.block import box, button, heading, note, when
from ..controls.examples import preset_values
from ..controls.flags import flags_line
from ..controls.form import FORMS, SCALES, FieldError, Form, Values, line
from ..controls.medium import is_warm, medium_controls, warm_controls
from ..controls.picture import Picture, Region
from ..controls.share import Shown
from ..controls.typed_values import in_si, one
from ..controls.wire import (
    Wires,
    band_controls,
    band_table,
    frequency_text,
    sheath_controls,
    sheath_note,
    wire_tables,
)
from ..server.session import Session
from .base import View

MAX_FREQUENCIES = 2000
MAX_PINS = 4
_NOISE = "voltage_noise"
_MAP_FREQUENCIES = 250
# A warm point costs far more than a cold one, so its maps take every third row.
_WARM_MAP_STRIDE = 3
_QUANTITIES = {
    "Impedance": "impedance",
    "Admittance": "admittance",
    "Capacitance": "capacitance",
    "Effective length": "effective_length",
    "Noise": _NOISE,
}
_LOWER = {
    "At one frequency": "point",
    "Map over angle": "angle",
    "over density": "electron_density",
    "over altitude": "altitude",
}
_DISPLAY = ("quantity", "form", "scale", "lower", "at")


class Explore(View):
    key, title = "explore", "Explore"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        self._wires = Wires(form)
        self._pins: list[Values] = []
        self._last_good: Values | None = None
        self._flags: Any = None
        self._sheath = ""
        self._lower = "point"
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
            form.buttons("quantity", _QUANTITIES),
            when(lambda: form["quantity"] != _NOISE, form.buttons("form", FORMS)),
            form.buttons("scale", SCALES),
            button("Pin this curve", self._pin),
            button("Clear pins", self._clear_pins),
        )
        at = box("bar", form.text("at", "", "0.8 MHz"), note("← or click on the spectrum"))
        lower = box(
            "bar", form.buttons("lower", _LOWER), when(lambda: form["lower"] == "point", at)
        )
        self._spectrum, self._wire = Picture("spectrum", least=240), Picture("wire", share=1.5)
        self._potential = Picture("potential")
        self._map = Picture("map", least=220, when=lambda: self._lower != "point")
        self.body = [
            self.block(display),
            self._spectrum,
            self.block(lower),
            Region(
                self._wire,
                self._potential,
                least=220,
                across=True,
                when=lambda: self._lower == "point",
            ),
            self._map,
            self.block(lambda: self._flags),
        ]
        form.update({"electrons": "warm"})

    def restore(self, query: Mapping[str, str]) -> None:
        # An address that sets up a case is of a cold plasma, unless it says otherwise.
        if query.keys() & {*self.form.fields, "pin0"}:
            super().restore({"electrons": "cold", **query})
        pins = (query.get(f"pin{index}") for index in range(MAX_PINS))
        self._pins = [self._pin_values(pin) for pin in pins if pin is not None]

    def _pin_values(self, pin: str) -> Values:
        """Reads a pin from an address, through copies of the controls, which check its values."""
        form = Form(lambda _: None)
        form.fields = {key: replace(each) for key, each in self.form.fields.items()}
        form.update(dict(parse_qsl(pin, keep_blank_values=True)))
        return form.values()

    def address(self) -> Values:
        defaults = self.form.defaults()
        pins = (
            urlencode(
                {
                    key: text
                    for key, text in pin.items()
                    if text != defaults.get(key) and key not in _DISPLAY
                }
            )
            for pin in self._pins
        )
        changes = super().address() | {"electrons": self.form["electrons"]}
        return changes | {f"pin{index}": pin for index, pin in enumerate(pins)}

    def react(self, key: str) -> None:
        form = self.form
        if key == "antenna":
            form.update(preset_values(form["antenna"]))
            self._wires.take_preset(with_case=True)
        # Only a warm plasma has noise.
        if key == "quantity" and form[key] == _NOISE:
            form.update({"electrons": "warm"})
        elif form["quantity"] == _NOISE and not is_warm(form.values()):
            form.update({"quantity": "impedance"})

    def _pin(self) -> None:
        if self._last_good and self._last_good not in self._pins:
            self._pins = [*self._pins, self._last_good][-MAX_PINS:]
            self.refresh()

    def _clear_pins(self) -> None:
        self._pins = []
        self.refresh()

    def _choose(self, frequency: float) -> None:
        if frequency > 0:
            self.form.update({"lower": "point", "at": frequency_text(frequency)})
            self.refresh()

    async def draw(self, values: Values) -> None:
        quantity = values["quantity"]
        recipe = _recipe(values, quantity)
        others: dict[str, xr.Dataset] = {}
        results: dict[str, Shown] = {}
        if is_warm(values) and quantity != _NOISE:
            cold = _recipe(_as_cold(values), quantity)
            others["cold"] = await self.solve("spectrum", cold)
            results["Cold spectrum"] = Shown.of(cold, others["cold"])
            if self._last_good is None:
                # A new visitor sees this while the slower warm plasma is solved.
                self._draw_spectrum(others["cold"], {}, _as_cold(values))
                await self.show_so_far()
        ds = await self._solved("spectrum", recipe)
        for index, pin in enumerate(self._pins):
            if quantity != _NOISE or is_warm(pin):
                pinned = await self._solved(f"pin {index}", _recipe(pin, quantity))
                others[_pin_label(index, pin, values)] = pinned
        at = self._draw_spectrum(ds, others, values)
        self._last_good = values
        self._flags, self._sheath = flags_line(ds), sheath_note(ds, values)
        results = {"Spectrum": Shown.of(recipe, ds)} | results
        self.share.renew(results)

        await self.show_so_far()
        lower = (
            self._draw_point(values, at) if values["lower"] == "point" else self._draw_map(values)
        )
        self.share.offer(results | await lower)
        self._lower = values["lower"]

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
            self.form.update({"at": (at := frequency_text(cursor))})
        options: dict[str, Any] = {key: values[key] for key in ("quantity", "form", "scale")}
        options |= {"cursor": cursor if values["lower"] == "point" else None}
        options |= {"on_click": self._choose, "height": None}
        self._spectrum.draw(plots.spectrum(self.session.shown(ds), others=others, **options))
        return at

    async def _draw_point(self, values: Values, frequency: Any) -> dict[str, Shown]:
        point = {"frequency": frequency, "outputs": "all", "n_samples": 400}
        recipe, cold = (
            ax.Recipe(_recipe(each, "impedance").table | point)
            for each in (values, _as_cold(values))
        )
        ds = await self._solved("point", recipe)
        # The potential around the antenna is known only for a cold plasma.
        around = self.session.shown(await self.solve("point", cold))
        potential = await self.work(partial(plots.potential_grid, around, n_points=110))
        titles = ("Along the wire", "Around it")
        if is_warm(values):
            titles = ("Along the wire, warm", "Cold plasma only")
        along = self.session.shown(ds).assign_attrs(title=titles[0])
        self._wire.draw(
            plots.distributions(
                along, ("sigma", "potential", "current"), together=True, columns=3, height=None
            )
        )
        self._potential.draw(
            plots.potential_map(around.assign_attrs(title=titles[1]), potential, height=None)
        )
        return {"At one frequency": Shown.of(recipe, ds)}

    async def _draw_map(self, values: Values) -> dict[str, Shown]:
        recipe, over = _recipe(values, "impedance"), values["lower"]
        table, stride = recipe.table, _WARM_MAP_STRIDE if is_warm(values) else 1
        table["frequency"]["num"] = min(table["frequency"]["num"], _MAP_FREQUENCIES)
        if over == "angle":
            table["antenna"]["angle"] = {"start": 0, "stop": 90, "step": 2 * stride}
        elif over not in table["medium"]:
            needed = "Ionosphere" if over == "altitude" else "Plasma"
            raise FieldError("lower", f"For this map, choose the medium {needed}.")
        elif over == "altitude":
            table["medium"][over] = {"start": "80 km", "stop": "600 km", "num": 52 // stride + 1}
        else:
            centre = max(float(recipe.medium().parameters()[over]), 1e6)
            table["medium"][over] = {
                "start": centre / 30,
                "stop": centre * 30,
                "num": 48 // stride + 1,
                "scale": "log",
            }
        solve = partial(recipe.solve, warn=False)
        ds = await self.work_apart("map", recipe, solve, reports=True)
        part = "real" if values["form"] == "real-imag" else "magnitude"
        variable = _NOISE if values["quantity"] == _NOISE else None
        self._map.draw(
            plots.parameter_map(
                self.session.shown(ds), variable, part=part, scale=values["scale"], height=None
            )
        )
        return {"Map": Shown.of(recipe, ds)}


def _as_cold(values: Values) -> Values:
    return values | {"electrons": "cold"}


def _recipe(values: Values, quantity: str) -> ax.Recipe:
    if quantity == _NOISE and not is_warm(values):
        raise FieldError("quantity", "Only a warm plasma has noise. Choose Warm electrons.")
    outputs: dict[str, Any] = {"outputs": "impedance"}
    if quantity == "effective_length":
        if values["antenna"] == "rod":
            raise FieldError("antenna", "A rod has no terminals, and so no effective length.")
        outputs = {"outputs": "all", "n_samples": 2}
    band = band_table(values, MAX_FREQUENCIES)
    return ax.Recipe({"frequency": band, **outputs, **wire_tables(values)})


def _pin_label(index: int, pin: Values, current: Values) -> str:
    """Says how the pinned curve differs from the present one."""
    changed = [
        f"{key.replace('_', ' ')} {pin[key]}"
        for key in current
        if pin[key] != current[key] and key not in _DISPLAY
    ]
    differences = f": {', '.join(changed[:2])[:50]}" if changed else ""
    return f"pin {index + 1}{differences}{'…' if changed[2:] else ''}"
