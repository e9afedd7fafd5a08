"""The places along a pipe or a line that suit an air valve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from devices.tanks.air_valve import AirValve
from network.declare.table import Array
from network.node import is_reservoir
from scenarios.evaluation.check import Check
from transient.model import Model
from transient.results.sheet import Sheet

APART = 50.0  # m; two valves that are nearer do the work of one
_CLEAR = 10.0  # m from a station or a tank
_LEAST_HUMP = 0.5  # m; a pipe does not follow less of the ground, and under a bore no air could block it
_SPAN = 100.0  # m to each side, over which a change of slope is told from the survey's noise


@dataclass(frozen=True, eq=False)
class Profile:
    """Of one declared pipe, or with no `pipe` of the line. `steady` is of the `model`."""

    pipe: str | None
    model: Model
    steady: Sheet

    @cached_property
    def pieces(self) -> tuple[str, ...]:
        return self.model.added.pieces_of(self.pipe) if self.pipe else self.model.line_pipes

    @cached_property
    def bore(self) -> float:
        return max(self.model.network.pipes[each].diameter or 0.0 for each in self.pieces)

    def _along(self, pipes: tuple[str, ...]) -> tuple[Array, Array]:
        own = np.isin(self.steady["pipe"], pipes)
        chainage, first = np.unique(self.steady["chainage"][own], return_index=True)
        return chainage, self.steady["elevation"][own][first]

    @cached_property
    def points(self) -> tuple[Array, Array]:
        """Chainages and elevations."""
        return self._along(self.pieces)

    @cached_property
    def joints(self) -> list[tuple[float, str]]:
        """The chainage and the node of each end of each piece."""
        links = self.model.network.links
        return [end for each in self.pieces for end in zip(self._along((each,))[0][[0, -1]], links[each], strict=True)]

    @cached_property
    def vented(self) -> list[float]:
        """Where the case has air valves of its own."""
        nodes = {device.at for device in self.model.devices.values() if isinstance(device, AirValve)}
        return [at for at, node in self.joints if node in nodes]

    def _beyond(self, node: str) -> float:
        """How low the other pipes at this end fall before they rise above it; the shallowest of them."""
        network, lows = self.model.network, []
        for name in (name for name in network.pipes if name not in self.pieces and node in network.links[name]):
            heights = self._along((name,))[1][:: 1 if network.links[name][0] == node else -1]
            lows.append(heights[np.maximum.accumulate(heights) <= heights[0]].min())
        return float(max(lows)) if lows and not is_reservoir(network.nodes[node]) else np.inf

    def summits(self) -> list[float]:
        """Those without a valve, where air gathers whatever the transients."""
        from scipy.signal import find_peaks

        chainage, elevation = self.points
        before, after = (self._beyond(self.joints[end][1]) for end in (0, -1))
        peaks, _ = find_peaks([before, *elevation, after], prominence=max(self.bore, _LEAST_HUMP))
        kept: list[float] = []
        for at in chainage[sorted(peaks - 1, key=lambda peak: -elevation[peak])].tolist():
            kept += [at] * self._is_free(at, kept)
        return sorted(kept)

    @cached_property
    def knees(self) -> Array:
        """Where a rise eases or a fall steepens."""
        from scipy.signal import find_peaks

        chainage, elevation = self.points
        bulge = elevation - np.mean([np.interp(chainage + way, *self.points) for way in (-_SPAN, _SPAN)], axis=0)
        return np.asarray(chainage[find_peaks(np.append(0.0, bulge), height=_LEAST_HUMP / 2)[0] - 1])

    def _is_free(self, at: float, taken: list[float]) -> bool:
        return all(abs(at - other) >= APART for other in (*taken, *self.vented))

    def piece_at(self, chainage: float) -> str:
        return next((each for each in self.pieces if chainage < self._along((each,))[0][-1]), self.pieces[-1])

    def site_for(self, check: Check, taken: list[float], step: float) -> float | None:
        """To cure this low pressure: a change of slope nearby, or else its own place as a multiple of the `step`.

        A wave is deepest just before it reaches a valve, so the site keeps well away from the valves on each side.
        """
        if check.chainage is None or check.place not in self.pieces:
            return None
        start, end = self._along(self.pieces if self.pipe else (check.place,))[0][[0, -1]].tolist()
        low, valves = check.chainage, [at for at in (*taken, *self.vented) if start <= at <= end]
        before = max((at for at in valves if at <= low), default=start)
        after = min((at for at in valves if at > low), default=end)
        gap, clear = after - before, _CLEAR + step / 2
        first, last = (gap / 3 if at in valves else clear for at in (before, after))
        own = round(min(max(low, before + first), after - last) / step) * step
        knees = (at for at in self.knees.tolist() if abs(at - low) <= gap / 4)
        sites = (at for at in (*sorted(knees, key=lambda at: abs(at - low)), own) if before < at < after)
        return next((at for at in sites if self._is_free(at, taken)), None)
