"""A page that opens offline, with linked plots and a playback. It knows nothing of bags."""

from hingecopter.analysis.page.parts import (
    Cell,
    Chart,
    Event,
    Finding,
    Lane,
    Line,
    Section,
    Shape,
    Span,
    Tile,
    TimeAxis,
    Tone,
    Track,
    Vehicle,
)
from hingecopter.analysis.page.shell import Page

__all__ = [
    "Cell",
    "Chart",
    "Event",
    "Finding",
    "Lane",
    "Line",
    "Page",
    "Section",
    "Shape",
    "Span",
    "Tile",
    "TimeAxis",
    "Tone",
    "Track",
    "Vehicle",
]
