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
from multiprocessing import Pipe
from threading import Lock, Semaphore, Thread
from typing import Any

from ..._errors import InputError

MAX_WORKERS = min(max(os.cpu_count() or 1, 2), 8)
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_places = Semaphore(MAX_WORKERS)
# The last one used is taken first, as it may still hold the visitor's matrices.
_idle: list["_Worker"] = []
_lock = Lock()


class _Worker:
    """A process, and the pipe through which it takes calls and answers them.

    The pipe is not its standard input: on Windows, a thread that waits on that can hang the import
    of SciPy (numpy/numpy#24290).
    """

    def __init__(self) -> None:
        self.pipe, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.worker_process", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                **_inheriting(theirs.fileno()),
            )

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.pipe.close()


def _inheriting(handle: int) -> dict[str, Any]:
    """The arguments of Popen with which the new process inherits this handle, and no other."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        return {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    return {"pass_fds": [handle]}


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


def _take() -> _Worker:
    """An idle worker that is still alive, or else a new one."""
    while _idle:
        if (worker := _idle.pop()).is_alive:
            return worker
        worker.end()
    return _Worker()


class Job:
    """One call in a worker process. If it `reports`, the function is given `progress=`."""

    def __init__(self, function: Callable[..., Any], reports: bool = False) -> None:
        self.outcome: Future[Any] = Future()
        self.progress: tuple[int, int] | None = None
        """How many steps are done, and of how many."""
        self.is_waiting = True
        self._worker: _Worker | None = None
        self._is_stopped = False
        # A daemon, or the server would wait for the job before it ends.
        Thread(target=self._run, args=[function, reports], daemon=True).start()

    def stop(self) -> None:
        with _lock:
            self._is_stopped = True
            if self._worker:
                self._worker.process.kill()

    def _run(self, function: Callable[..., Any], reports: bool) -> None:
        try:
            call = pickle.dumps((function, reports))
            with _places:
                kind, value = self._ask(call)
        except Exception as error:
            kind, value = "error", error
        (self.outcome.set_result if kind == "result" else self.outcome.set_exception)(value)

    def _ask(self, call: bytes) -> tuple[str, Any]:
        """Sends the call to a worker, and waits for "result" or "error" with its value."""
        with _lock:
            if self._is_stopped:
                return "result", None
            self._worker = worker = _take()
        self.is_waiting = False
        try:
            worker.pipe.send_bytes(call)
            while (answer := worker.pipe.recv())[0] == "progress":
                self.progress = answer[1]
        except (OSError, EOFError, pickle.UnpicklingError):
            worker.end()
            answer = "error", InputError("The work ended early. It may have run out of memory.")
        with _lock:
            self._worker = None
            if self._is_stopped or not worker.is_alive:
                worker.end()
            else:
                _idle.append(worker)
        return ("result", None) if self._is_stopped else answer
