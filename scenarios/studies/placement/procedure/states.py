"""The states of a line: normal running, rest and running without one station; and the way from one to another."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from network.declare.table import Array
from scenarios.studies.placement.procedure.line import SHARES, Gate, Leg, OperatedLine

_CLEARANCE = 1e6  # Pa; the most that a state tries to keep from its limits
_HELD = 2e3  # Pa across a check valve at rest, so that it is surely shut
_THROTTLED = 0.05  # of a fixed-speed station's head; with less, its flow would take the bypass
_RESERVE = 0.9  # of the most flow that can pass a stopped station
_PROGRESS = np.linspace(0.0, 1.0, 41)
_LEAST_SHARE, _OVER_LEAST = 0.1, 1.5  # of the flow, and of the pumps' least: with less, the line is shut down instead
_ROOMY = 0.3  # of the wanted clearances, for a state that no throttle can trim
_MOST_MIXES = 32  # of two numbers of units among the stations

Units = tuple[int, ...]  # how many stages run at each gate


class LineState(NamedTuple):
    share: float
    """Of the normal flow."""
    pressures: Array
    """At the end of each leg."""
    stopped: str | None = None
    units: Units | None = None
    """Of fixed-speed stations that run with their valves wide open. Otherwise each gives the head that is wanted."""


def window(leg: Leg, rise: Array, quiet: bool = False) -> tuple[float, float]:
    """The least and the greatest pressure at its end that keep all of it within its limits, or its set points."""
    low, high = (leg.set_points if quiet else leg.limits) - rise
    return float(low.max()), float(high.min())


class States:
    """A state keeps the line at least `hold` above its lower limits, if it can.

    One without a station lets that start again from it, unless none `restarts`.
    """

    def __init__(self, line: OperatedLine, is_fixed: bool, hold: float, restarts: bool = True) -> None:
        self.line, self.is_fixed, self.hold, self.restarts = line, is_fixed, hold, restarts
        self.normal = LineState(1.0, np.array([each.normal for each in line.legs]))
        self.spare = np.array([each.normal - window(each, each.rise(1.0))[0] for each in line.legs])
        self.without, self.switched, self._windows = (
            cache(self._without),
            cache(self._switched),
            cache(self._windows_at),
        )
        self._least_share = max(
            _LEAST_SHARE, *(_OVER_LEAST * each.pumps.least_share for each in line.gates if each.pumps)
        )

    def _windows_at(self, share: float, quiet: bool) -> list[tuple[float, float, float, float]]:
        """Of each leg: its window, the least pressure within its limits, and how far its start is above its end."""
        rises = [(leg, leg.rise(share)) for leg in self.line.legs]
        return [(*window(leg, rise, quiet), window(leg, rise)[0], float(rise[0])) for leg, rise in rises]

    def _gains(self, gate: Gate, share: float, stopped: str | None, running: int) -> tuple[float, float]:
        """The least and the most by which the pressure can rise through a gate, with so many stages if they are set."""
        if gate.pumps and gate.name != stopped:
            most = max(gate.pumps.most(share), 0.0)
            if running:
                return (most * running / gate.pumps.stages,) * 2
            least = float(np.interp(share**2, SHARES**2, gate.pumps.least_rises))
            return (min(_THROTTLED * most if self.is_fixed else least, most) if share else _HELD), most
        if gate.kind in ("station", "check"):
            return (0.0, 0.0) if share else (_HELD, math.inf)
        return -math.inf, 0.0 if share else math.inf

    def _solve(
        self, share: float, stopped: str | None, clear: float, quiet: bool, units: Units | None = None
    ) -> LineState | None:
        """`clear` is the share of the wanted clearances that it keeps. Under 0, it lets limits be passed."""
        line, reach, targets, steps = self.line, [], [], []
        low = high = line.line.inlet.pressure
        for index, gate in enumerate(line.gates):
            least, most, floor, drop = self._windows(share, quiet)[index]
            gains = self._gains(gate, share, stopped, units[index] if units else 0)
            if self.is_fixed and gate.pumps and share and gate.name != stopped:  # its pumps give their whole head
                most = min(most, gate.pumps.rating - gains[1])
            elif self.is_fixed and gate.pumps and share and self.restarts:  # against its shut valve
                allowed = gate.pumps.rating if quiet else gate.pumps.surge_limit
                most = min(most, allowed - gate.pumps.most(0.0) / gate.pumps.stages)
            wanted = np.array([max(self.hold, min(self.spare[index], _CLEARANCE)), _CLEARANCE])
            wanted *= clear * (min(max(most - least, 0.0) / wanted.sum(), 1.0) if clear > 0 else 1.0)
            targets.append(floor + max(self.spare[index], self.hold))
            low, high = low - drop, high - drop
            if index:
                least = max(least + wanted[0] * (0.3 if quiet else 1.0), floor + wanted[0])
                low, high = max(low, least), min(high, most - wanted[1])
            if gate is line.gates[-1] and share:
                low = max(low, line.line.outlet.pressure)
            if low > high + 1e-3:
                return None
            reach.append((low, high))
            steps.append((drop, gains))
            low, high = low + gains[0], high + gains[1]
        pressures, after = np.empty(len(reach)), None
        for index, (low, high) in reversed(list(enumerate(reach))):
            drop, (least, most) = steps[index]
            if after is not None:
                low, high = max(low, after - most), min(high, after - least)
            pressures[index] = min(max(targets[index], low), high)
            after = pressures[index] + drop
        return LineState(share, pressures, stopped, units)

    def _clearest(self, share: float, stopped: str | None) -> LineState | None:
        for quiet, low, high in ((True, 0.0, 1.0), (False, 0.0, 1.0), (False, -30.0, 0.0)):
            if self._solve(share, stopped, low, quiet):
                clear = largest(lambda clear: bool(self._solve(share, stopped, clear, quiet)), low, high)  # noqa: B023
                return self._solve(share, stopped, clear, quiet)
        return None

    @cached_property
    def rest(self) -> LineState:
        still = np.array([window(each, each.rise(0.0))[0] for each in self.line.legs])
        return self._clearest(0.0, None) or LineState(0.0, still + self.hold)

    def most_without(self, name: str, quiet: bool = False) -> float:
        """The greatest share of the normal flow that can pass a stopped station, within every limit."""
        fits = (share for share in SHARES[:0:-1].tolist() if self._solve(share, name, 0.0, quiet))
        if (share := next(fits, 0.0)) in (0.0, 1.0):
            return share
        return largest(lambda each: bool(self._solve(each, name, 0.0, quiet)), share, share + SHARES[1])

    def at(self, share: float, name: str) -> LineState | None:
        """Without a station, if every limit can be kept at this flow."""
        return self._clearest(share, name) if self._solve(share, name, 0.0, False) else None

    def _without(self, name: str) -> LineState | None:
        """With some flow in hand, for the way there and back. None if the line cannot run so."""
        most = self.most_without(name, quiet=True)
        most = most if most >= self._least_share else self.most_without(name)
        return (self.at(_RESERVE * most, name) or self.at(most, name)) if most >= self._least_share else None

    def _mixes(self, name: str) -> Iterator[Units]:
        """The other stations' numbers of stages, which differ by one at most. The largest come first."""
        stages = [each.pumps.stages if each.pumps and each.name != name else 0 for each in self.line.gates]
        for most in range(max(stages), 0, -1):
            options = (dict.fromkeys((min(each, most), min(each, max(most - 1, 1)))) for each in stages)
            yield from islice(product(*options), _MOST_MIXES)

    def _switched(self, name: str) -> LineState | None:
        """Without a station, where the others switch units off and only the back pressure trims the flow."""
        most, mixes = (throttled := self.without(name)) and throttled.share, list(dict.fromkeys(self._mixes(name)))
        for share in (each for each in SHARES[::-1].tolist() if self._least_share <= each <= (most or 0.0)):
            for units in (each for each in mixes if self._solve(share, name, _ROOMY, True, each)):
                clear = largest(lambda clear: bool(self._solve(share, name, clear, True, units)), _ROOMY, 1.0)  # noqa: B023
                return self._solve(share, name, clear, True, units)
        return None


