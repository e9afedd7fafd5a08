"""Trips and interlocks against the upsets of a line.

One alone seldom cures anything: a station that is tripped sends out a wave of its own. So whole schemes are tried, the
cheapest first, and what a design can do without is then taken away.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from devices.valves.regulating import RegulatingValve
from network.notes import assumption
from scenarios.declare.assembly import model_of
from scenarios.declare.display import display
from scenarios.declare.line.line import outlet_valves, stations_of
from scenarios.studies.placement.plan import Found, Plan, Safeguard
from scenarios.studies.placement.problem import Measure
from scenarios.studies.search.designs import TIE, Load
from scenarios.studies.search.standard_sizes import as_typed
from transient.logic.controls import Interlock, PressureSwitch
from transient.model import Model
from transient.start import steady_state

_DELAYS, _AT_ONCE = (5.0, 1.0), 1.0  # s, of a signal between stations, and of one within a station
_CLOSING_TIMES = (10.0, 30.0, 120.0)  # s, of a valve whose stroke is not known
_TRIP_GAP, _TRIP_SHARE = 0.25e6, 0.05  # from the pressures of planned operation: in Pa, and of the set point
_SHUT_OFF = {"loss_coefficient": 0.0, "stroke_time": 10.0}
_OPEN_SHARE, _LEAST_DROP = 0.25, 30e3  # what a control valve loses wide open: of its working drop, and in Pa
_IN_HAND = 0.03  # the margin that tolerances may take, and that a safeguard is not given up for


def _trips(found: Found) -> Iterator[Safeguard]:
    """Just beyond what any start or stop reaches, for the stations that have none."""
    plan, model = found.design, model_of(found.design.case())
    planned = [each for load, trial in found.trials.items() if not plan.upsets(load.scenario) for each in trial.digests]
    unit = display(plan.problem.base.units).pressure
    for name, station in stations_of(plan.problem.line).items():
        placed, keys = model.stations[name], {"device": name, "delay": _AT_ONCE}
        high = max(each.nodes[placed.downstream][1] for each in planned) * (1 + _TRIP_SHARE) + _TRIP_GAP
        low = min(each.nodes[placed.upstream][0] for each in planned) * (1 - _TRIP_SHARE) - _TRIP_GAP
        if station.high_discharge_trip is None:
            yield Safeguard(
                PressureSwitch.read(keys | {"node": placed.downstream, "above": as_typed(high, unit, 3)}), (name,)
            )
        if station.low_suction_trip is None and low > (station.min_suction or 0.0) and placed.pipes:
            yield Safeguard(
                PressureSwitch.read(keys | {"node": placed.upstream, "below": as_typed(low, unit, 2)}), (name,)
            )


def _owner(model: Model, device: str) -> str | None:
    """The station or the valve of the line that it is, or is a part of."""
    return next((name for name, each in model.stations.items() if device in (name, *each.pumps, *each.valves)), None)


def _causes(plan: Plan, loads: Sequence[Load]) -> list[dict[str, Any]]:
    """As keys of an interlock: what happens in these loads, and the trip of any station, which may follow."""
    model, causes = model_of(plan.case()), list[dict[str, Any]]()
    for event in (event for load in loads for event in plan.upsets(load.scenario)):
        owner = _owner(model, event.device)
        if event.action == "trip" and owner in plan.problem.stations and owner != event.device:
            causes.append({"after": owner, "any_pump": True})
        elif event.action == "fail_open":
            causes.append({"after": event.device, "fails_open": True})
        elif event.action != "trip" or event.device not in plan.problem.stations:
            causes += [{"after": event.device}] * (event.device in (*model.devices, *model.groups))
    causes += [{"after": name} for name in plan.problem.stations]
    return [each for at, each in enumerate(causes) if each not in causes[:at]]


def _interlocks(plan: Plan, loads: Sequence[Load], delay: float) -> tuple[list[Safeguard], list[Safeguard]]:
    """Those that trip the stations upstream of each cause, with its own, and those that trip the rest."""
    model, stations, sides = model_of(plan.case()), plan.problem.stations, (list[Safeguard](), list[Safeguard]())
    order = list(model.stations)
    for cause in _causes(plan, loads):
        owner = _owner(model, cause["after"])
        before = order[: order.index(owner) + 1] if owner else order
        others = [name for name in stations if {"after": name} != cause]
        upstream, downstream = ([name for name in others if (name in before) is side] for side in (True, False))
        if "any_pump" in cause:  # the station's own trip then sets off the others
            upstream, downstream = [cause["after"]], []
        for side, tripped in zip(sides, (upstream, downstream), strict=True):
            keys = cause | {"delay": _AT_ONCE if tripped == [owner] else delay}
            side += [Safeguard(Interlock.read(keys | {"device": name}), tuple(tripped)) for name in tripped[:1]]
    return sides


def _regulating(plan: Plan) -> dict[str, RegulatingValve]:
    model = model_of(plan.case())
    return {name: valve for name in model.stations if isinstance(valve := model.devices.get(name), RegulatingValve)}


def _closures(plan: Plan, loads: Sequence[Load], over: float) -> Iterator[Safeguard]:
    """A valve that shuts sends a rise of pressure to meet the fall from a trip, and keeps the line before it full."""
    model = model_of(plan.case())
    for cause in _causes(plan, loads):
        for name, valve in _regulating(plan).items():
            keys: dict[str, Any] = {"action": "fail_shut", "device": name}
            keys |= {} if valve.stroke_time else {"over": over}
            if cause["after"] == name:
                shut_offs = model.stations[name].valves if "fails_open" in cause else ()
                keys = {"action": "close", "device": shut_offs[0]} if shut_offs else {}
            if keys and "any_pump" not in cause:
                yield Safeguard(Interlock.read(keys | cause | {"delay": _AT_ONCE}), (keys["device"],))


def _with_shut_offs(plan: Plan, loads: Sequence[Load]) -> Plan:
    """Nothing else keeps a line full behind a valve that has failed open. One of full bore would let go at once."""
    failed = {each.device for load in loads for each in plan.upsets(load.scenario) if each.action == "fail_open"}
    problem, model, measures = plan.problem, model_of(plan.case()), []
    states = [steady_state(model_of(plan.case(each))) for each in problem.conditions]
    for name, valve in _regulating(plan).items():
        if name not in failed or model.stations[name].valves or name in outlet_valves(problem.line.outlet)[1:]:
            continue
        place, drops = (
            problem.place_of_valve(name),
            [each.pressure(valve.from_) - each.pressure(valve.to) for each in states],
        )
        if max(drops) > _LEAST_DROP and not (valve.kv or valve.cv or valve.loss_coefficient):
            flow, density = max((each.flow(name), float(each.port(name)["density"])) for each in states)
            kv = 3600 * flow / math.sqrt(density * max(_OPEN_SHARE * min(drops), _LEAST_DROP) / 100)
            note = assumption("valve_size", "", "{valve} is sized to work half open.", valve=name)
            measures.append(Measure(note, {(*place, "kv"): float(f"{kv:.2g}")}, "equipment"))
        note = assumption("shut_off", "", "{valve} has a shut-off valve before it, for when it fails open.", valve=name)
        measures.append(Measure(note, {(*place, "shut_off"): _SHUT_OFF}, "equipment"))
    return replace(plan, problem=problem.adding(*measures))


def _joined(*safeguards: Sequence[Safeguard]) -> tuple[Safeguard, ...]:
    """A later one takes the place of one with the same cause and effect."""
    return tuple({tuple(each.controls): each for some in safeguards for each in some}.values())


def _whole_line(plan: Plan, loads: Sequence[Load]) -> Iterator[Plan]:
    """Any upset stops every station and shuts the line in."""
    is_timed = all(valve.stroke_time for valve in _regulating(plan).values())
    for over in _CLOSING_TIMES[: 1 if is_timed else None]:
        for delay in _DELAYS:
            closures = list(_closures(plan, loads, over))
            yield replace(plan, safeguards=_joined(plan.safeguards, *_interlocks(plan, loads, delay), closures))


def _failing(found: Found) -> list[Load]:
    return [load for load in found.failing if found.design.upsets(load.scenario)]


def _nearest(found: Found, plans: Iterable[Plan]) -> Found:
    """The first in which every upset holds, or else the one that comes nearest."""
    tried = []
    for plan in plans:
        tried.append(found.other(plan))
        if not _failing(tried[-1]):
            return tried[-1]
    return min(tried, key=lambda each: each.shortfall)


def _without_false_trips(found: Found) -> Found:
    """A start or a stop may reach a set point in another build, or once the stations have moved."""
    plan = found.design
    planned = (each for load in found.failing if not plan.upsets(load.scenario) for each in found.trials[load].digests)
    acted = {name for each in planned for name in each.acted}
    false = [
        each for each in plan.safeguards if isinstance(each.control, PressureSwitch) and acted & each.controls.keys()
    ]
    kept = tuple(each for each in plan.safeguards if each not in false)
    return found.other(replace(plan, safeguards=kept)) if false else found


def guarded(found: Found) -> Found:
    """With the first scheme under which every upset holds, or else with the one that comes nearest."""
    found = _without_false_trips(found)
    if not (found.design.problem.base.placement.settings and (failing := _failing(found))):
        return found
    plan = replace(found.design, safeguards=_joined(found.design.safeguards, list(_trips(found))))
    upsets, (upstream, downstream) = (
        [e for e in plan.loads if plan.upsets(e.scenario)],
        _interlocks(plan, failing, _DELAYS[0]),
    )
    for interlocks in ([], upstream, downstream, upstream + downstream):
        if tried := found.if_holds(replace(plan, safeguards=_joined(plan.safeguards, interlocks)), upsets):
            return tried.at(found.rigour)
    best = _nearest(found, _whole_line(plan, failing))
    if plan.problem.has_accidents and (fitted := _with_shut_offs(plan, _failing(best))).problem is not plan.problem:
        new = [load for load in fitted.loads if load not in plan.loads]  # a shut-off valve can shut by accident too
        return _nearest(found, _whole_line(fitted, [*failing, *_failing(best), *new]))
    if more := [load for load in _failing(best) if load not in failing]:
        best = min(best, _nearest(found, _whole_line(plan, failing + more)), key=lambda each: each.shortfall)
    return min(found, best, key=lambda each: each.shortfall)


def _without_idle_shut_offs(found: Found) -> Found:
    plan, stations = found.design, model_of(found.design.case()).stations
    used = {name for each in plan.safeguards for name in each.devices}
    for measure in (each for each in plan.problem.measures if each.note.code == "shut_off"):
        if (valve := stations[str(measure.note.figures["valve"])].valves[0]) not in used:
            plan = found.design
            problem = replace(
                plan.problem, measures=tuple(each for each in plan.problem.measures if each is not measure)
            )
            kept = tuple(each for each in plan.safeguards if getattr(each.control, "after", None) != valve)
            found = found.if_holds(replace(plan, problem=problem, safeguards=kept)) or found
    return found


def pruned(found: Found) -> Found:
    """Until all that is left is needed. One may have been needed only against the effects of another."""
    while found.holds and (fewer := _thinned(found)) is not found:
        found = fewer
    return _without_idle_shut_offs(found) if found.holds else found


def _thinned(found: Found) -> Found:
    """The last to be added is the first to go. Only the loads in which it has acted can miss it."""
    in_hand = _IN_HAND * (found.design.problem.base.tolerances != "none")
    for safeguard in found.design.safeguards[::-1]:
        plan, names = found.design, safeguard.controls.keys()
        plan = replace(plan, safeguards=tuple(each for each in plan.safeguards if each != safeguard))
        loads = [load for load, trial in found.trials.items() if any(names & each.acted for each in trial.digests)]
        if not loads:
            found = replace(found, design=plan)
        elif (tried := found.if_holds(plan, loads)) and all(
            margin >= min(found.margins.get(key, 1.0) - TIE, in_hand) for key, margin in tried.margins.items()
        ):
            found = replace(found, design=plan, trials=found.trials | tried.trials)
    return found
