"""The controls for an antenna and a medium, and the recipe that they make."""

from typing import Any

import panel as pn

import antxr as ax

from .._inputs.ions import ATOMIC_WEIGHTS
from ._entries import number, one, whole
from ._form import FieldError, Form, Values, heading, line, stack
from ._text import Text

MAX_SEGMENTS = 256
_TYPES = ("dipole", "monopole", "rod")
_MEDIA = {"Plasma": "cold_plasma", "Ionosphere": "ionosphere", "ε, η or μ": "tensor"}


class Setup:
    def __init__(self, form: Form, density: str, collisions: str, sheath: str) -> None:
        self._form, self._source = form, Text()
        antennas = {entry.title: name for name, entry in ax.presets().items()}
        antennas |= {f"Your own {kind}": kind for kind in _TYPES}
        self._media = {
            "cold_plasma": stack(
                line(
                    form.text("electron_density", "Electron density", density),
                    form.text("magnetic_field", "Magnetic field", "50000 nT"),
                ),
                line(
                    form.text("collision_frequency", "Collisions (s⁻¹)", collisions),
                    form.choice("ions", "Ions", [*ATOMIC_WEIGHTS, "none"], "O+"),
                ),
            ),
            "ionosphere": stack(
                line(
                    form.text("time", "Time (UTC)", "2020-03-20T12:00"),
                    form.text("altitude", "Altitude", "300 km"),
                ),
                line(
                    form.text("latitude", "Latitude (°N)", "65"),
                    form.text("longitude", "Longitude (°E)", "19"),
                    form.text("f107", "F10.7", "70"),
                ),
                Text("A model. Assumed: all ions O+, and electrons at the neutral temperature."),
            ),
            "tensor": stack(
                line(
                    form.text("epsilon", "ε, across", "1"),
                    form.text("eta", "η, along", "-100"),
                    form.text("mu", "or μ", hint="√|ε/η|"),
                ),
                Text("Loss is a positive imaginary part, as in 1+0.05j. μ, if given, replaces η."),
            ),
        }
        self.controls = [
            heading("Antenna"),
            line(form.choice("antenna", "", antennas, "delta-probe")),
            line(
                form.text("length", "Length to tip (m)", "1.2"),
                form.text("radius", "Radius (m)", "0.0075"),
            ),
            self._source,
            line(
                form.text("sheath", "Sheath (m)", sheath),
                form.text("shunt_capacitance", "Shunt capacitance", "0 pF"),
            ),
            line(form.slider("angle", "Angle to the field (°)", 0, 90, 45)),
            heading("Medium"),
            line(form.buttons("medium", _MEDIA)),
            *self._media.values(),
        ]
        self.method: pn.Column = line(
            form.choice("method", "Method", {"Galerkin": "galerkin", "Collocation": "collocation"}),
            form.text("n_segments", f"Segments (≤ {MAX_SEGMENTS})", "32"),
        )

    def take_preset(self, with_band: bool) -> None:
        """Fills in the chosen antenna's dimensions."""
        if entry := ax.presets().get(self._form.values()["antenna"]):
            values = {
                key.removeprefix("half_"): f"{size:g}"
                for key, size in entry.antenna.items()
                if key != "type"
            }
            # Where the source gives no band, one in which the antenna is short in vacuum.
            short = ("1 kHz", "50 kHz") if float(values["length"]) > 10 else ("0.3 MHz", "6 MHz")
            band = dict(zip(("start", "stop"), entry.band or short, strict=True))
            self._form.update(values | band if with_band else values)

    def show(self, values: Values) -> None:
        for kind, controls in self._media.items():
            controls.visible = kind == values["medium"]
        entry = ax.presets().get(values["antenna"])
        assumed = (
            f" The {' and '.join(entry.assumed)} is assumed." if entry and entry.assumed else ""
        )
        self._source.say(
            f"{entry.antenna['type'].capitalize()}. {entry.source}.{assumed}" if entry else ""
        )


def tables(values: Values) -> dict[str, Any]:
    """The antenna, medium and method of a recipe."""
    method = {"type": values["method"], "n_segments": whole(values, "n_segments", 1, MAX_SEGMENTS)}
    return {"antenna": _antenna(values), "medium": _medium(values), "method": method}


def _antenna(values: Values) -> dict[str, Any]:
    entry = ax.presets().get(values["antenna"])
    if entry is None and values["antenna"] not in _TYPES:
        raise FieldError("antenna", "Choose an antenna.")
    kind = entry.antenna["type"] if entry else values["antenna"]
    length = "length" if kind == "monopole" else "half_length"
    sizes = {length: one(values, "length", length), "radius": one(values, "radius")}
    table = {"type": kind, **sizes}
    if entry:
        changed = {key: size for key, size in sizes.items() if size != entry.antenna[key]}
        table = {"preset": values["antenna"], **changed}
    return table | {key: one(values, key) for key in ("angle", "sheath", "shunt_capacitance")}


def _medium(values: Values) -> dict[str, Any]:
    kind = values["medium"]
    if kind == "ionosphere":
        place = {key: one(values, key) for key in ("latitude", "longitude", "altitude")}
        return {"type": kind, "time": values["time"], **place, "f107": number(values, "f107")}
    if kind == "tensor":
        keys = ("epsilon", "mu" if values["mu"] else "eta")
        return {"type": kind, **{key: one(values, key) for key in keys if values[key]}}
    # Never the kind as it was given: a profile would name a file.
    plasma = {
        key: one(values, key)
        for key in ("electron_density", "magnetic_field", "collision_frequency")
    }
    return {
        "type": "cold_plasma",
        **plasma,
        "ions": {} if values["ions"] == "none" else {values["ions"]: 1},
    }
