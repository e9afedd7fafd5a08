"""The closed forms of Gelashvili (2016), for comparison with the simulated answer. All values are SI."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from devices.pumps.pump import characteristic_at
from network.constants import GRAVITY
from network.equipment import Site
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import route_ends, stations_of
from scenarios.declare.line.station import Station
from scenarios.studies.placement.problem import Layout
from transient.logic.events import length_of_event
from transient.scenario import Scenario
from transient.start import steady_state


def station_count(loss: float, lift: float, station_head: float, reserve: float = 1.0) -> float:
    """n = K (λ (L/D) v²/2g + Σξ v²/2g + Δz) / H, before rounding up. `loss` is the first two terms, as a head."""
    return reserve * (loss + lift) / station_head


def second_station(length: float, discharge: float, rise: float, suction: float, delivery: float) -> float:
    """x₂ = L (P₁ − P_s) / (P₁ + P₂ − P_L): the farthest that the second of two stations can stand on a level line."""
    return length * (discharge - suction) / (discharge + rise - delivery)


def longest_section(station_head: float, lift: float, slope: float, reserve: float = 1.0) -> float:
    """l = (ΔH/K − Δz) / i, for the head i lost in each metre. The print multiplies by K, against its own count."""
    return max(station_head / reserve - lift, 0.0) / slope


class ClassicalSection(NamedTuple):
    """From a station to the next, or to the outlet."""

    station: str
    to: str
    length: float
    longest: float | None
    round_trip: float
    """2l/a."""
    manoeuvre: float | None
    """The quickest start or stop of a station at either end."""


class Classical(NamedTuple):
    flow: float
    loss: float
    lift: float
    station_head: float
    reserve_factor: float
    unrounded: float | None
    stations: int | None
    second_station: float | None
    sections: tuple[ClassicalSection, ...]


def _head(station: Station, site: Site, flow: float) -> float:
    assert station.pump is not None
    pump, series = characteristic_at(station.pump, site), station.arrangement == "series"
    speed = station.pump.relative_speed * station.pump.running
    share, _ = pump.at(speed, flow / (1 if series else station.pumps) / pump.rated_flow)
    return max(float(share), 0.0) * pump.rated_head * (station.pumps if series else 1)


def _manoeuvres(case: CaseSpec, scenarios: Iterable[Scenario]) -> dict[str, float]:
    """Each station's quickest start or stop."""
    groups, times = model_of(case).groups, dict[str, float]()
    for event in (event for each in scenarios for event in each.events):
        if event.action in ("start", "stop", "switch_off"):
            for name, pumps in groups.items():
                if event.device in (name, *pumps):
                    times[name] = min(length_of_event(event), times.get(name, math.inf))
    return times


def classical(case: CaseSpec, layout: Layout, scenarios: Iterable[Scenario]) -> Classical:
    """At the throughput, or without one at the design's flow."""
    assert case.line is not None
    line, model, reserve = case.line, model_of(case), case.placement.reserve_factor
    steady, (start, end), times = steady_state(model), route_ends(line), _manoeuvres(case, scenarios)
    conduits = [steady.conduits[name] for name in model.line_pipes]
    flow = line.throughput or max(steady.flow(model.line_pipes[-1]) / conduits[-1].density, 0.0)
    heads = {
        name: _head(station, steady.site(model.stations[name].upstream), flow)
        for name, station in stations_of(line).items()
    }

    def over(first: float, last: float) -> tuple[float, float, float]:
        within = [each for each in conduits if first < each.origin + each.length / 2 < last]
        loss = sum(each.losses(flow * each.density)[-1] / (each.density * GRAVITY) for each in within)
        low, high = np.interp([first, last], *line.route.columns)
        return loss, float(high - low), 2 * sum(each.travel_time for each in within)

    sections = []
    for (name, first), (after, last) in pairwise([*layout.items(), ("outlet", end)]):
        loss, lift, round_trip = over(first, last)
        longest = longest_section(heads[name], lift, loss / (last - first), reserve) if loss > 0 else None
        quickest = min((times[each] for each in (name, after) if each in times), default=None)
        sections.append(ClassicalSection(name, after, last - first, longest, round_trip, quickest))
    (loss, lift, _), head, second = over(start, end), float(np.mean(list(heads.values()))), None
    exact = station_count(loss, lift, head, reserve) if head > 0 else None
    if len(layout) == 2 and min(layout.values()) == start and np.ptp(line.route.columns[1]) == 0:
        one, two = (model.stations[name] for name in layout)
        discharge, least = steady.pressure(one.downstream), stations_of(line)[list(layout)[1]].min_suction
        rise = steady.pressure(two.downstream) - steady.pressure(two.upstream)
        least = float(conduits[0].vapour_pressure[0]) + 50e3 if least is None else least  # the thesis's margin
        if discharge + rise > line.outlet.pressure + 1.0:
            second = start + second_station(end - start, discharge, rise, least, line.outlet.pressure)
    count = None if exact is None else max(math.ceil(exact - 1e-9), 0)
    return Classical(flow, loss, lift, head, reserve, exact, count, second, tuple(sections))
