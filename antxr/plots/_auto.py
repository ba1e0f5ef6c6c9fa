"""Chooses a plot from what a Dataset holds."""

from collections.abc import Callable
from inspect import Parameter, signature, unwrap
from math import prod
from typing import Any

import xarray as xr

from .._errors import InputError, unknown_name
from ._along_wire import distributions, segments
from ._comparison import comparison
from ._convergence import convergence, errors
from ._drawing.arguments import entered
from ._drawing.description import Drawing
from ._drawing.quantities import MEASURED, NOISE, SPECTRA
from ._drawing.series import MAX_LINES
from ._drawing.sweeps import legs
from ._flight import flight
from ._interactive import interactive
from ._lines import lines, main_variable
from ._maps import parameter_map
from ._ports import ports
from ._potential import potential_map
from ._profile import profile
from ._runs import lines_of_runs, over_parameter, parameters_of_runs
from ._spectrogram import spectrogram
from ._spectrum import spectrum
from ._structure import effective_axes, is_structure, structure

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
    "flight": flight,
    "convergence": convergence,
    "structure": structure,
    "ports": ports,
    "axes": effective_axes,
    "spectrogram": spectrogram,
}
"""The plotting functions, by the names that `plot` and `antxr plot --kind` take."""

_FEW_LINES = 8


@interactive
def plot(ds: xr.Dataset, kind: str | None = None, **options: Any) -> Drawing:
    """Draws the plot that suits the Dataset, or the kind that is asked for.

    Args:
        ds: Any result, measurement, profile, comparison or fit.
        kind: One of the names in `KINDS`. By default it follows from the variables and dimensions.
            Combined runs are then drawn against the parameter in which they differ.
        **options: Arguments of that kind's function, such as `form` or `variable`.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If the kind or an option is unknown, or the Dataset does not suit the kind.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), [1e4, 1e5, 1e6])
        >>> picture = plots.plot(ds, form="magnitude-phase")
    """
    ds = entered(ds)
    if not kind:
        kind = suited_kind(ds, options)
        name = main_variable(ds, options.get("variable"))
        parameters = parameters_of_runs(ds)
        has_one_value_a_run = parameters and ds[name].size == ds.sizes["run"]
        if has_one_value_a_run and set(options) <= _options("lines").keys() - {"x"}:
            return lines_of_runs(ds, name, parameters, **_checked("lines", options))
        if kind == "map" and len(parameters) == 1 and "run" not in map(str, options.values()):
            ds = over_parameter(ds, parameters[0])
    if not isinstance(kind, str) or kind not in KINDS:
        raise unknown_name("kind of plot", kind, KINDS)
    return unwrap(KINDS[kind])(ds, **_checked(kind, options))


def _checked(kind: str, options: dict[str, Any]) -> dict[str, Any]:
    known = _options(kind)
    for name, value in options.items():
        if name not in known:
            raise InputError(f"A {kind} plot has no option {name!r}. It takes: {', '.join(known)}.")
        # The shell's options may be of any type, and the text "no" would count as true.
        wanted = known[name].annotation
        if wanted is bool and isinstance(value, str):
            raise InputError(f"{name} = {value!r} must be true or false.")
        if wanted in (str, str | None) and value is not None:
            options[name] = str(value)
    return options


def suited_kind(ds: xr.Dataset, options: dict[str, Any]) -> str:
    """The kind that `plot` draws if none is asked for."""
    suited = _suited(ds, options)
    return next((each for each in suited if set(options) <= set(_options(each))), suited[0])


def _options(kind: str) -> dict[str, Parameter]:
    return dict(list(signature(KINDS[kind]).parameters.items())[1:])


def _suited(ds: xr.Dataset, options: dict[str, Any]) -> list[str]:
    """The kinds that suit the Dataset, best first.

    A later one is taken if only it has the options that are given.
    """
    name = main_variable(ds, options.get("variable"))
    swept = {str(dim): size for dim, size in ds[name].sizes.items() if size > 1}
    n_lines = prod(sorted(swept.values())[:-1])
    by_size = "map" if len(swept) == 2 and n_lines > _FEW_LINES else "lines"
    if options.get("variable") is not None:
        return [by_size]
    sweeps = [dim for dim in swept if dim != "frequency"]
    has_spectra = "frequency" in swept and len(sweeps) == 1
    is_compared = any(each in ds for each in MEASURED)
    is_fitted_series = "free" in ds.attrs and "converged" in ds and ds["converged"].size > 1
    is_noise = name.startswith(NOISE) or f"{NOISE}_measured" in ds
    if is_noise and has_spectra and (is_fitted_series or n_lines > _FEW_LINES):
        return ["spectrogram", "profile" if is_fitted_series else "map"]
    if is_fitted_series:
        return ["flight", "profile"] if has_spectra and is_compared else ["profile"]
    if is_compared and n_lines <= MAX_LINES:
        return ["comparison"]
    if ds.attrs.get("antxr_kind") == "profile":
        return ["profile" if by_size == "lines" else by_size]
    if is_structure(ds) and (kinds := _of_structure(ds, swept)):
        return kinds
    if "frequency" in swept and name in SPECTRA:
        if by_size == "lines":
            return ["spectrum"]
        is_flown = has_spectra and (
            legs(ds, sweeps[0]) is not None or not ds.get_index(sweeps[0]).is_unique
        )
        return ["flight", "map"] if is_flown else ["map"]
    if "r_z_imag" in ds and swept.keys() & {"n_segments", "mu"}:
        return ["errors", "convergence"]
    if "sigma" in ds and prod(swept.values()) <= _FEW_LINES:
        return ["distributions", "potential"]
    return [by_size if swept or "frequency" not in ds.variables else "spectrum"]


def _of_structure(ds: xr.Dataset, swept: dict[str, int]) -> list[str]:
    dims, has_ports = swept.keys() - {"port"}, "port" in swept
    if not dims:
        kinds = ["structure", "potential", "ports"]
        has_axes_only = has_ports and "effective_length" in ds and "element_sigma" not in ds
        return ["axes", *kinds] if has_axes_only else kinds
    return (
        ["ports", "spectrum"] if has_ports and len(dims) == 1 and "impedance_matrix" in ds else []
    )
