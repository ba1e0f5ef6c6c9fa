"""The kinds of antenna. A new one is a `Model`, listed here."""

from importlib import import_module
from typing import Any

from .._errors import InputError
from .._inputs.antennas import Antenna, Dipole, Monopole, Rod
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Method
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
ANTENNAS = {antenna.kind: antenna for antenna in _MODELS}


def model_class(kind: str) -> type[Model]:
    module, name = _MODELS[ANTENNAS[kind]].split(".")
    return getattr(import_module(f".{module}", __package__), name)


def model_for(antenna: Any, medium: Any, method: Any = None) -> Model:
    """Checks that each is the description that it should be. The model chooses a missing method."""
    for name, value, kind, examples in (
        ("antenna", antenna, Antenna, [each.__name__ for each in ANTENNAS.values()]),
        ("medium", medium, Medium | ColdPlasma, ["Medium", "ColdPlasma"]),
        ("method", method, Method | None, ["Galerkin", "Collocation"]),
    ):
        if not isinstance(value, kind):
            choice = f"{', '.join(examples[:-1])} or {examples[-1]}"
            raise InputError(f"{name} = {value!r:.60} must be made with antxr's {choice}.")
    model = model_class(antenna.kind)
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
        if dim in DERIVED_COORDINATES if given is None else given.dims != (dim,):
            raise InputError(
                f"A DataArray runs along a dimension called {dim!r}, but {dim} is not swept along "
                "it. Rename the dimension."
            )
    return sweep
