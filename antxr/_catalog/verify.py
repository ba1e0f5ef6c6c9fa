"""Checks one entry against its checksum, and against a new solution of its inputs.

An entry must agree with the new solution to rounding, unless a release has since changed the method
for its kind. It is then held to its error estimates, and beyond them its value was wrong.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._errors import InputError
from .._io.netcdf.library import reading
from .._io.netcdf.load import load
from .._physics.flags import UNCONVERGED
from .._results.admission import admit, flattened
from .._solve.rerun import rerun_quietly
from .combine_by import MISSING_POINTS
from .contents import identity_with
from .corrections import corrections_since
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
# The resistance and the noise had no estimate of their own before release 0.4.0. They are held to
# this share, which is the most by which a point without a flag may be off.
_WITHOUT_ESTIMATE = 0.05
# A resistance below this share of |Z| is lost in the rounding of Z.
_NEGLIGIBLE_RESISTANCE = 1e-8


class _Check(NamedTuple):
    """A quantity as it was stored and as it is solved again, and how far the two may lie apart."""

    name: str
    old: xr.Variable
    new: xr.Variable
    allowed: xr.Variable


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
    if "segment" in stored.dims and "segment" in again.dims:
        # A slice over N keeps the padding of the longest mesh.
        count = min(stored.sizes["segment"], again.sizes["segment"])
        shared = {"segment": slice(count), "edge": slice(count + 1)}
        stored, again = (ds.isel(shared, missing_dims="ignore") for ds in (stored, again))
    names = [name for name in _COMPARED if name in stored and name in again]
    for name in names:
        if any(stored[name].sizes.get(dim) != size for dim, size in again[name].sizes.items()):
            return f"Solved again, {name} has other dimensions, so it cannot be compared."

    corrections = corrections_since(stored)
    if _has_same_estimate(stored, again):
        corrections = [each for each in corrections if not each.moves_estimate]
    # No change of mesh or grid moves the closed form.
    moved = [name for name in names if corrections and name != "impedance_theory"]
    for name in names:
        new = again[name].variable
        check = _Check(name, stored[name].variable, new, TOLERANCE * abs(new))
        if name not in moved and (count := _count_beyond(check, stored)):
            return f"Solved again, {name} differs by more than {TOLERANCE:g} at {count:,} points."
    findings = [
        f"{check.name} differs by more than its error estimate at {count:,} of "
        f"{check.new.size:,} points"
        for check in _within_estimates(moved, stored, again)
        if (count := _count_beyond(check, stored))
    ]
    if not findings:
        return None
    return (
        f"Solved again, {'; '.join(findings)}. Unless it was edited, the value that release "
        f"{stored.attrs.get('antxr_version')} gave was wrong. {' '.join(map(str, corrections))} "
        "rerun gives today's value."
    )


def _has_same_estimate(stored: xr.Dataset, again: xr.Dataset) -> bool:
    """Tells whether the error estimate is unchanged, which shows that the mesh and grid are too."""
    if "discretization_error" not in stored or "discretization_error" not in again:
        return False
    old, new = (ds["discretization_error"].variable for ds in (stored, again))
    check = _Check("discretization_error", old, new, TOLERANCE * new)
    return bool((new > 0).any()) and not _count_beyond(check, stored)


def _count_beyond(check: _Check, stored: xr.Dataset) -> int:
    """Counts the points at which the two values lie further apart than is allowed."""
    _, old, new, allowed = check
    agree = (abs(old - new) <= allowed) | (old.isnull() & new.isnull())
    if MISSING_POINTS in stored.attrs:
        agree = agree | old.isnull()
    return int(np.count_nonzero(~agree.values))


def _within_estimates(names: list[str], stored: xr.Dataset, again: xr.Dataset) -> Iterator[_Check]:
    """Yields the checks of an entry whose mesh or grid has since changed.

    A value must agree to 1 %, below which no point is flagged, plus twice the sum of the old and
    the new error estimate.
    """

    def share(*estimates: str, least: float = UNCONVERGED) -> xr.Variable:
        total = xr.Variable((), 0.0)
        for ds in (stored, again):
            for name in ("discretization_error", *estimates):
                if name in ds:
                    # A point whose estimate is missing or infinite gains nothing by it.
                    total = total + ds[name].variable.where(np.isfinite(ds[name].variable), 0)
        return least + 2 * total

    for name in names:
        old, new = stored[name].variable, again[name].variable
        if name == "voltage_noise":
            yield _Check(name, old, new, share("noise_error", least=_WITHOUT_ESTIMATE) * abs(new))
        elif name == "segment_sigma":
            # The density on the tiny segments at a wire's ends is far less certain than the charge.
            length = again["segment_edge"].diff("edge").rename(edge="segment").variable
            whole = abs(new * length).sum("segment")
            yield _Check(name, old * length, new * length, share() * whole)
        elif name == "impedance_matrix":
            # A mutual impedance may vanish, so it is measured against the largest element.
            ports = [dim for dim in new.dims if dim in ("driven_port", "open_port")]
            yield _Check(name, old, new, share() * abs(new).max(ports))
        else:
            yield _Check(name, old, new, share() * abs(new))
        if name == "impedance" and "voltage_noise" in again:
            # In a warm plasma the resistance may be wrong and yet too small to move Z.
            allowed = share("resistance_error", least=_WITHOUT_ESTIMATE) * abs(new.real)
            allowed = allowed + _NEGLIGIBLE_RESISTANCE * abs(new)
            yield _Check("the resistance", old.real, new.real, allowed)
