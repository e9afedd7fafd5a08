"""The variables that steady and transient results share, and the steady result itself."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from devices.base import Output
from devices.rating import node_ratings
from network.constants import GRAVITY
from network.declare.table import Array
from network.equipment import PreparedDevice
from network.errors import InputError
from network.fluid import is_water, properties_at
from network.notes import warning
from network.piping.pipe import vacuum_ratings
from network.steady.slack import describe_slack, part_full_notes
from network.steady.state import SteadyState
from transient.grid.survey import SurveyPoints
from transient.model import Model
from transient.results.pockets import add_carried_air, add_stretches
from transient.results.sheet import Sheet, texts


def distance_along(model: Model, steady: SteadyState, pipe: np.ndarray, chainage: Array) -> Array:
    """Each point's distance along the model's path, from the first pipe's own chainage. NaN off the path."""
    count, (first, forward) = len(steady.conduits), model.path[0]
    start, sense = np.full(count, np.nan), np.ones(count)
    reached = steady.conduits[first].origin if forward else 0.0
    for name, forward in model.path:
        index, conduit = steady.port_index[name], steady.conduits[name]
        sense[index] = 1 if forward else -1
        start[index] = reached - conduit.origin if forward else reached + conduit.origin + conduit.length
        reached += conduit.length
    return start[pipe] + sense[pipe] * chainage


def _limit(values: Iterator[float | None]) -> Array:
    return np.array([np.nan if value is None else value for value in values])


def network_sheet(model: Model, steady: SteadyState, points: SurveyPoints, drawn: Collection[str] = ()) -> Sheet:
    """A sheet that describes the network and its steady pressures at these points.

    Events draw a demand at the nodes that are `drawn`, which an outlet to the air cannot do from a vacuum. It serves
    every steady state that is alike, so it has no notes of the devices.
    """
    sheet, network = Sheet(), model.network
    sheet.pipe_starts = np.searchsorted(points.pipe, range(len(network.pipes)))
    sheet.attrs |= {"atmosphere": network.atmosphere, "is_water": int(is_water(network.fluid))}
    sheet.label("pipe", "point", texts(network.pipes)[points.pipe], "1", "pipe that the point is on")
    sheet.label("chainage", "point", points.chainage, "m", "chainage")
    sheet.label("elevation", "point", points.elevation, "m", "elevation")
    distance = distance_along(model, steady, points.pipe, points.chainage)
    sheet.label("distance", "point", distance, "m", "distance along the profile's path")
    maop = _limit(pipe.maop for pipe in network.pipes.values())
    sheet.add("pressure_steady", "point", points.pressure, "Pa", "steady gauge pressure")
    sheet.add("maop", "point", maop[points.pipe], "Pa", "maximum allowable operating pressure")
    floor = _limit(pipe.min_pressure for pipe in network.pipes.values())
    if np.isfinite(floor).any():
        sheet.add("pressure_limit", "point", floor[points.pipe], "Pa", "least allowed pressure")
    sheet.add("vapour_pressure", "point", points.vapour_pressure, "Pa", "vapour pressure, gauge")
    sheet.add("density", "point", points.density, "kg/m3", "density")

    _add_collapse(sheet, model, points)
    _add_liquid(sheet, steady, points)
    if steady.part_full:
        add_stretches(sheet, steady)
        sheet.notes += [replace(note, source=model.added.owner_of(note.source)) for note in part_full_notes(steady)]

    least = _limit(node.min_pressure for node in network.nodes.values())
    least[np.isnan(least) & [name in drawn and model.is_outlet(name) for name in network.nodes]] = 0.0
    sheet.label("node", "node", texts(network.nodes), "1", "node")
    if any(node.coordinates for node in network.nodes.values()):
        x, y = np.array([node.coordinates or (np.nan, np.nan) for node in network.nodes.values()]).T
        sheet.add("node_x", "node", x, "1", "x on the map")
        sheet.add("node_y", "node", y, "1", "y on the map")
    sheet.add("node_elevation", "node", steady.elevation, "m", "elevation")
    sheet.add("node_vapour_pressure", "node", steady.vapour_pressure, "Pa", "vapour pressure, gauge")
    sheet.add("node_is_reservoir", "node", steady.nodes["fixed"].astype(np.int8), "1", "1 where the pressure is given")
    sheet.add("node_pressure_limit", "node", least, "Pa", "least allowed pressure")
    add_customers(sheet, model, drawn)
    _add_ratings(sheet, model, warn=bool(np.isfinite(maop).all()))
    _add_npsh(sheet, model, steady)

    links, speeds = network.links, [conduit.wave_speed for conduit in steady.conduits.values()]
    kinds = (model.devices[name].type if name in model.devices else "pipe" for name in links)
    sheet.label("link", "link", texts(links), "1", "pipe or in-line device")
    if model.added.cuts:
        declared = texts(model.added.owner_of(name) if name in network.pipes else name for name in links)
        sheet.add("link_declared", "link", declared, "1", "name in the case, of a pipe that devices have cut")
    sheet.add("link_type", "link", texts(kinds), "1", "kind of link")
    sheet.add("link_from", "link", texts(ends[0] for ends in links.values()), "1", "node at its start")
    sheet.add("link_to", "link", texts(ends[1] for ends in links.values()), "1", "node at its end")
    sheet.add("wave_speed", "link", by_link(model, speeds), "m/s", "wave speed")
    return sheet


