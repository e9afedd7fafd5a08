"""The verdict in words, for the terminal and the report."""

from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from devices.own.results import is_own
from network.notes import Note, as_line, merged, warning, within
from scenarios.declare.conditions import BASE
from scenarios.declare.display import Display, display_for
from scenarios.evaluation.builds.as_built import unused_tolerances
from scenarios.evaluation.builds.cover import AS_BUILT
from scenarios.evaluation.check import Check, Verdict, failing_nodes, is_worse
from scenarios.evaluation.evaluate import Outcome
from scenarios.evaluation.margins import deepest_unjudged_vacuum
from scenarios.evaluation.run import RunResults

TITLES = {
    "maop": "Steady pressure",
    "surge": "Surge pressure",
    "min_pressure": "Least pressure",
    "service": "Service pressure",
    "suction": "Least pressure at a node",
    "vapour": "Vapour pressure",
    "cavity": "Vapour cavity",
    "collapse": "Collapse pressure",
    "pulsation": "Pulsation",
    "pressure_range": "Pressure range",
    "standstill": "Standstill pressure",
    "throughput": "Throughput",
    "pump_curve": "Flow on the pump curve",
    "protection": "Unplanned trip",
    "npsh": "Net positive suction head",
    "min_flow": "Least pump flow",
    "min_flow_time": "Time under least flow",
    "max_flow": "Greatest pump flow",
    "motor_power": "Motor power",
    "damper_stop": "Damper's outer stop",
    "compression": "Element compression",
    "relief_discharge": "Lasting relief flow",
    "side_flow": "Lasting flow of a side device",
    "store_flow": "Lasting flow of a tank or vessel",
    "air_carried": "Air carried by the flow",
    "channel_surge": "Surge in part-full flow",
    "runs_dry": "Time without liquid",
}
VERDICTS = {"holds": "Holds", "broken": "Broken", "not_established": "Not established"}
_UNSEEN = 1e-4  # of a limit; a smaller error would be shown with more digits than the margin


class Finding(NamedTuple):
    """A check, as text."""

    title: str
    holds: bool
    value: str
    allowed: str
    margin: str
    where: str
    when: str
    remark: str
    verdict: str
    error: str
    build: str = ""
    """In which build it is worst, which is too long to tell of every limit."""


class HasMargin(Protocol):
    """A check, of a run or from a file."""

    @property
    def limit(self) -> str: ...
    @property
    def margin(self) -> float: ...
    @property
    def units(self) -> str: ...
    @property
    def verdict(self) -> Verdict: ...


def title_of(limit: str, shown: Display | None = None) -> str:
    if limit == "suction" and shown and shown.limits_suctions:
        return "Suction pressure"
    if is_own(limit):
        kind, value, extreme = limit.replace("_", " ").split(".")
        return f"{'Greatest' if extreme == 'max' else 'Least'} {value} of a {kind}"
    return TITLES.get(limit, limit.replace("_", " ").capitalize())


def margin_text(check: HasMargin, shown: Display) -> str:
    """A cavity holds the pressure at its limit, and a margin of +0 would read as a pass."""
    text = shown.for_change(check.units, check.limit).text(check.margin, "+")
    is_used_up = check.verdict == "broken" or (check.verdict != "holds" and check.margin <= 0)
    return "none" if text.startswith("+") and is_used_up else text


def _remark_and_build(check: Check, shown: Display) -> tuple[str, str]:
    if not (note := check.note) or AS_BUILT not in note.wording:
        return shown.line(note) if note else check.remark, ""
    rest = "; ".join(part for part in note.wording.split("; ") if part != AS_BUILT)
    return shown.line(replace(note, wording=rest)), shown.line(replace(note, wording=AS_BUILT))


def where_of(check: Check, shown: Display) -> str:
    """Its worst place, and how many more customers fail it."""
    more = len(failing_nodes(check)) - 1 if check.limit == "service" else 0
    return shown.place(check.place, check.chainage) + f" and {more} more" * (more > 0)


def describe(check: Check, scenario: str | None, shown: Display) -> Finding:
    """`scenario` is None for the steady state in normal running."""
    unit, change = shown.for_limit(check.limit, check.units), shown.for_change(check.units, check.limit)
    where = where_of(check, shown)
    margin = margin_text(check, shown)
    if is_own(check.limit):
        change = (unit := shown.for_own(check.units))._replace(zero=0.0)
        margin = change.text(check.margin, "+")
    when = "steady state"
    if check.final:
        when = f"{scenario}, final state"
    elif scenario is not None:
        when = f"{scenario}, " + (shown.time.text(check.time) if check.time else "at the start")
    if check.limit in ("compression", "damper_stop"):
        where = f"{where} (gas volume)"
    figures = unit.text(check.value), unit.text(check.allowed), margin
    if check.limit == "protection":
        figures = "acts", "none acts", "none"
    if check.limit == "standstill":
        when = "shut in"
    if check.condition:
        when += f", {check.condition}" + " condition" * (check.condition == BASE)
    remark, build = _remark_and_build(check, shown)
    return Finding(
        title_of(check.limit, shown),
        check.holds,
        *figures,
        where,
        when,
        remark,
        VERDICTS[check.verdict],
        "" if check.error is None else f"±{change.text(check.error * (check.error > _UNSEEN * abs(check.allowed)))}",
        build,
    )


