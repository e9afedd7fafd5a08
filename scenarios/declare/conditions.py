"""The operating conditions of a case, each as a case of its own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from network.declare.base import children_of
from network.declare.table import Table
from network.errors import InputError, Place
from scenarios.declare import variants
from scenarios.declare.assembly import located
from scenarios.declare.case import CaseSpec, changed, derived, place_in
from scenarios.declare.line.line import check_default_used, stations_of
from scenarios.declare.line.station import pump_names
from scenarios.declare.targets import NOT_RUN

BASE = "base"  # the condition that the case itself states
_Case = TypeVar("_Case", bound=CaseSpec)


def conditions_of(case: CaseSpec) -> dict[str, dict[str, Any]]:
    """As they are given, under either key."""
    return case.placement.conditions | case.conditions


def place_of_condition(case: CaseSpec, name: str) -> Place:
    return ("conditions", name) if name in case.conditions else ("placement", "conditions", name)


def with_conditions(case: _Case, conditions: Mapping[str, dict[str, Any]]) -> _Case:
    """With these in place of its own. They are not checked."""
    if conditions == conditions_of(case) and not case.placement.conditions:
        return case
    twin = case.model_copy(update={"conditions": dict(conditions)})
    if not conditions:
        twin.model_fields_set.discard("conditions")
    if case.placement.conditions:
        twin.__dict__["placement"] = case.placement.model_copy(update={"conditions": {}})
        twin.placement.model_fields_set.discard("conditions")
    derived(twin).model, derived(twin).document = derived(case).model, derived(case).document
    return twin


def _with_tables(given: Any, read: Any) -> Any:
    """With each table in place of its file's name, which means nothing in another folder or on another machine."""
    if isinstance(read, Table):
        return given if isinstance(given, list | tuple) else read
    if isinstance(given, dict):
        return {key: _with_tables(each, children_of(read).get(key)) for key, each in given.items()}
    if isinstance(given, list):
        return [_with_tables(each, children_of(read).get(at)) for at, each in enumerate(given)]
    return given


def _not_started(case: CaseSpec, variant: CaseSpec) -> dict[Place, Any]:
    """A station that a condition stops is out of service, so the case's scenarios must do without it."""
    if case.line is None or variant.line is None:
        return {}
    stopped = {name: each for name, each in stations_of(variant.line).items() if name in variant.line.stopped}
    out = {each for name in stopped.keys() - case.line.stopped for each in (name, *pump_names(name, stopped[name]))}
    return {
        ("scenarios", name, "events", index, "to"): 0.0
        for name, scenario in variant.scenarios.items()
        for index, event in enumerate(scenario.events)
        if event.action == "start" and event.schedule is None and event.device in out
    }


def check_paths(case: CaseSpec, name: str) -> None:
    """Refuse a change that could have no effect."""
    for path in conditions_of(case)[name]:
        try:
            if (first := path.partition(".")[0]) in NOT_RUN:
                raise InputError(f"a condition cannot change `{first}`")
            check_default_used(case.line, tuple(path.split(".")))
        except InputError as error:
            raise error.within(*place_of_condition(case, name), path) from None


def read_condition(case: CaseSpec, name: str) -> tuple[dict[Place, Any], CaseSpec]:
    """Its changes, which need no file, and the case under it."""
    document, alone = derived(case).document, with_conditions(case, {})
    try:
        if name == BASE:
            raise InputError("this name stands for the case as it is, which is always a condition")
        given = {place_in(case, path): new for path, new in conditions_of(case)[name].items()}
        variant = changed(alone, given, folder=Path(document.path).parent if document else Path())
        if list(variant.scenarios) != list(case.scenarios):
            raise InputError("a condition may change a scenario, but not add or remove one")
    except InputError as error:
        cause = ".".join(map(str, error.place)) + ": " * bool(error.place) + error.cause
        raise InputError(cause, place_of_condition(case, name)) from None
    changes = {place: _with_tables(new, variants.value_at(variant, place)) for place, new in given.items()}
    stopped = _not_started(case, variant)
    return changes | stopped, variant.updated(stopped) if stopped else variant


def portable(case: _Case) -> _Case:
    """With its conditions under the one key, and their tables read."""
    conditions = {}
    with located(case):
        for name, given in conditions_of(case).items():
            check_paths(case, name)
            conditions[name] = dict(zip(given, read_condition(case, name)[0].values(), strict=False))
    return with_conditions(case, conditions)


def under_conditions(case: CaseSpec) -> dict[str, CaseSpec]:
    """The case as it stands, and then under each condition. None of these has conditions itself."""
    if not conditions_of(case):
        return {BASE: case}
    if not derived(case).conditions:
        found = {BASE: with_conditions(case, {})}
        with located(case):
            for name in conditions_of(case):
                check_paths(case, name)
                found[name] = read_condition(case, name)[1]
        derived(case).conditions = found
    return derived(case).conditions