def add_customers(sheet: Sheet, model: Model, drawn: Collection[str]) -> None:
    """With the nodes at which a scenario draws a demand, such as hydrants."""
    nodes = model.network.nodes
    if customers := model.customers.union(name for name in drawn if nodes[name].customer is not False):
        served = np.array([name in customers for name in sheet["node"].tolist()], np.int8)
        sheet.add("node_is_customer", "node", served, "1", "1 at a customer's junction")


def _add_collapse(sheet: Sheet, model: Model, points: SurveyPoints) -> None:
    pipes = model.network.pipes.values()
    if not any(pipe.wall_thickness or pipe.max_vacuum is not None for pipe in pipes):
        return
    allowed, edges = np.full((2, len(points.pipe)), np.nan), [*sheet.pipe_starts, len(points.pipe)]
    for pipe, first, last in zip(pipes, edges, edges[1:], strict=False):
        if ratings := vacuum_ratings(pipe, points.temperature[first:last]):
            allowed[0, first:last], allowed[1, first:last] = ratings
    sheet.add("vacuum_allowed", "point", allowed[0], "Pa", "vacuum that the wall may bear in a surge")
    sheet.add("lasting_vacuum_allowed", "point", allowed[1], "Pa", "vacuum that the wall may bear for good")


def _add_ratings(sheet: Sheet, model: Model, warn: bool) -> None:
    """A pipe without an MAOP has a warning of its own."""
    ratings = node_ratings(model.network)
    maop = _limit(map(ratings.maop.get, model.network.nodes))
    sheet.add("node_maop", "node", maop, "Pa", "maximum allowable operating pressure")
    if warn:
        text = "no pipe follows the pump here, so high pressures are not judged; give `max_pressure`"
        sheet.notes += [warning("no_max_pressure", node, text) for node in ratings.missing]


def _check_suction_level(model: Model, pump: str) -> None:
    """A sump is often given by its head alone. Left at the datum, it would credit the pump with all that head."""
    start, end = model.network.links[pump]
    suction, outlet = model.network.nodes[start], model.network.nodes[end]
    if "elevation" not in suction.model_fields_set and outlet.elevation > suction.elevation:
        raise InputError(f"needs the `elevation` of the impeller of '{pump}', to judge its NPSH", ("nodes", start))


def _add_npsh(sheet: Sheet, model: Model, steady: SteadyState) -> None:
    """The pumps' curves of required NPSH, so that a result can be judged at any flow and speed."""
    rows = [(name, *row) for name, device in model.behaviours.items() for row in device.npsh_rows]
    if rows:
        pumps, flow, head = zip(*rows, strict=True)
        for pump in dict.fromkeys(pumps):
            _check_suction_level(model, pump)
        sheet.add("npsh_point_pump", "npsh_point", texts(pumps), "1", "pump whose curve the point is on")
        sheet.add("npsh_point_flow", "npsh_point", flow, "m3/s", "flow at rated speed")
        sheet.add("npsh_point_head", "npsh_point", head, "m", "NPSH required at rated speed")
        sheet.add("node_density", "node", steady.density, "kg/m3", "density")


def _add_liquid(sheet: Sheet, steady: SteadyState, points: SurveyPoints) -> None:
    """The variables of a liquid that varies along the line, because it is heated or dosed."""
    network, fill = steady.network, steady.fill
    if network.is_dosed:
        doses = np.array([fill.doses[name].dose if name in fill.doses else 0.0 for name in network.pipes])
        sheet.add("dose", "point", doses[points.pipe], "1", "dose of drag reducer")
    if not fill.profiles:
        return
    sheet.add("temperature", "point", points.temperature, "K", "temperature")
    sheet.add("node_temperature", "node", steady.temperature, "K", "temperature")
    duties = [fill.duties.get(name, 0.0) for name in network.nodes]
    sheet.add("heater_duty", "node", duties, "W", "heat that the node's heater gives")
    liquid, ones = properties_at(network.fluid, points.temperature), np.ones(len(points.temperature))
    if np.all(liquid.flow_index == 1):
        kind = "plastic" if network.fluid.rheology else "dynamic"
        sheet.add("viscosity", "point", liquid.viscosity * ones, "Pa s", f"{kind} viscosity")
    else:
        sheet.add("consistency", "point", liquid.viscosity * ones, "Pa s^n", "consistency")
    if network.fluid.rheology:
        sheet.add("yield_stress", "point", liquid.yield_stress * ones, "Pa", "yield stress")


