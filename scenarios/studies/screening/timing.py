"""Search for the worst moment of a second event, and for the least wait after which every moment is safe.

The margin swings with the waves that the first event has left. So the search starts from the history of the first
event alone, whose crests, troughs and period tell where to look, and then closes in on the worst moments that it finds.
"""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from network.errors import InputError, SolverError
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.builds.as_built import as_built, uncertain_in
from scenarios.evaluation.check import Build
from scenarios.evaluation.evaluate import transient_result
from scenarios.evaluation.train import at_position
from scenarios.studies.screening.sequels import Pair
from scenarios.studies.screening.trials import HIGHEST, LOWEST, NEAR, Scores, Tested, Trials, own_checks, scores_of
from transient.resolutions import busy_time
from transient.scenario import Scenario
from transient.simulation import Transient

SLIGHT = 0.002  # of the highest steady pressure: a difference that is not worth a run
SLIM, _MOST_MISSED = 0.02, 0.25  # of that too: a margin that is always in reach; the most that a sparse scan misses
LONGEST_WAIT = 3600.0  # s
_FIRST_STEP = 0.5  # s; a rotor has hardly slowed by then
_SPARSE, _DENSE = (4, 1.5), (8, 3.5)  # moments in each period, and for how many periods; waves may add up late
_MOST_DIPS, _HALVINGS = 2, 4
_CLOSE_ENOUGH = 1.15  # between a wait that is unsafe and one that is safe


class Rhythm(NamedTuple):
    """Of what the first event leaves behind at the place of the second. All are in s."""

    period: float
    crests: tuple[float, ...]
    """The waits at which the pressure or the flow is at an extreme."""


def _rhythm(job: tuple[CaseSpec, Scenario, Sequence[str], float, float]) -> Rhythm | None:
    case, first, devices, begins, soonest = job
    try:
        result = transient_result(case, None, first, threads=1)
    except (InputError, SolverError):
        return None
    network, waits = model_of(case).network, result["time"].values - begins
    site = {node for name in devices for node in network.links.get(name, ())}
    while (
        beside := {end for name in network.devices if site & {*(pair := network.links.get(name, ()))} for end in pair}
        - site
    ):
        site |= beside
    pipes = [name for name in network.pipes if site.intersection(network.links[name])]
    nodes, inside = sorted(site & {node for name in pipes for node in network.links[name]}), waits >= soonest
    if not pipes or inside.sum() < 2:
        return None
    signals = result["pressure"].sel(node=nodes).values[inside], result["flow"].sel(link=pipes).values[inside]
    pressure, flow = (each[:, np.ptp(each, axis=0).argmax()] for each in signals)
    waits, crossings = waits[inside], np.count_nonzero(np.diff(pressure > pressure.mean()))
    crests = tuple(float(waits[pick(each)]) for each in (pressure, flow) for pick in (np.argmax, np.argmin))
    return Rhythm(2 * float(np.ptp(waits)) / crossings if crossings > 2 else math.inf, crests)


def worst_among(tests: Sequence[Tested], scale: float, keys: Container[str] | None = None) -> list[Tested]:
    """That with the least margin, and each that is clearly worse by another score, or by one of these `keys`.

    The first wins a tie, unless a limit is at stake.
    """
    scores, kept = [scores_of(each.trial, scale) for each in tests], list[int]()
    columns = {key: [each.get(key, math.inf) for each in scores] for key in dict.fromkeys(chain(*scores))}
    nearest = min(columns, key=lambda key: (key in (HIGHEST, LOWEST), min(columns[key])))
    for key in (nearest, *(each for each in columns if keys is None or each in keys)):
        least = min(values := columns[key])
        bound = least + (SLIGHT if key in (HIGHEST, LOWEST) else min(SLIM / 2, abs(least) / 20))
        if not any(values[at] <= bound for at in kept):
            kept.append(next(at for at, value in enumerate(values) if value <= bound))
    return [tests[at] for at in kept]


class _Dip(NamedTuple):
    """A moment that is worse by one score than those beside it, and how far to look on either side."""

    key: str
    wait: float
    step: float


def _dips(key: str, waits: Sequence[float], values: Sequence[float], period: float) -> Iterator[_Dip]:
    around = [slice(max(at - 1, 0), at + 2) for at in range(len(waits))]
    lowest = (at for at, near in enumerate(around) if values[at] == min(values[near]) < max(values[near]) - SLIGHT)
    for at in sorted(lowest, key=values.__getitem__)[:_MOST_DIPS]:
        yield _Dip(key, waits[at], min(float(np.diff(waits[around[at]]).max()) / 2, period / 4))


