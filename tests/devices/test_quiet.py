"""With no event, nothing moves. A new kind of device needs a sample here."""

import pytest

from devices.registry import KINDS
from tests.devices import samples_relief, samples_tanks
from tests.transient.systems import PUMP, build, pipe, run

INLINE, BESIDE = {"from": "a", "to": "b"}, {"at": "a"}
SUTER = [[0, 0.6, -0.7], [90, 0.7, 0.8], [180, 1.3, 0.45], [225, 0.5, 0.5], [270, -0.5, -0.4], [360, 0.6, -0.7]]
BALLOON = {"shape": "sphere", "diameter": 0.2, "thickness": 0.01, "shear_modulus": 6e5, "max_stretch": 1.5}
BELLOWS = {"shape": "bellows", "diameter": 0.25, "length": 0.5, "stroke": 0.3, "spring_rate": 6e4}

# By `type`: the keys of each sample, starting with INLINE or BESIDE.
SAMPLES = {
    "pump": [
        INLINE | PUMP,
        INLINE | PUMP | {"relative_speed": 0.7},
        INLINE | {"suter": SUTER, "rated_flow": 0.3, "rated_head": 40},
    ],
    "displacement_pump": [INLINE | {"flow": 0.01, "speed": 10, "running": False}],  # one that runs is never still
    "valve": [
        INLINE | {"characteristic": "butterfly", "opening": 0.4},
        INLINE | {"loss_coefficient": 0},
        INLINE | {"kv": 900, "opening": 0.4, "characteristic": "equal_percentage"},
        INLINE | {"loss_coefficient": 2, "opening": 0},
    ],
    "check_valve": [
        INLINE,
        INLINE | {"closing_time": 0.5, "loss_coefficient": 2},
        INLINE | {"reverse_velocity": [[5, 0.3]]},
        {"from": "b", "to": "a", "closing_time": 0.5},
    ],
    "loss_curve": [INLINE | {"curve": curve} for curve in ([[0, 0], [0.1, 2], [0.5, 30]], [[0, 5], [1, 5]])],
    "back_pressure_valve": [INLINE | {"keeps_full": ["upper"]}, INLINE | {"keeps_full": ["upper"], "margin": 4e5}],
}
SAMPLES |= {
    "damper": [
        BESIDE | {"element": {"shape": "torus", "ring_diameter": 0.6, "tube_diameter": 0.1}, "precharge": 5e5},
        BESIDE | {"element": BALLOON, "count": 3, "precharge": 1.1e6, "heat_transfer": 50},
        BESIDE | {"element": {"shape": "hose", "diameter": 0.1, "length": 2}, "precharge": 3e6},
        BESIDE | {"element": BELLOWS, "precharge": 8e5, "inlet": {"diameter": 0.1, "length": 5}},
        BESIDE | {"element": BELLOWS, "precharge": 0},
    ],
    "pressure_reducing_valve": [INLINE | {"set_pressure": p, "stroke_time": 5} for p in (1e5, 6e5, 2e6)],
    "pressure_sustaining_valve": [INLINE | {"set_pressure": p, "kv": 2000} for p in (1e5, 9.5e5, 2e6)],
    "flow_control_valve": [INLINE | {"set_flow": flow, "stroke_time": 5} for flow in (0.1, 5)],
    "air_vessel": [
        BESIDE | {"volume": 2},
        BESIDE | {"volume": 2, "gas_volume": 0.5, "diameter": 1},
        *(BESIDE | {"volume": 2, "precharge": p, "diameter": 1, "orientation": "horizontal"} for p in (4e5, 4e6)),
    ],
}
SAMPLES |= samples_relief.SAMPLES | samples_tanks.SAMPLES
FRICTIONS = [{"friction_factor": 0.02}, {"roughness": 1e-4, "minor_loss": 3}, {"hazen_williams": 120}]


def hill(sample, friction, node=None, **keys):
    """A line over a summit with the sample in its middle, and a lumped and an interpolated pipe after that."""
    pipes = {
        "upper": pipe("source", "a", route=[[0, 0], [1234, 75], [2010, 10]], **friction),
        "spool": pipe("b", "c", 7, **friction),
        "stub": pipe("c", "d", 75, diameter=0.4, **friction),
        "lower": pipe("d", "sink", 1500, **friction),
    }
    if "from" not in sample:
        pipes["link"] = pipe("a", "b", 200, **friction)
    nodes = {"source": {"head": 120.0}, "a": {"elevation": 10} | (node or {}), "b": {"elevation": 12}}
    return build(nodes | {"sink": {"head": 60.0}}, pipes, {"sample": sample} if sample else {}, **keys)


def assert_quiet(system):
    result = run(system, 60, 0.05)
    assert (result.pressure_max - result.pressure_min).max() < 0.1
    assert abs(result.flow - result.flow[0]).max() < 1e-7
    assert result.event_text.values.tolist() == ["the steady state is held"]
    return result


@pytest.mark.parametrize("friction", FRICTIONS, ids=lambda friction: next(iter(friction)))
@pytest.mark.parametrize("kind", [kind.model_fields["type"].default for kind in KINDS])
def test_every_kind_of_device(kind, friction):
    assert SAMPLES.get(kind), f"add a sample of '{kind}' to SAMPLES"
    for keys in SAMPLES[kind]:
        assert_quiet(hill({"type": kind} | keys, friction))


@pytest.mark.parametrize("law", ["fixed", "orifice"])
@pytest.mark.parametrize("demand", [0.1, 0.0, -0.1])
def test_demands(demand, law):
    assert_quiet(hill({}, FRICTIONS[1], {"demand": demand, "demand_law": law}))


@pytest.mark.parametrize(("set_point", "acts"), [(1e5, False), (8.5e5, True), (2e6, True)])
@pytest.mark.parametrize(
    ("sample", "output"), [({"type": "pump"} | PUMP, "speed"), ({"type": "valve", "kv": 9e3}, "opening")]
)
def test_controllers_when_idle_holding_and_saturated(sample, output, set_point, acts):
    controls = {
        "pid": {"type": "pid", "device": "sample", "keep_above": {"a": set_point}, "derivative_time": 0.2},
        "switch": {"type": "pressure_switch", "node": "b", "above": 5e6, "device": "sample", "action": "set", "to": 0},
    }
    result = assert_quiet(hill(sample | INLINE, FRICTIONS[1], controls=controls))
    assert (result[output] < 1).all() == acts
