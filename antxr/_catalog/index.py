"""A cache of entries, checked against the folder at every use.

Each line of the index file is a CRC and one file's entry. Lines are only appended, and a damaged
one is ignored, so processes need no lock: the worst that can happen is that a file is read again.
"""

import gc
import json
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import Lock
from zlib import crc32

from .._errors import InputError
from .._io.files import replacing
from .entries import Entry, read_entry

INDEX_NAME = ".antxr-index"
# Raise it when entries gain a field: older lines then fail their CRC and are made again.
_LAYOUT = 2
_SUFFIXES = (".nc", ".nc4")


class Index:
    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / INDEX_NAME
        self._known: dict[str, Entry] = {}
        self._n_lines = 0
        self._lock = Lock()

    def entries(self) -> list[Entry]:
        """One for each netCDF file now in the folder, with its `file` relative to the folder."""
        with self._lock:
            stamps = dict(_stamps(str(self._folder), ""))
            stale = self._stale(stamps)
            if stale or not self._path.exists():
                self._n_lines = 0
                stored = self._read(stamps)
                fresh = {
                    name: stored.get(name) or self._entry(name, stamps[name]) for name in stale
                }
                self._known = {name: fresh.get(name) or self._known[name] for name in stamps}
                self._write([entry for name, entry in self._known.items() if name not in stored])
            return [self._known[name] for name in sorted(stamps)]

    def _stale(self, stamps: dict[str, str]) -> list[str]:
        known = self._known
        # A problem is looked at again, as it may be this user's alone, or may have passed.
        return [
            name
            for name, stamp in stamps.items()
            if name not in known or known[name]["stamp"] != stamp or "problem" in known[name]
        ]

    def _entry(self, name: str, stamp: str) -> Entry:
        return {"file": name, "stamp": stamp, **read_entry(self._folder / name)}

    def _read(self, stamps: dict[str, str]) -> dict[str, Entry]:
        """The stored entries that are still true."""
        try:
            lines = self._path.read_bytes().split(b"\n")
        except OSError:
            return {}
        sound = [text for line in lines if line.startswith(_crc(text := line[8:]))]
        self._n_lines = len(lines)
        entries = _parsed(sound)
        return {each["file"]: each for each in entries if stamps.get(each["file"]) == each["stamp"]}

    def _write(self, new: list[Entry]) -> None:
        """If the folder allows it."""
        if self._n_lines <= 2 * len(self._known) + 20:
            with suppress(OSError), self._path.open("a+b", buffering=0) as file:
                if text := _lines(new):
                    # The blank line ends any that a killed process left unfinished.
                    file.write(b"\n" + text)
                self._share()
                return
        with suppress(OSError, InputError), replacing(self._path, overwrite=True) as partial:
            partial.write_bytes(_lines(list(self._known.values())))
        self._share()

    def _share(self) -> None:
        """Whoever may write in the folder may write the index, whatever this user's umask."""
        with suppress(OSError):  # only its owner may change it
            folder, index = self._folder.stat(), self._path.lstat()
            if not stat.S_ISREG(index.st_mode):
                return
            if stat.S_IMODE(index.st_mode) != (mode := folder.st_mode & 0o666):
                self._path.chmod(mode)
            if index.st_gid != folder.st_gid:
                os.chown(self._path, -1, folder.st_gid)


def _parsed(lines: list[bytes]) -> list[Entry]:
    """With the garbage collector paused, as so many new objects would make it triple the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return json.loads(b"[" + b",".join(lines) + b"]")
    finally:
        if was_enabled:
            gc.enable()


def _crc(text: bytes) -> bytes:
    return b"%08x" % crc32(text, _LAYOUT)


def _lines(entries: list[Entry]) -> bytes:
    texts = (
        json.dumps(each, separators=(",", ":")).encode()
        for each in entries
        if "problem" not in each
    )
    return b"\n".join(_crc(text) + text for text in texts)


def _stamps(folder: str, prefix: str) -> Iterator[tuple[str, str]]:
    """Each file's relative path, size and time. Hidden files and links are left out."""
    try:
        items = list(os.scandir(folder))
    except OSError:
        return
    for item in items:
        with suppress(OSError):  # it may have been removed meanwhile
            if item.name.startswith("."):
                continue
            if item.is_dir(follow_symlinks=False):
                yield from _stamps(item.path, f"{prefix}{item.name}/")
            elif item.name.lower().endswith(_SUFFIXES) and item.is_file(follow_symlinks=False):
                status = item.stat()
                yield prefix + item.name, f"{status.st_size} {status.st_mtime_ns}"
