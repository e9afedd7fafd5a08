"""How one limit stands at its worst place, and the one order of such checks."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from network.declare.base import given_keys
from network.notes import Figure, Note
from scenarios.declare.line.line import TrainPosition

Verdict = Literal["holds", "broken", "not_established"]
Build = tuple[tuple[str, float], ...]
Element = tuple[str, str]  # `node` or `link`, and a name
WORST_FIRST: tuple[Verdict, ...] = "broken", "not_established", "holds"
AT_LIMIT = 1e-4  # of a limit; a controller whose set point is the limit only ever approaches it
NODE_LIMITS = "service", "suction"  # the least pressures that single nodes have

_OF_THE_WHOLE = {"maop", "surge", "min_pressure", "suction", "vapour", "collapse", "standstill", "throughput"}
_OF_THE_WHOLE |= {"protection", "pulsation", "pressure_range", "cavity", "service"}
_IF_ANY = "condition", "build", "usual_margin"


@dataclass(frozen=True)
class Check:
    """One limit at its worst place and time. Values are SI, and pressures gauge."""

    limit: str
    """`maop`, `surge`, `min_pressure`, `service`, `suction`, `vapour`, `cavity`, `collapse`, `throughput`,
    `standstill`, `pump_curve`, `protection`, `damper_stop`, `pulsation` or `pressure_range`, or a device's own."""
    holds: bool
    """Whether the limit is known to be kept."""
    value: float
    """The worst that was reached, in `units`."""
    allowed: float
    """The limit there, in `units`."""
    margin: float
    """From the one to the other, and positive on the safe side."""
    place: str
    """The pipe, node or device."""
    chainage: float | None = None
    """In m, where the place is a pipe."""
    time: float | None = None
    """In s. None in a steady state."""
    units: str = "Pa"
    """Of the value, the limit and the margin."""
    remark: str = ""
    """What the figures alone do not tell, such as that the column separates."""
    note: Note | None = field(default=None, repr=False)
    """The same remark, with its code and figures."""
    established: bool = True
    """False where the result cannot tell whether the limit is kept. The remark then says what to do."""
    error: float | None = None
    """How far the grid may have moved the margin, in `units`. None in a steady state, or if it was not estimated."""
    final: bool = False
    """Whether it is of the state in which a scenario ends."""
    position: TrainPosition | None = field(default=None, repr=False)
    """Of a train of batches: where it stands when this limit is at its worst."""
    condition: str | None = None
    """The one under which it is worst, or `base` for the case as it stands. None if the case has no conditions."""
    build: Build = ()
    """The uncertain figures that are not at their usual value here, each with its place in its range, from −1 to 1."""
    usual_margin: float | None = field(default=None, repr=False)
    """With every figure at its usual value, where the `build` has others."""
    failing: Mapping[Element, float] = field(default_factory=dict, repr=False, compare=False)
    """Of a limit on pressure: the margin at each place that fails it, by `("node", name)` or `("link", name)`."""

    @property
    def verdict(self) -> Verdict:
        """`holds`, `broken` or `not_established`."""
        return "holds" if self.holds else "broken" if self.established else "not_established"


def check_data(check: Check) -> dict[str, Any]:
    """For JSON."""
    data = {key: value for key, value in vars(check).items() if key not in ("note", "position", "failing")}
    data = {key: value for key, value in data.items() if key not in _IF_ANY or value not in (None, ())}
    data |= {"build": dict(check.build)} if check.build else {}
    data |= {"failing_nodes": failing_nodes(check)} if check.limit in NODE_LIMITS and not check.holds else {}
    return data | {"verdict": check.verdict} | ({"position": given_keys(check.position)} if check.position else {})


def failing_nodes(check: Check) -> dict[str, float]:
    """With their margins, the worst first."""
    worst_first = sorted(() if check.holds else check.failing.items(), key=lambda each: each[1])
    return {name: margin for (kind, name), margin in worst_first if kind == "node"}


def failing_too(check: Check, other: Check) -> Check:
    """With the places at which another check of its limit fails."""
    if check.holds or other.holds or other.failing is check.failing or not other.failing:
        return check
    theirs = {key: min(margin, check.failing.get(key, margin)) for key, margin in other.failing.items()}
    return replace(check, failing={**check.failing, **theirs})


def as_broken(check: Check, note: Note) -> Check:
    return replace(check, holds=False, remark=note.text, note=note)


def in_doubt(check: Check, note: Note) -> Check:
    """The same check, as not established for the reason in `note`."""
    return replace(as_broken(check, note), established=False)


def remarked(check: Check, note: Note) -> Check:
    if check.note:
        wording, figures = f"{check.note.wording}; {note.wording}", {**check.note.figures, **note.figures}
        note = replace(check.note, wording=wording, figures=figures)
    return replace(check, remark=note.text, note=note)


def cavity_of(check: Check, measure: str = "cavity") -> float:
    """The volume that a broken limit on vapour pressure tells of."""
    figure = check.note.figures.get(measure) if check.note else None
    return figure.value if isinstance(figure, Figure) else 0.0


def key_of(check: Check) -> tuple[str, str]:
    """So that the checks of two runs can be paired. A device's limit has one check for each device."""
    return check.limit, "" if check.limit in _OF_THE_WHOLE else check.place


def by_limit(checks: Iterable[Check]) -> dict[tuple[str, str], Check]:
    return {key_of(check): check for check in checks}


def severity(check: Check) -> tuple[int, float]:
    """The one order of checks, the worst first: by the verdict, and then by the margin."""
    return WORST_FIRST.index(check.verdict), check.margin


def is_worse(check: Check, other: Check) -> bool:
    """By more than round-off. Every cavity has the same pressure, so its size tells."""
    rank, margin = severity(other)
    if check.verdict == other.verdict and cavity_of(check) and cavity_of(other):
        return cavity_of(check) > cavity_of(other)
    return severity(check) < (rank, margin - AT_LIMIT * abs(other.allowed))


def worst_of(*checks: Iterable[Check]) -> list[Check]:
    """For each limit. The first wins a tie."""
    found: dict[tuple[str, str], Check] = {}
    for check in itertools.chain(*checks):
        other = found.setdefault(key := key_of(check), check)
        found[key] = failing_too(check, other) if is_worse(check, other) else failing_too(other, check)
    return list(found.values())


def all_hold(checks: Iterable[Check]) -> bool:
    return all(check.holds for check in checks)


def verdict_of(checks: Iterable[Check]) -> Verdict:
    """One limit that is known to be broken decides."""
    found = {check.verdict for check in checks}
    return "broken" if "broken" in found else "not_established" if "not_established" in found else "holds"
