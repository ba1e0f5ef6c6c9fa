"""Fits synthetic sweeps that the fitted model did not make, and prints docs/fitting.md's table.

    python scripts/fit_trial.py [--sweeps 40] [--seed 5000] [--rows body,ripple] [--cases priors]

Each sweep is abs(Z) of the DELTA probe at 300 points with 1 % noise, in a random plasma. It is
fitted as a `Monopole` from one distant start, with the density, collisions and sheath free. The
manual's table uses seeds on which the fit was not developed: from 5000; warm fits from 6000.
"""

import argparse
import warnings
from collections.abc import Callable
from time import process_time
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import antxr as ax

BAND = np.linspace(0.3e6, 10.3e6, 300)
NOISE, SHUNT_ERROR, GAIN_ERROR = 0.01, 0.3e-12, 0.06
FREE = ("electron_density", "collision_frequency", "sheath")
HARDWARE = ("shunt_capacitance", "gain")


class Truth(NamedTuple):
    electron_density: float
    collision_frequency: float
    magnetic_field: float
    electron_temperature: float
    angle: float
    sheath: float
    shunt_capacitance: float
    gain: float

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Truth":
        low = np.log([4e10, 1e4, 3e-5, 800, 15, 0.004, 2e-12, 0.7])
        high = np.log([7e11, 3e5, 5.5e-5, 2500, 85, 0.03, 20e-12, 1.4])
        return cls(*np.exp(rng.uniform(low, high)))._replace(angle=rng.uniform(15, 85))

    def probe(self, **changes: Any) -> ax.Monopole:
        own = {name: getattr(self, name) for name in ("angle", "sheath", "shunt_capacitance")}
        return ax.preset("delta-probe", **(own | changes))

    def plasma(self, **changes: Any) -> ax.ColdPlasma:
        names = ("electron_density", "magnetic_field", "collision_frequency")
        return ax.ColdPlasma(**({name: getattr(self, name) for name in names} | changes))


def solved(antenna: Any, plasma: Any, n_segments: int = 48, name: str = "impedance") -> np.ndarray:
    method = ax.Galerkin(n_segments)
    return ax.solve(antenna, plasma, BAND, method=method, outputs="impedance")[name].values


