"""What would bring a layout within its limits, where no move that is free does. Each remedy is judged as a run is."""

import itertools
import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from devices.rating import node_ratings
from network.declare.base import given_keys
from network.declare.quantities import AUTO
from network.declare.table import Table
from network.errors import Place
from network.fluid import properties_at
from network.node import is_reservoir
from network.notes import Figure, Note, counted, within
from network.piping.pipe import length_of, start_chainage
from scenarios.declare.assembly import model_of
from scenarios.declare.display import display
from scenarios.declare.line.line import stations_of
from scenarios.evaluation.limits import Check
from scenarios.evaluation.next_run import FULL, ROUGH, SEARCH, Rigour
from scenarios.studies.placement.moves.count import SteadyCount, is_hopeless, with_more
from scenarios.studies.placement.moves.positions import rounded
from scenarios.studies.placement.moves.settings import (
    GAIN,
    LOW,
    first_cure,
    keep_full,
    lifted,
    megapascals,
    needed_only,
    with_measures,
    with_settings,
)
from scenarios.studies.placement.moves.solve import finished, steered
from scenarios.studies.placement.moves.timing import retimed
from scenarios.studies.placement.moves.walls import strengthened
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import Figures, Measure, PlacementProblem, listing, worded
from scenarios.studies.placement.procedure.line import delivered
from scenarios.studies.placement.steady.breaks import breaks_of, lacking
from scenarios.studies.search.designs import Load
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import USUAL_PRECHARGE, spaces
from scenarios.studies.search.standard_sizes import as_typed
from transient.logic.events import length_of_event
from transient.scenario import Scenario
from transient.start import steady_state

_SLOWER = (2, 4, 8)
_HIGH = ("maop", "surge")
_ELEMENT, _ELEMENT_VOLUME = {"shape": "sphere", "diameter": 1.0}, math.pi / 6
_DAMPER_SECONDS = 256.0  # of the line's flow, as the greatest volume of its elements
_TANK_SECONDS = 600.0  # of the line's flow; a valve that would relieve more is no answer to a surge
_OVER_NORMAL = 0.15e6  # Pa; nearer to the working pressure, a relief valve would weep
_RELIEF_FLOWS = (1, 3)  # what it passes at full lift, as multiples of the line's flow
_STILL_GAIN = 0.3e6  # Pa; what another reducing station must take off the standstill, to be worth trying
_MANY = 10  # stations; searching so many again is slow
_OF_PUMPS = {
    "motor_power": ("Motors of {figure} (`motor_power`).", "kW", 1.02),
    "max_flow": ("Pumps that may run at {figure} (`max_flow`).", "m³/h", 1.02),
    "min_flow": ("Pumps that may run at {figure} (`min_flow`).", "m³/h", 0.98),
}


class Remedy(NamedTuple):
    """A change, and the design that has it."""

    note: Note
    amounts: Mapping[str, float]
    """Of hardware, by the keys of `Prices`. Any other key has no price."""
    found: Found

    @property
    def price(self) -> float | None:
        prices = self.found.design.problem.base.placement.prices
        total = sum((getattr(prices, kind, None) or math.nan) * amount for kind, amount in self.amounts.items())
        return None if math.isnan(total) else float(total)


def _hardware(changes: Mapping[Any, Any]) -> list[Measure]:
    """What it comes to is told by the remedy's own note."""
    return [Measure(worded("hardware", ""), changes, "hardware")]


def _places(plan: Plan, names: Container[str]) -> tuple[str, Figures]:
    items: list[Figures] = [
        {"name": name, "at": plan.problem.chainage(at)} for name, at in plan.places if name in names
    ]
    return listing("{name} at {at}", items)


def _elsewhere(found: Found) -> Iterator[Remedy]:
    problem = found.design.problem
    if problem.movable and (problem.sites or problem.line.keep_out is not None) and "standstill" not in found.broken:
        free = rounded(with_measures(found, _hardware({"line.keep_out": None, "placement.sites": ()})))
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
    return (Remedy(each.note, {"other": 1}, with_measures(found, _hardware(each.changes))) for each in options)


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
            freed = retimed(with_measures(found, _hardware({f"placement.procedure.{key}": None for key in given})))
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
        yield Remedy(note, {}, with_measures(found, _hardware(changes), floor=0.0))


