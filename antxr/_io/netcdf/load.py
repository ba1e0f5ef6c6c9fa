"""`load`: reads a file that `save` wrote, at once or lazily."""

import weakref
from dataclasses import dataclass
from importlib.util import find_spec
from math import prod
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._results.provenance import FORMAT
from ..._sweep.capacity import require_memory
from ..._sweep.lazy import Chunks, chunk_sizes, dask_array
from ..files import PathLike, existing_file
from .layout import COMPLEX, Stored, decode, decode_variable
from .library import LOCK, attributes_of, open_file, reading


def load(path: PathLike, *, chunks: Chunks = None) -> xr.Dataset:
    """Reads a file that `save` wrote, in this release or any earlier one.

    Args:
        path: The netCDF file.
        chunks: None reads every value and closes the file. "auto", a size, or sizes by dimension
            leave the values on disk as Dask arrays. The file then stays open until the Dataset is
            closed or dropped.

    Returns:
        The Dataset that was saved, with its complex values, coordinates and attributes.

    Raises:
        InputError: If the file is missing, damaged, not antxr's or of a newer format; if it is too
            large for memory without `chunks`; or if `chunks` is given without the `dask` extra.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> import antxr as ax
        >>> ds = ax.solve(ax.Dipole(1, "1 mm"), ax.Medium(), [1e6, 2e6])
        >>> with TemporaryDirectory() as folder:
        ...     ax.save(ds, f"{folder}/dipole.nc")
        ...     ax.load(f"{folder}/dipole.nc").identical(ds)
        True
    """
    path = existing_file(path)
    with reading(path) as file:
        attrs = attributes_of(file)
        check_format(path, attrs)
        if chunks is None:
            require_memory(
                sum(prod(each.shape) * _item_size(each) for each in file.variables.values()),
                path.name,
                "Open it lazily, with load(path, chunks='auto').",
            )
            source = None
        else:
            source = _OpenFile(path)
        variables = {name: _stored(each, source) for name, each in file.variables.items()}
        if source is not None:
            variables = _chunked(variables, chunks)
        ds = decode(variables, attrs)
    if source is not None:
        ds.set_close(source.close)
    return ds


def load_any_size(path: PathLike) -> xr.Dataset:
    """Loads a file, lazily if it is over 256 MiB and Dask is installed."""
    is_large = existing_file(path).stat().st_size > 256 * 2**20
    return load(path, chunks="auto" if is_large and find_spec("dask") else None)


def kind_of_file(path: Path) -> str | None:
    """Returns a file's `antxr_kind`, such as "run", or None if antxr did not write it."""
    try:
        with reading(path) as file:
            attrs = attributes_of(file)
    except InputError:
        return None  # A reader may know its format, and will say what is wrong if not.
    return attrs.get("antxr_kind", "dataset" if "antxr_format" in attrs else None)


def check_format(path: Path, attrs: dict[str, Any]) -> None:
    """Refuses a file that antxr did not write, or whose format is newer than this release's."""
    version = attrs.get("antxr_format")
    if not isinstance(version, Integral) or int(version) < 1:
        raise InputError(
            f"{path.name} is a netCDF file, but not one written by antxr: it has no valid "
            "antxr_format attribute. Read it with read_measurement, read_profile or xarray."
        )
    if int(version) > FORMAT:
        raise InputError(
            f"{path.name} has antxr_format {version}, from a newer antxr "
            f"({attrs.get('antxr_version', 'version unknown')}). This one reads formats up to "
            f"{FORMAT}: upgrade antxr."
        )


def _item_size(variable: Any) -> int:
    return np.dtype(variable.dtype).itemsize or 8


def _has_complex_dimension(variable: Any) -> bool:
    return variable.dimensions[-1:] == (COMPLEX,)


