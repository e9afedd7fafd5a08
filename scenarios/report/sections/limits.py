"""The verdict: each limit at its worst, the warnings, each scenario's margins, and the time above the rating."""

from collections.abc import Iterable, Mapping

from scenarios.declare.assembly import model_of
from scenarios.declare.case import scenarios_of
from scenarios.declare.display import Display
from scenarios.evaluation.check import Check, severity
from scenarios.evaluation.codes import rule_of
from scenarios.evaluation.overpressure import Overpressure, overpressure
from scenarios.evaluation.run import RunResults
from scenarios.evaluation.train import at_position
from scenarios.report.blocks import (
    MOST_ROWS,
    Block,
    Bullets,
    Heading,
    Judged,
    Paragraph,
    ReportSection,
    ReportTable,
    Row,
)
from scenarios.report.codes import code_blocks, verdict_sentences
from scenarios.report.plots.system_marks import beyond_envelopes
from scenarios.report.sections.cells import NOTHING, capital, capped
from scenarios.report.verdict import (
    Finding,
    describe,
    has_pressure_limit,
    margin_text,
    shown_for,
    simulated,
    title_of,
    warnings_of,
    worst_checks,
    worst_findings,
)
from transient.results.sheet import declared_name

_MOST_SAID = 3


def limits_table(findings: list[Finding], caption: str = "") -> ReportTable:
    errors = any(each.error for each in findings)
    rows: list[Row] = [
        [
            each.title,
            Judged(each.verdict, each.holds),
            each.value,
            each.allowed,
            Judged(each.margin, each.holds),
            *[each.error or NOTHING] * errors,
            each.where,
            each.when,
        ]
        for each in findings
    ]
    columns = "Limit", "Verdict", "Worst", "Allowed", "Margin", *["Grid error"] * errors, "Where", "When"
    return ReportTable(columns, rows, caption, "<<>>>" + ">" * errors + "<")


def findings_blocks(findings: list[Finding], caption: str) -> list[Block]:
    alike: dict[str, list[str]] = {}
    for each in (each for each in findings if each.remark):
        alike.setdefault(each.remark, []).append(each.title.lower())
    remarks = (Paragraph(f"{capital(', '.join(titles))}: {remark}.") for remark, titles in alike.items())
    caption += " Each is in its own worst build within the tolerances." * any(each.build for each in findings)
    return [limits_table(findings, caption.strip()), *remarks]


def margins_row(checks: Iterable[Check], limits: list[str], shown: Display) -> Row:
    worst = {each.limit: each for each in sorted(checks, key=severity, reverse=True)}
    cells = {name: Judged(margin_text(check, shown), check.holds) for name, check in worst.items()}
    return [cells.get(limit, NOTHING) for limit in limits]


def verdict(run: RunResults, above: Mapping[str, Overpressure]) -> ReportSection:
    caption = "Each limit at its worst place and time. Pressures are gauge; a positive margin is on the safe side."
    blocks = [*findings_blocks(worst_findings(run), caption), *map(Paragraph, verdict_sentences(run))]
    if warnings := warnings_of(run):
        blocks += [Heading("Warnings"), Bullets(capped(warnings), warning=True)]
    if len(run.scenarios) > 1:
        shown, limits = shown_for(run), [c.limit for _, c in worst_checks(run)]
        rows = [["Steady state", *margins_row(run.steady.checks, limits, shown)]]
        for name, outcome in run.scenarios.items():
            label = name if "time" in outcome.result.dims else f"{name} (not simulated)"
            rows.append([label, *margins_row(outcome.checks, limits, shown)])
        blocks += [
            Heading("Margins by scenario"),
            ReportTable(["Scenario", *(title_of(each, shown) for each in limits)], rows, whole=len(rows) > MOST_ROWS),
        ]
    return ReportSection("Verdict", blocks + code_blocks(run) + _time_above_rating(run, above))


def beyond_the_runs(run: RunResults) -> list[str]:
    """What the verdict found above the rating, but not within a scenario's own run."""
    shown, said = shown_for(run), []
    worst_first = sorted(beyond_envelopes(run, simulated(run)), key=lambda each: (not each[1].final, each[1].margin))
    for name, check, source in worst_first:
        rating = check.allowed
        if check.limit == "surge":
            rule, is_occasional = rule_of(run, name, check)
            rating /= rule.allowance(is_occasional).multiple
        if check.limit in ("maop", "surge") and check.value > rating and not (check.final and check.holds):
            found = describe(check, name, shown)
            ending = "it stays above for good" if check.final else "that time is not counted here"
            said.append(f"{name} reaches {found.value} at {found.where} {source}; {ending}.")
    if (more := len(said) - _MOST_SAID) > 1:
        return [*said[:_MOST_SAID], f"There are {more} more; the table of margins has each scenario."]
    return said


def overpressures(run: RunResults) -> dict[str, Overpressure]:
    """Of the scenarios that pass the rating. It runs each of them again."""
    found = {}
    for name, result in simulated(run).items():
        model = model_of(at_position(run.case, run.scenarios[name].position))
        if each := overpressure(model, scenarios_of(run.case)[name], result):
            found[name] = each if each.chainage is None else each._replace(place=declared_name(result, each.place))
    return found


def _time_above_rating(run: RunResults, above: Mapping[str, Overpressure]) -> list[Block]:
    results, shown, rows = simulated(run), shown_for(run), []
    if not results or not has_pressure_limit(run):
        return []
    for name, found in above.items():
        where = shown.place(found.place, found.chainage)
        pressures = map(shown.pressure.text, (found.peak, found.rating))
        rows.append([name, where, *pressures, *map(shown.time.text, (found.time, found.longest))])
    blocks: list[Block] = [Heading(f"Time above the {shown.rating}")]
    beyond = beyond_the_runs(run)
    if rows:
        columns = "Scenario", "Where", "Peak there", capital(shown.rating), "Time above", "Longest spell"
        caption = "At the place where it lasts longest, within the scenario's duration."
        if len(rows) < len(results) and not beyond:
            caption += " The other scenarios never exceed it."
        blocks.append(ReportTable(columns, rows, caption, "<<>"))
    elif not beyond:
        blocks.append(Paragraph(f"No scenario takes the pressure above the {shown.rating}."))
    return blocks + [Bullets(capped(beyond))] * bool(beyond)
