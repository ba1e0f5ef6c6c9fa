"""A plot's title, and the note that states its fixed parameters."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._parameters.table import PARAMETERS
from ..._results.convention import depends_on_convention, known_convention
from ..._results.provenance import caveats
from ..._results.variables import ION_PREFIX, PLACES, ion_of
from .description import Drawing, Panel
from .labels import estimate_text, plain, point_text
from .sweeps import total_error

_CONVENTIONS = {"physics": "exp(−iωt)", "engineering": "exp(+jωt)"}


def captioned(
    panels: Sequence[Panel],
    *datasets: xr.Dataset,
    columns: int = 2,
    remark: str = "",
    is_signed: bool = True,
) -> Drawing:
    """The panels as a Drawing, with a title and a note of the fixed parameters.

    `is_signed` is whether anything that is drawn could change with the time convention.
    """
    if not isinstance(columns, int) or columns < 1:
        raise InputError(f"columns = {columns!r} must be a whole number, 1 or more.")
    title = title_of(*datasets, remark=remark, is_signed=is_signed)
    note = " ".join(filter(None, [_estimates(datasets[0]), _fixed_parameters(*datasets)]))
    return Drawing(panels, title, note, columns)


def title_of(*datasets: xr.Dataset, remark: str = "", is_signed: bool = True) -> str:
    """The first Dataset's title, the caveats of them all, the remark and the time convention."""
    ds = datasets[0]
    notes = dict.fromkeys(note.replace("_", " ") for each in datasets for note in caveats(each))
    heading, said = str(ds.attrs.get("title", ""))[:200], "; ".join(notes)
    heading = f"{heading} ({said})" if heading and said else heading or said
    convention = _convention(ds) if is_signed else ""
    return plain(" · ".join(filter(None, [heading.strip(), remark, convention])))


def _convention(ds: xr.Dataset) -> str:
    if not depends_on_convention(ds.data_vars):
        return ""
    return _CONVENTIONS.get(known_convention(ds) or "", "time convention unknown")


def _fitted(ds: xr.Dataset) -> list[str]:
    return [name for name in PARAMETERS if name in ds.variables and f"{name}_std" in ds]


def _estimates(ds: xr.Dataset) -> str:
    """A sentence with each fitted value and its total error; empty for anything but one fit."""
    texts = [
        f"{name.replace('_', ' ')} = "
        + estimate_text(ds[name].squeeze(), total_error(ds, name).squeeze()).strip()
        for name in _fitted(ds)
        if ds[name].size == ds[f"{name}_std"].size == 1
    ]
    return f"Fitted, with one standard deviation: {'; '.join(texts)}." if texts else ""


def _fixed_parameters(ds: xr.Dataset, *others: xr.Dataset) -> str:
    """A sentence with the parameters that are the same for every line."""
    single = {
        str(name): ds[name]
        for name, each in ds.coords.items()
        if each.ndim <= 1 and each.size and (each.values == each.values.flat[0]).all()
    }
    for other in others:
        single = {
            name: each
            for name, each in single.items()
            if name not in other.coords or np.all(other[name].values == each.values.flat[0])
        }
    left_out = set(_fitted(ds))
    if "electron_density" in ds.variables:
        left_out |= {"epsilon", "eta", "mu"}
    if "mu" not in ds.dims:
        left_out.add("mu")
    left_out |= {name for name in PARAMETERS if _goes_without_saying(name, single)}
    texts = [
        point_text(single[name])
        for name in (*PLACES, "port", *PARAMETERS)
        if name in single and name not in left_out
    ]
    # A comparison's model may be of another place or angle than its measurement.
    texts += [point_text(each) for name, each in single.items() if name.startswith("model_")]
    texts += [
        f"{float(each.values.flat[0]) * 100:.3g} % {plain(ion_of(name)).replace('+', '⁺')} ions"
        for name, each in single.items()
        if name.startswith(ION_PREFIX) and each.any()
    ]
    methods = {str(each.attrs["method"]) for each in (ds, *others) if "method" in each.attrs}
    if texts and len(methods) == 1:
        texts.append(f"{plain(*methods).capitalize()} method")
    return f"Fixed: {'; '.join(texts)}." if texts else ""


def _goes_without_saying(name: str, fixed: dict[str, xr.DataArray]) -> bool:
    """Whether the parameter has no effect: it is at its default, or what it needs is zero."""
    record = PARAMETERS[name]
    if record.needs in fixed and not fixed[record.needs].any():
        return True
    return name in fixed and not record.stated and fixed[name].values.flat[0] == record.default
