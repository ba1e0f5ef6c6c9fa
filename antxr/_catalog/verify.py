"""Checks one entry against its checksum, and against a new solution of its inputs."""

from pathlib import Path

import numpy as np
import xarray as xr

from .._errors import InputError
from .._io.netcdf.library import reading
from .._io.netcdf.load import load
from .._results.admission import admit, flattened
from .._solve.rerun import rerun_quietly
from .combine_by import MISSING_POINTS
from .contents import identity_with
from .entries import Entry
from .solved import TOLERANCE

_COMPARED = (
    "impedance",
    "impedance_theory",
    "impedance_matrix",
    "charge",
    "segment_sigma",
    "voltage_noise",
)


def problem_with(path: Path, entry: Entry, rerun: bool) -> str | None:
    """Says what is wrong with an entry's file, or returns None if it is sound."""
    if "problem" in entry:
        return entry["problem"]
    try:
        with reading(path) as file:
            if not identity_with(file, entry["checksum"]):
                return "Its contents have changed since it was added: the checksum differs."
        return _difference(path) if rerun and entry["kind"] in ("run", "fit") else None
    except (InputError, OSError) as error:
        return str(error)
    except Exception as error:  # one odd entry must not hide the state of all the others
        return f"It could not be checked: {type(error).__name__}: {error}"


def _difference(path: Path) -> str | None:
    """Solves the file's inputs again, and says how the result differs, or returns None."""
    stored = flattened(admit(load(path)))[0]
    again = flattened(rerun_quietly(stored))[0]
    for name in _COMPARED:
        if name in stored and name in again:
            old, new = stored[name].variable, again[name].variable
            if "segment" in old.dims:
                # A slice over N keeps the padding of the longest mesh.
                shared = {"segment": slice(min(old.sizes["segment"], new.sizes["segment"]))}
                old, new = old.isel(shared), new.isel(shared)
            if any(old.sizes.get(dim) != size for dim, size in new.sizes.items()):
                return f"Solved again, {name} has other dimensions, so it cannot be compared."
            allowed = TOLERANCE * abs(new)
            if "surface_mesh" in again.attrs and "surface_mesh" not in stored.attrs:
                allowed = _allowed_on_another_mesh(new, stored, again)
            agree = (abs(old - new) <= allowed) | (old.isnull() & new.isnull())
            if MISSING_POINTS in stored.attrs:
                agree |= old.isnull()
            if count := np.count_nonzero(~agree.values):
                return (
                    f"Solved again, {name} differs by more than {TOLERANCE:g} at {count:,} points."
                )
    return None


def _allowed_on_another_mesh(
    new: xr.Variable, stored: xr.Dataset, again: xr.Dataset
) -> xr.Variable:
    """Returns the difference allowed at each point of an entry whose mesh has since changed.

    Version 0.2.0 meshed imported surfaces differently. Its values must agree to 1 % plus twice the
    sum of the two error estimates. A mutual impedance may vanish, so that is a share of the largest
    value at each point, and not of the value itself.
    """
    error = again["discretization_error"].variable
    if "discretization_error" in stored:
        error = error + stored["discretization_error"].variable
    own = [dim for dim in new.dims if dim not in error.dims]
    return (0.01 + 2 * error) * abs(new).max(own)
