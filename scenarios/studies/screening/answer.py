"""The `screen` function, its answer and its part of the summary."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from scenarios.case import Case, Run, as_run
from scenarios.declare.assembly import located
from scenarios.evaluation.check import WORST_FIRST, Check, Verdict, check_data
from scenarios.evaluation.evaluate import Progress
from scenarios.evaluation.places import Places, cover_too
from scenarios.output.summary import Contents
from scenarios.report.blocks import ReportSection
from scenarios.studies.analysis import JudgedAnswer
from scenarios.studies.executor import workers
from scenarios.studies.screening import words
from scenarios.studies.screening.findings import Finding, nearest_limit
from scenarios.studies.screening.study import ScreeningFindings, screen_case
from transient.scenario import Scenario

GOVERNING = "governing.yaml"


@dataclass(frozen=True)
class ScreenedEvent:
    """One credible event at its worst: in its worst condition, and at the worst end of any guess and worst moment."""

    name: str
    """A governing event's scenario has this name too."""
    kind: str
    """`trip`, `power_failure`, `closure`, `opening`, `fail_open`, `demand`, `start`, `restart`, `standby`, `reopening`,
    `closure_after_trip`, `trip_after_closure` or `trip_during_start`; or `own` for one of the case's scenarios."""
    device: str
    """What it befalls. It is empty for one of the case's scenarios."""
    scenario: Scenario
    """As `Case.simulate` takes it."""
    verdict: Verdict
    """`holds`, `broken` or `not_established`."""
    check: Check | None
    """Of the limit that it presses hardest. None if the solver failed."""
    highest: float | None
    """The highest pressure in any pipe, in Pa gauge."""
    lowest: float | None
    """The lowest."""
    wait: float | None
    """From its first event to its second, in s. None for a single event."""
    condition: str
    """The one under which it is worst, or `base` for the case as it stands."""
    out_of_service: str
    """The protection that has failed in it, if one has."""
    question: str
    """What would settle it, if a guess keeps it from being established."""


@dataclass(frozen=True, eq=False, repr=False)
class Screening(JudgedAnswer):
    """The answer of `screen`: how the system stands up to the events that could befall it.

    It `holds` if every limit is known to hold in every event.
    """

    events: tuple[ScreenedEvent, ...]
    """The worst first."""
    failures: tuple[ScreenedEvent, ...]
    """The same with one protection out of service, the worst first."""
    critical: dict[str, list[str]]
    """The protections without which some event is no longer safe, each with those events."""
    least_safe_wait: float | None
    """From a trip to a restart, in s, and not under `restart_wait`. None if there is none, or if `latched`."""
    left_out: tuple[str, ...]
    """The events that were not judged, and why."""
    run: Run
    """Of the case's own scenarios and the governing events. Its `case` is what `governing.yaml` holds."""
    _shown: Contents


def _event(found: Finding) -> ScreenedEvent:
    worst, nearest = found.worst, nearest_limit(found.worst.trial)
    highest, lowest = found.extremes or (None, None)
    return ScreenedEvent(
        name=found.name,
        kind=found.kind,
        device=found.device,
        scenario=worst.scenario,
        verdict=found.verdict,
        check=nearest.check if nearest else None,
        highest=highest,
        lowest=lowest,
        wait=worst.wait,
        condition=found.condition,
        out_of_service=found.without,
        question=found.question,
    )


def _places_of_events(found: ScreeningFindings) -> Iterator[Places]:
    """Of each event at its worst, and in any way that fails. Those that govern are in the run already."""
    case = found.run.case
    run_already = [each.events for each in case.scenarios.values()]
    for event in words.counted(found):
        for test in (each for each in event.tests if each is event.worst or not each.trial.holds):
            if test.sheet and (event.without or test.scenario.events not in run_already):
                name = event.name + f" without {event.without}" * bool(event.without)
                yield Places(name, test.sheet, [each.check for each in test.trial.checks], case.limits)


def _data(events: Sequence[ScreenedEvent]) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in vars(each).items() if key != "scenario"}
        | {"description": each.scenario.description, "check": each.check and check_data(each.check)}
        for each in events
    ]


def screen(
    case: Case, *, executor: Executor | None = None, scheduler: str | None = None, progress: Progress | None = None
) -> Screening:
    """Write the events that could befall the system of `case`, and judge them beside its own scenarios.

    The case's `screening` key says how long a tripped pump waits, and whether failed protections count.
    Trials run on the local cores, on `executor` (any of `concurrent.futures`), or on the Dask cluster whose address is
    `scheduler`. `progress` is told a label and the fraction done.
    """
    with workers(executor, scheduler) as pool, located(case):
        found = screen_case(case, pool, progress)
    run, critical = as_run(found.run), words.critical(found)
    cover_too(run, _places_of_events(found))
    verdict = min((run.verdict, *(each.verdict for each in words.counted(found))), key=WORST_FIRST.index)
    events, failures = (tuple(map(_event, each)) for each in (found.events, found.failures))
    figures = {
        "events": _data(events),
        "failures": _data(failures),
        "critical": critical,
        "least_safe_wait": found.least_safe_wait,
        "left_out": found.left_out,
    }

    def sections() -> list[ReportSection]:
        from scenarios.studies.screening.sections import sections

        return sections(found)

    contents = Contents(
        case.title,
        verdict == "holds",
        words.headline(found, verdict),
        run,
        {"screening": figures},
        words.warnings(found),
        words.terminal_tables(found),
        sections,
        cases={GOVERNING: run.case},
        cases_comment="The case with its governing events, as `surgeline screen` wrote them.",
        cases_title="Governing events",
        established=verdict != "not_established",
        covers=words.coverage(found),
        reads=("screening",),
    )
    return Screening(events, failures, critical, found.least_safe_wait, tuple(found.left_out), run, contents)
