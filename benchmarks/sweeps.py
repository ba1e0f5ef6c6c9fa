"""`solve` against a closed form, NEC-2 and a plain loop. Every point is another medium."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax

from . import baselines
from .measure import Figure, in_turns

# The slow baselines take the same time for every point, so a sample of them is timed.
_NEC_POINTS = 50
_LOOP_POINTS = {"impedance": 2000, "all": 100}


def band(count: int) -> np.ndarray:
    """Through the gyro, plasma and upper-hybrid frequencies."""
    return np.linspace(0.3e6, 10.3e6, count)


def probe_spectrum(
    frequency: np.ndarray, sheath: float = 0, resistance: float | None = None
) -> xr.Dataset:
    antenna = ax.Dipole(1.2, 0.0075, angle=45, sheath=sheath, sheath_resistance=resistance)
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
    return ax.solve(antenna, plasma, frequency, outputs="impedance")


def rod_sweep(etas: np.ndarray, outputs: str) -> xr.Dataset:
    rod, method = ax.Rod(10, 1e-3), ax.Collocation(30)
    return ax.solve(rod, ax.Medium(1, etas), 1e5, method=method, outputs=outputs)


def figures() -> Iterator[Figure]:
    yield _against_balmain()
    yield from map(_against_nec, (500, 20_000))
    yield _conducting_sheath()
    yield _against_loop(10**5, "impedance", 50)
    yield _against_loop(2000, "all", 10)


def _against_balmain() -> Figure:
    frequency = band(10**6)
    ours = partial(probe_spectrum, frequency)
    theirs = partial(baselines.balmain, 1.2, 0.0075, 45, 1e11, 5e-5, 2e4, frequency)
    assert_allclose(ours().impedance_theory, theirs(), rtol=1e-4)
    mine, other = in_turns(ours, theirs)
    name, detail = "Galerkin, 10⁶ points, over Balmain", f"{mine:.2f} s, {other:.3f} s"
    return Figure(name, mine / other, "× time", at_most=8, detail=detail)


def _against_nec(count: int) -> Figure:
    assert_allclose(baselines.nec_dipole(1)[0].imag, -46939, rtol=1e-3)
    mine, other = in_turns(
        partial(probe_spectrum, band(count), 0.01), partial(baselines.nec_dipole, _NEC_POINTS)
    )
    mine, other = mine / count, other / _NEC_POINTS
    name = f"Galerkin with a sheath, {count:,} points, against PyNEC"
    detail = f"{1e6 * mine:.0f} µs, {1e3 * other:.1f} ms a point"
    return Figure(name, other / mine, "× faster", at_least=40, detail=detail)


def _conducting_sheath() -> Figure:
    spectrum = partial(probe_spectrum, band(20_000), 0.01)
    mine, other = in_turns(partial(spectrum, 5e4), spectrum)
    name, detail = (
        "A conducting sheath, 20,000 points, over a lossless one",
        f"{mine:.2f} s, {other:.2f} s",
    )
    return Figure(name, mine / other, "× time", at_most=1.5, detail=detail)


def _against_loop(count: int, outputs: str, target: int) -> Figure:
    random = np.random.default_rng(0)
    etas = 10 ** random.uniform(-2, 3, count) * (random.choice([-1, 1], count) + 0.01j)
    sample = etas[: _LOOP_POINTS[outputs]]
    theirs = partial(baselines.collocation_loop, 10, 1e-3, sample, 1e5, 30, outputs == "all")
    ds = rod_sweep(sample, outputs)
    for name, values in zip(("impedance", "potential", "condition_number"), theirs(), strict=False):
        assert_allclose(ds[name], values, rtol=1e-7)
    mine, other = in_turns(partial(rod_sweep, etas, outputs), theirs)
    mine, other = mine / count, other / len(sample)
    name = f"Collocation, {count:,} media, {outputs}, against a loop"
    detail = f"{1e6 * mine:.3g} µs, {1e6 * other:.0f} µs a point"
    return Figure(name, other / mine, "× faster", at_least=target, detail=detail)
