"""The accidents that could befall a system in normal running, written from its model."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import networkx as nx

from devices.pumps.pump import Pump
from devices.registry import PUMP_TYPES
from devices.valves.regulating import RegulatingValve
from devices.valves.valve import Valve
from network.piping.pipe import length_of
from scenarios.evaluation.builds.uncertain import who
from transient.model import Model
from transient.scenario import Scenario

Kind = Literal["trip", "power_failure", "closure", "fail_open"]
POWER_FAILURE = "power_failure"
BEGIN = 1.0  # s
GUESSED_RUN_DOWNS = 0.3, 20.0  # s: a submersible pump, and one with a flywheel
SLOWER = 1, 2, 4, 8  # times a valve's quickest; where a closure trips the pumps, a slower one can be the worse
_QUICKEST, _SLOWEST = 10.0, 200.0  # s for each metre of bore: a fast-acting valve, and a motor at 5 s for each inch
_LEAST_STROKE = 1.0  # s
_ONE_SITE = 100.0  # m of pipe between the pumps of one station


class Accident(NamedTuple):
    name: str
    """Of its scenario."""
    kind: Kind
    device: str
    """The pump, station or valve that it befalls. Empty where it befalls all pumps."""
    scenario: Scenario
    is_guessed: bool = False
    """Whether the valve has no stroke time, or a pump no speed, so that the quickest of a guess is taken."""
    pumps: tuple[str, ...] = ()
    """Those that lose power."""


def guessed_times(bore: float) -> tuple[float, float]:
    """The quickest and the slowest that a valve of this bore may be, in s."""
    quickest, slowest = (float(f"{max(each * bore, _LEAST_STROKE):.2g}") for each in (_QUICKEST, _SLOWEST))
    return quickest, slowest


def guessed_strokes(model: Model, name: str) -> tuple[float, float]:
    valve = model.devices[name]
    assert isinstance(valve, Valve | RegulatingValve)
    return guessed_times(valve.diameter or model.network.bores[valve.from_])


def given_stroke(model: Model, name: str, shuts: bool) -> float | None:
    valve = model.devices[name]
    assert isinstance(valve, Valve | RegulatingValve)
    return (shuts and getattr(valve, "closing_time", None)) or valve.stroke_time


def written_scenario(words: str, events: Sequence[dict[str, Any]], **keys: Any) -> Scenario:
    """It is exempt from fatigue, and its events are at `BEGIN` unless they say otherwise."""
    events = [{"at": BEGIN} | each for each in events]
    return Scenario.read({"description": words, "events": events, "occurrences": 0, **keys})


def pumps_in(model: Model) -> list[str]:
    return [name for name, each in model.devices.items() if each.type in PUMP_TYPES]


def running_pumps(model: Model) -> list[str]:
    return [name for name in pumps_in(model) if model.behaviours[name].setting]


def without_speed(model: Model, pumps: Sequence[str]) -> list[str]:
    """Those whose run-down cannot be worked out."""
    return [name for name in pumps if isinstance(pump := model.devices[name], Pump) and pump.speed is None]


def twins_in(model: Model) -> set[str]:
    """The pumps of a line's station are alike, so the first stands for these."""
    return {name for station in model.stations.values() for name in station.pumps[1:]}


def pump_stations(model: Model) -> dict[str, tuple[str, ...]]:
    """Every pump is in one: a station of the line, or else with those that stand close by, named after the first."""
    found = {name: each.pumps for name, each in model.pump_stations.items()}
    placed, links = {name for pumps in found.values() for name in pumps}, model.network.links
    others, site = [name for name in pumps_in(model) if name not in placed], nx.MultiGraph()
    for name, pair in links.items() if others else ():
        site.add_edge(*pair, weight=length_of(model.network.pipes[name]) if name in model.network.pipes else 0.0)
    while others:
        near = nx.single_source_dijkstra_path_length(site, links[others[0]][0], _ONE_SITE)
        pumps = tuple(name for name in others if links[name][0] in near)
        found[f"{pumps[0]}_station" if pumps[1:] else pumps[0]] = pumps
        others = [name for name in others if name not in pumps]
    return found


def valves_in(model: Model) -> list[str]:
    """One that a reader has added to a pump is no valve of the user's."""
    added = set(model.shut_offs.values())
    valves = (name for name, each in model.devices.items() if isinstance(each, Valve | RegulatingValve))
    return [name for name in valves if name not in added]


