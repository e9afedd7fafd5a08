"""Whether designs hold as they would be built: `python benchmarks/tolerances.py [sizing|placement|guesses] [SEED ...]`.

Each design is tried in random builds. These are made here, by changing the keys of its case, and owe nothing to the
way in which Surgeline varies a case.
"""

import itertools
import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tolerance_cases
from common import command, report

import surgeline
from scenarios.declare.assembly import model_of
from scenarios.declare.conditions import under_conditions
from scenarios.declare.line.line import reducing_stations_of, stations_of
from scenarios.evaluation.next_run import FINE, FULL
from scenarios.evaluation.trial import Variant, attempt
from scenarios.studies.search.items import find_items
from scenarios.studies.search.space import spaces

BUILDS, DUTY = 200, {"throughput", "pump_curve", "min_flow", "max_flow", "motor_power"}
Figure = Callable[[float], dict[str, Any]]  # from a share of its range, between 0 and 1


def scaled(values: dict[str, float], least: float, most: float) -> Figure:
    return lambda share: {path: value * (least + share * (most - least)) for path, value in values.items()}


def of_pump(path: str, pump: Any, rated_power: float) -> Iterator[Figure]:
    if pump.inertia:
        yield scaled({f"{path}.inertia": pump.inertia, f"{path}.flywheel": pump.flywheel}, 0.9, 1.1)
    else:  # Thorley's estimate
        power, speed = rated_power / 1e3, pump.speed * 30 / math.pi
        yield scaled({f"{path}.inertia": 1.5e7 * (power / speed**3) ** 0.9556 + 118 * (power / speed) ** 1.48}, 0.5, 2)


def swing(*paths: str) -> Figure:
    return lambda share: dict.fromkeys(paths, "swing" if share > 0.5 else "ideal")


def of_device(path: str, device: Any) -> Iterator[Figure]:
    if device.type in ("damper", "air_vessel"):
        key = "precharge" if device.precharge is not None else "gas_fraction"
        yield scaled({f"{path}.{key}": getattr(device, key)}, 0.9, 1.1)
        yield scaled({f"{path}.polytropic_exponent": 1}, 1.0, 1.4)
        if device.inlet:
            yield scaled({f"{path}.inlet.diameter": device.inlet.diameter}, 0.95, 1.05)
    if device.type == "relief_valve":
        yield scaled(
            {f"{path}.{key}": getattr(device, key) for key in ("set_pressure", "full_lift_pressure")}, 0.97, 1.03
        )
        yield scaled({f"{path}.opening_time": 1}, 0, 0.25)


def figures(case: surgeline.Case) -> Iterator[Figure]:
    pipes = {"line.pipe": case.line.pipe} if case.line else {f"pipes.{name}": each for name, each in case.pipes.items()}
    yield scaled({f"{path}.wave_speed": pipe.wave_speed for path, pipe in pipes.items()}, 0.9, 1.1)
    yield scaled({f"{path}.roughness": pipe.roughness for path, pipe in pipes.items()}, 0.5, 2)
    if highest := float(case.steady().elevation.max()):
        yield scaled({"atmosphere": 101325.0}, (1 - 2.25577e-5 * highest) ** 5.25588, 1)
    for name, device in case.devices.items():
        if device.type == "pump":
            yield from of_pump(f"devices.{name}", device, float(case.steady().power.sel(pump=name)))
            yield from [swing(f"devices.{name}.check_valve")] * (device.check_valve is True)
        yield from of_device(f"devices.{name}", device)
    if case.line:
        yield from of_pump("line.station.pump", case.line.station.pump, 0.0)
        if case.line.station.check_valve.reverse_velocity is None:
            yield swing("line.station.check_valve", "line.station.bypass")
        for name in reducing_stations_of(case.line):
            yield scaled({f"line.reducing_stations.{name}.stroke_time": 40 * case.line.pipe.diameter}, 0.001, 1)
        for name, station in stations_of(case.line).items():
            for other, delay in station.trips_with.items():
                yield scaled({f"line.stations.{name}.trips_with.{other}": delay}, 0.9, 1.1)
    for name, scenario in case.scenarios.items():
        for index, event in enumerate(scenario.events):
            if event.over and event.action == "close" and event.device in model_of(case).devices:
                yield scaled({f"scenarios.{name}.events.{index}.over": event.over}, 0.9, 1.1)


def holds(case: surgeline.Case, own: list[Figure], shares: Any) -> bool:
    changes = {path: value for figure, share in zip(own, shares, strict=True) for path, value in figure(share).items()}
    for each in under_conditions(case.updated(changes | {"tolerances": "none"})).values():
        for rigour in (FINE, FULL):
            trial = attempt(Variant(each, rigour=rigour))
            least = min((rated.margin for rated in trial.checks if rated.check.limit not in DUTY), default=-1)
            if abs(least) > 0.01:
                break
        if least < 0:
            return False
    return True


