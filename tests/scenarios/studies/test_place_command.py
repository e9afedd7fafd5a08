"""`surgeline place`, as a user runs it."""

import json

import pytest
from typer.testing import CliRunner

from surgeline.cli.app import app

CASE = """
fluid: {density: 860 kg/m3, viscosity: 15 cSt, vapour_pressure: 30 kPa}
line:
  route: [[0 km, 0 m], [120 km, 0 m]]
  pipe: {diameter: 700 mm, wave_speed: 1000 m/s, roughness: 0.05 mm, maop: 6.3 MPa}
  inlet: {pressure: 0.6 MPa}
  outlet: {pressure: 0.4 MPa}
  station:
    pumps: 2
    pump: {curve: [[0 m3/h, 290 m], [1800 m3/h, 270 m], [3600 m3/h, 210 m]], efficiency: 0.86}
    min_suction: 0.3 MPa
  stations: auto
  throughput: 2900 m3/h
  keep_out: [[12 km, END]]
placement:
  conditions:
    winter: {fluid.viscosity: 30 cSt}
"""


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def placed(folder, text):
    (folder / "case.yaml").write_text(text)
    result = invoke("place", folder / "case.yaml", "--steady", "--out", folder / "out")
    return result, json.loads((folder / "out/summary.json").read_text())["placement"]


def test_the_design_reruns_and_keeps_every_limit(tmp_path):
    result, summary = placed(tmp_path, CASE.replace("END", "35 km"))
    assert result.exit_code == 0, result.output
    assert list(summary["steady"]) == ["PS1", "PS2"]
    assert summary["conditions"] == ["base", "winter"]
    assert summary["steady"]["PS2"]["range"][0] == 35e3
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(title in report for title in ("Allowed ranges", "Classical answer", "Operating conditions"))
    assert invoke("run", tmp_path / "out/design.yaml", "--out", tmp_path / "again").exit_code == 0


def test_a_condition_needs_its_units(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE.replace("END", "35 km").replace("30 cSt", "30"))
    result = invoke("place", tmp_path / "case.yaml", "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert "winter" in result.output


@pytest.mark.slow
def test_no_feasible_layout_names_the_station_the_limit_and_a_remedy(tmp_path):
    text = CASE.replace("END", "96 km").replace("stations: auto", "stations: {PS1: {at: 0 km}, PS2: {at: auto}}")
    result, summary = placed(tmp_path, text)
    assert result.exit_code == 1
    assert all(words in result.output for words in ("for PS2, steady pressure", "keep-out", "heavier wall"))
    assert not summary["feasible"]
    assert summary["steady"]["PS2"] == {"chainage": 12e3, "range": None, "set_by": None}
    assert "NOT FEASIBLE" in (tmp_path / "out/design.yaml").read_text()
