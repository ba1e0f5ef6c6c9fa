"""The table of models: one `Model` for each pair of antenna and medium that can be solved."""

from importlib import import_module
from typing import Any

from .._errors import InputError
from .._inputs.antennas import Antenna, Dipole, Monopole, Rod
from .._inputs.media import MEDIA, ColdPlasma, Medium
from .._inputs.methods import Method
from .._inputs.parameters import checked
from .._inputs.structure import Structure
from .._results.variables import DERIVED_COORDINATES
from .._sweep.grid import Sweep
from .model import Model

# A model is imported when it is first used, as a structure's is large.
_WIRE = "wire_model.WireModel"
_WARM_WIRE = "warm_model.WarmModel"
_STRUCTURE = "structure_model.StructureModel"
_MODELS = {
    "rod": {"tensor": _WIRE, "cold_plasma": _WIRE, "warm_plasma": _WARM_WIRE},
    "dipole": {"tensor": _WIRE, "cold_plasma": _WIRE, "warm_plasma": _WARM_WIRE},
    "monopole": {"tensor": _WIRE, "cold_plasma": _WIRE, "warm_plasma": _WARM_WIRE},
    "structure": {"tensor": _STRUCTURE, "cold_plasma": _STRUCTURE},
}
ANTENNAS: dict[str, type[Antenna]] = {
    each.kind: each for each in (Rod, Dipole, Monopole, Structure)
}


def has_model(antenna: str, medium: str) -> bool:
    """Whether an antenna of this kind can be solved in a medium of that kind."""
    return medium in _MODELS[antenna]


def model_class(antenna: str, medium: str) -> type[Model]:
    """The model for an antenna and a medium, given by their kinds."""
    if not has_model(antenna, medium):
        media = " or a ".join(MEDIA[kind].__name__ for kind in reversed(_MODELS[antenna]))
        others = ", ".join(ANTENNAS[kind].__name__ for kind in _MODELS if has_model(kind, medium))
        raise InputError(
            f"A {ANTENNAS[antenna].__name__} cannot be solved in a {MEDIA[medium].__name__} yet. "
            f"Use a {media}, or one of these antennas: {others}."
        )
    module, name = _MODELS[antenna][medium].split(".")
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
    model = model_class(antenna.kind, medium.kind)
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
