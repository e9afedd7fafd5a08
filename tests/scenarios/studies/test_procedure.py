"""The standard starts and stops, against closed forms and what an operator would see."""

import math
from functools import cache

import numpy as np
import pytest
from pytest import approx

from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.procedure.equipment import equipped
from scenarios.studies.placement.procedure.line import OperatedLine
from scenarios.studies.placement.procedure.manoeuvre import Pace, run_up_time
from scenarios.studies.placement.procedure.standard import Timing, reduced_flow, same_as, standard_scenario
from scenarios.studies.placement.procedure.states import States, way_between
from surgeline import Case, InputError

RHO_G, AREA = 860 * 9.80665, math.pi * 0.35**2
PUMP = {"curve": [[0, 290], [0.5, 270], [1.0, 210]], "speed": "3000 rpm", "efficiency": 0.86, "inertia": 40}
FIXED = PUMP | {"motor_torque": [[0, 1.0], [0.9, 1.6], [1.0, 1.2]]}
SECTION = 0.016 * 50e3 / 0.7 / (2 * 9.80665 * AREA**2)  # m of head for each (m³/s)²
SLOW = Timing(Pace(600, 0, 1, 10), Pace(600, 0, 1, 10), 0.5e6)


def operated(hold=0.5e6, **line):
    line = {
        "route": [[0, 0], [150e3, 0]],
        "pipe": {"diameter": 0.7, "wave_speed": 1000, "friction_factor": 0.016, "maop": 7e6},
        "inlet": {"pressure": 1e6},
        "outlet": {"pressure": 1e6},
        "station": {"pumps": 1, "pump": PUMP, "min_suction": 0.3e6},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": 50e3}, "PS3": {"at": 100e3}},
    } | line
    case = Case(fluid={"density": 860, "viscosity": "15 cSt", "vapour_pressure": 30e3}, line=line)
    problem = equipped(PlacementProblem(case))
    return States(OperatedLine(problem.base), problem.drive == "fixed", hold)


def outcome(states, name, timing=SLOW):
    return states.line.case.replace(scenarios={name: standard_scenario(name, states, timing)}).run().scenarios[name]


def pipe_flows(result):
    return result.flow.values[..., result.link_type.values == "pipe"]


def test_on_a_level_line_a_slow_way_follows_the_affinity_laws():
    states = operated()
    way = way_between(states, states.normal, states.rest, 1e9)
    rises = (way.after - way.before)[:, 1]
    speeds = states.line.gates[1].pumps.speeds_for(way.shares, rises)
    assert np.square(speeds) == approx(way.shares**2, abs=2e-3)


def test_a_quick_way_adds_the_force_that_speeds_the_column_up():
    states = operated()
    slow, quick = (way_between(states, states.rest, states.normal, time) for time in (1e9, 300))
    flow, middle = math.sqrt(290 / (80 + SECTION)), len(slow.times) // 2
    more = np.diff([(way.after[middle, 0] - way.before[middle, 1]) for way in (slow, quick)])
    assert more == approx(860 * 50e3 * 1.5 * flow / AREA / 300, rel=1e-3)


@pytest.mark.parametrize("pump", [PUMP, FIXED], ids=["variable", "fixed"])
def test_the_reduced_flow_is_what_the_least_suction_lets_the_head_station_drive(pump):
    """Without PS2, PS1 drives two sections, from 1 MPa down to the 0.3 MPa that PS3 needs."""
    expected = math.sqrt((290 + 0.7e6 / RHO_G) / (80 + 2 * SECTION))
    found = reduced_flow(operated(station={"pump": pump, "min_suction": 0.3e6}), "PS2")
    assert 0.99 * expected < found <= expected


def test_a_station_on_a_climb_that_the_others_cannot_make_is_vital():
    states = operated(route=[[0, 0], [150e3, 700]])
    assert reduced_flow(states, "PS2") == 0
    assert standard_scenario("stop_PS2", states, SLOW).description.startswith("The line cannot run without PS2")


@pytest.mark.parametrize(("name", "whole"), [("stop_PS2", "shutdown"), ("restart_PS2", "start_up")])
def test_only_a_vital_stations_stop_and_restart_are_those_of_the_whole_line(name, whole):
    states = operated(route=[[0, 0], [150e3, 700]])
    own, other = (standard_scenario(each, states, SLOW).replace(description="") for each in (name, whole))
    assert same_as(name, states, SLOW) == whole and own == other
    assert same_as(name, operated(), SLOW) == name


