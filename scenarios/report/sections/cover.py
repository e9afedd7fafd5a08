"""What the verdict covers beyond the case as it stands: its conditions and its tolerances."""

from scenarios.declare.conditions import BASE, conditions_of
from scenarios.declare.written import written
from scenarios.evaluation.check import severity
from scenarios.evaluation.run import RunResults, figures_of
from scenarios.report.blocks import Block, Heading, Paragraph, ReportSection, ReportTable
from scenarios.report.declared import key_in_words
from scenarios.report.sections.cells import NOTHING, capital
from scenarios.report.sections.limits import margins_row
from scenarios.report.verdict import describe, outcomes_of, shown_for, title_of, worst_checks

_LONGEST_VALUE = 60  # letters


def _plain(value: object) -> str:
    if isinstance(value, dict):
        text = f"({'; '.join(f'{key_in_words(str(key))} {_plain(each)}' for key, each in value.items())})"
    else:
        text = f"[{', '.join(map(_plain, value))}]" if isinstance(value, list | tuple) else str(value)
    return text if len(text) <= _LONGEST_VALUE else "as in the case file"


def _change(path: str, value: object) -> str:
    """A path ends in a key, unless it gives a whole scenario or device. Names stay as they were typed."""
    *within, last = path.split(".")
    if not within or isinstance(value, dict):
        return f"{' '.join([*within, last])}: {_plain(value)}"
    return f"{key_in_words(last)} of {' '.join(within[1:] or within)}: {_plain(value)}"


def _conditions(run: RunResults) -> ReportTable:
    shown, limits, rows = shown_for(run), [check.limit for _, check in worst_checks(run)], []
    data = written(run.case, {"in_brief": True})
    given = data.get("placement", {}).get("conditions", {}) | data.get("conditions", {})
    for name in (BASE, *given):
        checks = sorted((c for _, each in outcomes_of(run) for c in each.conditions.get(name, ())), key=severity)
        changes = "; ".join(_change(path, value) for path, value in given.get(name, {}).items())
        rows.append([name, changes or "the case as it stands", *margins_row(checks, limits, shown)])
    caption = "The least margins under each condition. The histories and the plotted curves are those of the base."
    return ReportTable(
        ["Condition", "Changes", *(title_of(each, shown_for(run)) for each in limits)], rows, caption, "<<>"
    )


def margin_use_text(run: RunResults) -> str:
    use, shown = run.margin_use, shown_for(run)
    assert use is not None
    found, unit = describe(use.check, use.scenario, shown), shown.for_change(use.check.units)
    return (
        f"The tolerances press hardest on {found.title.lower()} ({found.where}; {found.when}). Its margin is "
        f"{unit.text(use.check.usual_margin or 0.0, '+')} for the figures as given, and {found.margin} in the worst "
        f"build. Most is taken by {use.figures[0].name}."
    )


def _titled(figure: str) -> str:
    """One that the case gives by its path stays as it was typed."""
    return capital(figure) if figure.startswith("the ") else figure


def _worst_builds(run: RunResults) -> list[Block]:
    shown, builds = shown_for(run), {}
    for name, check in worst_checks(run):
        if describe(check, name, shown).build:
            figures = {each.name: each for each in figures_of(run.case, name, check)}
            builds[title_of(check.limit, shown)] = {
                figure: figures[figure].phrase(level).removeprefix(figure).strip()
                for figure, level in check.build
                if figure in figures
            }
    names = dict.fromkeys(figure for build in builds.values() for figure in build)
    rows = [[_titled(figure), *(build.get(figure, NOTHING) for build in builds.values())] for figure in names]
    caption = "The build in which each limit is at its worst. A dash stands for the usual value."
    return [ReportTable(["Uncertain figure", *builds], rows, caption, "<")] * bool(rows)


def _margin_use(run: RunResults) -> list[Block]:
    if not (use := run.margin_use):
        return []
    unit = shown_for(run).for_change(use.check.units)
    rows = [
        [
            _titled(each.name),
            each.span,
            "Guess" if each.is_guess else "Tolerance",
            unit.text(each.takes) if each.takes else NOTHING,
        ]
        for each in use.figures
    ]
    caption = (
        "All the ranges apply at once. The last column is the margin that knowing one figure exactly would give back."
    )
    return [
        Paragraph(margin_use_text(run)),
        ReportTable(["Uncertain figure", "Range", "Kind", "Takes"], rows, caption, "<<<>"),
    ]


def coverage(run: RunResults) -> ReportSection:
    parts: dict[str, list[Block]] = {
        "Conditions": [_conditions(run)] if conditions_of(run.case) else [],
        "Tolerances": _margin_use(run) + _worst_builds(run),
    }
    parts = {title: blocks for title, blocks in parts.items() if blocks}
    blocks = [block for title, own in parts.items() for block in (*[Heading(title)] * (len(parts) > 1), *own)]
    return ReportSection(capital(" and ".join(parts).lower()), blocks)
