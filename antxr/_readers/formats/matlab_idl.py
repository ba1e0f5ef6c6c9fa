"""MATLAB's .mat and IDL's .sav, by SciPy. Each is measured before SciPy reads it whole."""

import io
import struct
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from math import prod
from typing import Any, BinaryIO

import numpy as np

from ..hints import Reading, listed
from .decompression import inflated, require_room
from .hdf5 import with_units
from .named_arrays import (
    Array,
    Arrays,
    content_of,
    damage_named,
    text_of,
    unnamed,
    with_matrix_columns,
)

IDL_SIGNATURES = (b"SR\x00\x04", b"SR\x00\x06")
_MAX_DEPTH = 16
_MAX_ARRAYS = 5000
# The types of a .mat file's elements, and the classes of its arrays.
_MATRIX, _COMPRESSED, _PLAIN_TYPES = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE, _OPAQUE = 5, 17
# The records of a .sav file.
_VARIABLE, _END, _HEAP = 2, 6, 16


def matlab_arrays(reading: Reading) -> Arrays:
    from scipy.io import loadmat

    with damage_named(reading, "MATLAB"), warnings.catch_warnings(action="ignore"):
        require_room(reading, reading.path.stat().st_size)
        with reading.path.open("rb") as file:
            is_version_4 = 0 in file.read(4)
            file.seek(0)
            variables = loadmat(file if is_version_4 else _unpacked_mat(reading, file))
    return _workspace(reading, {k: v for k, v in variables.items() if not k.startswith("__")})


def _unpacked_mat(reading: Reading, file: BinaryIO) -> io.BytesIO:
    result = io.BytesIO()
    result.write(header := file.read(128))
    order = "<" if header[126:] == b"IM" else ">"
    while tag := file.read(8):
        kind, size = struct.unpack(order + "II", tag)
        end = file.tell() + size
        if kind == _COMPRESSED:
            result.writelines(inflated(reading, file, result.tell()))
        else:
            result.write(tag + file.read(min(size, reading.path.stat().st_size)))
        file.seek(end)
    _check_elements(result.getbuffer()[128:], order, 0)
    result.seek(0)
    return result


def _check_elements(data: memoryview, order: str, depth: int) -> None:
    """SciPy trusts the sizes and the types that a file states."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        kind, size = (kind & 0xFFFF, 0) if kind >> 16 else (kind, size)  # a small element
        body = data[at + 8 : at + 8 + size]
        if len(body) < size or depth > _MAX_DEPTH or kind not in {_MATRIX, *_PLAIN_TYPES}:
            raise ValueError("an element is cut short, or of no known type")
        if kind == _MATRIX and size:
            flags, _, dims_type, n_bytes = struct.unpack_from(order + "4I", body, 8)
            if flags & 0xFF not in (_SPARSE, _OPAQUE) and not dims_type >> 16:
                dims = struct.unpack_from(f"{order}{min(n_bytes // 4, 64)}I", body, 24)
                if prod(dims) > size:
                    raise ValueError(f"an array of {prod(dims):,} values has {size} bytes")
            _check_elements(body, order, depth + 1)
        at += 8 + -(-size // 8) * 8


def idl_arrays(reading: Reading) -> Arrays:
    from scipy.io import readsav

    with damage_named(reading, "IDL"), warnings.catch_warnings(action="ignore"):
        with reading.path.open("rb") as file:
            _check_records(reading, file)
        variables = readsav(str(reading.path), python_dict=True)
    return _workspace(reading, variables)


def _check_records(reading: Reading, file: BinaryIO) -> None:
    is_compressed, total = file.read(4) == IDL_SIGNATURES[1], 0
    while True:
        kind, low, high, _ = struct.unpack(">4I", file.read(16))
        if kind == _END:
            return require_room(reading, total)
        end = low + (high << 32)
        if not file.tell() <= end <= reading.path.stat().st_size:
            raise ValueError("a record ends outside it")
        if is_compressed:
            blocks = inflated(reading, file, total)
            start = next(blocks)
            size = len(start) + sum(map(len, blocks))
        else:
            size, start = end - file.tell(), file.read(2048)
        if kind in (_VARIABLE, _HEAP) and (count := _stated_count(start, kind)) > size:
            raise ValueError(f"an array of {count:,} values has {size} bytes")
        total += size
        file.seek(end)


def _stated_count(record: bytes, kind: int) -> int:
    at = 8 if kind == _HEAP else 4 + -(-int.from_bytes(record[:4]) // 4) * 4
    flags, descriptor = int.from_bytes(record[at + 4 : at + 8]), record[at + 8 :]
    if not flags & 0b100100:  # neither an array nor a structure
        return 1
    return int.from_bytes(descriptor[12:16] if descriptor[3] == 8 else descriptor[20:28])


def _workspace(reading: Reading, variables: Mapping[str, Any]) -> Arrays:
    arrays, texts, opaque = list[Array](), dict[str, str](), list[str]()
    for name, value in _leaves(variables, "", 0):
        if value.dtype.kind in "iufcb" or (value.dtype.kind in "SU" and value.size > 1):
            values = partial(np.array, value)
            arrays.append(unnamed(name, value.shape, content_of(value.dtype), {}, values))
        elif value.dtype.kind in "SU":
            texts[name] = text_of(value)
        else:
            opaque.append(name)
        if len(arrays) > _MAX_ARRAYS:
            raise reading.error(f"it has over {_MAX_ARRAYS} arrays. Save only those that you need.")
    if opaque and not arrays:
        raise reading.error(
            "it holds only objects, such as tables, that SciPy cannot read. Save their columns as "
            "plain arrays, or write a CSV file."
        )
    if opaque:
        reading.assume(f"these objects cannot be read: {listed(opaque)}")
    return Arrays(reading, with_matrix_columns(with_units(arrays, texts)), texts)


def _leaves(
    variables: Mapping[str, Any], prefix: str, depth: int
) -> Iterator[tuple[str, np.ndarray]]:
    """A structure's fields go by STRUCTURE/FIELD. In an array of them, each field is stacked."""
    for name, given in variables.items():
        value = _stacked(np.asarray(given), depth)
        is_object = type(given).__name__ in ("MatlabOpaque", "MatlabFunction")
        if value.dtype.names and depth < _MAX_DEPTH and not is_object:
            # IDL has no letter case, and SciPy gives fields in capitals.
            is_idl = isinstance(given, np.recarray)
            fields = {each.lower() if is_idl else each: value[each] for each in value.dtype.names}
            yield from _leaves(fields, f"{prefix}{name}/", depth + 1)
        else:
            yield prefix + name, value


def _stacked(value: np.ndarray, depth: int) -> np.ndarray:
    """One array from an array of equal arrays."""
    if value.dtype.kind != "O" or not value.size or depth > _MAX_DEPTH:
        return value
    if not all(isinstance(each, np.ndarray | np.generic | bytes | str) for each in value.flat):
        return value
    items = [_stacked(np.asarray(each), depth + 1) for each in value.flat]
    if len({(each.shape, each.dtype.names, each.dtype.kind in "SU") for each in items}) > 1:
        return value
    return items[0] if len(items) == 1 else np.stack(items)