@pytest.mark.parametrize(("outlet", "restart"), [(3.9e6, "restart_PS3"), (4.6e6, "start_up")])
def test_a_station_that_could_not_start_against_its_shut_valve_waits_for_a_start_up(outlet, restart):
    """Its suction is above the outlet's pressure, and its pump adds 2.45 MPa to that. The limit is 6.93 MPa."""
    pipe = {"diameter": 0.7, "wave_speed": 1000, "friction_factor": 0.016, "maop": 6.3e6}
    states = operated(pipe=pipe, outlet={"pressure": outlet}, station={"pump": FIXED, "min_suction": 0.3e6})
    assert reduced_flow(states, "PS3") > 0 and same_as("restart_PS3", states, SLOW) == restart
    assert all(check.holds for check in outcome(states, "restart_PS3").checks if check.limit == "surge")


def test_a_stop_ends_where_its_restart_begins_and_spares_a_station_out_of_service():
    states = operated(station={"pumps": 2, "pump": PUMP}, outlet={"pressure": 2e6}, stopped=["PS3"])
    stop, restart = (outcome(states, name).result for name in ("stop_PS2", "restart_PS2"))
    assert stop.speed[-1].values == approx(restart.speed[0].values, abs=1e-9)
    assert stop.pressure[-1].values == approx(restart.pressure[0].values, abs=5e3)
    assert restart.speed[-1].values == approx(states.line.case.steady().speed.values, abs=1e-9)
    assert stop.speed.sel(pump="PS2.pump1")[-1] == restart.speed.sel(pump="PS3.pump2").max() == 0


DESCENT = [[0, 500], [60e3, 600], [150e3, 0]]
VALVES = {
    "none": {},
    "check": {"type": "check_valve"},
    "sustaining": {"type": "pressure_sustaining_valve", "set_pressure": 3e6},
    "reducing": {"type": "pressure_reducing_valve", "set_pressure": 1.5e6},
    "flow control": {"type": "flow_control_valve", "set_flow": 0.7},
    "back pressure": {"type": "back_pressure_valve", "margin": 0.8e6},
}


@pytest.mark.parametrize("valve", VALVES)
def test_a_descending_line_starts_from_rest_and_comes_to_rest(valve):
    valves = {"V": VALVES[valve] | {"at": 115e3}} if VALVES[valve] else {}
    stations, outlet = {"PS1": {"at": 0}, "PS2": {"at": 30e3}}, {"pressure": 2.6e6, "control": "back_pressure"}
    states = operated(route=DESCENT, stations=stations, valves=valves, outlet=outlet | {"margin": 0.3e6})
    normal = pipe_flows(states.line.case.steady())
    start, stop = (outcome(states, name) for name in ("start_up", "shutdown"))
    assert start.holds and stop.holds
    assert pipe_flows(start.result)[0] == approx(0, abs=1e-9)
    assert pipe_flows(start.result)[-1] == approx(normal, rel=0.03)
    assert float(abs(stop.result.flow.sel(link="back_pressure")[-1])) == 0
    assert "standing_pressure_not_held" not in [note.code for note in start.notes]


@cache
def fixed_speed():
    return operated(
        station={"pumps": 3, "pump": FIXED | {"curve": [[0, 130], [0.8, 105], [1.2, 75]]}, "min_suction": 0.3e6}
    )


@pytest.mark.parametrize("name", ["start_up", "restart_PS2", "stop_PS2", "shutdown"])
def test_fixed_speed_units_switch_one_at_a_time_and_pass_part_speed_in_seconds(name):
    found = outcome(fixed_speed(), name, SLOW._replace(stop=Pace(0, 0, 0, 30)))
    speed, time = found.result.speed, found.result.time.values
    assert found.holds
    between = ((speed > 0.6) & (speed < 0.95)).values
    assert 0 < (between * np.gradient(time)[:, None]).sum(axis=0).max() < 10
    assert between.reshape(len(time), 3, 3).sum(axis=2).max() == 1


def test_the_first_unit_runs_up_against_a_shut_valve_in_the_time_that_its_torques_give():
    result = outcome(fixed_speed(), "start_up").result
    speed = result.speed.sel(pump="PS1.pump1").values
    running = result.time.values[(speed > 0) & (speed < 1)]
    assert np.ptp(running) == approx(run_up_time(fixed_speed().line, "PS1"), abs=3 * result.time_step)
    assert float(result.opening.sel(valve="PS1.discharge_valve", time=running).max()) == 0


def test_a_motor_that_would_stall_is_refused():
    weak = PUMP | {"motor_torque": [[0, 0.5], [0.5, 0.1], [1.0, 0.1]]}
    with pytest.raises(InputError, match="would stall"):
        standard_scenario("start_up", operated(station={"pump": weak}), SLOW)
