"""Place stations on twelve lines, and check each answer: `python benchmarks/routes.py [NUMBER ...]`.

They are placed as given, with no accidents. Each design is run again on a grid four times as fine. Then every layout on
a coarse grid that has one pump station or one reducing station less is tried, with none of the search's reasoning about
places.
"""

import itertools
import sys
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from route_cases import cases

from surgeline import Case, SolverError, place

PLACES = 10  # on the coarse grid
FINER = 4


def holds_when_resolved(design: Case) -> bool:
    steps = {name: float(outcome.result.time_step) for name, outcome in design.run().scenarios.items()}
    return design.updated({f"scenarios.{name}.time_step": step / FINER for name, step in steps.items()}).run().holds


def layouts(case: Case, pumps: int, reducing: int) -> Iterator[Case]:
    line = case.line
    grid = case.placement.sites or np.linspace(*line.route.rows[[0, -1], 0], PLACES + 2)[1:-1].tolist()
    zones = [] if line.keep_out is None else line.keep_out.rows
    grid = [at for at in grid if not any(low < at < high for low, high in zones)]
    for stations in itertools.combinations(grid, pumps - 1):
        for valves in itertools.combinations([at for at in grid if at not in stations], reducing):
            yield case.updated(
                {
                    "line.stations": {f"PS{number}": {"at": at} for number, at in enumerate((0.0, *stations), 1)},
                    "line.reducing_stations": {f"PRS{number}": {"at": at} for number, at in enumerate(valves, 1)},
                }
            )


def holds_in_steady_flow(case: Case) -> bool:
    """A set point can only take head away, so a layout that misses the throughput needs no search for settings."""
    with suppress(SolverError):  # a few hopeless layouts have no steady state
        bare = case.updated({"line.station.devices": {}, "limits.standstill": True})
        checks = bare.run(steady_only=True).steady.checks
        if all(check.holds for check in checks if check.limit in ("throughput", "standstill")):
            return place(case, steady_only=True).feasible
    return False


def with_fewer(case: Case, pumps: int, reducing: int) -> tuple[int, int]:
    """How many layouts were tried, and how many hold, with any procedure and settings that `place` finds for them."""
    counts = [(pumps - 1, reducing)] * (pumps > 1) + [(pumps, reducing - 1)] * (reducing > 0)
    tried = [each for count in counts for each in layouts(case, *count)]
    steady = filter(holds_in_steady_flow, tried)
    return len(tried), sum(place(each).feasible for each in steady)


def main() -> None:
    print("| Line | Pump stations | Reducing stations | Time (s) | Resolved | Layouts with fewer | Of those, hold |")
    print("| --- " * 7 + "|")
    for number, (name, keys) in enumerate(cases().items(), 1):
        if sys.argv[1:] and str(number) not in sys.argv[1:]:
            continue
        start = time.perf_counter()
        answer = place(case := Case(**keys).updated({"tolerances": "none", "placement.procedure.accidents": False}))
        seconds, found = time.perf_counter() - start, answer.summary()["placement"]
        verdict = "holds" if answer.feasible and holds_when_resolved(answer.design) else "FAILS"
        counts = found["count"], found["reducing_count"]
        cells = (name, *counts, f"{seconds:.0f}", verdict, *with_fewer(case, *counts))
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
