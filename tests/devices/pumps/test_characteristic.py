from pathlib import Path

import numpy as np
import pytest

from devices.pumps import piecewise
from devices.pumps.characteristic import from_curve, from_suter
from devices.pumps.curve import head_curve
from devices.pumps.families import RADIAL
from network.errors import InputError

TABLE = Path(__file__).parents[3] / "../shared/data/suter/radial.csv"
ANGLE = np.linspace(0, 2 * np.pi, 3601)
SEAWAY = [[0, 276.8], [1, 184.8]]
EFFICIENCIES = np.array([[0, 0], [0.4, 0.55], [0.9, 0.82], [1.3, 0.7]])
CURVES = {
    "one point": [[0.3, 50]],
    "seaway": SEAWAY,
    "flat": [[0, 290], [0.5, 270], [1, 210]],
    "very flat": [[0, 100], [1, 99], [2, 96]],
    "steep": [[0, 200], [1, 100], [1.4, 30]],
    "drooping": [[0, 95], [1, 100], [1.5, 75]],
    "convex": [[0, 100], [1, 60], [2, 40]],
    "to zero head": [[0, 100], [1, 0]],
    "long": [[0.2, 100], [0.5, 98], [0.8, 90], [1, 80], [1.3, 55]],
    "cliff": [[0, 100], [0.5, 98], [1, 90], [1.2, 80], [1.25, 20]],
}
every_curve = pytest.mark.parametrize("rows", CURVES.values(), ids=CURVES)


@pytest.fixture
def table():
    if not TABLE.exists():
        pytest.skip("the ThermoSysPro table is not distributed with the project")
    return np.loadtxt(TABLE, delimiter=",", skiprows=1)


def crossings(values):
    return np.count_nonzero(np.diff(values > 0))


def suter_rows(degrees):
    angle = np.radians(np.subtract(degrees, 225))
    return np.column_stack([degrees, 0.5 - np.sin(angle), 0.5 * np.cos(angle)])


def test_the_model_passes_through_the_rated_point_and_is_best_there():
    assert [RADIAL.wh(1.25 * np.pi), RADIAL.wb(1.25 * np.pi)] == pytest.approx([0.5, 0.5], abs=1e-12)
    assert RADIAL.relative_efficiency(np.linspace(0, RADIAL.zero_head_flow, 999)).max() <= 1


def test_the_model_follows_the_table(table):
    degrees, wh, wb = table.T
    trip = degrees <= 270
    assert (np.abs(RADIAL.wh(np.radians(degrees)) - wh) < np.where(trip, 0.015, 0.04)).all()
    assert (np.abs(RADIAL.wb(np.radians(degrees)) - wb) < np.where(trip, 0.04, 0.08)).all()
    for flow, values in ((RADIAL.zero_head_flow, wh), (RADIAL.zero_torque_flow, wb)):
        assert np.interp(180 + np.degrees(np.arctan(flow)), degrees, values) == pytest.approx(0, abs=1e-6)


def test_three_points_read_off_the_table_give_back_its_four_quadrants(table):
    degrees, wh, wb = table.T
    flow = np.array([0, 1, 1.5])
    head = np.interp(180 + np.degrees(np.arctan(flow)), degrees, wh) * (1 + flow**2)
    pump = from_curve(np.column_stack([flow, head]), None, 0.8)
    trip = degrees <= 270
    assert (np.abs(piecewise.evaluate(pump.head, np.radians(degrees)) - wh) < np.where(trip, 0.03, 0.05)).all()
    assert (np.abs(piecewise.evaluate(pump.torque, np.radians(degrees)) - wb) < np.where(trip, 0.08, 0.11)).all()


@every_curve
def test_head_follows_the_curve_and_the_affinity_laws(rows):
    curve, pump = head_curve(rows), from_curve(rows, None, 0.8)
    flow = np.linspace(0, curve.zero_head_flow, 5000)
    for speed in (0.3, 1.0):
        head, torque = pump.at(speed, speed * flow / pump.rated_flow)
        assert np.abs(head - speed**2 * curve(flow) / pump.rated_head).max() < 1e-7
        assert (torque > 0).all()
    assert pump.at(1, 1) == pytest.approx((1, 1), abs=1e-10)


@every_curve
def test_pieces_share_their_knots_and_join_all_the_way_round(rows):
    pump = from_curve(rows, None, 0.8)
    knots = pump.head[:, 0]
    assert knots[0] == 0 and len(knots) <= 500 and (knots == pump.torque[:, 0]).all()
    width = np.diff(knots, append=2 * np.pi)
    assert (width > 0).all()
    for pieces in (pump.head, pump.torque):
        assert pieces.flags.c_contiguous and pieces.dtype == np.float64
        ends = (pieces[:, 1:] * width[:, None] ** np.arange(4)).sum(axis=1)
        assert ends == pytest.approx(np.roll(pieces[:, 1], -1), abs=1e-9)


