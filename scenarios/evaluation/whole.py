"""The whole verdict on a scenario or on steady flow: under every condition, and over the guesses and tolerances."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from network.errors import InputError, SolverError
from network.notes import warning, within
from scenarios.declare.assembly import located, varied
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.conditions import BASE, conditions_of, place_of_condition, under_conditions
from scenarios.evaluation.band import Band
from scenarios.evaluation.builds.cover import Cover, unsolved
from scenarios.evaluation.check import Check, by_limit, key_of, remarked, worst_of
from scenarios.evaluation.evaluate import Judged, warnings_in
from scenarios.evaluation.next_run import FULL
from scenarios.evaluation.trial import Trial, Variant, attempt, last_outcome, outcomes


def _confirmed(variant: Variant, check: Check) -> Check:
    """A build is first tried in haste. Where that leaves an error beyond the margin, it gets a verdict's runs."""
    if not (check.holds and check.build and (check.error or 0.0) > abs(check.margin)):
        return check
    positions = [check.position] if check.position else None
    with suppress(SolverError):
        judged = last_outcome(variant._replace(build=check.build, rigour=FULL, positions=positions))
        if (found := by_limit(judged.checks).get(key_of(check))) and found.holds:
            return replace(found, remark=check.remark, note=check.note, usual_margin=check.usual_margin)
    wording = "the margin is less than the error of the grid; widen it"
    return replace(remarked(check, warning("within_grid_error", "", wording)), holds=False, established=False)


def questioned(check: Check, question: str) -> Check:
    """Of a scenario that has this `question`, if it has one."""
    if check.holds or not question:
        return check
    return replace(remarked(check, warning("scenario_is_guessed", "", "{open}", open=question)), established=False)


def _covered(variant: Variant, usual: Judged) -> Judged:
    """Over the guesses and tolerances. `usual` is the last outcome of the variant."""
    if variant.case.tolerances == "none":
        return usual
    checks = (cover := Cover(variant, usual)).checks()
    if variant.rigour.measures:
        checks = tuple(_confirmed(variant, check) for check in checks)
    has_band = cover.has_tolerances or any(check.build for check in checks)
    return usual._replace(checks=checks, sheet=cover.band.sheet() if has_band else usual.sheet)


def covered(variant: Variant, usual: Judged) -> Judged:
    """The same, and over any guess that its last scenario rests on."""
    found, question = (
        _covered(variant, usual),
        ["", *(each.question for each in (variant.scenarios or {}).values())][-1],
    )
    return found._replace(checks=tuple(questioned(check, question) for check in found.checks))


def under(variant: Variant, condition: str) -> Variant:
    """A scenario of the case's own is as the condition has it."""
    case, own = under_conditions(variant.case)[condition], scenarios_of(variant.case)
    scenarios = {
        name: scenarios_of(case)[name] if own.get(name) == each else each
        for name, each in (variant.scenarios or {}).items()
    }
    return variant._replace(case=case, scenarios=scenarios)


def _under(variant: Variant, condition: str, usual: Judged) -> Judged:
    own = under(variant, condition)
    if condition == BASE:
        return covered(own, usual)
    try:
        return covered(own, last_outcome(own._replace(rigour=FULL)))
    except SolverError as error:
        return usual._replace(checks=unsolved(usual.checks, str(error)))
    except InputError as error:
        with located(variant.case):
            raise InputError(
                str(InputError(error.cause, error.place)), place_of_condition(variant.case, condition)
            ) from None


def whole(variant: Variant, usual: Judged) -> Judged:
    """`usual` is the last outcome of the variant, as the case gives it. The variant has no changes."""
    found = {name: _under(variant, name, usual) for name in under_conditions(variant.case)}
    if len(found) == 1:
        return found[BASE]
    checks = {name: tuple(replace(check, condition=name) for check in each.checks) for name, each in found.items()}
    band, said = Band(found[BASE].sheet), {(note.code, note.source) for note in warnings_in(usual.sheet)}
    for each in found.values():
        band.add(each.sheet)
    sheet = band.sheet()
    for name, each in found.items():
        new = (note for note in warnings_in(each.sheet) if (note.code, note.source) not in said)
        sheet.notes += [within(note, "under '{condition}': {}", condition=name) for note in new]
    return usual._replace(sheet=sheet, checks=tuple(worst_of(*checks.values())), conditions=checks)


def variant_for(case: CaseSpec, *names: str) -> Variant:
    """Of these scenarios; or with none, of the steady state."""
    return Variant(case, scenarios={name: scenarios_of(case)[name] for name in names}, steady=not names)


def judged_with(name: str, scenarios: Iterable[str], usual: Judged) -> list[str]:
    """Fatigue adds up, so the last scenario is then judged after all the others, in the same build."""
    names = list(scenarios)
    return names if name == names[-1] and "pressure_range_allowed" in usual.sheet else [name]


def whole_outcomes(variant: Variant) -> Iterator[tuple[CaseSpec, str | None, Judged]]:
    variant = variant._replace(case=varied(variant.case, variant.changes), changes={})
    scenarios = scenarios_of(variant.case) if variant.scenarios is None else variant.scenarios
    for case, name, usual in outcomes(variant):
        own = {each: scenarios[each] for each in judged_with(name, scenarios, usual)} if name else {}
        yield case, name, whole(variant._replace(scenarios=own, steady=name is None), usual)


def attempt_whole(variant: Variant) -> Trial:
    """As `attempt`, with the verdict that a run gives."""
    return attempt(variant, whole_outcomes)


def further_failures(variant: Variant) -> Iterator[tuple[str | None, Check]]:
    """The checks that fail only under a condition or in some build, each with its scenario."""
    if variant.case.tolerances != "none" or conditions_of(variant.case):
        for _, name, judged in whole_outcomes(variant._replace(rigour=FULL)):
            failing = (check for check in judged.checks if not check.holds)
            yield from ((name, check) for check in failing if check.build or check.condition not in (None, BASE))
