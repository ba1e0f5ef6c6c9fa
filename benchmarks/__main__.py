"""Prints every figure beside its target. Name groups to run only those: make bench ARGS=sweeps"""

import os
import platform
import sys
import warnings
from importlib import import_module

import numpy as np

import antxr as ax

GROUPS = (
    "sweeps",
    "warm",
    "scaling",
    "startup",
    "streaming",
    "structures",
    "reading",
    "fitting",
    "catalog",
    "plotting",
    "dashboard",
)


def main(groups: list[str]) -> None:
    if unknown := set(groups) - set(GROUPS):
        sys.exit(f"Unknown group {unknown.pop()!r}. Choose from: {', '.join(GROUPS)}.")
    warnings.simplefilter("ignore", ax.ValidityWarning)
    print(
        f"antxr {ax.__version__}, Python {platform.python_version()}, NumPy {np.__version__}, "
        f"{platform.machine()}, {os.cpu_count()} cores"
    )
    for group in groups or GROUPS:
        print(f"\n{group}")
        for figure in import_module(f"benchmarks.{group}").figures():
            print(f"  {figure}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
