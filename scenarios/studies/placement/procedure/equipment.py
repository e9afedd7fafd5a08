"""What the standard scenarios need, and the case may not have: valves and their strokes, motors, least flows."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from devices.pumps import families
from devices.pumps.pump import PumpSpec, given_characteristic
from devices.valves.regulating import RegulatingValveSpec
from devices.valves.valve import ValveSpec
from network.declare.base import given_keys
from network.declare.table import Table
from network.errors import InputError, Place
from network.notes import Figure, Note, assumption
from scenarios.declare.line.expand import station_valves
from scenarios.declare.line.line import BACK_PRESSURE, outlet_valves, reducing_stations_of, stations_of
from scenarios.declare.line.valves import LinePump
from scenarios.evaluation.accidents import POWER_FAILURE
from scenarios.studies.placement.problem import Measure, PlacementProblem
from scenarios.studies.placement.procedure.manoeuvre import VALVE_TIME

_DISCHARGE_VALVE = {"loss_coefficient": 1.0}
# Of a squirrel-cage motor started direct on line: its locked-rotor, pull-up and breakdown torques are typical ones.
_MOTOR = [[0.0, 0.8], [0.3, 0.7], [0.8, 1.3], [0.95, 2.0], [1.0, 1.1]]
_LEAST_FLOW = 0.1  # of the rated flow; few pumps may run with less for long
_FASTEST = 120 * math.pi  # rad/s
# In s. A regulating valve opens slowly, in case it fails open, and shuts quickly, to keep the line full after a trip.
OPENING_TIME, _CLOSING_TIME, _BLOCK_STROKE = 60.0, 10.0, 120.0


def _motor(pump: PumpSpec) -> Table:
    return pump.motor_torque or Table(np.array(_MOTOR) * [pump.relative_speed, 1])


def _equipment(problem: PlacementProblem, is_open: bool) -> Iterator[tuple[Note, dict[Any, Any]]]:
    """`is_open` says that no setting makes the delivery hold back pressure."""
    line, procedure, stations = problem.line, problem.base.placement.procedure, stations_of(problem.line)
    for name in (name for name, valve in line.valves.items() if isinstance(valve, LinePump)):
        raise InputError("the standard scenarios start and stop only stations; make it one", ("line", "valves", name))
    if BACK_PRESSURE not in outlet_valves(line.outlet):
        does = (
            "only opens and shuts"
            if is_open and problem.base.limits.slack == "allowed"
            else "can hold back pressure and shut"
        )
        wording = f"The delivery has a valve that {does}." + " In normal running it is wide open." * is_open
        yield assumption("delivery_valve", "", wording), {"line.outlet.set_pressure": line.outlet.pressure}
    if problem.drive == "variable":
        if procedure.unit_delay:
            raise InputError("goes with `drive: fixed`", ("placement", "procedure", "unit_delay"))
        if procedure.stop_ramp == 0:
            raise InputError("only fixed-speed pumps stop with no ramp", ("placement", "procedure", "stop_ramp"))
        return
    for name in (name for name, station in stations.items() if station.pump and station.pump.speed is None):
        raise InputError(
            "a fixed-speed pump needs its rated `speed`, to start and run down", ("line", "stations", name)
        )
    if bare := [name for name, station in stations.items() if not station_valves(name, station)]:
        wording = "{stations}: a linear discharge valve of the line's bore is assumed, with a loss coefficient of 1."
        note = assumption("discharge_valve", "", wording, stations=", ".join(bare))
        yield note, problem.of_stations("discharge_valve", dict.fromkeys(bare, _DISCHARGE_VALVE))
    in_series = (name for name, each in stations.items() if each.arrangement == "series" and each.pumps > 1)
    if unsaid := [name for name in in_series if "unit_bypass" not in stations[name].model_fields_set]:
        note = assumption("unit_bypass", "", "Each pump in series has a check valve round it (`unit_bypass`).")
        yield note, problem.of_stations("unit_bypass", dict.fromkeys(unsaid, True))
    if any(station.pump and not station.pump.motor_torque for station in stations.values()):
        note = assumption("typical_motor", "", "Pumps without a `motor_torque` have that of a typical motor.")
        yield note, problem.of_pumps("motor_torque", _motor)


def _typical_speed(pump: PumpSpec) -> float:
    """One at which it is the radial pump that it has been taken for."""
    rated = given_characteristic(pump)
    per_speed = families.specific_speed(1.0, rated.rated_flow, rated.rated_head / pump.stages)
    return pump.speed or float(f"{min(0.9 * families.MOST_RADIAL / per_speed, _FASTEST):.2g}")


def _least_flow(pump: PumpSpec) -> float:
    return pump.min_flow or float(f"{_LEAST_FLOW * given_characteristic(pump).rated_flow:.2g}")


def _unsaid_strokes(problem: PlacementProblem, kind: type) -> list[Place]:
    """The places of the line's valves of this kind that have none."""
    line = problem.line
    valves = {**line.valves, **reducing_stations_of(line), **dict.fromkeys(outlet_valves(line.outlet)[:1], line.outlet)}
    timed = {name for name, each in valves.items() if given_keys(each).keys() & {"stroke_time", "closing_time"}}
    return [
        problem.place_of_valve(name) for name, each in valves.items() if isinstance(each, kind) and name not in timed
    ]


def _for_accidents(problem: PlacementProblem) -> Iterator[tuple[Note, dict[Any, Any]]]:
    """How fast a valve can move decides what its accident does, so the design has to lay that down."""
    stations, strokes = stations_of(problem.line), dict[Any, Any]()
    for place in _unsaid_strokes(problem, RegulatingValveSpec):
        strokes |= {(*place, "stroke_time"): OPENING_TIME, (*place, "closing_time"): _CLOSING_TIME}
    strokes |= {(*place, "stroke_time"): _BLOCK_STROKE for place in _unsaid_strokes(problem, ValveSpec)}
    for name, station in stations.items():
        if (valve := station.discharge_valve) and valve.stroke_time is None:
            strokes |= problem.of_stations("discharge_valve", {name: valve.replace(stroke_time=VALVE_TIME)})
    if strokes:
        yield assumption("stroke_times", "", "Valves without a `stroke_time` get one, as the settings list."), strokes
    pumps = [each.pump for each in stations.values() if each.pump]
    if any(pump.speed is None for pump in pumps):
        note = assumption("typical_speed", "", "Pumps without a `speed` have that of a radial pump of their duty.")
        yield note, problem.of_pumps("speed", _typical_speed)
    if any(pump.min_flow is None for pump in pumps):
        wording = "Pumps without a `min_flow` need {share} of their rated flow."
        note = assumption("typical_min_flow", "", wording, share=Figure(_LEAST_FLOW, "%", ".0f"))
        yield note, problem.of_pumps("min_flow", _least_flow)


def equipped(problem: PlacementProblem) -> PlacementProblem:
    """With its scenarios among its loads. A case that has its own needs nothing for them."""
    case, is_open = problem.base, BACK_PRESSURE not in outlet_valves(problem.line.outlet)
    if case.scenarios and case.placement.procedure.power_failures and POWER_FAILURE not in case.scenarios:
        cause = "adds to the standard scenarios, which the case's own replace; write the trips there instead"
        raise InputError(cause, ("placement", "procedure", "power_failures"))
    added = [] if case.scenarios else [Measure(*each, "equipment") for each in _equipment(problem.unset, is_open)]
    problem = replace(problem, measures=(*added, *problem.measures), is_transient=True)
    more = [Measure(*each, "equipment") for each in _for_accidents(problem)] if problem.has_accidents else []
    return problem.adding(*more)
