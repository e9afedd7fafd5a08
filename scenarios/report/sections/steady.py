"""The steady state in normal running, with the liquid and the heaters along a heated or dosed line."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from network.stations import LineStation
from scenarios.declare.display import Display
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report import colours
from scenarios.report.blocks import MOST_ROWS, Block, Canvas, Chart, Heading, Plot, ReportSection, ReportTable
from scenarios.report.path import Path, names_of, station_flow
from scenarios.report.plots.along import draw_along
from scenarios.report.plots.liquid import VARIABLES, compare
from scenarios.report.plots.system_marks import SystemMarks
from scenarios.report.sections.cells import Column, tabulate
from scenarios.report.sections.part_full import stretch_tables
from scenarios.report.verdict import simulated

_ALIKE = 0.05  # K


def path_note(path: Path) -> str:
    if path.is_whole:
        return ""
    first, *_, last = path.nodes
    return f" The plot follows the path from {first} to {last}; the limits are judged in every pipe."


def _power(result: xr.Dataset) -> dict[str, float]:
    return dict(zip(names_of(result, "pump"), result["power"].values, strict=True)) if "power" in result else {}


def _stations(path: Path, stations: Mapping[str, LineStation]) -> ReportTable:
    result, shown, power = path.result, path.shown, _power(path.result)
    names, own = list(stations), stations.values()
    suction, discharge = (
        result.sel(node=[each.upstream for each in own]),
        result.sel(node=[each.downstream for each in own]),
    )
    columns: list[Column] = [
        ("Station", None, names),
        ("Chainage", shown.chainage, [each.chainage for each in own]),
        ("Elevation", shown.height, suction["node_elevation"].values),
        ("Suction", shown.pressure, suction["pressure"].values),
        ("Discharge", shown.pressure, discharge["pressure"].values),
        ("Flow", shown.flow, [station_flow(result, each) for each in own]),
        ("Shaft power", shown.power, [sum(power[pump] for pump in each.pumps) for each in own]),
    ]
    return tabulate("Stations", columns, len(names))


def _nodes(run: RunResults, path: Path) -> ReportTable:
    shown, caption, added = path.shown, "Nodes", shown_model(run).added.nodes
    result = path.result.isel(node=[name not in added for name in names_of(path.result, "node")])
    if (total := result.sizes["node"]) > MOST_ROWS:
        order, half = result["pressure"].values.argsort(), MOST_ROWS // 2
        result = result.isel(node=np.concatenate([order[:half], order[-half:]]))
        caption = "The nodes with the lowest and the highest pressures"
    columns: list[Column] = [
        ("Node", None, result["node"].values),
        ("Elevation", shown.height, result["node_elevation"].values),
        ("Head", shown.height, result["head"].values),
        ("Pressure", shown.pressure, result["pressure"].values),
    ]
    return tabulate(caption, columns, total)


def _links(run: RunResults, path: Path, with_devices: bool) -> ReportTable:
    result, shown, power = path.result, path.shown, _power(path.result) if with_devices else {}
    caption, model = "Pipes and devices" if with_devices else "Pipes", shown_model(run)
    pipes, own = model.network.pipes, model.added.own_ends(model.network)
    result = result.isel(link=[name in own for name in names_of(result, "link")])
    if not with_devices:
        result = result.isel(link=result["link_type"].values == "pipe")
    if (total := result.sizes["link"]) > MOST_ROWS:
        result = result.isel(link=np.argsort(-np.abs(result["flow"].values), kind="stable")[:MOST_ROWS])
        caption += " with the largest flows"
    names, flow = names_of(result, "link"), result["flow"].values
    bores = np.array([pipes[name].diameter if name in pipes else np.nan for name in names])
    starts, ends = (result["pressure"].sel(node=[own[name][end] for name in names]).values for end in (0, 1))
    columns: list[Column] = [
        ("Name", None, names),
        ("Kind", None, [kind.replace("_", " ") for kind in names_of(result, "link_type")] if with_devices else []),
        ("Flow", shown.flow, flow),
        ("Velocity", shown.velocity, flow / (np.pi / 4 * bores**2)),
        ("Pressure at start", shown.pressure, starts),
        ("Pressure at end", shown.pressure, ends),
        ("Shaft power", shown.power, map(power.get, names)),
    ]
    return tabulate(caption, columns, total)


def gradient_figure(path: Path) -> Plot:
    caption = "Hydraulic gradient over the terrain." + path_note(path)
    return Chart(lambda ax: draw_along(path, ax, as_head=True), caption)


def steady_state(run: RunResults, marks: SystemMarks) -> ReportSection:
    result = run.steady.result
    path, stations = Path(result, run.case.units), shown_model(run).pump_stations

    def draw(as_head: bool, ax: Canvas) -> None:
        draw_along(path, ax, as_head)
        marks.add_limits(ax, as_head, has_standstill="pressure_standstill" in result)
        if as_head:
            marks.add_devices(ax)

    blocks: list[Block] = [replace(gradient_figure(path), draw=partial(draw, True))]
    if not simulated(run):
        blocks.append(Chart(partial(draw, False), "Steady pressure."))
    blocks += stretch_tables(result, path.shown)
    if stations:
        blocks.append(_stations(path, stations))
    with_devices = bool(not stations or run.case.nodes or run.case.devices)
    if with_devices:
        blocks.append(_nodes(run, path))
    return ReportSection("Steady state", [*blocks, _links(run, path, with_devices), *_liquid(run, path.shown)])


def _states(run: RunResults) -> dict[str, xr.Dataset]:
    """Normal running, and each scenario that starts from other temperatures."""
    states = {"Normal running": run.steady.result}
    for name, outcome in run.scenarios.items() if "temperature" in run.steady.result else ():
        own = outcome.result["node_temperature"].values
        if all(np.abs(own - other["node_temperature"].values).max() > _ALIKE for other in states.values()):
            states[name] = outcome.result
    return dict(list(states.items())[: len(colours.SERIES)])


def _heaters(run: RunResults, shown: Display) -> list[ReportTable]:
    heaters = {name: node for name, node in shown_model(run).network.nodes.items() if node.heat_to is not None}
    if not heaters:
        return []
    result = run.steady.result.sel(node=list(heaters))
    columns: list[Column] = [
        ("Heater", None, heaters),
        ("Set to", shown.temperature, [node.heat_to for node in heaters.values()]),
        ("Oil leaves at", shown.temperature, result["node_temperature"].values),
        ("Duty", shown.power, result["heater_duty"].values),
        ("Greatest duty", shown.power, [node.heater_power for node in heaters.values()]),
    ]
    total = shown.power.text(float(result["heater_duty"].values.sum()))
    return [tabulate(f"Heaters in normal running: {total} in all", columns, len(heaters))]


def _liquid(run: RunResults, shown: Display) -> list[Block]:
    states, blocks = _states(run), list[Block]()
    for variable in VARIABLES:
        holding = {name: result for name, result in states.items() if variable in result}
        if any(result[variable].values.any() for result in holding.values()):
            about = next(iter(holding.values()))[variable].attrs["long_name"]
            blocks.append(Chart(partial(compare, holding, variable, run.case.units), f"{about.capitalize()}."))
    return [Heading("The liquid along the line"), *_heaters(run, shown), *blocks] if blocks else []
