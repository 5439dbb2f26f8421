"""Runs a stream through the model once, and lets the wake words' search and the endpointer look at the scores.

All happens at ticks: at fixed intervals, and just when a timeout would be over. The audio alone sets these times,
so the chunks do not matter. Times are samples at `RATE` from the start of the stream.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from oasis.errors import UsageError
from oasis.features import gate
from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.recognizer.live import spotting
from oasis.recognizer.live.endpointing import Endpointer, Timeouts
from oasis.recognizer.live.onset import Onset
from oasis.recognizer.live.scored_stream import ScoredStream
from oasis.recognizer.live.wake import WakeWords
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result

_INTERVAL = 12 * gate.HOP
_SHORT_INTERVAL = 4 * gate.HOP  # for partial results, and while a wake word is ending: these must come soon
_WAKE_INTERVAL = 8 * gate.HOP
_SOON = gate.HOP // 2
_AWAKE = 5.0  # seconds; by default, a command must start so soon after a wake word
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

    def peek(self, until: int) -> np.ndarray:
        self._parts = self._parts if len(self._parts) == 1 else [np.concatenate(self._parts)]
        return self._parts[0][: until - self.taken]

    def take(self, until: int) -> np.ndarray:
        samples, self.taken = self.peek(until), until
        self._parts = [self._parts[0][len(samples) :]]
        return samples


class OneUtterance:
    """A stream that its caller ends."""

    def __init__(self, task: Task, partials: bool) -> None:
        self._utterance, self._buffer, self._partials, self._words = Utterance(task), _Buffer(), partials, ""

    @property
    def due(self) -> int:
        return self._buffer.taken + (_SHORT_INTERVAL if self._partials else _INTERVAL)

    def push(self, samples: np.ndarray) -> Iterator[Result]:
        self._buffer.add(samples)
        while (now := self.due) <= self._buffer.received:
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
        timeouts: Timeouts | None = None,
        speech_start: bool = False,
        partials: bool = False,
        origin: float = 0.0,
    ) -> None:
        """
        task: gives that of the next utterance. Without it, only wake words are reported.
        origin: the seconds before the first sample.
        """
        self._model, self._task, self._wake_words, self._partials = model, task, wake_words, partials
        self._timeouts, self._onset = timeouts or Timeouts(), Onset() if speech_start else None
        self._buffer, self._gate, self._origin = _Buffer(), gate.Gate(), origin
        self._now = 0  # the time of the result that is being given, or else of the latest sample
        self._turn_start = 0  # `no_input` counts from here
        self._is_awake = wake_words is None
        self._speaker_level = -np.inf  # dB of the wake word
        self._endpointer: Endpointer | None = None  # None while it waits for a wake word
        self._has_answered = True  # the latest wake word, with any result
        self._begin_stretch()
        self._plan()

    @property
    def due(self) -> int:
        """The time before which `push` only stores the samples."""
        due = min(self._tick_at, self._onset.heard + gate.HOP) if self._onset else self._tick_at
        return min(due, self._partial_at)

    def push(self, samples: np.ndarray) -> Iterator[Result]:
        self._buffer.add(samples)
        while (now := self.due) <= self._buffer.received:
            self._now = now
            if self._onset and self._onset.begins(self._buffer.peek(now)[-gate.HOP :], self._endpointer):
                yield self._event(now, status="speech-start")
            if self._tick_at == now:
                yield from self._tick(now, last=False)
                self._plan()
            elif self._partial_at == now:  # nothing is decided here, so asking for partials changes no result
                self._scored.push(self._buffer.take(now))
                if (partial := self.partial()) is not None:
                    yield partial
        self._now = self._buffer.received

    def end(self) -> Iterator[Result]:
        yield from self._tick(self._buffer.received, last=True)

    def partial(self) -> Result | None:
        return self._open.partial() if self._open else None

    def begin_turn(self, task: Callable[[], Task] | None, **timeouts: Any) -> None:
        if task and task().model.front_end is not self._model.front_end:
            raise UsageError("a stream has one model: make each turn's Recognizer with model=the_first.model")
        self._task, self._timeouts = task or self._task, replace(self._timeouts, **timeouts)
        self._turn_start, self._is_awake, self._has_answered = self._now, True, False
        if self._endpointer and self._task:
            self._endpointer.change(self._task, self._timeouts)
        else:
            self._await_speech(self._scored.clock.position_of(self._scored.n_frames))
        self._plan()

    @property
    def _open(self) -> Endpointer | None:
        return self._endpointer if self._endpointer and self._endpointer.is_open else None

    @property
    def _partial_at(self) -> int:
        return self._buffer.taken + _SHORT_INTERVAL if self._partials and self._open else self._tick_at

    def _plan(self) -> None:
        now = self._buffer.taken
        is_urgent = self._spotter and self._spotter.is_alert
        interval = _SHORT_INTERVAL if is_urgent else _WAKE_INTERVAL if self._wake_words else _INTERVAL
        deadline = min(self._end_of_stretch(), self._end_of_patience(), self._open.due() if self._open else np.inf)
        wait = min(interval, self._timeouts.end_silence * RATE, deadline - now, self._lacking())
        soonest = (self._onset.heard if self._onset else now) + gate.HOP
        self._tick_at: int = max(now + gate.HOP * round(max(wait, 0) / gate.HOP), soonest)

    def _tick(self, now: int, last: bool) -> Iterator[Result]:
        self._now = now
        self._scored.push(self._buffer.take(now), last)
        if self._scored.n_samples > self._looked or last:
            yield from self._look(last)
        if self._open and not last and min(self._open.due() - now, self._lacking()) <= _SOON:
            self._open.hear_out()
        if last or self._end_of_stretch() <= now + _SOON:
            if not last:
                self._scored.push(_NO_SAMPLES, last=True)
                yield from self._look(last=True)
            yield from self._close()
            self._begin_stretch()
        elif self._lacking() <= _SOON:
            yield from self._close()
        elif self._partials and (partial := self.partial()) is not None:
            yield partial
        if (last and self._wake_words) or self._end_of_patience() <= now + _SOON:
            yield from self._give_up()
        needed = self._scored.n_frames - round(_REMEMBERED / self._model.front_end.step)
        self._scored.forget(min(needed, self._endpointer.start) if self._endpointer else needed)

    def _end_of_stretch(self) -> float:
        """It ends once all is quiet. The model then gives the frames for which it would have looked further ahead."""
        if self._open:
            return self._open.deadline(unscored=True)
        if self._scored.n_samples > _LONGEST_STRETCH:
            return 0
        quiet = max(self._timeouts.end_silence * RATE, gate.AFTER * gate.HOP)
        return self._gate.sound_end + quiet if self._scored.n_samples else np.inf

    def _lacking(self) -> float:
        return self._open.lacking(self._open.deadline()) if self._open else np.inf

    def _end_of_patience(self) -> float:
        """When nobody has begun in time. A sound just then may be speech, so the model must hear it first."""
        if self._open or not self._endpointer:
            return np.inf
        time = self._turn_start + RATE * (self._timeouts.no_input or (_AWAKE if self._wake_words else np.inf))
        return max(time, self._buffer.taken + self._endpointer.lacking(time)) if self._endpointer.is_sounding else time

    def _look(self, last: bool) -> Iterator[Result]:
        self._looked = self._scored.n_samples
        for spotted in self._spotter.look(last) if self._spotter else ():
            yield from self._wake(spotted)
        if self._endpointer:
            self._endpointer.look()
        if self._onset and self._onset.missed(self._endpointer):
            yield self._event(self._now, status="speech-start")

    def _wake(self, spotted: spotting.Spotted) -> Iterator[Result]:
        clock = self._scored.clock
        end = clock.position_of(spotted.end)
        if spotted.result is not None:
            if self._open and (before := self._open.result(spotted.start)):
                yield before  # a command, and the next wake word with no pause
            yield spotted.result
            if spotted.result.status != "wake":
                return
            self._turn_start, self._is_awake, self._has_answered = clock.time_at(end, is_end=True), True, False
            self._speaker_level = spotted.level
        self._await_speech(end)

    def _close(self) -> Iterator[Result]:
        if endpointer := self._open:
            result, self._has_answered = endpointer.result(), True
            if self._wake_words:
                self._is_awake = not result  # a refusal leaves the rest of the time for another try
            else:
                self._turn_start = self._now
            self._await_speech(endpointer.speech_end)
            yield result

    def _give_up(self) -> Iterator[Result]:
        is_owed = self._endpointer and not (self._wake_words and self._has_answered)
        result, self._turn_start = self._event(self._turn_start, status="no-match", reason="no speech"), self._now
        if self._wake_words:
            self._endpointer, self._is_awake = None, False
        if is_owed:
            yield result

    def _event(self, start: int, **fields: Any) -> Result:
        return Result(**fields, _span=(self._origin + start / RATE, self._origin + self._now / RATE))

    def _begin_stretch(self) -> None:
        self._scored, self._looked = ScoredStream(self._model, self._gate, self._origin), 0
        self._spotter = self._wake_words and spotting.Spotter(self._wake_words, self._scored)
        self._await_speech(0)

    def _await_speech(self, position: int) -> None:
        self._endpointer = None
        if self._task is not None and self._is_awake:
            self._endpointer = Endpointer(self._scored, self._task, self._timeouts, position, self._speaker_level)

    def first_result(self, blocks: Iterable[np.ndarray]) -> Result:
        """Of a whole recording: the first command, else the first refusal. Without commands, the first wake word."""
        results = [*(result for block in blocks for result in self.push(block)), *self.end()]
        wanted = [result for result in results if result.status != "wake" or self._task is None]
        return max(wanted, key=bool, default=Result(status="no-match", reason="no wake word"))
