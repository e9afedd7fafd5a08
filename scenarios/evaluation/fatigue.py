"""The range of pressure over all routine scenarios together: a start's peak and a trip's trough make one cycle."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from network.declare.table import Array
from network.notes import warning
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.check import Check, in_doubt, remarked, worst_of
from scenarios.evaluation.evaluate import Judged
from scenarios.evaluation.margins import Margins, worst_of_places
from scenarios.evaluation.train import at_position
from transient.loading import loadings
from transient.results.cycles import Loading, allowed_range, count_cycles, life_note
from transient.results.sheet import declared_name
from transient.scenario import Scenario
from transient.simulation import Transient


class _Load(NamedTuple):
    """Of one scenario on one pipe."""

    chainage: Array
    high: Array
    low: Array
    loading: Loading


class Fatigue:
    """Each scenario is judged together with those before it."""

    def __init__(self, case: CaseSpec) -> None:
        self._case, self._loads, self._error = case, dict[str, list[_Load]](), 0.0

    def _together(self, scenario: Scenario, judged: Judged) -> Iterator[Check]:
        model, sheet = model_of(at_position(self._case, judged.position)), judged.sheet
        value, allowed = np.full((2, len(judged.sheet["pipe"])), np.nan)
        for name, loading in loadings(Transient(model, scenario)).items():
            own, loads = sheet["pipe"] == name, self._loads.setdefault(name, [])
            at, high, low = (sheet[key][own] for key in ("chainage", "pressure_max", "pressure_min"))
            loads.append(_Load(at, high, low, loading))
            if len(loads) == 1:
                continue
            highs, lows = zip(
                *([np.interp(at, each.chainage, p) for p in (each.high, each.low)] for each in loads), strict=True
            )
            value[own] = np.max(highs, axis=0) - np.min(lows, axis=0)
            limit = model.network.pipes[name].max_pressure_range or 0.0
            allowed[own] = allowed_range(limit, *count_cycles([each.loading for each in loads]))
        yield from worst_of_places("pressure_range", judged.sheet, Margins(value, allowed, True))

    def add(self, scenario: Scenario, judged: Judged) -> tuple[Check, ...]:
        if "pressure_range_allowed" not in judged.sheet:
            return judged.checks
        own = next(check for check in judged.checks if check.limit == "pressure_range")
        recorded = float((judged.sheet["pressure_max"] - judged.sheet["pressure_min"]).max())
        # Its own check may rest on a finer or a longer run than its envelopes.
        self._error += (own.error or 0.0) + max(own.value - recorded, 0.0)
        checks = []
        for found in self._together(scenario, judged):
            check = replace(found, time=own.time, error=self._error)
            check = remarked(check, warning("scenarios_together", "", "together with the scenarios before it"))
            narrow = warning(
                "within_grid_error", "", "the margin over all scenarios is less than their error; widen it"
            )
            checks.append(in_doubt(check, narrow) if abs(check.margin) < self._error else check)
        worst = worst_of(judged.checks, checks)
        # Sustained pulsation has no time, and counts its own cycles.
        return tuple(
            self._in_life(judged, each) if each.limit == "pressure_range" and each.time is not None else each
            for each in worst
        )

    def _in_life(self, judged: Judged, check: Check) -> Check:
        """With the cycles of all the scenarios so far, and the damage that they do."""
        pipes = model_of(at_position(self._case, judged.position)).network.pipes
        pieces = (name for name in self._loads if declared_name(judged.sheet, name) == check.place)
        pipe = min(pieces, key=lambda name: np.abs(self._loads[name][-1].chainage - (check.chainage or 0.0)).min())
        cycles = count_cycles([each.loading for each in self._loads[pipe]])
        return remarked(check, life_note(pipes[pipe].max_pressure_range, cycles, check.value))
