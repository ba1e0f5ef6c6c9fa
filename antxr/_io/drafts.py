"""Hidden folders for files that are still being written, and the removal of those that a kill left.

A writer holds a lock in its folder for as long as it lives, and the system frees the lock of a
process that dies. So a later writer can tell an abandoned folder from one that is in use.
"""

import os
import platform
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from secrets import token_hex

_SUFFIX = ".partial"
# Releases up to 0.3.0 gave such names to plain files, which had no lock.
_NAME = re.compile(r"\.(.*\.)?([0-9a-f]{12}|[0-9a-f]{16})\.partial", re.DOTALL)
_LOCK, _HOST = "lock", "host"
_ABANDONED_SECONDS = 7 * 86_400


@contextmanager
def draft_beside(target: Path) -> Iterator[Path]:
    """Yields a free path in a new hidden folder beside `target`, and then removes that folder.

    It first removes what killed writers have left there.
    """
    from filelock import FileLock

    remove_abandoned(target.parent)
    folder = target.with_name(f".{target.name[:40]}.{token_hex(6)}{_SUFFIX}")
    try:
        folder.mkdir()
        with ExitStack() as held:
            # A file system without locks can still be written to. The folder then names no host.
            with suppress(OSError, NotImplementedError):
                held.enter_context(FileLock(folder / _LOCK, timeout=0))
                (folder / _HOST).write_bytes(_this_host())
            yield folder / "draft"
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_abandoned(folder: Path) -> None:
    """Removes the partial files in the folder whose writers have died."""
    try:
        names = [name for name in os.listdir(folder) if name.endswith(_SUFFIX)]  # noqa: PTH208
    except OSError:
        return
    for name in filter(_NAME.fullmatch, names):
        path = folder / name
        # Its writer may finish meanwhile, it may be another user's, or its lock may be held.
        with suppress(OSError, NotImplementedError):
            if path.is_symlink():
                continue
            if path.is_dir():
                _remove_if_unlocked(path)
            elif _is_long_untouched(path):
                path.unlink()


def _remove_if_unlocked(folder: Path) -> None:
    """Removes a writer's folder, or raises `TimeoutError` if the writer still holds its lock."""
    from filelock import FileLock

    # On some network file systems a lock binds only the machine that took it. A free lock
    # therefore proves nothing unless it was taken on this one.
    host = folder / _HOST
    was_locked_here = host.is_file() and host.read_bytes() == _this_host()
    if was_locked_here or all(map(_is_long_untouched, [folder, *folder.rglob("*")])):
        with FileLock(folder / _LOCK, timeout=0):
            pass
        shutil.rmtree(folder)


def _this_host() -> bytes:
    return os.fsencode(platform.node()) + b"\n"


def _is_long_untouched(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _ABANDONED_SECONDS
