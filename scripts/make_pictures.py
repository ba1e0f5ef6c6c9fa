"""Remakes the manual's pictures. From the root: .venv/bin/python -m scripts.make_pictures"""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import antxr as ax
from antxr import plots
from tests.browser import Tab, chromium, serving

FOLDER = Path(__file__).parents[1] / "docs" / "images"


def figures() -> None:
    fit = ax.fit(
        ax.read_measurement(ax.examples()["synthetic-spectrum"]),
        ax.preset("delta-probe", angle=45, sheath="5 mm"),
        ax.ColdPlasma("1e4 cm^-3", "50000 nT", collision_frequency=1e4),
        free=["electron_density", "collision_frequency", "sheath"],
    )
    dipole = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.02j), "100 kHz")
    for name, plot in {
        "paper-fig2": plots.plot(ax.Recipe.read("paper-fig2").solve()),
        "fit": plots.comparison(fit),
        "cone": plots.potential_map(dipole),
    }.items():
        plots.save(plot, FOLDER / f"{name}.png", overwrite=True, dpi=90)


def screenshot() -> None:
    with TemporaryDirectory() as folder, serving(folder) as address, chromium() as browser:
        tab = Tab(browser).open(address)
        tab.until(lambda: tab.series("potential"))
        tab.page.wait_for_timeout(1000)
        tab.page.screenshot(path=FOLDER / "dashboard.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ax.ValidityWarning)
    figures()
    screenshot()
