"""A centrifugal pump with its motor, as the user declares it."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from devices.base import Behaviour, Command, DeviceLimit, Order, Output, Traits, cut_motor, move
from devices.lookup import linear
from devices.pumps import families, piecewise, rotor, viscous
from devices.pumps.characteristic import Characteristic, from_curve, from_suter, rated_flow_of
from devices.pumps.curve import head_curve
from devices.pumps.inertia import motor_inertia, pump_inertia
from devices.pumps.npsh import npsh_pieces
from devices.valves.check_valve import CheckValveSpec
from network.constants import GRAVITY
from network.declare import units
from network.declare.base import TABLE_OR_VALUE, Declaration, Either
from network.declare.quantities import Duration, Length, PositiveFlow, Quantity, resolved
from network.declare.table import Column, Columns, Table
from network.equipment import InlineDevice, PreparedDevice, Site
from network.errors import InputError
from network.notes import Figure, Note, assumption, warning
from network.solver.port import DRIVEN, ON_MOTOR

if TYPE_CHECKING:
    from network.steady.state import SteadyState

USUAL_EFFICIENCY = 0.8
_USUAL_SPEED = 100 * math.pi  # rad/s; only to judge whether viscosity matters
_NOTABLE_EFFICIENCY, THICKEST_WATER = 0.97, 2e-6
_HIGHEST_SPEED = 2.0  # of rated; more is a slip, such as a percentage without its sign
ON_CURVE = 1.001  # of the last point's flow; a duty at that very point is on the curve
_FAR_REVERSE = 0.5  # of rated flow or speed; see docs/four-quadrant-model.md
_MOST_MODELLED = 1.25 * families.AXIAL
_BEYOND_MODELS = (
    "it runs far into reverse, and its specific speed is well above that of the built-in axial pump; give its `suter` "
    "table, or stop the reverse flow with a check valve"
)
_WATER, _LEAST_EFFICIENCY = 998.2, 0.1
_YES_OR_NO = {"true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "1", "0"}
_FLOW = Column("flow", units.FLOW, ("q", "capacity", "discharge"))

Efficiency = Annotated[
    Annotated[Table, Columns(_FLOW, Column("efficiency", aliases=("eta", "η")))]
    | Annotated[float, Quantity(above=0, most=1)],
    TABLE_OR_VALUE,
]
Npsh = Annotated[
    Annotated[Table, Columns(_FLOW, Column("head", units.LENGTH, ("npsh", "npshr", "npsh required")))] | Length,
    TABLE_OR_VALUE,
]


class PumpSpec(Declaration):
    """A centrifugal pump and its motor, without a place in the network: what a station's `pump` holds."""

    curve: Annotated[Table, Columns(_FLOW, Column("head", units.LENGTH, ("h",)), least_rows=1)] | None = None
    """Head against flow at rated speed. Three points define a parabola."""
    suter: Annotated[Table, Columns(Column("angle", aliases=("theta", "x")), Column("wh"), Column("wb"))] | None = None
    """Instead of `curve`: a four-quadrant table, with the angle 180° + atan2(v, α) in degrees."""
    rated_flow: PositiveFlow | None = None
    """Flow at the best efficiency. Required with `suter`; for a curve of three points, by default the middle one."""
    rated_head: Length | None = None
    """Head at the rated flow. Only with `suter`."""
    speed: Annotated[float, Quantity(units.ROTATION, above=0)] | None = None
    """Rated speed. Needed for a trip or a start on the motor's torque."""
    efficiency: Efficiency | None = None
    """At the rated point, or with `curve` a table of `[flow, efficiency]`. 0.8 is assumed without it."""
    power: Annotated[Table, Columns(_FLOW, Column("power", units.POWER, ("p", "shaft power", "bhp")))] | None = None
    """Instead of `efficiency`: the shaft power against flow at rated speed, which may start at shut-off."""
    power_density: Annotated[float, Quantity(units.DENSITY, least=50, most=25_000)] | None = None
    """Of the liquid for which `power` is given. By default the liquid pumped, or water with `water_curve`."""
    inertia: Annotated[float, Quantity(units.INERTIA, above=0)] | None = None
    """Moment of inertia (m r², or WR²) of pump and motor together. Estimated when missing."""
    gd2: Annotated[float, Quantity(units.FLYWHEEL_EFFECT, above=0)] | None = None
    """Instead of `inertia`: GD², which is four times as much. In `kg*m2`, `kgf*m2` or `N*m2`."""
    flywheel: Annotated[float | Literal["auto"], Quantity(units.INERTIA, least=0, auto=True)] = 0.0
    """Moment of inertia of a flywheel on the shaft, which adds to `inertia`."""
    relative_speed: Annotated[float, Quantity(above=0, most=_HIGHEST_SPEED)] = 1.0
    """Its speed in normal running, as a fraction of rated."""
    running: bool = True
    """False for a standby pump, which stands still until it is started."""
    motor_torque: Annotated[Table, Columns(Column("speed"), Column("torque"))] | None = None
    """The motor's `[speed, torque]` as fractions of the pump's rated values. `start` without `over` then uses it."""
    non_reverse: bool = False
    """Whether a ratchet stops the rotor from turning backwards."""
    water_curve: bool = False
    """Whether its head and efficiency were measured on water, and are to be corrected for viscosity. Needs `speed`."""
    stages: Annotated[int, Field(ge=1, le=500)] = 1
    """How many impellers share its head, for its specific speed and the correction for viscosity."""
    double_suction: bool = False
    """Whether its impeller has two eyes, so that half of its flow counts in its specific speed."""
    specific_speed: Annotated[float, Quantity(above=0)] | None = None
    """N √Q/H^0.75 in rpm, m³/s and m, which chooses its four-quadrant model. By default from its rated point."""
    npsh_required: Npsh | None = None
    """The least net positive suction head at rated speed, with any margin: one value, or a table of `[flow, head]`."""
    min_flow: PositiveFlow | None = None
    """The least flow at which it may run steadily, at rated speed."""
    min_flow_time: Duration = 120.0
    """How long it may run under `min_flow`, as in a start against a shut valve."""
    max_flow: PositiveFlow | None = None
    """The greatest flow at which it may run steadily, at rated speed."""
    motor_power: Annotated[float, Quantity(units.POWER, above=0)] | None = None
    """The most shaft power that its motor may give steadily. Needs `efficiency` or `power`."""

    @model_validator(mode="after")
    def _sound_limits(self) -> Self:
        if self.min_flow and self.max_flow and self.min_flow >= self.max_flow:
            raise InputError("must be below max_flow", ("min_flow",))
        if "min_flow_time" in self.model_fields_set and self.min_flow is None:
            raise InputError("goes with `min_flow`", ("min_flow_time",))
        if self.motor_power and self.efficiency is None and self.power is None:
            raise InputError("needs the pump's `efficiency`, on which its power depends", ("motor_power",))
        if isinstance(table := self.npsh_required, Table) and (table.rows[0, 0] < 0 or table.rows[:, 1].min() <= 0):
            raise InputError("its heads must be positive, and its flows not negative", ("npsh_required",))
        return self

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._exactly_one("curve", "suter")
        for rivals in (("curve", "rated_head"), ("efficiency", "power"), ("suter", "power"), ("inertia", "gd2")):
            self._at_most_one(*rivals)
        self._at_most_one("suter", "specific_speed")
        if (self.specific_speed or 0.0) > 2 * families.AXIAL:
            raise InputError("is too high for rpm, m³/s and m; divide a US value by 51.6", ("specific_speed",))
        if self.power is not None and (self.power.rows[0, 0] < 0 or self.power.rows[:, 1].min() <= 0):
            raise InputError("its powers must be positive, and its flows not negative", ("power",))
        if self.power_density and self.power is None:
            raise InputError("goes with `power`", ("power_density",))
        if self.water_curve and self.speed is None:
            raise InputError("the correction for viscosity needs the pump's rated `speed`", ("water_curve",))
        if self.suter is not None:
            if self.rated_flow is None or self.rated_head is None:
                raise InputError("a Suter table needs rated_flow and rated_head", ("suter",))
            if isinstance(self.efficiency, Table):
                raise InputError("with a Suter table, give the one efficiency at the rated point", ("efficiency",))
        if self.motor_torque is not None:
            speed, torque = self.motor_torque.columns
            if speed[0] != 0 or speed[-1] > _HIGHEST_SPEED or torque[0] <= 0 or torque.max() > 10:
                cause = "give fractions of the rated values, starting at speed 0 with a positive torque"
                raise InputError(cause, ("motor_torque",))
        try:
            given_characteristic(self)
        except InputError as error:
            raise error.within("suter" if self.curve is None else "curve") from None
        return self


