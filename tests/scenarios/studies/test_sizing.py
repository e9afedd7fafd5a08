"""Sizing, against brute force and closed forms."""

import itertools
import json
import math
import pickle
from concurrent.futures import Executor, Future
from functools import cache, partial

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import surgeline
from scenarios.evaluation import evaluate, trial
from scenarios.evaluation.next_run import SEARCH
from scenarios.studies.search.designs import Evaluator
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import spaces
from scenarios.studies.sizing.protection import EXHAUSTIVE, Protection
from surgeline.cli.app import app

HOSE = {"shape": "hose", "diameter": 0.2, "length": 4.0, "max_compression": 8}
DAMPER = {"type": "damper", "at": "end", "element": HOSE, "count": "auto", "precharge": 7e5}
WATER = {"density": 1000, "viscosity": "1 cSt", "vapour_pressure": 2300}
AREA, LENGTH, FLOW_SPEED = math.pi * 0.3**2 / 4, 500.0, 1.0


def closure(protection, maop=13e5, over=0.0, duration=12.0, **keys):
    """A frictionless pipe at 10 bar and 1 m/s, and a valve that shuts at its end."""
    return surgeline.Case(
        fluid=WATER,
        nodes={"tank": {"pressure": 10e5}, "end": {}, "out": {"pressure": 0}},
        pipes={
            "main": {"from": "tank", "to": "end", "length": LENGTH, "diameter": 0.3, "wave_speed": 1000}
            | {"friction_factor": 0, "maop": maop}
        },
        devices={"valve": {"type": "valve", "from": "end", "to": "out", "diameter": 0.3, "loss_coefficient": 2000}}
        | protection,
        limits={"surge_allowance": 1},
        scenarios={
            "shut": {"duration": duration, "time_step": 0.025}
            | {"events": [{"at": 0.1, "device": "valve", "action": "close", "over": over}]}
        },
        tolerances="none",
        **keys,
    )


def holds(case, changes):
    variant = case.updated(changes)
    return all(check.holds for check in variant.check(variant.simulate()))


def found(case, name):
    return surgeline.size(case).summary()["sizing"][name]


def solved(case, margin):
    """The search alone, on a made-up margin."""

    class MadeUp(Evaluator):
        def _attempt(self, wanted, rigour, interrupts=False):
            check = surgeline.Check("surge", True, 0, 0, 0, "")
            rated = ((trial.Rated(None, check, margin(*design.point)),) for design, _ in wanted)
            return [trial.Trial((trial.Digest(None, each, False, 0, 0, 0, (), True),)) for each in rated]

    space = spaces(case, find_items(case))[0]
    search = Search(space, partial(Protection, space), MadeUp(), SEARCH, EXHAUSTIVE)
    search.solve()
    return search


@cache
def sized():
    return surgeline.size(closure({"damper": DAMPER}))


@pytest.mark.slow
def test_the_count_is_the_first_that_holds():
    case, answer = closure({"damper": DAMPER}), sized().summary()["sizing"]["damper"]
    first = next(count for count in itertools.count() if holds(case, {"devices.damper.count": count}))
    assert answer["count"] == first > 3
    assert answer["smaller"] == {"count": first - 1, "holds": False, "solver_failure": None}
    assert (answer["binding"]["limit"], answer["binding"]["scenario"]) == ("surge", "shut")


@pytest.mark.parametrize("good", [{0}, {1}, {23}, {23, *range(90, 999)}, {199}, set(range(317, 999))], ids=min)
def test_a_lone_count_is_found_in_any_window(good):
    case = closure({"damper": DAMPER}, sizing={"damper": {"count": [0, 600]}})
    assert solved(case, lambda count, _: 1 if count in good else -1).best[0] == min(good)


@pytest.mark.parametrize(("precharge", "bore"), [(2e5, 0.03), (5e5, 0.12), (9e5, 0.25)])
def test_the_margins_steer_to_the_least_count_of_all_in_few_trials(precharge, bore):
    def margin(count, charged, inlet):
        amiss = ((charged - precharge) / 10e5) ** 2 + math.log(inlet / bore) ** 2 / 10
        return 0.1 * (count / (count + 20) - 0.4) - 0.1 * amiss

    search = solved(closure({"damper": DAMPER | {"precharge": "auto", "inlet": {"diameter": "auto"}}}), margin)
    counts, *settings = (variable.values for variable in search.space.variables)
    least = next(count for count in counts if any(margin(count, *each) >= 0 for each in itertools.product(*settings)))
    assert search.best[0] == least
    assert len(search.judged) < 100


