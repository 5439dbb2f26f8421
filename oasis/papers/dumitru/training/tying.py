"""Ties the states of triphones by decision trees, each split being the one that most raises the likelihood."""

from typing import NamedTuple

import numpy as np

from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.dumitru.triphones import EDGE, TiedTriphones

_VARIANCE_FLOOR = 0.01  # of each feature's variance over all frames
_LEAST_FRAMES = 100


class ContextSums(NamedTuple):
    """One row for each state of each triphone that was seen."""

    contexts: np.ndarray  # (n_rows, 3): the monophone's state, the left neighbour and the right
    sums: np.ndarray  # (n_rows, 1 + 2 * n_features): the count of frames, their sum and the sum of their squares
    rows: np.ndarray  # (n_frames,): each frame's row

    @classmethod
    def of(cls, corpus: AlignedFrames, states: np.ndarray) -> "ContextSums":
        """states: each frame's monophone state. Features are standardised."""
        shape = states.max() + 1, corpus.n_units, corpus.n_units
        neighbours = np.repeat(corpus.neighbours(across_words=False), corpus.durations, axis=1)
        keys, rows = np.unique(np.ravel_multi_index((states, *neighbours), shape), return_inverse=True)
        scaled = (corpus.frames - corpus.frames.mean(axis=0)) / (corpus.frames.std(axis=0) + np.float32(1e-6))
        moments = [np.bincount(rows, column**power) for power in (1, 2) for column in scaled.T]
        return cls(np.stack(np.unravel_index(keys, shape), axis=1), np.stack([np.bincount(rows), *moments], 1), rows)


def log_likelihood(sums: np.ndarray) -> np.ndarray:
    """Of some frames under the diagonal Gaussian that fits them best, from rows of `ContextSums.sums`."""
    counts = sums[..., :1]
    means, squares = np.split(sums[..., 1:] / np.maximum(counts, 1), 2, axis=-1)
    return -0.5 * (counts * np.log(2 * np.pi * np.e * np.maximum(squares - means**2, _VARIANCE_FLOOR))).sum(axis=-1)


def tie(
    seen: ContextSums, questions: np.ndarray, self_loops: np.ndarray, threshold: float, least_frames: int
) -> tuple[TiedTriphones, np.ndarray]:
    """A split must gain `threshold` and leave each side `least_frames`. Also returns each frame's tied state.

    self_loops: the monophones', shape (n_units, states_in_a_unit). Each leaf starts with its monophone's.
    """
    origins = list(range(self_loops.size))  # for each state, the monophone's state that it came from
    nodes: list[tuple[int, int, int, int]] = []
    tied = seen.contexts[:, 0].copy()
    answers = np.concatenate([questions[:, seen.contexts[:, side]] for side in (1, 2)])
    has_neighbours = (seen.contexts[:, 1:] != EDGE).any(axis=1)

    def grow(state: int, rows: np.ndarray) -> int:
        total, yes = seen.sums[rows].sum(axis=0), answers[:, rows] @ seen.sums[rows]
        gains = log_likelihood(yes) + log_likelihood(total - yes) - log_likelihood(total)
        gains[np.minimum(yes[:, 0], total[0] - yes[:, 0]) < least_frames] = -np.inf
        if gains.max() < threshold:
            tied[rows] = len(origins)
            origins.append(state)
            return ~(len(origins) - 1)
        best = int(gains.argmax())
        children = grow(state, rows[~answers[best, rows]]), grow(state, rows[answers[best, rows]])
        nodes.append((*divmod(best, len(questions)), *children))
        return len(nodes) - 1

    members = [np.flatnonzero(has_neighbours & (seen.contexts[:, 0] == state)) for state in range(self_loops.size)]
    roots = np.array([grow(state, rows) if len(rows) else ~state for state, rows in enumerate(members)])
    units, staying = np.array(origins) // self_loops.shape[1], self_loops.ravel()[origins]
    trees = np.array(nodes, int).reshape(-1, 4), roots.reshape(self_loops.shape)
    return TiedTriphones(questions, *trees, units, staying), tied[seen.rows]


def tie_into(
    most: int, seen: ContextSums, questions: np.ndarray, self_loops: np.ndarray
) -> tuple[TiedTriphones, np.ndarray]:
    """`tie`, at about the lowest threshold at which no more than `most` states have frames."""
    low, high, found = 1e2, 1e6, tie(seen, questions, self_loops, np.inf, _LEAST_FRAMES)
    for _ in range(7):
        tried = tie(seen, questions, self_loops, threshold := (low * high) ** 0.5, _LEAST_FRAMES)
        if len(np.unique(tried[1])) <= most:
            high, found = threshold, tried
        else:
            low = threshold
    return found


def tied_states(topology: TiedTriphones, corpus: AlignedFrames, states: np.ndarray) -> np.ndarray:
    """Each frame's tied state, from its monophone's."""
    rows = np.repeat(states_in_context(topology, corpus), corpus.durations, axis=0)
    return rows[np.arange(len(states)), states % rows.shape[1]]


def states_in_context(topology: TiedTriphones, corpus: AlignedFrames) -> np.ndarray:
    """Shape (n_segments, states_in_a_unit)."""
    lefts, rights = corpus.neighbours(across_words=False).tolist()
    return np.array(list(map(topology.states_of, lefts, corpus.units.tolist(), rights)))
