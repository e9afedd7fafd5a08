"""Unsteady friction, creeping walls and free gas."""

import numba
import numpy as np
import pytest
from pytest import approx
from scipy.special import jn_zeros

from network.errors import InputError
from tests.transient import laplace
from tests.transient.laplace import PLASTIC
from tests.transient.systems import RHO, VAPOUR, WATER, A, G, at, build, event, pipe, run, series, valve_line
from transient.grid.weights import vardy_brown, vardy_brown_constants, weights, zielke
from transient.loop.lanes import MOST_LANES
from transient.loop.unsteady import level_zigzag

SHUT = event(0, "valve", "close")
ROUTE = [[0, 0], [330, 120], [700, 20], [1030, 0]]
# The fluid's keys, the pipe's, and whether friction is unsteady.
MODELS = {
    "friction": ({}, {}, True),
    "creep": ({}, PLASTIC, False),
    "gas": ({"free_gas": 1e-4}, {}, False),
    "all": ({"free_gas": 1e-7}, PLASTIC, True),
}


def summed(terms, times):
    return (terms[0] * np.exp(-np.outer(times, terms[1]))).sum(axis=1)


def line_with(model, head=200.0, velocity=1.0, **keys):
    fluid, wall, _ = MODELS[model]
    return valve_line(head, velocity, **wall | keys) | {"fluid": WATER | fluid}


@pytest.mark.parametrize("step", [1e-8, 1e-5, 1e-2])
def test_laminar_weights_are_zielkes_published_series(step):
    times = np.geomspace(step, 0.3, 60)
    powers = times[:, None] ** (np.arange(6) / 2 - 0.5)
    early = powers @ [0.282095, -1.25, 1.057855, 0.9375, 0.396696, -0.351563]
    late = summed((1, [26.3744, 70.8493, 135.0198, 218.9216, 322.5544]), times)
    assert summed(zielke(step), times) == approx(np.where(times < 0.02, early, late), rel=0.01)
    assert zielke(step)[1][:4] == approx(jn_zeros(2, 4) ** 2)
    assert np.divide(*zielke(step)).sum() == approx(1 / 12)  # slow laminar flow has 4/3 of a plug's inertia


@pytest.mark.parametrize(("reynolds", "roughness"), [(3e3, 0), (1e5, 1e-5), (1e8, 0), (1e6, 5e-3)])
def test_turbulent_weights_are_vardy_and_browns(reynolds, roughness):
    scale, shift = 0.5 / np.sqrt(np.pi), reynolds ** np.log10(15.29 * reynolds**-0.0567) / 12.86
    if roughness > 1e-3:
        scale, shift = 0.0103 * reynolds**0.5 * roughness**0.39, 0.352 * reynolds * roughness**0.41
    assert vardy_brown_constants(reynolds, roughness) == approx((scale, shift))
    times = np.geomspace(1e-9, 2 / shift, 60)
    expected = scale * np.exp(-shift * times) / np.sqrt(times)
    assert summed(vardy_brown(1e-9, reynolds, roughness), times) == approx(expected, rel=0.015)
    assert np.divide(*weights(1.0, reynolds, roughness)).sum() == approx(scale * np.sqrt(np.pi / shift))


def test_the_inversion_gives_joukowskys_rise():
    rise = laplace.exact(np.array([0.125, 0.4, 0.9, 4.4]), 1.0, laplace.inviscid, laplace.elastic)
    assert rise == approx(RHO * laplace.SPEED * np.array([0.5, 1, -1, 1]), rel=1e-4)


@pytest.mark.parametrize("name", [name for name in laplace.PROBLEMS if name != "gas"])
def test_histories_follow_the_exact_solution(name):
    history, peak = laplace.errors(name, 100)
    assert history < 0.01 and abs(peak) < 0.002


def test_gas_converges_on_the_exact_solution():
    (coarse, _), (fine, peak) = (laplace.errors("gas", reaches) for reaches in (100, 400))
    # A scheme of first order rounds a corner off as the root of its step.
    assert coarse / fine == approx(2, rel=0.1) and abs(peak) < 0.002


@pytest.mark.parametrize("void", [1e-4, 1e-3, 1e-2])
def test_gas_gives_the_mixtures_wave_speed_and_rise(void):
    own = RHO * G * 20 - VAPOUR
    speed = (1 / A**2 + RHO * void * 101325 / own**2) ** -0.5
    crossing, system = 1000 / speed, valve_line(20.0, 1e-4) | {"fluid": WATER | {"free_gas": void}}
    result = run(system, 2.6 * crossing, 0.005, event(0, "valve", "close", over=0.2))
    rise = series(result, "pressure", "end") - RHO * G * 20
    assert at(result, "pressure", "end", crossing) - RHO * G * 20 == approx(RHO * speed * 1e-4, rel=0.005)
    assert result.time.values[np.argmax(rise < -1e-3)] == approx(2 * crossing + 0.1, rel=0.005)


