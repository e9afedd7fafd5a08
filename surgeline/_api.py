"""Where each public name comes from."""

from devices.cushions.air_vessel import AirVessel
from devices.cushions.damper import Damper
from devices.pumps.displacement import DisplacementPump
from devices.pumps.pump import Pump, PumpSpec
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
from network.errors import InputError, SlackLineError, SolverError, SurgelineError
from network.fluid import Fluid
from network.node import Node
from network.notes import Note
from network.piping.pipe import Pipe, PipeSpec
from scenarios.answers.assess.forces import assess_forces
from scenarios.answers.assess.reliability import assess_reliability
from scenarios.answers.assess.resonance import assess_resonance
from scenarios.answers.assess.vibration import assess_vibration
from scenarios.answers.base import Analysis
from scenarios.answers.comparison.answer import Comparison, compare
from scenarios.answers.oil.dose import find_dose
from scenarios.answers.oil.preheat import find_preheat
from scenarios.answers.oil.properties import fit_properties
from scenarios.answers.oil.tracing import design_tracing
from scenarios.answers.oil.wax import solve_waxy_flow
from scenarios.answers.placement.answer import Placement, place
from scenarios.answers.sizing.answer import Sizing, size
from scenarios.answers.sweep import sweep
from scenarios.case import Case, Run, load
from scenarios.declare.limits import Limits
from scenarios.declare.line.line import Line, Section
from scenarios.declare.line.station import Station
from scenarios.declare.presentation import Project, Units
from scenarios.declare.studies.placement import PlacementSearch, Procedure
from scenarios.declare.studies.sizing import SizeSearch
from scenarios.evaluation.evaluate import Outcome
from scenarios.evaluation.limits import Check
from scenarios.evaluation.run import Verification
from transient.logic.controls import Interlock, PressureController, PressureSwitch
from transient.logic.events import Event
from transient.model import Probe
from transient.scenario import Scenario


class _ListingFields(str):
    """A dataclass's docstring, which gains its fields only when it is read, since that takes parsing the source."""

    def __get__(self, instance: object, kind: type) -> str:
        from network.declare.describe import with_fields

        return with_fields(self, kind)


for _kind in (Analysis, Check, Comparison, Note, Outcome, Placement, Run, Sizing, Verification):
    _kind.__doc__ = _ListingFields(_kind.__doc__)
