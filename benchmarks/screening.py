"""Whether and how soon `screen` finds the worst: `python benchmarks/screening.py [worst [SEED ...]|speed [Tnet3.inp]]`.

The random events are written here, from the keys of each case, and owe nothing to the way in which `screen` writes or
times its own.
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import command, report
from tolerance_cases import Keys, gravity_main, relief, rising_main

import surgeline
from scenarios.evaluation.next_run import ROUGH, SHOWN
from scenarios.evaluation.trial import Variant, attempt
from scenarios.examples import copy_example

SYSTEMS, EVENTS, ALLOWED = 30, 100, 0.03
RATING = 100e5  # Pa; so that no event is spared its sequels for failing by itself


def pumped(random: np.random.Generator, protection: Keys, count: int = 1, flywheel: float = 0.0) -> Keys:
    """A rising main that delivers through a valve into a vessel under pressure."""
    keys = rising_main(random, protection, 10)
    pump, main, nodes = keys["devices"].pop("pump"), keys["pipes"]["main"], keys["nodes"]
    flow = pump["curve"][1][0]
    curve = [[each / count, head + 40] for each, head in pump["curve"]]
    pump |= {"curve": curve, "inertia": pump["inertia"] / count * (1 + flywheel)}
    keys["devices"] |= {f"P{number}": pump for number in range(count)}
    nodes |= {
        "end": {"elevation": nodes["tank"]["elevation"]},
        "tank": nodes["tank"] | {"head": nodes["tank"]["head"] + 35},
    }
    main["to"], period = "end", 4 * main["route"][-1][0] / main["wave_speed"]
    valve = {"kv": 3600 * flow / 0.5**0.5, "stroke_time": round(random.uniform(6, 14) * period)}
    keys["devices"]["valve"] = valve | {"type": "valve", "from": "end", "to": "tank"}
    if "vessel" in protection:
        keys["devices"]["vessel"]["volume"] = random.uniform(0.01, 0.03) * main["route"][-1][0] * main["diameter"] ** 2
    return keys


def branched(random: np.random.Generator) -> Keys:
    """A loop with three demands, a pump and a water tower."""
    keys = pumped(random, {}, flywheel=random.uniform(3, 8))
    main = keys["pipes"].pop("main")
    flow, bore = keys["devices"]["P0"]["curve"][1][0], main["diameter"]
    keys["nodes"] |= {
        name: {"elevation": random.uniform(0, 15), "demand": flow * random.uniform(0.05, 0.2)} for name in "abc"
    }
    for ends in ("header a", "a b", "a c", "b c", "c end"):
        pipe = {"length": random.uniform(200, 1200), "diameter": bore * random.uniform(0.7, 1.1), "roughness": 1e-4}
        keys["pipes"][ends] = pipe | dict(zip(("from", "to"), ends.split(), strict=True)) | {"wave_speed": 1000}
    keys["devices"]["valve"]["stroke_time"] = 40
    return keys | {"screening": {"demand_stop": random.uniform(2, 6)}}


def oil_line(random: np.random.Generator) -> Keys:
    length = random.uniform(30e3, 70e3)
    pump = {"curve": [[0, 190], [0.2, 150], [0.27, 117]], "speed": 310, "efficiency": 0.82, "inertia": 12}
    return {
        "fluid": "diesel",
        "line": {
            "route": [[0, 0], [length / 3, random.uniform(0, 40)], [length, random.uniform(0, 60)]],
            "pipe": {"diameter": 0.45, "wave_speed": 1050, "roughness": 5e-5},
            "inlet": {"pressure": 20e5},
            "outlet": {"pressure": 28e5},
            "station": {"pump": pump},
            "stations": {"PS1": {"at": 0}, "PS2": {"at": length / 2}},
            "valves": {"valve": {"at": 0.9 * length, "loss_coefficient": 20, "stroke_time": random.uniform(200, 400)}},
        },
    }


def system(seed: int) -> surgeline.Case:
    random = np.random.default_rng([seed, 27])
    kinds = (
        lambda: pumped(random, {}, flywheel=random.uniform(2, 8)),
        lambda: pumped(random, {"vessel": {"type": "air_vessel", "volume": 1}}),
        lambda: pumped(random, {}, 2, random.uniform(2, 8)),
        lambda: gravity_main(random, 1, {"relief": lambda static: relief(static, 60)}),
        lambda: branched(random),
        lambda: oil_line(random),
    )
    keys = kinds[seed % len(kinds)]() | {"scenarios": {}, "limits": {}, "tolerances": "none"}
    for pipe in keys["pipes"].values() if "pipes" in keys else [keys["line"]["pipe"]]:
        pipe["maop"] = RATING
    if "line" in keys or "P0" in keys["devices"]:
        keys["screening"] = keys.get("screening", {}) | {"start_time": round(random.uniform(1, 8), 1)}
        if seed // len(kinds) % 3:  # or else the pumps' head against the shut valve is mostly the highest pressure
            keys["screening"]["leave_out"] = ["valve"]
    else:
        keys["devices"]["valve"]["stroke_time"] = round(random.uniform(12, 30))
    return surgeline.Case.read(keys)


def random_event(case: surgeline.Case, random: np.random.Generator) -> tuple[str, dict[str, Any]]:
    """Its kind, and the keys of its scenario."""
    pumps = ["PS1", "PS2"] if case.line else [name for name in case.devices if name.startswith("P")]
    demands, rules = [name for name, node in case.nodes.items() if node.demand], case.screening
    stroke = (case.line.valves if case.line else case.devices)["valve"].stroke_time
    some = [name for name in pumps if random.random() < 0.6] or pumps
    wait = random.choice([random.uniform(0, 30), math.exp(random.uniform(math.log(0.2), math.log(600)))])

    def to(devices: list[str], action: str, at: float = 0.0, **more: Any) -> list[dict[str, Any]]:
        return [{"at": 1 + at, "device": name, "action": action, **more} for name in devices]

    def slower(time: float) -> float:
        return time * random.choice([1, random.uniform(1, 6)])

    kinds = {
        "closure": {"events": to(["valve"], "close", over=slower(stroke))},
        "reopening": {
            "events": to(["valve"], "close", over=stroke) + to(["valve"], "open", stroke + wait, over=stroke)
        },
    }
    if demands:
        kinds["demand"] = {"events": to([random.choice(demands)], "set", demand=0, over=slower(rules.demand_stop))}
    if pumps:
        start = {"initial": {some[0]: "stopped"}, "events": to(some[:1], "start", over=rules.start_time)}
        kinds |= {
            "trip": {"events": to(some, "trip")},
            "start": start,
            "restart": {"events": to(some, "trip") + to(some, "start", wait, over=rules.start_time)},
            "trip_during_start": start | {"events": start["events"] + to(some[:1], "trip", wait)},
            "closure_after_trip": {"events": to(pumps, "trip") + to(["valve"], "close", wait, over=stroke)},
            "trip_after_closure": {
                "events": to(["valve"], "close", over=stroke) + to(pumps, "trip", wait * stroke / 20)
            },
        }
    kind = str(random.choice([*kinds, *["restart"] * 2 * bool(pumps)]))
    return kind, kinds[kind]


def excess(seed: int) -> float:
    """By how much a random event goes beyond what `screen` found, as a share of the swing."""
    case, random = system(seed), np.random.default_rng([seed, 28])
    found = surgeline.screen(case)
    highest, lowest = max(each.highest for each in found.events), min(each.lowest for each in found.events)
    results = [each.result for each in found.run.scenarios.values()]
    swing, worst = max(float((each.pressure_max - each.pressure_min).max()) for each in results), (-math.inf, "")
    screened = {each.kind for each in found.events} | {"trip"}
    for _ in range(EVENTS):
        while (drawn := random_event(case, random))[0] not in screened:  # it has said why
            pass
        variant = Variant(case, scenarios={"random": surgeline.Scenario.read(drawn[1])}, steady=False)
        for rigour in (ROUGH, SHOWN):
            trial = attempt(variant._replace(rigour=rigour))
            if (beyond := max(trial.highest - highest, lowest - trial.lowest) / swing) < -ALLOWED:
                break
        worst = max(worst, (beyond, f"{drawn[0]} at {drawn[1]['events'][-1]['at'] - 1:.4g} s"))
    print(f"  {seed:>2}: {len(found.events):>2} events, {found.verdict:<16}{worst[0]:+.1%} in {worst[1]}", flush=True)
    return worst[0]


def speed(network: str | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        copy_example("trunk_line", folder)
        command("run", "trunk_line.yaml", folder=folder)  # compiles what is needed
        report(
            "Screening the trunk line", command("screen", "trunk_line.yaml", folder=folder, worst=1)[0], "s", most=20
        )
        if network:
            keys = {"epanet": str(Path(network).resolve()), "pipe_defaults": {"wave_speed": 1200, "maop": "40 bar"}}
            surgeline.Case.read(keys).save(folder / "network.yaml")
            report("Screening Tnet3", command("screen", "network.yaml", folder=folder, worst=1)[0], "s", most=120)


def main(what: str = "", *arguments: str) -> None:
    if what != "worst":
        speed(next(iter(arguments), None))
    if what != "speed":
        found = [excess(seed) for seed in list(map(int, arguments)) or range(SYSTEMS)]
        report(f"Most that {EVENTS} random events go beyond `screen`", 100 * max(found), "% swing", most=100 * ALLOWED)


if __name__ == "__main__":
    main(*sys.argv[1:])
