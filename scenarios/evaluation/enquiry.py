"""Make the runs of one scenario that `next_run` asks for, and give its result and its checks."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from network.declare.table import Array
from network.errors import InputError
from network.notes import Figure, warning
from scenarios.declare.limits import Limits
from scenarios.evaluation.check import AT_LIMIT, Check, all_hold, by_limit, failing_too, remarked, worst_of
from scenarios.evaluation.evidence import Checks, Evidence, Request, Why, until_failure
from scenarios.evaluation.limits import judge, judge_protections, judge_stops, left_range_at, within_range
from scenarios.evaluation.margins import Margins, pressure_margins
from scenarios.evaluation.next_run import FULL, Rigour, Standing, grid_warnings, next_run
from scenarios.evaluation.pulsation import sustained_checks
from transient.ending import Ending, Follower, joined
from transient.extremes import PROMISED, hidden_surges, swing_of
from transient.grid.time_step import Resolution
from transient.loading import loadings
from transient.model import Model
from transient.results.cycles import add_pressure_ranges
from transient.results.frame import steady_sheet_of
from transient.results.log import acts_alike
from transient.results.sheet import Sheet
from transient.results.stream import Stream
from transient.scenario import Scenario
from transient.simulation import GivenUp, GivesUp, Simulation, StoppedEarly, Transient


def _padded(result: Sheet) -> Sheet:
    """With the surges that short pipes may hide added to the envelopes in them and at their ends."""
    hidden, number = hidden_surges(result), {name: index for index, name in enumerate(result["node"].tolist())}
    at_nodes = np.zeros(len(number))
    for end in ("link_from", "link_to"):
        np.maximum.at(at_nodes, [number[node] for node in result[end][: len(hidden)]], hidden)
    at_nodes *= result["node_is_reservoir"] == 0
    along = np.repeat(hidden, np.diff(result.pipe_starts, append=len(result["pipe"])))
    return result.but(
        pressure_max=result["pressure_max"] + along,
        pressure_min=result["pressure_min"] - along,
        node_pressure_max=result["node_pressure_max"] + at_nodes,
        node_pressure_min=result["node_pressure_min"] - at_nodes,
    )


def _room(result: Sheet, limits: Limits) -> Array:
    """For each of `extremes_of` the result, the least margin that it has to any limit, in Pa."""
    points, nodes = pressure_margins(result, limits)

    def least(margins: Mapping[str, Margins], upper: bool) -> Array:
        timed = [each.margin for each in margins.values() if each.upper == upper and each.times is not None]
        return np.nan_to_num(np.fmin.reduce(timed), nan=np.inf)

    return np.concatenate(
        [
            part
            for upper in (True, False)
            for part in (np.minimum.reduceat(least(points, upper), result.pipe_starts), least(nodes, upper))
        ]
    )


def _add_final_pressures(result: Sheet, state: Sheet) -> None:
    """The points of the steady `state` are not those of the grid."""
    theirs = zip(
        *(np.split(state[name], state.pipe_starts[1:]) for name in ("chainage", "pressure_steady")), strict=True
    )
    ours = np.split(result["chainage"], result.pipe_starts[1:])
    along = np.concatenate([np.interp(at, *known) for at, known in zip(ours, theirs, strict=True)])
    about = "Pa", "gauge pressure in the state in which the scenario ends"
    result.add("pressure_final", "point", along, *about)
    result.add("node_pressure_final", "node", state["pressure"], *about)


class Enquiry:
    """`progress` is told the fraction done. A large grid uses up to `threads`, by default one for each core."""

    def __init__(
        self,
        model: Model,
        scenario: Scenario,
        limits: Limits,
        progress: Callable[[float], None] | None = None,
        threads: int | None = None,
    ) -> None:
        self.transient, self._limits = Transient(model, scenario), limits
        self._progress, self._threads = progress, threads
        self._endings: dict[tuple[object, ...], Ending] = {}  # a result and its verdict may both want one
        self._resumable: dict[Resolution, Simulation] = {}
        self._follower: Follower | None = None  # that can go on
        self._left = 1.0

    def _tell(self, done: float) -> None:
        """How many runs will follow is not known, so each takes half of what is left."""
        if self._progress:
            self._progress(1 - self._left * (1 - done / 2))

    def _with_ranges(self, sheet: Sheet) -> Sheet:
        if loads := loadings(self.transient):
            add_pressure_ranges(sheet, self.transient.model, loads)
        return sheet

    def _judged(self, sheet: Sheet, with_hidden: bool) -> Checks:
        protections = () if self.transient.scenario.protections_may_act else judge_protections(sheet)
        checks = by_limit([*judge(sheet, self._limits), *protections])
        if with_hidden and hidden_surges(sheet).any():
            for key, padded in by_limit(judge(_padded(sheet), self._limits)).items():
                checks[key] = replace(checks[key], error=checks[key].margin - padded.margin or None)
        return checks

    def _evidence(self, request: Request, sheet: Sheet, rigour: Rigour, ending: Ending | None = None) -> Evidence:
        sheet = self._with_ranges(sheet)
        if not rigour.judges or request.why is Why.SHARP:
            return Evidence(request, sheet, ending=ending)
        if ending:
            checks, states = self._judged(sheet, False), [ending.state, *ending.phases] if ending.state else []
            final = worst_of(*(self._final(each, left_range_at(checks.values())).values() for each in states))
            return Evidence(request, sheet, checks, ending, by_limit(final))
        room = _room(sheet, self._limits) if rigour.measures else np.inf
        return Evidence(request, sheet, self._judged(sheet, rigour.resolves), room=room)

    def _final(self, state: Sheet, left_range: float) -> Checks:
        """It may pass a limit by a hair."""
        checks = by_limit(replace(check, final=True) for check in judge(state, self._limits))
        for key, check in checks.items():
            if -AT_LIMIT * abs(check.allowed) <= check.margin < 0:
                checks[key] = replace(check, holds=True, remark="", note=None)
        return by_limit(within_range(checks.values(), left_range))

    def _followed(self, request: Request, now: Standing) -> Evidence:
        if not (ending := self._endings.get(request[1:])):
            follower, self._follower, terms = self._follower, None, (request.grid, request.duration, request.calm)
            if not (follower and follower.terms == terms and request.why is Why.SLOW):
                follower = Follower(self.transient, *terms, self._gives_up(request, now))
            ending = self._endings[request[1:]] = follower.follow(request.work)
            self._follower = None if ending.settled else follower
        if request.why is Why.SLOW and now.ending:
            if not acts_alike(self.transient.model, ending.whole, now.ending.whole):
                return Evidence(request)
            ending = joined(now.ending, ending)
        return self._evidence(request, ending.whole, now.rigour, ending)

    def _gives_up(self, request: Request, now: Standing) -> GivesUp | None:
        """A run ends early once it shows a breach where nothing more is asked; or that a short pipe needs another."""
        at_breach = now.rigour.interrupts and now.rigour.ends_at_breach and request.why in (Why.FOLLOW, Why.RUN)
        may_hide = now.rigour.resolves and not request.work and request.why is not Why.COMPARE
        may_hide = may_hide and self.transient.travel_times.min() < 3 * request.grid.step

        def gives_up(sheet: Sheet) -> bool:
            hides = may_hide and hidden_surges(sheet).max() > 2 * PROMISED * swing_of(sheet)
            if not (at_breach or hides):
                return False
            then = now.after(self._evidence(request, sheet, now.rigour))
            if at_breach and then.is_broken:
                return True
            wanted = next_run(then) if hides else None
            return wanted is not None and wanted.why is Why.RESOLVE and wanted.duration == request.duration

        return gives_up if at_breach or may_hide else None

    def _run(self, request: Request, now: Standing, histories: bool) -> Evidence:
        """One without histories goes on from where the last on its grid ended."""
        simulation = self._resumable.pop(request.grid, None)
        self._resumable = {grid: each for grid, each in self._resumable.items() if each.is_small}
        if histories or not simulation or simulation.step > simulation.steps_in(request.duration):
            del simulation  # first, for the sake of memory
            simulation = Simulation(self.transient, request.grid)
        gives_up, audits = self._gives_up(request, now), not now.rigour.ends_at_breach  # a search shows no warnings
        try:
            sheet = simulation.run(request.duration, self._tell, histories, self._threads, None, gives_up, audits)
        finally:
            self._left /= 2
        if not histories:
            self._resumable[request.grid] = simulation
        return self._evidence(request, sheet, now.rigour)

    def _answer(self, request: Request, now: Standing, histories: bool) -> Evidence:
        """A failure is evidence too, unless the user's own input is at fault."""
        try:
            if request.work:
                return self._followed(request, now)
            is_longest = not now.runs or request.duration >= now.longest.request.duration
            if histories := histories and is_longest and request.why is not Why.COMPARE:
                for each in now.runs:  # memory holds the histories of only one
                    each.result.forget_histories()
            return self._run(request, now, histories)
        except GivenUp as end:
            return self._evidence(request, end.sheet, now.rigour)
        except StoppedEarly as error:
            return Evidence(request, failure=error)
        except InputError as error:
            if request.why not in (Why.FOLLOW, Why.SLOW, Why.COMPARE):
                raise
            return Evidence(request, failure=error)

    def gather(self, rigour: Rigour, histories: bool = False) -> Standing:
        """With `histories`, the longest run has them. Raises if the runs give nothing to judge or to show."""
        now = Standing([], self.transient, rigour)
        while request := next_run(now):
            now = now.after(self._answer(request, now, histories))
        if isinstance(stop := now.failure, InputError):
            raise stop
        if stop and ((rigour.keeps and now.has_just_failed) or not (now.runs or now.follows)):
            if histories and stop.time > 0:
                simulation = Simulation(self.transient, now.evidence[-1].request.grid)
                stop.sheet = simulation.run(stop.time, threads=self._threads)
            raise stop
        return now

    def _result(self, now: Standing) -> Sheet:
        result = now.longest.result.but()
        result.notes += grid_warnings(now)
        return result

    def _streamed(self, request: Request, stream: Stream) -> Sheet:
        """A stream can take only one run, so the one that counts is made again for it."""
        sheet = Simulation(self.transient, request.grid).run(request.duration, self._tell, True, self._threads, stream)
        return self._with_ranges(sheet)

    def _shown(self, rigour: Rigour, histories: bool, stream: Stream | None) -> tuple[Standing, Sheet]:
        """The runs for the user's result, and that result."""
        if stream is None or self.transient.scenario.record_interval is None:
            now = self.gather(rigour, histories)
            return now, self._result(now)
        now = Standing([], self.transient, rigour)
        if now.given_step and now.given_duration and (request := next_run(now)):
            return now, self._streamed(request, stream)
        now = self.gather(rigour)
        result = self._streamed(now.longest.request, stream)
        result.notes += grid_warnings(now)
        return now, result

    def simulated(self, histories: bool = True, stream: Stream | None = None) -> Sheet:
        """The run that the user asked for. What is left open is chosen so that its extremes are right."""
        scenario = self.transient.scenario
        rigour = Rigour(True, scenario.duration == "auto", resolves=not scenario.time_step, keeps=True, judges=False)
        return self._shown(rigour, histories, stream)[1]

    def _verdict(self, now: Standing, result: Sheet) -> list[Check]:
        """Puts the final state in the `result` too."""
        checks, rigour = now.checks(now.rigour.measures), now.rigour
        if now.ending and now.ending.state:
            _add_final_pressures(result, now.ending.state)
        if now.ending and now.ending.time_to_full_flow:
            result.attrs["time_to_full_flow"] = now.ending.time_to_full_flow
        if rigour.ends_at_breach and now.is_broken:
            return checks
        sustained = sustained_checks(self.transient.model, self.transient.scenario, self._limits, rigour.measures)
        return worst_of(checks, (replace(check, final=True) for check in sustained))

    def _stops(self, now: Standing) -> list[Check]:
        """This is a rule of design and no danger, so it has no say in which runs are made."""
        model, final = self.transient.model, now.ending.state if now.ending else None
        if not (self._limits.damper_stop and now.rigour.follows):
            return []
        runs = [each.result for each in (*now.runs, *now.follows)]
        return list(judge_stops(runs, steady_sheet_of(model, self.transient.steady), final))

    def judged(
        self, rigour: Rigour, histories: bool = False, stream: Stream | None = None
    ) -> tuple[Sheet, list[Check]]:
        """The checks, with the user's result if the rigour `keeps` one, and otherwise with the longest run."""
        scenario = self.transient.scenario
        if not rigour.keeps:
            now = self.gather(rigour)
            result = (now.longest if now.runs else now.follows[0]).result.but()
            return result, self._verdict(now, result) + self._stops(now)
        if scenario.time_step or scenario.duration != "auto":
            verdict = self._gathered()  # first, as its run is mostly the shorter and can then be gone on from
            return (result := self.simulated(histories, stream)), self._beside(verdict, result)
        now, result = self._shown(rigour, histories, stream)
        return result, self._as_shown(now, result)

    def _gathered(self) -> Standing | StoppedEarly:
        try:
            return self.gather(FULL)
        except StoppedEarly as stop:
            return stop

    def _beside(self, verdict: Standing | StoppedEarly, result: Sheet) -> list[Check]:
        if isinstance(verdict, StoppedEarly):
            return until_failure(list(self._judged(result, False).values()), verdict)
        return self._as_shown(verdict, result)

    def checks_beside(self, result: Sheet) -> list[Check]:
        """The verdict, which owes nothing to the step or the duration of this `result`."""
        return self._beside(self._gathered(), result)

    def _as_shown(self, now: Standing, result: Sheet) -> list[Check]:
        """Each check with the figures of the `result`, unless they mislead. What it alone shows to be broken is so."""
        step, duration = result.attrs["time_step"], result.attrs["steps"] * result.attrs["time_step"]
        own, found = self._judged(result, False), []
        finest = (now.runs or now.follows)[0]
        for key, check in by_limit(self._verdict(now, result)).items():
            if (mine := own.get(key)) and not check.final and check.established and mine.verdict == check.verdict:
                moved = abs(mine.margin - check.margin)
                scale = swing_of(result) if check.units == "Pa" else min(abs(check.allowed), abs(check.value))
                error = None if check.time is None else (check.error or 0.0) + moved
                if not moved or (mine.margin - check.margin <= PROMISED * scale and (error or 0.0) < abs(mine.margin)):
                    found.append(failing_too(replace(mine, error=error), check))
                    continue
            found.append(self._elsewhere(check, result, duration, finest.step))
        unseen = (each for each in own.values() if step <= finest.step or (each.time or 0.0) > now.duration)
        found = worst_of(found, (each for each in unseen if not each.holds)) if all_hold(found) else found
        return found + self._stops(now)

    def _elsewhere(self, check: Check, result: Sheet, duration: float, step: float) -> Check:
        """With a remark on why the result does not show it."""
        if check.time is None or not check.established:
            return check
        if check.time <= duration + result.attrs["time_step"]:
            wording = "found with a step of {step}, and not in the histories"
            return remarked(check, warning("found_on_finer_grid", "", wording, step=Figure(step, "s", ".3g")))
        if self.transient.scenario.duration != "auto":
            wording = "the worst {limit} comes after the end, at about {time}; give `duration: auto` to see it"
            when = Figure(check.time, "s", ".3g")
            result.notes.append(warning("ends_too_soon", "", wording, limit=f"{check.limit} margin", time=when))
        wording = "found after the duration of {duration}"
        return remarked(check, warning("found_later", "", wording, duration=Figure(duration, "s", "g")))
