"""The least pressures that carry a given flow, from a steady state at that flow.

Between two stations the profile's shape is set by the flow alone, so each leg can be raised or lowered whole.
"""

import math
from typing import NamedTuple

import numpy as np

from devices.pumps.pump import given_characteristic
from network.declare.quantities import resolved
from network.declare.table import Array
from network.stations import LineStation
from network.steady.state import SteadyState
from scenarios.declare.limits import Limits
from scenarios.declare.line.expand import Parts
from scenarios.declare.line.line import Line, stations_of
from scenarios.declare.line.station import Station
from scenarios.evaluation.check import Check
from scenarios.evaluation.limits import judge
from scenarios.evaluation.margins import Margins, least_pressures, pressure_margins
from transient.model import Model
from transient.results.frame import steady_dataset


class Duty(NamedTuple):
    """What the stations must do. Margins are in Pa, and positive on the safe side."""

    power: float  # W at the shafts
    peak: float  # the highest pressure in the line
    margins: dict[str, float]  # by limit
    pump_flows: tuple[Check, ...]  # against their least and greatest, at full speed


class _Leg:
    """From the inlet or a station's discharge to the next suction or the outlet. `on` marks its points."""

    def __init__(self, start: float, end: float, maop: Margins, least: Array, on: np.ndarray) -> None:
        self.drop = start - end
        # At its start: the least pressure that keeps it full and above any limit, and the greatest for its MAOP.
        self.floor = float(start - (maop.value - least)[on].min(initial=math.inf))
        self.ceiling = float(start + np.fmin.reduce(maop.margin[on], initial=math.inf))
        self.hump = float(maop.value[on].max(initial=start) - start)  # its highest pressure, over that at its start


def _bounds(station: Station, limit: float) -> tuple[float, float]:
    """The least suction and the greatest discharge that its limit, trips and controller allow."""
    control, low, high = station.control, station.low_suction_trip, station.high_discharge_trip
    least = [limit, control.suction if control else None, low.pressure if low else None]
    most = [math.inf, control.discharge if control else None, high.pressure if high else None]
    return max(each for each in least if each is not None), min(each for each in most if each is not None)


def _efficiency(steady: SteadyState, pumps: tuple[str, ...], station: Station, hydraulic: float) -> float:
    assert station.pump is not None
    shaft = sum(float(steady.prepared[pump].record["power"][0]) for pump in pumps)
    # Pumps that are overrun give nothing, but the cost of the work that is lacking is still drawn.
    return hydraulic / shaft if hydraulic > 0 and shaft > 0 else given_characteristic(station.pump).rated_efficiency


def _pump_rise(steady: SteadyState, station: LineStation) -> float:
    return max(map(steady.pressure, station.nodes[1:])) - steady.pressure(station.upstream)


def _motor_share(steady: SteadyState, pumps: tuple[str, ...], station: Station) -> float:
    """How much of their rise at full speed the pumps' motors have the power for."""
    motor = station.pump.motor_power if station.pump else None
    shaft = max(float(steady.prepared[pump].record["power"][0]) for pump in pumps)
    return motor / shaft if motor and shaft > motor else 1.0


def least_duty(steady: SteadyState, line: Line, parts: Parts, limits: Limits) -> Duty:
    """`steady` has every running pump at its full speed."""
    stations = sorted(stations_of(line).items(), key=lambda item: resolved(item[1].at or 0.0))
    nodes = [parts.ends[0], *(f"{name}.{side}" for name, _ in stations for side in ("suction", "discharge"))]
    pipes: list[list[str]] = [[] for _ in range(len(stations) + 1)]
    for name in parts.line_pipes:
        middle = steady.conduits[name].origin + steady.conduits[name].length / 2
        pipes[sum(resolved(station.at or 0.0) < middle for _, station in stations)].append(name)
    result = steady_dataset(Model(steady.network, through=parts.ends), steady)
    clearance = max(limits.vapour_margin, line.outlet.margin if line.outlet.control else 0.0)
    floor = least_pressures(result, limits.model_copy(update={"vapour_margin": clearance}))[0]
    (points, at_nodes), least = pressure_margins(result, limits), least_pressures(result, limits)[1]
    ends = zip(nodes[::2], [*nodes[1::2], parts.ends[1]], strict=True)
    legs = [
        _Leg(steady.pressure(start), steady.pressure(end), points["maop"], floor, np.isin(result["pipe"].values, names))
        for names, (start, end) in zip(pipes, ends, strict=True)
    ]
    rises = [steady.pressure(f"{name}.discharge") - steady.pressure(f"{name}.suction") for name, _ in stations]
    at = [steady.node_index[f"{name}.suction"] for name, _ in stations]
    bounds = [_bounds(s, float(least[i])) for (_, s), i in zip(stations, at, strict=True)]
    ratings = [at_nodes["maop"].allowed[steady.node_index[f"{name}.pump1.outlet"]] for name, _ in stations]
    most = [rise * _motor_share(steady, parts.groups[n], s) for (n, s), rise in zip(stations, rises, strict=True)]

    # Upstream from the outlet: the least discharge of each station, when those after it give all that they can.
    needed, discharges = line.outlet.pressure, [0.0] * len(stations)
    for index in reversed(range(len(stations))):
        discharges[index] = max(needed + legs[index + 1].drop, legs[index + 1].floor)
        needed = max(discharges[index] - most[index], bounds[index][0])

    # Downstream from the inlet: what each must add. Any shortfall lands on the first that runs.
    pressure, first = line.inlet.pressure, legs[0]
    margins = {"pumps": math.inf, "maop": first.ceiling - pressure, "suction": pressure - first.floor}
    power, peak, flow, fed = 0.0, pressure + first.hump, steady.flow(parts.line_pipes[0]), False
    for index, (name, station) in enumerate(stations):
        suction, after = pressure - legs[index].drop, legs[index + 1]
        if not fed:
            margins["suction"] = min(margins["suction"], suction - bounds[index][0])
        if name in line.stopped:
            pressure = suction + rises[index]
        else:
            pressure, volume = max(discharges[index], suction), flow / float(steady.density[at[index]])
            if not fed:
                margins["pumps"], fed = suction + most[index] - discharges[index], True
            efficiency = _efficiency(steady, parts.groups[name], station, rises[index] * volume)
            power += (pressure - suction) * volume / efficiency
        # Before a throttle the pumps give their whole head, however little of it the line needs.
        throttled = station.control is not None and station.control.by == "throttle"
        within = max(pressure, suction + _pump_rise(steady, parts.stations[name])) if throttled else pressure
        margins["maop"] = float(np.fmin(min(margins["maop"], after.ceiling - pressure), ratings[index] - within))
        margins["discharge"] = min(margins.get("discharge", math.inf), bounds[index][1] - pressure)
        peak = max(peak, pressure + after.hump)
    if margins["suction"] >= 0:  # the inlet gives this, and its small fixed margin would hide those that vary
        del margins["suction"]
    flows = tuple(check for check in judge(result, limits) if check.limit in ("min_flow", "max_flow"))
    return Duty(power, peak, margins, flows)
