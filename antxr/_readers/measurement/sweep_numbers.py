"""Tells which rows of a table make one sweep."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..hints import Reading

_KEYS = ("sweep", "time", "altitude", "angle", "azimuth", "magnetic_field")
_JOIN_TOLERANCE = 0.1

Arrays = Mapping[str, np.ndarray]


def without_joins(
    reading: Reading, frequency: np.ndarray, values: Arrays, labels: Arrays
) -> tuple[np.ndarray, Arrays, Arrays]:
    """Where two segments of a sweep meet, both hold the same frequency. One row is kept."""
    repeats = np.flatnonzero(frequency[1:] == frequency[:-1]) + 1
    if not repeats.size or 3 * len(repeats) > len(frequency):
        return frequency, values, labels
    before = frequency[np.maximum(repeats - 2, 0)] - frequency[repeats]
    after = frequency[np.minimum(repeats + 1, len(frequency) - 1)] - frequency[repeats]
    # A sweep that turns back is a second sweep.
    is_join = before * after <= 0
    for name in ("sweep", "time", "altitude"):
        if name in labels and not _is_of_points(name, labels[name]):
            is_join &= labels[name][repeats] == labels[name][repeats - 1]
    joins = repeats[is_join]
    if not joins.size:
        return frequency, values, labels
    measured = next(iter(values.values()))
    first, second = measured[joins - 1], measured[joins]
    differing = abs(first - second) > _JOIN_TOLERANCE * np.maximum(abs(first), abs(second))
    if differing.any():
        raise reading.error(
            f"the frequency {frequency[joins[differing][0]]:g} Hz is repeated, with values that "
            f"differ by over {_JOIN_TOLERANCE:.0%}. If they belong to two sweeps, number those "
            "in a column. Remove one of the two rows only if it is wrong."
        )
    reading.assume(
        f"{len(joins)} rows repeat the frequency before them, as at {frequency[joins[0]]:g} Hz "
        "where segments join, and are left out"
    )
    kept = np.delete(np.arange(len(frequency)), np.where(np.isnan(first), joins - 1, joins))
    values, labels = ({name: each[kept] for name, each in d.items()} for d in (values, labels))
    return frequency[kept], values, labels


def _is_of_points(name: str, label: np.ndarray) -> bool:
    """A label that changes with each row is the time of a point, not of a sweep."""
    return name != "sweep" and 2 * pd.Series(label, copy=False).nunique() > len(label)


def sweep_numbers(
    reading: Reading, frequencies: np.ndarray, column: np.ndarray, labels: Arrays
) -> np.ndarray:
    """Each row's sweep, counted from 0 in the file's order. `column` indexes `frequencies`."""
    keys, codes = [], []
    for name in (name for name in _KEYS if name in labels):
        code, distinct = pd.factorize(labels[name], size_hint=1000)
        if len(distinct) < 2:
            continue
        keys.append(name)
        if name != "sweep" and 2 * len(distinct) > len(code) and len(frequencies) > 1:
            continue
        is_place = name in _KEYS[:3]
        if is_place and (code < 0).any():
            raise reading.error(
                f"{np.count_nonzero(code < 0)} rows have no {name}. Fill it in on every row."
            )
        if is_place and not _repeats(code * len(frequencies) + column):
            return code
        codes.append(code)
    if len(frequencies) == len(column):
        return np.zeros(len(column), dtype=int)

    joint = np.zeros(len(column), dtype=int)
    for code in codes:
        joint = pd.factorize(joint * (code.max() + 2) + code + 1)[0]
    # An angle that drifts through a sweep must not cut it up.
    is_of_sweeps = codes and 2 * len(column) > (joint.max() + 1) * len(frequencies)
    if is_of_sweeps and not _repeats(joint * len(frequencies) + column):
        return joint
    if 3 * np.count_nonzero(np.diff(column) == 0) > len(column) and len(frequencies) > 1:
        reading.assume("frequencies are read several times in a row: each reading is a sweep")
        joint = joint if is_of_sweeps else np.zeros_like(joint)
        reading_number = pd.Series(column).groupby([joint, column]).cumcount().to_numpy()
        return pd.factorize(joint * len(column) + reading_number)[0]
    return _by_repeats(reading, frequencies, column, joint, bool(keys))


def _repeats(codes: np.ndarray) -> bool:
    return not np.all(codes[1:] > codes[:-1]) and len(np.unique(codes)) < len(codes)


def _by_repeats(
    reading: Reading, frequencies: np.ndarray, column: np.ndarray, label: np.ndarray, has_keys: bool
) -> np.ndarray:
    """A sweep ends where a frequency comes again, or where a label of whole sweeps changes."""
    n = len(frequencies)
    changes = np.diff(label, prepend=label[0]) != 0
    changes &= 2 * len(column) > (np.count_nonzero(changes) + 1) * n
    if not changes.any() and np.array_equal(column[n:], column[:-n]) and not _repeats(column[:n]):
        starts = np.arange(n, len(column), n)
    else:
        found, seen = [], set[int]()
        for row, (each, changed) in enumerate(zip(column.data, changes.data, strict=True)):
            if changed or each in seen:
                found.append(row)
                seen = set()
            seen.add(each)
        starts = np.array(found, dtype=int)
    lengths = np.diff(starts, prepend=0, append=len(column))
    # A flight can end in mid-sweep; without labels, a short sweep is more likely a repeated row.
    is_labelled = np.append(True, changes[starts]) & np.append(changes[starts], True)
    short = (lengths < (0.9 if has_keys else 1) * n) & ~is_labelled
    if np.any(short[:-1] if has_keys else short):
        repeated = frequencies[column[starts[~changes[starts]][0]]]
        raise RepeatedFrequencyError(f"the frequency {repeated:g} Hz is repeated")
    note = "; its time and place are the means over its rows" if has_keys else ""
    reading.assume(f"a new sweep starts where the frequencies repeat{note}")
    return np.arange(len(lengths)).repeat(lengths)


class RepeatedFrequencyError(InputError):
    """Its advice depends on the kind of file."""
