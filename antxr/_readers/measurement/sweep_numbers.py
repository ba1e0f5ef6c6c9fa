"""Tells which rows of a table make one sweep."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._results.variables import is_known
from ..hints import Reading

_KEYS = ("sweep", "time", "altitude", "angle", "azimuth", "magnetic_field")
_JOIN_TOLERANCE = 0.1

Named = dict[str, np.ndarray]
Points = tuple[np.ndarray, Named, Named]  # frequencies, measured values and labels
Refusal = Callable[[str], Exception]  # makes the error for a repeat, with advice to suit the file


def flat(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return values.ravel() if values.shape == shape else np.broadcast_to(values, shape).ravel()


def selected(frequency: np.ndarray, values: Named, labels: Named, shape: Any, rows: Any) -> Points:
    """These rows of each array, once it is broadcast to `shape` and flattened."""
    values, labels = ({k: flat(x, shape)[rows] for k, x in d.items()} for d in (values, labels))
    return flat(frequency, shape)[rows], values, labels


def without_joins(reading: Reading, frequency: np.ndarray, values: Named, labels: Named) -> Points:
    """Keeps one reading of a frequency that a sweep holds, or at which two of its segments join."""
    repeats = np.flatnonzero(frequency[1:] == frequency[:-1]) + 1
    n_held = np.count_nonzero(np.diff(repeats, prepend=-1) > 1)
    # If most frequencies are read several times, that is how the instrument works.
    if not n_held or 2 * n_held > len(frequency) - len(repeats):
        return frequency, values, labels
    held = frequency[repeats]
    before = frequency[np.maximum(repeats - 2, 0)]
    after = frequency[np.minimum(repeats + 1, len(frequency) - 1)]
    # A sweep that turns back, and does not start again from the beginning, is a second sweep.
    starts_again = (after == frequency[0]) & (after != before)
    is_join = ((before - held) * (after - held) <= 0) | starts_again
    for name in labels.keys() & _KEYS[:3]:
        # A label that changes with each row belongs to a point, and not to a sweep.
        if name == "sweep" or 2 * pd.Series(labels[name], copy=False).nunique() <= len(frequency):
            is_join &= labels[name][repeats] == labels[name][repeats - 1]
    joins = repeats[is_join]
    if not joins.size:
        return frequency, values, labels
    measured = next(iter(values.values()))
    first, second = measured[joins - 1], measured[joins]
    differing = abs(first - second) > _JOIN_TOLERANCE * np.maximum(abs(first), abs(second))
    if not reading.choice("repeats", ["first"]) and differing.any():
        problem = f"the frequency {frequency[joins[differing][0]]:g} Hz is repeated, with values "
        problem += f"that differ by over {_JOIN_TOLERANCE:.0%}. If they are of two sweeps, number "
        raise reading.needs(
            "repeats", f"{problem}those. Or is the first the one to keep?", ["first"]
        )
    where = f"as at {frequency[joins[0]]:g} Hz where a sweep is held or its segments join"
    reading.assume(f"{len(joins)} rows repeat the frequency before them, {where}, and are left out")
    # Each point keeps the first of its readings that is not missing.
    point = np.cumsum(~np.isin(np.arange(len(frequency)), joins))
    kept = pd.Series(~np.isnan(measured)).groupby(point).idxmax().to_numpy()
    return selected(frequency, values, labels, frequency.shape, kept)


def sweep_numbers(
    reading: Reading, frequencies: np.ndarray, column: np.ndarray, labels: Named, refusal: Refusal
) -> np.ndarray:
    """Each row's sweep, from 0. `column` is the index of each row's frequency in `frequencies`.

    No sweep has a frequency twice. Rows are grouped by the first of these that achieves that: their
    number, time or place; a label or a title; the count of each reading; the order of the rows.
    """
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
            raise reading.error(f"{np.sum(code < 0)} rows have no {name}. Fill it in on every row.")
        if is_place and is_distinct(code * len(frequencies) + column):
            return code
        codes.append(code)
    if len(frequencies) == len(column):
        return np.zeros(len(column), dtype=int)

    joint = np.zeros(len(column), dtype=int)
    for code in codes:
        joint = pd.factorize(joint * (code.max() + 2) + code + 1)[0]
    # An angle that drifts through a sweep must not cut it up.
    is_of_sweeps = codes and 2 * len(column) > (joint.max() + 1) * len(frequencies)
    if is_of_sweeps and is_distinct(joint * len(frequencies) + column):
        return joint
    group = joint if is_of_sweeps else np.zeros_like(joint)
    steps = np.sign(np.diff(column, prepend=column[0]))
    parts = [pd.factorize(each)[0] + 1 for name, each in labels.items() if not is_known(name)]
    if (
        keys
    ):  # A record with times may start in mid-sweep, and is parted where the sweep flies back.
        parts.append(np.cumsum(steps * np.sign(steps.sum()) < 0))
    note = "; its time and place are the means over its rows" if keys else ""
    for part in parts:
        if (sweep := _parted(group, part, column, len(frequencies))) is not None:
            reading.assume(f"a new sweep starts where the frequencies repeat{note}")
            return sweep
    if 3 * np.count_nonzero(steps[1:] == 0) > len(column) and len(frequencies) > 1:
        run_lengths = np.diff(np.flatnonzero(steps), prepend=0, append=len(column))
        if run_lengths.max() > 2 * np.median(run_lengths) and not is_distinct(column[steps != 0]):
            raise refusal("some frequencies are read more often than others. Set the sweeps apart.")
        reading.assume("frequencies are read several times in a row: each reading is a sweep")
        reading_number = pd.Series(column).groupby([group, column]).cumcount().to_numpy()
        return pd.factorize(group * len(column) + reading_number)[0]
    reading.assume(f"a new sweep starts where the frequencies repeat{note}")
    return _by_repeats(frequencies, column, joint, bool(keys), refusal)


def _parted(group: np.ndarray, part: np.ndarray, column: np.ndarray, n: int) -> np.ndarray | None:
    """Splits each group of rows by `part`. None unless that gives the fewest possible sweeps."""
    sweep = pd.factorize(group * (part.max() + 1) + part)[0]
    if 2 * len(column) <= (sweep.max() + 1) * n or not is_distinct(sweep * n + column):
        return None
    counts = np.bincount(group * n + column, minlength=(group.max() + 1) * n).reshape(-1, n)
    return sweep if sweep.max() + 1 == counts.max(axis=1).sum() else None


def is_distinct(values: np.ndarray) -> bool:
    """Whether no value is missing, and none comes twice."""
    index = pd.Index(values, copy=False)
    return bool(np.all(values[1:] > values[:-1]) or index.is_unique) and not index.hasnans


def _by_repeats(
    frequencies: np.ndarray, column: np.ndarray, label: np.ndarray, has_keys: bool, refusal: Refusal
) -> np.ndarray:
    """Each row's sweep, where a new one starts when a frequency recurs or the label changes."""
    n = len(frequencies)
    changes = np.diff(label, prepend=label[0]) != 0
    changes &= 2 * len(column) > (np.count_nonzero(changes) + 1) * n
    if not changes.any() and np.array_equal(column[n:], column[:-n]) and is_distinct(column[:n]):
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
        advice = "Remove the row if it is a copy; or else set the sweeps apart."
        raise refusal(f"the frequency {repeated:g} Hz is repeated. {advice}")
    return np.arange(len(lengths)).repeat(lengths)
