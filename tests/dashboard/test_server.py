"""Origins, worker processes and the server's log."""

import logging
import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
from bokeh.server.util import check_allowlist, create_hosts_allowlist
from helpers import wait_until
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

import antxr as ax
from antxr.dashboard._serve import _origin_names
from antxr.dashboard.server.log import ignore_closed_connections
from antxr.dashboard.server.pool import Job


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


@pytest.mark.slow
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


@pytest.mark.slow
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
