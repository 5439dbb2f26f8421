"""Endpointing: opens an utterance where speech starts, and ends it after a silence.

It reads the best path of the utterance's free phone loop, which the confidence needs anyway. Only the foreground holds
an utterance open: a voice that is faint beside its loudest speech counts as silence.
"""

from collections.abc import Callable

import numpy as np

from oasis.features.gate import HOP
from oasis.features.loudness import LEAST_SPEECH
from oasis.features.streaming import RATE
from oasis.recognizer.live.scored_stream import ScoredStream
from oasis.recognizer.live.vad import FAINT, Window
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result

# In samples.
_OVERLAP = RATE // 5  # the end of the path is judged again, since it may have changed
_CONTEXT = RATE * 3 // 5
_PRE_ROLL = RATE * 3 // 10
_KEPT = RATE  # of a faint utterance, when a louder voice takes over
_LONGEST_IDLE = 4 * RATE  # of sounds that are no speech; then their search starts afresh
_LONG, _BRIEF_SILENCE = 30 * RATE, RATE // 5  # a long utterance ends after a brief silence
_LONGEST = 60 * RATE  # and this one ends anywhere


class Endpointer:
    """Follows a scored stream until one utterance has ended. Places are positions, not times."""

    def __init__(
        self,
        scored: ScoredStream,
        task: Callable[[], Task],
        end_silence: int,
        earliest: int = 0,
        level: float = -np.inf,
    ) -> None:
        """earliest: no utterance starts before it. level: dB of the speaker, if that is known."""
        self.is_open = False
        self.speech_end = earliest
        self._scored, self._current_task, self._end_silence = scored, task, end_silence
        self._earliest, self._judged, self._sound_end, self._level = earliest, earliest, 0, level
        self._words = ""  # of the last partial result
        self._begin(earliest)

    @property
    def first_needed(self) -> int:
        """The earliest frame that it may still ask for."""
        return self._start

    def look(self) -> None:
        """Take the frames that are new."""
        scored, clock = self._scored, self._scored.clock
        self._catch_up()
        judged = max(self._judged - _OVERLAP, self._earliest)
        first = max(judged - _CONTEXT, clock.position_of(scored.first_frame))
        window, start = Window(scored.samples_from(first), first), clock.position_of(self._start)
        phones = [
            (start + clock.position_of(each.start), start + clock.position_of(each.end))
            for each in self._utterance.free_segments()
            if each.unit
        ]
        self._judged = max(clock.position_of(scored.n_frames), self._earliest)
        if speech := window.speech(phones, judged, self._loudest):
            if not self.is_open:
                self._begin(max(speech.start - _PRE_ROLL, start))
            elif speech.level > self._level + FAINT and self._loudest is not None and first - _KEPT > start:
                self._begin(first - _KEPT)  # all until now was a television, say
            self.is_open, self._level = True, max(self._level, speech.level)
            self.speech_end = max(self.speech_end, speech.end)
        elif not self.is_open and self._judged - start > _LONGEST_IDLE:
            self._begin(self._judged - _OVERLAP - _CONTEXT)
        self._catch_up()
        self._sound_end = window.end_of_sound(self._loudest)

    def deadline(self) -> int:
        """The time at which the open utterance ends, unless more speech comes."""
        clock = self._scored.clock
        start, end = clock.time_at(clock.position_of(self._start)), clock.time_at(self.speech_end, is_end=True)
        silence = min(self._end_silence, _BRIEF_SILENCE) if end - start >= _LONG else self._end_silence
        return min(end + silence, start + _LONGEST)

    def deadline_unscored(self) -> int:
        """The same if the sound that has yet to be judged were speech."""
        if not self._is_sounding:
            return self.deadline()
        return max(self._scored.clock.time_at(self._sound_end, is_end=True) + self._end_silence, self.deadline())

    def lacking(self) -> int:
        """By how much the scored frames fall short of showing that no speech came before the deadline."""
        scored = self._scored.clock.time_at(self._judged, is_end=True)
        return self.deadline() + (round(LEAST_SPEECH * RATE) if self._is_sounding else 0) - scored

    def partial(self) -> Result | None:
        """The words so far, if they have changed."""
        if not self.is_open or (partial := self._utterance.partial()).text == self._words:
            return None
        self._words = partial.text
        return partial

    def result(self, stop: int | None = None) -> Result:
        """Of the open utterance. stop: the frame at which it ends, if not the latest."""
        return (self._utterance if stop is None else self._scored.utterance(self._task, self._start, stop)).end()

    @property
    def _is_sounding(self) -> bool:
        return self._sound_end > self._judged - HOP

    @property
    def _loudest(self) -> float | None:
        return None if self._task.hears_everything else self._level

    def _begin(self, position: int) -> None:
        self._task = self._current_task()
        self._start = self._fed = round(position / (self._task.model.front_end.step * RATE))
        self._utterance = Utterance(self._task, self._scored.origin)

    def _catch_up(self) -> None:
        self._scored.feed(self._utterance, self._start, self._fed, self._scored.n_frames)
        self._fed = max(self._fed, self._scored.n_frames)
