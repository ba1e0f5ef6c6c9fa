"""The dashboard in Chromium, on the same machine as its server."""

from collections.abc import Iterator
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from tests.browser import CHROMIUM, Tab, chromium, serving

from .measure import Figure


def _until_redrawn(tab: Tab, old: set[float]) -> set[float]:
    """Waits for four new lines, two in each panel, and returns their last values."""

    def new() -> set[float]:
        lines = {each["value"][-1] for each in tab.series("spectrum") if not each["reason"]}
        return lines if len(lines - old) == 4 else set()

    return tab.until(new)


def figures() -> Iterator[Figure]:
    if not CHROMIUM:
        print("  Skipped: chromium is not installed.")
        return
    with TemporaryDirectory() as folder, serving(folder) as address, chromium() as browser:
        for label in ("on a new server", "for the next visitor"):
            tab, start = Tab(browser), perf_counter()
            shown = _until_redrawn(tab.open(address), set())
            yield Figure(f"Time to the first plot, {label}", perf_counter() - start, "s")
            tab.until(lambda tab=tab: tab.series("potential"))
        times = []
        for step in range(9):
            # So that the plots below the spectrum, which follow it, are done.
            tab.page.wait_for_timeout(2000)
            box = tab.page.locator(".field-electron_density input")
            box.fill(f"{step + 2}e11")
            start = perf_counter()
            box.press("Enter")
            shown = _until_redrawn(tab, shown)
            times.append(perf_counter() - start)
        detail = f"{min(times):.2f} to {max(times):.2f} s"
        yield Figure("Redraw of a 500-point spectrum", median(times), "s", detail=detail)
