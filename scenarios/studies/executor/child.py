"""A worker process, fed through its standard input.

It is a plain subprocess, since `multiprocessing` would import the user's script again and run it.
"""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, BinaryIO

from scenarios.studies.executor import packing

# Ctrl-C is for the parent, which then closes the pipe. The path may have changed since the parent's own imports.
_PROGRAM = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from surgeline.cli.process import prepare; prepare(['sweep']); "
    f"import {__name__} as child; child.serve()"
)
_GRACE = 1.0  # s
_LOST = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class Child:
    """Its methods raise once the process is gone."""

    def __init__(self) -> None:
        if getattr(sys, "frozen", False) or not sys.executable:
            raise OSError("there is no interpreter to start")
        self._ready = False
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )

    def wait_until_ready(self) -> None:
        if self.receive() != packing.release():
            raise OSError("the worker runs another release")
        self._ready = True

    def send(self, packed: bytes) -> None:
        pickle.dump(packed, self._process.stdin)
        self._process.stdin.flush()

    def receive(self) -> Any:
        return pickle.load(self._process.stdout)

    def stop(self) -> None:
        with suppress(*_LOST, subprocess.TimeoutExpired):
            self._process.stdin.close()
            self._process.wait(_GRACE if self._ready else 0)
        self._process.kill()
        self._process.wait()
        self._process.stdout.close()


def _listen(pipe: BinaryIO, jobs: SimpleQueue[bytes]) -> None:
    """Keep the pipe drained, so that neither side can block the other, and end with the parent."""
    with suppress(*_LOST):
        while True:
            jobs.put(pickle.load(pipe))
    packing.remove_copies()
    os._exit(0)


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not enter the replies
    # On Windows, loading a library such as SciPy's hangs while another thread waits on the standard input.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, jobs), daemon=True).start()
    reply: Any = packing.release()
    while True:
        replies.write(pickle.dumps(reply))
        replies.flush()
        try:
            reply = packing.run(jobs.get()), None
        except Exception as error:
            error.add_note(traceback.format_exc())
            reply = None, error
