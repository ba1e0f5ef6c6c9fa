"""One spectrum, in the instruments' convention, and ways to write and read it."""

from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import antxr as ax

CASES = Path(__file__).parent / "cases"
FREQUENCY = np.array([1.5e6, 2.25e6, 4e6])
OMEGA = 2 * np.pi * FREQUENCY
Z = np.array([120.5 - 2400j, 5100 + 310.25j, 8.5 - 950j])
Y = 1 / Z
S = (Z - 50) / (Z + 50)
DEGREES = np.angle(Z, deg=True)


def decibels(values):
    return 20 * np.log10(abs(values))


def table(header, *columns, delimiter=","):
    columns = (np.ravel(each).tolist() for each in np.broadcast_arrays(*columns))
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows, ""])


def spectrum_table(header, *columns, delimiter=","):
    return table(f"f (Hz){delimiter}{header}", FREQUENCY, *columns, delimiter=delimiter)


def reader(folder, function, default_name):
    def write_and_read(content, name=default_name, **hints):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return function(path, **hints)

    return write_and_read


def assert_the_points(ds):
    assert_allclose(ds.frequency, FREQUENCY, rtol=1e-12)
    assert_allclose(ds.impedance, Z.conj(), rtol=1e-9)
    assert ds.time_convention == "exp(-i*omega*t)"


def refusal(read, *arguments, match, **hints):
    """The error with which a reading is refused."""
    try:
        ds = read(*arguments, **hints)
    except ax.InputError as error:
        assert match in str(error)
        return error
    raise AssertionError(f"it was read as {ds}")
