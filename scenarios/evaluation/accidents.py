"""The accidents that could befall a system in normal running, written from its model."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from devices.registry import PUMP_TYPES
from devices.valves.regulating import RegulatingValve
from devices.valves.valve import Valve
from transient.model import Model
from transient.scenario import Scenario

Kind = Literal["trip", "power_failure", "closure", "fail_open"]
POWER_FAILURE = "power_failure"
BEGIN = 1.0  # s
_QUICKEST, _SLOWEST = 10.0, 200.0  # s for each metre of bore: a fast-acting valve, and a motor at 5 s for each inch
_LEAST_STROKE = 1.0  # s


class Accident(NamedTuple):
    name: str
    """Of its scenario."""
    kind: Kind
    device: str
    """The pump, station or valve that it befalls. Empty where it befalls all pumps."""
    scenario: Scenario
    is_guessed: bool = False
    """Whether the valve has no stroke time, and so moves in the quickest of its `guessed_strokes`."""


def guessed_strokes(model: Model, name: str) -> tuple[float, float]:
    """The quickest and the slowest that a valve of this size may be, in s."""
    valve = model.devices[name]
    assert isinstance(valve, Valve | RegulatingValve)
    bore = valve.diameter or model.network.bores[valve.from_]
    quickest, slowest = (float(f"{max(each * bore, _LEAST_STROKE):.2g}") for each in (_QUICKEST, _SLOWEST))
    return quickest, slowest


def _scenario(words: str, events: list[dict[str, Any]]) -> Scenario:
    return Scenario.read({"description": words, "events": [each | {"at": BEGIN} for each in events], "occurrences": 0})


def running_pumps(model: Model) -> list[str]:
    pumps = (name for name, each in model.devices.items() if each.type in PUMP_TYPES)
    return [name for name in pumps if model.behaviours[name].setting]


def _trips(model: Model) -> Iterator[Accident]:
    """The pumps of a line's station are alike, so the first stands for each."""
    running = running_pumps(model)
    twins = {name for station in model.stations.values() for name in station.pumps[1:]}
    sets = {name: [each for each in members if each in running] for name, members in model.groups.items()}
    sets = {name: pumps for name, pumps in sets.items() if len(pumps) == len(model.groups[name])}
    sets |= {name: [name] for name in running if name not in twins}
    seen = {frozenset(running), frozenset()}
    for name, pumps in sets.items():
        if frozenset(pumps) not in seen:
            seen.add(frozenset(pumps))
            events = [{"device": name, "action": "trip"}]
            yield Accident(f"trip_{name}", "trip", name, _scenario(f"{name} loses power", events))
    if running:
        events = [{"device": name, "action": "trip"} for name in running]
        words = "Every pump loses power" if running[1:] else f"{running[0]} loses power"
        yield Accident(POWER_FAILURE, "power_failure", "", _scenario(words, events))


def _of_valves(model: Model) -> Iterator[Accident]:
    """One that a reader has added to a pump is no valve of the user's."""
    for name, valve in model.devices.items():
        if not isinstance(valve, Valve | RegulatingValve) or name in model.shut_offs.values():
            continue
        if not model.behaviours[name].setting:
            continue
        is_driven = any(name in model.members(each.device) for each in model.controllers.values())
        ways: list[tuple[str, Kind, str, float | None]] = [
            ("shut", "closure", "shuts", getattr(valve, "closing_time", None) or valve.stroke_time)
        ]
        if isinstance(valve, RegulatingValve) or is_driven:
            ways.append(("open", "fail_open", "fails open", valve.stroke_time))
        for end, kind, does, given in ways:
            stroke = given or guessed_strokes(model, name)[0]
            words = f"{name} {does} in {stroke:g} s" + ", which is a guess" * (not given)
            events = [{"device": name, "action": f"fail_{end}", "over": None if given else stroke}]
            yield Accident(f"{end}_{name}", kind, name, _scenario(words, events), not given)


def accidents_of(model: Model) -> list[Accident]:
    """Each pump, each station and all of them losing power; each valve shutting; each regulating valve failing open."""
    return [*_trips(model), *_of_valves(model)]
