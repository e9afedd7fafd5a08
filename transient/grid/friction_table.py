"""Friction for the time loop: each pipe's law, solved implicitly and tabulated as polynomials.

Each grid point carries the friction F(m) of one reach. The characteristics that meet there give the drive
d = (C⁺ − C⁻)/2 = B m + F(m)/2, for the impedance B and the mass flow m. The tables hold the damping q = F/2d, which is
the part of the drive that friction takes. That is the trapezoidal rule with its iteration done in advance: second
order, stable however stiff the friction, and free of `log` and `pow`.

A table's argument is the level x, which is the drive times the stretch's `scale`. Where F is a power of m, the scale is
all that tells one pipe from another. So thousands of them share a few tables, which stay in the processor's cache.
"""

import math
from typing import Any

import numpy as np

from network.compiled import entry, exponent, hot, kernel, record
from network.numba_internals import trailing_zeros
from network.piping.friction import (
    COLEBROOK,
    CONSTANT,
    HAZEN_WILLIAMS,
    LAMINAR_REYNOLDS,
    SWAMEE_JAIN,
    TURBULENT_REYNOLDS,
    cell_at,
    cell_loss,
    transition_flow,
)
from transient.loop.lanes import (
    LANES,
    aligned_zeros,
    any_of,
    bits_of,
    by_exponent,
    first,
    lane_of,
    rows_at,
    where,
)

