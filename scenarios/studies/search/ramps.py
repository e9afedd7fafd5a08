"""How long a ramp that is sized may take, and where the first stage of two may end."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from network.errors import InputError, Place
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import under_conditions
from scenarios.declare.variants import value_at
from scenarios.studies.search.items import Item
from scenarios.studies.search.standard_sizes import FRACTIONS, SizeSeries
from transient.logic.events import Event, length_of_event, sets_value
from transient.model import Model
from transient.simulation import round_trip
from transient.start import steady_state

_SLOWEST_RAMP, _LEAST_SLOWEST = 100, 600.0  # in round trips and in s, where the duration is `auto`


def _stages(item: Item, case: CaseSpec, place: Place) -> list[int]:
    """The event, and those that `at: auto` joins to it, by their places in the scenario."""
    events, stages = value_at(case, place[:-1]), list[list[int]]()
    for index, event in enumerate(events):
        if (*place[:-1], index) in item.joined:
            stages[-1].append(index)
        elif event.device == item.declared.device:
            stages.append([index])
    return next(each for each in stages if place[-1] in each)


def _starts(model: Model, event: Event) -> dict[str, float]:
    """When it reaches each of its devices."""
    members = () if sets_value(event) else model.members(event.device)
    return {name: event.at + index * event.stagger for index, name in enumerate(members)}


def _gaps(model: Model, events: Sequence[Event], stages: Sequence[int]) -> Iterator[tuple[float, int]]:
    """From the end of these stages to each later order to the same device, with that order's event."""
    first, last = (_starts(model, events[stages[at]]) for at in (0, -1))
    for index, event in enumerate(events):
        for name, time in _starts(model, event).items() if index not in stages else ():
            if name in first and (time, index) > (first[name], stages[0]):
                yield time - last[name] - length_of_event(events[stages[-1]]), index


def _room(item: Item, key: str, case: CaseSpec) -> float:
    """A ramp must end before the next order to its device, which would cut it short.

    It must also end a whole wave period before its scenario does, or its surge would go unseen. In this `case`, each
    ramp that is sized takes no time.
    """
    trip, model, given = round_trip(steady_state(model_of(case))), model_of(case), getattr(item.search, key)
    rooms, is_timed = [], False
    for *place, _ in item.where(key):
        scenario, stages = value_at(case, tuple(place[:2])), _stages(item, case, tuple(place))
        shares = max(sum(scenario.events[at].over == 0 for at in stages) - item.is_total, 1)
        wanted, last = shares * given[1] if given else 0.0, scenario.events[stages[-1]]
        for gap, index in _gaps(model, scenario.events, stages):
            if gap <= 0 or wanted > gap:
                cause = f"would cut short the ramp of '{item.name}': give a later time, or `auto` to follow that ramp"
                raise InputError(cause, (*place[:-1], index, "at"))
            rooms.append(gap / shares)
        if scenario.duration != "auto":
            needed = max(_starts(model, last).values()) + length_of_event(last) + 2 * trip
            if scenario.duration <= needed or wanted > scenario.duration - needed:
                cause = f"is too short for '{item.name}' and its surge to finish"
                raise InputError(f"{cause}; give more than {math.ceil(needed + wanted)} s", (*place[:2], "duration"))
            rooms.append((scenario.duration - needed) / shares)
            is_timed = True
    return min(rooms if is_timed else [*rooms, max(_SLOWEST_RAMP * trip, _LEAST_SLOWEST)])


def ramp_range(item: Item, key: str, case: CaseSpec) -> tuple[float, float]:
    """One for which every condition has room."""
    room = min(_room(item, key, each) for each in under_conditions(case).values())
    return min(round_trip(steady_state(model_of(case))) / 4, room / 10), room


def _settings(item: Item, case: CaseSpec, place: Sequence[str | int]) -> list[float]:
    """Of its device: before the event at this place, and after that one and each that follows."""
    model = model_of(case)
    scenario, name = value_at(case, tuple(place[:2])), model.members(item.declared.device)[0]
    own = [(at, each) for at, each in enumerate(scenario.events) if each.device == item.declared.device]
    settings = [model.starting_settings(scenario).get(name, model.behaviours[name].setting)]
    settings += [model.orders(each)[-1][1].target for _, each in own if not sets_value(each)]
    before = sum(at < int(place[-1]) and not sets_value(each) for at, each in own)
    return settings[before:]


def with_stroke(item: Item, case: CaseSpec) -> Item:
    """A ramp with the longest stroke time that its valves have under any condition, and its longest travel."""
    if item.size != "over":
        return item
    models = map(model_of, under_conditions(case).values())
    stroke = max(each.behaviours[name].stroke_time for each in models for name in each.members(item.declared.device))
    if not stroke:
        return item
    moves = (_settings(item, case, place)[: 3 if item.first else 2] for place in item.first or item.places)
    return replace(item, stroke_time=stroke, settings=tuple(max(moves, key=lambda each: abs(each[-1] - each[0]))))


def break_points(item: Item, case: CaseSpec) -> SizeSeries:
    """Between the setting from which the first stage starts, and that at which the second ends."""
    *place, _ = item.where("to")[0]
    least, most = sorted(_settings(item, case, place)[:3:2])
    if not (points := tuple(each for each in FRACTIONS if least < each < most)):
        cause = "has no room between the settings before and after it: give a value, or a range under `sizing`"
        raise InputError(cause, (*place, "to"))
    return points
