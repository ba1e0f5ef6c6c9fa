"""Fits Wind's noise spectra of 25 and 26 June 1995, and sets them beside its particle data.

    python scripts/wind_day.py FOLDER

The folder holds five files from NASA's CDAWeb, which docs/wind.md names. The particle data are
read only after the fit. This writes docs/images/wind.png and catalogs/published/wind-result.json.
"""

import json
import sys
from pathlib import Path
from time import process_time

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm
from matplotlib.dates import DateFormatter

import antxr as ax

ROOT = Path(__file__).parents[1]
CREDIT = "Data: NASA's Wind/WAVES (noise), Wind/SWE (ions) and Wind/3DP (electrons), from CDAWeb"


def fitted(day: xr.Dataset) -> xr.Dataset:
    recipe = ax.Recipe.read("wind-tnr")
    start, instrument = (recipe.antenna(), recipe.medium()), recipe.instrument()
    return ax.fit(day, *start, instrument=instrument, warn=False, **recipe.fit_options())


def cup_density(folder: Path) -> xr.DataArray:
    """The electron density that the Faraday cups' protons and alpha particles imply."""
    protons, alphas = (
        ax.read_profile(folder / "wi_h1_swe_19950625_v01.cdf", columns={"ion_density": name})
        for name in ("Proton_Np_nonlin", "Alpha_Na_nonlin")
    )
    return (protons.electron_density + 2 * alphas.electron_density.fillna(0)).dropna("time")


def analyser_temperature(folder: Path) -> xr.DataArray:
    file, columns = "wi_emfits_e0_3dp_19950625_v01.cdf", {"electron_temperature": "T_e_par_wi_3dp"}
    return ax.read_profile(folder / file, columns=columns).electron_temperature.dropna("time")


def at_sweeps(values: xr.DataArray, ds: xr.Dataset) -> np.ndarray:
    """The value nearest to each sweep, if there is one within 90 seconds."""
    return values.reindex(time=ds.time, method="nearest", tolerance=np.timedelta64(90, "s")).values


def summary(ds: xr.Dataset, density: xr.DataArray, analyser: xr.DataArray) -> dict[str, float]:
    """Compares the trusted sweeps with the particles' density and the analyser's temperature.

    The fitted temperature is the mean over core and halo.
    """
    good = ds.isel(time=ds.trusted.values)
    ratio = good.electron_density.values / at_sweeps(density, good)
    error = np.hypot(good.electron_density_std, good.electron_density_systematic)
    ratio, error = (a[np.isfinite(ratio)] for a in (ratio, (error / good.electron_density).values))
    core, halo = good.electron_temperature, good.halo_temperature
    pairs = np.array([core + good.halo_fraction * (halo - core), at_sweeps(analyser, good)])
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    figures = {
        "n_spectra": ds.sizes["time"],
        "n_saturated": (ds.reason == "saturated").sum().item(),
        "trusted_fraction": ds.trusted.mean().item(),
        "n_compared": len(ratio),
        **{f"density_ratio_p{n}": np.percentile(ratio, n) for n in (0, 16, 84, 100)},
        "density_ratio_median": np.median(ratio),
        "within_12_percent": np.mean(abs(ratio - 1) < 0.12),
        "n_off_by_a_factor_of_1.4": np.count_nonzero(abs(np.log(ratio)) > np.log(1.4)),
        "median_stated_error": np.median(error),
        "intervals_that_hold": np.mean(abs(1 / ratio - 1) < 1.96 * error),
        "temperature_ratio_median": np.median(pairs[0] / pairs[1]),
        "temperature_correlation": np.corrcoef(pairs)[0, 1],
        "median_model_error": good.model_error.median().item(),
    }
    return {name: round(np.asarray(value).item(), 3) for name, value in figures.items()}


