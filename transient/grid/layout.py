"""Lay the grid over the pipes, and fill it with the steady state."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from network.declare.table import Array
from network.steady.state import SteadyState
from transient.grid import time_step
from transient.grid.part_full import StartingPockets, starting_pockets
from transient.grid.stretches import Stretches
from transient.grid.survey import SurveyPoints
from transient.grid.time_step import Resolution
from transient.grid.unsteady_terms import pack_unsteady_terms
from transient.loop.junctions import END
from transient.loop.lanes import MOST_LANES, aligned_copy, aligned_zeros, sparse_zeros
from transient.loop.march import Pipes
from transient.loop.spreading import diffusion_numbers
from transient.loop.stillness import nothing_still
from transient.loop.sweep import JOINT, PLATEAU, Chains, Points
from transient.loop.windows import DEEP, LONGEST_SPAN, SPAN, WIDEST_WINDOW
from transient.pockets.records import FIELD

_SHORT = 64  # reaches; such stretches are swept in chains
_CACHED_POINTS = 3000  # a smaller grid stays in the processor's cache without running ahead
_ROOM = 0.25  # of a reach
_UNFELT_FALL, _UNFELT_SHARE = 0.02, 0.01  # m, and of a pipe's length


class Grid:
    """Points are numbered through all pipes. Each pipe has its two ends among them, even when it is lumped."""

    steady_level: Array

    def __init__(self, steady: SteadyState, resolution: Resolution) -> None:
        self.steady, self.dt, self.conduits = steady, resolution.step, list(steady.conduits.values())
        travel_times, holds = np.array([(conduit.travel_time, conduit.yield_pressure) for conduit in self.conduits]).T
        self.fit = time_step.fit(travel_times, resolution, 1 + (holds > 0))  # a gel needs an interior point
        self.elastic, self.lumped = np.flatnonzero(self.fit.reaches), np.flatnonzero(self.fit.reaches == 0)
        self.spans = np.maximum(self.fit.reaches, 1)
        self.last = (self.spans + 1).cumsum() - 1
        self.first = self.last - self.spans
        self.size = int(self.last[-1]) + 1
        self.padded = self.size + -self.size % MOST_LANES + 2 * MOST_LANES
        self.ports = steady.ports[: len(self.conduits)]
        self.survey = SurveyPoints.as_if_full(steady)
        self.survey_position = self.position(self.survey.pipe, self.survey.fraction)
        self.pipe = np.repeat(np.arange(len(self.conduits)), self.spans + 1)
        self.stretches = Stretches(steady, self.fit.reaches, self.first)
        records, pipe = self.stretches.records, self.stretches.pipe
        records["stride"] = self.fit.stride[pipe]
        spreading = diffusion_numbers(travel_times, self.fit.stride * self.dt)
        records["spreading"] = np.where(holds > 0, 0.0, spreading)[pipe]  # a gel at rest can hold any pattern
        # Only between windows have all the points of a deep span taken the same step.
        records["spreads_from"] = np.where((self.fit.reaches > DEEP) & (self.fit.stride == 1), WIDEST_WINDOW, 1)[pipe]
        self._lay_steady_state()
        self.guarded, self.guarding = self._guards()
        self.floor = self._floors()
        self.start: StartingPockets | None = None
        self.volumes = np.array([conduit.area * conduit.length for conduit in self.conduits])
        self.rooms = self._rooms()
        records["room"] = self.rooms[pipe]
        if steady.part_full:
            self._lay_part_full()

    def _rooms(self) -> Array:
        """For each pipe, the mass of the largest cavity that stays at its point. A lumped one holds no pocket."""
        survey, pipes = self.survey, [(c.density * c.area, c.length, c.pipe.diameter) for c in self.conduits]
        (per_length, length, diameter), steepest = np.array(pipes).T, np.full(len(pipes), 0.01)
        within = np.flatnonzero(survey.pipe[1:] == survey.pipe[:-1])
        np.maximum.at(
            steepest, survey.pipe[within], np.abs(np.diff(survey.elevation)[within] / np.diff(survey.chainage)[within])
        )
        # A surface may move this far with no effect on the column's weight or length.
        unfelt = np.maximum(np.minimum(_UNFELT_FALL / steepest, _UNFELT_SHARE * length), diameter)
        return np.where(self.fit.reaches > 0, per_length * np.maximum(_ROOM * length / self.spans, unfelt), np.inf)

    def _lay_part_full(self) -> None:
        """Each column beyond a part-full stretch stands lower than the full pipe would."""
        vapour = np.interp(np.arange(self.size), self.survey_position, self.survey.vapour_pressure)
        self.start = starting_pockets(self.steady, self.first, self.fit.reaches, self.steady_level, self.floor, vapour)
        self.steady_level -= self.start.lowering
        self.survey = SurveyPoints.of(self.steady)
        self.survey_position = self.position(self.survey.pipe, self.survey.fraction)
        self.guarded, self.guarding = self._guards()

    def _lay_steady_state(self) -> None:
        """Set P at each point; and of the reach after it, the impedance and the drive at both its ends."""
        stretches, records = self.stretches, self.stretches.records
        counts, gel = records["last"] - records["first"], records["yield_pressure"] > 0
        along = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
        points, loss = along + records["first"].repeat(counts), stretches.loss / stretches.carriers
        # Friction in the first and the second half of each reach.
        early, late = np.zeros(self.size), np.zeros(self.size)
        early[points] = late[points] = (loss / 2).repeat(counts)
        early[records["first"][gel]] = late[records["last"][gel] - 1] = 0.0
        lost = stretches.loss.cumsum() - stretches.loss
        lost -= lost[stretches.opens][stretches.opens.cumsum() - 1]  # before each stretch, within its pipe
        start = self.steady.nodes["pressure"][self.ports["source"]]
        self.steady_level = start[self.pipe]
        steps = np.maximum(along - (gel / 2).repeat(counts), 0.0)
        self.steady_level[points] -= lost.repeat(counts) + loss.repeat(counts) * steps
        self.steady_level[records["last"][stretches.closes]] -= (lost + stretches.loss)[stretches.closes]
        self.impedance = np.array([conduit.impedance for conduit in self.conduits])[self.pipe]
        self.impedance[points] = records["impedance"].repeat(counts)
        surge = self.impedance * self.ports["flow"][self.pipe]
        self._drives = surge + early, surge + late

    def position(self, pipe: np.ndarray, fraction: Array) -> Array:
        """Places along pipes, as fractional point numbers."""
        return self.first[pipe] + fraction * self.spans[pipe]

    def locate(self, places: Collection[tuple[str, float]]) -> tuple[np.ndarray, Array]:
        """The pipe's number and the position of each pipe's name and distance."""
        conduits, pipes = self.steady.conduits, np.array([self.steady.port_index[pipe] for pipe, _ in places], np.int64)
        fractions = [np.interp(at, conduits[pipe].distance, conduits[pipe].travel_fraction) for pipe, at in places]
        return pipes, self.position(pipes, np.array(fractions))

    def _guards(self) -> tuple[np.ndarray, np.ndarray]:
        """The survey points within pipes, and for each the nearest interior grid point, which cavitates for it."""
        pipe, fraction = self.survey.pipe, self.survey.fraction
        guarded = np.flatnonzero((fraction > 0) & (fraction < 1) & (self.spans[pipe] > 1))
        nearest = np.rint(self.survey_position[guarded]).astype(np.int64)
        return guarded, np.clip(nearest, self.first[pipe[guarded]] + 1, self.last[pipe[guarded]] - 1)

    def pack(self, watched: Array, unsteady_friction: bool) -> Pipes:
        """`watched` are the positions that are recorded in every step."""
        stretches, bins, (early, late) = aligned_copy(self.stretches.records), self.stretches.bins, self._drives
        sides = self.steady_level + np.roll(late, 1), self.steady_level - early
        if self.start:
            sides = sides[0] + self.start.from_before, sides[1] + self.start.from_after
        waves = np.zeros(2 * self.padded)
        waves[: self.size], waves[self.padded : self.padded + self.size] = sides
        entries, exits = self._admittances(early[stretches["first"]]), self._admittances(late[stretches["last"] - 1])
        before = np.flatnonzero(~self.stretches.closes)
        joints = np.zeros(len(before), JOINT)
        joints["before"], joints["upstream"], joints["downstream"] = before, exits[before], entries[before + 1]
        ends, gels = self._ends(waves, entries, exits), np.flatnonzero(stretches["yield_pressure"])
        points, network = self._points(), self.steady.network
        gas = network.fluid.free_gas * network.atmosphere
        unsteady = pack_unsteady_terms(
            self.conduits, self.stretches, (self.steady_level, points.floor), self.dt, unsteady_friction, gas
        )
        spans = self._spans(watched.astype(np.int64), set(unsteady.interiors["stretch"].tolist()))
        stretches["new"] = stretches["stride"]
        chains, still = self._chains(spans), nothing_still(len(stretches), ends, len(self.steady.nodes))
        return Pipes(
            self._rows(waves),
            points,
            spans,
            stretches,
            bins,
            chains,
            ends,
            joints,
            gels,
            unsteady,
            still,
            np.zeros(1, FIELD),
        )

    def _rows(self, waves: Array) -> Array:
        """The same waves in each row that a pipe uses. The rest are never touched, and so take no memory."""
        stride = self.fit.stride
        count = (int(stride.max()) + 1) * len(waves)
        is_sparse = stride.max() > 1 and self.size > _CACHED_POINTS
        rows = (sparse_zeros(count) if is_sparse else aligned_zeros(count, float)).reshape(-1, 2, self.padded)
        rows[:2] = waves.reshape(2, -1)
        for pipe in np.flatnonzero(stride > 1):
            own = slice(self.first[pipe], self.last[pipe] + 1)
            rows[2 : stride[pipe] + 1, :, own] = rows[0, :, own]
        return rows.reshape(len(rows), -1)

    def _admittances(self, drives: Array) -> Array:
        stretches = self.stretches.records
        return np.divide(stretches["flow"], drives, out=1 / stretches["impedance"], where=drives != 0)

    def _floors(self) -> Array:
        at_survey = self.survey.pressure - self.survey.vapour_pressure
        margin = np.interp(np.arange(self.size), self.survey_position, at_survey)
        np.minimum.at(margin, self.guarding, at_survey[self.guarded])
        return self.steady_level - margin

    def _points(self) -> Points:
        level = self.steady_level
        floor, high, low = map(aligned_copy, (self.floor, level + PLATEAU, np.maximum(level - PLATEAU, self.floor)))
        return Points(
            floor, high, low, *(aligned_zeros(self.size, kind) for kind in (np.int32, np.int32, float, float))
        )

    def _spans(self, cuts: np.ndarray, skipped: set[int]) -> np.ndarray:
        spans: list[tuple[int, int, int, int, bool, bool, bool]] = []
        records = self.stretches.records
        # Where most are short, a somewhat longer one would only break their chain.
        short = DEEP if 2 * np.count_nonzero(records["last"] - records["first"] < _SHORT) > len(records) else _SHORT
        chained = 0  # the stride of the stretch before, if that is short
        for stretch, (first, last, hold, stride) in enumerate(
            records[["first", "last", "yield_pressure", "stride"]].tolist()
        ):
            before, chained = chained, stride * (last - first < short and not hold and stretch not in skipped)
            if chained and before == chained:
                spans[-1] = spans[-1][0], last, stretch, 0, False, False, True
            elif chained:
                spans.append((first + 1, last, stretch, 0, False, False, False))
            elif stretch not in skipped:
                edges = [*range(first + 1, last, LONGEST_SPAN), last]
                if cuts.size:
                    edges = sorted({*edges, *cuts[(cuts > first) & (cuts < last)].tolist()})
                runs_ahead = not hold and stride == 1 and self.size > _CACHED_POINTS
                spans += [(a, b, stretch, 0, False, runs_ahead and b - a >= DEEP, False) for a, b in pairwise(edges)]
        return np.array([span for span in spans if span[1] > span[0]], SPAN)

    def _chains(self, spans: np.ndarray) -> Chains:
        if not spans["is_chain"].any():
            return Chains(*(aligned_zeros(0, kind) for kind in (np.int32, np.int32, float)))
        records, points = self.stretches.records, np.arange(self.size)
        stretch = np.searchsorted(records["last"], points, "right").clip(max=len(records) - 1).astype(np.int32)
        inside = (points > records["first"][stretch]) & (points < records["last"][stretch])
        first_bins = np.where(inside, records["first_bin"][stretch], len(self.stretches.bins) - 1).astype(np.int32)
        return Chains(stretch, aligned_copy(first_bins), aligned_copy(inside * records["scale"][stretch]))

    def _ends(self, waves: Array, entries: Array, exits: Array) -> np.ndarray:
        """The start and then the end of each elastic pipe."""
        ends, ports = np.zeros(2 * len(self.elastic), END), self.ports[self.elastic]
        starts, finishes, first, last = ends[0::2], ends[1::2], self.first[self.elastic], self.last[self.elastic]
        starts["node"], starts["arrive_at"], starts["leave_at"] = ports["source"], self.padded + first, first + 1
        finishes["node"], finishes["arrive_at"], finishes["leave_at"] = ports["target"], last, self.padded + last - 1
        starts["inflow"], finishes["inflow"], finishes["lift"] = -ports["flow"], ports["flow"], ports["lift"]
        starts["stretch"], finishes["stretch"] = map(np.flatnonzero, (self.stretches.opens, self.stretches.closes))
        starts["admittance"], finishes["admittance"] = entries[starts["stretch"]], exits[finishes["stretch"]]
        ends["delay"], ends["held"] = self.fit.delay[self.elastic].repeat(2), waves[ends["arrive_at"]]
        ends["weight"] = ports["weight"].repeat(2)
        return ends
