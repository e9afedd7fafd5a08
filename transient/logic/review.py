"""What the logic tells of a run, between its steps or after it."""

import math

import numpy as np

from network.notes import Figure, Note, warning
from transient.logic.events import Event, sets_demand
from transient.logic.kernel import ALREADY_THERE, OBEYED, WITHOUT_POWER, Logic
from transient.model import Model
from transient.scenario import Scenario

_ROUND_OFF = 1e-6  # of a ramp


def last_order_ends(logic: Logic) -> float:
    """When the last order is complete, of those given, those still to come and those of protections now timing out.

    A trip, or a start on the motor's torque, is complete once it is given, though the rotor goes on changing speed.
    """
    actuators, pending = logic.actuators, logic.timed[logic.done[0] :]
    ends = [0.0, *(actuators["start"] + actuators["over"]).tolist()]
    for orders in filter(len, (pending, logic.set_points)):
        ends += (orders["time"] + orders["over"]).tolist()
    for switch in logic.switches if np.isfinite(logic.switches["since"]).any() else ():
        if math.isfinite(switch["since"]):
            orders = logic.triggered[switch["first_order"] : switch["last_order"]]
            ends.append(switch["since"] + switch["delay"] + orders["over"].max())
    return float(max(ends))


def _why_idle(model: Model, event: Event, fates: set[int], target: float) -> str:
    if model.sets_node(event):
        return "it already has that value"
    members = model.members(event.device)
    is_pump = all("trip" in model.behaviours[name].traits.actions for name in members)
    if WITHOUT_POWER in fates:
        state = "has already tripped" + " or stopped" * (len(fates) > 1) if is_pump else "has failed"
    elif target == 0:
        state = "is already stopped" if is_pump else "is already shut"
    elif event.action == "set" or event.to is not None:
        state = "already has that setting"
    else:
        state = "is already running" if is_pump else "is already open"
    return f"each of its members {state}" if len(members) > 1 else f"it {state}"


def idle_event_notes(model: Model, scenario: Scenario, logic: Logic) -> list[Note]:
    """A warning for each event of the run that found every device as it would have left it.

    A `set` by schedule may be there to hold a setting, so it draws none. Nor does a `set` that fixes the demand of an
    orifice.
    """
    notes, orifices = [], model.orifices(scenario)
    for index, event in enumerate(scenario.events):
        orders = logic.timed[logic.timed["event"] == index]
        fates, holds = set(orders["fate"].tolist()), event.action == "set" and event.schedule is not None
        holds |= sets_demand(event) and event.device in orifices
        if fates and fates <= {ALREADY_THERE, WITHOUT_POWER} and not holds:
            wording = "`{action}` at {time} changes nothing, since " + _why_idle(
                model, event, fates, orders["target"][0]
            )
            time = Figure(event.at, "s", "g")
            notes.append(warning("event_changes_nothing", event.device, wording, action=event.action, time=time))
    return notes


def cut_ramp_notes(scenario: Scenario, logic: Logic) -> list[Note]:
    """A warning for each event whose ramp was still under way when another event gave its device a new order."""
    notes, under_way = dict[int, Note](), dict[int, tuple[float, float, int]]()
    obeyed = logic.timed[logic.timed["fate"] == OBEYED]
    for time, actuator, over, index in obeyed[["time", "actuator", "over", "event"]].tolist():
        start, length, before = under_way.get(actuator, (time, 0.0, index))
        if before != index and time - start < (1 - _ROUND_OFF) * length and before not in notes:
            cut, wording = scenario.events[before], "`{action}` at {time} is cut short by `{later}` at {then}, "
            figures = {"time": cut.at, "then": time, "left": start + length - time}
            notes[before] = warning(
                "ramp_cut_short",
                cut.device,
                wording + "{left} before its ramp would end",
                action=cut.action,
                later=scenario.events[index].action,
                **{key: Figure(value, "s", "g") for key, value in figures.items()},
            )
        under_way[actuator] = time, over, index
    return list(notes.values())
