"""Scores many words for one place in an utterance, between phones whose boundaries may move."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from oasis._support.native import helper, kernel
from oasis.errors import UsageError
from oasis.search.records import Table

END = -1  # pads a row of units
LONGEST = 48  # units in a word, or in a few that compete together
_BEFORE, _AFTER, _BOUND = range(3)  # the rows of `around`


class Words(Protocol):
    """A prefix tree, as rows in order: each goes on from what it shares with the one before."""

    @property
    def units(self) -> np.ndarray:
        """int16 (n_words, width), with END after each word. 0 is a pause that may be left out."""

    @property
    def shared(self) -> np.ndarray: ...

    @property
    def log_priors(self) -> np.ndarray: ...

    @property
    def highest_unit(self) -> int: ...

    @property
    def head_start(self) -> float:
        """The highest log prior, or 0 if that is more."""


class Scoring(NamedTuple):
    longest: np.ndarray  # frames, for each column of the table
    states: int  # columns for each unit. With more than one, each may repeat.
    bonus: float  # for each phone


class ByStart:
    """A table's rows in order of their starts, and of their ends within those. All its places share it."""

    def __init__(self, table: Table, scoring: Scoring) -> None:
        rows = np.argsort(table.spans[:, 0], kind="stable")
        starts, ends = table.spans.take(rows, axis=0).T
        self.scoring, self.end, self.durations = scoring, table.end, ends - starts
        self.firsts = np.searchsorted(starts, np.arange(table.end + 2))  # of the rows that start at each time
        self.g1 = np.ascontiguousarray(table.g1.take(rows, axis=0), np.float32)
        self.highest = np.empty(len(rows), np.float32)  # that any unit gets on a span, with its bonus
        _highest(self.durations, self.g1, *scoring, self.highest)


class Place:
    def __init__(self, table: ByStart, start: int, end: int, before: Sequence[int], after: Sequence[int]) -> None:
        """The frames [start, end) hold the units `before`, a word and the units `after`, with pauses between."""
        scoring = table.scoring
        self._scores = table.firsts[start : end + 2], table.durations, table.g1, *scoring
        self._n_units = table.g1.shape[1] // scoring.states
        self._work = np.empty((LONGEST * scoring.states + 1, end - start + 1), np.float32)
        self._around = np.empty((3, end - start + 1), np.float32)
        self._by_column = np.full((end - start + 1, table.g1.shape[1]), -np.inf, np.float32)
        self._alive = np.empty((len(self._work), 2), np.int64)
        context = np.array(before, np.int16), np.array(after, np.int16)
        _surround(*self._scores, table.highest, *context, self._work, self._around, self._by_column)

    def best(self, words: Words, least: float = -np.inf, most: float = np.inf, barred: Words | None = None) -> float:
        """The score of the best word that is not barred, kept between `least` and `most`. Both bounds save work."""
        if words.highest_unit >= self._n_units:  # the kernel does not check its indexes
            raise UsageError(
                f"a competing word has unit {words.highest_unit}, but there are only {self._n_units} units"
            )
        best, barred_units = np.array([least, most]), words.units[:0] if barred is None else barred.units
        tree = words.units, words.shared, words.log_priors, words.head_start, barred_units
        _best(*self._scores, self._around, self._by_column, *tree, self._work, self._alive, best)
        return float(best.min())


@kernel
def _highest(
    durations: np.ndarray, g1: np.ndarray, longest: np.ndarray, states: int, bonus: float, highest: np.ndarray
) -> int:
    for row in range(len(g1)):
        most = -np.inf
        for column in range(g1.shape[1]):
            if durations[row] <= longest[column]:
                most = max(most, g1[row, column] + (max(bonus, 0.0) if column >= states else 0.0))
        highest[row] = most
    return 0


