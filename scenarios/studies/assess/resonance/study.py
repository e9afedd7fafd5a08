"""The frequency response of a case in normal running, with and without its dampers and air vessels."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from devices.cushions.housing import Housing
from network.declare.table import Array
from network.errors import InputError, unknown
from network.node import is_reservoir
from network.notes import Figure, Note, warning
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.evaluate import Progress, steady_outcome, warnings_in
from scenarios.evaluation.trial import Variant
from scenarios.studies.analysis import Study
from scenarios.studies.assess.resonance.keys import Resonance
from transient.frequency import response
from transient.model import Model
from transient.simulation import round_trip
from transient.start import steady_state

_PER_MODE, _FEWEST, _MOST = 16, 600, 6000  # frequencies
_MOST_HARMONICS, _MOST_PEAKS = 6, 200
_NEAR = 0.1  # of a frequency: about how well a wave speed is known
_PROMINENT = 1.2  # times the dips on both sides


class FrequencyResponse(NamedTuple):
    """The last dimension is the node's."""

    response: Array  # complex, in Pa for each m³/s
    resonances: Array  # Hz
    at_harmonics: Array  # amplitudes, in Pa


def _places(model: Model, keys: Resonance) -> tuple[str, tuple[str, ...]]:
    network, place = model.network, ("resonance", "source")
    if keys.source is None and len(model.cycles) != 1:
        choices = f"one of {', '.join(model.cycles)}" if model.cycles else "the node at which the flow oscillates"
        raise InputError(f"this key is required: give {choices}", place)
    source = keys.source or next(iter(model.cycles))
    if source in model.devices and source not in model.cycles:
        raise InputError("must be a displacement pump or a node", place)
    if source not in model.devices and source not in network.nodes:
        raise InputError(unknown("displacement pump or node", source, [*model.cycles, *network.nodes]), place)
    for index, node in enumerate(keys.nodes):
        if node not in network.nodes:
            raise InputError(unknown("node", node, network.nodes), ("resonance", "nodes", index))
    own = network.links[source][::-1] if source in model.devices else (source,)
    if not (free := tuple(node for node in own if not is_reservoir(network.nodes[node]))):
        raise InputError("its pressure is fixed, so its flow shakes nothing", place)
    return source, keys.nodes or free


def _peaks(sizes: Array) -> np.ndarray:
    from scipy.signal import find_peaks

    found = (find_peaks(np.log(each + 1e-300), prominence=np.log(_PROMINENT))[0] for each in sizes.T)
    peaks = np.unique(np.concatenate(list(found)))
    return peaks[np.diff(peaks, prepend=-9) > 1][:_MOST_PEAKS]  # two nodes may see one resonance a sample apart


def _frequencies(least: float, most: float, spacing: float) -> tuple[Array, float]:
    """In even ratios at first and then in even steps, with that step. `spacing` is that of the line's modes."""
    even = np.linspace(least, most, int(np.clip(_PER_MODE * (most - least) / spacing, _FEWEST, _MOST)))
    ratios, step = np.geomspace(least, most, _FEWEST), float(even[1] - even[0])
    ratios = ratios[: np.searchsorted(np.diff(ratios), step) + 1]
    return np.append(ratios, even[even > ratios[-1] + step / 2]), step


