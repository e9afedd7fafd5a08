"""Judge a result: a check for each limit that applies to it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from devices.base import DeviceLimit
from devices.own.results import own_lasting_flows, own_limits
from devices.pumps.pump import ON_CURVE
from devices.registry import DEVICE_LIMITS, LASTING_FLOWS
from network.notes import Figure, warning
from scenarios.declare.limits import Limits
from scenarios.evaluation.cavities import COLLAPSE_ERROR, largest_cavity, most_at_a_point, volumes_along
from scenarios.evaluation.check import Check, as_broken, in_doubt, remarked, worst_of
from scenarios.evaluation.margins import (
    ROUND_OFF,
    Margins,
    failing_places,
    pressure_margins,
    running_pumps,
    suction_heads,
    worse_of,
    worst_at,
    worst_of_places,
)
from transient.results.pockets import POCKET_LIMITS
from transient.results.sheet import Sheet, declared_name, sheet_of

_ON_STOP = 0.999  # of the volume there
_NO_FLOW = 1e-8  # m³/s
_AFTER_RANGE, _ACCEPTED, _AFTER_COLLAPSE = "after_model_range", "cavities_accepted", "collapse_error"
_NODE_RATING = "a node is rated by its own or its station's `max_pressure`, and otherwise as the pipes that adjoin it"


def _of_ranges(result: Sheet) -> Iterator[Check]:
    if "pressure_range_allowed" not in result:
        return
    high, low, allowed = (result[f"pressure_{name}"] for name in ("max", "min", "range_allowed"))
    times = np.maximum(result["time_of_max"], result["time_of_min"])
    for check in worst_of_places("pressure_range", result, Margins(high - low, allowed, True, times)):
        count = Figure(float(result["pressure_cycles"][result["link"] == check.place][0]), form=".0f")
        wording = "cycles of over a quarter of this range: {count}"
        yield remarked(check, warning("cycles_counted", "", wording, count=count)) if count.value else check


def _after_collapse(check: Check, result: Sheet, points: Margins, nodes: Margins) -> Check:
    """A surge that would hold but for what was held back may well hold."""
    whole = (each._replace(allowed=each.allowed + np.asarray(each.held_back)) for each in (points, nodes))
    if not (bare := worst_of_places(check.limit, result, *whole)[0]).holds:
        return bare
    wording = "{share} of the swing there is taken off the limit, as a cavity's collapse is known no better"
    note = warning(_AFTER_COLLAPSE, "", wording, share=Figure(COLLAPSE_ERROR, "%", ".0f"))
    return replace(check, established=check.holds, remark=note.text, note=note)


def _of_pressures(result: Sheet, points: dict[str, Margins], nodes: dict[str, Margins]) -> Iterator[Check]:
    for limit in points | nodes:
        on_pipe = worst_at(limit, result, points[limit], "point") if limit in points else None
        at_node = worst_at(limit, result, nodes[limit], "node") if limit in nodes else None
        if at_node and not at_node.holds and nodes[limit].upper:
            at_node = as_broken(at_node, warning("node_rating", "", _NODE_RATING))
        if check := worse_of(on_pipe, at_node):
            is_reduced = limit in points and points[limit].held_back is not None
            yield _after_collapse(check, result, points[limit], nodes[limit]) if is_reduced else check


def _of_cavities(result: Sheet, most: float, vapour: Check, at_points: np.ndarray, at_nodes: np.ndarray) -> Check:
    volume, place, chainage, time = largest_cavity(result, at_points, at_nodes)
    if not volume:  # it is then nearest to having one there
        place, chainage, time = vapour.place, vapour.chainage, vapour.time or 0.0
    check = replace(_against("cavity", place, volume, most, "m3", upper=True), chainage=chainage, time=time)
    if check.holds:
        return check
    along, nodal = volumes_along(result, at_points), result["node_cavity_volume_max"] * at_nodes
    in_pipes = failing_places(result, "point", most - along, along > most)
    return replace(check, failing=in_pipes | failing_places(result, "node", most - nodal, nodal > most))


def _vapour(result: Sheet, limits: Limits, at_points: Margins, at_nodes: Margins) -> list[Check]:
    # A tank's given pressure is often the lowest of all, and would hide the margin that matters.
    given = (result["node_is_reservoir"] == 1) & (at_nodes.margin > 0)
    check = worse_of(
        worst_at("vapour", result, at_points, "point"), worst_at("vapour", result, at_nodes, "node", ~given)
    )
    check = check or worst_at("vapour", result, at_nodes, "node")
    assert check is not None
    judged = ~np.isnan(at_points.allowed), ~np.isnan(at_nodes.allowed)
    if result.is_transient and limits.max_cavity is not None:
        steering = remarked(check, warning(_ACCEPTED, "", "the limit is that on the size of a cavity"))
        return [steering, _of_cavities(result, limits.max_cavity, check, *judged)]
    if check.margin + limits.vapour_margin > ROUND_OFF:
        return [check]
    failing = dict(check.failing)
    for on, margin in (("point", at_points.margin), ("node", at_nodes.margin)):  # a cavity leaves a margin of 0
        failing |= failing_places(result, on, margin, margin + limits.vapour_margin <= ROUND_OFF)
    check = replace(check, failing=failing)
    if not result.is_transient:
        return [as_broken(check, warning("slack_line", "", "slack line"))]
    largest = largest_cavity(result, *judged).volume
    wording = "column separation" + "; the largest cavity is {cavity}" * bool(largest)
    cavity = Figure(largest, "L" if largest < 1 else "m³", ".3g")
    most = Figure(most_at_a_point(result, *judged), "m³")
    return [as_broken(check, warning("column_separation", "", wording, cavity=cavity, at_a_point=most))]


def only_steers(check: Check) -> bool:
    """Where cavities are accepted, the margin to vapour pressure still tells how closely to look, and for how long."""
    return check.note is not None and check.note.code == _ACCEPTED


def _against(
    limit: str, place: str, value: float, allowed: float, units: str, *, upper: bool, strict: bool = False
) -> Check:
    margin, noise = allowed - value if upper else value - allowed, 1e-9 * abs(allowed)
    return Check(limit, margin > noise if strict else margin >= -noise, value, allowed, margin, place, units=units)


def _of_pumps(result: Sheet) -> Iterator[Check]:
    """The limits on steady running. Only the pressure, flow, speed and power say what the state is."""
    if not result.is_transient:  # in a transient the pump itself watches its suction
        for name, _, available, required in suction_heads(result):
            yield _against("npsh", name, available, required, "m", upper=False)
    if "motor_power" not in result:
        return
    least, most, motor = (result[name] for name in ("pump_min_flow", "pump_max_flow", "motor_power"))
    if np.isnan([least, most, motor]).all():
        return
    flow, power = result.at_start("flow"), result.at_start("power")
    for name, pump, link, speed in running_pumps(result):
        for limit, value, allowed, units in (
            ("min_flow", flow[link], speed * least[pump], "m3/s"),
            ("max_flow", flow[link], speed * most[pump], "m3/s"),
            ("motor_power", power[pump], motor[pump], "W"),
        ):
            if not math.isnan(allowed):
                yield _against(limit, name, float(value), float(allowed), units, upper=limit != "min_flow")


def _pooled(result: Sheet, bound: DeviceLimit) -> Iterable[tuple[str, float, float, float]]:
    """The place, the value, the limit and the time: of each device, or of each thing that several share."""
    names = result[bound.shared_by] if bound.shared_by in result else result.names_for(bound.value)
    value, allowed, time = (result[name] for name in (bound.value, bound.allowed, bound.time))
    if len(set(names)) == len(names):
        return zip(names.tolist(), value.tolist(), allowed.tolist(), time.tolist(), strict=True)
    pools = ((name, names == name) for name in dict.fromkeys(names))
    return (
        (name, float(value[at].sum()), float(np.fmin.reduce(allowed[at])), float(time[at].max())) for name, at in pools
    )


def _of_devices(result: Sheet) -> Iterator[Check]:
    """Each device's own limits. The range of its model has a check only where the result lies beyond it."""
    moving = result.is_transient
    for bound in (*DEVICE_LIMITS, *POCKET_LIMITS, *own_limits(result)):
        if bound.allowed not in result or not (moving or bound.in_steady):
            continue
        for name, worst, limit, when in _pooled(result, bound):
            if math.isnan(limit):
                continue
            units = result.headings[bound.value].units
            check = _against(bound.limit, name, worst, limit, units, upper=bound.upper, strict=bound.strict)
            check = replace(check, time=when) if moving else check
            if bound.chainage in result:  # an older file may lack it
                chainage = float(result[bound.chainage][result["link"] == name][0])
                check = replace(check, place=declared_name(result, name), chainage=chainage)
            if not bound.doubt:
                yield check
            elif not check.holds:
                yield in_doubt(check, warning(bound.limit, "", bound.doubt))


