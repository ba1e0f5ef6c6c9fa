"""What needs no browser: released addresses, origins, worker processes and the table of parts."""

import asyncio
import json
import logging
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl

import psutil
import pytest
from bokeh.server.util import check_allowlist, create_hosts_allowlist
from helpers import wait_until
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

import antxr as ax
from antxr.dashboard._page import _VIEWS
from antxr.dashboard._serve import _origin_names
from antxr.dashboard.controls.examples import example_values
from antxr.dashboard.controls.geometry import shipped_cases
from antxr.dashboard.controls.parts_table import antenna_table, rows_of, shipped_rows
from antxr.dashboard.server.log import ignore_closed_connections
from antxr.dashboard.server.pool import Job
from antxr.dashboard.server.session import Session

# Release 98bc604 wrote these addresses, and showed these numbers at them.
RELEASED = json.loads(Path(__file__).with_name("released_addresses.json").read_text())


def drawn(folder, **query):
    session = Session(ax.Catalog(folder), False, lambda: None, query.get("convention", "physics"))
    session.loaded.set()
    view = _VIEWS[query["view"]](session)
    view.restore(query)
    view.is_visible = True
    asyncio.run(view.draw(view.form.values()))
    return view


@pytest.mark.parametrize("case", RELEASED, ids=lambda case: case["address"][6:50])
def test_a_released_address_shows_the_same_numbers(case, tmp_path):
    view = drawn(tmp_path, **dict(parse_qsl(case["address"][1:], keep_blank_values=True)))
    for name, (variable, size, real, imag) in case["shown"].items():
        values = view.session.shown(view.share.results[name].ds)[variable].values.ravel()
        assert len(values) == size
        # A fit may move within its error, which is 7e-4 here.
        tolerance = 7e-4 if name == "Fit" else 1e-9
        assert values[size // 3] == pytest.approx(complex(real, imag), rel=tolerance)


def _measurement(folder, heading):
    (folder / "part.csv").write_text(f"frequency (MHz),{heading}\n1,10\n2,30\n3,20\n")
    return ax.read_measurement(folder / "part.csv")


def _structure(name, frequency, **changes):
    method = {"type": "galerkin", "n_segments": 4, "n_panels": 60}
    table = ax.Recipe.read(name).table | {"frequency": frequency, "method": method} | changes
    return ax.Recipe(table).solve(warn=False)


def _flight_fit(_):
    flight = ax.read_measurement(ax.examples()["synthetic-flight"]).isel(altitude=[2, 5, 8])
    probe = ax.preset("delta-probe", angle=45, sheath=0.01)
    return ax.fit(flight, probe, ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4), warn=False)


ENTRIES = {
    "one port": lambda _: _structure("cubesat-probe", [5e6, 6e6, 7e6]),
    "two ports": lambda _: _structure("crossed-dipoles", [5e6, 6e6, 7e6], outputs="all"),
    "over the angle": lambda _: _structure("resonance-cone", 8e5),
    "one point": lambda _: _structure("cubesat-probe", 5e6, outputs="all"),
    "a flight's fit": _flight_fit,
    "phase": lambda folder: _measurement(folder, "phase (deg)"),
    "reactance": lambda folder: _measurement(folder, "reactance (ohm)"),
    "counts": lambda folder: _measurement(folder, "magnitude (counts)"),
}


@pytest.mark.parametrize("make", ENTRIES.values(), ids=ENTRIES)
def test_the_catalog_view_draws_each_kind_of_entry(make, tmp_path):
    ds = make(tmp_path)
    key = ax.Catalog(tmp_path / "catalog").add(ds)
    view = drawn(tmp_path / "catalog", view="catalogue", entries=key)
    assert view._picture._panes
    shown = view.share.results["As shown"].ds
    assert shown.sizes.get("frequency") == ds.sizes.get("frequency")
    assert shown.sizes.get("open_port") == ds.sizes.get("open_port")


def test_the_laboratory_example_brings_its_standards(tmp_path):
    name = "synthetic-lab-probe"
    view = drawn(tmp_path, view="experiment", source=name, fitted="yes", **example_values(name))
    fit = view.share.results["Fit"]
    assert fit.ds.trusted
    assert float(fit.ds.electron_density) == pytest.approx(2e11, rel=0.005)
    exec(fit.python, script := {})
    assert script["ds"].electron_density == pytest.approx(float(fit.ds.electron_density), rel=1e-6)


def test_a_pin_takes_only_what_the_controls_offer(tmp_path):
    view = drawn(tmp_path, view="explore", num="5", pin0="medium=profile&ions=x&angle=10")
    assert view.address()["pin0"] == "angle=10"


@pytest.mark.parametrize(
    ("origin", "header"),
    [
        ("Plasma.Example.ORG", "plasma.example.org"),
        ("Plasma.Example.ORG", "plasma.example.org:5006"),
        ("https://plasma.example.org", "plasma.example.org"),
        ("HTTPS://plasma.example.org:443/antxr/?view=explore", "plasma.example.org"),
        ("http://plasma.example.org:8080/", "plasma.example.org:8080"),
        (" plasma.example.org:8080 ", "plasma.example.org:8080"),
        ("münchen.example", "xn--mnchen-3ya.example"),
        ("*.example.org", "plasma.example.org"),
    ],
)
def test_an_origin_admits_the_header_that_a_browser_sends(origin, header):
    allowed = create_hosts_allowlist(_origin_names(origin, 5006), 5006)
    assert check_allowlist(header, allowed)
    assert not check_allowlist("other.example.com", allowed)
    assert not check_allowlist(header.split(":")[0] + ":81", allowed)


