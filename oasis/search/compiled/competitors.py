"""Scores many words for one place in an utterance, between phones whose boundaries may move."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from oasis.errors import UsageError
from oasis.search.compiled import competitor_kernels as kernels
from oasis.search.records import Table

END = -1  # pads a row of units
LONGEST = 48  # units in a word, or in a few that compete together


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
        kernels.highest_scores(self.durations, self.g1, *scoring, self.highest)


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
        kernels.surround(*self._scores, table.highest, *context, self._work, self._around, self._by_column)

    def best(self, words: Words, least: float = -np.inf, most: float = np.inf, barred: Words | None = None) -> float:
        """The score of the best word that is not barred, kept between `least` and `most`. Both bounds save work."""
        if words.highest_unit >= self._n_units:  # the kernel does not check its indexes
            raise UsageError(
                f"a competing word has unit {words.highest_unit}, but there are only {self._n_units} units"
            )
        best, barred_units = np.array([least, most]), words.units[:0] if barred is None else barred.units
        tree = words.units, words.shared, words.log_priors, words.head_start, barred_units
        kernels.best_word(*self._scores, self._around, self._by_column, *tree, self._work, self._alive, best)
        return float(best.min())
