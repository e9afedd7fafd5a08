"""A pump's limits, from its parabola and the affinity laws; and results that lie beyond a device's model."""

import math

import numpy as np
import pytest
from pytest import approx

from devices.pumps.families import RADIAL
from surgeline import Case, InputError
from tests.transient.systems import RHO, VAPOUR, G, case, event, rising_main

WEIGHT = RHO * G
AVAILABLE = 100 - VAPOUR / WEIGHT  # at the sump of `rising_main`
TABLE = [[0.1, 4.0], [0.3, 8.0]]
LIMITS = {"npsh_required": TABLE, "min_flow": 0.1, "max_flow": 0.2, "motor_power": 3e5}


def checks(judged, result):
    return {check.limit: check for check in judged.check(result)}


@pytest.mark.parametrize("solve", ["steady", "simulate"])
@pytest.mark.parametrize("speed", [1.0, 0.8])
def test_a_pump_is_judged_at_its_speed(solve, speed):
    """The lift keeps it at the rated point, 0.25 m³/s and 100 m at full speed."""
    line = case(rising_main(100 * speed**2, relative_speed=speed, **LIMITS), 0.5, 0.1)
    found = checks(line, getattr(line, solve)())
    expected = {
        "npsh": (True, AVAILABLE, 7 * speed**2),
        "min_flow": (True, 0.25 * speed, 0.1 * speed),
        "max_flow": (False, 0.25 * speed, 0.2 * speed),
        "motor_power": (speed < 1, WEIGHT * 0.25 * 100 / 0.8 * speed**3, 3e5),
    }
    for limit, (holds, value, allowed) in expected.items():
        assert (found[limit].holds, found[limit].place) == (holds, "pump")
        assert (found[limit].value, found[limit].allowed) == approx((value, allowed), rel=1e-5)


@pytest.mark.parametrize("solve", ["steady", "simulate"])
@pytest.mark.parametrize(("given", "flow", "required"), [(TABLE, 0.05, 4), (TABLE, 0.45, 18), (6.0, 0.45, 6)])
def test_npsh_is_level_before_its_table_and_grows_as_the_square_of_flow_after_it(solve, given, flow, required):
    line = case(rising_main(125 - 400 * flow**2, npsh_required=given), 0.5, 0.1)
    assert checks(line, getattr(line, solve)())["npsh"].allowed == approx(required, rel=1e-5)


def test_a_steady_result_is_judged_from_its_state_alone():
    line = Case.read(rising_main(**LIMITS))
    result = line.steady()
    moved = result.assign(pressure=result.pressure * 0 + VAPOUR + WEIGHT, flow=result.flow / 5, power=result.power / 2)
    found = checks(line, moved)
    assert (found["npsh"].value, found["npsh"].allowed) == approx((1, 4))
    assert [found[limit].holds for limit in ("min_flow", "max_flow", "motor_power")] == [False, True, True]
    assert list(checks(line, moved.assign(speed=result.speed * 0))) == ["vapour"]


@pytest.mark.parametrize(("events", "holds"), [((), False), (("trip",), True), (("stop",), True)])
def test_npsh_is_judged_only_while_the_motor_drives(events, holds):
    """The sump falls from 100 m to 5 m of head, after any trip."""
    fall = event(2, "sump", "set", head=5.0, over=1)
    system = rising_main(check={}, npsh_required=20.0, min_flow=0.2)
    line = case(system, 4, 0.05, fall, *(event(1, "pump", action) for action in events))
    found = checks(line, line.simulate())
    assert found["npsh"].holds == holds
    # A pump that runs on ends against its shut check valve.
    assert (found["min_flow"].holds, found["min_flow"].final) == (holds, not holds)
    if not holds:
        assert (found["npsh"].value, found["npsh"].time) == approx((AVAILABLE - 95, 3))


def test_a_standby_pump_is_judged_once_it_starts():
    line = case(rising_main(check={}, running=False, npsh_required=200.0), 3, 0.05, event(1, "pump", "start", over=1))
    assert "npsh" not in checks(line, line.steady())
    check = checks(line, line.simulate())["npsh"]
    assert (check.holds, check.margin, check.time) == (False, approx(AVAILABLE - 200), approx(2))


@pytest.mark.parametrize(("lift", "speed", "warns"), [(25, 1, False), (20, 1, True), (7, 0.5, False), (6, 0.5, True)])
def test_running_beyond_the_curve_is_warned_of(lift, speed, warns):
    """The curve ends at 25 m."""
    notes = Case.read(rising_main(lift, relative_speed=speed)).run(steady_only=True).steady.notes
    assert [(note.source, note.warning) for note in notes if note.code == "beyond_curve"] == [("pump", True)] * warns


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"min_flow": 0.3, "max_flow": 0.2}, "below max_flow"),
        ({"motor_power": 1e5, "efficiency": None}, "efficiency"),
        ({"npsh_required": [[0, 0], [1, 2]]}, "positive"),
    ],
)
def test_unsound_limits_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        Case.read(rising_main(**keys))


def test_a_sump_that_is_left_at_the_datum_does_not_pass_for_suction_head():
    system = rising_main(npsh_required=8.0)
    system["nodes"]["discharge"] = {"elevation": 104.0}
    with pytest.raises(InputError, match="elevation"):
        Case.read(system).steady()
    system["nodes"]["sump"]["elevation"] = 104.0
    check = checks(line := Case.read(system), line.steady())["npsh"]
    assert (check.holds, check.value) == (False, approx(AVAILABLE - 104))


ANGLES = np.linspace(0, 2 * math.pi, 73)
OWN_TABLE = {"curve": None, "rated_flow": 0.25, "rated_head": 100}
OWN_TABLE["suter"] = np.column_stack([np.degrees(ANGLES), RADIAL.wh(ANGLES), RADIAL.wb(ANGLES)])


@pytest.mark.parametrize(
    ("specific_speed", "keys", "doubted"),
    [(400, {}, True), (30, {}, False), (150, {}, False), (400, {"check": {}}, False), (400, OWN_TABLE, False)],
)
def test_no_model_far_in_reverse_stands_for_a_pump_beyond_the_axial_one(specific_speed, keys, doubted):
    speed = specific_speed * 100**0.75 / 0.25**0.5 * math.pi / 30
    line = case(rising_main(speed=speed, inertia=5e5 / speed**2, **keys), 20, 0.05, event(1, "pump", "trip"))
    found = [check for check in line.check(line.simulate()) if not check.holds]
    assert [(check.limit, check.verdict) for check in found] == [("pump_reversal", "not_established")] * doubted
    assert all("suter" in check.remark for check in found)
