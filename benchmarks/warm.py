"""`solve` in a warm plasma, at its default mesh, with its set-up and its error estimate."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import antxr as ax

from . import baselines
from .measure import Figure, in_new_process, in_turns
from .sweeps import band

_NEC_POINTS = 50
_FIELD = 4.6e-5


def spectrum(
    count: int, field: float, angle: Any = 45, density: Any = 2e11, outputs: str = "impedance"
) -> xr.Dataset:
    probe = ax.preset("delta-probe", angle=angle, sheath=0.0116)
    plasma = ax.WarmPlasma(density, field, "0.1 eV", collision_frequency=3e3)
    return ax.solve(probe, plasma, band(count), outputs=outputs)


def figures() -> Iterator[Figure]:
    spectrum(2, _FIELD)  # loads the compiled loops
    yield _against_nec("in a field", 500, _FIELD, 2)
    yield _against_nec("without a field", 5000, 0, 10)
    works = {
        "Four times the frequencies, over 500": partial(spectrum, 2000, _FIELD),
        "Eight angles, over one": partial(spectrum, 500, _FIELD, np.linspace(10, 80, 8)),
        "Eight densities, over one": partial(spectrum, 500, _FIELD, 45, np.linspace(1e11, 3e11, 8)),
        "All outputs, over the impedance alone": partial(spectrum, 500, _FIELD, outputs="all"),
    }
    single, *times = in_turns(partial(spectrum, 500, _FIELD), *works.values(), rounds=3)
    for name, time in zip(works, times, strict=True):
        yield Figure(name, time / single, "× time", detail=f"{time:.2f} s")
    (peak,) = in_new_process(
        "import warnings; warnings.simplefilter('ignore')\n"
        "from benchmarks import measure, warm\n"
        f"warm.spectrum(2000, {_FIELD}, [20, 45, 70]), warm.spectrum(20_000, 0)\n"
        "print(measure.peak_memory())"
    )
    yield Figure(
        "Peak memory: 6,000 points in a field, 20,000 without", peak / 1e6, "MB", at_most=1000
    )


def _against_nec(where: str, count: int, field: float, target: float) -> Figure:
    mine, other = in_turns(
        partial(spectrum, count, field), partial(baselines.nec_dipole, _NEC_POINTS)
    )
    mine, other = mine / count, other / _NEC_POINTS
    detail = f"{1e3 * mine:.2f} ms, {1e3 * other:.1f} ms a point"
    name = f"Warm, {where}, {count:,} points, against PyNEC"
    return Figure(name, other / mine, "× faster", at_least=target, detail=detail)
