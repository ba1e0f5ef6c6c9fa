"""Unpacks compressed data up to a limit, since a small file can unpack to any size."""

import zlib
from collections.abc import Iterator
from typing import BinaryIO

from ..._sweep.capacity import require_memory, size_text
from ..hints import Reading

MAX_UNPACKED_BYTES = 500 * 10**6
_BLOCK = 2**20


def check_unpacked(reading: Reading, n_bytes: int, limit: int | None = None) -> None:
    if n_bytes > (limit := limit or MAX_UNPACKED_BYTES):
        raise reading.error(f"it unpacks to more than the limit of {size_text(limit)}. Split it.")


def require_room(reading: Reading, n_bytes: int) -> None:
    """Raises unless this much data fits in memory twice, as its library reads and copies it."""
    check_unpacked(reading, n_bytes)
    require_memory(2 * n_bytes, reading.path.name, "Save only the variables that you need.")


def inflated(reading: Reading, file: BinaryIO, already: int = 0) -> Iterator[bytes]:
    """Unpacks a zlib or gzip stream in blocks. `already` bytes count towards the limit."""
    stream, total = zlib.decompressobj(wbits=47), already
    while not stream.eof:
        packed = stream.unconsumed_tail or file.read(_BLOCK)
        block = stream.decompress(packed, 16 * _BLOCK)
        if not packed and not block:
            raise EOFError("its compressed data ends too soon")
        total += len(block)
        check_unpacked(reading, total)
        yield block
    require_room(reading, total)
