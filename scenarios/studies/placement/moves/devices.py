"""Remedies that put relief valves or dampers beside the sections that fail."""

import itertools
import math
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from devices.rating import node_ratings
from network.declare.quantities import AUTO
from network.errors import Place
from network.fluid import properties_at
from network.node import is_reservoir
from network.notes import Figure
from network.piping.pipe import length_of, start_chainage
from scenarios.declare.assembly import model_of
from scenarios.declare.display import display
from scenarios.declare.line.line import stations_of
from scenarios.evaluation.check import Check
from scenarios.evaluation.next_run import SEARCH
from scenarios.studies.placement.moves.remedy import HIGH, Remedy, as_hardware
from scenarios.studies.placement.moves.settings import (
    LOW,
    first_cure,
    lifted,
    megapascals,
    with_settings,
)
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import Figures, Measure, PlacementProblem, listing, worded
from scenarios.studies.placement.procedure.line import delivered
from scenarios.studies.search.designs import Load
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import USUAL_PRECHARGE, spaces
from scenarios.studies.search.standard_sizes import as_typed, coarse
from transient.start import steady_state

_ELEMENT, _ELEMENT_VOLUME = {"shape": "sphere", "diameter": 1.0}, math.pi / 6
_DAMPER_SECONDS = 256.0  # of the line's flow, as the greatest volume of its elements
_COARSER = 1.07  # the steps in size, with each further damper: every one is traded against every other
_TANK_SECONDS = 600.0  # of the line's flow; a valve that would relieve more is no answer to a surge
_OVER_NORMAL = 0.15e6  # Pa; nearer to the working pressure, a relief valve would weep
_RELIEF_FLOWS = (1, 3)  # what it passes at full lift, as multiples of the line's flow


def _beside(plan: Plan, check: Check) -> list[str]:
    """The nodes of the stations and valves at the two ends of the section that fails, the nearer first."""
    model = model_of(plan.case())
    if any(check.place in each.inner for each in model.stations.values()):
        return []  # no device on the line helps behind a station's valve
    for pipes in filter(None, model.sections):
        first, last = model.network.pipes[pipes[0]], model.network.pipes[pipes[-1]]
        if check.place in (*pipes, first.from_, last.to):
            middle = (start_chainage(first) + start_chainage(last) + length_of(last)) / 2
            is_late = check.place == last.to if check.chainage is None else check.chainage > middle
            nodes = [last.to, first.from_] if is_late else [first.from_, last.to]
            return [node for node in nodes if not is_reservoir(model.network.nodes[node])]
    return []


class _Slot(NamedTuple):
    """For a device at a node. One at a station belongs to it, and moves with it."""

    name: str
    node: str
    place: Place
    at: str


def _slot(plan: Plan, node: str, kind: str) -> _Slot:
    for name, placed in model_of(plan.case()).pump_stations.items():
        if side := {placed.upstream: "suction", placed.downstream: "discharge"}.get(node):
            return _Slot(f"{name}.{side}_{kind}", node, ("line", "stations", name, "devices", f"{side}_{kind}"), side)
    return _Slot(f"{node} {kind}", node, ("devices", f"{node} {kind}"), node)


def _installing(problem: PlacementProblem, slot: _Slot, keys: dict[str, Any]) -> list[Measure]:
    """A station keeps the devices that it has by default."""
    *holder, key = slot.place
    others = stations_of(problem.line)[str(holder[2])].devices if holder[0] == "line" else problem.base.devices
    return as_hardware({tuple(holder): others | {key: keys | {"at": slot.at}}})


def _failures(found: Found, limits: Container[str]) -> list[tuple[Load, Check]]:
    """Of these limits in the scenarios, the worst first."""
    failing = ((load, each) for load in found.failing if load.scenario for each in found.trials[load].checks)
    curable = ((load, each) for load, each in failing if each.margin < 0 and each.check.limit in limits)
    return [(load, each.check) for load, each in sorted(curable, key=lambda each: each[1].margin)]


def _free_slots(plan: Plan, checks: Iterable[Check], kind: str, taken: Container[_Slot]) -> list[_Slot]:
    slots = (_slot(plan, node, kind) for check in checks for node in _beside(plan, check))
    return [each for each in dict.fromkeys(slots) if each not in taken]


