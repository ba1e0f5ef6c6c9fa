"""Synthetic sweeps of the DELTA probe, made on a finer mesh than a fit uses."""

from functools import cache

import numpy as np
import xarray as xr

import antxr as ax

BAND = np.linspace(0.3e6, 10.3e6, 257)
DENSITY = 2e11
PLASMA = {"electron_density": DENSITY, "collision_frequency": 1e5, "magnetic_field": 5e-5}
ANTENNA = {"angle": 45, "sheath": 0.01, "shunt_capacitance": 8e-12}
GUESS = {"electron_density": 3e10, "collision_frequency": 2e4, "sheath": 0.004}
THREE = list(GUESS)
FOUR = [*THREE, "shunt_capacitance"]
PHYSICS = {"time_convention": "exp(-i*omega*t)"}
QUANTITIES = {
    "impedance": np.asarray,
    "impedance_magnitude": np.abs,
    "impedance_phase": lambda z: np.angle(z, deg=True),
    "resistance": np.real,
    "reactance": np.imag,
}


def probe(**changes):
    values = ANTENNA | PLASMA | changes
    plasma = ax.ColdPlasma(**{name: values.pop(name) for name in PLASMA})
    return ax.preset("delta-probe", **values), plasma


def guess(**changes):
    return probe(**(GUESS | changes))


def solved(band=BAND, n_segments=48, variable="impedance", **changes):
    method = ax.Galerkin(n_segments)
    return ax.solve(*probe(**changes), band, method=method, outputs="impedance")[variable].values


exact = cache(solved)


def noisy(values, seed=0, noise=0.01, copies=None):
    shape = values.shape if copies is None else (copies, len(values))
    real, imaginary = noise * np.random.default_rng(seed).normal(size=(2, *shape))
    return values * (1 + real + 1j * imaginary)


def spiked(values, seed=0):
    """Four points of each sweep tripled."""
    result, rng = values.copy(), np.random.default_rng(seed)
    for sweep in np.atleast_2d(result):
        sweep[rng.choice(len(sweep), 4, replace=False)] *= 3
    return result


def measured(values, quantity="impedance_magnitude", band=BAND, dim="sweep", **attrs):
    dims = (dim, "frequency")[-values.ndim :]
    data = {quantity: (dims, QUANTITIES[quantity](values), attrs)}
    return xr.Dataset(data, {"frequency": band}, PHYSICS)


def fitted(data, start, **options):
    return ax.fit(data, *start, warn=False, **options)


def error(ds, truth=DENSITY):
    return ds.electron_density / truth - 1


def in_sigmas(ds, truth=DENSITY):
    """With the noise and the systematic error together."""
    total = np.hypot(ds.electron_density_std, ds.electron_density_systematic)
    return abs(ds.electron_density - truth) / total


def assert_honest(ds, is_trusted, truth=DENSITY):
    """The stated error covers the truth, trusted or not, and the verdict is the expected one."""
    assert in_sigmas(ds, truth) < 3
    assert ds.trusted == is_trusted, ds.reason.item()
    if is_trusted:
        assert abs(error(ds, truth)) < 0.05
