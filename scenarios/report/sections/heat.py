"""The liquid along a heated or dosed line, and its heaters."""

from functools import partial

import numpy as np
import xarray as xr

from scenarios.declare.display import Display
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report import colours
from scenarios.report.blocks import Block, Chart, Heading, ReportTable
from scenarios.report.plots.liquid import VARIABLES, compare
from scenarios.report.sections.cells import Column, tabulate

_ALIKE = 0.05  # K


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


def liquid_blocks(run: RunResults, shown: Display) -> list[Block]:
    states, blocks = _states(run), list[Block]()
    for variable in VARIABLES:
        holding = {name: result for name, result in states.items() if variable in result}
        if any(result[variable].values.any() for result in holding.values()):
            about = next(iter(holding.values()))[variable].attrs["long_name"]
            blocks.append(Chart(partial(compare, holding, variable, run.case.units), f"{about.capitalize()}."))
    return [Heading("The liquid along the line"), *_heaters(run, shown), *blocks] if blocks else []
