"""Judge one scenario, or the steady state, in the worst builds that its guesses and tolerances allow."""

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from devices.relief.rupture_disc import RuptureDisc
from network.declare.table import Array
from network.errors import InputError, SolverError
from network.notes import Figure, Note, warning
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.band import Band, places_along
from scenarios.evaluation.builds.as_built import as_built, uncertain_in
from scenarios.evaluation.builds.uncertain import Uncertain, in_a_list, who
from scenarios.evaluation.builds.worst_case import Levels, Margins, WorstCase
from scenarios.evaluation.check import Build, Check, by_limit, in_doubt, key_of, remarked, worst_of
from scenarios.evaluation.evaluate import Judged
from scenarios.evaluation.next_run import COARSE, FINE, FULL, Rigour
from scenarios.evaluation.trial import Variant, last_outcome, least_margins, pressure_scale, rate
from transient.logic.controls import Protection, comparison_of, is_routine, thresholds_in
from transient.logic.signals import Signal
from transient.results.log import past_thresholds
from transient.results.sheet import Sheet

AS_BUILT = "at its worst with {build}"
_PLACES = 32  # in the pipes together, at which a limit's margin is followed
_NARROW = 0.02  # a margin that a verdict's runs must confirm, however little the figures move it
_LONG_RUN, _FEW_FIGURES = 3000, 3  # with fewer steps or no more figures, a coarser grid would save nothing
_AGREED, _DOUBT = 0.01, 3  # the most by which that grid may move a pressure's margin; and times that, to be sure of one
_RESONANCES = 17  # wave speeds at which a pulsation is tried
_WATCHED = 3  # positions of a train of batches
_THRESHOLDS = "thresholds"
_UNITS = {"Pa": "MPa gauge", "m": "m", "m3": "m³", "m3/s": "m³/h", "W": "kW", "s": "s"}
_REACHES = {"surge": "the surge reaches {reached}", "vapour": "the pressure falls to {reached}"}
_REACHES["service"] = _REACHES["vapour"]


def _beyond_thresholds(case: CaseSpec, sheet: Sheet, scale: float) -> Array:
    """For each switch and disc: how far its threshold is passed. Whether it acts changes all that follows.

    A pressure counts as a share of the `scale`, and any other signal as a share of its threshold.
    """
    model, beyond = model_of(case), list[float]()
    for name, values in past_thresholds(sheet).items():
        control = model.controls[name]
        assert isinstance(control, Protection)
        for test, past in () if is_routine(control) else zip(thresholds_in(control), values, strict=True):
            _, threshold, _, is_rate = comparison_of(test)
            is_pressure = Signal.read(test.signal).quantity == "pressure" and not is_rate
            beyond.append(past / scale if is_pressure else past / (abs(threshold) + abs(past) or 1.0))
    for disc in model.devices.values() if sheet.is_transient else ():
        if isinstance(disc, RuptureDisc):
            beyond.append((sheet["node_pressure_max"][sheet["node"] == disc.at][0] - disc.burst_pressure) / scale)
    return np.nan_to_num(beyond, neginf=-1.0, nan=-1.0)


def unsolved(checks: Iterable[Check], why: str, build: Build = ()) -> tuple[Check, ...]:
    """The checks of another variant, for one that could not be solved."""
    note = warning("solver_failed", "", "it could not be solved: {why}", why=why)
    return tuple(in_doubt(replace(check, build=build), note) for check in checks if check.holds)


def question_about(guess: Uncertain, active: Container[str] = ()) -> str:
    """It names those of its members that are `active`, if any are. A check valve goes by its pump or its station."""
    members = [each for each in guess.members if each in active] or guess.members
    owners = [guess.written_as.get(each) or each for each in members]
    verb = ("has", "have") if set(owners).isdisjoint(members) else ("is", "are")
    return guess.question.format(who=who(owners), has=verb[len(owners) > 1])


