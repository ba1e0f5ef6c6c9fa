"""Impedance or noise against frequency."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.parameters import checked
from .._results.convention import depends_on_convention, known_convention
from .._results.provenance import caveats, is_computed, is_synthetic
from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel
from ._drawing.graphs import Graph, panels
from ._drawing.quantities import IMPEDANCES, NOISE, Parts, is_spectrum, parts_of, shown_parts
from ._drawing.series import Series, as_closed_form, noted, series_of
from ._drawing.style import COLOURS, HEIGHT, INK, SHADE
from ._interactive import interactive

RESONANCES = {
    "lower_hybrid_frequency": "LH",
    "gyro_frequency": "ce",
    "plasma_frequency": "pe",
    "upper_hybrid_frequency": "UH",
}
_OWN_VARIABLES = {
    "effective_length": "Solve a dipole or a monopole with outputs='all', or a structure.",
    NOISE: "Solve in a WarmPlasma, or read a measured noise spectrum.",
}
"""The quantities that do not follow from the impedance, and how to get each."""
# More gyroharmonics than this lie too close together to tell apart.
_MOST_HARMONICS = 30
# The closed form is off by about the share of an arm that the feed gap takes away.
_WIDE_GAP = 0.05


class _Unasked(int):
    """A default that counts and prints as True, yet can be told from a True that was given."""

    def __repr__(self) -> str:
        return "True"


_WHERE_IT_HOLDS: Any = _Unasked(1)


class Source(NamedTuple):
    """The parts of one variable, and how they become lines."""

    parts: Parts
    lines: Callable[[xr.DataArray], list[Series]]


@interactive
def spectrum(
    ds: xr.Dataset,
    *,
    quantity: str = "impedance",
    form: str = "real-imag",
    scale: str = "log",
    theory: bool = _WHERE_IT_HOLDS,
    others: Mapping[str, xr.Dataset] | None = None,
    cursor: float | None = None,
    on_click: Callable[[float], None] | None = None,
    height: int | None = HEIGHT,
) -> Drawing:
    """Impedance or noise against frequency, with the characteristic frequencies marked.

    Bands in which the cold medium is hyperbolic are shaded. For a warm plasma, the harmonics of the
    gyrofrequency are marked too.

    Args:
        ds: A run, a fit or a measurement over frequency. A measurement shows the parts it has.
        quantity: "impedance", "admittance", "capacitance", "effective_length" or "voltage_noise".
            Capacitance is C and G of Y = G − iωC, or in the other form the equivalent capacitance
            1/(ω|Z|). Where the Datasets have only noise in common, that replaces the impedance.
        form: The two panels of a complex value: "real-imag" or "magnitude-phase".
        scale: "log", which is signed where values cross zero; "linear"; or "auto".
        theory: Whether to draw the closed form too, dashed. It is cold and ignores the feed gap,
            so unless it is asked for it is left out where the plasma is warm or the gap wide.
        others: More results by their labels, drawn in the time convention of `ds`. This is how a
            cold result is set beside a warm one, or a measurement beside a model.
        cursor: A frequency to mark, in Hz.
        on_click: Called with the frequency that is clicked, in Hz, in a live page.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If a Dataset lacks the quantity, or would give more than 24 lines.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), [1e4, 1e5, 1e6])
        >>> picture = plots.spectrum(ds, quantity="admittance", form="magnitude-phase")
    """
    ds = entered(ds)
    if others is not None and not isinstance(others, Mapping):
        raise InputError("others must map labels to Datasets, as in others={'measured': ds}.")
    more = _in_one_convention(ds, others or {})
    if quantity == "impedance" and _share_only_noise([ds, *more.values()]):
        quantity = NOISE
    if theory is _WHERE_IT_HOLDS:
        theory = not is_warm(ds) and not _has_wide_gap(ds)
    has_theory = theory and "impedance_theory" in ds and quantity not in _OWN_VARIABLES
    label = "" if is_computed(ds) or "run" in ds.coords else data_label(ds)
    if more:
        label = label or ("warm" if is_warm(ds) else "model")
    elif has_theory and all(
        size == 1 or dim == "frequency" for dim, size in ds["impedance_theory"].sizes.items()
    ):
        label = label or str(ds.attrs.get("method", "model")).capitalize()
    sources = _sources(ds, quantity, label)
    n_lines = len(sources[0].lines(next(iter(sources[0].parts.values())))) if more else 0
    for index, (name, other) in enumerate(more.items()):
        own_caveats = [] if is_computed(other) and caveats(other) == caveats(ds) else caveats(other)
        colour = COLOURS[(n_lines + index) % len(COLOURS)]
        sources += _sources(other, quantity, noted(name, "; ".join(own_caveats)), colour=colour)
    if has_theory:
        parts = parts_of(ds, "impedance_theory", quantity)
        name = "cold closed form" if is_warm(ds) else "closed form"
        sources.append(Source(parts, lambda part: as_closed_form(lines_of(ds, part), name)))
    parts_shown = shown_parts(form, [each.parts for each in sources])
    if quantity == "capacitance" and parts_shown == ["real", "imag"]:
        parts_shown.reverse()
    x = Axis.along(ds["frequency"])
    drawn = marked(panels(graphs_of(sources, parts_shown, scale), x, height), ds, x, cursor)
    if on_click:
        drawn = [replace(each, on_click=lambda at, _: on_click(x.value(at))) for each in drawn]
    return captioned(drawn, ds, *more.values(), is_signed=quantity != NOISE)


def _share_only_noise(datasets: Sequence[xr.Dataset]) -> bool:
    has_noise = all(NOISE in ds or f"{NOISE}_model" in ds for ds in datasets)
    return has_noise and not all(map(is_spectrum, datasets))


def is_warm(ds: xr.Dataset) -> bool:
    """Whether it holds a model of a warm plasma, alone or among combined runs."""
    return "warm_plasma" in np.ravel(ds.get("medium", ds.attrs.get("medium", "")))


def _has_wide_gap(ds: xr.Dataset) -> bool:
    """Whether any arm starts far beyond its usual place, which is one radius from z = 0."""
    for length, share_of_gap in (("half_length", 1 / 2), ("length", 1)):
        if {length, "gap", "radius"} <= ds.variables.keys():
            lost = share_of_gap * ds["gap"] - ds["radius"]
            if (lost > _WIDE_GAP * ds[length]).any():
                return True
    return False


def data_label(ds: xr.Dataset) -> str:
    return "data" if is_synthetic(ds) else "measured"


def _in_one_convention(ds: xr.Dataset, others: Mapping[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    if others and not known_convention(ds) and depends_on_convention(ds.data_vars):
        entered(ds, convention="physics")  # which says what is missing
    convention = known_convention(ds) or "physics"
    return {
        str(label): entered(each, f"others[{label!r}]", convention)
        for label, each in others.items()
    }


def lines_of(ds: xr.Dataset, part: xr.DataArray, label: str = "", **style: object) -> list[Series]:
    """The values of `part` against frequency, with the flags of the Dataset that they come from."""
    kept = ds[[name for name in ("quality_flag",) if name in ds]].assign_coords(ds.coords)
    return series_of(kept.assign(spectrum=part), "spectrum", "frequency", label, **style)


def _sources(ds: xr.Dataset, quantity: str, label: str, **style: object) -> list[Source]:
    if quantity in _OWN_VARIABLES:
        names = [name for name in (quantity, f"{quantity}_model") if name in ds][-1:]
        if not names or "frequency" not in ds.variables:
            raise InputError(f"This Dataset holds no {quantity}. {_OWN_VARIABLES[quantity]}")
    elif is_spectrum(ds):
        names = [name for name in IMPEDANCES if name in ds]
        # Combined runs may each hold another of them.
        names = names[:1] if names[0] == "impedance" and "run" not in ds.dims else names
    else:
        raise InputError(
            "A spectrum needs a frequency, and an impedance, a part of one or a voltage_noise. "
            "This Dataset lacks one of them."
        )
    if ds.attrs.get("antxr_kind") == "measurement":
        style |= {"style": "dots"}
    known = [parts for name in names if (parts := parts_of(ds, name, quantity))]
    if not known:
        raise InputError(f"The {' and '.join(names)} alone cannot be drawn as {quantity}.")
    return [Source(parts, lambda part: lines_of(ds, part, label, **style)) for parts in known]


def graphs_of(sources: Sequence[Source], parts: Sequence[str], scale: str) -> list[Graph]:
    """A graph for each part that a source has; ohms and uncalibrated counts never share one."""
    gathered: dict[tuple[str, str], list[Series]] = {}
    for part in parts:
        for source in sources:
            if (values := source.parts.get(part)) is not None:
                key = values.attrs["long_name"], values.attrs["units"]
                gathered.setdefault(key, []).extend(source.lines(values))
    return [
        Graph(name, unit, series, "linear" if unit == "°" else scale, family="spectrum")
        for (name, unit), series in gathered.items()
    ]


def marked(drawn: Sequence[Panel], ds: xr.Dataset, x: Axis, cursor: float | None) -> list[Panel]:
    """Adds the hyperbolic bands and characteristic frequencies that every line shares."""
    behind = []
    if "resonance_cone_angle" in ds and "frequency" in ds["resonance_cone_angle"].dims:
        starts, ends = x.position(_hyperbolic_bands(ds))
        look = Look(SHADE, alpha=0.25)
        behind.append(Layer("bands", {"x": starts, "x1": ends}, look, "hyperbolic"))
    if is_warm(ds):
        look = Look(COLOURS[2], 1, "dashed", alpha=0.6)
        behind.append(Layer("rules", {"x": x.position(_gyroharmonics(ds))}, look, "gyroharmonics"))
    if cursor is not None:
        behind.append(
            Layer(
                "rules", {"x": x.position(np.ravel(checked("frequency", cursor)))}, Look(INK, 1.2)
            )
        )
    frequency = ds["frequency"]
    frequencies = {
        subscript: float(x.position(at))
        for name, subscript in RESONANCES.items()
        if name in ds
        and frequency.min() <= (at := float(ds[name].max())) <= frequency.max()
        and ds[name].min() == at
    }
    if frequencies.get("UH") == frequencies.get("pe"):
        frequencies.pop("UH", None)  # without a field, the two are one
    return [
        replace(each, layers=[*behind, *each.layers], frequencies=frequencies) for each in drawn
    ]


def _gyroharmonics(ds: xr.Dataset) -> np.ndarray:
    """The multiples n·f_ce in the band, from n = 2, if every line has the same field."""
    gyro = np.unique(ds["gyro_frequency"]) if "gyro_frequency" in ds else np.empty(0)
    if len(gyro) != 1 or not gyro[0] > 0:
        return np.empty(0)
    first = max(np.ceil(float(ds["frequency"].min()) / gyro[0]), 2)
    last = np.floor(float(ds["frequency"].max()) / gyro[0])
    return gyro[0] * np.arange(first, last + 1) if last - first < _MOST_HARMONICS else np.empty(0)


def _hyperbolic_bands(ds: xr.Dataset) -> np.ndarray:
    """The starts and the ends, in Hz, of the bands in which Re ε and Re η differ in sign."""
    cone = ds["resonance_cone_angle"].transpose(..., "frequency").to_numpy()
    order = np.argsort(ds["frequency"].to_numpy())
    inside = np.isfinite(cone).reshape(-1, len(order))[:, order]
    if (inside != inside[0]).any():
        return np.empty((2, 0))
    frequency = ds["frequency"].to_numpy()[order]
    edges = np.concatenate([frequency[:1], (frequency[1:] + frequency[:-1]) / 2, frequency[-1:]])
    return edges[np.flatnonzero(np.diff(inside[0], prepend=False, append=False))].reshape(-1, 2).T
