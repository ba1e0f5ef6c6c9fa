"""Explore: one antenna's spectrum, what lies behind a point of it, and maps."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import antxr as ax
from antxr import plots

from ..controls.block import box, button, heading, note, when
from ..controls.form import FieldError, Form, Values, line
from ..controls.medium import medium_controls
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
_MAP_FREQUENCIES = 250
_QUANTITIES = {
    "Impedance": "impedance",
    "Admittance": "admittance",
    "Capacitance": "capacitance",
    "Effective length": "effective_length",
}
_LOWER = {
    "At one frequency": "point",
    "Map over angle": "angle",
    "over density": "electron_density",
    "over altitude": "altitude",
}
_DISPLAY = ("quantity", "form", "scale", "lower", "at")
FORMS = {"Re and Im": "real-imag", "Size and phase": "magnitude-phase"}
SCALES = {"Log": "log", "Linear": "linear"}


class Explore(View):
    key, title = "explore", "Explore"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        self._wires = Wires(form)
        self._pins: list[Values] = []
        self._last_good: Values | None = None
        self._flags = self._sheath = ""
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
            note(self._wires.typical_note),
            heading("Sweep"),
            band_controls(form, 500, MAX_FREQUENCIES),
            self._wires.method,
        ]
        display = box(
            "bar",
            form.buttons("quantity", _QUANTITIES),
            form.buttons("form", FORMS),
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
            self.block(box("note flags", lambda: self._flags)),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        pins = (query.get(f"pin{index}") for index in range(MAX_PINS))
        self._pins = [self._pin_values(pin) for pin in pins if pin is not None]

    def _pin_values(self, pin: str) -> Values:
        """By way of copies of the controls, which ignore what they do not offer."""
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
        return super().address() | {f"pin{index}": pin for index, pin in enumerate(pins)}

    def react(self, key: str) -> None:
        if key == "antenna":
            self._wires.take_preset(with_case=True)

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
        recipe = _recipe(values, values["quantity"])
        at = one(values, "at", "frequency")
        cursor = in_si("frequency", at)
        ds = await self.solve("spectrum", recipe)
        band = ds["frequency"].to_numpy()
        if not band.min() <= cursor <= band.max():
            cursor = float(band[len(band) // 2])
            self.form.update({"at": (at := frequency_text(cursor))})
        others = {
            _pin_label(index, pin, values): await self.solve(
                f"pin {index}", _recipe(pin, values["quantity"])
            )
            for index, pin in enumerate(self._pins)
        }
        is_point = values["lower"] == "point"
        options: dict[str, Any] = {key: values[key] for key in ("quantity", "form", "scale")}
        options |= {"cursor": cursor if is_point else None, "on_click": self._choose}
        self._spectrum.draw(
            plots.spectrum(self.session.shown(ds), others=others, height=None, **options)
        )
        self._last_good = values
        self._flags, self._sheath = ax.flag_summary(ds) or "", sheath_note(ds)
        results = {"Spectrum": Shown.of(recipe, ds)}
        self.share.renew(results)

        await self.show_so_far()
        lower = self._draw_point(recipe, at) if is_point else self._draw_map(values)
        self.share.offer(results | await lower)
        self._lower = values["lower"]

    async def _draw_point(self, spectrum: ax.Recipe, frequency: Any) -> dict[str, Shown]:
        recipe = ax.Recipe(
            spectrum.table | {"frequency": frequency, "outputs": "all", "n_samples": 400}
        )
        ds = await self.solve("point", recipe)
        shown = self.session.shown(ds).assign_attrs(title="Along the wire")
        potential = await self.work(partial(plots.potential_grid, shown, n_points=110))
        self._wire.draw(
            plots.distributions(
                shown, ("sigma", "potential", "current"), together=True, columns=3, height=None
            )
        )
        self._potential.draw(
            plots.potential_map(shown.assign_attrs(title="Around it"), potential, height=None)
        )
        return {"At one frequency": Shown.of(recipe, ds)}

    async def _draw_map(self, values: Values) -> dict[str, Shown]:
        recipe, over = _recipe(values, "impedance"), values["lower"]
        table = recipe.table
        table["frequency"]["num"] = min(table["frequency"]["num"], _MAP_FREQUENCIES)
        if over == "angle":
            table["antenna"]["angle"] = {"start": 0, "stop": 90, "step": 2}
        elif over not in table["medium"]:
            needed = "Ionosphere" if over == "altitude" else "Plasma"
            raise FieldError("lower", f"For this map, choose the medium {needed}.")
        elif over == "altitude":
            table["medium"][over] = {"start": "80 km", "stop": "600 km", "num": 53}
        else:
            centre = max(float(recipe.medium().parameters()[over]), 1e6)
            table["medium"][over] = {
                "start": centre / 30,
                "stop": centre * 30,
                "num": 49,
                "scale": "log",
            }
        solve = partial(recipe.solve, warn=False)
        ds = await self.work_apart("map", recipe, solve, reports=True)
        part = "real" if values["form"] == "real-imag" else "magnitude"
        self._map.draw(
            plots.parameter_map(
                self.session.shown(ds), part=part, scale=values["scale"], height=None
            )
        )
        return {"Map": Shown.of(recipe, ds)}


def _recipe(values: Values, quantity: str) -> ax.Recipe:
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
    return (
        f"pin {index + 1}"
        + (f": {', '.join(changed[:2])[:50]}" if changed else "")
        + "…" * (len(changed) > 2)
    )