def by_link(model: Model, of_pipes: Any) -> Array:
    """Values of the pipes, with NaN for the links that are devices."""
    values = np.full(len(model.network.links), np.nan)
    values[: len(of_pipes)] = of_pipes
    return values


def add_node_values(sheet: Sheet, steady: SteadyState, dimensions: str, pressure: Array) -> None:
    sheet.add("pressure", dimensions, pressure, "Pa", "gauge pressure")
    head = pressure / (steady.density * GRAVITY)
    head += steady.elevation
    sheet.add("head", dimensions, head, "m", "piezometric head")


def _by_dimension(model: Model) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, device in model.behaviours.items():
        if device.traits.outputs:
            names.setdefault(device.traits.dimension, []).append(name)
    return names


def device_outputs(
    model: Model,
    prepared: Mapping[str, PreparedDevice],
    ports: np.ndarray,
    port_index: Mapping[str, int],
    history: bool,
) -> Iterator[tuple[Output, str, list[np.ndarray]]]:
    """Each output that is a `history`, or each that is none: with its dimension, and a live view for each device."""
    for dimension, members in _by_dimension(model).items():
        records = [prepared[name].record for name in members]
        for output in model.behaviours[members[0]].traits.outputs:
            if output.history == history:
                views = [
                    record[output.field]
                    if output.field in (record.dtype.fields or ())
                    else ports[output.field][port_index[name] :][:1]
                    for name, record in zip(members, records, strict=True)
                ]
                yield output, dimension, views


def add_device_values(
    sheet: Sheet,
    model: Model,
    prepared: Mapping[str, PreparedDevice],
    ports: np.ndarray,
    port_index: Mapping[str, int],
    histories: bool,
) -> None:
    """The devices' names and outputs as they now stand, with or without those that have `histories`."""
    for dimension, members in _by_dimension(model).items():
        sheet.label(dimension, dimension, texts(members), "1", dimension.replace("_", " "))
        for label in model.behaviours[members[0]].traits.labels:
            values = texts(getattr(model.devices[name], label.field) or name for name in members)
            sheet.add(label.variable, dimension, values, label.units, label.description)
    for history in {False, histories}:
        for output, dimension, views in device_outputs(model, prepared, ports, port_index, history):
            values = views[0].copy() if len(views) == 1 else np.concatenate(views)
            sheet.add(output.variable, dimension, values, output.units, output.description)


def _add_part_full(sheet: Sheet, model: Model, steady: SteadyState) -> None:
    depths, if_full = [], []
    for name, conduit in steady.conduits.items():
        found = steady.part_full.get(name)
        depths.append(found.depth if found else np.full(len(conduit.distance), conduit.pipe.diameter))
        pressure = (steady.if_full or steady).pressure_along(name)
        if_full.append(np.interp(found.distance, conduit.distance, pressure) if found else pressure)
    sheet.add("depth", "point", np.concatenate(depths), "m", "depth of the liquid; the bore where it runs full")
    sheet.add("pressure_if_full", "point", np.concatenate(if_full), "Pa", "gauge pressure that full pipes would have")
    add_carried_air(sheet, model, steady)


def steady_sheet_of(model: Model, steady: SteadyState) -> Sheet:
    """The steady state: what a transient's result holds at time 0, without the `time` dimension."""
    if steady.sheet is None:
        steady.sheet = _steady_sheet(model, steady)
    return steady.sheet.but()


def steady_dataset(model: Model, steady: SteadyState) -> xr.Dataset:
    return steady_sheet_of(model, steady).dataset()


def _steady_sheet(model: Model, steady: SteadyState) -> Sheet:
    sheet = steady.keep("sheet", lambda: network_sheet(model, steady, SurveyPoints.of(steady))).but()
    sheet.notes[:0] = [*model.notes, *steady.notes]
    slack = steady.keep("slack", lambda: describe_slack(steady))
    sheet.notes += slack
    sheet.attrs["runs_full"] = int(not slack and not steady.part_full)
    if steady.part_full:
        _add_part_full(sheet, model, steady)
    add_node_values(sheet, steady, "node", steady.nodes["pressure"].copy())
    ports = steady.ports[[steady.port_index[name] for name in model.network.links]]
    sheet.add("flow", "link", ports["flow"] / ports["density"], "m3/s", "volume flow")
    add_device_values(sheet, model, steady.prepared, steady.ports, steady.port_index, histories=True)
    return sheet
