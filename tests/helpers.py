import csv
import os
import subprocess
import sys
import time
from pathlib import Path

from hypothesis import strategies as st

import antxr as ax

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
ANTXR = [sys.executable, "-m", "antxr"]

_sizes = st.floats(-3, 4).map(lambda power: 10.0**power)
_losses = st.one_of(st.just(0.0), st.floats(-8, 1).map(lambda power: 10.0**power))
permittivities = st.builds(
    lambda size, sign, loss: complex(sign * size, loss * size),
    _sizes,
    st.sampled_from([-1, 1]),
    _losses,
)


def reference_rows(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(file))


def impedance(antenna, medium, frequency=1e5, **options):
    return ax.solve(antenna, medium, frequency, outputs="impedance", **options).impedance.values


def run_python(code, *arguments):
    """In a new process; returns what it printed."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result
