"""`load`: reads a file that `save` wrote, at once or lazily."""

import weakref
from dataclasses import dataclass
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
    """Read a file written by `save`, and close it.

    With `chunks` ("auto", a size, or sizes by dimension) the values stay on disk as Dask arrays,
    and the file stays open until the Dataset is closed or dropped.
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
    """Lazily if the file is large and Dask is there."""
    from importlib.util import find_spec

    is_large = existing_file(path).stat().st_size > 256 * 2**20
    return load(path, chunks="auto" if is_large and find_spec("dask") else None)


def kind_of_file(path: Path) -> str | None:
    """Such as "run" or "measurement"; None for a file that antxr did not write."""
    try:
        with reading(path) as file:
            attrs = attributes_of(file)
    except InputError:
        return None  # a reader may know its format, and will say what is wrong if not
    return attrs.get("antxr_kind", "dataset" if "antxr_format" in attrs else None)


def check_format(path: Path, attrs: dict[str, Any]) -> None:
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


def _is_split(variable: Any) -> bool:
    return variable.dimensions[-1:] == (COMPLEX,)


def _read(variable: Any, region: tuple[slice, ...]) -> np.ndarray:
    values = np.asarray(variable[(*region, ...)])
    if _is_split(variable):
        # A view, because re + 1j*im would turn an infinity into NaN.
        return np.ascontiguousarray(values, dtype=float).view(complex)[..., 0]
    # xarray writes complex numbers again as a compound type.
    return values["r"] + 1j * values["i"] if values.dtype.names == ("r", "i") else values


def read_variable(variable: Any) -> np.ndarray:
    """One variable's values, as `load` would give them."""
    stored = _stored(variable, None)
    is_plain = stored.data.dtype.kind in "iufc" and "calendar" not in stored.attrs
    return stored.data if is_plain else decode_variable(stored).to_numpy()


def _stored(variable: Any, source: "_OpenFile | None") -> Stored:
    ndim = variable.ndim - _is_split(variable)
    dims, attrs = variable.dimensions[:ndim], attributes_of(variable)
    is_number = np.dtype(variable.dtype).kind in "iuf" and "calendar" not in attrs
    if source is None or not is_number or dims in ((), (variable.name,)):
        return Stored(dims, _read(variable, ()), attrs)
    dtype = np.dtype(complex if _is_split(variable) else variable.dtype)
    return Stored(dims, _ArrayOnDisk(source, variable.name, variable.shape[:ndim], dtype), attrs)


def _chunked(variables: dict[str, Stored], chunks: Chunks) -> dict[str, Stored]:
    on_disk = {
        name: each for name, each in variables.items() if isinstance(each.data, _ArrayOnDisk)
    }
    # The largest variable first, so that automatic chunks follow its order on disk.
    by_size = sorted(on_disk.values(), key=lambda each: -prod(each.data.shape))
    sizes = {
        dim: size for each in by_size for dim, size in zip(each.dims, each.data.shape, strict=True)
    }
    if isinstance(chunks, dict):
        # A dimension whose labels are out of order has another name in the file.
        chunks = {
            f"{dim}_index" if f"{dim}_index" in sizes else dim: size for dim, size in chunks.items()
        }
    whole = {
        dim: sizes.pop(dim)
        for dim in ("segment", "edge")
        if dim in sizes and dim not in _named(chunks)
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


def _named(chunks: Chunks) -> Any:
    return chunks if isinstance(chunks, dict) else ()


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
