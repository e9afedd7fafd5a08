"""A placement in sentences."""

import math
from collections import Counter
from collections.abc import Iterable

from network.notes import Note
from scenarios.declare.assembly import model_of
from scenarios.declare.conditions import BASE
from scenarios.declare.display import Display
from scenarios.evaluation.builds.uncertain import in_a_list
from scenarios.evaluation.check import Check, severity
from scenarios.evaluation.run import RunResults
from scenarios.report.sections.cells import counted_as
from scenarios.report.verdict import describe, shown_for, title_of, worst_checks
from scenarios.studies.checks import unrated_text
from scenarios.studies.placement.moves.remedy import Remedy
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import PlacementProblem, RangeEnd
from scenarios.studies.placement.ranges import StationRange
from scenarios.studies.placement.report.settings import added_settings
from scenarios.studies.placement.steady.breaks import lacking
from scenarios.studies.placement.study import PlacementFindings

_KINDS = {
    "interlock": "interlock",
    "closure": "interlock",
    "low_suction_trip": "pressure trip",
    "high_discharge_trip": "pressure trip",
    "slower_pumps": "lower speed",
    "stroke_time": "stroke time",
    "valve_size": "valve size",
    "shut_off": "shut-off valve",
    "latched": "lockout",
    "sized": "sized device",
    "damper": "damper",
    "relief_valve": "relief valve",
    "thicker_wall": "heavier wall",
    "higher_rating": "higher rating",
}
_EDGES = {
    "fixed": "not moved",
    "keep_out": "keep-out zone",
    "route": "end of the route",
    "sites": "last site",
    "solver": "solver failed",
}


def stations(count: int) -> str:
    return counted_as(count, "station")


def quoting(answer: PlacementFindings, run: RunResults) -> Display:
    """With chainages no finer than the survey supports."""
    shown = shown_for(run)
    decimals = max(math.ceil(-math.log10(answer.problem.resolution / shown.chainage.size) - 0.31), 0)
    return shown._replace(chainage=shown.chainage.to(decimals))


def range_end(ends: StationRange, side: int, shown: Display) -> float:
    """Rounded inwards, so that what is quoted lies within the range if anything can."""
    step = shown.chainage.size * 10.0 ** -(shown.chainage.decimals or 0)
    low, high = step * math.ceil(ends[0].chainage / step - 1e-6), step * math.floor(ends[1].chainage / step + 1e-6)
    return (low, high)[side] if low <= high else ends[side].chainage


def hardware(problem: PlacementProblem) -> str:
    reducing = len(problem.reducing)
    if not reducing:
        return stations(len(problem.stations))
    return " and ".join(
        stations(count).replace("station", f"{kind} station")
        for kind, count in (("pump", len(problem.stations)), ("reducing", reducing))
    )


def drive(answer: PlacementFindings) -> str:
    """Wherever the answer leans on it."""
    is_slowed = any(note.code == "slower_pumps" for note in answer.problem.notes("setting"))
    if not is_slowed and not answer.plan.timing:
        return ""
    if answer.problem.drive == "variable":
        return "Variable-speed drives are assumed."
    return "Fixed-speed pumps are assumed, which start on their motors' torque and stop by switching off."


def _needed(notes: Iterable[Note], where: str = "") -> str:
    kinds = Counter(_KINDS.get(note.code, "set point") for note in notes)
    counts = [
        f"{'an' if kind[0] == 'i' else 'a'} {kind}" if count == 1 else f"{count} {kind}s"
        for kind, count in kinds.items()
    ]
    return f"It needs {in_a_list(counts)}{where}." * bool(counts)


def remedy_text(remedy: Remedy, shown: Display) -> str:
    return f"{shown.line(remedy.note)} {_needed(added_settings(remedy.found.design))}".strip()


def _standstill(answer: PlacementFindings) -> str:
    if (more := lacking(answer.problem)) is None:
        return " No pump station can change that, and no reducing station on the ground that is allowed."
    what = "a reducing station" if more == 1 else f"{more} reducing stations"
    what = what.replace("a ", "one more ").replace(f"{more} ", f"{more} more ") if answer.problem.reducing else what
    return f" No pump station can change that: the descent needs {what} (`reducing_stations: auto`)." * (more > 0)


def _under(condition: str | None) -> str:
    return "" if condition in (None, BASE) else f", condition '{condition}'"


def cause(bound: RangeEnd, shown: Display) -> str:
    if bound.limit == "neighbour":
        return f"next to {bound.place}" if bound.place else "a neighbour"
    if bound.limit in _EDGES:
        return _EDGES[bound.limit]
    limit = {"maop": shown.rating, "standstill": "standstill"}.get(bound.limit) or title_of(bound.limit, shown).lower()
    check, word = bound.check, "at" if bound.check is None or bound.check.chainage is None else "on"
    where = f" {word} {bound.place}" if bound.place and bound.limit != "throughput" else ""
    when = f" in {'the final state of ' * bool(check and check.final)}'{bound.scenario}'" if bound.scenario else ""
    doubt = f", not established ({describe(check, None, shown).remark})" if check and not check.established else ""
    return limit + where + when + _under(bound.condition) + doubt


