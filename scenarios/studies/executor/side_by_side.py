"""Let independent searches share one executor, so that it has the trials of them all to work on."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")
_MOST_AT_ONCE = 32


class SideBySide(Executor):
    """Each search waits for its trials in a thread of its own. They must share nothing that they change."""

    def __init__(self, executor: Executor) -> None:
        self._executor, self._owner, self._stopped = executor, threading.current_thread(), False
        self._calls: SimpleQueue[Callable[[], object] | None] = SimpleQueue()

    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> Future[Any]:
        if self._stopped:
            raise CancelledError
        return self._executor.submit(function, *args, **keys)

    def tell(self, call: Callable[[], object]) -> None:
        """Make a call in the caller's own thread, as its `progress` may need."""
        if threading.current_thread() is self._owner:
            call()
        else:
            self._calls.put(call)

    def run(self, searches: Sequence[Callable[[], Result]]) -> list[Result]:
        """What each gives, in their order. The first error ends them all."""
        found: dict[int, Result] = {}
        waiting = iter(list(enumerate(searches)))

        def work() -> None:
            try:
                for number, search in waiting:
                    found[number] = search()
            except BaseException as error:
                self._calls.put(partial(_raise, error))
            self._calls.put(None)

        threads = [threading.Thread(target=work, daemon=True) for _ in searches[:_MOST_AT_ONCE]]
        try:
            for thread in threads:
                thread.start()
            for _ in threads:
                while call := self._calls.get():
                    call()
        except BaseException:
            self._stopped = True
            raise
        return [found[number] for number in range(len(searches))]


def _raise(error: BaseException) -> None:
    raise error