def test_two_sizes_trade_to_the_least_price():
    prices = {"a": {"price": 3, "count": [0, 30]}, "b": {"price": 5, "count": [0, 30]}}

    def margin(a, _, b, __):
        return (a + 1) * (b + 2) - 90

    a, _, b, _ = solved(closure({"a": DAMPER, "b": DAMPER}, sizing=prices), margin).best
    pairs = itertools.product(range(31), repeat=2)
    assert 3 * a + 5 * b == min(3 * a + 5 * b for a, b in pairs if margin(a, 0, b, 0) >= 0)


@pytest.mark.slow
def test_two_dampers_together_match_brute_force():
    big = DAMPER | {"element": HOSE | {"length": 8.0}}
    ranges = {name: {"count": [0, 4]} for name in "ab"}
    case = closure({"a": big, "b": big | {"at": "400 m", "element": HOSE | {"length": 6.0}}}, sizing=ranges)
    answer = surgeline.size(case).summary()["sizing"]
    by_volume = sorted(itertools.product(range(5), repeat=2), key=lambda pair: 4 * pair[0] + 3 * pair[1])
    a, b = next(pair for pair in by_volume if holds(case, {"devices.a.count": pair[0], "devices.b.count": pair[1]}))
    assert 4 * answer["a"]["count"] + 3 * answer["b"]["count"] == 4 * a + 3 * b


@pytest.mark.slow
def test_no_precharge_saves_another_element():
    case = closure({"damper": DAMPER | {"precharge": "auto"}})
    answer = found(case, "damper")
    assert holds(case, {"devices.damper.count": answer["count"], "devices.damper.precharge": answer["precharge"]})
    for precharge in np.arange(0, 10.1e5, 0.5e5):
        assert not holds(case, {"devices.damper.count": answer["count"] - 1, "devices.damper.precharge": precharge})


def test_an_air_vessel_absorbs_the_kinetic_energy_of_the_column():
    vessel = {"type": "air_vessel", "at": "end", "volume": "auto", "polytropic_exponent": 1}
    answer = found(closure({"vessel": vessel}, maop=11e5), "vessel")
    start, peak = 10e5 + 101325, 11e5 + 101325
    gas = 1000 * AREA * LENGTH * FLOW_SPEED**2 / 2 / (start * (math.log(peak / start) - 1 + start / peak))
    assert answer["smaller"]["volume"] < 2 * gas * 1.01
    assert answer["volume"] > 2 * gas * 0.99
    assert answer["volume"] == float(f"{answer['volume']:.2g}")


def test_a_relief_valve_passes_what_the_allowed_rise_does_not_stop():
    relief = {"type": "relief_valve", "at": "end", "kv": "auto", "set_pressure": 11e5, "full_lift_pressure": 12e5}
    answer = found(closure({"relief": relief}, maop=16e5, duration=1), "relief")
    needed = (FLOW_SPEED - 6e5 / (1000 * 1000)) * AREA * 3600 / math.sqrt(16)
    assert answer["smaller"]["kv"] < needed <= answer["kv"]


def test_a_closing_time_meets_allievis_chain():
    def peak(over, steps=40):
        pressure, speed = [10e5] * steps, [FLOW_SPEED] * steps
        for step in range(1, 400):
            opening = max(1 - step / steps / over, 0)
            arriving, slope = 20e5 - pressure[-steps] + 1e6 * speed[-steps], 1e6 * opening / math.sqrt(10e5)
            root = (math.sqrt(slope**2 + 4 * arriving) - slope) / 2
            pressure.append(root**2)
            speed.append(slope * root / 1e6)
        return max(pressure)

    answer = found(closure({}, over="auto"), "valve.close")
    assert peak(answer["over"]) <= 13e5 < peak(answer["smaller"]["over"])


def test_a_closure_that_would_outlast_its_scenario_is_no_answer():
    sizing = surgeline.size(closure({}, maop=10.5e5, over="auto"))
    assert not sizing.feasible
    assert sizing.design.scenarios["shut"].events[0].over <= 12 - 0.1 - 4 * LENGTH / 1000


def trunk(**station):
    pump = {"curve": [[0, 130], [0.1, 100], [0.13, 79]], "speed": "2980 rpm", "inertia": 0.5} | station.pop("pump", {})
    line = {
        "route": [[0, 0], [1000, 70], [2000, 80]],
        "pipe": {"diameter": 0.3, "wave_speed": 1000, "friction_factor": 0.02},
        "inlet": {"pressure": 1e5},
        "outlet": {"pressure": 1e5},
        "station": {"pump": pump, **station},
        "stations": {"PS1": {"at": 0}},
    }
    trip = {"duration": 15, "time_step": 0.05, "events": [{"at": 0.5, "device": "PS1", "action": "trip"}]}
    return surgeline.Case(fluid=WATER, line=line, scenarios={"trip": trip}, tolerances="none")


