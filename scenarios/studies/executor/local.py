"""The local cores: threads, which start at once, and worker processes for a long study of light jobs.

The compiled loop releases the GIL, but setting a run up does not, so light jobs gain little from threads.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from statistics import median
from typing import Any

from scenarios.studies.executor.child import Child
from scenarios.studies.executor.packing import pack
from transient.loop.drive import time_in_loops

_Task = tuple[Future[Any], Callable[[], Any]]
_MOST_THREADS = 8  # more only queue for the GIL
_LIGHT_JOB = 0.5  # the GIL's share of a job, times the cores
_LONG_BATCH = 1.5  # s with the GIL, done or waiting, at which a process is likely to repay its start
_LEAST_TIMED = 3  # the first jobs load the kernels, so they say little
_AHEAD = 4  # jobs sent ahead, so that a process does not idle while this one's GIL is taken


class LocalCores(Executor):
    """One lane for each core. The first always works in this process, and any other does if its own fails."""

    def __init__(self, cores: int) -> None:
        self._cores, self._closed, self._spread = cores, False, False
        self._waiting: deque[_Task] = deque()
        self._costs: deque[tuple[float, float]] = deque(maxlen=15)  # s with the GIL, and in all
        self._done = 0
        self._children: list[Child] = []
        self._lanes: list[threading.Thread] = []
        self._changed = threading.Condition()

    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> Future[Any]:
        future: Future[Any] = Future()
        with self._changed:
            if self._closed:
                raise RuntimeError("the executor is shut down")
            self._waiting.append((future, partial(function, *args, **keys)))
            self._open_lanes(min(self._cores, _MOST_THREADS))
            self._changed.notify()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """A study has all its results by now, or was interrupted, so what has not begun is dropped."""
        with self._changed:
            self._closed = True
            while self._waiting:
                self._waiting.pop()[0].cancel()
            self._changed.notify_all()
        for child in self._children:
            child.stop()
        for lane in self._lanes if wait else ():
            lane.join()

    def _open_lanes(self, count: int) -> None:
        while len(self._lanes) < count and not self._closed:
            self._lanes.append(threading.Thread(target=self._work, args=(bool(self._lanes),), daemon=True))
            self._lanes[-1].start()

    def _take(self, wait: bool = True) -> _Task | None:
        with self._changed:
            while not self._closed and (wait or self._waiting):
                if not self._waiting:
                    self._changed.wait()
                elif (task := self._waiting.popleft())[0].set_running_or_notify_cancel():
                    return task
        return None

    def _work(self, may_move: bool) -> None:
        while True:
            if may_move and self._spread:
                may_move = False
                self._work_in_child()
            if (task := self._take()) is None:
                return
            self._run(task)

    def _run(self, task: _Task) -> None:
        (future, call), start, in_loops = task, time.thread_time(), time_in_loops()
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)
        whole = time.thread_time() - start
        with self._changed:
            self._costs.append((whole - (time_in_loops() - in_loops), whole))
            self._done += 1
            if not self._spread and self._done >= _LEAST_TIMED:
                held, whole = map(median, zip(*self._costs, strict=True))
                if held * self._cores > _LIGHT_JOB * whole and held * (self._done + len(self._waiting)) > _LONG_BATCH:
                    self._spread = True
            if self._spread:  # a search has few jobs at a time, and more processes would only take memory
                self._open_lanes(min(self._cores, len(self._waiting)))

    def _work_in_child(self) -> None:
        sent: deque[_Task] = deque()
        try:
            with self._changed:
                if self._closed:
                    return
                self._children.append(child := Child())
            child.wait_until_ready()
            self._relay(child, sent)
        except Exception:  # whatever became of the process, its jobs are done here instead
            for task in sent:
                if not self._closed:
                    self._run(task)

    def _relay(self, child: Child, sent: deque[_Task]) -> None:
        while not self._closed:
            ahead = min(1 + len(self._waiting) // self._cores, _AHEAD)
            if len(sent) < ahead and (task := self._take(wait=not sent)):
                try:
                    packed = pack(task[1])
                except Exception:  # it cannot travel; if the fault is the job's own, it shows here too
                    self._run(task)
                    continue
                sent.append(task)
                child.send(packed)
            elif sent:
                (result, error), future = child.receive(), sent.popleft()[0]
                if error is None:
                    future.set_result(result)
                else:
                    future.set_exception(error)
