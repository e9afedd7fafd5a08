"""How far the governing figures move on a finer grid."""

from collections.abc import Iterator

from network.notes import Note, as_line, warning
from scenarios.evaluation.check import Check
from scenarios.evaluation.run import RunResults
from scenarios.report.blocks import Block, Bullets, Judged, Paragraph, ReportSection, ReportTable, Row
from scenarios.report.verdict import shown_for, title_of

_ABOUT = (
    "Each scenario was run again with a shorter time step. A margin that is not several times its figure's movement is "
    "not established: give a shorter time step and verify again. Agreement shows that the grid is fine enough, and "
    "says nothing of the model or the input."
)


def _pairs(run: RunResults) -> Iterator[tuple[str, Check, Check]]:
    for name, verification in run.verification.items():
        for check, finer in zip(run.scenarios[name].checks, verification.checks, strict=True):
            if check.limit != "maop":  # a steady figure has no grid
                yield name, check, finer


def movements(run: RunResults) -> ReportTable:
    shown = shown_for(run)
    rows: list[Row] = []
    for name, check, finer in _pairs(run):
        unit, moved = shown.for_change(check.units), finer.margin - check.margin
        steps = (
            f"{step:.3g}" for step in (run.scenarios[name].result.attrs["time_step"], run.verification[name].time_step)
        )
        margins = (Judged(unit.text(each.margin, "+"), each.holds) for each in (check, finer))
        rows.append(
            [
                name,
                title_of(check.limit, shown),
                " → ".join(steps),
                unit.text(check.value),
                *margins,
                unit.text(moved, "+"),
            ]
        )
    columns = "Scenario", "Limit", "Time step (s)", "Worst", "Margin", "On the finer grid", "Moves by"
    return ReportTable(columns, rows, "Each limit's margin on the two grids.", "<<>")


def grid_warnings(run: RunResults) -> list[Note]:
    found = []
    for name, check, finer in _pairs(run):
        limit = title_of(check.limit, shown_for(run)).lower()
        if check.holds != finer.holds:
            state = "holds" if finer.holds else "is broken"
            wording = f"the {{limit}} limit {state} on the finer grid, so the grid decides it"
            found.append(warning("grid_decides", name, wording, limit=limit))
        elif check.holds and abs(finer.margin - check.margin) > max(finer.margin, 1e-6 * abs(check.allowed)):
            wording = "the {limit} limit moves by more than its margin on the finer grid"
            found.append(warning("grid_error_exceeds_margin", name, wording, limit=limit))
    return found


def verification(run: RunResults) -> ReportSection:
    blocks: list[Block] = [Paragraph(_ABOUT), movements(run)] if run.verification else []
    return ReportSection(
        "Verification",
        blocks + ([Bullets(found, warning=True)] if (found := list(map(as_line, grid_warnings(run)))) else []),
    )
