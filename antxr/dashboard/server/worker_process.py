"""A worker process. It takes calls from the server through a pipe, and answers through it.

Its one argument is the pipe's handle. Only these two processes hold the pipe, so only they write
the pickles that pass through it.
"""

import os
import pickle
import signal
import sys
import traceback
import warnings
from queue import SimpleQueue
from threading import Thread
from typing import Any

from ..._errors import InputError

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

_NICENESS = 5


def _listen(pipe: Connection, calls: SimpleQueue[bytes]) -> None:
    """The pipe closes when the server ends, however it ends, and then so does this process."""
    try:
        while True:
            calls.put(pipe.recv_bytes())
    finally:
        os._exit(0)


def main() -> None:
    pipe = Connection(int(sys.argv[1]))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")  # the page shows flags and verdicts from the results
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    calls: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=[pipe, calls], daemon=True).start()

    def answer(kind: str, value: Any) -> None:
        pipe.send((kind, value))

    def progress(done: int, total: int) -> None:
        answer("progress", (done, total))

    while True:
        try:
            function, reports = pickle.loads(calls.get())
            answer("result", function(progress=progress) if reports else function())
        except InputError as error:
            answer("error", error)
        except Exception:
            answer("error", RuntimeError(traceback.format_exc()))


if __name__ == "__main__":
    main()
