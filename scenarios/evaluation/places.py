"""The lowest and highest pressure at each node and in each pipe of a run, and the limits that fail there."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from scenarios.declare.limits import Limits
from scenarios.evaluation.band import extremes_in
from scenarios.evaluation.check import NODE_LIMITS, Check, Element, failing_nodes, severity
from scenarios.evaluation.margins import least_at_nodes
from scenarios.evaluation.run import RunResults, is_plain_line, shown_model
from transient.results.sheet import Sheet, sheet_of

STEADY, TRANSIENT, FINAL, ELSEWHERE = "steady state", "transient", "final state", "beyond the histories"
SIGNS = {"lowest": -1, "highest": 1}
_OF_EXTREME = {"lowest": (*NODE_LIMITS, "vapour"), "highest": ("maop", "surge")}  # the limits whose value is one
_NOISE = 1.0  # Pa


class Failure(NamedTuple):
    """Of one limit at one place."""

    check: Check  # the limit's worst, wherever that is
    margin: float  # here


def _element_of(check: Check, sheet: Sheet) -> Element:
    is_node = check.chainage is None and check.units == "Pa" and check.place in sheet["node"]
    return "node" if is_node else "link", check.place


def _failures_in(checks: Iterable[Check], sheet: Sheet) -> dict[Element, list[Failure]]:
    """At every place that the verdict found, in any build and under any condition. The worst limit comes first."""
    found: dict[Element, list[Failure]] = {}
    for check in sorted((each for each in checks if not each.holds), key=severity):
        for element, margin in {_element_of(check, sheet): check.margin, **check.failing}.items():
            found.setdefault(element, []).append(Failure(check, margin))
    return found


def _beyond(nodes: pd.DataFrame, end: str, pressure: pd.Series, found_in: str) -> None:
    """Put in these pressures wherever they are more extreme."""
    pressure = pressure.reindex(nodes.index)
    further = SIGNS[end] * (pressure - nodes[end]) > _NOISE
    nodes.loc[further, end] = pressure[further]
    nodes.loc[further, [f"time_of_{end}", f"{end}_in"]] = math.nan, found_in


class Places:
    """What one outcome shows of each place. Pressures go as far as its verdict has found them to."""

    def __init__(self, scenario: str | None, sheet: Sheet, checks: Sequence[Check], limits: Limits) -> None:
        self.scenario, self.sheet, self._checks, self._limits = scenario, sheet, checks, limits
        self.failures = _failures_in(checks, sheet)

    @cached_property
    def nodes(self) -> pd.DataFrame:
        sheet, nodes = self.sheet, pd.DataFrame(index=pd.Index(self.sheet["node"], object))
        for end, suffix in (("lowest", "min"), ("highest", "max")):
            nodes[end] = sheet.get(f"node_pressure_{suffix}", sheet.at_start("pressure"))
            nodes[f"time_of_{end}"] = sheet.get(f"node_time_of_{suffix}", math.nan)
            nodes[f"{end}_in"] = TRANSIENT if sheet.is_transient else STEADY
            for variable, found_in in (("node_pressure_final", FINAL), (f"node_pressure_{suffix}_band", ELSEWHERE)):
                if variable in sheet:
                    _beyond(nodes, end, pd.Series(sheet[variable], nodes.index), found_in)
            for check in self._checks:
                if check.limit in _OF_EXTREME[end] and check.chainage is None:
                    found = {check.place: check.value}
                    if check.limit == "service" and not check.condition:  # it is then the same for all
                        found |= {name: check.allowed + margin for name, margin in failing_nodes(check).items()}
                    _beyond(nodes, end, pd.Series(found), FINAL if check.final else ELSEWHERE)
            nodes[f"scenario_of_{end}"] = self.scenario or ""
        nodes["is_customer"] = sheet.get("node_is_customer", np.zeros(len(nodes))) == 1
        nodes["least"] = least_at_nodes(sheet, self._limits)
        nodes["shortfall"] = pd.Series(dict(self._shortfalls()), dtype=float)
        nodes["time_below"] = self._times_below(nodes)
        nodes["still_below"] = nodes["time_below"].notna() & (sheet.get("node_still_below", 0) == 1)
        return nodes

    def _shortfalls(self) -> Iterator[tuple[str, float]]:
        for (kind, name), failures in self.failures.items():
            least = min((each.margin for each in failures if each.check.limit in NODE_LIMITS), default=0.0)
            if kind == "node" and least < 0:
                yield name, -least

    def _times_below(self, nodes: pd.DataFrame) -> pd.Series:
        """Infinite where it lasts, and NaN where the histories do not show it."""
        sheet = self.sheet
        times = pd.Series(sheet.get("node_time_below", math.nan), nodes.index)
        if not sheet.is_transient:
            times = times.mask(sheet["pressure"] < nodes["least"], math.inf)
        return times.where((times > 0) & nodes["shortfall"].notna())

    @cached_property
    def pipes(self) -> pd.DataFrame:
        """Each extreme with its chainage."""
        sheet, (high, low) = self.sheet, extremes_in(self.sheet)
        final = sheet.get("pressure_final", math.nan)
        points = pd.DataFrame({"lowest": np.fmin(low, final), "highest": np.fmax(high, final)})
        by_pipe, pipes = points.groupby(sheet["pipe"], sort=False), pd.DataFrame()
        for end, at in (("lowest", by_pipe["lowest"].idxmin()), ("highest", by_pipe["highest"].idxmax())):
            pipes[end] = pd.Series(points[end].to_numpy()[at], at.index)
            pipes[f"chainage_of_{end}"], pipes[f"scenario_of_{end}"] = sheet["chainage"][at], self.scenario or ""
        return pipes


def most_extreme(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each name. Each extreme brings the columns that are named after it, and the first wins a tie."""
    found = []
    for end, sign in SIGNS.items():
        order = np.argsort(-sign * np.rint(rows[end].to_numpy() / _NOISE), kind="stable")
        ranked = rows[[name for name in rows if end in str(name)]].iloc[order]
        found.append(ranked[~ranked.index.duplicated()])
    return pd.concat(found, axis=1)


