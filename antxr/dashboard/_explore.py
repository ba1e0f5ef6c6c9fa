"""Explore: one antenna's spectrum, what lies behind a point of it, and maps."""

import asyncio
from collections.abc import Mapping
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn
import xarray as xr

import antxr as ax
from antxr import plots

from ._entries import in_si, one, whole
from ._form import FieldError, Values, button, heading, line, stack
from ._picture import Picture
from ._session import Session
from ._setup import Setup, tables
from ._share import Shown
from ._text import Text
from ._view import View

MAX_FREQUENCIES = 2000
MAX_PINS = 4
_MAP_FREQUENCIES = 250
# Long enough for the browser to paint the spectrum before it is sent the plots below.
_PAUSE_SECONDS = 0.35
_LOWER = {
    "At one frequency": "point",
    "Map over angle": "angle",
    "over density": "electron_density",
    "over altitude": "altitude",
}
_DISPLAY = ("form", "scale", "lower", "at")
FORMS = {"R and X": "real-imag", "|Z| and phase": "magnitude-phase"}
SCALES = {"Log": "log", "Linear": "linear"}


class Explore(View):
    key, title = "explore", "Explore"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form = self.form
        self._setup = Setup(form, density="1e5 cm^-3", collisions="2e4", sheath="0")
        self._pins: list[Values] = []
        self._pinned: dict[str, xr.Dataset] = {}
        self._last_good: Values | None = None
        self._spectrum, self._wire = Picture("spectrum", 305), Picture("wire", 260)
        self._potential = Picture("potential", 260, sizing_mode=None, width=340)
        self._map, self._flags = Picture("map", 280, visible=False), Text()
        self.controls = [
            *self._setup.controls,
            heading("Sweep"),
            line(form.text("start", "From", "0.3 MHz"), form.text("stop", "To", "10.3 MHz")),
            line(
                form.text("num", f"Points (≤ {MAX_FREQUENCIES})", "500"),
                form.choice("spacing", "Spacing", ["linear", "log"]),
            ),
            self._setup.method,
        ]
        pins = [button("Pin this curve", self._pin), button("Clear pins", self._clear_pins)]
        display = pn.Row(
            form.buttons("form", FORMS).widget,
            form.buttons("scale", SCALES).widget,
            *pins,
            width=560,
        )
        at = form.text("at", "", "0.8 MHz")
        self._hint = Text("← or click a frequency on the spectrum", align="center")
        lower = pn.Row(
            stack(form.buttons("lower", _LOWER).widget, max_width=480),
            stack(at.widget, max_width=120),
            self._hint,
            sizing_mode="stretch_width",
        )
        self._point = pn.Row(self._wire, self._potential, sizing_mode="stretch_width")
        self.body = [
            display,
            self._spectrum,
            lower,
            at.message,
            form.fields["lower"].message,
            self._point,
            self._map,
            self._flags,
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        pins = (query.get(f"pin{index}") for index in range(MAX_PINS))
        self._pins = [
            self.form.defaults() | dict(parse_qsl(pin, keep_blank_values=True))
            for pin in pins
            if pin is not None
        ]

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
            self._setup.take_preset(with_band=True)

    def _pin(self) -> None:
        if self._last_good and self._last_good not in self._pins:
            self._pins = [*self._pins, self._last_good][-MAX_PINS:]
            self.refresh()

    def _clear_pins(self) -> None:
        self._pins = []
        self.refresh()

    def _choose(self, frequency: float) -> None:
        if frequency > 0:
            self.form.update({"lower": "point", "at": _frequency_text(frequency)})
            self.refresh()

    async def draw(self, values: Values) -> None:
        self._setup.show(values)
        recipe = _recipe(values)
        at = one(values, "at", "frequency")
        cursor = in_si("frequency", at)
        ds = await self.solve(recipe)
        band = ds["frequency"].to_numpy()
        if not band.min() <= cursor <= band.max():
            cursor = float(band[len(band) // 2])
            self.form.update({"at": (at := _frequency_text(cursor))})
        others = {
            _pin_label(index, pin, values): await self._solve_pin(pin)
            for index, pin in enumerate(self._pins)
        }
        is_point = values["lower"] == "point"
        options: dict[str, Any] = {
            "form": values["form"],
            "scale": values["scale"],
            "cursor": cursor if is_point else None,
        }
        self._spectrum.draw(
            plots.spectrum(
                self.session.shown(ds), others=others, on_click=self._choose, height=280, **options
            )
        )
        self._last_good = values
        self.form.report(None)
        self._flags.say(ax.flag_summary(ds) or "")
        results = {"Spectrum": Shown.of(recipe, ds)}
        self.share.renew(results)

        await asyncio.sleep(_PAUSE_SECONDS)
        self.check_wanted()
        lower = self._draw_point(recipe, at) if is_point else self._draw_map(recipe, values)
        self.share.offer(results | await lower)
        self._point.visible, self._map.visible = is_point, not is_point

    async def _solve_pin(self, pin: Values) -> xr.Dataset:
        recipe = _recipe(pin)
        text = recipe.to_toml()
        ds = self._pinned.pop(text) if text in self._pinned else await self.solve(recipe)
        self._pinned = dict([*self._pinned.items(), (text, ds)][-MAX_PINS:])
        return ds

    async def _draw_point(self, spectrum: ax.Recipe, frequency: Any) -> dict[str, Shown]:
        recipe = ax.Recipe(
            spectrum.table | {"frequency": frequency, "outputs": "all", "n_samples": 400}
        )
        ds = await self.solve(recipe)
        shown = self.session.shown(ds).assign_attrs(title="Along the wire")
        potential = await self.work(partial(plots.potential_grid, shown, n_points=110))
        self._wire.draw(
            plots.distributions(
                shown, ("sigma", "potential", "current"), together=True, columns=3, height=235
            )
        )
        self._potential.draw(
            plots.potential_map(shown.assign_attrs(title="Around it"), potential, height=280)
        )
        return {"At one frequency": Shown.of(recipe, ds)}

    async def _draw_map(self, spectrum: ax.Recipe, values: Values) -> dict[str, Shown]:
        recipe, over = ax.Recipe(spectrum.table), values["lower"]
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
            centre = max(float(spectrum.medium().parameters()[over]), 1e6)
            table["medium"][over] = {
                "start": centre / 30,
                "stop": centre * 30,
                "num": 49,
                "scale": "log",
            }
        ds = await self.solve(recipe)
        part = "real" if values["form"] == "real-imag" else "magnitude"
        self._map.draw(
            plots.parameter_map(
                self.session.shown(ds), part=part, scale=values["scale"], height=280
            )
        )
        return {"Map": Shown.of(recipe, ds)}


def _recipe(values: Values) -> ax.Recipe:
    frequency = {key: one(values, key, "frequency") for key in ("start", "stop")}
    if frequency["start"] == frequency["stop"]:
        raise FieldError("stop", "The sweep must end at another frequency than it starts.")
    frequency |= {"num": whole(values, "num", 2, MAX_FREQUENCIES), "scale": values["spacing"]}
    return ax.Recipe({"frequency": frequency, "outputs": "impedance", **tables(values)})


def _frequency_text(frequency: float) -> str:
    return f"{frequency / 1e6:.5g} MHz" if frequency >= 1e6 else f"{frequency / 1e3:.5g} kHz"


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
