import pytest

from network.notes import Figure, as_attributes, from_attributes, warning, within
from scenarios.declare.display import METRIC, US
from scenarios.report.page import render
from scenarios.report.sections.method import assumptions
from scenarios.report.verdict import warnings_of


@pytest.mark.parametrize(
    ("figure", "metric", "us"),
    [
        (Figure(16093.44, "km", ".3f"), "km 16.093", "10.000 mi"),
        (Figure(158.987 / 3600, "m³/h", "g"), "158.987 m³/h", "1000.0 bbl/h"),
        (Figure(233.15, "°C", ".1f", bare=True), "-40.0", "-40.0"),
        (Figure(373.15, "°C", ".1f"), "100.0 °C", "212.0 °F"),
        (Figure(3.048e-3, "m", "+.3g"), "+0.00305 m", "+0.01000 ft"),
        (Figure(689.5e3, "kPa"), "689.5 kPa", "100.0 psi"),
        (Figure(4448.222, "kN", ".2f"), "4.45 kN", "1.000 kip"),
        (Figure(7.0, "kg·m²"), "7 kg·m²", "166.1 lb·ft²"),
        (Figure(5.0, "m³/h", ""), "18000 m³/h", "113217 bbl/h"),
    ],
)
def test_figures_are_restated_and_names_are_not(figure, metric, us):
    note = warning("code", "km 48", "{name} has {figure}", name="{3 m}", figure=figure)
    assert (METRIC.line(note), US.line(note)) == (f"km 48: {{3 m}} has {metric}", f"km 48: {{3 m}} has {us}")
    assert US.line(within(note, "in {state}, {}", state="{}")) == f"in {{}}, km 48: {{3 m}} has {us}"
    assert from_attributes(as_attributes([note])) == [note]


def test_a_result_of_an_earlier_release_keeps_its_warnings():
    assumed, warned = from_attributes({"assumptions": "P1: {a}", "warnings": "it is slack"})
    assert [(each.text, each.warning) for each in (assumed, warned)] == [("P1: {a}", False), ("it is slack", True)]


def test_a_us_report_states_its_events_in_us_units(line):
    event = {"at": "1 s", "device": "outlet", "action": "set", "pressure": "100 psi"}
    run = line(units="us").replace(scenarios={"raise": {"duration": "2 s", "events": [event]}}).run()
    assert run.scenarios["raise"].result["event_text"][0] == "set pressure to 689.476 kPa"
    assert "set pressure to 100.0 psi" in render(run)


def trip(duration, **keys):
    return {"trip": {"duration": duration, "events": [{"at": "1 s", "device": "B", "action": "trip"}]} | keys}


def test_a_us_report_states_its_assumptions_in_us_units_and_names_the_friction_in_use(line):
    run = line(units="us").replace(scenarios=trip("5 s", unsteady_friction=True)).run()
    text = " ".join(assumptions(run).blocks[0].items)
    assert "bbl/h" in text and "m³" not in text
    assert "unsteady friction" in text and "quasi-steady" not in text


def test_a_run_that_ends_while_the_surge_still_rises_is_warned_of(line):
    case = line().updated({"line.pipe.maop": "4 MPa", "limits.surge_allowance": 1.03})
    short, long = (case.replace(scenarios=trip(duration)).run() for duration in ("30 s", "auto"))
    assert any("after the end" in warning for warning in warnings_of(short))
    assert not any("after the end" in warning for warning in warnings_of(long))
    assert short.verdict == long.verdict