def _read(variable: Any, region: tuple[slice, ...]) -> np.ndarray:
    values = np.asarray(variable[(*region, ...)])
    if _has_complex_dimension(variable):
        # This takes a view, because re + 1j*im would turn an infinity into NaN.
        return np.ascontiguousarray(values, dtype=float).view(complex)[..., 0]
    # A file that xarray has saved again holds its complex numbers as a compound type.
    return values["r"] + 1j * values["i"] if values.dtype.names == ("r", "i") else values


def read_variable(variable: Any) -> np.ndarray:
    """Reads the values of one variable of an open file, as `load` would give them."""
    stored = _stored(variable, None)
    is_plain = stored.data.dtype.kind in "iufc" and "calendar" not in stored.attrs
    return stored.data if is_plain else decode_variable(stored).to_numpy()


def _stored(variable: Any, source: "_OpenFile | None") -> Stored:
    """Reads a variable. With a `source`, an array of numbers is left on disk, unless an index."""
    ndim = variable.ndim - 1 if _has_complex_dimension(variable) else variable.ndim
    dims, attrs = variable.dimensions[:ndim], attributes_of(variable)
    is_number = np.dtype(variable.dtype).kind in "iuf" and "calendar" not in attrs
    if source is None or not is_number or dims in ((), (variable.name,)):
        return Stored(dims, _read(variable, ()), attrs)
    dtype = np.dtype(complex if _has_complex_dimension(variable) else variable.dtype)
    return Stored(dims, _ArrayOnDisk(source, variable.name, variable.shape[:ndim], dtype), attrs)


def _chunked(variables: dict[str, Stored], chunks: Chunks) -> dict[str, Stored]:
    """Wraps each array that was left on disk as a Dask array. All are chunked alike."""
    on_disk = {
        name: each for name, each in variables.items() if isinstance(each.data, _ArrayOnDisk)
    }
    # The largest variable comes first, so that automatic chunks follow its order on disk.
    by_size = sorted(on_disk.values(), key=lambda each: -prod(each.data.shape))
    sizes = {
        dim: size for each in by_size for dim, size in zip(each.dims, each.data.shape, strict=True)
    }
    if isinstance(chunks, dict):
        # A dimension whose labels are out of order has another name in the file.
        chunks = {
            f"{dim}_index" if f"{dim}_index" in sizes else dim: size for dim, size in chunks.items()
        }
    # The dimensions along the antenna stay whole, unless the user asks otherwise.
    named = chunks if isinstance(chunks, dict) else {}
    whole = {
        dim: sizes.pop(dim) for dim in ("segment", "edge") if dim in sizes and dim not in named
    }
    lengths = chunk_sizes(chunks, sizes, bytes_per_point=64) | whole
    return variables | {
        name: each._replace(
            data=dask_array().from_array(
                each.data,
                tuple(lengths[dim] for dim in each.dims),
                name=False,
                fancy=False,
                meta=np.empty((0,) * len(each.dims), each.data.dtype),
            )
        )
        for name, each in on_disk.items()
    }


class _OpenFile:
    """Holds the file open, so that replacing it does not change what is read.

    In another process, or after `close`, it opens the path again and checks that it is unchanged.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._identity = path, _identity(path)
        self._handle: Any = None
        self.handle()

    def handle(self) -> Any:
        if self._handle is None:
            if _identity(existing_file(self._path)) != self._identity:
                raise InputError(f"{self._path} has changed since it was opened. Load it again.")
            self._handle = open_file(self._path)
            self._closer = weakref.finalize(self, _close, self._handle)
        return self._handle

    def close(self) -> None:
        with LOCK:
            if self._handle is not None:
                self._handle = None
                self._closer()

    def __getstate__(self) -> dict[str, Any]:
        return {"_path": self._path, "_identity": self._identity, "_handle": None}


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _close(handle: Any) -> None:
    with LOCK:
        handle.close()


@dataclass
class _ArrayOnDisk:
    """One variable of an open file, with as much of an array's interface as Dask needs."""

    source: _OpenFile
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, region: tuple[slice, ...]) -> np.ndarray:
        with LOCK:
            return _read(self.source.handle()[self.name], region)
