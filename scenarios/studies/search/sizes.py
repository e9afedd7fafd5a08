"""Search one space for its cheapest point that keeps every limit. More protection is never taken to be safer.

Sizes are scanned upwards until one holds, and from then on the interpolated margins steer. Points far from all trials
are favoured, since a narrow band that holds may lie there.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Generic

import numpy as np

from network.declare.table import Array
from scenarios.evaluation.next_run import FULL, Rigour
from scenarios.studies.search.designs import NEAR_MISS, C, Evaluator, Load, Tried, best_of
from scenarios.studies.search.space import Point, Space
from scenarios.studies.search.standard_sizes import coarse, spread

_BATCH = 2  # fixed, so that the answer does not depend on the number of workers
_PATIENCE = 8  # guesses in a row that find nothing better, for each setting that is free
# Guesses are made on a scale on which a size counts by its logarithm, and a setting's whole series is `_SPAN` long.
_SPAN, _REACH = 4.0, 0.5  # and the farthest that a guess goes from the best point
_OPTIMISM = 0.1  # the margin that is hoped for, for each unit of distance from all trials
_SMALL = 0.05  # margins much larger than this are flattened, so that a gross failure does not swamp the fit
_TRADES = 40
_LEAP, _LEAPS = 0.85, 16  # of a size; and the values of each setting that are tried with it
LARGER = 2  # sizes beyond a design that must hold too


def moved(point: Point, variable: int, value: float) -> Point:
    return (*point[:variable], value, *point[variable + 1 :])


class Search(Generic[C]):
    """Every trial is kept, and the answer is the best of them all.

    `design` makes the design for a point. A count that is the only unknown is tried at every value up to `exhaustive`.
    """

    def __init__(
        self, space: Space, design: Callable[[Point], C], runs: Evaluator, rigour: Rigour, exhaustive: int = 0
    ) -> None:
        self.space, self.design, self.runs, self._rigour = space, design, runs, rigour
        self.judged: dict[Point, Tried[C]] = {}
        self.best = space.start
        self.unsound: dict[Point, Point] = {}
        """Points that hold, each with a slightly larger one that does not. They count as failing as that one does."""
        self._stale: set[Point] = set()  # those that were first tried when fewer builds were watched
        self._doubt = 0.0  # the margin within which a search's trial has proved misleading
        self._series = [variable.values for variable in space.variables]
        free = [at for at, series in enumerate(self._series) if len(series) > 1]
        self.sizes = [at for at in free if space.variables[at].is_size]
        self.exhaustive = exhaustive if [space.variables[at].key for at in free] == ["count"] else 0

    @property
    def found(self) -> Tried[C]:
        return self.judged[self.best]

    def _judge(self, points: Sequence[Point], rigour: Rigour, floor: float = -math.inf) -> None:
        points = [point for point in points if point not in self.unsound]
        self._keep(points, self.runs.judge(list(map(self.design, points)), rigour, floor=floor))

    def _keep(self, points: Sequence[Point], found: Sequence[Tried[C]]) -> None:
        self.judged.update(zip(points, found, strict=True))
        if admitted := list(filter(self.space.admits, points)):
            is_revised = self.best in points or self.best not in self.judged
            self.best = self._best_of(filter(self.space.admits, self.judged) if is_revised else [self.best, *admitted])

    def _best_of(self, points: Iterable[Point]) -> Point:
        """One that has had only some of its trials may look better than it is, so it has the rest first."""
        points = list(points)
        while True:
            by_trials = {self.judged[point]: point for point in points}
            if (found := best_of(by_trials)).is_whole:
                return by_trials[found]
            self.judged[by_trials[found]] = self.runs.one(found.design, found.rigour)

    def visit(self, points: Iterable[Point], floor: float = -math.inf) -> list[Point]:
        points = list(dict.fromkeys(points))
        known = (point for point in points if point in self.judged)
        done = {point for point in known if self.judged[point].margin < floor or self.judged[point].is_whole}
        self._judge(new := [point for point in points if point not in done], self._rigour, floor)
        if doubtful := [point for point in new if 0 <= self.judged[point].margin < self._doubt]:
            self._judge(doubtful, FULL)
        return points

    def _tries(self, points: Iterable[Point]) -> list[Point]:
        """Each only until it is known not to be the best."""
        floor = -math.inf if not self.judged else 0.0 if self.found.holds else self.found.margin - NEAR_MISS
        return self.visit(points, floor)

    def smaller(self, point: Point, variable: int) -> Point | None:
        at = self._series[variable].index(point[variable])
        return moved(point, variable, self._series[variable][at - 1]) if at else None

    def larger(self, point: Point) -> list[Point]:
        """The next sizes up of each thing that is installed, which anyone who rounds an order may end up with."""
        found = []
        for variable in (at for at in self.sizes if point[at]):
            at = self._series[variable].index(point[variable])
            found += [moved(point, variable, each) for each in self._series[variable][at + 1 : at + 1 + LARGER]]
        return found

    def along(self, variable: int) -> list[Point]:
        """The points tried that differ from the best in this variable only, in order."""
        return sorted(point for point in self.judged if moved(point, variable, self.best[variable]) == self.best)

    def solve(self, start: Point | None = None) -> None:
        self.find(start)
        self.settle()

    @cached_property
    def _scans(self) -> dict[int, Sequence[float]]:
        return {at: coarse(self._series[at]) for at in self.sizes}

    def _grown(self, start: Point, share: float) -> Point:
        sizes = {at: scan[round(share * (len(scan) - 1))] for at, scan in self._scans.items()}
        return tuple(sizes.get(at, value) for at, value in enumerate(start))

    def grow(self, start: Point | None = None) -> None:
        """All sizes together, each through its own range and with the settings of `start`, until they hold."""
        count = max(map(len, self._scans.values()), default=1)
        self._first(self._grown(start or self.space.start, share) for share in np.linspace(0, 1, count).tolist())

    def find(self, start: Point | None = None) -> None:
        """Any point that holds."""
        self.grow(start)
        # The least bad size may be none at all, which says nothing of the settings.
        for share in (0.5, 1.0):
            for item in self.space.items if not self.found.holds else ():
                self._steer(self._grown(start or self.space.start, share), item)

    def adjust(self, start: Point) -> None:
        """Only near a point that held under other circumstances."""
        self.visit([start])
        for item in self.space.items:
            self._steer(self.best, item)

    def settle(self) -> None:
        """Improve the best point until no move does. By then each of its smaller neighbours has been simulated."""
        before = None
        while (best := self.best) != before:
            before = best
            for item in self.space.items:
                self._steer(self.best, item)
            for move in (self._scan, self._trade, self._prefer):
                if self.best == best:
                    move()

    def confirm(self) -> None:
        """Judge the best point as a run would, and its smaller neighbours if they barely fail; then search on."""
        while True:
            best, before = self.best, self.found
            smaller = filter(None, (self.smaller(best, variable) for variable in self.sizes if before.holds))
            near = [point for point in self.visit(smaller) if self.judged[point].margin > -NEAR_MISS / 2]
            wanted = [point for point in (best, *near) if point not in self.unsound]
            if not (wanted := [point for point in wanted if self.judged[point].rigour != FULL]):
                return
            self._judge(wanted, FULL)
            if before.holds and not (verdict := self.judged[best]).holds and not verdict.failure:
                self._doubt = max(self._doubt, 1.5 * (before.margin - verdict.margin))
            if not (before.holds or self.found.holds):
                self.best = best
                return
            self.settle()

    def watch(self, runs: Evaluator) -> None:
        """Go on with one that watches more builds. What has held so far has still to pass those."""
        if runs is not self.runs:
            self.runs = runs
            self._stale = set(self.judged)
            for point in self.judged.keys() - self.unsound.keys():
                self.judged[point] = replace(self.judged[point], is_whole=False, rigour=self._rigour)
            self._judge([self.best], self._rigour)

    def _escapes(self, point: Point, loads: Sequence[Load] = ()) -> bool:
        """Whether some build breaks it. By default that is sought under all its loads."""
        if (found := self.judged[self.visit([point], floor=0.0)[0]]).holds:
            found = replace(found, runs=self.runs).covered(loads)
            if not found.holds:
                self.watch(found.runs)
            self._keep([point], [found])
        return not found.holds

    def prove(self, with_larger: bool = True) -> None:
        """Search on until the best point holds in every build, and so do the next sizes up."""
        if self.space.case.tolerances == "none":
            return self.confirm()
        while self.found.holds:
            best = self.best
            if not self._escapes(best):
                escapes = partial(self._escapes, loads=list(self.runs.pressed(self.design(best)).watched))
                if not (failing := next(filter(escapes, self.larger(best) * with_larger), None)):
                    self.best = best
                    return None
                if not self._escapes(best):
                    self.unsound[best] = failing
                    self._keep([best], [replace(self.judged[failing], design=self.design(best), is_whole=True)])
            self.settle()
            if not self.found.holds:
                self.solve(self.best)
        return self.confirm()

    def _first(self, points: Iterable[Point]) -> None:
        """Until one holds."""
        rest = iter(points)
        while batch := list(itertools.islice(rest, _BATCH)):
            self._tries(batch)
            if any(self.judged[point].holds for point in batch):
                return

    def _scan(self) -> None:
        """Try each size by itself, from the least upwards. Margins may rise and fall, so no guess replaces this."""
        for variable in self.sizes:
            point, series = self.best, self._series[variable]
            if self.found.holds:
                series = series[: series.index(point[variable])]
            scan = {*coarse(self._series[variable]), *series[: self.exhaustive + 1], *series[-2:]}
            self._first(moved(point, variable, value) for value in series if value in scan)

    def leap(self) -> None:
        """Try each setting over its whole range with a much smaller size. Steering only finds the nearest valley."""
        before = None
        while self.found.holds and (point := self.best) != before:
            before = point
            for size, *settings in self.space.items:
                smaller = [each for each in self._series[size] if 0 < each <= _LEAP * point[size]][-1:]
                for at, each in itertools.product(settings, smaller):
                    self._tries(
                        moved(moved(point, size, each), at, value) for value in spread(self._series[at], _LEAPS)
                    )
            if self.best != point:
                self.settle()

    def _trade(self) -> None:
        """For each size of one item, give another the largest that makes the whole cheaper."""
        space, point = self.space, self.best
        total, weighed = space.total(point), [at for at in self.sizes if space.variables[at].weight]
        for one, other in itertools.permutations(weighed if self.found.holds else (), 2):
            spare = moved(point, other, self._series[other][0])
            values = [value for value in self._series[one] if space.total(moved(spare, one, value)) < total]
            trades = []
            for value in spread(values, _TRADES) if values else ():
                options = (moved(moved(point, one, value), other, size) for size in self._series[other])
                *_, largest = itertools.takewhile(lambda option: space.total(option) < total, options)
                trades.append(largest)
            self.visit(trades, floor=0.0)

    def _prefer(self) -> None:
        """Try each setting that has an ideal, from that towards the value which it has."""
        for at, variable in enumerate(self.space.variables):
            if variable.ideal is not None and self.found.holds:
                points = sorted((moved(self.best, at, value) for value in variable.values), key=self.space.cost)
                self._first(points[: points.index(self.best)])

    def _steer(self, centre: Point, item: range) -> None:
        """Try those values of one item's variables that the margins so far make most promising, while that gains."""
        free = [at for at in item if len(self._series[at]) > 1]
        if not centre[item[0]] or not free:
            return
        self.visit([centre])
        for at in free:  # a fit needs some spread in each
            if len({point[at] for point in self._family(centre, item)}) < 3:
                values = self._series[at] if len(self._series[at]) <= 5 else spread(self._series[at], 5)[1:-1]
                values = spread(self._near(centre, at), 2) if at in self.sizes else values
                self._tries(moved(centre, at, value) for value in values)
        patience = _PATIENCE * len(set(free) - set(self.sizes)) or _BATCH
        while family := self._family(centre, item):
            leader = self._best_of(family)
            since = sum(point not in self._stale for point in family[family.index(leader) :])
            if since > patience or not self._tries(self._guesses(leader, free, family)):
                return

    def _family(self, centre: Point, item: range) -> list[Point]:
        """The points that have this item, and differ from the centre in nothing else. In the order of their trials."""
        rest = [at for at in range(len(centre)) if at not in item]
        solved = (point for point, found in self.judged.items() if point[item[0]] and not found.failure)
        return [point for point in solved if all(point[at] == centre[at] for at in rest) and self.space.admits(point)]

    def _scaled(self, variable: int, values: Sequence[float] | Array) -> Array:
        series = self._series[variable]
        return np.log(values) if variable in self.sizes else np.searchsorted(series, values) * _SPAN / len(series)

    def _near(self, point: Point, variable: int) -> list[float]:
        """The values within reach, and at least the next on each side. No size is 0."""
        series = [each for each in self._series[variable] if each or variable not in self.sizes]
        at, scaled = series.index(point[variable]), self._scaled(variable, series)
        is_near = np.abs(scaled - scaled[at]) <= _REACH
        is_near[max(at - 1, 0) : at + 2] = True
        return list(itertools.compress(series, is_near))

    def _guesses(self, leader: Point, free: Sequence[int], family: Sequence[Point]) -> list[Point]:
        """The smallest that are predicted to hold, or else those that are predicted to come nearest."""
        axes: list[Sequence[float]] = [(value,) for value in leader]
        holds = self.judged[leader].holds
        for at in free:
            near = self._near(leader, at)
            if at in self.sizes:
                sizes = [each for each in near if each < leader[at] or not holds]
                axes[at] = spread(sizes, 5) if free[1:] else sizes
            else:
                axes[at] = near if holds else sorted({*near, *spread(self._series[at], 9)})
        options = [point for point in itertools.product(*axes) if point not in self.judged]
        if not options:
            return []
        points = np.array([*family, *options])
        known, wanted = np.split(np.column_stack([self._scaled(at, points[:, at]) for at in free]), [len(family)])
        if np.linalg.matrix_rank(known - known[0]) < len(free):
            return []
        predicted = _predicted(known, [self.judged[point] for point in family], wanted)
        will_do = (predicted >= self._doubt) & (holds and free[0] in self.sizes)
        order = np.lexsort((-predicted, wanted[:, 0] * will_do, ~will_do))
        return [options[at] for at in order[:_BATCH]]


def _predicted(known: Array, found: Sequence[Tried[C]], wanted: Array) -> Array:
    """The worst margin. Each limit's is interpolated by itself, since the worst of them has sharp ridges."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial.distance import cdist

    worst = np.full(len(wanted), np.inf)
    for step in dict.fromkeys(step for each in found for step in each.by_build):
        # A point that has failed has had no further trials, so each fit has points of its own.
        tried = [at for at, each in enumerate(found) if step in each.by_build]
        if np.linalg.matrix_rank(known[tried] - known[tried[0]]) == known.shape[1]:
            own = [found[at].by_build[step] for at in tried]
            limits = dict.fromkeys(itertools.chain(*own))
            margins = np.array([[each.get(limit, np.nan) for limit in limits] for each in own])
            if (lacking := np.isnan(margins)).any():
                margins = np.where(lacking, np.nanmedian(margins, axis=0), margins)
            fit = RBFInterpolator(known[tried], np.arcsinh(margins / _SMALL), smoothing=1e-6)
            worst = np.minimum(worst, fit(wanted).min(axis=1))
    return _SMALL * np.sinh(np.where(np.isinf(worst), 0.0, worst)) + _OPTIMISM * cdist(wanted, known).min(axis=1)
