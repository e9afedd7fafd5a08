"""The keys of a case: the system, its limits, its scenarios and what it asks of each study."""

from collections.abc import Callable, Hashable, Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr, field_validator, model_serializer, model_validator

from devices.own.kind import own_kinds
from devices.registry import AnyDevice
from network.constants import ATMOSPHERE
from network.declare.base import Declaration, Either, Name, given_keys, under_atmosphere
from network.declare.quantities import MarkedPressure, Quantity
from network.declare.units import PRESSURE
from network.errors import InputError, Place
from network.fluid import Fluid, default_temperature, density_at
from network.heat.surroundings import Month
from network.node import Node
from network.piping.pipe import Pipe, PipeSpec
from scenarios.declare import variants
from scenarios.declare.display import stating_in
from scenarios.declare.limits import Limits
from scenarios.declare.line.line import Line, TrainPosition
from scenarios.declare.line.throughput import StatedFlow, needs_working_days, volume_flow
from scenarios.declare.measurements import Measurement
from scenarios.declare.presentation import Project, Units
from scenarios.declare.tolerances import Tolerances
from scenarios.readers.document import Document
from scenarios.readers.epanet.changes import Overlay, own_keys, place_of, without_supplied
from scenarios.readers.epanet.keys import Epanet
from scenarios.readers.epanet.supply import complete
from scenarios.studies.assess.forces.keys import Forces
from scenarios.studies.assess.reliability.keys import Reliability
from scenarios.studies.assess.resonance.keys import Resonance
from scenarios.studies.assess.vibration.keys import Vibration
from scenarios.studies.calibration.keys import FigureToFit
from scenarios.studies.oil.dose.keys import DoseSearch
from scenarios.studies.oil.preheat.keys import PreheatSearch
from scenarios.studies.oil.tracing.keys import Tracing
from scenarios.studies.oil.wax.keys import WaxyFlow
from scenarios.studies.placement.keys import PlacementSearch
from scenarios.studies.screening.keys import ScreeningRules
from scenarios.studies.sizing.keys import SizeSearch
from scenarios.studies.sweep.keys import Sweep
from transient.logic.controls import AnyControl
from transient.model import Model, Probe
from transient.scenario import Scenario

FORMAT = 1
_QUIET_DURATION = 60.0  # s
_SUPPLIERS = {"epanet", "pipe_defaults"}


class Derived:
    """What is derived from a case. It takes no part in the case's equality, and is not copied with it."""

    def __init__(self) -> None:
        self.kinds = dict(own_kinds())  # the laws that it rests on
        self.model: Model | None = None
        self.autos: list[Place] | None = None
        self.document: Document | None = None
        self.positions: dict[TrainPosition, CaseSpec] = {}  # of its batches
        self.conditions: dict[str, CaseSpec] = {}
        self.known: dict[Hashable, Any] = {}  # its uncertain figures, and its builds
        self.built: tuple[CaseSpec, Any] | None = None  # the case and the build from which this one was made

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Derived)

    def __reduce__(self) -> tuple[Any, ...]:
        return Derived, ()


