"""A worker process: it takes calls from the server on stdin, and answers on stdout.

Only these two processes write the pickles, through pipes that no one else holds.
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

_NICENESS = 5


def _listen(calls: SimpleQueue[bytes]) -> None:
    """The pipe closes when the server ends, however it ends, and then so does this process."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no answer
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")  # the page shows flags and verdicts from the results
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    calls: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=[calls], daemon=True).start()

    def answer(kind: str, value: Any) -> None:
        answers.write(pickle.dumps((kind, value)))
        answers.flush()

    def progress(done: int, total: int) -> None:
        answer("progress", done / max(total, 1))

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
