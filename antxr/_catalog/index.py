"""A cache of a catalog's entries, which is checked against the folder at every use.

Each line of the index file is a CRC-32 followed by one file's entry as JSON. An entry counts only
while its stamp, the file's size and time of change, still holds. Lines are appended, and a damaged
one is ignored, so processes need no lock: at worst a file is read again. When most lines are out of
date, the index is replaced whole.
"""

import gc
import json
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Lock
from zlib import crc32

from .._errors import InputError
from .._io.files import replacing
from .entries import Entry, read_entry, read_quality

INDEX_NAME = ".antxr-index"
# This seeds the CRC. Raise it when a field changes its meaning, so that older lines are made again.
_LAYOUT = 2
_SUFFIXES = (".nc", ".nc4")


class Index:
    """The entries of one folder: from memory, else from the index file, else from each file."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / INDEX_NAME
        self._known: dict[str, Entry] = {}
        self._n_lines = 0
        self._lock = Lock()

    def entries(self, with_quality: bool = False) -> list[Entry]:
        """Returns an entry for each netCDF file that is now in the folder, sorted by path.

        An older release's index lacks `flagged` and `trusted`. `with_quality` reads them from the
        files, which is left until a search needs them.
        """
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
            if with_quality:
                self._add_quality(stamps)
            return [self._known[name] for name in sorted(stamps)]

    def _add_quality(self, names: Iterable[str]) -> None:
        lacking = [name for name in names if not self._known[name].keys() & {"flagged", "problem"}]
        for name in lacking:
            self._known[name] = self._known[name] | read_quality(self._folder / name)
        if lacking:
            # The old lines would be parsed at every search, so they are not kept.
            self._rewrite()

    def _stale(self, stamps: dict[str, str]) -> list[str]:
        """Returns the files whose entries are not in memory, or are out of date there."""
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
        """Returns the entries in the index file that are still up to date, by path."""
        try:
            lines = self._path.read_bytes().split(b"\n")
        except OSError:
            return {}
        sound = [line[8:] for line in lines if line[:8] == _crc(line[8:])]
        self._n_lines = len(lines)
        entries = _parsed(sound)
        return {each["file"]: each for each in entries if stamps.get(each["file"]) == each["stamp"]}

    def _write(self, new: list[Entry]) -> None:
        """Appends the new entries, or rewrites a bloated index. A read-only folder is no error."""
        if self._n_lines <= 2 * len(self._known) + 20:
            with suppress(OSError), self._path.open("a+b", buffering=0) as file:
                if text := _lines(new):
                    # The blank line ends any that a killed process left unfinished.
                    file.write(b"\n" + text)
                self._match_folder_permissions()
                return
        # An index that is another user's cannot be appended to, but it can be replaced.
        if self._path.exists():
            self._rewrite()

    def _rewrite(self) -> None:
        with suppress(OSError, InputError), replacing(self._path, overwrite=True) as partial:
            partial.write_bytes(_lines(list(self._known.values())))
        self._match_folder_permissions()

    def _match_folder_permissions(self) -> None:
        """Lets whoever may write in the folder write the index, whatever this user's umask."""
        with suppress(OSError):  # only its owner may change it
            folder, index = self._folder.stat(), self._path.lstat()
            if not stat.S_ISREG(index.st_mode):
                return
            if stat.S_IMODE(index.st_mode) != (mode := folder.st_mode & 0o666):
                self._path.chmod(mode)
            if index.st_gid != folder.st_gid:
                os.chown(self._path, -1, folder.st_gid)


def _parsed(lines: list[bytes]) -> list[Entry]:
    """Parses the lines with the garbage collector paused, which would triple the time."""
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
    """Yields each netCDF file's relative path and stamp, but not hidden files or links."""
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
