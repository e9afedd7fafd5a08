"""Random systems such as engineers build, and how the default grid and verdict on each compare with a resolved run."""

import math
from typing import NamedTuple

import numpy as np

from scenarios.declare.assembly import model_of
from scenarios.evaluation.limits import judge
from surgeline import Case
from tests.transient import random_cases
from tests.transient.systems import G, build, device, event
from transient.grid.time_step import Resolution, dividing
from transient.simulation import Simulation, Transient

WATER = {"density": 1000.0, "viscosity": 1e-6, "vapour_pressure": 2300.0}
CRUDE = {"density": 860.0, "viscosity": 1.5e-5, "vapour_pressure": 45e3}


class Dice(random_cases.Dice):
    def pipe(self, start, end, length, diameter):
        speed = self.between(950, 1250) if length < 200 else self.pick(self.between(900, 1200), self.between(500, 1200))
        return {
            "from": start,
            "to": end,
            "length": length,
            "diameter": diameter,
            "wave_speed": speed,
            "roughness": 1e-4,
        }

    def pump(self, start, end, flow, head, density):
        speed, curve = self.pick(155.0, 310.0), [[0, 1.28 * head], [flow, head], [1.4 * flow, 0.72 * head]]
        # The rotor would stop in this time under its rated torque.
        inertia = self.scale(0.5, 8) * density * G * flow * head / 0.8 / speed**2
        return device("pump", start, end, curve=curve, speed=speed, efficiency=0.8, inertia=inertia)

    def check(self, start, end, diameter):
        gain = self.scale(0.3, 2)
        table = [[1, 0.1 * gain], [5, 0.35 * gain], [20, 0.9 * gain], [60, 1.5 * gain]]
        law = self.pick(
            {}, {"reverse_velocity": table}, {"reverse_velocity": table}, {"closing_time": self.scale(0.05, 0.5)}
        )
        return device("check_valve", start, end, diameter=diameter, loss_coefficient=1.5, **law)

    def relief(self, node, pressure, flow):
        opens, kv = self.between(1.1, 1.3) * pressure, self.between(0.3, 1) * flow * 3600 / math.sqrt(pressure / 1e5)
        keys = {"set_pressure": opens, "full_lift_pressure": 1.1 * opens, "opening_time": self.scale(0.03, 0.5)}
        return {"type": "relief_valve", "at": node, "kv": kv, "closing_time": self.scale(1, 10), **keys}


def area(diameter):
    return math.pi * diameter**2 / 4


def loss(length, diameter, velocity):
    return 0.016 * length / diameter * velocity**2 / (2 * G)


def station(dice):
    """Parallel pumps on spools, and a rising main with a vessel, a relief valve or neither."""
    count, diameter, length = dice.pick(1, 2, 2, 3), dice.between(0.3, 0.9), dice.scale(400, 8000)
    velocity, lift = dice.between(0.6, 1.8), dice.between(40, 180)
    flow, head = velocity * area(diameter), lift + loss(length, diameter, velocity)
    bore = math.sqrt(4 * flow / count / dice.between(1.5, 2.8) / math.pi)
    pipes, devices = {"main": dice.pipe("header", "top", length, diameter)}, {}
    pump, check = dice.pump("", "", flow / count, head, 1000), dice.check("", "", bore)
    spool, spacing = dice.pipe("", "header", dice.scale(1.5, 25), bore), dice.pick(0, dice.between(1.5, 4))
    for n in range(count):
        devices[f"P{n}"] = pump | {"from": "sump", "to": f"a{n}"}
        devices[f"C{n}"] = check | {"from": f"a{n}", "to": f"b{n}"}
        pipes[f"spool{n}"] = spool | {"from": f"b{n}", "length": round(spool["length"] + n * spacing, 1)}
    guard = dice.pick("vessel", "vessel", "vessel on a branch", "relief", None)
    if guard == "vessel on a branch":
        pipes["leg"] = dice.pipe("header", "vessel_foot", dice.scale(3, 30), 0.6 * diameter)
    if guard == "relief":
        devices["relief"] = dice.relief("header", 1000 * G * head, flow)
    elif guard:
        at, inlet = "header" if guard == "vessel" else "vessel_foot", {"diameter": 0.5 * diameter, "loss_in": 12.0}
        volume = dice.scale(3, 12) * flow * length / 1000
        devices["vessel"] = {"type": "air_vessel", "at": at, "volume": volume, "inlet": inlet}
    events = [event(0.5, f"P{n}", "trip") for n in range(dice.pick(1, count))]
    return build({"sump": {"head": 8.0}, "top": {"head": 8.0 + lift}}, pipes, devices), events


