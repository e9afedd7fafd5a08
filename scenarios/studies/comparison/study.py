"""Read two folders of results, and find what differs in their inputs, their margins and their envelopes."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from pydantic import BaseModel, Field, ValidationError

from network.declare.base import as_input_error
from network.declare.table import Array
from network.errors import InputError
from network.runs import run_starts
from scenarios.declare.presentation import Units
from scenarios.evaluation.check import Verdict
from scenarios.output.folder import SUMMARY
from scenarios.output.names import file_stem
from scenarios.readers.text import read_bytes
from scenarios.studies.comparison.loosened import Way, way_of
from transient.extremes import AGREEMENT
from transient.results.sheet import FORMAT, declared_name

_DRAWN = {
    "point": ("pipe", "chainage", "distance", "pressure_max", "pressure_min", "maop", "vapour_pressure", "density"),
    "links": ("link", "link_from", "link_to"),
    "nodes": ("node",),
}
_IF_THERE = {"back_pressure_valve": "valves", "reaches": "links", "link_declared": "links"}
_IF_THERE |= dict.fromkeys(("pressure_steady", "pressure_limit", "surge_limit"), "point")
_OF_THE_GRID = ("time_step", "wave_speed_tolerance", "record_interval", "description")
# These move no pressure, but a narrower margin is given a finer grid.
_ONLY_JUDGED = (
    ".maop",
    ".max_pressure",
    ".min_pressure",
    ".min_suction",
    ".surge_allowance",
    ".vapour_margin",
    ".service_pressure",
    ".customer",
)
_SMEAR = 2  # reaches, by which a grid may move the flank of an envelope


class StoredCheck(BaseModel, allow_inf_nan=False):
    limit: str
    place: str
    holds: bool
    established: bool = True
    value: float
    margin: float
    units: str
    error: float | None = None
    allowed: float | None = None
    chainage: float | None = None

    @property
    def verdict(self) -> Verdict:
        return "holds" if self.holds else "broken" if self.established else "not_established"


class _State(BaseModel):
    simulated: bool = False
    limits: list[StoredCheck]


class _Summary(BaseModel):
    """Folders of earlier releases lack the keys that have defaults."""

    format: int = Field(ge=1)
    version: str
    holds: bool
    verdict: Verdict | None = None
    title: str = ""
    checksum: str = ""
    units: Units | None = None
    inputs: dict[str, Any] | None = None
    inputs_as_shown: dict[str, Any] | None = None
    steady: _State | None = None
    scenarios: dict[str, _State] = {}


def _read_summary(path: Path) -> _Summary:
    if not path.is_file():
        raise InputError(f"this is no folder of results: it has no {SUMMARY}", file=path.parent)
    try:
        data = json.loads(read_bytes(path))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError("this summary is damaged; run its case again", file=path, line=line) from None
    if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(f"this release reads formats up to {FORMAT}; upgrade Surgeline", ("format",), path)
    try:
        return _Summary.model_validate(data)
    except ValidationError as failure:
        fault = as_input_error(failure)
        raise InputError(fault.cause, fault.place, path) from None


def _read_result(path: Path) -> xr.Dataset:
    """Only what is compared or drawn. xarray would open every variable, which takes many times as long."""
    import h5py

    def read(dimension: str, name: str) -> xr.Variable:
        stored = file[name]
        return xr.Variable(dimension, stored.asstr()[()].astype(str) if stored.dtype == object else stored[()])

    try:
        with h5py.File(path) as file:
            variables = {name: read(dimension, name) for dimension, names in _DRAWN.items() for name in names}
            variables |= {name: read(dimension, name) for name, dimension in _IF_THERE.items() if name in file}
            kept = "is_water", "surge_allowance", "time_step", "grid_points"
            about = {key: file.attrs[key].item() for key in kept if key in file.attrs}
        return xr.Dataset(variables, attrs=about)
    except (OSError, ValueError, KeyError, RuntimeError, TypeError, AttributeError):
        raise InputError("this result is missing or damaged; run its case again", file=path) from None


class StoredRun:
    """`checks` are by scenario, with None for the steady state. `results` are of the scenarios that were simulated."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.summary = folder, (summary := _read_summary(folder / SUMMARY))
        if summary.steady is None:
            raise InputError("only the results of `run`, `steady`, `size` and `place` can be compared", file=folder)
        self.checks = {name: state.limits for name, state in [(None, summary.steady), *summary.scenarios.items()]}
        simulated = (name for name, state in summary.scenarios.items() if state.simulated)
        self.results = {name: _read_result(folder / f"{file_stem(name)}.nc") for name in simulated}
        in_doubt = summary.verdict == "not_established"
        self.verdict: Verdict = "holds" if summary.holds else "not_established" if in_doubt else "broken"


