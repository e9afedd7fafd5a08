"""Set points, speeds and strokes that bring a line within its limits at no cost."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from network.declare.base import given_keys
from network.declare.table import Array
from network.notes import Figure
from scenarios.declare.assembly import model_of
from scenarios.declare.line.line import reducing_stations_of, route_ends, stations_of
from scenarios.evaluation.check import Check
from scenarios.evaluation.trial import Rated
from scenarios.studies.placement.moves.positions import climbed, in_steady_flow
from scenarios.studies.placement.moves.safeguards import guarded, pruned
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import Figures, Measure, PlacementProblem, listing, worded
from scenarios.studies.placement.procedure.equipment import OPENING_TIME
from scenarios.studies.placement.steady.seeds import Unthrottled, slowed
from scenarios.studies.search.designs import Evaluator, Load, shortfall_of
from transient.start import steady_state

Options = Iterator[list[Measure]]
LOW = ("vapour", "cavity", "min_pressure", "service", "suction", "npsh")
_SLOWER_CLOSING, _SLOWER_BLOCK = (30.0, 120.0), 300.0  # s
_OVER_LIMIT = 0.2e6  # Pa, of a summit above its least pressure in steady flow
_MORE_MARGIN = (0.15, 0.4, 0.75, 1.2, 1.7)  # of the fall of pressure that stopping the flow sets off
_SET_POINT_GAPS = 0.4e6, 0.15e6  # Pa, from the pressure in normal running
_DUTY, _SURPLUS = 1.005, 1.02  # of the throughput: what a slowed line is left to carry, and what is worth slowing
_SLOWEST = 0.5
GAIN = 0.9  # of a shortfall; a cure that leaves more is none
_ROUNDS = 5


def megapascals(pressure: float) -> Figure:
    return Figure(pressure, "MPa gauge", "z.2f")


def keep_full(problem: PlacementProblem) -> list[Measure]:
    note = worded(
        "keep_full", "The delivery holds back whatever pressure keeps the line full (`control: back_pressure`)."
    )
    return [] if problem.line.outlet.control else [Measure(note, {"line.outlet.control": "back_pressure"})]


def _kept_full(found: Found) -> list[Measure]:
    """What goes with any other setting, where steady flow would otherwise run slack."""
    problem = found.design.problem
    low = {"min_pressure"} if problem.base.limits.slack == "allowed" else {"vapour", "min_pressure"}
    return keep_full(problem) if not problem.is_transient and (problem.reducing or found.broken.keys() & low) else []


def _summit_margin(plan: Plan, check: Check, least: float = 0.0, more: float = 0.0) -> list[Measure]:
    """Of the reducing station, or else the delivery, that holds the line up where this check is."""
    problem, outlet, own = plan.problem, plan.problem.line.outlet, reducing_stations_of(plan.problem.line)
    valve = next((name for name in plan.stations_from(check.place) if name in own), None)
    before = outlet.margin if valve is None or (given := own[valve].margin) is None else given
    margin = round(max(before + more, least), -4)
    if margin <= before or not (valve or outlet.control):
        return []
    changes = {("line", "reducing_stations", valve, "margin") if valve else ("line", "outlet", "margin"): margin}
    if own and not valve and problem.unset.line.reducing_station.margin is None:  # or they would follow the outlet's
        changes["line", "reducing_station", "margin"] = problem.unset.line.outlet.margin
    wording = "{valve} keeps the line before it {margin} above vapour pressure (`margin`)."
    figure = megapascals(margin)._replace(unit="MPa")
    return [Measure(worded("summit_margin", wording, valve=valve or "The delivery", margin=figure), changes)]


def _lowest(found: Found, load: Load) -> Rated | None:
    """The worst check of a lower limit that this load breaks."""
    low = (each for each in found.trials[load].checks if each.check.limit in LOW and each.margin < 0)
    return min(low, key=lambda each: each.margin, default=None)


def _back_pressure(found: Found, load: Load) -> Options:
    """It may cost flow, which only a throughput can keep in bounds."""
    problem, worst = found.design.problem, _lowest(found, load)
    if not problem.line.throughput:
        return
    full = keep_full(problem) if load.scenario else _kept_full(found)
    plan = replace(found.design, problem=problem.adding(*full))
    if load.scenario is None:
        yield full
        for limit in [each for each in ("suction", "min_pressure") if each in found.broken][:1]:
            check = found.broken[limit][1].check
            raised = _summit_margin(plan, check, least=check.allowed + problem.base.atmosphere + _OVER_LIMIT)
            yield raised and full + raised
    elif worst and (problem.line.outlet.control or problem.base.limits.slack == "forbidden"):
        model = model_of(found.design.case(load.condition))
        steady = steady_state(model)
        fall = max(steady.conduits[name].impedance * steady.flow(name) for name in model.line_pipes)
        yield from (full + _summit_margin(plan, worst.check, more=round(k * fall, -5)) for k in _MORE_MARGIN)


def _speed_for(plan: Plan, share: float) -> float | None:
    """Down to the duty, but for this `share` of what the line carries beyond that. None if that is little."""
    from scipy.optimize import brentq

    def carried(speed: float) -> float:
        return min(Unthrottled(plan, condition, speed).share_carried for condition in plan.problem.conditions)

    if (full := carried(1.0)) < _SURPLUS:
        return None
    wanted = _DUTY + share * (full - _DUTY)
    speed = _SLOWEST if carried(_SLOWEST) > wanted else brentq(lambda s: carried(s) - wanted, _SLOWEST, 1.0, xtol=3e-4)
    return math.ceil(1000 * speed) / 1000


def _slower_pumps(plan: Plan, share: float) -> list[Measure]:
    if plan.problem.drive == "fixed" or not (speed := _speed_for(plan, share)):
        return []
    changes = slowed(plan.problem, speed)
    wording = "The pumps run at {speed} of their rated speed (`relative_speed`), which still carries the throughput."
    speeds = " or ".join(str(Figure(each, "%")) for each in sorted(set(changes.values())))
    return [Measure(worded("slower_pumps", wording, speed=speeds), changes)]


def _throttled(plan: Plan, share: float) -> list[Measure]:
    """By the first reducing station, or else by the delivery. `share` is as for `_slower_pumps`."""
    valve, pressures = next((name for name in plan.layout if name in plan.problem.reducing), None), []
    at = plan.layout[valve] if valve else route_ends(plan.problem.line)[1]
    for condition in plan.problem.conditions:
        line = Unthrottled(plan, condition)
        if not line.line.throughput or line.share_carried < _SURPLUS:
            return []
        extra = line.extra_for((_DUTY + share * (line.share_carried - _DUTY)) * line.line.throughput)
        pressures.append(line.solve(extra)[1].pressure(at, sum(each < at for each in plan.pump_stations.values())))
    place = ("line", "reducing_stations", valve, "set_pressure") if valve else ("line", "outlet", "set_pressure")
    pressure = 1e4 * math.floor(min(pressures) / 1e4)
    wording = "{valve} holds at least {pressure} before it (`set_pressure`), which takes up the head that is to spare."
    note = worded("throttled", wording, valve=valve or "The delivery", pressure=megapascals(pressure))
    return [Measure(note, {place: pressure})]


def _throttled_stations(plan: Plan, runs: Evaluator, share: float) -> list[Measure]:
    """Each holds its discharge at what it would be with slower pumps. `share` is as for `_slower_pumps`."""
    problem, stations = plan.problem, stations_of(plan.problem.line)
    if problem.is_transient or problem.drive != "fixed" or not (speed := _speed_for(plan, share)):
        return []
    weaker = in_steady_flow(runs, problem.adding(Measure(worded("", ""), slowed(problem, speed)))).design
    held = {name: 1e4 * math.ceil(each[1].max() / 1e4) for name, each in _pressures(weaker).items()}
    controls = {name: {"by": "throttle", "discharge": at} for name, at in held.items() if not stations[name].control}
    words, figures = listing("{name} at {at}", [{"name": name, "at": megapascals(held[name])} for name in controls])
    note = worded("throttled_stations", f"A control valve holds down the discharge of {words} (`control`).", **figures)
    return [Measure(note, problem.of_stations("control", controls), layout=weaker.layout)] * bool(controls)


def _less_flow(found: Found, load: Load) -> Options:
    if found.design.problem.line.throughput and load == found.binding:
        plan = replace(found.design, problem=found.design.problem.adding(*(full := _kept_full(found))))
        for share in (0.5, 0.0):
            yield from (full + less for move in (_slower_pumps, _throttled) if (less := move(plan, share)))
        yield from (full + less for share in (0.5, 0.0) if (less := _throttled_stations(plan, found.runs, share)))


def _strokes(found: Found, load: Load) -> Options:
    """Slower ones, of the valves whose stroke the study has laid down."""
    problem = found.design.problem
    laid_down = {place for each in problem.measures if each.note.code == "stroke_times" for place in each.changes}
    closing = [place[:-1] for place in sorted(laid_down) if place[-1] == "closing_time"]
    blocks = [place for place in sorted(laid_down) if place[-1] == "stroke_time" and place[:-1] not in closing]
    note = worded("stroke_times", "")
    for time in _SLOWER_CLOSING if closing and found.design.upsets(load.scenario) else ():
        times = {"closing_time": time, "stroke_time": max(time, OPENING_TIME)}
        yield [Measure(note, {(*place, key): each for place in closing for key, each in times.items()})]
    if blocks and found.design.upsets(load.scenario):
        yield [Measure(note, dict.fromkeys(blocks, _SLOWER_BLOCK))]


def _pressures(plan: Plan) -> dict[str, Array]:
    """Of each running station: a row of suctions and one of discharges, with a column for each condition."""
    states = [steady_state(model_of(plan.case(each))) for each in plan.problem.conditions]
    stations = {name: model_of(plan.case()).stations[name] for name in plan.problem.running}
    return {
        name: np.array([[state.pressure(node) for state in states] for node in (each.upstream, each.downstream)])
        for name, each in stations.items()
    }


def _set_points(found: Found, load: Load) -> Options:
    """Near the pressures of normal running. A drive that the procedure assumes can be given a controller."""
    problem = found.design.problem
    stations, has_drives = stations_of(problem.unset.line), found.design.timing and problem.drive == "variable"
    for gap in _SET_POINT_GAPS if load.scenario else ():
        controls, items = {}, list[Figures]()
        for name, (suctions, discharges) in _pressures(found.design).items():
            if (given := stations[name].control) is None and not has_drives:
                continue
            least = (stations[name].min_suction or 0.0) + _SET_POINT_GAPS[-1]
            suction = round(max(suctions.min() - gap, min(least, suctions.min() - 5e4)), -4)
            discharge = round(discharges.max() + gap, -4)
            if given:
                suction = suction if given.suction is None else max(suction, given.suction)
                discharge = discharge if given.discharge is None else min(discharge, given.discharge)
            controls[name] = (given_keys(given) if given else {}) | {"suction": suction, "discharge": discharge}
            items.append({"name": name, "suction": megapascals(suction), "discharge": megapascals(discharge)})
        words, figures = listing("{name} between {suction} and {discharge}", items)
        note = worded("set_points", f"Each station's `control` holds its suction and discharge: {words}.", **figures)
        yield [Measure(note, problem.of_stations("control", controls))] if controls else []


SETTINGS: tuple[Callable[[Found, Load], Options], ...] = _back_pressure, _strokes, _set_points, _less_flow


def with_measures(
    found: Found, measures: Sequence[Measure], loads: Sequence[Load] = (), floor: float = -math.inf
) -> Found:
    """In steady flow the stations are placed anew, which costs little."""
    problem = found.design.problem.adding(*measures)
    if not problem.is_transient:
        return in_steady_flow(found.runs, problem)
    return found.other(replace(found.design, problem=problem), loads and [*problem.steady, *loads], floor)


def first_cure(found: Found, load: Load, options: Iterable[Sequence[Measure]]) -> Found | None:
    """The first with which this load holds, or else the one with which it comes nearest; if all loads then gain."""
    partial_cures = []
    for measures in filter(None, options):
        tried = with_measures(found, measures, [load])
        if tried.holds and (whole := tried.at(found.rigour)).shortfall < found.shortfall:
            return whole
        is_harmless = set(tried.failing) <= set(found.failing) and "throughput" not in tried.broken
        if is_harmless and 0 < tried.shortfall < GAIN * sum(shortfall_of(found.trials[each]) for each in tried.trials):
            partial_cures.append(tried)
    for tried in sorted(partial_cures, key=lambda each: round(each.shortfall, 2))[:2]:
        if (whole := tried.at(found.rigour)).shortfall < found.shortfall:
            return whole
    return None


def _worst_of_each_place(found: Found) -> list[Load]:
    """Scenarios that fail in the same way have the same cures."""
    loads: dict[object, Load] = {}
    for load in (each for each in found.failing if each.scenario):
        worst = found.trials[load].worst
        loads.setdefault(worst and (worst.check.limit, worst.check.place, worst.check.final), load)
    return list(loads.values())


def with_settings(found: Found) -> Found:
    """Safeguards first. Then cure the loads one by one, for as long as that gains anything."""
    problem = found.design.problem
    for _ in range(_ROUNDS if problem.base.placement.settings else 0):
        before, found = found, guarded(found)
        for load in _worst_of_each_place(found) if problem.is_transient else found.failing[:1]:
            if not found.trials[load].holds:
                found = first_cure(found, load, (each for move in SETTINGS for each in move(found, load))) or found
        if found.holds or found is before or not problem.is_transient:
            break
        found = climbed(found, 1)
    return found


def _lack(found: Found) -> float:
    """The shortfall against the lower limits alone."""
    parts: list[tuple[Any, float]] = [each for trial in found.trials.values() for each in trial.parts.items()]
    return -sum(min(margin, 0.0) for (limit, _), margin in parts if limit in LOW)


def lifted(found: Found) -> Found:
    """With the back pressure that the lower limits need, whatever that does to the surges. Relief can cure those."""
    for _ in range(_ROUNDS * len(found.design.problem.reducing) + _ROUNDS):
        lows = {load: low for load in found.failing if load.scenario and (low := _lowest(found, load))}
        if not (lows and found.design.problem.base.placement.settings):
            break
        load = min(lows, key=lambda each: lows[each].margin)
        tried = (with_measures(found, each, [load]) for each in _back_pressure(found, load) if each)
        flowing = [each for each in tried if all(other.scenario for other in each.failing)]
        best = min(flowing, key=lambda each: round(_lack(each), 2), default=None)
        if best is None or _lack(whole := best.at(found.rigour)) >= _lack(found):
            break
        found = whole
    return found


def needed_only(found: Found) -> Found:
    """Without each setting and safeguard that a later one, or a move of the stations, has made needless."""
    for setting in (each for each in found.design.problem.measures if each.kind == "setting" and found.holds):
        problem = found.design.problem
        without = replace(problem, measures=tuple(each for each in problem.measures if each is not setting))
        found = found.if_holds(replace(found.design, problem=without)) or found
    return pruned(found)
