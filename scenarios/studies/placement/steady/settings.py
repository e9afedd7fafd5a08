"""Set points and speeds with which a line keeps its steady limits, where it does not as it is given."""

import math
from collections.abc import Iterator
from typing import Any

from network.notes import Figure
from scenarios.declare.line.line import reducing_stations_of, route_ends
from scenarios.evaluation.limits import Check
from scenarios.studies.placement.findings import Layout, Setting, setting
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.steady.assess import Assessment
from scenarios.studies.placement.steady.breaks import rules_out
from scenarios.studies.placement.steady.search import search
from scenarios.studies.placement.steady.seeds import Unthrottled, slowed

_DUTY = 1.005  # of the throughput; what a line that is slowed or throttled is left to carry
_SURPLUS = 1.02
_SLOWEST = 0.5
_OVER_SUCTION = 0.2e6  # Pa


def megapascals(pressure: float) -> Figure:
    return Figure(pressure, "MPa gauge", "z.2f")


def keep_full(problem: PlacementProblem) -> list[Setting]:
    wording = "The delivery holds back whatever pressure keeps the line full (`control: back_pressure`)."
    return (
        [] if problem.line.outlet.control else [setting("keep_full", {"line.outlet.control": "back_pressure"}, wording)]
    )


def summit_margin(
    problem: PlacementProblem, layout: Layout, check: Check, least: float = 0.0, more: float = 0.0
) -> list[Setting]:
    """Of the reducing station, or else the delivery, that holds the line up where this check is."""
    outlet, own, name = problem.line.outlet, reducing_stations_of(problem.line), check.place.partition(".")[0]
    at = layout.get(name, math.inf) + check.place.endswith(".downstream") if check.chainage is None else check.chainage
    at += check.place.partition("-")[0] in own  # at a valve's own chainage, only the pipe's name tells the side
    valve = min((name for name in own if layout[name] >= at), key=layout.__getitem__, default=None)
    before = outlet.margin if valve is None or (given := own[valve].margin) is None else given
    margin = round(max(before + more, least), -4)
    if margin <= before or not (valve or outlet.control):
        return []
    changes: dict[Any, Any] = {
        ("line", "reducing_stations", valve, "margin") if valve else "line.outlet.margin": margin
    }
    if own and not valve and problem.unset.line.reducing_station.margin is None:  # or they would follow the outlet's
        changes["line.reducing_station.margin"] = problem.unset.line.outlet.margin
    wording = "{valve} keeps the line before it {margin} above vapour pressure (`margin`)."
    return [
        setting(
            "summit_margin",
            changes,
            wording,
            valve=valve or "The delivery",
            margin=megapascals(margin)._replace(unit="MPa"),
        )
    ]


def slower_pumps(problem: PlacementProblem, layout: Layout, share: float = 0.0) -> list[Setting]:
    """Down to the duty, but for this `share` of what the line carries beyond that."""
    from scipy.optimize import brentq

    def carried(speed: float) -> float:
        return min(Unthrottled(problem, layout, condition, speed).share_carried for condition in problem.conditions)

    if problem.drive == "fixed" or not problem.line.throughput or (full := carried(1.0)) < _SURPLUS:
        return []
    wanted = _DUTY + share * (full - _DUTY)
    speed = _SLOWEST if carried(_SLOWEST) > wanted else brentq(lambda s: carried(s) - wanted, _SLOWEST, 1.0, xtol=3e-4)
    changes = slowed(problem, math.ceil(1000 * speed) / 1000)
    wording = "The pumps run at {speed} of their rated speed (`relative_speed`), which still carries the throughput."
    speeds = sorted(set(changes.values()))
    return [setting("slower_pumps", changes, wording, speed=" or ".join(str(Figure(each, "%")) for each in speeds))]


def throttled_to_duty(problem: PlacementProblem, layout: Layout, share: float = 0.0) -> list[Setting]:
    """By the first reducing station, or else by the delivery. `share` is as for `slower_pumps`."""
    valve, pressures = min(problem.reducing, key=layout.__getitem__, default=None), []
    for condition in problem.conditions:
        line = Unthrottled(problem, layout, condition)
        if not line.line.throughput or line.share_carried < _SURPLUS:
            return []
        extra = line.extra_for((_DUTY + share * (line.share_carried - _DUTY)) * line.line.throughput)
        at = layout[valve] if valve else route_ends(problem.line)[1]
        pressures.append(line.solve(extra)[1].pressure(at, sum(layout[name] < at for name in problem.stations)))
    place = ("line", "reducing_stations", valve, "set_pressure") if valve else ("line", "outlet", "set_pressure")
    pressure = 1e4 * math.floor(min(pressures) / 1e4)
    wording = "{valve} holds at least {pressure} before it (`set_pressure`), which takes up the head that is to spare."
    return [
        setting("throttled", {place: pressure}, wording, valve=valve or "The delivery", pressure=megapascals(pressure))
    ]


def _options(problem: PlacementProblem, best: Assessment) -> Iterator[list[Setting]]:
    if "suction" in best.broken or "min_pressure" in best.broken:
        check = (best.broken.get("suction") or best.broken["min_pressure"])[0].check
        yield summit_margin(problem, best.layout, check, check.allowed + problem.base.atmosphere + _OVER_SUCTION)
    for share in (0.5, 0.0):
        yield slower_pumps(problem, best.layout, share)
        yield throttled_to_duty(problem, best.layout, share)


def with_steady_settings(problem: PlacementProblem) -> tuple[PlacementProblem, Assessment]:
    """The line as it is given, if a layout of that holds; or else with the first settings for which one does."""
    best = search(problem)
    if "standstill" in best.broken and rules_out(problem):
        return problem, best.blaming("standstill")
    if best.holds or not problem.base.placement.settings or not problem.line.throughput:
        return problem, best
    tried, latest = problem, best
    low = {"min_pressure"} if problem.base.limits.slack == "allowed" else {"vapour", "min_pressure"}
    if (problem.reducing or best.broken.keys() & low) and (full := keep_full(problem)):
        latest = search(tried := problem.adding(*full))
    if latest.holds:
        return tried, latest
    for settings in filter(None, _options(tried, latest)):
        if (found := search(changed := tried.adding(*settings))).holds:
            return changed, found
    return (tried, latest) if latest.margin > best.margin and "throughput" not in latest.broken else (problem, best)