def branches(dice):
    """A gravity main with short branches, on one of which a valve shuts."""
    diameter, head, count = dice.between(0.25, 0.8), dice.between(90, 200), dice.pick(1, 2, 3)
    pipes, devices, nodes = {}, {}, {"n0": {"head": head}, "out": {"head": 0.0}}
    for n in range(count):
        bore, velocity = diameter * dice.between(0.2, 0.6), dice.between(0.3, 1.5)
        pipes[f"main{n}"] = dice.pipe(f"n{n}", f"n{n + 1}", dice.scale(300, 5000), diameter)
        pipes[f"branch{n}"] = dice.pipe(f"n{n + 1}", f"end{n}", dice.scale(3, 120), bore)
        devices[f"V{n}"] = device("valve", f"end{n}", "out", diameter=bore, loss_coefficient=2 * G * head / velocity**2)
    nodes[f"n{count}"] = {"demand": dice.between(0.1, 0.8) * area(diameter)}
    if dice.pick(False, False, True):
        devices["relief"] = dice.relief(f"n{count}", 1000 * G * head, 0.2 * area(diameter))
    return build(nodes, pipes, devices), [
        event(0.5, f"V{count - 1}", "close", over=dice.pick(0.0, *[dice.scale(0.01, 3)] * 4))
    ]


def terminal(dice):
    """An oil line whose valve shuts at the end of a manifold, with a relief valve on a branch or none."""
    diameter, length, velocity = dice.between(0.3, 0.8), dice.scale(3e3, 4e4), dice.between(0.8, 2.2)
    head, bore = dice.between(150, 300) + 1.3 * loss(length, diameter, velocity), diameter * dice.between(0.6, 1)
    spare = head - 1.3 * loss(length, diameter, velocity) - 60
    pipes = {
        "line": dice.pipe("tank", "gate", length, diameter),
        "manifold": dice.pipe("gate", "end", dice.scale(5, 150), bore),
    }
    coefficient = 2 * G * spare / (velocity * area(diameter) / area(bore)) ** 2
    devices = {"valve": device("valve", "end", "out", diameter=bore, loss_coefficient=coefficient)}
    if dice.pick(True, False):
        pipes["relief_leg"] = dice.pipe("gate", "relief_foot", dice.scale(4, 40), 0.5 * diameter)
        devices["relief"] = dice.relief("relief_foot", 860 * G * head, velocity * area(diameter))
    system = build({"tank": {"head": head}, "out": {"head": 60.0}}, pipes, devices, fluid=CRUDE)
    return system, [event(0.5, "valve", "close", over=dice.scale(0.3, 30))]


def oil_line(dice):
    """Pump-to-pump stations, each with a spool, a check valve and a bypass."""
    count, diameter, velocity = dice.pick(2, 2, 3), dice.between(0.4, 0.8), dice.between(1.0, 1.7)
    pipes, devices, flow = {}, {}, velocity * area(diameter)
    for n in range(count):
        length, bore = dice.between(2e4, 6e4), diameter * dice.between(0.7, 1)
        devices[f"P{n}"] = dice.pump(f"s{n}", f"a{n}", flow, 1.25 * loss(length, diameter, velocity), 860)
        devices[f"C{n}"] = dice.check(f"a{n}", f"b{n}", bore)
        devices[f"bypass{n}"] = dice.check(f"s{n}", f"d{n}", bore)
        pipes[f"spool{n}"] = dice.pipe(f"b{n}", f"d{n}", dice.scale(8, 60), bore)
        pipes[f"line{n}"] = dice.pipe(f"d{n}", f"s{n + 1}", length, diameter) | {"wave_speed": dice.between(950, 1150)}
    head = dice.between(120, 220)
    system = build({"s0": {"head": head}, f"s{count}": {"head": head}}, pipes, devices, fluid=CRUDE)
    return system, [event(2, f"P{dice.pick(*range(count))}", "trip")]


