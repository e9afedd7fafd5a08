"""The names that Surgeline makes up from chainages, in the user's units. Files of results keep them in kilometres."""

import re
from collections.abc import Callable

from scenarios.declare.display import Display
from scenarios.evaluation.run import RunResults
from scenarios.report.path import names_of
from scenarios.report.verdict import shown_for

_MADE_UP = re.compile(r"(?<![\w.])km (-?\d+(?:\.\d+)?)(?!\w|\.\d)")


def _named(kilometres: str, shown: Display) -> str:
    unit = shown.chainage
    number = unit.number(1e3 * float(kilometres))
    number = number.rstrip("0").rstrip(".") if "." in number else number
    return f"{unit.label} {number}" if unit.size > 100 else f"{number} {unit.label}"


def renamer(run: RunResults | None) -> Callable[[str], str]:
    """A function that changes those names in any text. The user's own stay as they were typed."""
    if run is None or (shown := shown_for(run)).chainage.label == "km":
        return str
    case, results = run.case, (each.result for each in (run.steady, *run.scenarios.values()))
    own = {*case.nodes, *(case.line.nodes if case.line else ())}
    nodes = {name for result in results for name in names_of(result, "node")} - own
    made_up = {found for name in nodes for found in _MADE_UP.findall(name)}
    made_up -= {found for name in own for found in _MADE_UP.findall(name)}
    return lambda text: _MADE_UP.sub(lambda found: _named(found[1], shown) if found[1] in made_up else found[0], text)
