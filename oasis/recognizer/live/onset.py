"""Barge-in: tells of speech sooner than the stream's model can, which waits for what follows each frame."""

import numpy as np

from oasis.features.gate import HOP
from oasis.features.streaming import RATE
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.live.endpointing import Endpointer
from oasis.recognizer.live.vad import Window
from oasis.recognizer.utterance import Utterance

_REMEMBERED, _SCORED, _LOUD = 20, 12, 3  # hops
_PERIODS = slice(RATE // 400, RATE // 70)  # of a voice, in samples
_CONFIRMED = RATE  # samples within which the endpointer opens, if it was speech


class Onset:
    """When a voiced sound has outlasted a click, the model hears the last half second as a recording of its own."""

    def __init__(self) -> None:
        self.heard = self._told_until = 0  # samples
        self._recent = np.empty(0, np.float32)
        self._told_of: Endpointer | None = None

    def begins(self, hop: np.ndarray, endpointer: Endpointer | None) -> bool:
        self.heard, self._recent = self.heard + HOP, np.append(self._recent[(1 - _REMEMBERED) * HOP :], hop)
        if endpointer is None or endpointer.is_open or self.heard < self._told_until:
            return False
        if not (Window(self._recent, 0).is_loud[-_LOUD:].all() and _is_voiced(self._recent[-2 * HOP :])):
            return False
        task = endpointer.task
        observation = Utterance.of(task, score_audio(task.model, self._recent[-_SCORED * HOP :])).observation
        if observation and observation.is_speech[len(observation.is_speech) // 2 :].any():
            self._told_until = self.heard + _CONFIRMED
        return self.heard < self._told_until

    def missed(self, endpointer: Endpointer | None) -> bool:
        """Whether an utterance has just opened that was not told of."""
        if endpointer is None or not endpointer.is_open or endpointer is self._told_of:
            return False
        was_told, self._told_of, self._told_until = self.heard < self._told_until, endpointer, 0
        return not was_told


def _is_voiced(samples: np.ndarray) -> bool:
    autocorrelation = np.fft.irfft(np.abs(np.fft.rfft(samples - samples.mean(), 4 * HOP)) ** 2)
    return bool(autocorrelation[_PERIODS].max() > 0.3 * autocorrelation[0])
