"""From a steady layout to one that holds in every scenario, by all the moves that cost nothing."""

from dataclasses import replace

from scenarios.evaluation.next_run import FINE, FULL, ROUGH, SEARCH, Rigour
from scenarios.studies.placement.moves.positions import climbed, in_steady_flow, relocated, rounded
from scenarios.studies.placement.moves.safeguards import guarded, pruned
from scenarios.studies.placement.moves.settings import needed_only, with_settings
from scenarios.studies.placement.moves.sizes import sized, with_room
from scenarios.studies.placement.moves.timing import retimed, timed
from scenarios.studies.placement.plan import Found
from scenarios.studies.placement.procedure.equipment import equipped
from scenarios.studies.search.designs import NEAR_MISS


def _nudged(found: Found) -> Found:
    return found if found.holds else climbed(found, 2)


def _restarted(found: Found) -> Found:
    """At the best steady layout, which settings may have moved, if that holds where this fails."""
    if found.holds:
        return found
    steady = in_steady_flow(found.runs, replace(found.design.problem, is_transient=False))
    return found.if_holds(found.design.moved(steady.design.layout)) or found


def steered(steady: Found) -> Found:
    """By rough runs, and without what is still to be sized."""
    plan = replace(steady.design, problem=equipped(steady.design.problem))
    found = steady.runs.one(plan if plan.problem.base.scenarios else timed(steady.runs, plan), ROUGH)
    return _improved(found)


def _improved(found: Found) -> Found:
    found = with_settings(retimed(_nudged(guarded(found))))
    if found.design.problem.unsized and not found.holds:  # where they would stand without the devices is of no interest
        return found
    for move in (relocated, retimed, with_settings, _restarted, needed_only):
        found = move(found)
    return found


def confirmed(found: Found) -> Found:
    """At round chainages, and judged as a run is. If that may be all that it lacks, the search goes on more closely."""
    for rigour in (SEARCH, FULL):
        verdict = rounded(found)
        if verdict.holds or (max(found.margin, verdict.margin) < -NEAR_MISS and not found.failure):
            return verdict
        found = _nudged(_nudged(found.at(rigour)))
        found = pruned(found) if rigour == FULL else needed_only(_restarted(with_settings(retimed(found))))
    return rounded(found)


def _covered(found: Found, rigour: Rigour) -> Found:
    """Where some build breaks it, the search goes on with that build in view."""
    while True:
        is_sized = bool(found.design.problem.unsized)
        verdict = sized(found) if is_sized else confirmed(found) if rigour == FULL else rounded(found, rigour)
        verdict = verdict.covered(rigour=rigour) if verdict.holds else verdict
        verdict = with_room(verdict) if rigour == FULL else verdict
        if verdict.holds or verdict.runs.asks_as(found.runs):
            return verdict
        found = verdict.at(ROUGH) if is_sized else _improved(verdict.at(ROUGH))


def finished(found: Found, is_hasty: bool = False) -> Found:
    """Judged as a run is. Rough runs come first, since they find most of the builds that matter at little cost.

    If it `is_hasty`, one that holds on a fine grid in those builds will do, since its run is yet to come.
    """
    problem = found.design.problem
    if problem.base.tolerances != "none" and (found.holds or problem.unsized):
        found = _covered(found, ROUGH).at(ROUGH)
        if problem.unsized and found.margin < -NEAR_MISS:
            return found.at(FULL)
    if is_hasty and found.holds and not problem.unsized and (fine := rounded(found, FINE)).holds:
        return fine
    return _covered(found, FULL)