REGULAR = 50  # the first runs from 0 to 1 and the last to infinity; the others span half an octave of the level each
BINS = REGULAR + 4  # the spare ones take the upper part of a bin that is split at a kink
_GOOD_FIT, _EXACT_FIT, _SAMPLES = 5e-5, 1e-10, 48
_STEP = math.sqrt(2)
_TOP_LEVEL = 2.0 ** (REGULAR // 2 - 1)
_TOP_VELOCITY = 256.0  # m/s
_SERIES_LIMIT = 0.01
_NO_LOSS = 1e-30  # Pa
_AT_REST = 1e-3  # a level whose friction is below round-off

# q = c0 + c1 x + … + c4 x⁴, between the levels `low` and `high`. It fills a cache line. Lanes fetch the first six.
BIN = record(high=float, c0=float, c1=float, c2=float, c3=float, c4=float, low=float, unused=float)
# A run of equal reaches between two points. `share` of its cell's friction falls to each point.
STRETCH = record(
    # Every step reads these, which fill one cache line.
    stride=np.int64,  # the steps in which a wave crosses one reach
    old=np.int64,  # the row of the waves that arrive in this step
    new=np.int64,  # and of those that leave
    impedance=float,
    scale=float,
    first_bin=np.int64,
    yield_pressure=float,  # the most that the yield stress holds at a point at rest; the table has what flow adds
    has_cavitated=np.bool_,
    spreads=np.bool_,
    first=np.int64,
    last=np.int64,
    cell=np.intp,
    share=float,
    flow=float,
    spreading=float,  # the diffusion number of its waves, once it `spreads` them
    spreads_from=np.int64,  # that begins in a step that is a multiple of this
    room=float,  # a cavity of more than this mass becomes a pocket
)

# Chebyshev–Lobatto points, so that neighbouring bins meet.
_NODES = np.sin(np.linspace(0, np.pi / 2, 5)) ** 2
_FIT = np.ascontiguousarray(np.linalg.inv(np.vander(_NODES, increasing=True)))


@hot
def _spare_bin(first_bin: int, bins: Any, level: float) -> int:
    """That which took this level over at a kink, or −1."""
    for spare in range(first_bin + REGULAR, first_bin + BINS):
        if bins[spare].low < level <= bins[spare].high:
            return spare
    return -1


@hot
def bin_of(stretch: Any, bins: Any, level: float) -> int:
    index = stretch.first_bin + min(max(exponent(level * level) + 1, 0), REGULAR - 1)
    return max(index, _spare_bin(stretch.first_bin, bins, level)) if level > bins[index].high else index


@hot
def quartic(c: Any, x: Any) -> Any:
    """Estrin's scheme, whose steps wait less on each other than Horner's. It serves numbers and lanes alike."""
    square = x * x
    return (c[0] + c[1] * x) + square * ((c[2] + c[3] * x) + square * c[4])


@hot
def _value(b: Any, level: Any) -> Any:
    return quartic((b.c0, b.c1, b.c2, b.c3, b.c4), level)


@hot
def damping(stretch: Any, bins: Any, drive: float) -> float:
    """q for a drive ≥ 0."""
    level = drive * stretch.scale
    return _value(bins[bin_of(stretch, bins, level)], level)


@hot
def bins_in_lanes(first_bin: Any, level: Any) -> Any:
    """The regular bin of each lane. The `first_bin` may differ between them."""
    return by_exponent(first_bin, REGULAR - 1, level * level)


@hot
def damping_in_lanes(first_bin: Any, indices: Any, bins: Any, level: Any) -> Any:
    """q for each lane, from what `bins_in_lanes` gave."""
    rows = rows_at(bins, indices)
    found, beyond = quartic(rows[1:], level), bits_of(level > rows[0])
    while beyond:
        lane, beyond = trailing_zeros(beyond), beyond & (beyond - 1)
        spare = _spare_bin(lane_of(first_bin, lane), bins, lane_of(level, lane))
        if spare >= 0:
            found = where(first(lane + 1) ^ first(lane), _value(bins[spare], lane_of(level, lane)), found)
    return found


@hot
def damping_near(stretch: Any, bins: Any, drive: Any, index: int) -> tuple[Any, int]:
    """q for each lane, when all are likely to be in the bin `index`. Gives that to try for the next lanes."""
    b, level = bins[index], drive * stretch.scale
    if not any_of((level < b.low) | (level > b.high)):
        return _value(b, level), index
    found = damping_in_lanes(stretch.first_bin, bins_in_lanes(stretch.first_bin, level), bins, level)
    return found, bin_of(stretch, bins, lane_of(level, LANES - 1))


@hot
def admittance(stretch: Any, bins: Any, drive: float) -> float:
    """Mass flow for each unit of drive, through half a reach's friction, near this drive."""
    return (1 - damping(stretch, bins, abs(drive))) / stretch.impedance


@hot
def end_admittance(stretch: Any, bins: Any, drive: float) -> float:
    """That of a stretch's first or last point."""
    return 1 / stretch.impedance if stretch.yield_pressure > 0 else admittance(stretch, bins, drive)


@kernel
def _exact(stretch: Any, level: float) -> float:
    """q for a level > 0, by Newton's method within a bracket."""
    drive = level / stretch.scale
    low, high = 0.0, drive / stretch.impedance
    flow = high
    for _ in range(200):
        loss, slope = cell_loss(cell_at(stretch.cell, 0), flow)
        error = stretch.impedance * flow + stretch.share * loss / 2 - drive
        change = error / (stretch.impedance + stretch.share * slope / 2)
        if abs(change) < 1e-6 * flow:
            return stretch.share * (loss - slope * change) / (2 * drive)
        low, high = (low, flow) if error > 0 else (flow, high)
        flow = flow - change if low < flow - change < high else (low + high) / 2
    return 1 - stretch.impedance * flow / drive


@kernel
def _at_flow(stretch: Any, flow: float) -> tuple[float, float]:
    """The drive, and the F/2 in it."""
    lost = stretch.share * cell_loss(cell_at(stretch.cell, 0), abs(flow))[0] / 2
    return stretch.impedance * abs(flow) + lost, lost


@kernel
def _fit_bin(stretch: Any, b: Any) -> None:
    a0 = a1 = a2 = a3 = a4 = 0.0  # in t = scale × level + shift, which runs from 0 to 1
    for node in range(len(_NODES)):
        q = _exact(stretch, b.low + (b.high - b.low) * _NODES[node])
        a0, a1, a2 = a0 + _FIT[0, node] * q, a1 + _FIT[1, node] * q, a2 + _FIT[2, node] * q
        a3, a4 = a3 + _FIT[3, node] * q, a4 + _FIT[4, node] * q
    scale, shift = 1 / (b.high - b.low), -b.low / (b.high - b.low)
    b.c0 = b.c1 = b.c2 = b.c3 = b.c4 = 0.0
    for a in (a4, a3, a2, a1, a0):
        b.c4, b.c3 = shift * b.c4 + scale * b.c3, shift * b.c3 + scale * b.c2
        b.c2, b.c1, b.c0 = shift * b.c2 + scale * b.c1, shift * b.c1 + scale * b.c0, shift * b.c0 + a


@kernel
def _misfit(stretch: Any, b: Any) -> float:
    """Of a fitted bin, as a fraction of the loss."""
    misfit = 0.0
    for share in (0.05, 0.3, 0.7, 0.95):  # between the nodes
        level = b.low + share * (b.high - b.low)
        exact, held = _exact(stretch, level), stretch.yield_pressure * stretch.scale / (2 * level)
        misfit = max(misfit, abs(_value(b, level) - exact) / (exact + held))
    return misfit


@hot
def _kink(stretch: Any, b: Any) -> float:
    """Where the law bends sharply within a fitted bin, or 0 if the fit is good."""
    if _misfit(stretch, b) < _GOOD_FIT:
        return 0.0
    width = b.high - b.low
    before, here, sharpest, kink = _exact(stretch, b.low), _exact(stretch, b.low + width / _SAMPLES), -1.0, 0.0
    for sample in range(1, _SAMPLES):
        after = _exact(stretch, b.low + width * (sample + 1) / _SAMPLES)
        if abs(before - 2 * here + after) > sharpest:
            sharpest, kink = abs(before - 2 * here + after), b.low + width * sample / _SAMPLES
        before, here = here, after
    return kink


@hot
def _is_newtonian(cell: Any) -> bool:
    return cell.yield_stress == 0 and cell.flow_index == 1


@hot
def _split_at_kinks(stretch: Any, bins: Any) -> None:
    spare, cell, smooth_from = stretch.first_bin + REGULAR, cell_at(stretch.cell, 0), math.inf
    if _is_newtonian(cell) and not cell.psi > 1:
        smooth_from = (
            _at_flow(stretch, transition_flow(cell) * TURBULENT_REYNOLDS / LAMINAR_REYNOLDS)[0] * stretch.scale
        )
    for index in range(stretch.first_bin + REGULAR - 2, stretch.first_bin + REGULAR // 2, -1):
        b = bins[index]
        kink = _kink(stretch, b) if 0 < b.low < smooth_from else 0.0
        if kink > 0 and spare < stretch.first_bin + BINS:
            bins[spare].low, bins[spare].high, b.high = kink, b.high, kink
            _fit_bin(stretch, b)
            _fit_bin(stretch, bins[spare])
            spare += 1


@hot
def _has_transition(cell: Any) -> bool:
    return cell.model == COLEBROOK or cell.model == SWAMEE_JAIN


@hot
def _fit_first_bin(stretch: Any, b: Any) -> None:
    """It reaches as far as one polynomial is exact, so that the sweep seldom changes bins.

    For F = R m² that is a series, while friction is mild. For a Newtonian liquid it is all of laminar flow.
    """
    cell = cell_at(stretch.cell, 0)
    if cell.model == CONSTANT:
        r = _at_flow(stretch, 1.0)[1] / (stretch.impedance**2 * stretch.scale)
        b.high = min(_STEP ** exponent((_SERIES_LIMIT / (2 * r)) ** 2), _TOP_LEVEL) if r > 0 else math.inf
        b.c1, b.c2, b.c3, b.c4 = r, -2 * r**2, 5 * r**3, -14 * r**4
    elif _has_transition(cell) and _is_newtonian(cell):
        b.low, b.high = 1.0, min(_at_flow(stretch, transition_flow(cell))[0] * stretch.scale, _TOP_LEVEL)
        _fit_bin(stretch, b)
        b.low, b.high = 0.0, b.high if _misfit(stretch, b) < _EXACT_FIT else 0.0
    if b.high < 1:
        b.high, b.c0, b.c1, b.c2, b.c3, b.c4 = 1.0, _exact(stretch, 1.0), 0.0, 0.0, 0.0, 0.0


@hot
def _fill_table(stretch: Any, bins: Any) -> None:
    lowest = bins[stretch.first_bin]
    _fit_first_bin(stretch, lowest)
    for index in range(1, REGULAR):
        b = bins[stretch.first_bin + index]
        b.low, b.high = _STEP ** (index - 1), _STEP**index if index < REGULAR - 1 else math.inf
        if (b.low + b.high) / 2 <= lowest.high:
            bins[stretch.first_bin + index] = lowest
        elif index == REGULAR - 1:
            b.c0 = _exact(stretch, b.low)
        else:
            _fit_bin(stretch, b)
    if _has_transition(cell_at(stretch.cell, 0)):
        _split_at_kinks(stretch, bins)


@entry
def _choose_tables(stretches: Any, tables: Any) -> None:
    """Set each scale, and label the table that goes with it. A negative label is that of one stretch alone."""
    for index in range(len(stretches)):
        stretch, cell = stretches[index], cell_at(stretches[index].cell, 0)
        flow = _TOP_VELOCITY * cell.density * math.pi * cell.diameter**2 / 4
        (top, lost), tables[index] = _at_flow(stretch, flow), -1 - index
        if _has_transition(cell):  # put its first kink on the edge of a bin
            kink = _at_flow(stretch, transition_flow(cell))[0]
            top = kink * 2.0 ** exponent(top / kink)
        elif lost > 0 and (cell.model == CONSTANT or cell.minor_loss == 0):
            # Go on to the flow at which F/2Bm is a power of two, so that only that power tells the tables apart.
            ratio, power = lost / (stretch.impedance * flow), cell_loss(cell, flow)
            octave = exponent(ratio) + 1
            flow *= (2.0**octave / ratio) ** (power[0] / (power[1] * flow - power[0]))
            top = _at_flow(stretch, flow)[0]
            # No scale can mend the first bin's fit.
            if not _AT_REST < _at_flow(stretch, stretch.flow)[0] * _TOP_LEVEL / top < _STEP:
                tables[index] = 2 * (octave + 1024) + (cell.model == HAZEN_WILLIAMS)
        stretch.scale = _TOP_LEVEL / top


@hot
def _fit_to_steady_flow(stretch: Any, bins: Any, is_shared: bool) -> None:
    """Take out the fit's last error there, so that a quiet line stays so."""
    drive, lost = _at_flow(stretch, stretch.flow)
    if lost < _NO_LOSS:  # a line at rest may have a flow whose square underflows
        return
    x, fitted = drive * stretch.scale, damping(stretch, bins, drive)
    steady = bins[bin_of(stretch, bins, x)]
    slope = steady.c1 + x * (2 * steady.c2 + x * (3 * steady.c3 + x * 4 * steady.c4))
    if is_shared and x * slope > 0:
        stretch.scale += (lost / drive - fitted) / (slope * drive)
    elif not is_shared and fitted * drive > 0:
        for at in range(stretch.first_bin, stretch.first_bin + BINS):
            b, gain = bins[at], lost / (fitted * drive)
            if b.low == steady.low:
                b.c0, b.c1, b.c2, b.c3, b.c4 = b.c0 * gain, b.c1 * gain, b.c2 * gain, b.c3 * gain, b.c4 * gain


@entry
def _fill_tables(stretches: Any, tables: Any, bins: Any) -> None:
    for index in range(len(stretches)):
        if bins[stretches[index].first_bin].high == 0:
            _fill_table(stretches[index], bins)
        _fit_to_steady_flow(stretches[index], bins, tables[index] >= 0)


def tabulate(stretches: np.ndarray) -> np.ndarray:
    """Set each stretch's `scale` and `first_bin`, and give the bins. The last of them has no friction."""
    tables = np.empty(len(stretches), np.int64)
    _choose_tables(stretches, tables)
    distinct, numbers = np.unique(tables, return_inverse=True)
    stretches["first_bin"], bins = numbers * BINS, aligned_zeros(len(distinct) * BINS + 1, BIN)
    bins["high"][-1] = np.inf
    _fill_tables(stretches, tables, bins)
    return bins
