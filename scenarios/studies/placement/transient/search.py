"""Move the stations until the worst margin is largest, and after it the next worst."""

import math
from itertools import combinations

import numpy as np

from network.declare.table import Array
from scenarios.declare.line.line import route_ends
from scenarios.studies.placement.findings import Layout
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.transient.trials import JudgedLayout, LayoutTrials, TrialSettings

_TIE = 2e-4  # margins closer than this are equal
_SCAN = {1: 32, 2: 16}  # places for each station, by how many can move
_SPARSE_SCAN = 6
_AMPLE = 0.15  # above the worst margin; a trial with this much has no say in the next move
_MOST_CHOICES = 300  # of sites, to try them all
_FIRST_STRIDE, _LAST_STRIDE = 0.1, 0.002  # of the mean spacing
_MOST_CLIMBS, _MOST_MOVES = 8, 4
_CLIMBS = {1: 8, 2: 4}  # once the limits hold
_FEW_CLIMBS = 1


def _margins(judged: JudgedLayout) -> dict[object, float]:
    return {(load, key): part for load, trial in judged.trials.items() for key, part in trial.parts.items()}


def _stands(judged: JudgedLayout) -> bool:
    return all(trial.margin >= 0 for load, trial in judged.trials.items() if load.scenario is None)


def better(new: JudgedLayout, old: JudgedLayout) -> bool:
    """Compares the margins from the worst upwards, so that one which no position changes decides nothing."""
    if _stands(old) and not _stands(new):  # a slower procedure can cure a transient, but never the steady state
        return False
    if (new.margin >= 0) != (old.margin >= 0) or -math.inf in (new.margin, old.margin):
        return new.margin > old.margin
    if len(new.trials) < len(old.trials):
        return False
    ours, theirs = ([each.margin, *sorted(_margins(each).values())] for each in (new, old))
    return next((mine > other for mine, other in zip(ours, theirs, strict=False) if abs(mine - other) > _TIE), False)


def score(judged: JudgedLayout) -> float:
    """Its shortfall if it fails. Otherwise it rises with every small margin, since the least may never change."""
    if judged.margin < 0:
        return -judged.shortfall
    parts = np.array([part for trial in judged.trials.values() for part in trial.parts.values()])
    return 1 / float(np.linalg.norm(1 / (np.maximum(parts, 0.0) + 0.01))) * math.sqrt(len(parts))


def _best_of(runs: LayoutTrials, setting: TrialSettings, layouts: list[Layout], best: JudgedLayout) -> JudgedLayout:
    runs.judge(layouts, setting, only=runs.steady)  # which each needs first, in one batch
    for layout in layouts:
        if better(judged := runs.one(layout, setting, best.margin - _TIE), best):
            best = judged
    return best


def _scan(runs: LayoutTrials, setting: TrialSettings, best: JudgedLayout) -> JudgedLayout:
    """Try each station over all its ground, and so beyond any keep-out zone or dip in the margin."""
    problem = runs.problem
    count = _SCAN.get(len(problem.movable), _SPARSE_SCAN)
    if problem.sites:
        sites = [site for site, _ in problem.ground(*route_ends(problem.line))]
        if math.comb(len(sites), len(problem.movable)) <= _MOST_CHOICES:
            choices, in_order = (
                combinations(sites, len(problem.movable)),
                sorted(problem.movable, key=best.layout.__getitem__),
            )
            layouts = [best.layout | dict(zip(in_order, choice, strict=True)) for choice in choices]
            return _best_of(runs, setting, [each for each in layouts if _is_allowed(problem, each)], best)
    for name in problem.movable:
        ground = problem.allowed(name, best.layout)
        spacing = sum(high - low for low, high in ground) / count or 1.0
        places = [at for low, high in ground for at in np.linspace(low, high, math.ceil((high - low) / spacing) + 1)]
        best = _best_of(runs, setting, [best.layout | {name: float(at)} for at in places], best)
    return best


def _is_allowed(problem: PlacementProblem, layout: Layout) -> bool:
    return all(any(low <= layout[n] <= high for low, high in problem.allowed(n, layout)) for n in problem.movable)


def _room(problem: PlacementProblem, layout: Layout, name: str) -> tuple[float, float]:
    """How far a station can move each way without a jump."""
    at = layout[name]
    return next(((low - at, high - at) for low, high in problem.allowed(name, layout) if low <= at <= high), (0.0, 0.0))