def failures(design: surgeline.Case, seed: int) -> int:
    """Half of the builds lie anywhere in the ranges, and half near their ends."""
    own, random = list(figures(design)), np.random.default_rng(seed)
    shares = [random.beta(*[(1, 0.3)[number % 2]] * 2, len(own)) for number in range(BUILDS)]
    return sum(not holds(design, own, each) for each in shares)


def cheaper(case: surgeline.Case, design: surgeline.Case, size: float) -> bool:
    """Whether anything under 1/1.2 of its size holds at every corner of the ranges, with any setting."""
    space, corners = spaces(case, find_items(case))[0], list[tuple[int, ...]]()
    settings = [each.values for each in space.variables[1:]]
    sizes = [each for each in space.variables[0].values if each < size / 1.2][
        -3 if math.prod(map(len, settings)) < 50 else -1 :
    ]
    for point in itertools.product(sizes, *settings):
        other = space.case.updated(space.changes(point) | {"limits": design.limits})
        own = list(figures(other))
        corners = corners or list(itertools.product((0, 1), repeat=len(own)))
        failing = next((corner for corner in corners if not holds(other, own, corner[: len(own)])), None)
        if failing is None:
            return True
        corners.insert(0, corners.pop(corners.index(failing)))
    return False


def sizing(seeds: list[int]) -> None:
    failed = dear = tried = 0
    for seed in seeds or range(20):
        case, start = surgeline.Case(**tolerance_cases.sizing_job(seed)), time.process_time()
        found = surgeline.size(case)
        print(f"{seed}: {time.process_time() - start:.1f} s. {found.answer}", flush=True)
        failed += (own := failures(found.design, seed) if found.feasible else BUILDS) > 0
        variables = spaces(case, find_items(case))[0].variables
        is_dear = None
        if found.feasible:
            tried += 1
            is_dear = cheaper(case, found.design, found.summary()["sizing"][variables[0].item.name][variables[0].key])
        dear += bool(is_dear)
        print(f"    {own} builds fail" + "; a much smaller one holds" * bool(is_dear), flush=True)
    report("Sized designs that fail in any random build", failed, "", most=0)
    report(f"Of {tried} tried by brute force, over 1.2 times the least", dear, "", most=0)


def placement(seeds: list[int]) -> None:
    failed = 0
    for seed in seeds or range(6):
        case, start = surgeline.Case(**tolerance_cases.placement_job(seed)), time.process_time()
        found = surgeline.place(case)
        print(f"{seed}: {time.process_time() - start:.1f} s. {found.answer}", flush=True)
        failed += (own := failures(found.design, seed) if found.feasible else BUILDS) > 0
        print(f"    {own} builds fail", flush=True)
    report("Placed designs that fail in any random build", failed, "", most=0)


def timed_run(keys: dict[str, Any]) -> tuple[surgeline.Run, float]:
    case, start = surgeline.Case(**keys), time.process_time()
    return case.run(), time.process_time() - start


def by_command(keys: dict[str, Any]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        surgeline.Case(**keys).save(Path(folder, "case.yaml"))
        plain, covered = (
            min(command("run", "case.yaml", *option, folder=Path(folder))[0] for _ in range(2))
            for option in (["--as-given"], [])
        )
    return covered / plain


def guesses(seeds: list[int]) -> None:
    turned, times, wide = 0, [], 0
    for seed in seeds or itertools.count():
        run = partial(timed_run, keys := tolerance_cases.ordinary(seed))
        plain, before = timed_run(keys | {"tolerances": "none"})
        if not plain.holds:
            continue
        covered, after = run()
        wide, turned = wide + 1, turned + (not covered.holds)
        times += [(before, after)] * (seed > 5)  # the first ones load the kernels
        for check in (each for outcome in covered.scenarios.values() for each in outcome.checks if not each.holds):
            print(f"{seed}: {check.limit}: {check.remark}", flush=True)
        if wide == 200:
            break
    report(f"Of {wide} ordinary systems, green as given but not with the guesses", turned, "", most=0)
    report(
        "Their runs from Python take, against `tolerances: none`",
        np.divide(*np.sum(times, axis=0)[::-1]),
        "times",
        most=2,
    )
    slowest = max(by_command(tolerance_cases.ordinary(seed)) for seed in range(5))
    report("The command on one of each kind takes at most, against --as-given", slowest, "times", most=2)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sizing, placement, guesses)}
    for name in sys.argv[1:2] or parts:
        parts[name](list(map(int, sys.argv[2:])))