def draw(day: xr.Dataset, ds: xr.Dataset, cups: xr.DataArray, path: Path) -> None:
    figure, (above, below) = plt.subplots(2, sharex=True, figsize=(9, 6), layout="constrained")
    good, noise = ds.trusted.values, day.voltage_noise.transpose("frequency", "time")
    image = above.pcolormesh(day.time, day.frequency / 1e3, noise, norm=LogNorm(1e-16, 3e-13))
    figure.colorbar(image, label="noise (V²/Hz)")
    above.plot(ds.time[good], ds.plasma_frequency[good] / 1e3, "w.", ms=1)
    above.set(yscale="log", ylabel="frequency (kHz)")
    above.set_title("Wind, 25 June 1995: measured noise, and the fitted plasma frequency in white")
    density = ds.electron_density / 1e6
    below.plot(cups.time, cups / 1e6, color="tab:orange", lw=1, label="Faraday cups (SWE)")
    below.plot(ds.time[good], density[good], ".", ms=2.5, label="antxr, trusted")
    below.plot(ds.time[~good], density[~good], "x", color="0.6", ms=3, label="not trusted")
    below.set(ylabel="electron density (cm⁻³)", xlabel=f"UT\n{CREDIT}", ylim=(0, 30))
    below.xaxis.set_major_formatter(DateFormatter("%H:%M"))
    below.legend(loc="upper left")
    figure.savefig(path, dpi=110)


def as_json(ds: xr.Dataset, figures: dict[str, float]) -> str:
    """The figures, and the fitted densities in cm⁻³, for the dashboard. NASA's values stay out."""

    def listed(values: xr.DataArray) -> list[float | None]:
        return [float(f"{each:.4g}") if np.isfinite(each) else None for each in values.values]

    in_words = {
        "Trusted": "{trusted_fraction:.0%} of {n_spectra:,} spectra",
        "Density over the Faraday cups'": "{density_ratio_median:.3f} at the median",
        "Its 16th to 84th centile": "{density_ratio_p16:.2f} to {density_ratio_p84:.2f}",
        "Within 12 % of the cups": "{within_12_percent:.0%}",
        "Temperature over the analyser's": "{temperature_ratio_median:.2f} at the median, with a "
        "correlation of {temperature_correlation:.2f}",
    }
    record = {
        "title": "antxr's fit to Wind's thermal noise, 25 June 1995",
        "note": "This tests the warm solver without a field, on noise. No measured impedance "
        "spectrum has been fitted yet.",
        "credit": CREDIT,
        "figures": [[k, text.format(**figures).replace("%", " %")] for k, text in in_words.items()],
        "numbers": figures,
        "series": {
            "hour": listed((ds.time - ds.time[0].dt.floor("D")) / np.timedelta64(1, "h")),
            "fitted": listed(ds.electron_density / 1e6),
            "trusted": ds.trusted.values.tolist(),
        },
    }
    return json.dumps(record, separators=(",", ":"), ensure_ascii=False) + "\n"


def fitted_aloud(day: xr.Dataset) -> xr.Dataset:
    begun = process_time()
    ds = fitted(day)
    print(f"{process_time() - begun:.0f} s", ds.reason.to_series().value_counts(), sep="\n")
    return ds


def main(folder: Path) -> None:
    ds = fitted_aloud(ax.read_measurement(folder / "wi_h1_wav_19950626_morning.nc"))
    analyser = ax.read_profile(folder / "wi_3dp_19950626_morning.csv")
    print("26 June:", summary(ds, analyser.electron_density, analyser.electron_temperature))

    day = ax.read_measurement(folder / "wi_h1_wav_19950625_v01.cdf")
    ds = fitted_aloud(day)
    cups = cup_density(folder)
    figures = summary(ds, cups, analyser_temperature(folder))
    print("25 June:", figures)
    draw(day, ds, cups, ROOT / "docs/images/wind.png")

    (ROOT / "catalogs/published/wind-result.json").write_text(as_json(ds, figures), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
