"""Lay a log over a simulated history, and tell how well the two agree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from network.constants import GRAVITY
from network.declare.table import Array
from network.errors import InputError
from network.notes import Figure, warning
from scenarios.declare.assembly import located, model_of, scenario_of
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.measurements import Measurement
from scenarios.evaluation.check import Check, in_doubt
from scenarios.evaluation.run import RunResults
from transient.logic.signals import Signal, history, source_of
from transient.service import in_service

FEWEST_READINGS = 3
MOST_MISFIT = 0.2  # of the log's standard deviation, beyond its noise
MOST_SCATTER = 0.5  # the same with its noise, as which a slow log's misfit can pass
MOST_MISSED = 0.15  # of the log's swing, by which its extremes may lie beyond the simulated ones
_MOST_SLOTS, _SLOTS_IN_RUN = 2**21, 4000  # of time, in which an offset is searched for
_LEAST_OVERLAP = 0.25  # of the most readings that any offset puts within the run
_PERFECT = 1e-3  # a closer match than this says no more about an offset
_SIDES = {"surge": 1, "min_pressure": -1, "suction": -1, "vapour": -1, "collapse": -1}  # on which each limit lies
_PARTS = 100  # of a log; no reading stands for more than one of them, unless all do


class Trace(NamedTuple):
    """A signal against time."""

    times: Array
    values: Array

    def at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.values)

    def between(self, first: float, last: float) -> "Trace":
        kept = slice(np.searchsorted(self.times, first), np.searchsorted(self.times, last, "right"))
        return Trace(self.times[kept], self.values[kept])

    def weights(self) -> Array:
        """The share of the time that each reading stands for, so that a burst of them does not outvote the rest."""
        steps = np.diff(self.times)
        steps = np.minimum(steps, max(np.median(steps), np.ptp(self.times) / _PARTS))
        spans = np.append(steps[0], steps) + np.append(steps, steps[-1])
        return spans / spans.sum()


def deviation(values: Array, weights: Array) -> float:
    return math.sqrt(weights @ (values - weights @ values) ** 2)


def scenario_name(case: CaseSpec, measurement: Measurement) -> str:
    return measurement.scenario or next(iter(scenarios_of(case)))


def check_measurements(case: CaseSpec) -> None:
    """A study may drop a scenario or a device, so this is no part of a case's own validation."""
    for name, each in case.measurements.items():
        with located(case):
            model, key = model_of(case), "scenario"
            try:
                scenario, key = scenario_of(case, each.scenario), "signal"
                source_of(in_service(model, scenario)[0], Signal.read(each.signal))
                key, log = "log", Trace(*each.log.columns)
                last = math.inf if scenario.duration == "auto" else scenario.duration
                if each.offset != "auto" and len(log.between(each.offset, each.offset + last).times) < FEWEST_READINGS:
                    cause = f"it runs from {log.times[0]:g} s to {log.times[-1]:g} s, and has too few readings within "
                    raise InputError(cause + "the scenario; give its `start`, or the `offset` of its clock, or `auto`")
            except InputError as error:
                raise error.within("measurements", name, key) from None


def clocks_of(case: CaseSpec) -> list[list[str]]:
    """The measurements whose offset is to be found, in groups that one logger timed."""
    groups: dict[object, list[str]] = {}
    for name, each in case.measurements.items():
        if each.offset == "auto":
            clock = scenario_name(case, each), each.log.source or name, each.log.options.get("start")
            groups.setdefault(clock, []).append(name)
    return list(groups.values())