class RunPlaces:
    """The same over a whole run."""

    def __init__(self, run: RunResults, further: Iterable[Places] = ()) -> None:
        self._added, outcomes = shown_model(run).added, [(None, run.steady), *run.scenarios.items()]
        self.outcomes = {
            name: Places(name, sheet_of(each.result), each.checks, run.case.limits) for name, each in outcomes
        }
        """By scenario, and by None for the steady state."""
        self.every = [*self.outcomes.values(), *further]

    @cached_property
    def failures(self) -> dict[Element, list[Failure]]:
        """Each limit once at each place, at its worst."""
        found: dict[Element, dict[str, Failure]] = {}
        every = ((at, each) for places in self.every for at, own in places.failures.items() for each in own)
        for element, failure in sorted(every, key=lambda each: (not each[1].check.established, each[1].margin)):
            found.setdefault(element, {}).setdefault(failure.check.limit, failure)
        return {element: list(each.values()) for element, each in found.items()}

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """The time below the least pressure is that of the scenario in which it is longest."""
        rows = pd.concat([each.nodes for each in self.every])
        greatest = rows[["is_customer", "least", "shortfall", "time_below", "still_below"]].groupby(level=0).max()
        return most_extreme(rows).join(greatest)

    @cached_property
    def pipes(self) -> pd.DataFrame:
        return most_extreme(pd.concat([each.pipes for each in self.every]))

    @cached_property
    def junctions(self) -> pd.DataFrame:
        """The user's own. Those that fail come first, then those nearest to their least pressure, then the lowest."""
        steady, added = self.outcomes[None].sheet, self._added
        found = pd.DataFrame({"elevation": steady["node_elevation"], "steady": steady["pressure"]}, steady["node"])
        tanks = {each.owner for each in added.links.values() if each.kind == "tank"}
        found = found[(steady["node_is_reservoir"] == 0) & ~found.index.isin([*added.nodes, *tanks])].join(self.nodes)
        holds = [("node", name) not in self.failures for name in found.index]
        margin = (-found["shortfall"]).fillna(found["lowest"] - found["least"])
        return found.iloc[np.lexsort((found["lowest"], margin, holds))]


_KNOWN: WeakKeyDictionary[RunResults, RunPlaces] = WeakKeyDictionary()


def places_in(run: RunResults) -> RunPlaces:
    """The terminal, the report, the summary and the tables all ask."""
    if run not in _KNOWN:
        _KNOWN[run] = RunPlaces(run)
    return _KNOWN[run]


def cover_too(run: RunResults, further: Iterable[Places]) -> None:
    """A study has judged more than the scenarios of its run, and no place may pass that fails in those."""
    _KNOWN[run] = RunPlaces(run, further)


def junctions_in(run: RunResults) -> pd.DataFrame:
    """Empty for a plain line."""
    return pd.DataFrame() if is_plain_line(run.case) else places_in(run).junctions


def junction_data(run: RunResults) -> list[dict[str, Any]]:
    """The worst first, as plain data in SI units."""
    rows = []
    for name, row in junctions_in(run).to_dict("index").items():
        stays = row["time_below"] == math.inf
        row = {
            key: None if each == "" or (isinstance(each, float) and not math.isfinite(each)) else each
            for key, each in row.items()
        }
        fails = [each.check.limit for each in places_in(run).failures.get(("node", str(name)), ())]
        rows.append({"junction": name, **row, "stays_below": stays, "fails": fails})
    return rows
