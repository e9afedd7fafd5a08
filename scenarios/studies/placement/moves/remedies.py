"""What would bring a layout within its limits, where no move that is free does. Each remedy is judged as a run is."""

import math
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace

from network.declare.base import given_keys
from network.declare.table import Table
from network.notes import Figure, counted, within
from scenarios.evaluation.next_run import FULL, ROUGH, Rigour
from scenarios.studies.placement.moves.count import SteadyCount, is_hopeless, with_more
from scenarios.studies.placement.moves.devices import damped, relieved
from scenarios.studies.placement.moves.positions import rounded
from scenarios.studies.placement.moves.remedy import HIGH, Remedy, as_hardware
from scenarios.studies.placement.moves.settings import (
    LOW,
    keep_full,
    needed_only,
    with_measures,
)
from scenarios.studies.placement.moves.solve import finished, steered
from scenarios.studies.placement.moves.timing import retimed
from scenarios.studies.placement.moves.walls import strengthened
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import Figures, Measure, PlacementProblem, listing, worded
from scenarios.studies.placement.steady.breaks import breaks_of, lacking
from transient.logic.events import length_of_event
from transient.scenario import Scenario

_SLOWER = (2, 4, 8)
_STILL_GAIN = 0.3e6  # Pa; what another reducing station must take off the standstill, to be worth trying
_MANY = 10  # stations; searching so many again is slow
_OF_PUMPS = {
    "motor_power": ("Motors of {figure} (`motor_power`).", "kW", 1.02),
    "max_flow": ("Pumps that may run at {figure} (`max_flow`).", "m³/h", 1.02),
    "min_flow": ("Pumps that may run at {figure} (`min_flow`).", "m³/h", 0.98),
}


def _places(plan: Plan, names: Container[str]) -> tuple[str, Figures]:
    items: list[Figures] = [
        {"name": name, "at": plan.problem.chainage(at)} for name, at in plan.places if name in names
    ]
    return listing("{name} at {at}", items)


def _elsewhere(found: Found) -> Iterator[Remedy]:
    problem = found.design.problem
    if problem.movable and (problem.sites or problem.line.keep_out is not None) and "standstill" not in found.broken:
        free = rounded(with_measures(found, as_hardware({"line.keep_out": None, "placement.sites": ()})))
        if barred := [
            name for name, at in free.design.places if name in problem.movable and not problem.ground(at - 1, at + 1)
        ]:
            where, figures = _places(free.design, barred)
            how = "Add candidate sites" if problem.sites else "Open the keep-out zones"
            yield Remedy(worded("other_sites", f"{how}, for {where}.", **figures), {"land": 1}, free)


def _other_keys(found: Found) -> Iterator[Remedy]:
    problem, values = found.design.problem, {limit: rated.check.value for limit, (_, rated) in found.broken.items()}
    options = keep_full(problem) if values.keys() & LOW else []
    for limit, (wording, unit, reserve) in _OF_PUMPS.items():
        if limit in values:
            value = float(f"{reserve * values[limit]:.3g}")
            note = worded(f"steady_{limit}", wording, figure=Figure(value, unit, ""))
            options.append(Measure(note, problem.of_pumps(limit, lambda _: value)))  # noqa: B023
    if (flow := math.floor(3600 * values.get("throughput", 0.0)) / 3600) > 0:
        note = worded("steady_throughput", "A throughput of at most {figure}.", figure=Figure(flow, "m³/h", ""))
        options.append(Measure(note, {"line.throughput": flow}))
    return (Remedy(each.note, {"other": 1}, with_measures(found, as_hardware(each.changes))) for each in options)


def _slowed(scenario: Scenario, factor: float) -> Scenario:
    """The whole procedure, with its delays, drawn out. The watch after it is as long as before."""
    first, events = min(event.at for event in scenario.events), []
    for event in scenario.events:
        changes: dict[str, object] = {"at": first + factor * (event.at - first), "stagger": factor * event.stagger}
        if event.over:
            changes["over"] = factor * event.over
        for key in ("schedule", "pressure_schedule"):
            if (schedule := getattr(event, key)) is not None:
                changes[key] = Table(schedule.rows * [factor, 1])
        events.append(event.model_copy(update=changes))
    busy = max(event.at + length_of_event(event) for event in scenario.events) - first
    duration = "auto" if scenario.duration == "auto" else scenario.duration + (factor - 1) * busy
    return scenario.model_copy(update={"events": tuple(events), "duration": duration})


def _slower(found: Found) -> Iterator[Remedy]:
    """Where the user has set the pace: in the procedure, or in the scenarios."""
    case = found.design.problem.base
    if found.design.timing:
        given = [key for key in given_keys(case.placement.procedure) if key.endswith(("ramp", "delay"))]
        if given:
            freed = retimed(with_measures(found, as_hardware({f"placement.procedure.{key}": None for key in given})))
            start, stop = (Figure(pace.ramp, "s", "g") for pace in (freed.design.timing or found.design.timing)[:2])
            wording = "Ramps of {start} for starts and {stop} for stops, as the search finds if it is left to."
            yield Remedy(worded("slower_ramp", wording, start=start, stop=stop), {}, freed)
        return
    failing = {name: case.scenarios[name] for name, _ in found.failing if name}
    ramps = [length_of_event(event) for each in failing.values() for event in each.events]
    for factor in _SLOWER if any(ramps) else ():
        changes = {("scenarios", name): _slowed(each, factor) for name, each in failing.items()}
        wording = "A slower ramp: ramps and delays {factor} times as long ({ramp} for the longest) in {scenarios}."
        figures = {"factor": counted(factor), "ramp": Figure(factor * max(ramps), "s", "g")}
        note = worded("slower_ramp", wording, scenarios=", ".join(f"'{name}'" for name in failing), **figures)
        yield Remedy(note, {}, with_measures(found, as_hardware(changes), floor=0.0))


