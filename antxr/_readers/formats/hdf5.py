"""Plain HDF5, tables of compound type such as Madrigal's, and MATLAB 7.3."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from ..hints import Reading
from .decompression import check_unpacked
from .named_arrays import (
    Array,
    Arrays,
    content_of,
    damage_named,
    text_of,
    unnamed,
    with_matrix_columns,
)

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MADRIGAL_TABLE, _MADRIGAL_PARAMETERS = "Data/Table Layout", "Metadata/Data Parameters"
_MAX_TEXT = 4096
_PARTS = (("r", "i"), ("re", "im"), ("real", "imag"), ("real", "imaginary"))


def complex_fields(dtype: np.dtype) -> tuple[str, ...] | None:
    names = dtype.names or ()
    return names if tuple(name.lower() for name in names) in _PARTS else None


def table_fields(dtype: np.dtype, attrs: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each field's attributes. A table gives its units as a list, or as NAME_units."""
    names = dtype.names or ()
    lower = {name.lower(): value for name, value in attrs.items()}
    together = np.ravel(lower.get("units", []))
    together = np.array(text_of(together).split(",")) if together.size == 1 else together
    result = {}
    for index, name in enumerate(names):
        keys = (f"{name}_units", f"{name}_unit", f"field_{index}_unit", f"field_{index}_units")
        stated = [lower[key.lower()] for key in keys if key.lower() in lower]
        stated += [together[index]] if len(together) == len(names) else []
        if not dtype[name].shape:
            result[name] = {"units": stated[0]} if stated else {}
    return result


@contextmanager
def _opened(reading: Reading) -> Iterator[Any]:
    import h5py

    with damage_named(reading, "HDF5"), h5py.File(reading.path, "r", locking=False) as file:
        yield file


def _datasets(file: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    file.visititems(found.__setitem__)
    return {name: each for name, each in found.items() if getattr(each, "shape", None) is not None}


def is_netcdf_4(reading: Reading) -> bool:
    """Whether it has netCDF's named dimensions. A file that points into others is refused."""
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
        datasets, attrs = _datasets(file), _attributes(file)
        if _MADRIGAL_TABLE in datasets and _MADRIGAL_PARAMETERS in datasets:
            return Arrays(reading, list(_madrigal(reading, datasets)), attrs)
        arrays: list[Array] = []
        for name, dataset in datasets.items():
            own = _attributes(dataset)
            is_matlab_text = text_of(own.get("MATLAB_class", "")) == "char"
            if name.startswith("#") or "MATLAB_empty" in own or "MATLAB_object_decode" in own:
                continue
            if dataset.size <= _MAX_TEXT and is_matlab_text:
                attrs[name] = "".join(map(chr, np.ravel(dataset[()])))
            elif dataset.size == 1 and dataset.dtype.kind in "SO" and dataset.nbytes <= _MAX_TEXT:
                attrs[name] = text_of(dataset[()])
            else:
                arrays += _arrays(reading, name, dataset, own)
    return Arrays(reading, with_matrix_columns(with_units(arrays, attrs)), attrs)


def with_units(arrays: list[Array], texts: Mapping[str, Any]) -> list[Array]:
    """Where variables have no attributes, text called NAME_units gives NAME its unit."""
    lower = {name.lower(): text for name, text in texts.items()}
    result = []
    for array in arrays:
        group, slash, own = array.name.lower().rpartition("/")
        keys = [f"{own}_units", f"{own}_unit", f"{own}units", f"{own}unit", f"units/{own}"]
        keys += ["units", "unit"] * (own in ("data", "value", "values", "y"))
        stated = [lower[group + slash + key] for key in keys if group + slash + key in lower]
        units = {"units": stated[0]} if stated and "units" not in array.attrs else {}
        result.append(array._replace(attrs={**units, **array.attrs}))
    return result


def _attributes(owner: Any) -> dict[str, Any]:
    result = {}
    for name in owner.attrs:
        with suppress(OSError, TypeError):  # a type that NumPy lacks
            result[name] = owner.attrs[name]
    return result


def _arrays(reading: Reading, name: str, dataset: Any, attrs: dict[str, Any]) -> Iterator[Array]:
    dtype, values = dataset.dtype, partial(_values, reading, name)
    if dtype.names and not complex_fields(dtype):
        for field, own in table_fields(dtype, attrs).items():
            holds = "complex" if complex_fields(dtype[field]) else content_of(dtype[field])
            yield unnamed(f"{name}/{field}", dataset.shape, holds, own, partial(values, field))
    else:
        holds = "complex" if dtype.names else content_of(dtype)
        yield unnamed(name, dataset.shape, holds, attrs, values)


def _madrigal(reading: Reading, datasets: dict[str, Any]) -> Iterator[Array]:
    """Its one table, with the units that its metadata lists. Its other layouts repeat that."""
    check_unpacked(reading, datasets[_MADRIGAL_PARAMETERS].nbytes)
    parameters = datasets[_MADRIGAL_PARAMETERS][:2000]
    units = {text_of(row["mnemonic"]).lower(): text_of(row["units"]) for row in parameters}
    for array in _arrays(reading, _MADRIGAL_TABLE, datasets[_MADRIGAL_TABLE], {}):
        field = array.name.rpartition("/")[2]
        yield array._replace(name=field, attrs={"units": units.get(field.lower(), "")})


def _values(reading: Reading, name: str, field: str | None = None) -> np.ndarray:
    with _opened(reading) as file:
        dataset = file[name]
        check_unpacked(
            reading, dataset.size * (dataset.dtype[field] if field else dataset.dtype).itemsize
        )
        data = np.asarray(dataset.fields(field)[()] if field else dataset[()])
        attrs = {} if field else _attributes(dataset)
        if parts := complex_fields(data.dtype):
            return np.asarray(data[parts[0]] + 1j * data[parts[1]])
        return _unpacked(reading, name, data, attrs) if data.dtype.kind in "iuf" else data


def _unpacked(reading: Reading, name: str, data: np.ndarray, attrs: dict[str, Any]) -> np.ndarray:
    """By the attributes that netCDF made usual."""
    keys = ("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max")
    if not attrs.keys() & {*keys, "scale_factor", "add_offset"}:
        return data
    fill, missing, both, least, most = (np.ravel(attrs.get(key, [])) for key in keys)
    invalid = np.isin(data, np.array([*fill, *missing]).astype(data.dtype))
    invalid |= (data < max([*both[:1], *least, -np.inf])) | (data > min([*both[1:], *most, np.inf]))
    if count := np.count_nonzero(invalid):
        reading.assume(f"{name}: {count} fill or out-of-range values are missing")
    scale, offset = (
        np.ravel(attrs.get(k, v))[0] for k, v in (("scale_factor", 1), ("add_offset", 0))
    )
    return np.where(invalid, np.nan, data * float(scale) + float(offset))
