"""Prints the table of docs/validation.md: make audit ARGS="--seed 7 --points 2000"."""

import argparse
import json
import os
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import antxr as ax
from benchmarks.release import released

from .cases import POINTS_EACH, REGIMES, drawn_case
from .verdicts import OUTPUTS, WRONG, judged_points, solved, summary

_LEAST_COVERED, _MOST_MORE_FLAGS = 0.98, 0.05


def main():
    parser = argparse.ArgumentParser(description=sys.modules[__package__].__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--points", type=int, default=2000)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--csv", type=Path, help="also write every point to this file")
    parser.add_argument("--flags-only", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    numbers = range(-(-options.points // POINTS_EACH))
    work = _flags if options.flags_only else judged_points
    ignore_flags = partial(warnings.simplefilter, "ignore", ax.ValidityWarning)
    with ProcessPoolExecutor(options.processes, initializer=ignore_flags) as pool:
        cases = pool.map(partial(work, options.seed), numbers)
        if options.flags_only:
            return print(json.dumps([flag for flags in cases for flag in flags]))
        points = pd.concat(_counted(cases, len(numbers)), ignore_index=True)
    points["released flag"] = _flags_of_release()
    if options.csv:
        points.to_csv(options.csv, index=False)
    print(_table(points))
    whole = summary(points)
    more_flags = whole["flagged"] - whole["flagged in the release"]
    sys.exit(
        bool(whole["worst"] > WRONG or whole["broken laws"])
        or bool(whole["covered"] < _LEAST_COVERED or more_flags > _MOST_MORE_FLAGS)
    )


def _counted(cases, total):
    for done, case in enumerate(cases, start=1):
        print(f"\r{done} of {total} cases", end="\n" * (done == total), file=sys.stderr)
        yield case


def _flags(seed, number):
    return solved(drawn_case(seed, number), outputs="impedance").quality_flag.values.tolist()


def _flags_of_release():
    """The same cases' flags from the last release, which runs this script in its own folder."""
    with released() as folder:
        if folder is None:
            return float("nan")
        root = Path(__file__).parents[2]
        command = [sys.executable, "-m", __package__, *sys.argv[1:], "--flags-only"]
        environment = os.environ | {"PYTHONPATH": str(root)}
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def _table(points):
    rows = {name: summary(points[points["regime"] == name]) for name in REGIMES}
    rows |= {name: summary(some) for name, some in points.groupby("group")}
    rows |= {name: summary(points.dropna(subset=name), [name]) for name in OUTPUTS}
    rows["**all**"] = summary(points)
    lines = [
        "| | Points | Flagged | In the last release | Unchecked | Median error | Worst unflagged "
        "| Within twice the estimate | Broken laws |",
        "|---" * 9 + "|",
    ]
    for name, row in rows.items():
        lines.append(
            f"| {name} | {row['points']} | {100 * row['flagged']:.1f} % "
            f"| {100 * row['flagged in the release']:.1f} % | {row['unchecked']} "
            f"| {100 * row['median']:.2f} % | {100 * row['worst']:.1f} % "
            f"| {100 * row['covered']:.1f} % | {row['broken laws']} |"
        )
    return "\n".join(lines)


if __name__ == "__main__":
    main()