@kernel
def _surround(
    firsts: np.ndarray,
    durations: np.ndarray,
    g1: np.ndarray,
    longest: np.ndarray,
    states: int,
    bonus: float,
    highest: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    work: np.ndarray,
    around: np.ndarray,
    by_column: np.ndarray,
) -> int:
    """Fills `around`. At each time: the score of what comes before, that of what comes after, and the most that any
    units and what comes after them could score. `by_column` gets that bound for each column that may come first."""
    times = around.shape[1]
    for side in range(2):
        for t in range(times):
            around[side, t] = 0.0 if t == side * (times - 1) else -np.inf
        for step in range((2 * (len(after) if side else len(before)) + 1) * states):
            place, state = step // states, step % states
            unit = 0 if place % 2 == 0 else after[len(after) - 1 - place // 2] if side else before[place // 2]
            column, repeats = unit * states + (states - 1 - state if side else state), unit == 0 or states > 1
            for t in range(times):
                work[0, t] = around[side, t] + (bonus if unit and not state else 0.0)
                around[side, t] = -np.inf if unit else work[0, t]
            for turn in range(times):
                start = times - 1 - turn if side else turn
                for row in range(firsts[start], firsts[start + 1]):
                    end = start + durations[row]
                    if durations[row] > longest[column] or end >= times:
                        break
                    source, target = (end, start) if side else (start, end)
                    so_far = max(work[0, source], around[side, source] if repeats else -np.inf)
                    around[side, target] = max(around[side, target], so_far + g1[row, column])
    for start in range(times - 1, -1, -1):
        most = around[_AFTER, start]
        for row in range(firsts[start], firsts[start + 1]):
            if start + durations[row] < times:
                rest = around[_BOUND, start + durations[row]]
                most = max(most, highest[row] + rest)
                for column in range(np.uint64(g1.shape[1])):
                    by_column[start, column] = max(by_column[start, column], g1[row, column] + rest)
        around[_BOUND, start] = most
    return 0


@kernel
def _best(
    firsts: np.ndarray,
    durations: np.ndarray,
    g1: np.ndarray,
    longest: np.ndarray,
    states: int,
    bonus: float,
    around: np.ndarray,
    by_column: np.ndarray,
    units: np.ndarray,
    shared: np.ndarray,
    log_priors: np.ndarray,
    head_start: float,
    barred: np.ndarray,
    work: np.ndarray,
    alive: np.ndarray,
    best: np.ndarray,
) -> int:
    """Depth first, with a row of `work` for each state of the prefix. A path that cannot reach `best[0]` is dropped.

    alive: for each row, the times [first, stop) outside which it has no path, and holds nothing.
    """
    times, known, word = work.shape[1], 0, 0  # known: how many units of the word before have their rows
    first, stop = times, 0
    for t in range(times):
        work[0, t] = around[_BEFORE, t]
        if work[0, t] + max(bonus, 0.0) + around[_BOUND, t] > best[0] - head_start:
            first, stop = min(first, t), t + 1
    alive[0, 0], alive[0, 1] = first, stop
    while word < len(units) and best[0] < best[1]:
        known, is_alive, least = shared[word], True, best[0] - head_start
        while is_alive and units[word, known] > END:
            unit = units[word, known]
            for state in range(states):
                gain, repeats = bonus if unit and not state else 0.0, states > 1 or not unit
                place = firsts, durations, g1, around, by_column, work, alive
                depth, column = known * states + state, unit * states + state
                is_alive = is_alive and _extend(place, depth, column, longest[column], gain, repeats, not unit, least)
            known += is_alive
        for other in range(len(barred) if is_alive else 0):
            same = 0
            while same < known and barred[other, same] == units[word, same]:
                same += 1
            is_alive = is_alive and not (same == known and barred[other, same] == END)
        if is_alive:
            for t in range(alive[known * states, 0], alive[known * states, 1]):
                best[0] = max(best[0], work[known * states, t] + around[_AFTER, t] + log_priors[word])
        word += 1
        while word < len(units) and shared[np.uint64(word)] > known:
            word += 1
    return 0


@helper
def _extend(
    place: Any, depth: int, column: int, longest: int, gain: float, repeats: bool, is_optional: bool, least: float
) -> bool:
    """Make row `depth + 1` of `work` from the one before. Returns whether any of its paths may reach `least`."""
    firsts, durations, g1, around, by_column, work, alive = place
    times, start, old_stop = work.shape[1], alive[depth, 0], alive[depth, 1]
    first, stop = times, start  # the new row holds values from `first` to `stop`
    while start < old_stop or (repeats and start < stop):
        so_far = work[depth, start] + gain if start < old_stop else -np.inf
        if repeats and first <= start < stop:
            so_far = max(so_far, work[depth + 1, start])
        if so_far + (around[_BOUND, start] if is_optional else by_column[start, column]) > least:
            for row in range(firsts[start] - is_optional, firsts[start + 1]):
                is_left_out = row < firsts[start]
                end = start if is_left_out else start + durations[row]
                if end - start > longest or end >= times:
                    break
                score = so_far if is_left_out else so_far + g1[row, column]
                if score + around[_BOUND, end] > least:
                    if first == times:
                        first, stop = end, end
                    while first > end:
                        first -= 1
                        work[depth + 1, first] = -np.inf
                    while stop <= end:
                        work[depth + 1, stop] = -np.inf
                        stop += 1
                    work[depth + 1, end] = max(work[depth + 1, end], score)
        start += 1
    alive[depth + 1, 0], alive[depth + 1, 1] = first, stop
    return first < times
