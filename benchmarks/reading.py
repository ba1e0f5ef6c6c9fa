"""Reads a table against pandas, Touchstone against scikit-rf, and netCDF under a memory cap."""

import resource
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import netCDF4
import numpy as np
import pandas as pd
import psutil
from skrf.io import Touchstone

import antxr as ax

from .measure import Figure, in_new_process, in_turns, peak_memory

N_SWEEPS, N_FREQUENCIES = 2500, 400
CAP = 2 * 10**9


def write_tables(folder: Path) -> dict[str, Path]:
    n_rows = N_SWEEPS * N_FREQUENCIES
    real, imaginary = np.random.default_rng(0).uniform(1, 1e4, (2, n_rows))
    spectrum = (np.linspace(1e5, 2e7, n_rows), real, -imaginary)
    time = np.arange(N_SWEEPS).repeat(N_FREQUENCIES) / 4
    flight = (time, 100 + time, np.tile(25 * np.arange(1, N_FREQUENCIES + 1), N_SWEEPS), real)
    paths = {"one sweep": folder / "sweep.csv", "a flight": folder / "flight.csv"}
    for path, header, layout, columns in (
        (paths["one sweep"], "f (Hz),R (ohm),X (ohm)", "%.9e,%.9e,%.9e", spectrum),
        (paths["a flight"], "t (s),alt (km),f (kHz),|Z| (ohm)", "%.2f,%.2f,%d,%.1f", flight),
    ):
        np.savetxt(path, np.transpose(columns), layout, header=header, comments="")
    return paths


def write_netcdf(path: Path) -> None:
    """2×10⁷ values each of R and X."""
    with netCDF4.Dataset(path, "w") as file:
        for name, size, units in (("time", 20_000, "s"), ("frequency", 1000, "kHz")):
            file.createDimension(name, size)
            file.createVariable(name, "f8", name).units = units
            file[name][:] = np.arange(1, size + 1)
        for name in ("R", "X"):
            file.createVariable(name, "f4", ("time", "frequency"))[:] = 50


def added_memory(path: str) -> int:
    """The peak, in bytes, beyond what a small file leaves in use. The process is capped."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    ax.read_measurement(ax.examples()["synthetic-flight"])
    before = psutil.Process().memory_info().rss
    ax.read_measurement(path)
    return peak_memory() - before


def _memory(path: Path) -> float:
    code = f"from benchmarks.reading import added_memory; print(added_memory({str(path)!r}))"
    return in_new_process(code)[0]


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        for name, path in write_tables(Path(folder)).items():
            mine, plain = in_turns(partial(ax.read_measurement, path), partial(pd.read_csv, path))
            title, detail = f"10⁶ rows of {name}", f"{mine:.2f} s, {plain:.2f} s"
            yield Figure(
                f"{title}, over read_csv", mine / plain, "× time", at_most=3, detail=detail
            )
            used, size = _memory(path), path.stat().st_size
            detail = f"{used / 1e6:.0f} MB for {size / 1e6:.0f} MB"
            yield Figure(f"{title}, memory", used / size, "× size", at_most=5, detail=detail)
        rows = np.c_[1:100_002, np.random.default_rng(0).uniform(0, 0.5, (100_001, 2))]
        np.savetxt(path := Path(folder) / "a.s1p", rows, "%.9e", header="kHz S RI R 50")
        mine, other = in_turns(partial(ax.read_measurement, path), partial(Touchstone, path))
        name, detail = "Touchstone of 10⁵ points, over scikit-rf", f"{mine:.2f} s, {other:.2f} s"
        yield Figure(name, mine / other, "× time", at_most=1, detail=detail)
        write_netcdf(path := Path(folder) / "large.nc")
        name = "netCDF of 2×10⁷ points, under a 2 GB cap"
        yield Figure(name, _memory(path) / 1e9, "GB", at_most=CAP / 1e9)
