"""Checks the paths that users give, and replaces files so that no failure can harm the old one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import file_digest
from pathlib import Path

from .._errors import ExistingFileError, InputError, MissingFileError
from .._sweep.capacity import size_text
from .drafts import draft_beside

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{path!r:.60} is not a file's path.")
    return Path(path).expanduser()


def existing_file(path: PathLike, limit: int | None = None) -> Path:
    """Returns the absolute path of a regular file, and refuses one of more than `limit` bytes.

    The netCDF library would fetch a URL, and an absolute path can never be taken for one.
    """
    file = as_path(path)
    if not file.exists():
        raise MissingFileError(f"There is no file {file}.")
    if not file.is_file():
        raise InputError(f"{file} is not a file.")
    size = file.stat().st_size
    if limit is not None and size > limit:
        raise InputError(
            f"{file.name} is {size_text(size)}, above the limit of {size_text(limit)} for this "
            "kind of file. Split it, or cut it to the part that you need."
        )
    return file.absolute()


def checksum(path: Path) -> str:
    """Returns the SHA-256 of the file's bytes, in hexadecimal."""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def writable_target(path: PathLike, overwrite: bool) -> Path:
    """Returns the resolved path. It refuses early what `replacing` would refuse after the work."""
    target = as_path(path).resolve()
    if not target.parent.is_dir():
        raise MissingFileError(f"There is no folder {target.parent} to write {target.name} in.")
    if target.exists() and not target.is_file():
        raise InputError(f"{path} is not a file. Give a file's name.")
    if target.exists() and not overwrite:
        raise already_there(path)
    return target


@contextmanager
def replacing(path: PathLike, overwrite: bool) -> Iterator[Path]:
    """Yields a hidden file to write, beside `path`, and renames it to `path` once it is whole.

    The rename is atomic. So a failed write leaves the old file as it was, and whoever has the old
    file open goes on reading it unharmed.
    """
    target = writable_target(path, overwrite)
    with draft_beside(target) as partial:
        yield partial
        put_in_place(partial, target, overwrite)


def put_in_place(partial: Path, target: Path, overwrite: bool) -> None:
    """Gives a finished file its name in one step, once its bytes are on the disk."""
    flush_to_disk(partial)
    if overwrite:
        with suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
    else:
        _rename_if_free(partial, target)


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _rename_if_free(partial: Path, target: Path) -> None:
    try:
        # Unlike a rename, a link fails if another process has taken the name meanwhile.
        target.hardlink_to(partial)
    except OSError:
        if target.exists():
            raise already_there(target) from None
        partial.replace(target)  # Some file systems have no links.


def already_there(path: PathLike) -> ExistingFileError:
    return ExistingFileError(
        f"{path} already exists. To replace it, pass overwrite=True (--overwrite in the shell)."
    )