class InputChange(NamedTuple):
    key: str
    before: str | None
    after: str | None
    limit: Way | None = None  # how it changes what is asked of the design, if it does


class MarginChange(NamedTuple):
    scenario: str | None
    limit: str
    before: StoredCheck | None
    after: StoredCheck | None
    within_grid_error: bool = False

    def figures(self) -> dict[str, Any]:
        return {key: each.model_dump() if isinstance(each, BaseModel) else each for key, each in self._asdict().items()}


class EnvelopeChange(NamedTuple):
    """Of the highest or the lowest pressures of one scenario, in Pa."""

    scenario: str
    extreme: str
    before: float
    after: float
    change: float | None  # the greatest at any place that both have
    pipe: str | None
    chainage: float | None
    within_grid_error: bool = False


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return value if isinstance(value, str) else json.dumps(value)


def _differences(one: Any, other: Any, place: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Any, Any]]:
    """Each place with its two values."""
    are_alike = isinstance(one, list) and isinstance(other, list) and len(one) == len(other)
    if are_alike and all(isinstance(each, dict) for each in one):
        one, other = dict(enumerate(one)), dict(enumerate(other))
    if place == ("limits",):
        one, other = one or {}, other or {}
    if isinstance(one, dict) and isinstance(other, dict):
        for key in one | other:
            yield from _differences(one.get(key), other.get(key), (*place, key))
    elif one != other:
        yield place, one, other


def _shown_at(run: StoredRun, place: tuple[Any, ...]) -> str | None:
    trees: tuple[Any, ...] = run.summary.inputs_as_shown, run.summary.inputs
    for value in trees:
        with suppress(LookupError, TypeError):
            return _text(reduce(getitem, place, value))
    return None


def input_changes(one: StoredRun, other: StoredRun) -> list[InputChange] | None:
    """None if a folder does not hold its inputs. Each value is in its own case's units."""
    if one.summary.inputs is None or other.summary.inputs is None:
        return None
    found = []
    for place, before, after in _differences(one.summary.inputs, other.summary.inputs, ()):
        key = "".join(f"[{each + 1}]" if isinstance(each, int) else f".{each}" for each in place)[1:]
        found.append(InputChange(key, _shown_at(one, place), _shown_at(other, place), way_of(place, before, after)))
    return found


def regridded(one: StoredRun, other: StoredRun) -> list[str]:
    """The scenarios that both have simulated, but on different grids."""

    def grid(result: xr.Dataset) -> tuple[Any, ...]:
        return result.attrs.get("time_step"), result.attrs.get("grid_points")

    return [name for name, result in one.results.items() if grid(result) != grid(other.results.get(name, result))]


def _of_the_grid(change: InputChange) -> bool:
    return change.key.startswith("scenarios.") and change.key.rpartition(".")[2] in _OF_THE_GRID


def _worst(checks: list[StoredCheck]) -> dict[str, StoredCheck]:
    ranked = sorted(checks, key=lambda each: (each.holds, not each.established, each.margin), reverse=True)
    worst = {each.limit: each for each in ranked}
    return {each.limit: worst[each.limit] for each in checks}


def margin_changes(one: StoredRun, other: StoredRun, inputs: list[InputChange] | None) -> Iterator[MarginChange]:
    """Each limit at its worst, in each state that either has."""
    only_grids = bool(inputs) and all(map(_of_the_grid, inputs or ()))
    for scenario in one.checks | other.checks:
        before, after = (_worst(run.checks.get(scenario, [])) for run in (one, other))
        for limit in before | after:
            change = MarginChange(scenario, limit, old := before.get(limit), new := after.get(limit))
            if old and new and scenario in regridded(one, other) and (moved := abs(new.margin - old.margin)):
                change = change._replace(within_grid_error=only_grids or moved <= (old.error or 0) + (new.error or 0))
            yield change


def _by_pipe(result: xr.Dataset) -> dict[str, slice]:
    pipes = result.variables["pipe"].values
    edges = [*run_starts(pipes).tolist(), len(pipes)]
    return {str(pipes[start]): slice(start, end) for start, end in pairwise(edges)}


class _Pipe(NamedTuple):
    """One variable of a pipe that both results have, at the chainages `x` that both have."""

    name: str
    x: Array
    before: Array
    after: Array


