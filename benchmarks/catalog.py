"""A search of 10,000 entries against opening them."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import netCDF4

import antxr as ax

from .measure import Figure, in_turns, seconds

COUNT = 10_000


def _fill(folder: Path) -> None:
    """With copies that differ in η, as solving and saving each would only take longer."""
    first = folder / "0.nc"
    ax.save(ax.solve(ax.Dipole(10, 1e-3), ax.Medium(1, 1), [5e4, 2e5], outputs="impedance"), first)
    for index in range(1, COUNT):
        with netCDF4.Dataset(shutil.copyfile(first, folder / f"{index}.nc"), "a") as file:
            file["eta"][...] = (-1) ** index * index


def _by_opening(folder: Path) -> int:
    count = 0
    for path in folder.glob("*.nc"):
        with netCDF4.Dataset(path) as file:
            band, eta = file["frequency"][:], file["eta"][:]
            count += file.antenna == "dipole" and band.min() <= 1e5 <= band.max() and eta.min() <= 0
    return count


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        folder, counts = Path(name), set()
        _fill(folder)

        def search(catalog: ax.Catalog) -> None:
            counts.add(len(catalog.search(antenna="dipole", frequency=1e5, eta=(None, 0))))

        catalog = ax.Catalog(folder)
        indexing = seconds(lambda: search(catalog))
        opening = seconds(lambda: counts.add(_by_opening(folder)))
        with mock.patch("netCDF4.Dataset", wraps=netCDF4.Dataset) as opened:
            again, anew = in_turns(lambda: search(catalog), lambda: search(ax.Catalog(folder)))
        assert counts == {COUNT // 2}
    for label, time in (("", again), (", in a new Catalog", anew)):
        name, detail = f"Search of {COUNT:,} entries{label}", f"{time:.3f} s, {opening:.0f} s"
        yield Figure(name, opening / time, "× faster", at_least=100, detail=detail)
    yield Figure("Files opened by those searches", opened.call_count, "", at_most=0)
    yield Figure("Building the index from nothing", indexing, "s")
