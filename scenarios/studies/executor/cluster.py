"""A Dask cluster as an executor. Its scheduler runs a lost worker's jobs again on the others."""

import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from network.errors import InputError, SolverError
from scenarios.studies.executor.packing import pack, release

_CONNECTING, _FIRST_WORKER = 10.0, 60.0  # s
_NEXT_WORKER = 20.0  # s in which a nanny or a queue may replace the last worker that died
_PYTHON = "'.'.join(map(str, __import__('sys').version_info[:2]))"
_RELEASE = "__import__('importlib').import_module('scenarios.studies.executor.packing').release()"


class _Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)

    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> Future[Any]:
        # A nested function travels by value, so the scheduler itself needs no Surgeline.
        def surgeline_job(packed: bytes, wanted: str) -> Any:
            from importlib import import_module

            packing = import_module("scenarios.studies.executor.packing")
            if packing.release() != wanted:  # its numbers might differ
                raise ImportError(f"it has {packing.release()}")
            return packing.run(packed)

        if self._client.status != "running":
            raise CancelledError
        return self._executor.submit(surgeline_job, pack(partial(function, *args, **keys)), release())


def _compare_workers(client: Any) -> None:
    # As text, since a function's bytecode would crash another Python. Each job checks a worker that joins later.
    for question, wanted, prefix in (
        (_PYTHON, "{}.{}".format(*sys.version_info), "Python "),
        (_RELEASE, release(), ""),
    ):
        for worker, answer in client.run(partial(eval, question, {})).items():
            if answer != wanted:
                raise ImportError(f"{worker} has {prefix}{answer}")


def _watch(client: Any, done: threading.Event, deserted: threading.Event) -> None:
    """Dask would wait for new workers for ever. Closing the client cancels the jobs."""
    seen = time.monotonic()
    with suppress(Exception):  # a lost scheduler cancels them too
        while not done.wait(_NEXT_WORKER / 20):
            if client.nthreads():
                seen = time.monotonic()
            elif time.monotonic() - seen > _NEXT_WORKER:
                deserted.set()
                client.close()
                return


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError("a scheduler needs Dask: install it with pip install 'surgeline[cluster]'") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty; give one such as tcp://HOST:8786")
    try:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            client = Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    done, deserted = threading.Event(), threading.Event()
    try:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER)
        except TimeoutError:
            raise InputError(f"the scheduler has no workers; start one with `dask worker {address}`") from None
        _compare_workers(client)
        threading.Thread(target=_watch, args=(client, done, deserted), daemon=True).start()
        yield _Cluster(client)
    except KilledWorker:
        raise SolverError("one job ended several workers in turn; they may be short of memory") from None
    except CancelledError:
        if not deserted.is_set():
            raise
        raise SolverError(f"the scheduler at {address} has lost its last worker; start one, and run again") from None
    finally:
        done.set()
        client.close()