class CaseSpec(Declaration):
    """What a case file holds. Users get a `Case`, which adds what can be done with it."""

    format: Annotated[int, Field(ge=1)] = FORMAT
    """The version of the case file format."""
    title: str = ""
    """For the report."""
    project: Project | None = None
    """For the report's title block."""
    units: Annotated[Literal["metric", "us"] | Units, Either(lambda value: not isinstance(value, Mapping | Units))] = (
        "metric"
    )
    """Of the report, the terminal, messages and saved case files. Result files are always SI."""
    atmosphere: Annotated[float, Quantity(PRESSURE, least=30e3, most=200e3, datum="absolute")] = ATMOSPHERE
    """Atmospheric pressure."""
    month: Month | None = None
    """For ground temperatures and viscometer data that are given by month."""
    fluid: Fluid
    """The liquid, or the name of a preset."""
    nodes: dict[Name, Node] = {}
    """Junctions, reservoirs and demands, by name."""
    pipes: dict[Name, Pipe] = {}
    """Pipes, by name."""
    devices: dict[Name, AnyDevice] = {}
    """Devices, by name. Each has a `type`."""
    line: Line | None = None
    """Shorthand for a trunk line. Nodes, pipes and devices may connect to its nodes."""
    epanet: Epanet | None = None
    """An EPANET file that supplies nodes, pipes, devices and the fluid. An entry of the same name changes its keys."""
    pipe_defaults: PipeSpec = Field(default_factory=PipeSpec)
    """Pipe keys for all the EPANET file's pipes, such as `wave_speed` and `maop`."""
    groups: dict[Name, tuple[Name, ...]] = {}
    """Names that stand for several devices in events and controls, as a station's name does for its pumps."""
    controls: dict[Name, AnyControl] = {}
    """Protections and controllers, by name. Each has a `type`."""
    probes: dict[Name, Probe] = {}
    """Places along pipes at which to record histories, by name."""
    path: tuple[Name, ...] = ()
    """Two or more nodes that the plotted profile passes. By default it is the line, or a way past the worst place."""
    limits: Limits = Field(default_factory=Limits)
    """How the limits are applied."""
    scenarios: dict[Name, Scenario] = {}
    """Transients, by name. With none, the steady state is held for 60 s as `main`."""
    conditions: dict[Name, dict[str, Any]] = {}
    """Further operating conditions by name, each as new values at dotted paths, such as `fluid.viscosity: 40 cSt`.

    Each is judged as well as the case itself.
    """
    tolerances: Tolerances | None = None
    """How far figures may be out, by kind or by dotted path, such as `wave_speed: 5 %`; or `standard`.

    `size` and `place` add the standard ones. With `none` there are none, and each guess has its usual value.
    """
    measurements: dict[Name, Measurement] = {}
    """Logs by name, which `run` lays over the simulated histories and `calibrate` fits to."""
    calibration: dict[Name, FigureToFit] = {}
    """The figures that `calibrate` fits, by name. Other commands ignore it."""
    sizing: dict[Name, SizeSearch] = {}
    """Ranges, candidates and prices for `size`, by the name of what is sized. Other commands ignore it."""
    placement: PlacementSearch = Field(default_factory=PlacementSearch)
    """Candidate sites and the operating procedure for `place`. Other commands ignore it."""
    screening: ScreeningRules | None = None
    """The wait before a restart, and what else `screen` may take for granted. Other commands ignore it."""
    sweep: Sweep | None = None
    """The parameters that `sweep` varies. Other commands ignore it."""
    preheat: PreheatSearch | None = None
    """Prices and the range of temperature for `oil preheat`."""
    dosing: DoseSearch | None = None
    """The target and the range of dose for `oil dose`."""
    tracing: Tracing | None = None
    """The heaters and their limits for `oil tracing`."""
    waxy_flow: WaxyFlow | None = None
    """The pipe and the grid for `oil wax`."""
    reliability: Reliability | None = None
    """The outage log and the standby pumps for `assess reliability`."""
    vibration: Vibration | None = None
    """The exposed spans for `assess vibration`."""
    resonance: Resonance | None = None
    """The source and the frequencies for `assess resonance`."""
    forces: Forces | None = None
    """The straight runs for `assess forces`."""

    _derived: Derived = PrivateAttr(default_factory=Derived)

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, data: Any, info: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        if str(data.get("format", FORMAT)).isdecimal() and int(data.get("format", FORMAT)) > FORMAT:
            raise InputError(f"this release reads formats up to {FORMAT}; upgrade Surgeline", ("format",))
        given = {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}
        if "epanet" in given and "line" in given:
            raise InputError("give either `line` or `epanet`, not both", ("epanet",))
        if "pipe_defaults" in given and "epanet" not in given:
            raise InputError("goes with `epanet`", ("pipe_defaults",))
        return complete(given, info.context or {}) if "epanet" in given else given

    @model_validator(mode="wrap")
    @classmethod
    def _in_own_units(cls, data: Any, build: Callable[[Any], Self]) -> Self:
        with stating_in(data.get("units") if isinstance(data, Mapping) else None):
            return build(data)

    @field_validator("atmosphere")
    @classmethod
    def _absolute(cls, atmosphere: float) -> float:
        if isinstance(atmosphere, MarkedPressure):
            raise InputError("must be an absolute pressure")
        return atmosphere

    @field_validator("scenarios")
    @classmethod
    def _distinct_files(cls, scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
        seen: dict[str, str] = {}
        for name in scenarios:
            if seen.setdefault(name.casefold(), name) != name:
                raise InputError(
                    f"differs from '{seen[name.casefold()]}' only in case, so they would share a file", (name,)
                )
        return scenarios

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.path) == 1:
            raise InputError("needs two or more nodes", ("path",))
        if self.limits.standstill and self.line is None:
            raise InputError("goes with a `line`", ("limits", "standstill"))
        for name in self.conditions.keys() & self.placement.conditions.keys():
            raise InputError("`placement.conditions` has this name too", ("conditions", name))
        self.__dict__.update(under_atmosphere(given_keys(self), self.atmosphere))
        self._resolve_throughputs()
        return self

    def _resolve_throughputs(self) -> None:
        holders = {key: holder for key in ("line", "dosing") if (holder := getattr(self, key))}
        yearly = [key for key, holder in holders.items() if needs_working_days(holder.throughput)]
        days = self.line.working_days if self.line else None
        if yearly and not days:
            cause = "a throughput for each year or month needs the line's `working_days`, such as 350"
            raise InputError(cause, (yearly[0], "throughput"))
        if days and not yearly:
            cause = "has no effect without a throughput for each year, such as `12 Mt/a`; remove it"
            raise InputError(cause, ("line", "working_days"))
        for key, holder in holders.items():
            if isinstance(holder.throughput, StatedFlow):
                self.__dict__[key] = holder.model_copy(update={"throughput": running_flow(self, holder.throughput)})

    @model_serializer(mode="wrap", when_used="json")
    def _saved(self, dump: Any, info: Any) -> Any:
        overlay = overlay_of(self)
        return without_supplied(overlay, dump(self)) if overlay and info.exclude_unset else dump(self)

    def __copy__(self) -> Self:
        twin = super().__copy__()
        twin._derived = Derived()  # noqa: SLF001 - `model_copy` goes on to change its fields
        return twin

    def updated(self, changes: Mapping[str, Any] | Mapping[Place, Any]) -> Self:
        """A validated copy with new values.

        `changes` gives them by dotted paths, such as `{"line.stations.PS2.at": "80 km"}`. A bare number is SI.
        """
        return changed(self, changes)

    def replace(self, **changes: Any) -> Self:
        """A validated copy in which the keys given as `changes` are replaced whole."""
        if (overlay := overlay_of(self)) and changes.keys() & _SUPPLIERS:
            kept = {at: keys for at, keys in own_keys(overlay).items() if at[0] not in changes}
            return variants.updated(self, kept | {(key,): new for key, new in changes.items()})
        return super().replace(**changes)