KINDS = station, branches, station, terminal, oil_line


def system(seed):
    dice = Dice(seed)
    keys, events = KINDS[seed % len(KINDS)](dice)
    return Case.read(keys | {"scenarios": {"main": {"events": events}}, "tolerances": "none"})


def resolved(case, default):
    """On half of the default run's step or less, with at least four reaches in every pipe, for twice as long."""
    transient = Transient(model_of(case), case.scenarios["main"])
    times = transient.travel_times
    step = min(default.time_step / 2, times.min() / 4)
    step = dividing(times, step, 0.003, step / 2)
    resolution = Resolution(step, max(step, min(default.reach_time / 1.5, times.sum() / 2000)), 0.02)
    return Simulation(transient, resolution).run(2 * float(default.time[-1]), histories=False, threads=1).dataset()


def extremes(result):
    """The highest pressure of each pipe and node, and then the lowest with its sign changed."""
    pipes = result["pipe"].values
    high, low = (
        [result[f"pressure_{end}"].values[pipes == name] for name in dict.fromkeys(pipes)] for end in ("max", "min")
    )
    return np.array([*map(max, high), *result.node_pressure_max.values]), -np.array(
        [*map(min, low), *result.node_pressure_min.values]
    )


class Comparison(NamedTuple):
    parts: bool  # whether the column separates
    error: float  # the largest of any extreme, as a share of the swing
    peak_error: float  # of the highest pressure, as a share of it
    is_safe: bool
    verdict: str


def swing_of(result):
    steady, high, low = (result[f"pressure_{each}"].values for each in ("steady", "max", "min"))
    return max((high - steady).max(), (steady - low).max())


def limited(case, truth, share):
    """With a limit that the `truth` keeps by this share of its swing."""
    swing, peak, low = swing_of(truth), extremes(truth)[0].max(), truth["pressure_min"].values
    if peak - truth.pressure.values[0].max() > 0.1 * swing:
        maops = {f"pipes.{name}.maop": peak + share * swing for name in case.pipes}
        return case.updated(maops | {"limits.surge_allowance": 1.0})
    name = str(truth["pipe"].values[(truth["pressure_steady"].values - low).argmax()])
    return case.updated({f"pipes.{name}.min_pressure": low[truth["pipe"].values == name].min() - share * swing})


def compare(seed):
    """The limit is then put just inside the resolved extreme, or for one system in four 5 % of the swing outside it."""
    case, dice = system(seed), Dice([seed, 1])
    default = case.simulate()
    truth = resolved(case, default)
    ours, theirs = extremes(default), extremes(truth)
    # Between a pump and its shut check valve, the pressure sinks towards the suction's for as long as the rotor spins.
    sinking = (
        np.char.startswith(truth["node"].values.astype(str), "a") & (truth.node_time_of_min > default.time[-1]).values
    )
    theirs[1][-len(sinking) :][sinking] = ours[1][-len(sinking) :][sinking]
    error = max(np.abs(one - other).max() for one, other in zip(ours, theirs, strict=True)) / swing_of(truth)
    parts, peak_error = bool(truth.cavity_volume_max.max() > 0), abs(ours[0].max() / theirs[0].max() - 1)

    is_safe = dice.pick(True, False, False, False)
    verdict = limited(case, truth, 0.05 if is_safe else -dice.scale(0.003, 0.03)).run().verdict
    is_safe &= all(check.holds for check in judge(truth, case.limits))
    return Comparison(parts, float(error), float(peak_error), is_safe, verdict)