def _of_lasting_flows(steady: Sheet) -> Iterator[Check]:
    """A flow that has to end has a check only where it does not."""
    for rule in (each for each in (*LASTING_FLOWS, *own_lasting_flows(steady)) if each.flow in steady):
        flows = np.abs(steady[rule.flow]) * (steady[rule.accepted] == 0 if rule.accepted in steady else 1)
        for at in np.flatnonzero(flows > _NO_FLOW).tolist():
            name = str(steady.names_for(rule.flow)[at])
            check = _against(rule.limit, name, float(flows[at]), 0.0, "m3/s", upper=True)
            yield as_broken(check, warning(rule.limit, "", rule.remark))


def without_endless(checks: Iterable[Check], steady: Sheet) -> list[Check]:
    """What a flow, or a pump's lack of it, has added up to means nothing while it goes on in this `steady` state."""
    endless = {
        ("min_flow_time", each.place) for each in _of_pumps(steady) if each.limit == "min_flow" and not each.holds
    }
    for check in _of_lasting_flows(steady):
        for rule in (each for each in LASTING_FLOWS if each.limit == check.limit and each.outweighs):
            endless.add((rule.outweighs, steady[rule.outweighs][steady.names_for(rule.outweighs) == check.place][0]))
    return [check for check in checks if (check.limit, check.place) not in endless]


