"""A station stands where the two margins that it trades are equal, which on a level line has a closed form.

Moving it downstream lowers its suction and its discharge alike, by the friction gradient.
"""

import math

import pytest
from pytest import approx

from surgeline import Case, place

DENSITY, BORE, FRICTION, LENGTH = 860.0, 0.2, 0.02, 10e3
ENDS, MAOP, VAPOUR = 2e6, 4.4e6, 30e3 - 101325
# Each station lifts 300 − 5000 Q² metres, and the two together meet Darcy's loss.
LOSS = FRICTION * LENGTH / BORE / (2 * 9.80665 * (math.pi * BORE**2 / 4) ** 2)
RISE = DENSITY * 9.80665 * 300 * LOSS / (LOSS + 2 * 5000)
GRADIENT = 2 * RISE / LENGTH


def two_stations(limits, pipe=(), station=(), pump=(), **keys):
    pump = {"curve": [[0, 300], [0.1, 250], [0.2, 100]], "efficiency": 0.8, **dict(pump)}
    line = {
        "route": [[0, 0], [LENGTH, 0]],
        "pipe": {"diameter": BORE, "wave_speed": 1000, "friction_factor": FRICTION, "maop": MAOP, **dict(pipe)},
        "inlet": {"pressure": ENDS},
        "outlet": {"pressure": ENDS},
        "station": {"pump": pump, **dict(station)},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": "auto"}},
    }
    fluid = {"density": DENSITY, "viscosity": 1e-5, "vapour_pressure": 30e3}
    return Case(fluid=fluid, line=line, limits=limits, tolerances="none", **keys)


def allowed(ceiling, floor):
    """From where the second station's discharge is at the ceiling, to where its suction is at the floor."""
    return (ENDS + 2 * RISE - ceiling) / GRADIENT, (ENDS + RISE - floor) / GRADIENT


def shifted(change):
    """Both ends change so slowly that the flow stays, and every pressure changes by as much; and then back."""
    ramp = {"at": 1, "action": "set", "pressure": ENDS + change, "over": 1500}
    back = ramp | {"at": 1600, "pressure": ENDS}
    events = [each | {"device": end} for each in (ramp, back) for end in ("PS1.suction", "outlet")]
    return {"shift": {"duration": 3200, "time_step": 0.25, "events": events}}


@pytest.mark.parametrize("vapour_margin", [0.0, 1.2e6])
def test_the_vapour_margin_draws_the_steady_station_upstream(vapour_margin):
    found = place(two_stations({"vapour_margin": vapour_margin}), steady_only=True)
    nearest, farthest = allowed(MAOP, VAPOUR + vapour_margin)
    assert found.layout["PS2"] == round((nearest + farthest) / 2, -1)
    assert found.summary()["placement"]["steady"]["PS2"]["range"] == approx([nearest, farthest], abs=10)


@pytest.mark.parametrize(
    ("keys", "ceiling", "floor"),
    [
        ({"pipe": {"min_pressure": 1.2e6}}, MAOP, 1.2e6),
        ({"station": {"max_pressure": 4.25e6}}, 4.25e6, VAPOUR),
        ({"pump": {"npsh_required": 150.0}}, MAOP, VAPOUR + 150 * DENSITY * 9.80665),
    ],
    ids=["min_pressure", "max_pressure", "npsh"],
)
def test_the_steady_station_keeps_the_limits_of_pipes_stations_and_pumps(keys, ceiling, floor):
    found = place(two_stations({}, **keys), steady_only=True)
    nearest, farthest = allowed(ceiling, floor)
    assert found.layout["PS2"] == round((nearest + farthest) / 2, -1)
    assert found.summary()["placement"]["steady"]["PS2"]["range"] == approx([nearest, farthest], abs=10)


@pytest.mark.parametrize(
    ("change", "ceiling", "floor", "limits"),
    [
        (1.05e6, 1.2 * MAOP - 1.05e6, VAPOUR + 1e6, ["surge", "vapour"]),
        (-0.6e6, MAOP, VAPOUR + 1e6 + 0.6e6, ["maop", "vapour"]),
    ],
    ids=["rise", "fall"],
)
@pytest.mark.slow
def test_a_transient_moves_the_station_to_where_its_margins_are_equal(change, ceiling, floor, limits):
    found = place(two_stations({"surge_allowance": 1.2, "vapour_margin": 1e6}, scenarios=shifted(change)))
    station, (nearest, farthest) = found.summary()["placement"]["transient"]["PS2"], allowed(ceiling, floor)
    assert found.feasible
    assert station["chainage"] == approx((nearest + farthest) / 2, abs=20)
    assert station["range"] == approx([nearest, farthest], abs=20)
    assert [end["limit"] for end in station["set_by"]] == limits
