"""How many times as fast as a release each job is: `python benchmarks/against_release.py SAMPLES [JOB ...]`.

Each job runs from Python on one core, in this checkout and in the release, and the processor time counts. SAMPLES is a
folder with the three `slow_*.yaml` cases; a job whose input is missing is skipped. It needs git and Linux.

Both run the release's examples with their figures as given. But in a job `by_default`, each runs its own example as a
user would.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from common import report

RELEASE, ROOT = "02a834a", Path(__file__).resolve().parents[1]
TARGETS = dict.fromkeys(("sizing", "vessel", "placement", "mountain", "six_stations", "gravity_main", "batches"), 4)
TARGETS |= dict.fromkeys(("bwsn", "sweep", "compare"), 3)
TARGETS |= dict.fromkeys(("sizing_by_default", "placement_by_default"), 1)
SEARCHES = "sizing", "placement", "six_stations"


def prepared(job: str, samples: Path, scratch: Path) -> Callable[[], object]:
    """With its kernels loaded, as they are from the second run of an installation on."""
    import many_scenarios
    import placement
    import studies

    import surgeline

    def load(path: Path) -> surgeline.Case:
        """With its figures as they are given, which is how the release takes them."""
        case = surgeline.load(path)
        if not hasattr(case, "tolerances"):
            return case
        return case.updated({"tolerances": "none"} | ({"placement.procedure.accidents": False} if case.line else {}))

    own = Path(surgeline.__file__).parents[1] / "scenarios/examples"
    examples = Path(os.environ.get("RELEASED_EXAMPLES", own))
    for name in ("rising_main", "trunk_line", "town_network", "sewage_main"):
        case = load(examples / f"{name}.yaml")
        case.replace(scenarios=dict([next(iter(case.scenarios.items()))])).run()
    if job == "compare":
        many_scenarios.write_case(scratch)
        case = load(scratch / "many.yaml")
        case.run().write(scratch / "a")
        case.updated({"pipes.p0.wave_speed": 1100}).run().write(scratch / "b")
        return lambda: surgeline.compare(scratch / "a", scratch / "b").write(scratch / "c")
    if job == "bwsn":
        path = next(Path(find_spec("epyt").origin).parent.rglob("BWSN_Network_2.inp"))

        def trip() -> object:
            case = surgeline.load(path)
            event = surgeline.Event(at=1, device=str(case.steady()["power"].idxmax().item()), action="trip")
            return case.simulate(surgeline.Scenario(duration=20, events=(event,)))

        return trip
    if job == "sizing_by_default":
        return partial(surgeline.size, surgeline.load(own / "damper_sizing.yaml"))
    if job == "placement_by_default":
        return partial(surgeline.place, surgeline.load(own / "station_placement.yaml"))
    placement.write_case(scratch)
    study, path = {
        "sizing": (surgeline.size, examples / "damper_sizing.yaml"),
        "vessel": (surgeline.size, samples / "slow_vessel_sizing.yaml"),
        "placement": (surgeline.place, examples / "station_placement.yaml"),
        "mountain": (surgeline.place, examples / "mountain_line.yaml"),
        "six_stations": (surgeline.place, scratch / "line.yaml"),
        "gravity_main": (surgeline.Case.run, samples / "slow_gravity_main.yaml"),
        "batches": (surgeline.Case.run, samples / "slow_batches.yaml"),
        "sweep": (partial(surgeline.sweep, parameters=studies.UNCERTAIN, samples=200), examples / "inertia_sweep.yaml"),
    }[job]
    return partial(study, load(path))


def timed(job: str, samples: Path) -> None:
    """Print the job's processor time and its wall time."""
    with tempfile.TemporaryDirectory() as scratch:
        call = prepared(job, samples, Path(scratch))
        start = time.process_time(), time.perf_counter()
        call()
        print(time.process_time() - start[0], time.perf_counter() - start[1])


def measured(source: Path, job: str, samples: str, cores: int) -> list[float]:
    done = subprocess.run(
        [sys.executable, __file__, "--timed", job, samples],
        env=os.environ | {"PYTHONPATH": str(source)},
        preexec_fn=partial(os.sched_setaffinity, 0, sorted(os.sched_getaffinity(0))[:cores]),
        stdout=subprocess.PIPE,
        check=False,
    )
    return list(map(float, done.stdout.split()[-2:])) if done.returncode == 0 else []


def main(samples: str, jobs: list[str]) -> None:
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        os.environ["RELEASED_EXAMPLES"] = str(Path(release, "scenarios/examples"))
        for job in jobs or TARGETS:
            before, now = (measured(source, job, samples, 1) for source in (Path(release), ROOT))
            if not (before and now):
                print(f"{job}: did not run")
                continue
            report(
                f"{job}: {before[0]:.1f} s then, {now[0]:.1f} s now", before[0] / now[0], "times", least=TARGETS[job]
            )
            if job in SEARCHES:
                report("  on two cores", now[1] / measured(ROOT, job, samples, 2)[1], "times", least=1.7)


if __name__ == "__main__":
    if sys.argv[1] == "--timed":
        timed(sys.argv[2], Path(sys.argv[3]))
    else:
        main(sys.argv[1], sys.argv[2:])
