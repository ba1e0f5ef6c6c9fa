import os
import signal
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from helpers import ANTXR, run_python, wait_until

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")

CALL = {
    "antenna": ax.Dipole(1.2, 0.0075, angle=[0, 45], sheath=[0, 0.01]),
    "medium": ax.ColdPlasma([0, 1e10, 1e11], 5e-5),
    "frequency": np.linspace(3e5, 1e7, 40),
    "method": ax.Galerkin([4, 8], "cubic"),
    "n_samples": 10,
}
LONG_RECIPE = """
frequency = { start = 3e5, stop = 1e7, num = 2000 }
outputs = "impedance"
antenna = { preset = "delta-probe", sheath = 0.01, angle = { start = 0, stop = 90, num = 5000 } }
medium = { type = "cold_plasma", electron_density = 1e11, magnetic_field = 5e-5 }
"""
STREAMED = """
import resource
import dask, numpy as np, psutil
import antxr as ax

room = 250 * 10**6
cap = psutil.Process().memory_info().data + room
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
medium = ax.Medium(np.linspace(1, 2, room // 31_000), -100)  # a point takes 64 kB
ds = ax.solve(ax.Rod(10, 1e-3), medium, 1e5, method=ax.Collocation(2), chunks="auto")
with dask.config.set(scheduler="synchronous"):
    ax.save(ds, "a.nc")
print(room)
"""


@pytest.fixture(scope="module")
def cluster():
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=options,
    ) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        yield client


@cache
def eager():
    return ax.solve(**CALL)


def assert_same(first, second):
    xr.testing.assert_allclose(
        first.drop_vars("r_z_real"), second.drop_vars("r_z_real"), 1e-9, 1e-12
    )
    xr.testing.assert_equal(first.quality_flag.variable, second.quality_flag.variable)


@pytest.mark.parametrize("chunks", ["auto", 7, {"frequency": 15, "angle": 1}])
def test_lazy_result_has_the_same_values_and_flags(chunks):
    lazy = ax.solve(**CALL, chunks=chunks)
    assert lazy.impedance.chunks and lazy.sigma.chunks and eager().quality_flag.any()
    assert_same(lazy.compute(), eager())
    ax.save(lazy, "a.nc")
    with ax.load("a.nc", chunks=chunks) as loaded:
        assert loaded.sigma.chunks
        assert_same(loaded.compute(), eager())


@pytest.mark.slow
def test_run_on_a_scheduler(cli, client):
    def n_executed():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = n_executed()
    cli("run", "rocket-probe", "--scheduler", client.scheduler.address)
    assert_same(ax.load("rocket-probe.nc"), ax.Recipe.read("rocket-probe").solve())
    assert n_executed() > before


@pytest.mark.slow
def test_a_killed_worker_changes_nothing(client, monkeypatch):
    monkeypatch.setattr("antxr._io.netcdf.save._BATCH_PIECES", 20)
    victim, killed = next(iter(client.run(os.getpid).values())), []

    def kill_once(done, total):
        if not killed:
            os.kill(victim, signal.SIGKILL)
            killed.append(done / total)

    ax.save(ax.solve(**CALL, chunks={"frequency": 14, "angle": 1}), "a.nc", progress=kill_once)
    assert 0 < killed[0] < 1
    assert_same(ax.load("a.nc"), eager())


@pytest.mark.slow
def test_run_on_workers(cli):
    cli("run", "rocket-probe", "--workers", 1)
    assert_same(ax.load("rocket-probe.nc"), ax.Recipe.read("rocket-probe").solve())


@pytest.mark.slow
def test_ctrl_c_leaves_no_partial_file(in_tmp):
    Path("long.toml").write_text(LONG_RECIPE)
    with subprocess.Popen(
        [*ANTXR, "run", "long.toml", "--workers", "1"],
        start_new_session=True,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            wait_until(lambda: list(in_tmp.glob(".*.partial")))
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            process.communicate(timeout=90)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 130
    assert [path.name for path in in_tmp.iterdir()] == ["long.toml"]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limit on a process's data")
@pytest.mark.slow
def test_a_result_twice_the_free_memory_is_streamed():
    room = int(run_python(STREAMED))
    assert Path("a.nc").stat().st_size >= 2 * room
    with ax.load("a.nc", chunks="auto") as ds:
        point = ds.isel(epsilon=-1).compute()
    assert_same(point, ax.rerun(point))
    Path("a.nc").unlink()