def test_a_flywheel_is_so_much_more_inertia():
    answer = found(trunk(pump={"flywheel": "auto"}), "station.pump")
    assert holds(trunk(pump={"inertia": 0.5 + answer["flywheel"]}), {})
    assert not holds(trunk(pump={"inertia": 0.5 + answer["smaller"]["flywheel"]}), {})


def test_locations_are_ranked_and_a_useless_one_comes_last():
    damper = DAMPER | {"at": "suction", "precharge": 3e5, "element": HOSE | {"length": 10.0}}
    keys = {"station.damper": {"locations": ["suction", "discharge"], "count": [0, 10]}}
    whole = trunk(devices={"damper": damper}).replace(sizing=keys)
    with pytest.raises(surgeline.InputError, match="only where the pressure is fixed"):
        surgeline.size(whole)
    # With less pressure at the inlet, the trip would boil the pipe before the station, whatever stood after it.
    inland = whole.updated({"line.stations.PS1.at": 50.0, "line.inlet.pressure": 3e5})
    candidates = surgeline.size(inland).summary()["study"]["candidates"]
    assert [(each["station.damper"]["at"], each["station.damper"]["feasible"]) for each in candidates] == [
        ("discharge", True),
        ("suction", False),
    ]


@pytest.mark.slow
def test_a_surge_that_comes_after_the_end_sizes_the_damper_too():
    early = surgeline.size(closure({"damper": DAMPER}, duration=0.6))
    assert early.design.devices["damper"].count == sized().design.devices["damper"].count
    assert not sized().warnings


@pytest.mark.slow
def test_a_solver_failure_counts_as_infeasible(monkeypatch):
    first, real = sized().design.devices["damper"].count, evaluate.Enquiry

    def failing(model, *arguments, **keys):
        if getattr(model.devices.get("damper"), "count", 0) == first:
            raise surgeline.SolverError("no solution")
        return real(model, *arguments, **keys)

    monkeypatch.setattr(evaluate, "Enquiry", failing)
    sizing = surgeline.size(closure({"damper": DAMPER}))
    assert sizing.design.devices["damper"].count == first + 1
    assert "no solution" in sizing.warnings[-1]


def test_the_margin_keeps_falling_as_the_cavity_grows():
    case = closure({}, maop=1e8)
    trials = [trial.attempt(trial.Variant(case, {"devices.valve.loss_coefficient": k})) for k in (3000, 1000, 500, 200)]
    assert [each.holds for each in trials] == [True, False, False, False]
    assert (np.diff([each.margin for each in trials]) < 0).all()


@pytest.mark.slow
def test_jobs_pickle_and_the_answer_does_not_depend_on_the_executor():
    class Distant(Executor):
        def submit(self, function, job):
            future, (function, job) = Future(), pickle.loads(pickle.dumps((function, job)))
            future.set_result(pickle.loads(pickle.dumps(function(job))))
            return future

    assert surgeline.size(closure({"damper": DAMPER}), executor=Distant()).summary() == sized().summary()


def command(case, folder, name="case.yaml", out="out"):
    case.save(folder / name)
    return CliRunner().invoke(app, ["size", str(folder / name), "--out", str(folder / out)])


@pytest.mark.slow
def test_the_design_reruns_and_an_infeasible_study_replaces_it(tmp_path):
    case, out = closure({"damper": DAMPER}, sizing={"damper": {"count": [0, 10]}}), tmp_path / "out"
    assert command(case, tmp_path).exit_code == 0
    again = surgeline.load(out / "design.yaml").simulate()
    np.testing.assert_array_equal(again.pressure, xr.load_dataset(out / "shut.nc").pressure)
    assert "Travel of the elements" in (out / "report.html").read_text(encoding="utf-8")

    failed = command(case.updated({"pipes.main.maop": 10.1e5}), tmp_path)
    assert failed.exit_code == 1
    assert "breaks surge pressure at main at" in failed.output
    assert (out / "design.yaml").read_text(encoding="utf-8").startswith("# NOT FEASIBLE")
    assert json.loads((out / "summary.json").read_bytes())["sizing"]["damper"]["count"] is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"devices.damper.count": 2}, "Write `auto`"),
        ({"sizing": {"dampr": {}}}, "did you mean 'damper'"),
        ({"sizing": {"damper": {"kv": [1, 2]}}}, "no `auto` kv"),
        ({"sizing": {"damper": {"locations": ["end", "9 km"]}}}, "locations[2]"),
        ({"scenarios.shut.events.0.over": "auto", "scenarios.shut.duration": 2}, "too short"),
        ({"scenarios.shut.events.0.over": "auto", "sizing": {"damper": {"price": 1}}}, "a price too"),
    ],
)
def test_bad_input_exits_2(tmp_path, changes, words):
    result = command(closure({"damper": DAMPER}).updated(changes), tmp_path)
    assert (result.exit_code, words in result.output) == (2, True), result.output
    assert not (tmp_path / "out").exists()


