"""The margin to each limit on pressure, at every point and node of a result, and the place where it is least."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from devices.pumps.npsh import npsh_pieces, required_npsh
from network.constants import GRAVITY
from network.declare.table import Array
from scenarios.declare.limits import Limits
from scenarios.evaluation.cavities import COLLAPSE_ERROR
from scenarios.evaluation.check import Check, Element, failing_too
from scenarios.evaluation.slack import may_run_slack
from transient.results.sheet import Sheet, declared_name, sheet_of

ROUND_OFF = 1e-3  # Pa; a pressure that is held at its limit keeps it
TOUCHING = 1.0  # Pa
_SLIGHT_VACUUM = 5e3  # Pa; any pipe bears it


class Margins(NamedTuple):
    """One limit on pressure at every point, or at every node. All is NaN where it does not apply."""

    value: Array
    allowed: Array
    upper: bool
    times: Array | None = None
    held_back: Array | None = None
    """What has been taken off the allowed, for the error of a cavity's collapse."""

    @property
    def margin(self) -> Array:
        return self.allowed - self.value if self.upper else self.value - self.allowed


class PressureMargins(NamedTuple):
    """By the name of each limit."""

    points: dict[str, Margins]
    nodes: dict[str, Margins]


def _against_collapse(result: Sheet) -> Margins:
    """A transient's start lasts, as its final state does. A wall that bears a full vacuum needs no check."""
    atmosphere = result.attrs["atmosphere"]
    brief, lasting = (
        np.where(result[name] < atmosphere, -result[name], np.nan)
        for name in ("vacuum_allowed", "lasting_vacuum_allowed")
    )
    steady = result["pressure_steady"]
    if not result.is_transient:
        return Margins(steady, lasting, False)
    in_surge = result["pressure_min"] - brief < steady - lasting
    value, times = np.where(in_surge, result["pressure_min"], steady), result["time_of_min"] * in_surge
    return Margins(value, np.where(in_surge, brief, lasting), False, times)


def deepest_unjudged_vacuum(dataset: xr.Dataset) -> Check | None:
    """Below the atmosphere, among the pipes whose wall is not known."""
    result = sheet_of(dataset.drop_dims("time", errors="ignore"))  # the histories' file may be gone
    moving = result.is_transient
    lowest = result["pressure_min" if moving else "pressure_steady"]
    found = Margins(lowest, np.zeros(len(lowest)), False, result["time_of_min"] if moving else None)
    unknown = np.isnan(result["vacuum_allowed"]) if "vacuum_allowed" in result else True
    return worst_at("collapse", result, found, "point", unknown & (lowest < -_SLIGHT_VACUUM))


def _at_customers(result: Sheet, limits: Limits) -> Array:
    served = result.get("node_is_customer", np.zeros(len(result["node"]))) == 1
    return np.where(served, np.nan if limits.service_pressure is None else limits.service_pressure, np.nan)


def least_at_nodes(result: Sheet, limits: Limits) -> Array:
    """What the `NODE_LIMITS` together ask."""
    return np.fmax(_at_customers(result, limits), result["node_pressure_limit"])


def is_breach(margin: Array) -> np.ndarray:
    return margin < -ROUND_OFF


def pressure_margins(result: Sheet | xr.Dataset, limits: Limits) -> PressureMargins:
    """Every limit on pressure, in a steady or a transient result. No other code works one out."""
    result = sheet_of(result)
    moving = result.is_transient
    accepts_cavities = moving and limits.max_cavity is not None
    reserve = 0.0 if accepts_cavities else limits.vapour_margin

    def least(allowed: Array, at: str, steady: str) -> Margins:
        if moving:
            return Margins(result[f"{at}pressure_min"], allowed, False, result[f"{at}time_of_min"])
        return Margins(result[steady], allowed, False)

    def given(name: str, beside: str) -> Array:
        return result[name] if name in result else np.full(len(result[beside]), np.nan)

    def highest(maop: Array, at: str, steady: Array) -> dict[str, Margins]:
        surge = Margins(steady, np.full_like(maop, np.nan), True)
        if moving:
            allowed = result.get(f"{at}surge_limit", maop * limits.surge_allowance)  # an older file has none
            surge = Margins(result[f"{at}pressure_max"], allowed, True, result[f"{at}time_of_max"])
        return {"maop": Margins(steady, maop, True), "surge": surge}

    points = highest(result["maop"], "", result["pressure_steady"]) | {
        "min_pressure": least(given("pressure_limit", "pipe"), "", "pressure_steady"),
        "vapour": least(result["vapour_pressure"] + reserve, "", "pressure_steady"),
    }
    if "vacuum_allowed" in result:
        points["collapse"] = _against_collapse(result)
    nodes = highest(given("node_maop", "node"), "node_", result.at_start("pressure")) | {
        "suction": least(result["node_pressure_limit"], "node_", "pressure"),
        "vapour": least(result["node_vapour_pressure"] + reserve, "node_", "pressure"),
    }
    if limits.service_pressure is not None:
        nodes["service"] = least(_at_customers(result, limits), "node_", "pressure")
    if limits.slack == "allowed":
        for margins, excused in zip((points, nodes), may_run_slack(result, points["vapour"].margin), strict=True):
            found = margins["vapour"]
            excused &= found.margin > -reserve - TOUCHING
            margins["vapour"] = found._replace(allowed=np.where(excused, np.nan, found.allowed))
    elif "pressure_if_full" in result:  # how far a slack line is from running full
        boils = result["pressure_steady"] <= result["vapour_pressure"] + TOUCHING
        lowest = np.minimum(result["vapour_pressure"], result["pressure_if_full"])
        points["vapour"] = points["vapour"]._replace(value=np.where(boils, lowest, result["pressure_steady"]))
    if accepts_cavities and any((each["vapour"].margin <= TOUCHING).any() for each in (points, nodes)):
        for margins, at in ((points, ""), (nodes, "node_")):
            error = COLLAPSE_ERROR * (result[f"{at}pressure_max"] - result[f"{at}pressure_min"])
            margins["surge"] = margins["surge"]._replace(allowed=margins["surge"].allowed - error, held_back=error)
    return PressureMargins(points, nodes)