def test_gas_that_fills_a_tenth_of_the_bore_counts_as_a_cavity():
    main = pipe("tank", "end", route=[[0, 0], [500, 22], [1000, 0]], friction_factor=0.5)
    system = build({"tank": {"head": 20.0}}, {"main": main}, fluid=WATER | {"free_gas": 0.02})
    for head, separates in ((15.0, False), (13.0, True)):  # at the summit, 6.7 % and 19 % by Boyle's law
        lower = event(0, "tank", "set", head=head, over=2000)
        result = run(system, 3000, 0.1, lower)
        assert bool(result.cavity_volume_max.max() > 0) == separates


@pytest.mark.parametrize("model", MODELS)
def test_nothing_moves_without_an_event(model):
    result = run(line_with(model, route=ROUTE, roughness=1e-4), 20, 0.02, unsteady_friction=MODELS[model][2])
    assert (result.pressure_max - result.pressure_min).max() < 1e-3
    assert result.cavity_volume_max.max() == 0


@pytest.mark.parametrize("model", MODELS)
def test_a_pipe_declared_backwards_gives_the_same_surge(model):
    forwards, backwards = (line_with(model, 150.0, 2.0, route=ROUTE, roughness=1e-4) for _ in range(2))
    mirrored = [[1030 - chainage, elevation] for chainage, elevation in ROUTE[::-1]]
    backwards["pipes"]["main"] |= {"from": "end", "to": "tank", "route": mirrored}
    one, other = (run(each, 8, 0.04, SHUT, unsteady_friction=MODELS[model][2]) for each in (forwards, backwards))
    for name in ("pressure_max", "pressure_min", "cavity_volume_max"):
        assert one[name].values == approx(other[name].values[::-1], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("step", "duration"), [(0.5, 2000), (0.3, 2000), (0.02, 200), (0.002, 12)])
def test_a_surge_with_cavities_dies_away_on_any_grid(model, step, duration):
    system = line_with(model, 50.0, 2.0, roughness=1e-4)
    heads = series(run(system, duration, step, SHUT, unsteady_friction=MODELS[model][2]), "head", "end")
    assert np.abs(heads - 50).max() < 2 * (2.0 * A / G)
    assert np.abs(heads[-len(heads) // 10 :] - 50).max() < np.abs(heads - 50).max()


@pytest.mark.parametrize("viscosity", [1e-6, 1e-2])
def test_stiff_unsteady_friction_ends_at_the_steady_flow(viscosity):
    system = valve_line(500, valve={"loss_coefficient": 1}, length=20e3, diameter=0.05, roughness=1e-4)
    system["fluid"] = WATER | {"viscosity": viscosity}
    opening = {"initial": {"valve": "closed"}, "unsteady_friction": True}
    result = run(system, 60000, 5.0, event(0, "valve", "open"), **opening)
    assert series(result, "flow", "valve")[-1] == approx(series(run(system, 5, 5.0), "flow", "valve")[0], rel=0.01)


def test_a_wall_that_has_crept_holds_its_long_term_strain():
    system = laplace.line(0.0, {"viscosity": 1e-4}, roughness=0, **PLASTIC)
    result = run(system, 60, 0.025, event(0, "tank", "set", pressure=laplace.PRESSURE + 1e5, over=1))
    assert result.mass_in == approx(RHO * laplace.LENGTH * 1e5 * laplace.kelvin_voigt(1e-9) / 1e-9, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("step", [1.0, 3.0])
def test_a_grid_on_which_a_model_cannot_act_is_refused(model, step):
    with pytest.raises(InputError, match=r"cannot act in pipes of less than two reaches.*0\.25 s"):
        run(line_with(model), 6, step, SHUT, unsteady_friction=MODELS[model][2])


def test_a_short_spool_is_no_cause_for_refusal():
    system = line_with("gas")
    system["nodes"]["joint"], system["pipes"]["main"]["to"] = {}, "joint"
    system["pipes"]["spool"] = pipe("joint", "end", 1.0)
    result = run(system, 1, None, unsteady_friction=True)
    assert series(result, "reaches", "spool") == 0
    assert "less than two reaches: 1 of 2" in result.attrs["assumptions"]


@pytest.mark.parametrize(("model", "warned"), [("gas", True), ("all", False)])
def test_more_than_a_trace_of_gas_warns_of_overshoot_at_nodes(model, warned):
    assert ("nodes hold none" in run(line_with(model), 1, 0.01).attrs["warnings"]) == warned


def test_a_zigzag_is_levelled_with_its_mass_kept_and_a_front_is_left_alone():
    zigzag, front = 5 + (-1.0) ** np.arange(20), np.repeat([0.0, 3.0, 1.0], 7)
    level = numba.njit(lambda waves, count: level_zigzag(waves, 0, count))
    levelled, kept = (np.pad(waves, (0, 2 * MOST_LANES))[: len(waves)] for waves in (zigzag, front))
    for waves in (levelled, kept):
        level(waves, len(waves))
    assert levelled[2:-2] == approx(5) and levelled.sum() == approx(zigzag.sum())
    assert (kept == front).all()
