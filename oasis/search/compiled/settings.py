"""The shipped strategies as numbers that a kernel can read."""

from typing import Any

import numpy as np

from oasis.errors import UsageError
from oasis.search.aggregation import FrameMean, Product, SegmentMean
from oasis.search.compiled import kernels
from oasis.search.pruning import Beam, SegmentFloor, ShrinkingStacks, StackSize
from oasis.search.records import Table, Wanted, room_for
from oasis.search.selection import BestFirst, DepthFirst, MultiStack
from oasis.search.stopping import AntiPhoneFloor, Longest, LongestPerUnit
from oasis.search.strategies import Search

_SHIPPED = {
    Product,
    SegmentMean,
    FrameMean,
    MultiStack,
    BestFirst,
    DepthFirst,
    StackSize,
    Beam,
    SegmentFloor,
    ShrinkingStacks,
}
_SHIPPED |= {Longest, LongestPerUnit, AntiPhoneFloor}
_IDLE = Beam(np.inf), StackSize(2**31), SegmentFloor(-np.inf), ShrinkingStacks(0, 2**31), AntiPhoneFloor(-np.inf)

_INTEGERS = ("by_segments", "by_frames", "room", "first_only", "depth_first", "anti_phone_shortest")
_FLOATS = ("exponent", "penalty", "beam", "size", "floor", "first_size", "least_size", "shrinking", "anti_phone_floor")
SETTINGS = np.dtype([(name, "i8") for name in _INTEGERS] + [(name, "f8") for name in _FLOATS], align=True)


def lacking(search: Search) -> str | None:
    """A strategy that the compiled decoder cannot run, if there is one."""
    kinds = [type(strategy) for strategy in (search.g2, search.selection, *search.pruning, *search.stopping)]
    for kind in kinds:
        if kind not in _SHIPPED:
            return kind.__name__
        if kinds.count(kind) > 1:
            return f"a second {kind.__name__}"
    return None


def settings_of(search: Search, wanted: Wanted) -> np.ndarray:
    g2: Any = search.g2
    rules: dict[type, Any] = {type(rule): rule for rule in (*_IDLE, *search.pruning, *search.stopping)}
    shrinking, anti_phone = rules[ShrinkingStacks], rules[AntiPhoneFloor]
    values = {
        "by_segments": type(g2) is SegmentMean,
        "by_frames": type(g2) is FrameMean,
        "exponent": g2.language_exponent,
        "penalty": g2.insertion_penalty,
        "room": room_for(wanted),
        "first_only": wanted == "first",
        "depth_first": isinstance(search.selection, DepthFirst),
        "beam": rules[Beam].width,
        "size": rules[StackSize].size,
        "floor": max(rules[SegmentFloor].floor, -1e300),  # -inf is always ruled out
        "first_size": shrinking.first,
        "least_size": shrinking.least,
        "shrinking": shrinking.factor,
        "anti_phone_floor": anti_phone.floor,
        "anti_phone_shortest": anti_phone.shortest,
    }
    return np.array([tuple(values[name] for name in _INTEGERS + _FLOATS)], SETTINGS)


def longest_of_units(search: Search, table: Table) -> np.ndarray:
    longest = np.full(table.g1.shape[1], table.longest, np.int64)
    for rule in search.stopping:
        if isinstance(rule, LongestPerUnit) and len(rule.frames) != len(longest):
            raise UsageError(f"LongestPerUnit has {len(rule.frames)} durations, but there are {len(longest)} units")
        if isinstance(rule, Longest | LongestPerUnit):
            longest = np.minimum(longest, np.maximum(rule.frames, 1))
    return longest


def checked_columns(table: Table, start: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A table's spans, g1 and anti-phone scores as the kernels need them. Kernels do not check their indexes."""
    spans = np.ascontiguousarray(table.spans, np.int64).reshape(len(table.spans), 2)
    if table.end < start or not kernels.spans_fit(spans, start, table.end, table.longest):
        raise UsageError(f"spans must end in order in ({start}, {table.end}] and last 1 to {table.longest} frames")
    if not len(table.spans) == len(table.g1) == len(table.anti_phone):
        raise UsageError(f"a table of {len(table.spans)} spans needs as many rows of scores, not {len(table.g1)}")
    return spans, np.ascontiguousarray(table.g1, np.float32), np.ascontiguousarray(table.anti_phone, np.float32)