def own(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """The fitted model, on a finer mesh."""
    return solved(truth.probe(), truth.plasma())


def body(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A probe on the side of a rocket."""
    parts = {
        "probe": ax.Wire([[0.1625, 0, 1], [1.355, 0, 1]], "7.5 mm"),
        "rocket": ax.Cylinder([0, 0, -1.5], [0, 0, 1.5], 0.155),
    }
    # The probe lies along x, and the field in the plane of the probe and the rocket's axis.
    own = {"sheath": truth.sheath, "shunt_capacitance": truth.shunt_capacitance}
    rocket = ax.Structure(parts, {"feed": ("probe", "rocket")}, angle=90 - truth.angle, **own)
    method = ax.Galerkin(16, n_panels=150)
    return ax.solve(
        rocket, truth.plasma(), BAND, method=method, outputs="impedance"
    ).impedance.values


def balmain(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """Balmain's formula."""
    return solved(truth.probe(), truth.plasma(), 4, "impedance_theory")


def gain_ripple(rng: np.random.Generator) -> np.ndarray:
    periods, phase = rng.uniform(1, 4), rng.uniform(0, 2 * np.pi)
    return 1 + 0.04 * np.sin(2 * np.pi * periods * BAND / BAND[-1] + phase)


def ripple(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A ripple of 4 % in the gain."""
    return own(truth, rng) * gain_ripple(rng)


def spread(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A spread of ±6 % in the density."""
    densities = truth.electron_density * np.linspace(0.94, 1.06, 9)
    each = solved(truth.probe(), truth.plasma(electron_density=densities), 24)
    return 1 / np.mean(1 / each, axis=0)


def damping(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """Extra damping at low frequency."""
    collisions = truth.collision_frequency + 1.5e6 / (1 + (BAND / 1.5e6) ** 2)
    along = xr.DataArray(collisions, coords={"frequency": BAND})
    return solved(truth.probe(), truth.plasma(collision_frequency=along))


def leak(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A sheath that conducts, and a stem of 0.3 µH."""
    resistance = np.exp(rng.uniform(np.log(3e3), np.log(1e5)))
    impedance = solved(truth.probe(sheath_resistance=resistance), truth.plasma())
    return impedance - 2j * np.pi * BAND * 3e-7


def spin(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """The probe turns by 20° during the sweep, and four points are tripled."""
    angles = xr.DataArray(truth.angle + np.linspace(-10, 10, len(BAND)), {"frequency": BAND})
    impedance = solved(truth.probe(angle=angles), truth.plasma())
    impedance[rng.choice(len(BAND), 4, replace=False)] *= 3
    return impedance


def warm(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A warm plasma, and a ripple of 4 % in the gain."""
    plasma = ax.WarmPlasma(
        truth.electron_density,
        truth.magnetic_field,
        truth.electron_temperature,
        collision_frequency=truth.collision_frequency,
    )
    return solved(truth.probe(), plasma) * gain_ripple(rng)


Maker = Callable[[Truth, np.random.Generator], np.ndarray]
IMPERFECT: tuple[Maker, ...] = (body, balmain, ripple, spread, damping, leak, spin)


def sweep(maker: Maker, seed: int) -> tuple[Truth, xr.Dataset, np.random.Generator]:
    rng = np.random.default_rng([seed, *maker.__name__.encode()])
    truth = Truth.drawn(rng)
    with warnings.catch_warnings(action="ignore", category=ax.ValidityWarning):
        values = truth.gain * np.abs(maker(truth, rng)) * (1 + NOISE * rng.normal(size=len(BAND)))
    data = xr.Dataset({"impedance_magnitude": ("frequency", values)}, {"frequency": BAND})
    return truth, data.assign_attrs(synthetic="true"), rng


def fitted(truth: Truth, data: xr.Dataset, rng: np.random.Generator, case: str) -> xr.Dataset:
    """The hardware is "exact"; known to its errors, as "priors" or "held"; or "unknown".

    "warm" is as "priors", with a `WarmPlasma` whose temperature is free.
    """
    shunt = max(truth.shunt_capacitance + SHUNT_ERROR * rng.normal(), 0)
    gain = truth.gain * (1 + GAIN_ERROR * rng.normal())
    options: dict[str, Any] = {
        "free": FREE if case in ("held", "exact") else (*FREE, *HARDWARE),
        "uncertainty": {"shunt_capacitance": SHUNT_ERROR, "gain": f"{100 * GAIN_ERROR} %"},
    }
    if case in ("exact", "unknown"):
        shunt, gain = (truth.shunt_capacitance, truth.gain) if case == "exact" else (5e-12, 1)
        del options["uncertainty"]
    start: Any = truth.plasma(electron_density=3e10, collision_frequency=2e4)
    if case == "warm":
        start = ax.WarmPlasma(3e10, truth.magnetic_field, 1200, collision_frequency=2e4)
        options["free"] += ("electron_temperature",)
    probe = truth.probe(sheath=0.005, shunt_capacitance=shunt)
    return ax.fit(data, probe, start, instrument=ax.Instrument(gain=gain), warn=False, **options)


class Outcome(NamedTuple):
    """The errors are shares of the true value, and `sigma` is both stated errors together."""

    trusted: bool
    error: float
    sigma: float
    model_error: float
    temperature_error: float
    temperature_sigma: float
    seconds: float


def outcome(truth: Truth, ds: xr.Dataset, seconds: float = 0.0) -> Outcome:
    def error_and_sigma(name: str) -> tuple[float, float]:
        if f"{name}_std" not in ds:
            return np.nan, np.nan
        true, sigma = getattr(truth, name), np.hypot(ds[f"{name}_std"], ds[f"{name}_systematic"])
        return float(ds[name] / true - 1), float(sigma / true)

    return Outcome(
        bool(ds.trusted),
        *error_and_sigma("electron_density"),
        float(ds.get("model_error", np.nan)),
        *error_and_sigma("electron_temperature"),
        seconds,
    )


def table_row(label: str, outcomes: list[Outcome]) -> str:
    trusted, error, sigma, model_error, temperature, temperature_sigma, seconds = map(
        np.array, zip(*outcomes, strict=True)
    )
    cells = [
        label,
        f"{trusted.sum()} of {len(trusted)}",
        f"{np.mean(abs(error) < 1.96 * sigma):.0%}",
    ]
    worst = [abs(error), abs(error) / sigma]
    worst = [each[trusted].max(initial=0) for each in worst]
    cells += [f"{np.median(abs(error)):.2%}", f"{worst[0]:.1%}", f"{worst[1]:.1f}"]
    cells += [
        f"{np.median(sigma):.1%}",
        f"{np.median(model_error):.1%}",
        f"{np.median(seconds):.2f} s",
    ]
    if np.isfinite(temperature[trusted]).any():
        miss, held = abs(temperature[trusted]), np.mean(abs(temperature) < 1.96 * temperature_sigma)
        cells[0] += f" (temperature: median miss {np.median(miss):.0%}, worst {miss.max():.0%}, "
        cells[0] += f"{held:.0%} of intervals hold)"
    return f"| {' | '.join(cells).replace('%', ' %')} |"


ROWS: list[tuple[Maker, tuple[str, ...]]] = [
    (own, ("exact", "priors", "unknown")),
    *((maker, ("priors", "unknown", "held")) for maker in IMPERFECT),
    (warm, ("warm",)),
    (warm, ("priors", "unknown")),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sweeps", type=int, default=40, help="for each row")
    parser.add_argument("--seed", type=int, help="of the first sweep")
    parser.add_argument("--rows", default="", help="the kinds of data, with commas between")
    parser.add_argument("--cases", default="", help="what is known: see `fitted`")
    asked = parser.parse_args()
    print(
        "| Data, and what is known | Trusted | Intervals that hold | Median miss | Worst "
        "trusted | in its σ | Median σ | `model_error` | Time |\n" + "|---" * 9 + "|"
    )
    for maker, cases in ROWS:
        if asked.rows and maker.__name__ not in asked.rows.split(","):
            continue
        found: dict[str, list[Outcome]] = {
            case: [] for case in cases if case in (asked.cases or case)
        }
        first = (6000 if "warm" in cases else 5000) if asked.seed is None else asked.seed
        for seed in range(first, first + asked.sweeps):
            truth, data = sweep(maker, seed)[:2]
            for case, outcomes in found.items():
                begun = process_time()
                ds = fitted(truth, data, np.random.default_rng(seed), case)
                outcomes.append(outcome(truth, ds, process_time() - begun))
        for case, outcomes in found.items():
            print(table_row(f"{maker.__name__}, {case}", outcomes), flush=True)


if __name__ == "__main__":
    main()
