"""The dashboard in Chromium, on the same machine as its server."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any

import numpy as np
import psutil

import antxr as ax
from tests.browser import CHROMIUM, Tab, chromium, running, serving

from .measure import Figure
from .release import RELEASE, released

# The least that these libraries take: the same two plots, with no antxr and no control.
_FLOOR = """
import holoviews as hv, numpy as np, panel as pn
hv.extension("bokeh")

def page():
    at = np.arange(500.0)
    lines = [hv.Curve((at, at, at * k), "x", ["at", "value"]) for k in range(1, 5)]
    lines = [each.opts(tools=["hover"]) for each in lines]
    plots = hv.render(lines[0] * lines[1] + lines[2] * lines[3])
    main = pn.Column(pn.pane.Bokeh(plots), css_classes=["plot-spectrum"])
    return pn.template.BootstrapTemplate(main=[main], busy_indicator=None)

page()
server = pn.serve(page, address="127.0.0.1", start=False, show=False, verbose=False)
server.start()
print(f"http://localhost:{server.port}/", flush=True)
server.io_loop.start()
"""
_densities = count(101)


def _lines(tab: Tab) -> set[float]:
    """The last value of each."""
    return {each["value"][-1] for each in tab.series("spectrum") if len(each["value"]) == 500}


def _until_quiet() -> None:
    """Until the servers and the browser have finished what they do unasked."""
    before, used = -1.0, 0.0
    while abs(used - before) > 0.05:
        sleep(0.5)
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process().children(recursive=True)
            before, used = used, sum(sum(each.cpu_times()[:2]) for each in children)


def _first_plot(browser: Any, address: str) -> float:
    """In a browser with nothing in its cache."""
    tab = Tab(browser)
    _until_quiet()
    start = perf_counter()
    tab.open(address).until(lambda: len(_lines(tab)) >= 4)
    seconds = perf_counter() - start
    _until_quiet()
    tab.page.context.close()
    return seconds


def _first_plots(browser: Any, folder: str) -> Iterator[Figure]:
    with released() as release:
        servers = {
            "now": lambda: serving(folder),
            "floor": lambda: running([sys.executable, "-c", _FLOOR]),
            **({"release": lambda: serving(folder, cwd=release)} if release else {}),
        }
        times: dict[str, list[Any]] = {name: [] for name in servers}
        for _ in range(3):
            for name, server in servers.items():
                with server() as address:
                    times[name].append([_first_plot(browser, address) for _ in range(2)])
    medians = {name: np.median(each, axis=0) for name, each in times.items()}
    for index, who in enumerate(("a new server's first visitor", "the next visitor")):
        now, floor = medians["now"][index], medians["floor"][index]
        yield Figure(
            f"First plot, for {who}", now, "s", detail=f"the libraries alone: {floor:.2f} s"
        )
        if release:
            before = medians["release"][index]
            yield Figure(
                f"  over release {RELEASE}'s",
                now / before,
                "",
                at_most=1,
                detail=f"{before:.2f} s",
            )


def _timed(tab: Tab, action: Any, is_done: Any) -> float:
    tab.page.wait_for_timeout(2500)  # for the plots below the spectrum, which follow it
    start = perf_counter()
    action()
    tab.until(is_done)
    return perf_counter() - start


def _redraw(tab: Tab) -> float:
    old, box = _lines(tab), tab.page.locator(".field-electron_density input")
    box.fill(f"{next(_densities)}e9")
    return _timed(tab, lambda: box.press("Enter"), lambda: len(_lines(tab) - old) >= 4)


def _change_of_layers(tab: Tab) -> float:
    """Clearing a pinned curve takes two lines away."""
    tab.press("Pin this curve")
    _redraw(tab)
    return _timed(tab, lambda: tab.press("Clear pins"), lambda: len(_lines(tab)) == 4)


def _long_flight(folder: str) -> str:
    """2,000 sweeps, in the catalog."""
    flight = ax.read_measurement(ax.examples()["synthetic-flight"])
    rows = np.arange(2000) % flight.sizes["altitude"]
    longer = flight.isel(altitude=rows).assign_coords(altitude=np.linspace(1e5, 3e5, len(rows)))
    return ax.Catalog(Path(folder)).add(longer, "long flight")


def _million_points(folder: str) -> str:
    """A sweep over 100 angles and 10,000 frequencies, in the catalog."""
    probe = ax.preset("delta-probe", angle=np.linspace(0, 90, 100))
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
    band = np.linspace(3e5, 1e7, 10_000)
    ds = ax.solve(probe, plasma, band, method=ax.Galerkin(4), outputs="impedance")
    return ax.Catalog(Path(folder)).add(ds[["impedance", "quality_flag"]], "a million points")


def _other_views(browser: Any, address: str, million: str) -> Iterator[Figure]:
    def visit(plot: str, **query: str) -> float:
        tab = Tab(browser)
        _until_quiet()
        start = perf_counter()
        tab.open(address, **query).until(lambda: tab.series(plot))
        seconds = perf_counter() - start
        tab.page.context.close()
        return seconds

    pairs = [(visit("collocation", view="convergence"), visit("spectrum")) for _ in range(3)]
    convergence, explore = np.median(pairs, axis=0)
    detail = f"{convergence:.2f} s, {explore:.2f} s"
    name = "Convergence's first plot, over Explore's"
    yield Figure(name, convergence / explore, "× time", at_most=1.25, detail=detail)

    tab = Tab(browser).open(address, view="free", source=million)
    tab.until(lambda: tab.series("free", "magnitude"))
    slider, times = tab.page.locator(".field-at-angle input"), []
    for index in (20, 40, 60, 80, 99):
        old = tab.series("free", "magnitude")
        times.append(
            _timed(
                tab,
                partial(slider.fill, str(index)),
                lambda old=old: tab.series("free", "magnitude") not in ([], old),
            )
        )
    yield Figure("Free plot of a million points: a step of a slider", median(times), "s")
    tab.page.context.close()


def figures() -> Iterator[Figure]:
    if not CHROMIUM:
        print("  Skipped: chromium is not installed.")
        return
    with TemporaryDirectory() as folder, chromium() as browser:
        yield from _first_plots(browser, folder)
        long_work = {
            "fits a flight": {
                "view": "experiment",
                "source": _long_flight(folder),
                "fitted": "yes",
            },
            "solves a structure": {"view": "structure", "over": "angle", "n_panels": 2000},
        }
        million = _million_points(folder)
        with serving(folder) as address:
            yield from _other_views(browser, address, million)
            tab = Tab(browser).open(address, electrons="warm")
            tab.until(lambda: tab.series("potential"))
            seconds = median(_redraw(tab) for _ in range(5))
            yield Figure("Redraw of a warm spectrum beside the cold one", seconds, "s")
            tab.open(address, electrons="cold")
            tab.until(lambda: tab.series("potential"))
            times = [_redraw(tab) for _ in range(7)]
            detail = f"{min(times):.2f} to {max(times):.2f} s"
            yield Figure("Redraw of a 500-point spectrum", median(times), "s", detail=detail)
            changes = [_change_of_layers(tab) for _ in range(3)]
            yield Figure("Redraw that changes the layers", median(changes), "s")
            for what, query in long_work.items():
                other = Tab(browser).open(address, **query)
                other.page.locator("progress[value]").wait_for()
                times = [_redraw(tab) for _ in range(5)]
                other.press("Stop")  # which shows, too, that it was still at work
                other.page.context.close()
                usual = median(_redraw(tab) for _ in range(5))
                detail = f"{min(times):.2f} to {max(times):.2f} s, and then {usual:.2f} s"
                name = f"Redraw while another visitor {what}"
                yield Figure(name, median(times) / usual, "× usual", at_most=2, detail=detail)
