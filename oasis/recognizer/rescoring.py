"""Sentence sources score the search's best readings, and their scores join the search's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from oasis.features.streaming import RATE
from oasis.language.rules import is_wildcard, written_words
from oasis.recognizer.spoken_form import spoken_form
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import words_in
from oasis.results import Word
from oasis.search import Solution
from oasis.search.records import Filler
from oasis.search.topology import in_units
from oasis.sources.sentences import Judge, Reading, SentenceFusion, Transcripts, checked_scores, guarded

READINGS = 8  # that the sources choose among, unless the N-best list is longer
_OF_SPELLING = 0.05  # the share of a judge's say among homophones: it picks one, and makes none sure

Labels = tuple[str, ...]


@dataclass(frozen=True)
class Rescoring:
    solutions: list[Solution]  # with the sources' scores added, best first, and without those that were ruled out
    first_pass: Mapping[Labels, float]  # the search's own scores, best first
    by_source: Mapping[str, Mapping[Labels, float]]  # before the exponents
    exponents: Mapping[str, float]
    samples: np.ndarray
    readings: Mapping[Labels, Reading]
    judge: tuple[str, Judge] | None
    spelled: Mapping[Labels, Reading]  # as the judge would write each

    @classmethod
    def of(
        cls,
        task: Task,
        fusion: SentenceFusion,
        solutions: Sequence[Solution],
        samples: np.ndarray,
        origin: float,
    ) -> "Rescoring":
        """origin: the seconds from the solutions' first frame to the first of the samples."""
        samples.flags.writeable = False  # the sources share them
        solutions = [solution for solution in solutions if solution.labels]
        readings = {each.labels: _reading(task, each, origin, len(samples) / RATE) for each in solutions}
        totals, by_source, judge = np.array([solution.score for solution in solutions]), {}, None
        spelled = readings
        for name, source in fusion.sources.items():
            if isinstance(source, Judge):
                if not source.can_score(samples, list(readings.values())):
                    continue
                judge = name, source
            # Only a judge scores what the grammar lacks. Others may read slots, so there it ties with their favourite.
            asked = np.array([isinstance(source, Judge) or each.rule is not None for each in readings.values()])
            if not asked.any():
                continue
            given = checked_scores(name, source, samples, list(compress(readings.values(), asked)))
            scores = np.full(len(asked), given.max())
            scores[asked] = given
            if isinstance(source, Judge):  # it judges the sound, so the likeliest spelling speaks for its homophones
                spellings = _best_spellings(task, solutions, scores)
                scores = (1 - _OF_SPELLING) * scores[spellings] + _OF_SPELLING * scores
                spelled = {
                    each.labels: readings[solutions[at].labels] for each, at in zip(solutions, spellings, strict=True)
                }
            totals += fusion.exponents[name] * scores
            by_source[name] = dict(zip(readings, scores.tolist(), strict=True))
        order = [at for at in np.argsort(-totals, kind="stable") if totals[at] > -np.inf]
        rescored = [Solution(float(totals[at]), solutions[at].segments) for at in order]
        first_pass = {each.labels: each.score for each in solutions}
        return cls(rescored, first_pass, by_source, fusion.exponents, samples, readings, judge, spelled)

    def transcripts(self) -> tuple[Sequence[str], Transcripts] | None:
        """What the best solution says at each place, and the judge's transcripts, if there is one."""
        if self.judge is None:
            return None
        (name, judge), reading = self.judge, self.readings[self.solutions[0].labels]
        written = [word.word for word in sorted([*reading.words, *reading.fillers], key=lambda word: word.start)]
        with guarded(name):
            return reading.spoken or written, judge.transcripts(self.samples, self.spelled[self.solutions[0].labels])


def _best_spellings(task: Task, solutions: Sequence[Solution], scores: np.ndarray) -> list[int]:
    """For each solution, the one with the best score among those that sound the same."""
    sounds, best = [task.phones_of(each) for each in solutions], dict[tuple[int, ...], int]()
    for at in np.argsort(-scores, kind="stable").tolist():
        best.setdefault(sounds[at], at)
    return [best[sound] for sound in sounds]


def _reading(task: Task, solution: Solution, origin: float, seconds: float) -> Reading:
    words: dict[bool, list[Word]] = {False: [], True: []}
    for word in words_in(solution := in_units(solution, task.model.topology), fillers=True):
        start, end = np.clip(np.array([word.start, word.end]) * task.model.front_end.step - origin, 0, seconds).round(3)
        text = " ".join(written_words(word.label)) if is_wildcard(word.label) else ""
        words[isinstance(word.label, Filler)].append(Word(text or str(word.label), float(start), float(end), 0.0))
    meaning, spoken = vars(task.interpret(solution.labels)), spoken_form(task, solution)
    return Reading(**meaning, words=words[False], fillers=words[True], spoken=spoken)
