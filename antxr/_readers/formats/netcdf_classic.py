"""Checks a classic netCDF file's length, since the library reads zeros past its end."""

from math import prod
from typing import BinaryIO

from ..hints import Reading

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), start=1))


def check_length(reading: Reading) -> None:
    size = reading.path.stat().st_size
    with reading.path.open("rb") as file:
        version = file.read(4)[3]
        try:
            needed = _Header(file, version).end_of_data()
        except (EOFError, LookupError, OSError, OverflowError, ValueError):
            raise reading.error(
                "its header is truncated or damaged. Copy it again from its source."
            ) from None
    if size < needed:
        raise reading.error(
            f"it is truncated: its header promises {needed:,} bytes, and it has {size:,}. "
            "Copy it again from its source."
        )


class _Header:
    """As in the NetCDF User's Guide, "File Format Specifications", for versions 1, 2 and 5."""

    def __init__(self, file: BinaryIO, version: int) -> None:
        self.file = file
        self.count_bytes, self.offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8

    def end_of_data(self) -> int:
        n_records = self._count()
        lengths = [self._dimension() for _ in self._list()]
        self._skip_attributes()
        variables = [self._variable(lengths) for _ in self._list()]
        sizes = [size for _, size, in_records in variables if in_records]
        stride = sizes[0] if len(sizes) == 1 else sum(map(_padded, sizes))
        if n_records == 256**self.count_bytes - 1:  # written as a stream, with no count
            n_records = 0
        ends = (
            start + size + (n_records - 1) * stride * in_records
            for start, size, in_records in variables
            if n_records or not in_records
        )
        return max(ends, default=0)

    def _integer(self, n_bytes: int) -> int:
        data = self.file.read(n_bytes)
        if len(data) < n_bytes:
            raise EOFError
        return int.from_bytes(data)

    def _count(self) -> int:
        return self._integer(self.count_bytes)

    def _list(self) -> range:
        self._integer(4)  # its tag
        return range(self._count())

    def _skip(self, item_bytes: int = 1) -> None:
        self.file.seek(_padded(self._count() * item_bytes), 1)

    def _dimension(self) -> int:
        self._skip()
        return self._count()

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip()
            self._skip(_TYPE_BYTES[self._integer(4)])

    def _variable(self, lengths: list[int]) -> tuple[int, int, bool]:
        """Where it starts, its bytes (in a record, if it has records), and whether it has."""
        self._skip()
        shape = [lengths[self._count()] for _ in range(self._count())]
        self._skip_attributes()
        size = _TYPE_BYTES[self._integer(4)] * prod(filter(None, shape))
        self._count()  # its padded size, which overflows for a large one
        return self._integer(self.offset_bytes), size, 0 in shape


def _padded(n_bytes: int) -> int:
    return -(-n_bytes // 4) * 4
