"""Slugs: where a film fills the bore, it makes columns only a few reaches long, on any grid.

They stand for the film, so like the film they join a column with no blow. The surge that they leave out is that of a
bore, which `channel_surge` judges.
"""

from typing import Any

from network.compiled import floats_at, hot, kernel
from transient.pockets.records import (
    NONE,
    SURFACE,
    index_at,
    pocket_at,
    pocket_number,
    reach_at,
    site_at,
    stretch_at,
    wave_slot,
)

_LONGEST = 4  # reaches
_GENTLE = 0.02  # m/s


@hot
def _slug_end(field: Any, number: int, way: int) -> int:
    """The reach with the other surface of a short column that a film feeds, if this is one and touches no node."""
    for count in range(_LONGEST + 1):
        reach = reach_at(field.reaches, number + count * way)
        if reach.ends[0] != NONE or reach.ends[1] != NONE:
            break
        if count and reach.state == SURFACE:
            return number + count * way if site_at(field.sites, reach.sites[reach.dry_side]).feed > 0 else NONE
    return NONE


@kernel
def _add_flow(field: Any, number: int, flow: float) -> None:
    """Along the pipe. The sum of its waves stays as it is, and so does its mass."""
    reach = reach_at(field.reaches, number)
    stretch = stretch_at(field.stretches, reach.stretch)
    for side in range(2):
        for row in range(stretch.stride + 1):
            floats_at(field.waves)[wave_slot(field, number, row, side)] += (
                (2 * side - 1) * stretch.impedance * flow / reach.weight
            )
    reach.flow += (2 * reach.dry_side - 1) * flow * (reach.state == SURFACE)


@kernel
def brake_slugs(field: Any) -> None:
    for index in range(field.surface_count):
        number = index_at(field.surfaces, index).value
        reach = reach_at(field.reaches, number)
        pocket, way = pocket_at(field.pockets, pocket_number(field, reach)), 1 - 2 * reach.dry_side
        is_fast = pocket.closing > _GENTLE * reach.area * field.dt
        if pocket.mass == 0 and is_fast and pocket.volume < 3 * pocket.closing:
            end = _slug_end(field, number, way)
            if end != NONE:
                for each in range(min(number, end), max(number, end) + 1):
                    _add_flow(field, each, 0.9 * way * pocket.closing * reach.density / field.dt)
                pocket.closing = 0.0
