"""The two kinds of answer that a study gives: an analysis of a case, or a design that resolves its `auto`s."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import xarray as xr

from network.notes import Note, as_data, warning
from scenarios.case import Case, Run
from scenarios.declare.conditions import conditions_of
from scenarios.declare.display import Display
from scenarios.declare.tolerances import stated_tolerances
from scenarios.evaluation.check import Verdict, verdict_of
from scenarios.evaluation.trial import Variant
from scenarios.evaluation.whole import further_failures
from scenarios.output.answer import Answer
from scenarios.output.summary import Contents
from scenarios.report.blocks import ReportSection, ReportTable
from scenarios.report.sections.limits import findings_blocks, limits_table
from scenarios.studies.checks import Checks, checks_data, failing, failures_text


class Study(ABC):
    """The calculation behind an `Analysis`, which its constructor does. All its figures are in SI units."""

    name: str
    verdict: Verdict = "holds"
    """On the study's own limits and targets."""
    checks: Checks = ()
    """Of the case's limits, in the states that it solved."""
    answered: Sequence[Variant] = ()
    """The case with its answer, for those limits to be judged under the conditions, guesses and tolerances too."""
    reads: Sequence[str] = ()
    """The keys of the case that it uses, beside that of its name."""

    @abstractmethod
    def figures(self) -> Mapping[str, Any]: ...

    @abstractmethod
    def dataset(self) -> xr.Dataset: ...

    @abstractmethod
    def warnings(self) -> Iterable[Note]: ...


def variable(dimensions: str | Sequence[str], values: Any, units: str, meaning: str = "") -> tuple[Any, ...]:
    """For a study's dataset."""
    return dimensions, values, {"units": units} | ({"long_name": meaning} if meaning else {})


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Answer):
    """What a study found out about a case."""

    name: str
    """The study's key in `summary.json`, and the stem of its NetCDF file."""
    title: str
    """The case's."""
    holds: bool
    """Whether its own limits and the case's are known to be kept, and any target is reached."""
    answer: str
    """In a sentence or two."""
    figures: Mapping[str, Any]
    """Plain data in SI units."""
    dataset: xr.Dataset
    """Its curves and fields, in SI units."""
    warnings: tuple[str, ...] = ()
    """Reasons to distrust the answer, in the case's units."""
    notes: tuple[Note, ...] = ()
    """The same warnings, each with its code and its figures."""
    _shown: Mapping[str, Any] = field(default_factory=dict)  # further fields of its `Contents`

    def _contents(self) -> Contents:
        figures: dict[str, Any] = {"answer": self.answer, "warnings": list(self.warnings), "notes": as_data(self.notes)}
        figures[self.name] = dict(self.figures)
        datasets = {self.name: self.dataset}
        return Contents(
            self.title, self.holds, self.answer, None, figures, self.warnings, datasets=datasets, **self._shown
        )


def _joined(first: ReportSection, rest: Callable[[], Sequence[ReportSection]]) -> list[ReportSection]:
    return [first, *rest()]


def _base_only(case: Case, study: Study) -> Iterator[Note]:
    stated = {"conditions": conditions_of(case), "tolerances": stated_tolerances(case.tolerances)}
    if keys := [f"`{key}`" for key, given in stated.items() if given and key not in study.reads]:
        wording = "this study's own figures are for the case as it stands, without its {keys}"
        yield warning("base_only", "", wording, keys=" and ".join(keys))


def analysis(
    case: Case,
    study: Study,
    shown: Display,
    answer: str,
    tables: Sequence[ReportTable],
    sections: Callable[[], Sequence[ReportSection]],
    **files: Any,
) -> Analysis:
    """A study with its presentation. `files` are further fields of its `Contents`, such as `texts` and `exports`."""
    checks = [*study.checks, *(each for variant in study.answered for each in further_failures(variant))]
    lines = {shown.line(note): note for note in (*study.warnings(), *_base_only(case, study))}
    verdicts, findings = {study.verdict, verdict_of(check for _, check in checks)}, failing(checks, shown)
    holds, figures = verdicts == {"holds"}, dict(study.figures())
    if checks:
        figures["checks"] = [*figures.get("checks", ()), *checks_data(checks)]
    if findings:
        caption = "The case's limits that do not hold"
        answer, tables = f"{failures_text(findings)} {answer}", [limits_table(findings, caption), *tables]
        sections = partial(_joined, ReportSection("Limits of the case", findings_blocks(findings, caption)), sections)
    more = {"case": case, "tables": tables, "sections": sections, "established": holds or "broken" in verdicts, **files}
    more["reads"] = study.name, *study.reads
    warnings, notes = tuple(lines), tuple(lines.values())
    return Analysis(study.name, case.title, holds, answer, figures, study.dataset(), warnings, notes, more)


class JudgedAnswer(Answer):
    """An answer with a verdict of its own, which may ask more than that of its run."""

    _shown: Contents

    @property
    def verdict(self) -> Verdict:
        """`holds`, `broken` or `not_established`."""
        return self._shown.verdict

    @property
    def holds(self) -> bool:
        """Whether the verdict is `holds`."""
        return self._shown.holds

    @property
    def answer(self) -> str:
        """In a few sentences."""
        return self._shown.headline

    def _contents(self) -> Contents:
        return self._shown


@dataclass(frozen=True, eq=False, repr=False)
class Design(Answer):
    """A design that a study found, with its full run."""

    run: Run
    """Of the design."""
    warnings: tuple[str, ...]
    """The study's own, in the case's units. Those of the run are in its results."""
    notes: tuple[Note, ...]
    """The same warnings, each with its code and its figures."""
    _shown: Contents

    @property
    def feasible(self) -> bool:
        """Whether the design keeps every limit. If not, it is the least bad of those tried."""
        return self.run.holds

    @property
    def design(self) -> Case:
        """The case with each `auto` resolved."""
        return self.run.case

    @property
    def answer(self) -> str:
        """In a sentence or two."""
        return self._shown.headline

    def _contents(self) -> Contents:
        return replace(self._shown, run=self.run, warnings=self.warnings, design=self.design)
