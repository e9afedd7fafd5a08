"""The uncertain figures of a case, and the case with each of them at some level."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from network.declare.base import Declaration, children_of, under_atmosphere
from network.errors import InputError
from scenarios.declare.assembly import located, model_of, varied
from scenarios.declare.case import CaseSpec, derived, scenarios_of
from scenarios.declare.conditions import under_conditions
from scenarios.declare.tolerances import STANDARD, shares_of, stated_tolerances
from scenarios.evaluation.builds import tolerances
from scenarios.evaluation.builds.guesses import guesses_in
from scenarios.evaluation.builds.uncertain import Changes, Element, Uncertain
from scenarios.evaluation.check import Build
from transient.logic.controls import Protection
from transient.logic.events import Action, sets_value
from transient.model import Model
from transient.scenario import Scenario

_ON_INERTIA = ("trip", "switch_off", "start")
_MOST_KEPT = 16  # builds of one case, or of its pipes


def _of_group(changes: Changes, group: str) -> dict[Any, dict[str, Any]]:
    return {name: keys for (own, name), keys in changes.items() if own == group}


def _with_paths(case: CaseSpec, changes: Changes) -> CaseSpec:
    return varied(case, {place: keys[""] for place, keys in _of_group(changes, "case").items()})


def _changed_keys(before: Any, after: Any) -> Iterator[str]:
    for key, value in children_of(before).items():
        if value != (other := children_of(after).get(key)):
            is_nested = isinstance(value, Declaration | tuple) and isinstance(other, Declaration | tuple)
            yield from (f"{key}.{each}" for each in _changed_keys(value, other)) if is_nested else [str(key)]


def _with_keys(element: Any, keys: Mapping[str, Any]) -> Any:
    """A key within another, such as `inlet.diameter` or `when.0.above`, is dotted."""
    for path, value in keys.items():
        key, _, inner = path.partition(".")
        if isinstance(element, tuple):
            element = (*element[: int(key)], _with_keys(element[int(key)], {inner: value}), *element[int(key) + 1 :])
        else:
            new = _with_keys(getattr(element, key), {inner: value}) if inner else value
            element = element.model_copy(update={key: new})
    return element


def _differences(case: CaseSpec, other: CaseSpec) -> Iterator[tuple[Element, set[str]]]:
    ours, theirs = model_of(case), model_of(other)
    for group, owners in (
        ("pipes", (ours.network, theirs.network)),
        ("devices", (ours, theirs)),
        ("controls", (ours, theirs)),
    ):
        before, after = (getattr(each, group) for each in owners)
        for name in (name for name in before.keys() & after.keys() if before[name] != after[name]):
            yield (group, name), set(_changed_keys(before[name], after[name]))
    for name, scenario in case.scenarios.items():
        for event, moved in zip(scenario.events, other.scenarios[name].events, strict=True):
            yield ("event", event), set(_changed_keys(event, moved))
    if case.atmosphere != other.atmosphere:
        yield ("atmosphere", ""), {""}


def _listed(case: CaseSpec) -> tuple[list[Uncertain], dict[Element, set[str]]]:
    """With the keys that have a range of their own."""
    stated, model, taken = stated_tolerances(case.tolerances), model_of(case), dict[Element, set[str]]()
    found = [tolerances.at_path(case, path, spread) for path, spread in stated.items() if path not in STANDARD]
    for figure in found:
        try:
            ends = [_with_paths(case, figure.changes(level)) for level in figure.ends]
        except InputError as error:
            cause = f"reaches a value that is not allowed: {InputError(error.cause, error.place)}"
            raise InputError(cause, ("tolerances", figure.name)) from None
        for element, keys in (each for end in ends for each in _differences(case, end)):
            taken.setdefault(element, set()).update(keys)
    for kind in (kind for kind in STANDARD if kind in stated):
        found += tolerances.of_kind(kind, stated[kind], model, taken)
    return [each for each in (*found, *guesses_in(case, model, taken)) if any(each.ends)], taken


def _of_case(case: CaseSpec) -> tuple[list[Uncertain], dict[Element, set[str]]]:
    known = derived(case).known
    if "uncertain" not in known:
        with located(case):
            known["uncertain"] = ([], {}) if case.tolerances == "none" else _listed(case)
    return known["uncertain"]


def all_uncertain(case: CaseSpec) -> list[Uncertain]:
    """Whatever the scenario, but for the strokes of its events."""
    return _of_case(case)[0]


def _of_events(case: CaseSpec, scenario: Scenario) -> list[Uncertain]:
    """A range on one scenario's stroke says nothing of the same valve's in another."""
    if (spread := stated_tolerances(case.tolerances).get("stroke_time")) is None:
        return []
    taken, of_case = dict[Element, set[str]](), _of_case(case)[1]
    for event in scenario.events:
        taken.setdefault(("events", event.device), set()).update(of_case.get(("event", event), ()))
    return tolerances.of_events(spread, model_of(case), scenario, taken)


def uncertain_in(case: CaseSpec, scenarios: Iterable[Scenario]) -> list[Uncertain]:
    """Those that can change these scenarios; or with none, the steady state."""
    model, scenarios = model_of(case), list(scenarios)
    actions: list[Action] = [event for each in scenarios for event in each.events if not sets_value(event)]
    moves = (
        bool(model.cycles)
        or (model.acts_unprompted and bool(scenarios))
        or any(each.events or each.empty for each in scenarios)
    )
    actions += [each for each in model.controls.values() if isinstance(each, Protection) and moves]
    coasting = {name for action in actions if action.action in _ON_INERTIA for name in model.members(action.device)}
    coasting.update(model.scanned_devices if moves else ())
    idle = set.intersection(*(set(each.out_of_service) for each in scenarios)) if scenarios else set()
    idle -= model.network.pipes.keys()
    found = {
        each.name: each
        for each in all_uncertain(case)
        if not (each.members and idle.issuperset(each.members))
        if each.matters == "always"
        or (moves if each.matters == "in_transients" else not coasting.isdisjoint(each.members))
    }
    return list((found | {each.name: each for one in scenarios for each in _of_events(case, one)}).values())


def unused_tolerances(case: CaseSpec) -> list[str]:
    """The kinds that it states, but has no figure of under any condition."""
    stated, used = stated_tolerances(case.tolerances), set[str]()
    for each in under_conditions(case).values():
        used.update(figure.kind for figure in (*all_uncertain(each), *uncertain_in(each, each.scenarios.values())))
    return [kind for kind in stated if kind in STANDARD and kind not in used and any(shares_of(stated[kind]))]


def _changes(figures: Iterable[Uncertain], build: Build) -> Changes:
    levels, changes = dict(build), Changes()
    for figure in (each for each in figures if each.name in levels):
        for element, keys in figure.changes(levels[figure.name]).items():
            changes[element] = changes.get(element, {}) | keys
    return changes


def _patched(elements: Mapping[str, Any], changes: Changes, group: str, atmosphere: float | None) -> dict[str, Any]:
    own = {
        name: _with_keys(elements[name], keys) for name, keys in _of_group(changes, group).items() if name in elements
    }
    return under_atmosphere({**elements, **own}, atmosphere) if atmosphere else {**elements, **own}


def _remember(known: dict[Any, Any], key: tuple[Any, ...], value: Any) -> Any:
    for old in [each for each in list(known) if each[:1] == key[:1]][:-_MOST_KEPT]:
        known.pop(old, None)
    known[key] = value
    return value


def _relaid(model: Model, changes: Changes, atmosphere: float | None) -> Model:
    """With other pipes or in other air. Variants that differ only in their devices share it, and so its grids."""
    network, pipes = model.network, _of_group(changes, "pipes")
    if not (pipes or atmosphere):
        return model
    for kin in model.kin:
        if all(getattr(kin.network, key) == getattr(network, key) for key in ("fluid", "nodes", "pipes", "atmosphere")):
            return _relaid(kin, changes, atmosphere)
    key = "relaid", atmosphere, *((name, *keys.items()) for name, keys in pipes.items())
    if found := model.known.get(key):
        return found
    parts: dict[str, Any] = {"pipes": _patched(network.pipes, changes, "pipes", atmosphere)}
    if atmosphere:
        parts |= {key: under_atmosphere(getattr(network, key), atmosphere) for key in ("fluid", "nodes", "devices")}
        parts["atmosphere"] = atmosphere
    return _remember(
        model.known, key, replace(model, network=replace(network, **parts), solved={}, known={}, kin=[model])
    )


def _built(case: CaseSpec, changes: Changes) -> CaseSpec:
    """Only numbers change, so nothing is validated or assembled again but for a tolerance at a path."""
    case, atmosphere = _with_paths(case, changes), changes.get(("atmosphere", ""), {}).get("")
    model = model_of(case)
    relaid = _relaid(model, changes, atmosphere)
    network = replace(relaid.network, devices=_patched(model.devices, changes, "devices", atmosphere))
    controls = _patched(model.controls, changes, "controls", atmosphere)
    twin = (
        under_atmosphere(case, atmosphere).model_copy(update={"atmosphere": atmosphere})
        if atmosphere
        else case.model_copy()
    )
    derived(twin).model = replace(model, network=network, controls=controls, solved={}, known={}, kin=[relaid])
    derived(twin).document = derived(case).document
    return twin


def as_built(case: CaseSpec, build: Build) -> CaseSpec:
    """A figure that the case lacks is passed over."""
    known, names = derived(case).known, {each.name for each in all_uncertain(case)} if build else set()
    if not (build := tuple(each for each in build if each[0] in names)):
        return case
    if (twin := known.get(key := ("build", build))) is None:
        twin = _remember(known, key, _built(case, _changes(all_uncertain(case), build)))
        derived(twin).built = case, build
    return twin


def scenario_as_built(case: CaseSpec, build: Build, name: str, scenario: Scenario) -> Scenario:
    """`case` is as given."""
    if not build:
        return scenario
    built, changes = as_built(case, build), _changes(_of_events(case, scenario), build)
    if scenario is scenarios_of(case).get(name):
        scenario = scenarios_of(built)[name]
    elif built.atmosphere != case.atmosphere:
        scenario = under_atmosphere(scenario, built.atmosphere)
    factors = {device: keys["over"] for device, keys in _of_group(changes, "events").items()}
    return tolerances.retimed(scenario, factors) if factors else scenario
