"""What the benchmarks share: timing a call or a command, and printing a figure beside its target."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

_BYTECODE = tempfile.TemporaryDirectory(prefix="surgeline-bytecode-")


def best_of(repeats: int, job: Callable[[], object]) -> float:
    """The shortest wall time in seconds, after one call to warm up."""
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def command(
    *arguments: str, folder: Path, cache: Path | None = None, worst: int = 0, cores: int = 0
) -> tuple[float, float]:
    """Wall time in seconds and peak memory in MB of one `surgeline` command, on Unix.

    `worst` is the highest exit status that is no failure. `cores` confines it to so many, on Linux.
    """
    environment = os.environ | ({"SURGELINE_CACHE": str(cache)} if cache else {})
    # An installation keeps Python's bytecode, whatever this shell says. The first command writes it.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    environment.setdefault("PYTHONPYCACHEPREFIX", _BYTECODE.name)
    confine = partial(os.sched_setaffinity, 0, sorted(os.sched_getaffinity(0))[:cores]) if cores else None
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "surgeline", *arguments],
        cwd=folder,
        env=environment,
        stdout=subprocess.DEVNULL,
        preexec_fn=confine,
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if not 0 <= os.waitstatus_to_exitcode(status) <= worst:
        raise SystemExit(f"surgeline {' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def report(what: str, value: float, unit: str, least: float | None = None, most: float | None = None) -> None:
    target = ""
    if least is not None:
        target = f"target ≥ {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        target = f"target ≤ {most:g}: {'met' if value <= most else 'MISSED'}"
    print(f"{what:<62}{value:>10.4g} {unit:<8}{target}", flush=True)


def compare_cores(what: str, most: float, *arguments: str, folder: Path) -> None:
    """Report a study from command to report, on one core and on two. They take turns, and the best time counts."""
    runs = [[command(*arguments, folder=folder, cores=cores) for cores in (1, 2)] for _ in range(3)]
    (alone, memory), (shared, _) = map(min, zip(*runs, strict=True))
    report(f"{what}, on one core", alone, "s", most=most)
    report("  on two", shared, "s")
    report("  gain", alone / shared, "times", least=1.7)
    report("  peak memory of a process", memory, "MB")
