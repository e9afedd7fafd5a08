"""What the first page says was found: the limits that govern, the extremes of pressure, and fatigue."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from scenarios.declare.case import scenarios_of
from scenarios.declare.display import Display
from scenarios.evaluation.check import WORST_FIRST, Check
from scenarios.evaluation.evaluate import Judged
from scenarios.evaluation.margins import Margins, worst_of_places
from scenarios.evaluation.overpressure import Overpressure
from scenarios.evaluation.run import RunResults
from scenarios.evaluation.trial import pressure_scale, rate
from scenarios.report.sections.cells import listed
from scenarios.report.sections.limits import beyond_the_runs
from scenarios.report.verdict import describe, outcomes_of, shown_for, simulated, worst_checks
from transient.results.sheet import Sheet, sheet_of

Found = tuple[str | None, Check]  # with its scenario
_NEAR = 0.1  # of what a limit allows
_HIGH, _LOW = ("surge", "maop"), ("min_pressure", "service", "suction", "vapour", "collapse")


def _sheets(run: RunResults) -> dict[str | None, Sheet]:
    """Without the histories, whose file may be gone."""
    return {name: sheet_of(each.result.drop_dims("time", errors="ignore")) for name, each in outcomes_of(run)}


def _told(check: Check, scenario: str | None, shown: Display, remarks: set[str]) -> str:
    """It adds to the `remarks` that have been made, so that none is repeated."""
    found = describe(check, scenario, shown)
    said = f"{found.title}: the limit {'holds' if check.holds else 'is ' + found.verdict.lower()}"
    if found.margin != "none":
        usual = shown.for_change(check.units, check.limit).text(check.usual_margin or 0.0, "+")
        said += f". The least margin is {found.margin}"
        said += f" ({usual} without tolerances)" * bool(found.build and check.usual_margin is not None)
    if check.limit != "protection":
        side = "at most" if (check.allowed - check.value) * check.margin > 0 else "at least"
        said += f", with {found.value}" + (
            f" against {side} {found.allowed}" if check.margin else ", which is the limit"
        )
    error = found.error if re.search("[1-9]", found.error.partition(" ")[0]) else "too small to show"
    said += f" ({found.where}; {found.when})"
    said += f"; the grid's error is {error}" * bool(found.error and found.margin != "none") + "."
    is_new = found.remark not in remarks and not check.holds and check.limit != "pressure_range"
    remarks.add(found.remark)
    return said + f" Note: {found.remark}." * is_new


def governing_limits(run: RunResults) -> list[str]:
    """What fails, or else the nearest limits on high and on low pressure and any other that is nearly reached.

    The one that governs comes first, by the order in which the studies rank limits.
    """
    sheets, worst = _sheets(run), worst_checks(run)
    scale = pressure_scale(sheets[None], run.case)

    def nearness(found: Found) -> tuple[int, float]:
        name, check = found
        return WORST_FIRST.index(check.verdict), rate(run.case, name, Judged(sheets[name], (check,)), scale)[0].margin

    worst.sort(key=nearness)
    told = [each for each in worst if not each[1].holds]
    if not told:
        kinds = [("surge",), ("maop", "standstill"), _LOW, ("service",), ("pulsation",)]
        nearest = [next((each for each in worst if each[1].limit in kind), None) for kind in kinds]
        nearest += [(name, c) for name, c in worst if c.units != "Pa" and c.margin < _NEAR * abs(c.allowed)][:1]
        told = [each for each in worst if each in nearest or each is worst[0]]
    remarks = {""}
    return [_told(check, name, shown_for(run), remarks) for name, check in told]


def _extremes(run: RunResults, is_high: bool) -> Iterator[Found]:
    """Of each result; and the verdict's own, which may rest on another build, a finer grid or a later time."""
    end, limits = ("max", _HIGH) if is_high else ("min", _LOW)
    for name, sheet in _sheets(run).items():
        if sheet.is_transient:
            at = [(sheet[f"{on}pressure_{end}"], sheet[f"{on}time_of_{end}"]) for on in ("", "node_")]
            margins = (Margins(values, np.zeros(len(values)), is_high, times) for values, times in at)
            yield from ((name, check) for check in worst_of_places(limits[0], sheet, *margins))
    yield from ((name, check) for name, each in outcomes_of(run) for check in each.checks if check.limit in limits)


def extremes(run: RunResults, above: Mapping[str, Overpressure]) -> list[str]:
    """The least margin may be in a weak pipe, far from the highest pressure."""
    if not simulated(run):
        return []
    shown, said = shown_for(run), []
    for word, end, choose in (("highest", "max", max), ("lowest", "min", min)):
        name, check = choose(_extremes(run, choose is max), key=lambda each: round(each[1].value))
        found, band = describe(check, name, shown), f"pressure_{end}_band"
        build = ", in its worst build" * bool(check.build)
        bands = (choose(each[band].values.tolist()) for each in simulated(run).values() if band in each)
        widest = shown.pressure.text(choose([check.value, *bands]))
        wider = f", and {widest} over all conditions and tolerances" * (widest != found.value)
        said.append(f"The {word} pressure is {found.value} ({found.where}; {found.when}{build}){wider}.")
    if above:
        name, longest = max(above.items(), key=lambda each: each[1].time)
        said.insert(
            1,
            f"Pressure is above the {shown.rating} for up to {longest.time:.3g} s: it reaches "
            f"{shown.pressure.text(longest.peak)} where that is {shown.pressure.text(longest.rating)} "
            f"({shown.place(longest.place, longest.chainage)}; {name}).",
        )
    elif beyond_the_runs(run):
        said.insert(1, f"Pressure passes the {shown.rating}, though not in the plotted runs; see Verdict.")
    return [" ".join(said)]


def _of_fatigue(check: Check, scenario: str | None, source: str, shown: Display) -> str:
    found, figures = describe(check, scenario, shown), check.note.figures if check.note else {}
    said = f"Fatigue, from {source}: the largest range is {found.value} ({found.where}), and the pipe's life has "
    said += f"{figures['life']} cycles of over a quarter of it."
    if "damage" in figures:
        return f"{said} The damage is {figures['damage']} by Miner's rule, where 1 is allowed."
    return f"{said} It may bear {found.allowed} any number of times, so no damage is summed."


def fatigue(run: RunResults) -> list[str]:
    """Of sustained pulsation, and of the scenarios. Each is judged with those before it, so the last has them all."""
    times = {name: each.occurrences for name, each in scenarios_of(run.case).items() if name in run.scenarios}
    often = listed([f"{name} {'once' if n in (None, 1) else f'{n:,.0f} times'}" for name, n in times.items() if n != 0])
    checks = [(name, check) for name, outcome in outcomes_of(run) for check in outcome.checks]
    counted = [(name, check) for name, check in checks if check.note and "life" in check.note.figures]
    pulsing = sorted((each for each in counted if each[1].time is None), key=lambda each: each[1].margin)
    surging = [each for each in counted if each[1].time is not None]
    told = [(each, "50 years of pulsation") for each in pulsing[:1]] + [(each, often) for each in surging[-1:]]
    return [_of_fatigue(check, name, source, shown_for(run)) for (name, check), source in told]
