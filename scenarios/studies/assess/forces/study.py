"""The unbalanced force on each straight run, as the rate at which its liquid loses momentum."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from network.declare.table import Array
from network.errors import InputError
from network.notes import Figure, Note, warning
from network.steady.state import SteadyState
from scenarios.declare.assembly import located, model_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.cavities import has_cavities
from scenarios.evaluation.check import WORST_FIRST, Verdict
from scenarios.evaluation.evaluate import Progress
from scenarios.evaluation.trial import Variant
from scenarios.studies.analysis import Study
from scenarios.studies.assess.forces.keys import runs_between_bends
from scenarios.studies.assess.pieces import Piece, pieces_of
from scenarios.studies.assess.recording import Recording, Rehearsal, in_scenario, record, refined_step, rehearse
from transient.grid.layout import Grid
from transient.grid.time_step import Resolution, check_size
from transient.start import steady_state

LEAST_REACHES = 4  # the grid spreads a front over up to three, so a shorter run never holds all of it
_WANTED_REACHES = 8
_PIPE_REACHES = 50  # so that fitting a pipe to the grid changes its wave speed by 1 % at most
_GOOD_FIT = 0.02
_AFFORDABLE_READINGS, _AFFORDABLE_PROBES = 5e7, 4000


def _quadrature(piece: Piece, grid: Grid) -> tuple[Array, Array]:
    """Distances, and the weights that turn volume flows there into momentum.

    Every grid point is among them: between sparser probes a front would pass unseen, and then arrive as a spike.
    """
    conduit, spans = grid.steady.conduits[piece.pipe], grid.spans[grid.steady.port_index[piece.pipe]]
    points = np.interp(np.arange(spans + 1) / spans, conduit.travel_fraction, conduit.distance)
    at = np.concatenate([[piece.start], points[(points > piece.start) & (points < piece.end)], [piece.end]])
    return at, np.convolve(np.diff(at), [0.5, 0.5]) * np.interp(at, conduit.distance, conduit.densities)


def _step(rehearsal: Rehearsal, steady: SteadyState, travel: Array, pipes: set[str]) -> float:
    shortest_pipe = min(steady.conduits[pipe].travel_time for pipe in pipes)
    wanted, total = min(travel.min() / _WANTED_REACHES, shortest_pipe / _PIPE_REACHES), travel.sum()
    floor = max(math.sqrt(total * rehearsal.duration / _AFFORDABLE_READINGS), total / _AFFORDABLE_PROBES)
    return refined_step(rehearsal, float(wanted), float(floor))


def _warnings(runs: Mapping[str, list[Piece]], grid: Grid, recording: Recording) -> Iterator[Note]:
    for run, pieces in runs.items():
        longest = max(pieces, key=lambda piece: piece.end - piece.start).pipe
        reaches = grid.fit.reaches[grid.steady.port_index[longest]]
        if reaches and (misfit := abs(grid.steady.conduits[longest].travel_time / (reaches * grid.dt) - 1)) > _GOOD_FIT:
            wording = (
                "the grid changes the wave speed in '{run}' by {misfit}, and the force of a sharp front with it; give "
                "a shorter `time_step`"
            )
            yield warning("wave_speed_adjusted", "", wording, run=run, misfit=Figure(misfit, form=".0%"))
    if has_cavities(recording.result):
        wording = (
            "the column separates. The fronts that follow a collapse are as sharp as the grid allows, so their forces "
            "are only a guide"
        )
        yield warning("forces_after_collapse", "", wording)


class ForceHistory:
    """`force` is by time and run, and `reaches` by run."""

    def __init__(self, case: CaseSpec, name: str, runs: Mapping[str, list[Piece]], progress: Progress | None) -> None:
        rehearsal = rehearse(case, name, whole=bool(case.forces and case.forces.max_force))
        with located(case, name):
            steady = steady_state(model_of(case), rehearsal.scenario)
            travel = np.array([sum(piece.travel_time(steady) for piece in pieces) for pieces in runs.values()])
            step = _step(rehearsal, steady, travel, {piece.pipe for pieces in runs.values() for piece in pieces})
            check_size(np.array([each.travel_time for each in steady.conduits.values()]), step, rehearsal.duration)
        grid = Grid(steady, Resolution(step, step, rehearsal.scenario.wave_speed_tolerance))
        places: list[tuple[str, float]] = []
        parts, firsts = [], []
        for pieces in runs.values():
            firsts.append(len(places))
            for piece in pieces:
                distances, part = _quadrature(piece, grid)
                places += [(piece.pipe, at) for at in distances.tolist()]
                parts.append(part)
        weights = np.concatenate(parts)
        recording = record(
            case, rehearsal, step, places, lambda _, flow: np.add.reduceat(flow * weights, firsts, axis=1), progress
        )
        # Each difference is the mean force over a step, so it belongs to the step's middle.
        self.force = -np.diff(recording.rows, axis=0, prepend=recording.rows[:1]) / step + 0.0
        self.time = np.maximum(np.arange(len(self.force)) - 0.5, 0.0) * step
        self.step, self.reaches = step, travel / step
        # The factor by which the grid may understate the force of a sharp front.
        self.shortfall = np.maximum(LEAST_REACHES / self.reaches, 1.0)
        self.checks, self.is_resolved = recording.checks, recording.doubt is None
        self.warnings = [*recording.warnings, *(in_scenario(note, name) for note in _warnings(runs, grid, recording))]


class Peak(NamedTuple):
    force: float  # with its sign
    time: float
    scenario: str
    bound: float  # the size that it may have, where the grid is too coarse for the run; otherwise its own


class ForceStudy(Study):
    name = "forces"
    reads = ("scenarios",)

    def __init__(self, case: CaseSpec, progress: Progress | None) -> None:
        if (keys := case.forces) is None:
            cause = "this key is required: give the straight `runs`, or the chainages of the `bends`"
            raise InputError(cause, ("forces",))
        if not case.scenarios:
            raise InputError("give at least one: steady flow puts no unbalanced force on a run", ("scenarios",))
        unnamed = runs_between_bends(keys)
        pieces = {name: pieces_of(case, extent, ("forces",)) for name, extent in unnamed.items()}
        pieces |= {name: pieces_of(case, extent, ("forces", "runs", name)) for name, extent in keys.runs.items()}
        self.runs, self.max_force = unnamed | keys.runs, keys.max_force
        self.scenarios = {name: ForceHistory(case, name, pieces, progress) for name in case.scenarios}
        self.checks = [(name, check) for name, each in self.scenarios.items() for check in each.checks]
        self.answered = [Variant(case, scenarios=case.scenarios)]
        self.is_resolved = all(each.is_resolved for each in self.scenarios.values())
        self.peaks = {run: self._peak(run) for run in self.runs}
        self.verdicts = {run: self._verdict(peak) for run, peak in self.peaks.items()}
        self.verdict = min(self.verdicts.values(), key=WORST_FIRST.index)

    def peak_in(self, run: str, scenario: str) -> Peak:
        found, column = self.scenarios[scenario], list(self.runs).index(run)
        sizes = np.abs(found.force[:, column])
        at = int(np.argmax(sizes >= sizes.max() * (1 - 1e-9)))  # the start of a plateau
        force = float(found.force[at, column])
        return Peak(force, float(found.time[at]), scenario, abs(force) * float(found.shortfall[column]))

    def _peak(self, run: str) -> Peak:
        peaks = [self.peak_in(run, scenario) for scenario in self.scenarios]
        force, time, scenario, _ = max(peaks, key=lambda peak: abs(peak.force))
        return Peak(force, time, scenario, max(peak.bound for peak in peaks))

    def _verdict(self, peak: Peak) -> Verdict:
        allowed = np.inf if self.max_force is None else self.max_force
        if abs(peak.force) > allowed:
            return "broken"
        return "holds" if self.is_resolved and peak.bound <= allowed else "not_established"

    def figures(self) -> dict[str, Any]:
        runs: dict[str, dict[str, Any]] = {}
        for column, (run, extent) in enumerate(self.runs.items()):
            peak, verdict = self.peaks[run], self.verdicts[run]
            runs[run] = {"from": extent.from_, "to": extent.to, "holds": verdict == "holds", "peak_force": peak.force}
            runs[run] |= {"time": peak.time, "scenario": peak.scenario, "peak_bound": peak.bound, "verdict": verdict}
            runs[run]["scenarios"] = {
                name: {"peak_force": own.force, "time": own.time, "reaches": float(found.reaches[column])}
                for name, found in self.scenarios.items()
                for own in [self.peak_in(run, name)]
            }
        return {"runs": runs, "time_steps": {name: found.step for name, found in self.scenarios.items()}}

    def dataset(self) -> xr.Dataset:
        """Scenarios differ in their steps, so the shorter ones end in NaN."""
        time = np.full((len(self.scenarios), max(len(each.time) for each in self.scenarios.values())), np.nan)
        force = np.full((*time.shape, len(self.runs)), np.nan)
        for index, found in enumerate(self.scenarios.values()):
            time[index, : len(found.time)], force[index, : len(found.time)] = found.time, found.force
        variables = {
            "force": (("scenario", "step", "run"), force, {"units": "N"}),
            "peak_force": ("run", [peak.force for peak in self.peaks.values()], {"units": "N"}),
        }
        labels = {"scenario": list(self.scenarios), "run": list(self.runs)}
        return xr.Dataset(variables, {**labels, "time": (("scenario", "step"), time, {"units": "s"})})

    def warnings(self) -> Iterator[Note]:
        wording = (
            "'{run}' is only {reaches} reaches long at a step of {step}, so a sharp front could give up to {bound} in "
            "place of {force}; shorten the duration, or give a `time_step` of {needed}"
        )
        for name, each in self.scenarios.items():
            for run, reaches in zip(self.runs, each.reaches, strict=True):
                if reaches < LEAST_REACHES:
                    peak = self.peak_in(run, name)
                    figures = {
                        "reaches": Figure(reaches, form=".2g"),
                        "step": Figure(each.step, "s", ".3g"),
                        "bound": Figure(peak.bound, "kN", ".2f"),
                        "force": Figure(abs(peak.force), "kN", ".2f"),
                        "needed": Figure(reaches * each.step / (LEAST_REACHES + 1), "s", ".2g"),
                    }
                    yield in_scenario(warning("run_too_short_for_grid", "", wording, run=run, **figures), name)
            yield from each.warnings
