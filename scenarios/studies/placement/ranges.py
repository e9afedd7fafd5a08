"""How far each station can move from its place while the others stay put."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from network.errors import InputError
from scenarios.declare.conditions import BASE
from scenarios.declare.line.line import SAME_PLACE, route_ends
from scenarios.evaluation.next_run import FINE, FULL, ROUGH
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import RangeEnd
from scenarios.studies.placement.steady.search import predicted_margins
from scenarios.studies.placement.steady.seeds import is_throttled
from scenarios.studies.search.designs import NARROW, TIE, Evaluator, Load

StationRange = tuple[RangeEnd, RangeEnd]
Margins = dict[Hashable, float]
_STEADY_STEP, _STEP, _STEP_SHARE = 5.0, 100.0, 5e-4  # to which an end is found: in m, and as a share of the line
_SAMPLES = 8  # on each side of a lone movable station
_WATCHED = 3  # scenarios between the ends of a range, and dips of the steady margin
_RELIEF = 5.0  # m; a smaller hill or dip needs no sample
_NO_SOLUTION = -2.0  # stands for the margin of a trial in which the solver fails
_CLEAR = 0.005  # a rough margin nearer to 0 than this, and its known error, is checked on the fine grid


class Survey(NamedTuple):
    """A layout, and the ground on each side of its stations."""

    found: Found
    ranges: dict[str, StationRange]
    """Empty unless it holds."""
    curves: dict[str, dict[float, float]]
    """For each station, the worst margin with it at some chainages."""


def _bracket(margin: Callable[[float], float], good: float, bad: float, step: float) -> tuple[float, float]:
    """The two places, within a `step` of each other, between which a margin turns negative."""
    from scipy.optimize import brentq

    sides = {True: good, False: bad}

    def signed(at: float) -> float:
        found = margin(at)
        sides[found >= 0] = at
        return max(found, _NO_SOLUTION) or TIE  # a margin of just 0 holds, and would end the search

    if abs(bad - good) > step:
        brentq(signed, good, bad, xtol=step)
    return sides[True], sides[False]


def _steering(margins: Margins, key: Hashable) -> float:
    """The worst; but if all hold, that of `key`."""
    worst = min(margins.values())
    return margins.get(key, worst) if worst >= 0 else worst


def _margins(found: Found, load: Load) -> Margins:
    """None is negative if the trial holds, as it may with a cavity that the case accepts."""
    trial = found.trials[load]
    return {key: max(each, 0.0) if trial.holds else each for key, each in trial.parts.items()} | {"worst": trial.margin}


def _is_near(found: Found, load: Load) -> bool:
    """Whether some margin is narrow, and is not just that of steady flow."""
    steady = _margins(found, load._replace(scenario=None)) if load.scenario else {}
    return any(each < min(NARROW, steady.get(key, 1.0) - TIE) for key, each in _margins(found, load).items())


class _Walk:
    """One station, moved one way: downstream if `side` is 1, and upstream if it is −1.

    `lead` is the end that it has in a similar design.
    """

    def __init__(self, runs: Evaluator, home: Found, name: str, side: int, lead: RangeEnd | None) -> None:
        self.runs, self.home, self.name, self.side = runs, home, name, side
        self.leads = [Load(lead.scenario, lead.condition or BASE)] if lead and lead.scenario else []
        self.plan, self.problem, self.here = home.design, home.design.problem, home.design.layout[name]
        if name not in self.problem.reducing:  # whose set points follow its elevation, so it needs new scenarios
            self.plan = replace(self.plan, written_for=self.plan.places)
        self.tried = {load: {self.here: (_margins(home, load), home)} for load in home.trials}
        self.roughly: dict[Load, list[float]] = {load: [] for load in home.trials}  # the places of rough runs
        self.curve = {self.here: home.margin}
        start, end = route_ends(self.problem.line)
        if self.problem.sites:  # there is nothing between two of them
            self.step = math.inf
        elif self.problem.is_transient:
            self.step = min(_STEP, _STEP_SHARE * (end - start))
        else:
            self.step = min(_STEADY_STEP, self.problem.resolution / 2)

    def _plan(self, at: float) -> Plan:
        return self.plan.moved({self.name: at})

    def _rough(self, at: float, load: Load) -> Margins:
        self.roughly[load].append(at)
        return _margins(self.runs.one(self._plan(at) if at != self.here else self.home.design, ROUGH, [load]), load)

    def _judged(self, at: float, load: Load, is_end: bool) -> tuple[Margins, Found]:
        """By a rough run, unless this load sets the end here, or the move has brought a margin near its limit.

        A fine run then gives the margin, less its error, which is smaller than what the coarser grid changes.
        """
        coarse = self.runs.one(self._plan(at), ROUGH, [load])
        rough, true = _margins(coarse, load), _margins(self.home, load)
        if load.scenario is None:  # a scenario starts from it, and its verdict needs more margin than the grid's error
            in_hand = TIE * self.problem.is_transient
            return {key: each - min(in_hand, true.get(key, 0.0) / 2) for key, each in rough.items()}, coarse
        steady, before = self._rough(at, load._replace(scenario=None)), self._rough(self.here, load)
        # A margin is not in doubt if it is no less than at home, or is that of steady flow, which no grid changes.
        doubts = {
            key: _CLEAR + min(2 * abs(before.get(key, 1.0) - true.get(key, 1.0)), 20 * _CLEAR)
            for key, each in rough.items()
            if each < max(min(before.get(key, 1.0), steady.get(key, 1.0)) - TIE, 0.0)
        }
        clearance = min((rough[key] / doubt for key, doubt in doubts.items()), default=1.0)
        if abs(clearance) >= 1 and not (is_end or coarse.failure):
            return rough, coarse
        fine = self.runs.one(coarse.design, FINE, [load])
        margins, most = _margins(fine, load), TIE if self.plan.is_gentle(load) else math.inf
        for key in () if fine.failure else margins.keys() & doubts:
            margins[key] -= min(abs(margins[key] - rough[key]), true.get(key, 0.0) / 2, most)
        return margins, fine

    def _margin(self, at: float, load: Load, key: Hashable = None, is_end: bool = False) -> float:
        if at not in self.tried[load] or (is_end and at != self.here):
            self.tried[load][at] = self._judged(at, load, is_end)
        return _steering(self.tried[load][at][0], key)

    def _estimate(self, load: Load, key: Hashable, steers: bool, good: float, bad: float, at: float) -> float:
        """Between two places that have been judged: from a rough run that `steers`, and how far such were out there."""
        if at in (good, bad) or not steers:
            return self._margin(at, load, key, is_end=at not in (good, bad))
        margins, share = self._rough(at, load), (at - good) / (bad - good)
        for place, weight in ((good, 1 - share), (bad, share)):
            judged, rough = self.tried[load][place][0], self._rough(place, load)
            for each in margins.keys() & judged.keys() & rough.keys():
                if math.isfinite(error := judged[each] - rough[each]):
                    margins[each] += weight * error
        return _steering(margins, key)

    def _inside(self, places: Iterable[float], end: float) -> list[float]:
        """From home outwards, as far as the end."""
        inside = {float(at) for at in places if self.side * self.here <= self.side * at <= self.side * end}
        return sorted(inside, reverse=self.side < 0)

    def _narrowed(self, bad: float, load: Load) -> RangeEnd:
        """Where this load ceases to fail. Rough runs steer, unless they keep misleading."""
        tried = self.tried[load]
        for steers in chain([True, True], repeat(False)):
            good = next(at for at in self._inside(tried, bad)[::-1] if self._margin(at, load) >= 0)
            bad = next(at for at in self._inside(tried, bad) if self.side * (at - good) > 0)
            margin = partial(self._estimate, load, min(tried[bad][0], key=tried[bad][0].__getitem__), steers)
            end, beyond = _bracket(partial(margin, good, bad), good, bad, self.step)
            if self._margin(end, load, is_end=True) >= 0 > margin(end, bad, beyond):
                break
        there = self.runs.one(self._plan(beyond), ROUGH, [load])
        if there.holds or beyond in tried:  # only a fine run can tell what fails
            self._margin(beyond, load)
            there = tried[beyond][1]
        if (worst := there.worst) is None:
            return RangeEnd(end, "solver", *load)
        return RangeEnd(end, worst.check.limit, *load, worst.check.place, worst.check)

    def _failing(self, at: float, loads: Sequence[Load]) -> Load | None:
        """The one that would be the first to fail on the way here, if margins changed evenly."""

        def share(load: Load) -> float:
            home, there = (self.tried[load][each][0] for each in (self.here, at))
            return min(home.get(key, 0.0) / (home.get(key, 0.0) - each) for key, each in there.items() if each < 0)

        self.runs.one(self._plan(at), ROUGH, loads)  # in one batch
        return min((load for load in loads if self._margin(at, load) < 0), key=share, default=None)

    def _walked(
        self, end: RangeEnd, places: Iterable[float], watched: Sequence[Load], loads: Sequence[Load]
    ) -> RangeEnd:
        """Try the `watched` loads at these places. If one fails, draw the end in until all `loads` hold there."""
        for at in self._inside(places, end.chainage):
            failing = self._failing(at, watched)
            while failing:
                end = self._narrowed(at, failing)
                at = end.chainage
                failing = self._failing(at, loads)
            self.curve[at] = min(self.tried[load][at][1].margin for load in loads if at in self.tried[load])
            if at == end.chainage:
                break
        return end

    def _suspects(self, known: float, end: float) -> list[float]:
        """By the steady solution at `known`: both sides of the first predicted failure, and the deepest dips before."""
        solved = self.runs.one(self._plan(known), ROUGH, self.problem.steady)
        x, margin = predicted_margins(solved, self.name, [self.here, end])
        way = np.flatnonzero((x >= min(self.here, end)) & (x <= max(self.here, end)))[:: self.side]
        x, margin = x[way], margin[way]
        first = int(np.append(margin < -1.0, True).argmax())
        dips = 1 + np.flatnonzero((margin[1:-1] < margin[:-2] - 1e-3) & (margin[1:-1] < margin[2:] - 1e-3))
        dips = dips[(dips < first) & (margin[dips] < 10 * _CLEAR * (self.problem.scale or math.inf))]
        return [*x[dips[margin[dips].argsort()[:_WATCHED]]], *x[max(first - 1, 0) : first + 1]]

    def _samples(self, end: float) -> list[float]:
        """Even steps towards an end, and the ground that stands highest and lowest against a straight line to it."""
        even, spacing = np.linspace(
            self.here, end, _SAMPLES // max(len(self.problem.movable), 1) ** 2 + 2, retstep=True
        )
        (chainage, elevation), ends, places = self.problem.line.route.columns, sorted((self.here, end)), []
        if (within := (chainage > ends[0]) & (chainage < ends[1])).any():
            relief = elevation[within] - np.interp(chainage[within], ends, np.interp(ends, chainage, elevation))
            places += [chainage[within][at] for at in (relief.argmin(), relief.argmax()) if abs(relief[at]) > _RELIEF]
        places += [at for at in even[1:-1].tolist() if all(abs(at - each) > abs(spacing) / 3 for each in places)]
        return places or [(self.here + end) / 2]

    def _tightest(self, at: float) -> list[Load]:
        """The scenarios, by the least margin that they would have there if they changed as steady flow does."""

        def least(load: Load) -> float:
            steady = self.tried[load._replace(scenario=None)]
            home, before, after = self.tried[load][self.here][0], steady[self.here][0], steady[at][0]
            falls = {key: before[key] - after[key] for key in home.keys() & before.keys() & after.keys()}
            return min((home[key] - fall for key, fall in falls.items() if fall > TIE), default=1.0)

        return sorted((load for load in self.tried if load.scenario), key=least)

    def _watched_end(self) -> RangeEnd:
        problem, layout, loads, steady = self.problem, self.plan.layout, list(self.tried), self.problem.steady
        ground = problem.allowed(self.name, layout)
        if problem.sites:
            sites = self._inside([self.here, *(site for site, _ in ground)], self.side * math.inf)
            return self._walked(problem.edge(self.name, layout, sites[-1]), sites, loads, loads)
        spans = (span for span in ground if span[0] - SAME_PLACE <= self.here <= span[1] + SAME_PLACE)
        end = problem.edge(self.name, layout, next(spans, (self.here, self.here))[self.side > 0])
        if self.side * (end.chainage - self.here) <= SAME_PLACE:
            return end._replace(chainage=self.here)
        end = self._walked(end, [*self._suspects(self.here, end.chainage), end.chainage], steady, steady)
        # Where a controller acts, the flow at the end may show a failure nearer in.
        if is_throttled(self.plan):
            end = self._walked(end, self._suspects(end.chainage, end.chainage), steady, steady)
        likeliest = steady + (self.leads or self._tightest(end.chainage)[:1])
        for watched in (likeliest, loads):
            end = self._walked(end, [end.chainage], watched, watched)
        watched = [*steady, *self._tightest(end.chainage)[: _WATCHED - 1], Load(end.scenario, end.condition or BASE)]
        return self._walked(end, self._samples(end.chainage), watched, loads)

    def end(self) -> RangeEnd:
        """In every build, if the layout was. The one that is worst there may be none of those that press the layout."""
        while (
            (end := self._watched_end()).chainage != self.here
            and self.home.rigour in (FINE, FULL)
            and self.problem.base.tolerances != "none"
        ):
            there = self.runs.one(self._plan(end.chainage), ROUGH, list(self.tried))
            near = [load for load in there.trials if _is_near(there, load)]
            covers = self.runs.cover(there.design, ROUGH, near) if near else {}
            worse = {
                load: each for load, each in covers.items() if each.margin < min(there.trials[load].margin, 0.0) - TIE
            }
            runs = self.runs.watching(worse)
            if runs is self.runs:
                break
            self.tried |= {load: {self.here: self.tried[load][self.here]} for load in worse}
            self.runs, self.curve = runs, {self.here: self.home.margin}
        return end

    def plot_beyond(self, end: RangeEnd) -> None:
        """At a place where what ends the range has been tried, if one is neither too near nor too far to show."""
        load, width = Load(end.scenario, end.condition or BASE), end.chainage - self.here
        shown = (at for at in self.roughly[load] if width and 1 / 6 < (at - end.chainage) / width < 2 / 3)
        self.plot([next(shown, end.chainage + width / 3)], [load])

    def plot(self, places: Iterable[float], loads: Sequence[Load]) -> None:
        for at in places:
            if self.problem.allows(self.name, self.plan.layout, at):
                self.curve[at] = self.runs.one(self._plan(at), ROUGH, loads).margin


def _surveyed(
    leads: Mapping[str, StationRange], runs: Evaluator, job: tuple[Found, str, int]
) -> tuple[RangeEnd | None, dict[float, float]]:
    home, name, side = job
    walk, problem = _Walk(runs, *job, leads[name][side > 0] if name in leads else None), home.design.problem
    if not home.holds:
        ground = np.ravel(problem.allowed(name, home.design.layout)).tolist() or [walk.here]
        places = ground if problem.sites else [*np.linspace(min(ground), max(ground), _SAMPLES).tolist(), *ground]
        walk.plot((at for at in places if side * (at - walk.here) > 0), [*problem.steady, home.binding])
        return None, walk.curve
    try:
        end = walk.end()
    except InputError:  # the case may rely on a fixed station's place, as by taking its suction for the inlet
        if name not in problem.fixed:
            raise
        return RangeEnd(walk.here, "fixed"), {}
    # Beyond the end, a place that seems to hold has had only some of its trials.
    walk.curve = {at: each for at, each in walk.curve.items() if each < 0 or side * (at - end.chainage) <= 0}
    if end.check and name in problem.movable:
        walk.plot_beyond(end)
    return end, walk.curve


def surveys(layouts: Sequence[Found], like: Survey | None = None) -> list[Survey]:
    """In steady flow a fixed station has a range too. What sets the ends in a survey `like` these is tried first."""
    jobs = []
    for home in layouts:
        problem = home.design.problem
        names = home.design.layout if home.holds and not problem.is_transient else problem.movable
        if home.holds and problem.is_transient and names:
            home.at(ROUGH)  # which every walk needs
        jobs += [(home, name, side) for name in names for side in (-1, 1)]
    surveyed = partial(_surveyed, like.ranges if like else {})
    walks = dict(zip(jobs, layouts[0].runs.side_by_side(surveyed, jobs) if jobs else [], strict=True))
    found = []
    for home in layouts:
        ranges, curves = {}, {}
        for name, at in home.design.layout.items():
            unmoved = RangeEnd(at, "fixed"), dict[float, float]()
            (nearest, before), (farthest, after) = (walks.get((home, name, side), unmoved) for side in (-1, 1))
            curves[name] = before | after
            if home.holds and nearest and farthest:
                ranges[name] = nearest, farthest
        found.append(Survey(home, ranges, curves))
    return found
