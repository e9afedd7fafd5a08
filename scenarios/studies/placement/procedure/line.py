"""The line as a procedure sees it: legs of pipe, each ending at a station or a valve that sets its pressure.

It only writes scenarios, which are then simulated. No limit is judged from it.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from devices.pumps.pump import characteristic_at, curve_ends
from devices.rating import node_ratings
from devices.valves.back_pressure import BackPressureValve
from devices.valves.regulating import RegulatingValveSpec
from network.constants import GRAVITY
from network.declare.table import Array
from network.equipment import Site
from network.stations import LineStation
from network.steady.state import SteadyState
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import BACK_PRESSURE, stations_of, valves_of
from scenarios.declare.line.station import Station
from scenarios.declare.line.valves import LineCheckValve, LineFlowControlValve, LineReducingValve, LineValve
from scenarios.evaluation.evaluate import steady_sheet
from scenarios.evaluation.margins import least_pressures
from transient.logic.controls import bounds_of
from transient.model import Model
from transient.results.frame import steady_sheet_of
from transient.results.sheet import Sheet
from transient.start import steady_state

SHARES = np.linspace(0.0, 1.0, 17)  # of the normal flow
_SQUARES, _ROWS = SHARES**2, np.arange(len(SHARES), dtype=float)
_SPEEDS = np.linspace(0.0, 1.0, 41)  # of the running speed
_UNRATED = 1e8  # Pa

GateKind = Literal["station", "check", "sustaining", "reducing", "flow"]


def delivered(case: CaseSpec, steady: Sheet | None = None) -> float:
    """The flow at the line's end, by default in normal running."""
    steady = steady or steady_sheet(case)
    return float(steady["flow"][steady["link"] == model_of(case).line_pipes[-1]][0])


def _at_shares(rows: Array, shares: Array | float) -> Array:
    """A row for each. Friction and head are nearly linear in the square of the flow."""
    place = np.interp(np.square(shares), _SQUARES, _ROWS)
    low = np.minimum(place.astype(int), len(SHARES) - 2)
    return rows[low] + (rows[low + 1] - rows[low]) * (place - low)[..., None]


class Leg(NamedTuple):
    """Arrays have a value for each of its points. Its pressure is that at its end."""

    above: Array
    """For each of `SHARES`: how far the pressure at each point lies above that at the end."""
    inertia: Array
    """The same for a flow that rises by the normal one in each second."""
    limits: Array
    """The least and the greatest pressure."""
    set_points: Array
    """The same, narrowed to where no controller or trip acts."""
    normal: float
    travel_time: float
    packing: float
    """The seconds of normal flow that raise its pressure by 1 Pa."""
    node: str
    level: float | None = None
    """At which its liquid stands at rest, if it runs slack."""
    is_slack: bool = False
    """Whether summits set the pressures in it, so that its end keeps its normal pressure."""

    def rise(self, shares: Array | float) -> Array:
        return _at_shares(self.above, shares)


class Pumps(NamedTuple):
    """Those of one station."""

    units: tuple[str, ...]
    running_speed: float
    rises: Array
    """At each of `SHARES` and each of the speeds."""
    least_rises: Array
    """At each of `SHARES`, with the pumps at the end of their curve."""
    rating: float
    surge_limit: float
    valve: str | None
    stages: int
    """In how many steps its head can be switched: by each unit, if the flow can pass those that stand."""
    least_share: float
    """Of the normal flow, at which they have their `min_flow`."""

    def most(self, share: float) -> float:
        return float(np.interp(share**2, SHARES**2, self.rises[:, -1]))

    def speeds_for(self, shares: Array, rises: Array) -> Array:
        squares, rows = _SPEEDS**2, zip(rises.tolist(), _at_shares(self.rises, shares), strict=True)
        return self.running_speed * np.sqrt([np.interp(rise, row, squares) for rise, row in rows])


class Gate(NamedTuple):
    name: str
    kind: GateKind
    flow: float
    """In m³/s, in normal running."""
    site: Site
    pumps: Pumps | None = None


