"""Follow a scenario until it has settled: when its extremes stop growing, and in what state it ends.

The steady solver cannot tell that state. It depends on which protections act on the way, and on how much liquid is
trapped behind the valves that shut.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from network.declare.table import Array
from transient.grid.time_step import Resolution
from transient.outlook import DAY, HORIZON
from transient.results.sheet import Sheet
from transient.simulation import GivesUp, Simulation, Transient
from transient.states import Phases, mean_state
from transient.trend import Trend
from transient.watch import DRIFT, GROWTH, Watch

QUIET_DURATION = 60.0  # s, of a scenario in which nothing happens
SPARE = 1.2  # times what is needed, for a duration
_POCKET_HORIZON = 7 * 86400.0  # s; a pocket that is closing must be followed to its collapse
_PATIENCE = 10  # windows over which a drift is extended; and how much sooner a coarser grid takes over what is slow
_MOST_WINDOWS = 2000  # while the events last
_FADED = 4  # cycles of a pulsation, once it has its full size


@dataclass(frozen=True, eq=False)
class Ending:
    whole: Sheet
    """The envelopes up to the end."""
    state: Sheet | None
    """Shaped as a steady result: the mean about which the system comes to rest. None if that was not waited for."""
    settled: bool
    drift: float
    """How far the pressures of that state may still move, in Pa."""
    means: dict[float, Array]
    """Of the nodes' pressures, in the window that ends at each time."""
    times: Array
    growth: Array
    """How far any extreme has still to grow after each of the `times`, in Pa."""
    least_duration: float
    """By which every order is carried out and its wave is back, and the reliefs and any pockets have shut."""
    abrupt_until: float
    """After this nothing happens that a grid could be too coarse for."""
    is_closing: bool
    """Whether a pocket was still shrinking at the end, so that its collapse is yet to come."""
    void_moved_until: float = 0.0
    void_shrank_until: float = 0.0
    time_to_full_flow: float | None = None
    awaits: str = ""
    """A control that had yet to act at the end."""
    is_cycling: bool = False
    """Whether controls go round in a cycle, as a wet well's do. The `state` is then the mean over it."""
    phases: tuple[Sheet, ...] = ()
    """Further states that last, each until a control ends it."""

    def growth_after(self, time: float) -> float:
        return float(self.growth[max(int(np.searchsorted(self.times, time, "right")) - 1, 0)])

    def duration(self, growth: float, least: float = 0.0) -> float:
        """A round one, after which no extreme grows by more than this, in Pa."""
        grown = self.times[np.argmax(self.growth <= growth)]
        needed = max(SPARE * grown, self.least_duration, least) or QUIET_DURATION
        unit = 10.0 ** (math.floor(math.log10(needed)) - 1)
        return float(f"{math.ceil(needed / unit) * unit:.3g}")


