"""Writes Praat's TextGrid files."""

from collections.abc import Mapping
from pathlib import Path

from praatio.textgrid import IntervalTier, PointTier, Textgrid

from oasis._support.files import replacing


def write_textgrid(path: Path, end: float, intervals: Mapping[str, list], points: Mapping[str, list]) -> None:
    """Each tier by its name. An interval is (start, end, label) and a point (time, label), in seconds."""
    grid = Textgrid(0, end)
    for name, entries in intervals.items():
        grid.addTier(IntervalTier(name, entries, 0, end))
    for name, entries in points.items():
        grid.addTier(PointTier(name, entries, 0, end))
    with replacing(path) as scratch:
        grid.save(str(scratch), "long_textgrid", includeBlankSpaces=True)