def _matches(log: Trace, simulated: Array, first: float, slot: float, count: int) -> Array:
    """For each shift by whole slots, the readings that overlap times the logarithm of how closely they match.

    The match is Lin's concordance about the means, 2 cov(x, y)/(var x + var y). Two quiet stretches have none.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    slots = np.rint((log.times - first) / slot).astype(np.int64)
    filled = np.bincount(slots, minlength=count)
    read = np.bincount(slots, log.values - log.values.mean(), count) / np.maximum(filled, 1)
    simulated, size = simulated - simulated.mean(), next_fast_len(total := count + len(simulated) - 1, real=True)
    of_log = rfft([filled > 0, read, read**2], size)
    of_run = rfft([np.ones(len(simulated)), simulated[::-1], simulated[::-1] ** 2], size)
    n, x, xx, y, yy, xy = irfft(of_log[[0, 1, 2, 0, 0, 1]] * of_run[[0, 0, 0, 1, 2, 1]], size)[:, :total]
    n = np.maximum(np.rint(n), 1)
    round_off = 1e-9 * (read @ read + simulated @ simulated) + 1e-300
    concordance = 2 * (xy - x * y / n) / (np.maximum(xx - x**2 / n + yy - y**2 / n, 0) + round_off)
    matches = -n * np.log(1 + _PERFECT - concordance.clip(-1, 1))
    return np.where(n >= _LEAST_OVERLAP * n.max(), matches, -1e9)


def rough_offset(pairs: Sequence[tuple[Trace, Trace]]) -> tuple[float, float]:
    """Of logs on one clock, each with its simulated history: the best of all offsets, and how far it may be out."""
    first, last = min(log.times[0] for log, _ in pairs), max(log.times[-1] for log, _ in pairs)
    times = pairs[0][1].times
    slot = max(times[1], times[-1] / _SLOTS_IN_RUN, (last - first) / _MOST_SLOTS)
    even, count = np.arange(0, times[-1], slot), int(np.rint((last - first) / slot)) + 1
    matches = sum(_matches(log, simulated.at(even), first, slot, count) for log, simulated in pairs)
    return float(first + (np.argmax(matches) - len(even) + 1) * slot), float(slot)


def best_offset(pairs: Sequence[tuple[Trace, Trace]]) -> float:
    from scipy.optimize import minimize_scalar

    rough, slot = rough_offset(pairs)
    parts = [(log.between(rough, rough + simulated.times[-1]), simulated) for log, simulated in pairs]
    parts = [(log, simulated) for log, simulated in parts if len(log.times) >= FEWEST_READINGS and np.ptp(log.values)]

    def misfit(shift: float) -> float:
        errors = [(each.at(log.times - rough - shift) - log.values, log.values) for log, each in parts]
        return sum(float(np.var(error) / np.var(readings)) for error, readings in errors)

    return rough + float(minimize_scalar(misfit, bounds=(-slot, slot), options={"xatol": slot / 1000}).x)


@dataclass(frozen=True, eq=False)
class Agreement:
    """A log beside its simulated history, in SI units. An error is the simulated less the measured."""

    scenario: str
    """In which it was measured."""
    signal: str
    """As the case names it."""
    offset: float
    """The log's time when the scenario's is 0."""
    peak_error: float
    """Of the highest value, with the history taken at the log's own times."""
    trough_error: float
    """The same of the lowest value."""
    timing_error: float | None
    """Of the first front, where it passes half of the log's largest change. None if either has no such front."""
    rms_error: float
    """The root of the mean square."""
    mean_error: float
    """Over time."""
    misfit: float
    """The root mean square error beyond noise and the zero's accuracy, as a share of the log's standard deviation."""
    fault: str
    """Why the two do not agree. It is empty if they do."""
    time: Array = field(repr=False)
    """Of each reading that was compared, on the scenario's clock."""
    measured: Array = field(repr=False)
    """The readings."""
    simulated: Array = field(repr=False)
    """The history at those times."""


def _noise(values: Array) -> float:
    """The standard deviation of white noise, from second differences. Their median passes over fronts."""
    return float(np.median(np.abs(np.diff(values, 2)))) / (0.6745 * math.sqrt(6))


def _passes(times: Array, change: Array, level: float) -> float | None:
    """When the change first passes the level, which may be negative."""
    if not (at := int(np.argmax(change / level >= 1))):
        return None
    return float(np.interp(1.0, change[at - 1 : at + 1] / level, times[at - 1 : at + 1]))


def _timing_error(times: Array, measured: Array, simulated: Array, least: float) -> float | None:
    change = measured - measured[0]
    if (half := float(np.abs(change).max()) / 2) <= least:
        return None
    level = math.copysign(half, change[np.argmax(np.abs(change) >= half)])
    ours, theirs = _passes(times, simulated - simulated[0], level), _passes(times, change, level)
    return None if ours is None or theirs is None else ours - theirs


def _without_glitches(values: Array) -> Array:
    """The middle one of each three."""
    return np.median([values[:-2], values[1:-1], values[2:]], axis=0)


def _judged(measured: Array, simulated: Array, weights: Array, noise: float, doubt: float) -> tuple[float, str]:
    """The misfit, and any fault. `doubt` is how far the instrument's zero may be out."""
    simulated = simulated - np.clip(weights @ (simulated - measured), -doubt, doubt)
    rms, scale = math.sqrt(weights @ (simulated - measured) ** 2), deviation(measured, weights)
    is_steady = deviation(simulated, weights) <= MOST_MISFIT * max(scale, doubt / 100)
    if is_steady:  # then only the level counts, unless the log moves by more than its instrument can tell
        scale = max(scale, doubt / MOST_MISFIT)
    scale = max(scale, 1e-12)
    misfit = math.sqrt(max(rms**2 - noise**2, 0.0)) / scale
    if misfit > MOST_MISFIT or (rms > MOST_SCATTER * scale and not is_steady):
        return (
            misfit,
            f"the error is {100 * (misfit if misfit > MOST_MISFIT else rms / scale):.0f} % of the log's own variation",
        )
    ours, theirs = _without_glitches(simulated), _without_glitches(measured)
    missed = max(theirs.max() - ours.max(), ours.min() - theirs.min())
    if missed > 3 * noise + max(MOST_MISSED * np.ptp(theirs), doubt):
        return (
            misfit,
            f"the log swings beyond the simulation by {100 * missed / max(np.ptp(theirs), scale):.0f} % of its range",
        )
    return misfit, ""


