"""The cost of importing antxr, and of its first solve."""

import compileall
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import antxr as ax

from .measure import Figure, in_new_process

_TIMED = """
from time import perf_counter as now
start = now()
import {module} as ax
imported = now()
{work}
print(imported - start, now() - imported)
"""
_WORK = [
    ("xarray", ""),
    ("antxr", "ax.solve(ax.Dipole(10, 1e-3), ax.ColdPlasma(1e9, 5e-5), 1e5)"),
    ("antxr", "ax.solve(ax.Dipole(10, '1 mm'), ax.ColdPlasma('1e3 cm^-3', 5e-5), '100 kHz')"),
]


def figures() -> Iterator[Figure]:
    # As pip does on installing, and has done for xarray; an editable install may lack it.
    compileall.compile_dir(Path(ax.__file__).parent, quiet=1)
    codes = [_TIMED.format(module=module, work=work) for module, work in _WORK]
    rounds = [[in_new_process(code) for code in codes] for _ in range(9)]
    (theirs, _), (mine, plain), (_, with_units) = np.median(rounds, axis=0)
    detail = f"{mine:.2f} s, {theirs:.2f} s"
    yield Figure(
        "import antxr, over import xarray", mine / theirs, "× time", at_most=1.3, detail=detail
    )
    yield Figure("First solve", plain, "s", at_most=0.5)
    yield Figure("First solve, with units as text", with_units, "s", at_most=0.5)
