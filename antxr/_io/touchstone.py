"""One spectrum as a Touchstone file of version 1."""

from collections.abc import Iterator
from typing import TextIO

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.admission import admit, require_complex
from .._results.provenance import export_caveats
from .._results.validity import summary_of_flags

_PORTS = ("open_port", "driven_port")
_REFERENCE = 50
_PAIRS_IN_A_LINE = 4


def write_touchstone(ds: xr.Dataset, n_ports: int, file: TextIO) -> None:
    """As Z, because at megohms S11 is within rounding of 1."""
    if "frequency" not in ds.variables or not {"impedance", "impedance_matrix"} & set(ds):
        raise InputError("Touchstone needs a complex impedance over frequency. Export to .csv.")
    ds = admit(ds, convention="engineering")
    matrix, names = _matrix(ds, n_ports)
    frequency = ds["frequency"].variable
    many = [
        str(dim)
        for dim, size in matrix.sizes.items()
        if size > 1 and dim not in (*frequency.dims[:1], *_PORTS)
    ]
    if not many and len(np.unique(frequency.values)) < frequency.size:
        many = [str(frequency.dims[0])]
    if many:
        whole = f" All ports go into .s{matrix.sizes['port']}p." if "port" in many else ""
        raise InputError(
            f"Touchstone holds one spectrum, but this result also runs over {', '.join(many)}. "
            f"Pick one (--select {many[0]}=VALUE in the shell), or export to .csv.{whole}"
        )
    hertz = frequency.to_numpy().ravel()
    values = matrix.transpose(..., *_PORTS).to_numpy().reshape(-1, n_ports, n_ports)
    if len(values) != len(hertz):
        raise InputError("This impedance does not run over the Dataset's frequencies.")
    rows = [row for row in np.argsort(hertz) if np.isfinite(values[row] * hertz[row]).all()]
    if not rows:
        raise InputError("No point has an impedance to export: see quality_flag.")

    comments = [
        f"title: {ds.attrs.get('title', '')}",
        *export_caveats(ds),
        "time convention exp(+j*omega*t)",
        *(f"Port[{number}] = {name}" for number, name in enumerate(names, start=1)),
    ]
    if len(rows) < len(hertz):
        comments.append(f"{len(hertz) - len(rows)} points without a value are left out")
    if flags := summary_of_flags(ds):
        comments.append(flags)
    for comment in comments:
        file.write(f"! {' '.join(comment.split()).encode('ascii', 'replace').decode()}\n")
    file.write(f"# Hz Z RI R {_REFERENCE}\n")
    for row in rows:
        file.write(f"{float(hertz[row])!r} " + "\n".join(_lines(values[row] / _REFERENCE)) + "\n")


def _matrix(ds: xr.Dataset, n_ports: int) -> tuple[xr.Variable, list[str]]:
    """Over both of `_PORTS`, with the ports' names if there are several."""
    if n_ports == 1 and "impedance" in ds:
        require_complex(ds)
        impedance = ds["impedance"].variable
        return impedance.set_dims((*_PORTS, *impedance.dims)), []
    matrix = ds.get("impedance_matrix")
    if matrix is None or matrix.dtype.kind != "c" or not set(_PORTS) <= set(matrix.dims):
        raise InputError(f"A .s{n_ports}p file needs a structure's impedance_matrix. Use .s1p.")
    names, driven = (matrix[dim].to_numpy().tolist() for dim in _PORTS)
    if set(names) != set(driven):
        raise InputError("impedance_matrix must have the same ports along both its dimensions.")
    if len(names) != n_ports:
        raise InputError(f"This result has {len(names)} ports. End the name with .s{len(names)}p.")
    return matrix.sel(driven_port=names).variable, names


def _lines(matrix: np.ndarray) -> Iterator[str]:
    # The format gives a two-port by columns on one line, and more ports by rows.
    for row in [matrix.T.ravel()] if len(matrix) <= 2 else matrix:
        pairs = [f"{value.real!r} {value.imag!r}" for value in row.tolist()]
        for start in range(0, len(pairs), _PAIRS_IN_A_LINE):
            yield " ".join(pairs[start : start + _PAIRS_IN_A_LINE])
