"""Tells a file's format from its first bytes, whatever it is called."""

from collections.abc import Callable
from itertools import islice

import xarray as xr

from ..._io.files import existing_file
from ..._io.netcdf.library import is_netcdf
from ..._io.netcdf.load import kind_of_file, load, load_any_size
from ..._io.text import TextFile
from ..._results.admission import admit
from ..._results.convention import depends_on_convention, known_convention
from ..._results.provenance import TIME_CONVENTIONS, is_synthetic, mark_synthetic
from ..hints import Reading
from ..source import Source
from ..tables.header_search import WITHIN_ROWS, Score
from ..tables.table import Table
from ..time_convention import file_convention
from . import cdf, citi, hapi, hdf5, instrument_tables, iri_listing, matlab_idl, netcdf, touchstone
from .network import Network
from .xlsx import sheet_rows

MAX_TEXT_BYTES, MAX_BINARY_BYTES = 50 * 10**6, 2 * 10**9
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "this is an old Excel file. Save it as xlsx or CSV.",
    b"\x1f\x8b": "it is compressed with gzip. Unpack it first.",
    b"\x0e\x03\x13\x01": "this is HDF4. Convert it to HDF5 or netCDF.",
    b"\x93NUMPY": "this is a NumPy array, with no names or units. Save it as CSV or netCDF.",
}


def opened(reading: Reading, kind: str, score: Score) -> xr.Dataset | Network | Source:
    """Opens a file for a "measurement" or a "profile". One that antxr saved as such is loaded."""
    with reading.path.open("rb") as file:
        start = file.read(520)
    reader = _array_reader(reading, start)
    if reader is netcdf.netcdf_arrays and (own := kind_of_file(reading.path)):
        if own == kind:
            ds = _admitted(reading, load(reading.path))
            return mark_synthetic(ds) if is_synthetic(ds) or reading.is_synthetic("") else ds
        with load_any_size(reading.path) as ds:
            # A profile takes nothing that depends on the convention.
            ds = _admitted(reading, ds) if kind == "measurement" else admit(ds, convention=None)
            return netcdf.dataset_arrays(reading, ds)
    if reader or start.startswith(b"PK\x03\x04"):
        existing_file(reading.path, MAX_BINARY_BYTES)
        return reader(reading) if reader else Table.of_rows(reading, sheet_rows(reading), score)
    text = TextFile.of(existing_file(reading.path, MAX_TEXT_BYTES), reading.hints.get("encoding"))
    reading.assume(*text.assumptions)
    head = list(islice(text.lines(), WITHIN_ROWS))
    if hapi.is_hapi(text.lines()):
        return hapi.hapi_arrays(reading, list(text.lines()))
    if kind == "measurement" and citi.is_citi(head):
        return citi.read_citi(reading, list(text.lines()))
    if kind == "measurement" and touchstone.is_touchstone(reading, text.lines()):
        return touchstone.read_touchstone(reading, "".join(text.blocks()))
    if kind == "profile" and iri_listing.is_iri_listing(head):
        return iri_listing.iri_table(reading, list(text.lines()))
    if head[0].startswith(instrument_tables.LABVIEW_SIGNATURE):
        return instrument_tables.labview_table(reading, list(text.lines()))
    if found := next(filter(None, map(instrument_tables.LABONE_HEADER.match, head[:20])), None):
        return instrument_tables.labone_table(reading, list(text.lines()), found[1], score)
    if headings := instrument_tables.trace_headings(head[:50]):
        return instrument_tables.traces_table(reading, list(text.lines()), headings, score)
    return Table.of_text(reading, text, score)


def _array_reader(reading: Reading, start: bytes) -> Callable[[Reading], Source] | None:
    for signature, problem in _UNREAD.items():
        if start.startswith(signature):
            raise reading.error(problem)
    if start.startswith(cdf.SIGNATURES):
        return cdf.cdf_arrays
    if start.startswith(matlab_idl.IDL_SIGNATURES):
        return matlab_idl.idl_arrays
    if hdf5.SIGNATURE in (start[:8], start[512:]):
        return netcdf.netcdf_arrays if hdf5.is_netcdf_4(reading) else hdf5.hdf5_arrays
    is_version_4 = reading.path.suffix.lower() == ".mat" and b"\0\0" in start[:4]
    if is_version_4 or (start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI")):
        return matlab_idl.matlab_arrays
    if not is_netcdf(reading.path):
        return None
    netcdf.check_classic_length(reading)
    return netcdf.netcdf_arrays


def _admitted(reading: Reading, ds: xr.Dataset) -> xr.Dataset:
    if depends_on_convention(ds.data_vars):
        stated = f"convention {known_convention(ds) or 'unknown'}"
        ds = ds.assign_attrs(time_convention=TIME_CONVENTIONS[file_convention(reading, stated)])
    return admit(ds, reading.path.name)
