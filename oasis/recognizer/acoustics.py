"""The first half of the path, which needs no grammar: samples -> gate -> frames -> source scores."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from oasis.features.gate import Gate
from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.recognizer.clock import Clock
from oasis.sources.scores import SourceScores

_LEAST_SOUND = 1e-7  # samples that vary less are digital silence


class ScoredAudio(NamedTuple):
    """All that the second half learns of the audio."""

    blocks: Iterable[SourceScores]  # the new ones
    samples: np.ndarray  # likewise, as the gate passed them
    clock: Clock  # of all audio so far
    is_silent: bool  # of all audio so far


class Acoustics:
    """Scores audio as it arrives."""

    def __init__(self, model: Model, gate: Gate | None = None) -> None:
        """gate: that of a stream which has begun."""
        self._scoring, self._gate = model.begin_scoring(), gate or Gate()
        self._clock, self._n_passed = Clock(model.front_end.step * RATE), 0
        self._lowest, self._highest = np.inf, -np.inf

    def push(self, samples: np.ndarray, last: bool) -> ScoredAudio:
        """samples: float32 at `RATE`. Use up the blocks before the next push."""
        samples, starts = self._gate.push(samples, last)
        step, positions, times, _ = self._clock
        for position, time in starts:
            position += self._n_passed
            if not positions or time - position != times[-1] - positions[-1]:
                positions, times = (*positions, position), (*times, time)
        self._clock, self._n_passed = Clock(step, positions, times, self._gate.received), self._n_passed + len(samples)
        if len(samples) and self._highest - self._lowest < _LEAST_SOUND:
            self._lowest, self._highest = min(self._lowest, samples.min()), max(self._highest, samples.max())
        blocks = self._scoring.push(samples, last) if len(samples) or (last and self._n_passed) else ()
        return ScoredAudio(blocks, samples, self._clock, self._highest - self._lowest < _LEAST_SOUND)


def score_audio(model: Model, samples: np.ndarray) -> ScoredAudio:
    """A whole utterance as one block, which `Utterance.of` can search any number of times."""
    scored = Acoustics(model).push(samples, last=True)
    return scored._replace(blocks=[SourceScores.joined(list(scored.blocks))])
