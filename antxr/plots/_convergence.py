"""The paper's error measures, and the distance from the converged impedance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._inputs.methods import Galerkin
from .._results.variables import INPUT_NAMES
from .._solve.rerun import recorded_descriptions
from .._solve.solve import solve_quietly
from ._drawing.arguments import entered, labelled, listed
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing
from ._drawing.graphs import Graph, panels
from ._drawing.labels import FROM_CLOSED_FORM, POTENTIAL_RESIDUAL
from ._drawing.series import Series, series_of
from ._drawing.style import COLOURS, GREY, HEIGHT
from ._interactive import interactive
from ._lines import abscissa

_MEASURES = {
    "r_phi": (POTENTIAL_RESIDUAL, {"r_phi_real": "Re", "r_phi_imag": "Im"}),
    "r_z": (FROM_CLOSED_FORM, {"r_z_real": "Re", "r_z_imag": "Im"}),
    "condition_number": ("condition number", {"condition_number": ""}),
    "discretization_error": ("discretization error", {"discretization_error": ""}),
}
_OF_THE_METHOD = ("n_segments", "n_panels", "segmentation")
_REFERENCE_SEGMENTS = (256, 1024)
_FAMILIES, _STYLES = ((0, 5, 2), (1, 4, 3)), ("solid", "dashed", "dashdot", "dotted")


@interactive
def errors(
    ds: xr.Dataset,
    x: str | None = None,
    measures: Sequence[str] = ("r_phi", "r_z"),
    *,
    scale: str = "linear",
    columns: int = 2,
    height: int | None = HEIGHT,
) -> Drawing:
    """The paper's error measures, r_Φ and |r_Z|: its figures 2, 4 and 6.

    r_Φ is the rms residual of the potential on the wire, and r_Z the relative distance of Z from
    the
    closed form. Real parts are solid and imaginary parts dashed.

    Args:
        ds: A result of `antxr.solve`.
        x: The dimension to plot against; by default `n_segments`, `mu` or the longest.
        measures: Any of "r_phi", "r_z", "condition_number" and "discretization_error". Those that
            the result lacks are left out.
        scale: "log", which is signed where values cross zero; "linear"; or "auto".
        columns: How many panels are in a row.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` holds none of the measures.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Rod(10, "1 mm"), ax.Medium(), 1e5, method=ax.Galerkin([4, 8, 16]))
        >>> picture = plots.errors(ds, scale="log")
    """
    ds, measures = entered(ds), listed(measures, "measures")
    held = [name for _, names in _MEASURES.values() for name in names if name in ds]
    if not held:
        raise InputError("This Dataset holds no error measures. Pass a result of solve.")
    x = abscissa(ds, held[0], x, preferred=("n_segments", "n_panels", "mu"))
    graphs = []
    for measure in measures:
        if measure not in _MEASURES:
            raise unknown_name("error measure", measure, _MEASURES)
        label, variables = _MEASURES[measure]
        series = [
            replace(each, y=np.abs(each.y), label=", ".join(filter(None, [part, each.label])))
            for (name, part), style in zip(variables.items(), ("solid", "dashed"), strict=False)
            if name in ds
            for each in series_of(ds, name, x, style=style)
        ]
        # A lossless medium has no resistance, and no imaginary potential, to be wrong about.
        if series := [each for each in series if np.any(each.y > 1e-13)] or series[:1]:
            graphs.append(Graph(label, "", series, scale))
    if not graphs:
        raise InputError(
            f"This result holds none of {', '.join(measures)}. Solve with outputs='all'."
        )
    return captioned(
        panels(graphs, Axis.along(ds[x]), height), ds, columns=columns, is_signed=False
    )


@interactive
def convergence(
    results: xr.Dataset | Mapping[str, xr.Dataset],
    reference: xr.Dataset | None = None,
    x: str | None = None,
    *,
    height: int | None = HEIGHT,
) -> Drawing:
    """Each result's distance from the converged impedance, |Z − Z∞|/|Z∞|, on a logarithmic axis.

    Args:
        results: A sweep over `n_segments`, or several by their labels: one for each method, say.
        reference: The same problem on one fine mesh. By default it is solved here, by Galerkin's
            method on four times the most segments, from 256 to 1024. Its own `discretization_error`
            is dotted: a distance below that is not resolved.
        x: The dimension to plot against; by default `n_segments`, or else the longest.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If the reference is of another problem, or a structure has none.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Rod(10, "1 mm"), ax.Medium(), 1e5, method=ax.Galerkin([4, 8, 16]))
        >>> picture = plots.convergence(ds)
    """
    datasets = {
        label: entered(ds, "results", "physics")
        for label, ds in labelled(results, "results").items()
    }
    first = next(iter(datasets.values()))
    if not all("impedance" in ds and "n_segments" in ds.variables for ds in datasets.values()):
        raise InputError("A convergence plot needs results of solve, with their impedance.")
    x = abscissa(first, "impedance", x, preferred=("n_segments", "n_panels", "mu"))
    if reference is None:
        reference = _converged(first, max(int(ds["n_segments"].max()) for ds in datasets.values()))
    reference = entered(reference, "reference", "physics")
    series: list[Series] = []
    for index, (label, ds) in enumerate(datasets.items()):
        exact = _matching(reference, ds)["impedance"]
        distance = abs(ds["impedance"] - exact) / abs(exact)
        label = label or str(ds.attrs.get("method", "")).capitalize()
        lines = series_of(ds.assign(distance=distance.where(distance > 0)), "distance", x, label)
        if len(datasets) > 1:
            # Cool colours for the first result, and warm ones for the second.
            family = _FAMILIES[index] if len(datasets) == 2 else (index % len(COLOURS),)
            lines = [
                replace(each, colour=COLOURS[colour], style=style)
                for each, colour, style in zip(lines, cycle(family), cycle(_STYLES), strict=False)
            ]
        series += lines
    if "discretization_error" in reference:
        floor = _matching(reference, first)["discretization_error"].broadcast_like(first[x])
        floor = floor.max([dim for dim in floor.dims if dim not in first[x].dims])
        (line,) = series_of(floor.to_dataset(name="floor"), "floor", x, "error of the reference")
        series.append(replace(line, colour=GREY, style="dotted", is_thin=True))
    along = Axis.along(first[x])
    if x in _OF_THE_METHOD[:2]:
        along = Axis.of(along.name, "", first[x].to_numpy().astype(float), "log")
    graph = Graph("|Z / converged Z − 1|", "", series, "log")
    drawing = captioned(panels([graph], along, height), *datasets.values(), is_signed=False)
    count = (
        f" on {int(reference['n_segments'].max())} segments"
        if "n_segments" in reference.coords
        else ""
    )
    return replace(
        drawing, note=f"{drawing.note} The converged Z is that{count}." if count else drawing.note
    )


def _converged(ds: xr.Dataset, most_segments: int) -> xr.Dataset:
    if "n_panels" in ds.variables:
        raise InputError("Pass a reference for a structure: the same problem on a finer mesh.")
    point = ds.isel({dim: 0 for dim in _OF_THE_METHOD if dim in ds.dims})
    antenna, medium, _ = recorded_descriptions(point)
    method = Galerkin(int(np.clip(4 * most_segments, *_REFERENCE_SEGMENTS)))
    frequency = point["frequency"].reset_coords(drop=True)
    return solve_quietly(antenna, medium, frequency, method=method, outputs="impedance")


def _matching(reference: xr.Dataset, ds: xr.Dataset) -> xr.Dataset:
    """The reference without its coordinates, once they are known to be those of `ds`."""
    if "impedance" not in reference or any(
        reference.sizes.get(dim, 1) > 1 for dim in _OF_THE_METHOD
    ):
        raise InputError("reference must hold the impedance on one mesh.")
    reference = reference.squeeze([dim for dim in _OF_THE_METHOD if dim in reference.dims])
    for name in {*INPUT_NAMES, "port"} - {*_OF_THE_METHOD, "n_samples", "voltage"}:
        if name in reference.variables and name in ds.variables:
            theirs, ours = reference[name].variable, ds[name].variable
            if theirs.sizes != ours.sizes or not theirs.broadcast_equals(ours):
                raise InputError(f"The reference and the results differ in {name}.")
    kept = [name for name in ("impedance", "discretization_error") if name in reference]
    return reference[kept].reset_coords(drop=True)
