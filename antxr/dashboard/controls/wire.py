"""The controls for a straight antenna, its sheath and the band, and the recipe that they make."""

from functools import cache
from typing import Any

import xarray as xr

import antxr as ax

from ..._inputs.methods import WARM_DEFAULT
from ..._recipes.presets import Preset
from ..._recipes.sheath_table import DERIVED
from ...plots._drawing.labels import unit_of, value_text
from .block import Element, element, heading, note, when
from .form import FieldError, Form, Values, controls_of, line
from .medium import is_warm, medium_table, medium_values
from .typed_values import one, whole

MAX_SEGMENTS = 256
_TYPES = ("dipole", "monopole", "rod")
_SHUNT = "shunt_capacitance"
_BOXES = controls_of(ax.Dipole)
_SHEATHS = {"Sheath by thickness": "thickness", "from temperature": "temperature"}


class Wires:
    """The controls for a dipole, a monopole or a rod.

    `others` are more choices of antenna, which have no length or radius.
    """

    def __init__(self, form: Form, others: dict[str, str] | None = None) -> None:
        self._form, self._presets = form, _presets()
        antennas = {entry.title: name for name, entry in self._presets.items()}
        antennas |= {f"Your own {kind}": kind for kind in _TYPES}
        others = others or {}
        sizes = line(
            form.text("length", "Length to tip (m)", "1.2"),
            form.text("radius", "Radius (m)", "0.0075"),
        )
        self.controls = [
            heading("Antenna"),
            line(form.choice("antenna", "", antennas | others, "delta-probe")),
            when(lambda: form["antenna"] not in others.values(), sizes, note(self._source)),
        ]
        cold_mesh = (
            form.choice("method", "Method", {"Galerkin": "galerkin", "Collocation": "collocation"}),
            form.text("n_segments", "Segments", "32"),
        )
        warm_mesh = form.text("n_warm", "If warm", str(WARM_DEFAULT.n_segments))
        self.method = element(
            "div",
            lambda: line(*cold_mesh, warm_mesh) if is_warm(form.values()) else line(*cold_mesh),
        )

    def take_preset(self, with_case: bool) -> None:
        """Fills in the chosen antenna's dimensions, and perhaps its typical plasma and band."""
        if entry := self._presets.get(self._form["antenna"]):
            sizes = {
                key.removeprefix("half_"): f"{size:g}"
                for key, size in entry.antenna.items()
                if key != "type"
            }
            # Another preset's own shunt must not stay behind on this one.
            shunts = {f"{each.antenna.get(_SHUNT, 0):g}" for each in self._presets.values()}
            if self._form[_SHUNT] in shunts:
                sizes.setdefault(_SHUNT, self._form.defaults()[_SHUNT])
            self._form.update(sizes | typical_values(entry) if with_case else sizes)

    def _source(self) -> str:
        if not (entry := self._presets.get(self._form["antenna"])):
            return ""
        assumed = f" The {' and '.join(entry.assumed)} is assumed." if entry.assumed else ""
        return f"{entry.antenna['type'].capitalize()}. {entry.source}.{assumed} {entry.note}"

    def typical_note(self) -> str:
        entry = self._presets.get(self._form["antenna"])
        if not entry or not entry.typical:
            return ""
        plasma = medium_values({"type": "cold_plasma", **entry.typical.plasma})
        is_kept = all(self._form[key] == plasma[key] for key in ("medium", "electron_density"))
        has_band = (self._form["start"], self._form["stop"]) == entry.typical.band != entry.band
        band = ", and the band" if has_band else ""
        return f"Assumed: a plasma typical of {entry.typical.place}{band}." if is_kept else ""


@cache
def _presets() -> dict[str, Preset]:
    return {name: each for name, each in ax.presets().items() if each.antenna["type"] in _TYPES}


def typical_values(entry: Preset) -> Values:
    """The controls' values for a preset's typical plasma and band."""
    if not (typical := entry.typical):
        return dict(zip(("start", "stop"), entry.band, strict=False))
    kind = "warm_plasma" if typical.warm or "ionosphere" in typical.place else "cold_plasma"
    return (
        medium_values({"type": kind, **typical.plasma})
        | dict(zip(("start", "stop"), typical.band, strict=True))
        | {"electron_temperature": typical.electron_temperature}
    )


