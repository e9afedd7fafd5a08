"""Watch a simulation that has no set end: how its extremes grow, and what its histories come to on average."""

import math
from typing import Any

import numpy as np

from network.compiled import entry
from network.declare.table import Array
from network.solver.port import NOWHERE
from transient.delivery import Delivery
from transient.extremes import LEAST_SWING
from transient.logic.review import last_order_ends
from transient.outlook import HORIZON, LOOKS, Outlook
from transient.simulation import RINGING, GivesUp, Simulation

GROWTH = 0.003  # of the swing, or of a volume: what is left to come when it has stopped growing
DRIFT = 0.02  # of the swing, or of a volume: what the present trend may add by then, in what has settled
_FILLING = 0.01  # of the greatest flow
_TRICKLE = 1e-3  # kg
_MOST_LOOKS = 600
_HARD_SLAM = 2e4  # Pa; a coarse grid shows a softer one well enough
_RING_VALUES = 1 << 16


@entry
def _add_up(rows: Any, taken: int, count: int, start: Any, total: Any, moments: Any) -> None:
    """Add rows to their `total` under a Hann window of `count`, and the first columns' rises and their squares."""
    for index in range(len(rows)):
        row, weight = rows[index], math.sin(math.pi * (taken + index + 0.5) / count) ** 2
        for column in range(len(row)):
            total[column] += weight * row[column]
        for column in range(moments.shape[1]):
            moments[0, column] += row[column] - start[column]
            moments[1, column] += (row[column] - start[column]) ** 2


@entry
def _move_crests(moments: Any, count: int, watched: Any, crests: Any, is_ringing: bool) -> float:
    """To those of a sine wave with each node's mean and energy, upwards and downwards. Gives their greatest rise.

    Once the ringing is over, they only rise.
    """
    rise = 0.0
    for node in range(len(watched)):
        mean = moments[0, node] / count
        amplitude = math.sqrt(2 * max(moments[1, node] / count - mean**2, 0.0))
        for side, crest in enumerate((amplitude + mean, (amplitude - mean) * watched[node])):
            rise = max(rise, crest - crests[side, node])
            crests[side, node] = crest if is_ringing else max(crest, crests[side, node])
    return rise


