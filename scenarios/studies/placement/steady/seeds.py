"""Pressure profiles from which to start a search, which no controller has throttled to suit a poor layout."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Any

import numpy as np

from devices.valves.back_pressure import BackPressureValveSpec
from devices.valves.regulating import RegulatingValveSpec
from network.errors import Place
from scenarios.declare.assembly import model_of
from scenarios.declare.line.line import valves_of
from scenarios.evaluation.evaluate import steady_sheet
from scenarios.studies.placement.plan import Plan
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.procedure.line import delivered
from scenarios.studies.placement.steady.profile import PressureProfile
from transient.logic.controls import PressureController

_SUMMITS, _LEAST_SUMMIT = 3, 5e4  # how many may set the flow, and by how many Pa each stands out
_SHARES = (1.0, 0.0, 0.25, 0.5, 0.75)  # of the way from the throughput to the unthrottled flow


def is_throttled(plan: Plan) -> bool:
    """Whether a controller can make the flow depend on the positions."""
    models = [model_of(plan.case(condition)) for condition in plan.problem.conditions]
    has_valves = any(isinstance(each, RegulatingValveSpec) for model in models for each in model.devices.values())
    return has_valves or any(isinstance(each, PressureController) for m in models for each in m.controls.values())


def slowed(problem: PlacementProblem, speed: float) -> dict[Place, Any]:
    """Changes that scale the speed of every pump."""
    return problem.of_pumps("relative_speed", lambda pump: round(speed * pump.relative_speed, 4))


class Unthrottled:
    """The line without its controllers, and with its regulating valves wide open.

    A higher outlet pressure stands in for them. `speed` scales that of every pump.
    """

    def __init__(self, plan: Plan, condition: str, speed: float = 1.0) -> None:
        problem, case = plan.problem, plan.case(condition)
        if speed != 1:
            case = problem.base.updated(slowed(problem, speed)).updated(problem.changes(plan.layout, condition))
        assert case.line is not None
        self.line = case.line
        valves = valves_of(case.line)
        kept_full = [valve.margin for valve in valves.values() if isinstance(valve, BackPressureValveSpec)]
        self._reserve = next(iter(kept_full), case.line.outlet.margin if case.line.outlet.control else 0.0)
        regulating = {name: each.at for name, each in valves.items() if isinstance(each, RegulatingValveSpec)}
        bare = problem.of_stations("control", dict.fromkeys(problem.stations))
        bare |= problem.of_stations("trips_with", {name: {} for name in problem.stations})
        bare["line", "valves"] = valves | {name: {"at": at, "loss_coefficient": 0} for name, at in regulating.items()}
        bare |= {("line", "outlet"): {"pressure": case.line.outlet.pressure}, ("line", "reducing_stations"): {}}
        bare |= {("controls",): {}, ("scenarios",): {}, ("path",): ()}
        idle = model_of(case).protections  # they take no steady flow, and may stand beside a valve that is gone
        bare["devices",] = {name: each for name, each in case.devices.items() if name not in idle}
        self.case, self.solve = case.updated(bare), cache(self._solve)

    def _solve(self, extra: float) -> tuple[float, PressureProfile]:
        case = self.case.updated({"line.outlet.pressure": self.line.outlet.pressure + extra}) if extra else self.case
        sheet = steady_sheet(case, as_if_full=True)
        return delivered(case, sheet), PressureProfile.of(case, sheet, self._reserve)

    def _extra(self, spare: Callable[[float], float], low: float) -> float:
        """The least further outlet pressure, from `low` up, at which something that rises with it is not negative."""
        from scipy.optimize import brentq

        if spare(low) >= 0:
            return low
        high = low + 1e6
        while spare(high) < 0 and high < 1e9:
            low, high = high, 3 * high
        return float(brentq(spare, low, high, xtol=2e3)) if spare(high) >= 0 else low

    @cached_property
    def _least_extra(self) -> float:
        """At which all the stations together just lift the flow over every summit."""

        def spare(extra: float) -> float:
            profile = self.solve(extra)[1]
            return float((profile.unpumped + profile.rises[-1] - profile.floor)[:-1].min())

        return self._extra(spare, max((self.line.outlet.set_pressure or -math.inf) - self.line.outlet.pressure, 0.0))

    @property
    def share_carried(self) -> float:
        """Of the throughput. Controllers can only lower it."""
        return self.solve(self._least_extra)[0] / self.line.throughput if self.line.throughput else math.inf

    def extra_for(self, flow: float) -> float:
        return self._extra(lambda extra: flow - self.solve(extra)[0], self._least_extra)

    def profiles(self) -> Iterator[PressureProfile]:
        """At the full flow, and at several down to the throughput."""
        least, flow = self._least_extra, self.solve(self._least_extra)[0]
        most = self.extra_for(self.line.throughput or flow / 2) if flow > 0 else least
        least = self.extra_for(self.line.outlet.flow) if self.line.outlet.flow else least
        return (self.solve(most + share * (least - most))[1] for share in _SHARES)

    def summits(self) -> list[float]:
        """The chainages of those that stand out most above the grade line."""
        from scipy.signal import find_peaks

        profile = self.solve(self._least_extra)[1]
        peaks, found = find_peaks(profile.floor - profile.unpumped, prominence=_LEAST_SUMMIT)
        return profile.chainage[peaks[np.argsort(-found["prominences"])[:_SUMMITS]]].tolist()

    def spilling(self, summit: float, stations: int) -> PressureProfile | None:
        """At the flow that so many stations lift over a summit, if the line then runs slack and carries enough."""

        def spare(extra: float) -> float:
            profile = self.solve(extra)[1]
            return float(
                np.interp(summit, profile.chainage, profile.unpumped - profile.floor) + profile.rises[stations]
            )

        extra = self._extra(spare, 0.0)
        if not extra or self.solve(extra)[0] < (self.line.throughput or 0.0):
            return None
        return self.solve(extra)[1].spilling(summit, stations, extra)
