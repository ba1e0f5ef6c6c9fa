"""Remakes the manual's figures, or those that are named.

From the root: .venv/bin/python -m scripts.make_pictures [NAME]...
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import antxr as ax
from antxr import plots

FOLDER = Path(__file__).parents[1] / "docs" / "images"


def spacecraft() -> Any:
    wings = [ax.Box((0.02, 1.2, 0.6), (0, side * 1.05, 0)) for side in (-1, 1)]
    parts = [ax.Box((0.6, 0.6, 0.8)), ax.Wire([(0, -0.5, 0), (0, 0.5, 0)], "3 cm"), *wings]
    satellite = ax.Structure(
        {"probe": ax.Wire([(0.33, 0, 0.1), (2.2, 0, 0.1)], "15 mm"), "satellite": parts},
        {"feed": ("probe", "satellite")},
        angle=15,
    )
    plasma = ax.ColdPlasma("1e5 cm^-3", "50000 nT", collision_frequency=1e5)
    ds = ax.solve(satellite, plasma, "0.8 MHz", method=ax.Galerkin(48, n_panels=2500))
    ds.attrs["title"] = "A probe on an imagined satellite: its charge, and its resonance cones"
    potential = plots.potential_grid(ds, plane="xz", extent=2.2, n_points=260)
    return plots.structure(ds, view=(-40, 27)) + plots.potential_map(ds, potential)


def paper_fig2() -> Any:
    return plots.plot(ax.Recipe.read("paper-fig2").solve())


def rocket_warm() -> Any:
    return plots.plot(ax.Recipe.read("rocket-warm").solve())


def fit() -> Any:
    result = ax.fit(
        ax.read_measurement(ax.examples()["synthetic-spectrum"]),
        ax.preset("delta-probe", angle=45, sheath="5 mm"),
        ax.ColdPlasma("1e4 cm^-3", "50000 nT", collision_frequency=1e4),
        free=["electron_density", "collision_frequency", "sheath"],
    )
    return plots.comparison(result, form="magnitude-phase")


def cone() -> Any:
    return plots.potential_map(ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.02j), "100 kHz"))


def flight() -> Any:
    name = "synthetic-raw-flight"
    measurement, recipe = ax.read_measurement(ax.examples()[name]), ax.Recipe.read(name)
    antenna, medium = recipe.antenna(along=measurement), recipe.medium(along=measurement)
    options = {"instrument": recipe.instrument(), "method": recipe.method()} | recipe.fit_options()
    return plots.flight(ax.fit(measurement, antenna, medium, **options))


PICTURES = {
    "spacecraft": spacecraft,
    "paper-fig2": paper_fig2,
    "rocket-warm": rocket_warm,
    "fit": fit,
    "cone": cone,
    "flight": flight,
    "published": plots.published,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", ax.ValidityWarning)
    for name in sys.argv[1:] or PICTURES:
        size = "220 mm" if name == "spacecraft" else None
        plots.save(PICTURES[name](), FOLDER / f"{name}.png", overwrite=True, dpi=130, size=size)
