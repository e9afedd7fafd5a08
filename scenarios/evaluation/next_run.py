"""Choose the next run of a scenario from the evidence so far, or none when that is enough.

`RULES` is the whole sequence. The first rule that wants a run gets it, and then all are asked again. They only read.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from network.notes import Figure, Note, warning
from scenarios.evaluation.check import AT_LIMIT
from scenarios.evaluation.evidence import Dossier, Evidence, Finding, Request, Why
from scenarios.evaluation.limits import is_after_range
from transient import resolutions
from transient.ending import QUIET_DURATION, SPARE, Ending
from transient.extremes import AGREEMENT, PROMISED, extremes_of, has_parted, hidden_surges, hides_a_surge, swing_of
from transient.grid.time_step import Resolution
from transient.resolutions import FINER
from transient.results.log import acts_alike
from transient.simulation import FOLLOWING_WORK, MOST_WORK, Transient
from transient.watch import GROWTH

_SURE = 3  # times its error: a margin that needs no better grid
_NEAR = 0.25  # of the swing: the most that a first grid has been seen to miss, and so a margin that needs a better one
_AFTER_CAVITY = 0.05  # of the highest pressure: how near that comes to the truth once a column has parted
_SHARP_WAVE = 4  # times what a sharp wave has added to an extreme so far: the most that it is taken to add later
_REFINED = 2.1  # times; steps of just half the length would include the others, and could miss a narrow peak as they do
_ATTEMPTS = 4  # at following a scenario, on finer or on coarser grids
_CLOSE_CALM, _CLOSE_WORK = 0.02, 4 * FOLLOWING_WORK
# Nanoseconds of work for all runs together. `MOST_WORK` is for a verdict in doubt, or a surge that is clearly hidden.
_NEAR_WORK, _WIDE_WORK, _HASTY_WORK = 1.2e10, 1.5e9, FOLLOWING_WORK / 20


class Rigour(NamedTuple):
    """How much is asked of a scenario's runs."""

    as_given: bool
    """The first run has the scenario's own step and duration. Otherwise they play no part."""
    follows: bool
    """What comes after that duration counts too, and so does the final state."""
    resolves: bool
    """A limit that a short pipe or a later time could break gets a finer or a longer run. Otherwise one run is all."""
    measures: bool = False
    """Each margin's error is measured on a second grid, and made small beside the margin."""
    keeps: bool = False
    """The longest run is the user's result, so all its extremes must be right."""
    judges: bool = True
    """False for a result alone."""
    ends_at_breach: bool = False
    """Once a limit is clearly broken, no further run is made."""
    interrupts: bool = False
    """Then the run that shows it ends there too. Its margins tell only that it fails, and not by how much."""


ROUGH = Rigour(as_given=True, follows=True, resolves=False, ends_at_breach=True)  # to steer by
COARSE = ROUGH._replace(as_given=False, ends_at_breach=False)  # to choose what is worth a finer run
SEARCH = Rigour(as_given=True, follows=True, resolves=True, ends_at_breach=True)  # to tell what holds
FINE = SEARCH._replace(as_given=False)  # the same, where a coarse `time_step` must hide nothing
FULL = Rigour(as_given=False, follows=True, resolves=True, measures=True)  # the verdict
SHOWN = FULL._replace(keeps=True)  # the verdict, with the figures that `run` shows


