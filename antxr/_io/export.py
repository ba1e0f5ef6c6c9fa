"""`export`: results as CSV or Touchstone, for programs that do not read netCDF."""

import csv
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any, TextIO

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._results.door import admit, to_convention
from .._results.provenance import caveats
from .._results.validity import flag_summary
from .._sweep.blocks import block_slices
from .files import PathLike, replacing, writable_target

_OWN_DIMENSIONS = {"z", "z_norm", "segment", "edge"}
_BLOCK_ROWS = 20_000


def export(
    ds: xr.Dataset,
    path: PathLike,
    *,
    variables: Sequence[str] | None = None,
    overwrite: bool = False,
) -> None:
    """Write a Dataset as a table (.csv), or one spectrum as a Touchstone one-port (.s1p).

    A table has a row for each point, units in its header, and the time convention in a column.
    It holds `variables`; by default, all that have one value a point. Name `sigma`, say, for a
    row at each z. Touchstone is always in the instruments' convention. `read_measurement` reads
    the impedance back from both.
    """
    ds = admit(ds, convention=None, si=False)
    suffix = writable_target(path, overwrite).suffix.lower()
    if suffix not in (".csv", ".s1p"):
        raise InputError(f"Cannot export to {path}. End its name with .csv or .s1p.")
    with (
        replacing(path, overwrite) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        if suffix == ".csv":
            _write_table(ds, _chosen(ds, variables), file)
        else:
            _write_touchstone(ds, file)


def _caveats(ds: xr.Dataset) -> list[str]:
    """An exported model can be read back as a measurement, so it must say what it is."""
    computed = ds.attrs.get("antxr_kind") in ("run", "fit")
    return ["synthetic: computed by antxr and not measured"] * computed + caveats(ds)


def _chosen(ds: xr.Dataset, variables: Sequence[str] | None) -> list[str]:
    names = [str(name) for name in ds.data_vars]
    if not names:
        raise InputError("The Dataset has no variables to export.")
    if variables:
        variables = [variables] if isinstance(variables, str) else variables
        for name in variables:
            if name not in names:
                raise unknown_name("variable", name, names)
        flag = ["quality_flag"] if "quality_flag" in names else []
        return list(dict.fromkeys([*variables, *flag]))
    own = _OWN_DIMENSIONS | {"parameter"}
    return [name for name in names if not own & set(ds[name].dims)] or names


def _write_table(ds: xr.Dataset, names: list[str], file: TextIO) -> None:
    widest_first = sorted(names, key=lambda name: -ds[name].ndim)
    sizes = {str(dim): size for name in widest_first for dim, size in ds[name].sizes.items()}
    if "frequency" in sizes and not _OWN_DIMENSIONS & sizes.keys():
        sizes["frequency"] = sizes.pop("frequency")
    coords = [str(name) for name, each in ds.coords.items() if set(each.dims) <= sizes.keys()]
    leading = dict.fromkeys([*sizes, *(name for name in ("frequency",) if name in coords)])
    columns = {name: ds[name].variable for name in (*leading, *names, *coords)}

    # Numbering the spectra lets a reader tell them apart, whatever they are swept over.
    others = {dim: size for dim, size in sizes.items() if dim not in ds.get("frequency", ds).dims}
    if others and list(others) not in (["time"], ["altitude"]) and "sweep" not in columns:
        numbers = np.arange(prod(others.values())).reshape(list(others.values()))
        columns = {"sweep": xr.Variable(list(others), numbers)} | columns
    constants = {
        "time_convention": ds.attrs.get("time_convention"),
        "caveat": "; ".join(_caveats(ds)),
    }
    columns |= {name: xr.Variable((), str(text)) for name, text in constants.items() if text}

    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(label for name, each in columns.items() for label in _labels(name, each))
    for slices in block_slices(list(sizes.values()), _BLOCK_ROWS):
        block = dict(zip(sizes, slices, strict=True))
        shape = {dim: part.stop - part.start for dim, part in block.items()}
        parts = (
            each.isel(block, missing_dims="ignore").set_dims(shape) for each in columns.values()
        )
        writer.writerows(zip(*(cells for part in parts for cells in _cells(part)), strict=True))


def _labels(name: str, variable: xr.Variable) -> Iterator[str]:
    units = variable.attrs.get("units", "1")
    for part in ("_real", "_imag") if variable.dtype.kind == "c" else ("",):
        yield _as_text(name + part + ("" if units == "1" else f" ({units})"))


def _cells(variable: xr.Variable) -> Iterator[list[Any]]:
    values = variable.to_numpy().ravel()
    if values.dtype.kind == "M":
        yield np.datetime_as_string(values, timezone="UTC").tolist()
    elif values.dtype.kind not in "biufc":
        yield [_as_text(str(item)) for item in values.tolist()]
    else:
        for part in (values.real, values.imag) if values.dtype.kind == "c" else (values,):
            yield [item if item == item else "" for item in part.tolist()]


def _as_text(text: str) -> str:
    """With the apostrophe that stops a spreadsheet from running it as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _write_touchstone(ds: xr.Dataset, file: TextIO) -> None:
    if "impedance" not in ds or "frequency" not in ds.variables:
        raise InputError("Touchstone needs a complex impedance over frequency. Export to .csv.")
    spectrum = to_convention(ds[["impedance"]], "engineering")["impedance"]
    along = ds["frequency"].dims[:1]
    if many := [str(dim) for dim, size in spectrum.sizes.items() if size > 1 and dim not in along]:
        raise InputError(
            f"Touchstone holds one spectrum, but this result also runs over {', '.join(many)}. "
            f"Pick one (--select {many[0]}=VALUE in the shell), or export to .csv."
        )
    frequency, impedance = ds["frequency"].to_numpy().ravel(), spectrum.to_numpy().ravel()
    rows = [row for row in np.argsort(frequency) if np.isfinite(impedance[row])]
    if not rows:
        raise InputError("No point has an impedance to export: see quality_flag.")
    comments = [
        f"title: {ds.attrs.get('title', '')}",
        *_caveats(ds),
        "time convention exp(+j*omega*t)",
    ]
    if len(rows) < len(frequency):
        comments.append(f"{len(frequency) - len(rows)} points without a value are left out")
    if flags := flag_summary(ds):
        comments.append(flags)
    for comment in comments:
        file.write(f"! {' '.join(comment.split()).encode('ascii', 'replace').decode()}\n")
    # Z, because at megohms S11 is within rounding of 1.
    file.write("# Hz Z RI R 50\n")
    for row in rows:
        value = complex(impedance[row]) / 50
        file.write(f"{float(frequency[row])!r} {value.real!r} {value.imag!r}\n")
