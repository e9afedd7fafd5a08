"""Find what a case asks to have sized."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from devices.cushions.damper import Damper
from devices.pumps.pump import PumpSpec
from devices.tanks.feed_tank import FeedTank
from devices.tanks.surge_tank import SurgeTank
from network.equipment import InlineDevice, SideDevice
from network.errors import InputError, Place, unknown
from scenarios.declare.case import CaseSpec
from scenarios.declare.display import Display, Unit, display
from scenarios.declare.line.line import stations_of
from scenarios.declare.line.station import pump_names
from scenarios.declare.variants import autos, value_at
from scenarios.studies.search.standard_sizes import unit_of
from scenarios.studies.sizing.keys import RANGES, SizeSearch
from transient.logic.events import Event

SIZES = ("count", "volume", "kv", "cv", "inflow_diameter", "flywheel", "over")
PATHS: dict[str, Place] = {key: (key,) for key in RANGES} | {"inlet_diameter": ("inlet", "diameter")}
# For an `auto` until it is resolved. Each size leaves its device out.
STAND_INS = dict.fromkeys((*SIZES, "diameter", "precharge"), 0.0)
STAND_INS |= {"gas_fraction": 0.5, "inlet_diameter": 0.1, "outflow_diameter": 10.0}
_NOTHING = (
    "there is nothing to size. Write `auto` for a damper's count, precharge or inlet diameter, an air vessel's volume, "
    "precharge or gas_fraction, a tank's diameter, a relief valve's kv or cv, an air valve's orifices, a pump's "
    "flywheel or an event's `over`; or list candidates under `sizing`"
)


@dataclass(frozen=True)
class Item:
    """A device or an event with something to resolve."""

    name: str
    places: tuple[Place, ...]
    """Of its declarations, which all get the same values."""
    members: tuple[str, ...]
    """The devices of the expanded model that it stands for."""
    declared: Any
    size: str
    """The key that measures it."""
    autos: tuple[str, ...]
    search: SizeSearch
    shown: Display

    def unit(self, key: str) -> Unit:
        """In which its values are round."""
        return unit_of(key, self.shown)

    def changes(self, key: str, value: Any) -> dict[Place, Any]:
        return {(*place, *PATHS.get(key, (key,))): value for place in self.places}


def stand_ins(case: CaseSpec) -> dict[Place, Any]:
    """Each `auto` of a device, with a value that leaves the device out."""
    keys = {place: "inlet_diameter" if place[-2:] == PATHS["inlet_diameter"] else place[-1] for place in autos(case)}
    return {place: STAND_INS[str(key)] for place, key in keys.items() if key in STAND_INS and key != "over"}


def _of_stations(case: CaseSpec) -> Iterator[tuple[str, Place, tuple[str, ...]]]:
    if case.line is None:
        return
    line, filled = case.line, stations_of(case.line)
    own = {} if isinstance(line.stations, str) else line.stations
    for name, station in (("station", line.station), *own.items()):
        shared = station is line.station
        place: Place = ("line", "station") if shared else ("line", "stations", name)
        users = {
            key: [each for each in own if key not in own[each].model_fields_set] if shared else [name]
            for key in ("pump", "devices")
        }
        pumps = tuple(pump for each in users["pump"] for pump in pump_names(each, filled[each]))
        if station.pump:
            yield f"{name}.pump", (*place, "pump"), pumps
        for key in station.devices:
            yield f"{name}.{key}", (*place, "devices", key), tuple(f"{each}.{key}" for each in users["devices"])


def _owners(case: CaseSpec) -> Iterator[tuple[str, Place, tuple[str, ...]]]:
    """The name, place and members of each declaration that could be sized."""
    for name, device in case.devices.items():
        groups = [group for group, members in case.groups.items() if name in members and group in case.sizing]
        shares = groups and isinstance(device, PumpSpec) and device.flywheel == "auto"
        yield groups[0] if shares else name, ("devices", name), (name,)
    yield from _of_stations(case)
    for name, scenario in case.scenarios.items():
        for index, event in enumerate(scenario.events):
            if event.over == "auto":
                yield f"{event.device}.{event.action}", ("scenarios", name, "events", index), ()


def _size_of(declared: Any) -> str | None:
    if isinstance(declared, FeedTank | SurgeTank):
        return "diameter"
    if isinstance(declared, InlineDevice) and not isinstance(declared, PumpSpec):  # its Kv is part of the duty
        return None
    return next((key for key in SIZES if getattr(declared, key, None) is not None), None)


def _check(item: Item) -> None:
    search, place = item.search, ("sizing", item.name)
    for key in RANGES:
        if getattr(search, key) and key not in item.autos:
            raise InputError(f"'{item.name}' has no `auto` {key} for this range", (*place, key))
    if search.elements and not isinstance(item.declared, Damper):
        raise InputError("only a damper has elements", (*place, "elements"))
    if search.locations and not isinstance(item.declared, SideDevice):
        raise InputError("only a device that stands `at` one place has locations", (*place, "locations"))
    if not item.members and not isinstance(item.declared, Event):
        raise InputError("no station uses this default, so there is nothing to size", item.places[0])
    if item.size == "flywheel" and item.declared.speed is None:
        raise InputError("the pump needs its rated `speed` for a flywheel", (*item.places[0], "flywheel"))
    if item.size not in item.autos and not getattr(item.declared, item.size):
        raise InputError(f"is not installed: make its {item.size} `auto`, or more than 0", item.places[0])


def find_items(case: CaseSpec) -> list[Item]:
    left, sizable = list(autos(case)), []
    items: dict[str, Item] = {}
    for name, place, members in _owners(case):
        declared, search = value_at(case, place), case.sizing.get(name, SizeSearch())
        if (size := _size_of(declared)) is None:
            continue
        sizable.append(name)
        keys = tuple(key for key, path in PATHS.items() if (*place, *path) in left)
        left = [each for each in left if each not in [(*place, *PATHS[key]) for key in keys]]
        if keys or search.elements or search.locations:
            places: tuple[Place, ...] = (place,)
            if before := items.get(name):
                if before.size != size or size not in ("flywheel", "over"):
                    raise InputError(f"two things to size are both called '{name}'; rename one", place)
                places, members = (*before.places, place), (*before.members, *members)
            items[name] = Item(name, places, members, declared, size, keys, search, display(case.units))
    for place in left:
        raise InputError("`size` cannot resolve this `auto`: give a value first", place)
    for name in case.sizing:
        if name not in items:
            cause = "it has no `auto` and no candidates" if name in sizable else unknown("name", name, items or sizable)
            raise InputError(cause, ("sizing", name))
    if not items:
        raise InputError(_NOTHING)
    for item in items.values():
        _check(item)
    priced = [item.search.price is not None for item in items.values()]
    if any(priced) and not all(priced):
        raise InputError(f"give '{list(items)[priced.index(False)]}' a price too, or nothing a price", ("sizing",))
    return list(items.values())
