"""The one way in which a case is solved, simulated and judged."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import xarray as xr

from devices.pumps.pump import Pump, curve_ends
from network.errors import SlackLineError, SolverError
from network.notes import Note, from_attributes, merged, warning, within
from scenarios.declare.assembly import located, model_of
from scenarios.declare.case import CaseSpec, overlay_of
from scenarios.declare.line.line import Line, TrainPosition
from scenarios.declare.line.throughput import volume_flow
from scenarios.declare.line.train import Train
from scenarios.evaluation.check import Check, Verdict, all_hold, by_limit, verdict_of, worst_of
from scenarios.evaluation.enquiry import Enquiry
from scenarios.evaluation.evidence import until_failure
from scenarios.evaluation.limits import judge, judge_curves, judge_standstill, judge_throughput
from scenarios.evaluation.next_run import COARSE, FULL, SHOWN, Rigour
from scenarios.evaluation.pulsation import sustained_checks
from scenarios.evaluation.spill import Spill
from scenarios.evaluation.standstill import add_standstill
from scenarios.evaluation.train import at_position, named, positions_of, severity_of
from scenarios.readers.epanet.changes import disagreement
from transient.model import Probe
from transient.results.frame import steady_sheet_of
from transient.results.sheet import Sheet
from transient.results.stream import Stream
from transient.scenario import Scenario
from transient.service import in_service
from transient.simulation import StoppedEarly
from transient.start import steady_state

Progress = Callable[[str, float], None]  # told a label and the fraction done

_ORIGIN = "surgeline_origin"
_SPILL: ContextVar[Path | None] = ContextVar("spill", default=None)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One result, and how it stands against the limits."""

    result: xr.Dataset
    """In SI units. Of a scenario that could not start because the line is slack, this is its steady state."""
    checks: tuple[Check, ...]
    """Each limit at its worst place and time."""
    failure: str = ""
    """Why the solver failed, if it did. The result then ends there."""
    position: TrainPosition | None = None
    """Of a train of batches, in the result. It is the worst, but each check is at its own worst."""
    conditions: Mapping[str, tuple[Check, ...]] = field(default_factory=dict)
    """The checks under each of the case's conditions, and under `base`. Empty if it has none."""
    spill: Spill | None = None
    """What its leaks lose, under the worst condition. None if no leak opens in it."""

    @property
    def verdict(self) -> Verdict:
        """`holds`, `broken` or `not_established`."""
        return verdict_of(self.checks)

    @property
    def holds(self) -> bool:
        """Whether every limit holds."""
        return all_hold(self.checks)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The result's assumptions and warnings."""
        return tuple(from_attributes(self.result.attrs))

    def __repr__(self) -> str:
        named = ", ".join(dict.fromkeys(check.limit for check in self.checks if check.verdict == self.verdict))
        words = {
            "holds": "every limit holds",
            "broken": f"breaks {named}",
            "not_established": f"{named} not established",
        }
        return f"<Outcome: {words[self.verdict]}>"


class Judged(NamedTuple):
    """An `Outcome` that has no dataset yet."""

    sheet: Sheet
    checks: tuple[Check, ...]
    failure: str = ""
    position: TrainPosition | None = None
    conditions: Mapping[str, tuple[Check, ...]] = {}
    spill: Spill | None = None

    @property
    def holds(self) -> bool:
        return all_hold(self.checks)

    def kept(self) -> Outcome:
        return Outcome(self.sheet.dataset(), *self[1:])


def warnings_in(result: Sheet | xr.Dataset) -> list[Note]:
    """One for each text."""
    notes = result.notes if isinstance(result, Sheet) else from_attributes(result.attrs)
    return merged(note for note in notes if note.warning)


def _position_note(line: Line) -> Note:
    if line.position is None:
        wording = (
            "no batch has entered the line in this result; give `line.position`, or `run` the case to judge them all"
        )
        return warning("train_not_placed", "", wording)
    return within(Train(line).describe(line.position), "the batches stand {}")


def _compared(case: CaseSpec, scenario: Scenario | None, sheet: Sheet) -> Sheet:
    """Warn if a result that starts from EPANET's own state disagrees with it, and say where any batches stand."""
    if case.line and case.line.batches:
        sheet.notes.append(_position_note(case.line))
        sheet.attrs["pumped"] = Train(case.line).pumped(case.line.position)
    if case.limits.slack == "allowed" and {"stretch_pipe", "was_part_full"} & sheet.keys():
        notes = (note for note in sheet.notes if note.code != "large_cavity")
        sheet.notes = [replace(note, warning=False) if note.code == "slack_line" else note for note in notes]
    if (overlay := overlay_of(case)) and not (scenario and (scenario.initial or scenario.out_of_service)):
        sheet.notes[:0] = disagreement(overlay, steady_state(model_of(case), scenario))
    return sheet


