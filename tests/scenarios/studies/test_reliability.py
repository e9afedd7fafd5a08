"""Reliability against chi-square tables, a Markov chain, and a line whose flow has a closed form."""

import itertools
import math
import pickle
import runpy
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import surgeline
from scenarios import examples
from scenarios.readers.outages import read_outages
from scenarios.studies.assess.reliability import capacity, study
from scenarios.studies.assess.reliability.rates import rate

HOUR, YEAR, WEIGHT = 3600.0, 365.25 * 86400, 1000 * 9.80665
# A pump gives H = 100 m − 1000 Q², and each half of the level line loses HALF Q².
HALF = 0.02 * 10e3 / 0.3 / (2 * 9.80665 * (math.pi * 0.3**2 / 4) ** 2)
CASE = """\
fluid: {density: 1000 kg/m3, viscosity: 1 cSt, vapour_pressure: 2 kPa abs}
line:
  route: [[0 km, 0 m], [20 km, 0 m]]
  pipe: {diameter: 300 mm, wave_speed: 1000 m/s, friction_factor: 0.02}
  inlet: {pressure: 0.3 MPa}
  outlet: {pressure: 0.3 MPa}
  station:
    pumps: 2
    pump: {curve: [[0 m3/s, 100 m], [0.15 m3/s, 77.5 m], [0.25 m3/s, 37.5 m]], speed: 2980 rpm}
  stations: {A: {at: 0 km}, B: {at: 10 km}}
reliability:
  log: log.csv
  period: 1000 h
  standby: {A: 1}
  equipment:
    pump: {stops: pump}
    power: {stops: station}
    valve: {stops: line, count: 2}
"""
LOG = "kind,duration (h)\npump,200\nPump,300\npower,40\nvalve,20\n"


def flow(pumps):
    return math.sqrt(100 * pumps / (1000 * pumps + 2 * HALF))


def carried(a, b, least=(2e3 - 101325) / WEIGHT, most=math.inf):
    """By trying every choice of pumps, with limits on B's suction and A's discharge as heads."""

    def holds(i, j):
        discharge = 0.3e6 / WEIGHT + i * (100 - 1000 * flow(i + j) ** 2)
        return discharge <= most and (j == 0 or discharge - HALF * flow(i + j) ** 2 >= least)

    return max(flow(i + j) for i in range(a + 1) for j in range(b + 1) if holds(i, j))


def markov_chain(rates):
    """Each combination of sound (1) and failed units, with its stationary probability."""
    states = list(itertools.product((0, 1), repeat=len(rates)))
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for unit, (failure, repair) in enumerate(rates):
            generator[row, row ^ (1 << (len(rates) - 1 - unit))] = failure if state[unit] else repair
    generator -= np.diag(generator.sum(axis=1))
    generator[:, 0] = 1
    return zip(states, np.linalg.solve(generator.T, np.eye(len(states))[0]), strict=True)


def expected(pumps_at_b=(2 / 4500, 2 / 500)):
    rates = [(2 / 4500, 2 / 500)] * 3 + [pumps_at_b] * 2 + [(1 / 1960, 1 / 40)] * 2 + [(1 / 1980, 1 / 20)] * 2
    mean = full = 0.0
    for up, share in markov_chain(rates):
        a, b = min(sum(up[:3]), 2) * up[5], sum(up[3:5]) * up[6]
        mean += share * up[7] * up[8] * carried(a, b)
        full += share * up[7] * up[8] * (a + b == 4)
    return mean, full


@pytest.fixture
def load(tmp_path):
    def load(log=LOG, text=CASE):
        (tmp_path / "log.csv").write_text(log, encoding="utf-8")
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        return surgeline.load(tmp_path / "case.yaml")

    return load


def flows(found):
    return {tuple(state["fit"].values()): state["flow"] for state in found.figures["states"]}


def test_bounds_match_the_chi_square_table():
    assert rate(5, 0.5, 0.9, ends_at_event=False) == pytest.approx((10, 3.940, 21.026), abs=5e-4)
    assert rate(5, 0.5, 0.95, ends_at_event=True) == pytest.approx((10, 3.247, 20.483), abs=5e-4)
    assert rate(0, 0.5, 0.9, ends_at_event=False) == pytest.approx((0, 0, 5.991), abs=5e-4)


def test_availability_throughput_and_losses_match_a_markov_chain(load):
    figures, (mean, full) = surgeline.assess_reliability(load()).figures, expected()
    assert figures["availability"] == pytest.approx(full, rel=1e-9)
    assert figures["yearly_volume"] == pytest.approx(mean * YEAR, rel=1e-4)
    assert figures["stations"]["A"]["availability"] == pytest.approx(0.98 * (3 * 0.9**2 - 2 * 0.9**3))
    assert figures["equipment"]["pump"]["failure_rate"]["estimate"] == pytest.approx(2 / 4500 / HOUR)
    gain = pytest.approx((expected((0, 1))[0] - mean) * YEAR, rel=1e-3)
    assert figures["losses"][0] == {"kind": "pump", "station": "B", "yearly_volume": gain}


@pytest.mark.parametrize(
    ("changes", "limits"),
    [
        ({}, {}),
        ({"line.station.min_suction": "0.1 MPa"}, {"least": 0.1e6 / WEIGHT}),
        ({"line.station.low_suction_trip": {"pressure": "0.1 MPa"}}, {"least": 0.1e6 / WEIGHT}),
        ({"line.pipe.maop": "1.9 MPa"}, {"most": 1.9e6 / WEIGHT}),
    ],
)
def test_each_state_carries_the_most_that_keeps_the_limits(load, changes, limits):
    found = flows(surgeline.assess_reliability(load().updated(changes)))
    assert found == pytest.approx({fit: carried(*fit, **limits) for fit in np.ndindex(3, 3)}, rel=1e-4)
    assert found[1, 2] == pytest.approx(flow(2), rel=1e-4)  # B's second pump would pull the line slack