def _pumps(model: Model, steady: SteadyState, placed: LineStation, station: Station, flow: float) -> Pumps:
    assert station.pump is not None
    site, given = steady.site(placed.upstream), station.pump
    pump, series = characteristic_at(given, site), station.arrangement == "series"
    flows = SHARES * flow / (pump.rated_flow * (1 if series else station.pumps))
    per_head = (station.pumps if series else 1) * pump.rated_head * site.density * GRAVITY
    speeds, each = np.meshgrid(_SPEEDS * given.relative_speed, flows)
    rises = np.maximum.accumulate(pump.at(speeds.ravel(), each.ravel())[0].reshape(speeds.shape), axis=1) * per_head
    least = np.maximum(pump.at(flows / curve_ends(given)[1], flows)[0], 0.0) * per_head
    rating = node_ratings(steady.network).maop.get(outlet := placed.inner[station.pumps - 1], _UNRATED)
    return Pumps(
        placed.pumps,
        given.relative_speed,
        rises,
        least,
        rating,
        rating * model.surge_rules.of_node(outlet).recurring.multiple,
        next(iter(placed.valves), None),
        station.pumps if series and station.unit_bypass else 1,
        (given.min_flow or 0.0) * given.relative_speed * (1 if series else station.pumps) / max(flow, 1e-9),
    )


def _kind(valve: LineValve) -> GateKind | None:
    kinds: dict[type, GateKind] = {LineCheckValve: "check", LineReducingValve: "reducing", LineFlowControlValve: "flow"}
    return kinds.get(type(valve), "sustaining" if isinstance(valve, RegulatingValveSpec) else None)


