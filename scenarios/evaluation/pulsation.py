"""Judge the pulsation that a displacement pump or a cycling demand keeps up for good.

It is no surge, so its crests must keep the MAOP itself.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from network.declare.table import Table
from network.notes import Figure, warning
from scenarios.declare.limits import Limits
from scenarios.evaluation.cavities import has_cavities
from scenarios.evaluation.check import Check, by_limit, in_doubt, remarked
from scenarios.evaluation.limits import judge
from scenarios.evaluation.margins import Margins, worst_of_places
from transient.model import Model
from transient.periodic import Sustained, largest_pulsation, sustain
from transient.results.cycles import CycleCount, allowed_range, life_note
from transient.results.sheet import declared_name
from transient.scenario import Scenario, course_of
from transient.simulation import Transient

_HALVINGS = 4
_AGREEMENT = 0.05  # of the largest pulsation
_CLEAR = 0.2  # of a limit; a search needs no second grid beyond this
_LIFE = 50 * 365.25 * 86400  # s


def _found(model: Model, scenario: Scenario, halving: int) -> Sustained | None:
    if (key := ("sustained", halving, *course_of(scenario))) not in model.known:
        transient = Transient(model, scenario)
        model.known[key] = sustain(transient, halving, _found(model, scenario, halving - 1) if halving else None)
    return model.known[key]


def _checks(model: Model, found: Sustained, limits: Limits) -> Iterator[Check]:
    result = found.result
    for check in judge(result.but(surge_limit=result["maop"], node_surge_limit=result["node_maop"]), limits):
        if check.time is not None and check.limit != "maop" and check.established:
            yield replace(check, limit="maop" if check.limit == "surge" else check.limit)
    swings = []
    for prefix in ("", "node_"):
        high, low = result[f"{prefix}pressure_max"], result[f"{prefix}pressure_min"]
        relative = (limits.relative_pulsation or math.nan) * ((high + low) / 2 + result.attrs["atmosphere"])
        swings.append(Margins(high - low, np.fmin(relative, limits.pulsation or math.nan), True))
    swings[1].allowed[result["node_is_reservoir"] == 1] = math.nan
    yield from worst_of_places("pulsation", result, *swings)
    allowed, curves = np.full(len(result["pipe"]), math.nan), {}
    life = CycleCount(np.ones(1), np.array([_LIFE / found.period]))
    for name, pipe in model.network.pipes.items():
        if isinstance(curve := pipe.max_pressure_range, Table | float):
            allowed[result["pipe"] == name], curves[declared_name(result, name)] = allowed_range(curve, *life), curve
    for check in worst_of_places("pressure_range", result, swings[0]._replace(allowed=allowed)):
        yield remarked(check, life_note(curves[check.place], life, check.value))


def sustained_checks(model: Model, scenario: Scenario, limits: Limits, closely: bool) -> list[Check]:
    """Once the scenario's orders are carried out. `closely` asks for grids on which each verdict is sure."""
    if not model.cycles or not (found := _found(model, scenario, 0)):
        return []
    checks = by_limit(_checks(model, found, limits))
    errors = dict.fromkeys(checks, 0.0)
    for halving in range(1, _HALVINGS + 1) if closely else (1,):
        is_clear = not closely and all(abs(each.margin) > _CLEAR * abs(each.allowed) for each in checks.values())
        if (
            is_clear
            or math.isinf(found.drift)
            or has_cavities(found.result)
            or not (finer := _found(model, scenario, halving))
        ):
            break
        before, checks, change = checks, by_limit(_checks(model, finer, limits)), largest_pulsation(found)
        found, errors = finer, {key: abs(each.margin - before.get(key, each).margin) for key, each in checks.items()}
        agree = abs(largest_pulsation(found) - change) <= _AGREEMENT * change
        if agree and all(abs(each.margin) >= 3 * errors[key] for key, each in checks.items()):
            break
    swing = Figure(largest_pulsation(found), "kPa", ".3g")
    sustained = warning("sustained_pulsation", "", "in sustained pulsation of up to {swing}", swing=swing)
    growing = warning("pulsation_grows", "", "the pulsation was still growing when it could be followed no further")
    narrow = warning("within_grid_error", "", "the margin is less than the error of the pulsation; widen it")
    judged = []
    for key, check in checks.items():
        error = errors[key] + (found.drift if check.units == "Pa" and math.isfinite(found.drift) else 0.0)
        check = replace(check if check.limit == "pulsation" else remarked(check, sustained), time=None, error=error)
        if check.holds and (math.isinf(found.drift) or (closely and check.margin < error)):
            check = in_doubt(check, growing if math.isinf(found.drift) else narrow)
        judged.append(check)
    return judged