def test_a_search_cut_short_says_so_and_keeps_the_limits(load, monkeypatch):
    monkeypatch.setattr(capacity, "_MOST_TRIED", 0)
    monkeypatch.setattr(study, "_MOST_STATES", 4)
    found = surgeline.assess_reliability(load())
    assert all(each <= carried(*fit) * (1 + 1e-4) for fit, each in flows(found).items())
    mean, most_missed = found.figures["mean_flow"], found.figures["probability_left_out"] * flow(4)
    assert mean < expected()[0] < mean + most_missed
    assert "were not solved" in str(found.warnings)
    assert "not every choice" in str(found.warnings)


def test_a_kind_that_never_failed_has_an_upper_bound(load):
    case = load("kind,duration (h)\nlamp,1\n").updated(
        {"reliability.equipment": {"lamp": {"stops": "nothing"}, "pipe": {"stops": "line", "repair_time": "50 h"}}}
    )
    figures = surgeline.assess_reliability(case).figures
    assert figures["availability"] == 1
    assert figures["yearly_volume_pessimistic"] == pytest.approx(flow(4) * YEAR / (1 - 0.05 * math.log(0.05)), rel=1e-4)
    unknown = surgeline.assess_reliability(case.updated({"reliability.equipment.pipe": {"stops": "line"}}))
    assert "no `repair_time`" in unknown.warnings[0]


def test_logged_units_keep_the_rates_and_the_mean_must_reach_the_throughput(load):
    changes = {"reliability.standby": 2, "reliability.equipment.pump.logged": 5, "line.throughput": "0.15 m3/s"}
    found = surgeline.assess_reliability(load().updated(changes))
    assert found.figures["equipment"]["pump"]["unavailability"] == pytest.approx(0.1)
    assert flow(4) > 0.15
    assert not found.holds


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("Log\nType;Start (local);End\nPUMP;01.02.2024 23:00;02.02.2024 1:30\n", "day_first"),
        ("kind,from,to\npump,2/1/24 11:00 PM,2/2/24 1:30 AM\n", "month_first"),
        ("kind,start,end\npump,2024-02-01T23:00+04:00,2024-02-01T21:30:00Z\n", None),
        ('kind,start,downtime\npump,"Feb 1, 2024 23:00",2:30\n', None),
        ("Оборудование;Начало;Простой, ч\npump;1 February 2024 23:00;2,5\n", None),
    ],
)
def test_ways_to_write_an_outage(tmp_path, text, order):
    (tmp_path / "log.csv").write_text(text, encoding="utf-16")
    (outage,) = read_outages(tmp_path / "log.csv", ["pump"], order).outages
    assert (*outage[:2], outage.start.replace(tzinfo=None)) == ("pump", 2.5 * HOUR, datetime(2024, 2, 1, 23))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Kind", "Start", "End", "Duration"])
    book.active.append(["pump", datetime(2024, 2, 1, 8), datetime(2024, 2, 2, 10), timedelta(hours=26)])
    book.save(tmp_path / "log.xlsx")
    assert read_outages(tmp_path / "log.xlsx", ["pump"]) == ([("pump", 26 * HOUR, datetime(2024, 2, 1, 8), 2)], [])


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("kind,start,end\npump,01/02/2024 8:00,13/02/2024 9:00", "log.csv, line 2.*ambiguous"),
        ("kind,start,end\npump,2024-02-30,2024-03-02", "line 2.*does not exist"),
        ("kind,start,end\npump,2024-02-03,2024-02-02", "line 2.*must end after"),
        ("kind,start,end\npump,2024-02-03,", "line 2.*missing"),
        ("kind,start,end\npump,2024-02-03 1:00Z,2024-02-03 9:00", "line 2.*offset"),
        ("kind,start,end,duration (h)\npump,2024-02-03 1:00,2024-02-03 3:00,120", "line 2.*2 h apart"),
        ("pump,4\nkind,duration (h)\npump,3", "line 1.*above the header"),
        ("kind,duration\npump,3", "line 1.*no unit"),
        ("kind,duration (h)\npupm,3", "line 2.*did you mean 'pump'"),
        ("kind,duration (h)\npump,1001", "line 2.*longer than"),
        ("kind,duration (h)\npower,1000\npower,1000", "case.yaml, line 17.*all the time"),
        ("kind,start,duration (h)\npump,2023-01-01,1\npump,2024-01-01,1", "case.yaml, line 13.*too short"),
    ],
)
def test_a_faulty_log_is_refused(load, log, message):
    with pytest.raises(surgeline.InputError, match=message):
        surgeline.assess_reliability(load(log))


def test_standby_at_an_unknown_station_is_refused(load):
    with pytest.raises(surgeline.InputError, match=r"line 14.*unknown station"):
        surgeline.assess_reliability(load(text=CASE.replace("{A: 1}", "{C: 1}")))


def test_the_case_saves_and_pickles(load, tmp_path):
    case = load()
    case.save(tmp_path / "other" / "saved.yaml")
    assert surgeline.load(tmp_path / "other" / "saved.yaml").reliability == case.reliability
    assert pickle.loads(pickle.dumps(case)) == case


def test_the_example_script(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(Path(examples.__file__).with_name("line_reliability.py")), run_name="__main__")
    assert "greatest loss is from pump at PS3" in capsys.readouterr().out
    assert "Outage states" in (tmp_path / "line_reliability-results" / "report.html").read_text(encoding="utf-8")
