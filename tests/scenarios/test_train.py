"""A train of batches along its way, against closed forms and a dense search of positions."""

import math

import numpy as np
import pytest
from pytest import approx

from surgeline import Case, InputError, place, size

G, BORE, LENGTH = 9.80665, 0.4, 60e3
AREA = math.pi * BORE**2 / 4
LIGHT = {"density": 730.0, "viscosity": 1e-6, "vapour_pressure": 5e3}
HEAVY = {"density": 900.0, "viscosity": 1e-5, "vapour_pressure": 5e3}
PUMP = {"curve": [[q, 400 - 2000 * q * q] for q in (0, 0.15, 0.3)], "speed": 300, "inertia": 10}


def line(case=(), **keys):
    keys = {
        "route": [[0, 0], [LENGTH, 200]],
        "pipe": {"diameter": BORE, "wave_speed": 1000, "friction_factor": 0.02, "maop": 6e6},
        "inlet": {"pressure": 1e6},
        "outlet": {"pressure": 1e6},
        "station": {"pump": PUMP, "min_suction": 0.3e6},
        "stations": {"A": {"at": 0}, "B": {"at": 30e3}},
        "batches": [{"name": "crude", "fluid": HEAVY, "volume": 2 * AREA * LENGTH}],
    } | keys
    return Case(fluid=LIGHT, line=keys, **dict(case))


def state(first, second, pumps):
    """The flow and B's suction, for the densities in the two halves and in the two pumps."""
    per_density = 0.02 * LENGTH / 2 / BORE / (2 * AREA**2)
    flow = math.sqrt(
        G * (400 * sum(pumps) - 100 * (first + second)) / (G * 2000 * sum(pumps) + per_density * (first + second))
    )
    return flow, 1e6 + pumps[0] * G * (400 - 2000 * flow**2) - first * (100 * G + per_density * flow**2)


def checks(outcome):
    return {check.limit: check for check in outcome.checks}


def test_the_worst_suction_comes_as_the_heavy_liquid_enters_the_second_station():
    found = checks(line(throughput=0.1).run(steady_only=True).steady)
    fills = [
        (900, 900, (730, 900)),
        (900, 730, (900, 900)),
        (730, 900, (730, 730)),
        (900, 730, (900, 730)),
        (730, 730, (900, 730)),
    ]
    assert found["suction"].value == approx(min(state(*each)[1] for each in fills))
    assert found["throughput"].value == approx(min(state(*each)[0] for each in fills))
    assert (found["suction"].position.interface, found["suction"].position.after) == (0, "B")
    assert "the front of 'crude' just past B" in found["suction"].remark


def test_no_position_between_those_judged_is_much_worse():
    km = np.linspace(0, 60, 121)
    batches = [{"fluid": HEAVY, "volume": 2500}, {"fluid": LIGHT, "volume": 900}, {"fluid": HEAVY, "volume": 1500}]
    case = line(
        route=np.transpose([1e3 * km, 3 * km + 90 * np.sin(km / 4)]),
        batches=batches,
        sections=[{"from": 20e3, "diameter": 0.45}],
    )
    found = checks(case.run(steady_only=True).steady)
    dense = [case.updated({"line.position": {"pumped": pumped}}) for pumped in np.linspace(0, 14e3, 120)]
    for limit in ("maop", "suction", "vapour"):
        assert (
            found[limit].margin <= min(checks(each.run(steady_only=True).steady)[limit].margin for each in dense) + 5e3
        )


def test_an_interface_stands_where_its_volume_has_reached():
    sections = [{"from": 10e3, "to": 20e3, "diameter": 2 * BORE}]
    steady = line(sections=sections, position={"pumped": AREA * 54e3}).steady()
    assert steady.chainage.values[steady.density.values == 900].max() == approx(24e3)
    assert steady.attrs["pumped"] == approx(AREA * 54e3)


CLOSING = {
    "valves": {"V": {"at": 59.5e3, "loss_coefficient": 1}},
    "stations": {},
    "inlet": {"pressure": 3.5e6},
    "batches": [{"fluid": HEAVY, "volume": 600}],
}
SHUT = {"scenarios": {"shut": {"duration": 30, "events": [{"at": 1, "device": "V", "action": "close"}]}}}


def test_a_surge_that_only_one_position_breaks_is_found_and_shown(tmp_path):
    """A short heavy batch raises Joukowsky's surge only while it is at the valve."""
    case = line(SHUT, **CLOSING)
    plain = case.simulate()
    assert "train_not_placed" in plain.attrs["notes"]
    limit = 1.02 * float(plain.pressure_max.sel(point=plain.chainage > 50e3).max()) / 1.1
    case = case.updated({"line.sections": [{"from": 50e3, "maop": limit}], "scenarios.shut.duration": "auto"})
    case = case.updated({"limits.standstill": False})
    case = case.updated(
        {
            "scenarios.shut.events": [
                *case.scenarios["shut"].events,
                {"at": 25, "device": "V", "action": "open", "over": 60},
            ]
        }
    )
    run = case.run()
    run.write(tmp_path, export="csv")
    surge = checks(run.scenarios["shut"])["surge"]
    assert case.updated({"line.position": {"pumped": 0}}).run().holds
    assert not surge.holds and not all(check.holds for check in case.check(case.simulate()))
    assert run.scenarios["shut"].result.attrs["pumped"] > AREA * 50e3
    assert "pumped" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_sizing_covers_the_whole_train():
    relief = {
        "type": "relief_valve",
        "at": "V.upstream",
        "set_pressure": 1.3e6,
        "full_lift_pressure": 1.35e6,
        "kv": "auto",
    }
    events = [
        {"at": 1, "device": "V", "action": "close", "over": 15},
        {"at": 20, "device": "V", "action": "open", "over": 30},
    ]
    keys = {"scenarios": {"shut": {"duration": 60, "events": events}}, "devices": {"relief": relief}}
    keys |= {"limits": {"standstill": False}, "tolerances": "none"}
    case = line(keys, sections=[{"from": 58e3, "maop": 1.7e6}], **CLOSING)
    answers = [size(each) for each in (case, case.updated({"line.position": {"pumped": 0}}))]
    whole, alone = (each.design.devices["relief"].kv for each in answers)
    assert all(each.feasible for each in answers)
    assert whole > 0 and alone == 0


@pytest.mark.slow
def test_a_range_is_that_which_every_position_allows():
    case = line(stations={"A": {"at": 0}, "B": {"at": "auto"}})
    answer = place(case, steady_only=True)
    ends = answer.summary()["placement"]["steady"]["B"]["range"]
    assert answer.design.line.position is None and not answer.design.placement.conditions
    for at, holds in ((ends[0] - 30, False), (ends[0], True), (ends[1], True), (ends[1] + 30, False)):
        assert answer.design.updated({"line.stations.B.at": at}).run(steady_only=True).holds == holds


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"position": {"interface": 2, "at": 0}}, "the last is 1"),
        ({"position": {"before": "C"}}, "unknown station 'C'"),
        ({"position": {"pumped": 1}, "batches": []}, "goes with `batches`"),
        ({"sections": [{"fluid": HEAVY}]}, "not both"),
    ],
)
def test_bad_input(keys, says):
    with pytest.raises(InputError, match=says):
        line(**keys)
