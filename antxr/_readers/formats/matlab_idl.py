"""MATLAB's .mat and IDL's .sav, by SciPy. Each is measured before SciPy reads it whole."""

import io
import struct
import warnings
from math import prod
from typing import BinaryIO

from ..hints import Reading
from .decompression import inflated, require_room
from .named_arrays import Arrays, damage_named
from .workspace import MAX_DEPTH, workspace_arrays

IDL_SIGNATURES = (b"SR\x00\x04", b"SR\x00\x06")
# The types of a .mat file's elements, and the classes of its arrays.
_MATRIX, _COMPRESSED, _PLAIN_TYPES = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE, _NUMERIC, _OPAQUE, _IS_COMPLEX = 5, range(6, 16), 17, 0x800
# The records of a .sav file.
_VARIABLE, _END, _HEAP = 2, 6, 16


def matlab_arrays(reading: Reading) -> Arrays:
    from scipy.io import loadmat

    with damage_named(reading, "MATLAB file"), warnings.catch_warnings(action="ignore"):
        require_room(reading, reading.path.stat().st_size)
        with reading.path.open("rb") as file:
            is_version_4 = 0 in file.read(4)
            file.seek(0)
            variables = loadmat(file if is_version_4 else _unpacked_mat(reading, file))
    return workspace_arrays(reading, {k: x for k, x in variables.items() if k[:2] != "__"}, [], {})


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
    # A view by getbuffer would live on in a traceback, and keep `result` from being closed.
    _check_elements(memoryview(result.getvalue())[128:], order, 0)
    result.seek(0)
    return result


def _check_elements(data: memoryview, order: str, depth: int) -> list[int]:
    """Checks the stated sizes and types, which SciPy takes on trust, and returns the types."""
    at, kinds = 0, []
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        kind, size = (kind & 0xFFFF, 0) if kind >> 16 else (kind, size)  # a small element
        body = data[at + 8 : at + 8 + size]
        if len(body) < size or depth > MAX_DEPTH or kind not in {_MATRIX, *_PLAIN_TYPES}:
            raise EOFError("an element is cut short, or of no known type")
        if kind == _MATRIX and size:
            flags, _, dims_type, n_bytes = struct.unpack_from(order + "4I", body, 8)
            if flags & 0xFF not in (_SPARSE, _OPAQUE) and not dims_type >> 16:
                dims = struct.unpack_from(f"{order}{min(n_bytes // 4, 64)}I", body, 24)
                if prod(dims) > size:
                    raise EOFError(f"an array of {prod(dims):,} values has {size} bytes")
            parts = _check_elements(body, order, depth + 1)
            # An array of numbers has flags, sizes, a name, and one part, or two if it is complex.
            n_parts = 5 if flags & _IS_COMPLEX else 4
            if flags & 0xFF in _NUMERIC and (len(parts) != n_parts or _MATRIX in parts):
                raise EOFError("an array lacks one of its parts")
        at += 8 + -(-size // 8) * 8
        kinds.append(kind)
    return kinds


def idl_arrays(reading: Reading) -> Arrays:
    from scipy.io import readsav

    with damage_named(reading, "IDL file"), warnings.catch_warnings(action="ignore"):
        with reading.path.open("rb") as file:
            _check_records(reading, file)
        variables = readsav(str(reading.path), python_dict=True)
    return workspace_arrays(reading, variables, [], {})


def _check_records(reading: Reading, file: BinaryIO) -> None:
    is_compressed, total = file.read(4) == IDL_SIGNATURES[1], 0
    while True:
        kind, low, high, _ = struct.unpack(">4I", file.read(16))
        if kind == _END:
            return require_room(reading, total)
        end = low + (high << 32)
        if not file.tell() <= end <= reading.path.stat().st_size:
            raise EOFError("a record ends outside it")
        if is_compressed:
            blocks = inflated(reading, file, total)
            start = next(blocks)
            size = len(start) + sum(map(len, blocks))
        else:
            size, start = end - file.tell(), file.read(2048)
        if kind in (_VARIABLE, _HEAP) and (count := _stated_count(start, kind)) > size:
            raise EOFError(f"an array of {count:,} values has {size} bytes")
        total += size
        file.seek(end)


def _stated_count(record: bytes, kind: int) -> int:
    at = 8 if kind == _HEAP else 4 + -(-int.from_bytes(record[:4]) // 4) * 4
    flags, descriptor = int.from_bytes(record[at + 4 : at + 8]), record[at + 8 :]
    if not flags & 0b100100:  # neither an array nor a structure
        return 1
    return int.from_bytes(descriptor[12:16] if descriptor[3] == 8 else descriptor[20:28])
