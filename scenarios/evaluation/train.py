"""The positions of a train of batches, each as a case of its own, and the worst checks of them all."""

from network.errors import InputError
from scenarios.declare.case import CaseSpec, derived
from scenarios.declare.line.line import TrainPosition
from scenarios.declare.line.train import Train
from scenarios.evaluation.builds.as_built import as_built
from scenarios.evaluation.check import Check, remarked, severity


def positions_of(case: CaseSpec) -> list[TrainPosition]:
    """None unless it has batches, and leaves their position open."""
    line = case.line
    return Train(line).positions() if line and line.batches and line.position is None else []


def at_position(case: CaseSpec, position: TrainPosition | None) -> CaseSpec:
    known = derived(case).positions
    if built := derived(case).built:
        return as_built(at_position(built[0], position), built[1])
    if position is not None and position not in known:
        known[position] = case.updated({"line.position": position})
    return case if position is None else known[position]


def severity_of(check: Check, scale: float) -> tuple[int, float]:
    """With its margin on a scale that all limits share. `scale` is a pressure."""
    rank, margin = severity(check)
    return rank, round(margin / (scale if check.units == "Pa" else abs(check.allowed) or 1.0), 9)


def named(case: CaseSpec, check: Check) -> Check:
    """With its position in its remark."""
    assert case.line is not None and check.position is not None
    return remarked(check, Train(case.line).describe(check.position))


def need_position(case: CaseSpec) -> None:
    """For a study that looks at one state of the line."""
    if positions_of(case):
        raise InputError("this study needs the batches to stand still: give `line.position`", ("line", "batches"))
