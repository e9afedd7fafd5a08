"""Run independent jobs: on the local cores, on a Dask cluster, or on any executor of `concurrent.futures`."""

import gc
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import Any, TypeVar

from devices.own.kind import own_kinds
from network.errors import InputError, SolverError
from scenarios.studies.executor.cluster import connect
from scenarios.studies.executor.packing import pack, release, run, run_if_same
from transient.loop.drive import cores

Job = TypeVar("Job")
Result = TypeVar("Result")
_MOST_THREADS = 8  # more only queue for the GIL
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_MOST_WAITING = 2048  # jobs handed over at one time, which bounds the memory of a long sweep


class _Borrowed(Executor):
    """The caller's executor, whose processes may have another installation."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> Future[Any]:
        if own_kinds() and not isinstance(self._executor, ThreadPoolExecutor):
            function, args, keys = run, (pack(partial(function, *args, **keys)),), {}
        return self._executor.submit(partial(run_if_same, release(), function), *args, **keys)


@contextmanager
def _local_cores() -> Iterator[Executor]:
    """Threads will do, since the compiled loop releases the GIL."""
    with ThreadPoolExecutor(min(cores(), _MOST_THREADS)) as pool:
        try:
            yield pool
        finally:  # a study has all its results by now, or was interrupted
            pool.shutdown(cancel_futures=True)


@contextmanager
def _seldom_collected() -> Iterator[None]:
    """The garbage collector then walks only what the trials make, and seldom, since the search keeps most of that.

    If the program has frozen objects itself, all is left as it is.
    """
    if gc.get_freeze_count():
        yield
        return
    before = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(before[0] and max(before[0], _OBJECTS_BETWEEN_COLLECTIONS))
    try:
        yield
    finally:
        gc.set_threshold(*before)
        gc.unfreeze()


@contextmanager
def workers(executor: Executor | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """The caller's executor, which stays open, or the cluster at `scheduler`, or else the local cores."""
    if executor is not None and scheduler is not None:
        raise InputError("give either an executor or a scheduler, not both")
    try:
        if executor is not None:
            yield _Borrowed(executor)
        else:
            with _seldom_collected(), _local_cores() if scheduler is None else connect(scheduler) as pool:
                yield pool
    except ImportError as error:
        if executor is None and scheduler is None:
            raise
        raise InputError(f"every worker needs {release()}, and one cannot run it: {error}") from None
    except CancelledError:
        if executor is not None:
            raise
        raise SolverError(f"the jobs were cancelled; is the scheduler at {scheduler} still running?") from None


def run_batch(
    function: Callable[[Job], Result], jobs: Iterable[Job], executor: Executor, tick: Callable[[], None] | None = None
) -> list[Result]:
    """The results in the order of the jobs. Other processes need a top-level function and jobs that pickle."""
    futures, results = [executor.submit(function, job) for job in jobs], []
    try:
        for future in futures:
            results.append(future.result())
            if tick:
                tick()
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results


def run_each(
    function: Callable[[Job], Result],
    jobs: Iterable[Job],
    executor: Executor,
    done: Callable[[int, Future[Result]], None],
) -> None:
    """Tell `done` of each job, by its number, as soon as it ends."""
    numbered = enumerate(jobs)
    waiting: dict[Future[Result], int] = {}
    ended: SimpleQueue[Future[Result]] = SimpleQueue()
    try:
        while True:
            for number, job in islice(numbered, _MOST_WAITING - len(waiting)):
                waiting[future := executor.submit(function, job)] = number
                future.add_done_callback(ended.put)
            if not waiting:
                return
            future = ended.get()
            done(waiting.pop(future), future)
    finally:
        for future in waiting:
            future.cancel()
