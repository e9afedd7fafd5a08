"""The least dose of drag reducer that reaches the throughput, with its figures and its curve."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from network.drag.psi_forms import FORMS
from network.drag.reducer import PPM, Psi, coefficients_of, measured_points
from network.errors import SolverError
from network.notes import Figure, Note, warning
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.check import verdict_of
from scenarios.evaluation.evaluate import Outcome, Progress, scenario_outcome, warnings_in
from scenarios.evaluation.trial import Variant
from scenarios.studies.analysis import Study
from scenarios.studies.checks import checks_data
from scenarios.studies.oil.dose.problem import Dosing, injected, least_dose, scan
from scenarios.studies.oil.dose.stations import is_unplaced, trades

DAY = 86400.0  # s
_STEP = 0.01 * PPM
_SCANNED = 20


class PsiFit(NamedTuple):
    form: str
    coefficients: tuple[float, ...]
    rms_error: float
    """Relative to the measured ψ, as is the next."""
    max_error: float


def fits(psi: Psi) -> list[PsiFit]:
    """Every form that its field data can determine."""
    (ppm, measured), found = measured_points(psi), []
    for name, form in FORMS.items():
        if len(np.unique(ppm)) >= form.terms:
            errors = form.at(coefficients := form.fit(ppm, measured), ppm) / measured - 1
            found.append(PsiFit(name, coefficients, float(np.sqrt(np.mean(errors**2))), float(np.abs(errors).max())))
    return found


def _psi_figures(psi: Psi) -> dict[str, Any]:
    return {"form": psi.form, "coefficients": list(coefficients_of(psi)), "fits": [fit._asdict() for fit in fits(psi)]}


class DoseStudy(Study):
    """`dose` is the answer, if there is one. `shown_dose` is that, or else the dose that comes nearest.

    `steady`, `scenarios` and `injected` are at that dose. The case's limits count as the study's own.
    """

    name = "dose"
    reads = "dosing", "scenarios", "placement"

    def __init__(self, case: CaseSpec, progress: Progress | None) -> None:
        dosing, tell = Dosing(case), progress or (lambda label, done: None)
        self.target, self.trades = dosing.target, trades(dosing, tell) if is_unplaced(dosing.case) else []
        self.placed = next((each for each in self.trades if each.dose is not None), None)
        if self.trades and not self.placed:
            self.placed = self.trades[-1]
        case, doses = self.placed.case if self.placed else dosing.case, scan(dosing.most, _SCANNED, _STEP)

        @cache
        def steady(dose: float) -> Outcome | None:
            tell("steady flow", dose / dosing.most)
            return dosing.steady(case, dose)

        @cache
        def scenarios(dose: float) -> dict[str, Outcome]:
            tell(f"scenarios at {dose / PPM:.4g} ppm", 0.0)
            dosed = dosing.dosed(case, dose)
            return {
                name: scenario_outcome(dosed, name, each, histories=False) for name, each in dosed.scenarios.items()
            }

        def broken_steady(dose: float) -> frozenset[str]:
            outcome = steady(dose)
            return frozenset({"solver"} if outcome is None else (c.limit for c in outcome.checks if not c.holds))

        def broken(dose: float) -> frozenset[str]:
            return broken_steady(dose) or frozenset(name for name, each in scenarios(dose).items() if not each.holds)

        # Under the steady limits first, so that no scenario is run at a dose that fails without it.
        dose = in_steady = self.placed.dose if self.placed else least_dose(broken_steady, doses, _STEP)
        if in_steady is not None and not self.placed:
            dose = least_dose(broken, [in_steady, *(each for each in doses if each > in_steady)], _STEP)
        self.curve = {each: steady(each) for each in doses}
        self.shown_dose = dose if dose is not None else in_steady if in_steady is not None else self._nearest()
        if (outcome := steady(self.shown_dose)) is None:
            raise SolverError("no steady state was found at the dose that the stations were placed for")
        self.steady, self.throughput, self.dose = outcome, outcome.checks[-1].value, dose if outcome.holds else None
        self.scenarios = scenarios(self.shown_dose) if outcome.holds else {}
        self.injected = injected(dosing.dosed(case, self.shown_dose))
        self.curve = {each: steady(each) for each in sorted({*doses, self.shown_dose})}
        self.flows = [each.checks[-1].value if each else np.nan for each in self.curve.values()]
        outcomes = [(None, outcome), *self.scenarios.items()]
        self.judged = [(name, check) for name, each in outcomes for check in each.checks]
        if verdict_of(check for _, check in self.judged) == "not_established":
            self.verdict = "not_established"
        elif self.dose is None:
            self.verdict = "broken"
        if self.dose is not None:
            dosed = dosing.dosed(case, self.dose)
            self.answered = [Variant(dosed, scenarios=dosed.scenarios)]
        self.additives: dict[Psi, str] = {}  # each with the first place that has it
        for place, additive in dosing.injections.items():
            self.additives.setdefault(additive.psi, ".".join(map(str, place[:-1])))

    def _nearest(self) -> float:
        """The least dose of the curve that reaches the target, or else the one that carries most."""
        flows = {dose: outcome.checks[-1].value for dose, outcome in self.curve.items() if outcome}
        if not flows:
            raise SolverError("no steady state was found at any dose")
        return max(flows, key=lambda dose: (min(flows[dose] / self.target, 1 - 1e-9), -dose))

    def warnings(self) -> Iterator[Note]:
        for outcome in (self.steady, *self.scenarios.values()):
            yield from warnings_in(outcome.result)
        if unsolved := [dose for dose, outcome in self.curve.items() if outcome is None]:
            doses = {f"dose{n}": Figure(dose, "ppm", "g", bare=True) for n, dose in enumerate(unsolved)}
            listed = ", ".join(f"{{{key}}}" for key in doses)
            wording = f"no steady state was found at {listed} ppm, so those doses count as failing"
            yield warning("trials_failed", "", wording, **doses)
        if self.placed:
            wording = "only steady limits were judged; give the case this dose and run `place` to judge its transients"
            yield warning("steady_only", "", wording)

    def figures(self) -> dict[str, Any]:
        reached = self.dose is not None
        return {
            "dose": self.dose,
            "dose_ppm": None if self.dose is None else round(self.dose / PPM, 6),
            "max_dose": max(self.curve),
            "target": self.target,
            "throughput": self.throughput if reached else None,
            "throughput_undosed": self.flows[0] if self.curve[0.0] else None,
            "additive_per_day": sum(self.injected.values()) * DAY if reached else None,
            "injected": self.injected if reached else {},
            "checked_dose": self.shown_dose,
            "checks": checks_data(self.judged),
            "psi": {place: _psi_figures(psi) for psi, place in self.additives.items()},
            "stations": [{"count": len(each.layout), "dose": each.dose, "layout": each.layout} for each in self.trades],
        }

    def dataset(self) -> xr.Dataset:
        holds = np.array([bool(outcome and outcome.holds) for outcome in self.curve.values()], np.int8)
        variables = {
            "throughput": ("dose", self.flows, {"units": "m3/s", "long_name": "steady throughput"}),
            "holds": ("dose", holds, {"units": "1", "long_name": "whether the target and the steady limits are kept"}),
        }
        return xr.Dataset(variables, {"dose": ("dose", list(self.curve), {"units": "m3/m3"})})
