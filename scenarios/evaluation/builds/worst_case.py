"""Search the ranges of some figures for the combination that leaves each limit its least margin.

It knows nothing of pipes. It is given margins, as an array for each limit with a value for each place.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

import numpy as np

from network.declare.table import Array
from scenarios.evaluation.builds.uncertain import Uncertain

Levels = tuple[float, ...]  # one for each figure
Margins = Mapping[Hashable, Array]
_NOISE = 2e-4  # margins closer than this are equal
_SLIGHT = 0.03  # of how far the figures move a margin: an effect that needs no closer look
_MOST_CORNERS, _MOST_SWEEPS, _HALVINGS, _FEW = 8, 3, 4, 3


def _moved(levels: Levels, figure: int, level: float) -> Levels:
    return (*levels[:figure], level, *levels[figure + 1 :])


class WorstCase:
    """`judge` gives the margins at each of some combinations. It is never asked twice for one."""

    def __init__(self, figures: Sequence[Uncertain], judge: Callable[[list[Levels]], Iterable[Margins]]) -> None:
        self._figures, self._judge = figures, judge
        self.usual: Levels = (0.0,) * len(figures)
        self.tried: dict[Levels, Margins] = {}
        self._effects: dict[Hashable, Array] = {}  # of each figure on each place, from its middle to its upper end
        self._means: dict[Hashable, Array] = {}  # over the corners
        self._predicted: dict[Hashable, Array] = {}  # the least margin of each place, if the effects add up

    def visit(self, points: Iterable[Levels]) -> None:
        new = [point for point in dict.fromkeys(points) if point not in self.tried]
        self.tried.update(zip(new, self._judge(new), strict=True))

    def _at(self, limit: Hashable, point: Levels) -> Array:
        usual = self.tried[self.usual][limit]
        found = self.tried[point].get(limit, usual)
        return found if found.shape == usual.shape else np.full_like(usual, found.min())

    def margin(self, limit: Hashable, point: Levels) -> float:
        return float(self._at(limit, point).min())

    def worst(self, limit: Hashable) -> Levels:
        """Among equals, the one with the fewest figures away from their usual value."""
        least = min(self.margin(limit, point) for point in self.tried)
        return min(
            (point for point in self.tried if self.margin(limit, point) <= least + _NOISE / 10), key=np.count_nonzero
        )

    def _spreads(self, limit: Hashable) -> Array:
        return np.ptp([self._at(limit, point) for point in self.tried], axis=0)

    def is_in_reach(self, limit: Hashable) -> bool:
        """Whether the figures would break it somewhere if they could do as much again as they have been seen to."""
        least, spreads = np.min([self._at(limit, point) for point in self.tried], axis=0), self._spreads(limit)
        return bool(((least < spreads) & (spreads > _NOISE)).any())

    def is_in_doubt(self, limit: Hashable) -> bool:
        """Whether it is in reach, and the corners cannot be trusted to show its worst.

        They can where the effects have added up nearly as predicted, at the worst corner and at the usual values.
        Along a few figures it costs little to look anyway.
        """
        least = np.min([self._at(limit, point) for point in self.tried], axis=0)
        uneven = np.abs(least - self._predicted[limit]) + np.abs(self._at(limit, self.usual) - self._means[limit])
        is_uneven = (least < uneven + _SLIGHT * self._spreads(limit)).any()
        return self.is_in_reach(limit) and bool(is_uneven or len(self._figures) <= _FEW)

    def screen(self) -> None:
        """An orthogonal set of corners, in which the effect of each figure can be told from those of the others."""
        from scipy.linalg import hadamard

        free = [at for at, each in enumerate(self._figures) if not each.is_adverse]
        signs = np.ones((1 << len(free).bit_length(), len(self._figures)), int)
        signs[:, free] = hadamard(len(signs))[:, 1 : len(free) + 1]
        rows = [self._corner(row) for row in signs]
        self.visit([self.usual, *rows])
        for limit in self.tried[self.usual]:
            seen = np.array([self._at(limit, row) for row in rows])
            effects = np.zeros((len(self._figures), seen.shape[1]))
            effects[free] = signs[:, free].T @ seen / len(rows)
            self._effects[limit], self._means[limit] = effects, seen.mean(axis=0)
            self._predicted[limit] = self._means[limit] - np.abs(effects).sum(axis=0)

    def _corner(self, signs: Iterable[float]) -> Levels:
        """A figure whose sign is 0 keeps its usual value."""
        pairs = zip(self._figures, signs, strict=True)
        return tuple(
            each.ends[1] if each.is_adverse or sign > 0 else each.ends[0] * bool(sign) + 0.0 for each, sign in pairs
        )

    def try_corners(self, of_every_limit: bool) -> None:
        """Those in which the effects add up: for each place that is in reach, and if asked for each limit's worst."""
        found: dict[Levels, float] = {}
        for limit, predicted in self._predicted.items():
            effects, spreads = self._effects[limit], self._spreads(limit)
            wanted = predicted < spreads
            wanted[predicted.argmin()] |= of_every_limit
            places = [at for at in predicted.argsort().tolist() if wanted[at] and spreads[at] > _NOISE]
            signs = -np.sign(effects) * (np.abs(effects) > _SLIGHT / 3 * np.abs(effects).sum(axis=0))
            corners: dict[Levels, float] = {}
            for at in places[: _MOST_CORNERS**2]:
                corners.setdefault(self._corner(signs[:, at]), float(predicted[at]))
            for rank, (corner, margin) in enumerate(corners.items()):
                if not rank or margin < spreads.max() / 2:
                    found[corner] = min(found.get(corner, np.inf), margin + rank)
        self.visit(sorted(found, key=found.__getitem__)[:_MOST_CORNERS])

    def _along(self, limit: Hashable, point: Levels, figure: int, levels: Iterable[float]) -> float:
        """The worst of these levels of one figure. One between two better ones is closed in on."""
        levels = sorted({*levels, point[figure]})
        for _ in range(_HALVINGS + 1):
            self.visit(_moved(point, figure, level) for level in levels)
            margins = [self.margin(limit, _moved(point, figure, level)) for level in levels]
            worst = levels[at := int(np.argmin(margins))]
            is_dip = 0 < at < len(levels) - 1 and max(margins[at - 1], margins[at + 1]) - margins[at] > max(
                _SLIGHT * margins[at], _NOISE
            )
            if not (is_dip and margins[at] >= 0 and self._figures[figure].is_gradual):
                break
            levels[at : at + 1] = (levels[at - 1] + worst) / 2, worst, (levels[at + 1] + worst) / 2
        return worst

    def scan(self, figure: int, count: int) -> None:
        """For a figure that may have a resonance anywhere in its range."""
        levels = np.linspace(*self._figures[figure].ends, count).tolist()
        for limit in list(self.tried[self.usual]):
            self._along(limit, self.usual, figure, levels)

    def descend(self, limit: Hashable) -> None:
        """From the worst so far, one figure at a time. The whole range is tried of those that do not act evenly."""
        for _ in range(_MOST_SWEEPS):
            start = self.worst(limit)
            before, place = self.margin(limit, start), int(self._at(limit, start).argmin())
            slight, expected = (
                max(_SLIGHT * self._spreads(limit)[place], _NOISE),
                np.abs(self._effects[limit][:, place]),
            )
            backs = [_moved(start, at, 0.0) for at in range(len(start))]
            self.visit(backs)
            gains = np.array([self.margin(limit, back) - before for back in backs])
            levels = list(start)
            for at, figure in enumerate(self._figures):
                is_even = start[at] and -slight < gains[at] < 2 * expected[at] + slight
                if figure.is_adverse or (not start[at] and expected[at] < slight):
                    is_even = gains[at] > -slight
                halves = (end / 2 for end in figure.ends if figure.is_gradual)
                if not is_even:
                    levels[at] = self._along(limit, start, at, {0.0, *figure.ends, *halves})
                elif figure.is_gradual and gains[at] > before / 2:
                    levels[at] = self._along(limit, start, at, {0.0, start[at] / 2})
                elif gains[at] <= _NOISE / 10:
                    levels[at] = 0.0
            self.visit([tuple(levels)])
            if not 0 <= self.margin(limit, self.worst(limit)) < before - slight:
                return
