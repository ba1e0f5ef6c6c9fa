"""Remakes the dashboard's pictures. From the root: .venv/bin/python -m scripts.make_screenshots"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import antxr as ax
from tests.browser import Tab, chromium, serving

FOLDER = Path(__file__).parents[1] / "docs" / "images"


def _take(tab: Tab, name: str, *plots: str) -> None:
    tab.until(lambda: all(map(tab.series, plots)))
    tab.page.evaluate("document.activeElement.blur()")
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(2000)
    tab.page.screenshot(path=FOLDER / f"{name}.png")


def _fill(catalog: ax.Catalog) -> None:
    """A few shipped results, and a run at an angle that vlf-dipole's sweep does not have."""
    for name in ("paper-fig2", "paper-fig3", "paper-fig6", "rocket-probe", "vlf-dipole"):
        catalog.add(ax.Recipe.read(name).solve(warn=False), name)
    plasma = ax.ColdPlasma(3e9, 4e-6, collision_frequency=10, ions={"H+": 1})
    band = np.geomspace(1e3, 3e4, 150)
    denser = ax.solve(ax.preset("dsx", angle=45), plasma, band, outputs="impedance")
    catalog.add(denser, "denser", tags=["vlf"])


if __name__ == "__main__":
    with TemporaryDirectory() as folder, serving(folder) as address, chromium() as browser:
        tab = Tab(browser)
        _take(tab.open(address), "dashboard-warm", "spectrum", "potential")
        tab.press("Free plot")
        tab.press("Error of Φ̃")
        tab.until(lambda: tab.series("free", "real"))
        _take(tab, "dashboard-free")
        _fill(ax.Catalog(folder))
        tab.open(address, view="catalogue", entries="vlf-dipole,denser")
        _take(tab, "dashboard-catalog", "entry")
        _take(tab.open(address, view="structure"), "dashboard", "spectrum")
        tab.open(address, view="experiment").choose(
            "field-source", "synthetic-raw-flight (example)"
        )
        tab.page.locator(".value-gain").wait_for()
        _take(tab, "dashboard-flight", "flight", "comparison")
