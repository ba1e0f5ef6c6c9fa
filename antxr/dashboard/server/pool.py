"""Long work in other processes, where it slows no other visitor and can be stopped at once.

The pools of the standard library cannot stop one call, and run the user's main script again.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from threading import Lock, Semaphore, Thread
from typing import Any

from ..._errors import InputError

MAX_WORKERS = min(max(os.cpu_count() or 1, 2), 8)
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_places = Semaphore(MAX_WORKERS)
# The last one used is taken first, as it may still hold the visitor's matrices.
_idle: list[Any] = []
_lock = Lock()


def _start() -> Any:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.worker_process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _end(worker: Any) -> None:
    worker.kill()
    with suppress(OSError), worker:  # closes its pipes, and waits for it
        pass


@atexit.register
def _end_idle() -> None:
    while _idle:
        _end(_idle.pop())


def _take() -> Any:
    while _idle:
        if (worker := _idle.pop()).poll() is None:
            return worker
        _end(worker)
    return _start()


class Job:
    """One call in a worker. If it `reports`, the function is given `progress=`."""

    def __init__(self, function: Callable[..., Any], reports: bool = False) -> None:
        self.outcome: Future[Any] = Future()
        self.share_done: float | None = None
        self.is_waiting = True
        self._worker: Any = None
        self._is_stopped = False
        # A daemon, or the server would wait for the job before it ends.
        Thread(target=self._run, args=[function, reports], daemon=True).start()

    def stop(self) -> None:
        with _lock:
            self._is_stopped = True
            if self._worker:
                self._worker.kill()

    def _run(self, function: Callable[..., Any], reports: bool) -> None:
        try:
            call = pickle.dumps((function, reports))
            with _places:
                kind, value = self._ask(call)
        except Exception as error:
            kind, value = "error", error
        (self.outcome.set_result if kind == "result" else self.outcome.set_exception)(value)

    def _ask(self, call: bytes) -> tuple[str, Any]:
        with _lock:
            if self._is_stopped:
                return "result", None
            self._worker = worker = _take()
        self.is_waiting = False
        try:
            pickle.dump(call, worker.stdin)
            worker.stdin.flush()
            while (answer := pickle.load(worker.stdout))[0] == "progress":
                self.share_done = answer[1]
        except (OSError, EOFError, pickle.UnpicklingError):
            _end(worker)
            answer = "error", InputError("The work ended early. It may have run out of memory.")
        with _lock:
            self._worker = None
            if self._is_stopped or worker.returncode is not None:
                _end(worker)
            else:
                _idle.append(worker)
        return ("result", None) if self._is_stopped else answer
