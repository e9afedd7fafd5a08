"""A hidden folder for unfinished files. Its owner holds a lock, so that a later run can tell when the owner is dead."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

_PREFIX, _OWNER = ".surgeline-", "owner"
_SETTING_UP = 60.0  # s that a folder may stand without a lock


class Scratch:
    """It lies inside the folder for which its files are meant, so that each move is a rename on one file system."""

    def __init__(self, path: Path) -> None:
        self.path, self.new, self.old = path, path / "new", path / "old"
        self._lock = FileLock(path / _OWNER, timeout=0, thread_local=False)

    @classmethod
    def within(cls, folder: Path) -> "Scratch":
        return cls(Path(tempfile.mkdtemp(prefix=_PREFIX, dir=folder)))

    def open(self) -> None:
        with suppress(OSError, NotImplementedError):  # a file system without locks: there nobody clears it away either
            self._lock.acquire()
        self.new.mkdir()

    def release(self) -> None:
        self._lock.release(force=True)

    def remove(self) -> None:
        for part in (self.old, self.new):
            shutil.rmtree(part, ignore_errors=True)
        self.release()  # Windows deletes no open file
        shutil.rmtree(self.path, ignore_errors=True)

    def others(self) -> list["Scratch"]:
        found = self.path.parent.glob(f"{_PREFIX}*")
        return [Scratch(path) for path in found if path != self.path and path.is_dir() and not path.is_symlink()]

    def abandoned(self) -> Iterator["Scratch"]:
        """Those beside it whose owners are dead. Each is this run's own until the next is asked for."""
        for other in self.others():
            try:
                is_set_up = other.new.exists() and (other.path / _OWNER).exists()
                if not is_set_up and time.time() - other.path.stat().st_mtime < _SETTING_UP:
                    continue
                other._lock.acquire()  # noqa: SLF001
            except (Timeout, OSError, NotImplementedError):
                continue
            try:
                yield other
            finally:
                other.release()