@dataclass(frozen=True, eq=False)
class Standing(Dossier):
    transient: Transient
    rigour: Rigour

    def after(self, found: Evidence) -> "Standing":
        return replace(self, evidence=[*self.evidence, found])

    @property
    def has_just_failed(self) -> bool:
        """Whether the last run had a set end that it did not reach, and that matters."""
        return bool(self.failure and self.evidence[-1].failure and not self.evidence[-1].request.work)

    @property
    def given_step(self) -> float | None:
        return self.transient.scenario.time_step if self.rigour.as_given else None

    @property
    def given_duration(self) -> float | None:
        duration = self.transient.scenario.duration
        return duration if self.rigour.as_given and duration != "auto" else None

    @property
    def needs_runs(self) -> bool:
        """Otherwise it is enough to follow the scenario."""
        return self.rigour.resolves or self.rigour.keeps or bool(self.given_duration and not self.rigour.follows)

    @cached_property
    def duration(self) -> float:
        """Where the scenario could not be followed, a run will show whether that was the fault of the coarse grid."""
        unaided = max(2 * getattr(self.failure, "time", 0.0), QUIET_DURATION)
        return self.given_duration or max(map(self._long_enough, self.endings), default=unaided)

    def _long_enough(self, ending: Ending) -> float:
        """Until the extremes have stopped growing.

        A verdict alone needs only each limit's worst, unless the final state has that too, and no growth that is slight
        beside every margin. It leaves a line that drains quietly to the coarse grid, and a search one that fills too.
        """
        swing, last = swing_of(ending.whole), self.follows[-1]
        least = ending.void_moved_until if self.rigour.keeps else ending.void_shrank_until * self.rigour.measures
        whole = ending.duration((GROWTH if self.rigour.keeps else AGREEMENT) * swing, least)
        timed = {key: check for key, check in last.checks.items() if check.units == "Pa" and check.time is not None}
        if self.rigour.keeps or not timed or ending is not self.ending:
            return whole
        slight = max(min(check.margin for check in timed.values()), 0.0) / (_SURE + 1)
        alike = max(GROWTH * swing, slight if ending.void_moved_until and not self.rigour.measures else 0.0)
        passing = (
            check.time or 0.0
            for key, check in timed.items()
            if key not in last.final or last.final[key].margin > check.margin + alike
        )
        return min(whole, max(ending.duration(slight, least), SPARE * max(passing, default=0.0)))

    @cached_property
    def is_broken(self) -> bool:
        """Beyond doubt. There is no final state yet while a line that has filled or drained still moves."""
        ending = self.ending
        is_early = bool(ending and not ending.settled and (ending.is_closing or ending.void_moved_until))
        broken = (f for f in self.findings if f.check.verdict == "broken" and not (f.check.final and is_early))
        return any(not self.is_within(each, _SURE if each.is_measured else 1) for each in broken)

    @cached_property
    def open(self) -> list[Finding]:
        """Those that a further run could turn."""
        proving = () if self.is_broken else (each for each in self.findings if not is_after_range(each.check))
        return [each for each in proving if self.is_within(each, _SURE if each.is_measured else 1)]

    @cached_property
    def least_margin(self) -> float:
        """On pressure, in Pa."""
        timed = (each.check for each in self.findings if each.check.units == "Pa" and each.check.time is not None)
        return min((check.margin for check in timed), default=np.inf)

    @property
    def is_near(self) -> bool:
        return -PROMISED < self.least_margin / self.swing < _NEAR and not self.is_broken

    @property
    def polishes(self) -> bool:
        """Whether all the extremes are wanted, and not only the verdict."""
        return self.rigour.resolves and (self.rigour.keeps or (self.rigour.measures and self.is_near))

    @property
    def is_wide(self) -> bool:
        """Whether the highest pressure is judged, and no pressure is near a limit."""
        return not self.is_near and any(each.check.limit == "surge" for each in self.findings)

    @property
    def polishing_work(self) -> float:
        return _WIDE_WORK if self.is_wide else _NEAR_WORK

    def has_tried(self, why: Why, grid: Resolution | None = None) -> bool:
        return any(each.request.why is why and grid in (None, each.request.grid) for each in self.evidence)

    def disagreement(self, run: Evidence) -> tuple[float, float]:
        """In Pa: by how much its extremes differ from those of a coarser run, and by how much they may be out.

        Once a column has parted the lesser extremes are erratic, so only the highest counts. For the verdict alone, an
        extreme counts only if it could reach a limit.
        """
        ours, promised, reference = extremes_of(run.result), PROMISED * self.swing, self.reference(run)
        theirs, highs = extremes_of(reference.result) if reference else ours, len(ours) // 2
        if has_parted(run.result):
            peak = float(ours[:highs].max())
            return abs(peak - float(theirs[:highs].max())), max(promised, _AFTER_CAVITY * peak)
        differences = np.abs(ours - theirs)
        while reference and (reference := self.reference(reference)) and not reference.ending:
            if not hides_a_surge(reference.result):  # no error falls faster than the square of the step
                left = np.abs(ours - extremes_of(reference.result)) * (2 * run.step / reference.step) ** 2
                differences = np.maximum(differences, left)
        counts = self.rigour.keeps | (run.room < _SURE * differences)
        return float((differences * counts).max()), promised

    def finer(self, why: Why, run: Evidence, step: float, work: float, until: float = 0.0) -> Request | None:
        """For as long as `run`; or if that takes more work than is left, only `until` some time."""
        spent = sum(self.transient.work(each.request.grid, each.duration) for each in self.runs)
        now = run.request.grid if why is Why.RESOLVE else resolutions.better_fitted(run.request.grid)
        shorter = SPARE * max(until, self.ending.abrupt_until) if until and self.ending else np.inf
        for duration in (run.request.duration, min(run.request.duration, shorter)):
            if grid := resolutions.finer_grid(self.transient, now, run.result, step, duration, work - spent):
                return Request(why, grid, duration)
        return None

    def longer(self, duration: float) -> Request | None:
        """On the grid of the longest run, if that can be afforded."""
        if self.runs and duration <= 1.01 * self.longest.request.duration:
            return None
        grid = resolutions.first_grid(self.transient, duration, self.given_step)
        if self.runs and self.transient.work(self.longest.request.grid, duration) < MOST_WORK:
            grid = min(grid, self.longest.request.grid)
        return Request(Why.RUN, grid, duration)

    def following(self, why: Why, step: float, work: float) -> Request:
        calm = 1.0 if self.rigour.follows else None
        return Request(why, resolutions.following_grid(self.transient, step), 0.0, work, calm)


