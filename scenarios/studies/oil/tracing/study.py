"""Design electric heat tracing for a line, judge it, and say where the methods are beyond their range."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import xarray as xr

from network.errors import InputError
from network.fluid import default_temperature, density_at
from network.notes import Note, warning
from network.steady.validity import extrapolations
from scenarios.declare.case import CaseSpec
from scenarios.evaluation.evaluate import Progress, steady_outcome
from scenarios.evaluation.trial import Variant
from scenarios.studies.analysis import Study, variable
from scenarios.studies.oil.tracing.flowing import LEEWAY, lay_out, traced
from scenarios.studies.oil.tracing.shutdown import Shutdown
from scenarios.studies.oil.tracing.traced_pipe import traced_pipes
from scenarios.studies.oil.tracing.warm_up import LineWarmUp, WarmUpResult


class TracingLimit(NamedTuple):
    name: str
    value: float
    limit: float
    units: str
    holds: bool


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _method(method: WarmUpResult) -> dict[str, float | None]:
    return {
        "layer_temperature": float(method.layer[-1]),
        "heater_temperature": float(method.heater[-1]),
        "switch_off": method.switch_off,
        "peak_temperature": method.peak,
        "energy": method.energy,
    }


class TracingStudy(Study):
    """`holding` is each pipe's least power for each metre, in flow and at rest, that keeps the `held` temperature."""

    name = "tracing"

    def __init__(self, case: CaseSpec, progress: Progress | None) -> None:
        if (keys := case.tracing) is None:
            raise InputError("this study needs the key, with at least the heaters' `power`", ("tracing",))
        if case.line is None:
            raise InputError("heat tracing is designed along a `line`, and the case has none", ("tracing",))
        tell = partial(progress or (lambda label, done: None), "heat tracing")
        tell(0.0)
        self.keys, self.pipes = keys, traced_pipes(case, keys)
        self.held = keys.keep_above or case.line.inlet.temperature or default_temperature(case.fluid)
        self.flowing = flowing = lay_out(case, keys, self.pipes)
        self.volume_flow = flowing.flow / float(density_at(self.pipes[0].fluid, flowing.oil[0]))  # at the inlet
        self.holding = [(flowing.holding_power(each, self.held), each.holding_power(self.held)) for each in self.pipes]
        tell(0.4)
        self.shutdown = Shutdown(self.pipes, flowing, keys.restart) if keys.restart else None
        tell(0.7)
        restart_flow = keys.restart.flow if keys.restart else None
        self.warmed = LineWarmUp(self.pipes, keys.warm_up, restart_flow) if keys.warm_up else None
        tell(1.0)
        self.hottest = float(flowing.wall.max())  # in flow, or in the warm-up by either method that is within its range
        if self.warmed:
            guidance = self.warmed.guidance.peak if self.warmed.thin else 0.0
            self.hottest = max(self.hottest, self.warmed.radial.peak, guidance)
        # What the wall of a stopped line comes to if its heaters are never switched off.
        self.left_on = max(float(s.ambient(s.places(1)).max()) + s.power / s.conductance for s in self.pipes)
        self.limits = list(self._limits())
        self.verdict = "holds" if all(each.holds for each in self.limits) else "broken"
        self.answered = [Variant(traced(case, flowing.heated), scenarios={})]
        self.checks = [(None, check) for check in steady_outcome(self.answered[0].case).checks]

    def _limits(self) -> Iterator[TracingLimit]:
        keys, coldest, warmest = self.keys, float(self.flowing.oil.min()), float(self.flowing.oil.max())
        if keys.keep_above:
            yield TracingLimit(
                "coldest flowing oil", coldest, keys.keep_above, "K", coldest >= keys.keep_above - LEEWAY
            )
        if keys.keep_below:
            yield TracingLimit(
                "warmest flowing oil", warmest, keys.keep_below, "K", warmest <= keys.keep_below + LEEWAY
            )
        for name, limit in (("heater", keys.heater_limit), ("insulation", keys.insulation_limit)):
            if limit:
                yield TracingLimit(f"{name} temperature", self.hottest, limit, "K", self.hottest <= limit)
        if self.shutdown and keys.restart and keys.restart.after:
            safe = self.shutdown.safe_time
            yield TracingLimit("safe shutdown time", safe, keys.restart.after, "s", safe >= keys.restart.after)
        if self.warmed and keys.warm_up:
            layer, pressure = float(self.warmed.radial.layer[-1]), self.warmed.pressure
            yield TracingLimit("warmed layer at full power", layer, keys.warm_up.to, "K", layer >= keys.warm_up.to)
            if keys.restart and (available := keys.restart.pressure):
                yield TracingLimit("restart pressure after warm-up", pressure, available, "Pa", pressure <= available)

    def heated_sections(self) -> list[dict[str, str]]:
        """For the end of `line.sections`. The first turns off whatever tracing the case has."""
        heated = [
            {"from": f"{each.start:.12g} m", "to": f"{each.end:.12g} m", "heat_tracing": f"{each.power:.12g} W/m"}
            for each in self.flowing.heated
        ]
        return [{"heat_tracing": "0 W/m"}, *heated]

    def figures(self) -> dict[str, Any]:
        flowing, shutdown, warmed = self.flowing, self.shutdown, self.warmed
        return {
            "limits": [each._asdict() | {"value": _finite(each.value)} for each in self.limits],
            "pipes": [
                {"from": s.start, "to": s.end, "flux": s.flux, "power": s.power}
                | {"holding_power": in_flow, "holding_power_at_rest": at_rest}
                for s, (in_flow, at_rest) in zip(self.pipes, self.holding, strict=True)
            ],
            "held_temperature": self.held,
            "flow": self.volume_flow,
            "friction_loss": flowing.friction,
            "power": flowing.power,
            "heated": [{"from": each.start, "to": each.end, "power": each.power} for each in flowing.heated],
            "sections": self.heated_sections(),
            "hottest_wall": self.hottest,
            "wall_if_left_on": self.left_on,
            "shutdown": shutdown
            and {
                "safe_time": _finite(shutdown.safe_time),
                "governed_by": shutdown.governed_by,
                "cold_restart_pressure": shutdown.cold_pressure,
            },
            "warm_up": warmed
            and {
                "guidance": _method(warmed.guidance),
                "radial": _method(warmed.radial),
                "restart_pressure": warmed.pressure,
                "restart_pressure_without": warmed.cold_pressure,
            },
        }

    def dataset(self) -> xr.Dataset:
        data = {
            "chainage": variable("point", self.flowing.chainage, "m", "chainage"),
            "temperature": variable("point", self.flowing.oil, "K", "flowing oil"),
            "wall_temperature": variable("point", self.flowing.wall, "K", "wall, in flow"),
        }
        if stop := self.shutdown:
            stopped = partial(variable, "stopped_for")
            data["stopped_for"] = stopped(stop.time, "s", "time since the stop")
            data["cooling_wall"] = stopped(stop.wall, "K", "coldest wall, with still oil")
            data["cooling_axis"] = stopped(stop.axis, "K", "coldest axis, with still oil")
            data["cooling_mixed"] = stopped(stop.mixed, "K", "coldest mixed oil")
            data["restart_pressure"] = stopped(stop.pressure, "Pa", "restart pressure for gel and friction")
        if warmed := self.warmed:
            heated = partial(variable, "heated_for")
            data["heated_for"] = heated(warmed.radial.time, "s", "time at full power")
            for name, method in (("guidance", warmed.guidance), ("radial", warmed.radial)):
                data[f"layer_{name}"] = heated(method.layer, "K", f"coldest warmed layer, {name} method")
                data[f"heater_{name}"] = heated(method.heater, "K", f"hottest heater, {name} method")
        return xr.Dataset(data).set_coords("chainage")

    def warnings(self) -> Iterator[Note]:
        keys = self.keys
        # The study's own range of temperature is wider than the steady state's.
        yield from (note for note in self.flowing.steady.notes if note.warning and note.code != "property_extrapolated")
        used = [self.flowing.oil.min(), self.flowing.wall.min(), self.flowing.oil.max(), self.flowing.wall.max()]
        used += [self.shutdown.mixed.min()] if self.shutdown else []
        used += [self.warmed.coldest, self.warmed.radial.peak] if self.warmed else []
        yield from extrapolations(self.pipes[0].fluid, min(used), max(used))
        yield from self.flowing.beyond_mikheev()
        if self.warmed and not self.warmed.thin:
            wording = (
                "the 1987 guidance's warm-up method is used beyond its range: the heat goes deeper than half the "
                "pipe's radius, or through the insulation. Go by the radial solution"
            )
            yield warning("guidance_beyond_range", "", wording)
        if any(limit and self.left_on > limit for limit in (keys.heater_limit, keys.insulation_limit)):
            wording = (
                "heaters left on in a stopped line would pass a temperature limit: they need a thermostat or a cut-out"
            )
            yield warning("heaters_need_cut_out", "", wording)
        if self.shutdown and keys.restart and keys.restart.pressure and self.shutdown.cold_pressure == 0:
            wording = "the oil never gels, so the restart pressure is zero: give `restart.flow` to judge its viscosity"
            yield warning("oil_never_gels", "", wording)
