"""One fit against three sweeps of NEC-2, and a flight's fit against `solve`."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from numpy.testing import assert_allclose
from threadpoolctl import threadpool_limits

import antxr as ax

from . import baselines
from .measure import Figure, in_new_process, in_turns, seconds

FREE = ("electron_density", "collision_frequency", "sheath")
_ALONE = """
from benchmarks.fitting import cases
from benchmarks.measure import peak_memory, seconds
print(seconds(next(cases({}))[1]))
print(peak_memory() / 1e6)
"""


def figures() -> Iterator[Figure]:
    fit = partial(
        ax.fit,
        ax.read_measurement(ax.examples()["synthetic-spectrum"]),
        ax.preset("delta-probe", angle=45, sheath=0.003),
        ax.ColdPlasma(30 * 1.2e11, 5e-5, collision_frequency=1e4),
        free=FREE,
        warn=False,
    )
    assert_allclose(fit().electron_density, 1.2e11, rtol=0.01)
    mine, sweep = in_turns(fit, partial(baselines.nec_dipole, 200))
    name, detail = "Fit of 200 synthetic points, in PyNEC sweeps", f"{mine:.2f} s, {sweep:.2f} s"
    yield Figure(name, mine / sweep, "sweeps", at_most=3, detail=detail)
    yield from flight(200, 257)
    yield from flight(80, 180)
    yield from misfit()
    yield from warm()
    (short, small), (long, large) = (in_new_process(_ALONE.format(each)) for each in (40, 160))
    detail = f"{short:.0f} s, {long:.0f} s"
    yield Figure("From 40 to 160 sweeps", long / short, "× time", at_most=5, detail=detail)
    detail = f"peaks of {small:.0f} and {large:.0f} MB"
    yield Figure("Memory for each further sweep", (large - small) / 0.12, "kB", detail=detail)


def flight(n_sweeps: int, n_points: int) -> Iterator[Figure]:
    for (solve, fit), n_shared, most in zip(
        cases(n_sweeps, n_points), (0, 2), (15, 30), strict=True
    ):
        with threadpool_limits(1):
            before, mine, after = seconds(solve), seconds(fit), seconds(solve)
        name = f"Fit of {n_sweeps} × {n_points} points, 3 free and {n_shared} shared, in solves"
        unit = (before + after) / 2
        detail = f"{mine:.0f} s, {unit:.1f} s"
        yield Figure(name, mine / unit, "solves", at_most=most, detail=detail)


def misfit() -> Iterator[Figure]:
    """Sweeps from Balmain's formula, against those of the fitted model.

    The cause of a misfit is sought in three sweeps at most, so a lone sweep is the worst case.
    """
    band = np.linspace(0.3e6, 10.3e6, 257)
    probe = ax.preset("delta-probe", angle=45, sheath=0.01, shunt_capacitance=8e-12)
    density = xr.DataArray(np.geomspace(5e10, 5e11, 21), dims="time")
    plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=1e5)
    made = ax.solve(probe, plasma, band, outputs="impedance").reset_coords(drop=True)
    noise = 1 + 0.01 * np.random.default_rng(0).normal(size=made.impedance.shape)
    guess = ax.ColdPlasma(1e10, 5e-5, collision_frequency=3e4)

    def fit(name: str, groups: list[int] | list[slice]) -> None:
        data = (noise * abs(made[name])).to_dataset(name="impedance_magnitude")
        for group in groups:
            ax.fit(data.isel(time=group), probe, guess, free=FREE, warn=False)

    alone, together = list(range(0, 21, 4)), [slice(None)]
    for where, groups, count in (("alone", alone, 6), ("in a flight of 21", together, 21)):
        works = (partial(fit, name, groups) for name in ("impedance_theory", "impedance"))
        with threadpool_limits(1):
            wrong, right = in_turns(*works, rounds=3)
        name, detail = f"A misfitted sweep, {where}", f"{wrong / count:.2f}, {right / count:.2f} s"
        yield Figure(name, wrong / right, "× time", at_most=2, detail=detail)


def warm(n_noise: int = 200, n_field: int = 4) -> Iterator[Figure]:
    """Synthetic days of noise and flights in a field, each with a ripple that the model lacks."""
    rng, recipe = np.random.default_rng(0), ax.Recipe.read("wind-tnr")

    def ratio(
        name: str,
        solve: Callable[[], xr.Dataset],
        quantity: str,
        fit: Callable[..., xr.Dataset],
        most: int,
    ) -> Figure:
        made = solve()
        values = abs(made["impedance" if quantity != "voltage_noise" else quantity])
        errors = 0.04 * np.sin(3 * np.log(made.frequency.values)) + 0.02 * rng.normal(
            size=values.shape
        )
        data = (values.reset_coords(drop=True) * (1 + errors)).to_dataset(name=quantity)
        with threadpool_limits(1):
            unit, mine = seconds(solve), seconds(partial(fit, data, warn=False))
        return Figure(
            name, mine / unit, "solves", at_most=most, detail=f"{mine:.0f} s, {unit:.1f} s"
        )

    def along(low: float, high: float, count: int) -> xr.DataArray:
        return xr.DataArray(np.geomspace(low, high, count), dims="time")

    antenna, start, channels = recipe.antenna(), recipe.medium(), 6e3 * 2 ** (np.arange(64) / 16)
    wind = replace(start, electron_density=along(6e6, 2e7, n_noise))
    yield ratio(
        f"Fit of {n_noise} noise spectra, 6 free, in solves",
        partial(ax.solve, antenna, wind, channels, outputs="impedance"),
        "voltage_noise",
        partial(
            ax.fit,
            antenna=antenna,
            medium=start,
            instrument=recipe.instrument(),
            **recipe.fit_options(),
        ),
        15,
    )
    probe = ax.preset("delta-probe", angle=45, sheath=0.01, shunt_capacitance=8e-12)
    plasma = ax.WarmPlasma(
        along(6e10, 5e11, n_field), 5e-5, along(1000, 2000, n_field), collision_frequency=1e5
    )
    guess = ax.WarmPlasma(1e10, 5e-5, 1200, collision_frequency=3e4)
    yield ratio(
        f"Fit of {n_field} warm sweeps in a field, 4 free, in solves",
        partial(ax.solve, probe, plasma, np.linspace(0.3e6, 10.3e6, 257), outputs="impedance"),
        "impedance_magnitude",
        partial(ax.fit, antenna=probe, medium=guess, free=(*FREE, "electron_temperature")),
        20,
    )


def cases(
    n_sweeps: int, n_points: int = 257
) -> Iterator[tuple[Callable[[], object], Callable[[], None]]]:
    """A flight's solve and its fit: calibrated, and then with the gain and the shunt shared.

    The data are synthetic magnitudes of a spinning probe, up through a layer and down, with 1 %
    noise.
    """
    time = xr.DataArray(np.linspace(0, 1, n_sweeps), dims="time")
    density, angle = 3e10 * 20 ** np.sin(np.pi * time), 50 + 30 * np.sin(0.7 * n_sweeps * time)
    probe = partial(ax.preset, "delta-probe", angle=angle)
    plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=1e5)
    band = np.linspace(0.3e6, 10.3e6, n_points)
    solve = partial(
        ax.solve, probe(sheath=0.01, shunt_capacitance=8e-12), plasma, band, outputs="impedance"
    )
    warnings.simplefilter("ignore", ax.ValidityWarning)
    exact = abs(solve().impedance).reset_coords(drop=True)
    noise = 1 + 0.01 * np.random.default_rng(0).normal(size=exact.shape)
    guess = ax.ColdPlasma(1e10, 5e-5, collision_frequency=3e4)

    for shared, gain, shunt in (
        ((), 1, 8e-12),
        (("gain", "shunt_capacitance"), 0.37, 3e-12),
    ):
        data = (gain * noise * exact).to_dataset(name="impedance_magnitude")
        start = probe(sheath=0.005, shunt_capacitance=shunt)

        def fit(
            data: xr.Dataset = data, start: ax.Monopole = start, shared: tuple[str, ...] = shared
        ) -> None:
            ds = ax.fit(data, start, guess, free=FREE, shared=shared)
            assert ds.trusted.mean() > 0.95
            assert_allclose(ds.electron_density, density, rtol=0.01)

        yield solve, fit
