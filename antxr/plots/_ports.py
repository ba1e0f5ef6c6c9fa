"""Self and mutual impedance."""

from dataclasses import replace
from itertools import product

import xarray as xr

from .._errors import InputError
from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing
from ._drawing.graphs import Graph, panels
from ._drawing.quantities import parts_of, shown_parts
from ._drawing.series import PARTS, series_of
from ._drawing.style import HEIGHT, colours
from ._interactive import interactive
from ._lines import abscissa
from ._spectrum import marked

_ENDS = ("driven_port", "open_port")


@interactive
def ports(
    ds: xr.Dataset,
    x: str | None = None,
    *,
    form: str = "magnitude-phase",
    scale: str = "log",
    height: int | None = HEIGHT,
) -> Drawing:
    """Each port's own impedance, and below it the mutual impedance of each pair.

    The matrix is symmetric, so a pair is drawn once.

    Args:
        ds: A result for a `Structure`.
        x: The dimension to plot against; by default frequency, or else what was swept.
        form: The two panels of a complex value: "real-imag" or "magnitude-phase".
        scale: "log", which is signed where values cross zero; "linear"; or "auto".
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` holds no `impedance_matrix`.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> spheres = {"a": ax.Sphere(0.1, (0, 0, 1)), "b": ax.Sphere(0.1, (0, 0, -1))}
        >>> pair = ax.Structure(spheres, {"gap": ("a", "b")})
        >>> ds = ax.solve(pair, ax.Medium(), [1e5, 1e6], method=ax.Galerkin(n_panels=80))
        >>> picture = plots.ports(ds)
    """
    ds = entered(ds)
    if "impedance_matrix" not in ds or not all(end in ds.coords for end in _ENDS):
        raise InputError("This Dataset holds no impedance_matrix. Pass a structure's result.")
    ds = ds.isel(port=0, missing_dims="ignore").drop_vars("port", errors="ignore")
    matrix = ds["impedance_matrix"].expand_dims([end for end in _ENDS if end not in ds.dims])
    ds = ds.drop_vars(["impedance_matrix", *_ENDS]).assign(impedance_matrix=matrix)
    pairs: dict[frozenset[str], tuple[str, ...]] = {}
    for pair in product(*(ds[end].to_numpy().tolist() for end in _ENDS)):
        pairs.setdefault(frozenset(pair), pair)
    drawn, n_earlier = [], 0
    for kind, size in (("self", 1), ("mutual", 2)):
        if not (chosen := [pair for ends, pair in pairs.items() if len(ends) == size]):
            continue
        group = ds.sel(
            {
                end: xr.DataArray([pair[at] for pair in chosen], dims="ports")
                for at, end in enumerate(_ENDS)
            }
        )
        names = [" and ".join(dict.fromkeys(pair)) for pair in chosen]
        if group["impedance_matrix"].size == len(names):
            along, group = "ports", group.assign_coords(ports=names)
        else:
            along = abscissa(group.isel(ports=0), "impedance_matrix", x, ("frequency",))
            noun = "port" if size == 1 else "ports"
            group = group.assign_coords(ports=[f"{noun} {each}" for each in names])
        graphs = _graphs(group, along, kind, form, scale, n_earlier)
        # Colours go on from row to row, as one legend serves all the panels of a file.
        n_earlier += len(graphs[0].series)
        axis = Axis.along(group[along])
        row = panels(graphs, axis, height)
        drawn += marked(row, ds, axis, None) if along == "frequency" else row
    return captioned(drawn, ds)


def _graphs(
    group: xr.Dataset, along: str, kind: str, form: str, scale: str, n_earlier: int
) -> list[Graph]:
    parts, graphs = parts_of(group, "impedance_matrix"), []
    alone = group["ports"].item() if along != "ports" and group.sizes["ports"] == 1 else ""
    for part in shown_parts(form, [PARTS]):
        style = "dots" if along == "ports" else "solid"
        series = series_of(group.assign(part=parts[part]), "part", along, alone, style=style)
        palette = colours(n_earlier + len(series))[n_earlier:]
        series = [
            replace(each, colour=colour) for each, colour in zip(series, palette, strict=False)
        ]
        label, unit = (parts[part].attrs[key] for key in ("long_name", "units"))
        label = {"real": "Re Z", "imag": "Im Z", "phase": "phase"}.get(part, label)
        graphs.append(
            Graph(f"{label}, {kind}", unit, series, "linear" if unit == "°" else scale, kind)
        )
    return graphs
