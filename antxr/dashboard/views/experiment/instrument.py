"""The controls for what lies between the antenna and the file: an instrument, or a calibration."""

from functools import partial
from typing import Any

import xarray as xr

import antxr as ax

from ...controls.block import note, section, when
from ...controls.form import Form, Values, controls_of, line
from ...controls.typed_values import one
from ...server.tasks import calibrated_in_vacuum
from ..base import View
from .source import Source

_INSTRUMENT = controls_of(ax.Instrument)
_CALIBRATIONS = {"none": "none", "open, short, load": "standards", "in vacuum": "vacuum"}
_STANDARDS = {"none": (), "standards": ("open", "short", "load"), "vacuum": ("vacuum",)}


def instrument_controls(form: Form) -> Any:
    fields = [form.text(key, *texts) for key, texts in _INSTRUMENT.items()]

    def summary() -> str:
        changed = [f"{key.replace('_', ' ')} {form[key]}" for key in _changed(form.values())]
        return ", ".join(changed) or "ideal"

    return section(
        "Instrument", summary, [line(*fields[i : i + 2]) for i in range(0, len(fields), 2)]
    )


def _changed(values: Values) -> list[str]:
    return [key for key, control in _INSTRUMENT.items() if values[key] != control.text]


def instrument_tables(values: Values) -> dict[str, Any]:
    table = {key: one(values, key) for key in _changed(values)}
    return {"instrument": table} if table else {}


class Calibration:
    """The controls that choose a calibration and its sweeps."""

    def __init__(self, view: View, options: dict[str, str]) -> None:
        self._view, form = view, view.form
        kind = form.buttons("calibration", _CALIBRATIONS)
        self.sources = {
            name: Source(view, name, name.capitalize(), {"(choose)": ""} | options, "")
            for names in _STANDARDS.values()
            for name in names
        }
        load = line(form.text("load_impedance", "The load's impedance", "50 ohm"))
        self.controls = section(
            "Calibration",
            lambda: next(label for label, each in _CALIBRATIONS.items() if each == kind.value),
            line(kind),
            [
                when(partial(self._needs, name), source.controls)
                for name, source in self.sources.items()
            ],
            when(partial(self._needs, "load"), load),
            when(partial(self._needs, "vacuum"), note("One sweep of this antenna without plasma.")),
        )

    def _needs(self, name: str) -> bool:
        return name in _STANDARDS[self._view.form["calibration"]]

    def turn_off(self) -> str:
        """Keeps the sweeps chosen, so that one press applies them again. Says what it has done."""
        if self._view.form["calibration"] == "none":
            return ""
        self._view.form.update({"calibration": "none"})
        return "Calibration is now off. If the same standards apply, turn it on again."

    def uploads(self) -> list[str]:
        return [each.upload_name for name, each in self.sources.items() if self._needs(name)]

    @property
    def identity(self) -> list[Any]:
        used = [each.identity for name, each in self.sources.items() if self._needs(name)]
        return [*used, self._view.form["load_impedance"]]

    async def applied(
        self, measurement: xr.Dataset, inputs: Any, recipe: ax.Recipe
    ) -> tuple[xr.Dataset, str]:
        """The calibrated measurement, and the statement that makes it."""
        view, sources = self._view, {k: v for k, v in self.sources.items() if self._needs(k)}
        if not sources:
            return measurement, ""
        if missing := [name for name in sources if not view.form[name]]:
            raise ax.InputError(f"Under Calibration, choose or upload: {', '.join(missing)}.")
        scripts = {name: source.python() for name, source in sources.items()}
        texts = {name: expression for name, (_, expression) in scripts.items()}
        opening = max(statement for statement, _ in scripts.values())
        sweeps: dict[str, Any] = {name: await source.read() for name, source in sources.items()}
        if "vacuum" in sources:
            job = partial(calibrated_in_vacuum, measurement, sweeps["vacuum"], recipe)
            texts |= {"antenna": "recipe.antenna()", "method": "recipe.method()"}
            texts["port"] = repr(recipe.table["fit"].get("port"))
        else:
            load = view.form["load_impedance"]
            job = partial(ax.calibrate, measurement, **sweeps, load_impedance=load)
            texts["load_impedance"] = repr(load)
        result = await view.work_apart("calibrated", inputs, job, "Calibrating")
        arguments = "".join(f"    {name}={text},\n" for name, text in texts.items())
        return result, f"{opening}measurement = ax.calibrate(\n    measurement,\n{arguments})\n"
