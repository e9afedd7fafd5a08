"""Which kinds of credible event a case's scenarios leave out. It only reads them, and simulates nothing."""

from collections.abc import Iterable, Iterator, Mapping

from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.accidents import pumps_in, regulating_valves, running_pumps, valves_in, without_speed
from transient.logic.events import Event, demand_ramps, sets_demand, sets_value
from transient.model import Model
from transient.scenario import Scenario


def _deeds(model: Model, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """What its events do, each with its device."""
    settings, pumps = model.starting_settings(scenario), set(pumps_in(model))
    tripped, ramped = set[str](), set(without_speed(model, list(pumps)))

    def deeds_of(event: Event) -> Iterator[tuple[str, str]]:
        if sets_demand(event) and any(ramp.target == 0 for ramp in demand_ramps(event)):
            yield "demand", event.device
        for name, order in () if sets_value(event) else model.orders(event):
            before, settings[name] = settings.get(name, model.behaviours[name].setting), order.target
            if name not in pumps:
                yield "fail_open" if event.action == "fail_open" else "" if order.target else "closure", name
            elif order.target and not before:
                yield "restart" if name in tripped else "start", name
            elif before and not order.target and (event.action in ("trip", "switch_off") or name in ramped):
                tripped.add(name)
                yield "trip", name

    for event in sorted(scenario.events, key=lambda each: each.at):
        yield from deeds_of(event)
    if tripped.issuperset(running_pumps(model)):
        yield "power_failure", ""


def startable_pumps(case: CaseSpec) -> list[str]:
    """A station that a line has stopped is out of service."""
    model = model_of(case)
    idle = {pump for name in (case.line.stopped if case.line else ()) for pump in model.stations[name].pumps}
    return [name for name in pumps_in(model) if name not in idle]


def _by_station(model: Model, pumps: Iterable[str], covered: set[str]) -> list[str]:
    """A station of a line counts as one, and is covered once any of its pumps is."""
    owners = {pump: name for name, station in model.stations.items() for pump in station.pumps}
    done = {owners.get(name, name) for name in covered}
    return [name for name in dict.fromkeys(owners.get(each, each) for each in pumps) if name not in done]


def events_left_out(case: CaseSpec, scenarios: Mapping[str, Scenario]) -> dict[str, list[str]]:
    """By kind, the devices that none of the scenarios does it to. The list is empty where it befalls the whole."""
    model, rules = model_of(case), case.screening
    done: dict[str, set[str]] = {}
    for kind, name in (deed for each in scenarios.values() for deed in _deeds(model, each)):
        done.setdefault(kind, set()).add(name)
    spared = set(rules.leave_out if rules else ())
    spared.update(member for name in tuple(spared) for member in model.groups.get(name, ()))
    running, regulating = running_pumps(model), regulating_valves(model)
    valves = [name for name in valves_in(model) if model.behaviours[name].setting]
    exposed = {
        "trip": running,
        "closure": valves,
        "fail_open": [name for name in valves if name in regulating],
        "start": startable_pumps(case),
        "restart": [] if rules and rules.restart_wait == "latched" else running,
    }
    found = {
        kind: _by_station(model, (name for name in names if name not in spared), done.get(kind, set()))
        for kind, names in exposed.items()
    }
    has_demand = any(node.demand and name not in spared for name, node in model.network.nodes.items())
    whole = ["power_failure"] * (len(running) > 1) + ["demand"] * has_demand
    return {kind: names for kind, names in found.items() if names} | {kind: [] for kind in whole if kind not in done}
