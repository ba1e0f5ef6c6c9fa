"""Whether an entry is just what the solver gives for a call."""

from collections.abc import Mapping
from hashlib import sha256
from importlib.util import find_spec
from typing import Any

import numpy as np
import xarray as xr

from .._inputs.instrument import NOISE_ONLY
from .._inputs.media import WARM_ONLY, Medium, WarmPlasma
from .._results.variables import DERIVED_COORDINATES, INPUT_NAMES, ION_PREFIX
from .._solve.medium_stages import medium_stages
from .._solve.models import make_sweep, model_for
from .._solve.solve import result_attributes, solve_quietly
from .._sweep.schedule import run_stages
from .contents import ID_LENGTH, canonical_bytes

IDENTIFYING = (
    "antenna",
    "medium",
    "method",
    "geometry_checksum",
    "assumed_dimensions",
    "synthetic",
    "time_convention",
)
"""The attributes in which a result must agree with a call."""
TOLERANCE = 1e-6
# What the first release's results lack: two variables, and the flags from 64 up.
_FIRST_RELEASE, _NEWER_VARIABLES, _FIRST_FLAGS = "0.1.0", ("power", "effective_length"), 63
# Differences of nearly equal numbers, and so good to the tolerance itself, not to a part of it.
_RESIDUALS = ("r_z_real", "r_z_imag", "r_phi_real", "r_phi_imag", "discretization_error")


def is_input(name: str, medium: str) -> bool:
    """Whether a coordinate of a run in this kind of medium is one that the call gave."""
    others: tuple[str, ...] = ("mu",) if medium == Medium.kind else DERIVED_COORDINATES
    others += NOISE_ONLY if medium == WarmPlasma.kind else (*NOISE_ONLY, *WARM_ONLY)
    return (name in INPUT_NAMES and name not in others) or name.startswith(ION_PREFIX)


def fingerprint(attrs: Mapping[str, Any], inputs: Mapping[str, np.ndarray]) -> str:
    """The same for a call and its result. It narrows the search, and proves nothing."""
    digest = sha256(repr([str(attrs.get(key, "")) for key in IDENTIFYING]).encode())
    for name, values in sorted(inputs.items()):
        digest.update(repr((name, values.shape)).encode() + canonical_bytes(values))
    return digest.hexdigest()[:ID_LENGTH]


class Call:
    """`solve(**arguments)`, laid out but not solved."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        self._arguments, medium = arguments, arguments["medium"]
        model = model_for(arguments["antenna"], medium, arguments["method"])
        sweep = make_sweep(model, medium, arguments.get("voltage", 1), arguments["frequency"])
        self._coordinates = sweep.variables | sweep.labels
        self._outputs = arguments.get("outputs", "all")
        if isinstance(medium, Medium):
            run_stages(medium_stages(medium), sweep)
        inputs = {
            name: each.values
            for name, each in (sweep.labels | sweep.variables).items()
            if is_input(name, medium.kind)
        }
        self.fingerprint = fingerprint(result_attributes(model, medium, sweep, "all"), inputs)

    def has_the_inputs_of(self, ds: xr.Dataset) -> bool:
        samples = ds.variables.get("n_samples", xr.Variable((), 0))
        return (
            ds.attrs.get("outputs") == self._outputs
            and (self._outputs != "all" or samples.equals(self._samples))
            and all(
                name in ds.variables and each.equals(ds.variables[name])
                for name, each in self._coordinates.items()
            )
        )

    def gives(self, ds: xr.Dataset) -> bool:
        """By solving, and comparing every value and unit."""
        lazily = "auto" if ds.chunks and find_spec("dask") else None
        fresh = solve_quietly(**self._arguments, chunks=lazily)
        if ds.attrs.get("antxr_version") == _FIRST_RELEASE:
            fresh = fresh.drop_vars(_NEWER_VARIABLES, errors="ignore")
            fresh["quality_flag"] = fresh["quality_flag"].variable & _FIRST_FLAGS
        if set(ds.variables) != set(fresh.variables):
            return False
        verdicts = {}
        for name, old in ds.variables.items():
            new = fresh.variables[name]
            if _layout(old) != _layout(new):
                return False
            if name != "n_samples":
                verdicts[f"_{name}"] = _agree(str(name), old, new).all()
        return all(xr.Dataset(verdicts).compute().values())

    @property
    def _samples(self) -> xr.Variable:
        return xr.Variable((), self._arguments.get("n_samples", 1000))


def _layout(variable: xr.Variable) -> tuple[Any, ...]:
    return variable.dims, variable.shape, variable.dtype.kind, variable.attrs.get("units")


def _agree(name: str, old: xr.Variable, new: xr.Variable) -> xr.Variable:
    old, new = old.to_base_variable(), new.to_base_variable()
    same = (old == new) | (old.isnull() & new.isnull())
    if old.dtype.kind not in "fc":
        return same
    with np.errstate(invalid="ignore"):
        return same | (abs(old - new) <= TOLERANCE * (abs(new) + (name in _RESIDUALS)))
