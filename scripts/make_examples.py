"""Makes the shipped example files. Run it from anywhere, with the ionosphere extra installed.

None of them is a measurement. The spectra are antxr's own, on a finer mesh than a fit uses, with
seeded noise.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

import antxr as ax

PLACE = {"time": "2020-03-20T12:00", "latitude": 65, "longitude": 19, "f107": 70}
NOISE = 0.01
GAIN, FULL_SCALE = 3.7, 2**20 - 1
MAKER = "made by scripts/make_examples.py"


def solved(
    antenna: ax.Monopole, plasma: ax.ColdPlasma, band: np.ndarray, n_segments: int = 128
) -> xr.DataArray:
    """For exp(+jωt), as instruments have it."""
    with warnings.catch_warnings(action="ignore", category=ax.ValidityWarning):
        ds = ax.solve(antenna, plasma, band, method=ax.Galerkin(n_segments), outputs="impedance")
    return ax.to_convention(ds, "engineering").impedance


def noisy_probe(plasma: ax.ColdPlasma, n_frequencies: int, seed: int) -> xr.DataArray:
    antenna = ax.preset("delta-probe", angle=45, sheath="1 cm")
    impedance = solved(antenna, plasma, np.linspace(0.3e6, 10.3e6, n_frequencies))
    real, imaginary = NOISE * np.random.default_rng(seed).normal(size=(2, *impedance.shape))
    return impedance * (1 + real + 1j * imaginary)


def spectrum() -> list[str]:
    impedance = noisy_probe(ax.ColdPlasma(1.2e11, 5e-5, collision_frequency=1e5), 200, seed=1)
    return [
        f"# SYNTHETIC data, not a measurement: {MAKER}",
        "# delta-probe at 45 degrees; sheath 1 cm; 1.2e11 m^-3; 50000 nT; 1e5 /s; 1 % noise",
        "Frequency (MHz),R (kOhm),X (kOhm)",
        *(f"{z.frequency / 1e6:.6f},{z.real / 1e3:.6g},{z.imag / 1e3:.6g}" for z in impedance),
    ]


def flight() -> list[str]:
    density = ax.ionosphere(**PLACE, altitude=np.arange(100e3, 321e3, 20e3)).electron_density
    magnitude = abs(noisy_probe(ax.ColdPlasma(density, 5e-5, collision_frequency=1e5), 101, seed=2))
    return [
        f"# SYNTHETIC data, not a measurement: {MAKER}",
        "# delta-probe at 45 degrees; sheath 1 cm; PyIRI density; 50000 nT; 1e5 /s; 1 % noise",
        "altitude_km,f_kHz,|Z|",
        *(f"{z.altitude / 1e3:g},{z.frequency / 1e3:g},{z:.5g}" for row in magnitude for z in row),
    ]


def raw_flight() -> list[str]:
    """Up and down again in counts, with spin, interference and bad sweeps."""
    time, band = np.arange(60.0, 451.0, 10.0), np.linspace(0.3e6, 10.3e6, 201)
    altitude = np.round(290e3 - 4.6 * (time - 255) ** 2, -2)
    heights, rows = np.unique(altitude, return_inverse=True)
    sky = ax.ionosphere(**PLACE, altitude=heights)
    density, field = (sky[name].values[rows] for name in ("electron_density", "magnetic_field"))
    # The door opens after the first sweep, and an auroral arc lifts the last one out of the band.
    density[0], density[-1] = 0, 2e12
    angle = np.round(50 + 25 * np.sin(2 * np.pi * time / 73), 1)
    field = field.round(9)

    def along(values: np.ndarray) -> xr.DataArray:
        return xr.DataArray(values, dims="sweep")

    antenna = ax.preset("delta-probe", angle=along(angle), sheath="1 cm", shunt_capacitance="8 pF")
    plasma = ax.ColdPlasma(along(density), along(field), collision_frequency=1e5)
    rng = np.random.default_rng(3)
    counts = GAIN * abs(solved(antenna, plasma, band, 56).values)
    counts *= 1 + NOISE * rng.normal(size=counts.shape)
    for sweep in counts:
        sweep[rng.choice(len(band), 3, replace=False)] *= 3
    counts[7], counts[16], counts[24] = FULL_SCALE, 0, np.nan
    counts[31] = counts[31].clip(max=np.quantile(counts[31], 0.85))
    labels = zip(time, altitude / 1e3, angle, field * 1e9, strict=True)
    return [
        f"# SYNTHETIC data, not a measurement: {MAKER}",
        f"# delta-probe; sheath 1 cm; 8 pF; {GAIN} counts/ohm; PyIRI density; 1e5 /s; 1 % noise",
        "time (s),altitude (km),angle (deg),magnetic_field (nT),f (kHz),|Z| (counts)",
        *(
            f"{t:g},{h:g},{a:g},{b:.0f},{f / 1e3:g},{count:.0f}".removesuffix("nan")
            for (t, h, a, b), sweep in zip(labels, counts.clip(max=FULL_SCALE), strict=True)
            for f, count in zip(band, sweep, strict=True)
        ),
    ]


def laboratory(name: str) -> list[str]:
    """The probe or a standard, as a network analyser reads it through 3 m of cable and a stem."""
    band = np.linspace(0.3e6, 10.3e6, 201)
    if name == "probe":
        antenna = ax.preset("delta-probe", angle=45, sheath="1 cm", shunt_capacitance="8 pF")
        impedance = solved(antenna, ax.ColdPlasma(2e11, 5e-5, collision_frequency=1e5), band).values
    else:
        impedance = np.full(len(band), {"open": 1e12, "short": 0, "load": 50}[name])
    omega = 2 * np.pi * band
    impedance = impedance + 1j * omega * 8e-9
    reflection = (impedance - 50) / (impedance + 50) * np.exp(-2j * omega * 3 / (0.66 * 299792458))
    real, imaginary = 1e-4 * np.random.default_rng(list(name.encode())).normal(size=(2, len(band)))
    return [
        f"! SYNTHETIC data, not a measurement: {MAKER}",
        f"! {name} behind 8 nH and 3 m of 50 ohm cable; noise 1e-4 in S11",
        "# MHz S RI R 50",
        *(
            f"{f / 1e6:g} {s.real:.6f} {s.imag:.6f}"
            for f, s in zip(band, reflection + real + 1j * imaginary, strict=True)
        ),
    ]


def model_ionosphere() -> list[str]:
    ds = ax.ionosphere(**PLACE, altitude=np.arange(90e3, 401e3, 5e3))
    names = ("altitude", "electron_density", "magnetic_field", "collision_frequency")
    rows = zip(*(ds[name].values for name in names), strict=True)
    return [
        f"# Model output, not a measurement: {ds.source}; {MAKER}",
        "# 65 N, 19 E, 2020-03-20 12:00 UT, F10.7 = 70, ap = 4",
        "altitude (km),electron_density (m-3),magnetic_field (nT),collision_frequency (s-1)",
        *(f"{h / 1e3:g},{n:.5g},{b * 1e9:.1f},{nu:.4g}" for h, n, b, nu in rows),
    ]


FILES = {
    "examples/synthetic-spectrum.csv": spectrum,
    "examples/synthetic-flight.csv": flight,
    "examples/synthetic-raw-flight.csv": raw_flight,
    **{
        f"examples/synthetic-lab-{name}.s1p": partial(laboratory, name)
        for name in ("probe", "open", "short", "load")
    },
    "profiles/model-ionosphere.csv": model_ionosphere,
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "catalogs"
    for name, lines in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("\n".join(lines()) + "\n", encoding="ascii")