def agreement(case: CaseSpec, measurement: Measurement, result: Trace, offset: float) -> Agreement | None:
    """None if the two hardly overlap."""
    log = Trace(*measurement.log.columns).between(offset, offset + result.times[-1])
    if len(log.times) < FEWEST_READINGS:
        return None
    times, measured, weights = log.times - offset, log.values, log.weights()
    errors = (simulated := result.at(times)) - measured
    noise = min(_noise(errors), _noise(measured))
    doubt = measurement.accuracy * float(np.abs(measured).max())
    misfit, fault = _judged(measured, simulated, weights, noise, doubt)
    return Agreement(
        scenario_name(case, measurement),
        measurement.signal,
        offset,
        float(simulated.max() - measured.max()),
        float(simulated.min() - measured.min()),
        _timing_error(times, measured, simulated, 4 * noise),
        math.sqrt(weights @ errors**2),
        float(weights @ errors),
        misfit,
        fault,
        times,
        measured,
        simulated,
    )


class Overlay(NamedTuple):
    """By the names of the measurements."""

    histories: Mapping[str, Trace]
    agreements: Mapping[str, Agreement]


def overlay(case: CaseSpec, histories: Mapping[str, Trace], offsets: Mapping[str, float]) -> Overlay:
    """`offsets` are for those that the case leaves `auto`."""
    found = {}
    for name, simulated in histories.items():
        each = case.measurements[name]
        if compared := agreement(case, each, simulated, offsets[name] if each.offset == "auto" else each.offset):
            found[name] = compared
    return Overlay(histories, found)


def overlay_of_run(run: RunResults) -> Overlay:
    """Of the measurements whose scenario was simulated and has their signal."""
    case, histories = run.case, {}
    for name, each in case.measurements.items():
        outcome = run.scenarios.get(scenario_name(case, each))
        if outcome and outcome.result.sizes.get("time", 0) > 1:
            try:
                values = history(model_of(case), Signal.read(each.signal), outcome.result)
            except (InputError, KeyError, ValueError):  # a design may have done away with the device
                continue
            histories[name] = Trace(outcome.result["time"].values, values)
    offsets: dict[str, float] = {}
    for names in ([name for name in group if name in histories] for group in clocks_of(case)):
        pairs = [(Trace(*case.measurements[name].log.columns), histories[name]) for name in names]
        offsets |= dict.fromkeys(names, best_offset(pairs)) if pairs else {}
    return overlay(case, histories, offsets)


def agreement_data(found: Agreement) -> dict[str, object]:
    """For the summary."""
    data: dict[str, object] = {key: each for key, each in vars(found).items() if not isinstance(each, np.ndarray)}
    for side, values in (("measured", found.measured), ("simulated", found.simulated)):
        highest = {"max": float(values.max()), "time_of_max": float(found.time[values.argmax()])}
        data[side] = highest | {"min": float(values.min()), "time_of_min": float(found.time[values.argmin()])}
    return data | {"readings": len(found.time), "agrees": not found.fault}


def _against_log(check: Check, name: str, found: Agreement, accuracy: float) -> Check:
    """A margin is worth nothing where the real line went further beyond the simulation than that."""
    if not check.holds or check.limit not in _SIDES:
        return check
    side, doubt = _SIDES[check.limit], accuracy * np.abs(found.measured).max() + 3 * _noise(found.measured)
    measured, simulated = ((side * _without_glitches(each)).max() for each in (found.measured, found.simulated))
    margin = check.margin if check.usual_margin is None else check.usual_margin
    if measured - doubt - simulated <= margin or not (found.fault or measured - doubt > side * check.allowed):
        return check
    wording = (
        "the log {log} goes {beyond} beyond the simulation, which is more than the margin; calibrate the case, or "
    )
    wording += "put what was not there in that scenario's `out_of_service`"
    return in_doubt(
        check, warning("log_beyond_margin", "", wording, log=name, beyond=Figure(measured - simulated, "kPa"))
    )


def against_logs(run: RunResults) -> RunResults:
    """With each limit on pressure in doubt that a log of a pressure or a head contradicts."""
    outcomes = dict(run.scenarios)
    for name, found in overlay_of_run(run).agreements.items():
        outcome, (place, quantity) = outcomes[found.scenario], Signal.read(found.signal)
        if quantity == "head":
            as_pressure = history(model_of(run.case), Signal(place, "pressure"), outcome.result)
            simulated = np.interp(found.time, outcome.result["time"].values, as_pressure)
            weight = GRAVITY * float(outcome.result["density"].mean())
            found = replace(
                found, measured=simulated + weight * (found.measured - found.simulated), simulated=simulated
            )
        if quantity in ("pressure", "head"):
            checks = (_against_log(each, name, found, run.case.measurements[name].accuracy) for each in outcome.checks)
            outcomes[found.scenario] = replace(outcome, checks=tuple(checks))
    return replace(run, scenarios=outcomes)
