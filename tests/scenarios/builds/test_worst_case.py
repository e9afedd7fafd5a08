"""The search for the worst combination, on made-up margins."""

import numpy as np
import pytest

from scenarios.evaluation.builds.uncertain import Uncertain
from scenarios.evaluation.builds.worst_case import WorstCase


def searched(count, *places):
    """Each of the `places` gives a margin from the levels."""
    figures = [Uncertain(str(number), "", (), dict, str, "") for number in range(count)]
    search = WorstCase(figures, lambda points: [{"limit": np.array([at(*p) for at in places])} for p in points])
    search.screen()
    search.try_corners(of_every_limit=False)
    if search.is_in_doubt("limit"):
        search.descend("limit")
    return search, search.margin("limit", search.worst("limit"))


def test_effects_that_add_up_are_found_without_trying_every_corner():
    slopes = np.array([0.03, -0.02, 0.01, -0.04, 0.02, 0.01, -0.03])
    search, least = searched(7, lambda *x: 0.18 + slopes @ x)
    assert least == pytest.approx(0.18 - np.abs(slopes).sum())
    assert len(search.tried) <= 10


def test_a_wide_margin_takes_only_the_screening():
    search, _ = searched(3, lambda a, b, c: 1 + 0.1 * a - 0.1 * b + 0.05 * c)
    assert len(search.tried) == 5


def test_a_place_that_nothing_moves_does_not_hide_one_that_all_move():
    _, least = searched(5, lambda *x: 0.01, lambda a, b, c, d, e: 0.19 + 0.04 * (a + b + c - d - e))
    assert least == pytest.approx(-0.01)


@pytest.mark.parametrize("centre", [-0.7, -0.3, 0.45, 0.62])
def test_the_worst_may_lie_within_a_range(centre):
    _, least = searched(2, lambda a, b: -0.004 + 0.1 * (a - centre) ** 2 + 0.01 * (1 - b))
    assert least < 0


def test_a_dip_among_many_figures_is_found_too():
    _, least = searched(6, lambda a, *rest: 0.046 + 0.1 * (a - 0.4) ** 2 + 0.01 * sum(rest))
    assert least < 0


def test_a_scan_finds_a_narrow_resonance():
    search, _ = searched(1, lambda a: 0.5 - 0.55 / (1 + ((a - 0.31) / 0.03) ** 2))
    search.scan(0, 17)
    assert search.margin("limit", search.worst("limit")) < 0