class OperatedLine:
    """`legs[k]` leads to `gates[k]`. The last gate is the delivery valve."""

    def __init__(self, case: CaseSpec) -> None:
        assert case.line is not None
        self.case, self.line, self.model = case, case.line, model_of(case)
        self.steady = steady = steady_state(self.model)
        self._result = steady_sheet_of(self.model, steady)
        self._floors = least_pressures(self._result, case.limits)
        stations, valves = stations_of(case.line), valves_of(case.line)
        outlet = case.line.outlet
        self.holds_back = (
            case.limits.slack != "allowed" or bool(outlet.control) or outlet.set_pressure != outlet.pressure
        )
        """Whether the delivery regulates, and does not just open and shut."""
        self.gates: list[Gate] = []
        self.legs: list[Leg] = []
        left, pipes = list(self.model.line_pipes), list[str]()
        for name, placed in self.model.stations.items():
            pipes, node, left = [*pipes, *placed.pipes], placed.upstream, left[len(placed.pipes) :]
            if name not in (*stations, BACK_PRESSURE) and not (name in valves and _kind(valves[name])):
                continue
            nearest = (left or self.model.line_pipes[-1:])[0]
            flow = steady.flow(nearest) / steady.port(nearest)["density"]
            kind = (_kind(valves[name]) or "check") if name in valves else "sustaining"
            runs = name in stations and name not in case.line.stopped
            pumps = _pumps(self.model, steady, placed, stations[name], flow) if runs else None
            kind = "station" if runs else "check" if name in stations else kind
            leg, is_open = self._leg(pipes, node), name == BACK_PRESSURE and not self.holds_back
            is_slack = not steady.part_full.keys().isdisjoint(pipes) or (is_open and bool(pipes))
            self.legs.append(self._slack(leg, pipes, name == BACK_PRESSURE) if is_slack else leg)
            self.gates.append(Gate(name, kind, float(flow), steady.site(node), pumps))
            pipes = []
        self.stations = [gate.name for gate in self.gates if gate.pumps]

    def _guarded(self, node: str) -> tuple[float, float]:
        """The pressures at a node between which no controller or switch acts."""
        low, high = -math.inf, math.inf
        for control in self.model.controls.values():
            for signal, value, is_least in bounds_of(control):
                if signal == (node, "pressure"):
                    low, high = (max(low, value), high) if is_least else (low, min(high, value))
        return low, high

    def _points(self, name: str) -> tuple[Array, Array]:
        """A pipe's `limits` and `set_points`."""
        of, steady = self._result, self.steady
        own, nodes = np.flatnonzero(of["pipe"] == name), steady.network.links[name]
        if name in steady.part_full:  # the ends of its slack parts are points too
            along = steady.conduits[name].origin + steady.conduits[name].distance
            own = own[np.searchsorted(of["chainage"][own], along - 1e-6)]
        limits = np.array([self._floors[0][own], np.nan_to_num(of["maop"][own], nan=_UNRATED)])
        at_nodes = [steady.node_index[node] for node in nodes]
        limits[0, [0, -1]] = np.fmax(limits[0, [0, -1]], self._floors[1][at_nodes])
        limits[1, [0, -1]] = np.fmin(limits[1, [0, -1]], of["node_maop"][at_nodes])
        quiet, (low, high) = limits.copy(), np.transpose(list(map(self._guarded, nodes)))
        quiet[:, [0, -1]] = np.maximum(limits[0, [0, -1]], low), np.minimum(limits[1, [0, -1]], high)
        for valve in self.model.devices.values():
            if isinstance(valve, BackPressureValve) and name in valve.keeps_full:
                quiet[0] = np.maximum(quiet[0], steady.conduits[name].vapour_pressure + valve.margin)
        normal = steady.pressure_along(name)
        return limits, np.array([np.minimum(quiet[0], normal), np.maximum(quiet[1], normal)])

    def _leg(self, pipes: list[str], node: str) -> Leg:
        steady, unlimited = self.steady, np.array([[-_UNRATED], [_UNRATED]])
        if not pipes:
            return Leg(
                np.zeros((len(SHARES), 1)), np.zeros(1), unlimited, unlimited, steady.pressure(node), 0.0, 0.0, node
            )
        drops, inertias, drop, inertia, packing = [], [], np.zeros(len(SHARES)), 0.0, 0.0
        for before, name in zip([None, *pipes], pipes, strict=False):
            conduit, flow = steady.conduits[name], steady.flow(name)
            if before:  # a valve may stand between the two
                drop = (
                    drop
                    + (steady.pressure(steady.network.links[before][1]) - steady.pressure(conduit.pipe.from_))
                    * SHARES**2
                )
            drops.append(
                drop[:, None]
                + [conduit.drop(each, steady.engaged(name) * (each > 0)) for each in (SHARES * flow).tolist()]
            )
            inertias.append(inertia + conduit.distance * flow / conduit.area)
            drop, inertia = drops[-1][:, -1], inertias[-1][-1]
            packing += conduit.travel_time / (conduit.impedance * max(flow, 1e-9))
        limits, quiet = (np.hstack(each) for each in zip(*map(self._points, pipes), strict=True))
        above, travel = drop[:, None] - np.hstack(drops), sum(steady.conduits[name].travel_time for name in pipes)
        return Leg(
            above, inertia - np.concatenate(inertias), limits, quiet, steady.pressure(node), travel, packing, node
        )

    def _slack(self, full: Leg, pipes: list[str], is_last: bool) -> Leg:
        """Each point has the least pressure that lifts the flow over every summit beyond it."""
        conduits = [self.steady.conduits[name] for name in pipes]
        floor = np.concatenate([each.vapour_pressure for each in conduits]) - full.normal
        above = full.above + np.maximum.accumulate(np.maximum(floor - full.above, 0.0)[:, ::-1], axis=1)[:, ::-1]
        summit = int((floor - full.above[-1]).argmax())
        inertia = np.maximum(full.inertia - full.inertia[summit] * (above[-1, 0] > full.above[-1, 0]), 0.0)
        limits, set_points = full.limits.copy(), full.set_points.copy()
        for each in (limits, set_points):
            each[0], each[:, -1] = -_UNRATED, full.normal
        level = self._resting_level(pipes, full.node, is_last)
        return full._replace(
            above=above, inertia=inertia, limits=limits, set_points=set_points, level=level, is_slack=True
        )

    def _resting_level(self, pipes: list[str], node: str, is_last: bool) -> float | None:
        """Before the delivery, a stop leaves the void as it is. A station holds back only its normal suction."""
        steady, slack = self.steady, [name for name in pipes if name in self.steady.part_full]
        if not slack:
            return None
        conduit, last, site = steady.conduits[slack[-1]], steady.part_full[slack[-1]].stretches[-1], steady.site(node)
        if is_last:
            return float(np.interp(last.start + last.void / conduit.area, conduit.distance, conduit.elevation))
        return site.elevation + (steady.pressure(node) - site.vapour_pressure) / (site.density * GRAVITY)

    @property
    def travel_times(self) -> list[float]:
        return [each.travel_time for each in self.legs if each.travel_time]