@every_curve
@pytest.mark.parametrize("efficiency", [0.3, 0.6, 0.85, 1.0])
def test_the_pump_is_physical(rows, efficiency):
    pump = from_curve(rows, None, efficiency)
    speed, flow = -np.cos(ANGLE), -np.sin(ANGLE)
    head, torque = pump.at(speed, flow)
    assert (efficiency * head * flow <= torque * speed + 1e-7).all()
    # A locked rotor resists the flow, and is dragged along by it.
    assert max(pump.at(0, 1)) < 0 < min(pump.at(0, -1))
    # One runaway point for each direction of flow.
    assert crossings(torque[flow < 0]) == crossings(torque[flow > 0]) == 1
    # From the rated point on, more flow gives less head, so a line meets the pump at one point.
    assert (np.diff(pump.at(1, np.linspace(1, 50, 5000))[0]) < 0).all()


@pytest.mark.parametrize("name", ["seaway", "flat", "steep", "convex", "long"])
def test_joining_adds_no_wiggles(name):
    pump = from_curve(CURVES[name], None, 0.8)
    for pieces in (pump.head, pump.torque):
        assert crossings(np.diff(piecewise.evaluate(pieces, ANGLE))) == 4  # two peaks and two troughs, as measured


def test_torque_follows_the_efficiency_table():
    pump = from_curve(SEAWAY, None, EFFICIENCIES)
    assert (pump.rated_flow, pump.rated_efficiency) == pytest.approx((0.9, 0.82))
    flow = EFFICIENCIES[:, 0] / 0.9
    head, torque = pump.at(1, flow)
    assert 0.82 * head * flow / torque == pytest.approx(EFFICIENCIES[:, 1])
    flow = np.linspace(0, 1.92, 999)
    head, torque = pump.at(1, flow)
    assert (torque > 0.1).all() and (head * flow / torque < 1 + 1e-6).all()


def test_a_rated_flow_off_the_best_point_takes_its_own_efficiency():
    pump = from_curve(SEAWAY, 1.3, EFFICIENCIES)
    assert (pump.rated_head, pump.rated_efficiency) == pytest.approx((276.8 - 92 * 1.3**2, 0.7))
    assert pump.at(1, 1) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("flows", "rated"),
    [
        ([1], 1),
        ([0, 1], 1),
        ([0, 0.7, 1], 0.7),
        ([0, 0.5, 1, 1.5], 2 / RADIAL.zero_head_flow),
        ([0, 0.2, 0.4, 0.6], 0.6),
    ],
)
def test_default_rated_flow(flows, rated):
    assert from_curve([[q, 4 - q * q] for q in flows], None, 0.8).rated_flow == pytest.approx(rated)


@pytest.mark.parametrize(
    ("rated_flow", "efficiency", "cause"),
    [
        (2.0, 0.8, "zero-head flow"),
        (0.0, 0.8, "between zero"),
        (None, 80, "at most 1"),
        (None, 0, "above 0"),
        (None, EFFICIENCIES * [1, 100], "at most 1"),
        (None, EFFICIENCIES * [3600, 1], "no efficiency between"),
        (1.5, EFFICIENCIES, "must cover"),
    ],
)
def test_a_bad_rated_point_is_refused(rated_flow, efficiency, cause):
    with pytest.raises(InputError, match=cause):
        from_curve(SEAWAY, rated_flow, efficiency)


@pytest.mark.parametrize("kept", [slice(None), slice(1, None), slice(-1)])
def test_a_suter_table_is_interpolated_linearly_and_closed_by_periodicity(kept):
    rows = suter_rows(np.arange(0, 361, 15))
    pump = from_suter(rows[kept], 1, 100, 0.8)
    for pieces, values in ((pump.head, rows[:, 1]), (pump.torque, rows[:, 2])):
        assert pieces.flags.c_contiguous and pieces.shape == (24, 5)
        assert piecewise.evaluate(pieces, ANGLE) == pytest.approx(np.interp(np.degrees(ANGLE), rows[:, 0], values))


def test_a_bad_suter_table_is_refused():
    rows = suter_rows(np.arange(0, 361, 15))
    for bad, cause in (
        (rows[:19], "must cover"),
        (rows * [np.pi / 180, 1, 1], "radians"),
        (np.column_stack([rows[:, 0], rows[::-1, 1:]]), "convention"),
        (np.vstack([rows[:-1], [360, 2, 2]]), "same state"),
    ):
        with pytest.raises(InputError, match=cause):
            from_suter(bad, 1, 100, 0.8)
