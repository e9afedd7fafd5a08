"""Write NetCDF so that a full disk is an `OSError`, and read it back only as needed.

HDF5 crashes the process when it closes a file whose writing has failed, so it is never told of a failure.
"""

import io
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import xarray as xr

from network.errors import InputError

_readers: WeakKeyDictionary[Any, Path] = WeakKeyDictionary()


class _Patient(io.RawIOBase):
    """A file that keeps in memory whatever is written from its first failure on."""

    def __init__(self, path: Path) -> None:
        self.failure: OSError | None = None
        self._disk, self._at, self._size = path.open("w+b", buffering=0), 0, 0
        self._kept: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._size)[whence]
        return self._at

    def write(self, data: Any) -> int:
        whole = left = memoryview(data).cast("B")
        try:
            self._disk.seek(self._at)
            while left and not self.failure:
                left = left[self._disk.write(left) :]
        except OSError as error:
            self.failure = error
        if self.failure:
            self._kept.append((self._at, bytes(whole)))
        self._at += len(whole)
        self._size = max(self._size, self._at)
        return len(whole)

    def readinto(self, buffer: Any) -> int:
        into, start = memoryview(buffer).cast("B"), self._at
        self._disk.seek(start)
        count = self._disk.readinto(into) or 0
        into[count:] = bytes(len(into) - count)
        self._at += len(into)
        for at, data in self._kept:
            first, last = max(at, start), min(at + len(data), self._at)
            if first < last:
                into[first - start : last - start] = data[first - at : last - at]
        return len(into)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._at if size is None else size
        try:
            self._disk.truncate(self._size)
        except OSError as error:
            self.failure = self.failure or error
        return self._size

    def finish(self) -> None:
        self._disk.close()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """An interrupt within `_Patient` would reach HDF5 as a failure, so it waits until the end of the block."""
    stops = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    waiting: list[int] = []
    handlers = {stop: handler for stop in stops if callable(handler := signal.getsignal(stop))}
    for stop in handlers:
        signal.signal(stop, lambda number, _: waiting.append(number))
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        if waiting:
            signal.raise_signal(waiting[0])


class Writer:
    """A new NetCDF file. Call `close` whatever happens."""

    def __init__(self, path: Path) -> None:
        self._target = _Patient(path)
        self._file: Any = None

    @contextmanager
    def writing(self) -> Iterator[Any]:
        """Gives the `h5netcdf.File`."""
        import h5netcdf

        with _uninterrupted():
            if self._file is None:
                self._file = h5netcdf.File(self._target, "w")
            yield self._file
        if self._target.failure:
            raise self._target.failure

    def finish(self, dataset: xr.Dataset) -> None:
        from transient.results.plain_netcdf import is_plain, write_plain

        with self.writing() as file:
            if not file.dimensions and is_plain(dataset):
                write_plain(file._h5file, dataset)  # noqa: SLF001
            else:
                dataset.dump_to_store(xr.backends.H5NetCDFStore(file, mode="w"))
            self.close()

    def close(self) -> None:
        with _uninterrupted():
            try:
                if self._file is not None:
                    self._file.close()
            finally:
                self._file = None
                self._target.finish()


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    writer = Writer(path)
    try:
        writer.finish(dataset)
    finally:
        writer.close()


def _stamp(path: Path) -> tuple[int, int]:
    found = path.stat()
    return found.st_mtime_ns, found.st_size


def _reopened(path: Path, stamp: tuple[int, int], mode: str) -> Any:
    import h5netcdf

    if _stamp(path) != stamp:
        raise InputError("a later run has replaced the histories of this result", file=path)
    return h5netcdf.File(path, mode, decode_vlen_strings=True)


def open_lazily(path: Path) -> xr.Dataset:
    # `xr.open_dataset` would read all of `time` to index it, and keep every history that is looked at.
    reader = xr.backends.CachingFileManager(_reopened, path, _stamp(path), mode="r")
    _readers[reader] = path
    store = xr.backends.H5NetCDFStore(reader, mode="r")
    stored = xr.backends.StoreBackendEntrypoint().open_dataset(store, decode_times=False, decode_timedelta=False)
    for variable in stored.variables.values():
        if "time" not in variable.dims:
            variable.load()
    labels = {name: stored[name].variable for name in stored.dims if name != "time" and name in stored.coords}
    result = stored.assign_coords(labels)
    result.set_close(stored.close)
    result.encoding["source"] = str(path)
    return result


def _close_readers(path: Path) -> None:
    for reader, read in list(_readers.items()):
        if read == path.absolute():
            reader.close()


def move(source: Path, target: Path) -> None:
    """Windows neither moves nor replaces a file that a result still reads from."""
    _close_readers(source)
    try:
        os.replace(source, target)
    except PermissionError:
        _close_readers(target)
        os.replace(source, target)
