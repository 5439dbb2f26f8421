"""Viterbi alignment of one transcript, over flat arrays: training repeats it a hundred thousand times."""

from collections.abc import Mapping

import numpy as np

from oasis.training import kernels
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
        kernels.viterbi(np.ascontiguousarray(scores, np.float32), *graph, *work, path, STATES, _PAUSE_COST)
        nodes = path // STATES
        starts = np.flatnonzero(np.diff(nodes, prepend=-1))
        alignment = UnitAlignment(self._units[nodes[starts]], np.append(starts, len(path)), self._words[nodes[starts]])
        return alignment, self._units[nodes] * STATES + path % STATES
