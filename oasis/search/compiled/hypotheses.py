"""Hypotheses as rows of an array. A parent always comes before its children."""

import numpy as np

from oasis.search.compiled import kernels
from oasis.search.compiled.graph import Graph
from oasis.search.records import Solution

_INTEGERS = ("time", "state", "parent", "arc", "depth", "units", "rival", "merged")
# A hypothesis is a token, and `parent` is its back-pointer. `labels` is a hash of the labels so far.
# Rivals share an end time and a state, so they are recombined. `rival` links them in a list; `merged` marks a loser.
HYPOTHESIS = np.dtype(
    [("score", "f8"), ("labels", "u8"), ("g1", "f4"), *[(name, "i4") for name in _INTEGERS]], align=True
)

NONE, SOLUTION = -1, -2  # the second is a state, in a queue
DONE, NEEDS_STATES, NEEDS_ROOM, NEEDS_LINKS = range(4)  # why a kernel returns


def with_root(capacity: int) -> np.ndarray:
    """An array whose first row is the empty hypothesis."""
    hypotheses = np.empty(capacity, HYPOTHESIS)
    hypotheses[:1] = 0
    hypotheses["parent"][0] = hypotheses["rival"][0] = NONE
    return hypotheses


def solution_at(hypotheses: np.ndarray, index: int, score: float, graph: Graph, since: int = 0) -> Solution:
    """since: leave out the segments that end by this frame."""
    return Solution(float(score), kernels.trace_back(hypotheses, index, graph.arcs, graph.labels_of_arcs, since))


def best_different(hypotheses: np.ndarray, scored: list[tuple[float, int]], room: int, graph: Graph) -> list[Solution]:
    """The N-best list: trace back the best of (score, index) for each string of labels."""
    best: dict[int, tuple[float, int]] = {}
    for score, index in sorted(scored, key=lambda pair: -pair[0]):
        best.setdefault(hypotheses["labels"][index], (score, index))
    return [solution_at(hypotheses, index, score, graph) for score, index in list(best.values())[:room]]