@lru_cache(maxsize=256)
def _rated_point(
    curve: Table, flow: float | None, efficiency: float | Table, power: Table | None
) -> tuple[float, float]:
    heads, table = head_curve(curve.rows), efficiency.rows if isinstance(efficiency, Table) else efficiency
    flow = flow or rated_flow_of(heads, table, None if power is None else power.rows)
    return flow, float(heads(flow))


def specific_speed_of(pump: PumpSpec) -> float | None:
    """Of a pump with a curve. None without a speed."""
    if pump.specific_speed or pump.speed is None or pump.curve is None:
        return pump.specific_speed
    flow, head = _rated_point(pump.curve, pump.rated_flow, pump.efficiency or USUAL_EFFICIENCY, pump.power)
    return (
        families.specific_speed(pump.speed, flow / (1 + pump.double_suction), head / pump.stages) if head > 0 else None
    )


@lru_cache(maxsize=256)
def _joined(
    curve: Table, flow: float | None, efficiency: float | Table, model: families.PumpFamily, power: Table | None
) -> Characteristic:
    table = efficiency.rows if isinstance(efficiency, Table) else efficiency
    return from_curve(curve.rows, flow, table, model, None if power is None else power.rows)


@lru_cache(maxsize=256)
def _tabulated(suter: Table, flow: float, head: float, efficiency: float) -> Characteristic:
    return from_suter(suter.rows, flow, head, efficiency)


