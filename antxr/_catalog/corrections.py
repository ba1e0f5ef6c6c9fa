"""The releases that changed some results, and the entries that each change applies to."""

from collections.abc import Callable
from typing import NamedTuple

import xarray as xr

from .._inputs.media import WarmPlasma
from .._inputs.parts import Surface, Wire
from .._inputs.structure import recorded_geometry
from .._results.provenance import release_of


class Correction(NamedTuple):
    """A change of method, which moved all results of one kind and corrected some of them."""

    release: tuple[int, int, int]
    corrected: str
    """The results that were wrong before it, in words that follow "corrected"."""
    applies_to: Callable[[xr.Dataset], bool]
    """Whether a result is of the kind that moved."""
    moves_estimate: bool = True
    """Whether `discretization_error` moves with the result, as it does with a mesh or a grid."""

    def __str__(self) -> str:
        return f"Release {'.'.join(map(str, self.release))} corrected {self.corrected}."


def _is_warm(ds: xr.Dataset) -> bool:
    return ds.attrs.get("medium") == WarmPlasma.kind


def _parts(ds: xr.Dataset) -> list[object]:
    if ds.attrs.get("antenna") != "structure":
        return []
    conductors = recorded_geometry(str(ds.attrs.get("geometry")))[0]
    return [part for parts in conductors.values() for part in parts]


def _has_surface(ds: xr.Dataset) -> bool:
    return any(isinstance(part, Surface) for part in _parts(ds))


def _may_have_sheathed_slot(ds: xr.Dataset) -> bool:
    """A slot lies between two parts of a body, or within an imported one."""
    if "sheath" not in ds.variables or not (ds["sheath"] > 0).any():
        return False
    bodies = [part for part in _parts(ds) if not isinstance(part, Wire)]
    return len(bodies) > 1 or _has_surface(ds)


CORRECTIONS = (
    Correction((0, 3, 0), "the mesh of an imported Surface", _has_surface),
    Correction(
        (0, 4, 0),
        "the resistance and noise of antennas that are short against the Debye length or v/ω in a "
        "warm plasma, and warm results near f_ce = 0.01 f_pe",
        _is_warm,
    ),
    Correction(
        (0, 4, 0),
        "imported surfaces that are thin panels, or lie near another conductor",
        _has_surface,
    ),
    Correction(
        (0, 4, 0),
        "the sheath of a body with slots or gaps that are narrower than the sheath",
        _may_have_sheathed_slot,
        moves_estimate=False,
    ),
)


def corrections_since(ds: xr.Dataset) -> list[Correction]:
    """Returns the corrections to results of this one's kind that came after its own release."""
    made_by = release_of(ds.attrs)
    return [each for each in CORRECTIONS if made_by < each.release and each.applies_to(ds)]
