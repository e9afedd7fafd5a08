"""Where each public name comes from."""

import inspect

from devices.cushions.air_vessel import AirVessel
from devices.cushions.damper import Damper
from devices.own.definition import Key
from devices.own.port import Port
from devices.pumps.displacement import DisplacementPump
from devices.pumps.pump import Pump, PumpSpec
from devices.registry import register_device
from devices.relief.leak import Leak
from devices.relief.rate_of_rise import RateOfRiseValve
from devices.relief.relief_valve import ReliefValve
from devices.relief.rupture_disc import RuptureDisc
from devices.tanks.air_valve import AirValve
from devices.tanks.feed_tank import FeedTank
from devices.tanks.surge_tank import SurgeTank
from devices.valves.back_pressure import BackPressureValve
from devices.valves.check_valve import CheckValve
from devices.valves.flow_control import FlowControlValve
from devices.valves.loss_curve import LossCurve
from devices.valves.pressure_reducing import PressureReducingValve
from devices.valves.pressure_sustaining import PressureSustainingValve
from devices.valves.valve import Valve
from network.errors import ControllerError, DeviceError, InputError, SlackLineError, SolverError, SurgelineError
from network.fluid import Fluid
from network.node import Node
from network.notes import Note
from network.piping.pipe import Pipe, PipeSpec
from scenarios.case import Case, Run, load
from scenarios.declare.limits import Limits
from scenarios.declare.line.line import Line, Section
from scenarios.declare.line.station import Station
from scenarios.declare.measurements import Measurement
from scenarios.declare.own_laws import with_current_laws
from scenarios.declare.presentation import Project, Units
from scenarios.evaluation.check import Check
from scenarios.evaluation.evaluate import Outcome
from scenarios.evaluation.measured import Agreement
from scenarios.evaluation.run import MarginUse, UncertainFigure, Verification
from scenarios.evaluation.spill import Spill
from scenarios.studies.analysis import Analysis
from scenarios.studies.assess.forces.answer import assess_forces
from scenarios.studies.assess.reliability.answer import assess_reliability
from scenarios.studies.assess.resonance.answer import assess_resonance
from scenarios.studies.assess.vibration.answer import assess_vibration
from scenarios.studies.calibration.answer import Calibration, calibrate
from scenarios.studies.calibration.keys import FigureToFit
from scenarios.studies.calibration.study import FittedFigure
from scenarios.studies.comparison.answer import Comparison, compare
from scenarios.studies.oil.dose.answer import find_dose
from scenarios.studies.oil.preheat.answer import find_preheat
from scenarios.studies.oil.properties.answer import fit_properties
from scenarios.studies.oil.tracing.answer import design_tracing
from scenarios.studies.oil.wax.answer import solve_waxy_flow
from scenarios.studies.placement.answer import Placement, place
from scenarios.studies.placement.keys import PlacementSearch, Procedure
from scenarios.studies.screening.answer import ScreenedEvent, Screening, screen
from scenarios.studies.screening.keys import ScreeningRules
from scenarios.studies.sizing.answer import Sizing, size
from scenarios.studies.sizing.keys import SizeSearch
from scenarios.studies.sweep.answer import sweep
from transient.logic.controls import Interlock, PressureController, PressureSwitch, PythonController, Switch
from transient.logic.events import Event
from transient.logic.functions import register_controller
from transient.logic.scanning import Scan
from transient.model import Probe
from transient.scenario import Scenario

for _name, _study in list(globals().items()):
    if inspect.isfunction(_study) and _study.__code__.co_varnames[:1] == ("case",):
        globals()[_name] = with_current_laws(_study)


class _ListingFields(str):
    """A dataclass's docstring, which gains its fields only when it is read, since that takes parsing the source."""

    def __get__(self, instance: object, kind: type) -> str:
        from network.declare.describe import with_fields

        return with_fields(self, kind)


for _kind in (
    Agreement,
    Analysis,
    Calibration,
    Check,
    Comparison,
    FittedFigure,
    Note,
    Outcome,
    Placement,
    Run,
    ScreenedEvent,
    Screening,
    Sizing,
    Spill,
    Verification,
    MarginUse,
    UncertainFigure,
):
    _kind.__doc__ = _ListingFields(_kind.__doc__)
