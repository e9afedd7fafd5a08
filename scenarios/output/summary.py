"""What an answer consists of, and its figures as plain data in SI units."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import xarray as xr

from network.declare.base import given_keys
from network.notes import as_data
from scenarios.declare.case import CaseSpec
from scenarios.declare.display import read_units
from scenarios.declare.fingerprint import checksum_of, inputs_of
from scenarios.evaluation.check import Verdict, check_data
from scenarios.evaluation.evaluate import Outcome
from scenarios.evaluation.places import junction_data
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.evaluation.spill import spill_data
from scenarios.output.export.sheet import ExportTable
from scenarios.report.blocks import ReportSection, ReportTable
from scenarios.report.codes import rules_data
from scenarios.report.coverage import coverage_data, coverage_text
from scenarios.report.names import renamer
from scenarios.report.verdict import deepest_vacuum, warnings_of
from transient.results.sheet import FORMAT

_STEADY_NODE = {"head": "head", "pressure": "pressure", "elevation": "node_elevation"}
_STEADY_NODE |= {"temperature": "node_temperature", "heater_duty": "heater_duty"}
_AIR_VALVE = {key: key for key in ("pocket_volume_max", "air_inflow_max", "air_outflow_max", "pocket_closing_velocity")}
_COMMANDS = {"scenarios": "run", "sizing": "size", "placement": "place", "sweep": "sweep", "dosing": "oil dose"}
_COMMANDS |= {"calibration": "calibrate"}
_COMMANDS |= {"preheat": "oil preheat", "tracing": "oil tracing", "waxy_flow": "oil wax"}
_COMMANDS |= {key: f"assess {key}" for key in ("reliability", "vibration", "resonance", "forces")}
_EXTREMES = ("pressure_max", "pressure_min", "time_of_max", "time_of_min", "cavity_volume_max")


def _by_name(result: xr.Dataset, dimension: str, variables: dict[str, str]) -> dict[str, dict[str, Any]]:
    present = {key: result[name].values.tolist() for key, name in variables.items() if name in result}
    names = result[dimension].values.tolist() if dimension in result.coords else []
    return {name: {key: values[index] for key, values in present.items()} for index, name in enumerate(names)}


def _records(result: xr.Dataset, dimension: str, keys: Sequence[str]) -> list[dict[str, Any]]:
    columns = (result[f"{dimension}_{key}"].values.tolist() for key in keys)
    return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]


def _judged(outcome: Outcome, rename: Callable[[str], str]) -> dict[str, Any]:
    """Its sentences are for people. Its `notes` and `limits` keep the names that results have."""
    notes: dict[str, Any] = {key: rename(outcome.result.attrs[key]).splitlines() for key in ("warnings", "assumptions")}
    notes["notes"] = as_data(outcome.notes)
    limits = [check_data(check) for check in outcome.checks]
    under = {name: list(map(check_data, checks)) for name, checks in outcome.conditions.items()}
    notes |= {"conditions": under} if under else {}
    return {"holds": outcome.holds, "verdict": outcome.verdict, "limits": limits, **notes}


def _steady(outcome: Outcome, rename: Callable[[str], str]) -> dict[str, Any]:
    result = outcome.result
    keys = [str(name).removeprefix("stretch_") for name, each in result.data_vars.items() if each.dims == ("stretch",)]
    return _judged(outcome, rename) | {
        "runs_full": bool(result.attrs["runs_full"]),
        "stretches": _records(result, "stretch", keys),
        "nodes": _by_name(result, "node", _STEADY_NODE),
        "links": _by_name(result, "link", {"flow": "flow"}),
        "pumps": _by_name(result, "pump", {"speed": "speed", "power": "power"}),
    }


def _spill(outcome: Outcome) -> dict[str, Any]:
    """A volume that has no end, or no known one, is null."""
    if (spill := outcome.spill) is None:
        return {"spill": 0.0} if "leak" in outcome.result.coords else {}
    details = spill_data(spill)
    return {"spill": details.pop("volume"), "spill_details": details}


def _scenario(outcome: Outcome, rename: Callable[[str], str]) -> dict[str, Any]:
    result = outcome.result
    if "time" not in result.dims:
        return {"simulated": False} | _judged(outcome, rename)
    return {
        "simulated": True,
        **_judged(outcome, rename),
        **({"failure": outcome.failure} if outcome.failure else {}),
        "duration": result.attrs["steps"] * result.attrs["time_step"],
        **{key: result.attrs[key] for key in ("time_step", "steps", "grid_points")},
        **{key: result.attrs[key] for key in ("time_to_full_flow",) if key in result.attrs},
        "mass_balance": {key: result.attrs[f"mass_{key}"] for key in ("in", "out", "stored", "error")},
        "pressure_max": float(result["pressure_max"].values.max()),
        "pressure_min": float(result["pressure_min"].values.min()),
        "nodes": _by_name(result, "node", {key: f"node_{key}" for key in (*_EXTREMES, "pressure_final")}),
        **({"air_valves": _by_name(result, "air_valve", _AIR_VALVE)} if "air_valve" in result.coords else {}),
        **_spill(outcome),
        "events": _records(result, "event", ("time", "kind", "source", "text")),
    }


def _verified(run: RunResults) -> dict[str, Any]:
    return {
        name: {
            "time_step": finer.time_step,
            "limits": [
                check_data(fine) | {"moves_by": fine.margin - check.margin}
                for check, fine in zip(run.scenarios[name].checks, finer.checks, strict=True)
            ],
        }
        for name, finer in run.verification.items()
    }


def _of_case(case: CaseSpec) -> dict[str, Any]:
    """What `compare` needs to know of it."""
    found: dict[str, Any] = {"units": given_keys(read_units(case.units))}
    found |= {"project": given_keys(case.project)} if case.project else {}
    found |= {"checksum": checksum_of(case), "inputs": inputs_of(case)}
    written = inputs_of(case, in_own_units=True)
    return found | ({"inputs_as_shown": written} if written != found["inputs"] else {})


@dataclass(frozen=True, eq=False)
class Contents:
    """All that the results folder, the terminal and a notebook show of a run or of a study's answer."""

    title: str
    holds: bool
    headline: str
    run: RunResults | None = None
    """The case's own, or that of a study's design."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """What a study adds to the summary."""
    warnings: Sequence[str] = ()
    """Beyond those in the run's results."""
    tables: Sequence[ReportTable] = ()
    """For the terminal and a notebook."""
    sections: Callable[[], Sequence[ReportSection]] = tuple
    """What a study adds to the report. They are made only then, since their plots need Matplotlib."""
    datasets: Mapping[str, xr.Dataset] = field(default_factory=dict)
    """By the stem of their files."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """By the name of their files."""
    exports: Sequence[tuple[str, ExportTable]] = ()
    """For CSV files, each with the start of its name."""
    design: CaseSpec | None = None
    changes: Sequence[str] = ()
    """What the design has that its case did not."""
    cases: Mapping[str, CaseSpec] = field(default_factory=dict)
    """Others than the design, by the name of their files."""
    cases_comment: str = "A remedy; the report says what it changes."
    cases_title: str = ""
    """What the terminal calls them, if it names their files."""
    established: bool = True
    """False where a study cannot tell whether its limits hold."""
    covers: str = ""
    """What its verdict covers, where that is more than the scenarios of its `run`."""
    breakdown: str = ""
    """What kept part of a study from running, if that was the machine's fault."""
    case: CaseSpec | None = None
    """What a study without a `run` was made of."""
    compared: Sequence[Path] = ()
    """The folders that a comparison has read, and must not replace."""
    reads: Sequence[str] = ()
    """The keys of the case that are the study's own."""

    @cached_property
    def rename(self) -> Callable[[str], str]:
        """Puts any text in the terms of the user's own elements."""
        return renamer(self.run, self.case)

    @property
    def coverage(self) -> str:
        return self.covers or (coverage_text(self.run) if self.run else "")

    @property
    def scope(self) -> list[str]:
        """Sentences on what the verdict does not cover."""
        if (case := self.run.case if self.run else self.case) is None:
            return []
        used = {*self.reads, *["scenarios"] * bool(self.run and self.run.scenarios)}
        used |= {"placement"} if given_keys(case.placement).keys() <= {"conditions"} else set()
        aside = [
            f"`{key}` (for `surgeline {use}`)"
            for key, use in _COMMANDS.items()
            if key not in used and getattr(case, key)
        ]
        said = [self.coverage] if self.run else []
        said += ["Every figure is taken as given: no guess or tolerance is covered."] * (case.tolerances == "none")
        return said + [f"This answer leaves aside the case's {', '.join(aside)}."] * bool(aside)

    @property
    def verdict(self) -> Verdict:
        in_doubt = not self.established or (self.run is not None and self.run.verdict == "not_established")
        return "holds" if self.holds else "not_established" if in_doubt else "broken"

    def summary(self) -> dict[str, Any]:
        found = {"format": FORMAT, "version": version("surgeline"), "title": self.title, "holds": self.holds}
        found["verdict"] = self.verdict
        if case := self.run.case if self.run else self.case:
            found |= _of_case(case)
        if run := self.run:
            rename = (model := shown_model(run)).added.renamer(model.network)
            found |= {"steady": _steady(run.steady, rename)} | rules_data(run)
            found |= {"junctions": junctions} if (junctions := junction_data(run)) else {}
            found |= {} if self.covers else {"coverage": coverage_data(run)}
            if deepest := deepest_vacuum(run):
                where = {key: getattr(deepest[1], key) for key in ("place", "chainage", "time")}
                found["deepest_vacuum"] = {"pressure": deepest[1].value, "scenario": deepest[0], **where}
            found |= {"verification": finer} if (finer := _verified(run)) else {}
            if use := run.margin_use:
                found["margin_use"] = {
                    "scenario": use.scenario,
                    **check_data(use.check),
                    "figures": list(map(asdict, use.figures)),
                }
            found["scenarios"] = {name: _scenario(outcome, rename) for name, outcome in run.scenarios.items()}
        return found | ({"scope": list(map(self.rename, self.scope))} if self.scope else {}) | dict(self.figures)

    def every_warning(self) -> list[str]:
        return list(dict.fromkeys([*self.warnings, *(warnings_of(self.run) if self.run else ())]))