def regulating_valves(model: Model) -> set[str]:
    """With those that a controller moves."""
    driven = {name for each in model.controllers.values() for name in model.members(each.device)}
    return {name for name in valves_in(model) if name in driven or isinstance(model.devices[name], RegulatingValve)}


def station_name(model: Model, pumps: Sequence[str]) -> str:
    """Of the station or group that they make up, or else their own."""
    named = (name for name, members in model.groups.items() if set(members) == set(pumps))
    return next(named, who(pumps))


def standby_pumps(model: Model) -> list[str]:
    """Those that stand still until a control starts them."""
    return [name for name in pumps_in(model) if name in model.started and not model.behaviours[name].setting]


def trip_of(
    model: Model, pumps: Sequence[str], run_down: float = GUESSED_RUN_DOWNS[0], is_blackout: bool = False
) -> Scenario:
    """A pump that has no speed is stopped along a ramp, over `run_down`. In a blackout no standby pump can start.

    One pump's trip is not occasional, since that may be how it is always stopped.
    """
    standby = standby_pumps(model) * is_blackout
    ramped, name = without_speed(model, pumps), station_name(model, pumps)
    is_all = len(pumps) == len(running_pumps(model)) > 1 or bool(standby)
    words = "Every pump loses power" if is_all else f"{name} lose{'s' * (name in model.groups or not pumps[1:])} power"
    words += f", and {who(ramped)} stop{'s' * (not ramped[1:])} in {run_down:g} s, which is a guess" * bool(ramped)
    devices = [name] if name in model.groups and not (ramped or is_all) else pumps
    stop, trip = {"action": "stop", "over": run_down}, {"action": "trip"}
    events = [{"device": each} | (stop if each in ramped else trip) for each in devices]
    untripped = set(without_speed(model, [*pumps, *standby]))  # only a trip keeps a switch from starting a pump
    events += ({"device": each} | trip for each in standby if each not in untripped)
    switches = model.switches
    idle = [name for name, each in switches.items() if any(p in untripped and o.target for p, o in model.orders(each))]
    keys = {"out_of_service": idle, "occasional": len(pumps) + len(standby) > 1}
    return written_scenario(words, events, **{key: each for key, each in keys.items() if each})


def failure_of(model: Model, valve: str, shuts: bool, stroke: float, is_guessed: bool) -> Scenario:
    """Its own stroke time is not repeated in the event, which then follows any change to it.

    A closure is not occasional, since the valve may be shut so every day.
    """
    words = f"{valve} {'shuts' if shuts else 'fails open'} in {stroke:g} s" + ", which is a guess" * is_guessed
    ramp = {} if stroke == given_stroke(model, valve, shuts) else {"over": stroke}
    event = {"device": valve, "action": "fail_shut" if shuts else "fail_open"} | ramp
    return written_scenario(words, [event], **{} if shuts else {"occasional": True})


def _trips(model: Model) -> Iterator[Accident]:
    running, twins = running_pumps(model), twins_in(model)
    sets = [*model.groups.items(), *pump_stations(model).items()]
    sets += [(name, (name,)) for name in running if name not in twins]
    seen = {frozenset(() if standby_pumps(model) else running), frozenset[str]()}
    for name, members in sets:
        pumps = tuple(each for each in members if each in running)
        if frozenset(pumps) not in seen:
            seen.add(frozenset(pumps))
            name = name if pumps[1:] or pumps == members else pumps[0]
            is_guessed = bool(without_speed(model, pumps))
            yield Accident(f"trip_{name}", "trip", name, trip_of(model, pumps), is_guessed, pumps)
    if running:
        is_guessed = bool(without_speed(model, running))
        blackout = trip_of(model, running, is_blackout=True)
        yield Accident(POWER_FAILURE, "power_failure", "", blackout, is_guessed, tuple(running))


def _of_valves(model: Model) -> Iterator[Accident]:
    regulating = regulating_valves(model)
    for name in (each for each in valves_in(model) if model.behaviours[each].setting):
        for shuts in (True, False) if name in regulating else (True,):
            given = given_stroke(model, name, shuts)
            scenario = failure_of(model, name, shuts, given or guessed_strokes(model, name)[0], not given)
            kind: Kind = "closure" if shuts else "fail_open"
            yield Accident(f"{'shut' if shuts else 'open'}_{name}", kind, name, scenario, not given)


def accidents_of(model: Model) -> list[Accident]:
    """Each pump, each station and all of them losing power; each valve shutting; each regulating valve failing open."""
    return [*_trips(model), *_of_valves(model)]
