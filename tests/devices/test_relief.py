"""Relief valves, rupture discs and leaks, against the C+ line of a frictionless pipe."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from scenarios.declare.limits import Limits
from scenarios.evaluation.limits import judge
from surgeline import InputError
from tests.devices.samples_relief import SAMPLES
from tests.devices.test_quiet import FRICTIONS, assert_quiet, hill
from tests.transient.systems import AREA, RHO, A, G, at, build, case, event, logged, pipe, run, series, valve_line

STEADY, SURGE, IMPEDANCE = RHO * G * 100, RHO * A * 2, RHO * A / AREA
RELIEF = {"type": "relief_valve", "at": "end", "set_pressure": 1.3e6, "full_lift_pressure": 1.4e6, "kv": 200}
RISE = {"type": "rate_of_rise_valve", "at": "end", "rate": 1e5, "threshold": 2e5, "kv": 2000}
DISC = {"type": "rupture_disc", "at": "end", "burst_pressure": 1.5e6, "diameter": 0.1}
LEAK = {"type": "leak", "at": "end", "diameter": 0.05}


def through_kv(kv, drop, density=RHO):
    return kv / 3600 * np.sqrt(drop / 1e5 * 1000 / density)


def through_hole(diameter, coefficient, drop):
    return coefficient * math.pi * diameter**2 / 4 * math.sqrt(2 * drop / RHO)


def on_characteristic(outflow, wave=STEADY + SURGE, least=0.0):
    return brentq(lambda pressure: pressure + IMPEDANCE * outflow(pressure) - wave, least, wave, xtol=1e-6)


def slam(vent, over=0.0, duration=5, **others):
    """The valve shuts at 0.5 s, and the wave is back at 6.5 s."""
    system = valve_line(100.0, 2.0, length=3000.0)
    system["devices"] |= {"vent": vent} | others
    return run(system, duration, 0.01, event(0.5, "valve", "close", over=over))


def on_tank(vent, pressure, *ramps, duration=10, **keys):
    """The device stands on a reservoir, which follows ramps of (start, duration, pressure)."""
    ramps = ramps or [(1, 0, pressure)]
    system = build({"end": {"pressure": pressure}}, {"main": pipe("end", "far")}, {"vent": vent}, **keys)
    return case(system, duration, 0.01, *(event(t, "end", "set", over=over, pressure=p) for t, over, p in ramps))


def dead_end(vent, *events, **scenario):
    system = build({"tank": {"head": 100.0}}, {"main": pipe("tank", "end", 3000.0)}, {"vent": vent})
    return run(system, 5, 0.01, *events, **scenario)


def warnings(loaded):
    return loaded.steady().attrs["warnings"]


@pytest.mark.parametrize(("kind", "keys"), [(kind, keys) for kind in SAMPLES for keys in SAMPLES[kind]])
def test_nothing_moves_without_an_event(kind, keys):
    assert_quiet(hill({"type": kind} | keys, FRICTIONS[1]))


@pytest.mark.parametrize(("kv", "back"), [(200, 0), (200, 5e5), (1000, 0), (1e5, 1.29e6)])
def test_relief_valve_meets_the_characteristic(kv, back):
    def outflow(pressure):
        return np.clip((pressure - 1.3e6) / 1e5, 0, 1) * through_kv(kv, pressure - back)

    result = slam(RELIEF | {"kv": kv, "back_pressure": back})
    pressure = on_characteristic(outflow, least=back)
    assert series(result, "pressure", "end").max() == pytest.approx(pressure, abs=0.01)
    assert at(result, "relief_lift", "vent", 3) == pytest.approx(min((pressure - 1.3e6) / 1e5, 1))
    assert series(result, "relief_volume_total", "vent") == pytest.approx(4.5 * outflow(pressure))


def test_cv_and_density_scale_the_flow():
    oil = {"density": 850.0, "viscosity": 1e-5, "vapour_pressure": 3e4}
    loaded = on_tank(RELIEF | {"kv": None, "cv": 100}, 2e6, fluid=oil)
    gallons_a_minute = 100 * math.sqrt(2e6 / 6894.757 / 0.85)
    assert loaded.steady().relief_flow.item() == pytest.approx(gallons_a_minute * 3.785412e-3 / 60, rel=1e-6)
    assert "open in the steady state" in warnings(loaded)


def test_blowdown_holds_the_lift_and_reseats_lower():
    ramps = (0, 1, 1.36e6), (1, 2, 1.16e6), (3, 1, 1.29e6)
    result = on_tank(RELIEF | {"reseat_pressure": 1.2e6}, 1.26e6, *ramps).simulate()
    lifts = [at(result, "relief_lift", "vent", time) for time in (0.3, 0.7, 1, 1.9, 2.3, 2.7, 5)]
    assert lifts == pytest.approx([0, 0.3, 0.6, 0.6, 0.3, 0, 0], abs=1e-6)
    assert at(result, "relief_flow", "vent", 2.3) == pytest.approx(0.3 * through_kv(200, 1.23e6))
    assert logged(result, "vent") == (pytest.approx([0.4, 2.6], abs=0.011), ["opens", "reseats"])


def test_stroke_times_limit_the_lift_and_nothing_flows_back():
    slow = RELIEF | {"opening_time": 1, "closing_time": 4, "back_pressure": 5e5}
    result = on_tank(slow, 1e6, (1, 0, 2e6), (3, 0, 1e6), (5, 0, 2e5)).simulate()
    times = (1.5, 2.5, 4, 6, 8)
    assert [at(result, "relief_lift", "vent", time) for time in times] == pytest.approx([0.5, 1, 0.75, 0.25, 0])
    flows = through_kv(200, np.array([1.5e6, 1.5e6, 5e5, 0, 0])) * [0.5, 1, 0.75, 0, 0]
    assert [at(result, "relief_flow", "vent", time) for time in times] == pytest.approx(flows)


@pytest.mark.parametrize(("room", "holds"), [(1.0, False), (1.2, True)])
def test_the_tank_is_a_limit(room, holds):
    result = slam(RELIEF | {"tank_volume": room})
    (check,) = [check for check in judge(result, Limits()) if check.limit == "relief_tank"]
    pressure = on_characteristic(lambda pressure: through_kv(200, pressure))
    assert (check.holds, check.value) == (holds, pytest.approx(4.5 * through_kv(200, pressure)))


def test_a_valve_of_no_size_is_not_installed():
    result = slam(RELIEF | {"kv": 0})
    assert "relief" not in result.dims
    assert at(result, "pressure", "end", 3) == pytest.approx(STEADY + SURGE)


@pytest.mark.parametrize("ceiling", [None, 1.4e6])
def test_rate_of_rise_valve_turns_a_step_into_a_ramp(ceiling):
    result = slam(RISE | {"rate": "100 kPa/s", "set_pressure": ceiling})
    after = result.time.values > 0.505
    ramp = np.minimum(STEADY + 2e5 + 1e5 * (result.time.values[after] - 0.5), ceiling or np.inf)
    assert series(result, "pressure", "end")[after] == pytest.approx(ramp, abs=1)
    volume = (STEADY + SURGE - ramp).sum() * 0.01 / IMPEDANCE
    assert series(result, "relief_volume_total", "vent") == pytest.approx(volume, rel=1e-5)


def test_rate_of_rise_valve_is_limited_by_its_size():
    pressure = on_characteristic(lambda pressure: through_kv(100, pressure))
    assert at(slam(RISE | {"kv": 100}), "pressure", "end", 3) == pytest.approx(pressure)


def test_rate_of_rise_valve_ignores_a_slow_rise_and_follows_a_fall():
    result = on_tank(RISE, 1e6, (0, 5, 1.45e6), (5, 1, 5e5), (7, 2, 1.1e6)).simulate()
    assert logged(result, "vent")[0][0] == pytest.approx(7 + 2e5 / (3e5 - 1e5), abs=0.011)


def test_disc_bursts_at_its_pressure_and_stays_open():
    result = slam(DISC | {"diameter": 0.15}, over=1.0)
    assert series(result, "pressure", "end").max() == pytest.approx(1.5e6, abs=1)
    pressure = on_characteristic(lambda pressure: through_hole(0.15, 0.62, pressure))
    assert at(result, "pressure", "end", 4) == pytest.approx(pressure)
    assert logged(result, "vent")[1] == ["it bursts, and stays open"]


def test_disc_opens_evenly_over_its_opening_time():
    result = slam(DISC | {"diameter": 0.15, "opening_time": 0.4}, over=1.0)
    burst = logged(result, "vent")[0][0]
    lifts = [at(result, "relief_lift", "vent", burst + later) for later in (0.1, 0.3, 0.5)]
    assert lifts == pytest.approx([0.25, 0.75, 1.0], abs=0.03)


def test_disc_is_spared_by_a_relief_valve_that_opens_in_the_same_step():
    result = slam(DISC, relief=RELIEF | {"kv": 1000})
    assert series(result, "relief_lift", "vent").max() == 0


def test_disc_below_the_working_pressure_warns_and_bursts():
    loaded = on_tank(DISC, 2e6)
    assert "above its burst pressure" in warnings(loaded)
    assert at(loaded.simulate(), "relief_flow", "vent", 0.01) == pytest.approx(through_hole(0.1, 0.62, 2e6))


@pytest.mark.parametrize("diameter", [1e-4, 0.05, 0.5])
def test_burst_sends_its_downsurge(diameter):
    result = dead_end(LEAK | {"diameter": diameter}, event(1, "vent", "burst"), event(4, "vent", "close"))
    pressure = on_characteristic(lambda pressure: through_hole(diameter, 0.61, pressure), STEADY)
    assert at(result, "pressure", "end", 2) == pytest.approx(pressure, abs=0.01)
    assert series(result, "leak_volume_total", "vent") == pytest.approx(3 * through_hole(diameter, 0.61, pressure))


@pytest.mark.parametrize("exponent", [0.1, 0.5, 1.0, 1.15, 3.0])
def test_leak_follows_its_exponent(exponent):
    keys = {"diameter": None, "flow": 0.02, "pressure": 5e5, "outside_pressure": 1e5, "exponent": exponent}
    result = dead_end(LEAK | keys, event(1, "vent", "set", to=0.25), initial={"vent": "open"})

    def outflow(pressure):
        return 0.02 * ((pressure - 1e5) / 4e5) ** exponent

    assert at(result, "leak_flow", "vent", 0) == pytest.approx(outflow(STEADY))
    pressure = on_characteristic(lambda p: outflow(p) / 4, STEADY + IMPEDANCE * outflow(STEADY), 1e5)
    assert at(result, "pressure", "end", 2) == pytest.approx(pressure)


def test_leak_draws_nothing_in():
    result = dead_end(LEAK | {"outside_pressure": 2e6}, event(1, "vent", "burst"))
    assert series(result, "pressure", "end") == pytest.approx(STEADY)


def test_a_flashing_liquid_is_warned_of():
    propane = {"density": 500.0, "viscosity": 2e-7, "vapour_pressure": 8e5}
    assert "flashes" in warnings(on_tank(RELIEF, 1e6, fluid=propane))


@pytest.mark.parametrize(
    ("vent", "key"),
    [
        (RELIEF | {"full_lift_pressure": 1.2e6}, "full_lift_pressure"),
        (RELIEF | {"reseat_pressure": 1.35e6}, "reseat_pressure"),
        (RELIEF | {"reseat_pressure": 1e5, "back_pressure": 2e5}, "reseat_pressure"),
        (RELIEF | {"back_pressure": 1.3e6}, "set_pressure"),
        (RELIEF | {"back_pressure": -1.5e5}, "back_pressure"),
        (RELIEF | {"cv": 10}, "cv"),
        (RELIEF | {"kv": -1}, "kv"),
        (RISE | {"rate": "20 kPa"}, "rate"),
        (RISE | {"set_pressure": 0}, "set_pressure"),
        (DISC | {"burst_pressure": 0}, "burst_pressure"),
        (LEAK | {"exponent": 1}, "exponent"),
        (LEAK | {"flow": 1}, "flow"),
        (LEAK | {"diameter": None, "flow": 1}, "pressure"),
        (LEAK | {"diameter": None, "flow": 1, "pressure": 0}, "pressure"),
    ],
)
def test_nonsense_is_refused_by_key(vent, key):
    with pytest.raises(InputError) as refusal:
        on_tank(vent, 1e6).steady()
    assert refusal.value.place == ("devices", "vent", key)
