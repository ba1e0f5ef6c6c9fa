"""Chooses a plot from what a Dataset holds."""

from collections.abc import Callable
from inspect import signature
from math import prod
from typing import Any

import xarray as xr

from .._errors import InputError, unknown_name
from .._results.door import admit
from ._along_wire import distributions, segments
from ._errors import errors
from ._experiment import comparison, profile
from ._generic import lines, main_variable
from ._maps import parameter_map, potential_map
from ._series import MAX_LINES
from ._spectrum import spectrum

KINDS: dict[str, Callable[..., Any]] = {
    "spectrum": spectrum,
    "distributions": distributions,
    "errors": errors,
    "map": parameter_map,
    "potential": potential_map,
    "segments": segments,
    "comparison": comparison,
    "profile": profile,
    "lines": lines,
}
"""The plotting functions, by the names that `plot` and `antxr plot --kind` take."""

_FEW_LINES = 8


def plot(ds: xr.Dataset, kind: str | None = None, **options: Any) -> Any:
    """The plot that suits the Dataset, or the `kind` asked for; `options` go to its function."""
    ds = admit(ds, convention=None, si=False)
    kind = kind or _suited(ds, options.get("variable"))
    if kind not in KINDS:
        raise unknown_name("kind of plot", kind, KINDS)
    known = list(signature(KINDS[kind]).parameters)[1:]
    for name in options:
        if name not in known:
            raise InputError(f"A {kind} plot has no option {name!r}. It takes: {', '.join(known)}.")
    return KINDS[kind](ds, **options)


def _suited(ds: xr.Dataset, variable: str | None) -> str:
    name = main_variable(ds, variable)
    sizes = sorted(size for size in ds[name].shape if size > 1)
    dims = {dim for dim, size in ds[name].sizes.items() if size > 1}
    n_lines = prod(sizes[:-1])
    by_size = "map" if len(sizes) == 2 and n_lines > _FEW_LINES else "lines"
    if variable is not None:
        return by_size
    if "free" in ds.attrs and "converged" in ds and ds["converged"].size > 1:
        return "profile"
    if "relative_residual" in ds and n_lines <= MAX_LINES:
        return "comparison"
    if ds.attrs.get("antxr_kind") == "profile":
        return "profile" if by_size == "lines" else by_size
    if "frequency" in dims and name in ("impedance", "impedance_magnitude"):
        return "spectrum" if by_size == "lines" else by_size
    if "r_z_imag" in ds and dims & {"n_segments", "mu"}:
        return "errors"
    if "sigma" in ds and prod(sizes) <= _FEW_LINES:
        return "distributions"
    return by_size if sizes or "frequency" not in ds.variables else "spectrum"