def test_the_design_never_overwrites_its_case(tmp_path):
    assert command(closure({"damper": DAMPER}), tmp_path, "design.yaml", ".").exit_code == 2


def test_cv_is_sized_as_kv_is():
    relief = {"type": "relief_valve", "at": "end", "set_pressure": 11e5, "full_lift_pressure": 12e5}
    kv, cv = (
        surgeline.size(closure({"relief": relief | {key: "auto"}})).summary()["sizing"]["relief"][key]
        for key in ("kv", "cv")
    )
    assert 0.865 * cv == pytest.approx(kv, rel=0.1)


def test_a_surge_tank_is_sized_by_its_mass_oscillation():
    """The level rises by v √(L A/(g A_tank)), which the MAOP allows to be 10 m."""
    case = closure({"tower": {"type": "surge_tank", "at": "end", "diameter": "auto"}}, 10e5 + 98066.5)
    needed = 0.3 * (LENGTH / 9.80665) ** 0.5 * FLOW_SPEED / 10
    assert 0.99 * needed <= surgeline.size(case).design.devices["tower"].diameter < 1.11 * needed


def test_a_feed_tank_is_sized_by_what_it_must_feed():
    """It stops the column under a head of 10 m, which takes the volume A L v²/(2 g H)."""
    nodes = {"source": {"head": 40}, "start": {}, "end": {"head": 20}}
    case = closure({}, duration=20).updated(
        {"nodes": nodes, "pipes.main.from": "start"}
        | {
            "devices": {
                "valve": {"type": "valve", "from": "source", "to": "start", "loss_coefficient": 40 * 9.80665},
                "feed": {"type": "feed_tank", "at": "start", "level": 10.05, "bottom": 9.95, "diameter": "auto"},
            }
        }
    )
    needed = (AREA * LENGTH / (2 * 9.80665 * 10) / 0.1 * 4 / math.pi) ** 0.5
    assert 0.99 * needed <= surgeline.size(case).design.devices["feed"].diameter < 1.11 * needed


@pytest.mark.parametrize(
    ("setting", "usual", "ends"), [("gas_fraction", 0.5, [0.4, 0.8]), ("precharge", 6e5, [6e5, 9e5])]
)
@pytest.mark.slow
def test_a_vessel_s_gas_is_chosen_to_lower_its_volume(setting, usual, ends):
    def volume(value, **ranges):
        vessel = {"type": "air_vessel", "at": "end", "volume": "auto", setting: value}
        found = surgeline.size(closure({"vessel": vessel}, sizing={"vessel": {"volume": [0.3, 2]} | ranges}))
        assert found.feasible
        return found.design.devices["vessel"].volume

    assert volume("auto", **{setting: ends}) < 0.8 * volume(usual)


@pytest.mark.slow
def test_a_precharge_above_the_working_pressure_is_found_where_it_is_best():
    """Only an upsurge matters here, and gas that is charged lower is partly compressed before it comes."""
    damper = DAMPER | {"precharge": "auto", "element": HOSE | {"max_compression": 2}}
    changes = {"devices.valve.loss_coefficient": 400, "scenarios.shut.events.0.to": 0.3}
    case = closure({"damper": damper}, 18e5, over=0.3).updated(changes)
    found = surgeline.size(case).design.devices["damper"]
    fewer = {"devices.damper.count": found.count - 1}
    assert found.precharge > 10e5
    assert not any(holds(case, fewer | {"devices.damper.precharge": each}) for each in np.arange(8e5, 18e5, 5e4))


@pytest.mark.slow
def test_it_says_when_a_given_inlet_is_what_makes_the_answer_large():
    wide = surgeline.size(closure({"damper": DAMPER | {"inlet": {"diameter": 0.3}}}))
    assert "inlet_governs" in [note.code for note in wide.notes]
    free = surgeline.size(closure({"damper": DAMPER | {"inlet": {"diameter": "auto"}}}))
    assert free.design.devices["damper"].count <= 0.8 * wide.design.devices["damper"].count
