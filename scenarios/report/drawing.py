"""A figure as it stands on the page: its size, its picture and its legend."""

from typing import NamedTuple

from scenarios.report.blocks import Plot

LEFT, RIGHT, BELOW, ABOVE = 54, 14, 34, 16  # points around the axes


class Key(NamedTuple):
    """An entry of a legend. The page sets these as text, so that any number of long names fit."""

    label: str
    shape: str
    colour: str
    dashes: str = ""


class Drawing(NamedTuple):
    svg: str
    legend: list[Key]


def size_of(block: Plot) -> tuple[int, int]:
    """Its width and height, in points."""
    return (360, block.height or 200) if block.half else (730, block.height or 280)
