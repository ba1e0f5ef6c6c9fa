import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import antxr as ax
from antxr._cli import main

# Searched for doctests, two modules of one name would clash.
collect_ignore = ["conftest.py", "dashboard/conftest.py"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares the garbage collector from walking through all that is imported, again and again."""
    gc.freeze()


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def samples():
    """Other projects' files, which are not ours to ship."""
    if not (folder := os.environ.get("ANTXR_SAMPLE_FILES")):
        pytest.skip("ANTXR_SAMPLE_FILES names no folder of sample files")
    return Path(folder)


@pytest.fixture
def cli(in_tmp, capsys):
    """Runs the command in an empty folder, checks its status, and returns all that it printed."""

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        assert stop.value.code == status, out + err
        return out if "--json" in arguments else out + err

    return run


@pytest.fixture
def spectrum():
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
    return ax.solve(ax.preset("delta-probe"), plasma, [1e6, 2e6, 3e6, 4e6], outputs="impedance")


@pytest.fixture
def study():
    """Dimensions of every kind: complex, text, whole numbers and unordered."""
    return ax.solve(
        ax.Rod(10, 1e-3),
        ax.Medium([1, 2 + 0.1j], [-100, 1, -1]),
        1e5,
        method=ax.Collocation([3, 6, 7], ["uniform", "cubic(1.5, 0.5)"]),
        n_samples=20,
    )
