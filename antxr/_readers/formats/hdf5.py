"""Plain HDF5, tables of compound type such as Madrigal's, and MATLAB 7.3."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from ..hints import Reading
from .decompression import check_unpacked
from .fill_and_scale import FILL_NAMES, as_complex, is_complex_pair
from .named_arrays import Array, Arrays, Axis, content_of, damage_named, text_of, unnamed_axes
from .workspace import MAX_DEPTH, workspace_arrays

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MADRIGAL_TABLE, _MADRIGAL_PARAMETERS = "Data/Table Layout", "Metadata/Data Parameters"
_MAX_TEXT = 4096
_BYTES_PER_CELL = 2000  # counted for each of MATLAB's cells, which limits their number


@contextmanager
def _opened(reading: Reading) -> Iterator[Any]:
    import h5py

    # Given a path, HDF5 would share its locks with any handle that the user has open.
    with damage_named(reading, "HDF5 file"), reading.path.open("rb") as raw, h5py.File(raw) as file:
        yield file


def _datasets(file: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    file.visititems(found.__setitem__)
    return {name: each for name, each in found.items() if getattr(each, "shape", None) is not None}


def is_netcdf_4(reading: Reading) -> bool:
    """Whether an HDF5 file is netCDF. Raises if it keeps any of its data in another file."""
    import h5py

    with _opened(reading) as file:
        datasets = _datasets(file)
        outside = file.visititems_links(
            lambda name, link: name if isinstance(link, h5py.ExternalLink) else None
        ) or next((name for name, each in datasets.items() if each.external or each.is_virtual), "")
        if outside:
            raise reading.error(f"{outside} is stored in another file. Save it all in one.")
        has_dimensions = any("DIMENSION_LIST" in each.attrs for each in datasets.values())
        return has_dimensions or "_NCProperties" in file.attrs


def hdf5_arrays(reading: Reading) -> Arrays:
    with _opened(reading) as file:
        datasets, texts = _datasets(file), _attributes(file)
        if _MADRIGAL_TABLE in datasets and _MADRIGAL_PARAMETERS in datasets:
            return Arrays(reading, list(_madrigal(reading, datasets)), texts)
        arrays, nested, sizes = list[Array](), {}, [0]
        for name, dataset in datasets.items():
            attrs = _attributes(dataset)
            if name.startswith("#") or "MATLAB_empty" in attrs or "MATLAB_object_decode" in attrs:
                continue
            if _is_matlab_text(dataset) or (_is_cells(dataset) and "#refs#" in file):
                nested[name] = _matlab_value(reading, dataset, sizes, 0)
            elif dataset.size == 1 and dataset.dtype.kind in "SO" and dataset.nbytes <= _MAX_TEXT:
                texts[name] = text_of(dataset[()])
            else:
                attrs["storage_fill"] = dataset.fillvalue if dataset.dtype.kind != "O" else ""
                arrays += dataset_fields(reading, name, dataset, unnamed_axes(dataset.shape), attrs)
    return workspace_arrays(reading, nested, arrays, texts)


def _is_matlab_text(dataset: Any) -> bool:
    return dataset.size <= _MAX_TEXT and text_of(dataset.attrs.get("MATLAB_class", "")) == "char"


def _is_cells(dataset: Any) -> bool:
    return "ref" in (dataset.dtype.metadata or ())


def _matlab_value(reading: Reading, node: Any, total_bytes: list[int], depth: int) -> np.ndarray:
    """Follows the references in which MATLAB 7.3 keeps cells and arrays of structures."""
    total_bytes[0] += _BYTES_PER_CELL + getattr(node, "nbytes", 0)
    check_unpacked(reading, total_bytes[0])
    if depth > MAX_DEPTH or "MATLAB_object_decode" in node.attrs:
        return np.array(None)
    if isinstance(node, Mapping):
        fields = tuple(_matlab_value(reading, x, total_bytes, depth + 1) for x in node.values())
        return np.array([fields], [(name, object) for name in node])
    if "MATLAB_empty" in node.attrs:
        return np.zeros(0)
    if _is_matlab_text(node):
        return np.array(["".join(map(chr, np.ravel(node[()])))])
    # MATLAB lists its dimensions in the opposite order.
    values = as_complex(np.asarray(node[()])).T
    for index in np.ndindex(values.shape) if _is_cells(node) else ():
        values[index] = _matlab_value(reading, node.file[values[index]], total_bytes, depth + 1)
    return values


def _attributes(owner: Any) -> dict[str, Any]:
    result = {}
    for name in owner.attrs:
        with suppress(OSError, TypeError):  # a type that NumPy lacks
            result[name.strip()] = owner.attrs[name]
    return result


def dataset_fields(
    reading: Reading, name: str, dataset: Any, axes: tuple[Axis, ...], attrs: dict[str, Any]
) -> Iterator[Array]:
    """A dataset as one array, or a table of compound type as an array for each field."""
    dtype = np.dtype(dataset.dtype)
    is_table = dtype.names and not is_complex_pair(dtype)
    for field in (dtype.names or ()) if is_table else ("",):
        own_type = dtype[field] if field else dtype
        own = _field_attributes(dtype, field, attrs) if field else dict(attrs)
        # Zero is HDF5's default fill value, and is also data.
        if not any(np.asarray(own.get("storage_fill", 0)).tobytes()):
            own.pop("storage_fill", None)
        holds = "complex" if is_complex_pair(own_type) else content_of(own_type)
        if not own_type.shape:
            values = partial(_values, reading, name, field, dataset.shape)
            yield Array(f"{name}/{field}" if field else name, axes, holds, own, values)


def _field_attributes(dtype: np.dtype, field: str, attrs: Mapping[str, Any]) -> dict[str, Any]:
    """One field's attributes, from a table's list of units, NAME_units or FIELD_n_UNIT."""
    names = dtype.names or ()
    index, lower = names.index(field), {name.lower(): value for name, value in attrs.items()}
    units = np.ravel(lower.get("units", []))
    units = np.array(text_of(units).split(",")) if units.size == 1 else units
    result = {"units": units[index]} if len(units) == len(names) else {}
    for key, value in lower.items():
        if key in FILL_NAMES:
            result[key] = value[field] if np.asarray(value).dtype.names == names else value
        for prefix in (f"{field.lower()}_", f"field_{index}_"):
            if key.startswith(prefix):
                own = key.removeprefix(prefix)
                result[{"unit": "units", "fill": "storage_fill"}.get(own, own)] = value
    return result


def _madrigal(reading: Reading, datasets: dict[str, Any]) -> Iterator[Array]:
    """Madrigal's one table, with the units that its metadata lists. Its other layouts repeat it."""
    check_unpacked(reading, datasets[_MADRIGAL_PARAMETERS].nbytes)
    parameters, table = datasets[_MADRIGAL_PARAMETERS][:2000], datasets[_MADRIGAL_TABLE]
    units = {text_of(row["mnemonic"]).lower(): text_of(row["units"]) for row in parameters}
    for array in dataset_fields(reading, _MADRIGAL_TABLE, table, unnamed_axes(table.shape), {}):
        field = array.name.rpartition("/")[2]
        yield array._replace(name=field, attrs={"units": units.get(field.lower(), "")})


def _values(reading: Reading, name: str, field: str, shape: tuple[int, ...]) -> np.ndarray:
    """The stored values, masked in the chunks that were never written."""
    with _opened(reading) as file:
        dataset = file[name]
        item_bytes = (dataset.dtype[field] if field else dataset.dtype).itemsize
        check_unpacked(reading, dataset.size * item_bytes)
        data = as_complex(np.asarray(dataset.fields(field)[()] if field else dataset[()]))
        unwritten = np.full(shape, bool(dataset.chunks) or not dataset.id.get_storage_size())

        def mark_written(chunk: Any) -> None:
            ends = np.minimum(np.add(chunk.chunk_offset, dataset.chunks), data.shape)
            unwritten[tuple(map(slice, chunk.chunk_offset, ends))] = False

        if dataset.chunks:
            dataset.id.chunk_iter(mark_written)
        if data.shape != shape:  # In netCDF, another variable may have lengthened a dimension.
            data = np.pad(data, [(0, n - own) for n, own in zip(shape, data.shape, strict=True)])
    return np.ma.masked_array(data, unwritten) if unwritten.any() else data
