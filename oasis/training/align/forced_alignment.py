"""Viterbi alignment of one transcript, over flat arrays: training repeats it a hundred thousand times."""

from collections.abc import Mapping

import numpy as np

from oasis._support.native import kernel
from oasis.training.data.records import UnitAlignment
from oasis.training.data.transcripts import STATES, TranscribedClip

_START = -1
_PAUSE_COST = 3.0  # nats; without it the closures of stops turn into pauses


class TranscriptGraph:
    """A transcript's phones, with pronunciation variants side by side and an optional pause around each word."""

    def __init__(self, utterance: TranscribedClip, unit_index: Mapping[str, int]) -> None:
        units, words, sources, offsets = [], [], [], [0]

        def add(unit: int, word: int, after: list[int]) -> list[int]:
            units.append(unit)
            words.append(word)
            sources.extend(after)
            offsets.append(len(sources))
            return [len(units) - 1]

        ends = [_START]
        for word, variants in enumerate(utterance.pronunciations):
            before, ends = ends + add(0, -1, ends), []
            for variant in variants:
                latest = before
                for phone in variant:
                    latest = add(unit_index[phone], word, latest)
                ends += latest
        ends = ends + add(0, -1, ends)
        self._units, self._words, self._sources, self._offsets, self._ends = (
            np.array(values, np.int32) for values in (units, words, sources, offsets, ends)
        )

    def align(self, scores: np.ndarray) -> tuple[UnitAlignment, np.ndarray]:
        """scores: (n_frames, n_units * STATES). Returns the alignment and each frame's column of `scores`."""
        size = len(self._units) * STATES
        path = np.empty(len(scores), np.int32)
        work = np.empty((2, size), np.float32), np.empty((len(scores), size), np.uint8)
        graph = self._units, self._sources, self._offsets, self._ends
        _viterbi(np.ascontiguousarray(scores, np.float32), *graph, *work, path)
        nodes = path // STATES
        starts = np.flatnonzero(np.diff(nodes, prepend=-1))
        alignment = UnitAlignment(self._units[nodes[starts]], np.append(starts, len(path)), self._words[nodes[starts]])
        return alignment, self._units[nodes] * STATES + path % STATES


@kernel
def _viterbi(
    scores: np.ndarray,
    units: np.ndarray,
    sources: np.ndarray,
    offsets: np.ndarray,
    ends: np.ndarray,
    best: np.ndarray,
    back_pointers: np.ndarray,
    path: np.ndarray,
) -> int:
    """`back_pointers` holds 0 for a state that stayed, else one more than the rank of the source it came from."""
    for state in range(best.shape[1]):
        best[1, state] = -np.inf
    for t in range(len(scores)):
        now, then = t % 2, 1 - t % 2
        for node in range(len(units)):
            first, column = node * STATES, units[node] * STATES
            score, pointer = best[then, first], 0
            for rank in range(offsets[node + 1] - offsets[node]):
                source = sources[offsets[node] + rank]
                if source == _START:
                    entering = np.float32(0.0 if t == 0 else -np.inf)
                else:
                    entering = best[then, source * STATES + STATES - 1]
                    entering -= np.float32(_PAUSE_COST if column == 0 else 0.0)
                if entering > score:
                    score, pointer = entering, rank + 1
            best[now, first], back_pointers[t, first] = score + scores[t, column], pointer
            for k in range(1, STATES):
                stay, advance = best[then, first + k], best[then, first + k - 1]
                best[now, first + k] = max(stay, advance) + scores[t, column + k]
                back_pointers[t, first + k] = advance > stay

    now = (len(scores) - 1) % 2
    state = ends[0] * STATES + STATES - 1
    for k in range(1, len(ends)):
        if best[now, ends[k] * STATES + STATES - 1] > best[now, state]:
            state = ends[k] * STATES + STATES - 1
    for t in range(len(scores) - 1, 0, -1):
        path[t] = state
        if back_pointers[t, state] and state % STATES:
            state -= 1
        elif back_pointers[t, state]:
            state = sources[offsets[state // STATES] + back_pointers[t, state] - 1] * STATES + STATES - 1
    path[0] = state
    return 0
