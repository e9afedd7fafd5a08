"""The contract between the solvers and anything that joins two nodes, or stands beside one.

A device is a record of its own parameters and state, and one or two functions of that record and its port:

- `residual(me, port)` states the device's law at the port's trial pressures and flow, by calling one of the helpers
  below. It is called many times in a step, so it must not change the device's state. If the trial shows that the
  device is in the wrong mode (a check valve with reverse flow, say), it sets `port.next_mode`.
- `commit(me, port)` is called once, when the step is settled. It advances the state, and may set `port.event`.

`port.dt` is 0 in the steady state, and `commit` then sets the state from which a transient starts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from network.compiled import address_of, hot, record

NOWHERE = -1  # the `target` of a side device
# `setting` is imposed; it follows from the torques, without or with the motor; or a valve has failed and obeys nothing.
DRIVEN, COASTING, ON_MOTOR, FAILED = range(4)
SWITCH_PRESSURE = 1e-4  # Pa; a mode changes only beyond this, so that round-off cannot make it chatter
_RINGING = 1.0  # Pa, of the wave that a flow carries; a wide tank magnifies round-off in its level a millionfold

PORT = record(
    # What the device reads. Pressures are gauge, and flow is mass flow from `source` to `target` or into a side device.
    p_from=float,
    p_to=float,
    drop=float,  # p_from − p_to, less the weight between them; a shut device may change what its leak sees
    flow=float,
    flow_before=float,
    density=float,
    impedance=float,  # the network's typical a/A, which turns a flow into a pressure of like importance
    time=float,
    dt=float,
    setting=float,  # a valve's opening or a pump's speed, as a fraction
    since=float,  # when `drive` last changed
    drive=np.int32,
    mode=np.int32,
    # What it answers: residual + d_from δp_from + d_to δp_to − slope δflow = 0, in Pa.
    next_mode=np.int32,
    event=np.int32,
    residual=float,
    d_from=float,
    d_to=float,
    slope=float,
    # The solver's own.
    law=np.intp,
    commit=np.intp,
    device=np.intp,
    source=np.int32,
    target=np.int32,
    entry=np.int32,
    forward=np.int32,  # whether `source` is eliminated before `target`
    lift=float,
    weight=float,  # of its flow in a node's balance; see `Network.weight_of`
    guide=float,  # a typical slope, for the first iterations from rest
    conductance=float,
    step=float,
    passed=float,  # mass since the start
)

Function = Callable[[Any, Any], None]


@dataclass(frozen=True)
class Law:
    """A kind of device, as compiled code. Each is compiled when first used, apart from the loop that calls it."""

    record: np.dtype
    residual: Function
    commit: Function | None = None

    @cached_property
    def addresses(self) -> tuple[int, int]:
        commit = address_of(self.commit, self.record, PORT) if self.commit else 0
        return address_of(self.residual, self.record, PORT), commit


@hot
def state(port: Any, residual: float, d_from: float, d_to: float, slope: float) -> None:
    """Any law, as a residual in Pa and its derivatives."""
    port.residual, port.d_from, port.d_to, port.slope = residual, d_from, d_to, slope


@hot
def lose(port: Any, loss: float, slope: float) -> None:
    """The pressure falls by `loss` across the device; `slope` is its derivative by the flow."""
    state(port, port.drop - loss, 1.0, -1.0, slope)


@hot
def throttle(port: Any, resistance: float) -> None:
    """The pressure falls by resistance × Q|Q| × density, for the volume flow Q."""
    per_flow = resistance * abs(port.flow) / port.density
    lose(port, per_flow * port.flow, 2 * per_flow)


@hot
def hold_flow(port: Any, flow: float) -> None:
    """The flow is fixed; at 0 the device is shut."""
    state(port, port.impedance * (flow - port.flow), 0.0, 0.0, port.impedance)


@hot
def hold_pressure(port: Any, pressure: float, slope: float) -> None:
    """The pressure at the `from` or `at` node is `pressure`; `slope` is its derivative by the flow."""
    state(port, port.p_from - pressure, 1.0, 0.0, slope)


@hot
def runs_back(port: Any) -> bool:
    """Whether the flow is reversed by more than round-off."""
    return port.flow * port.impedance < -SWITCH_PRESSURE


@hot
def has_turned(port: Any) -> bool:
    """Whether the flow changed sign in this step, as that of a store does when it rings.

    The sign of a flow at rest is round-off, and must decide nothing.
    """
    least = min(abs(port.flow), abs(port.flow_before))
    return port.flow * port.flow_before < 0 and least * port.impedance > _RINGING