def _after_a_failure(now: Standing) -> Request | None:
    """The grid may have been too coarse for the case."""
    if not now.evidence or not (last := now.evidence[-1]).failure:
        return None
    if last.request.why is Why.FOLLOW and not now.follows and len(now.evidence) - len(now.runs) < _ATTEMPTS:
        return now.following(Why.FOLLOW, last.step / 3, last.request.work)
    is_first = not now.runs and sum(not each.request.work for each in now.evidence) == 1
    if last.request.why is Why.RUN and is_first and not now.given_step:
        return last.request._replace(grid=resolutions.first_grid(now.transient, now.duration, last.step / 2))
    return None


def _follow(now: Standing) -> Request | None:
    """A run with a given duration comes first, since it may settle the matter."""
    is_due = not now.given_duration or (now.rigour.follows and (now.runs or not now.needs_runs))
    if not is_due or now.has_tried(Why.FOLLOW):
        return None
    is_hasty = not (now.rigour.measures or now.rigour.keeps)
    step, given = resolutions.coarse_step(now.transient, FOLLOWING_WORK, is_hasty), (now.given_step or 0.0) * is_hasty
    request = now.following(Why.FOLLOW, max(step, given), _HASTY_WORK if is_hasty else FOLLOWING_WORK)
    if given and not now.needs_runs:  # it stands for the run that was asked for
        grid = resolutions.first_grid(now.transient, now.given_duration or given, given)
        return request._replace(grid=grid, duration=now.given_duration or 0.0)
    return request


def _follow_a_surface(now: Standing) -> Request | None:
    """No surface can move in a lumped pipe, so one that drains needs reaches."""
    if not now.follows or (last := now.evidence[-1]) is not now.follows[0] or len(now.evidence) > _ATTEMPTS:
        return None
    step = resolutions.draining_step(now.transient, last.result)
    return last.request._replace(grid=resolutions.following_grid(now.transient, step)) if step < last.step else None


def _follow_what_is_slow(now: Standing) -> Request | None:
    """Where the line has not settled, a still coarser run goes on from there."""
    if not now.ending or now.ending.settled or (last := now.evidence[-1]) is not now.follows[-1]:
        return None
    has_pocket = "was_part_full" in last.result  # which needs reaches, and so more work
    if len(now.follows) == _ATTEMPTS or (has_pocket and last.request.work > _NEAR_WORK):
        return None
    grid = resolutions.following_grid(now.transient, resolutions.slow_step(now.transient, last.result))
    if has_pocket and grid.step < 2 * last.step:  # to go on costs less than to start again
        grid = last.request.grid
    return last.request._replace(why=Why.SLOW, grid=grid, work=last.request.work * (8 if has_pocket else 1))


