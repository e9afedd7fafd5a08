import numpy as np

from transient.ending import Ending, joined


def test_an_ending_can_be_joined_again_after_a_run_that_was_over_sooner():
    def ending(end, mean):
        times = np.array([0.0, end])
        return Ending(None, None, False, 0.0, {end: np.array([mean])}, times, np.zeros(2), 0.0, 0.0, False)

    both = joined(joined(ending(700.0, 1e5), ending(500.0, 2e5)), ending(300.0, 2.5e5))
    assert (both.drift, both.times[-1]) == (0.5e5, 700.0)
