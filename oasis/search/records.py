"""What goes into the search, what it holds, and what comes out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from oasis.search.language import State

Wanted = int | Literal["first", "all"]  # how many solutions; a number asks for the best different strings


@dataclass(frozen=True)
class Table:
    """g1 for the segments that end in one block of frames. A span that is not listed is ruled out."""

    end: int  # the frames so far, this block's included
    longest: int  # no span of the recording lasts more frames
    spans: np.ndarray  # int64 (n_spans, 2), in order of their ends
    g1: np.ndarray  # float32 (n_spans, n_units); -inf rules a unit out
    anti_phone: np.ndarray  # float32 (n_spans,): the log probability that a span is any phone; 0 without such a source

    @staticmethod
    def joined(tables: Sequence["Table"]) -> "Table":
        """Consecutive blocks as one."""
        if len(tables) == 1:
            return tables[0]
        columns = zip(*((table.spans, table.g1, table.anti_phone) for table in tables), strict=True)
        return Table(tables[-1].end, tables[-1].longest, *map(np.concatenate, columns))

    def cut(self, start: int, end: int) -> "Table":
        """The spans within the frames [start, end), counted from `start`."""
        inside = with_rows(self, np.flatnonzero((self.spans[:, 0] >= start) & (self.spans[:, 1] <= end)))
        return replace(inside, end=end - start, spans=inside.spans - start)


def with_rows(table: Table, rows: np.ndarray) -> Table:
    """A copy that has only these spans. rows: their indexes, or a flag for each."""
    return replace(table, spans=table.spans[rows], g1=table.g1[rows], anti_phone=table.anti_phone[rows])


class Filler(str):
    """The label of a word that is no part of the sentence. Solutions that differ only in these count as one."""

    __slots__ = ()


def sentence_label(label: str | None) -> str | None:
    return None if isinstance(label, Filler) else label


class Segment(NamedTuple):
    """One unit placed in time."""

    unit: int
    start: int  # frames
    end: int
    g1: float
    log_probability: float  # the language model's, before its exponent
    label: str | None
    penalised: bool


def without_repeats(segments: Iterable[Segment]) -> tuple[Segment, ...]:
    """Join each unit that repeats without penalty, as a pause does, into one segment."""
    joined: list[Segment] = []
    for segment in segments:
        if joined and segment.unit == joined[-1].unit and not segment.penalised and segment.label is None:
            first = joined.pop()
            g1, log_probability = first.g1 + segment.g1, first.log_probability + segment.log_probability
            segment = first._replace(end=segment.end, g1=g1, log_probability=log_probability)
        joined.append(segment)
    return tuple(joined)


@dataclass(frozen=True)
class Solution:
    """A path through the frames. A unit that repeats without penalty, as a pause does, is one segment."""

    score: float
    segments: tuple[Segment, ...]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(label for segment in self.segments if (label := sentence_label(segment.label)) is not None)


@dataclass(eq=False, slots=True)
class Hypothesis:
    """The paper's H(t, F, w). The string F is the chain of parents."""

    time: int
    state: State
    score: float
    parent: "Hypothesis | None" = None
    segment: Segment | None = None  # the last one
    depth: int = 0  # segments so far
    units: int = 0  # segments so far that paid the insertion penalty
    labels: tuple[str, ...] = ()

    def solution(self) -> Solution:
        backwards, hypothesis = [], self
        while hypothesis.parent is not None and hypothesis.segment is not None:
            backwards.append(hypothesis.segment)
            hypothesis = hypothesis.parent
        return Solution(self.score, without_repeats(reversed(backwards)))


@dataclass(slots=True)
class Stack:
    """What is known of the hypotheses that end at one time."""

    best: float = -np.inf  # the highest score so far
    selected: int = 0  # how many have been selected and kept


def best_different(solutions: Sequence[Solution], wanted: Wanted) -> list[Solution]:
    """The best solution for each string of labels, best first, and no more than were wanted."""
    best: dict[tuple[str, ...], Solution] = {}
    for solution in sorted(solutions, key=lambda solution: -solution.score):
        best.setdefault(solution.labels, solution)
    return list(best.values())[: room_for(wanted)]


def room_for(wanted: Wanted) -> int:
    """How many hypotheses with different labels may share an end time and a language state."""
    if wanted == "all":
        return 2**31 - 1
    return 1 if wanted == "first" else int(wanted)
