"""The antennas, plasmas and files that the dashboard's tests share."""

from functools import cache

import numpy as np
import pandas as pd

import antxr as ax

BAND = np.linspace(0.3e6, 10.3e6, 20)
SMALL = {"num": 20, "electrons": "cold"}
"""An address of the Explore view that solves `probe()`."""
COARSE = {"view": "structure", "start": "4 MHz", "num": 6, "n_panels": 100, "n_pieces": 8}
MEASURED_BAND = np.linspace(1e6, 8e6, 60)
LOSSY = {"collision_frequency": "5e5"}
PLASMA = ax.ColdPlasma(1.5e11, 5e-5, collision_frequency=5e5)
PROBE = ax.preset("delta-probe", angle=45, sheath=0.005)
NOISE_BAND = np.geomspace(8e3, 9e4, 57)
NOISE_DENSITIES = np.array([6e6, 9e6, 1.4e7])


def probe(density=1e11, frequency=BAND, angle=45, **options):
    plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=2e4)
    return ax.solve(ax.preset("delta-probe", angle=angle), plasma, frequency, **options)


def warm_probe(frequency=BAND, temperature="0.1 eV", halo=(), **options):
    plasma = ax.WarmPlasma(1e11, 5e-5, temperature, collision_frequency=2e4, **dict(halo))
    return ax.solve(ax.preset("delta-probe", angle=45), plasma, frequency, **options)


def example(name):
    return ax.read_measurement(ax.examples()[name])


def long_flight(count):
    flight = example("synthetic-flight")
    rows = np.arange(count) % flight.sizes["altitude"]
    heights = "altitude", 1e5 + 1e3 * np.arange(count), {"units": "m"}
    return flight.isel(altitude=rows).assign_coords(altitude=heights)


@cache
def flight_fit():
    """Three sweeps, of which the middle one is dropped."""
    flight = example("synthetic-flight").isel(altitude=[2, 5, 8])
    flight["impedance_magnitude"][1] = 1.0
    antenna = ax.preset("delta-probe", angle=45, sheath=0.01)
    return ax.fit(flight, antenna, ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4), warn=False)


def reading(antenna=PROBE, medium=PLASMA, **options):
    """With exp(+jωt), as an instrument has it."""
    ds = ax.solve(antenna, medium, MEASURED_BAND, outputs="impedance", **options)
    return ds.impedance.values.conj()


def noisy(values):
    return values * (1 + np.random.default_rng(1).normal(0, 1e-3, (len(values), 2)) @ [1, 1j])


def csv(**columns):
    headings = {"R": "R (ohm)", "X": "X (ohm)", "size": "|Z| (ohm)"}
    table = {headings[key]: each for key, each in columns.items()}
    return pd.DataFrame({"frequency (Hz)": MEASURED_BAND} | table).to_csv(index=False).encode()


def complex_csv(values):
    return csv(R=values.real, X=values.imag)


def wind_noise(density, temperature):
    plasma = ax.WarmPlasma(
        density, 0, temperature, halo_fraction=0.04, halo_temperature="60 eV", ions={"H+": 1}
    )
    return ax.solve(ax.preset("wind-tnr"), plasma, NOISE_BAND, outputs="impedance").voltage_noise


@cache
def noise_csv():
    """Three synthetic spectra of Wind's antenna, an hour apart."""
    made = wind_noise(NOISE_DENSITIES, "13 eV").transpose(..., "frequency").values
    made = made * np.random.default_rng(2).normal(1, 0.01, made.shape)
    times = pd.date_range("2001-02-03", periods=3, freq="h")
    table = {"time": times.repeat(len(NOISE_BAND)), "frequency (Hz)": np.tile(NOISE_BAND, 3)}
    return pd.DataFrame(table | {"noise (V^2/Hz)": made.ravel()}).to_csv(index=False).encode()


def box_stl(size, shift=(0, 0, 0)):
    import trimesh

    return trimesh.creation.box(size).apply_translation(shift).export(file_type="stl")
