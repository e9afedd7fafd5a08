"""Mixed-flow and axial pumps, and the figures of a pump's data sheet."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from devices.pumps.characteristic import from_curve
from devices.pumps.families import family
from surgeline import Case, InputError
from tests.transient.systems import RATED_TORQUE, RHO, G, at, build, device, event, pipe, rising_main, run, series

TABLES = Path(__file__).parents[3] / "../shared/data/suter"


@pytest.mark.skipif(not TABLES.exists(), reason="the tables are not distributed")
@pytest.mark.parametrize(("name", "speed"), [("mixed", 147), ("axial", 262)])
def test_a_model_follows_its_table(name, speed):
    degrees, wh, wb = np.loadtxt(TABLES / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)
    allowed = np.where(degrees <= 270, 0.06, 0.18)
    assert (np.abs(family(speed).wh(np.radians(degrees)) - wh) < allowed).all()
    assert (np.abs(family(speed).wb(np.radians(degrees)) - wb) < allowed).all()


# The point of no torque in each table, as its angle and wh there.
@pytest.mark.parametrize(
    ("keys", "angle", "wh"),
    [
        ({"speed": "413 rpm"}, 45.0, 0.19),
        ({"speed": "737 rpm"}, 47.416, 0.1536),
        ({"speed": "737 rpm", "specific_speed": 147}, 45.0, 0.19),
        ({"speed": "584 rpm", "double_suction": True}, 45.0, 0.19),
        ({"speed": "413 rpm", "stages": 4, "specific_speed": 25}, 29.545, 0.56),
    ],
)
def test_runaway_follows_the_specific_speed(keys, angle, wh):
    pump = device("pump", "bay", "out", curve=[[0, 20], [4, 10], [4.8, 6]], efficiency=0.86, inertia=100, **keys)
    system = build(
        {"bay": {"head": 20}, "top": {"head": 30}}, {"main": pipe("out", "top", 50, diameter=2)}, {"p": pump}
    )
    result = run(system, 150, 0.025, event(1, "p", "trip"))
    found = series(result, "speed", "p")[-1], series(result, "flow", "p")[-1] / 4
    assert found == approx(
        -np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle))]) / wh**0.5, rel=0.02
    )


@pytest.mark.parametrize("speed", [70, 100, 147, 200, 262])
@pytest.mark.parametrize(("shutoff", "efficiency"), [(1.2, 0.5), (1.8, 0.85), (2.8, 0.92)])
def test_no_blend_creates_energy(speed, shutoff, efficiency):
    pump = from_curve([[0, shutoff], [1, 1], [1.2, 0.6]], None, efficiency, family(speed))
    angle = np.linspace(0, 2 * np.pi, 3601)
    head, torque = pump.at(-np.cos(angle), -np.sin(angle))
    assert (torque * -np.cos(angle) / efficiency - head * -np.sin(angle)).min() > -1e-6


@pytest.mark.parametrize("given", [{"gd2": "80 kg*m2"}, {"gd2": "80 kgf*m2"}, {"gd2": "784.532 N*m2"}])
def test_gd2_is_four_times_the_inertia(given):
    result = run(rising_main(inertia=None, **given), 0.01, 1e-4, event(0, "pump", "trip"))
    assert (1 - at(result, "speed", "pump", 0.002)) / 0.002 == approx(RATED_TORQUE / 20 / 150, rel=0.01)
    assert "Thorley" not in result.attrs["assumptions"]


POWER = [[0, 200e3], [0.15, 260e3], [0.25, 300e3], [0.35, 330e3]]


@pytest.mark.parametrize(("lift", "power"), [(125, 200e3), (116, 260e3), (100, 300e3), (76, 330e3)])
def test_a_power_curve_is_honoured_down_to_shut_off(lift, power):
    steady = Case.read(rising_main(lift, check={}, efficiency=None, power=POWER)).steady()
    assert steady["power"].item() == approx(power, rel=1e-3)


def test_a_power_curve_for_another_liquid_is_scaled_by_density():
    steady = Case.read(rising_main(efficiency=None, power=POWER, power_density=850)).steady()
    assert steady["power"].item() == approx(300e3 * RHO / 850)
    with pytest.raises(InputError, match=f"efficiency of {RHO * G * 25 / 300:.0%}"):
        Case.read(rising_main(efficiency=None, power=np.array(POWER) / [1, 1000])).steady()


def test_a_pump_with_its_own_check_valve_is_a_pump_and_a_check_valve(tmp_path):
    valve, trip = {"closing_time": 0.2, "loss_coefficient": 1.0}, event(1, "pump", "trip")
    own, apart = (run(each, 8, 0.01, trip) for each in (rising_main(check_valve=valve), rising_main(check=valve)))
    assert series(own, "pressure", "discharge") == approx(series(apart, "pressure", "discharge"))
    assert series(own, "flow", "pump.check").min() < -1e-3
    assert series(run(rising_main(check_valve=True), 8, 0.01, trip), "flow", "pump").min() > -1e-9
