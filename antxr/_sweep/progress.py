"""A progress bar for the terminal and for notebooks."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from .._errors import InputError
from .blocks import Progress

_QUIET_SECONDS = 0.5


@contextmanager
def reporting(progress: Progress | bool | None, label: str) -> Iterator[Progress | None]:
    """Gives the caller's callback; or, for True, a bar that appears once the work proves long."""
    if not progress or callable(progress):
        yield progress or None
        return
    if progress is not True:
        raise InputError(f"progress = {progress!r} must be True or a function of (done, total).")
    from rich.console import Console
    from rich.progress import Progress as Bar

    bar, started = Bar(console=Console(stderr=True)), monotonic()
    task = bar.add_task(label)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if monotonic() - started > _QUIET_SECONDS:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
