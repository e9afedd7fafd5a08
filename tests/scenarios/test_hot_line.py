"""The report and the studies on a hot waxy line."""

import runpy
from pathlib import Path

import pytest

import surgeline
from scenarios import examples

FILE = Path(examples.__file__).with_name("hot_line.yaml")


@pytest.fixture(scope="module")
def line():
    return surgeline.load(FILE)


def test_the_script(capsys):
    runpy.run_path(str(FILE.with_suffix(".py")), run_name="__main__")
    assert "into the restart" in capsys.readouterr().out


def test_the_report_shows_the_oil_and_the_heaters(line, tmp_path):
    line.run(steady_only=True).write(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for text in ("Yield stress.", "Heaters in normal running", "[15 °C, 3.5 Pa]", "160 mPa·s", "ANSI/HI 9.6.7"):
        assert text in page


@pytest.mark.slow
def test_size_finds_the_flywheel_that_just_holds(line):
    trip = surgeline.Scenario(time_step=0.25, events=[{"at": 1, "device": "PS2", "action": "trip"}])
    base = line.replace(scenarios={"trip": trip})

    def peak(case):
        return float(case.simulate().pressure.sel(node="PS2.suction").max())

    ceiling = peak(base.updated({"line.station.pump.flywheel": 400.0}))
    branch = {"nodes": {"tap": {"elevation": 80.0, "max_pressure": ceiling / 1.1}}}
    branch["devices"] = {"tie": {"type": "valve", "from": "PS2.suction", "to": "tap", "kv": 1000}}
    sizing = surgeline.size(
        base.replace(**branch, sizing={"station.pump": {"flywheel": [300, 500]}}).updated(
            {"line.station.pump.flywheel": "auto", "tolerances": "none"}
        )
    )
    assert sizing.design.line.station.pump.flywheel == pytest.approx(400, rel=0.1)
    assert sizing.design.run().holds


@pytest.mark.slow
def test_place_gives_a_layout_that_holds_and_a_range_with_true_ends(line):
    free = line.replace(scenarios={}).updated(
        {"line.stations.PS3.at": "auto", "line.keep_out": [[1e3, 49e3], [51e3, 95e3]]}
    )
    placement = surgeline.place(free, steady_only=True)
    assert placement.design.run(steady_only=True).holds
    nearest, farthest = placement.summary()["placement"]["steady"]["PS3"]["range"]
    for chainage, holds in ((nearest, True), (farthest, True), (farthest + 2e3, False)):
        assert free.updated({"line.stations.PS3.at": chainage}).run(steady_only=True).holds == holds
