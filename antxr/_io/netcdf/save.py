"""`save`: writes a Dataset as netCDF, computing a lazy one a few chunks at a time."""

import errno
import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, product
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._results.admission import admit
from ..._sweep.blocks import Progress, block_shape
from ..._sweep.capacity import size_text
from ..._sweep.progress import reporting
from ..files import PathLike, replacing
from .layout import COMPLEX, Stored, encode
from .library import LOCK, open_file

# CF wants these dimensions last, where `complex` has to be. But a record (unlimited) dimension may
# come first, so they are written as such.
_RECORD_DIMENSIONS = ("time", "altitude", "latitude", "longitude")
_STORAGE_CHUNK_VALUES = 2**15
_BATCH_BYTES = 48 * 2**20
_BATCH_PIECES = 2000

_Piece = tuple[str, tuple[slice, ...], Any]
"""A variable's name, a region of it, and the Dask task that computes that region."""


def save(
    ds: xr.Dataset,
    path: PathLike,
    *,
    overwrite: bool = False,
    progress: Progress | bool | None = None,
) -> None:
    """Writes a Dataset as netCDF-4 that follows CF-1.11 and opens without antxr.

    The file appears only once it is whole, so a failed save leaves an older one as it was.

    Args:
        ds: Any Dataset, though usually one of antxr's. A lazy one is computed and written a few
            chunks at a time, so it may be larger than memory.
        path: The file to write, usually ending in .nc. Its folder must exist.
        overwrite: Whether to replace a file that is already there.
        progress: For a lazy Dataset: True shows a progress bar, and a function is called with the
            bytes done and the total.

    Raises:
        InputError: If the file exists and may not be replaced, its folder is missing, or `ds` holds
            a name or a value that netCDF cannot keep.
        OSError: If the disk is full, or cannot be written.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> import xarray as xr
        >>> import antxr as ax
        >>> ds = ax.solve(ax.Dipole(1, "1 mm"), ax.Medium(), [1e6, 2e6])
        >>> with TemporaryDirectory() as folder:
        ...     ax.save(ds, f"{folder}/dipole.nc")
        ...     plain = xr.load_dataset(f"{folder}/dipole.nc", auto_complex=True)
        >>> plain.impedance.dtype, plain.impedance.units
        (dtype('complex128'), 'ohm')
    """
    ds = admit(ds, convention=None, si=False)
    variables, attrs = encode(ds)
    with replacing(path, overwrite) as partial, reporting(progress, "Writing") as report:
        needed = sum(stored.data.nbytes for stored in variables.values())
        if needed > (free := shutil.disk_usage(partial.parent).free):
            message = f"The file needs {size_text(needed)}, and the disk has {size_text(free)} free"
            raise OSError(errno.ENOSPC, message, str(path))
        file = open_file(partial, "w")
        try:
            _write(file, variables, attrs, report)
            with LOCK:
                file.close()
        except BaseException as error:
            with LOCK, suppress(RuntimeError):
                file.close()
            if isinstance(error, RuntimeError) and "NetCDF: HDF error" in str(error):
                raise OSError(errno.EIO, "Writing failed; is the disk full?", str(path)) from error
            if isinstance(error, RuntimeError | AttributeError) and "NetCDF: " in str(error):
                raise InputError(f"netCDF cannot hold this Dataset: {error}.") from error
            raise


def _write(
    file: Any, variables: dict[str, Stored], attrs: dict[str, Any], progress: Progress | None
) -> None:
    lazy = {name: each for name, each in variables.items() if hasattr(each.data, "dask")}
    with LOCK:
        file.setncatts(attrs)
        for name, stored in variables.items():
            _define(file, name, stored)
        for name, stored in variables.items():
            if name not in lazy:
                _put(file, name, tuple(slice(0, size) for size in stored.data.shape), stored.data)
    if not lazy:
        return
    from dask.base import compute

    # Workers only compute. This process alone writes, so losing one cannot harm the file.
    done, total = 0, sum(each.data.nbytes for each in lazy.values())
    for batch in _batches(lazy):
        results = compute(*(task for _, _, task in batch))
        for (name, region, _), values in zip(batch, results, strict=True):
            with LOCK:
                _put(file, name, region, np.asarray(values))
            done += values.nbytes
        del results, values
        if progress:
            progress(done, total)


def _define(file: Any, name: str, stored: Stored) -> None:
    """Creates a variable in the file, with any dimensions that it lacks, but writes no values."""
    sizes = list(zip(stored.dims, stored.data.shape, strict=True))
    dtype = stored.data.dtype
    if dtype.kind == "c":
        sizes, dtype = [*sizes, (COMPLEX, 2)], np.dtype(float)
    for dim, size in sizes:
        if dim not in file.dimensions:
            file.createDimension(dim, None if dim in _RECORD_DIMENSIONS else size)
    dims = [dim for dim, _ in sizes]
    chunked = any(file.dimensions[dim].isunlimited() for dim in dims)
    chunks = block_shape([size for _, size in sizes], _STORAGE_CHUNK_VALUES) if chunked else None
    variable = file.createVariable(name, dtype, dims, fill_value=False, chunksizes=chunks)
    if chunked:
        variable.set_var_chunk_cache(size=2**20)
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    variable.setncatts(stored.attrs)


def _put(file: Any, name: str, region: tuple[slice, ...], values: np.ndarray) -> None:
    if values.dtype.kind == "c":
        values = np.ascontiguousarray(values[..., None], dtype=complex).view(float)
    if values.size:
        file[name][(*region, ...)] = values


def _batches(lazy: dict[str, Stored]) -> Iterator[list[_Piece]]:
    """Groups the chunks of all variables into batches that fit in memory.

    Chunks that start at the same point usually come from one call of the solver. They stay in one
    batch, so that the call is made only once.
    """
    all_dims = list(dict.fromkeys(dim for each in lazy.values() for dim in each.dims))
    by_corner: dict[tuple[int, ...], list[_Piece]] = defaultdict(list)
    for name, (dims, data, _) in lazy.items():
        tasks = data.to_delayed(optimize_graph=False)
        spans = [
            [slice(stop - size, stop) for size, stop in zip(sizes, accumulate(sizes), strict=True)]
            for sizes in data.chunks
        ]
        for region, task in zip(product(*spans), tasks.flat, strict=True):
            starts = {dim: part.start for dim, part in zip(dims, region, strict=True)}
            by_corner[tuple(starts.get(dim, 0) for dim in all_dims)].append((name, region, task))

    batch: list[_Piece] = []
    n_bytes, threads = 0, _cluster_threads()
    for count, corner in enumerate(sorted(by_corner), start=1):
        for name, region, _ in by_corner[corner]:
            n_bytes += lazy[name].data.itemsize * prod(part.stop - part.start for part in region)
        batch += by_corner[corner]
        if (n_bytes >= _BATCH_BYTES or len(batch) >= _BATCH_PIECES) and count % threads == 0:
            yield batch
            batch, n_bytes = [], 0
    if batch:
        yield batch


def _cluster_threads() -> int:
    """Counts the threads of a running Dask cluster, all of which a batch should keep busy."""
    try:
        from distributed import default_client

        return max(1, sum(default_client().nthreads().values()))
    except (ImportError, ValueError):
        return 1