_Case = TypeVar("_Case", bound=CaseSpec)


def place_in(case: CaseSpec, path: str | Place) -> Place:
    return variants.resolve(case, place_of(overlay_of(case), path))


def changed(case: _Case, changes: Mapping[Any, Any], **context: Any) -> _Case:
    """As `Case.updated`. A `folder` is where the paths of new tables start."""
    overlay, places = overlay_of(case), {place_in(case, path): new for path, new in changes.items()}
    if ("line", "throughput") in places and not any(
        map(needs_working_days, (places["line", "throughput"], case.dosing and case.dosing.throughput))
    ):
        places = {("line", "working_days"): None} | places  # they went with the throughput that is replaced
    if overlay and any(place[0] in _SUPPLIERS for place in places):
        touched = {place[0] for place in places}
        places = {at: keys for at, keys in own_keys(overlay).items() if at[1:] or at[0] not in touched} | places
    variant = variants.updated(case, places, **context)
    derived(variant).document = derived(case).document
    return variant


def running_flow(case: CaseSpec, throughput: float) -> float:
    """The volume flow that a throughput asks for, of the liquid that enters and on the line's working days."""
    line = case.line
    temperature = (line.inlet.temperature if line else None) or default_temperature(case.fluid)
    return volume_flow(throughput, float(density_at(case.fluid, temperature)), line.working_days if line else None)


def derived(case: CaseSpec) -> Derived:
    return case._derived  # noqa: SLF001


def autos_of(case: CaseSpec) -> list[Place]:
    """The place of each `auto`."""
    if (known := derived(case)).autos is None:
        known.autos = list(variants.autos(case))
    return known.autos


def overlay_of(case: CaseSpec) -> Overlay | None:
    """What the case lays over its EPANET file, if it has one."""
    if case.epanet is None:
        return None
    return Overlay(case.epanet, case.pipe_defaults, case.title, case.fluid, case.nodes, case.pipes, case.devices)


def is_only_fluid(case: CaseSpec) -> bool:
    """Such a case serves to fit the fluid's properties."""
    return not (case.line or case.epanet or case.nodes or case.pipes or case.devices or case.scenarios)


def scenarios_of(case: CaseSpec) -> dict[str, Scenario]:
    return case.scenarios or {"main": Scenario(duration=_QUIET_DURATION)}
