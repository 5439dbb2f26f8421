"""Endpointing: opens an utterance where speech starts, and ends it by a table of rules, as Kaldi does.

It reads the best path of the utterance's free phone loop, which the confidence needs anyway. Only the foreground holds
an utterance open: a voice that is faint beside its loudest speech counts as silence.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from oasis.errors import UsageError
from oasis.features.gate import HOP
from oasis.features.loudness import LEAST_SPEECH
from oasis.features.streaming import RATE
from oasis.recognizer.live.progress import Progress, progress_of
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


class Rule(NamedTuple):
    """An utterance ends as soon as all that one rule asks is so."""

    silence: float  # seconds since its last speech
    length: float  # seconds since its start
    cuts_a_sentence: bool  # it also ends a sentence that is unfinished


@dataclass(frozen=True)
class Timeouts:
    """In seconds."""

    end_silence: float = 0.8
    incomplete_silence: float = 2.0
    no_input: float | None = None

    def __post_init__(self) -> None:
        for name, seconds in vars(self).items():
            most = 3600 if name == "no_input" else 30
            if (seconds, name) != (None, "no_input") and (seconds is None or not 0.1 <= seconds <= most):
                raise UsageError(f"the {name.replace('_', ' ')} must be 0.1 to {most} seconds, not {seconds}")

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (
            Rule(self.end_silence, 0, cuts_a_sentence=False),
            Rule(max(self.end_silence, self.incomplete_silence), 0, cuts_a_sentence=True),
            Rule(0.2, 30, cuts_a_sentence=True),
            Rule(-inf, 60, cuts_a_sentence=True),
        )


class Endpointer:
    """Follows a scored stream until one utterance has ended. Places are positions, not times."""

    def __init__(
        self, scored: ScoredStream, task: Callable[[], Task], timeouts: Timeouts, earliest: int, level: float
    ) -> None:
        """earliest: no utterance starts before it. level: dB of the speaker, or -inf if that is not known."""
        self.is_open = False
        self.speech_end = earliest
        self._scored, self._current_task, self._timeouts = scored, task, timeouts
        self._earliest, self._judged, self._sound_end, self._level = earliest, earliest, -HOP, level
        self._words = ""  # of the last partial result
        self._match: Result | None = None  # of all speech so far, where it had to be asked for early
        self._begin(earliest)

    def change(self, task: Callable[[], Task], timeouts: Timeouts) -> None:
        """What has been said so far is searched anew."""
        self._current_task, self._timeouts = task, timeouts
        self._begin(self._scored.clock.position_of(self.start))
        self._catch_up()

    def look(self) -> None:
        """Take the frames that are new."""
        scored, clock = self._scored, self._scored.clock
        self._catch_up()
        judged = max(self._judged - _OVERLAP, self._earliest)
        first = max(judged - _CONTEXT, clock.position_of(scored.first_frame))
        window, start = Window(scored.samples_from(first), first), clock.position_of(self.start)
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
            if speech.end > self.speech_end:
                self.speech_end, self._is_unfinished, self._match = speech.end, False, None
        elif not self.is_open and self._judged - start > _LONGEST_IDLE:
            self._begin(self._judged - _OVERLAP - _CONTEXT)
        self._catch_up()
        self._sound_end = window.end_of_sound(self._loudest)

    def hear_out(self) -> None:
        """Ask the grammar, once the deadline has come. If the sentence is unfinished, that moves the deadline."""
        if self._is_unfinished or self._timeouts.incomplete_silence <= self._timeouts.end_silence:
            return
        progress = next((each for each in map(self._progress_since, self._starts) if each != "outside"), None)
        if progress == "in doubt":  # the confidence decides
            self._match = self.result(self._scored.n_frames) or None
        self._is_unfinished = progress in ("in doubt", "unfinished") and not self._match
        if self._is_unfinished and self._judged >= self.speech_end + LEAST_SPEECH * RATE:
            self._starts.append(self._frame_at(self.speech_end))

    def deadline(self) -> float:
        """The time at which the open utterance ends, unless more speech comes."""
        clock = self._scored.clock
        start, end = clock.time_at(clock.position_of(self.start)), clock.time_at(self.speech_end, is_end=True)
        rules = [rule for rule in self._timeouts.rules if rule.cuts_a_sentence or not self._is_unfinished]
        return min(max(end + rule.silence * RATE, start + rule.length * RATE) for rule in rules)

    def deadline_unscored(self) -> float:
        """The same if the sound that has yet to be judged were speech."""
        sound_end = self._scored.clock.time_at(self._sound_end, is_end=True) if self.is_sounding else -inf
        return max(sound_end + self._timeouts.end_silence * RATE, self.deadline())

    def lacking(self, time: float) -> float:
        """By how much the scored frames fall short of showing that no speech began before that time."""
        scored = self._scored.clock.time_at(self._judged, is_end=True)
        return time + (LEAST_SPEECH * RATE if self.is_sounding else 0) - scored

    def partial(self) -> Result | None:
        """The words so far, if they have changed."""
        if not self.is_open or (partial := self._utterance.partial()).text == self._words:
            return None
        self._words = partial.text
        return partial

    def result(self, stop: int | None = None) -> Result:
        """Of the open utterance. stop: the frame at which it ends, if not the latest.

        A speaker who broke off may have begun again, so what follows each long pause has a try of its own.
        """
        if self._match and stop is None:
            return self._match
        whole = (self._utterance if stop is None else self._scored.utterance(self.task, self.start, stop)).end()
        stop = stop or self._scored.n_frames
        starts = [start for start in self._starts[1:] if start < min(self._frame_at(self.speech_end), stop)]
        tries = (
            self._scored.utterance(self.task, start, stop).end()
            for start in starts
            if self._progress_since(start) != "unfinished"
        )
        return next(filter(None, tries), whole) if whole.status == "no-match" else whole

    def _progress_since(self, start: int) -> Progress:
        return progress_of(self.task, self._scored.utterance(self.task, start, self._scored.n_frames).observation)

    @property
    def is_sounding(self) -> bool:
        return self._sound_end > self._judged - HOP

    @property
    def _loudest(self) -> float | None:
        return None if self.task.hears_everything else self._level

    def _begin(self, position: int) -> None:
        self.task = self._current_task()
        self.start = self._fed = self._frame_at(position)
        self._starts = [self.start]  # a sentence may also start after each long pause
        self._is_unfinished, self._match = False, None
        self._utterance: Utterance = Utterance(self.task, self._scored.origin)

    def _frame_at(self, position: int) -> int:
        return round(position / (self._scored.step * RATE))

    def _catch_up(self) -> None:
        self._scored.feed(self._utterance, self.start, self._fed, self._scored.n_frames)
        self._fed = max(self._fed, self._scored.n_frames)