def shown_for(run: RunResults) -> Display:
    return display_for(run.steady.result, run.case.units)


def outcomes_of(run: RunResults) -> list[tuple[str | None, Outcome]]:
    """Each with its scenario, or None for the steady state."""
    return [(None, run.steady), *run.scenarios.items()]


def worst_checks(run: RunResults) -> list[tuple[str | None, Check]]:
    """For each limit, its worst check in the whole run, and that check's scenario."""
    worst: dict[str, tuple[str | None, Check]] = {}
    for name, outcome in outcomes_of(run):
        for check in outcome.checks:
            if is_worse(check, worst.setdefault(check.limit, (name, check))[1]):
                worst[check.limit] = name, check
    order = list(TITLES)
    return sorted(worst.values(), key=lambda each: (*order, each[1].limit).index(each[1].limit))


def worst_findings(run: RunResults) -> list[Finding]:
    shown = shown_for(run)
    return [describe(check, name, shown) for name, check in worst_checks(run)]


def notes_of(run: RunResults, *, warnings: bool) -> list[Note]:
    """Each of the results' warnings, or else assumptions, once, with its scenarios unless it applies throughout."""
    where: dict[str, tuple[Note, list[str | None]]] = {}
    for name, outcome in outcomes_of(run):
        for note in merged(note for note in outcome.notes if note.warning == warnings):
            where.setdefault(as_line(note), (note, []))[1].append(name)
    return [
        note
        if None in names or len(names) == len(run.scenarios)
        else within(note, "{} (in {scenarios})", scenarios=", ".join(map(str, names)))
        for note, names in where.values()
    ]


def run_warnings(run: RunResults) -> list[Note]:
    notes = notes_of(run, warnings=True)
    if skipped := [name for name, outcome in run.scenarios.items() if "time" not in outcome.result.dims]:
        wording = "not simulated, as the line starts below vapour pressure: {scenarios}"
        notes.append(warning("not_simulated", "", wording, scenarios=", ".join(skipped)))
    if isinstance(run.case.tolerances, dict) and (unused := unused_tolerances(run.case)):
        wording = "nothing in the case has these, so their tolerances have no effect: {kinds}"
        notes.append(warning("tolerance_unused", "", wording, kinds=", ".join(unused)))
    if (missing := np.isnan(run.steady.result["maop"].values)).any():
        rating = "pressure rating (`maop`)" if shown_for(run).is_water else "maop"
        which = f"no pipe has a {rating}, so" if missing.all() else f"some pipes have no {rating}, so their"
        where = " along them" * (bool(missing.all()) and has_pressure_limit(run))
        notes.append(warning("no_maop", "", f"{which} high pressures{where} are not judged"))
    return notes


def warnings_of(run: RunResults) -> list[str]:
    """In the case's units."""
    return list(map(shown_for(run).line, run_warnings(run)))


def has_pressure_limit(run: RunResults) -> bool:
    return any(check.limit == "maop" for check in run.steady.checks)


def deepest_vacuum(run: RunResults) -> tuple[str | None, Check] | None:
    """In the pipes whose collapse is not judged, with its scenario."""
    found = ((name, deepest_unjudged_vacuum(outcome.result)) for name, outcome in outcomes_of(run))
    return min(((name, check) for name, check in found if check), key=lambda each: each[1].value, default=None)


def vacuum_remarks(run: RunResults) -> list[str]:
    """One, or none if there is no such vacuum."""
    if not (deepest := deepest_vacuum(run)):
        return []
    found = describe(deepest[1], deepest[0], shown_for(run))
    as_given = any("pressure_min_band" in each.result for _, each in outcomes_of(run))
    where = f"{found.value}{' for the figures as given' * as_given} ({found.where}; {found.when})"
    return [f"The deepest vacuum is {where}. The wall there is not given, so its collapse is not judged."]


def headline(run: RunResults) -> str:
    if run.holds:
        if has_pressure_limit(run) and np.isnan(run.steady.result["maop"].values).any():
            return "Some pipes have no pressure limit, so their high pressures are not judged. Every other limit holds."
        if has_pressure_limit(run):
            return "Every limit holds."
        return "The case has no pressure limit, so high pressures are not judged. Every other limit holds."
    broken, doubtful = (
        [title_of(check.limit, shown_for(run)).lower() for _, check in worst_checks(run) if check.verdict == verdict]
        for verdict in ("broken", "not_established")
    )
    if not broken and run.verdict == "broken":
        return "A limit that holds on this grid is broken on the finer one."
    said = f"{'A limit is' if len(broken) == 1 else f'{len(broken)} limits are'} broken: {', '.join(broken)}."
    return " ".join([said] * bool(broken) + [f"Not established: {', '.join(doubtful)}."] * bool(doubtful))


def simulated(run: RunResults) -> dict[str, xr.Dataset]:
    return {name: outcome.result for name, outcome in run.scenarios.items() if "time" in outcome.result.dims}


def governing(run: RunResults) -> list[str]:
    """The scenarios in which some limit is at its worst, and then those with the highest and the lowest pressure."""
    results = simulated(run)
    found = [name for name, _ in worst_checks(run) if name]
    if results:
        found.append(max(results, key=lambda name: results[name].variables["pressure_max"].values.max()))
        found.append(min(results, key=lambda name: results[name].variables["pressure_min"].values.min()))
    return list(dict.fromkeys(found))