class Follower:
    """Follows a scenario for at `least` so long, until no extreme grows and no mean moves by over `calm` times as much.

    With no `calm`, the final state is not waited for. It does not end while a control is due to act, unless the
    controls are seen to go round in a cycle.
    """

    def __init__(
        self, transient: Transient, grid: Resolution, least: float, calm: float | None, gives_up: GivesUp | None = None
    ) -> None:
        self.terms, self._transient = (grid, least, calm), transient
        self._watch = watch = Watch(Simulation(transient.for_following(), grid), gives_up)
        self._trend, self._is_automatic = Trend(watch.simulation), transient.model.acts_unprompted
        self._phases = Phases(watch) if self._is_automatic and calm is not None else None
        # Where controls may act while the events last, short windows see the states between their actions.
        scheduled = watch.busy_until
        longest = max(transient.period, scheduled / _MOST_WINDOWS) if self._phases else math.inf
        while not watch.time or (watch.busy_until > watch.time and not watch.outlook.is_cycling):
            self._window(max(min(watch.busy_until - watch.time, longest), grid.step), watch.time < scheduled)
        self._since, self._busy_until, self._new_until = watch.time, watch.busy_until, watch.busy_until
        self._windows, self._horizon, self._means = 0, HORIZON, dict[float, Array]()

    def _window(self, length: float, is_scheduled: bool = False) -> None:
        self._watch.window(length)
        self._watch.outlook.count_rounds(is_scheduled)
        if self._phases:
            self._phases.look()

    def _go_on(self) -> float:
        """By one window, whose length it gives. Until a cycle is known, each of its phases has windows of its own."""
        watch, outlook, since = self._watch, self._watch.outlook, self._since
        begun, rounds = self._busy_until * (self._is_automatic and not outlook.is_cycling), outlook.rounds
        self._window(length := max(self._transient.period, (watch.time - max(since, begun)) / 2, begun - watch.time))
        self._windows, self._means[watch.time] = self._windows + 1, watch.means[: len(self._transient.steady.nodes)]
        if watch.busy_until > self._busy_until:  # a control has acted
            self._busy_until, self._windows = watch.busy_until, 0
            if min(rounds, outlook.rounds) < 2:  # the first cycle is not yet over
                self._new_until = watch.busy_until
            if self._is_automatic and not outlook.is_cycling:
                self._horizon = max(self._horizon, min(watch.busy_until - since, DAY) + HORIZON)
        if watch.void_moves and not outlook.is_cycling:
            self._horizon = max(self._horizon, min(2 * (watch.time - since + length), _POCKET_HORIZON))
        return length

    def follow(self, work: float) -> Ending:
        """It ends unsettled once it has taken the `work` in all, and can then go on with more."""
        (grid, least, calm), watch, since = self.terms, self._watch, self._since
        period, nodes = self._transient.period, len(self._transient.steady.nodes)
        affordable = work / watch.simulation.transient.work(grid, 1.0) + since * self._is_automatic
        # Python may be counting the cycles, or the time.
        counting = watch.outlook.given_duration if watch.simulation.scanner else 0.0
        while True:
            before, was_cycling, length = watch.means[:nodes], watch.outlook.is_cycling, self._go_on()
            left = max(since + self._horizon - watch.time, 0.0) / length  # in such windows
            self._trend.look(left)
            changes, swing = np.abs(watch.means[:nodes] - before), watch.swing
            is_grown = watch.is_grown and not watch.void_moves and watch.time >= least
            is_still = calm is None or (
                changes.max() < calm * GROWTH * swing
                and changes[watch.watched].max() * left < DRIFT * swing
                and not (watch.is_filling() or watch.lasting() or self._trend.beyond)
            )
            settled = (is_grown and is_still) or not left
            is_late = watch.time > affordable / (_PATIENCE if is_grown and calm == 1 else 1)
            is_over = self._windows >= 2 and self._busy_until < watch.time and (settled or is_late)
            if was_cycling and watch.outlook.is_cycling:  # it will never be still
                is_over = settled = watch.time >= counting and (not left or watch.time > affordable)
            if not (is_over or watch.time > max(2 * (since + self._horizon + period), counting)):
                continue
            if not (awaits := watch.outlook.awaited(since, self._busy_until)) or watch.time > affordable:
                drift = float(changes.max()) * (1.0 if settled else min(max(left, 1.0), _PATIENCE))
                return self._ending(settled and not awaits, drift, awaits, with_state=calm is not None)
            self._horizon = max(self._horizon, watch.time - since + length)

    def _ending(self, settled: bool, drift: float, awaits: str, with_state: bool) -> Ending:
        """Of a cycle, a run needs only the first round."""
        transient, watch, simulation = self._transient, self._watch, self._watch.simulation
        whole, (growth, jolts), lasting = simulation.brief(), watch.growth(), watch.lasting()
        is_cycling = watch.outlook.is_cycling
        busy_until, last = (self._new_until,) * 2 if is_cycling else (self._busy_until, math.inf)
        ordered = busy_until + transient.period / 2 if transient.scenario.events or busy_until else 0.0
        reliefs = [simulation.nodal.port_index[name] for name in whole.get("relief", ()) if name not in lasting]
        pulsing = ((each.fade_in + _FADED) * each.period for each in simulation.cycles())
        closed = min(watch.closed_at, watch.void_moved_until)
        return Ending(
            whole=whole,
            state=self._trend.added_to(mean_state(watch)) if with_state else None,
            settled=settled,
            drift=0.0 if is_cycling else drift,
            means=dict(self._means),
            times=np.array(watch.times),
            growth=growth,
            least_duration=max(ordered, min(max(watch.passed_by(reliefs), closed), last), *pulsing),
            abrupt_until=max(ordered, watch.times[int(np.argmax(jolts <= GROWTH * watch.swing))]),
            is_closing=watch.void_moves < 0 and not is_cycling,
            void_moved_until=min(watch.void_moved_until, last),
            void_shrank_until=min(watch.void_shrank_until, last),
            time_to_full_flow=watch.delivery.time_to_full_flow(),
            awaits=awaits,
            is_cycling=is_cycling,
            phases=self._phases.states() if self._phases else (),
        )


def joined(early: Ending, late: Ending) -> Ending:
    """A finer run that did not settle in time, and a coarser one that goes on from there."""
    end = float(early.times[-1])
    after, rest = late.times > end, late.growth_after(end)
    last = max(early.means)  # before the end, if `early` was itself joined to a run that was over sooner
    mismatch = np.abs(late.means[min(late.means, key=lambda time: abs(time - last))] - early.means[last]).max()
    return replace(
        late,
        phases=early.phases + late.phases,
        drift=late.drift + float(mismatch) * (not late.is_cycling),
        times=np.append(early.times, late.times[after]),
        growth=np.append(early.growth + rest, late.growth[after]),
    )
