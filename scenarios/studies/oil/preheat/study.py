"""Find the cheapest preheat temperature for each month, within the pressure limits."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from network.errors import SolverError
from network.notes import Note, warning, within
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.builds.uncertain import in_a_list
from scenarios.evaluation.check import Check, all_hold
from scenarios.evaluation.evaluate import Outcome, Progress, steady_outcome, warnings_in
from scenarios.evaluation.trial import Variant
from scenarios.studies.analysis import Study, variable
from scenarios.studies.oil.preheat.keys import preheat_months
from scenarios.studies.oil.preheat.line import PreheatCost, PreheatedLine

_STEP, PRECISION = 2.5, 0.1  # K
_GOLDEN = (3 - math.sqrt(5)) / 2
_OF_SECOND_POINT = ("second_operating_point", "second_operating_point_unknown")
_CURVES = {
    "cost": ("cost", "J/kg", "price ratio times heat, plus pump work"),
    "heat": ("heat", "J/kg", "heat given to the oil"),
    "pump_work": ("work", "J/kg", "work at the pumps' shafts"),
    "peak_pressure": ("peak", "Pa", "highest gauge pressure needed"),
    "pressure_margin": ("margin", "Pa", "margin to the nearest pressure limit"),
    "arrival_temperature": ("arrival", "K", "temperature at the outlet"),
}


class BestPreheat(NamedTuple):
    """`decided_by` is `cost`, `pressure`, `heater` or `range`, or `none` where no temperature will do."""

    best: PreheatCost  # where none will do, the one that comes nearest
    decided_by: str
    limit: str | None
    cheapest: PreheatCost  # whatever the limits
    scan: list[PreheatCost]


def _descend(
    trials: list[PreheatCost], score: Callable[[PreheatCost], float], attempt: Callable[[float], PreheatCost]
) -> None:
    """Golden-section search about the best trial so far."""
    while True:
        trials.sort(key=lambda trial: trial.preheat)
        at = min(range(len(trials)), key=lambda index: score(trials[index]))
        gaps = [trials[other].preheat - trials[at].preheat for other in (at - 1, at + 1) if 0 <= other < len(trials)]
        if abs(gap := max(gaps, key=abs)) <= PRECISION:
            return
        trials.append(attempt(trials[at].preheat + _GOLDEN * gap))


def choose(attempt: Callable[[float], PreheatCost], lowest: float, highest: float) -> BestPreheat:
    """Wax gives the cost several valleys, so the whole range is scanned first."""
    count = max(math.ceil((highest - lowest) / _STEP - 1e-9), 2) + 1
    scan = [attempt(each) for each in np.linspace(lowest, highest, count).tolist()]
    trials = list(scan)

    def shortfall(trial: PreheatCost) -> float:
        return math.inf if trial.limit == "heater" else -trial.margin

    if not any(trial.holds for trial in trials):  # a window may be narrower than the scan's step
        _descend(trials, shortfall, attempt)
    for one, other in pairwise(list(trials)):  # the answer may lie on any edge of what is allowed
        while one.holds != other.holds and other.preheat - one.preheat > PRECISION / 2:
            trials.append(middle := attempt((one.preheat + other.preheat) / 2))
            one, other = (middle, other) if middle.holds == one.holds else (one, middle)
    if not any(trial.holds for trial in trials):
        nearest = min(trials, key=shortfall)
        return BestPreheat(nearest, "none", nearest.limit, min(trials, key=lambda trial: trial.cost), scan)
    _descend(trials, lambda trial: trial.cost if trial.holds else math.inf, attempt)
    _descend(trials, lambda trial: trial.cost, attempt)
    best = min((trial for trial in trials if trial.holds), key=lambda trial: trial.cost)
    cheapest = min(trials, key=lambda trial: trial.cost)
    if not cheapest.holds:
        barred = (trial for trial in trials if not trial.holds and trial.cost <= best.cost)
        limit = min(barred, key=lambda trial: abs(trial.preheat - best.preheat)).limit
        return BestPreheat(best, "heater" if limit == "heater" else "pressure", limit, cheapest, scan)
    return BestPreheat(best, "range" if best in (scan[0], scan[-1]) else "cost", None, best, scan)


def _checks(choice: BestPreheat, free: Outcome) -> list[Check]:
    """A pump that its controller slows has other bounds on its flow than at full speed, and `free` has judged them."""
    slowed = set(free.result["pump"].values[free.result["speed"].values < 1 - 1e-6])
    at_throughput = (check for check in choice.best.pump_flows if not check.holds and check.place not in slowed)
    return [*free.checks, *at_throughput]


def months_text(months: Iterable[str]) -> str:
    names = [month.capitalize() for month in months]
    return in_a_list(names)


class PreheatStudy(Study):
    """`choices` are by month. A month is `unsolved` if the line has no steady state with its pumps as declared."""

    name = "preheat"

    def __init__(self, case: CaseSpec, progress: Progress | None) -> None:
        self.line = line = PreheatedLine(case)
        self.choices: dict[str, BestPreheat] = {}
        self._checks: dict[str, list[Check]] = {}
        self._notes: dict[str, list[Note]] = {}
        for done, month in enumerate(months := preheat_months(line.keys)):
            if progress:
                progress("preheat", done / len(months))
            self.choices[month] = choose(partial(line, month), line.keys.lowest, line.keys.highest)
            self._judge(month)
        self.checks = [(month, check) for month, own in self._checks.items() for check in own]
        self.failed = [month for month, choice in self.choices.items() if not choice.best.holds]
        self.unsolved = [month for month in months if month not in (*self.failed, *self._checks)]
        self.verdict = "broken" if self.failed else "not_established" if self.unsolved else "holds"

    def _judge(self, month: str) -> None:
        """The trials impose the flow. Left to its own pumps and controllers, the line may settle elsewhere."""
        choice = self.choices[month]
        notes = self._notes[month] = list(choice.best.warnings)
        if choice.decided_by == "range":
            wording = "the cheapest preheat is at an end of the range: a wider range may hold a cheaper one"
            notes.append(warning("end_of_range", "", wording))
        if not choice.best.holds:
            return
        try:
            free = steady_outcome(self.line.variant(month, choice.best.preheat))
        except SolverError as error:
            wording = "the line could not be solved with its pumps as declared: {why}"
            notes.append(warning("trials_failed", "", wording, why=str(error)))
            return
        self._checks[month] = _checks(choice, free)
        self.answered = [*self.answered, Variant(self.line.variant(month, choice.best.preheat), scenarios={})]
        notes += [note for note in warnings_in(free.result) if note.code in _OF_SECOND_POINT]
        for check in free.checks:
            if not check.holds:
                wording = f"with its pumps and controllers as declared, the line breaks its {check.limit} limit"
                notes.append(warning("declared_pumps_break_limit", "", wording))

    def warnings(self) -> Iterator[Note]:
        """Each kind once, with the figures of the first of its months."""
        kinds: dict[tuple[str, ...], tuple[Note, dict[str, None]]] = {}
        for month, notes in self._notes.items():
            for note in notes:
                words = (each for each in note.figures.values() if isinstance(each, str))
                kinds.setdefault((note.code, note.source, note.wording, *words), (note, {}))[1][month] = None
        return (within(note, "{months}: {}", months=months_text(months)) for note, months in kinds.values())

    def _figures(self, month: str) -> dict[str, Any]:
        best, decided_by, limit, cheapest, _ = self.choices[month]
        found = {"temperature": best.preheat} | {name: float(getattr(best, key[0])) for name, key in _CURVES.items()}
        holds = month in self._checks and all_hold(self._checks[month])
        values = found if best.holds else dict.fromkeys(found) | {"pressure_margin": found["pressure_margin"]}
        verdict = {"holds": holds, "decided_by": decided_by, "limit": limit}
        return verdict | values | {"cheapest_without_limits": cheapest.preheat}

    def figures(self) -> dict[str, Any]:
        return {"months": {month: self._figures(month) for month in self.choices}}

    def dataset(self) -> xr.Dataset:
        scans, grid = [choice.scan for choice in self.choices.values()], ("month", "preheat")
        variables = {
            name: variable(grid, [[getattr(trial, key) for trial in scan] for scan in scans], units, words)
            for name, (key, units, words) in _CURVES.items()
        }
        allowed = [[int(trial.holds) for trial in scan] for scan in scans]
        variables["allowed"] = variable(grid, allowed, "1", "1 where the limits hold")
        best = [choice.best.preheat if choice.best.holds else math.nan for choice in self.choices.values()]
        variables["best"] = variable("month", best, "K", "cheapest allowed preheat")
        preheat = variable("preheat", [trial.preheat for trial in scans[0]], "K", "preheat temperature")
        return xr.Dataset(variables, {"month": list(self.choices), "preheat": preheat})
