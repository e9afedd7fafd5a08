"""The grids that a scenario may be run on: the first, a coarse one to follow it on, and finer and coarser ones."""

import math

import numpy as np

from network.errors import InputError
from transient.extremes import AGREEMENT, has_parted, hidden_surges, swing_of
from transient.grid import time_step
from transient.grid.time_step import Resolution
from transient.logic.events import length_of_event
from transient.results.sheet import Sheet
from transient.simulation import Transient

FIT_TOLERANCE = 0.02  # an adjusted wave speed changes the column's inertia as much, and two grids may share the error
_CLOSE_FIT = 0.004  # pipes that ring together are out of tune by more
_FEW_REACHES = 32
FINER = 1.45  # times; a grid that gains less on another tells nothing new
_CAVITY_COST = 3  # times the work without one
_FOLLOWED_REACHES, _POCKET_REACHES = (50, 400), 40  # in the whole network
_HASTY_REACHES, _BRIEF_WORK = 100, 1.5e7  # the fewest, where more would take over so many nanoseconds
_FOLLOWED_SAMPLES = 5  # in the quickest motion
_SLOW = 8  # times coarser, for what is left once the waves have gone


def busy_time(transient: Transient) -> float:
    """When the scenario's own orders are carried out."""
    return max((event.at + length_of_event(event) for event in transient.scenario.events), default=0.0)


def _check_events_in_reach(transient: Transient, step: float, duration: float) -> None:
    """A run that is too long only because of one event is refused at that event."""
    points = max(float(transient.travel_times.sum()) / step, 1.0)
    farthest = step * min(time_step.MOST_STEPS, time_step.MOST_UPDATES / points)
    for index, event in enumerate(transient.scenario.events) if points <= time_step.MOST_POINTS else ():
        if farthest < (ends := event.at + length_of_event(event)) <= duration and transient.period < farthest:
            what = f"it begins at {event.at:g} s" if event.at > farthest else f"it ends at {ends:g} s"
            cause = f"{what}, and a run with steps of {step:.3g} s can last {farthest:.3g} s at most"
            place = ("events", index, "at") if event.at > farthest else ("events", index)
            raise InputError(f"{cause}; times count from the start of the scenario", place)


def first_grid(transient: Transient, duration: float, given: float | None = None) -> Resolution:
    """With the `given` step, or one that suits the main pipes and the quickest motion."""
    times = transient.travel_times
    step = given or time_step.choose(times, duration, transient.quickest[0], transient.longest_step)
    _check_events_in_reach(transient, step, duration)
    time_step.check_size(times, step, duration)
    reach = given or max(step, float(times.sum()) / time_step.LONG_REACHES[0])
    return Resolution(step, reach, transient.scenario.wave_speed_tolerance)


def following_grid(transient: Transient, step: float) -> Resolution:
    """With at most this step."""
    times, step = transient.travel_times, min(step, transient.longest_step)
    step = time_step.dividing(times, step, FIT_TOLERANCE, step / FINER)
    return Resolution(step, max(step, float(times.sum()) / time_step.LONG_REACHES[0]), FIT_TOLERANCE)


def coarse_step(transient: Transient, work: float, is_hasty: bool = False) -> float:
    """One on which the scenario can be followed to its end. For a search, a long line makes do with fewer reaches."""
    total, (fewest, most) = float(transient.travel_times.sum()), _FOLLOWED_REACHES
    step = max(min(total / fewest, transient.quickest[0] / _FOLLOWED_SAMPLES), total / most)
    step = min(step, longest := time_step.main_travel_time(transient.travel_times) / 4)
    cost = transient.work(Resolution(step, step, FIT_TOLERANCE), busy_time(transient) + 4 * transient.period)
    hasty = min(step * cost / _BRIEF_WORK, total / _HASTY_REACHES, longest) * is_hasty
    return max(step * max(cost / (_SLOW * work), 1.0), hasty)


def slow_step(transient: Transient, result: Sheet) -> float:
    """One on which to go on from this result, with the reaches that any pocket needs."""
    step, times = result.attrs["time_step"], transient.travel_times
    if "was_part_full" not in result:
        return _SLOW * step
    elastic = times[result["reaches"][: len(times)] > 0]
    return max(step, min(_SLOW * step, times.sum() / _POCKET_REACHES, elastic.min(initial=math.inf) / 2))


def draining_step(transient: Transient, result: Sheet) -> float:
    """One that gives reaches to every lumped pipe in which a surface should have moved."""
    if "unresolved_level" not in result:
        return math.inf
    hidden = result["unresolved_level"][: len(transient.travel_times)] > AGREEMENT * swing_of(result)
    return float(transient.travel_times[hidden].min(initial=math.inf)) / 2


def resolving_step(transient: Transient, result: Sheet, swing: float) -> float:
    """One with which no pipe hides a surge; infinite if none does.

    What a kink hides falls with the step. What a jump hides does not, until the pipe has a reach.
    """
    hidden, step = hidden_surges(result) / (AGREEMENT * swing), result.attrs["time_step"]
    times, hidden = transient.travel_times[hidden > 1], hidden[hidden > 1]
    wanted = np.maximum(step / np.maximum(FINER * hidden, 2.0), np.minimum(times, step / 2))
    return float(np.where(wanted < 2 * times, np.minimum(times, wanted), wanted).min(initial=math.inf))


def witness_step(result: Sheet) -> float:
    """One that would show the faults which a coarser grid shares with this one; infinite if it has none.

    In a pipe with few reaches the steps may miss a peak, and so may those of half the length, which include them.
    Pipes that ring together may also be out of tune.
    """
    reaches, misfit, step = result["reaches"], np.abs(result["wave_speed_adjustment"]), result.attrs["time_step"]
    if ((reaches > 0) & (reaches < _FEW_REACHES)).any():
        return step / 3
    return step / 2 if (misfit[reaches > 1] > _CLOSE_FIT).any() else math.inf


def finer_grid(
    transient: Transient, now: Resolution, result: Sheet, step: float, duration: float, work: float
) -> Resolution | None:
    """With about that step, or else the finest within the `work`. None if that is hardly finer than `now`."""
    times, is_parted = transient.travel_times, has_parted(result)
    longest, shortest = (float(times.sum()) / reaches for reaches in time_step.LONG_REACHES)
    reach = min(now.reach / 2 if is_parted else min(max(now.reach / 2, shortest), now.reach), longest)
    tolerance = min(now.tolerance, FIT_TOLERANCE)
    cost = transient.work(Resolution(step, max(step, reach), tolerance), duration) * (_CAVITY_COST if is_parted else 1)
    least = max(float(times.sum()) / time_step.MOST_POINTS, duration / time_step.MOST_STEPS)
    if work <= 0 or (step := max(step * max(cost / work, 1.0), least)) > now.step / FINER:
        return None
    step = time_step.dividing(times, step, tolerance, max(step * max(3 * cost / work, 0.25), least))
    return Resolution(step, max(step, reach), tolerance)


def better_fitted(grid: Resolution) -> Resolution:
    """So that the next grid does not share the misfit of this one."""
    return grid._replace(tolerance=min(grid.tolerance, max(min(grid.tolerance, FIT_TOLERANCE) / 2.5, _CLOSE_FIT)))


def coarser_grid(transient: Transient, now: Resolution, times: float) -> Resolution:
    step = time_step.dividing(transient.travel_times, times * now.step, now.tolerance, times / 2 * FINER * now.step)
    return Resolution(step, max(step, times * now.reach), now.tolerance)
