"""Makes the shipped example files. Run it from anywhere, with the ionosphere extra installed.

None of them is a measurement. The spectra are antxr's own, on a finer mesh than a fit uses, with
seeded noise.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import antxr as ax

PLACE = {"time": "2020-03-20T12:00", "latitude": 65, "longitude": 19, "f107": 70}
NOISE = 0.01
MAKER = "made by scripts/make_examples.py"


def noisy_probe(plasma: ax.ColdPlasma, n_frequencies: int, seed: int) -> xr.DataArray:
    with warnings.catch_warnings(action="ignore", category=ax.ValidityWarning):
        ds = ax.solve(
            ax.preset("delta-probe", angle=45, sheath="1 cm"),
            plasma,
            np.linspace(0.3e6, 10.3e6, n_frequencies),
            method=ax.Galerkin(128),
            outputs="impedance",
        )
    impedance = ax.to_convention(ds, "engineering").impedance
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
    "profiles/model-ionosphere.csv": model_ionosphere,
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "catalogs"
    for name, lines in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("\n".join(lines()) + "\n", encoding="ascii")
