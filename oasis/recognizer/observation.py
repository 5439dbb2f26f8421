"""What a pass knows of an utterance before any grammar is searched: its scores, its free path and its background."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from oasis.features.loudness import frame_levels, speech_level
from oasis.features.streaming import RATE
from oasis.features.tones import tone_frames
from oasis.features.voices import level_cues, voice_cues
from oasis.recognizer.background import (
    BY_LEVEL,
    BY_VOICE,
    background_of,
    speech_frames,
    with_background,
)
from oasis.recognizer.task import Task
from oasis.search import Solution, Table
from oasis.search.topology import in_units
from oasis.sources.classifiers.shared import shared_background

if TYPE_CHECKING:
    from oasis.whisper.second_pass import SecondPass

_MARGIN = 0.4  # seconds around the speech, for those who hear it again
# Seconds before and after the loud speech in which a second pass looks for more of the speaker's. Automatic gain
# makes all but the first word faint.
_REACH = 3.0, 7.0
_BACKGROUND = 0.7  # the probability from which speech is left out of the window
_LEAST_CONTRAST = 3.0  # dB; phones that a model hears in steady noise are no speech


@dataclass(frozen=True)
class Observation:
    """Arrays have a value for each frame. Of audio that is too long to keep, the tables hold only the start."""

    fused: Table  # as the sources scored it
    table: Table  # the same with the background, which is what is searched
    free_units: np.ndarray  # of the free phone loop's best path through `fused`
    free_scores: np.ndarray  # each of its segments' scores, shared among the frames
    levels: np.ndarray  # dB
    is_speech: np.ndarray  # by any voice, as the first pass heard it
    background: np.ndarray  # the probability that it is not the speaker's
    limit: float = BY_LEVEL

    @classmethod
    def of(cls, task: Task, table: Table, free: Solution, samples: np.ndarray) -> "Observation":
        """The first pass's."""
        model, step, n_frames = task.model, task.model.front_end.step, max(table.end, _end_of(free))
        has_background = n_frames == table.end and not task.hears_everything
        is_tone = (
            tone_frames(samples, step, n_frames) if has_background and model.toneless else np.zeros(n_frames, bool)
        )
        units, scores = _by_frame(task, free, n_frames)
        levels, is_speech = frame_levels(samples, step, n_frames), speech_frames(units, is_tone, step)
        heard = cls(table, table, units, scores, levels, is_speech, np.zeros(n_frames))
        if not has_background:
            return heard
        voices = background_of(shared_background(), heard.level_cues(task)) if heard.is_speech.any() else 0.0
        return replace(heard, background=np.maximum(voices, is_tone))._masked(task)

    def level_cues(self, task: Task) -> np.ndarray:
        return level_cues(self.loudest(task) - self.levels, self.is_speech, task.model.front_end.step)

    def all_cues(self, task: Task, second_pass: "SecondPass", samples: np.ndarray) -> tuple[slice, np.ndarray]:
        """The frames that a second pass looks for the speaker in, and their cues."""
        first, stop = self.window(task, _REACH)
        frames = second_pass.frames_in(cut(samples, first, stop, task), task.model.lexicon.language, stop - first)
        under, is_speech = self.loudest(task) - self.levels[first:stop], self.is_speech[first:stop]
        of_voices = voice_cues(second_pass.voices.logits(frames), under, is_speech, second_pass.step)
        return slice(first, stop), np.hstack([self.level_cues(task)[first:stop], of_voices])

    def fits(self, task: Task, second_pass: "SecondPass") -> bool:
        first, stop = self.window(task, _REACH)
        return (stop - first) * second_pass.step * RATE <= second_pass.longest

    def by_second_pass(self, task: Task, second_pass: "SecondPass", samples: np.ndarray) -> "Observation":
        """It tells the voices apart, and then hears the speaker's alone."""
        heard, language = self, task.model.lexicon.language
        if second_pass.background and self.is_speech.any() and not task.hears_everything:
            around, cues = self.all_cues(task, second_pass, samples)
            heard = replace(self, background=np.ones(len(self.levels)), limit=BY_VOICE)
            heard.background[around] = background_of(second_pass.background, cues)
        first, stop = heard.window(task)
        table = second_pass.rescored(self.fused, first, cut(samples, first, stop, task), language)
        return heard.with_table(task, table)

    def with_table(self, task: Task, table: Table) -> "Observation":
        """The same background, under other scores."""
        if task.best_only and self.table is self.fused:  # nothing would read the free path
            return replace(self, fused=table, table=table)
        units, scores = _by_frame(task, free_path(task.free_loop.decode(table, task.free_search)), table.end)
        return replace(self, fused=table, free_units=units, free_scores=scores)._masked(task)

    @property
    def is_whole(self) -> bool:
        return self.table.end == len(self.levels)

    @property
    def foreground(self) -> np.ndarray:
        return self.is_speech & (self.background < _BACKGROUND)

    @property
    def other_voices(self) -> np.ndarray:
        return self.is_speech & ~self.foreground

    def loudest(self, task: Task) -> float:
        """In dB."""
        return speech_level(self.levels[self.is_speech if self.is_speech.any() else ...], task.model.front_end.step)

    def contrast(self, task: Task) -> float:
        """By how many dB the speech lies over the noise floor."""
        return self.loudest(task) - float(np.partition(self.levels, len(self.levels) // 10)[len(self.levels) // 10])

    def has_speech(self, task: Task) -> bool:
        return bool(self.is_speech.any()) and self.contrast(task) > _LEAST_CONTRAST

    def window(self, task: Task, reach: tuple[float, float] = (0, 0)) -> tuple[int, int]:
        """The frames around the foreground, and around any speech within `reach` seconds of it."""
        step, speech, own = task.model.front_end.step, np.flatnonzero(self.is_speech), np.flatnonzero(self.foreground)
        if len(own):
            speech = speech[(speech >= own[0] - reach[0] / step) & (speech <= own[-1] + reach[1] / step)]
        elif not len(speech):
            return 0, len(self.levels)
        margin = round(_MARGIN / step)
        return max(int(speech[0]) - margin, 0), min(int(speech[-1]) + 1 + margin, len(self.levels))

    def _masked(self, task: Task) -> "Observation":
        is_phone = self.free_units > 0  # a pause needs no help
        table = with_background(self.fused, self.free_scores, self.background * is_phone, self.limit, task.model)
        return replace(self, table=table)


def free_path(solutions: list[Solution]) -> Solution:
    """There is none if a source has ruled out a whole frame."""
    return solutions[0] if solutions else Solution(0.0, ())


def cut(samples: np.ndarray, first: int, stop: int, task: Task) -> np.ndarray:
    """Those of some frames."""
    step = task.model.front_end.step * RATE
    return samples[round(first * step) : round(stop * step)]


def _end_of(path: Solution) -> int:
    return path.segments[-1].end if path.segments else 0


def _by_frame(task: Task, free: Solution, n_frames: int) -> tuple[np.ndarray, np.ndarray]:
    """The units and the scores."""
    units, scores, penalty = np.zeros(n_frames, int), np.zeros(n_frames), task.penalty
    for each in free.segments:
        scores[each.start : each.end] = (each.g1 - penalty * each.penalised) / (each.end - each.start)
    for each in in_units(free, task.model.topology).segments:
        units[each.start : each.end] = each.unit
    return units, scores
