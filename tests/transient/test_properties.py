"""What must hold for any network. SURGELINE_SEEDS=100 tries a hundred times as many."""

import functools
import os

import numpy as np
import pytest

from devices.registry import KINDS
from surgeline import Case, InputError, SlackLineError, SolverError
from tests.transient.random_cases import DATA_SHEETS, Dice, equipped
from tests.transient.random_devices import BESIDE, INLINE
from tests.transient.rewritings import change_units, reorder, reverse_pipes, split_pipe
from tests.transient.systems import AREA, RHO, A, event, pipe, series

# Round-off chose a store's damping; a leak kept valves cycling; a dead end ran away; regulating valves cycled;
# a steady inflow of air met a threshold exactly; a back-pressure valve named a pipe beyond it;
# a demand that cannot be met went unnamed.
REGRESSIONS = (120, 127, 184, 229, 233, 320, 590, 432, 870, 651, 1390, 1608, 1923, 889)
# A back-pressure valve had a lossless bypass, twice; an air valve stood at a dead end; round-off set a relief valve's
# lift; it chose a wide tank's damping; a zone behind a reducing valve stood too high.
REGRESSIONS += (880, 1729, 1648, 1722, 1881, 1566)
# A hole drew air and made energy, three times; a pocket closed among devices, twice; one fed a pump.
REGRESSIONS += (113, 203, 274, 125, 385, 404)
TIMES = int(os.environ.get("SURGELINE_SEEDS", "1"))
SEEDS = sorted({*range(20 * TIMES), *range(DATA_SHEETS, DATA_SHEETS + 6 * TIMES), *REGRESSIONS})
STORES = {"damper", "air_vessel", "surge_tank", "feed_tank", "air_valve"}


@pytest.fixture(scope="module", params=SEEDS)
def seed(request):
    return request.param


def outcome(system, scenario):
    """The result, or None if the network is rightly refused. A solver that gives up fails the test."""
    case = Case.read(system | {"scenarios": {"main": scenario}})
    try:
        return case.simulate()
    except (InputError, SlackLineError):
        return None


@functools.lru_cache(1)
def original(seed):
    return outcome(*equipped(seed))


def without_friction(keys):
    return {key: value for key, value in keys.items() if key not in ("roughness", "hazen_williams")} | {
        "friction_factor": 0.0
    }


def assert_same(system, one, other):
    """At the ends of pipes, until the column parts. A node between two shut valves has no pressure of its own."""
    assert (one is None) == (other is None)
    if one is None:
        return
    parted = [each.time_of_min.values[each.cavity_volume_max.values > 0] for each in (one, other)]
    rows = one.time.values <= np.concatenate(parted).min(initial=np.inf)
    ends = sorted({keys[side] for keys in system["pipes"].values() for side in ("from", "to")})
    first, second = (each.pressure.sel(node=ends).values[rows] for each in (one, other))
    assert np.abs(first - second).max() < 1


def test_every_kind_of_device_is_drawn_and_most_networks_run():
    drawn = {keys["type"] for seed in (*range(20), DATA_SHEETS) for keys in equipped(seed)[0]["devices"].values()}
    assert drawn == {*INLINE, *BESIDE, "displacement_pump"} == {kind.model_fields["type"].default for kind in KINDS}
    assert sum(original(seed) is not None for seed in range(20)) >= 12


def test_a_run_is_finite_and_keeps_its_mass(seed):
    if (result := original(seed)) is not None:
        assert all(np.isfinite(result[name]).all() for name in ("pressure", "flow", "pressure_max", "pressure_min"))
        assert (result.pressure.values >= result.node_vapour_pressure.values - 1e-3).all()
        assert result.node_pressure_max.max() < 1e9  # as a node between shut valves would, if it ran away
        assert abs(result.mass_error) < 1e-7


def test_no_event_means_no_motion_unless_a_warning_says_why(seed):
    system, scenario = equipped(seed)
    if (result := outcome(system, scenario | {"events": []})) is not None:
        moved = np.ptp(result.pressure.values, axis=0).max()
        assert moved < 1 or any(words in result.warnings for words in ("draws air", "with no event", "cannot last"))


@pytest.mark.parametrize("rewrite", [reverse_pipes, reorder, change_units])
def test_the_answer_does_not_depend_on_how_the_case_is_written(seed, rewrite):
    system, scenario = equipped(seed)
    assert_same(system, original(seed), outcome(*rewrite(system, scenario)))


def test_splitting_a_pipe_changes_nothing(seed):
    """Exactly so only without friction, which a node takes from the step before."""
    system, scenario = equipped(seed)
    system["pipes"]["p0"] = without_friction(system["pipes"]["p0"])
    try:
        whole = outcome(system, scenario)
    except SolverError as error:  # without that friction, nothing may be left to limit the flow
        assert "no steady state" in str(error)
        return
    if whole is not None:
        assert_same(system, whole, outcome(*split_pipe(system, scenario)))


def test_a_passive_network_makes_no_energy(seed):
    """It rests at atmospheric pressure, so it has no energy but what a pulse brings in through one more pipe."""
    (system, scenario), dice = equipped(seed, level=True), Dice([seed, 2])
    pipes, nodes = system["pipes"], system["nodes"]
    if seed % 2:
        pipes |= {name: without_friction(keys) for name, keys in pipes.items()}
    nodes["piston"] = {"demand": 0.0}
    pipes["feed"] = pipe("piston", dice.pick(*[n for n, k in nodes.items() if k == {"elevation": 0}] or ["n0"]), 100.0)
    flow = dice.pick(-1, 1) * dice.scale(1e4, 3e5) * AREA / (RHO * A)
    scenario["events"] += [
        event(0.1, "piston", "set", demand=flow),
        event(dice.between(0.3, 2), "piston", "set", demand=0.0),
    ]
    system["probes"] = {name: {"pipe": name, "chainage": keys["length"]} for name, keys in pipes.items()}
    if (result := outcome(system, scenario)) is None:
        return

    def work(pressure, flow):
        return np.cumsum(pressure * flow) * result.time_step

    entered = {n: work(series(result, "pressure", k["from"]), series(result, "flow", n)) for n, k in pipes.items()}
    left = {n: work(series(result, "pressure", k["to"]), series(result, "probe_flow", n)) for n, k in pipes.items()}
    given, taken_by_pipes = entered["feed"], np.array([entered[name] - left[name] for name in pipes])
    taken_by_devices, noise = given - taken_by_pipes.sum(axis=0), 1e-6 * given.max()
    assert taken_by_pipes.min() > -noise
    assert taken_by_devices.min() > -noise
    lumped = result.reaches.sel(link=list(pipes)).min() == 0  # its storage stands at its nodes, like a device
    if not (STORES & {keys["type"] for keys in system["devices"].values()} or lumped or result.cavity_volume.any()):
        assert np.diff(taken_by_devices).min() > -noise