def left_range_at(checks: Iterable[Check]) -> float:
    """When the run that was judged so first left the range of a model. Infinite if it never did."""
    beyond = (each for each in checks if not each.established and not (each.note and each.note.code == _AFTER_COLLAPSE))
    return min((each.time for each in beyond if each.time is not None), default=math.inf)


def within_range(checks: Iterable[Check], left: float) -> list[Check]:
    """What is broken after the run has `left` its range proves nothing."""
    wording = "it fails only after the run has left the range of its model, at {left}"
    note = warning(_AFTER_RANGE, "", wording, left=Figure(left, "s", ".4g"))
    return [
        in_doubt(each, note)
        if each.verdict == "broken" and left < (math.inf if each.final else each.time or 0)
        else each
        for each in checks
    ]


def is_after_range(check: Check) -> bool:
    return check.note is not None and check.note.code == _AFTER_RANGE


def _broken_by(time: float, result: Sheet, *margins: dict[str, Margins]) -> Iterator[Check]:
    """At places whose worst pressure had come by then."""
    early = (
        {
            limit: each._replace(allowed=np.where(each.times <= time, each.allowed, np.nan))
            for limit, each in found.items()
            if each.times is not None
        }
        for found in margins
    )
    return (check for check in _of_pressures(result, *early) if not check.holds)


