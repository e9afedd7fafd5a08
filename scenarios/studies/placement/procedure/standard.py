"""The standard scenarios: start-up, shutdown, the stop and restart of each intermediate station, power failures."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from network.errors import SolverError
from scenarios.evaluation.accidents import BEGIN, POWER_FAILURE, SLOWER, accidents_of, failure_of, given_stroke
from scenarios.evaluation.check import all_hold
from scenarios.evaluation.evaluate import steady_sheet
from scenarios.evaluation.limits import judge
from scenarios.studies.placement.procedure.line import OperatedLine, delivered
from scenarios.studies.placement.procedure.manoeuvre import Manoeuvre, Pace
from scenarios.studies.placement.procedure.states import LineState, States
from transient.logic.events import Event, length_of_event
from transient.model import Model
from transient.scenario import Scenario

START_UP, SHUTDOWN = "start_up", "shutdown"
_CROSSINGS = 4  # of the line by a wave, after the last order ends
_LEAST_WATCH = 60.0  # s


class Timing(NamedTuple):
    start: Pace
    stop: Pace
    hold: float
    """In Pa: how far above its lower limits the back pressure lifts the line for a stop, and leaves it at rest."""

    def bearing_on(self, name: str) -> "Timing":
        """Without what cannot change this scenario."""
        pace = self.start if is_start(name) else self.stop
        return Timing(pace, pace, self.hold)


def standard_names(stations: tuple[str, ...]) -> list[str]:
    """Of the starts and stops. `stations` are those in service, in the order of the route."""
    return [START_UP, SHUTDOWN, *(f"{verb}_{name}" for name in stations[1:] for verb in ("stop", "restart"))]


def accidents_on(model: Model, are_all: bool) -> dict[str, Scenario]:
    """All of them, or only the stations' trips. Those name no single pump, of which a condition may have fewer."""
    stations = model.pump_stations
    accidents = [each for each in accidents_of(model) if are_all or each.device in ("", *stations)]
    found = {each.name: each.scenario for each in accidents}
    parts = {valve for each in model.stations.values() for valve in each.valves}
    for valve in (each.device for each in accidents if each.kind == "closure" and each.device not in parts):
        if stroke := given_stroke(model, valve, shuts=True):
            found[f"shut_{valve}_slowly"] = failure_of(model, valve, True, SLOWER[-1] * stroke, False)
    if POWER_FAILURE in found:
        own = {pump for name in stations for pump in model.stations[name].pumps}
        events = [Event(at=BEGIN, device=name, action="trip") for name in stations]
        events += [each for each in found[POWER_FAILURE].events if each.device not in (*own, *stations)]
        found[POWER_FAILURE] = found[POWER_FAILURE].model_copy(update={"events": tuple(events)})
    return found


def is_start(name: str) -> bool:
    return name == START_UP or name.startswith("restart_")


def is_stop(name: str) -> bool:
    return name == SHUTDOWN or name.startswith("stop_")


def watched_for(scenario: Scenario, line: OperatedLine) -> float:
    """A duration that shows all of a gentle manoeuvre."""
    busy = max(event.at + length_of_event(event) for event in scenario.events)
    return 10.0 * math.ceil((busy + max(_CROSSINGS * sum(line.travel_times), _LEAST_WATCH)) / 10)


def _station_in(name: str) -> str | None:
    return None if name in (START_UP, SHUTDOWN) else name.partition("_")[2]


def _reduced(name: str, states: States, timing: Timing) -> LineState | None:
    """The state without the station that this scenario stops or starts. None if the line then stands still."""
    station, pace = _station_in(name), timing.start if is_start(name) else timing.stop
    return ((not pace.ramp and states.switched(station)) or states.without(station)) if station else None


def same_as(name: str, states: States, timing: Timing) -> str:
    """Where the line cannot run without a station, its stop is the shutdown and its restart the start-up."""
    return name if _reduced(name, states, timing) else START_UP if is_start(name) else SHUTDOWN


def _how(states: States, pace: Pace, starting: bool) -> str:
    if not states.is_fixed:
        return f"{'speeds up' if starting else 'slows down'} over {pace.ramp:g} s"
    if starting and not pace.ramp:
        return f"starts against its shut valve and opens it, with {pace.unit_delay:g} s from each unit to the next"
    if starting:
        return f"starts its units one at a time against a shut or throttled valve, which opens over {pace.ramp:g} s"
    if pace.ramp:
        return f"switches off its units one at a time, as its valve closes over {pace.ramp:g} s"
    return f"switches off its units {pace.unit_delay:g} s apart"


def standard_scenario(name: str, states: States, timing: Timing) -> Scenario:
    station, starting, other = _station_in(name), is_start(name), _reduced(name, states, timing) or states.rest
    way = (
        Manoeuvre(states, other, states.normal, timing.start)
        if starting
        else Manoeuvre(states, states.normal, other, timing.stop)
    )
    how, share = _how(states, way.pace, starting), min(way.first.share, way.last.share)
    if share:
        others = {True: "take the flow up from", False: "take the flow down to"}[starting]
        words = f"{station} {how}, while the others {others} about {share:.0%}"
    elif starting:
        words = f"Start-up from rest: the delivery opens, and each station {how}"
    else:
        held = "the back pressure rises, " * states.line.holds_back
        words = f"Planned shutdown: {held}each station {how}, and the delivery shuts"
    if station and not share:
        unless = ", or could not take it back while running" * states.is_fixed
        words = f"The line cannot run without {station}{unless}. {words}"
    return Scenario.read({"description": words, "protections_may_act": not way.last.share, **way.keys()})


def reduced_flow(states: States, name: str) -> float:
    """The most that the line carries without a station, in m³/s, as the steady solver confirms; or else 0."""
    states = States(line := states.line, states.is_fixed, states.hold, restarts=False)
    most = states.most_without(name)
    for share in most * (1 - np.array([0.002, 0.01, 0.03, 0.1, 0.3])) if most else ():
        if (state := states.at(min(float(share), 0.9999), name)) is None:
            continue
        keys = Manoeuvre(states, state, states.normal, Pace(100.0)).keys()
        with suppress(SolverError):
            result = steady_sheet(line.case, Scenario.read(keys))
            if all_hold(judge(result, line.case.limits)):
                return delivered(line.case, result)
    return 0.0
