"""Opens netCDF files under one lock, as the library crashes if two threads enter it at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any, Literal

from ..._errors import InputError

LOCK = RLock()
# A file starts with one of these: netCDF-4, which is HDF5, or one of the three classic formats.
_SIGNATURES = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_netcdf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(8).startswith(_SIGNATURES)


def open_file(path: Path, mode: Literal["r", "w", "a"] = "r") -> Any:
    """Opens a netCDF4.Dataset that gives raw values. Hold `LOCK` to use or close it."""
    import netCDF4

    with LOCK:
        file = netCDF4.Dataset(path, mode)
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
    return file


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """Yields the open file under the lock, and turns the library's errors into `InputError`."""
    if path.stat().st_size < len(_SIGNATURES[0]):
        raise InputError(f"{path.name} is empty or truncated. Copy it again from its source.")
    if not is_netcdf(path):
        raise InputError(f"{path.name} is not a netCDF file.")
    try:
        with LOCK, open_file(path) as file:
            yield file
    except InputError:
        raise
    except (OSError, RuntimeError, AttributeError, KeyError, TypeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path.name} could not be read ({reason}). It may be truncated or damaged, or another "
            "program may be writing it."
        ) from error


def attributes_of(owner: Any) -> dict[str, Any]:
    return {name: owner.getncattr(name) for name in owner.ncattrs()}