def _stronger(found: Found) -> Iterator[Remedy]:
    if found.broken.keys() <= {*_HIGH, "standstill"} or not found.design.problem.is_transient:
        tried, amounts = strengthened(found.at(FULL))
        if amounts:
            yield Remedy(tried.design.problem.measures[-1].note, amounts, tried)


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
    for name, placed in model_of(plan.case()).stations.items():
        if placed.pumps and (side := {placed.upstream: "suction", placed.downstream: "discharge"}.get(node)):
            return _Slot(f"{name}.{side}_{kind}", node, ("line", "stations", name, "devices", f"{side}_{kind}"), side)
    return _Slot(f"{node} {kind}", node, ("devices", f"{node} {kind}"), node)


def _installing(problem: PlacementProblem, slot: _Slot, keys: dict[str, Any]) -> list[Measure]:
    """A station keeps the devices that it has by default."""
    *holder, key = slot.place
    others = stations_of(problem.line)[str(holder[2])].devices if holder[0] == "line" else problem.base.devices
    return _hardware({tuple(holder): others | {key: keys | {"at": slot.at}}})


def _free_slots(
    found: Found, kind: str, limits: Container[str], taken: Container[_Slot]
) -> Iterator[tuple[Load, Check, list[_Slot]]]:
    """Beside the worst failure of these limits in a scenario, if there is one."""
    curable = [(load, each) for limit, (load, each) in found.broken.items() if limit in limits and load.scenario]
    for load, worst in sorted(curable, key=lambda each: each[1].margin)[:1]:
        slots = (_slot(found.design, node, kind) for node in _beside(found.design, worst.check))
        yield load, worst.check, [each for each in slots if each not in taken]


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


def _relieved(found: Found) -> Iterator[Remedy]:
    """One valve after another, for as long as that gains anything. The settings cure what they leave."""
    bare = found = lifted(found)
    added = dict[_Slot, Any]()
    while failure := next(_free_slots(found, "relief", _HIGH, added), None):
        load, _, slots = failure
        ranks = itertools.zip_longest(*(_relief_valves(bare.design, each.node) for each in slots))
        valves = ((slot, keys) for rank in ranks for slot, keys in zip(slots, rank, strict=True) if keys)
        if not (better := first_cure(found, load, [_installing(found.design.problem, *each) for each in valves])):
            break
        found = better if better.broken.keys() & _HIGH else with_settings(better)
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
    (space,) = spaces(case, find_items(case))
    search = Search(space, lambda point: replace(plan, sizes=(space, point)), bare.runs, SEARCH)
    search.find()
    return search


def _damped(bare: Found) -> Iterator[Remedy]:
    """At one more place after another, for as long as that gains anything; and then with the least counts."""
    found, taken, search = bare, list[_Slot](), None
    while failure := next(_free_slots(found, "damper", (*_HIGH, *LOW), taken), None):
        _, check, slots = failure
        searches = ((slot, _dampers(bare, [*taken, slot])) for slot in slots if not check.final)
        if not (better := next((each for each in searches if each[1].found.shortfall < GAIN * found.shortfall), None)):
            break
        taken, search, found = [*taken, better[0]], better[1], better[1].found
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
    (_relieved, ("relief_valve",), False, True),
    (_damped, ("damper",), False, True),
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
    fixed = replace(plan, problem=plan.problem.adding(*_hardware(plan.problem.changes(plan.layout))))
    found = finished(steered(remedy.found.other(fixed)))
    if found.holds:
        return remedy._replace(found=found)
    wording = "{} That cures the steady limits only: with the stations there, '{scenario}' still fails."
    return remedy._replace(note=within(remedy.note, wording, scenario=found.binding.scenario or ""))
