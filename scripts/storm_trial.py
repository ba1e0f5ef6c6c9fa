"""Fits synthetic noise spectra with radio emission in them, and prints docs/wind.md's table.

    python scripts/storm_trial.py [--sweeps 40] [--seed 1000]

Each is Wind's antenna in a random solar wind, from 1.2 to 20 cm⁻³, with a smooth error of 10 % and
3 % noise. It is fitted with the recipe `wind-tnr`. Seeds under 1000 were used to develop the fit.
"""

import argparse
import warnings

import numpy as np
import xarray as xr

import antxr as ax

CHANNELS = 4e3 * 2 ** (np.arange(96) / 16)
GAIN = 0.7
"""The receiver's factor on the power, which is the same in every spectrum."""
KINDS = ("quiet", "harmonic", "burst", "harmonic and burst")


def spectrum(kind: str, seed: int) -> tuple[float, np.ndarray]:
    """The density, and the noise in each channel."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    density, core = between(1.2e6, 2e7), between(7e4, 2.5e5)
    halo = {"halo_fraction": between(0.02, 0.1), "halo_temperature": core * between(4, 9)}
    plasma = ax.WarmPlasma(density, 0, core, **halo, ions={"H+": 1})
    frequency = np.outer(CHANNELS, 2 ** (np.arange(-2, 3) / 80)).ravel()
    with warnings.catch_warnings(action="ignore", category=ax.ValidityWarning):
        ds = ax.solve(ax.preset("wind-tnr"), plasma, frequency, outputs="impedance")
    noise = ds.voltage_noise.values
    place, peak = np.log(frequency / ds.plasma_frequency.item()), noise.max()
    noise = noise + noise[0] * between(0.3, 3) * (frequency / frequency[0]) ** -2
    if "harmonic" in kind:
        # A line near twice the plasma frequency, up to a hundred times as high as the plasma's.
        offset = (place - np.log(rng.uniform(1.8, 2.1))) / rng.uniform(0.03, 0.08)
        noise += peak * between(0.3, 100) * np.exp(-(offset**2) / 2)
    if "burst" in kind:
        # It sets in sharply and falls as a power, as the plasma line does.
        above = place - np.log(between(1.3, 5))
        onset = (1 + np.tanh(above / rng.uniform(0.03, 0.15))) / 2
        noise += peak * between(0.3, 1000) * onset**2 * np.exp(-rng.uniform(0, 4) * above)
    ripple = 0.14 * np.sin(rng.uniform(2, 5) * np.log(CHANNELS) + rng.uniform(0, 2 * np.pi))
    errors = np.exp(ripple + 0.03 * rng.normal(size=len(CHANNELS)))
    return density, GAIN * errors * noise.reshape(len(CHANNELS), -1).mean(axis=1)


def fitted(noise: np.ndarray) -> xr.Dataset:
    """Of spectra over (time, channel)."""
    data = xr.Dataset({"voltage_noise": (("time", "frequency"), noise)}, {"frequency": CHANNELS})
    recipe = ax.Recipe.read("wind-tnr")
    start = recipe.antenna(), recipe.medium()
    options = recipe.fit_options() | {"instrument": recipe.instrument(), "warn": False}
    return ax.fit(data.assign_attrs(synthetic="true"), *start, **options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sweeps", type=int, default=40, help="for each row")
    parser.add_argument("--seed", type=int, default=1000, help="of the first sweep")
    asked = parser.parse_args()
    print("| Emission | Trusted | Their median miss | Their worst | Untrusted and over 25 % off |")
    print("|---" * 5 + "|")
    for kind in KINDS:
        seeds = range(asked.seed, asked.seed + asked.sweeps)
        truth, noise = map(np.array, zip(*(spectrum(kind, seed) for seed in seeds), strict=True))
        ds = fitted(noise)
        miss, trusted = 100 * np.abs(ds.electron_density.values / truth - 1), ds.trusted.values
        print(
            f"| {kind} | {trusted.sum()} of {len(trusted)} | {np.median(miss[trusted]):.1f} % | "
            f"{miss[trusted].max():.1f} % | {np.sum(miss[~trusted] > 25)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
