"""The recipes of the Explore view, and the variables that hold each quantity that it draws."""

from typing import NamedTuple

import xarray as xr

import antxr as ax

from ....plots._drawing.quantities import FORMS, parts_of
from ...controls.form import FieldError, Values
from ...controls.medium import is_warm
from ...controls.results import Shown
from ...controls.wire import band_table, wire_tables

MAX_FREQUENCIES = 2000
NOISE = "voltage_noise"
QUANTITIES = {
    "Impedance": "impedance",
    "Admittance": "admittance",
    "Capacitance": "capacitance",
    "Effective length": "effective_length",
    "Noise": NOISE,
}
_MAP_FREQUENCIES = 250
# A warm point costs far more than a cold one, so its maps take every third row.
_WARM_MAP_STRIDE = 3


class _Derived(NamedTuple):
    """A variable that follows from the impedance."""

    quantity: str
    part: str
    """Which of the plot's parts it is; empty for the whole complex value."""
    units: str
    python: str
    """Its expression in a script, where {} is the impedance with time dependence exp(−iωt)."""


_PER_PICOFARAD = "(2e-12 * np.pi * ds.frequency)"
_DERIVED = {
    "admittance": _Derived("admittance", "", "S", "1 / {}"),
    "parallel_capacitance": _Derived(
        "capacitance", "imag", "pF", f"-(1 / {{}}).imag / {_PER_PICOFARAD}"
    ),
    "parallel_conductance": _Derived("capacitance", "real", "S", "(1 / {}).real"),
    "equivalent_capacitance": _Derived(
        "capacitance", "magnitude", "pF", f"abs(1 / {{}}) / {_PER_PICOFARAD}"
    ),
}


def spectrum_recipe(values: Values, quantity: str) -> ax.Recipe:
    if quantity == NOISE and not is_warm(values):
        raise FieldError("quantity", "Only a warm plasma has noise. Choose Warm electrons.")
    outputs: dict[str, object] = {"outputs": "impedance"}
    if quantity == "effective_length":
        if values["antenna"] == "rod":
            raise FieldError("antenna", "A rod has no terminals, and so no effective length.")
        outputs = {"outputs": "all", "n_samples": 2}
    band = band_table(values, MAX_FREQUENCIES)
    return ax.Recipe({"frequency": band, **outputs, **wire_tables(values)})


def map_recipe(values: Values) -> ax.Recipe:
    """The spectrum's recipe, swept also over the parameter that the lower buttons name."""
    recipe, over = spectrum_recipe(values, values["quantity"]), values["lower"]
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
    return recipe


def panels_of(quantity: str, form: str) -> list[tuple[str, str]]:
    """The variable and its part that each panel of the spectrum shows, from the left."""
    if quantity == NOISE:
        return [(NOISE, "magnitude")]
    if quantity != "capacitance":
        return [(quantity, part) for part in FORMS[form]]
    if form == "real-imag":
        return [("parallel_capacitance", "real"), ("parallel_conductance", "real")]
    return [("equivalent_capacitance", "real"), ("impedance", "phase")]


def with_quantity(recipe: ax.Recipe, ds: xr.Dataset, values: Values) -> Shown:
    """The recipe's result, with variables for the quantity that is drawn and its closed form."""
    quantity = values["quantity"]
    drawn = [name for name, _ in panels_of(quantity, values["form"])]
    drawn += [f"{name}_theory" for name in drawn]
    shown = Shown.of(recipe, ds, *dict.fromkeys(drawn))
    wanted = {name: each for name, each in _DERIVED.items() if each.quantity == quantity}
    if quantity == "capacitance" and "import numpy" not in shown.python:
        shown = shown._replace(python=f"import numpy as np\n{shown.python}")
    for suffix, words in {"": "", "_theory": "closed-form "}.items():
        source = f"impedance{suffix}"
        if not wanted or source not in ds:
            continue
        parts = parts_of(ds, source, quantity)
        for name, derived in wanted.items():
            array = parts[derived.part] if derived.part else parts["real"] + 1j * parts["imag"]
            attrs = {"long_name": words + name.replace("_", " "), "units": derived.units}
            expression = derived.python.format(f"ds.{source}")
            shown = shown.then(
                f"ds[{name + suffix!r}] = {expression}\nds.{name + suffix}.attrs = {attrs!r}\n",
                shown.ds.assign({name + suffix: (array.dims, array.data, attrs)}),
            )
    return shown
