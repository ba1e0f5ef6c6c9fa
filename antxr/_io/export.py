"""`export`: results as CSV or Touchstone, for programs that do not read netCDF."""

import re
from collections.abc import Sequence

import xarray as xr

from .._errors import InputError
from .._results.admission import admit, flattened
from .csv_table import one_row_a_sweep, write_table
from .files import PathLike, replacing, writable_target
from .touchstone import write_touchstone


def export(
    ds: xr.Dataset,
    path: PathLike,
    *,
    variables: Sequence[str] | None = None,
    per_sweep: bool = False,
    overwrite: bool = False,
) -> None:
    """Write a Dataset as a table (.csv), or one spectrum as Touchstone (.s1p, .s2p, …).

    A table has a row for each point, units in its header, and the time convention in a column.
    It holds `variables`; by default, all that have one value a point. Name `sigma`, say, for a
    row at each z. With `per_sweep`, it has one row a sweep and nothing over frequency, which suits
    a flight's fit. Touchstone is always in the instruments' convention; with several ports it
    holds `impedance_matrix`. `read_measurement` reads the impedance back from both.
    """
    ds = flattened(admit(ds, convention=None, si=False))[0]
    suffix = writable_target(path, overwrite).suffix.lower()
    ports = re.fullmatch(r"\.s([1-9]\d?)p", suffix)
    if suffix != ".csv" and not ports:
        raise InputError(
            f"Cannot export to {path}. End its name with .csv or .s1p; or .s2p, … for more ports."
        )
    if per_sweep and ports:
        raise InputError("per_sweep makes a table. End the file's name with .csv.")
    with (
        replacing(path, overwrite) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        if ports:
            write_touchstone(ds, int(ports[1]), file)
        else:
            write_table(one_row_a_sweep(ds) if per_sweep else ds, variables, file)
