"""A case and its run, as users meet them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self, cast

import networkx as nx
import xarray as xr
from pydantic import model_validator

from network.errors import InputError, SolverError
from network.notes import Note, as_line
from scenarios.declare import graphs
from scenarios.declare.assembly import fitted_for, located, model_of, scenario_of
from scenarios.declare.case import CaseSpec, autos_of, derived, is_only_fluid, scenarios_of
from scenarios.declare.own_laws import with_current_laws
from scenarios.evaluation.check import Check
from scenarios.evaluation.evaluate import Progress, remembering, steady_result, transient_result
from scenarios.evaluation.measured import (
    Agreement,
    Overlay,
    against_logs,
    agreement_data,
    check_measurements,
    overlay_of_run,
)
from scenarios.evaluation.one_result import checks_of
from scenarios.evaluation.run import RunResults, run_case
from scenarios.output.answer import Answer
from scenarios.output.case_file import save_case
from scenarios.output.summary import Contents
from scenarios.readers.document import read_document
from scenarios.report.overview import in_brief, overview_tables
from scenarios.report.sections.measurements import agreement_tables, disagreements, measurement_sections
from scenarios.report.sections.verification import grid_warnings, movements
from scenarios.report.verdict import headline, notes_of, run_warnings, shown_for
from transient.results.stream import Stream
from transient.scenario import Scenario


class Case(CaseSpec):
    """A pipe system with the scenarios to run on it. It never changes: `replace` and `updated` give variants."""

    @model_validator(mode="after")
    def _assembles(self) -> Self:
        if not (is_only_fluid(self) or autos_of(self)):
            model_of(self)
        return self

    @with_current_laws
    def steady(self, scenario: str | Scenario | None = None) -> xr.Dataset:
        """The steady state, as a dataset in SI units.

        It is that of normal running, or the one from which `scenario` starts: one by name, or one of your own.
        """
        case = fitted_for(self, scenario)
        with located(case):
            chosen = None if scenario is None else scenario_of(case, scenario)
        return steady_result(case, chosen)

    @with_current_laws
    def simulate(
        self,
        scenario: str | Scenario | None = None,
        *,
        progress: Callable[[float], None] | None = None,
        file: str | Path | None = None,
    ) -> xr.Dataset:
        """Run one `scenario`: the only one, one by name, or one of your own. The dataset is in SI units.

        `progress` is told the fraction done. With a `file`, the result is written there as NetCDF and its histories are
        read only as needed, so that a `record_interval` may ask for more than memory holds.
        """
        case = fitted_for(self, scenario)
        chosen = scenario_of(case, scenario)
        name = None if isinstance(scenario, Scenario) else scenario or next(iter(scenarios_of(self)))
        if file is None:
            return remembering(transient_result(case, name, chosen, progress), case, chosen)
        with Stream(Path(file)) as stream:
            return remembering(
                stream.finish(transient_result(case, name, chosen, progress, stream=stream)), case, chosen
            )

    @with_current_laws
    def check(self, result: xr.Dataset) -> list[Check]:
        """Each limit at its worst place and time, in a `result` of `steady` or `simulate` and in normal running.

        As in `run`, a transient is also judged on a finer grid, after its end and in its final state.
        """
        return checks_of(self, result)

    @with_current_laws
    def run(self, *, steady_only: bool = False, verify: bool = False, progress: Progress | None = None) -> "Run":
        """Solve the steady state and, unless `steady_only`, simulate every scenario; then judge them all.

        `verify` repeats each scenario on a finer grid. `progress` is told a scenario's name and its fraction done.
        If the solver fails, the `SolverError` has the `Run` up to then as its `partial`, if there is any.
        """
        check_measurements(self)
        run = as_run(run_case(self, steady_only=steady_only, verify=verify, progress=progress, stop_at_failure=False))
        if failures := [outcome.failure for outcome in run.scenarios.values() if outcome.failure]:
            error = SolverError("; ".join(failures))
            error.partial = run
            raise error
        return run

    def graph(self) -> nx.MultiDiGraph:
        """The network as a new networkx graph, with any `line` expanded. Attributes are the declared keys, in SI."""
        return graphs.to_graph(model_of(self))

    @classmethod
    def from_graph(cls, graph: nx.Graph, **keys: Any) -> Self:
        """A case from a `graph` like that of `Case.graph`, with any further `keys`, such as `scenarios`."""
        return cls.read(graphs.from_graph(graph) | keys)

    def save(self, path: str | Path) -> None:
        """Write a case file at `path` that loads as this case."""
        save_case(self, Path(path))

    def __repr__(self) -> str:
        return f"<Case{f' {self.title!r}' * bool(self.title)}: {in_brief(self)}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from scenarios.report.document import render_view

        return render_view(f"{self.title or 'Case'}: {in_brief(self)}", None, overview_tables(self))


@dataclass(frozen=True, eq=False, repr=False)
class Run(RunResults, Answer):
    """A case with its steady state in normal running and its scenarios, each judged against the limits."""

    case: Case
    """What was run."""

    @cached_property
    def _overlay(self) -> Overlay:
        return overlay_of_run(self)

    @property
    def measurements(self) -> Mapping[str, Agreement]:
        """Each of the case's logs beside its simulated history, by name."""
        return self._overlay.agreements

    @property
    def notes(self) -> tuple[Note, ...]:
        """Every warning and assumption of the report, once."""
        return *grid_warnings(self), *disagreements(self._overlay), *run_warnings(self), *notes_of(self, warnings=False)

    def _contents(self) -> Contents:
        warnings, shown = list(map(as_line, [*grid_warnings(self), *disagreements(self._overlay)])), shown_for(self)
        tables = [*([movements(self)] if self.verification else []), *agreement_tables(self._overlay, shown)]
        measured = {name: agreement_data(each) for name, each in self.measurements.items()}
        figures = {"measurements": measured} if measured else {}
        sections = partial(measurement_sections, self._overlay, shown)
        return Contents(self.case.title, self.holds, headline(self), self, figures, warnings, tables, sections)


def as_run(results: RunResults) -> Run:
    """Every variant of a `Case` is one too."""
    results = against_logs(results)
    return Run(cast(Case, results.case), results.steady, results.scenarios, results.verification, results.margin_use)


@with_current_laws
def load(path: str | Path) -> Case:
    """Read the case file or EPANET `.inp` file at `path`.

    Bad input raises `InputError`, with its file, line and cause.
    """
    if Path(path).suffix.lower() == ".inp":
        return Case.read({"epanet": path})
    document = read_document(Path(path))
    try:
        case = Case.read(document.data, folder=Path(path).parent)
    except InputError as error:
        raise document.locate(error) from None
    derived(case).document = document
    return case