def _closer(dip: _Dip, scores: Mapping[float, Scores]) -> _Dip | None:
    """None once it is flat."""
    near = {wait: each.get(dip.key, math.inf) for wait, each in scores.items() if abs(wait - dip.wait) < 1.5 * dip.step}
    is_flat = max(near.values()) < min(near.values()) + 2 * SLIGHT
    return None if is_flat else _Dip(dip.key, min(near, key=near.__getitem__), dip.step / 2)


class Search:
    """Of one pair. It closes in only where a limit is in reach, or one of the `worst` scores of the other events."""

    def __init__(self, trials: Trials, pair: Pair, worst: Scores) -> None:
        self._trials, self._pair, self._worst = trials, pair, worst
        _, alone, sheet, _ = trials.rough([first := pair.after(None)])[0]
        self._positions, self._step = tuple(alone.positions[:1]), sheet and sheet.attrs.get("time_step")
        self._alone = scores_of(alone, trials.scale)
        transient = Transient(model_of(trials.case), first)
        self._period = transient.period
        times = [sheet[f"node_time_of_{end}"].max() for end in ("max", "min")] if sheet and self._step else [0.0]
        self._span = busy_time(transient) + max(3 * self._period, min(2 * max(times), LONGEST_WAIT))
        self.tried: dict[float, Tested] = {}
        """By their waits, in the usual build."""

    def _rhythm(self, soonest: float, build: Build) -> Rhythm:
        pair, found = self._pair, None
        if self._step:
            case = at_position(as_built(self._trials.case, build), next(iter(self._positions), None))
            first = pair.after(None).replace(time_step=self._step, duration=pair.begins + soonest + self._span)
            devices = [each["device"] for each in pair.then]
            (found,) = self._trials.each(_rhythm, [(case, first, devices, pair.begins, soonest)])
        period, crests = found or Rhythm(math.inf, ())
        return Rhythm(period if math.isfinite(period) else self._period, crests)

    def _in_reach(self, tests: Iterable[Tested]) -> dict[str, list[float]]:
        """The scores by which another moment might matter, if it were as much worse again as these differ."""
        scores, found = [scores_of(each.trial, self._trials.scale) for each in tests], {}
        for key in dict.fromkeys(chain(*scores)):
            values, bar = [each.get(key, math.inf) for each in scores], self._worst.get(key, math.inf)
            alone, is_limit = self._alone.get(key, math.inf), key not in (HIGHEST, LOWEST)
            spread = float(np.ptp([each for each in (*values, alone) if math.isfinite(each)]))
            adds = min(values) < alone - SLIGHT or (is_limit and alone < SLIM)
            if adds and min(values) - min(spread, _MOST_MISSED) - SLIGHT < (max(bar, SLIM) if is_limit else bar):
                found[key] = values
        return found

    def _moments(self, soonest: float, stops: bool, build: Build = (), finely: bool = False) -> list[Tested]:
        """With `stops`, it ends once any moment is unsafe."""
        period, crests = self._rhythm(soonest, build)
        digits = 2 - math.floor(math.log10(min(period, self._period, 10.0)))
        found, scores = dict[float, Tested](), dict[float, Scores]()

        def visit(waits: Iterable[float]) -> None:
            waits = sorted({max(round(float(each), digits), soonest) for each in waits} - found.keys())
            tests = self._trials.glance(list(map(self._pair.after, waits)), self._positions, build, finely)
            for wait, each in zip(waits, tests, strict=True):
                found[wait], scores[wait] = each._replace(wait=wait), scores_of(each.trial, self._trials.scale)

        def scan(count: int, periods: float, ratio: float) -> None:
            even = [period * at / count for at in range(round(count * periods) + 1)]
            if periods > 2 and not 0.5 < period / self._period < 2:  # a mass oscillation has waves on it
                even += [self._period * at / count for at in range(count)]
            first = min(_FIRST_STEP, period / count) if soonest < period else periods * period
            growing = first * ratio ** np.arange(max(math.ceil(math.log(self._span / first, ratio)), 0))
            visit([*crests, *(soonest + min(each, self._span) for each in (*even, *growing, self._span))])

        def in_reach() -> dict[str, list[float]]:
            if stops and not all(each.trial.holds for each in found.values()):
                return {}
            return self._in_reach(found[wait] for wait in sorted(found))

        scan(*_SPARSE, 4.0)
        if in_reach():
            scan(*_DENSE, 2.0)
        waits = sorted(found)
        dips = [dip for key, values in in_reach().items() for dip in _dips(key, waits, values, period)]
        for _ in range(_HALVINGS):
            visit(dip.wait + sign * dip.step for dip in dips for sign in (-1, 1))
            dips = [closer for dip in dips if (closer := _closer(dip, scores))]
        self.tried |= {} if build else found
        return [found[wait] for wait in sorted(found)]

    def _taken(self, moments: Iterable[Tested]) -> Scores:
        """The least margin of each limit that the second event presses harder than the first does alone."""
        scores = [scores_of(each.trial, self._trials.scale) for each in moments]
        least = {key: min(each.get(key, math.inf) for each in scores) for key in dict.fromkeys(chain(*scores))}
        limits = (key for key in least if key not in (HIGHEST, LOWEST))
        return {key: least[key] for key in limits if least[key] < self._alone.get(key, math.inf) - SLIGHT}

    def _pressing_builds(self, scenario: Scenario, taken: Scores) -> list[Build]:
        """The one that leaves the least of these margins, if another moment could use that up.

        A wave speed moves the crests away from this moment, and so looks harmless at it. Both its ends are taken.
        """
        figures = uncertain_in(self._trials.case, [scenario])
        checks = self._trials.worst_builds(scenario).checks if taken and figures else ()
        speeds = [each for each in figures if each.kind.endswith("wave_speed")]
        for _, check, margin in sorted(own_checks(checks), key=lambda each: each.margin):
            added = self._alone.get(check.limit, math.inf) - taken.get(check.limit, math.inf)
            if check.limit in taken and 0 <= margin < min(added + SLIM, NEAR):
                ends = (dict(check.build) | {each.name: each.ends[end] for each in speeds} for end in (0, 1))
                builds = (tuple((each.name, end[each.name]) for each in figures if end.get(each.name)) for end in ends)
                return list(filter(None, dict.fromkeys(builds)))
        return []

    def worst(self, soonest: float, stops: bool = False) -> list[Tested]:
        """The worst moments from this wait on, with their whole verdicts. With `stops`, any unsafe one will do.

        A finer grid, a guess or a tolerance shifts the waves. So each has its own search, where a margin is narrow.
        """
        trials, soonest = self._trials, max(soonest, self._pair.soonest)
        moments = self._moments(soonest, stops)
        if abs(min(self._taken(moments).values(), default=math.inf)) < SLIM:
            moments = self._moments(soonest, stops, finely=True)
        if stops and (unsafe := [each for each in moments if not each.trial.holds]):
            return unsafe[-1:]
        chosen = worst_among(moments, trials.scale, self._in_reach(moments))
        for build in self._pressing_builds(chosen[0].scenario, self._taken(moments)):
            chosen += worst_among(self._moments(soonest, stops, build), trials.scale, ())
        by_wait = {each.wait: each.scenario for each in chosen}
        tests = trials.whole(list(by_wait.values()))
        return [each._replace(wait=wait) for wait, each in zip(by_wait, tests, strict=True)]

    def least_safe_wait(self, soonest: float) -> float | None:
        """Not under `soonest`. None if there is none up to `LONGEST_WAIT`, or up to the end of the waves if later."""

        def latest_unsafe(wait: float) -> float | None:
            return max((each.wait or 0.0 for each in self.worst(wait, True) if not each.trial.holds), default=None)

        most = max(LONGEST_WAIT, self._span, soonest)
        (last,) = self._trials.glance([self._pair.after(most)], self._positions)
        return _least_safe(latest_unsafe, soonest, self._span, most) if last.trial.holds else None


def _rounded_up(wait: float) -> float:
    """To two digits, and to a whole second."""
    unit = 10.0 ** max(math.floor(math.log10(max(wait, 1.0))) - 1, 0)
    return unit * (math.floor(wait / unit) + 1)


def _least_safe(
    latest_unsafe: Callable[[float], float | None], soonest: float, span: float, most: float
) -> float | None:
    """`latest_unsafe` gives a moment after a wait that is not safe, or None. The answer is one that it has passed."""
    if (low := latest_unsafe(soonest)) is None:
        return soonest
    high = _rounded_up(low)
    while (unsafe := latest_unsafe(high)) is not None:
        if high >= most:
            return None
        low, high = unsafe, _rounded_up(min(max(4 * unsafe, span / 4), max(most, unsafe)))
    while high > _CLOSE_ENOUGH * low and (middle := _rounded_up(math.sqrt(max(low, 1.0) * high))) < high:
        if (unsafe := latest_unsafe(middle)) is None:
            high = middle
        else:
            low = unsafe
    return high
