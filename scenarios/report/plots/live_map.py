"""The data of the map that `assets/map.js` draws: the user's own elements, and a view for each scenario."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np

from network.equipment import ends
from scenarios.declare.display import Unit
from scenarios.evaluation.check import NODE_LIMITS, Element
from scenarios.evaluation.places import (
    ELSEWHERE,
    FINAL,
    SIGNS,
    STEADY,
    TRANSIENT,
    Places,
    RunPlaces,
    most_extreme,
    places_in,
)
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.layout import MapLayout
from scenarios.report.names import chainage_renamer
from scenarios.report.path import names_of
from scenarios.report.plots.network_map import colours_of
from scenarios.report.verdict import governing, shown_for, title_of
from transient.model import Model

_ACROSS = 100_000  # steps of a coordinate
_MOST_VIEWED, _LEAST_VIEWS = 25_000, 12  # elements in all views together, at some 25 bytes each; scenarios
_SHADES = 24
_UNTIMED = STEADY, FINAL, ELSEWHERE  # they stand in place of a time, as −1, −2 and −3


def element_for(model: Model, element: Element) -> Element:
    """The user's own node or link that stands on the map for this one."""
    kind, name = element
    if kind == "link" and name in model.devices and name not in model.network.links:
        kind, name = "node", ends(model.devices[name])["at"]
    if kind == "node":
        return ("link", model.added.nodes[name].owner) if name in model.added.nodes else (kind, name)
    return kind, model.added.owner_of(name)


def _numbers(values: Iterable[float], unit: Unit) -> list[float | None]:
    """Rounded as the tables are."""
    return [None if math.isnan(each) else float(unit.number(each)) for each in values]


