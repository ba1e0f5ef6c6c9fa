"""Keeps each sweep's record on disk, so that a fit that was killed goes on where it stopped."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from hashlib import sha256

import numpy as np

from ...._errors import InputError
from ...._io.files import PathLike, writable_target
from ...._version import __version__
from ..inference.records import record_type
from ..model.flight import Flight

_APPLICATION = int.from_bytes(b"AXCP")
_ADVICE = "Delete it to begin again, or give another checkpoint."


class StoppedFit(str):
    """The path of a checkpoint, given to have only the sweeps that it holds, and fit no more.

    It suits a fit without shared parameters, in which each sweep is finished on its own.
    """


class Checkpoint:
    """An SQLite file, whose transactions a kill cannot leave half written."""

    def __init__(self, database: sqlite3.Connection, is_stopped: bool) -> None:
        self._database = database
        self.is_stopped = is_stopped

    def records(self, stage: str, dtype: np.dtype) -> dict[int, np.ndarray]:
        rows = self._database.execute("SELECT sweep, record FROM records WHERE stage = ?", (stage,))
        whole = ((row, data) for row, data in rows if len(data) == dtype.itemsize)
        return {row: np.frombuffer(data, dtype)[0] for row, data in whole}

    def add(self, stage: str, rows: np.ndarray, records: np.ndarray) -> None:
        values = [(stage, int(row), records[place].tobytes()) for place, row in enumerate(rows)]
        with self._database:
            self._database.executemany("REPLACE INTO records VALUES (?, ?, ?)", values)


@contextmanager
def checkpoint_at(path: PathLike | None, flight: Flight) -> Iterator[Checkpoint | None]:
    if path is None:
        yield None
        return
    target, inputs = writable_target(path, overwrite=True), _fingerprint(flight)
    foreign = f"{path} is not a fit's checkpoint. Give another file's name."
    try:
        with closing(sqlite3.connect(target)) as database:
            if not database.execute("PRAGMA page_count").fetchone()[0]:
                database.executescript(
                    f"BEGIN; PRAGMA application_id = {_APPLICATION};"
                    f"CREATE TABLE inputs AS SELECT '{inputs}' AS fingerprint;"
                    "CREATE TABLE records (stage, sweep, record, PRIMARY KEY (stage, sweep));"
                    "COMMIT"
                )
            if database.execute("PRAGMA application_id").fetchone() != (_APPLICATION,):
                raise InputError(foreign)
            if database.execute("SELECT fingerprint FROM inputs").fetchone() != (inputs,):
                raise InputError(
                    f"The checkpoint {path} is from other inputs: another measurement, antenna, "
                    f"medium, instrument, method, choice of parameters or antxr version. {_ADVICE}"
                )
            yield Checkpoint(database, isinstance(path, StoppedFit))
    except sqlite3.Error as error:
        # The lowest byte of an extended code is the kind of error.
        kind = error.sqlite_errorcode & 0xFF
        if kind == sqlite3.SQLITE_NOTADB:
            raise InputError(foreign) from None
        if kind in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
            raise InputError(f"The checkpoint {path} is damaged: {error}. {_ADVICE}") from None
        raise InputError(
            f"The checkpoint {path} cannot be written: {error}. Keep it, as no sweep in it is "
            "lost. Once the disk has room and the file is free, the same call goes on from there."
        ) from None


def _fingerprint(flight: Flight) -> str:
    model, data = flight.prediction.model, flight.data
    kinds = (model.antenna.kind, model.method.kind, model.attributes(), flight.prediction.port)
    names = (
        flight.free,
        flight.shared,
        flight.shares_response,
        list(flight.inputs),
        list(flight.spreads),
    )
    layout = (record_type(flight), data.channels, data.phase_error_is_angle)
    digest = sha256(repr((__version__, kinds, names, layout)).encode())
    arrays = (data.frequency, data.values, data.uncertainty, flight.zeros, flight.damage)
    for array in (*arrays, *flight.inputs.values(), *flight.spreads.values()):
        digest.update(np.ascontiguousarray(array).tobytes())
    return digest.hexdigest()
