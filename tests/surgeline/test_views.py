"""What a prompt and a notebook show of a case, a run and a study's answer."""

import pytest

import surgeline
from tests.transient.systems import case, event, rising_main

MARKUP = "<b>Main</b>"


@pytest.fixture(scope="module")
def main():
    return case(rising_main(check={}) | {"title": MARKUP}, 4.0, None, event(1.0, "pump", "trip"))


def test_a_case_is_told_in_one_line(main):
    assert repr(main) == str(main)
    assert repr(main).startswith(f"<Case '{MARKUP}': 4 nodes, 1 pipe (") and len(repr(main)) < 100
    assert "pump trip" in main._repr_html_()


def test_a_case_with_an_auto_is_shown_without_being_assembled(main):
    vessel = {"type": "air_vessel", "at": next(iter(main.pipes.values())).from_, "volume": "auto", "gas_fraction": 0.5}
    unsized = main.replace(devices=main.devices | {"vessel": vessel})
    assert "1 value still `auto`" in repr(unsized)
    assert "devices.vessel.volume" in unsized._repr_html_()


def test_a_run_shows_its_verdict_limits_and_warnings(main):
    run = main.run()
    assert repr(run).startswith("<Run: ") and len(repr(run)) < 100
    assert len(repr(run.steady)) < 100
    assert "Vapour pressure" in run._repr_html_() and "no pipe has a pressure rating" in run._repr_html_()
    assert "no_maop" in {note.code for note in run.notes}


def test_a_study_shows_its_answer_and_tables(main):
    found = surgeline.sweep(main, {"speed": {"path": "pipes.*.wave_speed", "values": [900, 1000]}})
    assert repr(found) == f"<Analysis: {found.answer}>"
    assert "Worst member" in found._repr_html_()
    with pytest.raises(surgeline.InputError, match="no run to export"):
        found.write("unused", export="csv")


def test_users_text_stays_text(main):
    named = main.replace(scenarios={MARKUP: main.scenarios["main"]})
    assert MARKUP not in named._repr_html_() + named.run()._repr_html_()
