"""Runs a stream through the model once, and lets the wake words' search and the endpointer look at the scores.

All happens at ticks: at fixed intervals, and just when an end silence would be over. The audio alone sets these times,
so the chunks do not matter. Times are samples at `RATE` from the start of the stream.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from oasis.errors import UsageError
from oasis.features import gate
from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.recognizer.live import spotting
from oasis.recognizer.live.endpointing import Endpointer
from oasis.recognizer.live.scored_stream import ScoredStream
from oasis.recognizer.live.wake import WakeWords
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result

_END_SILENCES = (0.1, 30.0)  # seconds
_INTERVAL = 12 * gate.HOP
_SHORT_INTERVAL = 4 * gate.HOP  # for partial results, and while a wake word is ending: these must come soon
_WAKE_INTERVAL = 8 * gate.HOP
_AWAKE = 5 * RATE  # a command must start within so long after a wake word
_LONGEST_STRETCH = 600 * RATE  # in sound that never stops, the model starts afresh after so long: memory stays flat
_REMEMBERED = spotting.LONGEST + 3  # seconds
_NO_SAMPLES = np.empty(0, np.float32)


class _Buffer:
    """Gives the samples in pieces of other sizes than they came in."""

    def __init__(self) -> None:
        self.received = self.taken = 0
        self._parts = [_NO_SAMPLES]

    def add(self, samples: np.ndarray) -> None:
        if len(samples):
            self._parts.append(samples)
            self.received += len(samples)

    def take(self, until: int) -> np.ndarray:
        held = self._parts[0] if len(self._parts) == 1 else np.concatenate(self._parts)
        count, self.taken = until - self.taken, until
        self._parts = [held[count:]]
        return held[:count]


class OneUtterance:
    """A stream that its caller ends."""

    def __init__(self, task: Task, partials: bool) -> None:
        self._utterance, self._buffer, self._partials, self._words = Utterance(task), _Buffer(), partials, ""

    def push(self, samples: np.ndarray) -> Iterator[Result]:
        self._buffer.add(samples)
        while (now := self._buffer.taken + (_SHORT_INTERVAL if self._partials else _INTERVAL)) <= self._buffer.received:
            self._utterance.push(self._buffer.take(now))
            self._utterance.search_so_far()
            if self._partials and (partial := self._utterance.partial()).text != self._words:
                self._words = partial.text
                yield partial

    def end(self) -> Iterator[Result]:
        self._utterance.push(self._buffer.take(self._buffer.received), last=True)
        yield self._utterance.end()


class Session:
    def __init__(
        self,
        model: Model,
        task: Callable[[], Task] | None,
        wake_words: WakeWords | None,
        end_silence: float = 0.8,
        partials: bool = False,
        origin: float = 0.0,
    ) -> None:
        """
        task: gives that of the next utterance. Without it, only wake words are reported.
        origin: the seconds before the first sample.
        """
        least, most = _END_SILENCES
        if not least <= end_silence <= most:
            raise UsageError(f"the end silence must be {least:g} to {most:g} seconds, not {end_silence}")
        self._model, self._task, self._wake_words, self._partials = model, task, wake_words, partials
        self._end_silence = round(end_silence * RATE)
        self._interval = min(_WAKE_INTERVAL if wake_words else _INTERVAL, self._end_silence)
        self._buffer, self._gate, self._origin = _Buffer(), gate.Gate(), origin
        self._awake_until = -1 if wake_words else np.inf
        self._speaker_level = -np.inf  # dB of the wake word
        self._endpointer: Endpointer | None = None  # None while it waits for a wake word
        self._has_answered = True  # the latest wake word, with any result
        self._begin_stretch()

    def push(self, samples: np.ndarray) -> Iterator[Result]:
        self._buffer.add(samples)
        while (now := self._next_tick()) <= self._buffer.received:
            yield from self._tick(now, last=False)

    def end(self) -> Iterator[Result]:
        yield from self._tick(self._buffer.received, last=True)

    @property
    def _shows_partials(self) -> bool:
        return self._partials and self._endpointer is not None

    def _next_tick(self) -> int:
        now, is_urgent = self._buffer.taken, self._shows_partials or (self._spotter and self._spotter.is_alert)
        wait = min(
            self._interval, _SHORT_INTERVAL if is_urgent else np.inf, self._end_of_stretch() - now, self._lacking()
        )
        return now + gate.HOP * max(round(wait / gate.HOP), 1)

    def _tick(self, now: int, last: bool) -> Iterator[Result]:
        heard, soon = self._scored.n_samples, gate.HOP // 2
        self._scored.push(self._buffer.take(now), last)
        if self._scored.n_samples > heard or last:
            yield from self._look(last)
        if last or self._end_of_stretch() <= now + soon:
            if not last:
                self._scored.push(_NO_SAMPLES, last=True)
                yield from self._look(last=True)
            yield from self._close()
            self._begin_stretch()
        elif self._lacking() <= soon:
            yield from self._close()
        elif self._shows_partials and self._endpointer and (partial := self._endpointer.partial()) is not None:
            yield partial
        if self._wake_words and (last or now >= self._awake_until):
            yield from self._fall_asleep()
        needed = self._scored.n_frames - round(_REMEMBERED / self._model.front_end.step)
        self._scored.forget(min(needed, self._endpointer.first_needed) if self._endpointer else needed)

    def _end_of_stretch(self) -> float:
        """It ends once all is quiet. The model then gives the frames for which it would have looked further ahead."""
        if self._endpointer and self._endpointer.is_open:
            return self._endpointer.deadline_unscored()
        if self._scored.n_samples > _LONGEST_STRETCH:
            return 0
        quiet = max(self._end_silence, gate.AFTER * gate.HOP)
        return self._gate.sound_end + quiet if self._scored.n_samples else np.inf

    def _lacking(self) -> float:
        return self._endpointer.lacking() if self._endpointer and self._endpointer.is_open else np.inf

    def _look(self, last: bool) -> Iterator[Result]:
        for spotted in self._spotter.look(last) if self._spotter else ():
            yield from self._wake(spotted)
        if self._endpointer:
            self._endpointer.look()

    def _wake(self, spotted: spotting.Spotted) -> Iterator[Result]:
        clock = self._scored.clock
        end = clock.position_of(spotted.end)
        if spotted.result is not None:
            if self._endpointer and self._endpointer.is_open and (before := self._endpointer.result(spotted.start)):
                yield before  # a command, and the next wake word with no pause
            yield spotted.result
            if spotted.result.status != "wake":
                return
            self._awake_until, self._has_answered = clock.time_at(end, is_end=True) + _AWAKE, False
            self._speaker_level = spotted.level
        self._await_speech(end)

    def _close(self) -> Iterator[Result]:
        if (endpointer := self._endpointer) and endpointer.is_open:
            result, self._has_answered = endpointer.result(), True
            if result and self._wake_words:  # a refusal leaves time for another try
                self._awake_until = -1
            yield result
            self._await_speech(endpointer.speech_end)

    def _fall_asleep(self) -> Iterator[Result]:
        if self._endpointer and not self._endpointer.is_open:
            self._endpointer, self._awake_until = None, -1
            if not self._has_answered:
                yield Result(status="no-match", reason="no speech")

    def _begin_stretch(self) -> None:
        self._scored = ScoredStream(self._model, self._gate, self._origin)
        self._spotter = self._wake_words and spotting.Spotter(self._wake_words, self._scored)
        self._await_speech(0)

    def _await_speech(self, position: int) -> None:
        self._endpointer = None
        if self._task is not None and self._awake_until >= 0:
            self._endpointer = Endpointer(self._scored, self._task, self._end_silence, position, self._speaker_level)

    def first_result(self, blocks: Iterable[np.ndarray]) -> Result:
        """Of a whole recording: the first command, else the first refusal. Without commands, the first wake word."""
        results = [*(result for block in blocks for result in self.push(block)), *self.end()]
        wanted = [result for result in results if result.status != "wake" or self._task is None]
        return max(wanted, key=bool, default=Result(status="no-match", reason="no wake word"))
