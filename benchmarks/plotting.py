"""`antxr plot`, beside the last release and beside the imports that it cannot avoid."""

import compileall
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from .measure import Figure, in_turns
from .release import released

_ROOT = Path(__file__).parents[1]
# With its first array xarray imports Dask's too, if Dask is installed.
_FLOOR = "import xarray, netCDF4, typer, matplotlib.figure; xarray.DataArray([0]).to_numpy()"


def _python(folder: Path, *arguments: object) -> None:
    command = [sys.executable, "-E", *map(str, arguments)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def figures() -> Iterator[Figure]:
    with released() as release, TemporaryDirectory() as name:
        folders, result = [_ROOT, *filter(None, [release])], Path(name) / "probe.nc"
        for folder in folders:
            # As pip does on installing; an editable install may lack it.
            compileall.compile_dir(folder / "antxr", quiet=1)
        _python(folders[-1], "-m", "antxr", "run", "rocket-probe", "-o", result)
        plotting = [
            partial(_python, folder, "-m", "antxr", "plot", result, "--overwrite")
            for folder in folders
        ]
        floor, mine, *theirs = in_turns(partial(_python, _ROOT, "-c", _FLOOR), *plotting)
    if theirs:
        detail = f"{mine:.2f} s, {theirs[0]:.2f} s"
        ratio = mine / theirs[0]
        yield Figure("antxr plot, over the release's", ratio, "× time", at_most=1, detail=detail)
    detail = f"{mine:.2f} s, {floor:.2f} s"
    yield Figure("antxr plot, over importing its libraries", mine / floor, "× time", detail=detail)