def _relief_valves(plan: Plan, node: str) -> Iterator[dict[str, Any]]:
    """Those that open latest and pass least come first."""
    case, flow = plan.case(), delivered(plan.case())
    normal, rating = (
        steady_state(model_of(case)).pressure(node),
        node_ratings(model_of(case).network).maop.get(node, 0.0),
    )
    density, shown = float(properties_at(case.fluid).density), display(case.units)
    lowest = max(1.05 * normal, normal + _OVER_NORMAL)
    pressures = {as_typed(max(each, lowest), shown.pressure, 3) for each in (rating, normal + 1e6, normal)}
    keys = {"type": "relief_valve", "opening_time": 0.5, "closing_time": 5.0}
    keys["tank_volume"] = as_typed(_TANK_SECONDS * flow, shown.volume, 2)
    for pressure, flows in itertools.product(sorted(pressures, reverse=True), _RELIEF_FLOWS):
        kv = float(f"{3600 * flows * flow * math.sqrt(density / 1e3 / (pressure / 1e5)):.2g}")
        full_lift = as_typed(1.05 * pressure, shown.pressure, 3)
        yield keys | {"set_pressure": pressure, "full_lift_pressure": full_lift, "kv": kv}


def relieved(found: Found) -> Iterator[Remedy]:
    """One valve after another, for as long as that gains anything. The settings cure what they leave."""
    bare = found = lifted(found)
    added = dict[_Slot, Any]()
    while failures := _failures(found, HIGH):
        (load, worst), *_ = failures
        slots = _free_slots(found.design, [worst], "relief", added)
        ranks = itertools.zip_longest(*(_relief_valves(bare.design, each.node) for each in slots))
        valves = ((slot, keys) for rank in ranks for slot, keys in zip(slots, rank, strict=True) if keys)
        if not (better := first_cure(found, load, [_installing(found.design.problem, *each) for each in valves])):
            break
        found = better if better.broken.keys() & HIGH else with_settings(better)
        installed = model_of(found.design.case()).devices
        added |= {each: installed[each.name] for each in slots if each.name in installed}
    items: list[Figures] = []
    for slot, each in added.items():
        kv, tank = Figure(each.kv, form="g"), Figure(each.tank_volume, "m³", "g")
        items.append({"node": slot.node, "pressure": megapascals(each.set_pressure), "kv": kv, "tank": tank})
    words, figures = listing("at {node} (set at {pressure}, with a Kv of {kv} and a tank of {tank})", items)
    if added:
        note = worded("relief_valve", f"A relief valve {words}.", **figures)
        yield Remedy(note, {"relief_valve": len(added)}, with_settings(found))


def _precharge(plan: Plan, slot: _Slot) -> float:
    working = steady_state(model_of(plan.case())).pressure(slot.node)
    return as_typed(USUAL_PRECHARGE * working, display(plan.problem.base.units).pressure, 2)


def _dampers(bare: Found, slots: Sequence[_Slot]) -> Search[Plan]:
    """The search for their counts, as far as any that hold."""
    problem, keys = bare.design.problem, {"type": "damper", "element": _ELEMENT, "count": 0}
    for slot in slots:
        problem = problem.adding(*_installing(problem, slot, keys | {"precharge": _precharge(bare.design, slot)}))
    plan = replace(bare.design, problem=problem)
    counts = {"count": [0, math.ceil(_DAMPER_SECONDS * delivered(bare.design.case()) / _ELEMENT_VOLUME)]}
    changes: dict[Place, Any] = {("sizing",): {each.name: counts for each in slots}}
    case = plan.case().updated(changes | {(*each.place, "count"): AUTO for each in slots})
    (every,), ratio = spaces(case, find_items(case)), _COARSER ** (len(slots) - 1)
    space = replace(
        every, variables=tuple(replace(each, values=coarse(each.values, ratio)) for each in every.variables)
    )
    search = Search(space, lambda point: replace(plan, sizes=(space, point)), bare.runs, SEARCH)
    search.grow()
    return search


def damped(bare: Found) -> Iterator[Remedy]:
    """At both ends of each section that fails. The search then leaves out those that are not needed."""
    found, taken, search = bare, list[_Slot](), None
    while slots := _free_slots(
        bare.design, (check for _, check in _failures(found, (*HIGH, *LOW)) if not check.final), "damper", taken
    ):
        search = _dampers(bare, taken := taken + slots)
        found = search.found
    if search and found.holds:
        search.settle()
        search.prove()
        space, counts = search.space, search.space.values(search.best, True)
        volumes = {slot: counts[slot.name]["installed_volume"] for slot in taken if counts[slot.name]["count"]}
        items: list[Figures] = [
            {
                "node": slot.node,
                "volume": Figure(volume, "m³", ".3g"),
                "pressure": megapascals(_precharge(bare.design, slot)),
            }
            for slot, volume in volumes.items()
        ]
        words, figures = listing("at {node} ({volume} of elements, precharged to {pressure})", items)
        note, amount = worded("damper", f"A damper {words}.", **figures), space.total(search.best, "volume")
        yield Remedy(note, {"damper": amount}, replace(search.found, runs=search.runs))
