"""The checksum of a file's contents, whose first digits are its id in a catalog.

Ids are kept in users' scripts and old catalogs, so an entry's checksum must never change.

A result's credits say who made it, under what licence and with what DOI. They describe it and are
not part of it, so they are not hashed. Releases up to 0.3.0 did hash them. An entry of theirs keeps
its checksum, which is checked with the credits that it had then: its "hashed credits".
"""

import json
from collections.abc import Iterator, Mapping
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from .._io.netcdf import attributes as netcdf_attributes
from .._io.netcdf.library import attributes_of
from .._sweep.blocks import block_slices

LABEL_PREFIX = "catalog_"
"""This starts the name of each attribute that a catalog adds. The checksum leaves them out."""
CHECKSUM = LABEL_PREFIX + "checksum"
HASHED_CREDITS = LABEL_PREFIX + "hashed_credits"
"""This attribute keeps an old entry's hashed credits as JSON, so that its credits can change."""
OWN_TITLE = "antxr_title"
"""A published file has its study's title. Its own is kept here, and is hashed as the title."""
CREDITS = (
    *("creator_name", "creator_email", "creator_url", "creator_type", "creator_institution"),
    *("publisher_name", "publisher_email", "publisher_url", "publisher_type"),
    *("publisher_institution", "contributor_name", "contributor_role", "institution"),
    *("project", "program", "acknowledgement", "acknowledgment", "license"),
    *("id", "naming_authority", "metadata_link", "doi", "DOI"),
    *("date_issued", "date_modified", "date_metadata_modified"),
)
"""ACDD's attributes for the makers, the licence and the publication; and the common `doi`."""
ID_LENGTH = 16
# When, and by which release, a result was made does not make it another result.
_IGNORED_ATTRIBUTES = ("date_created", "history", "source", "antxr_version", "coordinates")
_BLOCK_VALUES = 2**21


class Identity(NamedTuple):
    """A file's checksum, and the credits that went into it, in JSON's types."""

    checksum: str
    hashed_credits: dict[str, Any]

    @property
    def id(self) -> str:
        return self.checksum[:ID_LENGTH]


def identities(file: Any) -> Iterator[Identity]:
    """Yields each checksum that a catalog may have given to an open netCDF file.

    Only a file with credits has more than one. The first is then that without them, unless the file
    records its hashed credits, and the last is that with all of them.
    """
    attrs = decoded_attributes(file)
    if HASHED_CREDITS in attrs:
        recorded = json.loads(attrs[HASHED_CREDITS])
        yield Identity(_checksum(file, recorded), recorded)
    # A file lists its attributes in the order in which they were made, so the credits that an old
    # release hashed come before any that were added later.
    credits = list(_as_json(credits_of(attrs)).items())
    for count in range(len(credits) + 1):
        hashed = dict(credits[:count])
        yield Identity(_checksum(file, hashed), hashed)


def identity_with(file: Any, checksum: str) -> Identity | None:
    """Returns the file's identity that has this checksum, or None if its contents have changed."""
    return next((each for each in identities(file) if each.checksum == checksum), None)


def identity_of(file: Any, with_credits: bool = False) -> Identity:
    """Returns the identity of a file's contents alone, or of its contents and all its credits."""
    hashed = _as_json(credits_of(decoded_attributes(file))) if with_credits else {}
    return Identity(_checksum(file, hashed), hashed)


def credits_of(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return {name: value for name, value in attrs.items() if name in CREDITS}


def decoded_attributes(owner: Any) -> dict[Any, Any]:
    return netcdf_attributes.decode(attributes_of(owner))[0]


def _checksum(file: Any, hashed_credits: dict[str, Any]) -> str:
    """Returns the SHA-256 of an open netCDF file's values and attributes, in hexadecimal.

    It does not depend on the order of the variables, or on how they are chunked or compressed.
    """
    attrs = {name: each for name, each in decoded_attributes(file).items() if name not in CREDITS}
    if OWN_TITLE in attrs:
        attrs["title"] = attrs.pop(OWN_TITLE)
    digest = sha256(_sorted_json(_as_json(attrs) | hashed_credits))
    for name, variable in sorted(file.variables.items()):
        layout = (name, variable.dimensions, variable.shape, str(variable.dtype))
        digest.update(repr(layout).encode() + _sorted_json(_as_json(decoded_attributes(variable))))
        if 0 in variable.shape:
            continue
        for block in block_slices(variable.shape, _BLOCK_VALUES):
            digest.update(canonical_bytes(np.asarray(variable[(*block, ...)])))
    return digest.hexdigest()


def _as_json(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Returns the attributes in JSON's types, without those that are never hashed."""
    return {
        str(key): netcdf_attributes.to_json(value, key)
        for key, value in attrs.items()
        if key not in _IGNORED_ATTRIBUTES and not str(key).startswith(LABEL_PREFIX)
    }


def _sorted_json(attrs: dict[str, Any]) -> bytes:
    return json.dumps(attrs, sort_keys=True).encode()


def canonical_bytes(values: np.ndarray) -> bytes:
    """Returns bytes that are the same for the same values on any machine."""
    if values.dtype.kind in "OU":
        return repr(values.tolist()).encode()
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.nan, values)  # NaN has many bit patterns
    return values.astype(values.dtype.newbyteorder("<")).tobytes()
