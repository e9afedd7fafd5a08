"""How a search goes on once another build is watched, on made-up margins."""

from functools import partial

import surgeline
from scenarios.evaluation.next_run import SEARCH
from scenarios.evaluation.trial import Digest, Rated, Trial
from scenarios.studies.search.designs import Evaluator, Load
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import spaces
from scenarios.studies.sizing.study import Protection
from tests.scenarios.studies.test_sizing import DAMPER, closure


def after_watching(margin_as_built):
    """In the usual build 10 elements hold, and 9 all but do."""

    class MadeUp(Evaluator):
        def _attempt(self, wanted, rigour):
            check = surgeline.Check("surge", True, 0, 0, 0, "")
            counts = ((design.point[0], build) for design, (_, build) in wanted)
            margins = (margin_as_built(count) if build else (count - 9.5) / 1000 for count, build in counts)
            return [Trial((Digest(None, (Rated(None, check, each),), False, 0, 0, 0, (), True),)) for each in margins]

    case = closure({"damper": DAMPER}, sizing={"damper": {"count": [0, 60]}})
    space = spaces(case, find_items(case))[0]
    search = Search(space, partial(Protection, space), MadeUp(), SEARCH)
    search.solve()
    assert search.best[0] == 10
    search.watch(search.runs.but({Load("shut"): [(("the wave speed", 1.0),)]}))
    return search


def test_a_design_that_the_new_build_breaks_grows_until_it_holds():
    search = after_watching(lambda count: (count - 20) / 100)
    assert search.found.holds and search.best[0] >= 20


def test_a_near_miss_in_fewer_builds_does_not_pass_for_the_least_bad():
    assert after_watching(lambda count: -1 / (count + 1)).best[0] == 60
