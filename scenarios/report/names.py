"""Speak of the user's own elements, in the user's units. Files of results keep the names that Surgeline makes up."""

import re
from collections.abc import Callable

from network.equipment import Device
from network.piping.pipe import Pipe, length_of
from scenarios.declare.case import CaseSpec, derived
from scenarios.declare.display import Display, display
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.path import names_of
from scenarios.report.verdict import shown_for
from transient.model import Model

_MADE_UP = re.compile(r"(?<![\w.])km (-?\d+(?:\.\d+)?)(?!\w|\.\d)")


def _named(kilometres: str, shown: Display) -> str:
    unit = shown.chainage
    number = unit.number(1e3 * float(kilometres))
    number = number.rstrip("0").rstrip(".") if "." in number else number
    return f"{unit.label} {number}" if unit.size > 100 else f"{number} {unit.label}"


def chainage_renamer(run: RunResults) -> Callable[[str], str]:
    """A function that changes the names that are made of kilometres. The user's own stay as they were typed."""
    if (shown := shown_for(run)).chainage.label == "km":
        return str
    case, results = run.case, (each.result for each in (run.steady, *run.scenarios.values()))
    own = {*case.nodes, *(case.line.nodes if case.line else ())}
    nodes = {name for result in results for name in names_of(result, "node")} - own
    made_up = {found for name in nodes for found in _MADE_UP.findall(name)}
    made_up -= {found for name in own for found in _MADE_UP.findall(name)}
    return lambda text: _MADE_UP.sub(lambda found: _named(found[1], shown) if found[1] in made_up else found[0], text)


def renamer(run: RunResults | None, case: CaseSpec | None = None) -> Callable[[str], str]:
    """A function that does so to any text, and puts words for what was added. A study without a run has a `case`."""
    if run is None:
        model = derived(case).model if case else None
        return model.added.renamer(model.network, display(case.units).chainage.text) if model and case else str
    model, in_units = shown_model(run), chainage_renamer(run)
    in_words = model.added.renamer(model.network, shown_for(run).chainage.text)
    return lambda text: in_units(in_words(text))


def own_pipes(model: Model) -> dict[str, Pipe]:
    """Each whole, and between the user's own nodes."""
    pipes, found = model.network.pipes, {}
    for name, (start, end) in model.added.own_ends(model.network).items():
        if name in pipes:
            pieces = [pipes[each] for each in model.added.pieces_of(name)]
            whole = {"length": sum(map(length_of, pieces)), "minor_loss": sum(each.minor_loss for each in pieces)}
            found[name] = pipes[name].model_copy(update={"from_": start, "to": end, "route": None} | whole)
    return found


def own_devices(model: Model) -> dict[str, Device]:
    """Each between the user's own nodes."""
    ends = model.added.own_ends(model.network)
    return {
        name: each.model_copy(update={"from_": ends[name][0], "to": ends[name][1]}) if name in ends else each
        for name, each in model.devices.items()
        if name not in model.added.links
    }
