"""What identifies a result: a checksum of its contents, and a fingerprint of its inputs."""

import json
from collections.abc import Mapping
from hashlib import sha256
from math import prod
from typing import Any

import numpy as np

from .._inputs.media import Medium
from .._io.netcdf import attributes as netcdf_attributes
from .._io.netcdf.library import attributes_of
from .._results.variables import DERIVED_COORDINATES, INPUT_NAMES, ION_PREFIX
from .._solve.medium_stages import medium_stages
from .._solve.models import make_sweep, model_for
from .._sweep.blocks import block_slices
from .._sweep.schedule import run_stages

LABEL_PREFIX = "catalog_"
ID_LENGTH = 16
# When, and by which release, a result was made does not make it another result.
_PASSING = ("date_created", "history", "source", "antxr_version", "coordinates")
_BLOCK_VALUES = 2**21


def content_checksum(file: Any) -> str:
    """SHA-256 of an open netCDF file's values and attributes, however they are stored."""
    digest = sha256(_attribute_text(file))
    for name, variable in sorted(file.variables.items()):
        layout = (name, variable.dimensions, variable.shape, str(variable.dtype))
        digest.update(repr(layout).encode() + _attribute_text(variable))
        for block in block_slices(variable.shape, _BLOCK_VALUES) if prod(variable.shape) else ():
            digest.update(_canonical_bytes(np.asarray(variable[(*block, ...)])))
    return digest.hexdigest()


def _attribute_text(owner: Any) -> bytes:
    attrs = netcdf_attributes.decode(attributes_of(owner))[0]
    kept = {
        str(key): netcdf_attributes.to_json(value, key)
        for key, value in attrs.items()
        if key not in _PASSING and not str(key).startswith(LABEL_PREFIX)
    }
    return json.dumps(kept, sort_keys=True).encode()


def _canonical_bytes(values: np.ndarray) -> bytes:
    if values.dtype.kind in "OU":
        return repr(values.tolist()).encode()
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.nan, values)  # NaN has many bit patterns
    return values.astype(values.dtype.newbyteorder("<")).tobytes()


def is_input(name: str, medium: str) -> bool:
    derived = ("mu",) if medium == Medium.kind else DERIVED_COORDINATES
    return (name in INPUT_NAMES and name not in derived) or name.startswith(ION_PREFIX)


def fingerprint(
    kinds: list[str], n_samples: int, inputs: Mapping[str, np.ndarray], shape: list[int]
) -> str:
    """`kinds` are the antenna's, medium's and method's; `n_samples` is 0 without distributions."""
    digest = sha256(repr((kinds, n_samples, sorted(shape))).encode())
    for name, values in sorted(inputs.items()):
        digest.update(repr((name, values.shape)).encode() + _canonical_bytes(values))
    return digest.hexdigest()[:ID_LENGTH]


def fingerprint_of_call(arguments: Mapping[str, Any]) -> str:
    """That of the result which `solve(**arguments)` would give."""
    antenna, medium, method = (arguments[key] for key in ("antenna", "medium", "method"))
    model = model_for(antenna, medium, method)
    sweep = make_sweep(model, medium, arguments.get("voltage", 1), arguments["frequency"])
    if isinstance(medium, Medium):
        run_stages(medium_stages(medium), sweep)
    inputs = {
        name: each.values for name, each in sweep.variables.items() if is_input(name, medium.kind)
    }
    n_samples = arguments.get("n_samples", 1000) if arguments.get("outputs", "all") == "all" else 0
    return fingerprint(
        [antenna.kind, medium.kind, method.kind], n_samples, inputs, list(sweep.sizes.values())
    )
