"""Starts or joins the Dask cluster on which `antxr run` and `antxr fit` can work."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from .._errors import InputError, missing_extra

_CONNECT_SECONDS = 10


@contextmanager
def cluster(workers: int | None, scheduler: str | None) -> Iterator[None]:
    """Has Dask compute on new local processes, or on a running scheduler, if either is given."""
    if workers and scheduler:
        raise InputError("Give --workers or --scheduler, not both.")
    with ExitStack() as stack:
        if workers or scheduler:
            try:
                from distributed import Client, LocalCluster
            except ImportError:
                raise missing_extra("--workers or --scheduler", "dask") from None
            address = scheduler or stack.enter_context(
                LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,
                )
            )
            try:
                stack.enter_context(Client(address, timeout=_CONNECT_SECONDS))
            except (OSError, ValueError) as error:
                raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from error
        yield