def _slopes(runs: LayoutTrials, setting: TrialSettings, best: JudgedLayout, stride: float) -> dict[object, Array]:
    """Of each margin, for each metre that each station moves."""
    problem, here = runs.problem, _margins(best)
    rooms = [_room(problem, best.layout, name) for name in problem.movable]
    moves = [min(high, stride) if high >= min(-low, stride) else max(low, -stride) for low, high in rooms]
    layouts = [
        best.layout | {name: best.layout[name] + move} for name, move in zip(problem.movable, moves, strict=True)
    ]
    near = [
        load
        for load, trial in best.trials.items()
        if load.scenario is None or min(trial.parts.values(), default=0.0) < max(best.margin, 0.0) + _AMPLE
    ]
    moved = map(_margins, runs.judge(layouts, setting, only=near))
    changes = [[there.get(key, margin) - margin for key, margin in here.items()] for there in moved]
    return dict(zip(here, np.transpose(changes) / [move or 1.0 for move in moves], strict=True))


def _best_move(margins: Array, slopes: Array, bounds: list[tuple[float, float]]) -> Array:
    """Raise the least of the linear margins, hold those that then bind, and raise the least of the rest."""
    from scipy.optimize import linprog

    free, floors = np.abs(slopes).sum(axis=1) > _TIE, np.full(len(margins), np.nan)
    move = np.zeros(len(bounds))
    for _ in range(3 * len(bounds)):
        if not free.any():
            break
        rows = free | ~np.isnan(floors)
        matrix, limits = np.column_stack([-slopes, free])[rows], (margins - np.nan_to_num(floors))[rows]
        found = linprog([0.0] * len(bounds) + [-1.0], matrix, limits, bounds=[*bounds, (None, None)])
        if not found.success:
            break
        move, reached = found.x[:-1], margins + slopes @ found.x[:-1]
        binding = free & (reached <= found.x[-1] + _TIE / 2)
        needed = np.zeros(len(margins), bool)
        needed[rows] = found.ineqlin.marginals < -1e-9
        # Twins of a binding margin, from other scenarios, are held with it.
        twins = (np.abs(slopes[:, None] - slopes[needed & free]).sum(axis=2) < _TIE).any(axis=1)
        floors[binding & twins], free = found.x[-1] - _TIE / 2, free & ~(binding & twins)
    return move


def _proposal(problem: PlacementProblem, best: JudgedLayout, slopes: dict[object, Array], stride: float) -> Layout:
    rooms = [_room(problem, best.layout, name) for name in problem.movable]
    bounds = [(max(low / stride, -1.0), min(high / stride, 1.0)) for low, high in rooms]
    margins = {key: margin for key, margin in _margins(best).items() if key in slopes}
    move = stride * _best_move(np.array([*margins.values()]), stride * np.array([slopes[k] for k in margins]), bounds)
    layout = dict(best.layout)
    for name, each in zip(problem.movable, move.tolist(), strict=True):
        at, ground = round(layout[name] + each, 0), problem.allowed(name, layout)
        nearby = [min(max(at, low), high) for low, high in ground] or [layout[name]]
        layout[name] = min(nearby, key=lambda place: abs(place - at))
    return layout


def climb(runs: LayoutTrials, setting: TrialSettings, best: JudgedLayout, most: int = _MOST_CLIMBS) -> JudgedLayout:
    """Move all stations at once, by linear programs within a stride that shrinks when a move disappoints."""
    problem, (start, end) = runs.problem, route_ends(runs.problem.line)
    spacing = (end - start) / len(problem.names)
    stride, least = _FIRST_STRIDE * spacing, _LAST_STRIDE * spacing
    climbs, last = _CLIMBS.get(len(problem.movable), _FEW_CLIMBS), best.margin
    for number in range(most if problem.movable and not problem.sites and best.margin > -math.inf else 0):
        if stride < least or (number >= climbs and best.margin >= 0):
            break
        # Slopes cost a run of every scenario for each station, so they serve until a move from elsewhere fails.
        if number and best.margin < 0 and best.margin + 3 * (best.margin - last) < 0:  # it will not get there
            break
        last = best.margin
        slopes, origin = _slopes(runs, setting, best, max(stride / 8, least)), best
        for _ in range(_MOST_MOVES):
            layout, before = _proposal(problem, best, slopes, stride), best
            moved = max(abs(layout[name] - best.layout[name]) for name in problem.movable)
            best = _best_of(runs, setting, [layout] * (moved > 0), best)
            if best is not origin and (best is before or moved < stride / 4):
                stride = max(stride / 2, least)
                break
            stride = moved / 3 if best is before else stride
            if stride < least:
                break
    return best


def search(runs: LayoutTrials, setting: TrialSettings, start: Layout) -> JudgedLayout:
    """Climb to the nearest summit of the margin, look for higher ground, and climb again from there."""
    local = climb(runs, setting, runs.one(start, setting))
    scanned = _scan(runs, setting, local)
    return local if scanned is local else climb(runs, setting, scanned)
