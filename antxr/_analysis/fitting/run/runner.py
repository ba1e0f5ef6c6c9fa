"""Runs a pass over the sweeps, here or on Dask, with its progress and its checkpoint."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import Any

import numpy as np

from ...._sweep.blocks import Progress
from ..inference.records import fit_rows, record_type
from ..model.flight import Flight
from ..model.screening import Damage
from .checkpoint import Checkpoint

_PULSE_SECONDS = 0.1


@dataclass
class Runner:
    """Progress counts sweeps. Where they are passed over more than once, it is in proportion."""

    total: int
    progress: Progress | None
    chunk: int | None
    checkpoint: Checkpoint | None
    _share: float = 0.0
    _reported: float = -np.inf

    def report(self, share: float = 0.0, finished: bool = False) -> None:
        self._share, self._reported = max(self._share, share), monotonic()
        if self.progress:
            done = min(int(self._share * self.total + 1e-6), self.total - 1)
            self.progress(self.total if finished else done, self.total)

    def pulse(self) -> None:
        """Repeats the count now and then, which lets the callback stop a long phase."""
        if monotonic() - self._reported > _PULSE_SECONDS:
            self.report()

    def run(
        self, stage: str, flight: Flight, rows: np.ndarray, until: float, earlier: Any = None
    ) -> np.ndarray:
        """Fits these rows, from any `earlier` records. Then `until` of all the work is done."""
        records, begun = np.zeros(len(rows), record_type(flight)), self._share
        stored = self.checkpoint.records(stage, record_type(flight)) if self.checkpoint else {}
        done = np.isin(rows, list(stored))
        for place in np.flatnonzero(done):
            records[place] = stored[rows[place]]

        def keep(places: np.ndarray, found: np.ndarray) -> None:
            records[places], done[places] = found, True
            if self.checkpoint:
                self.checkpoint.add(stage, rows[places], found)
            self.report(begun + (until - begun) * np.count_nonzero(done) / len(done))

        def work(places: np.ndarray) -> Any:
            last = None if earlier is None else earlier[places]
            return partial(fit_rows, flight[rows[places]], last)

        missing = np.flatnonzero(~done)
        if self.checkpoint and self.checkpoint.is_stopped and len(missing):
            rest = flight[rows[missing]]
            damage = np.full_like(rest.damage, Damage.not_reached)
            unfitted = replace(rest, kept=np.zeros_like(rest.kept), damage=damage)
            records[missing] = list(fit_rows(unfitted))
        elif self.chunk and len(missing):
            parts = np.split(missing, range(self.chunk, len(missing), self.chunk))
            self._on_dask([*map(work, parts)], lambda index, found: keep(parts[index], found))
        elif len(missing):
            for place, record in zip(missing, work(missing)(self.pulse), strict=True):
                keep(np.array([place]), record[None])
        self.report(until)
        return records

    def _on_dask(self, tasks: list[Callable], on_done: Callable[[int, Any], None]) -> None:
        """Runs the tasks on the current cluster, or else with Dask's local scheduler."""
        import dask
        from dask.callbacks import Callback

        jobs = [dask.delayed(lambda task=task: np.array([*task()]), pure=False)() for task in tasks]
        if (client := getattr(dask.base.get_scheduler(), "__self__", None)) is None:
            keys = {job.key: index for index, job in enumerate(jobs)}
            with Callback(posttask=lambda key, result, *_: on_done(keys[key], result)):
                dask.compute(*jobs, optimize_graph=False)
            return
        from distributed import wait

        pending = {future: index for index, future in enumerate(client.compute(jobs))}
        try:
            while pending:
                with suppress(TimeoutError):
                    wait(list(pending), 2 * _PULSE_SECONDS, "FIRST_COMPLETED")
                for future in [each for each in pending if each.done()]:
                    on_done(pending.pop(future), future.result())
                self.pulse()
        finally:
            client.cancel(list(pending))
