"""Chooses the `Model` for an antenna and a medium. A new kind of antenna is listed here."""

from importlib import import_module
from typing import Any

from .._errors import InputError
from .._inputs.antennas import Antenna, Dipole, Monopole, Rod
from .._inputs.media import ColdPlasma, Medium, WarmPlasma
from .._inputs.methods import Collocation, Method
from .._inputs.parameters import checked
from .._inputs.structure import Structure
from .._results.variables import DERIVED_COORDINATES
from .._sweep.grid import Sweep
from .model import Model

# A model is imported when it is first used, as a structure's is large.
_MODELS: dict[type[Antenna], str] = {
    Rod: "wire_model.WireModel",
    Dipole: "wire_model.WireModel",
    Monopole: "wire_model.WireModel",
    Structure: "structure_model.StructureModel",
}
_WARM_MODEL = "warm_model.WarmModel"
ANTENNAS = {antenna.kind: antenna for antenna in _MODELS}


def model_class(kind: str, is_warm: bool = False) -> type[Model]:
    """The model of the antenna whose `kind` this is."""
    module, name = (_WARM_MODEL if is_warm else _MODELS[ANTENNAS[kind]]).split(".")
    return getattr(import_module(f".{module}", __package__), name)


def model_for(antenna: Any, medium: Any, method: Any = None) -> Model:
    """The model of this antenna in this medium, once each argument is checked for its kind.

    Without a method, the model chooses its own.
    """
    for name, value, kind, examples in (
        ("antenna", antenna, Antenna, [each.__name__ for each in ANTENNAS.values()]),
        ("medium", medium, Medium | ColdPlasma, ["Medium", "ColdPlasma", "WarmPlasma"]),
        ("method", method, Method | None, ["Galerkin", "Collocation"]),
    ):
        if not isinstance(value, kind):
            choice = f"{', '.join(examples[:-1])} or {examples[-1]}"
            raise InputError(f"{name} = {value!r:.60} must be made with antxr's {choice}.")
    is_warm = isinstance(medium, WarmPlasma)
    if is_warm and isinstance(antenna, Structure):
        raise InputError(
            "A Structure cannot be solved in a WarmPlasma yet: the warm kernel is that of one "
            "straight wire. Use a ColdPlasma, or a Rod, Dipole or Monopole."
        )
    if is_warm and isinstance(method, Collocation):
        raise InputError(
            "Collocation cannot solve a WarmPlasma: it takes the potential on the wire's axis from "
            "the cold medium's Green function. Leave the method out, or use Galerkin."
        )
    model = model_class(antenna.kind, is_warm)
    return model(antenna, model.default_method(antenna, medium) if method is None else method)


def make_sweep(model: Model, medium: Medium | ColdPlasma, voltage: Any, frequency: Any) -> Sweep:
    """Every input of a call, laid out by the sweep rule."""
    parameters = model.antenna.parameters() | medium.parameters() | model.method.parameters()
    parameters |= {
        "voltage": checked("voltage", voltage),
        "frequency": checked("frequency", frequency),
    }
    sweep = Sweep(parameters)
    sweep.variables |= model.defaults(sweep)
    for dim in sweep.sizes:
        given = sweep.variables.get(dim)
        is_misnamed = dim in DERIVED_COORDINATES if given is None else given.dims != (dim,)
        if is_misnamed:
            raise InputError(
                f"A DataArray runs along a dimension called {dim!r}, but {dim} is not swept along "
                "it. Rename the dimension."
            )
    return sweep
