"""Prints the figures of docs/limits.md and docs/validation.md.

From the root: .venv/bin/python -m scripts.measure_limits [NAME]...
"""

import sys
import warnings
from dataclasses import replace

import numpy as np

import antxr as ax


def impedance(antenna, medium, frequency=1e6, method=None):
    ds = ax.solve(antenna, medium, frequency, method=method, outputs="impedance")
    return ds.impedance.squeeze()


def cold_against_warm():
    """A probe with its floating sheath, at 45° below 1.25 times the plasma frequency."""
    print("radius/λ_D, length/λ_D, median distance, unflagged points over 10 % off")
    for length, radius, volts in (
        *((1.2, 0.0075, 0.1), (12, 0.0075, 0.1), (1.2, 0.001, 0.1)),
        *((1.2, 0.0075, 0.01), (1.2, 0.075, 0.1), (1.2, 0.075, 0.01)),
    ):
        warm = ax.WarmPlasma(2e11, 4.6e-5, f"{volts} eV", collision_frequency=3e3)
        bare = ax.Dipole(length, radius, angle=45)
        antenna = replace(bare, sheath=ax.floating_sheath(bare, warm).sheath)
        band = np.linspace(0.3e6, 5e6, 95)
        cold = ax.solve(antenna, ax.ColdPlasma(2e11, 4.6e-5, collision_frequency=3e3), band)
        ds = ax.solve(antenna, warm, band, outputs="impedance")
        distance = abs(cold.impedance / ds.impedance - 1)
        unflagged = distance[cold.quality_flag == 0]
        print(
            f"{radius / ds.debye_length:.2g}, {length / ds.debye_length:.0f},",
            f"{distance.median():.0%}, {int((unflagged > 0.1).sum())} of {unflagged.size}",
        )


def published_warm():
    for name in ("arase-thin", "arase-dense", "dsx-floating", "s-310-18"):
        table = ax.Recipe.read(f"published-{name}").table
        sheath = dict(table["sheath"])
        temperature = {"electron_temperature": sheath.pop("electron_temperature")}
        medium = table["medium"] | {"type": "warm_plasma"} | temperature
        for changes in ({}, {"medium": medium, "sheath": sheath}):
            ds = ax.Recipe(table | changes).solve()
            farads = -(1 / ds.impedance).imag / (2 * np.pi * ds.frequency)
            print(name, ds.medium, f"{int((ds.quality_flag > 0).sum())} flagged", end=": ")
            if name == "dsx-floating":
                across = ds.impedance.real.sel(angle=90)
                slope = np.polyfit(np.log(ds.frequency), np.log(across), 1)[0]
                angles = ds.impedance.real.sel(frequency=1e4, method="nearest")
                print(_span(across / 1e3), f"kΩ, exponent {slope:.2f},", _span(angles / 1e3))
            else:
                print(_span(1e12 * farads), "pF, sheath", _span(ds.sheath))


def end_faces():
    """A rod against a solid cylinder, which has end faces and is no thin wire."""
    for medium, angle in ((ax.Medium(), 0), (ax.Medium(1, 10), 45), (ax.Medium(1, -3), 60)):
        for radius in (0.01, 0.03, 0.1):
            solid = {"rod": ax.Cylinder((0, 0, -1), (0, 0, 1), radius)}
            body = ax.Structure(solid, {"feed": ("rod", None)}, angle=angle)
            ds = ax.solve(body, medium, 1e6, method=ax.Galerkin(n_panels=2000), outputs="impedance")
            rod = impedance(ax.Rod(1, radius, angle=angle), medium)
            distance, estimate = abs(rod / ds.impedance - 1).item(), ds.discretization_error.item()
            print(f"eta {medium.eta}, a/L {radius}: {distance:.1%} (± {estimate:.1%})")


def tilted_plane():
    """A `Monopole` against a wire over a disc of three times its length in radius."""
    parts = {
        "wire": ax.Wire([(0, 0, 0.005), (0, 0, 1.2)], 0.001),
        "disc": ax.Cylinder((0, 0, -0.05), (0, 0, 0), 3.6),
    }
    for epsilon, eta, angle in ((2, -3, 0), (2, -3, 25), (2, -3, 45), (2, -3, 65), (5, -100, 45)):
        medium = ax.Medium(epsilon, eta)
        structure = ax.Structure(parts, {"feed": ("wire", "disc")}, angle=angle)
        ds = ax.solve(
            structure, medium, 1e6, method=ax.Galerkin(n_panels=2000), outputs="impedance"
        )
        half = impedance(ax.Monopole(1.2, 0.001, gap=0.005, angle=angle), medium)
        distance, estimate = abs(half / ds.impedance - 1).item(), ds.discretization_error.item()
        print(f"({epsilon}, {eta}) at {angle}°: {distance:.1%} (± {estimate:.1%})")


def cassini_shapes():
    """How far the effective axes lie from the calibrated ones, as assumed shapes are left out."""
    whole = ax.preset("cassini-rpws")
    polar, azimuth = np.radians([[108.3, 17.0], [107.8, 163.8], [29.3, 90.6]]).T
    measured = [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    bus, dish, boom = whole.conductors["spacecraft"]
    for name, parts in {"no dish": [bus, boom], "no boom": [bus, dish]}.items():
        antenna = replace(whole, conductors={**whole.conductors, "spacecraft": parts})
        ds = ax.solve(antenna, ax.Medium(), 1e4, outputs="impedance")
        axes = ds.effective_length.real.transpose("axis", "port").values
        cosine = (axes * measured).sum(axis=0) / np.linalg.norm(axes, axis=0)
        print(name, np.degrees(np.arccos(cosine)).round(1))


def _span(values):
    return " to ".join(dict.fromkeys(f"{each:.4g}" for each in (values.min(), values.max())))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ax.ValidityWarning)
    trials = (
        cold_against_warm,
        published_warm,
        end_faces,
        tilted_plane,
        cassini_shapes,
    )
    for each in trials:
        if each.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(f"\n{each.__name__}")
            each()
