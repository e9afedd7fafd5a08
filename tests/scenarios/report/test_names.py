"""Each study's report, with names that HTML or Matplotlib would take for markup."""

import csv
import html
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from surgeline.cli.app import app

EXAMPLES = Path(__file__).resolve().parents[3] / "scenarios" / "examples"
MARKUP = r"<b>$\x$</script>"  # as mathematics it cannot be drawn at all
MAIN = """\
fluid: water
nodes: {NAME1: {head: 100 m}, NAME2: {}, NAME3: {}, out: {pressure: 0}}
pipes:
  NAME4: &pipe {from: NAME1, to: NAME2, length: 200 m, diameter: 200 mm, wave_speed: 1000 m/s, friction_factor: 0.02,
    maop: 1.3 MPa}
  spur: {<<: *pipe, from: NAME2, to: NAME3}
devices:
  NAME5: {type: valve, from: NAME2, to: out, diameter: 200 mm, loss_coefficient: 2000}
  NAME6: {type: damper, at: NAME2, element: {shape: sphere, diameter: 450 mm}, count: auto, precharge: 0.7 MPa}
scenarios:
  NAME7: {duration: 3 s, time_step: 0.05 s, events: [{at: 0.1 s, device: NAME5, action: close}]}
"""


def example(name, *renames):
    text = (EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8")
    text = re.sub(r"[\w.]+\.csv", lambda table: f"'{EXAMPLES / table[0]}'", text)
    for old, new in renames:
        assert old in text
        text = text.replace(old, new)
    return re.sub(r"(?m)^title:.*\n", "", text)


def report(folder, text, *command):
    text = re.sub(r"NAME([\w.]+)", lambda name: f"'{MARKUP}{name[1]}'", f"title: NAME0\n{text}")
    (folder / "case.yaml").write_text(text, encoding="utf-8")
    result = CliRunner().invoke(app, [*command, str(folder / "case.yaml"), "--out", str(folder)])
    assert result.exit_code == 0, result.output
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page and page.count("</script>") == page.count("<script")
    return {html.unescape(text) for text in re.findall(r">([^<]+)</(?:text|span|td|h1)>", page)}


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_size(tmp_path):
    texts = report(tmp_path, MAIN, "size", "--export", "csv")
    assert {f"{MARKUP}{number}" for number in range(8)} <= texts
    (row,) = table(tmp_path / "summary-sizing.csv")
    assert (row["name"], float(row["precharge (Pa)"])) == (f"{MARKUP}6", 0.7e6)
    assert f"count: {row['count']}\n" in (tmp_path / "design.yaml").read_text(encoding="utf-8")


def test_place(tmp_path):
    text = example("station_placement", ("PS2", "NAME2"))
    assert f"{MARKUP}2" in report(tmp_path, text, "place", "--steady", "--export", "csv")
    row = table(tmp_path / "summary-placement.csv")[1]
    assert row["station"] == f"{MARKUP}2"
    assert 32e3 <= float(row["nearest (m)"]) <= float(row["chainage (m)"]) <= float(row["farthest (m)"])


@pytest.mark.parametrize(
    ("study", "name", "renames"),
    [
        ("properties", "preheat", []),
        ("preheat", "preheat", [("PS1", "NAME1"), ("january, march, may, july", "july")]),
        ("dose", "drag_reducer", [("PS2", "NAME2")]),
        ("tracing", "heat_tracing", [("terminal", "NAME1")]),
        (
            "wax",
            "waxy_pipe",
            [("  pipe:\n", "  NAME1:\n"), ("pipe: pipe", "pipe: NAME1, radial_cells: 40, axial_steps: 40")],
        ),
    ],
)
@pytest.mark.slow
def test_oil(tmp_path, study, name, renames):
    assert f"{MARKUP}0" in report(tmp_path, example(name, *renames), "oil", study)