class Watch:
    """Takes a simulation on, window by window, and looks at it several times in each."""

    def __init__(self, simulation: Simulation, gives_up: GivesUp | None = None) -> None:
        self.simulation, self._recorders, self._gives_up = simulation, simulation.ring(_RING_VALUES), gives_up
        simulation.advance(self._recorders, 0)
        self._first, self.times = self._recorders.histories.rows[0].copy(), [0.0]
        self.means = self._first
        """Of each history in the last window. Oscillations barely move a mean under a Hann window."""
        self.busy_until = last_order_ends(simulation.logic)
        self.outlook, self._stirred, self._actors, self._actions = Outlook(simulation), 0.0, 0, 0
        # Between a pump and its shut check valve the pressure creeps down to the suction's for as long as it spins.
        model, ports, index = simulation.transient.model, simulation.nodal.ports, simulation.nodal.port_index
        piped = {node for pipe in model.network.pipes for node in model.network.links[pipe]}
        nodes, judged = model.network.nodes.items(), piped | model.customers
        self.watched = np.array([name in judged or node.min_pressure is not None for name, node in nodes])
        self._start = self._extremes = self._look_at_extremes()
        self._crests, self._pipes = np.zeros((2, len(nodes))), len(model.network.pipes)
        self._grown = [np.zeros(len(self._start), np.float32)]  # by each of the times

        beside = {
            name: each.traits for name, each in model.behaviours.items() if ports["target"][index[name]] == NOWHERE
        }
        self._stores = [index[name] for name, traits in beside.items() if traits.limits]
        self._must_end = {name: index[name] for name, traits in beside.items() if traits.lasting_flow}
        self._passed = [ports["passed"].copy()]
        self._length, self._devices = 0.0, [index[name] for name in model.devices]  # the first is of the last window
        self.was_unmoved = True
        """Whether no control acted, and no pump or valve was moved, in the last window."""
        self.delivery = Delivery(simulation)
        self.void_moves, self.void_moved_until = 0, 0.0  # the first is the sign of its change in the last window
        self.void_shrank_until, self.closed_at, self._slams = 0.0, 0.0, self._greatest_slams()
        """`closed_at` is when an air valve last slammed harder than before, or the last pocket of vapour closed."""

    @property
    def time(self) -> float:
        return self.times[-1]

    @property
    def swing(self) -> float:
        return max(float((self._extremes - self._start)[: -self._pipes].max()), LEAST_SWING)

    def growth(self) -> tuple[Array, Array]:
        """How far any extreme has grown since each of the `times`; and the same for what short pipes may hide."""
        since = self._grown[-1] - np.array(self._grown)
        return since.max(axis=1).astype(float), since[:, -self._pipes :].max(axis=1)

    @property
    def is_grown(self) -> bool:
        """Whether no extreme has grown in the last two windows."""
        earlier = self._grown[max(len(self._grown) - 2 * LOOKS - 1, 0)]
        return bool((self._grown[-1] - earlier).max() < GROWTH * self.swing)

    def passed_by(self, ports: list[int]) -> float:
        """When these had passed nearly all that they have."""
        passed = np.array(self._passed)[:, ports]
        return self.times[int(np.argmax((passed >= (1 - GROWTH) * passed[-1]).all(axis=1)))]

    def _look_at_extremes(self) -> Array:
        """Each with the sign that makes it grow."""
        points, junctions = self.simulation.extremes(), self.simulation.nodal.junctions
        at_nodes = junctions["high"], -junctions["low"] * self.watched
        return np.concatenate([points.high, -points.low, *at_nodes, self.simulation.unresolved()])

    def _look(self, moments: Array, count: int) -> None:
        """Once the ringing would have died away, the extremes grow only as far as a sine wave at some node does.

        That has the node's mean and its energy, which a trend or an unstable control raises but beating does not.
        """
        simulation, before, self._extremes = self.simulation, self._extremes, self._look_at_extremes()
        rises = self._extremes - before
        if (actors := np.count_nonzero(simulation.log.counts)) > self._actors:  # one has acted for the first time
            self._actors, self._stirred = int(actors), simulation.time
        if (actions := simulation.log.counts.sum()) > self._actions:
            self._actions, self.busy_until = actions, last_order_ends(simulation.logic)
        self.outlook.look()
        is_ringing = self.time < max(self._stirred, self.busy_until) + RINGING * simulation.transient.period
        most = 2 * _move_crests(moments, count, self.watched, self._crests, bool(is_ringing))
        if not is_ringing:
            rises[: -self._pipes] = np.minimum(rises[: -self._pipes], most)
        self.times.append(simulation.time)
        self._grown.append(self._grown[-1] + rises.astype(np.float32))
        self._passed.append(simulation.nodal.ports["passed"].copy())

    def _follow_void(self, voids: list[tuple[float, float]]) -> None:
        """From times and volumes in this window. A pocket that shrinks may collapse, however slowly it does."""
        assert self.simulation.pockets is not None
        steady, ((start, first), *_, (before, last), (now, void)) = self.simulation.transient.steady, [voids[0], *voids]
        states = steady, steady.normal_running()
        flow = max(np.abs(each.ports["flow"] / each.ports["density"]).max() for each in states)

        def moves_from(volume: float, time: float) -> bool:
            return bool(abs(void - volume) > max(_FILLING * flow * (now - time), GROWTH * void))

        self.delivery.look()
        falls_steadily = bool((np.diff([each for _, each in voids]) < 0).all()) and first - void > GROWTH * void
        # Beside a far greater flow that leaves the line, it can neither strike nor pack it.
        falls_steadily &= first - void > _FILLING * self.delivery.volume_since(start) or self.delivery.recovers(start)
        self.void_moves = int(np.sign(void - first)) * (falls_steadily or moves_from(first, start)) * (void > 0)
        if self.simulation.pockets.sites["starved_for"].any():  # it is past judging
            self.void_moves = 0
        elif moves_from(last, before) or void == 0 < last:
            self._stirred = now
            self.void_moved_until = now if self.void_moves else self.void_moved_until
            self.void_shrank_until = now if self.void_moves < 0 else self.void_shrank_until
        had_vapour = self.simulation.pockets.sites["cavity_max"].any()
        slams, self._slams = self._slams, self._greatest_slams()
        if (self._slams > np.maximum(slams, _HARD_SLAM)).any() or (void == 0 < last and had_vapour):
            self.closed_at = now

    def _greatest_slams(self) -> Array:
        """Of each air valve so far, in Pa."""
        nodal = self.simulation.nodal
        vents = ((vent.record[0], nodal.ports["density"][port]) for port, vent in nodal.air_vents.items())
        return np.array([me["closing_flow"] * density * me["impedance"] for me, density in vents])

    def _last_moves(self) -> Array:
        """The mass that passed each port between the looks of the last window."""
        return np.diff(self._passed[-LOOKS - 1 :], axis=0)

    def is_filling(self) -> bool:
        """Whether a tank or a vessel took or gave much in the last window."""
        if not self._stores:
            return False
        steady, ports = self.simulation.transient.steady, self.simulation.nodal.ports
        greatest = max(np.abs(steady.ports["flow"]).max(), np.abs(ports["flow"]).max())
        least = _FILLING * greatest + self.swing * GROWTH / steady.impedance
        return bool((np.abs(self._last_moves().sum(axis=0))[self._stores] > least * self._length).any())

    def lasting(self) -> dict[str, float]:
        """The volume flows that have to end, but went on through the last window."""
        if not self._must_end:
            return {}
        moves, densities = self._last_moves(), self.simulation.nodal.ports["density"]
        is_one_way = (moves >= 0).all(axis=0) | (moves <= 0).all(axis=0)
        latest = np.abs(moves[LOOKS // 2 :].sum(axis=0)) * 2 / self._length
        lasts = is_one_way & (latest * HORIZON > DRIFT * np.abs(self._passed[-1]) + _TRICKLE)
        return {name: latest[at] / densities[at] for name, at in self._must_end.items() if lasts[at]}

    def window(self, length: float) -> None:
        simulation, rows, void = self.simulation, self._recorders.histories.rows, self.simulation.pipes.field["void"]
        first, count = simulation.step, max(math.ceil(length / simulation.dt), LOOKS)
        ports = simulation.nodal.ports
        settings, acted = ports["setting"][self._devices], simulation.log.counts[len(ports) :].sum()
        total, voids = np.zeros(rows.shape[1]), [(self.time, float(void[0]))]
        for look in range(1, LOOKS + 1):
            moments, since = np.zeros((2, len(self.watched))), simulation.step
            while (before := simulation.step) < (last := first + count * look // LOOKS):
                simulation.advance(self._recorders, min(last, (before + 1) // len(rows) * len(rows) + len(rows) - 1))
                block = rows[(before + 1) % len(rows) :][: simulation.step - before]
                _add_up(block, before - first, count, self._first, total, moments)
            voids.append((simulation.time, float(void[0])))
            if simulation.pockets:
                self._follow_void(voids)
            self._look(moments, last - since)
            simulation.ask(self._gives_up)
        self.means, self.busy_until = total * 2 / count, last_order_ends(simulation.logic)
        self._length, moved = count * simulation.dt, np.abs(ports["setting"][self._devices] - settings)
        self.was_unmoved = bool(simulation.log.counts[len(ports) :].sum() == acted and (moved < DRIFT).all())
        if len(self.times) > _MOST_LOOKS:  # memory holds the growth of each extreme at each of them
            for each in (self.times, self._grown, self._passed):
                del each[1 : -2 * LOOKS - 1 : 2]
