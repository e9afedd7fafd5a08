"""Designs that hold as they would be built, against closed forms and every corner of their tolerances."""

import itertools
from functools import cache, partial

import pytest

import surgeline
from scenarios.evaluation import trial
from scenarios.evaluation.next_run import SEARCH
from scenarios.studies.search.brief import to_be_built
from scenarios.studies.search.designs import Evaluator
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import spaces
from scenarios.studies.sizing.protection import Protection
from surgeline import Case, InputError
from tests.scenarios.builds.test_guesses import VESSEL, rated, rising_main
from tests.scenarios.builds.test_tolerances import RISE, STATIC, slam
from tests.transient.systems import AREA, RHO, WATER, G

DAMPER = {"type": "damper", "at": "tee", "element": {"shape": "sphere", "diameter": 0.6}, "count": "auto"}
DAMPER |= {"precharge": "auto", "polytropic_exponent": 1.2, "inlet": {"diameter": 0.15, "loss_in": 8, "loss_out": 1.5}}


@cache
def damped():
    return surgeline.size(rated(Case.read(rising_main(DAMPER, inertia=3)), 13e5))


def at_every_corner(design, **figures):
    """Each figure is a path with its factors."""
    for factors in itertools.product(*figures.values()):
        changes = {"tolerances": "none"}
        for key, factor in zip(figures, factors, strict=True):
            for name in design.pipes if key in ("wave_speed", "friction_factor") else ():
                changes[f"pipes.{name}.{key}"] = factor * getattr(design.pipes[name], key)
        damper, own = design.devices["vessel"], dict(zip(figures, factors, strict=True))
        changes["devices.vessel.precharge"] = own["precharge"] * damper.precharge
        changes["devices.vessel.inlet.diameter"] = own["bore"] * damper.inlet.diameter
        changes["devices.P.inertia"] = own["inertia"] * design.devices["P"].inertia
        yield design.updated(changes).run()


CORNERS = dict.fromkeys(("wave_speed", "friction_factor", "precharge", "inertia"), (0.9, 1.1)) | {"bore": (0.95, 1.05)}


def test_a_damper_holds_at_every_corner_and_off_its_stop_and_one_element_fewer_does_not():
    design = damped().design
    for run in at_every_corner(design, **CORNERS):
        result = run.scenarios["main"].result
        assert run.holds and result.gas_volume_max < result.gas_volume_stop
    smaller = design.updated({"devices.vessel.count": design.devices["vessel"].count - 1})
    assert not all(run.holds for run in at_every_corner(smaller, **CORNERS))


def test_the_design_file_repeats_the_verdict(tmp_path):
    damped().write(tmp_path)
    design = surgeline.load(tmp_path / "design.yaml")
    assert set(design.tolerances) == {"wave_speed", "friction_loss", "inertia", "precharge", "orifice"}
    margins = [[check.margin for check in run.scenarios["main"].checks] for run in (design.run(), damped().run)]
    assert margins[0] == pytest.approx(margins[1])


def test_the_band_of_a_setting_holds_to_its_ends_and_the_size_as_given_stands_beside_it():
    summary, design = damped().summary(), damped().design
    own, ordered = summary["sizing"]["vessel"], design.devices["vessel"].precharge
    least, most = own["bands"]["precharge"]
    assert least <= 0.9 * ordered + 1e-6 and most >= 1.1 * ordered - 1e-6
    for precharge in (least, most):
        assert design.updated({"devices.vessel.precharge": precharge, "tolerances.precharge": 0}).run().holds
    assert own["larger"] == [own["count"] + 1, own["count"] + 2]
    plain = surgeline.size(rated(Case.read(rising_main(DAMPER, inertia=3)), 13e5).updated({"tolerances": "none"}))
    assert summary["study"]["as_given"]["vessel"]["count"] == plain.design.devices["vessel"].count < own["count"]
    assert summary["study"]["if_known"]["sizing"]["vessel"]["count"] <= own["count"]


