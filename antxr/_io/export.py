"""`export`: writes results as CSV, CDF or Touchstone, for programs that do not read netCDF."""

import re
from collections.abc import Sequence

import xarray as xr

from .._errors import InputError
from .._results.admission import admit, flattened
from .csv_table import one_row_a_sweep, write_table
from .files import PathLike, replacing, writable_target
from .istp import write_cdf
from .touchstone import write_touchstone


def export(
    ds: xr.Dataset,
    path: PathLike,
    *,
    variables: Sequence[str] | None = None,
    per_sweep: bool = False,
    overwrite: bool = False,
) -> None:
    """Writes a Dataset as a CSV table, a time series as an ISTP CDF, or a spectrum as Touchstone.

    A table has a row for each point, units in its header, and the time convention in a column. A
    complex variable takes two columns. Touchstone is always in the instruments' convention,
    exp(+jωt), and with several ports it holds `impedance_matrix`. A CDF has a record for each
    time, and two variables for a complex one. `read_measurement` reads the impedance back from all
    three, and `voltage_noise` from a table or a CDF.

    Args:
        ds: A result, measurement, comparison or fit.
        path: The file to write. Its suffix chooses the format: .csv, .cdf, or .s1p and so on.
        variables: The names of the variables to write. By default a CDF has all, and a table those
            that have one value at a point. Name `sigma`, say, for a row at each z.
        per_sweep: Whether to write one row or record for each sweep, and nothing that runs over
            frequency. That suits the fit of a flight.
        overwrite: Whether to replace a file that is already there.

    Raises:
        InputError: If the suffix or a variable is unknown, or the file exists and may not be
            replaced. For Touchstone, also if `ds` is not one complex spectrum with that many ports.
            For a CDF, also if `ds` has no `time` that holds dates.

    Examples:
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import antxr as ax
        >>> ds = ax.solve(ax.Dipole(1, "1 mm"), ax.Medium(), [1e6, 2e6])
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "dipole.csv")
        ...     ax.export(ds, path, variables=["impedance"])
        ...     path.read_text().split(",")[:3]
        ['frequency (Hz)', 'impedance_real (ohm)', 'impedance_imag (ohm)']
    """
    ds = flattened(admit(ds, convention=None, si=False))[0]
    target = writable_target(path, overwrite)
    suffix = target.suffix.lower()
    ports = re.fullmatch(r"\.s([1-9]\d?)p", suffix)
    if suffix not in (".csv", ".cdf") and not ports:
        raise InputError(
            f"Cannot export to {path}. "
            "End its name with .csv, .cdf or .s1p; or .s2p, … for more ports."
        )
    if per_sweep and ports:
        raise InputError("per_sweep makes a table. End the file's name with .csv.")
    if per_sweep:
        ds = one_row_a_sweep(ds)
    if suffix == ".cdf":
        with replacing(path, overwrite) as partial:
            write_cdf(ds, variables, partial, target.stem)
        return
    with (
        replacing(path, overwrite) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        if ports:
            write_touchstone(ds, int(ports[1]), file)
        else:
            write_table(ds, variables, file)
