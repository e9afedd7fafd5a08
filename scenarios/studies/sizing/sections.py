"""The sections that a sizing study adds to the report."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import xarray as xr

from scenarios.evaluation.run import RunResults
from scenarios.report.blocks import Block, Bullets, Chart, Heading, Paragraph, Plot, ReportSection, ReportTable
from scenarios.report.sections.transients import simulated
from scenarios.report.verdict import shown_for
from scenarios.studies.sizing import plots
from scenarios.studies.sizing.protection import EXHAUSTIVE, Sizes
from scenarios.studies.sizing.study import SizeSurvey
from scenarios.studies.sizing.words import worst_of

_MAP = (
    "the worst margin of any limit, in per cent, against size and precharge, with all else as in the design. "
    "A pressure's margin is a share of the highest absolute steady pressure; a cavity lowers it further."
)


def answer(
    searches: Sequence[Sizes], tables: Sequence[ReportTable], warnings: Sequence[str], run: RunResults
) -> ReportSection:
    search, total = searches[0], sum(len(each.judged) for each in searches)
    worst = worst_of(search.found, shown_for(run))
    if run.holds:
        text = f"The design's least margin is that of {worst}. The limit that binds is the one a smaller size breaks."
    else:
        text = (
            f"The worst failure is {worst}. This report and design.yaml show the least bad design, which must not be "
            "built. Try protection nearer to that place, of another kind, or over a wider range."
        )
    method = f"{total} designs were simulated"
    if search.exhaustive:
        method += f", among them every {'smaller ' * run.holds}count in the range, up to {EXHAUSTIVE} of them"
    blocks: list[Block] = [tables[0], Paragraph(f"{text} {method}."), *tables[1:]]
    return ReportSection("Sizing", [*blocks, Bullets(warnings, warning=True)] if warnings else blocks)


def _travel(run: RunResults) -> Iterator[Block]:
    travels: dict[str, list[plots.Travel]] = {}
    for scenario, result in simulated(run).items():
        for name in result["damper"].values.tolist() if "damper" in result.coords else ():
            own = result[[key for key in result.data_vars if str(key).startswith("gas_volume")]].sel(damper=name)
            volumes = own.gas_volume_min, own.gas_volume[0], own.gas_volume_max, own.gas_volume_allowed
            shares = (float(volume / own.gas_volume_natural) for volume in (*volumes, own.gas_volume_stop))
            travels.setdefault(name, []).append(plots.Travel(name, scenario, *shares))
    if not travels:
        return
    yield Heading("Travel of the elements")
    for name, own_travels in travels.items():
        yield Plot(partial(plots.travel, travels=own_travels), f"{name}: each element's travel", half=True)
    rows = [[*each[:2], *(f"{100 * share:.1f}" for share in each[2:])] for own in travels.values() for each in own]
    columns = "Damper", "Scenario", "Smallest", "At the start", "Largest", "Least allowed", "Outer stop"
    yield ReportTable(columns, rows, "Gas volume of an element, in per cent of its natural volume.", "<<>")


def effect(
    search: Sizes, surveys: Sequence[SizeSurvey], unprotected: Mapping[str, xr.Dataset], run: RunResults
) -> ReportSection:
    shown = shown_for(run)
    blocks: list[Block] = []
    for name, result in simulated(run).items():
        if name in unprotected:
            draw = partial(plots.without_and_with, bare=unprotected[name], protected=result, run=run)
            blocks.append(Chart(draw, f"{name}: highest and lowest pressure, without and with what was sized."))
        else:
            blocks.append(Paragraph(f"Without protection, '{name}' could not be simulated."))
    for survey in surveys:
        name = search.space.variables[survey.variable].item.name
        blocks.append(Heading(f"Size of {name}"))
        for extreme in ("highest", "lowest"):
            draw = partial(plots.against_size, search=search, at=survey.variable, extreme=extreme, shown=shown)
            blocks.append(Plot(draw, f"The {extreme} pressure in any pipe and scenario", half=True))
        if survey.precharges:
            draw = partial(plots.precharge_map, search=search, survey=survey, shown=shown)
            blocks.append(Plot(draw, f"{name}: {_MAP}"))
    return ReportSection("Effect of the protection", [*blocks, *_travel(run)])