def judge(result: Sheet | xr.Dataset, limits: Limits) -> list[Check]:
    """Every limit that applies to a steady or transient result."""
    result = sheet_of(result)
    points, nodes = pressure_margins(result, limits)
    vapour = _vapour(result, limits, points.pop("vapour"), nodes.pop("vapour"))
    checks = [*_of_pressures(result, points, nodes), *vapour, *_of_ranges(result), *_of_pumps(result)]
    checks += _of_devices(result)
    if not result.is_transient:
        return without_endless([*checks, *_of_lasting_flows(result)], result)
    if (left := left_range_at(checks)) < math.inf:
        checks = worst_of(within_range(checks, left), _broken_by(left, result, points, nodes))
    return checks


def judge_throughput(steady: Sheet | xr.Dataset, pipe: str, least: float) -> Check:
    steady = sheet_of(steady)
    flow = float(steady["flow"][steady["link"] == pipe][0])
    check = Check("throughput", flow >= least * (1 - 1e-9), flow, least, flow - least, pipe, units="m3/s")
    return as_broken(check, warning("no_delivery", "", "the line delivers nothing")) if flow < _NO_FLOW else check


def judge_standstill(steady: Sheet) -> Check | None:
    """A node's rating counts at the ends of the pipes that meet there."""
    allowed, rating = (
        steady["maop"].copy(),
        dict(zip(steady["node"].tolist(), steady["node_maop"].tolist(), strict=True)),
    )
    firsts = steady.pipe_starts
    for points, end in ((firsts, "link_from"), (np.append(firsts[1:], 0) - 1, "link_to")):
        allowed[points] = np.fmin(allowed[points], [rating[node] for node in steady[end][: len(points)].tolist()])
    return worst_at("standstill", steady, Margins(steady["pressure_standstill"], allowed, True), "point")


def judge_curves(steady: Sheet, flows: Mapping[str, tuple[float, float]]) -> Iterator[Check]:
    """`flows` are those at the two ends of each pump's curve, at rated speed. Shut-off is no end."""
    for name, _, link, speed in running_pumps(steady) if flows else ():
        flow, (first, last) = float(steady["flow"][link]), flows[name]
        is_low = first > 0 and flow - speed * first < speed * last - flow
        if math.isfinite(end := speed * (first / ON_CURVE if is_low else last * ON_CURVE)):
            yield _against("pump_curve", name, flow, end, "m3/s", upper=not is_low)


def judge_protections(result: Sheet) -> Iterator[Check]:
    """The first that acts."""
    for at in np.flatnonzero(result["event_kind"] == "protection")[:1].tolist():
        source, time, why = str(result["event_source"][at]), float(result["event_time"][at]), result["event_text"][at]
        check = Check("protection", False, 1.0, 0.0, -1.0, source, time=time, units="")
        yield as_broken(check, warning("protection_acts", "", "{why}", why=str(why)))


def judge_stops(runs: Sequence[Sheet], start: Sheet, final: Sheet | None) -> Iterator[Check]:
    """Of each damper, by the first of the `runs` that lasts until it is largest.

    One that rests on its stop at the `start`, or in the `final` state, is meant to: no size would keep it off.
    """
    for at, name in enumerate(start.get("damper", np.array([])).tolist()):
        stop, reached, check = float(start["gas_volume_stop"][at]), -1.0, None
        if any(state["gas_volume"][at] >= _ON_STOP * stop for state in filter(None, (start, final))):
            continue
        for run in runs:
            volume, time = float(run["gas_volume_max"][at]), float(run["gas_time_of_max"][at])
            if check is None or (time > reached and volume > check.value):
                check = replace(_against("damper_stop", name, volume, stop, "m3", upper=True, strict=True), time=time)
            reached = max(reached, run.attrs["steps"] * run.attrs["time_step"])
        yield from filter(None, [check])
