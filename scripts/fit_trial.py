"""Fits synthetic sweeps that the fitted model did not make, and prints a row for each kind.

    python scripts/fit_trial.py [--sweeps 40] [--seed 11000] [--rows body,ripple] [--cases priors]

Each sweep is abs(Z) with 1 % noise, in a random plasma. The sweeps of a row take the `SETUPS` in
turn. Each is fitted as a `Monopole` from one distant start, with the density, collisions and sheath
free. The fit was developed on seeds under 11000.
"""

import argparse
import warnings
from collections import defaultdict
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


class Setup(NamedTuple):
    """A probe, in metres, with its band and the range of densities that it meets."""

    length: float
    radius: float
    band: np.ndarray
    densities: tuple[float, float]


DELTA = Setup(1.1925, 0.0075, BAND, (4e10, 7e11))
SETUPS = (
    DELTA,
    DELTA._replace(band=np.linspace(0.1e6, 4e6, 200), densities=(3e9, 4e10)),
    Setup(0.5, 0.005, np.geomspace(0.5e6, 16e6, 160), (3e10, 1.5e12)),
    Setup(2.0, 0.003, np.linspace(0.2e6, 7e6, 240), (1e10, 3e11)),
)


class Truth(NamedTuple):
    electron_density: float
    collision_frequency: float
    magnetic_field: float
    electron_temperature: float
    angle: float
    sheath: float
    shunt_capacitance: float
    gain: float
    setup: Setup

    @classmethod
    def drawn(cls, rng: np.random.Generator, setup: Setup = DELTA) -> "Truth":
        low = np.log([setup.densities[0], 1e4, 3e-5, 800, 15, 0.004, 2e-12, 0.7])
        high = np.log([setup.densities[1], 3e5, 5.5e-5, 2500, 85, 0.03, 20e-12, 1.4])
        return cls(*np.exp(rng.uniform(low, high)), setup)._replace(angle=rng.uniform(15, 85))

    def probe(self, **changes: Any) -> ax.Monopole:
        own = {name: getattr(self, name) for name in ("angle", "sheath", "shunt_capacitance")}
        own |= {"length": self.setup.length, "radius": self.setup.radius}
        return ax.preset("delta-probe", **(own | changes))

    def plasma(self, **changes: Any) -> ax.ColdPlasma:
        names = ("electron_density", "magnetic_field", "collision_frequency")
        return ax.ColdPlasma(**({name: getattr(self, name) for name in names} | changes))


def solved(
    antenna: Any, plasma: Any, band: np.ndarray, n_segments: int = 48, name: str = "impedance"
) -> np.ndarray:
    method = ax.Galerkin(n_segments)
    return ax.solve(antenna, plasma, band, method=method, outputs="impedance")[name].values