def running_pumps(result: Sheet) -> Iterator[tuple[str, int, int, float]]:
    """Of each pump that runs in the steady state: its name, its indices as a pump and as a link, and its speed."""
    links = {name: index for index, name in enumerate(result["link"].tolist())}
    for index, speed in enumerate(result.at_start("speed").tolist()):
        if speed > 0:
            name = str(result["pump"][index])
            yield name, index, links[name], speed


def suction_heads(steady: Sheet) -> Iterator[tuple[str, int, float, float]]:
    """Of each running pump that needs an NPSH: its name, its suction node, and the heads available and required."""
    if "npsh_point_pump" not in steady:
        return
    for name, _, link, speed in running_pumps(steady):
        if (own := steady["npsh_point_pump"] == name).any():
            node = steady["node"].tolist().index(steady["link_from"][link])
            available = (steady["pressure"][node] - steady["node_vapour_pressure"][node]) / (
                steady["node_density"][node] * GRAVITY
            )
            pieces = npsh_pieces(steady["npsh_point_flow"][own], steady["npsh_point_head"][own])
            yield name, node, float(available), required_npsh(pieces, speed, steady["flow"][link])


def least_pressures(steady: Sheet | xr.Dataset, limits: Limits) -> tuple[Array, Array]:
    """What all lower limits together ask at each point and each node of a steady result, the pumps' NPSH included."""
    steady = sheet_of(steady)
    points, nodes = (
        np.fmax.reduce([found.allowed for found in margins.values() if not found.upper])
        for margins in pressure_margins(steady, limits.model_copy(update={"slack": "forbidden"}))
    )
    for _, node, _, required in suction_heads(steady):
        vapour, density = (steady[name][node] for name in ("node_vapour_pressure", "node_density"))
        nodes[node] = max(nodes[node], vapour + density * GRAVITY * required)
    return points, nodes


def failing_places(result: Sheet, on: str, margin: Array, fails: np.ndarray) -> dict[Element, float]:
    """The least margin of each node that `fails`, or of each pipe with a point that does."""
    margin, names = np.where(fails, margin, np.nan), result["node"]
    if on == "point":
        margin, names = np.fmin.reduceat(margin, result.pipe_starts), result["pipe"][result.pipe_starts]
    kind, at = "node" if on == "node" else "link", ~np.isnan(margin)
    return {(kind, name): each for name, each in zip(names[at].tolist(), margin[at].tolist(), strict=True)}


def worst_at(limit: str, result: Sheet, found: Margins, on: str, judged: np.ndarray | bool = True) -> Check | None:
    """The check at the worst of the places that are `judged`, over the dimension `on`."""
    margin = found.margin if judged is True else np.where(judged, found.margin, np.nan)
    if math.isnan(least := np.fmin.reduce(margin)):
        return None
    (ties,), times = (margin <= least + ROUND_OFF).nonzero(), found.times
    names = result["node" if on == "node" else "pipe"]
    if on == "node" and found.upper and len(ties) > 1:  # name a header before the pump outlets at its pressure
        outlets = set(result["link_to"][result["link_type"] == "pump"])
        ties = np.array([at for at in ties if names[at] not in outlets] or ties)
    at = ties[0] if times is None else ties[times[ties].argmin()]
    return Check(
        limit,
        bool(margin[at] >= -ROUND_OFF),
        float(found.value[at]),
        float(found.allowed[at]),
        float(margin[at]),
        str(names[at]) if on == "node" else declared_name(result, str(names[at])),
        None if on == "node" else float(result["chainage"][at]),
        None if times is None else float(times[at]),
        failing=failing_places(result, on, margin, is_breach(margin)) if least < -ROUND_OFF else {},
    )


def worse_of(on_pipe: Check | None, at_node: Check | None) -> Check | None:
    """A tie goes to the pipe, whose chainage says more."""
    if on_pipe and at_node:
        is_at_node = (at_node.holds, at_node.margin + ROUND_OFF) < (on_pipe.holds, on_pipe.margin)
        return failing_too(at_node, on_pipe) if is_at_node else failing_too(on_pipe, at_node)
    return on_pipe or at_node


def worst_of_places(limit: str, result: Sheet, points: Margins, nodes: Margins | None = None) -> list[Check]:
    """One check, or none if the limit applies nowhere."""
    check = worse_of(worst_at(limit, result, points, "point"), nodes and worst_at(limit, result, nodes, "node"))
    return [check] if check else []