def _efficiency_from_power(pump: PumpSpec, pumped: float) -> float:
    """η = ρ g Q H/P at the rated point."""
    assert pump.curve is not None and pump.power is not None
    flow, head = _rated_point(pump.curve, pump.rated_flow, USUAL_EFFICIENCY, pump.power)
    density = pump.power_density or (_WATER if pump.water_curve else pumped)
    found = density * GRAVITY * flow * head / float(piecewise.evaluate(piecewise.smooth(*pump.power.columns), flow))
    if not _LEAST_EFFICIENCY <= found <= 1:
        raise InputError(f"gives an efficiency of {found:.0%}; check its unit, and `power_density`", ("power",))
    return found


def given_characteristic(pump: PumpSpec, density: float | None = None) -> Characteristic:
    """From its curve or its table, with no correction for viscosity. Only with a `density` does `power` count whole."""
    efficiency = pump.efficiency or USUAL_EFFICIENCY
    if pump.curve is None:
        return _tabulated(pump.suter, pump.rated_flow, pump.rated_head, efficiency)
    if pump.power is not None and density:
        efficiency = _efficiency_from_power(pump, density)
    return _joined(pump.curve, pump.rated_flow, efficiency, families.family(specific_speed_of(pump) or 0.0), pump.power)


def curve_ends(pump: PumpSpec) -> tuple[float, float]:
    """Its first and last flow as shares of the rated one, which a correction for viscosity leaves as they are.

    A curve of one point stands for a parabola, which ends at twice its flow. A four-quadrant table has no ends.
    """
    if pump.curve is None:
        return -math.inf, math.inf
    flows = pump.curve.columns[0] / given_characteristic(pump).rated_flow
    return (0.0, 2 * float(flows[0])) if len(flows) == 1 else (float(flows[0]), float(flows[-1]))


def inertia_of(pump: PumpSpec, rated_power: float) -> float:
    """As given, or else estimated. It leaves out the flywheel."""
    speed = pump.speed or _USUAL_SPEED
    return pump.inertia or (pump.gd2 or 0.0) / 4 or pump_inertia(rated_power, speed) + motor_inertia(rated_power, speed)


def viscous_correction(pump: PumpSpec, site: Site) -> viscous.Correction:
    """A non-Newtonian liquid is taken as sheared at the shaft's angular speed."""
    water, speed = given_characteristic(pump), pump.speed or _USUAL_SPEED
    viscosity = site.kinematic_viscosity(speed)
    return viscous.correction(viscosity, water.rated_flow, water.rated_head / pump.stages, speed)


def characteristic_at(pump: PumpSpec, site: Site) -> Characteristic:
    """On the liquid at its suction."""
    given = given_characteristic(pump, site.density)
    return viscous.corrected(given, viscous_correction(pump, site)) if pump.water_curve else given


