import numpy as np
import pytest

from surgeline import Case, SlackLineError
from tests.transient.random_cases import line, network

# Beyond the first few of each kind, these have drooping pump curves or nearly lossless paths side by side.
SAMPLE = [(network, seed) for seed in (*range(30), 31, 41, 52, 154, 167, 270, 294, 298, 301, 330, 345, 609, 660)]
SAMPLE += [(line, seed) for seed in (*range(10), 39, 84, 87, 159)]


@pytest.mark.parametrize(("kind", "seed"), SAMPLE)
@pytest.mark.slow
def test_a_random_system_rests_until_disturbed_then_converges_and_keeps_its_mass(kind, seed):
    system, scenario = kind(seed)
    case = Case.read(system | {"scenarios": {"main": scenario, "quiet": scenario | {"events": [], "duration": 4}}})
    steady = case.steady()
    if not steady.runs_full and "stretch" not in steady.dims:
        with pytest.raises(SlackLineError):
            case.simulate("main")
        return
    quiet, result = case.simulate("quiet"), case.simulate("main")
    assert "protection" in quiet.event_kind or (quiet.pressure_max - quiet.pressure_min).max() < 1
    assert abs(result.mass_error) < 1e-7
    assert np.isfinite(result.flow).all() and np.isfinite(result.pressure_max).all()
    assert (result.pressure >= result.node_vapour_pressure - 1e-3).all()
