"""Writes one spectrum as a Touchstone file of version 1, the format of network analysers."""

from collections.abc import Iterator
from typing import TextIO

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.admission import admit, require_complex
from .._results.provenance import export_caveats
from .._results.validity import summary_of_flags

_PORT_DIMENSIONS = ("open_port", "driven_port")
_REFERENCE_OHMS = 50
_PAIRS_IN_A_LINE = 4


def write_touchstone(ds: xr.Dataset, n_ports: int, file: TextIO) -> None:
    """Writes the impedance, over the reference resistance, with time dependence exp(+jωt).

    It writes Z and not S, because at megohms S11 is within rounding of 1.
    """
    if "frequency" not in ds.variables or not {"impedance", "impedance_matrix"} & set(ds):
        raise InputError("Touchstone needs a complex impedance over frequency. Export to .csv.")
    ds = admit(ds, convention="engineering")
    matrix, names = _matrix(ds, n_ports)
    frequency = ds["frequency"].variable
    # These are the dimensions along which the Dataset holds more than one spectrum.
    other_dims = [
        str(dim)
        for dim, size in matrix.sizes.items()
        if size > 1 and dim not in (*frequency.dims[:1], *_PORT_DIMENSIONS)
    ]
    if not other_dims and len(np.unique(frequency.values)) < frequency.size:
        other_dims = [str(frequency.dims[0])]
    if other_dims:
        whole = f" All ports go into .s{matrix.sizes['port']}p." if "port" in other_dims else ""
        raise InputError(
            "Touchstone holds one spectrum, but this result also runs over "
            f"{', '.join(other_dims)}. Pick one (--select {other_dims[0]}=VALUE in the shell), "
            f"or export to .csv.{whole}"
        )
    hertz = frequency.to_numpy().ravel()
    values = matrix.transpose(..., *_PORT_DIMENSIONS).to_numpy().reshape(-1, n_ports, n_ports)
    if len(values) != len(hertz):
        raise InputError("This impedance does not run over the Dataset's frequencies.")
    rows = [row for row in np.argsort(hertz) if np.isfinite(values[row] * hertz[row]).all()]
    if not rows:
        raise InputError("No point has an impedance to export: see quality_flag.")

    comments = [
        f"title: {ds.attrs.get('title', '')}",
        *export_caveats(ds, ["impedance"]),
        "time convention exp(+j*omega*t)",
        *(f"Port[{number}] = {name}" for number, name in enumerate(names, start=1)),
    ]
    if len(rows) < len(hertz):
        comments.append(f"{len(hertz) - len(rows)} points without a value are left out")
    if flags := summary_of_flags(ds):
        comments.append(flags)
    for comment in comments:
        file.write(f"! {' '.join(comment.split()).encode('ascii', 'replace').decode()}\n")
    file.write(f"# Hz Z RI R {_REFERENCE_OHMS}\n")
    for row in rows:
        file.write(
            f"{float(hertz[row])!r} " + "\n".join(_lines(values[row] / _REFERENCE_OHMS)) + "\n"
        )


def _matrix(ds: xr.Dataset, n_ports: int) -> tuple[xr.Variable, list[str]]:
    """Returns the impedance over both port dimensions, and the ports' names if it is a matrix."""
    if n_ports == 1 and "impedance" in ds:
        require_complex(ds)
        impedance = ds["impedance"].variable
        return impedance.set_dims((*_PORT_DIMENSIONS, *impedance.dims)), []
    matrix = ds.get("impedance_matrix")
    if matrix is None or matrix.dtype.kind != "c" or not set(_PORT_DIMENSIONS) <= set(matrix.dims):
        raise InputError(f"A .s{n_ports}p file needs a structure's impedance_matrix. Use .s1p.")
    names, driven = (matrix[dim].to_numpy().tolist() for dim in _PORT_DIMENSIONS)
    if set(names) != set(driven):
        raise InputError("impedance_matrix must have the same ports along both its dimensions.")
    if len(names) != n_ports:
        raise InputError(f"This result has {len(names)} ports. End the name with .s{len(names)}p.")
    return matrix.sel(driven_port=names).variable, names


def _lines(matrix: np.ndarray) -> Iterator[str]:
    # The format gives a two-port by columns on one line, and more ports by rows.
    rows = [matrix.T.ravel()] if len(matrix) <= 2 else matrix
    for row in rows:
        pairs = [f"{value.real!r} {value.imag!r}" for value in row.tolist()]
        for start in range(0, len(pairs), _PAIRS_IN_A_LINE):
            yield " ".join(pairs[start : start + _PAIRS_IN_A_LINE])