def _in_both(one: xr.Dataset, other: xr.Dataset, variable: str) -> Iterator[_Pipe]:
    theirs = _by_pipe(other)
    for pipe, own in _by_pipe(one).items():
        if pipe in theirs:
            parts = (one, own), (other, theirs[pipe])
            (x, y), (u, v) = ([each.variables[key].values[at] for key in ("chainage", variable)] for each, at in parts)
            common: Array = np.union1d(x, u)
            if (common := common[(common >= max(x[0], u[0])) & (common <= min(x[-1], u[-1]))]).size:
                yield _Pipe(pipe, common, np.interp(common, x, y), np.interp(common, u, v))


def _beyond(x: Array, values: Array, other: Array, reach: float) -> Array:
    """How far each value lies outside all that the `other` takes within this `reach` of it."""
    edges = np.column_stack([np.searchsorted(x, x - reach), np.searchsorted(x, x + reach, "right")]).ravel()
    high, low = (extreme.reduceat(np.append(other, 0.0), edges)[::2] for extreme in (np.maximum, np.minimum))
    return np.maximum(np.maximum(values - high, low - values), 0.0)


def _moves(one: xr.Dataset, other: xr.Dataset, variable: str, is_regridded: bool) -> Iterator[tuple[Any, ...]]:
    """In each pipe, the greatest change that another grid does not explain: its size, the whole change, and its place.

    Where an envelope is steep, as beside a reservoir, each grid puts its flank in a slightly different place.
    """
    reaches: dict[str, float] = {}
    if is_regridded and all({"reaches", "pressure_steady"} <= each.keys() for each in (one, other)):
        counts: list[dict[str, float]] = [
            dict(zip(each["link"].values, each["reaches"].values, strict=True)) for each in (one, other)
        ]
        reaches = {name: min(count, counts[1].get(name, count)) for name, count in counts[0].items()}
    steadies = _in_both(one, other, "pressure_steady" if reaches else variable)
    for pipe, steady in zip(_in_both(one, other, variable), steadies, strict=True):
        sure = np.abs(rise := pipe.after - pipe.before)
        if reaches:
            before, after = pipe.before - steady.before, pipe.after - steady.after
            reach = _SMEAR * np.ptp(pipe.x) / max(reaches[pipe.name], 1)
            surge = np.maximum(_beyond(pipe.x, after, before, reach), _beyond(pipe.x, before, after, reach))
            sure = np.minimum(sure, surge + np.abs(steady.after - steady.before))
        at = sure.argmax()
        yield float(sure[at]), float(rise[at]), pipe.name, float(pipe.x[at])


def envelope_changes(one: StoredRun, other: StoredRun, inputs: list[InputChange] | None) -> Iterator[EnvelopeChange]:
    is_same_system = bool(inputs) and all(
        each.key.endswith(_ONLY_JUDGED) or _of_the_grid(each) for each in inputs or ()
    )
    for name in (name for name in one.results if name in other.results):
        results, is_regridded = (one.results[name], other.results[name]), name in regridded(one, other)
        swing = max(float((each["pressure_max"].values - each["pressure_min"].values).max()) for each in results)
        errors = (
            max((c.error or 0.0 for c in run.checks[name] if c.units == "Pa"), default=0.0) for run in (one, other)
        )
        error = math.inf if is_same_system else sum(max(each, AGREEMENT * swing) for each in errors)
        for extreme, variable, of in (("highest", "pressure_max", np.max), ("lowest", "pressure_min", np.min)):
            before, after = (float(of(each.variables[variable].values)) for each in results)
            sure, change, pipe, chainage = max(
                _moves(*results, variable, is_regridded), default=(math.inf, None, None, None)
            )
            is_grid = is_regridded and change is not None and sure <= error
            pipe = pipe and declared_name(results[1], pipe)
            yield EnvelopeChange(name, extreme, before, after, change, pipe, chainage, is_grid)


def raised(one: StoredRun, other: StoredRun, limit: str) -> tuple[float, str, float] | None:
    """The most by which it is higher in the `other`, with its place. A wall or a code can raise it unsaid."""
    pairs = ((result, other.results[name]) for name, result in one.results.items() if name in other.results)
    rises = []
    for pipe in (pipe for pair in pairs if all(limit in each for each in pair) for pipe in _in_both(*pair, limit)):
        at = (rise := np.nan_to_num(pipe.after - pipe.before)).argmax()
        rises.append((float(rise[at]), pipe.name, float(pipe.x[at])))
    return max((each for each in rises if each[0] > 1.0), default=None)