class ResonanceStudy(Study):
    """`flows` are the amplitudes of the source's `harmonics`. The `states` are as installed and without dampers."""

    name = "resonance"

    def __init__(self, case: CaseSpec, progress: Progress | None) -> None:
        self._model, keys = model_of(case), case.resonance or Resonance()
        (self.source, self.nodes), self._steady = _places(self._model, keys), steady_state(self._model)
        for pipe in self._steady.part_full:
            raise InputError(f"'{pipe}' runs part full, and the frequency response needs full pipes")
        cycle = self._model.cycles.get(self.source)
        harmonics, flows = cycle.harmonics() if cycle else (np.zeros(0), np.zeros(0))
        self.harmonics, self.flows = harmonics[:_MOST_HARMONICS], flows[:_MOST_HARMONICS]
        spacing = 1 / round_trip(self._steady)
        top = 1.3 * self.harmonics[-1] if harmonics.size else 10 * spacing
        least, most = keys.frequencies or (min([spacing, *harmonics[:1]]) / 50, max(top, 2 * spacing))
        self.frequencies, step = _frequencies(least, most, spacing)
        self._shows_every_resonance = step < spacing / 4
        amplitude = keys.amplitude or float(self.flows.max(initial=0.0))
        self.dampers = tuple(name for name, device in self._model.devices.items() if isinstance(device, Housing))
        self.states = {"installed": self._curves(amplitude, ())}
        if self.dampers:
            self.states["without_dampers"] = self._curves(amplitude, self.dampers)
        if progress:
            progress("pulsation", 0.5)
        self._running = steady_outcome(case)
        self.checks = [(None, check) for check in self._running.checks]
        self.answered = [Variant(case, scenarios={})]

    def _curves(self, amplitude: float, without: Collection[str]) -> FrequencyResponse:
        def solved(at: Array, flow: Array | float = amplitude) -> Array:
            if not at.size:
                return np.zeros((0, len(self.nodes)))
            columns = [self._steady.node_index[node] for node in self.nodes]
            return response(self._model, self._steady, self.source, at, flow, without)[:, columns]

        found = solved(self.frequencies)
        peaks = _peaks(np.abs(found))
        near = np.linspace(self.frequencies[peaks - 1], self.frequencies[peaks + 1], 41).T
        heights = np.abs(solved(near.ravel())).max(axis=1, initial=0.0).reshape(near.shape)
        resonances = near[np.arange(len(near)), heights.argmax(axis=1)]
        return FrequencyResponse(found, resonances, np.abs(solved(self.harmonics, self.flows)) * self.flows[:, None])

    def warnings(self) -> Iterator[Note]:
        yield from warnings_in(self._running.result)
        gains, resonances, at_harmonics = self.states["installed"]
        sizes, worst = at_harmonics.max(axis=1, initial=0.0), np.abs(gains).max(axis=1)
        for harmonic, flow, size in zip(self.harmonics.tolist(), self.flows.tolist(), sizes.tolist(), strict=True):
            near = resonances[np.abs(resonances / harmonic - 1) < _NEAR]
            if not near.size:
                continue
            if size > sizes.max() / 4 or flow * np.interp(near, self.frequencies, worst).max() > sizes.max():
                wording = "its harmonic at {harmonic} is near the resonance at {resonance}; "
                wording += "try other wave speeds and pump speeds"
                own, nearest = Figure(harmonic, "Hz"), Figure(float(near[np.abs(near - harmonic).argmin()]), "Hz")
                yield warning("near_resonance", self.source, wording, harmonic=own, resonance=nearest)
        if not self._shows_every_resonance:
            wording = "the line has more resonances in this range than can be shown; "
            yield warning("resonances_not_resolved", "", wording + "give a narrower one in `frequencies`")

    def figures(self) -> dict[str, Any]:
        found = {"source": self.source, "harmonics": self.harmonics.tolist(), "flows": self.flows.tolist()}
        for state, curves in self.states.items():
            amplitudes = dict(zip(self.nodes, curves.at_harmonics.T.tolist(), strict=True))
            found[state] = {"resonances": curves.resonances.tolist(), "amplitudes": amplitudes}
        return found

    def dataset(self) -> xr.Dataset:
        found, over = np.array([each.response for each in self.states.values()]), ("state", "frequency", "node")
        variables = {
            "impedance": (over, np.abs(found), {"units": "Pa s/m3"}),
            "phase": (over, np.angle(found), {"units": "rad"}),
        }
        labels = {"state": list(self.states), "node": list(self.nodes)}
        return xr.Dataset(variables, {**labels, "frequency": ("frequency", self.frequencies, {"units": "Hz"})})