def _run(now: Standing) -> Request | None:
    """Until the extremes stop growing. A duration has some time to spare."""
    is_due = not now.runs or now.duration > (SPARE - 0.05) * now.longest.request.duration
    return now.longer(now.duration) if now.needs_runs and is_due else None


def _run_the_start(now: Standing) -> Request | None:
    """A long run may have had to make do with a grid that is too coarse for the events."""
    if not (now.rigour.measures and now.ending and now.ending.abrupt_until):
        return None
    duration = min(SPARE * now.ending.abrupt_until, now.duration)
    grid = resolutions.first_grid(now.transient, max(duration, now.transient.period))
    is_coarse = now.transient.quickest[0] < 10 * now.runs[0].step and FINER * grid.step < now.runs[0].step
    return Request(Why.RUN, grid, duration) if is_coarse else None


def _resolve_short_pipes(now: Standing) -> Request | None:
    """A pipe that is too short for the step may hide a surge."""
    in_doubt = [each for each in now.open if each.check.error]
    for run in dict.fromkeys(
        [now.longest] * now.polishes + [each.source for each in in_doubt if not each.source.ending]
    ):
        is_clear = hidden_surges(run.result).max() > PROMISED * now.swing and not now.is_wide
        step = resolutions.resolving_step(now.transient, run.result, now.swing)
        work, until = MOST_WORK if is_clear or in_doubt else _NEAR_WORK, _last_time(in_doubt)
        if step < run.step and (request := now.finer(Why.RESOLVE, run, step, work, until)):
            return request
    return None


def _follow_the_protections(now: Standing) -> Request | None:
    """One that acts on the fine grid and not on the coarse one changes how the scenario ends."""
    if not (now.follows and now.rigour.resolves) or (finest := now.runs[0]).step > now.follows[0].step / FINER:
        return None
    if acts_alike(now.transient.model, now.follows[0].result, finest.result):
        return None
    return now.following(Why.FOLLOW, finest.step, _CLOSE_WORK)


def _follow_sharp_waves(now: Standing) -> Request | None:
    """A wave that the grids followed so far lack may go to and fro for long before it meets the crest of a slow one."""
    if not now.follows or not (now.rigour.keeps or now.rigour.measures):
        return None
    finest, followed = now.runs[0], (run for run in now.runs if now.has_tried(Why.SHARP, run.request.grid))
    added = float((extremes_of(finest.result) - extremes_of(next(followed, now.follows[0]).result)).max())
    matters = now.rigour.keeps or (not now.is_broken and now.least_margin < _SHARP_WAVE * added)
    if added < AGREEMENT * now.swing or not matters:
        return None
    work = FOLLOWING_WORK if has_parted(finest.result) or now.is_wide else _NEAR_WORK
    is_affordable = now.transient.work(finest.request.grid, now.duration) < work
    return Request(Why.SHARP, finest.request.grid, 2 * now.duration, work) if is_affordable else None


def _run_on(now: Standing) -> Request | None:
    """A limit that could be reached after the end needs a longer run."""
    if not (now.rigour.resolves and now.rigour.follows):
        return None
    late = [SPARE * (each.check.time or 0.0) for each in now.open if each.source.ending and not each.check.final]
    margins = [abs(each.check.margin) for each in now.open if _SURE * each.later > abs(each.check.margin)]
    growths = [max(min(margins) / _SURE, AT_LIMIT * now.swing)] if margins else []
    return now.longer(max([0.0, *late, *(ending.duration(each) for ending in now.endings for each in growths)]))


def _unsure(now: Standing) -> list[tuple[Evidence, float]]:
    """The runs that are not known to be fine enough, each with the work that may go into a better one."""
    found = [(f.source, MOST_WORK) for f in now.open if now.rigour.measures and not f.source.ending and f.error]
    if now.polishes:
        differs, may = now.disagreement(now.longest)
        if differs > may * AGREEMENT / PROMISED:
            found.append((now.longest, now.polishing_work))
    return found


