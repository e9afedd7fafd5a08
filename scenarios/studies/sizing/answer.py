"""The `size` function, its warnings and its part of the summary."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

from network.notes import Note, as_data, counted, warning
from scenarios.case import Case, as_run
from scenarios.declare.assembly import located
from scenarios.declare.display import Display
from scenarios.declare.variants import value_at
from scenarios.evaluation.check import check_data
from scenarios.evaluation.evaluate import Progress
from scenarios.output.summary import Contents
from scenarios.report.blocks import ReportSection, ReportTable
from scenarios.report.verdict import shown_for
from scenarios.studies.analysis import Design
from scenarios.studies.executor import workers
from scenarios.studies.search.brief import guess_warnings
from scenarios.studies.search.designs import Tried
from scenarios.studies.search.ordering import ordering_data, ordering_texts
from scenarios.studies.sizing import words
from scenarios.studies.sizing.air_valves import group_of
from scenarios.studies.sizing.protection import Sizes
from scenarios.studies.sizing.study import SizingFindings, find_sizes

_NEAR_BORE = 0.12


class Sizing(Design):
    """The answer of `size`: the least protection that keeps every limit."""


def _worst(found: Tried[Any]) -> dict[str, Any] | None:
    return {"scenario": found.worst.scenario, **check_data(found.worst.check)} if found.worst else None


def _items(search: Sizes) -> dict[str, dict[str, Any]]:
    space, found = search.space, search.found
    items = space.values(search.best, found.holds)
    for at, *_ in space.items:
        item = space.variables[at].item
        declared, entry = value_at(space.case, item.places[0]), items[item.name]
        if item.size == "count":
            entry["element"] = space.choices[item.name].element or declared.element.shape
        is_group = item.size == "inflow_diameter" and item.places[1:]
        if item.size not in ("flywheel", "over") and hasattr(declared, "at") and not is_group:
            entry["at"] = declared.at
        entry |= {"binding": _worst(found), "smaller": None}
        if found.holds and (smaller := search.smaller(search.best, at)):
            failed, key = search.judged[smaller], item.size.rpartition(".")[2]
            entry["binding"] = _worst(failed)
            entry["smaller"] = {key: smaller[at], "holds": failed.holds, "solver_failure": failed.failure or None}
    return items


def _summary(found: SizingFindings, warnings: Sequence[str], notes: Sequence[Note]) -> dict[str, Any]:
    searches, items = found.searches, _items(found.searches[0])
    trials = [trial for search in searches for trial in search.judged.values()]
    study = {
        "feasible": searches[0].found.holds,
        "trials": len(trials),
        "solver_failures": sum(bool(trial.failure) for trial in trials),
        "warnings": list(warnings),
        "notes": as_data(notes),
        "candidates": [_items(search) for search in searches],
    }
    for name, more in (
        ordering_data(searches[0].space, searches[0].best, found.bands).items() if found.run.holds else ()
    ):
        items[name] |= more
    for name, site in found.air_valves.items():
        own = {"chainage": site.chainage, "elevation": site.elevation, "summit": site.is_summit}
        items[group_of(site.profile)].setdefault("valves", {})[name] = own
    if saved := found.savings:
        study["as_given"] = saved.as_given.space.values(saved.as_given.best, saved.as_given.found.holds)
        if known := saved.if_known:
            study["if_known"] = {"figure": saved.figure, "sizing": known.space.values(known.best, known.found.holds)}
    return {"sizing": items, "study": study}


def _of_sizes(found: SizingFindings, shown: Display) -> Iterator[Note]:
    search, proposed = found.searches[0], {group_of(site.profile) for site in found.air_valves.values()}
    design = search.best
    for at in search.sizes:
        variable = search.space.variables[at]
        if design[at] == variable.values[0] > 0 and variable.item.name not in proposed:
            wording = "the least of its range holds, so a smaller size may hold too"
            yield warning("least_of_range", variable.item.name, wording)
        failing = [point[at] for point in search.along(at) if not search.judged[point].holds]
        if larger := [size for size in failing if design[at] < size]:
            wording = "do not round it up unchecked, as {size} would not keep the limits"
            size = words.amount(variable.key, larger[0], shown)
            yield warning("larger_size_fails", variable.item.name, wording, size=size)


def _of_inlets(search: Sizes, shown: Display) -> Iterator[Note]:
    """The loss of an orifice is seldom known to better than a tenth."""
    design, variables = search.best, search.space.variables
    for at in (at for at, each in enumerate(variables) if each.key == "inlet_diameter" and len(each.values) > 1):
        failing = [point[at] for point in search.along(at) if not search.judged[point].holds]
        near = [bore for bore in failing if abs(bore / design[at] - 1) < _NEAR_BORE]
        if near and min(near) < design[at] < max(near):
            wording = "it fails with an {narrower} and with an {wider}, so its losses must be just as given"
            bores = max(each for each in near if each < design[at]), min(each for each in near if each > design[at])
            narrower, wider = (words.amount("inlet_diameter", each, shown) for each in bores)
            yield warning("inlet_is_critical", variables[at].item.name, wording, narrower=narrower, wider=wider)


def _warnings(found: SizingFindings, shown: Display) -> Iterator[Note]:
    if found.run.holds:
        yield from _of_sizes(found, shown)
        yield from _of_inlets(found.searches[0], shown) if found.run.case.tolerances == "none" else ()
        yield from guess_warnings(found.run)
    for item, point in found.better_inlets.items():
        size = found.searches[0].space.variables[item[0]]
        wording = "its given inlet is what {effect}: {size} would hold with an {inlet}; make its diameter `auto`"
        figures = {
            "size": words.amount(size.key, point[item[0]], shown),
            "inlet": words.amount("inlet_diameter", point[item[-1]], shown),
        }
        effect = "makes it so large" if found.run.holds else "leaves no size that holds"
        yield warning("inlet_governs", size.item.name, wording, effect=effect, **figures)
    if failures := [trial.failure for search in found.searches for trial in search.judged.values() if trial.failure]:
        wording = "the solver failed on {count} of the designs tried, which count as infeasible: {why}"
        yield warning("trials_failed", "", wording, count=counted(len(failures)), why=failures[0])


def size(
    case: Case, *, executor: Executor | None = None, scheduler: str | None = None, progress: Progress | None = None
) -> Sizing:
    """Resolve each `auto` size in `case` to the least that keeps every limit in every scenario.

    The case's `sizing` key gives ranges, prices and candidates to compare.
    Trials run on the local cores, on `executor` (any of `concurrent.futures`), or on the Dask cluster whose address is
    `scheduler`. `progress` is told a label and the fraction done.
    """
    with workers(executor, scheduler) as pool, located(case):
        found = find_sizes(case, pool, progress)
    searches, run, shown = found.searches, found.run, shown_for(found.run)
    notes = tuple(_warnings(found, shown))
    warnings, headline = tuple(map(shown.line, notes)), words.headline(searches[0], run)
    tables = [words.answer_table(searches[0], run), *([words.candidates_table(searches, run)] if searches[1:] else [])]
    tables += [words.air_valves_table(found.air_valves, shown)] if found.air_valves else []

    if run.holds and (
        texts := [
            *ordering_texts(searches[0].space, searches[0].best, found.bands, shown),
            *words.savings_texts(searches[0], found.savings, shown),
        ]
    ):
        tables.insert(1, ReportTable(["Over the tolerances"], [[each] for each in texts], align="<"))

    def sections() -> list[ReportSection]:
        from scenarios.studies.sizing.sections import answer, effect

        return [answer(searches, tables, warnings, run), effect(searches[0], found.surveys, found.unprotected, run)]

    figures = _summary(found, warnings, notes)
    contents = Contents(
        case.title, run.holds, headline, figures=figures, tables=tables, sections=sections, reads=("sizing",)
    )
    return Sizing(as_run(run), warnings, notes, contents)
