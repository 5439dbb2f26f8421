"""One spoken command from the page's microphone: the words as they come, and then the clip."""

import numpy as np

from oasis.audio import ChunkConverter
from oasis.errors import AudioError
from oasis.features.streaming import RATE
from oasis.playground.clips import LONGEST
from oasis.recognizer import Recognizer

_MARGIN = 0.2  # seconds


class Take:
    def __init__(self, recognizer: Recognizer, rate: int) -> None:
        self._converter, self._listener = ChunkConverter(rate, RATE), recognizer.listener(RATE, partials=True)
        self._parts = [np.empty(0, np.float32)]
        self._span: tuple[float, float] | None = None

    @property
    def is_over(self) -> bool:
        return self._span is not None or sum(map(len, self._parts)) >= LONGEST * RATE

    def push(self, data: bytes) -> str | None:
        """data: little-endian float32 samples. Returns the words so far, if they have changed."""
        if len(data) % 4:
            raise AudioError("the microphone's samples must be 32-bit floats")
        self._parts.append(samples := self._converter.push(np.frombuffer(data, "<f4")))
        words = None
        for result in self._listener.push(samples):
            if result.status == "partial":
                words = result.text
            elif result.reason != "no speech":  # a click of the button ends nothing
                self._span = self._span or result._span or (0, LONGEST)
        return words

    def clip(self) -> np.ndarray:
        samples, (start, end) = np.concatenate(self._parts), self._span or (0, LONGEST)
        if not len(samples):
            raise AudioError("The microphone gave no sound.")
        return samples[max(round((start - _MARGIN) * RATE), 0) : round((end + _MARGIN) * RATE)][: LONGEST * RATE]
