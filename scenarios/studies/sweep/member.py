"""Run one member of a sweep, and keep its figures as plain data."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

from network.errors import InputError
from network.notes import Note, as_data, as_line, from_data, warning, within
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.check import WORST_FIRST, Verdict, failing_nodes, verdict_of
from scenarios.evaluation.evaluate import Judged
from scenarios.evaluation.spill import Spill, worst_spill
from scenarios.evaluation.trial import Digest, Variant, attempt
from scenarios.evaluation.whole import whole_outcomes


class Member(NamedTuple):
    states: list[dict[str, Any]]
    """The steady state, then each scenario. Empty if it failed."""
    notes: list[dict[str, Any]]
    failure: str = ""
    broke_down: bool = False
    """Whether the failure is the machine's, and says nothing of the member."""

    @property
    def verdict(self) -> Verdict:
        """One that could not be run is not established."""
        return min((state["verdict"] for state in self.states), key=WORST_FIRST.index, default="not_established")

    @property
    def spills(self) -> dict[int, Spill]:
        """By the place of the scenario among the `states`."""
        return {at: Spill(**state["spill"]) for at, state in enumerate(self.states) if state.get("spill")}

    @property
    def warnings(self) -> dict[str, Note]:
        """By their text."""
        return {as_line(note): note for note in from_data(self.notes)}


def _state(digest: Digest, spill: Spill | None) -> dict[str, Any]:
    limits = dict[str, list[Any]]()
    for _, check, margin in digest.checks:  # several devices may have the same limit
        rated: list[Any] = [margin, float(check.margin), check.verdict, check.units]
        worst = limits.setdefault(check.limit, rated)
        worst[:3] = *map(min, worst[:2], rated[:2]), min(worst[2], rated[2], key=WORST_FIRST.index)
    # A scenario that could not start has no peak, and its steady pressure must not pass for one.
    has_peaks = digest.simulated or digest.scenario is None
    short = [name for _, check, _ in digest.checks if check.limit == "service" for name in failing_nodes(check)]
    return {
        "customers_short": len(short),
        "shortest": "".join(short[:1]),
        "pressure_max": digest.highest if has_peaks else math.nan,
        "pressure_min": digest.lowest if has_peaks else math.nan,
        "wave_speed_adjustment": digest.wave_speed_adjustment,
        "limits": limits,
        "verdict": verdict_of(rated.check for rated in digest.checks),
        "spill": spill and asdict(spill),
    }


def _warnings(digest: Digest) -> Iterator[Note]:
    yield from digest.warnings
    if digest.scenario is None and not digest.has_maop:
        yield warning("no_maop", "", "no pipe has a maop and no node a max_pressure, so high pressures are not judged")
    elif digest.scenario is None and not digest.rates_every_pipe:
        yield warning("no_maop", "", "pipes without a maop have no upper limit of pressure")
    for _, check, _ in digest.checks:
        if not check.established and check.note:
            wording = "{limit} is not established: {}"
            yield within(check.note, wording, limit=check.limit)
    if digest.scenario is not None and not digest.simulated:
        yield warning("not_simulated", digest.scenario, "not simulated, as the line starts below vapour pressure")


def run_member(variant: Variant) -> Member:
    spills: list[Spill | None] = []

    def noting_spills(variant: Variant) -> Iterator[tuple[CaseSpec, str | None, Judged]]:
        for case, name, judged in whole_outcomes(variant):
            spills.append(None if name is None else worst_spill(case, name, judged.sheet, judged.position))
            yield case, name, judged

    try:
        trial = attempt(variant, noting_spills)
    except InputError as error:  # without its file, which a worker knows by another name
        return Member([], [], f"bad value: {InputError(error.cause, error.place)}")
    if trial.failure:
        return Member([], [], f"the solver failed: {trial.failure}")
    warnings = {as_line(note): note for digest in trial.digests for note in _warnings(digest)}
    states = list(map(_state, trial.digests, spills))
    return Member(states, [each for note in warnings.values() for each in as_data([note])])
