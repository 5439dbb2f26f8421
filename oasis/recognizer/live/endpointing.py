"""Endpointing: opens an utterance where speech starts, and ends it by a table of rules, as Kaldi does.

It reads the best path of the utterance's free phone loop, which the confidence needs anyway. Only the foreground holds
an utterance open: a voice that is faint beside its loudest speech counts as silence.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from oasis.errors import UsageError
from oasis.features.gate import AFTER, HOP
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
_MOST_AHEAD = 7 * HOP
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


class _Verdict(NamedTuple):
    is_unfinished: bool
    result: Result | None  # if it is known already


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
        self._restarts: list[int] = []  # the frames at which its long pauses began
        self._verdict: _Verdict | None = None  # on the latest pause
        self._begin(earliest)

    @property
    def is_sounding(self) -> bool:
        """Whether there is sound that has yet to be judged."""
        return self._sound_end > self._judged - HOP

    def change(self, task: Callable[[], Task], timeouts: Timeouts) -> None:
        """What has been said so far is searched anew."""
        self._current_task, self._timeouts, self._verdict = task, timeouts, None
        self._begin(self._scored.clock.position_of(self.start))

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
        faint = inf if self.task.hears_everything else FAINT
        if speech := window.speech(phones, judged, self._level, faint):
            if not self.is_open:
                self._begin(max(speech.start - _PRE_ROLL, start))
            elif self._is_unfinished and clock.time_at(speech.loud_start) >= self._after(self.speech_end):
                self._restarts.append(self._frame_at(self.speech_end))
            self.is_open, self._level = True, max(self._level, speech.level)
            if speech.end > self.speech_end:
                self.speech_end, self._verdict = speech.end, None
        elif not self.is_open and self._judged - start > _LONGEST_IDLE:
            self._begin(self._judged - _OVERLAP - _CONTEXT)
        self._sound_end = window.end_of_sound(self._level - faint)

    def due(self) -> float:
        """The time for `hear_out`. It lies before the deadline, so that the result is ready by then."""
        ahead = min(max(self._timeouts.end_silence * RATE - AFTER * HOP, 0), _MOST_AHEAD)
        return inf if self._verdict else self._after(self._end_unscored) - ahead

    def hear_out(self) -> None:
        """Ask the grammar whether the speaker is done. If not, that moves the deadline."""
        if self._verdict:
            return
        progress: Progress = "complete"
        if self._timeouts.incomplete_silence > self._timeouts.end_silence:
            each = (progress_of(self.task, self._since(start)) for start in (self.start, *self._restarts))
            progress = next((found for found in each if found != "outside"), "outside")
        is_wanted = progress == "in doubt" or (progress != "unfinished" and self._is_scored)
        result = self._recognized(self._since) if is_wanted else None
        self._verdict = _Verdict(progress == "unfinished" or (progress == "in doubt" and not result), result)

    def deadline(self, unscored: bool = False) -> float:
        """The time at which the open utterance ends, unless more speech comes. unscored: any sound may be speech."""
        clock, last = self._scored.clock, self._end_unscored if unscored else self.speech_end
        start, end = clock.time_at(clock.position_of(self.start)), clock.time_at(last, is_end=True)
        rules = [rule for rule in self._timeouts.rules if rule.cuts_a_sentence or not self._is_unfinished]
        return min(max(end + rule.silence * RATE, start + rule.length * RATE) for rule in rules)

    def lacking(self, time: float) -> float:
        """By how much the scored frames fall short of showing that no speech began before that time."""
        scored = self._scored.clock.time_at(self._judged, is_end=True)
        return time + (LEAST_SPEECH * RATE if self.is_sounding else 0) - scored

    def partial(self) -> Result | None:
        """The words so far, if they have changed."""
        self._catch_up()
        if (partial := self._utterance.partial()).text == self._words:
            return None
        self._words = partial.text
        return partial

    def result(self, stop: int | None = None) -> Result:
        """Of the open utterance. stop: the frame at which it ends, if not the latest."""
        if stop is None and self._verdict and self._verdict.result is not None:
            return self._verdict.result
        return self._recognized(lambda start: self._scored.utterance(self.task, start, stop or self._scored.n_frames))

    def _recognized(self, since: Callable[[int], Utterance]) -> Result:
        """A speaker who broke off may have begun again, so what follows each long pause has a try of its own."""
        whole = since(self.start).end()
        tails = (tail for tail in map(since, self._restarts) if progress_of(self.task, tail) != "unfinished")
        return next(filter(None, map(Utterance.end, tails)), whole) if whole.status == "no-match" else whole

    def _since(self, start: int) -> Utterance:
        """A model that looks far ahead has not yet scored the last word, and must hear the utterance by itself."""
        return self._scored.utterance(self.task, start, self._scored.n_frames if self._is_scored else None)

    @property
    def _is_scored(self) -> bool:
        if self.is_sounding:
            return self.lacking(self._after(self.speech_end)) <= HOP
        return self._judged >= self.speech_end + LEAST_SPEECH * RATE

    @property
    def _is_unfinished(self) -> bool:
        return self._verdict is not None and self._verdict.is_unfinished

    @property
    def _end_unscored(self) -> int:
        return max(self.speech_end, self._sound_end if self.is_sounding else 0)

    def _after(self, position: int) -> float:
        """The time at which an end silence from there is over."""
        return self._scored.clock.time_at(position, is_end=True) + self._timeouts.end_silence * RATE

    def _begin(self, position: int) -> None:
        self.task = self._current_task()
        self.start = self._fed = self._frame_at(position)
        self._utterance: Utterance = Utterance(self.task, self._scored.origin)
        self._catch_up()

    def _frame_at(self, position: int) -> int:
        return round(position / (self._scored.step * RATE))

    def _catch_up(self) -> None:
        self._scored.feed(self._utterance, self.start, self._fed, self._scored.n_frames)
        self._fed = max(self._fed, self._scored.n_frames)
