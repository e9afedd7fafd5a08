"""The `place` function, its warnings and its part of the summary."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, cast

from network.declare.base import given_keys
from network.notes import Note, as_data, warning
from scenarios.case import Case, as_run
from scenarios.declare.assembly import located
from scenarios.declare.display import Display
from scenarios.evaluation.check import check_data
from scenarios.evaluation.evaluate import Progress
from scenarios.output.summary import Contents
from scenarios.report.blocks import ReportSection, ReportTable
from scenarios.studies.analysis import Design
from scenarios.studies.executor import workers
from scenarios.studies.placement.moves.remedy import Remedy
from scenarios.studies.placement.plan import Found
from scenarios.studies.placement.problem import RangeEnd
from scenarios.studies.placement.ranges import Survey
from scenarios.studies.placement.report import tables, words
from scenarios.studies.placement.report.coordinates import positions, positions_table, sites_kml
from scenarios.studies.placement.report.settings import added_settings
from scenarios.studies.placement.report.sheet import sequences
from scenarios.studies.placement.study import PlacementFindings, find_places
from scenarios.studies.search.brief import guess_warnings
from scenarios.studies.search.ordering import ordering_data, ordering_texts


@dataclass(frozen=True, eq=False, repr=False)
class Placement(Design):
    """The answer of `place`: how many stations the line needs, and where they may stand."""

    layout: dict[str, float]
    """The chainage in m of each pump station and reducing station, in the order of the route."""
    settings: tuple[Note, ...] = ()
    """The interlocks, trips, set points and speeds that the design needs, and the case did not give."""
    remedies: tuple[Case, ...] = ()
    """Cases with other changes that keep every limit, the cheapest first. The summary says what each has."""


def _set_by(end: RangeEnd) -> dict[str, Any]:
    found = {key: getattr(end, key) for key in ("limit", "scenario", "condition", "place")}
    return found | (
        {"final": end.check.final, "established": end.check.established} if end.check and end.scenario else {}
    )


def _stations(survey: Survey) -> dict[str, Any]:
    stations: dict[str, Any] = {}
    for name, chainage in survey.found.design.places:
        ends = survey.ranges.get(name)
        stations[name] = {
            "chainage": float(chainage),
            "range": ends and [float(end.chainage) for end in ends],
            "set_by": ends and list(map(_set_by, ends)),
        }
    return stations


def _worst(found: Found | None) -> dict[str, Any] | None:
    if found is None or found.worst is None:
        return None
    return found.binding._asdict() | check_data(found.worst.check)


def _option(remedy: Remedy) -> dict[str, Any]:
    figures = {
        "amounts": dict(remedy.amounts),
        "price": remedy.price,
        "settings": as_data(added_settings(remedy.found.design)),
    }
    return as_data([remedy.note])[0] | figures


def _summary(
    answer: PlacementFindings, remedies: list[str], warnings: Sequence[str], notes: Sequence[Note]
) -> dict[str, Any]:
    problem, sections = answer.problem, [section._asdict() for section in answer.classical.sections]
    options = zip(answer.remedies, tables.remedy_files(answer), strict=True)
    found = {
        "feasible": answer.run.holds,
        "count": len(problem.stations),
        "reducing_count": len(problem.reducing),
        "reducing_stations": {name: tables.set_points(answer, name) for name in problem.reducing},
        "resolution": problem.resolution,
        "drive": problem.drive if words.drive(answer) else None,
        "settings": as_data(added_settings(answer.plan)),
        "options": [_option(each) | {"file": file} for (each, _), file in options],
        "steady_count": len(answer.count.best.design.problem.stations),
        "conditions": list(problem.conditions),
        **({"positions": placed} if (placed := positions(answer)) else {}),
        "classical": answer.classical._asdict() | {"sections": sections},
        **{kind: _stations(survey) for kind, survey in answer.surveys.items()},
        "worst": _worst(answer.final.found),
        "remedies": remedies,
        "warnings": list(warnings),
        "notes": as_data([*notes, *(each.note for each, _ in answer.remedies)]),
    }
    if problem.is_transient:
        found |= {
            "worst_at_steady_layout": _worst(answer.at_steady_layout),
            "sequences": [
                {"sequence": name, "order": number, **step._asdict()}
                for name, (_, steps) in sequences(answer.plan, answer.run.case).items()
                for number, step in enumerate(steps, 1)
            ],
            "hardware": answer.hardware and _option(answer.hardware),
            "reduced_flows": dict(answer.reduced_flows),
            "trade": [
                each._asdict()
                | {"ranges": {name: [end.chainage for end in ends] for name, ends in each.ranges.items()}}
                for each in answer.trade
            ],
        }
    if (sizes := answer.plan.sizes) is None:
        return {"placement": found}
    items, more = (
        sizes[0].values(sizes[1], answer.run.holds),
        ordering_data(*sizes, answer.bands) if answer.run.holds else {},
    )
    return {"placement": found, "sizing": {name: each | more.get(name, {}) for name, each in items.items()}}


def _of_procedure(found: PlacementFindings) -> Iterator[Note]:
    plan, timing = found.plan, found.plan.timing
    if timing is None:
        if given_keys(plan.problem.base.placement.procedure).keys() - {"drive"}:
            wording = "`placement.procedure` was not used, because the case has its own scenarios."
            yield warning("procedure_unused", "", wording)
        return
    if vital := [name for name in found.reduced_flows if plan.states(timing.hold).without(name) is None]:
        wording = "The line cannot run without {stations}: its stop is a shutdown, and its restart a start-up."
        yield warning("vital_station", "", wording, stations=" or ".join(vital))
    for condition in filter(plan.has_own_speeds, plan.problem.conditions):
        wording = "The condition '{condition}' changes the pumps, so it has its own procedure, with other speeds."
        yield warning("condition_has_own_speeds", "", wording, condition=condition)


def _warnings(found: PlacementFindings, shown: Display) -> Iterator[Note]:
    zones = found.problem.line.keep_out
    for name, at in found.problem.fixed.items():
        if zones is not None and any(start < at < end for start, end in zones.rows):
            yield warning("fixed_in_keep_out", "", "{station} is fixed inside a keep-out zone", station=name)
    if found.problem.is_transient:
        yield from _of_procedure(found)
    elif found.final.found.holds:
        yield warning("steady_only", "", "only steady limits were judged; starts and stops may narrow these ranges")
    if found.problem.unsized and not found.problem.is_transient:
        wording = "the devices whose size is `auto` are left out, since only transients can size them"
        yield warning("not_sized", "", wording)
    yield from guess_warnings(found.run)
    if (fewer := found.count.rejected) and (count := len(fewer.design.problem.stations)) < len(found.problem.stations):
        wording = "{stations} would have the head for the throughput, but the best layout failed: {why}"
        why = words.worst_of(fewer, shown)
        yield warning("fewer_stations_fail", "", wording, stations=words.stations(count), why=why)


def place(
    case: Case,
    *,
    steady_only: bool = False,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Placement:
    """Find how many stations the line of `case` needs and where they may stand, so that every limit holds.

    With `steady_only`, no start or stop is simulated.
    Trials run on the local cores, on `executor` (any of `concurrent.futures`), or on the Dask cluster whose address is
    `scheduler`. `progress` is told a label and the fraction done.
    """
    with workers(executor, scheduler) as pool, located(case):
        found = find_places(case, steady_only, pool, progress)
    run, shown = found.run, words.quoting(found, found.run)
    notes = tuple(_warnings(found, shown))
    warnings, remedies = tuple(map(shown.line, notes)), [words.remedy_text(each, shown) for each, _ in found.remedies]
    shown_tables = [tables.ranges(found, run)] if found.steady.ranges else []
    shown_tables += [tables.reducing_stations(found, run)] if found.problem.reducing else []
    shown_tables += positions_table(positions(found))
    shown_tables += [tables.trade(found, run)] if found.trade else []
    installed = [*map(shown.line, words.installed(found))]
    installed += ordering_texts(*found.plan.sizes, found.bands, shown) if found.plan.sizes and run.holds else ()
    changes = [*installed, *map(shown.line, settings := added_settings(found.plan))]
    shown_tables += [ReportTable(["The design has"], [[each] for each in installed], align="<")] if installed else []
    shown_tables += [tables.settings(found, run)] if settings else []
    shown_tables += [tables.remedies(found, run)] if remedies else []

    def sections() -> list[ReportSection]:
        from scenarios.studies.placement.report.sections import sections

        return sections(found, run, warnings)

    headline, figures = words.headline(found, run), _summary(found, remedies, warnings, notes)
    cases = tables.remedy_files(found)
    contents = Contents(
        case.title,
        run.holds,
        headline,
        figures=figures,
        tables=shown_tables,
        sections=sections,
        cases=cases,
        texts=sites_kml(found),
        changes=changes,
        reads=("placement", "sizing"),
    )
    others = tuple(cast(Case, each) for each in cases.values())
    return Placement(as_run(run), warnings, notes, contents, dict(found.plan.layout), settings, others)
