"""Tells whether an entry is exactly what `solve` gives for a call, so that it need not be solved.

There are three tests, from the cheapest to the dearest. The fingerprint of the inputs, which the
index holds, picks the candidates. Each one's coordinates are then compared with the call's. Last,
unless the entry is known to be unedited, the call is solved and every value is compared.
"""

from collections.abc import Mapping
from hashlib import sha256
from importlib.util import find_spec
from typing import Any

import numpy as np
import xarray as xr

from .._inputs.instrument import NOISE_ONLY
from .._inputs.media import WARM_ONLY, Medium, WarmPlasma
from .._physics.estimates import LIMITS
from .._results.provenance import release_of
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
"""The relative difference within which a stored value agrees with one that is solved again."""
# The first release's results lack two variables, and the flags from 64 up.
_FIRST_RELEASE = "0.1.0"
_NEWER_VARIABLES = ("power", "effective_length")
_FIRST_FLAGS = 63
_ESTIMATES_OF_LOSS_SINCE = (0, 4, 0)
# These are differences of nearly equal numbers, so for them the tolerance is absolute.
_RESIDUALS = ("r_z_real", "r_z_imag", "r_phi_real", "r_phi_imag", *LIMITS)


def is_input(name: str, medium: str) -> bool:
    """Tells whether a run's coordinate was given in the call, for this type of medium.

    In a plasma, for example, `epsilon` and `eta` are derived and not given.
    """
    others: tuple[str, ...] = ("mu",) if medium == Medium.kind else DERIVED_COORDINATES
    others += NOISE_ONLY if medium == WarmPlasma.kind else (*NOISE_ONLY, *WARM_ONLY)
    return (name in INPUT_NAMES and name not in others) or name.startswith(ION_PREFIX)


def fingerprint(attrs: Mapping[str, Any], inputs: Mapping[str, np.ndarray]) -> str:
    """Returns a hash that a call shares with its result. It narrows the search, but is no proof."""
    digest = sha256(repr([str(attrs.get(key, "")) for key in IDENTIFYING]).encode())
    for name, values in sorted(inputs.items()):
        digest.update(repr((name, values.shape)).encode() + canonical_bytes(values))
    return digest.hexdigest()[:ID_LENGTH]


class SolverCall:
    """A call of `solve(**arguments)`, with its sweep laid out but not solved."""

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
        """Tells whether the Dataset has this call's coordinates, and its choice of outputs."""
        samples = ds.variables.get("n_samples", xr.Variable((), 0))
        return (
            ds.attrs.get("outputs") == self._outputs
            and (self._outputs != "all" or samples.equals(self._samples))
            and all(
                name in ds.variables and each.equals(ds.variables[name])
                for name, each in self._coordinates.items()
            )
        )

    def reproduces(self, ds: xr.Dataset) -> bool:
        """Solves the call, and tells whether every value and unit agrees with the Dataset's."""
        lazily = "auto" if ds.chunks and find_spec("dask") else None
        fresh = solve_quietly(**self._arguments, chunks=lazily)
        if ds.attrs.get("antxr_version") == _FIRST_RELEASE:
            fresh = fresh.drop_vars(_NEWER_VARIABLES, errors="ignore")
            fresh["quality_flag"] = fresh["quality_flag"].variable & _FIRST_FLAGS
        if release_of(ds.attrs) < _ESTIMATES_OF_LOSS_SINCE:
            fresh = fresh.drop_vars(set(LIMITS) - set(ds.variables), errors="ignore")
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
        scale = abs(new) + 1 if name in _RESIDUALS else abs(new)
        return same | (abs(old - new) <= TOLERANCE * scale)
