"""A mechano-pneumatic damper: a housing on the line that holds sealed, gas-filled elements."""

from typing import Annotated, Literal

from devices.base import DeviceLimit, LastingFlow, Output, Traits
from devices.cushions import gas
from devices.cushions.elements import Element, mechanics
from devices.cushions.housing import Housing, HousingBehaviour
from network.declare import units
from network.declare.quantities import Quantity, resolved
from network.equipment import PreparedDevice, Site
from network.errors import InputError
from network.notes import Figure, Note, warning
from network.steady.state import SteadyState

_ON_STOP = "its elements rest on their outer stop, so it cannot feed a downsurge and takes up only higher surges"
_STRETCHED = "its elements are stretched beyond their natural volume, and have less liquid to give in a downsurge"


class Damper(Housing):
    """A mechano-pneumatic damper: a housing on the line whose sealed, gas-filled elements take up a surge.

    It holds any number of like elements, which move together.
    """

    type: Literal["damper"] = "damper"
    element: Element
    """One element: its `shape` and that shape's keys."""
    count: Annotated[int | Literal["auto"], Quantity(least=0, whole=True, auto=True)] = 1
    """How many elements it holds. With 0 it does nothing."""
    precharge: Annotated[float | Literal["auto"], Quantity(units.PRESSURE, datum="gauge", auto=True)]
    """The gas pressure when an element has its natural volume."""


class DamperBehaviour(HousingBehaviour):
    keys: Damper
    traits = Traits(
        "damper",
        (
            Output("gas_volume", "gas_volume", "m3", "gas volume of all elements"),
            Output("gas_pressure", "gas_pressure", "Pa", "gas pressure"),
            Output("damper_flow", "inflow", "m3/s", "flow into the damper"),
            Output("gas_volume_min", "volume_min", "m3", "smallest gas volume", history=False),
            Output("gas_volume_max", "volume_max", "m3", "largest gas volume", history=False),
            Output("gas_time_of_min", "time_of_min", "s", "time of the smallest gas volume", history=False),
            Output("gas_time_of_max", "time_of_max", "s", "time of the largest gas volume", history=False),
            Output("gas_volume_allowed", "allowed", "m3", "smallest allowed gas volume", history=False),
            Output("gas_volume_natural", "natural", "m3", "natural gas volume", history=False),
            Output("gas_volume_stop", "largest", "m3", "gas volume at the outer stop", history=False),
        ),
        events={
            gas.EXPANDED: "its elements reach their outer stop, so it gives no more liquid",
            gas.COMPRESSED: "its elements reach the end of their stroke, so it takes no more liquid",
            gas.FREED: "its elements leave their stop",
        },
        alarms={gas.EXPANDED: "damper_at_outer_stop", gas.COMPRESSED: "damper_at_end_of_stroke"},
        limits=(DeviceLimit("compression", "gas_volume_min", "gas_volume_allowed", "gas_time_of_min", upper=False),),
        lasting_flow=LastingFlow("store_flow", "damper_flow", "the damper goes on filling or draining; stop that"),
    )

    @property
    def is_installed(self) -> bool:
        return self.keys.count != 0

    def prepare(self, site: Site) -> PreparedDevice:
        element, count = mechanics(self.keys.element), resolved(self.keys.count)
        natural, precharge = count * element.volume, resolved(self.keys.precharge) + site.atmosphere
        if precharge <= 0:
            raise InputError("is at or below a full vacuum", ("precharge",))
        values = {
            "natural": natural,
            "largest": natural * element.largest,
            "smallest": natural * element.smallest,
            "allowed": natural * element.least_allowed,
            "precharge": precharge,
            "wall": element.wall,
            "stiffness": element.stiffness,
        }
        return PreparedDevice(gas.CUSHION, values | self._housing(site, count * element.surface))

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        me, working = steady.prepared[name].record[0], steady.pressure(self.keys.at)
        notes = super().notes(name, steady)
        if resolved(self.keys.precharge) > working:
            meaning = _ON_STOP if me["volume"] == me["largest"] else _STRETCHED
            text = "its precharge is above the working pressure of {working}: " + meaning
            notes.append(warning("precharge_above_working", name, text, working=Figure(working, "kPa gauge")))
        if me["volume"] == me["smallest"]:
            text = "the working pressure holds its bellows at the end of their stroke, so it takes up no surge"
            notes.append(warning("bellows_fully_compressed", name, text))
        return notes
