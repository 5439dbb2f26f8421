"""Opens an utterance where speech starts, and ends it after a silence.

Now and then the listener looks for speech in the latest audio, as if that were a file. So it keeps no state that could
grow or drift, and it need not wait for what a front end looks ahead. It looks again just when the end silence would be
over. The audio alone sets these times, so the chunks do not matter.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from oasis.audio import ChunkConverter
from oasis.errors import AudioError, UsageError
from oasis.features.streaming import RATE
from oasis.recognizer.live.vad import speech_in
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result

Chunk = bytes | bytearray | memoryview | np.ndarray

_END_SILENCES = (0.1, 30.0)  # seconds
# The rest is in samples.
_BETWEEN_LOOKS_FOR_A_START = RATE // 2
_BETWEEN_LOOKS_FOR_AN_END = RATE
_BETWEEN_PARTIALS = RATE // 5
_OVERLAP = RATE // 5  # the end of a look is judged again, since it may have cut a sound short
_CONTEXT = RATE * 3 // 5
_PRE_ROLL = RATE * 3 // 10
_LONG, _BREATH, _LONGEST = 30 * RATE, RATE // 5, 60 * RATE  # a long utterance ends at a breath, and at last anywhere


@dataclass
class _Open:
    utterance: Utterance
    start: int
    pushed: int  # how far it has heard
    words: str = ""  # of the last partial result


class Listener:
    """One stream. Times are samples at `RATE` from its start."""

    def __init__(self, task: Task, begin: Callable[[float], Utterance], end_silence: float, partials: bool) -> None:
        """task: serves to find speech, whatever its language. begin: opens an utterance at a time in seconds."""
        least, most = _END_SILENCES
        if not least <= end_silence <= most:
            raise UsageError(f"the end silence must be {least:g} to {most:g} seconds, not {end_silence}")
        self._task, self._begin, self._end_silence, self._partials = task, begin, round(end_silence * RATE), partials
        self._held, self._origin = [np.empty(0, np.float32)], 0
        self._received = self._looked = self._speech_end = 0
        self._open: _Open | None = None

    def results(self, chunks: Iterable[Chunk], converter: ChunkConverter) -> Iterator[Result]:
        try:
            for chunk in chunks:
                yield from self._push(converter.push(chunk))
            yield from self._push(converter.flush())
        except AudioError:
            yield from self._end()  # what was said before the fault is not lost
            raise
        yield from self._end()

    def _push(self, samples: np.ndarray) -> Iterator[Result]:
        if len(samples):
            self._held.append(samples)
            self._received += len(samples)
        while True:
            look = self._next_look()
            if self._partials and self._open and (due := self._open.pushed + _BETWEEN_PARTIALS) < look:
                if due > self._received:
                    return
                yield from self._advance(self._open, due)
            elif look <= self._received:
                yield from self._look(look, last=False)
            else:
                return

    def _end(self) -> Iterator[Result]:
        if self._received:
            yield from self._look(self._received, last=True)

    def _next_look(self) -> int:
        if self._open is None:
            return self._looked + min(_BETWEEN_LOOKS_FOR_A_START, self._end_silence)
        return min(self._looked + _BETWEEN_LOOKS_FOR_AN_END, self._deadline(self._open))

    def _deadline(self, open: _Open) -> int:
        """When the utterance ends, unless more speech comes."""
        silence = self._end_silence if self._speech_end - open.start < _LONG else min(self._end_silence, _BREATH)
        return min(self._speech_end + silence, open.start + _LONGEST)

    def _look(self, now: int, last: bool) -> Iterator[Result]:
        judged = max(self._looked - _OVERLAP, 0 if self._open else self._speech_end)
        first = max(judged - _CONTEXT, 0)
        speech = speech_in(self._task, self._samples(first, now), judged - first)
        if speech and (self._open or self._speech_end < now):
            if self._open is None:
                start = max(first + speech[0] - _PRE_ROLL, self._speech_end)
                self._open = _Open(self._begin(start / RATE), start, start)
            self._speech_end = max(self._speech_end, first + speech[1])
        self._looked = now
        if open := self._open:
            if last or self._deadline(open) <= now:
                open.utterance.push(self._samples(open.pushed, now), last=True)
                self._open = None
                yield open.utterance.end()
            else:
                yield from self._advance(open, now)
        self._forget(now - _OVERLAP - _CONTEXT - _PRE_ROLL)

    def _advance(self, open: _Open, now: int) -> Iterator[Result]:
        open.utterance.push(self._samples(open.pushed, now))
        open.pushed = now
        if self._partials and (partial := open.utterance.partial()).text != open.words:
            open.words = partial.text
            yield partial

    def _samples(self, start: int, end: int) -> np.ndarray:
        if len(self._held) > 1:
            self._held = [np.concatenate(self._held)]
        return self._held[0][start - self._origin : end - self._origin]

    def _forget(self, before: int) -> None:
        if before > self._origin:
            self._held, self._origin = [self._samples(before, self._received)], before
