"""Typical valves, and bladder and horizontal vessels."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from surgeline import Case
from tests.transient.systems import AREA, RHO, G, build, case, device, event, pipe, run, series, valve_line


def loss(**valve):
    steady = Case.read(valve_line(10.0, valve=valve)).steady()
    return 2 * G * 10 / (steady["flow"].sel(link="valve").item() / AREA) ** 2, steady.attrs["assumptions"]


@pytest.mark.parametrize(
    ("kind", "opening", "published"),
    [("butterfly", 1, 0.2), ("butterfly", 5 / 9, 10.8), ("gate", 0.25, 24), ("ball", 1 / 3, 206), ("globe", 0.5, 36)],
)
def test_a_typical_valve_has_the_published_loss(kind, opening, published):
    found, notes = loss(characteristic=kind, opening=opening)
    assert found == approx(published, rel=1e-3)
    assert f"typical curve of a {kind} valve" in notes


def test_its_own_loss_adds_to_a_gate_and_scales_a_globe():
    assert loss(characteristic="gate", opening=0.5, loss_coefficient=1.17)[0] == approx(5.5, rel=1e-3)
    assert loss(characteristic="gate", opening=0.5, loss_coefficient=0)[0] == approx(4.33, rel=1e-3)
    assert loss(characteristic="globe", opening=0.5, loss_coefficient=3)[0] == approx(12, rel=1e-3)


@pytest.mark.parametrize("kind", ["butterfly", "gate", "ball", "globe"])
def test_it_shuts_tight(kind):
    result = run(
        valve_line(valve={"characteristic": kind}, friction_factor=0.5), 25, 0.1, event(0, "valve", "close", over=20)
    )
    assert series(result, "flow", "valve")[-1] == 0


def reversing(**valve):
    """A head of 10 m turns a column of 20 m round at 4.9 m/s²."""
    nodes = {"low": {"head": 500.1}, "high": {"head": 500.0}}
    main = pipe("after", "high", 20.0, friction_factor=0.02)
    return build(nodes, {"main": main}, {"check": device("check_valve", "low", "after", **valve)})


@pytest.mark.parametrize(("kind", "travel"), [("swing", 0.25), ("dual_plate", 0.025), ("nozzle", 0.0025)])
def test_a_typical_check_valve_seats_when_the_reverse_flow_has_carried_its_disc(kind, travel):
    system = reversing(reverse_velocity=kind)
    system["pipes"]["main"] |= {"wave_speed": 10_000.0, "friction_factor": 0.0, "minor_loss": 0.01}
    system["nodes"]["low"]["head"] = 500.001
    result = run(system, 1.2, 2e-4, event(0, "low", "set", head=490.0, over=0.02))
    assert -series(result, "flow", "check").min() / AREA == approx((2 * travel * G / 2) ** 0.5, rel=0.04)
    assert "stands in for the maker's" in result.attrs["assumptions"]


@pytest.mark.parametrize("stays", [True, False])
def test_a_check_valve_may_stay_shut(stays):
    orders = event(0, "low", "set", head=490.0), event(2, "low", "set", head=510.0)
    assert (series(run(reversing(stays_shut=stays), 3, 0.002, *orders), "flow", "check")[-1] == 0) == stays


def vessel(demand=0.004, **keys):
    nodes = {"tank": {"head": 20.0}, "end": {"demand": demand}}
    return build(
        nodes,
        {"main": pipe("tank", "end", 200.0)},
        {"vessel": {"type": "air_vessel", "at": "end", "volume": 8.0} | keys},
    )


def depth(gas, diameter):
    angle = brentq(lambda angle: angle - math.sin(angle) - 2 * math.pi * (1 - gas / 8), 0, 2 * math.pi)
    return diameter * (1 - math.cos(angle / 2)) / 2


@pytest.mark.parametrize("orientation", [None, "vertical", "horizontal"])
def test_a_bladder_vessel_obeys_boyle_and_swings_as_its_stiffness_says(orientation):
    def level(gas):
        return {None: 0, "vertical": (8 - gas) / (math.pi * 0.81), "horizontal": depth(gas, 1.8)}[orientation]

    def pressure(gas):
        return RHO * G * (20 - level(gas)) + 101325

    gas = brentq(lambda gas: pressure(gas) * gas - 201325 * 8, 1, 7.9)
    stiffness = 1.2 * pressure(gas) / gas + (pressure(gas + 1e-4) - pressure(gas)) / 1e-4
    shape = {"diameter": 1.8, "orientation": orientation} if orientation else {}
    result = run(vessel(precharge=1e5, **shape), 60, 0.02, event(0, "end", "set", demand=0))
    volume = series(result, "air_volume", "vessel")
    turns = result.time.values[np.flatnonzero(np.diff(np.sign(volume[1:] - volume[0])))]
    assert volume[0] == approx(gas, rel=1e-4)
    storage = 1 / stiffness + AREA * 200 / (3 * RHO * 1000**2)
    assert 2 * np.diff(turns).mean() == approx(2 * math.pi * (RHO * 200 / AREA * storage) ** 0.5, rel=2e-3)


@pytest.mark.parametrize(
    ("keys", "demand", "broken"),
    [
        ({"precharge": 1.95e5}, 0.0, []),
        ({"precharge": 1.95e5, "reserve": 0.01}, 0.0, ["drain_down"]),
        ({"precharge": -0.3e5}, 0.0, ["compression"]),
    ],
)
def test_a_bladder_may_run_empty_but_not_be_crushed(keys, demand, broken):
    line = case(vessel(demand, **keys), 30, 0.02, event(0, "end", "set", demand=0.01, over=1))
    assert [check.limit for check in line.check(line.simulate()) if not check.holds] == broken