def largest(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Between a value that holds and one that may not."""
    if holds(high):
        return high
    for _ in range(9):
        low, high = (middle, high) if holds(middle := (low + high) / 2) else (low, middle)
    return low


class Way(NamedTuple):
    """Arrays have a row for each of the `times`, and a column for each gate."""

    times: Array
    shares: Array
    before: Array
    """The pressure."""
    after: Array
    lags: Array
    """By how long each gate must follow the first, for the legs between them to pack or to drain."""


def way_between(states: States, first: LineState, last: LineState, duration: float) -> Way:
    """The flow changes along an S, which sets off no waves, and each leg's clearance changes evenly with friction.

    The pressures take in the force that speeds the liquid up or slows it down.
    """
    line, change = states.line, last.share - first.share
    shares = first.share + change * _PROGRESS**2 * (3 - 2 * _PROGRESS)
    rates = change * 6 * _PROGRESS * (1 - _PROGRESS) / duration
    done = (shares**2 - first.share**2) / (last.share**2 - first.share**2) if change else _PROGRESS
    (before, after), lags = np.empty((2, len(shares), len(line.gates))), [0.0]
    after[:, -1] = line.line.outlet.pressure
    for index, leg in enumerate(line.legs):
        rises = leg.rise(shares) + rates[:, None] * leg.inertia
        least, most = (leg.limits[0] - rises).max(axis=1), (leg.limits[1] - rises).min(axis=1)
        ends = np.array([first.pressures[index], last.pressures[index]])
        spare, room = (np.interp(done, [0, 1], each) for each in (ends - least[[0, -1]], most[[0, -1]] - ends))
        before[:, index] = np.minimum(least + spare, (least + spare + most - room) / 2)
        if not index:
            before[:, 0] = line.line.inlet.pressure - rises[:, 0]
            continue
        if (gate := line.gates[index - 1]).kind in ("station", "check"):  # the flow would take its bypass
            before[:, index] = np.maximum(before[:, index], before[:, index - 1] - rises[:, 0])
        if gate.kind == "check":
            before[1:-1, index] = (before[:, index - 1] - rises[:, 0])[1:-1]
        after[:, index - 1] = before[:, index] + rises[:, 0]
        packed = leg.packing * (np.diff(ends)[0] + (rises[-1] - rises[0])[[0, -1]].mean())
        lags.append(lags[-1] + float(np.clip(packed / change, -duration, duration) if change else 0.0))
    return Way(duration * _PROGRESS, shares, before, after, np.array(lags))