def _refine_a_crude_grid(now: Standing) -> Request | None:
    """A coarser grid is no witness for one that is out of tune or has few reaches in a pipe: it shares the fault."""
    if not now.polishes or now.has_tried(Why.REFINE):
        return None
    step = resolutions.witness_step(now.longest.result)
    return now.finer(Why.REFINE, now.longest, step, now.polishing_work) if step < now.longest.step else None


def _compare(now: Standing) -> Request | None:
    """A far coarser run serves as the second grid, where even that is close enough. One that followed will do."""
    wanted = [each.source for each in now.findings if now.rigour.measures and not each.source.ending]
    unsure = [run for run, _ in _unsure(now)]
    for run in dict.fromkeys([*wanted, *[now.longest] * now.polishes]):
        reference = now.reference(run)
        if reference and not (run in unsure and reference.step > 2 * FINER * run.step):
            continue
        for times in (2,) if reference else (4, 2):
            if not now.has_tried(Why.COMPARE, grid := resolutions.coarser_grid(now.transient, run.request.grid, times)):
                return Request(Why.COMPARE, grid, run.request.duration)
        if not reference and (request := now.finer(Why.REFINE, run, run.step / 2, MOST_WORK)):
            return request
    return None


def _refine(now: Standing) -> Request | None:
    """A margin is too near its error, or the grids differ on an extreme that could reach a limit."""
    for run, work in _unsure(now):
        until = _last_time([each for each in now.open if each.source is run])
        if request := now.finer(Why.REFINE, run, run.step / _REFINED, work, until):
            return request
    return None


def _refine_a_narrow_margin(now: Standing) -> Request | None:
    """Two grids may agree by chance."""
    refinements = sum(each.request.why is Why.REFINE for each in now.evidence)
    is_narrow = now.rigour.measures and abs(now.least_margin) < PROMISED * now.swing / 4**refinements
    if not is_narrow or refinements > 1 or has_parted(now.runs[0].result):
        return None
    return now.finer(Why.REFINE, now.runs[0], now.runs[0].step / _REFINED, _NEAR_WORK)


def _look_at_the_end(now: Standing) -> Request | None:
    """A coarse run is not enough for a final state that is near a limit."""
    if not now.rigour.measures or now.has_tried(Why.CLOSER) or not any(each.check.final for each in now.open):
        return None
    return now.following(Why.CLOSER, now.follows[0].step / 2, _CLOSE_WORK)._replace(calm=_CLOSE_CALM)


def _last_time(findings: list[Finding]) -> float:
    return max((each.check.time or 0.0 for each in findings), default=0.0)


Rule = Callable[[Standing], Request | None]
_TO_BEGIN: tuple[Rule, ...] = _after_a_failure, _follow, _follow_a_surface, _follow_what_is_slow, _run
RULES: tuple[Rule, ...] = (
    *_TO_BEGIN,
    _run_the_start,
    _resolve_short_pipes,
    _follow_the_protections,
    _follow_sharp_waves,
    _run_on,
    _refine_a_crude_grid,
    _compare,
    _refine,
    _refine_a_narrow_margin,
    _look_at_the_end,
)


def next_run(now: Standing) -> Request | None:
    """None when the evidence is enough, or when no more can be afforded."""
    if now.has_just_failed:
        return _after_a_failure(now)
    if now.rigour.ends_at_breach and (now.runs or now.follows) and now.is_broken:
        return None
    asked = {each.request for each in now.evidence}
    for rule in RULES:
        if (now.runs or rule in _TO_BEGIN) and (request := rule(now)) and request not in asked:
            return request
    return None


def grid_warnings(now: Standing) -> list[Note]:
    """If the extremes of the longest run are not as near as promised."""
    if not now.polishes:
        return []
    differs, may = now.disagreement(now.longest)
    if (error := max(differs, float(hidden_surges(now.longest.result).max()))) <= may:
        return []
    wording = (
        "the extremes may be out by {error}, as a finer grid than the step of {step} would take too long; shorten the "
        "duration, merge the shortest pipes, or give a `time_step`"
    )
    figures = {"error": Figure(error, "kPa", ".3g"), "step": Figure(now.longest.step, "s", ".3g")}
    return [warning("grid_not_converged", "", wording, **figures)]