def _stronger(found: Found) -> Iterator[Remedy]:
    if found.broken.keys() <= {*HIGH, "standstill"} or not found.design.problem.is_transient:
        tried, amounts = strengthened(found.at(FULL))
        if amounts:
            yield Remedy(tried.design.problem.measures[-1].note, amounts, tried)


def _with_stations(found: Found, kind: str, counts: Iterable[int]) -> Iterator[Remedy]:
    """One number after another, while that gains much."""
    for more in counts:
        if larger := with_more(found, more, 0) if kind == "pump" else with_more(found, 0, more):
            larger = finished(steered(larger)) if found.design.problem.is_transient else rounded(larger)
            where, figures = _places(larger.design, larger.design.problem.movable)
            what = f"One more {kind} station" if more == 1 else f"{more} more {kind} stations"
            note = worded(f"more_{kind}_stations", f"{what}, with {where}.", **figures)
            yield Remedy(note, {f"{kind}_station": more}, larger)
            if larger.shortfall > 0.7 * found.shortfall:
                return


def _more_reducing(found: Found) -> Iterator[Remedy]:
    """As many as the standstill needs; or one, if it would lower a high standing pressure."""
    problem = found.design.problem
    if not problem.is_transient:
        more = lacking(problem) if "standstill" in found.broken else None
        return _with_stations(found, "reducing", [] if more is None else [more or 1])
    breaks, movable = breaks_of(problem), sum(name not in problem.fixed for name in problem.reducing)
    now, then = (breaks.margin(best or []) for best in (breaks.best(movable), breaks.best(movable + 1)))
    return _with_stations(found, "reducing", [1] * (now < min(then - _STILL_GAIN, 0.3 * (problem.scale or 0.0))))


def _more_pumping(found: Found) -> Iterator[Remedy]:
    """In steady flow, `stations: auto` has already tried more."""
    problem = found.design.problem
    if problem.is_transient:
        return _with_stations(found, "pump", [1, 2])
    is_listed = problem.origin.line and problem.origin.line.stations != "auto" and len(problem.stations) < _MANY
    return _with_stations(found, "pump", [1] if is_listed and "standstill" not in found.broken else [])


# Each kind of remedy, the hardware that it adds, and whether it is tried against steady limits and against the others.
_REMEDIES = (
    (_elsewhere, (), True, False),
    (_other_keys, (), True, False),
    (_slower, (), False, True),
    (relieved, ("relief_valve",), False, True),
    (damped, ("damper",), False, True),
    (_stronger, ("heavier_wall", "station_rating"), True, True),
    (_more_reducing, ("reducing_station",), True, True),
    (_more_pumping, ("pump_station",), True, True),
)


def permitted(problem: PlacementProblem) -> set[str]:
    """The hardware that the case leaves `auto` or has given a price, and relief against accidents."""
    line, prices = problem.origin.line, problem.origin.placement.prices
    assert line is not None
    free = {"pump_station": line.stations == "auto", "reducing_station": line.reducing_stations == "auto"}
    free["relief_valve"] = problem.has_accidents and problem.is_transient
    return {kind for kind, price in prices if price or free.get(kind)}


def remedies_for(found: Found, only_permitted: bool = False) -> Iterator[Remedy]:
    """Of each kind, the first with which every limit holds. With no prices, none is sought beyond a permitted one."""
    problem = found.design.problem
    if is_hopeless(found) and len(found.design.places) > _MANY:
        return
    for kind, hardware, *applies in _REMEDIES:
        is_permitted = not permitted(problem).isdisjoint(hardware)
        if applies[problem.is_transient] and (is_permitted or not only_permitted):
            yield from (remedies := _proven(kind, found))
            if remedies and is_permitted and problem.is_transient and not given_keys(problem.base.placement.prices):
                return


def _proven(kind: Callable[[Found], Iterable[Remedy]], found: Found, rigour: Rigour = ROUGH) -> list[Remedy]:
    """If some build breaks one, all are sought again with that build in view; and closely, if rough runs mislead."""
    remedies = []
    for remedy in kind(found if (start := found.at(rigour)).holds else start):
        if not remedy.found.holds:
            continue
        if not (checked := needed_only(remedy.found).at(FULL)).holds:
            if remedy.found.rigour == rigour == ROUGH:
                return _proven(kind, found, FULL)
        elif (covered := checked.covered()).holds:
            remedies.append(remedy._replace(found=covered))
            if kind is not _other_keys:
                break
        elif covered.runs is not checked.runs:
            return _proven(kind, covered.runs.one(found.design, found.rigour), rigour)
    return remedies


def with_fewer(count: SteadyCount) -> Iterator[Remedy]:
    """A heavier wall in place of a station that only the MAOP asks for."""
    for note, amounts, found in _stronger(count.rejected) if count.rejected else ():
        left = len(found.design.problem.stations)
        note = within(note, "{} Then {count} pump stations will do.", count=counted(left))
        if found.holds and (found := found.covered()).holds:
            yield Remedy(note, {**amounts, "pump_station": left - len(count.best.design.problem.stations)}, found)


def simulated(remedy: Remedy) -> Remedy:
    """A remedy for the steady limits, with the procedure and the settings that the scenarios need of it."""
    plan = remedy.found.design
    fixed = replace(plan, problem=plan.problem.adding(*as_hardware(plan.problem.changes(plan.layout))))
    found = finished(steered(remedy.found.other(fixed)))
    if found.holds:
        return remedy._replace(found=found)
    wording = "{} That cures the steady limits only: with the stations there, '{scenario}' still fails."
    return remedy._replace(note=within(remedy.note, wording, scenario=found.binding.scenario or ""))
