"""The last release, from git, to measure beside today's code."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import unpack_archive
from tempfile import TemporaryDirectory

RELEASE = "f71165d"


@contextmanager
def released() -> Iterator[Path | None]:
    """A folder in which `python -m antxr` is the release; None if git does not have it."""
    with TemporaryDirectory() as name:
        folder, archive = Path(name), Path(name) / "release.zip"
        command = ["git", "archive", "--output", str(archive), RELEASE]
        if subprocess.run(command, cwd=Path(__file__).parents[1], check=False).returncode:
            yield None
            return
        unpack_archive(archive, folder)
        yield folder