def sheath_controls(form: Form, thickness: str = "0") -> list[Any]:
    """The controls for the sheath, and for any other parameter of an antenna that has a box."""
    boxes = _BOXES | {"sheath": _BOXES["sheath"]._replace(text=thickness)}
    others = {key: form.text(key, *box) for key, box in boxes.items()}
    given = line(*(others.pop(key) for key in DERIVED))
    key = "electron_temperature"
    temperature = form.text(key, *controls_of(ax.WarmPlasma)[key])
    speed = form.text("speed", "Speed (m/s)", "0")

    def fields() -> Element:
        if form["sheath_from"] == "thickness":
            return given
        # A warm plasma shows the temperature among its own controls.
        return line(speed) if is_warm(form.values()) else line(temperature, speed)

    return [*map(line, others.values()), line(form.buttons("sheath_from", _SHEATHS)), fields]


def sheath_note(ds: xr.Dataset, values: Values) -> str:
    """Describes a sheath that follows from the temperature; empty for any other."""
    if values["sheath_from"] != "temperature" or ds["sheath"].size > 1:
        return ""
    thickness, resistance = (
        value_text(float(f"{ds[name].item():.3g}"), unit_of(ds[name])) for name in DERIVED
    )
    warning = ds.attrs.get("warning", "")
    return f"The floating sheath is {thickness} thick, with a resistance of {resistance}. {warning}"


def band_controls(form: Form, count: int, most: int) -> list[Element]:
    return [
        line(form.text("start", "From", "0.3 MHz"), form.text("stop", "To", "10.3 MHz")),
        line(
            form.text("num", f"Points (≤ {most})", str(count)),
            form.choice("spacing", "Spacing", ["linear", "log"]),
        ),
    ]


def band_table(values: Values, most: int) -> dict[str, Any]:
    band = {key: one(values, key, "frequency") for key in ("start", "stop")}
    if band["start"] == band["stop"]:
        raise FieldError("stop", "The sweep must end at another frequency than it starts.")
    return band | {"num": whole(values, "num", 2, most), "scale": values["spacing"]}


def frequency_text(frequency: float) -> str:
    return f"{frequency / 1e6:.5g} MHz" if frequency >= 1e6 else f"{frequency / 1e3:.5g} kHz"


def wire_tables(values: Values) -> dict[str, Any]:
    """The antenna, sheath, medium and method of a recipe."""
    entry = _presets().get(values["antenna"])
    if entry is None and values["antenna"] not in _TYPES:
        raise FieldError("antenna", "Choose an antenna.")
    kind = entry.antenna["type"] if entry else values["antenna"]
    length = "length" if kind == "monopole" else "half_length"
    sizes = {length: one(values, "length", length), "radius": one(values, "radius")}
    antenna = {"type": kind, **sizes}
    if entry:
        changed = {key: size for key, size in sizes.items() if size != entry.antenna[key]}
        antenna = {"preset": values["antenna"], **changed}
    method = {"type": values["method"], "n_segments": whole(values, "n_segments", 1, MAX_SEGMENTS)}
    if is_warm(values):
        count = whole(values, "n_warm", 1, MAX_SEGMENTS)
        method = {
            "type": "galerkin",
            "n_segments": count,
            "segmentation": WARM_DEFAULT.segmentation,
        }
    return in_medium(antenna, values) | {"method": method}


def in_medium(antenna: dict[str, Any], values: Values) -> dict[str, Any]:
    """The tables for an antenna of any shape, with its angle, shunt, sheath and medium."""
    is_floating = values["sheath_from"] == "temperature"
    # A box that starts empty may stay so.
    filled = [key for key, box in _BOXES.items() if values[key] or box.text]
    keys = [key for key in ("angle", _SHUNT, *filled) if not (is_floating and key in DERIVED)]
    antenna = antenna | {key: one(values, key) for key in keys}
    tables = {"antenna": antenna, "medium": medium_table(values)}
    if is_floating:
        tables["sheath"] = {key: one(values, key) for key in ("electron_temperature", "speed")}
    return tables