@pytest.mark.parametrize(
    "origin",
    ["", ":80", "a:b", "a:99999", "a:1:2", "[::1]", "ftp://a", "a b", "a,b", "u@a", "a..b"],
)
def test_a_wrong_origin_is_named(cli, origin):
    assert "must be a host's name" in cli("serve", "--port", 0, "--origin", origin, status=2)


def outcome(function):
    return Job(function).outcome.result(90)


def test_a_worker_is_kept_until_it_is_stopped_or_dies():
    first = outcome(os.getpid)
    assert first != os.getpid()
    with pytest.raises(ax.InputError, match="Unknown preset"):
        outcome(partial(ax.preset, "none"))
    assert outcome(partial(print, "this is no answer", flush=True)) is None
    assert outcome(os.getpid) == first

    job = Job(partial(time.sleep, 600))
    wait_until(lambda: not job.is_waiting)
    job.stop()
    job.outcome.result(90)
    assert not psutil.pid_exists(first)
    with pytest.raises(ax.InputError, match="ended early"):
        outcome(partial(os._exit, 1))
    assert outcome(partial(abs, -1)) == 1


def test_a_worker_leaves_its_standard_input_alone():
    assert outcome(partial(os.read, 0, 1)) == b""


def test_only_a_closed_connection_is_left_out_of_the_log(caplog):
    ignore_closed_connections()
    for error in (WebSocketClosedError(), StreamClosedError(), KeyError("mine")):
        logging.getLogger("asyncio").error("Task exception was never retrieved", exc_info=error)
    assert [each.exc_info[0] for each in caplog.records] == [KeyError]


def test_a_later_visitor_finds_the_converged_reference_solved(tmp_path):
    first, second = (drawn(tmp_path, view="convergence", n_segments="2, 4") for _ in range(2))
    assert first.share.results["Converged"].ds is second.share.results["Converged"].ds
    other = drawn(tmp_path, view="convergence", n_segments="2, 4", radius="2 mm")
    assert other.share.results["Converged"].ds.radius == 0.002


def test_a_busy_worker_ends_with_a_server_that_is_killed():
    code = """
import os, time, functools
from antxr.dashboard.server.pool import Job
worker = Job(os.getpid).outcome.result()
job = Job(functools.partial(time.sleep, 600))
while job.is_waiting: time.sleep(0.01)
print(worker, flush=True)
job.outcome.result()
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as server:
        worker = psutil.Process(int(server.stdout.readline()))
        server.kill()

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended)


def structure(parts, ports, files=()):
    table = {"antenna": antenna_table(parts, ports, files), "medium": {"type": "tensor"}}
    return ax.Recipe(table).antenna()


@pytest.mark.parametrize("name", shipped_cases())
def test_the_table_holds_a_shipped_structure_exactly(name):
    antenna = shipped_cases()[name]["antenna"]
    shipped = ax.Recipe({"antenna": antenna, "medium": {"type": "tensor"}}).antenna()
    rows = shipped_rows(ax.presets()[antenna["preset"]].antenna if "preset" in antenna else antenna)
    assert structure(*rows).geometry_text == shipped.geometry_text


def test_every_shape_can_be_typed():
    parts = [
        ["a", "wire", "0, 0, 2; 0 0 3;1 0 300cm;", "1 mm"],
        ["b", "sphere", "0 0 −1e0", ".1"],
        ["b", "box", "0 0 -1", "10 cm 0.3 1e-1"],
        ["c", "cylinder", "2 0 0; 3 0 0", "0.2"],
        ["d", "plate", "5 0 0; 6 0 0; 6 1 0", ""],
    ]
    assert structure(parts, [["p", "a", ""]]) == ax.Structure(
        {
            "a": ax.Wire([(0, 0, 2), (0, 0, 3), (1, 0, 3)], 0.001),
            "b": [ax.Sphere(0.1, (0, 0, -1)), ax.Box((0.1, 0.3, 0.1), (0, 0, -1))],
            "c": ax.Cylinder((2, 0, 0), (3, 0, 0), 0.2),
            "d": ax.Plate([(5, 0, 0), (6, 0, 0), (6, 1, 0)]),
        },
        {"p": ("a", None)},
    )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["sphere", "0 0 0", "1,5"], "must be one length"),
        (["sphere", "0 0 1-2", "1"], "lengths with spaces between"),
        (["sphere", "0 0 1.2.3", "1"], "lengths with spaces between"),
        (["sphere", "0 0 0; 1 1 1", "1"], "needs its centre"),
        (["sphere", "0 0 0", "1 kg"], "kg"),
        (["cone", "", ""], "Unknown shape"),
        (["surface", "../other.stl", "mm"], "Upload the surface"),
        (["surface", "bus.stl", ""], "no unit"),
    ],
)
def test_a_wrong_row_is_named(cells, message):
    with pytest.raises(ax.InputError, match=f"Part 1: .*{message}"):
        structure([["a", *cells]], [["p", "a", ""]], ["bus.stl"])


@pytest.mark.parametrize("text", ["", "{}", "[[1,2,3]]", '[["a"]]', "[" * 5000])
def test_an_address_with_a_damaged_table_has_no_rows(text):
    assert rows_of(text, 3, 8) == []