def steady_sheet(case: CaseSpec, scenario: Scenario | None = None, *, as_if_full: bool = False) -> Sheet:
    """In normal running, or in the state from which a scenario starts. Searches steer by the state `as_if_full`."""
    model = model_of(case)
    with located(case):
        state, shown = steady_state(model, scenario), in_service(model, scenario)[0] if scenario else model
        return _compared(case, scenario, steady_sheet_of(shown, (as_if_full and state.if_full) or state))


def steady_result(case: CaseSpec, scenario: Scenario | None = None, *, as_if_full: bool = False) -> xr.Dataset:
    return steady_sheet(case, scenario, as_if_full=as_if_full).dataset()


def _labelled(case: CaseSpec, name: str | None, scenario: Scenario, sheet: Sheet) -> Sheet:
    sheet.attrs.update(title=case.title, scenario=name or "")
    rules = model_of(case).surge_rules
    if len(multiples := {each.allowance(scenario.occasional).multiple for each in rules.in_use}) == 1:
        sheet.attrs["surge_allowance"] = multiples.pop()
    return _compared(case, scenario, sheet)


def transient_result(
    case: CaseSpec,
    name: str | None,
    scenario: Scenario,
    progress: Callable[[float], None] | None = None,
    *,
    threads: int | None = None,
    stream: Stream | None = None,
    probes: Mapping[str, Probe] | None = None,
) -> xr.Dataset:
    """`name` is None for a scenario that is not the case's own. `probes` replace those of the case.

    Histories too long for memory go to the `stream`, if there is one, and the dataset has only their two ends.
    """
    model = model_of(case) if probes is None else replace(model_of(case), probes=probes)
    try:
        with located(case, name):
            sheet = Enquiry(model, scenario, case.limits, progress, threads).simulated(stream=stream)
    except StoppedEarly as stop:
        stop.partial = stop.sheet and stop.sheet.dataset()
        raise
    if progress:
        progress(1.0)
    return _labelled(case, name, scenario, sheet).dataset()


def _curve_flows(case: CaseSpec) -> dict[str, tuple[float, float]]:
    model, flows = model_of(case), {}
    for name, device in model.devices.items():
        if isinstance(device, Pump):
            (first, last), rated = curve_ends(device), steady_state(model).prepared[name].values["rated_flow"]
            flows[name] = first * rated, last * rated
    return flows


def _of_train(case: CaseSpec, found: Mapping[TrainPosition, Judged]) -> Judged:
    checks = worst_of(replace(check, position=position) for position, each in found.items() for check in each.checks)
    scale = max(float(each.sheet["pressure_steady"].max()) for each in found.values()) + case.atmosphere
    # A margin that every position shares, such as a set point's, says nothing of which is the worst.
    position = min(found, key=lambda at: sorted(severity_of(check, scale) for check in found[at].checks))
    return found[position]._replace(checks=tuple(named(case, check) for check in checks), position=position)


def judge_steady(
    case: CaseSpec, positions: Sequence[TrainPosition] | None = None, as_if_full: bool = False, closely: bool = True
) -> Judged:
    """Normal running, with the line's throughput as the last check if it has one.

    A train of batches is judged all along its way, or at these `positions`. `closely` is for any pulsation.
    """
    if positions := positions or positions_of(case):
        found = {each: judge_steady(at_position(case, each), None, as_if_full, closely) for each in positions}
        return _of_train(case, found)
    sheet, line, model = steady_sheet(case, as_if_full=as_if_full), case.line, model_of(case)
    checks = judge(sheet, case.limits)
    if model.cycles:
        with located(case), suppress(SlackLineError):
            checks = worst_of(checks, sustained_checks(model, Scenario(), case.limits, closely))
    if case.limits.pump_curve:
        checks += judge_curves(sheet, _curve_flows(case))
    if line is not None and case.limits.standstill is not False:
        add_standstill(case, sheet)
        checks += filter(None, [judge_standstill(sheet)])
    if line is not None:
        last = model.line_pipes[-1]
        least = volume_flow(line.throughput or 0.0, float(steady_state(model).port(last)["density"]))
        check = judge_throughput(sheet, last, float(least))
        # A back-pressure valve can keep any line full by shutting, which must not pass for a design.
        if line.throughput or (line.outlet.control and not check.holds):
            checks.append(check)
    return Judged(sheet, tuple(checks))


def steady_outcome(case: CaseSpec, as_if_full: bool = False) -> Outcome:
    return judge_steady(case, as_if_full=as_if_full).kept()


@contextmanager
def spilling_into(folder: Path) -> Iterator[None]:
    """Within the block, runs keep histories that are too long for memory in this folder, instead of thinning them."""
    token = _SPILL.set(folder)
    try:
        yield
    finally:
        _SPILL.reset(token)


