"""The checksum of a file's contents, whose first digits are its id in a catalog.

Ids are kept in users' scripts and old catalogs, so what is hashed here must never change.
"""

import json
from hashlib import sha256
from typing import Any

import numpy as np

from .._io.netcdf import attributes as netcdf_attributes
from .._io.netcdf.library import attributes_of
from .._sweep.blocks import block_slices

LABEL_PREFIX = "catalog_"
"""This starts the name of each attribute that a catalog adds. The checksum leaves them out."""
ID_LENGTH = 16
# When, and by which release, a result was made does not make it another result.
_IGNORED_ATTRIBUTES = ("date_created", "history", "source", "antxr_version", "coordinates")
_BLOCK_VALUES = 2**21


def content_checksum(file: Any) -> str:
    """Returns the SHA-256 of an open netCDF file's values and attributes, in hexadecimal.

    It does not depend on the order of the variables, or on how they are chunked or compressed.
    """
    digest = sha256(_attribute_text(file))
    for name, variable in sorted(file.variables.items()):
        layout = (name, variable.dimensions, variable.shape, str(variable.dtype))
        digest.update(repr(layout).encode() + _attribute_text(variable))
        if 0 in variable.shape:
            continue
        for block in block_slices(variable.shape, _BLOCK_VALUES):
            digest.update(canonical_bytes(np.asarray(variable[(*block, ...)])))
    return digest.hexdigest()


def _attribute_text(owner: Any) -> bytes:
    attrs = netcdf_attributes.decode(attributes_of(owner))[0]
    kept = {
        str(key): netcdf_attributes.to_json(value, key)
        for key, value in attrs.items()
        if key not in _IGNORED_ATTRIBUTES and not str(key).startswith(LABEL_PREFIX)
    }
    return json.dumps(kept, sort_keys=True).encode()


def canonical_bytes(values: np.ndarray) -> bytes:
    """Returns bytes that are the same for the same values on any machine."""
    if values.dtype.kind in "OU":
        return repr(values.tolist()).encode()
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.nan, values)  # NaN has many bit patterns
    return values.astype(values.dtype.newbyteorder("<")).tobytes()
