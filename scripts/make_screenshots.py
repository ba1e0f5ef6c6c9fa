"""Remakes the dashboard's pictures. From the root: .venv/bin/python -m scripts.make_screenshots"""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.browser import Tab, chromium, serving

FOLDER = Path(__file__).parents[1] / "docs" / "images"


def _take(tab: Tab, name: str, *plots: str) -> None:
    tab.until(lambda: all(map(tab.series, plots)))
    tab.page.evaluate("document.activeElement.blur()")
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(2000)
    tab.page.screenshot(path=FOLDER / f"{name}.png")


if __name__ == "__main__":
    with TemporaryDirectory() as folder, serving(folder) as address, chromium() as browser:
        tab = Tab(browser)
        _take(tab.open(address), "dashboard-warm", "spectrum", "potential")
        tab.press("Free plot")
        tab.press("Error of Φ̃")
        tab.until(lambda: tab.series("free", "real"))
        _take(tab, "dashboard-free")
        _take(tab.open(address, view="structure"), "dashboard", "spectrum")
        tab.open(address, view="experiment").choose(
            "field-source", "synthetic-raw-flight (example)"
        )
        tab.page.locator(".value-gain").wait_for()
        _take(tab, "dashboard-flight", "flight", "comparison")