class Pump(PumpSpec, InlineDevice):
    """A centrifugal pump that lifts from `from` to `to`, and runs down on its inertia when it trips.

    Without a `check_valve` it can pass reverse flow and turn backwards.
    """

    type: Literal["pump"] = "pump"
    check_valve: Annotated[bool | CheckValveSpec, Either(lambda value: str(value).lower() in _YES_OR_NO)] = False
    """Its kind, such as `nozzle` or `ideal`; a check valve's keys; or `true`, which leaves its kind to be guessed.

    It adds the node `NAME.outlet`, and after that the valve `NAME.check`.
    """


class PumpBehaviour(Behaviour):
    keys: Pump
    traits = Traits(
        "pump",
        (
            Output("speed", "speed", "1", "speed as a fraction of rated"),
            Output("power", "power", "W", "power that the shaft gives to the pump"),
            Output("pump_min_flow", "min_flow", "m3/s", "least allowed flow at rated speed", history=False),
            Output("pump_max_flow", "max_flow", "m3/s", "greatest allowed flow at rated speed", history=False),
            Output("motor_power", "motor_power", "W", "greatest allowed shaft power", history=False),
            Output("low_flow_max", "starved_max", "s", "longest time under its least flow", history=False),
            Output("low_flow_allowed", "min_flow_time", "s", "time allowed under its least flow", history=False),
            Output("low_flow_time", "starved_time", "s", "end of that time", history=False),
            Output("npsh_available", "npsh_available", "m", "NPSH available at its least margin", history=False),
            Output("npsh_required", "npsh_required", "m", "NPSH required at its least margin", history=False),
            Output("npsh_time", "npsh_time", "s", "time of the least NPSH margin", history=False),
            Output("reversal_max", "reversal", "1", "greatest reverse flow or speed, of rated", history=False),
            Output("reversal_allowed", "reversal_allowed", "1", "reversal that its model covers", history=False),
            Output("reversal_time", "reversal_time", "s", "time of the greatest reversal", history=False),
        ),
        states={"running": None, "stopped": 0.0},
        actions=("start", "stop", "trip", "switch_off", "set"),
        events={
            rotor.REACHED_SPEED: "reaches its running speed",
            rotor.TURNS_BACKWARDS: "starts to turn backwards",
            rotor.FLOW_REVERSED: "flow reverses through it",
        },
        limits=(
            DeviceLimit("npsh", "npsh_available", "npsh_required", "npsh_time", upper=False, in_steady=False),
            DeviceLimit("min_flow_time", "low_flow_max", "low_flow_allowed", "low_flow_time", in_steady=False),
            DeviceLimit(
                "pump_reversal",
                "reversal_max",
                "reversal_allowed",
                "reversal_time",
                in_steady=False,
                doubt=_BEYOND_MODELS,
            ),
        ),
        highest_setting=_HIGHEST_SPEED,
    )
    destroys_drag_reducer = needs_liquid = True
    raises_pressure = True

    @property
    def setting(self) -> float:
        return self.keys.relative_speed if self.keys.running else 0.0

    @property
    def working_setting(self) -> float:
        return self.keys.relative_speed

    @property
    def npsh_rows(self) -> list[list[float]]:
        given = self.keys.npsh_required
        return given.rows.tolist() if isinstance(given, Table) else [[0.0, given]] if given else []

    def prepare(self, site: Site) -> PreparedDevice:
        keys = self.keys
        curves = characteristic_at(keys, site)
        power = site.density * GRAVITY * curves.rated_flow * curves.rated_head / curves.rated_efficiency
        values: dict[str, Any] = {
            "rated_flow": curves.rated_flow,
            "rated_head": curves.rated_head,
            "rated_power": power,
            "head": curves.head,
            "torque": curves.torque,
            "rows": len(curves.head),
            "running_speed": keys.relative_speed,
            "ratchet": keys.non_reverse,
        }
        if keys.speed is not None:
            values["run_down"] = (inertia_of(keys, power) + resolved(keys.flywheel)) * keys.speed**2 / power
        if keys.motor_torque is not None:
            values |= {"motor": linear(*keys.motor_torque.columns), "motor_rows": len(keys.motor_torque) - 1}
        return PreparedDevice(rotor.PUMP, values | self._limits(site))

    def _limits(self, site: Site) -> dict[str, Any]:
        keys = self.keys
        values = {key: getattr(keys, key) or math.nan for key in ("min_flow", "max_flow", "motor_power")}
        values["min_flow_time"] = keys.min_flow_time if keys.min_flow else math.nan
        values["reversal_allowed"] = _FAR_REVERSE if (specific_speed_of(keys) or 0.0) > _MOST_MODELLED else math.nan
        if rows := self.npsh_rows:
            pieces = npsh_pieces(*np.array(rows).T)
            values |= {"npsh": pieces, "npsh_rows": len(pieces), "vapour_pressure": site.vapour_pressure}
        return values

    def _is_beyond_curve(self, record: Any) -> bool:
        return bool(record["speed"] > 0 and record["flow"] > ON_CURVE * curve_ends(self.keys)[1] * record["speed"])

    def _model_note(self, name: str, flow: float, head: float) -> Note:
        speed, rated = specific_speed_of(self.keys) or 0.0, {"flow": Figure(flow, "m³/h"), "head": Figure(head, "m")}
        if speed <= families.MOST_RADIAL:
            text = "beyond its curve it follows the built-in radial pump, rated at {flow} and {head}"
            return assumption("radial_pump_model", name, text, **rated)
        kinds = zip(families.shares(speed), ("radial", "mixed-flow", "axial"), strict=True)
        blend = " and ".join(f"{100 * share:.0f} % {kind}" for share, kind in kinds if share >= 0.005)
        text = (
            "beyond its curve it follows a typical pump of specific speed {speed} ({blend}), rated at {flow} and {head}"
        )
        return assumption("typical_pump_model", name, text, speed=Figure(speed, form=".0f"), blend=blend, **rated)

    def notes(self, name: str, steady: "SteadyState") -> list[Note]:
        keys, values, notes = self.keys, steady.prepared[name].values, []
        if keys.curve is not None:
            notes.append(self._model_note(name, values["rated_flow"], values["rated_head"]))
        if keys.power is not None:
            text = "its power curve gives an efficiency of {efficiency} at the rated point"
            found = Figure(_efficiency_from_power(keys, steady.site(keys.from_).density), "%", ".1f")
            notes.append(assumption("efficiency_from_power", name, text, efficiency=found))
        if self._is_beyond_curve(steady.prepared[name].record[0]):
            text = "it runs beyond the last point of its curve, where its head is extrapolated; check power and NPSH"
            notes.append(warning("beyond_curve", name, text))
        if keys.efficiency is None and keys.power is None:
            text = "efficiency is not given; {efficiency} is assumed"
            notes.append(assumption("efficiency_assumed", name, text, efficiency=Figure(USUAL_EFFICIENCY)))
        if keys.speed is not None and keys.inertia is None and keys.gd2 is None:
            text = "inertia is estimated as {inertia} (Thorley; scatter −50 % to +100 %)"
            inertia = Figure(inertia_of(keys, values["rated_power"]), "kg·m²", ".3g")
            notes.append(assumption("inertia_estimated", name, text, inertia=inertia))
        by = viscous_correction(keys, steady.site(keys.from_))
        if keys.water_curve:
            notes += [by.note("water_curve_corrected", name, "its water curve is corrected"), *by.beyond_range(name)]
        elif by.efficiency < _NOTABLE_EFFICIENCY and by.viscosity > THICKEST_WATER:
            text = "its curve is used as given; if it is for water, `water_curve` would correct it"
            notes.append(by.note("curve_not_corrected", name, text if keys.speed else f"{text} at 3000 rpm"))
        return notes

    def orders(self, command: Command) -> list[Order]:
        keys = self.keys
        plain = command == Command(command.action)
        if command.action in ("trip", "switch_off"):
            order = cut_motor(command)
        elif command.action == "start" and plain and keys.motor_torque is not None:
            order = Order(keys.relative_speed, drive=ON_MOTOR)
        else:
            return move(command, {"start": keys.relative_speed, "stop": 0.0}.get(command.action))
        if keys.speed is None:
            raise InputError(f"the pump needs its rated `speed` for a {command.action} on its inertia", ("action",))
        return [order]

    def response_time(self, record: Any, drives: set[int]) -> float:
        return float(record["run_down"]) if drives - {DRIVEN} else math.inf
