"""Simulate a scenario on a finer step, with probes of a study's own that are read at every step."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from network.declare.table import Array
from network.errors import InputError
from network.notes import Figure, Note, warning, within
from scenarios.declare.assembly import located, model_of, scenario_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.check import Check
from scenarios.evaluation.enquiry import Enquiry
from scenarios.evaluation.evaluate import Outcome, Progress, scenario_outcome, transient_result, warnings_in
from scenarios.evaluation.evidence import Why
from scenarios.evaluation.limits import judge
from scenarios.evaluation.next_run import ROUGH, Rigour
from transient.extremes import PROMISED, swing_of
from transient.model import Probe
from transient.results.sheet import sheet_of
from transient.results.stream import Stream
from transient.scenario import Scenario
from transient.start import steady_state

Reduce = Callable[[Array, Array], Array]  # from the probes' pressures and flows to the columns to keep
_AFFORDABLE_UPDATES, _AFFORDABLE_STEPS = 3e9, 4e5
_FOR_A_SLAM = 4  # how many times shorter than the affordable step one may be that resolves a fast event


class Rehearsal(NamedTuple):
    """What a scenario's ordinary runs tell of it."""

    name: str
    scenario: Scenario  # with any `auto` duration worked out
    duration: float
    first_step: float
    resolved_step: float  # at which no short pipe hides a surge
    travel_time: float  # of all pipes
    outcome: Outcome


class Recording(NamedTuple):
    step: float
    rows: Array  # one for each step, from time 0
    result: xr.Dataset  # its envelopes and notes; it may lack the histories
    checks: list[Check]
    doubt: Note | None  # if a short pipe may still hide a surge, or a place runs dry
    warnings: list[Note]


def in_scenario(note: Note, scenario: str) -> Note:
    return within(note, "scenario '{scenario}': {}", scenario=scenario)


class _Reducer(Stream):
    """Takes a file's place, so that histories too long for memory are neither thinned nor stored."""

    def __init__(self, reduce: Reduce) -> None:
        self.reduce = reduce
        self.blocks: list[Array] = []

    def write(self, variables: Mapping[Any, Any], first: int, count: int) -> None:
        self.blocks.append(self.reduce(variables["probe_pressure"].values, variables["probe_flow"].values))


def rehearse(case: CaseSpec, name: str, whole: bool = False) -> Rehearsal:
    """With `whole`, a scenario that would end while its extremes still grow is lengthened."""
    scenario = scenario_of(case, name)
    if whole and scenario.duration != "auto" and (scenario.events or model_of(case).acts_unprompted):
        with located(case, name):
            unbounded = Enquiry(model_of(case), scenario, case.limits).gather(
                ROUGH._replace(as_given=False, judges=False)
            )
        scenario = scenario.model_copy(update={"duration": max(scenario.duration, unbounded.duration)})
    outcome = scenario_outcome(case, name, scenario, histories=False)
    about = outcome.result.attrs
    duration = about["steps"] * about["time_step"] if scenario.duration == "auto" else scenario.duration
    timed = scenario.model_copy(update={"duration": duration})
    with located(case, name):
        runs = Enquiry(model_of(case), timed, case.limits).gather(Rigour(True, False, True, keeps=True, judges=False))
    first, travel = runs.evidence[0].step, float(runs.transient.travel_times.sum())
    resolved = min(each.step for each in runs.evidence if each.request.why in (Why.RUN, Why.RESOLVE))
    return Rehearsal(name, timed, duration, first, resolved, travel, outcome)


def refined_step(rehearsal: Rehearsal, wanted: float, floor: float) -> float:
    """A step that resolves fast events, divided to reach `wanted` while that costs seconds and stays above `floor`."""
    duration = rehearsal.duration
    floor = max(floor, math.sqrt(rehearsal.travel_time * duration / _AFFORDABLE_UPDATES), duration / _AFFORDABLE_STEPS)
    own = rehearsal.resolved_step if rehearsal.resolved_step >= floor / _FOR_A_SLAM else rehearsal.first_step
    # A whole divisor keeps the pipes' fit to the grid.
    return own / max(1, min(math.ceil(own / wanted - 1e-9), math.floor(own / floor)))


def _doubt(result: xr.Dataset) -> Note | None:
    hidden = np.nan_to_num(result["unresolved_surge"].values)
    if hidden.max() <= PROMISED * swing_of(sheet_of(result)):
        return None
    wording = (
        "{pipe} is too short for the step of {step}, and may hide a surge of {surge}; shorten the duration, or give a "
        "shorter time_step"
    )
    step, surge = Figure(result.attrs["time_step"], "s", ".3g"), Figure(hidden.max(), "kPa", ".3g")
    pipe = str(result["link"].values[hidden.argmax()])
    return warning("surge_unresolved", "", wording, pipe=pipe, step=step, surge=surge)


def _not_full(result: xr.Dataset, probes: Collection[Probe]) -> Note | None:
    if "was_part_full" not in result:
        return None
    pipes, chainage, was_dry = (result.variables[name].values for name in ("pipe", "chainage", "was_part_full"))
    for pipe in dict.fromkeys(probe.pipe for probe in probes):
        own, at = pipes == pipe, [probe.chainage for probe in probes if probe.pipe == pipe]
        if np.interp(at, chainage[own], was_dry[own]).any():
            wording = "{pipe} does not stay full there, and the loads of a moving surface are not computed"
            return warning("not_full", "", wording, pipe=str(pipe))
    return None


def _checks(case: CaseSpec, outcome: Outcome, result: xr.Dataset) -> list[Check]:
    """Those of the ordinary run, unless this finer one breaks a limit that held there."""
    broken = {check.limit for check in outcome.checks if check.verdict == "broken"}
    finer = [check for check in judge(result, case.limits) if not check.holds and check.limit not in broken]
    return [
        check for check in outcome.checks if not (check.holds and any(f.limit == check.limit for f in finer))
    ] + finer


def record(
    case: CaseSpec,
    rehearsal: Rehearsal,
    step: float,
    places: Sequence[tuple[str, float]],
    reduce: Reduce,
    progress: Progress | None,
) -> Recording:
    """`places` are pipes, with distances from their starts."""
    name, scenario = rehearsal.name, rehearsal.scenario.replace(time_step=step, record_interval=step)
    with located(case, name):
        conduits = steady_state(model_of(case), scenario).conduits
        probes = {str(n): Probe(pipe=pipe, chainage=conduits[pipe].origin + at) for n, (pipe, at) in enumerate(places)}
        reducer, tell = _Reducer(reduce), partial(progress, name) if progress else None
        result = transient_result(case, name, scenario, tell, stream=reducer, probes=probes)
        if not reducer.blocks:
            reducer.write(result.variables, 0, result.sizes["time"])
        rows = np.concatenate(reducer.blocks)
        if len(rows) != result.attrs["steps"] + 1:
            raise InputError(
                "has too many steps to record each one; shorten it, or give a longer time_step", ("duration",)
            )
    doubt = _not_full(result, probes.values()) or _doubt(result)
    notes = [in_scenario(note, name) for note in (*warnings_in(result), *filter(None, [doubt]))]
    checks = _checks(case, rehearsal.outcome, result)
    return Recording(step, rows, result.drop_dims("time", errors="ignore"), checks, doubt, notes)
