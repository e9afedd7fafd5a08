"""Results enter their folder all together or not at all, and one run at a time."""

import json
import os
import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from network.errors import InputError
from transient.results.netcdf import move
from transient.results.scratch import Scratch

Stale = Iterable[str] | Callable[[Sequence[str]], Iterable[str]]
_PLAN = "plan.json"  # it stands while files move, and names those that come in
_PATIENCE = 30.0  # s


@contextmanager
def staged(folder: Path, stale: Stale = ()) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` if the block succeeds.

    `stale` names earlier result files directly in `folder`; those not rewritten go in the same transaction. A function
    is given the names of the new files, and is asked while no other run can change the folder.
    """
    transaction = _Transaction(folder)
    try:
        yield transaction.begin()
        transaction.commit(stale)
    finally:
        while True:
            with suppress(KeyboardInterrupt):  # an impatient second Ctrl-C must not leave half of the files
                transaction.end()
                break


def _files(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir())


def _roll_back(work: Scratch) -> None:
    """Undo the moves of an unfinished commit by what is on disk. It may be broken off anywhere and begun again."""
    folder, plan = work.path.parent, work.path / _PLAN
    try:
        incoming = [Path(name) for name in json.loads(plan.read_bytes())]
    except (FileNotFoundError, ValueError):  # nothing has moved, or everything
        return
    try:
        for name in incoming:
            is_inside = not name.anchor and ".." not in name.parts
            if is_inside and not os.path.lexists(work.new / name) and os.path.lexists(folder / name):
                os.replace(folder / name, work.new / name)
        for name in _files(work.old):
            os.replace(work.old / name, folder / name)
        plan.unlink()
    except OSError as error:  # leaves the work folder in place, as it holds the only copies
        cause = f"cannot put earlier results back ({error.strerror}); they are kept in {work.old}"
        raise InputError(cause, file=folder) from None


def _clear_abandoned(work: Scratch) -> None:
    for other in work.abandoned():
        _roll_back(other)
        other.remove()


def _wait_for_turn(work: Scratch) -> None:
    """A run that has an `old` folder is moving files, or about to. Two that see each other both step back."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        work.old.mkdir()
        if not (busy := [other for other in work.others() if other.old.exists()]):
            return
        work.old.rmdir()
        if time.monotonic() > deadline:
            cause = f"another run is writing its results here; if there is none, delete {busy[0].path.name}"
            raise InputError(cause, file=work.path.parent)
        time.sleep(random.SystemRandom().uniform(0.01, 0.1))
        _clear_abandoned(work)


class _Transaction:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._work: Scratch | None = None
        self._created: list[Path] = []
        self._committed = False

    def begin(self) -> Path:
        try:
            self._make_folder(self._folder)
            self._work = Scratch.within(self._folder)
            self._work.open()
            _clear_abandoned(self._work)
        except OSError as error:
            raise InputError(f"cannot write results to this folder: {error.strerror}", file=self._folder) from None
        return self._work.new

    def commit(self, stale: Stale) -> None:
        work = self._work
        assert work
        written, target = _files(work.new), self._folder
        names = [name.as_posix() for name in written]
        try:
            _wait_for_turn(work)
            # Stale names may come from a file that anyone can edit, so a path among them is ignored.
            earlier = [Path(name) for name in (stale(names) if callable(stale) else stale) if Path(name).name == name]
            (work.path / _PLAN).write_text(json.dumps(names), encoding="utf-8")
            for name in [*written, *earlier]:
                target = self._folder / name
                if os.path.isdir(target):
                    if name in written:
                        raise InputError("a folder stands where this result belongs; move it away", file=target)
                elif os.path.lexists(target):
                    (work.old / name).parent.mkdir(parents=True, exist_ok=True)
                    move(target, work.old / name)
            for name in written:
                target = self._folder / name
                self._make_folder(target.parent)
                os.replace(work.new / name, target)
            (work.path / _PLAN).unlink()
        except OSError as error:
            hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
            raise InputError(f"cannot write this result ({error.strerror}){hint}", file=target) from None
        self._committed = True

    def end(self) -> None:
        """Undo an unfinished commit and tidy up. Safe to call again after an interrupt."""
        if self._work:
            try:
                _roll_back(self._work)
            except InputError:
                self._work.release()  # for the next run to try again
                raise
            self._work.remove()
        if not self._committed:
            for folder in reversed(self._created):
                with suppress(OSError):  # no longer empty: someone else has put files there
                    folder.rmdir()

    def _make_folder(self, folder: Path) -> None:
        for path in [*reversed(folder.parents), folder]:
            if not os.path.lexists(path):
                self._created.append(path)
                path.mkdir(exist_ok=True)
            elif not path.is_dir():
                raise InputError("this is a file, but results need a folder here", file=path)