class Cover:
    """`usual` is the last outcome of the `variant`, with every figure at its usual value."""

    def __init__(self, variant: Variant, usual: Judged) -> None:
        self._case, self._usual, self.band = variant.case, usual, Band(usual.sheet)
        self.figures = uncertain_in(variant.case, (variant.scenarios or {}).values())
        self.figures = [each for each in self.figures if variant.guesses or not each.question]
        self._is_verdict = variant.rigour.measures
        self.has_tolerances = any(not each.question for each in self.figures)
        self._scale = variant.scale or pressure_scale(usual.sheet, variant.case)
        rising = sorted(rate(self._case, None, usual, self._scale), key=lambda each: each.margin)
        positions = list(dict.fromkeys(each.check.position for each in rising if each.check.position))
        self._variant = variant._replace(positions=positions[:_WATCHED] or None, by_section=False)
        self._acts = np.where(_beyond_thresholds(self._case, usual.sheet, self._scale) > 0, 1.0, -1.0)
        self._found: dict[Build, tuple[Rigour, dict[tuple[str, str], Check], Margins]] = {}
        self._keep((), FULL, usual)
        self._first = FINE if self._is_verdict else variant.rigour
        self._errors: dict[Hashable, float] = {}  # of the coarse grid, if builds are first tried on that

    def _margins(self, case: CaseSpec, judged: Judged) -> Margins:
        """Each limit's own, after those at some places, since the worst place may hide one that moves much more."""
        sheet, local = judged.sheet, dict[str, Array]()
        if not self._variant.positions:  # or else the pipes differ from one run to the next
            count = max(_PLACES // len(sheet.pipe_starts), 1)
            edges = np.arange(len(sheet.pipe_starts) * count) / count
            starts = np.minimum(np.searchsorted(places_along(sheet), edges), len(sheet["pipe"]) - 1)
            points, nodes = least_margins(sheet, case)
            for limit in points | nodes:
                along = np.fmin.reduceat(points[limit], starts) if limit in points else np.zeros(0)
                local[limit] = np.nan_to_num(np.append(along, nodes.get(limit, [])) / self._scale, nan=1.0)
        margins: dict[Hashable, Array] = {
            key_of(check): np.append(np.maximum(local.get(check.limit, []), min(margin, 0.0)), margin)
            for _, check, margin in rate(case, None, judged, self._scale)
        }
        if len(self._acts) and len(beyond := _beyond_thresholds(case, sheet, self._scale)) == len(self._acts):
            margins[_THRESHOLDS] = self._acts * beyond
        return margins

    def _keep(self, build: Build, rigour: Rigour, judged: Judged) -> None:
        checks = by_limit(judged.checks)
        self._found[build] = rigour, checks, self._margins(as_built(self._case, build), judged)
        self.band.add(judged.sheet)

    def _outcome(self, build: Build, rigour: Rigour) -> tuple[Rigour, Judged]:
        try:
            return rigour, last_outcome(self._variant._replace(build=build, rigour=rigour))
        except (InputError, SolverError) as error:
            why = error.cause if isinstance(error, InputError) else str(error)
            return FULL, self._usual._replace(checks=unsolved(self._usual.checks, why, build))

    def _judge(self, build: Build, rigour: Rigour | None = None) -> dict[tuple[str, str], Check]:
        rigour = rigour or self._first
        had = self._found[build][0] if build in self._found else None
        if had is None or (had, rigour) in ((COARSE, FINE), (COARSE, FULL), (FINE, FULL)):
            self._keep(build, *self._outcome(build, rigour))
            rigour, checks, margins = self._found[build]
            if rigour == COARSE and any(margins[key].min() < _DOUBT * self._errors.get(key, 1.0) for key in margins):
                self._judge(build, FINE)
            elif self._is_verdict and not all(check.established for check in checks.values()):  # it may have been hasty
                self._judge(build, FULL)
        return self._found[build][1]

    def _calibrate(self, corner: Build) -> None:
        """Builds are tried on a coarse grid first, if that agrees with the fine one in a corner and in the usual build.

        The corner has every guess at its most adverse, and so shows a slam that the usual build may lack.
        """
        if self._first != FINE or corner in self._found or self._usual.sheet.attrs.get("steps", 0) < _LONG_RUN:
            return
        self._judge(corner)
        errors: dict[Hashable, float] = {}
        for build in (corner, ()):
            _, checks, fine = self._found[build]
            coarse = self._margins(as_built(self._case, build), self._outcome(build, COARSE)[1])
            if {key: each.shape for key, each in fine.items()} != {key: each.shape for key, each in coarse.items()}:
                return
            for key, margins in fine.items():
                least = margins <= 2 * abs(margins.min()) + _NARROW  # an error elsewhere breaks nothing
                errors[key] = max(errors.get(key, 0.0), float(np.abs(margins - coarse[key])[least].max()))
        pressures = (key for key, check in checks.items() if check.units == "Pa")
        if all(errors[key] <= _AGREED for key in pressures):
            self._first, self._errors = COARSE, errors

    def _fails(self, builds: Iterable[Build]) -> bool:
        return any(not check.holds for build in builds for check in self._found[build][1].values())

    def _search(self, figures: Sequence[Uncertain]) -> list[Check]:
        """The worst check of each limit, over these figures."""

        def build_at(levels: Levels) -> Build:
            return tuple((each.name, level) for each, level in zip(figures, levels, strict=True) if level)

        def judge(points: list[Levels]) -> Iterator[Margins]:
            for build in map(build_at, points):
                self._judge(build)
                yield self._found[build][2]

        search = WorstCase(figures, judge)
        if self._is_verdict and len(figures) > _FEW_FIGURES:
            self._calibrate(build_at(tuple(each.ends[1] for each in figures)))
        search.screen()
        search.try_corners(any(not each.question for each in figures))
        for at, figure in enumerate(figures):
            if model_of(self._case).cycles and figure.kind.endswith("wave_speed"):
                search.scan(at, _RESONANCES)
        for limit in search.tried[search.usual]:
            if self._is_verdict and search.is_in_doubt(limit) and not self._fails(map(build_at, search.tried)):
                search.descend(limit)
        builds = sorted(map(build_at, search.tried), key=len)
        while True:
            worst = worst_of(*(self._found[build][1].values() for build in builds))
            on_grid = (
                each
                for each in worst
                if each.time or each.final or not each.holds or not self._usual.sheet.is_transient
            )
            wanted = ((each.build, FULL if self._is_narrow(each, search) else FINE) for each in on_grid)
            hasty = [(build, rigour) for build, rigour in wanted if self._found[build][0] not in (FULL, rigour)]
            if not (hasty and self._is_verdict):
                return worst
            self._judge(*hasty[0])

    def _is_narrow(self, check: Check, search: WorstCase) -> bool:
        key = key_of(check)
        return self._found[check.build][2][key].min() < _NARROW or (
            key in self._found[()][2] and search.is_in_reach(key)
        )

    def _in_words(self, build: Build) -> str:
        figures = {each.name: each for each in self.figures}
        return in_a_list(figures[name].phrase(level) for name, level in build)

    def _fewest(self, check: Check) -> Check:
        """In a build that still fails, with no more figures away from their usual values than that takes."""
        key, build = key_of(check), check.build
        for each in check.build:
            rest = tuple(other for other in build if other != each)
            if rest and not self._judge(rest).get(key, replace(check, holds=True)).holds:
                build = rest
        found = self._judge(build, FULL).get(key, check)
        return check if found.holds else found

    def _undecided(self, check: Check) -> Check:
        """It holds at the usual value of each guess, and not with some other."""
        check = self._fewest(check)
        active = set(self._usual.sheet.get("event_source", np.array([])).tolist())
        asked = [
            question_about(each, active) for each in self.figures if each.question and each.name in dict(check.build)
        ]
        figures: dict[str, Figure | str] = {"asked": in_a_list(asked), "build": self._in_words(check.build)}
        if not check.established or check.units not in _UNITS or (check.limit == "vapour" and check.note):
            fate = check.note or Note("", "", "it is not kept")
            wording, figures = "{asked}: with {build}, " + fate.wording, {**fate.figures, **figures}
        else:
            is_change = check.limit in ("pulsation", "pressure_range")
            unit = "kPa" if is_change else "L" if check.limit == "cavity" else _UNITS[check.units]
            figures["reached"] = Figure(check.value, unit, "")
            wording = "{asked}: with {build} " + _REACHES.get(check.limit, "it comes to {reached}")
        return in_doubt(check, warning("guess_decides", "", wording, **figures)) if asked else self._with_build(check)

    def _with_build(self, check: Check) -> Check:
        if not check.build:
            return check
        return remarked(check, warning("as_built", "", AS_BUILT, build=self._in_words(check.build)))

    def checks(self) -> tuple[Check, ...]:
        """Each limit in its worst build. A limit that only a guess can break is not established.

        Guesses that break nothing change no figure, unless there are tolerances too.
        """
        usual = self._found[()][1]
        if not self.figures or self._usual.failure:
            return self._usual.checks
        stated, guesses = ([each for each in self.figures if bool(each.question) is kind] for kind in (False, True))
        if any(check.verdict == "broken" for check in usual.values()):  # no guess can make that worse
            guesses = []
        worst = self._search([*stated, *guesses]) if stated or guesses else list(usual.values())
        if stated and guesses and not self._variant.scenarios:  # for the duty, which no tolerance has a say in
            worst = worst_of(worst, (each for each in self._search(guesses) if not each.holds))
        if not self._variant.explains:
            return self._with_usual_margins(worst)
        guessed = {each.name for each in guesses}
        is_open = any(not each.holds and guessed.intersection(dict(each.build)) for each in worst)
        certain = by_limit(self._search(stated)) if stated and is_open else usual
        found = []
        for check in worst:
            own = certain.get(key := key_of(check))
            if not check.holds and guessed.intersection(dict(check.build)):
                check = self._with_build(own) if own and not own.holds else self._undecided(check)
            else:
                check = self._with_build(check) if stated or not check.holds else usual.get(key, check)
            found.append(check)
        return self._with_usual_margins(found)

    def _with_usual_margins(self, checks: Iterable[Check]) -> tuple[Check, ...]:
        usual = self._found[()][1]
        return tuple(
            replace(each, usual_margin=usual[key_of(each)].margin) if each.build and key_of(each) in usual else each
            for each in checks
        )


def margin_taken(variant: Variant, check: Check) -> dict[str, float]:
    """By figure: the margin that the check would gain if that one had its usual value, in the check's units."""

    def margin(build: Build) -> float:
        try:
            judged = last_outcome(
                variant._replace(build=build, rigour=FINE, positions=[check.position] if check.position else None)
            )
        except SolverError:
            return check.margin
        return by_limit(judged.checks).get(key_of(check), check).margin

    least = margin(check.build)
    return {one[0]: max(margin(tuple(each for each in check.build if each != one)) - least, 0.0) for one in check.build}