def remembering(result: xr.Dataset, case: CaseSpec, scenario: Scenario) -> xr.Dataset:
    """So that `Case.check` can follow the scenario beyond what the result holds. It is not written to a file."""
    result.encoding[_ORIGIN] = case, scenario
    return result


def origin_of(result: xr.Dataset) -> tuple[CaseSpec, Scenario] | None:
    return result.encoding.get(_ORIGIN)


def _along_the_way(
    case: CaseSpec,
    positions: Sequence[TrainPosition],
    judged_at: Callable[[TrainPosition, Rigour], Judged],
    rigour: Rigour,
) -> dict[TrainPosition, Judged]:
    """Every position gets a rough run. For a verdict, the worst for each limit gets a full one, as do all in doubt."""
    found = {position: judged_at(position, COARSE if rigour.measures else rigour) for position in positions}
    done, doubt = set[TrainPosition](), dict[tuple[str, str], float]()  # the most that a full run took off a margin
    while rigour.measures:
        wanted = {check.position for check in _of_train(case, found).checks if check.position}
        for position, each in found.items() if all(each.holds for each in found.values()) else ():
            wanted |= {position for key, check in by_limit(each.checks).items() if check.margin < 2 * doubt.get(key, 0)}
        if not (wanted := wanted - done):
            break
        for position in filter(wanted.__contains__, positions):
            before, found[position] = by_limit(found[position].checks), judged_at(position, rigour)
            for key, check in by_limit(found[position].checks).items():
                moved = before.get(key, check).margin - check.margin + (check.error or 0.0)
                doubt[key] = max(doubt.get(key, 0.0), moved)
        done |= wanted
    return found


def _judged(case: CaseSpec, name: str, scenario: Scenario, judging: Callable[[], tuple[Sheet, list[Check]]]) -> Judged:
    """A scenario that starts from a slack line is judged by that steady state.

    If the solver fails, it has any histories up to then. Without any, it raises.
    """
    try:
        with located(case, name):
            sheet, checks = judging()
    except SlackLineError:
        return Judged(sheet := steady_sheet(case, scenario), tuple(judge(sheet, case.limits)))
    except SolverError as error:
        failure = f"scenario '{name}': {error}"
        if not isinstance(error, StoppedEarly) or error.sheet is None:
            raise SolverError(failure) from None
        checks = until_failure(judge(error.sheet, case.limits), error)
        return Judged(_labelled(case, name, scenario, error.sheet), tuple(checks), failure)
    return Judged(_labelled(case, name, scenario, sheet), tuple(checks))


def judge_scenario(
    case: CaseSpec,
    name: str,
    scenario: Scenario,
    rigour: Rigour = SHOWN,
    positions: Sequence[TrainPosition] | None = None,
    threads: int | None = None,
) -> Judged:
    """Without histories. A train of batches is judged all along its way, or at these `positions`."""
    if positions := positions or positions_of(case):

        def judged_at(position: TrainPosition, rigour: Rigour) -> Judged:
            return judge_scenario(at_position(case, position), name, scenario, rigour, None, threads)

        return _of_train(case, _along_the_way(case, positions, judged_at, rigour))
    return _judged(
        case, name, scenario, lambda: Enquiry(model_of(case), scenario, case.limits, None, threads).judged(rigour)
    )


def scenario_outcome(
    case: CaseSpec,
    name: str,
    scenario: Scenario,
    progress: Callable[[float], None] | None = None,
    *,
    histories: bool = True,
    widen: Callable[[Judged], Judged] = lambda judged: judged,
) -> Outcome:
    """With its verdict, to which `widen` may add. A train of batches is shown at its worst position."""
    if not histories:
        return widen(judge_scenario(case, name, scenario)).kept()
    if positions_of(case):
        whole = judge_scenario(case, name, scenario, FULL)

        def all_along(shown: Judged) -> Judged:
            own = (named(case, replace(check, position=whole.position)) for check in shown.checks)
            elsewhere = (check for check in whole.checks if check.position != whole.position)
            return widen(shown._replace(checks=tuple(worst_of(own, elsewhere)), position=whole.position))

        return scenario_outcome(at_position(case, whole.position), name, scenario, progress, widen=all_along)
    with Stream(folder / f"{uuid4().hex}.nc") if (folder := _SPILL.get()) else nullcontext() as stream:

        def judging() -> tuple[Sheet, list[Check]]:
            return Enquiry(model_of(case), scenario, case.limits, progress).judged(SHOWN, True, stream)

        outcome = widen(_judged(case, name, scenario, judging)).kept()
        if stream and stream.is_used and not outcome.failure:
            outcome = replace(outcome, result=stream.finish(outcome.result))
    if progress:
        progress(1.0)
    remembering(outcome.result, case, scenario)
    return outcome
