"""Saves a lazy result that is several times the memory which its process may use."""

import resource
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import dask
import numpy as np

import antxr as ax

from .measure import Figure, in_new_process

CAP = 600 * 10**6


def capped_save(path: str) -> tuple[int, int]:
    """The cap and the file's size. Linux refuses this process any allocation beyond the cap."""
    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    medium = ax.Medium(np.linspace(1, 2, 40_000), -100)
    ds = ax.solve(ax.Rod(10, 1e-3), medium, 1e5, method=ax.Collocation(10), chunks="auto")
    with dask.config.set(scheduler="synchronous"):
        ax.save(ds, path)
    return CAP, Path(path).stat().st_size


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        path = str(Path(folder) / "large.nc")
        code = f"from benchmarks.streaming import capped_save; print(*capped_save({path!r}))"
        cap, size = in_new_process(code)
    detail = f"{size / 1e9:.2f} GB under {cap / 1e9:g} GB"
    yield Figure(
        "Saved result over the memory cap", size / cap, "× size", at_least=4, detail=detail
    )
