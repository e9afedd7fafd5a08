"""The equipment schedule: each protective device's size and settings, the defaults it rests on, and what it saw."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from network.declare.base import Declaration, under_atmosphere
from network.equipment import Device, ends
from scenarios.declare.display import Display
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.blocks import Block, Heading, Paragraph, ReportSection, ReportTable
from scenarios.report.declared import entries
from scenarios.report.sections.cells import NOTHING, capital, capped, listed
from scenarios.report.sections.duties import Duties
from scenarios.report.sections.transients import beyond_envelopes, simulated
from scenarios.report.verdict import shown_for

TITLES = {
    "damper": "Dampers",
    "air_vessel": "Air vessels",
    "surge_tank": "Surge tanks",
    "feed_tank": "Feed tanks",
    "air_valve": "Air valves",
    "relief_valve": "Relief valves",
    "rate_of_rise_valve": "Rate-of-rise valves",
    "rupture_disc": "Rupture discs",
    "check_valve": "Check valves",
}
PLACE_KEYS = ("type", "at", "pipe", "from", "to")
# A default that acts only beside another key.
_GOES_WITH = {"anti_slam_pressure": "anti_slam_diameter", "orientation": "diameter"}
# Where leaving out all of some keys stands for a choice.
_UNSAID = {
    ("polytropic_exponent", "heat_transfer"): "polytropic exponent 1.2",
    ("inlet",): "an inlet with no loss",
    ("gas_volume", "gas_fraction", "precharge"): "half full of gas",
    ("thickness", "shear_modulus"): "a wall that does not stretch",
    ("reseat_pressure",): "reseats at its set pressure",
    ("tank_volume",): "no limit on what it relieves",
    ("closing_time", "reverse_velocity"): "ideal: shuts as the flow stops, with no slam",
    ("loss_coefficient", "kv", "cv"): "no loss when open",
}
_MOST_ROWS = 60


def alike(devices: Mapping[str, Device], kind: str, shown: Display) -> list[list[str]]:
    """The names of the devices of one kind, in sets that differ only in their place."""
    found: dict[str, list[str]] = {}
    for name, device in devices.items():
        if device.type == kind:
            role = name.rpartition(".")[2].rstrip("0123456789") if "." in name else ""  # within a station
            found.setdefault(f"{role}{entries(device, shown, PLACE_KEYS)}", []).append(name)
    return list(found.values())


def defaults_of(keys: Declaration, shown: Display) -> Iterator[str]:
    fields, values = type(keys).model_fields, dict(keys)
    unset = {name for name, value in values.items() if name not in keys.model_fields_set and value not in (None, "")}
    unset -= {name for name, other in _GOES_WITH.items() if values.get(other) is None}
    unset -= {name for name in unset if values[name] is False}
    if values.get("type") == "air_vessel" and values["precharge"] is None:
        unset.discard("max_compression")
    given = {fields[name].alias or name for name in keys.model_fields_set}
    whole = keys.model_copy(update={name: values[name] for name in unset})
    yield from (f"{key} {text}" for key, text in entries(whole, shown, given).items())
    for names, words in _UNSAID.items():
        if all(name in fields and values[name] is None for name in names):
            yield words
    for name, value in values.items():
        if isinstance(value, Declaration):
            yield from (f"{name}: {text}" for text in defaults_of(value, shown))


def _row(names: Sequence[str], device: Device, run: RunResults, duties: Duties) -> list[str]:
    shown, network = shown_for(run), shown_model(run).network
    keys = under_atmosphere(device, run.case.atmosphere)
    given = [f"{key} {text}" for key, text in entries(keys, shown, PLACE_KEYS).items()]
    nodes = [next(iter(ends(network.devices[name]).values())) for name in names]
    record: Any = duties.steady.prepared[names[0]].record[0]
    if device.type == "damper":
        given.append(f"installed volume {shown.volume.text(record['natural'])}")
    defaults = list(defaults_of(keys, shown))
    if device.type == "check_valve" and dict(device)["diameter"] is None:
        bores = dict.fromkeys(shown.bore.text(network.bores[node]) for node in nodes)
        defaults.insert(0, f"the pipe's bore, {listed(list(bores))}")
    place = [f"{len(names)} alike:", *capped(names, 8)] if len(names) > 1 else [names[0], f"at {nodes[0]}"]
    cells = given, list(duties.of(names, device.type)), defaults
    return ["\n".join(place), *("\n".join(map(capital, lines)) or NOTHING for lines in cells)]


def schedule(run: RunResults) -> ReportSection:
    devices, shown, duties, blocks = shown_model(run).devices, shown_for(run), Duties(run), list[Block]()
    columns = "Item", "Size and settings", "Extremes that it saw", "Defaults that governed"
    for kind, title in TITLES.items():
        if sets := alike(devices, kind, shown):
            rows = [_row(names, devices[names[0]], run, duties) for names in sets[:_MOST_ROWS]]
            blocks += [Heading(title), ReportTable(columns, rows, align="<", total=len(sets), whole=True)]
    text = "Extremes are over normal running and every scenario, and over all the items of a row. "
    text += "What is bought must be no worse than the defaults, or the study must be run again with its own figures."
    if any(not each.check.final for each in beyond_envelopes(run, simulated(run))):
        text += " The verdict rests on worse pressures than these runs show, found on a finer grid or after their end."
    if not run.holds:
        text = f"Not for purchase: this design does not keep every limit. {text}"
    return ReportSection("Equipment schedule", [Paragraph(text), *blocks] if blocks else [])
