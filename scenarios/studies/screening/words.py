"""What a screening found, in sentences and tables."""

from dataclasses import replace

from scenarios.declare.conditions import BASE
from scenarios.evaluation.builds.uncertain import who
from scenarios.evaluation.check import AT_LIMIT, WORST_FIRST, Verdict
from scenarios.report import verdict as told
from scenarios.report.blocks import Judged, ReportTable, Row
from scenarios.report.sections.cells import NOTHING, capital, counted_as
from scenarios.report.sections.inputs import event_in_words
from scenarios.studies.screening.findings import Finding, nearest_limit, rank_of
from scenarios.studies.screening.hazards import rules_of
from scenarios.studies.screening.study import ScreeningFindings

_IN_TERMINAL, _MOST_TOLD = 8, 2


def counted(found: ScreeningFindings) -> list[Finding]:
    """Those that the verdict rests on, the worst first."""
    failures = found.failures if rules_of(found.run.case).failed_protections else []
    return sorted([*found.events, *failures], key=lambda each: rank_of(each.worst))


def critical(found: ScreeningFindings) -> dict[str, list[str]]:
    """By protection, the events whose verdict is worse without it."""
    usual, protections = {each.name: each.verdict for each in found.events}, dict[str, list[str]]()
    for each in found.failures:
        if WORST_FIRST.index(each.verdict) < WORST_FIRST.index(usual[each.name]):
            protections.setdefault(each.without, []).append(each.name)
    return protections


def what_happens(found: ScreeningFindings, finding: Finding) -> str:
    scenario, shown = finding.worst.scenario, told.shown_for(found.run)
    events = " ".join(event_in_words(each, shown) for each in scenario.events[:_MOST_TOLD])
    words = (scenario.description or events + " …" * bool(scenario.events[_MOST_TOLD:])).rstrip(".")
    words += f", with {finding.without} out of service" * bool(finding.without and not scenario.description)
    return words + f", under the condition {finding.condition}" * (finding.condition != BASE)


def questions(found: ScreeningFindings) -> dict[str, list[str]]:
    """Each with the events that it would settle."""
    asked: dict[str, list[str]] = {}
    for each in (each for each in counted(found) if each.question):
        asked.setdefault(each.question, []).append(each.name)
    return asked


def _about_wait(found: ScreeningFindings) -> str:
    given, least = rules_of(found.run.case).restart_wait, found.least_safe_wait
    if least is None or least == given:
        return ""
    return f"The least safe wait before a restart is {least:g} s." if least else "A restart is safe at any moment."


def headline(found: ScreeningFindings, verdict: Verdict) -> str:
    events, run = counted(found), found.run
    if not events:
        return f"The system has no pump, valve or demand that an event could befall. {told.headline(run)}"
    failing, worst = [each for each in events if not each.holds], events[0]
    named = f"{worst.name} ({what_happens(found, worst)})"
    if verdict == "holds":
        said = [told.headline(run), f"Of {counted_as(len(events), 'event')}, the nearest to a limit is {named}."]
    else:
        said = ["" if run.holds else told.headline(run)]
        fate = f"{len(failing)} of {counted_as(len(events), 'event')} {'do' if failing[1:] else 'does'} not hold"
        said.append(f"{fate}, and the worst is {named}." if failing[1:] else f"{fate}: {named}." * bool(failing))
    asked = worst.question if verdict == "not_established" else ""
    said += [f"{capital(asked)}." * bool(asked), "" if "least safe wait" in asked else _about_wait(found)]
    return " ".join(filter(None, said))


def coverage(found: ScreeningFindings) -> str:
    said = f"The verdict covers steady flow and {counted_as(len(found.events), 'event')}"
    if found.failures:
        counts = rules_of(found.run.case).failed_protections
        said += ", also with any one protection out of service" if counts else ", with every protection in service"
    return f"{said}." + f" It leaves out {'; '.join(found.left_out)}." * bool(found.left_out)


def warnings(found: ScreeningFindings) -> list[str]:
    unsolved = [(each, test.trial.failure) for each in counted(found) for test in each.tests if test.trial.failure]
    return [f"{each.name} could not be solved: " + why.removeprefix("scenario 'event': ") for each, why in unsolved]


def margin_cell(found: ScreeningFindings, finding: Finding) -> tuple[str, Judged]:
    """The limit that it presses hardest, and the margin to that."""
    if (nearest := nearest_limit(finding.worst.trial)) is None:
        return NOTHING, Judged("not solved", False)
    check = nearest.check
    is_used_up = not check.holds and check.margin < AT_LIMIT * abs(check.allowed)
    shown = told.shown_for(found.run)
    margin = told.margin_text(replace(check, holds=not is_used_up, established=True), shown)
    return told.title_of(check.limit, shown), Judged("acts" if check.limit == "protection" else margin, finding.holds)


def _verdict_cell(finding: Finding) -> Judged:
    return Judged(told.VERDICTS[finding.verdict], finding.holds)


def worst_table(found: ScreeningFindings) -> list[ReportTable]:
    events = counted(found)
    rows: list[Row] = [
        [each.name, what_happens(found, each), _verdict_cell(each), *margin_cell(found, each)]
        for each in events[:_IN_TERMINAL]
    ]
    columns = "Event", "What happens", "Verdict", "Nearest limit", "Margin"
    return [ReportTable(columns, rows, align="<<<<>", total=len(events))] * bool(rows)


def events_table(found: ScreeningFindings) -> list[ReportTable]:
    shown, rows = told.shown_for(found.run), list[Row]()
    for each in found.events:
        (limit, margin), nearest = margin_cell(found, each), nearest_limit(each.worst.trial)
        limit += f", {told.where_of(nearest.check, shown)}" if nearest else ""
        extremes = [shown.pressure.number(value) for value in each.extremes] if each.extremes else [NOTHING] * 2
        rows.append([f"{each.name}: {what_happens(found, each)}", _verdict_cell(each), limit, margin, *extremes])
    pressures = (f"{end} ({shown.pressure.label})" for end in ("Highest", "Lowest"))
    columns, caption = ("Event", "Verdict", "Nearest limit", "Margin", *pressures), "The worst event comes first."
    return [ReportTable(columns, rows, caption, "<<<>", whole=True)] * bool(rows)


def questions_table(found: ScreeningFindings) -> list[ReportTable]:
    rows = [[f"{capital(question)}.", who(names)] for question, names in questions(found).items()]
    return [ReportTable(["To settle what is not established", "Events"], rows, align="<")] * bool(rows)


def critical_table(found: ScreeningFindings) -> list[ReportTable]:
    rows = [[name, who(events)] for name, events in critical(found).items()]
    return [ReportTable(["Critical protection", "Against"], rows, align="<")] * bool(rows)


def terminal_tables(found: ScreeningFindings) -> list[ReportTable]:
    return [*worst_table(found), *critical_table(found), *questions_table(found)]