def test_the_next_two_sizes_up_hold_too():
    class MadeUp(Evaluator):
        """From 5 elements on, every count holds but 7."""

        def _attempt(self, wanted, rigour, interrupts=False):
            for design, _ in wanted:
                margin = -0.1 if design.point[0] == 7 else (design.point[0] - 4.5) / 100
                rated = trial.Rated(None, surgeline.Check("surge", margin > 0, 0, 0, margin, ""), margin)
                yield trial.Trial((trial.Digest(None, (rated,), False, 0, 0, 0, (), True),))

    case = to_be_built(Case.read(rising_main(DAMPER | {"precharge": 4e5})))
    space = spaces(case, find_items(case))[0]
    search = Search(space, partial(Protection, space), MadeUp(), SEARCH, 200)
    search.solve()
    assert search.best[0] == 5
    search.prove()
    assert search.best[0] == 8


def test_a_damper_that_rests_on_its_stop_is_not_faulted_for_it():
    damper = {"type": "damper", "at": "end", "element": {"shape": "sphere", "diameter": 1.0}, "precharge": 1.1 * STATIC}
    run = slam(limits={"damper_stop": True}).updated({("devices", "damper"): damper}).run()
    assert "damper_stop" not in [check.limit for check in run.scenarios["shut"].checks]


def test_a_closing_time_holds_in_every_condition_with_its_stroke_a_tenth_quicker():
    case = slam(STATIC + 0.5 * RISE).updated({"scenarios.shut.events.0.over": "auto"})
    worst = case.updated({"nodes.tank.head": 210, "tolerances": "none"})
    least = surgeline.size(worst).design.scenarios["shut"].events[0].over
    found = surgeline.size(
        case.updated({"conditions": {"high": {"nodes.tank.head": 210}}, "tolerances": {"wave_speed": 0}})
    )
    assert found.feasible and 1.02 * least < found.design.scenarios["shut"].events[0].over < 1.25 * least


def test_a_condition_cannot_change_what_is_sized():
    case = Case.read(rising_main(VESSEL | {"volume": "auto"}) | {"conditions": {"big": {"devices.vessel.volume": 9}}})
    with pytest.raises(InputError, match="cannot change what is sized"):
        surgeline.size(case)


def test_where_no_size_covers_a_guess_the_design_is_for_its_usual_value_and_asks():
    case = Case.read(rising_main(VESSEL | {"volume": "auto"}, check_valve=True, inertia=2))
    found = surgeline.size(rated(case, 14e5))
    assert found.run.verdict == "not_established" and "what kind of check valve P has" in found.answer
    assert found.design.updated({"devices.P.check_valve": "ideal"}).run().holds


def test_a_stations_range_holds_over_the_tolerance_of_friction():
    """On level ground both stations lift alike. With friction f, the flow has 2 (H₀ − c Q²) = f L Q²/(2 g D A²)."""
    length, shut_off, slope, inlet, least, maop = 100e3, 400.0, 400.0, 10e5, 3e5, 55e5
    line = {"route": [[0, 0], [length, 0]], "inlet": {"pressure": inlet}, "outlet": {"pressure": inlet}}
    line["pipe"] = {"diameter": 0.5, "wave_speed": 1000, "friction_factor": 0.02, "maop": maop}
    curve = [[flow, shut_off - slope * flow**2] for flow in (0, 0.3, 0.6)]
    line["station"] = {"pump": {"curve": curve}, "min_suction": least}
    line["stations"] = {"PS1": {"at": 0}, "PS2": {"at": "auto"}}

    def ends(friction):
        resistance = friction * length / (2 * G * 0.5 * AREA**2)
        rise = RHO * G * shut_off * resistance / (resistance + 2 * slope)
        return length * (inlet + 2 * rise - maop) / (2 * rise), length * (inlet + rise - least) / (2 * rise)

    nearest, farthest = zip(ends(0.018), ends(0.022), strict=True)
    found = surgeline.place(Case(fluid=WATER, line=line), steady_only=True).summary()
    assert found["placement"]["steady"]["PS2"]["range"] == pytest.approx([max(nearest), min(farthest)], abs=10)