def own(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """The fitted model, on a finer mesh."""
    return solved(truth.probe(), truth.plasma(), truth.setup.band)


def body(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A probe on the side of a rocket."""
    length, radius, band, _ = truth.setup
    parts = {
        "probe": ax.Wire([[0.1625, 0, 1], [0.1625 + length, 0, 1]], radius),
        "rocket": ax.Cylinder([0, 0, -1.5], [0, 0, 1.5], 0.155),
    }
    # The probe lies along x, and the field in the plane of the probe and the rocket's axis.
    own = {"sheath": truth.sheath, "shunt_capacitance": truth.shunt_capacitance}
    rocket = ax.Structure(parts, {"feed": ("probe", "rocket")}, angle=90 - truth.angle, **own)
    method = ax.Galerkin(16, n_panels=150)
    return ax.solve(
        rocket, truth.plasma(), band, method=method, outputs="impedance"
    ).impedance.values


def balmain(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """Balmain's formula."""
    return solved(truth.probe(), truth.plasma(), truth.setup.band, 4, "impedance_theory")


def gain_ripple(band: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    periods, phase = rng.uniform(1, 4), rng.uniform(0, 2 * np.pi)
    return 1 + 0.04 * np.sin(2 * np.pi * periods * band / band[-1] + phase)


def ripple(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A ripple of 4 % in the gain."""
    return own(truth, rng) * gain_ripple(truth.setup.band, rng)


def spread(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A spread of ±6 % in the density."""
    densities = truth.electron_density * np.linspace(0.94, 1.06, 9)
    each = solved(truth.probe(), truth.plasma(electron_density=densities), truth.setup.band, 24)
    return 1 / np.mean(1 / each, axis=0)


def damping(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """Extra damping at low frequency."""
    band = truth.setup.band
    collisions = truth.collision_frequency + 1.5e6 / (1 + (band / 1.5e6) ** 2)
    along = xr.DataArray(collisions, coords={"frequency": band})
    return solved(truth.probe(), truth.plasma(collision_frequency=along), band)


def leak(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A sheath that conducts, and a stem of 0.3 µH."""
    resistance = np.exp(rng.uniform(np.log(3e3), np.log(1e5)))
    impedance = solved(truth.probe(sheath_resistance=resistance), truth.plasma(), truth.setup.band)
    return impedance - 2j * np.pi * truth.setup.band * 3e-7


def spin(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """The probe turns by 20° during the sweep, and four points are tripled."""
    band = truth.setup.band
    angles = xr.DataArray(truth.angle + np.linspace(-10, 10, len(band)), {"frequency": band})
    impedance = solved(truth.probe(angle=angles), truth.plasma(), band)
    impedance[rng.choice(len(band), 4, replace=False)] *= 3
    return impedance


def warm(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A warm plasma, and a ripple of 4 % in the gain."""
    plasma = ax.WarmPlasma(
        truth.electron_density,
        truth.magnetic_field,
        truth.electron_temperature,
        collision_frequency=truth.collision_frequency,
    )
    return solved(truth.probe(), plasma, truth.setup.band) * gain_ripple(truth.setup.band, rng)


def stray(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """The ripple, and 3 to 35 pF of which the fit is not told."""
    undeclared = np.exp(rng.uniform(np.log(3e-12), np.log(35e-12)))
    return ripple(truth._replace(shunt_capacitance=truth.shunt_capacitance + undeclared), rng)


def cable(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """From 5 to 50 cm of a 50 Ω cable, of which the fit is not told."""
    length = np.exp(rng.uniform(np.log(0.05), np.log(0.5)))
    tangent = np.tan(2 * np.pi * truth.setup.band * length / 2e8)
    load = own(truth, rng)
    return 50 * (load - 50j * tangent) / (50 - 1j * load * tangent)


def gain(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """The ripple, and a gain that is 1.2 to 2 times more or less than the fit is told."""
    return ripple(truth, rng) * rng.uniform(1.2, 2) ** rng.choice([-1, 1])


Maker = Callable[[Truth, np.random.Generator], np.ndarray]
IMPERFECT: tuple[Maker, ...] = (body, balmain, ripple, spread, damping, leak, spin)


def sweep(maker: Maker, seed: int, setup: Setup = DELTA) -> tuple[Truth, xr.Dataset]:
    rng = np.random.default_rng([seed, *maker.__name__.encode()])
    truth, band = Truth.drawn(rng, setup), setup.band
    with warnings.catch_warnings(action="ignore", category=ax.ValidityWarning):
        values = truth.gain * np.abs(maker(truth, rng)) * (1 + NOISE * rng.normal(size=len(band)))
    data = xr.Dataset({"impedance_magnitude": ("frequency", values)}, {"frequency": band})
    return truth, data.assign_attrs(synthetic="true")


def fitted(truth: Truth, data: xr.Dataset, rng: np.random.Generator, case: str) -> xr.Dataset:
    """The hardware is "exact"; known to its errors, as "priors" or "held"; or "unknown".

    "warm" is as "priors", with a `WarmPlasma` whose temperature is free. With "gain known" the
    gain is held, and good to 2 %, and the shunt is free. "gain presumed" is the same, but the data
    are in ohms and no gain is stated.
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
    if case in ("gain known", "gain presumed"):
        shunt, gain = 5e-12, truth.gain * (1 + 0.02 * rng.normal())
        options = {"free": (*FREE, "shunt_capacitance")}
    instrument = ax.Instrument(gain=gain)
    if case == "gain presumed":
        data, instrument = data / truth.gain, ax.Instrument()
    start: Any = truth.plasma(electron_density=3e10, collision_frequency=2e4)
    if case == "warm":
        start = ax.WarmPlasma(3e10, truth.magnetic_field, 1200, collision_frequency=2e4)
        options["free"] += ("electron_temperature",)
    probe = truth.probe(sheath=0.005, shunt_capacitance=shunt)
    return ax.fit(data, probe, start, instrument=instrument, warn=False, **options)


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
        f"{np.sum(trusted & (abs(error) > 0.05) & (abs(error) > 3 * sigma))}",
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
    (own, ("exact", "priors", "gain known", "gain presumed", "unknown")),
    *((maker, ("priors", "held", "gain known", "unknown")) for maker in IMPERFECT),
    *((maker, ("priors", "held")) for maker in (stray, cable)),
    (gain, ("priors", "held", "gain presumed")),
    (warm, ("priors", "held", "unknown", "warm")),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sweeps", type=int, default=40, help="for each row")
    parser.add_argument("--seed", type=int, default=11000, help="of the first sweep")
    parser.add_argument("--rows", default="", help="the kinds of data, with commas between")
    parser.add_argument("--cases", default="", help="what is known: see `fitted`")
    asked = parser.parse_args()
    print(
        "| Data, and what is known | Trusted | Of those, 5 % and 3σ off | Intervals that hold | "
        "Median miss | Worst trusted | in its σ | Median σ | `model_error` | Time |\n"
        + "|---" * 10
        + "|"
    )
    pooled: dict[str, list[Outcome]] = defaultdict(list)
    for maker, cases in ROWS:
        if asked.rows and maker.__name__ not in asked.rows.split(","):
            continue
        found: dict[str, list[Outcome]] = {
            case: [] for case in cases if case in (asked.cases or case).split(",")
        }
        if not found:
            continue
        for seed in range(asked.seed, asked.seed + asked.sweeps):
            truth, data = sweep(maker, seed, SETUPS[seed % len(SETUPS)])
            for case, outcomes in found.items():
                begun = process_time()
                ds = fitted(truth, data, np.random.default_rng(seed), case)
                outcomes.append(outcome(truth, ds, process_time() - begun))
        for case, outcomes in found.items():
            print(table_row(f"{maker.__name__}, {case}", outcomes), flush=True)
            if maker in IMPERFECT:
                pooled[case] += outcomes
    for case, outcomes in pooled.items():
        print(table_row(f"all imperfect kinds, {case}", outcomes))


if __name__ == "__main__":
    main()