class _Map:
    def __init__(self, run: RunResults, layout: MapLayout) -> None:
        self._layout, self._shown, self._model = layout, shown_for(run), shown_model(run)
        self._rename = chainage_renamer(run)
        steady, added = run.steady.result, self._model.added
        is_source = dict(zip(layout.nodes, steady["node_is_reservoir"].values.tolist(), strict=True))
        is_source |= {each.owner: True for each in added.links.values() if each.kind == "tank"}
        is_customer = places_in(run).nodes["is_customer"].to_dict()
        self.nodes = {
            name: "Reservoir or tank" if is_source[name] else "Customer's junction" if is_customer[name] else "Junction"
            for name in layout.nodes
            if name not in added.nodes
        }
        kinds = {each.owner: each.kind for name, each in added.links.items() if name in layout.links}
        kinds |= dict(zip(layout.links, names_of(steady, "link_type"), strict=True))
        self.links = {name: kinds[name].replace("_", " ").capitalize() for name in map(added.owner_of, layout.links)}
        elements = [*(("node", name) for name in self.nodes), *(("link", name) for name in self.links)]
        self._numbers = {element: number for number, element in enumerate(elements)}

    def plan(self) -> dict[str, Any]:
        layout, model = self._layout, self._model
        places = layout.places - layout.places.min(axis=0)
        places = np.rint(places * _ACROSS / places.max()).astype(int)
        kinds = [*self.nodes.values(), *self.links.values()]
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        owners = [self._numbers[element_for(model, ("link", name))] for name in layout.links]
        fitted: dict[int, list[str]] = {}
        for name in (name for name in model.devices if name not in layout.links and name not in model.added.links):
            fitted.setdefault(self._numbers[element_for(model, ("link", name))], []).append(name)
        return {
            "names": list(map(self._rename, [*self.nodes, *self.links])),
            "kinds": list(numbers),
            "kind": [numbers[each] for each in kinds],
            "fitted": fitted,
            "places": places[[layout.nodes[name] for name in self.nodes]].tolist(),
            "lines": np.column_stack([owners, places[layout.ends].reshape(-1, 4)]).tolist(),
        }

    def _failures(self, places: Places | RunPlaces) -> dict[str, Any]:
        """Each as its element, its limit, how far it is broken, for how long (−1 for good), and whether for longer."""
        limits, rows, shown = dict[tuple[str, bool], int](), dict[tuple[int, int], list[Any]](), self._shown
        times = places.nodes["time_below"].replace(math.inf, -1.0).to_dict()
        is_longer = places.nodes["still_below"].astype(int).to_dict()
        for element, failures in places.failures.items():
            for check, margin in failures:
                limit = limits.setdefault((title_of(check.limit, shown), check.established), len(limits))
                figures = _numbers([-margin if check.units == "Pa" and margin < 0 else math.nan], shown.difference)
                if check.limit in NODE_LIMITS and (node := element[1]) in times:
                    figures += [*_numbers([times[node]], shown.time), is_longer[node]]
                if (at := self._numbers.get(element_for(self._model, element))) is not None:
                    rows.setdefault((at, limit), figures)
        return {"limits": list(limits), "failures": [[*key, *figures] for key, figures in rows.items()]}

    def view(
        self, title: str, places: Places | RunPlaces, is_whole: bool, scenarios: Sequence[str] = ()
    ) -> dict[str, Any]:
        """A node's extreme is `at` a time, and a pipe's at a chainage. With `scenarios`, it is `in` one of them."""
        shown, nodes = self._shown, places.nodes.reindex(list(self.nodes))
        pipes = most_extreme(places.pipes.rename(index=self._model.added.owner_of)).reindex(list(self.links))
        view = {"title": title, "isWhole": is_whole, **self._failures(places)}
        codes, numbers = (
            {each: -at for at, each in enumerate(_UNTIMED, 1)},
            {each: at for at, each in enumerate(scenarios)},
        )
        for end in SIGNS:
            times = nodes[f"time_of_{end}"].where(nodes[f"{end}_in"] == TRANSIENT, nodes[f"{end}_in"].map(codes))
            at = _numbers(times, shown.time) + _numbers(pipes[f"chainage_of_{end}"], shown.chainage)
            view[end] = {"values": _numbers([*nodes[end], *pipes[end]], shown.pressure), "at": at}
            if scenarios:
                view[end]["in"] = [
                    numbers.get(each, -1) for table in (nodes, pipes) for each in table[f"scenario_of_{end}"]
                ]
        return view


def map_data(run: RunResults, layout: MapLayout) -> dict[str, Any]:
    """Of very many scenarios, those that govern have a view, and then those that fail."""
    drawn, places, shown = _Map(run, layout), places_in(run), shown_for(run)
    names, leading = list(run.scenarios), governing(run)
    most = max(_LEAST_VIEWS, _MOST_VIEWED // (len(drawn.nodes) + len(drawn.links)))
    kept = sorted(names, key=lambda name: (name not in leading, run.scenarios[name].holds))[:most]
    every = list(dict.fromkeys(each.scenario for each in places.every if each.scenario))
    stopped = {name for name, each in run.scenarios.items() if each.failure or "time" not in each.result.dims}
    views = [drawn.view("Steady state and all scenarios", places, not stopped, every)] if names else []
    for name in (None, *filter(kept.__contains__, names)):
        views.append(drawn.view(name or "Steady state", places.outcomes[name], name not in stopped))
    ramps = {"lowest": colours_of("pressure_min"), "highest": colours_of("pressure_max")}
    units: Mapping[str, Unit] = {key: getattr(shown, key) for key in ("pressure", "difference", "chainage")}
    return drawn.plan() | {
        "views": views,
        "scenarios": every,
        "leftOut": len(names) - len(kept),
        "least": _numbers(places.nodes["least"].reindex(list(drawn.nodes)), shown.pressure),
        "untimed": _UNTIMED,
        "units": {key: [unit.label, unit.decimals] for key, unit in units.items()},
        "shades": {end: list(map(mpl.colors.to_hex, ramp(np.linspace(0, 1, _SHADES)))) for end, ramp in ramps.items()},
    }