def _station_at_fault(check: Check, plan: Plan) -> str | None:
    """For a pipe: the station that makes too high a pressure, or that stands too far on to relieve too low a one."""
    if check.limit in ("throughput", "standstill") or check.place not in model_of(plan.case()).line_pipes:
        return None
    after = [name for name in plan.stations_from(check.place) if name in plan.problem.stations]
    before = [name for name in plan.problem.stations if name not in after]
    return (after[:1] + before[-1:] if check.limit in ("vapour", "min_pressure") else before[-1:] + after[:1])[0]


def finding(check: Check, scenario: str | None, condition: str | None, station: str | None, shown: Display) -> str:
    told = describe(check, scenario, shown)
    when = f"{'the final state of ' * check.final}scenario '{scenario}'" if scenario else "steady flow"
    if check.limit == "protection":
        return f"{check.place} acts ({told.remark}), in {when}{_under(condition)}"
    when = "the shut-in line" if check.limit == "standstill" else when
    where = "" if check.limit == "throughput" else f" {'at' if check.chainage is None else 'on'} {told.where}"
    title = "the pressure" if check.limit == "vapour" else told.title.lower()
    limit = "a vapour limit" if check.limit == "vapour" else "a limit"
    text = f"{title}{where} is {told.value} against {limit} of {told.allowed}, in {when}"
    if not check.established:
        text = f"{told.title.lower()}{where} is not established ({told.remark}), in {when}"
    elif check.limit == "vapour" and check.note:
        text = f"the pressure{where} falls to vapour pressure ({told.remark}), in {when}"
    return f"for {station}, " * bool(station) + text + _under(condition)


def worst_of(found: Found, shown: Display) -> str:
    if found.worst is None:
        return "the solver failed"
    return finding(found.worst.check, *found.binding, _station_at_fault(found.worst.check, found.design), shown)


def positions(plan: Plan, shown: Display) -> str:
    names = plan.problem.movable or plan.layout
    return ", ".join(f"{name} at {shown.chainage.text(at)}" for name, at in plan.places if name in names)


def _outcome(answer: PlacementFindings, run: RunResults) -> str:
    final, shown = answer.final.found, quoting(answer, run)
    count, where = hardware(answer.problem), positions(answer.plan, shown)
    if run.holds:
        kind = "other " * bool(unrated := unrated_text(run)) + "steady " * (not answer.problem.is_transient)
        return f"{unrated}With {count}, every {kind}limit holds: {where}."
    why = worst_of(final, shown)
    if final.holds or final.worst is None or final.worst.check.verdict != run.verdict:
        scenario, check = min(worst_checks(run), key=lambda each: severity(each[1])[0])
        why = finding(check, scenario, check.condition, _station_at_fault(check, answer.plan), shown)
    if run.verdict == "not_established":
        return f"No layout is known to keep every limit. The best has {count}, with {where}, but {why}."
    still = _standstill(answer) if final.worst and final.worst.check.limit == "standstill" else ""
    return f"No feasible layout was found. The least bad has {count}, with {where}. It fails: {why}.{still}"


def installed(answer: PlacementFindings) -> list[Note]:
    """The hardware that the design has and the case did not give it, beyond its stations."""
    added, shut_offs = answer.hardware, (each for each in answer.problem.notes("equipment") if each.code == "shut_off")
    return [*([added.note] if added and not added.note.code.startswith("more_") else ()), *shut_offs]


def headline(answer: PlacementFindings, run: RunResults) -> str:
    needed = _needed([*installed(answer), *added_settings(answer.plan)], ", as listed") if run.holds else ""
    return " ".join(filter(None, [_outcome(answer, run), drive(answer), needed]))


def against_steady(answer: PlacementFindings, shown: Display) -> list[str]:
    """Where an answer from steady limits alone would fail."""
    if (there := answer.at_steady_layout) is None:
        return []
    said, where = [], positions(there.design, shown)
    if (count := len(answer.count.best.design.problem.stations)) < len(answer.problem.stations):
        said.append(f"Steady flow needs only {stations(count)}, but no such layout passed the transients.")
    if there.holds:
        said.append(f"The best steady layout ({where}) also keeps the transient limits.")
    else:
        fate = "may fail" if there.worst and not there.worst.check.established else "would fail"
        said.append(f"The best steady layout ({where}) {fate}: {worst_of(there, shown)}.")
    for name in answer.problem.movable:
        if name not in answer.final.ranges or name not in answer.steady.ranges:
            continue
        within = answer.final.ranges[name]
        pairs = zip((-1, 1), answer.steady.ranges[name], within, strict=True)
        for side, steady, moving in pairs:
            inside = side * (moving.chainage - answer.steady.ranges[name][side < 0].chainage) >= 0
            if moving.scenario and inside and side * (steady.chainage - moving.chainage) > answer.problem.gap:
                breaks = "may break" if moving.check and not moving.check.established else "breaks"
                ends = (range_end(each, side > 0, shown) for each in (answer.steady.ranges[name], within))
                wide, narrow = map(shown.chainage.text, ends)
                said.append(
                    f"Steady limits would let {name} stand as {'far' if side > 0 else 'near'} as {wide}, but "
                    f"{'beyond' if side > 0 else 'before'} {narrow} it {breaks} a limit: {cause(moving, shown)}."
                )
    return said
